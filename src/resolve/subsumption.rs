//! Tabling under linear constraints. Equal constraints can be written in endless ways, so calls and
//! answers are compared by entailment.

use super::engine::Engine;
use super::table::{GUARDED, SessionId, TableId};
use crate::constraint::{Condition, Row, entails};
use crate::term::Cell;

impl Engine<'_> {
    fn rows(&self, goals: Cell) -> Vec<Row> {
        self.pool.elements(goals).filter_map(|goal| self.sites.row(self.pool, goal)).collect()
    }

    /// Whether each of the frozen goals `weaker` is among `goals`, or follows from their `rows`.
    fn implies(&self, goals: Cell, rows: &[Row], weaker: Cell) -> bool {
        let follows = |wanted: Cell| match self.condition_of(wanted) {
            Condition::Number(true) => {
                let variable = self.pool.argument(wanted, 0).as_parameter();
                variable.is_some_and(|variable| rows.iter().any(|row| row.mentions(variable)))
            }
            _ => self.sites.row(self.pool, wanted).is_some_and(|row| entails(rows, &row)),
        };
        self.pool
            .elements(weaker)
            .all(|wanted| self.pool.elements(goals).any(|goal| goal == wanted) || follows(wanted))
    }

    fn locals(&self, goals: Cell) -> impl Iterator<Item = Cell> {
        self.pool.elements(goals).filter(|&goal| *self.condition_of(goal) == Condition::Local)
    }

    /// Whether a call's constraints make one of its variables local to `findall/3`, which changes its answers.
    pub(super) fn has_locals(&self, assumed: Cell) -> bool {
        self.locals(assumed).next().is_some()
    }

    /// A table of the call under constraints that `assumed` implies. In a reentrant loop, completing another
    /// session's table could need a result that the narrower call does not.
    pub(super) fn find_weaker(
        &self,
        call: Cell,
        assumed: Cell,
        inside: Option<SessionId>,
    ) -> Option<TableId> {
        if assumed == Cell::NIL {
            return None;
        }
        let usable = |key: Cell| {
            let is_safe = |&table: &TableId| {
                inside.is_some() || self.tables[table].complete || !self.definition_of(table).class.reentrant
            };
            self.tables.find(key, inside).filter(is_safe)
        };
        let (rows, locals) = (self.rows(assumed), self.locals(assumed).count());
        let unconstrained = [(call, Cell::NIL)];
        unconstrained.iter().chain(self.tables.constrained(call)).find_map(|&(key, other)| {
            usable(key)
                .filter(|_| self.locals(other).count() == locals && self.implies(assumed, &rows, other))
        })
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
