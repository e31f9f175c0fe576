//! Why an aggregate or a recursive conditional literal holds, or does not.

use super::statement::Scope;
use super::{Basis, Claim, Justifier, PendingStep, Stance};
use crate::constraint::{Condition, Deferred, Reason};
use crate::program::completion::{Recursion, Role};
use crate::resolve::code::Mode;
use crate::term::Cell;

impl Justifier<'_, '_> {
    /// Explains a conditional literal that the proof had no need to assume, by its implications: all of them if it is
    /// certain, and one that cannot hold if it is false. False if the claim is not of that kind.
    pub(super) fn conditional(&mut self, pending: &PendingStep) -> Result<bool, Reason> {
        let Claim { stance, predicate, case, .. } = pending.claim;
        let definition = &self.resolver.completion[predicate];
        let Role::Conditional { condition, implication, .. } = definition.role else { return Ok(false) };
        if !definition.class.groundable
            || definition.class.recursion == Recursion::None
            || case.has_parameters()
        {
            return Ok(false);
        }
        let (mode, shared) =
            (if stance == Stance::Certain { Mode::Possible } else { Mode::Certain }, self.arguments(case));
        let atom = self.atom(predicate, &shared);
        if stance != Stance::Certain
            && (stance == Stance::True || self.request.world.values.contains_key(&atom))
        {
            return Ok(false);
        }
        let procedure = self.resolver.procedure(condition, mode);
        let table =
            self.resolver.complete_table(procedure, &[&shared[..], &[Cell::parameter(0)]].concat())?;
        for instance in self.resolver.ground_answers(table).unwrap_or_default() {
            let arguments = [&shared[..], &[instance]].concat();
            if stance == Stance::Certain || !self.has_proof(implication, &arguments, Mode::Possible)? {
                let case = self.resolver.pool.tuple(&arguments);
                let step = self.claim(
                    Claim { stance, predicate: implication, case, anchor: None },
                    Vec::new(),
                    None,
                );
                self.steps[pending.step.index()].because.push(step);
                if stance != Stance::Certain {
                    return Ok(true);
                }
            }
        }
        Ok(stance == Stance::Certain)
    }

    /// An aggregate has its value because each of its elements has one.
    pub(super) fn aggregate(&mut self, pending: &PendingStep) -> Result<Basis, Reason> {
        let definition = &self.resolver.completion[pending.claim.predicate];
        let Role::Aggregate { ref relations, elements, .. } = definition.role else {
            unreachable!("the caller looked")
        };
        let (mut arguments, place) = (self.arguments(pending.claim.case), definition.span);
        arguments.truncate(arguments.len() - relations.len());
        arguments.push(Cell::parameter(pending.names.len() as u32));
        let (tuple, call) = (
            self.resolver.pool.tuple(&arguments),
            self.resolver.goals().goal(Condition::Deferred(Deferred::Call(elements)), &arguments),
        );
        let (mut because, claim) =
            (Vec::new(), |stance, case| Claim { stance, predicate: elements, case, anchor: None });
        for case in self.resolver.cases(tuple, &[call], self.inferences)? {
            let atom = self.atom(elements, &self.arguments(case));
            let class = &self.resolver.completion[elements].class;
            let may_be_certain = class.open && class.groundable && !case.has_parameters();
            let stance = match self.request.world.values.get(&atom).copied() {
                Some(false) => Stance::False,
                None if may_be_certain
                    && self.has_proof(elements, &self.arguments(case), Mode::Certain)? =>
                {
                    Stance::Certain
                }
                // The proof had no need of this one, as it cannot change the outcome.
                None if self.resolver.completion[elements].class.open => continue,
                _ => Stance::True,
            };
            let names =
                Scope::new(Vec::new(), self.resolver.pool.parameter_count(case), std::iter::empty()).names;
            because.push(self.claim(claim(stance, case), names, None));
        }
        let case = self.resolver.pool.renumber(tuple);
        let names =
            Scope::new(Vec::new(), self.resolver.pool.parameter_count(case), std::iter::empty()).names;
        because.push(self.otherwise(claim(Stance::Otherwise, case), names, Vec::new()));
        (self.steps[pending.step.index()].because, self.steps[pending.step.index()].place) =
            (because, Some(place));
        Ok(Basis::Aggregate)
    }
}
