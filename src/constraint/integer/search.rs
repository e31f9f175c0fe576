//! Searches for a solution of the goals that wait, without keeping it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Propagator;
use super::domain::Domain;
use super::network::Network;
use crate::constraint::{Cause, Constraints};
use crate::term::{Cell, Mark};

/// How many wrong values the search tries before it gives up.
const MAX_FAILURES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Settled {
    Solvable,
    Unsolvable,
    Undecided,
}

/// A value that has been given to a variable, and the state before that.
struct Decision {
    variable: Cell,
    value: Domain,
    mark: Mark,
    height: usize,
}

impl Constraints<'_> {
    /// Decides whether the integer constraints from a height on have a solution. If so they are marked as solvable,
    /// and those that do not bear on `kept` are dropped.
    pub fn settle_integers(&mut self, height: usize, kept: Cell) -> Settled {
        let pending: Vec<_> = self.suspensions.pending(self.store, height).collect();
        let own: Vec<_> =
            pending.iter().filter_map(|&(token, _)| Some((token, self.propagator(token)?))).collect();
        if own.is_empty() {
            return Settled::Solvable;
        }
        let goals: Vec<_> = own.iter().map(|(_, (_, goal))| *goal).collect();
        let goals = self.store.tuple(&goals);
        let variables = self.store.variables(goals);
        let settled = self.tentatively(|trial| trial.label(&variables)).unwrap_or(Settled::Undecided);
        if settled == Settled::Solvable {
            let reached = self.connected_goals(&pending, kept);
            for (token, (propagator, goal)) in own {
                self.suspensions.take(self.store, token);
                let operands: Vec<_> = (0..self.arity(goal)).map(|at| self.operand(goal, at)).collect();
                if reached.contains(&token) && !self.is_implied(propagator, &operands) {
                    self.suspend_propagator(propagator, &operands, true);
                }
            }
        }
        settled
    }

    /// Whether a goal is a domain of all the integers, for a variable that has another goal to say so.
    fn is_implied(&self, propagator: Propagator, operands: &[Cell]) -> bool {
        propagator == Propagator::Domain
            && Domain::of_cells(self.pool, &operands[1..]) == Domain::all()
            && self.store.watchers(operands[0]).any(|token| self.propagator(token).is_some())
    }

    /// The tokens of the goals that share variables with a term, at any remove.
    fn connected_goals(&mut self, goals: &[(u32, Cell)], term: Cell) -> FxHashSet<u32> {
        let mut goals_of = FxHashMap::<Cell, Vec<(u32, Cell)>>::default();
        for &(token, goal) in goals {
            self.store
                .variables(goal)
                .into_iter()
                .for_each(|variable| goals_of.entry(variable).or_default().push((token, goal)));
        }
        // A goal of another kind stays in the answer, and so do the constraints on its variables.
        let others = goals.iter().filter(|goal| self.propagator(goal.0).is_none()).map(|goal| goal.1);
        let (mut terms, mut reached): (Vec<_>, _) = (others.chain([term]).collect(), FxHashSet::default());
        while let Some(term) = terms.pop() {
            let found = self
                .store
                .variables(term)
                .into_iter()
                .filter_map(|variable| goals_of.remove(&variable))
                .flatten();
            terms.extend(found.filter(|goal| reached.insert(goal.0)).map(|goal| goal.1));
        }
        reached
    }

    /// Gives the variable with the fewest values the simplest of them, and on failure removes that value.
    fn label(&mut self, variables: &[Cell]) -> Result<Settled, Cause> {
        let (mut decisions, mut failures) = (Vec::new(), 0);
        loop {
            self.limits.check()?;
            let unbound = variables.iter().filter(|&&variable| self.store.resolve(variable).is_variable());
            let domains = unbound.map(|&variable| {
                (variable, self.stored_domain(variable).map_or_else(Domain::all, |stored| stored.1))
            });
            let Some((variable, domain)) = domains.min_by_key(|(_, domain)| domain.size()) else {
                return Ok(Settled::Solvable);
            };
            let value = Domain::only(domain.simplest());
            decisions.push(Decision {
                variable,
                value: value.clone(),
                mark: self.store.mark(),
                height: self.suspensions.height(),
            });
            let mut holds = self.impose(variable, &value)?;
            while !holds {
                let Some(Decision { variable, value, mark, height }) = decisions.pop() else {
                    return Ok(Settled::Unsolvable);
                };
                failures += 1;
                if failures > MAX_FAILURES {
                    return Ok(Settled::Undecided);
                }
                self.return_to(mark, height);
                holds = self.impose(variable, &value.complement())?;
            }
        }
    }

    /// Narrows a domain, and posts every goal that this wakes.
    fn impose(&mut self, variable: Cell, allowed: &Domain) -> Result<bool, Cause> {
        Ok(Network::run(self, |network| network.restrict(variable, allowed))? && self.post_woken()?)
    }
}
