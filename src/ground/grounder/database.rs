//! What has been derived so far: the tables of atoms, and the ground program over those that are not facts.

use super::formula::{Formulas, Truth};
use super::plan::Context;
use super::table::{TableId, Tables};
use crate::ground::propositional::Atom;
use crate::term::Cell;

pub struct Database {
    pub tables: Tables,
    pub formulas: Formulas,
    pub context: Context,
    /// The tables of the current stage that have gained a row in this round.
    grown: Vec<TableId>,
    derived: u64,
}

impl Database {
    pub fn new(tables: Tables, formulas: Formulas, context: Context) -> Self {
        Self { tables, formulas, context, grown: Vec::new(), derived: 0 }
    }

    /// The number of rows that rules have added.
    #[inline]
    pub fn derived(&self) -> u64 {
        self.derived
    }

    /// Whether the table has all its rows.
    pub fn is_complete(&self, table: TableId) -> bool {
        self.tables[table].stage < self.context.stage
    }

    /// Replaces the list with the tables that have gained a row since the last call.
    pub fn take_grown(&mut self, tables: &mut Vec<TableId>) {
        tables.clear();
        std::mem::swap(tables, &mut self.grown);
    }

    /// The truth of a tuple in a table that may still gain rows.
    pub fn eventual_truth(&mut self, table: TableId, tuple: &[Cell]) -> Truth {
        let is_complete = self.is_complete(table);
        let table = &mut self.tables[table];
        match table.rows.find(tuple) {
            Some(row) => Truth::of_row(table.atom(row)),
            None if is_complete => Truth::False,
            None if self.formulas.surveying => Truth::placeholder(),
            None => Truth::Open(table.await_atom(tuple, || self.formulas.program.new_atom()).positive()),
        }
    }

    #[inline]
    pub fn derive_fact(&mut self, table: TableId, tuple: &[Cell]) {
        let (row, new) = self.insert(table, tuple);
        let table = &mut self.tables[table];
        // Rules made earlier may mention the atom.
        if let Some(atom) = if new { table.awaited_atom(tuple) } else { table.make_fact(row) } {
            self.formulas.program.add_normal(atom, &[]);
        }
    }

    /// Adds a tuple that may hold, and returns its atom unless it is a fact.
    pub fn derive(&mut self, table: TableId, tuple: &[Cell]) -> Option<Atom> {
        let (row, new) = self.insert(table, tuple);
        let table = &mut self.tables[table];
        if new {
            table.name_last(table.awaited_atom(tuple).unwrap_or_else(|| self.formulas.program.new_atom()));
        }
        table.atom(row)
    }

    /// Returns the tuple's row, and whether that is new.
    #[inline]
    fn insert(&mut self, id: TableId, tuple: &[Cell]) -> (u32, bool) {
        let table = &mut self.tables[id];
        let (row, new) = table.rows.insert(tuple);
        if new {
            if row == table.new.end && table.stage == self.context.stage {
                self.grown.push(id);
            }
            self.derived += 1;
        }
        (row, new)
    }
}
