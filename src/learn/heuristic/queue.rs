//! The variable-move-to-front order (Biere and Fröhlich, "Evaluating CDCL variable scoring schemes"): the
//! variables that have taken part in a conflict, the latest last.

use index_vec::IndexVec;

use crate::learn::literal::{Lit, Var};

#[derive(Clone, Default)]
pub struct Queue {
    /// A variable that moves leaves the constant behind, which is always assigned.
    order: Vec<Var>,
    /// One more than each variable's place, and 0 if it has none.
    ranks: IndexVec<Var, u32>,
    gaps: usize,
    /// No variable from this place on can be decided.
    cursor: u32,
}

impl Queue {
    pub fn new_var(&mut self) {
        self.ranks.push(0);
    }

    pub fn rank(&self, var: Var) -> u32 {
        self.ranks[var]
    }

    /// Moves assigned variables to the end, and keeps their order among themselves.
    pub fn bump(&mut self, vars: &mut [Var]) {
        vars.sort_unstable_by_key(|&var| self.ranks[var]);
        for &mut var in vars {
            self.order.push(var);
            let old = std::mem::replace(&mut self.ranks[var], self.order.len() as u32);
            if let Some(place) = old.checked_sub(1) {
                self.order[place as usize] = Lit::TRUE.var();
                self.gaps += 1;
            }
        }
        if 2 * self.gaps > self.order.len() {
            self.order.retain(|&var| var != Lit::TRUE.var());
            self.order.iter().zip(1..).for_each(|(&var, rank)| self.ranks[var] = rank);
            (self.gaps, self.cursor) = (0, self.order.len() as u32);
        }
    }

    /// The variable may be decided again.
    #[inline]
    pub fn release(&mut self, var: Var) {
        self.cursor = self.cursor.max(self.ranks[var]);
    }

    pub fn best(&mut self, is_open: impl Fn(Var) -> bool) -> Option<Var> {
        let place = self.order[..self.cursor as usize].iter().rposition(|&var| is_open(var));
        self.cursor = place.map_or(0, |place| place as u32 + 1);
        place.map(|place| self.order[place])
    }
}
