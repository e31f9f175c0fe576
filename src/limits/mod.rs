//! The limits of a run: its deadline, its memory ceiling and its cancellation. Nothing is interrupted from
//! outside; each engine calls [`Limits::check`] every few thousand steps.

mod cancel;
pub mod machine;
mod memory;

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use web_time::Instant;

pub use cancel::CancelHandle;
use memory::{Growth, Usage};

/// The checks that cost a system call or run the host's code are made at most this often.
const POLL_INTERVAL_MS: u64 = 3;

/// The limit that ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Stop {
    #[error("time limit of {} s reached", .0.as_secs_f64())]
    Time(Duration),
    #[error("memory limit of {} MiB reached", .0 >> 20)]
    Memory(u64),
    #[error("memory limit reached: `ulimit -v` allows {} MiB of address space", .0 >> 20)]
    AddressSpace(u64),
    #[error("interrupted")]
    Interrupted,
}

impl Stop {
    pub fn is_memory(self) -> bool {
        matches!(self, Self::Memory(_) | Self::AddressSpace(_))
    }
}

/// The limits of one run. The clock starts when they are made; clones share all state.
#[derive(Clone, Debug)]
pub struct Limits(Arc<State>);

#[derive(Debug)]
struct State {
    started: Instant,
    time: Option<Duration>,
    /// In bytes; `None` for the default.
    memory: Option<u64>,
    /// `None` if the memory of the whole process counts.
    growth: Option<Mutex<Growth>>,
    cancel: Option<CancelHandle>,
    /// In milliseconds on the run's clock.
    polled_at: AtomicU64,
    /// The microseconds of finished waits, which do not count, and whether a wait is in progress.
    excluded: AtomicU64,
    is_waiting: AtomicBool,
    /// Whether a check has failed, so that the run knows that it has to stop.
    is_noticed: AtomicBool,
    /// The source offset of the rule to name if the run is ended from outside; 0 for none.
    rule: AtomicU32,
}

impl Default for Limits {
    fn default() -> Self {
        Self::embedded(None, None, None)
    }
}

impl Limits {
    /// For a run that has the process to itself: all of the process's memory counts.
    pub fn new(time: Option<Duration>, memory: Option<u64>, interrupt: Arc<AtomicBool>) -> Self {
        Self::start(time, memory, None, Some(CancelHandle::from_flag(interrupt)))
    }

    /// For a run inside another program: only the memory that is gained while it runs counts.
    pub fn embedded(time: Option<Duration>, memory: Option<u64>, cancel: Option<CancelHandle>) -> Self {
        Self::start(time, memory, Some(Mutex::default()), cancel)
    }

    fn start(
        time: Option<Duration>,
        memory: Option<u64>,
        growth: Option<Mutex<Growth>>,
        cancel: Option<CancelHandle>,
    ) -> Self {
        Self(Arc::new(State {
            started: Instant::now(),
            time,
            memory,
            growth,
            cancel,
            polled_at: AtomicU64::new(0),
            excluded: AtomicU64::new(0),
            is_waiting: AtomicBool::new(false),
            is_noticed: AtomicBool::new(false),
            rule: AtomicU32::new(0),
        }))
    }

    pub fn is_same_run(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn has_deadline(&self) -> bool {
        self.0.time.is_some()
    }

    pub fn elapsed(&self) -> Duration {
        self.0.started.elapsed().saturating_sub(Duration::from_micros(self.0.excluded.load(Relaxed)))
    }

    /// Stops the clock during a wait, such as one for the user.
    pub fn excluding<T>(&self, wait: impl FnOnce() -> T) -> T {
        let since = Instant::now();
        self.0.is_waiting.store(true, Relaxed);
        let result = wait();
        self.0.excluded.fetch_add(since.elapsed().as_micros() as u64, Relaxed);
        self.0.is_waiting.store(false, Relaxed);
        result
    }

    /// Marks that control passes to the host. Memory that is gained until [`Self::resume`] is the host's.
    pub fn suspend(&self) {
        if let Some(mut growth) = self.growth() {
            growth.suspend(self.0.started.elapsed(), memory::resident);
        }
    }

    pub fn resume(&self) {
        if let Some(mut growth) = self.growth() {
            growth.resume(self.0.started.elapsed(), memory::resident);
        }
    }

    fn growth(&self) -> Option<MutexGuard<'_, Growth>> {
        self.0.growth.as_ref().map(|growth| growth.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Records where the rule starts that is being grounded, for a message from another thread.
    #[inline]
    pub fn set_rule(&self, offset: u32) {
        self.0.rule.store(offset, Relaxed);
    }

    pub fn rule(&self) -> Option<u32> {
        Some(self.0.rule.load(Relaxed)).filter(|&offset| offset > 0)
    }

    /// Costs a clock reading: call it every few thousand steps.
    pub fn check(&self) -> Result<(), Stop> {
        self.test().inspect_err(|_| self.0.is_noticed.store(true, Relaxed))
    }

    /// The limit to blame for an allocation that was refused.
    pub fn out_of_memory(&self) -> Stop {
        let limit = || Stop::Memory(self.0.memory.unwrap_or_else(memory::default_limit));
        machine::address_space().map_or_else(limit, Stop::AddressSpace)
    }

    /// A limit that has been reached, although no check of the run has failed yet. `None` during a wait.
    pub fn unnoticed(&self) -> Option<Stop> {
        if self.0.is_waiting.load(Relaxed) || self.0.is_noticed.load(Relaxed) {
            None
        } else {
            self.test().err()
        }
    }

    fn test(&self) -> Result<(), Stop> {
        let cancel = self.0.cancel.as_ref();
        if cancel.is_some_and(CancelHandle::is_cancelled) {
            return Err(Stop::Interrupted);
        }
        let elapsed = self.elapsed();
        if let Some(time) = self.0.time.filter(|&time| elapsed >= time) {
            return Err(Stop::Time(time));
        }
        let now = elapsed.as_millis() as u64;
        if now >= self.0.polled_at.load(Relaxed) + POLL_INTERVAL_MS {
            if cancel.is_some_and(CancelHandle::poll) {
                return Err(Stop::Interrupted);
            }
            self.test_memory()?;
            self.0.polled_at.store(now, Relaxed);
        }
        Ok(())
    }

    /// Runs the condition of the cancel handle, for a thread that waits while another does the work.
    pub fn poll_cancellation(&self) {
        self.0.cancel.as_ref().map(CancelHandle::poll);
    }

    fn test_memory(&self) -> Result<(), Stop> {
        let Some(Usage { resident, reserved }) = memory::usage() else { return Ok(()) };
        let held = self.growth().map_or(resident, |mut growth| growth.update(resident));
        match machine::address_space() {
            _ if let Some(limit) = memory::exceeded(held, self.0.memory) => Err(Stop::Memory(limit)),
            // A refused allocation ends the process, so there must be room for what is in use to double.
            Some(space) if reserved + held > space => Err(Stop::AddressSpace(space)),
            _ => Ok(()),
        }
    }
}
