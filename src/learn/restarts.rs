//! When to restart, to change mode, and to reset the phases.
//!
//! The search alternates between two modes (Oh, "Between SAT and UNSAT"). The focused mode restarts whenever the
//! latest clauses are worse than the average, which suits refutations. The stable mode restarts seldom, after runs
//! whose lengths follow Luby's sequence, and so has the time to complete a model.

/// The conflicts of the first turn of each mode, and between the first resets. Later ones take multiples of these.
const FOCUSED_UNIT: u64 = 1000;
const STABLE_UNIT: u64 = 1000;
const RESET_UNIT: u64 = 1000;
/// The focused mode restarts when the recent glue is this many times the overall one, but not sooner than the shortest run.
const MARGIN: f64 = 1.1;
const RECENT_WINDOW: f64 = 33.0;
const OVERALL_WINDOW: f64 = 1e4;
const SHORTEST_RUN: u64 = 20;
const LUBY_UNIT: u64 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Focused,
    Stable,
}

/// An exponential moving average, which is a plain one until its window has filled.
#[derive(Clone, Default)]
struct Average {
    value: f64,
    count: f64,
}

impl Average {
    fn add(&mut self, sample: f64, window: f64) {
        self.count = window.min(self.count + 1.0);
        self.value += (sample - self.value) / self.count;
    }
}

/// What a restart does besides.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Restart {
    Plain,
    NewMode,
    ResetPhases,
}

#[derive(Clone)]
pub struct Restarts {
    mode: Mode,
    conflicts: u64,
    last_restart: u64,
    /// The glue of the clauses of the focused mode.
    recent: Average,
    overall: Average,
    /// Knuth's reluctant doubling: the second number runs through Luby's sequence.
    luby: (u64, u64),
    switches: u64,
    next_switch: u64,
    resets: u64,
    next_reset: u64,
}

impl Default for Restarts {
    fn default() -> Self {
        Self {
            mode: Mode::Stable,
            conflicts: 0,
            last_restart: 0,
            recent: Average::default(),
            overall: Average::default(),
            luby: (1, 1),
            switches: 0,
            next_switch: STABLE_UNIT,
            resets: 0,
            next_reset: RESET_UNIT,
        }
    }
}

impl Restarts {
    pub fn mode(&self) -> Mode {
        self.mode
    }

    pub fn note_conflict(&mut self, glue: u8) {
        self.conflicts += 1;
        if self.mode == Mode::Focused {
            self.recent.add(glue.into(), RECENT_WINDOW);
            self.overall.add(glue.into(), OVERALL_WINDOW);
        }
    }

    /// Whether to restart now; if so, the next run begins. An enumeration stays in the stable mode once it is there.
    pub fn take_due(&mut self, is_enumerating: bool) -> Option<Restart> {
        let may_switch = !is_enumerating || self.mode == Mode::Focused;
        let restart = if may_switch && self.conflicts >= self.next_switch {
            self.switches += 1;
            self.mode = if self.mode == Mode::Focused { Mode::Stable } else { Mode::Focused };
            let unit = if self.mode == Mode::Stable { STABLE_UNIT } else { FOCUSED_UNIT };
            self.next_switch = self.conflicts + unit * (self.switches / 2 + 1);
            self.luby = (1, 1);
            Restart::NewMode
        } else if self.mode == Mode::Stable && self.conflicts >= self.next_reset {
            self.resets += 1;
            self.next_reset = self.conflicts + RESET_UNIT * self.resets;
            Restart::ResetPhases
        } else if self.run_is_over() {
            Restart::Plain
        } else {
            return None;
        };
        self.last_restart = self.conflicts;
        Some(restart)
    }

    fn run_is_over(&mut self) -> bool {
        let run = self.conflicts - self.last_restart;
        if self.mode == Mode::Focused {
            return run >= SHORTEST_RUN && self.recent.value > MARGIN * self.overall.value;
        }
        let (round, length) = self.luby;
        let is_over = run >= LUBY_UNIT * length;
        if is_over {
            self.luby =
                if round & round.wrapping_neg() == length { (round + 1, 1) } else { (round, 2 * length) };
        }
        is_over
    }
}
