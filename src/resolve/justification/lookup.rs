//! What holds in the partial model that is being justified.

use super::Justifier;
use crate::constraint::{Cause, Reason};
use crate::program::PredicateId;
use crate::resolve::code::Mode;
use crate::resolve::machine::Machine;
use crate::resolve::resolver::Outcome;
use crate::term::Cell;

/// How many solutions of a goal are listed, where the proof has symbolic hypotheses.
const FAN_OUT: usize = 256;

impl Justifier<'_, '_> {
    pub(super) fn has_proof(
        &mut self,
        predicate: PredicateId,
        arguments: &[Cell],
        mode: Mode,
    ) -> Result<bool, Reason> {
        let call = self.resolver.pool.tuple(arguments);
        let mut machine = self.resolver.machine_for(call, &[])?;
        machine.call_on(self.resolver.procedure(predicate, mode), self.resolver.pool, call);
        let outcome = self.resolver.run(&mut machine, self.resolver.inferences + self.inferences)?;
        self.resolver.recycle(machine);
        match outcome {
            Outcome::Paused => Err(Reason { cause: Cause::Effort, span: None }),
            _ => Ok(outcome == Outcome::Solution),
        }
    }

    /// Where the proof spoke of all the values of a variable at once, so does its justification.
    pub(super) fn machine_for(&mut self, term: Cell, goals: &[Cell]) -> Result<Box<Machine>, Reason> {
        self.resolver.machine_with(term, goals, self.request.world.is_symbolic().then_some(FAN_OUT))
    }

    /// Each different case of the term in which the goals hold.
    pub(super) fn cases(&mut self, term: Cell, goals: &[Cell]) -> Result<Vec<Cell>, Reason> {
        if goals.is_empty() {
            return self.resolver.cases(term, goals, self.inferences);
        }
        let machine = self.machine_for(term, goals)?;
        self.resolver.cases_of(machine, self.inferences)
    }

    /// The frozen goals that tie the arguments of a claim to the skolems of its anchor.
    pub(super) fn anchoring(&mut self, anchor: Option<Cell>, arguments: Cell) -> Vec<Cell> {
        let mut goals = self.request.world.constraints(anchor);
        if let Some(anchor) = anchor {
            let own = self.resolver.pool.arguments_of(anchor);
            goals.push(self.resolver.goals().equation(arguments, own, true));
        }
        goals
    }
}
