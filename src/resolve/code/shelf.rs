//! The indexes of facts between two queries, which follow each fact that is added or removed.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Code;
use super::facts::{FactTable, Index};
use crate::program::PredicateId;

/// The indexes of a run of a predicate's rows.
struct Run {
    rows: Range<usize>,
    indexes: Vec<Index>,
}

#[derive(Default)]
pub struct Shelf {
    runs: FxHashMap<PredicateId, Vec<Run>>,
    /// The tables of the query in hand, each with its predicate and its rows.
    lent: Vec<(usize, PredicateId, Range<usize>)>,
}

impl Shelf {
    pub fn note(&mut self, predicate: PredicateId, row: usize, added: bool) {
        let Some(runs) = self.runs.get_mut(&predicate) else { return };
        runs.retain(|run| !(added && run.rows.contains(&row)));
        for Run { rows, indexes } in runs {
            if row < rows.start {
                *rows = if added { rows.start + 1..rows.end + 1 } else { rows.start - 1..rows.end - 1 };
            } else if row < rows.end {
                indexes.iter_mut().for_each(|index| index.remove((row - rows.start) as u32));
                rows.end -= 1;
            }
        }
    }

    pub fn forget(&mut self, predicate: PredicateId) {
        self.runs.remove(&predicate);
    }

    /// Gives table `number` the indexes of the rows that it starts with.
    pub(super) fn equip(
        &mut self,
        table: &mut FactTable,
        number: usize,
        predicate: PredicateId,
        rows: Range<usize>,
    ) {
        if let Some(runs) = self.runs.get_mut(&predicate) {
            let overlapping =
                runs.extract_if(.., |run| run.rows.start < rows.end && rows.start < run.rows.end);
            let fitting =
                overlapping.filter(|run| run.rows.start == rows.start && run.rows.end <= rows.end).last();
            fitting.into_iter().for_each(|run| table.adopt(run.indexes));
        }
        self.lent.push((number, predicate, rows));
    }
}

impl Code<'_> {
    /// The shelf, with the indexes that this code has used or built.
    pub fn shelve(&mut self) -> Shelf {
        let mut shelf = std::mem::take(&mut self.shelf);
        for (number, predicate, rows) in std::mem::take(&mut shelf.lent) {
            let (indexes, runs) =
                (std::mem::take(&mut self.facts[number].indexes), shelf.runs.entry(predicate).or_default());
            if !indexes.is_empty() && runs.iter().all(|run| run.rows != rows) {
                runs.push(Run { rows, indexes });
            }
        }
        shelf
    }
}
