//! The decision heuristic: VSIDS scores in a binary heap, and saved phases.
//!
//! Every unassigned variable is in the heap; assigned ones leave it only on reaching the top. A
//! variable that has never been raised has the score 0.

use index_vec::IndexVec;

use super::assignment::Assignment;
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
    phase: bool,
}

#[derive(Clone)]
pub struct Activity {
    entries: IndexVec<Var, Entry>,
    /// Scores are repeated here so that sifting reads one array.
    heap: Vec<(f64, Var)>,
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
        self.entries.push(Entry { score: 0.0, place: ABSENT, phase: false });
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
            let item = (entry.score, lit.var());
            self.heap.push(item);
            self.sift_up(self.heap.len() - 1, item);
        }
    }

    pub fn raise(&mut self, var: Var, amount: f64) {
        let entry = &mut self.entries[var];
        entry.score += amount;
        let Entry { score, place, .. } = *entry;
        if place != ABSENT {
            self.sift_up(place as usize, (score, var));
        }
    }

    pub fn bump(&mut self, var: Var) {
        self.raise(var, self.increment);
    }

    pub fn decay(&mut self) {
        self.decay = LAST_DECAY.min(self.decay + DECAY_STEP);
        self.increment /= self.decay;
        if self.increment > RESCALE_ABOVE {
            self.increment /= RESCALE_ABOVE;
            let scores = self.entries.iter_mut().map(|entry| &mut entry.score);
            for score in
                scores.chain(self.heap.iter_mut().map(|(score, _)| score)).filter(|score| **score > 0.0)
            {
                *score = (*score / RESCALE_ABOVE).max(f64::MIN_POSITIVE);
            }
        }
    }

    /// The unassigned variable of highest score, if that is above `threshold`.
    pub fn best(&mut self, assignment: &Assignment, threshold: f64) -> Option<Lit> {
        loop {
            let &(_, var) = self.heap.first().filter(|&&(score, _)| score > threshold)?;
            if assignment.value(var.positive()).is_none() {
                return Some(var.with_value(self.phase(var)));
            }
            self.entries[var].place = ABSENT;
            let last = self.heap.pop()?;
            if !self.heap.is_empty() {
                self.sift_down(last);
            }
        }
    }

    fn put(&mut self, place: usize, item: (f64, Var)) {
        self.heap[place] = item;
        self.entries[item.1].place = place as u32;
    }

    fn sift_up(&mut self, mut place: usize, item: (f64, Var)) {
        while place > 0 && self.heap[(place - 1) / 2].0 < item.0 {
            self.put(place, self.heap[(place - 1) / 2]);
            place = (place - 1) / 2;
        }
        self.put(place, item);
    }

    fn sift_down(&mut self, item: (f64, Var)) {
        let mut place = 0;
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
