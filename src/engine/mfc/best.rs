//! The first state of least cost that a chain has been in.
//!
//! The best state of a large program changes about as many times as it has atoms. Copying it whole each time
//! would be quadratic, so only the atoms that have flipped since the last copy are updated.

use index_vec::{IndexVec, index_vec};

use crate::ground::propositional::Atom;

pub struct Best {
    pub cost: usize,
    pub truth: Vec<bool>,
    /// The atoms that may differ in the chain's current state, each once.
    stale: Vec<Atom>,
    is_stale: IndexVec<Atom, bool>,
}

impl Best {
    pub fn new(cost: usize, truth: &[bool]) -> Self {
        Self { cost, truth: truth.to_vec(), stale: Vec::new(), is_stale: index_vec![false; truth.len()] }
    }

    /// Takes note of an accepted move, which has led to this cost and these atoms.
    #[inline]
    pub fn follow(&mut self, flipped: &[Atom], cost: usize, truth: &[bool]) {
        for &atom in flipped {
            if !std::mem::replace(&mut self.is_stale[atom], true) {
                self.stale.push(atom);
            }
        }
        if cost < self.cost {
            self.cost = cost;
            for index in self.stale.drain(..).map(Atom::index) {
                (self.truth[index], self.is_stale[index]) = (truth[index], false);
            }
        }
    }
}
