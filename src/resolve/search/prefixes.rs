//! Skips the candidates that share a refuted beginning. Without this, a conjunction of open goals would
//! be tried on the whole product of their bindings.

use super::Search;
use crate::constraint::Reason;
use crate::resolve::machine::Machine;

/// Looking costs some proofs, so it starts only when this many candidates have been refuted.
const PATIENCE: u32 = 8;

impl Search<'_> {
    /// After a candidate has been refuted, takes the machine back to the earliest goal to blame.
    pub(super) fn skip_refuted_prefix(&mut self) -> Result<(), Reason> {
        self.refuted = self.refuted.saturating_add(1);
        let Some(mut machine) = self.machine.take_if(|_| self.refuted > PATIENCE) else { return Ok(()) };
        if let Some(note) = self.first_refuted(&mut machine)? {
            machine.abandon(note);
        }
        self.machine = Some(machine).filter(|machine| machine.has_choices());
        Ok(())
    }

    /// The note that ends the shortest refuted prefix, by bisection.
    fn first_refuted(&mut self, machine: &mut Machine) -> Result<Option<usize>, Reason> {
        let count = machine.notes_with_choices();
        let notes = &mut machine.notes[..count];
        let (mut low, mut high) = (notes.partition_point(|note| note.is_consistent), count);
        while low < high {
            let middle = low.midpoint(high);
            let literals: Vec<_> = notes[..=middle].iter().map(|note| note.literal).collect();
            let goal = self.engine.goals().conjunction(self.query, &literals, &[]);
            self.hypotheses.aim(&mut self.engine, Some(goal));
            // A proof that is undecided refutes nothing.
            if self.run_proof()? || self.hypotheses.doubt.is_some() {
                notes[low..=middle].iter_mut().for_each(|note| note.is_consistent = true);
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Ok((low < count).then_some(low))
    }
}
