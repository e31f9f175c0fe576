//! The decision heuristic: VSIDS scores in a binary heap, and saved phases.
//!
//! Every unassigned variable is in the heap; assigned ones leave it only on reaching the top. A
//! variable that has never been raised has the score 0.

use index_vec::IndexVec;

use super::assignment::Assignment;
use super::hints::Hint;
use super::literal::{Lit, Var};

/// A fast decay finds models early, and a slow one makes better refutations: the factor moves from the first
/// value to the last, by a step for each conflict.
const FIRST_DECAY: f64 = 0.92;
const LAST_DECAY: f64 = 0.985;
const DECAY_STEP: f64 = 5e-6;
const RESCALE_ABOVE: f64 = 1e100;
const ABSENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Entry {
    score: f64,
    place: u32,
    level: i16,
    factor: u16,
    phase: bool,
    forced_phase: Option<bool>,
}

impl Entry {
    /// Orders by level, and then by the leading bits of the score.
    fn key(&self) -> u64 {
        u64::from(self.level.cast_unsigned() ^ 1 << 15) << 48 | self.score.to_bits() >> 15
    }
}

#[derive(Clone)]
pub struct Activity {
    entries: IndexVec<Var, Entry>,
    /// Keys are stored here so that sifting reads one array.
    heap: Vec<(u64, Var)>,
    increment: f64,
    decay: f64,
}

impl Default for Activity {
    fn default() -> Self {
        Self { entries: IndexVec::new(), heap: Vec::new(), increment: 1.0, decay: FIRST_DECAY }
    }
}

impl Activity {
    pub fn new_var(&mut self, var: Var) {
        self.entries.push(Entry {
            score: 0.0,
            place: ABSENT,
            level: 0,
            factor: 1,
            phase: false,
            forced_phase: None,
        });
        self.release(var.negative());
    }

    pub fn phase(&self, var: Var) -> bool {
        self.entries[var].phase
    }

    pub fn set_phase(&mut self, lit: Lit) {
        self.entries[lit.var()].phase = lit.is_positive();
    }

    /// Takes back a literal that has been unassigned.
    #[inline]
    pub fn release(&mut self, lit: Lit) {
        let entry = &mut self.entries[lit.var()];
        entry.phase = lit.is_positive();
        if entry.place == ABSENT {
            let item = (entry.key(), lit.var());
            self.heap.push(item);
            self.sift_up(self.heap.len() - 1, item);
        }
    }

    pub fn raise(&mut self, var: Var, amount: f64) {
        let entry = &mut self.entries[var];
        entry.score += amount;
        let (key, place) = (entry.key(), entry.place);
        if place != ABSENT {
            self.sift_up(place as usize, (key, var));
        }
    }

    pub fn bump(&mut self, var: Var) {
        self.raise(var, self.increment * f64::from(self.entries[var].factor));
    }

    pub fn apply(&mut self, var: Var, hint: Hint) {
        let entry = &mut self.entries[var];
        let before = entry.key();
        match hint {
            Hint::Level(level) => entry.level = level.clamp(i16::MIN.into(), i16::MAX.into()) as i16,
            Hint::Phase(phase) => entry.forced_phase = phase,
            Hint::Factor(factor) => entry.factor = factor.clamp(0, u16::MAX.into()) as u16,
            Hint::Score(score) => entry.score = (entry.score + f64::from(score) * self.increment).max(0.0),
        }
        match (entry.place, entry.key()) {
            (ABSENT, _) => {}
            (place, key) if key > before => self.sift_up(place as usize, (key, var)),
            (place, key) => self.sift_down(place as usize, (key, var)),
        }
    }

    pub fn decay(&mut self) {
        self.decay = LAST_DECAY.min(self.decay + DECAY_STEP);
        self.increment /= self.decay;
        if self.increment > RESCALE_ABOVE {
            self.increment /= RESCALE_ABOVE;
            for entry in self.entries.iter_mut().filter(|entry| entry.score > 0.0) {
                entry.score = (entry.score / RESCALE_ABOVE).max(f64::MIN_POSITIVE);
            }
            self.heap.iter_mut().for_each(|(key, var)| *key = self.entries[*var].key());
        }
    }

    /// The unassigned variable of highest score, if that is above `threshold`.
    pub fn best(&mut self, assignment: &Assignment, threshold: f64) -> Option<Lit> {
        loop {
            let &(_, var) = self.heap.first().filter(|&&(_, var)| self.entries[var].score > threshold)?;
            if assignment.value(var.positive()).is_none() {
                return Some(var.with_value(self.entries[var].forced_phase.unwrap_or(self.phase(var))));
            }
            self.entries[var].place = ABSENT;
            let last = self.heap.pop()?;
            if !self.heap.is_empty() {
                self.sift_down(0, last);
            }
        }
    }

    fn put(&mut self, place: usize, item: (u64, Var)) {
        self.heap[place] = item;
        self.entries[item.1].place = place as u32;
    }

    fn sift_up(&mut self, mut place: usize, item: (u64, Var)) {
        while place > 0 && self.heap[(place - 1) / 2].0 < item.0 {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, item);
    }

    fn sift_down(&mut self, mut place: usize, item: (u64, Var)) {
        while let Some(left) = self.heap.get(2 * place + 1) {
            let right_is_better = self.heap.get(2 * place + 2).is_some_and(|right| right.0 > left.0);
            let child = 2 * place + 1 + usize::from(right_is_better);
            if self.heap[child].0 <= item.0 {
                break;
            }
            self.put(place, self.heap[child]);
            place = child;
        }
        self.put(place, item);
    }
}
