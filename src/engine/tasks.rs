//! Implements every [`Task`] for an engine that can only visit the stable models, each at most once.
//!
//! Consequences are the union or intersection of all the models. Optimisation takes two visits: one for the
//! least costs, and one for the models that have them.

use std::ops::ControlFlow::{self, Break, Continue};

use super::parallel::{Halt, Receiver, Shard, Tally, Worker, Workers};
use super::{End, Model, Options, Outcome, Refusal, Report, Task};
use crate::ground::propositional::{Atom, GroundProgram, Literal};
use crate::limits::Limits;

/// Finds the models in the parts that a worker claims.
pub type Visit<'a> = &'a (dyn Fn(&mut Worker) -> Result<(), Halt> + Sync);

/// The costs of a model, and its atoms.
type Priced = (Vec<i64>, Vec<bool>);

/// The union of the models so far, or their intersection.
pub struct Fold {
    is_union: bool,
    pub truth: Vec<bool>,
}

impl Fold {
    pub fn new(task: Task, program: &GroundProgram) -> Self {
        let is_union = task == Task::Brave;
        Self { is_union, truth: vec![!is_union; program.atom_count()] }
    }

    pub fn add(&mut self, model: &[bool]) {
        let settled = self.truth.iter_mut().zip(model).filter(|pair| *pair.1 == self.is_union);
        settled.for_each(|pair| *pair.0 = self.is_union);
    }

    /// The literal that a model would need in order to change this atom, if any could.
    pub fn unseen(&self, atom: Atom) -> Option<Literal> {
        let literal = if self.is_union { atom.positive() } else { atom.negative() };
        (self.truth[atom.index()] != self.is_union).then_some(literal)
    }
}

struct Run<'a> {
    program: &'a GroundProgram,
    options: &'a Options,
    limits: &'a Limits,
    visit: Visit<'a>,
    tally: Tally,
}

pub fn solve(
    visit: Visit,
    program: &GroundProgram,
    options: &Options,
    limits: &Limits,
    report: Report,
) -> Outcome {
    let optimizes = options.optimizes(program);
    if options.shard != Shard::WHOLE && (optimizes || matches!(options.task, Task::Brave | Task::Cautious)) {
        return Outcome::without_search(End::Refused(Refusal::NeedsWholeSearch));
    }
    let mut run = Run { program, options, limits, visit, tally: Tally::default() };
    let (end, best) = if optimizes { run.cheapest() } else { (End::Exhausted, None) };
    let (optimum, (end, models)) = match best {
        None if optimizes => (None, (end, 0)),
        None => (None, run.perform(&[], report)),
        Some((costs, _)) if end == End::Exhausted => (Some(costs.clone()), run.perform(&costs, report)),
        Some((costs, truth)) if options.task == Task::Enumerate => {
            let _ = report(&Model { truth: &truth, costs: &costs });
            (None, (end, 1))
        }
        Some(_) => (None, (end, 0)),
    };
    Outcome { models, optimum, statistics: run.tally.counters, ..Outcome::without_search(end) }
}

/// As [`solve`], for a search that cannot be split into parts. It calls [`Worker::found`] with each model, and
/// [`Worker::check_limits`] often enough to stop in time.
pub fn solve_on_one_thread(
    visit: Visit,
    program: &GroundProgram,
    options: &Options,
    limits: &Limits,
    report: Report,
) -> Outcome {
    solve(&|worker| if worker.claim() { visit(worker) } else { Ok(()) }, program, options, limits, report)
}

fn costs(program: &GroundProgram, truth: &[bool]) -> impl Iterator<Item = i64> {
    program.objectives().map(move |(_, terms)| Model { truth, costs: &[] }.weight(terms))
}

impl Run<'_> {
    fn explore(&mut self, receiver: Option<Receiver>) -> End {
        let workers = Workers::new(self.options.threads, self.options.shard, self.limits);
        let (end, tally) = workers.run(self.visit, receiver);
        self.tally.absorb(tally);
        end
    }

    /// Passes on the models that cost `least`, or all if that is empty, without the auxiliary atoms.
    fn select(
        &mut self,
        least: &[i64],
        mut receive: impl FnMut(u64, &[bool]) -> ControlFlow<()>,
    ) -> (End, u64) {
        let (program, mut models) = (self.program, 0);
        let end = self.explore(Some(&mut |truth| {
            if !costs(program, truth).take(least.len()).eq(least.iter().copied()) {
                return Continue(());
            }
            models += 1;
            receive(models, &truth[..program.atom_count()])
        }));
        (end, models)
    }

    fn cheapest(&mut self) -> (End, Option<Priced>) {
        let (program, mut best) = (self.program, None::<Priced>);
        let (end, _) = self.select(&[], |_, truth| {
            if best.as_ref().is_none_or(|best| costs(program, truth).lt(best.0.iter().copied())) {
                best = Some((costs(program, truth).collect(), truth.to_vec()));
            }
            Continue(())
        });
        (end, best)
    }

    fn perform(&mut self, costs: &[i64], report: Report) -> (End, u64) {
        let Options { task, limit, .. } = *self.options;
        match task {
            Task::Count if limit.is_none() && costs.is_empty() => (self.explore(None), self.tally.models),
            Task::Enumerate | Task::Count => self.select(costs, |models, truth| {
                if task == Task::Enumerate {
                    report(&Model { truth, costs })?;
                }
                if Some(models) == limit { Break(()) } else { Continue(()) }
            }),
            Task::Brave | Task::Cautious => {
                let mut fold = Fold::new(task, self.program);
                let (end, models) = self.select(costs, |_, truth| {
                    fold.add(truth);
                    Continue(())
                });
                if models > 0 {
                    let _ = report(&Model { truth: &fold.truth, costs });
                }
                (end, models)
            }
        }
    }
}
