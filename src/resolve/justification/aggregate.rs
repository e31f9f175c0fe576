//! Why an aggregate holds, or does not.

use super::statement::Scope;
use super::{Basis, Claim, Justifier, PendingStep, Stance};
use crate::constraint::{Condition, Deferred, Reason};
use crate::program::completion::Role;
use crate::resolve::code::Mode;
use crate::term::Cell;

impl Justifier<'_, '_> {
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
