//! Enumeration follows Gebser, Kaufmann, Neumann and Schaub, "Conflict-driven answer set enumeration". A
//! decision whose subtree is done is flipped onto the level below, where it stands with no reason, and no
//! backjump passes the flipped decisions. So no clause has to record a model.

use super::Solver;
use crate::learn::assignment::Reason;
use crate::learn::literal::Lit;
use crate::limits::{Limits, Stop};

impl Solver {
    /// Rules out the model just found, so that [`Self::resume`] finds the next. False if that was
    /// the last. From the first call the solver is good only for this, with no assumptions.
    pub fn skip_model(&mut self) -> bool {
        self.intake.known_model.forget();
        self.reduction.note_model();
        self.flip_decision(self.level());
        !self.unsatisfiable
    }

    /// Replaces the free decisions of the model just found by its values of these literals. [`Self::skip_model`]
    /// then rules out every model that has the same values (Gebser, Kaufmann and Schaub, "Solution enumeration for
    /// projected Boolean search problems").
    pub fn project(&mut self, lits: &[Lit], limits: &Limits) -> Result<(), Stop> {
        let values: Vec<Lit> =
            lits.iter().map(|&lit| lit.negated_if(self.assignment.is_false(lit))).collect();
        self.backtrack(self.floor);
        for lit in values {
            // The model satisfies every constraint, so no conflict can arise.
            self.settle(limits)?;
            if !self.assignment.is_true(lit) {
                self.decide(lit);
            }
        }
        Ok(())
    }

    /// Closes the subtree under the decision of `level`, which holds no further model.
    pub(super) fn flip_decision(&mut self, mut level: u32) {
        if level == 0 {
            self.intake.known_model.check_derived(&[]);
        }
        self.intake.known_model.forget();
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
