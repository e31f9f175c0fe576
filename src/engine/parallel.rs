//! The one place where the engines start threads. With a single thread nothing is spawned.
//!
//! [`map`] runs a function on each of some items at once. [`Workers`] run one search together, and hand its
//! models to the calling thread. Such a search is split into *parts*, which it meets in the same order on
//! every thread and in every process. A shard owns every Nth part, and each of those goes to the first
//! worker that is free for it.

use std::fmt;
use std::num::{NonZeroU32, NonZeroUsize};
use std::ops::ControlFlow;
use std::str::FromStr;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc;

use easy_parallel::Parallel;

use super::End;
use crate::limits::{Limits, Stop};

/// The steps between two checks of the limits.
const CHECK_INTERVAL: u64 = 1 << 16;

/// The models that may wait for the receiver.
const BACKLOG: usize = 256;

/// Runs `work` on each item, each on a thread of its own, and returns the results in order. The calling thread
/// takes the last item.
pub fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    Parallel::new().each(items, &work).run()
}

/// One of several disjoint parts of a search, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    number: NonZeroU32,
    count: NonZeroU32,
}

impl Shard {
    pub const WHOLE: Self = Self { number: NonZeroU32::MIN, count: NonZeroU32::MIN };

    pub fn count(self) -> u64 {
        self.count.get().into()
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(number, count): (&str, &str)| {
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse).filter(|shard| shard.number <= shard.count);
        shard.ok_or("expected I/N with I from 1 to N, such as 1/4")
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}

/// Why a worker leaves its search unfinished.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Stopped(Stop),
    GaveUp,
    /// The receiver has enough, or another thread has reached a limit.
    Cancelled,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

pub type Receiver<'a> = &'a mut dyn FnMut(&[bool]) -> ControlFlow<()>;

/// What the threads did, added up.
#[derive(Debug, Default)]
pub struct Tally {
    pub models: u64,
    pub counters: Vec<(&'static str, u64)>,
}

impl Tally {
    pub fn record(&mut self, name: &'static str, count: u64) {
        match self.counters.iter_mut().find(|counter| counter.0 == name) {
            Some(counter) => counter.1 += count,
            None => self.counters.push((name, count)),
        }
    }

    pub fn absorb(&mut self, other: Self) {
        self.models += other.models;
        other.counters.into_iter().for_each(|(name, count)| self.record(name, count));
    }
}

pub struct Workers<'a> {
    limits: &'a Limits,
    threads: usize,
    shard: Shard,
    is_over: AtomicBool,
    /// Counts the shard's parts that have been given out.
    tickets: AtomicU64,
}

/// One thread's share of a search.
pub struct Worker<'a, 'r> {
    workers: &'a Workers<'a>,
    pub number: usize,
    pub tally: Tally,
    receiver: Option<Receiver<'r>>,
    parts: u64,
    ticket: Option<u64>,
    next_check: u64,
}

impl<'a> Workers<'a> {
    pub fn new(threads: NonZeroUsize, shard: Shard, limits: &'a Limits) -> Self {
        Self { limits, threads: threads.get(), shard, is_over: false.into(), tickets: 0.into() }
    }

    /// With no receiver, models are only counted. The end is `Exhausted` if every thread finished.
    pub fn run(
        self,
        search: impl Fn(&mut Worker) -> Result<(), Halt> + Sync,
        mut receiver: Option<Receiver>,
    ) -> (End, Tally) {
        let work = |number, receiver: Option<Receiver>| {
            let tally = Tally::default();
            let mut worker =
                Worker { workers: &self, number, tally, receiver, parts: 0, ticket: None, next_check: 0 };
            let halt = search(&mut worker).err();
            self.is_over.fetch_or(matches!(halt, Some(Halt::Stopped(_))), Relaxed);
            (halt, worker.tally)
        };
        let mut enough = false;
        let results = if self.threads == 1 {
            vec![work(0, receiver)]
        } else {
            let ((sender, models), is_wanted) =
                (mpsc::sync_channel::<Vec<bool>>(BACKLOG), receiver.is_some());
            let work_and_send = |(number, sender): (usize, mpsc::SyncSender<Vec<bool>>)| {
                let mut send = |truth: &[bool]| match sender.send(truth.to_vec()) {
                    Ok(()) => ControlFlow::Continue(()),
                    Err(_) => ControlFlow::Break(()),
                };
                work(number, is_wanted.then_some(&mut send))
            };
            // The loop ends when every worker has dropped its sender. Leaving it early drops the channel's
            // other end, which releases the workers that wait to send.
            let receive = || {
                if let Some(receiver) = &mut receiver {
                    enough = models.into_iter().any(|truth| receiver(&truth).is_break());
                    self.is_over.fetch_or(enough, Relaxed);
                }
            };
            let senders = vec![sender; self.threads].into_iter().enumerate();
            Parallel::new().each(senders, &work_and_send).finish(receive).0
        };
        let (mut end, mut total) = (if enough { End::Enough } else { End::Exhausted }, Tally::default());
        for (halt, tally) in results {
            total.absorb(tally);
            match halt {
                Some(Halt::Stopped(stop)) if !enough => end = End::Stopped(stop),
                Some(Halt::GaveUp) if end == End::Exhausted => end = End::GaveUp,
                Some(Halt::Cancelled) if end == End::Exhausted => end = End::Enough,
                _ => {}
            }
        }
        (end, total)
    }
}

impl Worker<'_, '_> {
    pub fn shard(&self) -> Shard {
        self.workers.shard
    }

    /// Whether the next part is this worker's. Every worker has to ask about every part.
    pub fn claim(&mut self) -> bool {
        let Shard { number, count } = self.workers.shard;
        let (round, owner) = (self.parts / u64::from(count.get()), self.parts % u64::from(count.get()));
        self.parts += 1;
        if owner + 1 != u64::from(number.get()) {
            return false;
        }
        self.ticket.get_or_insert_with(|| self.workers.tickets.fetch_add(1, Relaxed));
        self.ticket.take_if(|ticket| *ticket == round).is_some()
    }

    /// Checks the limits, and whether the search has been cancelled, if `work` has grown enough since the last
    /// check. It is the number of steps that this worker has taken.
    #[inline]
    pub fn check_limits(&mut self, work: u64) -> Result<(), Halt> {
        if work < self.next_check {
            return Ok(());
        }
        self.next_check = work + CHECK_INTERVAL;
        self.check_now()
    }

    pub fn check_now(&self) -> Result<(), Halt> {
        self.workers.limits.check().map_err(Halt::Stopped)?;
        if self.workers.is_over.load(Relaxed) { Err(Halt::Cancelled) } else { Ok(()) }
    }

    /// Counts a model, and passes it to the receiver if there is one.
    pub fn found(&mut self, truth: &[bool]) -> Result<(), Halt> {
        self.tally.models += 1;
        let Some(receiver) = &mut self.receiver else { return Ok(()) };
        // The receiver's work, which grows with the model, brings the next look at the limits closer.
        self.next_check = self.next_check.saturating_sub(truth.len() as u64);
        if receiver(truth).is_break() { Err(Halt::Cancelled) } else { Ok(()) }
    }
}
