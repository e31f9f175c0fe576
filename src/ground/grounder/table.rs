//! The atoms of one predicate that may hold, with hash indexes built on demand.
//!
//! Rows are only appended, so a row's number tells its age, and an index lists rows oldest first.
//! An index knows a key by its hash alone: whoever reads a row from it checks the row.

use std::ops::Range;

use hashbrown::HashTable;
use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::ground::propositional::Atom;
use crate::program::{Expression, PredicateId};
use crate::syntax::Dialect;
use crate::term::{Cell, Functor, Pool, RowIndex, hash};

index_vec::define_index_type! {
    /// A program's predicates have the tables of the same number; the grounder's own follow.
    pub struct TableId = u32;
}

index_vec::define_index_type! {
    pub struct IndexId = u32;
}

impl From<PredicateId> for TableId {
    fn from(predicate: PredicateId) -> Self {
        Self::new(predicate.index())
    }
}

pub type Tables = IndexVec<TableId, Table>;

/// A set of tuples of one length, numbered in the order of their arrival.
#[derive(Default)]
pub struct Rows {
    arity: usize,
    cells: Vec<Cell>,
    numbers: HashTable<u32>,
}

impl Rows {
    pub fn with_arity(arity: usize) -> Self {
        Self { arity, ..Self::default() }
    }

    #[inline]
    pub fn count(&self) -> u32 {
        self.numbers.len() as u32
    }

    pub fn arity(&self) -> usize {
        self.arity
    }

    #[inline]
    pub fn get(&self, row: u32) -> &[Cell] {
        &self.cells[row as usize * self.arity..][..self.arity]
    }

    #[inline]
    pub fn find(&self, tuple: &[Cell]) -> Option<u32> {
        self.numbers.find(hash(tuple.iter().copied()), |&row| self.get(row) == tuple).copied()
    }

    /// The tuple's number, and whether it is new.
    #[inline]
    pub fn insert(&mut self, tuple: &[Cell]) -> (u32, bool) {
        if let Some(row) = self.find(tuple) {
            return (row, false);
        }
        let row = self.count();
        if self.numbers.len() == self.numbers.capacity() {
            self.reserve(row.max(2) as usize);
        }
        self.cells.extend_from_slice(tuple);
        self.number(row);
        (row, true)
    }

    /// Rehashes in the order of the rows, which reads memory in sequence, and frees the old table first.
    pub fn reserve(&mut self, more: usize) {
        let count = self.count();
        self.numbers = HashTable::new();
        self.numbers = HashTable::with_capacity(count as usize + more);
        (0..count).for_each(|row| self.number(row));
    }

    #[inline]
    fn number(&mut self, row: u32) {
        let code = |&row: &u32| hash(self.cells[row as usize * self.arity..][..self.arity].iter().copied());
        self.numbers.insert_unique(code(&row), row, code);
    }
}

/// A place in a row: a column, and from there the arguments to descend into.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    pub column: usize,
    pub descent: Vec<(Functor, usize)>,
}

/// What an index knows a row by: the terms at some places, and then the values of some arithmetic of the ASP
/// dialect, in which `Cell::parameter(n)` stands for column `n`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Key {
    pub paths: Vec<Path>,
    pub computed: Vec<Expression>,
}

struct KeyedIndex {
    key: Key,
    rows: RowIndex,
}

/// The hash of a row's key, unless the row lacks the shape of a path or leaves some arithmetic undefined.
#[inline]
fn hash_of_key(key: &Key, row: &[Cell], pool: &mut Pool) -> Option<u64> {
    let mut values = SmallVec::<[Cell; 2]>::new();
    for expression in &key.computed {
        let column = |leaf: Cell| leaf.as_parameter().map_or(leaf, |column| row[column as usize]);
        values.push(expression.value(pool, Dialect::Asp, column).ok()?);
    }
    let mut fits = true;
    let terms = key.paths.iter().map_while(|path| {
        let descend = |term, &(functor, at): &(Functor, usize)| Some(pool.matching(term, functor)?[at]);
        let term = path.descent.iter().try_fold(row[path.column], descend);
        fits = term.is_some();
        term
    });
    let code = hash(terms.chain(values.iter().copied()));
    fits.then_some(code)
}

/// The rows that a call reads in one round of semi-naive evaluation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Window {
    All,
    /// Those from before the last round.
    Old,
    /// Those that the last round found.
    New,
    /// The old and the new.
    Known,
}

#[derive(Default)]
pub struct Table {
    pub rows: Rows,
    /// Each row's atom. A fact has none, and facts at the end have no entry.
    atoms: Vec<Option<Atom>>,
    /// The atoms that were negated before any rule had derived them.
    awaited: Rows,
    awaited_atoms: Vec<Atom>,
    indexes: IndexVec<IndexId, KeyedIndex>,
    /// The rows that the last round found.
    pub new: Range<u32>,
    /// The table gains no row after this stage of the schedule.
    pub stage: u32,
    /// How many rows are from earlier steps, and how many have been offered to the output table.
    pub earlier: u32,
    pub listed: u32,
}

impl Table {
    pub fn with_arity(arity: usize) -> Self {
        Self { rows: Rows::with_arity(arity), awaited: Rows::with_arity(arity), ..Self::default() }
    }

    /// Starts a step, in which all the rows so far are old. An atom that was negated and never derived stays false, so
    /// its tuple gets another if it is derived now.
    pub fn begin_step(&mut self) {
        self.earlier = self.rows.count();
        self.new = self.earlier..self.earlier;
        self.awaited = Rows::with_arity(self.rows.arity);
        self.awaited_atoms.clear();
    }

    /// Between steps: makes facts of the rows whose atom is known to be true, and removes those where it is false.
    pub fn simplify(&mut self, known: impl Fn(Atom) -> Option<bool>) {
        let mut has_false = false;
        for atom in &mut self.atoms {
            match atom.and_then(&known) {
                Some(true) => *atom = None,
                Some(false) => has_false = true,
                None => {}
            }
        }
        if !has_false {
            return;
        }
        let old = std::mem::replace(self, Self::with_arity(self.rows.arity));
        self.rows.reserve(old.rows.count() as usize);
        for row in (0..old.rows.count()).filter(|&row| old.atom(row).and_then(&known).is_none()) {
            self.rows.insert(old.rows.get(row));
            old.atom(row).into_iter().for_each(|atom| self.name_last(atom));
            self.earlier += u32::from(row < old.earlier);
            self.listed += u32::from(row < old.listed);
        }
    }

    /// `None` for a fact.
    #[inline]
    pub fn atom(&self, row: u32) -> Option<Atom> {
        self.atoms.get(row as usize).copied().flatten()
    }

    pub fn has_only_facts(&self) -> bool {
        self.atoms.is_empty()
    }

    /// Gives the newest row its atom.
    pub fn name_last(&mut self, atom: Atom) {
        self.atoms.resize(self.rows.count() as usize - 1, None);
        self.atoms.push(Some(atom));
    }

    /// Gives any row an atom, or makes it a fact.
    pub fn rename(&mut self, row: u32, atom: Option<Atom>) {
        self.atoms.resize(self.atoms.len().max(row as usize + 1), None);
        self.atoms[row as usize] = atom;
    }

    /// Makes a row a fact, and returns the atom that it had.
    #[inline]
    pub fn make_fact(&mut self, row: u32) -> Option<Atom> {
        self.atoms.get_mut(row as usize)?.take()
    }

    /// The atom that a tuple will have if it is ever derived.
    pub fn await_atom(&mut self, tuple: &[Cell], fresh: impl FnOnce() -> Atom) -> Atom {
        let (row, new) = self.awaited.insert(tuple);
        if new {
            self.awaited_atoms.push(fresh());
        }
        self.awaited_atoms[row as usize]
    }

    #[inline]
    pub fn awaited_atom(&self, tuple: &[Cell]) -> Option<Atom> {
        if self.awaited_atoms.is_empty() {
            return None;
        }
        self.awaited.find(tuple).map(|row| self.awaited_atoms[row as usize])
    }

    /// Every tuple that has or once had an atom, with it. A tuple may come twice.
    pub fn named(&self) -> impl Iterator<Item = (&[Cell], Atom)> {
        let derived = (0..).zip(&self.atoms).filter_map(|(row, &atom)| Some((self.rows.get(row), atom?)));
        derived.chain((0..).zip(&self.awaited_atoms).map(|(row, &atom)| (self.awaited.get(row), atom)))
    }

    #[inline]
    pub fn window(&self, window: Window) -> Range<u32> {
        match window {
            Window::All => 0..self.rows.count(),
            Window::Old => 0..self.new.start,
            Window::New => self.new.clone(),
            Window::Known => 0..self.new.end,
        }
    }

    pub fn index(&mut self, key: Key) -> IndexId {
        let known = self.indexes.position(|index| index.key == key);
        known.unwrap_or_else(|| self.indexes.push(KeyedIndex { key, rows: RowIndex::default() }))
    }

    /// The first row whose key may have this hash, once the index has seen the rows before `end`.
    #[inline]
    pub fn first(&mut self, index: IndexId, code: u64, end: u32, pool: &mut Pool) -> u32 {
        let KeyedIndex { key, rows } = &mut self.indexes[index];
        rows.extend(end, |row| hash_of_key(key, self.rows.get(row), pool));
        rows.first(code)
    }

    #[inline]
    pub fn next(&self, index: IndexId, row: u32) -> u32 {
        self.indexes[index].rows.next(row)
    }
}
