//! When to give up: the deadline, the memory ceiling and Ctrl-C.

pub mod machine;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

/// The memory that a run may use unless told otherwise: 4 GiB, or half of a smaller machine's.
fn default_memory() -> u64 {
    static MEMORY: LazyLock<u64> =
        LazyLock::new(|| machine::memory().map_or(u64::MAX, |all| all / 2).min(4 << 30));
    *MEMORY
}

/// Finding the default takes several files, so a process of fewer bytes than this does not ask.
const SMALL_PROCESS: u64 = 16 << 20;

/// Reading the process's size is a system call, so it is done no more often than this.
const MEMORY_INTERVAL_MS: u64 = 3;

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

/// The limits of one run. The clock starts when they are made; clones share it.
#[derive(Clone, Debug)]
pub struct Limits {
    started: Instant,
    time: Option<Duration>,
    /// None for the default.
    memory: Option<u64>,
    interrupt: Arc<AtomicBool>,
    memory_read_at: Arc<AtomicU64>,
    /// The microseconds that do not count.
    excluded: Arc<AtomicU64>,
    /// Whether a check has failed, so that the run knows.
    is_heeded: Arc<AtomicBool>,
}

impl Default for Limits {
    fn default() -> Self {
        Self::new(None, None, Arc::default())
    }
}

impl Limits {
    pub fn new(time: Option<Duration>, memory: Option<u64>, interrupt: Arc<AtomicBool>) -> Self {
        Self {
            started: Instant::now(),
            time,
            memory,
            interrupt,
            memory_read_at: Arc::default(),
            excluded: Arc::default(),
            is_heeded: Arc::default(),
        }
    }

    pub fn has_deadline(&self) -> bool {
        self.time.is_some()
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed().saturating_sub(Duration::from_micros(self.excluded.load(Relaxed)))
    }

    /// Stops the clock during a wait for the user.
    pub fn excluding<T>(&self, wait: impl FnOnce() -> T) -> T {
        let since = Instant::now();
        let result = wait();
        self.excluded.fetch_add(since.elapsed().as_micros() as u64, Relaxed);
        result
    }

    /// Costs a clock reading: call it every few thousand steps.
    pub fn check(&self) -> Result<(), Stop> {
        self.look().inspect_err(|_| self.is_heeded.store(true, Relaxed))
    }

    /// The limit to blame for an allocation that was refused.
    pub fn out_of_memory(&self) -> Stop {
        machine::address_space()
            .map_or(Stop::Memory(self.memory.unwrap_or_else(default_memory)), Stop::AddressSpace)
    }

    /// A limit that has been reached, and of which no check has yet told the run.
    pub fn unheeded(&self) -> Option<Stop> {
        self.look().err().filter(|_| !self.is_heeded.load(Relaxed))
    }

    fn look(&self) -> Result<(), Stop> {
        if self.interrupt.load(Relaxed) {
            return Err(Stop::Interrupted);
        }
        let elapsed = self.elapsed();
        if let Some(time) = self.time.filter(|&time| elapsed >= time) {
            return Err(Stop::Time(time));
        }
        let now = elapsed.as_millis() as u64;
        if now >= self.memory_read_at.load(Relaxed) + MEMORY_INTERVAL_MS {
            self.look_at_memory()?;
            self.memory_read_at.store(now, Relaxed);
        }
        Ok(())
    }

    fn look_at_memory(&self) -> Result<(), Stop> {
        let Some(used) = memory_stats::memory_stats() else { return Ok(()) };
        let (resident, reserved) = (used.physical_mem as u64, used.virtual_mem as u64);
        let limit =
            self.memory.unwrap_or_else(|| if resident < SMALL_PROCESS { u64::MAX } else { default_memory() });
        match machine::address_space() {
            _ if resident > limit => Err(Stop::Memory(limit)),
            // A refused allocation ends the process, so there must be room for what is in use to double.
            Some(space) if reserved + resident > space => Err(Stop::AddressSpace(space)),
            _ => Ok(()),
        }
    }
}
