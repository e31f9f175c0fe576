//! The propositional engines: each computes the stable models of a ground program.

mod cdcl;
#[cfg(test)]
mod tests;

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use crate::ground::propositional::{Atom, GroundProgram, Literal};
use crate::limits::{Limits, Stop};

/// Receives each model as it is found, and may end the run.
pub type Report<'a> = &'a mut dyn FnMut(&Model) -> ControlFlow<()>;

pub trait Engine {
    /// Reports each model at most once. Models differ in some atom, shown or not.
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum EngineName {
    /// Conflict-driven clause learning
    #[default]
    Cdcl,
}

impl EngineName {
    pub fn engine(self) -> &'static dyn Engine {
        match self {
            Self::Cdcl => &cdcl::Cdcl::DEFAULT,
        }
    }
}

impl fmt::Display for EngineName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Cdcl => "cdcl",
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Task {
    #[default]
    Enumerate,
    /// Counts the models and reports none.
    Count,
    /// Reports once, at the end: the shown atoms that hold in some model.
    Brave,
    /// Reports once, at the end: the shown atoms that hold in every model.
    Cautious,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub task: Task,
    /// The most models to enumerate or count; `None` for all. Consequences ignore it.
    pub limit: Option<u64>,
    /// Only the models in which these hold are considered.
    pub assumptions: Vec<Literal>,
    /// Whether only the models of least cost are considered. If a limit ends the search for
    /// that cost, the best model so far is reported and [`Outcome::optimum`] is `None`.
    pub optimize: bool,
    pub seed: u64,
    pub threads: NonZeroUsize,
}

impl Default for Options {
    fn default() -> Self {
        let threads = NonZeroUsize::MIN;
        Self { task: Task::Enumerate, limit: None, assumptions: Vec::new(), optimize: true, seed: 0, threads }
    }
}

/// A stable model, or a set of consequences.
pub struct Model<'a> {
    /// Indexed by atom.
    pub truth: &'a [bool],
    /// One for each of the program's objectives, if the run optimises.
    pub costs: &'a [i64],
}

impl Model<'_> {
    pub fn holds(&self, literal: Literal) -> bool {
        self.truth[literal.atom().index()] == literal.is_positive()
    }

    pub fn shown<'p>(&self, program: &'p GroundProgram) -> impl Iterator<Item = &'p str> {
        let conditional = program.shown_atoms().filter(|(_, atom)| self.holds(atom.positive()));
        program.shown_facts().chain(conditional.map(|(text, _)| text))
    }
}

/// Why an engine cannot take a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// Two atoms of one disjunctive head depend positively on each other.
    #[error("disjunction that is not head-cycle-free is not supported")]
    HeadCycle(Atom, Atom),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// There are no models beyond those found.
    Exhausted,
    /// The limit on models was reached, or the receiver wanted no more; there may be others.
    Enough,
    /// Consequences reported before a stop are only a bound on the true ones.
    Stopped(Stop),
    Refused(Refusal),
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub end: End,
    /// The models enumerated or counted; for consequences, those visited.
    pub models: u64,
    /// The least costs, the most important first, once they are proved least.
    pub optimum: Option<Vec<i64>>,
    /// The engine's own counters, by name.
    pub statistics: Vec<(&'static str, u64)>,
}

impl Outcome {
    /// Of a run that ended before its search began.
    pub fn without_search(end: End) -> Self {
        Self { end, models: 0, optimum: None, statistics: Vec::new() }
    }
}
