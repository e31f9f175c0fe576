//! Keeps the hash indexes of facts from one query to the next, and updates them when a fact is added or removed.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Code;
use super::facts::{FactTable, Index};
use crate::program::PredicateId;

/// Consecutive facts of a predicate, with no rule between them, and their indexes.
struct Run {
    rows: Range<usize>,
    indexes: Vec<Index>,
}

#[derive(Default)]
pub struct IndexCache {
    runs: FxHashMap<PredicateId, Vec<Run>>,
    /// The fact tables of the current query, by number, each with its predicate and its rows.
    in_use: Vec<(usize, PredicateId, Range<usize>)>,
}

impl IndexCache {
    /// A row that is inserted inside a run discards its indexes. One that is appended is indexed on their next use.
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

    /// Moves into a fact table the cached indexes of a prefix of its rows. Other runs that overlap it are dropped.
    pub(super) fn attach(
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
            if let Some(run) = fitting {
                table.adopt(run.indexes);
            }
        }
        self.in_use.push((number, predicate, rows));
    }
}

impl Code<'_> {
    /// Takes the cache back, with the indexes that this code has used or built.
    pub fn take_index_cache(&mut self) -> IndexCache {
        let mut cache = std::mem::take(&mut self.index_cache);
        for (number, predicate, rows) in std::mem::take(&mut cache.in_use) {
            let (indexes, runs) =
                (std::mem::take(&mut self.facts[number].indexes), cache.runs.entry(predicate).or_default());
            if !indexes.is_empty() && runs.iter().all(|run| run.rows != rows) {
                runs.push(Run { rows, indexes });
            }
        }
        cache
    }
}
