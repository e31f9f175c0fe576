//! Tables of ground facts, with a hash index for each pattern of bound arguments that calls use.

use super::{Code, ProcedureId, Target};
use crate::term::{self, Cell, RowIndex};

/// In a cursor: the table is scanned, with no index.
const NONE: u32 = u32::MAX;
/// A table this short is always scanned.
const SHORT_TABLE: usize = 8;
/// An index costs several scans, so it is built only for a pattern that has been used this often.
const SCANS_BEFORE_INDEX: u32 = 4;

pub struct Index {
    /// A bit for each column of the key.
    bound: u64,
    scans: u32,
    rows: RowIndex,
}

pub struct FactTable<'p> {
    rows: &'p [Cell],
    arity: usize,
    count: usize,
    pub(super) indexes: Vec<Index>,
}

/// A row that agrees with a call's frozen arguments, and the index that leads to the next.
#[derive(Clone, Copy)]
pub struct FactCursor {
    row: u32,
    index: u32,
}

#[inline]
fn hash(arguments: &[Cell], mut bound: u64) -> u64 {
    term::local_hash(std::iter::from_fn(|| {
        let column = (bound != 0).then(|| bound.trailing_zeros())?;
        bound &= bound - 1;
        Some(arguments[column as usize])
    }))
}

impl<'p> FactTable<'p> {
    pub fn new(rows: &'p [Cell], arity: usize, count: usize) -> Self {
        Self { rows, arity, count, indexes: Vec::new() }
    }

    /// Takes over the indexes of its first rows.
    pub(super) fn adopt(&mut self, indexes: Vec<Index>) {
        self.indexes = indexes;
    }

    #[inline]
    pub fn row(&self, cursor: FactCursor) -> &'p [Cell] {
        &self.rows[cursor.row as usize * self.arity..][..self.arity]
    }

    pub fn only_row(&self) -> Option<&'p [Cell]> {
        (self.count == 1).then_some(self.rows)
    }

    #[inline]
    pub fn first(&mut self, arguments: &[Cell]) -> Option<FactCursor> {
        let bound =
            arguments.iter().take(64).rev().fold(0, |mask, term| mask << 1 | u64::from(term.is_frozen()));
        let start =
            if bound == 0 || self.count <= SHORT_TABLE { None } else { self.lookup(arguments, bound) };
        self.agreeing(start.unwrap_or(FactCursor { row: 0, index: NONE }), arguments)
    }

    #[inline]
    pub fn after(&self, cursor: FactCursor, arguments: &[Cell]) -> Option<FactCursor> {
        self.agreeing(self.step(cursor), arguments)
    }

    #[inline]
    fn step(&self, FactCursor { row, index }: FactCursor) -> FactCursor {
        FactCursor {
            row: self.indexes.get(index as usize).map_or(row + 1, |index| index.rows.next(row)),
            index,
        }
    }

    #[inline]
    fn agreeing(&self, mut cursor: FactCursor, arguments: &[Cell]) -> Option<FactCursor> {
        while (cursor.row as usize) < self.count {
            if self
                .row(cursor)
                .iter()
                .zip(arguments)
                .all(|(stored, given)| stored == given || !given.is_frozen())
            {
                return Some(cursor);
            }
            cursor = self.step(cursor);
        }
        None
    }

    #[inline]
    fn lookup(&mut self, arguments: &[Cell], bound: u64) -> Option<FactCursor> {
        let number = self.indexes.iter().position(|index| index.bound == bound).unwrap_or_else(|| {
            self.indexes.push(Index { bound, scans: 0, rows: RowIndex::default() });
            self.indexes.len() - 1
        });
        let index = &mut self.indexes[number];
        if index.scans < SCANS_BEFORE_INDEX {
            index.scans += 1;
            return None;
        }
        index
            .rows
            .extend(self.count as u32, |row| Some(hash(&self.rows[row as usize * self.arity..], bound)));
        Some(FactCursor { row: index.rows.first(hash(arguments, bound)), index: number as u32 })
    }
}

impl<'p> Code<'p> {
    /// A procedure's facts that agree with those of some frozen arguments that have no parameter and no skolem.
    pub fn facts_like(&mut self, procedure: ProcedureId, arguments: &[Cell]) -> Vec<&'p [Cell]> {
        let known = |&term: &Cell| {
            if term.has_parameters() || term.has_skolems() { Cell::numbered_variable(0) } else { term }
        };
        let (arguments, mut rows) = (arguments.iter().map(known).collect::<Vec<_>>(), Vec::new());
        for alternative in self.at(procedure).alternatives.clone() {
            let Target::Facts(table) = self.alternatives[alternative as usize].target else { continue };
            let (first, table) = (self.facts[table as usize].first(&arguments), &self.facts[table as usize]);
            rows.extend(
                std::iter::successors(first, |&cursor| table.after(cursor, &arguments))
                    .map(|it| table.row(it)),
            );
        }
        rows
    }

    /// Which of a procedure's facts is the first to have these frozen arguments.
    pub fn fact_number(&mut self, procedure: ProcedureId, arguments: &[Cell]) -> Option<usize> {
        let mut before = 0;
        for alternative in self.at(procedure).alternatives.clone() {
            let Target::Facts(table) = self.alternatives[alternative as usize].target else { continue };
            let table = &mut self.facts[table as usize];
            if let Some(cursor) = table.first(arguments) {
                return Some(before + cursor.row as usize);
            }
            before += table.count;
        }
        None
    }
}

impl Index {
    /// Takes out a row, after which the later ones move up.
    pub(super) fn remove(&mut self, row: u32) {
        self.rows.remove(row);
    }
}
