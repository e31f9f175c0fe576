//! The conflict-driven clause-learning (CDCL) solver: unit propagation, weight constraints and unfounded
//! sets over Boolean variables. It knows nothing of terms or rules.
//!
//! A caller may discover its problem while it searches. Every operation that adds something works
//! at any decision level and never leaves that level: what follows at once is assigned at once, and
//! a conflict waits for [`Solver::settle`]. Only `settle`, `backtrack` and the searches undo
//! assignments.
//!
//! `solver` has the main loop, and owns the parts: the `assignment`, the propagators behind `propagation`,
//! conflict `analysis`, and the heuristics `activity`, `restarts` and `reduction`. A part is passed the
//! others that it needs. `search` and `weights` are built on the solver's methods, and see none of its fields.

mod activity;
mod analysis;
mod assignment;
mod clauses;
mod hints;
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

pub use hints::Hint;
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
}

impl std::ops::Add for Stats {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            decisions: self.decisions + other.decisions,
            propagations: self.propagations + other.propagations,
            conflicts: self.conflicts + other.conflicts,
            restarts: self.restarts + other.restarts,
            unfounded_sets: self.unfounded_sets + other.unfounded_sets,
        }
    }
}

/// A propagator has met a conflict, and has written its literals, all false, to the buffer that it was given.
struct Conflict;
