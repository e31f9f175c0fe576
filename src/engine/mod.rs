//! The bottom-up engines, each of which computes the stable models of a ground program, and their interface.
//! [`catalog`](crate::catalog) lists them by name.

mod branch;
pub mod cdcl;
mod incremental;
mod mfc;
mod parallel;
mod permute;
pub mod rules;
pub mod tasks;
#[cfg(test)]
mod tests;

pub use branch::{Branch, Strategy};
pub use incremental::{Incremental, RuleByRule};
pub use mfc::{Effort, Mfc, Parameters as Metropolis, Repair, Theta};
pub use parallel::{Halt, Shard, Worker};
pub use permute::Permute;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use crate::ground::propositional::{GroundProgram, Literal, Weighted};
pub use crate::learn::Optimizer;
use crate::limits::{Limits, Stop};

/// Receives each model as it is found, and may end the run.
pub type Report<'a> = &'a mut dyn FnMut(&Model) -> ControlFlow<()>;

pub trait GroundEngine: Sync {
    /// Reports each model at most once. Models differ in some atom, shown or not.
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome;
}

/// What a run is to compute.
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

/// A prover of the stratified search for extensions.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum ProverName {
    /// Consults every formula
    Full,
    /// Consults the formulas that shared atoms connect to the question
    Local,
    /// Looks literals up in a table; for theories with no disjunction
    Lookup,
    /// Builds a tableau from every formula, with no SAT call
    FullTableau,
    /// Builds a tableau from the formulas that share an atom with the branch, with no SAT call
    LocalTableau,
}

/// A step of an optimisation.
#[derive(Clone, Copy)]
pub enum Advance<'a> {
    /// A model that is better than all before it.
    Model(&'a Model<'a>),
    /// The least costs of the priorities that are settled, and a lower bound for the next.
    LowerBound(&'a [i64]),
}

#[derive(Clone)]
pub struct Observer(pub Arc<dyn Fn(Advance) + Send + Sync>);

impl Observer {
    fn notify(&self, advance: Advance) {
        (self.0)(advance);
    }
}

impl std::fmt::Debug for Observer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Observer")
    }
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
    /// For `cdcl`: how the least cost is sought, and who hears of each step towards it.
    pub optimizer: Optimizer,
    pub observer: Option<Observer>,
    /// For `cdcl`: whether models that agree on the program's projection count as one.
    pub project: bool,
    /// For `cdcl`: whether the program's `#heuristic` statements steer the search.
    pub domain_heuristic: bool,
    pub seed: u64,
    pub threads: NonZeroUsize,
    /// For `branch` and `permute`: only the models in this part of the search are considered.
    pub shard: Shard,
    pub strategy: Strategy,
    pub metropolis: Metropolis,
    /// For `deres`: the prover of the stratified search, or `None` for `Lookup`.
    pub prover: Option<ProverName>,
    /// A line of text in which an engine may report its progress.
    pub progress: Option<Arc<Mutex<String>>>,
}

impl Options {
    fn optimizes(&self, program: &GroundProgram) -> bool {
        self.optimize && program.objectives().next().is_some()
    }
}

impl Default for Options {
    fn default() -> Self {
        let threads = NonZeroUsize::MIN;
        Self {
            task: Task::Enumerate,
            limit: None,
            assumptions: Vec::new(),
            optimize: true,
            optimizer: Optimizer::default(),
            observer: None,
            project: false,
            domain_heuristic: false,
            seed: 0,
            threads,
            shard: Shard::WHOLE,
            strategy: Strategy::default(),
            metropolis: Metropolis::default(),
            prover: None,
            progress: None,
        }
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

    /// Its cost at each of the program's objectives, whether or not the run optimises.
    pub fn costs_in(&self, program: &GroundProgram) -> impl Iterator<Item = i64> {
        program.objectives().map(|(_, terms)| self.weight(terms))
    }

    /// The sum of the weights of the literals that hold.
    fn weight(&self, terms: &[Weighted]) -> i64 {
        terms.iter().filter(|term| self.holds(term.0)).map(|term| term.1).sum()
    }

    pub fn shown<'p>(&self, program: &'p GroundProgram) -> impl Iterator<Item = &'p str> {
        let conditional = program.shown_atoms().filter(|(_, atom)| self.holds(atom.positive()));
        program.shown_facts().chain(conditional.map(|(text, _)| text))
    }

    /// What it shows besides: the texts that have totals, each once.
    pub fn computed(&self, program: &GroundProgram) -> Vec<String> {
        let texts =
            program.computed_texts().iter().filter_map(|text| text.text(|literal| self.holds(literal)));
        let mut texts: Vec<_> = texts.collect();
        if !texts.is_empty() {
            let mut new: FxHashSet<String> = texts.iter().cloned().collect();
            self.shown(program).for_each(|text| _ = new.remove(text));
            texts.retain(|text| new.remove(text));
        }
        texts
    }
}

/// Why an engine cannot take a program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    /// Two atoms of one disjunctive head depend positively on each other.
    #[error(
        "this engine takes no head cycle, whether from a disjunction or from non-monotone recursion through an \
         aggregate or a condition; use --engine cdcl"
    )]
    HeadCycle,
    #[error("the strategy is for a narrower class than this program's, which is a {0}; leave out --strategy")]
    Strategy(branch::Class),
    #[error("permute takes at most {most} negated atoms, and this program has {0}; use --engine cdcl", most = permute::MOST_ATOMS)]
    TooManyAtoms(usize),
    #[error(
        "a shard sees only some models, so it cannot optimise or compute consequences; leave out --shard"
    )]
    NeedsWholeSearch,
    #[error("there are 2^64 models or more, which is too many to count")]
    TooManyModels,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// There are no models beyond those found.
    Exhausted,
    /// The limit on models was reached, or the receiver wanted no more; there may be others.
    Enough,
    /// Consequences reported before a stop are only a bound on the true ones.
    Stopped(Stop),
    /// An incomplete engine has used up its iterations.
    GaveUp,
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
    /// The statistics that are not numbers.
    pub descriptions: Vec<(&'static str, String)>,
    pub repair: Option<Repair>,
}

impl Outcome {
    /// The outcome of a run that ended before its search began.
    pub fn without_search(end: End) -> Self {
        Self { end, models: 0, optimum: None, statistics: Vec::new(), descriptions: Vec::new(), repair: None }
    }
}
