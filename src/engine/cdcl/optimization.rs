//! Finds the least costs by branch and bound, one priority after another.
//!
//! The demand for a better cost is guarded by an assumption. When it fails it is withdrawn, and the
//! cost is fixed at its least value, so the solvers are left with exactly the optimal models.

use super::Run;
use crate::engine::{Model, Task};
use crate::ground::propositional::Weighted;
use crate::learn::Lit;
use crate::limits::Stop;

fn cost(truth: &[bool], objective: &[Weighted]) -> i64 {
    let model = Model { truth, costs: &[] };
    objective.iter().filter(|&&(literal, _)| model.holds(literal)).map(|&(_, weight)| weight).sum()
}

impl Run<'_> {
    /// The least costs, if there is a model. At a stop the best model so far is reported.
    pub(super) fn optimize(&mut self) -> Result<Option<Vec<i64>>, Stop> {
        if !self.portfolio.solve(&[], self.limits)? {
            return Ok(None);
        }
        let program = self.program;
        let mut best = self.encoding.decode(self.portfolio.winner());
        let result = program.objectives().try_for_each(|(_, objective)| self.minimize(objective, &mut best));
        self.sink.costs = program.objectives().map(|(_, objective)| cost(&best, objective)).collect();
        if result.is_err() && self.options.task == Task::Enumerate {
            let _ = self.sink.accept(&best);
        }
        result.map(|()| Some(self.sink.costs.clone()))
    }

    fn minimize(&mut self, objective: &[Weighted], best: &mut Vec<bool>) -> Result<(), Stop> {
        let weighted = self.encoding.weighted(objective);
        let mut least = cost(best, objective);
        let (guard, limit) = self.portfolio.change(|solver| {
            let guard = solver.new_var().positive();
            (guard, solver.limit_sum(guard, &weighted, least - 1))
        });
        loop {
            // With the saved phases, each model would be only slightly better than the last.
            self.portfolio.change(|solver| {
                weighted.iter().for_each(|&(lit, weight)| solver.prefer(lit.negated_if(weight > 0)))
            });
            if !self.portfolio.solve(&[guard], self.limits)? {
                break;
            }
            *best = self.encoding.decode(self.portfolio.winner());
            let before = std::mem::replace(&mut least, cost(best, objective));
            self.portfolio.change(|solver| solver.tighten(limit, before.abs_diff(least)));
        }
        self.portfolio.change(|solver| {
            solver.add_clause(&[!guard]);
            solver.limit_sum(Lit::TRUE, &weighted, least);
        });
        // Finding the best model again leaves it in the saved phases, so the next search starts there.
        let atoms = self
            .program
            .atoms()
            .map(|atom| self.encoding.lit(atom.positive()).negated_if(!best[atom.index()]));
        self.portfolio.solve(&atoms.collect::<Vec<_>>(), self.limits).map(drop)
    }
}
