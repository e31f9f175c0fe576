//! The conflict-driven clause-learning (CDCL) solver: unit propagation, weight constraints and unfounded
//! sets over Boolean variables. It knows nothing of terms or rules.
//!
//! A caller may discover its problem while it searches. Every operation that adds something works
//! at any decision level and never leaves that level: what follows at once is assigned at once, and
//! a conflict waits for [`Solver::settle`]. Only `settle`, `backtrack` and the searches undo
//! assignments.
//!
//! `solver` has the main loop, and owns the parts: the `assignment`, the propagators behind `propagation`, the
//! `intake` of clauses, conflict `analysis`, the decision `heuristic`, `restarts`, `reduction` and `inprocessing`.
//! A part is passed the others that it needs. `search`, `weights`, `minimality` and `minimize` are built on the
//! solver's methods, and see none of its fields.

mod analysis;
mod arena;
mod assignment;
mod clauses;
mod formula;
mod heuristic;
mod inprocessing;
mod intake;
mod known_model;
mod linear;
mod lists;
mod literal;
mod minimality;
mod minimize;
mod propagation;
mod reduction;
mod restarts;
mod search;
mod solver;
mod sources;
#[cfg(test)]
mod tests;
mod unfounded;
mod weights;

pub use formula::Formula;
pub use heuristic::Hint;
pub use inprocessing::Keep;
pub use literal::{Lit, Var};
pub use minimality::{Component, Member, MinimalityCheck, Operand};
pub use minimize::{Optimizer, Problem, minimize};
pub use search::Verdict;
pub use solver::Solver;
pub use sources::Support;

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub decisions: u64,
    pub propagations: u64,
    pub conflicts: u64,
    pub restarts: u64,
    pub unfounded_sets: u64,
    pub eliminated: u64,
    pub vivified: u64,
    pub probed_units: u64,
}

impl Stats {
    fn combine(self, other: Self, combine: fn(u64, u64) -> u64) -> Self {
        Self {
            decisions: combine(self.decisions, other.decisions),
            propagations: combine(self.propagations, other.propagations),
            conflicts: combine(self.conflicts, other.conflicts),
            restarts: combine(self.restarts, other.restarts),
            unfounded_sets: combine(self.unfounded_sets, other.unfounded_sets),
            eliminated: combine(self.eliminated, other.eliminated),
            vivified: combine(self.vivified, other.vivified),
            probed_units: combine(self.probed_units, other.probed_units),
        }
    }
}

impl std::ops::Add for Stats {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, u64::add)
    }
}

impl std::ops::Sub for Stats {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.combine(other, u64::sub)
    }
}

/// A propagator has met a conflict, and has written its literals, all false, to the buffer that it was given.
struct Conflict;
