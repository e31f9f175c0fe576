//! Runs the propagators to a common fixpoint, the cheaper ones first.

use super::{Conflict, Solver};

impl Solver {
    pub(super) fn propagate(&mut self) -> Result<(), Conflict> {
        self.conflict.clear();
        self.attach_falsified()?;
        loop {
            let before = self.clauses.propagated;
            let result = self.clauses.propagate(&mut self.assignment, &mut self.conflict);
            self.stats.propagations += (self.clauses.propagated - before + 1) as u64;
            result?;
            self.linears.propagate(&mut self.assignment, &mut self.conflict)?;
            if self.clauses.propagated == self.trail().len() && !self.falsify_unfounded_set()? {
                return Ok(());
            }
        }
    }
}
