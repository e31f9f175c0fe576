//! Measures the memory of the process, and the part of it that one run has gained.
//!
//! A library cannot replace its host's allocator, so it cannot count allocations. It reads the size of the
//! process instead, and charges a run with the growth during the intervals in which the run has control.

use std::sync::LazyLock;
use std::time::Duration;

use super::machine;

/// Finding the default limit takes several files, so a run that holds fewer bytes than this does not ask.
const SMALL_RUN: u64 = 16 << 20;

/// A reading takes some ten microseconds, so an interval shorter than this gets none of its own.
const SHORT_INTERVAL: Duration = Duration::from_micros(250);

/// The size of the process, in bytes.
pub struct Usage {
    pub resident: u64,
    /// Its address space.
    pub reserved: u64,
}

#[cfg(not(target_arch = "wasm32"))]
pub fn usage() -> Option<Usage> {
    let used = memory_stats::memory_stats()?;
    Some(Usage { resident: used.physical_mem as u64, reserved: used.virtual_mem as u64 })
}

#[cfg(target_arch = "wasm32")]
pub fn usage() -> Option<Usage> {
    const PAGE: u64 = 64 << 10;
    let bytes = std::arch::wasm32::memory_size(0) as u64 * PAGE;
    Some(Usage { resident: bytes, reserved: bytes })
}

pub fn resident() -> Option<u64> {
    usage().map(|usage| usage.resident)
}

/// 4 GiB, or half of a smaller machine's memory. With 32-bit addresses it is 1 GiB, so that a table can double.
pub fn default_limit() -> u64 {
    const MOST: u64 = if usize::BITS > 32 { 4 << 30 } else { 1 << 30 };
    static LIMIT: LazyLock<u64> = LazyLock::new(|| machine::memory().map_or(MOST, |all| MOST.min(all / 2)));
    *LIMIT
}

/// The limit, if so many bytes are beyond it. `None` stands for the default limit.
pub fn exceeded(held: u64, limit: Option<u64>) -> Option<u64> {
    limit.or_else(|| (held >= SMALL_RUN).then(default_limit)).filter(|&limit| held > limit)
}

/// What the process has gained while one run had control. The first reading only sets the baseline, so a run
/// that ends within milliseconds makes no system call.
#[derive(Debug, Default)]
pub struct Growth {
    held: u64,
    /// The resident size at the latest reading.
    baseline: Option<u64>,
    /// When control last passed between the run and its host.
    switched_at: Duration,
    is_suspended: bool,
    /// The host's last interval was long, so its next probably is too.
    is_host_slow: bool,
}

impl Growth {
    /// Takes a reading, and returns the bytes that the run holds.
    pub fn update(&mut self, resident: u64) -> u64 {
        if !self.is_suspended
            && let Some(baseline) = self.baseline.replace(resident)
        {
            self.held = (self.held + resident).saturating_sub(baseline);
        }
        self.held
    }

    pub fn suspend(&mut self, now: Duration, read: impl FnOnce() -> Option<u64>) {
        if (self.is_host_slow || self.switch(now))
            && let Some(resident) = read()
        {
            self.update(resident);
        }
        (self.switched_at, self.is_suspended) = (now, true);
    }

    pub fn resume(&mut self, now: Duration, read: impl FnOnce() -> Option<u64>) {
        (self.is_host_slow, self.is_suspended) = (self.switch(now), false);
        if self.is_host_slow {
            self.baseline = read();
        }
    }

    /// Starts a new interval, and returns whether the last was long.
    fn switch(&mut self, now: Duration) -> bool {
        now.saturating_sub(std::mem::replace(&mut self.switched_at, now)) >= SHORT_INTERVAL
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_is_charged_with_its_own_growth_only() {
        let (mut growth, at) = (Growth::default(), Duration::from_micros);
        assert_eq!([growth.update(9000), growth.update(9010)], [0, 10]);
        growth.suspend(at(5000), || Some(9015));
        assert_eq!(growth.update(9500), 15);
        growth.resume(at(9000), || Some(20_000));
        // The step is short, but is measured because the host is slow.
        growth.suspend(at(9010), || Some(20_001));
        growth.resume(at(12_000), || Some(30_000));
        assert_eq!([growth.update(30_004), growth.update(100)], [20, 0]);
    }

    #[test]
    fn short_intervals_take_no_reading() {
        let (mut growth, at) = (Growth::default(), Duration::from_micros);
        growth.update(100);
        for step in 0..1000 {
            growth.suspend(at(20 * step + 10), || unreachable!());
            growth.resume(at(20 * step + 20), || unreachable!());
        }
        assert_eq!(growth.update(150), 50);
    }
}
