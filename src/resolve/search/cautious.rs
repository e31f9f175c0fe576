//! Cautious answers: those whose negation has no proof, and so hold in every stable model.

use super::{CounterModel, Current, Search};
use crate::constraint::{Condition, Reason, SiteId};
use crate::resolve::literal::literal_functor;
use crate::resolve::table::{guarded, unguarded};
use crate::term::Cell;

impl Search<'_> {
    /// Whether the binding that the hypotheses aim at is known to fail in no stable model.
    pub(super) fn is_never_false(&mut self, binding: Cell) -> Result<bool, Reason> {
        let earlier = self.hypotheses.doubt.take();
        self.hypotheses.ask_for(false);
        let refuted = self.prove_again(binding)?;
        let decided = self.hypotheses.doubt.is_none() && self.head_cycle().is_none();
        self.hypotheses.doubt = earlier.or(self.hypotheses.doubt);
        if refuted {
            self.keep_counter_model(binding)?;
        }
        self.hypotheses.ask_for(true);
        Ok(!refuted && decided)
    }

    /// The same for a conditional query. Where only some instances fail, the rest are asked again.
    pub(super) fn has_no_counter_case(&mut self, binding: Cell) -> Result<bool, Reason> {
        let (values, constraints) = unguarded(self.engine.pool, binding);
        let arguments = self.engine.pool.parts(values).1.to_vec();
        let negation = self.engine.goal(Condition::Postponed(self.query), &arguments);
        let (goals, mut exclusions) = ([&constraints[..], &[negation], &self.denials()].concat(), Vec::new());
        let earlier = self.hypotheses.doubt.take();
        for solution in self.engine.cases(values, &goals, u64::MAX)? {
            let closed = self.engine.close_world(solution)?;
            self.hypotheses.doubt = self.hypotheses.doubt.or(closed.doubt);
            for case in closed.cases {
                exclusions.extend(self.counter_case(case)?.map(|case| self.engine.exclusion(values, case)));
            }
        }
        let decided = self.hypotheses.doubt.is_none() && self.head_cycle().is_none();
        self.hypotheses.doubt = earlier.or(self.hypotheses.doubt);
        if decided && !exclusions.is_empty() {
            self.regions.extend(self.engine.cases(
                values,
                &[&constraints[..], &exclusions].concat(),
                u64::MAX,
            )?);
        }
        Ok(decided && exclusions.is_empty())
    }

    /// The values and constraints of a closed case, if its hypotheses hold in some stable model.
    fn counter_case(&mut self, case: Cell) -> Result<Option<Cell>, Reason> {
        let ((world, waiting), mut literals, mut goals) =
            (unguarded(self.engine.pool, case), Vec::new(), Vec::new());
        for goal in waiting {
            let arguments = self.engine.pool.parts(goal).1.to_vec();
            match self.engine.sites[SiteId::of_frozen(self.engine.pool, goal)].condition {
                Condition::Hypothesis(predicate, negated) => literals.push(
                    self.engine
                        .pool
                        .compound(literal_functor(predicate, arguments.len(), negated), &arguments),
                ),
                _ => goals.push(goal),
            }
        }
        let assumed = self.engine.pool.list(&literals, Cell::NIL);
        if let Some(reason) = self.doubt(&goals, assumed) {
            self.hypotheses.doubt.get_or_insert(reason);
            return Ok(None);
        }
        self.aim_at_hypotheses(assumed);
        if !self.hypotheses.prove(&mut self.engine)? {
            return Ok(None);
        }
        let values = self.engine.pool.argument(world, 0);
        let projected = self.engine.cases(values, &goals, u64::MAX)?.pop();
        let binding = projected.unwrap_or_else(|| guarded(self.engine.pool, values, &goals));
        self.keep_counter_model(binding)?;
        Ok(Some(binding))
    }

    fn keep_counter_model(&mut self, binding: Cell) -> Result<(), Reason> {
        if self.counter_model.is_none() {
            self.current = Some(Current { binding, proof: None, models: Default::default() });
            let model = self.model(None);
            self.current = None;
            self.counter_model = Some(CounterModel { instance: self.answer(binding)?, model: model? });
        }
        Ok(())
    }
}
