//! Goals that wait on variables: disequalities, arithmetic, linear and integer constraints, and those that the resolver will run later.
//!
//! A waiting goal is a term: a numbered functor, which names its [`Site`], around its operands. So it
//! can be frozen with an answer and posted again elsewhere. All state is on the store's trail.

mod calendar;
mod case;
mod disequality;
mod dual;
mod evaluation;
mod integer;
mod linear;
mod number;
mod projection;
mod reason;
mod site;

pub use case::{GUARDED, Goals, guarded, unguarded};
pub use integer::{Propagator, Residue, Settled};
pub use linear::{Row, entails};
pub use projection::project;
pub use reason::{Cause, Reason};
pub use site::{Condition, Deferred, Site, SiteId, Sites};

use crate::limits::Limits;
use crate::program::Builtin;
use crate::term::{Cell, Mark, Pool, Store};

/// What became of a goal that was posted.
pub enum Posted {
    /// It holds, or it waits.
    Accepted,
    Violated,
    /// The resolver can run it now.
    Ready,
}

/// A waiting goal. `done` is a variable that is bound once the goal is taken up again.
#[derive(Clone, Copy)]
struct Suspension {
    goal: Cell,
    done: Cell,
}

/// The goals that have waited, oldest first. Backtracking truncates it along with the store.
#[derive(Default)]
pub struct Suspensions {
    goals: Vec<Suspension>,
    tableau: linear::Tableau,
}

/// What posting a goal needs.
pub struct Constraints<'a> {
    pub store: &'a mut Store,
    pub suspensions: &'a mut Suspensions,
    pub pool: &'a mut Pool,
    pub sites: &'a mut Sites,
    pub limits: &'a Limits,
}

impl Suspensions {
    #[inline]
    pub fn height(&self) -> usize {
        self.goals.len()
    }

    #[inline]
    pub fn truncate(&mut self, height: usize) {
        self.goals.truncate(height);
        self.tableau.truncate(height);
    }

    /// The goals still waiting among those from `height` on, each with its token.
    pub fn pending<'a>(&'a self, store: &'a Store, height: usize) -> impl Iterator<Item = (u32, Cell)> {
        let tokens = height as u32..;
        let waiting =
            tokens.zip(&self.goals[height..]).filter(|(_, each)| store.resolve(each.done).is_variable());
        waiting.map(|(token, each)| (token, each.goal))
    }

    fn waiting(&self, store: &Store, token: u32) -> Option<Cell> {
        self.goals
            .get(token as usize)
            .filter(|each| store.resolve(each.done).is_variable())
            .map(|each| each.goal)
    }

    /// Ends a goal's wait and returns it, unless that has happened already.
    pub fn take(&self, store: &mut Store, token: u32) -> Option<Cell> {
        self.waiting(store, token).inspect(|_| store.bind(self.goals[token as usize].done, Cell::NIL))
    }
}

impl Constraints<'_> {
    pub fn post(&mut self, goal: Cell) -> Result<Posted, Reason> {
        let id = SiteId::of(self.store, self.pool, goal);
        let site = self.sites.shared(id);
        let holds = match site.condition {
            Condition::Differ(pattern) => self.exclude(self.operand(goal, 0), pattern),
            Condition::Instance(pattern) => {
                let (term, instance) =
                    (self.operand(goal, 0), self.store.thaw(self.pool, pattern, &mut Vec::new()));
                self.store.unify(self.pool, term, instance)
            }
            Condition::Deferred(deferred) => {
                let awaited = (0..self.arity(goal)).filter(|&position| deferred.awaits(position));
                for position in awaited {
                    let operand = self.operand(goal, position);
                    if !self.store.is_ground(self.pool, operand) {
                        return Ok(self.suspend(goal, &[operand]));
                    }
                }
                return Ok(Posted::Ready);
            }
            Condition::Number(wanted) => self.post_number(self.operand(goal, 0), wanted),
            Condition::Fails(builtin) => return self.post_failure(builtin, goal),
            Condition::Local => {
                let operand = self.operand(goal, 0);
                if operand.is_variable() && !self.is_local(operand) {
                    self.suspend(goal, &[operand]);
                }
                true
            }
            Condition::Unfolded(_) | Condition::Postponed(_) | Condition::Undecided(_) => {
                return Ok(self.suspend(goal, &[]));
            }
            Condition::Row(_) | Condition::Builtin(Builtin::Linear(_)) => {
                // One of these can take as long as thousands of inferences.
                if self.suspensions.height() % 16 == 15 {
                    self.limits.check()?;
                }
                self.post_linear(goal)
            }
            Condition::Builtin(bound @ (Builtin::Infimum | Builtin::Supremum)) => {
                self.post_bound(goal, bound == Builtin::Supremum)
            }
            Condition::Builtin(Builtin::Integer) => self
                .post_integer_constraint(self.operand(goal, 0))
                .map_err(|cause| Reason::at(cause, site.span))?,
            // Other goals may have joined it since.
            Condition::Solved(builtin) => {
                let operands: Vec<_> = (0..self.arity(goal)).map(|at| self.operand(goal, at)).collect();
                let site = self.sites.at(Condition::Builtin(builtin), site.span);
                let goal = self.store.structure(site.functor(operands.len()), &operands);
                return self.post(goal);
            }
            Condition::Integer { propagator, .. } => {
                self.post_propagator(propagator, goal).map_err(|cause| Reason { cause, span: None })?
            }
            _ => self.calculate(&site, goal).map_err(|cause| Reason::at(cause, site.span))?,
        };
        Ok(if holds { Posted::Accepted } else { Posted::Violated })
    }

    /// Whether a goal whose condition passes the test waits on an unbound variable.
    pub fn is_watched_by(&self, variable: Cell, test: impl Fn(&Condition) -> bool) -> bool {
        let mut goals =
            self.store.watchers(variable).filter_map(|token| self.suspensions.waiting(self.store, token));
        goals.any(|goal| test(&self.sites[SiteId::of(self.store, self.pool, goal)].condition))
    }

    pub fn is_local(&self, variable: Cell) -> bool {
        self.is_watched_by(variable, |condition| *condition == Condition::Local)
    }

    /// Makes the goal wait until any of its variables is bound.
    pub fn wait(&mut self, goal: Cell) {
        let mut freezer = self.store.freezer(self.pool);
        freezer.freeze(goal);
        let variables = freezer.variables.clone();
        drop(freezer);
        self.suspend(goal, &variables);
    }

    /// Runs `work`, and then takes back the bindings that it has made and the goals that it has posted.
    fn tentatively<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (earlier, mark, height) = (self.store.protected(), self.store.mark(), self.suspensions.height());
        let result = work(self);
        self.return_to(mark, height);
        self.store.protect(earlier);
        result
    }

    fn return_to(&mut self, mark: Mark, height: usize) {
        self.store.undo(mark);
        self.store.woken.clear();
        self.suspensions.truncate(height);
    }

    /// Posts every goal that has woken, for a [tentative](Self::tentatively) solution; false if one is violated.
    fn post_woken(&mut self) -> Result<bool, Cause> {
        while let Some(token) = self.store.woken.pop() {
            let Some(goal) = self.suspensions.take(self.store, token) else { continue };
            // A goal that needs the resolver still waits afterwards, and leaves the answer undecided by itself.
            if matches!(self.post(goal).map_err(|reason| reason.cause)?, Posted::Violated) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn arity(&self, goal: Cell) -> usize {
        self.store.parts(self.pool, goal).map_or(0, |(functor, _)| functor.arity())
    }

    fn operand(&self, goal: Cell, position: usize) -> Cell {
        self.store.resolve(self.store.argument(self.pool, goal, position))
    }

    /// Makes the goal wait until one of the terms is more instantiated.
    fn suspend(&mut self, goal: Cell, terms: &[Cell]) -> Posted {
        let token = self.suspensions.goals.len() as u32;
        self.suspensions.goals.push(Suspension { goal, done: self.store.variable() });
        for &term in terms {
            if let Some(variable) = self.store.first_variable(term) {
                self.store.watch(variable, token);
            }
        }
        Posted::Accepted
    }
}
