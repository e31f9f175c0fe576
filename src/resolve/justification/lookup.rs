//! What holds in the partial model that is being justified.

use super::Justifier;
use crate::constraint::{Cause, Condition, Reason, SiteId};
use crate::program::PredicateId;
use crate::resolve::code::Mode;
use crate::resolve::engine::Outcome;
use crate::resolve::table::unguarded;
use crate::term::Cell;

impl Justifier<'_, '_> {
    pub(super) fn has_proof(
        &mut self,
        predicate: PredicateId,
        arguments: &[Cell],
        mode: Mode,
    ) -> Result<bool, Reason> {
        let call = self.engine.tuple(arguments);
        let mut machine = self.engine.machine_for(call, &[])?;
        machine.call_on(self.engine.procedure(predicate, mode), self.engine.pool, call);
        let outcome = self.engine.run(&mut machine, self.engine.inferences + self.inferences)?;
        self.engine.recycle(machine);
        match outcome {
            Outcome::Paused => Err(Reason { cause: Cause::Effort, span: None }),
            _ => Ok(outcome == Outcome::Solution),
        }
    }

    /// What is left of a case when its hypotheses are looked up, and its free atoms are those assumed.
    pub(super) fn in_world(&mut self, case: Cell, surely: bool) -> Result<Vec<Cell>, Reason> {
        let (term, goals) = unguarded(self.engine.pool, case);
        let settled = if goals.iter().any(|&goal| self.engine.claim(goal).is_some()) {
            let atoms = Cell::parameter(self.engine.pool.parameter_count(case) as u32);
            let (world, assumed) =
                (self.engine.tuple(&[term, atoms]), self.engine.membership(atoms, self.assumed));
            let cases = self.engine.cases(world, &[&goals[..], &[assumed]].concat(), self.inferences)?;
            let cases = self.engine.settle_claims(cases, &mut false, &mut None)?;
            let parts = cases.into_iter().map(|case| unguarded(self.engine.pool, case));
            parts.map(|(world, goals)| (self.engine.pool.argument(world, 0), goals)).collect()
        } else {
            vec![(term, goals.clone())]
        };
        let mut cases = Vec::new();
        for (term, waiting) in settled {
            match self.without_hypotheses(waiting, surely) {
                Some(kept) if kept == goals => cases.push(case),
                Some(kept) => cases.extend(self.engine.cases(term, &kept, self.inferences)?),
                None => {}
            }
        }
        Ok(cases)
    }

    /// The other goals, unless a hypothesis is false in the world, or `surely` and it is not true there.
    pub(super) fn without_hypotheses(&mut self, goals: Vec<Cell>, surely: bool) -> Option<Vec<Cell>> {
        let mut kept = Vec::new();
        for goal in goals {
            let Condition::Hypothesis(predicate, negated) =
                self.engine.sites[SiteId::of_frozen(self.engine.pool, goal)].condition
            else {
                kept.push(goal);
                continue;
            };
            let arguments = self.engine.pool.parts(goal).1.to_vec();
            let atom = self.atom(predicate, &arguments);
            self.request.world.values.get(&atom).map_or(!surely, |&value| value != negated).then_some(())?;
        }
        Some(kept)
    }
}
