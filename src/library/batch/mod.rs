//! One query for each of many cases, such as the rows of a table.
//!
//! The cases are listed first. They are then decided in *blocks*, each on one search that is restarted for every case. A
//! thread has a pool and a cache of its own, and shares the program.

mod case;
mod plan;
mod worker;

use std::collections::VecDeque;
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use web_time::Instant;

pub use case::{Case, Verdict};

use super::sessions::SessionGuard;
use super::stream::HAS_THREADS;
use super::{Error, Program, Query, Unknown};
use plan::Plan;
use worker::Worker;

/// The most cases of a block.
const BLOCK: usize = 256;
/// With several threads: how many blocks each may decide, and for how long new ones are begun, before results are given.
const BLOCKS_PER_ROUND: usize = 32;
const ROUND_TIME: Duration = Duration::from_millis(250);
/// Where each block has to prove nmr_check, blocks and rounds are so many times as long.
const LONG_BLOCK: usize = 256;
const LONG_ROUND: u32 = 16;
const STACK: usize = 8 << 20;

/// A query that is to be put once for each answer of a goal.
///
/// ```
/// use coasp::{Batch, Dialect, Program, Query, Verdict};
///
/// let program = Program::from_text("age(ann,34). age(bo,7). adult(P) :- age(P,Y), Y >= 18.", Dialect::Prolog)?;
/// let batch = Batch::new("age(Who,_)", Query::new("adult(Who)")).reasons(true);
/// let cases: Vec<_> = program.decide(&batch)?.collect::<Result<_, _>>()?;
/// assert_eq!((cases[1].values()[0].as_atom(), cases[1].verdict()), (Some("bo"), Verdict::No));
/// assert_eq!(cases[1].reason(), Some("Y (7) is less than 18"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Batch {
    goal: String,
    query: Query,
    answers: usize,
    has_reasons: bool,
    threads: NonZeroUsize,
}

impl Batch {
    /// The query's variables that the goal names too get the values of each of its answers. The query's limits apply
    /// to each case by itself.
    pub fn new(goal: &str, query: Query) -> Self {
        Self { goal: goal.into(), query, answers: 1, has_reasons: false, threads: NonZeroUsize::MIN }
    }

    /// The most answers to find for a case, or `None` for all. By default it is one.
    pub fn answers(self, most: Option<NonZeroUsize>) -> Self {
        Self { answers: most.map_or(usize::MAX, NonZeroUsize::get), ..self }
    }

    /// Whether a case that is decided has its [reason](Case::reason) too, which takes far longer.
    pub fn reasons(self, has_reasons: bool) -> Self {
        Self { has_reasons, ..self }
    }

    /// Decides cases on so many threads. Their order stays the same.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Self { threads, ..self }
    }
}

/// The cases of a [`Batch`], in the order of the goal's table, decided as they are asked for. A case that is unknown does
/// not stop the rest. The last item is an [`Unknown`] if the goal may have more answers, or the batch was cancelled.
pub struct Cases {
    session: SessionGuard,
    plan: Plan,
    /// The first has the session's pool, until this is dropped.
    workers: Vec<Worker>,
    /// The first case that has not been decided.
    next: usize,
    ready: VecDeque<Case>,
    has_noted: bool,
}

impl Program {
    /// Lists the cases of a batch. Like [`Program::ask`], the result owns its search.
    pub fn decide(&self, batch: &Batch) -> Result<Cases, Error> {
        let limits = batch.query.limits.or(&self.limits);
        let (mut session, _) = self.begin(&limits.untimed())?;
        let plan = Plan::new(&mut session, batch, limits)?;
        let threads = if HAS_THREADS { batch.threads.get().min(plan.count).max(1) } else { 1 };
        let pools = vec![std::mem::take(&mut session.loaded().pool); threads];
        let workers = pools.into_iter().map(Worker::new).collect();
        Ok(Cases { session, plan, workers, next: 0, ready: VecDeque::new(), has_noted: false })
    }
}

impl Cases {
    /// The goal's named variables, in the order of [`Case::values`].
    pub fn case_variables(&self) -> &[String] {
        &self.plan.case_variables
    }

    /// The query's other variables, which its answers bind.
    pub fn answer_variables(&self) -> &[String] {
        &self.plan.answer_variables
    }

    /// How many cases there are in all.
    pub fn total(&self) -> usize {
        self.plan.count
    }

    /// Whether the next case has been decided already.
    pub(crate) fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    fn decide_more(&mut self) {
        let (plan, loaded, first) = (&self.plan, &*self.session.loaded(), self.next);
        let (block, time) = match self.workers.iter().any(|worker| worker.has_shared_checks) {
            true => (LONG_BLOCK * BLOCK, LONG_ROUND * ROUND_TIME),
            false => (BLOCK, ROUND_TIME),
        };
        if let [only] = &mut self.workers[..] {
            self.ready.extend(only.decide(plan, loaded, first..plan.count.min(first + block), Some(time)));
        } else {
            // Small blocks keep all the threads busy on a few hard cases.
            let size = (plan.count / (BLOCKS_PER_ROUND * self.workers.len())).clamp(1, block);
            let end = plan.count.min(first + size * BLOCKS_PER_ROUND * self.workers.len());
            let (claimed, started) = (AtomicUsize::new(first), Instant::now());
            let work = |worker: &mut Worker| {
                let mut blocks = Vec::new();
                while (blocks.is_empty() || started.elapsed() < time)
                    && let start = claimed.fetch_add(size, Relaxed)
                    && start < end
                {
                    blocks.push((start, worker.decide(plan, loaded, start..end.min(start + size), None)));
                }
                blocks
            };
            let (own, others) = self.workers.split_first_mut().expect("there is a worker");
            let mut blocks = std::thread::scope(|scope| {
                // The blocks of a thread that cannot be started fall to the others.
                let spawn = |worker| {
                    std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || work(worker))
                };
                let threads: Vec<_> = others.iter_mut().flat_map(spawn).collect();
                let mut blocks = work(own);
                for thread in threads {
                    blocks.extend(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
                }
                blocks
            });
            blocks.sort_unstable_by_key(|block| block.0);
            for (start, cases) in blocks {
                // A block that a cancellation has cut short leaves a gap.
                if start == first + self.ready.len() {
                    self.ready.extend(cases);
                }
            }
        }
        self.next += self.ready.len();
    }
}

impl Iterator for Cases {
    type Item = Result<Case, Unknown>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.ready.is_empty() && self.next < self.plan.count {
            match self.plan.cancellation() {
                Some(cancelled) => (self.next, self.plan.unlisted) = (self.plan.count, Some(cancelled)),
                None => self.decide_more(),
            }
        }
        let Some(mut case) = self.ready.pop_front() else { return self.plan.unlisted.take().map(Err) };
        if let Some(note) = case.note.take().filter(|_| !std::mem::replace(&mut self.has_noted, true)) {
            self.session.loaded().warnings.push(*note);
            self.session.collect_warnings();
        }
        Some(Ok(case))
    }
}

impl Drop for Cases {
    fn drop(&mut self) {
        self.session.loaded().pool = self.workers.swap_remove(0).into_pool();
    }
}

impl fmt::Debug for Cases {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Cases").field("total", &self.total()).finish_non_exhaustive()
    }
}
