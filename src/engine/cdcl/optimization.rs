//! Finds the least costs, one priority after another, and leaves the solvers with exactly the optimal models.

use super::Run;
use crate::engine::{Advance, Model, Task};
use crate::ground::propositional::Weighted;
use crate::learn::{Lit, Problem, Solver, Verdict, minimize};
use crate::limits::Stop;

struct Optimization<'r, 'a> {
    run: &'r mut Run<'a>,
    objectives: Vec<&'a [Weighted]>,
    /// The place of the objective that is being minimised. Those before it are at their least.
    current: usize,
    best: Vec<bool>,
    costs: Vec<i64>,
}

impl Optimization<'_, '_> {
    fn announce(&self, advance: Advance) {
        if let Some(observer) = &self.run.options.observer {
            observer.notify(advance);
        }
    }

    fn minimize_each(&mut self) -> Result<(), Stop> {
        for current in 0..self.objectives.len() {
            self.current = current;
            let objective = self.run.encoding.weighted(self.objectives[current]);
            minimize(self, &objective, self.costs[current], self.run.options.optimizer)?;
        }
        // Finding the best model again leaves it in the saved phases, so the next search starts there.
        let Run { program, encoding, portfolio, limits, .. } = self.run;
        let atoms =
            program.atoms().map(|atom| encoding.lit(atom.positive()).negated_if(!self.best[atom.index()]));
        let atoms: Vec<Lit> = atoms.filter(|&lit| !portfolio.winner().has_eliminated(&[lit])).collect();
        portfolio.solve(&atoms, limits).map(drop)
    }
}

impl Problem for Optimization<'_, '_> {
    type Error = Stop;

    fn solve(&mut self, assumptions: &[Lit], conflicts: u64) -> Result<Option<Verdict>, Stop> {
        self.run.portfolio.solve_within(assumptions, conflicts, self.run.limits)
    }

    fn propagations(&self) -> u64 {
        self.run.portfolio.stats().propagations / self.run.portfolio.threads() as u64
    }

    fn change<T>(&mut self, change: impl FnMut(&mut Solver) -> T) -> T {
        self.run.portfolio.change(change)
    }

    fn evaluate(&mut self) -> i64 {
        let truth = self.run.encoding.decode(self.run.portfolio.winner());
        let model = Model { truth: &truth, costs: &[] };
        let costs: Vec<i64> = self.objectives.iter().map(|objective| model.weight(objective)).collect();
        let cost = costs[self.current];
        if self.costs.is_empty() || costs < self.costs {
            self.announce(Advance::Model(&Model { truth: &truth[..self.run.sink.atoms], costs: &costs }));
            (self.best, self.costs) = (truth, costs);
        }
        cost
    }

    fn note_lower_bound(&mut self, cost: i64) {
        self.announce(Advance::LowerBound(&[&self.costs[..self.current], &[cost]].concat()));
    }
}

impl Run<'_> {
    /// The least costs, if there is a model. At a stop the best model so far is reported.
    pub(super) fn optimize(&mut self) -> Result<Option<Vec<i64>>, Stop> {
        if !self.portfolio.solve(&[], self.limits)? {
            return Ok(None);
        }
        let objectives = self.program.objectives().map(|(_, objective)| objective).collect();
        let mut optimization =
            Optimization { run: self, objectives, current: 0, best: Vec::new(), costs: Vec::new() };
        optimization.evaluate();
        let result = optimization.minimize_each();
        let Optimization { best, costs, .. } = optimization;
        self.sink.costs = costs;
        if result.is_err() && self.options.task == Task::Enumerate {
            let _ = self.sink.accept(&best);
        }
        result.map(|()| Some(self.sink.costs.clone()))
    }
}
