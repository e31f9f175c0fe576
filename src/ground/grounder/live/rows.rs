//! The status of a row. Rows never leave their tables: one that is no longer derived keeps an atom,
//! which has no rule and is marked as vanished.

use rustc_hash::FxHashSet;

use super::probe::Pattern;
use crate::ground::grounder::clause::UNSET;
use crate::ground::grounder::database::Database;
use crate::ground::grounder::formula::Truth;
use crate::ground::grounder::table::TableId;
use crate::ground::propositional::{Atom, Literal};
use crate::term::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Absent,
    Open,
    Fact,
}

impl Database {
    pub(super) fn truth(&self, table: TableId, row: u32) -> Truth {
        self.tables[table].atom(row).map_or(Truth::True, |atom| self.formulas.known(atom.positive()))
    }

    pub(super) fn status(&self, table: TableId, row: u32) -> Status {
        match self.truth(table, row) {
            Truth::False => Status::Absent,
            Truth::Open(_) => Status::Open,
            Truth::True => Status::Fact,
        }
    }

    /// Returns the row's atom, which is the same whenever it has one.
    pub(super) fn set_status(&mut self, table: TableId, row: u32, status: Status) -> Atom {
        let (table, program) = (&mut self.tables[table], &mut self.formulas.program);
        let (tuple, present) = (Pattern::from(table.rows.get(row)), table.atom(row));
        let atom = table.await_atom(&tuple, || present.unwrap_or_else(|| program.new_atom()));
        table.rename(row, (status != Status::Fact).then_some(atom));
        self.formulas.vanished.resize(program.atom_count(), false);
        self.formulas.vanished[atom.index()] = status == Status::Absent;
        atom
    }

    /// The row of a tuple. A new one is absent.
    pub(super) fn row(&mut self, table: TableId, tuple: &[Cell]) -> u32 {
        let (row, new) = self.tables[table].rows.insert(tuple);
        if new {
            self.set_status(table, row, Status::Absent);
        }
        row
    }

    /// The rows that have a pattern, in order, and how many were read.
    pub(super) fn matching(&self, table: TableId, pattern: &[Cell]) -> (Vec<u32>, usize) {
        let rows = &self.tables[table].rows;
        if !pattern.contains(&UNSET) {
            return (rows.find(pattern).into_iter().collect(), 1);
        }
        let fits = |&row: &u32| {
            rows.get(row).iter().zip(pattern).all(|(own, given)| own == given || *given == UNSET)
        };
        ((0..rows.count()).filter(fits).collect(), rows.count() as usize)
    }

    /// What is left of a body once vanished atoms are false, unless they are in doubt.
    pub(super) fn residue(&self, literals: &[Literal], in_doubt: &FxHashSet<Atom>) -> Option<Vec<Literal>> {
        let mut body = Vec::new();
        for &literal in literals {
            match self.formulas.known(literal) {
                Truth::False => return None,
                Truth::True if !in_doubt.contains(&literal.atom()) => {}
                _ => body.push(literal),
            }
        }
        Some(body)
    }
}
