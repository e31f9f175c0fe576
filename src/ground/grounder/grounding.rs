//! A finished grounding: the ground program, and the atoms of the source that its atoms stand for.

use std::collections::BTreeMap;

use super::error::{Cause, Grounded};
use super::formula::{Formulas, Truth};
use super::origins::Origins;
use super::prepare::Special;
use super::table::{TableId, Tables};
use crate::ground::propositional::{Body, GroundProgram};
use crate::program::aggregate::{MAX_WEIGHT, small_weight};
use crate::program::{Head, PredicateId, Program, Signature};
use crate::syntax::{Diagnostic, Dialect};
use crate::term::{Cell, Pool, Printer};

pub struct Grounding<'a> {
    pub(super) source: &'a Program,
    pub(super) tables: Tables,
    pub(super) special: Special,
    formulas: Formulas,
    pub origins: Origins,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Grounding<'a> {
    pub(super) fn new(
        source: &'a Program,
        tables: Tables,
        special: Special,
        formulas: Formulas,
        mut origins: Origins,
        warnings: Vec<Diagnostic>,
        pool: &Pool,
    ) -> Grounded<Self> {
        origins.begin(formulas.program.rule_count(), None);
        let mut grounding = Self { source, tables, special, formulas, origins, warnings };
        grounding.forbid_contradictions();
        grounding.add_objectives(pool).map_err(|cause| {
            let rule = source.rules.iter().find(|rule| matches!(rule.head, Head::Cost { .. }));
            cause.at(rule.map(|rule| rule.body.span).unwrap_or_default())
        })?;
        Ok(grounding)
    }

    /// It shows nothing until [`Self::show`] is called.
    pub fn program(&self) -> &GroundProgram {
        &self.formulas.program
    }

    pub fn into_program(self) -> GroundProgram {
        self.formulas.program
    }

    pub fn truth(&self, predicate: PredicateId, arguments: &[Cell]) -> Truth {
        let table = &self.tables[TableId::from(predicate)];
        table.rows.find(arguments).map_or(Truth::False, |row| Truth::of_row(table.atom(row)))
    }

    /// The atoms of a predicate that may hold.
    pub fn atoms(&self, predicate: PredicateId) -> impl Iterator<Item = (&[Cell], Truth)> {
        rows(&self.tables, TableId::from(predicate))
    }

    /// The instances of the query that may hold, as values of its `answer_variables`.
    pub fn answers(&self) -> impl Iterator<Item = (&[Cell], Truth)> {
        rows(&self.tables, self.special.answers)
    }

    /// Leaves only the models in which some instance of the query holds.
    pub fn require_query(&mut self) {
        let holds = self.formulas.any(rows(&self.tables, self.special.answers).map(|(_, truth)| truth));
        let fails = self.formulas.not(holds);
        self.formulas.forbid(&[fails]);
    }

    /// The predicates whose atoms models list.
    pub(super) fn shown_predicates(&self) -> impl Iterator<Item = (TableId, Signature)> + use<'a> {
        let source = self.source;
        let shown = (0..).zip(&source.predicates).filter(|&(id, _)| source.shows(PredicateId(id), true));
        shown.map(|(id, predicate)| (TableId::from_raw(id), predicate.signature))
    }

    /// Fills the ground program's table of what models show. Counting models does without it.
    pub fn show(&mut self, pool: &Pool, dialect: Dialect) {
        let (mut printer, mut text) = (Printer::new(pool, dialect), String::new());
        let predicates = self.shown_predicates().map(|(table, signature)| (table, Some(signature)));
        for (table, signature) in predicates.chain([(self.special.shown, None)]) {
            for (arguments, truth) in rows(&self.tables, table) {
                text.clear();
                match signature {
                    Some(signature) => signature.write(&mut printer, &mut text, arguments),
                    None => printer.term(&mut text, arguments[0]),
                }
                self.formulas.program.show(&text, truth.literal().as_slice());
            }
        }
        if self.tables[self.special.shown].rows.count() > 0 {
            self.formulas.program.merge_repeated_texts();
        }
    }

    /// `p` and `-p` never both hold.
    fn forbid_contradictions(&mut self) {
        for (id, predicate) in (0..).zip(&self.source.predicates).filter(|(_, each)| each.signature.negated) {
            let Some(opposite) = self.source.find(Signature { negated: false, ..predicate.signature }) else {
                continue;
            };
            for (arguments, truth) in rows(&self.tables, TableId::from_raw(id)) {
                self.formulas.forbid(&[truth, self.truth(opposite, arguments)]);
            }
        }
    }

    fn add_objectives(&mut self, pool: &Pool) -> Result<(), Cause> {
        let program = &mut self.formulas.program;
        let mut magnitudes: BTreeMap<i64, i128> = BTreeMap::new();
        let mut always = None;
        for (cost, truth) in rows(&self.tables, self.special.costs) {
            let Some((weight, priority)) = small_weight(pool, cost[0])?.zip(small_weight(pool, cost[1])?)
            else {
                continue;
            };
            let magnitude = magnitudes.entry(priority).or_default();
            *magnitude += i128::from(weight.abs());
            if *magnitude >= MAX_WEIGHT {
                return Err(Cause::Weight);
            }
            let always = || always.get_or_insert_with(|| program.atom_for(Body::Conjunction(&[]))).positive();
            let literal = truth.literal().unwrap_or_else(always);
            program.minimize(priority, &[(literal, weight)]);
        }
        Ok(())
    }
}

pub(super) fn rows(tables: &Tables, table: TableId) -> impl Iterator<Item = (&[Cell], Truth)> {
    let table = &tables[table];
    (0..table.rows.count()).map(|row| (table.rows.get(row), Truth::of_row(table.atom(row))))
}
