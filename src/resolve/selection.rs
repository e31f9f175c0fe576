//! Indexes on the answers of a table.
//!
//! A call that has been generalised needs only those answers of the general table that have its own values. They form a
//! *selection*, which is itself a table, so a consumer neither reads nor is woken by the others.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::table::{Answer, TableId};
use crate::constraint::GUARDED;
use crate::term::{self, Cell, Pool, RowIndex};

/// Ground values for some positions of a table's template.
pub type Key = SmallVec<[Cell; 3]>;

/// The selections of a table by the same positions.
pub struct AnswerIndex {
    pub positions: SmallVec<[u32; 4]>,
    /// How many variables the template has. A lone one is its own template.
    width: usize,
    rows: RowIndex,
    /// The answers that have a variable at one of the positions, and so belong to every selection.
    unkeyed: Vec<u32>,
    pub selections: FxHashMap<Key, TableId>,
}

fn key_of(pool: &Pool, answer: Answer, positions: &[u32], width: usize) -> Option<Key> {
    let term = pool.matching(answer.term, GUARDED).map_or(answer.term, |parts| parts[0]);
    let value = |&position: &u32| if width == 1 { term } else { pool.argument(term, position as usize) };
    positions.iter().map(|position| Some(value(position)).filter(|value| !value.has_parameters())).collect()
}

impl AnswerIndex {
    pub fn new(positions: &[u32], width: usize) -> Self {
        let (rows, unkeyed, selections) = Default::default();
        Self { positions: positions.into(), width, rows, unkeyed, selections }
    }

    /// Those of the table's answers that belong to the selection of a key.
    pub fn find(&mut self, pool: &Pool, answers: &[Answer], key: &Key) -> SmallVec<[Answer; 1]> {
        let key_at = |row: u32| key_of(pool, answers[row as usize], &self.positions, self.width);
        self.rows.extend(answers.len() as u32, |row| {
            let hash = key_at(row).map(term::hash);
            self.unkeyed.extend(hash.is_none().then_some(row));
            hash
        });
        let rows = self.rows.rows(term::hash(key.iter().copied()));
        let keyed = rows.filter(|&row| key_at(row).as_ref() == Some(key));
        keyed.chain(self.unkeyed.iter().copied()).map(|row| answers[row as usize]).collect()
    }

    /// Adds the selections that a new answer belongs to, each with whether the answer completes it.
    pub fn route(&self, pool: &Pool, answer: Answer, found: &mut SmallVec<[(TableId, bool); 4]>) {
        match key_of(pool, answer, &self.positions, self.width) {
            Some(key) => found.extend(self.selections.get(&key).map(|&id| (id, self.settles(pool, answer)))),
            None => found.extend(self.selections.values().map(|&id| (id, false))),
        }
    }

    /// Whether a selection with this answer can gain no other, because its key leaves nothing open.
    pub fn settles(&self, pool: &Pool, answer: Answer) -> bool {
        self.positions.len() == self.width
            && !answer.term.has_parameters()
            && pool.matching(answer.term, GUARDED).is_none()
    }
}
