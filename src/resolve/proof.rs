//! The determined literals behind a tabled answer or a rule instance, kept until a model is shown.

use std::num::NonZeroU32;

use crate::term::{Cell, Freezer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProofId(NonZeroU32);

impl ProofId {
    /// How a record refers to the proof: as an integer, where a literal is a compound.
    pub fn cell(self) -> Cell {
        Cell::count(self.0.get() as usize)
    }

    pub fn of(entry: Cell) -> Option<Self> {
        NonZeroU32::new(entry.as_small()? as u32).map(Self)
    }
}

/// Each proof is its entries, followed by their number.
#[derive(Default)]
pub struct Proofs(Vec<Cell>);

impl Proofs {
    /// Keeps the entries of a record whose variables are among the first `shared` of the freezer. The
    /// others hold only under constraints that no answer will show.
    pub fn add(&mut self, freezer: &mut Freezer, record: &[Cell], shared: usize) -> Option<ProofId> {
        let start = self.0.len();
        for &entry in record {
            let entry = freezer.freeze(entry);
            self.0.extend(freezer.pool.has_parameters_below(entry, shared).then_some(entry));
        }
        let count = self.0.len() - start;
        self.0.extend((count > 0).then_some(Cell::count(count)));
        NonZeroU32::new(self.0.len() as u32 - u32::from(count > 0)).filter(|_| count > 0).map(ProofId)
    }

    pub fn entries(&self, id: ProofId) -> &[Cell] {
        let end = id.0.get() as usize;
        &self.0[end - self.0[end].as_count()..end]
    }
}
