//! Enumerates or counts models by backtracking.
//!
//! A solver that enumerates learns clauses that hold only for the models it has still to visit, so
//! threads cannot share them. They divide the space instead, by the values of a few variables.

use std::num::NonZeroUsize;
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::{Mutex, PoisonError};

use super::Run;
use super::portfolio::SLICE;
use crate::engine::parallel::{Halt, Receiver, Shard, Worker, Workers};
use crate::engine::{End, Task};
use crate::learn::{Lit, Solver, Var, Verdict};
use crate::limits::{Limits, Stop};

/// Parts differ widely in size, so each thread gets many.
const PARTS_PER_THREAD: usize = 16;

impl Run<'_> {
    pub(super) fn enumerate(&mut self) -> Result<End, Stop> {
        if self.options.limit == Some(0) {
            return Ok(End::Enough);
        }
        if !self.portfolio.solve(&[], self.limits)? {
            return Ok(End::Exhausted);
        }
        if self.portfolio.threads() > 1 && self.options.limit != Some(1) && !self.options.project {
            return self.enumerate_in_parts();
        }
        self.enumerate_on_winner()
    }

    /// Goes on from where the last search ended.
    pub(super) fn enumerate_on_winner(&mut self) -> Result<End, Stop> {
        let projection = self.projection();
        let Self { portfolio, encoding, sink, options, limits, .. } = self;
        visit_models(portfolio.winner(), projection.as_deref(), limits, |found| {
            let Some(solver) = found else { return Ok(Continue(())) };
            match options.task {
                Task::Count => Ok(sink.count()),
                _ => limits.check().map(|()| sink.accept(&encoding.decode(solver))),
            }
        })
    }

    /// The bits of a part's number give the values of the splitting variables.
    fn enumerate_in_parts(&mut self) -> Result<End, Stop> {
        let Self { portfolio, encoding, sink, options, limits, .. } = self;
        let threads = NonZeroUsize::new(portfolio.threads()).expect("a portfolio has a solver");
        let wanted = (threads.get() * PARTS_PER_THREAD).ilog2();
        let splitters = choose_splitters(portfolio.winner(), wanted, limits)?;
        let (stats, counts) = (Mutex::new(portfolio.retired), options.task == Task::Count);
        let whole = &*portfolio.winner();
        let search = |worker: &mut Worker| {
            for part in 0..1usize << splitters.len() {
                if !worker.claim() {
                    continue;
                }
                worker.check_now()?;
                let mut solver = whole.fork();
                for (bit, var) in splitters.iter().enumerate() {
                    solver.add_clause(&[var.with_value(part >> bit & 1 == 1)]);
                }
                let end = visit_models(&mut solver, None, limits, |found| {
                    match found {
                        Some(_) if counts => worker.found(&[]),
                        Some(solver) => {
                            worker.found(&encoding.decode(solver)).and_then(|()| worker.check_now())
                        }
                        None => worker.check_now(),
                    }
                    .map(Continue)
                });
                let mut total = stats.lock().unwrap_or_else(PoisonError::into_inner);
                *total = *total + solver.stats();
                end?;
            }
            Ok::<(), Halt>(())
        };
        // A count with no limit needs no receiver: the workers' own counts are added up.
        let is_received = !counts || options.limit.is_some();
        let mut receive = |truth: &[bool]| if counts { sink.count() } else { sink.accept(truth) };
        let receiver = is_received.then_some(&mut receive as Receiver);
        let (end, tally) = Workers::new(threads, Shard::WHOLE, limits).run(search, receiver);
        if !is_received {
            sink.models += tally.models;
        }
        portfolio.retired = stats.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let End::Stopped(stop) = end { Err(stop) } else { Ok(end) }
    }
}

/// Calls `visit` with the solver at each model, and with `None` after each slice of conflicts without one.
fn visit_models<E: From<Stop>>(
    solver: &mut Solver,
    projection: Option<&[Lit]>,
    limits: &Limits,
    mut visit: impl FnMut(Option<&Solver>) -> Result<ControlFlow<()>, E>,
) -> Result<End, E> {
    loop {
        let is_model = match solver.resume(&[], SLICE, limits)? {
            Some(Verdict::Unsatisfiable(_)) => return Ok(End::Exhausted),
            verdict => verdict.is_some(),
        };
        let flow = visit(is_model.then_some(solver))?;
        if is_model && let Some(projection) = projection {
            solver.project(projection, limits)?;
        }
        if is_model && !solver.skip_model() {
            return Ok(End::Exhausted);
        }
        if flow == Break(()) {
            return Ok(End::Enough);
        }
    }
}

/// The variables that a search would decide first. Leaves the solver at level 0.
fn choose_splitters(solver: &mut Solver, wanted: u32, limits: &Limits) -> Result<Vec<Var>, Stop> {
    solver.backtrack(0);
    let mut splitters = Vec::new();
    while splitters.len() < wanted as usize && solver.settle(limits)? {
        let Some(lit) = solver.most_active() else { break };
        if !splitters.contains(&lit.var()) {
            splitters.push(lit.var());
        }
        solver.decide(lit);
    }
    solver.backtrack(0);
    Ok(splitters)
}
