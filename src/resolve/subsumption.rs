//! Tabling under linear constraints. Equal constraints can be written in endless ways, so calls and
//! answers are compared by entailment.

use super::engine::Engine;
use super::table::{GUARDED, SessionId, TableId};
use crate::constraint::{Row, entails};
use crate::term::Cell;

impl Engine<'_> {
    fn rows(&self, goals: Cell) -> Vec<Row> {
        self.pool.elements(goals).filter_map(|goal| self.sites.row(self.pool, goal)).collect()
    }

    /// Whether each of the frozen goals `weaker` is among `goals`, or follows from their `rows`.
    fn implies(&self, goals: Cell, rows: &[Row], weaker: Cell) -> bool {
        self.pool.elements(weaker).all(|wanted| {
            self.pool.elements(goals).any(|goal| goal == wanted)
                || self.sites.row(self.pool, wanted).is_some_and(|row| entails(rows, &row))
        })
    }

    /// A table of the call under constraints that `assumed` implies.
    pub(super) fn find_weaker(
        &self,
        call: Cell,
        assumed: Cell,
        inside: Option<SessionId>,
    ) -> Option<TableId> {
        if assumed == Cell::NIL {
            return None;
        }
        let rows = self.rows(assumed);
        let mut weaker =
            self.tables.constrained(call).iter().filter(|&&(_, other)| self.implies(assumed, &rows, other));
        weaker.find_map(|&(key, _)| self.tables.find(key, inside))
    }

    /// Whether an answer with linear constraints says no more than one that the table has.
    pub(super) fn is_subsumed(&self, table: TableId, answer: Cell) -> bool {
        let Some(&[term, goals]) = self.pool.matching(answer, GUARDED) else { return false };
        let rows = self.rows(goals);
        !rows.is_empty()
            && self.tables[table].answers.iter().any(|other| match self.pool.matching(other.term, GUARDED) {
                Some(&[other, weaker]) => other == term && self.implies(goals, &rows, weaker),
                _ => other.term == term,
            })
    }
}
