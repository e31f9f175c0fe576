//! A complete search by activity, under assumptions, and enumeration by backtracking.
//!
//! Enumeration follows Gebser, Kaufmann, Neumann and Schaub, "Conflict-driven answer set
//! enumeration": a decision whose subtree is done is flipped onto the level below, where it stands
//! with no reason, and no backjump passes the flipped decisions. No clause records a model.

use super::Solver;
use super::assignment::Reason;
use super::literal::Lit;
use crate::limits::{Limits, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every variable is assigned.
    Satisfiable,
    /// These of the assumptions cannot hold together.
    Unsatisfiable(Vec<Lit>),
}

impl Solver {
    /// Searches from level 0 for a total assignment in which the assumptions hold.
    pub fn solve(&mut self, assumptions: &[Lit], limits: &Limits) -> Result<Verdict, Stop> {
        self.backtrack(0);
        loop {
            if let Some(verdict) = self.resume(assumptions, u64::MAX, limits)? {
                return Ok(verdict);
            }
        }
    }

    /// Goes on with a search, for about `conflicts` conflicts at most. The first levels open must
    /// be those of the assumptions.
    pub fn resume(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        limits: &Limits,
    ) -> Result<Option<Verdict>, Stop> {
        let last = self.conflicts().saturating_add(conflicts);
        while self.settle(limits)? {
            if self.conflicts() > last {
                return Ok(None);
            }
            let assumption = assumptions.get(self.level() as usize).copied();
            let Some(lit) = assumption.or_else(|| self.most_active()) else {
                return Ok(Some(Verdict::Satisfiable));
            };
            if self.assignment.is_false(lit) {
                let mut failed = self.decisions_behind(!lit);
                failed.push(lit);
                return Ok(Some(Verdict::Unsatisfiable(failed)));
            }
            self.decide(lit);
        }
        Ok(Some(Verdict::Unsatisfiable(Vec::new())))
    }

    /// Rules out the model just found, so that [`Self::resume`] finds the next. False if that was
    /// the last. From the first call the solver is good only for this, with no assumptions.
    pub fn skip_model(&mut self) -> bool {
        self.flip_decision(self.level());
        !self.unsatisfiable
    }

    /// Closes the subtree under the decision of `level`, which holds no further model.
    pub(super) fn flip_decision(&mut self, mut level: u32) {
        while level > 0 {
            let decision = self.assignment.decision(level);
            level -= 1;
            self.floor = level;
            self.backtrack(level);
            // A late implication may have brought the decision back; then its other side is empty.
            if !self.assignment.is_true(decision) {
                return self.assignment.assign(!decision, Reason::Decision);
            }
        }
        self.unsatisfiable = true;
    }
}
