//! Tables of ground facts, with a hash index for each pattern of bound arguments that calls use.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use crate::term::Cell;

const NONE: u32 = u32::MAX;
/// A table this short is always scanned.
const SHORT_TABLE: usize = 8;
/// An index costs several scans, so it is built only for a pattern that has been used this often.
const SCANS_BEFORE_INDEX: u32 = 4;

/// So many new rows are added to an index; for more it is built again.
const FEW_ROWS: usize = 256;

/// Rows with equal hashes are chained in source order.
pub struct Index {
    bound: u64,
    scans: u32,
    first: Vec<u32>,
    next: Vec<u32>,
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
fn hash(arguments: &[Cell], mut bound: u64) -> usize {
    let mut hasher = FxHasher::default();
    while bound != 0 {
        hasher.write_u64(arguments[bound.trailing_zeros() as usize].bits());
        bound &= bound - 1;
    }
    hasher.finish() as usize
}

impl<'p> FactTable<'p> {
    pub fn new(rows: &'p [Cell], arity: usize, count: usize) -> Self {
        Self { rows, arity, count, indexes: Vec::new() }
    }

    /// Takes over the indexes of its first rows.
    pub(super) fn adopt(&mut self, indexes: Vec<Index>) {
        self.indexes = indexes;
        self.indexes
            .iter_mut()
            .filter(|index| !index.first.is_empty())
            .for_each(|index| index.extend(self.rows, self.arity, self.count));
    }

    #[inline]
    pub fn row(&self, cursor: FactCursor) -> &'p [Cell] {
        &self.rows[cursor.row as usize * self.arity..][..self.arity]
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
            row: self.indexes.get(index as usize).map_or(row + 1, |index| index.next[row as usize]),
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
            self.indexes.push(Index { bound, scans: 0, first: Vec::new(), next: Vec::new() });
            self.indexes.len() - 1
        });
        let index = &mut self.indexes[number];
        if index.first.is_empty() {
            index.scans += 1;
            if index.scans <= SCANS_BEFORE_INDEX {
                return None;
            }
            index.build(self.rows, self.arity, self.count);
        }
        Some(FactCursor {
            row: index.first[hash(arguments, bound) & (index.first.len() - 1)],
            index: number as u32,
        })
    }
}

impl Index {
    /// Adds the rows that it lacks. Each costs a walk along its chain.
    fn extend(&mut self, rows: &[Cell], arity: usize, count: usize) {
        if count > 2 * self.first.len() || count > self.next.len() + FEW_ROWS {
            return self.build(rows, arity, count);
        }
        for number in self.next.len()..count {
            let bucket = hash(&rows[number * arity..], self.bound) & (self.first.len() - 1);
            let link = |&row: &u32| Some(row).filter(|&row| row != NONE);
            let last =
                std::iter::successors(link(&self.first[bucket]), |&row| link(&self.next[row as usize]))
                    .last();
            *last.map_or(&mut self.first[bucket], |last| &mut self.next[last as usize]) = number as u32;
            self.next.push(NONE);
        }
    }

    /// Takes out a row, after which the later ones move up.
    pub(super) fn remove(&mut self, row: u32) {
        if self.first.is_empty() {
            return;
        }
        let after = self.next.remove(row as usize);
        for links in [&mut self.first, &mut self.next] {
            for link in links {
                let to = if *link == row { after } else { *link };
                *link = to - u32::from(to > row && to != NONE);
            }
        }
    }

    #[cold]
    fn build(&mut self, rows: &[Cell], arity: usize, count: usize) {
        let buckets = count.next_power_of_two();
        (self.first, self.next) = (vec![NONE; buckets], vec![NONE; count]);
        for (number, row) in rows.chunks_exact(arity).enumerate().rev() {
            self.next[number] =
                std::mem::replace(&mut self.first[hash(row, self.bound) & (buckets - 1)], number as u32);
        }
    }
}
