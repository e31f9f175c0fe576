//! Metropolized forward chaining, after Brik and Remmel, "Computing stable models of logic programs
//! using Metropolis algorithm".
//!
//! Forward chaining turns an order of the rules into a stable model of a subprogram, and a Markov chain
//! looks for orders that drop few rules. The engine is incomplete: it never says that there is no
//! model, nor that there are no more.

mod aim;
mod best;
mod chain;
mod chaining;
mod layout;
mod order;
mod parameters;
#[cfg(test)]
mod tests;
mod violations;

pub use parameters::{Effort, Parameters, Theta};

use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::SeedableRng;
use rand::rngs::{ChaCha12Rng, Xoshiro256PlusPlus};
use rustc_hash::FxHashSet;

use super::parallel::{Halt, Worker};
use super::rules::Rules;
use super::{GroundEngine, Model, Options, Outcome, Report, tasks};
use crate::ground::propositional::{Body, GroundProgram, Head, Rule};
use crate::limits::Limits;
use best::Best;
use chain::Chain;
use layout::Layout;

/// The iterations between two changes of the progress line.
const PROGRESS_INTERVAL: u64 = 1 << 10;

pub struct Mfc;

/// The largest subprogram found, if no model of the whole program was.
#[derive(Clone, Debug)]
pub struct Repair {
    /// The subprogram's stable model, indexed by atom.
    pub truth: Vec<bool>,
    /// The numbers of the ground rules that it lacks.
    pub dropped: Vec<usize>,
}

/// The results that all the chains share.
#[derive(Default)]
struct Findings {
    /// The best state among the chains that have ended.
    best: Option<Best>,
    /// A chain comes back to its models, so those reported are remembered.
    models: FxHashSet<Vec<bool>>,
}

struct Run<'a> {
    layout: Layout<'a>,
    options: &'a Options,
    findings: Mutex<Findings>,
}

impl GroundEngine for Mfc {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        let rules = match Rules::new(program, &options.assumptions, limits) {
            Ok(rules) => rules,
            Err(end) => return Outcome::without_search(end),
        };
        let run = Run { layout: Layout::new(&rules), options, findings: Mutex::default() };
        let mut outcome = tasks::solve(&|worker| run.walk(worker), program, options, limits, report);
        outcome.statistics.push(("nonmonotonic_rules", run.layout.nonmonotonic() as u64));
        outcome.statistics.push(("k", options.metropolis.k(&run.layout) as u64));
        let best = run.findings().best.take().filter(|best| best.cost > 0);
        Outcome { repair: best.and_then(|best| Repair::new(program, best.truth)), ..outcome }
    }
}

impl Run<'_> {
    fn findings(&self) -> MutexGuard<'_, Findings> {
        self.findings.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn walk(&self, worker: &mut Worker) -> Result<(), Halt> {
        let mut seeds = ChaCha12Rng::seed_from_u64(self.options.seed);
        let mut streams = std::iter::repeat_with(|| Xoshiro256PlusPlus::from_rng(&mut seeds));
        let rng = streams.nth(worker.number).expect("the streams do not end");
        let mut chain = Chain::new(&self.layout, self.options.metropolis, rng);
        let result = self.follow(&mut chain, worker);
        worker.tally.record("iterations", chain.iterations);
        worker.tally.record("accepted_moves", chain.accepted);
        let mut findings = self.findings();
        findings.best = findings.best.take().into_iter().chain([chain.best]).min_by_key(|best| best.cost);
        result
    }

    fn follow(&self, chain: &mut Chain, worker: &mut Worker) -> Result<(), Halt> {
        let (iterations, moves, steps) = self.options.metropolis.effort.bounds(&self.layout);
        let mut has_changed = true;
        loop {
            if has_changed && chain.cost() == 0 && self.is_new(chain.truth()) {
                worker.found(chain.truth())?;
            }
            if chain.iterations >= iterations || chain.tried >= moves || chain.work() >= steps {
                return Err(Halt::GaveUp);
            }
            worker.check_limits(chain.work())?;
            if worker.number == 0 && chain.iterations.is_multiple_of(PROGRESS_INTERVAL) {
                self.show_progress(chain);
            }
            has_changed = chain.step();
        }
    }

    fn is_new(&self, truth: &[bool]) -> bool {
        let models = &mut self.findings().models;
        !models.contains(truth) && models.insert(truth.to_vec())
    }

    fn show_progress(&self, chain: &Chain) {
        if let Some(Ok(mut line)) = self.options.progress.as_ref().map(|line| line.lock()) {
            let least = chain.best.cost;
            *line = format!(
                "mfc: {} iterations; rules dropped: {}, at best {least}",
                chain.iterations,
                chain.cost()
            );
        }
    }
}

impl Repair {
    /// The chain drops normal rules. Every atom that it derives is founded in the program itself, so
    /// the same atoms are a stable model of the program less the rules that they violate.
    fn new(program: &GroundProgram, mut truth: Vec<bool>) -> Option<Self> {
        truth.truncate(program.atom_count());
        let model = Model { truth: &truth, costs: &[] };
        let is_violated = |Rule { head, body }: Rule| {
            matches!(head, Head::Disjunction(atoms) if !atoms.iter().any(|atom| truth[atom.index()]))
                && match body {
                    Body::Conjunction(literals) => literals.iter().all(|&literal| model.holds(literal)),
                    Body::AtLeast(bound, terms) => model.weight(terms) >= bound,
                }
        };
        let dropped: Vec<_> =
            (0..program.rule_count()).filter(|&index| is_violated(program.rule(index))).collect();
        (!dropped.is_empty()).then_some(Self { truth, dropped })
    }
}
