//! Branch and bound: each model has to cost less than the best so far.
//!
//! The demand is guarded by an assumption, so that it can be withdrawn when no such model is left.

use super::{Bounds, Budget, Problem};
use crate::learn::linear::LinearId;
use crate::learn::{Lit, Verdict};

pub(super) struct Descent<'a> {
    objective: &'a [(Lit, i64)],
    guard: Lit,
    limit: LinearId,
    /// The cost that the limit stays below.
    beaten: i64,
}

impl<'a> Descent<'a> {
    pub fn new(problem: &mut impl Problem, objective: &'a [(Lit, i64)], bounds: &Bounds) -> Self {
        let (guard, limit) = problem.change(|solver| {
            let guard = solver.new_var().positive();
            (guard, solver.limit_sum(guard, objective, bounds.upper - 1))
        });
        Self { objective, guard, limit, beaten: bounds.upper }
    }

    pub fn run<P: Problem>(
        &mut self,
        problem: &mut P,
        bounds: &mut Bounds,
        mut budget: Budget,
    ) -> Result<(), P::Error> {
        while !bounds.have_met() {
            let gain = std::mem::replace(&mut self.beaten, bounds.upper).abs_diff(bounds.upper);
            if gain > 0 {
                problem.change(|solver| {
                    solver.tighten(self.limit, gain);
                    // With the saved phases, each model would be only slightly better than the last.
                    self.objective
                        .iter()
                        .for_each(|&(lit, weight)| solver.prefer(lit.negated_if(weight > 0)));
                });
            }
            match budget.solve(problem, &[self.guard])? {
                Some(Verdict::Satisfiable) => bounds.upper = problem.evaluate(),
                Some(Verdict::Unsatisfiable(_)) => bounds.lower = bounds.upper,
                None => break,
            }
        }
        problem.change(|solver| solver.prefer(!self.guard));
        Ok(())
    }

    pub fn withdraw(self, problem: &mut impl Problem) {
        problem.change(|solver| solver.add_clause(&[!self.guard]));
    }
}
