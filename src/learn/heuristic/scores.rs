//! VSIDS scores in a binary heap. A variable that has never been raised has the score 0.
//!
//! Every variable that can be decided is in the heap. The others leave it only on reaching the top.

use index_vec::IndexVec;

use crate::learn::literal::Var;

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
}

impl Entry {
    /// Orders by level, and then by the leading bits of the score.
    fn key(&self) -> u64 {
        u64::from(self.level.cast_unsigned() ^ 1 << 15) << 48 | self.score.to_bits() >> 15
    }
}

#[derive(Clone)]
pub struct Scores {
    entries: IndexVec<Var, Entry>,
    /// Keys are stored here so that sifting reads one array.
    heap: Vec<(u64, Var)>,
    /// The variables that have left the heap, each with a level that it was assigned by. The levels never fall.
    removed: Vec<(Var, u32)>,
    increment: f64,
    decay: f64,
}

impl Default for Scores {
    fn default() -> Self {
        Self {
            entries: IndexVec::new(),
            heap: Vec::new(),
            removed: Vec::new(),
            increment: 1.0,
            decay: FIRST_DECAY,
        }
    }
}

impl Scores {
    pub fn new_var(&mut self) {
        let var = self.entries.push(Entry { score: 0.0, place: ABSENT, level: 0, factor: 1 });
        self.insert(var);
    }

    pub fn is_raised(&self, var: Var) -> bool {
        self.entries[var].score > 0.0
    }

    pub fn key(&self, var: Var) -> u64 {
        self.entries[var].key()
    }

    pub fn insert(&mut self, var: Var) {
        if self.entries[var].place == ABSENT {
            let item = (self.key(var), var);
            self.heap.push(item);
            self.sift_up(self.heap.len() - 1, item);
        }
    }

    /// Takes back the variables that a backtrack to `level` has freed.
    pub fn undo(&mut self, level: u32, is_open: impl Fn(Var) -> bool) {
        let first = self.removed.iter().rposition(|&(_, by)| by <= level).map_or(0, |last| last + 1);
        let mut kept = first;
        for place in first..self.removed.len() {
            let (var, _) = self.removed[place];
            if is_open(var) {
                self.insert(var);
            } else {
                self.removed[kept] = (var, level);
                kept += 1;
            }
        }
        self.removed.truncate(kept);
    }

    #[inline]
    fn update(&mut self, var: Var, change: impl FnOnce(&mut Entry)) {
        let entry = &mut self.entries[var];
        let before = entry.key();
        change(entry);
        match (entry.place, entry.key()) {
            (ABSENT, _) => {}
            (place, key) if key >= before => self.sift_up(place as usize, (key, var)),
            (place, key) => self.sift_down(place as usize, (key, var)),
        }
    }

    /// Adds what so many conflicts would.
    pub fn raise(&mut self, var: Var, conflicts: f64) {
        let amount = conflicts * self.increment;
        self.update(var, |entry| entry.score = (entry.score + amount).max(0.0));
    }

    pub fn set_level(&mut self, var: Var, level: i16) {
        self.update(var, |entry| entry.level = level);
    }

    pub fn set_factor(&mut self, var: Var, factor: u16) {
        self.entries[var].factor = factor;
    }

    /// Raises the variables of a conflict, and lets all scores decay.
    pub fn bump(&mut self, vars: &[Var]) {
        let increment = self.increment;
        for &var in vars {
            self.update(var, |entry| entry.score += increment * f64::from(entry.factor));
        }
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

    /// The open variable that comes first, at this level of the search.
    pub fn best(&mut self, level: u32, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        loop {
            let &(_, var) = self.heap.first()?;
            if is_open(var) {
                return Some(var);
            }
            self.entries[var].place = ABSENT;
            self.removed.push((var, level));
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
