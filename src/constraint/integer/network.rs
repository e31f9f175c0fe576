//! The domains of variables, and the queue that runs propagators to a fixpoint.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::domain::{Bound, Domain};
use super::{Propagated, Propagator, Status, Stopped, require};
use crate::constraint::{Cause, Condition, Constraints, SiteId};
use crate::term::{Cell, Relation};

/// How often one run passes on the narrowing of a domain that stays infinite. `X #> Y, Y #> X, X #> 0` would never end.
const ROUNDS_WHILE_INFINITE: u8 = 4;
const STEPS_PER_CHECK: usize = 1024;

pub type Operands = SmallVec<[Cell; 8]>;

pub struct Network<'a, 'c> {
    pub cx: &'a mut Constraints<'c>,
    /// The tokens of the propagators that have to run, each once.
    queue: VecDeque<u32>,
    queued: FxHashSet<u32>,
    rounds: FxHashMap<Cell, u8>,
}

impl Constraints<'_> {
    /// The propagator that a token stands for, with its goal, if it still waits.
    pub(super) fn propagator(&self, token: u32) -> Option<(Propagator, Cell)> {
        let goal = self.suspensions.waiting(self.store, token)?;
        match self.sites[SiteId::of(self.store, self.pool, goal)].condition {
            Condition::Integer { propagator, .. } => Some((propagator, goal)),
            _ => None,
        }
    }

    /// The domain of an unbound variable, with the token of its goal. That is near the head of the variable's list
    /// of goals, since each change adds it anew.
    pub(super) fn stored_domain(&self, variable: Cell) -> Option<(u32, Domain)> {
        self.store.watchers(variable).find_map(|token| {
            let (_, goal) = self.propagator(token).filter(|found| found.0 == Propagator::Domain)?;
            Some((token, Domain::of_cells(self.pool, &self.store.parts(self.pool, goal)?.1[1..])))
        })
    }

    /// Makes a goal wait on its operands that are variables, and returns its token.
    pub(super) fn suspend_propagator(
        &mut self,
        propagator: Propagator,
        operands: &[Cell],
        is_solvable: bool,
    ) -> u32 {
        let site = self.sites.unplaced(Condition::Integer { propagator, is_solvable });
        let goal = self.store.structure(site.functor(operands.len()), operands);
        self.suspend(goal, operands);
        self.suspensions.height() as u32 - 1
    }
}

impl<'a, 'c> Network<'a, 'c> {
    /// Makes a change and propagates it; false if that fails.
    pub fn run(
        cx: &'a mut Constraints<'c>,
        change: impl FnOnce(&mut Self) -> Propagated,
    ) -> Result<bool, Cause> {
        let mut network =
            Self { cx, queue: VecDeque::new(), queued: FxHashSet::default(), rounds: FxHashMap::default() };
        match change(&mut network).and_then(|()| network.propagate()) {
            Ok(()) => Ok(true),
            Err(Stopped::Violated) => Ok(false),
            Err(Stopped::Error(cause)) => Err(cause),
        }
    }

    /// The resolved operands of a goal.
    pub fn operands(&self, goal: Cell) -> Operands {
        let operands = self.cx.store.parts(self.cx.pool, goal).map_or(&[][..], |parts| parts.1);
        operands.iter().map(|&operand| self.cx.store.resolve(operand)).collect()
    }

    /// It fails on a term that is neither a variable nor an integer.
    pub fn domain(&self, term: Cell) -> Propagated<Domain> {
        let term = self.cx.store.resolve(term);
        if term.is_variable() {
            return Ok(self.cx.stored_domain(term).map_or_else(Domain::all, |stored| stored.1));
        }
        self.cx.pool.as_integer(term).map(Domain::only).ok_or(Stopped::Violated)
    }

    /// Keeps only these values for a term.
    pub fn restrict(&mut self, term: Cell, allowed: &Domain) -> Propagated {
        let term = self.cx.store.resolve(term);
        if !term.is_variable() {
            return require(
                self.cx.pool.as_integer(term).is_some_and(|value| allowed.contains(&Bound::At(value))),
            );
        }
        let stored = self.cx.stored_domain(term);
        let narrowed = stored.as_ref().map_or_else(|| allowed.clone(), |(_, old)| old.intersection(allowed));
        require(!narrowed.is_empty())?;
        if let Some((token, old)) = stored {
            if old == narrowed {
                return Ok(());
            }
            self.cx.suspensions.take(self.cx.store, token);
        }
        if let Some(value) = narrowed.single() {
            let value = self.cx.pool.integer(value.clone());
            self.cx.store.bind(term, value);
            return Ok(());
        }
        self.schedule_propagators(term, &narrowed);
        let operands: Operands = [term].into_iter().chain(narrowed.cells(self.cx.pool)).collect();
        self.cx.suspend_propagator(Propagator::Domain, &operands, false);
        Ok(())
    }

    pub fn restrict_to_range(&mut self, term: Cell, low: Bound, high: Bound) -> Propagated {
        self.restrict(term, &Domain::range(low, high))
    }

    fn schedule_propagators(&mut self, variable: Cell, domain: &Domain) {
        if domain.low().finite().and(domain.high().finite()).is_none() {
            let rounds = self.rounds.entry(variable).or_default();
            *rounds = rounds.saturating_add(1);
            if *rounds > ROUNDS_WHILE_INFINITE {
                return;
            }
        }
        for token in self.cx.store.watchers(variable) {
            // The others can do nothing before a variable is bound.
            let reads_domains = |found: (Propagator, Cell)| {
                !matches!(found.0, Propagator::Sum(Relation::Unequal) | Propagator::Different)
            };
            if self.cx.propagator(token).is_some_and(reads_domains) && self.queued.insert(token) {
                self.queue.push_back(token);
            }
        }
    }

    /// Adds a propagator, and schedules it.
    pub fn post(&mut self, propagator: Propagator, operands: &[Cell]) -> Propagated {
        let token = self.cx.suspend_propagator(propagator, operands, false);
        self.queued.insert(token);
        self.queue.push_back(token);
        Ok(())
    }

    fn propagate(&mut self) -> Propagated {
        let mut steps = 0;
        while let Some(token) = self.queue.pop_front() {
            steps += 1;
            if steps % STEPS_PER_CHECK == 0 {
                self.cx.limits.check().map_err(|stop| Stopped::Error(stop.into()))?;
            }
            self.queued.remove(&token);
            let Some((propagator, goal)) = self.cx.propagator(token) else { continue };
            let operands = self.operands(goal);
            let status = match propagator {
                Propagator::Sum(relation) => self.propagate_sum(&operands, relation)?,
                Propagator::Function(operator) => {
                    self.propagate_function(operator, [operands[0], operands[1]], operands[2])?
                }
                Propagator::Absolute => self.propagate_absolute(operands[0], operands[1])?,
                Propagator::Membership => self.propagate_membership(&operands)?,
                Propagator::Distinct => self.propagate_distinct(&operands)?,
                Propagator::Domain | Propagator::Different => Status::Waits,
            };
            if status == Status::Entailed {
                self.cx.suspensions.take(self.cx.store, token);
            }
        }
        Ok(())
    }

    fn propagate_membership(&mut self, operands: &[Cell]) -> Propagated<Status> {
        let (truth, value, inside) =
            (operands[0], operands[1], Domain::of_cells(self.cx.pool, &operands[2..]));
        let (known, own) = (self.domain(truth)?, self.domain(value)?);
        let common = own.intersection(&inside);
        match known.single() {
            Some(known) => {
                self.restrict(value, &if known.is_zero() { inside.complement() } else { inside })?
            }
            None if common.is_empty() || common == own => {
                self.restrict(truth, &Domain::only((common == own).into()))?
            }
            None => return Ok(Status::Waits),
        }
        Ok(Status::Entailed)
    }
}
