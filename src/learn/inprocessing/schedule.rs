//! When to simplify. Each technique gets a share of the propagations that the search has made, so that an easy
//! problem pays nothing.

use crate::learn::Stats;

/// The conflicts between rounds of probing, a step more for each round, and its share of the propagations.
const PROBING_INTERVAL: u64 = 1000;
const PROBING_STEP: u64 = 100;
const PROBING_PERCENT: u64 = 12;
/// The clauses are first simplified after this many propagations for each of their literals, of which they count as
/// having the least size. Each interval is longer by the factor.
const FIRST_INTERVAL: u64 = 3;
const INTERVAL_FACTOR: u64 = 5;
const LEAST_SIZE: u64 = 30_000;
const WORK_PER_PROPAGATION: u64 = 20;
/// The first simplification adds no clauses, and each later one may add a step more for each variable.
const GROWTH_STEP: usize = 3;
const MOST_GROWTH: usize = 12;

#[derive(Clone, Default)]
pub struct Schedule {
    /// The propagations and the conflicts at the end of the last round of probing.
    probed: (u64, u64),
    probings: u64,
    /// The propagations at the last simplification of the clauses.
    simplified: u64,
    simplifications: u32,
}

/// What a simplification of the clauses may do.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub work: u64,
    /// The clauses that eliminating a variable may add.
    pub growth: usize,
}

impl Schedule {
    /// The propagations that probing may make, if it is due.
    pub fn probing(&self, stats: &Stats) -> Option<u64> {
        let is_due = stats.conflicts >= self.probed.1 + PROBING_INTERVAL + PROBING_STEP * self.probings;
        is_due.then(|| (stats.propagations - self.probed.0) * PROBING_PERCENT / 100)
    }

    pub fn note_probed(&mut self, stats: &Stats) {
        self.probed = (stats.propagations, stats.conflicts);
        self.probings += 1;
    }

    /// What a simplification may do, if one is due. `size` is the number of literals in the clauses.
    pub fn simplification(&self, stats: &Stats, size: usize) -> Option<Allowance> {
        let interval = FIRST_INTERVAL.saturating_mul(INTERVAL_FACTOR.saturating_pow(self.simplifications));
        let since = stats.propagations - self.simplified;
        (since >= interval.saturating_mul(LEAST_SIZE.max(size as u64))).then(|| Allowance {
            work: WORK_PER_PROPAGATION * since,
            growth: MOST_GROWTH.min(GROWTH_STEP * self.simplifications as usize),
        })
    }

    pub fn note_simplified(&mut self, stats: &Stats) {
        self.simplified = stats.propagations;
        self.simplifications += 1;
    }
}
