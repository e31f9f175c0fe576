//! Skips the candidates that share a refuted beginning. Without this, a conjunction of open goals would
//! be tried on the whole product of their bindings.

use super::Candidates;
use crate::constraint::Reason;
use crate::resolve::hypothesis::Hypotheses;
use crate::resolve::machine::Machine;
use crate::resolve::resolver::Resolver;

/// Looking costs some proofs, so it starts only when this many candidates have been refuted.
const REFUTED_BEFORE_LOOKING: u32 = 8;

impl Candidates {
    /// After a candidate has been refuted, takes the machine back to the earliest goal to blame.
    pub fn skip_refuted_prefix(
        &mut self,
        resolver: &mut Resolver,
        hypotheses: &mut Hypotheses,
    ) -> Result<(), Reason> {
        self.refuted = self.refuted.saturating_add(1);
        let Some(mut machine) = self.machine.take_if(|_| self.refuted > REFUTED_BEFORE_LOOKING) else {
            return Ok(());
        };
        if let Some(note) = self.first_refuted(resolver, hypotheses, &mut machine)? {
            machine.abandon(note);
        }
        self.machine = Some(machine).filter(|machine| machine.has_choices());
        Ok(())
    }

    /// The note that ends the shortest refuted prefix, by bisection.
    fn first_refuted(
        &self,
        resolver: &mut Resolver,
        hypotheses: &mut Hypotheses,
        machine: &mut Machine,
    ) -> Result<Option<usize>, Reason> {
        let count = machine.notes_with_choices();
        let notes = &mut machine.notes[..count];
        let (mut low, mut high) = (notes.partition_point(|note| note.is_consistent), count);
        while low < high {
            let middle = low.midpoint(high);
            let literals: Vec<_> = notes[..=middle].iter().map(|note| note.literal).collect();
            let goal = resolver.goals().conjunction(self.query, &literals, &[]);
            hypotheses.aim(resolver, Some(goal));
            // A proof that is undecided refutes nothing.
            if hypotheses.prove(resolver)? || hypotheses.doubt.is_some() {
                notes[low..=middle].iter_mut().for_each(|note| note.is_consistent = true);
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        Ok((low < count).then_some(low))
    }
}
