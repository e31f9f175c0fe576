//! Goals that wait on variables: disequalities, arithmetic, and those that the engine will run later.
//!
//! A waiting goal is a term: a numbered functor, which names its [`Site`], around its operands. So it
//! can be frozen with an answer and posted again elsewhere. All state is on the store's trail.

mod disequality;
mod evaluation;
mod reason;
mod site;

pub use reason::{Cause, Reason};
pub use site::{Condition, Deferred, Site, SiteId, Sites};

use crate::term::{Cell, Freezer, Pool, Store};

/// What became of a goal that was posted.
pub enum Posted {
    /// It holds, or it waits.
    Accepted,
    Violated,
    /// The engine can run it now.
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
pub struct Suspensions(Vec<Suspension>);

/// What posting a goal needs.
pub struct Constraints<'a> {
    pub store: &'a mut Store,
    pub suspensions: &'a mut Suspensions,
    pub pool: &'a mut Pool,
    pub sites: &'a mut Sites,
}

impl Suspensions {
    pub fn height(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, height: usize) {
        self.0.truncate(height);
    }

    /// The goals still waiting among those from `height` on, each with its token.
    pub fn pending<'a>(&'a self, store: &'a Store, height: usize) -> impl Iterator<Item = (u32, Cell)> {
        let tokens = height as u32..;
        let waiting =
            tokens.zip(&self.0[height..]).filter(|(_, each)| store.resolve(each.done).is_variable());
        waiting.map(|(token, each)| (token, each.goal))
    }

    /// Ends a goal's wait and returns it, unless that has happened already.
    pub fn take(&self, store: &mut Store, token: u32) -> Option<Cell> {
        let Suspension { goal, done } = self.0[token as usize];
        store.resolve(done).is_variable().then(|| store.bind(done, Cell::NIL)).map(|()| goal)
    }
}

/// Freezes waiting goals after the terms that they constrain, sorted and each once. A disequality
/// on a variable that nothing else mentions is dropped: in an infinite universe it can always be met.
pub fn project(freezer: &mut Freezer, sites: &Sites, goals: &[(SiteId, Cell)]) -> Vec<Cell> {
    let differs = |site: SiteId| matches!(sites[site].condition, Condition::Differ(_));
    let others = goals.iter().filter(|(site, _)| !differs(*site));
    let mut frozen: Vec<_> = others.map(|&(_, goal)| freezer.freeze(goal)).collect();
    let mentioned = freezer.variables.len();
    for &(_, goal) in goals.iter().filter(|(site, _)| differs(*site)) {
        let goal = freezer.freeze(goal);
        frozen.extend(freezer.pool.has_parameters_below(goal, mentioned).then_some(goal));
    }
    frozen.sort_unstable();
    frozen.dedup();
    frozen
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
            Condition::Unfolded(_) | Condition::Undecided(_) => return Ok(self.suspend(goal, &[])),
            _ => self.calculate(&site, goal).map_err(|cause| Reason::at(cause, site.span))?,
        };
        Ok(if holds { Posted::Accepted } else { Posted::Violated })
    }

    fn arity(&self, goal: Cell) -> usize {
        self.store.parts(self.pool, goal).map_or(0, |(functor, _)| functor.arity())
    }

    fn operand(&self, goal: Cell, position: usize) -> Cell {
        self.store.resolve(self.store.argument(self.pool, goal, position))
    }

    /// Makes the goal wait until one of the terms is more instantiated.
    fn suspend(&mut self, goal: Cell, terms: &[Cell]) -> Posted {
        let token = self.suspensions.0.len() as u32;
        self.suspensions.0.push(Suspension { goal, done: self.store.variable() });
        for &term in terms {
            if let Some(variable) = self.store.first_variable(term) {
                self.store.watch(variable, token);
            }
        }
        Posted::Accepted
    }
}
