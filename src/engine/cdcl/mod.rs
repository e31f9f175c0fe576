//! The conflict-driven engine, after Gebser, Kaufmann and Schaub, "Conflict-driven answer set
//! solving: from theory to practice". It takes every ground program.

mod automorphisms;
mod completion;
mod consequences;
mod enumeration;
mod head_cycles;
mod multishot;
mod optimization;
mod portfolio;
mod steering;
mod symmetry;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use super::{End, GroundEngine, Model, Options, Outcome, Report, Task};
use crate::ground::propositional::{Atom, GroundProgram};
use crate::learn::{Keep, Lit, Solver};
use crate::limits::{Limits, Stop};
pub use completion::{Encoding, load};
pub use multishot::Multishot;
use portfolio::Portfolio;

pub struct Cdcl {
    /// The number of conflicts after which a search for one model starts to break symmetries.
    pub patience: u64,
}

impl Cdcl {
    pub const DEFAULT: Self = Self { patience: 2000 };
}

impl GroundEngine for Cdcl {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        let program = &*program.without_externals();
        let mut solver = Solver::new();
        let encoding = match completion::extend(&mut solver, program, &[], &options.assumptions, limits) {
            Ok(encoding) => encoding,
            Err(stop) => return Outcome::without_search(End::Stopped(stop)),
        };
        let wants_all = matches!(options.task, Task::Enumerate | Task::Count)
            && options.limit != Some(1)
            && !options.project;
        solver.allow_elimination(if wants_all { Keep::Models } else { Keep::Satisfiability });
        if options.domain_heuristic {
            steering::steer(&mut solver, program.heuristics(), &encoding);
        }
        let portfolio = Portfolio::new(solver, options.threads.get(), options.seed);
        // A symmetry of the rules need not respect the heuristic, whose first model users rely on.
        let patience = (!options.domain_heuristic).then_some(self.patience);
        Run::new(program, options, limits, encoding, portfolio, report).finish(patience)
    }
}

fn statistics(portfolio: &Portfolio) -> Vec<(&'static str, u64)> {
    let stats = portfolio.stats();
    vec![
        ("variables", portfolio.var_count() as u64 - 1),
        ("decisions", stats.decisions),
        ("propagations", stats.propagations),
        ("conflicts", stats.conflicts),
        ("restarts", stats.restarts),
        ("unfounded_sets", stats.unfounded_sets),
        ("eliminated", stats.eliminated),
        ("vivified", stats.vivified),
        ("probed_units", stats.probed_units),
    ]
}

struct Run<'a> {
    program: &'a GroundProgram,
    options: &'a Options,
    limits: &'a Limits,
    encoding: Encoding,
    portfolio: Portfolio,
    sink: Sink<'a>,
    optimum: Option<Vec<i64>>,
    symmetries: u64,
}

impl<'a> Run<'a> {
    fn new(
        program: &'a GroundProgram,
        options: &'a Options,
        limits: &'a Limits,
        encoding: Encoding,
        portfolio: Portfolio,
        report: &'a mut (dyn FnMut(&Model) -> ControlFlow<()> + 'a),
    ) -> Self {
        let sink =
            Sink { report, atoms: program.atom_count(), limit: options.limit, models: 0, costs: Vec::new() };
        Self { program, options, limits, encoding, portfolio, sink, optimum: None, symmetries: 0 }
    }

    /// With a `patience`, a search for one model breaks symmetries after so many conflicts.
    fn finish(mut self, patience: Option<u64>) -> Outcome {
        let end = self.perform(patience).unwrap_or_else(End::Stopped);
        let mut statistics = statistics(&self.portfolio);
        statistics.push(("symmetries", self.symmetries));
        Outcome {
            models: self.sink.models,
            optimum: self.optimum,
            statistics,
            ..Outcome::without_search(end)
        }
    }

    /// The literals on which the models that are reported must differ, if not all.
    fn projection(&self) -> Option<Vec<Lit>> {
        let lit = |atom: Atom| self.encoding.lit(atom.positive());
        self.options.project.then(|| match self.program.projection() {
            Some(atoms) => atoms.iter().copied().map(lit).collect(),
            None => self.program.shown_atoms().map(|(_, atom)| lit(atom)).collect(),
        })
    }

    fn perform(&mut self, patience: Option<u64>) -> Result<End, Stop> {
        let costs = self.program.objectives().flat_map(|(_, objective)| objective);
        let mut observed: Vec<Lit> = costs.map(|&(literal, _)| self.encoding.lit(literal)).collect();
        observed.extend(self.projection().unwrap_or_default());
        if matches!(self.options.task, Task::Brave | Task::Cautious) {
            observed.extend(self.program.shown_atoms().map(|(_, atom)| self.encoding.lit(atom.positive())));
        }
        self.portfolio.change(|solver| solver.freeze(&observed));
        if self.options.optimizes(self.program) {
            self.optimum = self.optimize()?;
        }
        // A symmetry of the rules need not respect the costs.
        let patience = patience.filter(|_| self.options.limit == Some(1) && self.optimum.is_none());
        let end = match self.options.task {
            Task::Enumerate | Task::Count if let Some(patience) = patience => self.find_one(patience),
            Task::Enumerate | Task::Count => self.enumerate(),
            Task::Brave => self.consequences(true),
            Task::Cautious => self.consequences(false),
        }?;
        // Breaking symmetries loses models, and so does elimination when only one is wanted.
        let has_lost_models = self.symmetries > 0 || self.portfolio.stats().eliminated > 0;
        let has_met_limit = matches!(self.options.task, Task::Enumerate | Task::Count)
            && self.options.limit == Some(1)
            && self.sink.models == 1;
        Ok(if has_lost_models && has_met_limit { End::Enough } else { end })
    }
}

/// Counts the models and passes them on.
struct Sink<'a> {
    report: Report<'a>,
    /// The program's own atoms come before those that shifting adds.
    atoms: usize,
    limit: Option<u64>,
    models: u64,
    costs: Vec<i64>,
}

impl Sink<'_> {
    fn count(&mut self) -> ControlFlow<()> {
        self.models += 1;
        if Some(self.models) == self.limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn accept(&mut self, truth: &[bool]) -> ControlFlow<()> {
        let flow = self.count();
        (self.report)(&Model { truth: &truth[..self.atoms], costs: &self.costs })?;
        flow
    }
}
