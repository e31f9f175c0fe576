//! The models of a part that are known, and the changes that they have yet to be carried through.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::implications::affects;
use super::tasks::Update;
use crate::ground::propositional::Atom;
use crate::ground::statement::Statement;

/// After more changes than this to one part, its old models are forgotten.
pub const MOST_CHANGES: usize = 512;

const WORD: usize = u64::BITS as usize;

/// A set of places in a part's list of atoms. Its last word is not zero, so equal sets have equal words.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Bits(SmallVec<[u64; 2]>);

impl Bits {
    pub fn get(&self, place: usize) -> bool {
        self.word(place / WORD) >> (place % WORD) & 1 == 1
    }

    fn word(&self, number: usize) -> u64 {
        self.0.get(number).copied().unwrap_or(0)
    }

    /// A copy with other values at some places.
    pub fn with(&self, values: impl Iterator<Item = (usize, bool)>) -> Self {
        let mut words = SmallVec::from_slice(&self.0);
        for (place, value) in values {
            let (number, bit) = (place / WORD, place % WORD);
            if number >= words.len() {
                words.resize(number + 1, 0);
            }
            words[number] = words[number] & !(1 << bit) | u64::from(value) << bit;
        }
        while words.last() == Some(&0) {
            words.pop();
        }
        Self(words)
    }

    /// Becomes equal to another set, and reports each place that this changes.
    pub fn follow(&mut self, other: &Self, mut changed: impl FnMut(usize)) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        for (number, word) in self.0.iter_mut().enumerate() {
            let new = other.word(number);
            let mut difference = std::mem::replace(word, new) ^ new;
            while difference != 0 {
                changed(number * WORD + difference.trailing_zeros() as usize);
                difference &= difference - 1;
            }
        }
        self.0.truncate(other.0.len());
    }
}

impl FromIterator<bool> for Bits {
    fn from_iter<I: IntoIterator<Item = bool>>(values: I) -> Self {
        Self::default().with(values.into_iter().enumerate().filter(|pair| pair.1))
    }
}

/// Distinct models, in the order of their arrival.
#[derive(Default)]
pub struct ModelSet {
    pub list: Vec<Bits>,
    /// The hash and the position of each.
    table: HashTable<(u64, usize)>,
}

impl ModelSet {
    pub fn contains(&self, model: &Bits) -> bool {
        self.has(FxBuildHasher.hash_one(model), model)
    }

    fn has(&self, hash: u64, model: &Bits) -> bool {
        self.table.find(hash, |entry| entry.0 == hash && self.list[entry.1] == *model).is_some()
    }

    /// Whether it is new.
    pub fn insert(&mut self, model: Bits) -> bool {
        let hash = FxBuildHasher.hash_one(&model);
        let is_new = !self.has(hash, &model);
        if is_new {
            self.table.insert_unique(hash, (hash, self.list.len()), |entry| entry.0);
            self.list.push(model);
        }
        is_new
    }
}

pub struct Change {
    pub statement: Statement,
    pub added: bool,
}

impl Change {
    pub fn affects(&self, old: impl Fn(Atom) -> bool + Copy) -> bool {
        affects(&self.statement, self.added, old)
    }
}

#[derive(Default)]
pub struct Known {
    /// Stable models of the part as it was before the changes.
    pub old: Vec<Bits>,
    /// It had no others.
    pub complete: bool,
    pub changes: Vec<Change>,
    /// The models of the part as it is, once they have been asked for.
    pub update: Option<Update>,
}

impl Known {
    /// The one model of the empty program, to which these statements have been added.
    pub fn from_nothing<'a>(statements: impl Iterator<Item = &'a Statement>) -> Self {
        let changes =
            statements.map(|statement| Change { statement: statement.clone(), added: true }).collect();
        Self { old: vec![Bits::default()], complete: true, changes, update: None }
    }

    /// Ends the update. Its models become the old ones, unless it was paused before it knew as much.
    fn close(&mut self) {
        let Some(update) = self.update.take() else { return };
        if update.is_complete() || !self.complete && update.found.list.len() >= self.old.len() {
            (self.complete, self.old) = (update.is_complete(), update.found.list);
            self.changes.clear();
        }
    }

    pub fn note(&mut self, statement: &Statement, added: bool) {
        self.close();
        match self.changes.iter().rposition(|change| change.added != added && change.statement == *statement)
        {
            Some(inverse) => _ = self.changes.remove(inverse),
            None => self.changes.push(Change { statement: statement.clone(), added }),
        }
    }

    /// Takes in another part, whose atoms come at `places`. It keeps as much of the product as there is room for.
    pub fn merge(&mut self, mut other: Self, places: std::ops::Range<usize>, room: usize) {
        self.close();
        other.close();
        let pairs = other.old.iter().flat_map(|theirs| self.old.iter().map(move |ours| (ours, theirs)));
        let product =
            pairs.map(|(ours, theirs)| ours.with(places.clone().zip((0..).map(|place| theirs.get(place)))));
        self.complete &= other.complete && self.old.len() * other.old.len() <= room;
        self.old = product.take(room).collect();
        self.changes.append(&mut other.changes);
    }
}
