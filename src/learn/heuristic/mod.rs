//! Chooses the next decision.
//!
//! In the focused mode the variable comes from the [`queue`], and in the stable mode from the [`scores`]. The
//! scores also order the variables that no conflict has put in the queue.

mod hints;
mod phases;
mod queue;
mod scores;

pub use hints::Hint;
use hints::Hints;
use phases::Phases;
use queue::Queue;
use scores::Scores;

use super::assignment::Assignment;
use super::inprocessing::Eliminated;
use super::literal::{Lit, Var};
use super::restarts::Mode;

#[derive(Clone, Default)]
pub struct Heuristic {
    queue: Queue,
    scores: Scores,
    pub phases: Phases,
    hints: Hints,
}

impl Heuristic {
    pub fn new_var(&mut self) {
        self.queue.new_var();
        self.scores.new_var();
        self.phases.new_var();
    }

    /// The variable is no longer eliminated.
    pub fn reinstate(&mut self, var: Var) {
        self.queue.release(var);
        self.scores.insert(var);
    }

    /// Only the scores can follow hints.
    fn uses_queue(&self, mode: Mode) -> bool {
        mode == Mode::Focused && self.hints.is_empty()
    }

    pub fn raise(&mut self, var: Var, conflicts: f64) {
        self.scores.raise(var, conflicts);
    }

    /// The variables of a conflict, which are still assigned.
    pub fn bump(&mut self, vars: &mut [Var], mode: Mode) {
        if self.uses_queue(mode) { self.queue.bump(vars) } else { self.scores.bump(vars) }
    }

    pub fn add_hint(&mut self, hint: (Var, Hint, u32), condition: Lit, assignment: &Assignment) {
        self.hints.add(hint, condition, assignment, (&mut self.scores, &mut self.phases));
    }

    /// Called for each literal that a backtrack unassigns.
    #[inline]
    pub fn release(&mut self, lit: Lit) {
        self.phases.save(lit);
        self.queue.release(lit.var());
    }

    /// Called after a backtrack that has cut the trail back to `length`.
    pub fn undo(&mut self, length: usize, assignment: &Assignment) {
        self.hints.undo(length, (&mut self.scores, &mut self.phases));
        self.scores.undo(assignment.level(), |var| assignment.value(var.positive()).is_none());
    }

    /// The variable to decide next, and whether a conflict has put it there.
    pub fn best(
        &mut self,
        assignment: &Assignment,
        eliminated: &Eliminated,
        mode: Mode,
    ) -> Option<(Var, bool)> {
        let is_open = |var: Var| assignment.value(var.positive()).is_none() && !eliminated.contains(var);
        if self.uses_queue(mode)
            && let Some(var) = self.queue.best(is_open)
        {
            return Some((var, true));
        }
        self.hints.update(assignment, (&mut self.scores, &mut self.phases));
        self.scores.best(assignment.level(), is_open).map(|var| (var, self.scores.is_raised(var)))
    }

    /// The level to which a restart has to return. Up to there it would make the same decisions again (van der Tak,
    /// Ramos and Heule, "Reusing the assignment trail in CDCL solvers").
    pub fn reusable_level(
        &mut self,
        least: u32,
        assignment: &Assignment,
        eliminated: &Eliminated,
        mode: Mode,
    ) -> u32 {
        let Some((next, _)) = self.best(assignment, eliminated, mode) else { return least };
        let rank =
            |var| if self.uses_queue(mode) { self.queue.rank(var).into() } else { self.scores.key(var) };
        let comes_first = |level| assignment.first_at(level).is_some_and(|lit| rank(lit.var()) > rank(next));
        (least..assignment.level()).find(|&level| !comes_first(level + 1)).unwrap_or(assignment.level())
    }
}
