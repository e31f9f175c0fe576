//! The conflict-driven engine, after Gebser, Kaufmann and Schaub, "Conflict-driven answer set
//! solving: from theory to practice". It takes every ground program that has no head cycle.

mod automorphisms;
mod completion;
mod consequences;
mod enumeration;
mod formula;
mod optimization;
mod portfolio;
mod symmetry;

use std::ops::ControlFlow;

use super::{End, GroundEngine, Model, Options, Outcome, Refusal, Report, Task};
use crate::ground::dependency::{HeadCycle, shift};
use crate::ground::propositional::GroundProgram;
use crate::limits::{Limits, Stop};
use completion::Encoding;
pub use completion::load;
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
        let loaded = match shift(program) {
            Ok(shifted) => completion::load(&shifted, &options.assumptions, limits).map_err(End::Stopped),
            Err(HeadCycle(first, second)) => Err(End::Refused(Refusal::HeadCycle(first, second))),
        };
        let (solver, encoding) = match loaded {
            Ok(loaded) => loaded,
            Err(end) => return Outcome::without_search(end),
        };
        let variables = solver.var_count() as u64 - 1;
        let portfolio = Portfolio::new(solver, options.threads.get(), options.seed);
        let sink =
            Sink { report, atoms: program.atom_count(), limit: options.limit, models: 0, costs: Vec::new() };
        let mut run =
            Run { program, options, limits, encoding, portfolio, sink, optimum: None, symmetries: 0 };
        let end = run.perform(self.patience).unwrap_or_else(End::Stopped);
        let stats = run.portfolio.stats();
        let statistics = vec![
            ("variables", variables),
            ("decisions", stats.decisions),
            ("propagations", stats.propagations),
            ("conflicts", stats.conflicts),
            ("restarts", stats.restarts),
            ("unfounded_sets", stats.unfounded_sets),
            ("symmetries", run.symmetries),
        ];
        Outcome { models: run.sink.models, optimum: run.optimum, statistics, ..Outcome::without_search(end) }
    }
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

impl Run<'_> {
    fn perform(&mut self, patience: u64) -> Result<End, Stop> {
        if self.options.optimizes(self.program) {
            self.optimum = self.optimize()?;
        }
        match self.options.task {
            // A symmetry of the rules need not respect the costs.
            Task::Enumerate | Task::Count if self.options.limit == Some(1) && self.optimum.is_none() => {
                self.find_one(patience)
            }
            Task::Enumerate | Task::Count => self.enumerate(),
            Task::Brave => self.consequences(true),
            Task::Cautious => self.consequences(false),
        }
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
