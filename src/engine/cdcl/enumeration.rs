//! Enumerates or counts models by backtracking.
//!
//! A solver that enumerates learns clauses that hold only for the models it has still to visit, so
//! threads cannot share them. They divide the space instead, by the values of a few variables.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::thread;

use super::Run;
use super::portfolio::SLICE;
use crate::engine::{End, Task};
use crate::learn::{Solver, Stats, Var, Verdict};
use crate::limits::{Limits, Stop};

/// Parts differ widely in size, so each thread gets many.
const PARTS_PER_THREAD: usize = 16;
const MODELS_IN_FLIGHT: usize = 64;

impl Run<'_> {
    pub(super) fn enumerate(&mut self) -> Result<End, Stop> {
        if self.options.limit == Some(0) {
            return Ok(End::Enough);
        }
        if !self.portfolio.solve(&[], self.limits)? {
            return Ok(End::Exhausted);
        }
        if self.portfolio.threads() > 1 && self.options.limit != Some(1) {
            return self.enumerate_in_parts();
        }
        self.enumerate_on_winner()
    }

    /// Goes on from where the last search ended.
    pub(super) fn enumerate_on_winner(&mut self) -> Result<End, Stop> {
        let Self { portfolio, encoding, sink, options, limits, .. } = self;
        visit_models(portfolio.winner(), limits, &AtomicBool::new(false), |solver| {
            let flow = match options.task {
                Task::Count => sink.count(),
                _ => limits.check().map(|()| sink.accept(&encoding.decode(solver)))?,
            };
            Ok(flow)
        })
    }

    fn enumerate_in_parts(&mut self) -> Result<End, Stop> {
        let Self { portfolio, encoding, sink, options, limits, .. } = self;
        let threads = portfolio.threads();
        let splitters = choose_splitters(portfolio.winner(), (threads * PARTS_PER_THREAD).ilog2(), limits)?;
        let parts = Parts {
            whole: portfolio.winner(),
            splitters,
            limits,
            next: AtomicUsize::new(0),
            is_over: AtomicBool::new(false),
        };
        let (counted, most) = (AtomicU64::new(0), options.limit.unwrap_or(u64::MAX));
        let (sender, models) = sync_channel(MODELS_IN_FLIGHT);
        let visit = |solver: &Solver, sender: &SyncSender<Vec<bool>>| {
            let go_on = match options.task {
                Task::Count => counted.fetch_add(1, Relaxed) + 1 < most,
                _ => limits.check().map(|()| sender.send(encoding.decode(solver)).is_ok())?,
            };
            Ok(if go_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        };
        let results: Vec<_> = thread::scope(|scope| {
            let (parts, visit) = (&parts, &visit);
            let spawn = |sender| scope.spawn(move || parts.work(|solver| visit(solver, &sender)));
            let workers: Vec<_> = vec![sender; threads].into_iter().map(spawn).collect();
            if models.into_iter().any(|truth| sink.accept(&truth).is_break()) {
                parts.is_over.store(true, Relaxed);
            }
            workers.into_iter().map(|worker| worker.join().expect("a solver does not panic")).collect()
        });
        let end = if parts.is_over.into_inner() { End::Enough } else { End::Exhausted };
        sink.models += counted.into_inner().min(most);
        portfolio.retired = results.iter().fold(portfolio.retired, |sum, &(stats, _)| sum + stats);
        results.into_iter().try_for_each(|(_, result)| result).map(|()| end)
    }
}

fn visit_models(
    solver: &mut Solver,
    limits: &Limits,
    is_over: &AtomicBool,
    mut visit: impl FnMut(&Solver) -> Result<ControlFlow<()>, Stop>,
) -> Result<End, Stop> {
    while !is_over.load(Relaxed) {
        match solver.resume(&[], SLICE, limits)? {
            None => {}
            Some(Verdict::Unsatisfiable(_)) => return Ok(End::Exhausted),
            Some(Verdict::Satisfiable) => {
                let flow = visit(solver)?;
                if !solver.skip_model() {
                    return Ok(End::Exhausted);
                }
                if flow.is_break() {
                    break;
                }
            }
        }
    }
    Ok(End::Enough)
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

/// The parts of the search space: the bits of a part's number give the splitters' values.
struct Parts<'a> {
    whole: &'a Solver,
    splitters: Vec<Var>,
    limits: &'a Limits,
    next: AtomicUsize,
    is_over: AtomicBool,
}

impl Parts<'_> {
    fn work(&self, visit: impl Fn(&Solver) -> Result<ControlFlow<()>, Stop>) -> (Stats, Result<(), Stop>) {
        let mut stats = Stats::default();
        loop {
            let part = self.next.fetch_add(1, Relaxed);
            if part >> self.splitters.len() != 0 {
                return (stats, Ok(()));
            }
            let mut solver = self.whole.fork();
            for (bit, var) in self.splitters.iter().enumerate() {
                solver.add_clause(&[var.with_value(part >> bit & 1 == 1)]);
            }
            let end = visit_models(&mut solver, self.limits, &self.is_over, |solver| {
                // The part's last model may be the one that reaches the limit.
                let flow = visit(solver)?;
                if flow.is_break() {
                    self.is_over.store(true, Relaxed);
                }
                Ok(flow)
            });
            stats = stats + solver.stats();
            if end != Ok(End::Exhausted) {
                self.is_over.store(true, Relaxed);
                return (stats, end.map(drop));
            }
        }
    }
}
