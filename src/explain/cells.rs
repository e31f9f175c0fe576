//! Names the row of a case, and the cells on which its arithmetic has failed.

use super::tables::{Tables, column_name, is_blank};
use crate::constraint::{Cause, Reason};
use crate::program::origins::{Slot, all_goals};
use crate::program::{Body, PredicateId, Program};
use crate::syntax::{Dialect, Sources, Span};
use crate::term::{ArithmeticError, Cell, Fractions, Pool, Printer};

/// How many cells are named.
const CELLS: usize = 3;

/// One case of a batch.
pub struct Case<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    pub pool: &'a Pool,
    pub query: &'a Body,
    pub values: &'a [Cell],
    /// The fact that it comes from.
    pub row: Option<(PredicateId, usize)>,
}

impl Case<'_> {
    /// The cells that may have caused a failure, or else the case's row. It is empty if there is neither.
    pub fn locate(&self, reason: Reason, tables: &mut Tables) -> String {
        let mut cells = Vec::new();
        for slot in self.operands(reason, tables) {
            let is_suspect =
                |&row: &usize| self.is_suspect(self.program[slot.0].fact(row)[slot.1], reason.cause);
            cells.extend(
                self.related_rows(slot.0, tables)
                    .into_iter()
                    .filter(is_suspect)
                    .map(|row| self.cell(slot, row)),
            );
        }
        cells.dedup();
        cells.truncate(CELLS);
        let own = self.row.map(|(predicate, row)| self.row_name(predicate, row));
        let is_named = |own: &String| cells.iter().any(|cell| cell.starts_with(&format!("{own},")));
        let own = own.filter(|own| !is_named(own));
        own.into_iter().chain(cells).collect::<Vec<_>>().join("; ")
    }

    /// The columns that the rule at fault computes with.
    fn operands(&self, reason: Reason, tables: &mut Tables) -> Vec<Slot> {
        let is_of_operand = matches!(reason.cause, Cause::Arithmetic(_) | Cause::Argument(_));
        let rule = reason
            .span
            .filter(|_| is_of_operand)
            .and_then(|span| tables.rule(self.program, self.query, span));
        let Some(rule) = rule else { return Vec::new() };
        let mut slots = Vec::new();
        for variable in all_goals(&rule.1.goals).into_iter().flat_map(|goal| goal.operands(self.pool)) {
            slots.extend(tables.origin((self.program, self.pool), rule, variable).slots());
        }
        // The cells have then been passed in through the query's variables.
        if slots.is_empty()
            && let Some((predicate, row)) = self.row
        {
            let cells = self.program[predicate].fact(row).iter().enumerate();
            let is_passed = |cell: &Cell| self.values.contains(cell) && is_blank(self.pool, *cell);
            slots
                .extend(cells.filter(|(_, cell)| is_passed(cell)).map(|(position, _)| (predicate, position)));
        }
        slots.retain(|slot| self.program.columns.contains_key(&slot.0));
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// The rows of a table that belong to the case: its own, or those that share a value with it.
    fn related_rows(&self, table: PredicateId, tables: &mut Tables) -> Vec<usize> {
        let own = match self.row {
            Some((predicate, row)) if predicate == table => return vec![row],
            Some((predicate, row)) => self.program[predicate].fact(row),
            None => &[],
        };
        for &key in self.values.iter().chain(own).filter(|&&key| !is_blank(self.pool, key)) {
            for position in 0..self.program[table].signature.arity as usize {
                let rows: Vec<_> = tables.rows_with(self.program, (table, position), key).collect();
                if !rows.is_empty() {
                    return rows;
                }
            }
        }
        Vec::new()
    }

    fn is_suspect(&self, cell: Cell, cause: Cause) -> bool {
        match (cause, self.pool.as_number(cell)) {
            (Cause::Arithmetic(ArithmeticError::DivisionByZero), number) => {
                number.is_some_and(|it| it.is_zero())
            }
            (Cause::Arithmetic(ArithmeticError::NotAnInteger), number) => {
                number.is_some() && !cell.is_integer()
            }
            (_, number) => {
                number.is_none() && self.pool.as_date(cell).is_none() && self.pool.as_datetime(cell).is_none()
            }
        }
    }

    fn row_name(&self, predicate: PredicateId, row: usize) -> String {
        let start = self.program[predicate].fact_offsets[row];
        let place = self.sources.locate(Span { start, end: start });
        let unit = if self.program.columns.contains_key(&predicate) { "row" } else { "line" };
        format!("{}, {unit} {}", place.file, place.line)
    }

    fn cell(&self, slot: Slot, row: usize) -> String {
        let (value, mut printer) =
            (self.program[slot.0].fact(row)[slot.1], Printer::new(self.pool, Dialect::Prolog));
        printer.fractions = Fractions::Decimal;
        let value = if is_blank(self.pool, value) { "blank".into() } else { printer.text(value) };
        format!(
            "{}, column `{}` is {value}",
            self.row_name(slot.0, row),
            column_name(self.program, slot).unwrap_or_default()
        )
    }
}
