//! When to restart: after runs of conflicts whose lengths follow Luby's sequence.

const UNIT: u64 = 100;

#[derive(Clone)]
pub struct Restarts {
    conflicts: u64,
    /// Knuth's reluctant doubling: the second number runs through the sequence.
    luby: (u64, u64),
}

impl Default for Restarts {
    fn default() -> Self {
        Self { conflicts: 0, luby: (1, 1) }
    }
}

impl Restarts {
    pub fn note_conflict(&mut self) {
        self.conflicts += 1;
    }

    /// Whether to restart now; if so, the next run begins.
    pub fn is_due(&mut self) -> bool {
        let (round, length) = self.luby;
        if self.conflicts < UNIT * length {
            return false;
        }
        self.conflicts = 0;
        self.luby = if round & round.wrapping_neg() == length { (round + 1, 1) } else { (round, 2 * length) };
        true
    }
}
