//! The value to give a decided variable (Biere and Fleury, "Chasing target phases").
//!
//! The *saved* phase is the variable's last value. The *target* is its value in the longest trail without a conflict
//! since the phases were last reset, and the *best* is the same over a longer time.

use index_vec::IndexVec;

use crate::learn::literal::{Lit, Var};

#[derive(Clone, Copy, Default)]
struct Phase {
    first: bool,
    target: Option<bool>,
    best: Option<bool>,
    forced: Option<bool>,
}

#[derive(Clone, Default)]
pub struct Phases {
    saved: IndexVec<Var, bool>,
    others: IndexVec<Var, Phase>,
    target_length: usize,
    best_length: usize,
    resets: u64,
}

impl Phases {
    pub fn new_var(&mut self) {
        self.saved.push(false);
        self.others.push(Phase::default());
    }

    pub fn saved(&self, var: Var) -> bool {
        self.saved[var]
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.saved[lit.var()] = lit.is_positive();
    }

    /// Makes this the next phase, and the one to which a reset returns.
    pub fn prefer(&mut self, lit: Lit) {
        self.save(lit);
        let phase = &mut self.others[lit.var()];
        (phase.first, phase.target) = (lit.is_positive(), None);
    }

    pub fn force(&mut self, var: Var, phase: Option<bool>) {
        self.others[var].forced = phase;
    }

    pub fn choose(&self, var: Var, use_target: bool) -> Lit {
        let Phase { forced, target, .. } = self.others[var];
        var.with_value(forced.or(target.filter(|_| use_target)).unwrap_or(self.saved[var]))
    }

    /// Takes note of a trail that has propagated without a conflict.
    pub fn note_consistent(&mut self, trail: &[Lit]) {
        if trail.len() > self.target_length {
            self.target_length = trail.len();
            let is_best = trail.len() > self.best_length;
            self.best_length = self.best_length.max(trail.len());
            for lit in trail {
                let phase = &mut self.others[lit.var()];
                phase.target = Some(lit.is_positive());
                if is_best {
                    phase.best = phase.target;
                }
            }
        }
    }

    pub fn forget_target(&mut self) {
        if std::mem::take(&mut self.target_length) > 0 {
            self.others.iter_mut().for_each(|phase| phase.target = None);
        }
    }

    /// Returns to the best phases and to the first ones in turn.
    pub fn reset(&mut self) {
        self.resets += 1;
        let to_best = self.resets % 2 == 1;
        for (saved, phase) in self.saved.iter_mut().zip(&self.others) {
            *saved = if to_best { phase.best.unwrap_or(*saved) } else { phase.first };
        }
        if to_best {
            self.best_length = 0;
        }
        self.forget_target();
    }
}
