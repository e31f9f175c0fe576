//! The determined literals behind a tabled answer or a rule instance, kept until a model is shown.

use std::num::NonZeroU32;

use smallvec::SmallVec;

use crate::term::{Cell, Freezer, Functor};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProofId(NonZeroU32);

/// In a record of rules: the proof of a tabled answer, and the instance of the answer that was used.
pub const LEMMA: Functor = Functor::tuple(2);

impl ProofId {
    /// How a record refers to the proof: as an integer, where a literal is a compound.
    pub fn cell(self) -> Cell {
        Cell::count(self.0.get() as usize)
    }

    pub fn of(entry: Cell) -> Option<Self> {
        NonZeroU32::new(entry.as_small()? as u32).map(Self)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entry<'a> {
    Literal(Functor, &'a [Cell]),
    Proof(ProofId),
}

/// Most proofs are never shown, so their literals are not interned. A literal is its arguments and
/// then its header. A proof ends with its length, and is read backwards from there.
#[derive(Default)]
pub struct Proofs(Vec<Cell>);

impl Proofs {
    /// Keeps the entries of a record whose variables are among the first `shared` of the freezer. The
    /// others hold only under constraints that no answer will show.
    pub fn add(&mut self, freezer: &mut Freezer, record: &[Cell], shared: usize) -> Option<ProofId> {
        let start = self.0.len();
        for &entry in record {
            let Some((functor, arguments)) = freezer.parts(entry) else {
                self.0.push(entry);
                continue;
            };
            let mut arguments = SmallVec::<[Cell; 8]>::from_slice(arguments);
            arguments.iter_mut().for_each(|argument| *argument = freezer.freeze(*argument));
            if arguments.iter().all(|&argument| freezer.pool.has_parameters_below(argument, shared)) {
                self.0.extend(arguments.into_iter().chain([functor.cell()]));
            }
        }
        let end = NonZeroU32::new(self.0.len() as u32).filter(|_| self.0.len() > start)?;
        self.0.push(Cell::count(self.0.len() - start));
        Some(ProofId(end))
    }

    /// Keeps a frozen case of a tabled answer and of its record of rules.
    pub fn add_lemma(&mut self, case: Cell) -> Option<ProofId> {
        self.0.push(case);
        NonZeroU32::new(self.0.len() as u32).map(ProofId)
    }

    pub fn lemma(&self, id: ProofId) -> Cell {
        self.0[id.0.get() as usize - 1]
    }

    /// In cells.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn truncate(&mut self, size: usize) {
        self.0.truncate(size);
        self.0.shrink_to(2 * size);
    }

    /// The entries, last first.
    pub fn entries(&self, id: ProofId) -> impl Iterator<Item = Entry<'_>> {
        let end = id.0.get() as usize;
        let mut rest = &self.0[end - self.0[end].as_count()..end];
        std::iter::from_fn(move || {
            let last = *rest.split_off_last()?;
            let Some(functor) = Functor::of_header(last) else { return ProofId::of(last).map(Entry::Proof) };
            Some(Entry::Literal(functor, rest.split_off(rest.len() - functor.arity()..)?))
        })
    }
}
