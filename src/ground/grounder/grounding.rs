//! A grounding that grows step by step: the ground program, and the atoms of the source that its atoms stand for.
//!
//! A step runs its own rules on the tables that the earlier steps have left, as in clingo. A rule is never run
//! again, so to it an atom that only a later step derives is false.

use rustc_hash::FxHashSet;

use super::costs::Costs;
use super::error::{Cause, Grounded};
use super::formula::{Formulas, Truth};
use super::origins::Origins;
use super::prepare::{self, Special};
use super::shown_totals::{self, ShownTotals};
use super::state::Grounder;
use super::table::{Table, TableId, Tables};
use super::{Settings, evaluate};
use crate::ground::definitions::{Definitions, Redefinition};
use crate::ground::propositional::{Atom, GroundProgram};
use crate::program::totals::Marked;
use crate::program::{self, Action, Body, External, Head, Instance, PredicateId, Program, Rule, Signature};
use crate::syntax::{Diagnostic, Dialect, Span};
use crate::term::{Cell, Fractions, Pool, Printer};

/// After an error it is of no more use.
#[derive(Default)]
pub struct Grounding {
    /// Each predicate, and whether models list its atoms.
    pub(super) predicates: Vec<(Signature, bool)>,
    pub(super) is_narrowed: bool,
    /// One for each predicate. The grounder's own tables last for one step.
    pub(super) tables: Tables,
    has_base: bool,
    fractions: Fractions,
    formulas: Formulas,
    pub(super) definitions: Definitions,
    costs: Costs,
    /// The instances of `#show term : body`, and how many of them are in the output table.
    pub(super) shown_terms: Vec<(Cell, Truth)>,
    listed_terms: usize,
    /// Those that have totals, until they are in that table.
    pub(super) shown_totals: Vec<ShownTotals>,
    /// The instances of the latest step's query.
    answers: Table,
    pub origins: Origins,
    pub warnings: Vec<Diagnostic>,
    /// The rules that have drawn one, in any step.
    warned: FxHashSet<Span>,
}

impl Grounding {
    /// Carries out some actions of a program, and grounds a query after them. The query rules out no model until it
    /// is required to hold.
    pub fn perform(
        &mut self,
        (program, mut query): (&Program, Option<&Body>),
        actions: &[Action],
        pool: &mut Pool,
        settings: Settings,
    ) -> Grounded<()> {
        for (number, action) in (1..).zip(actions) {
            match action {
                Action::Ground(instances) => self.step(
                    (program, query.take_if(|_| number == actions.len())),
                    instances,
                    pool,
                    settings,
                )?,
                Action::Assign(atom, value) => self.assign(atom, *value),
            }
        }
        if query.is_some() { self.step((program, query), &[], pool, settings) } else { Ok(()) }
    }

    fn step(
        &mut self,
        (program, query): (&Program, Option<&Body>),
        instances: &[Instance],
        pool: &mut Pool,
        settings: Settings,
    ) -> Grounded<()> {
        let instances = program.control.instantiate(instances, pool);
        self.fractions = settings.fractions;
        let is_first = !std::mem::replace(&mut self.has_base, true);
        let rules: &[&[Rule]] = if is_first {
            &[&program.rules, &program.control.declarations, &instances]
        } else {
            &[&instances]
        };
        let mut tables = if is_first { prepare::tables(program) } else { self.take_tables(program) };
        let special = Special::new(&mut tables, query, pool);
        let clauses = prepare::clauses(program, rules, query, pool, &mut tables, special)?;
        let formulas = std::mem::take(&mut self.formulas);
        let (Grounder { database, mut warnings, externals, .. }, origins) =
            evaluate(program, &clauses, tables, formulas, pool, settings)?;
        (self.tables, self.formulas) = (database.tables, database.formulas);
        let is_new = |warning: &Diagnostic| self.warned.insert(warning.labels[0].0);
        self.warnings.extend(warnings.take().into_iter().filter(is_new));
        self.origins.append(origins);
        self.origins.begin(self.formulas.program.rule_count(), None);
        let shows = |(id, predicate): (u32, &program::Predicate)| {
            (predicate.signature, program.shows(PredicateId::from_raw(id), true))
        };
        self.predicates = (0..).zip(&program.predicates).map(shows).collect();
        self.is_narrowed = program.narrowed;
        self.declare_externals(&externals, pool)?;
        self.forbid_contradictions(program);
        self.formulas.program.forbid_cycles();
        self.costs.add(rows(&self.tables[special.costs], 0), &mut self.formulas, pool).map_err(|cause| {
            let rule = rules.iter().copied().flatten().find(|rule| matches!(rule.head, Head::Cost { .. }));
            cause.at(rule.map(|rule| rule.body.span).unwrap_or_default())
        })?;
        let mut shown = rows(&self.tables[special.shown], 0).map(|(term, truth)| (term[0], truth)).collect();
        self.shown_totals.extend(shown_totals::gather(&mut shown, pool).map_err(|_| {
            let is_marked =
                |rule: &&Rule| matches!(rule.head, Head::Show(term) if Marked::of(term, pool).is_some());
            Cause::Weight.at(program
                .rules
                .iter()
                .find(is_marked)
                .map(|rule| rule.body.span)
                .unwrap_or_default())
        })?);
        self.shown_terms.append(&mut shown);
        self.answers = std::mem::take(&mut self.tables[special.answers]);
        self.tables.truncate(program.predicates.len());
        Ok(())
    }

    /// The tables for a later step. A query or an action may have added predicates since the last, or taken them back.
    fn take_tables(&mut self, program: &Program) -> Tables {
        let mut tables = std::mem::take(&mut self.tables);
        let pairs = self.predicates.iter().zip(&program.predicates);
        tables.truncate(pairs.take_while(|(old, new)| old.0 == new.signature).count());
        let added = &program.predicates[tables.len()..];
        tables.extend(added.iter().map(|predicate| Table::with_arity(predicate.signature.arity as usize)));
        tables.iter_mut().for_each(Table::begin_step);
        tables
    }

    /// Also checks the step's rules for a redefinition. Of an atom's declarations in one step, the first counts.
    fn declare_externals(&mut self, declared: &[(Atom, External)], pool: &Pool) -> Grounded<()> {
        if let Err(Redefinition(rule, atom)) = self.definitions.follow(&self.formulas.program) {
            let name = self.names(pool).literal(atom.positive());
            return Err(Cause::Redefinition(name).at(self.origins.of(rule).unwrap_or_default()));
        }
        for &(atom, value) in declared.iter().rev() {
            self.definitions.declare(&mut self.formulas.program, atom, value);
        }
        if declared.iter().any(|declaration| declaration.1 == External::Released) {
            self.simplify(|_| None);
        }
        Ok(())
    }

    fn assign(&mut self, atom: &program::Atom, value: External) {
        let Some(external) = self.external_atom(atom.predicate, &atom.arguments) else { return };
        self.definitions.declare(&mut self.formulas.program, external, value);
        if value == External::Released {
            self.tables[TableId::from(atom.predicate)].simplify(|atom| (atom == external).then_some(false));
        }
    }

    fn external_atom(&self, predicate: PredicateId, arguments: &[Cell]) -> Option<Atom> {
        let atom = self.truth(predicate, arguments).literal()?.atom();
        self.definitions.is_external(atom).then_some(atom)
    }

    /// The value of an atom, if it is external.
    pub fn external(&self, predicate: PredicateId, arguments: &[Cell]) -> Option<External> {
        self.program().external(self.external_atom(predicate, arguments)?)
    }

    /// A solver has seen the program, so later steps may not redefine its atoms. `fixed` gives the values that it has
    /// proved for good. Later steps take those atoms for facts, or do without them.
    pub fn seal(&mut self, fixed: impl Fn(Atom) -> Option<bool>) {
        self.definitions.seal(&self.formulas.program);
        self.simplify(fixed);
    }

    fn simplify(&mut self, fixed: impl Fn(Atom) -> Option<bool>) {
        let known = |atom| match self.definitions.has_rule(atom) {
            true => fixed(atom),
            false => (!self.definitions.is_external(atom)).then_some(false),
        };
        self.tables.iter_mut().for_each(|table| table.simplify(known));
    }

    /// It shows nothing until [`Self::show`] is called.
    pub fn program(&self) -> &GroundProgram {
        &self.formulas.program
    }

    pub fn program_mut(&mut self) -> &mut GroundProgram {
        &mut self.formulas.program
    }

    pub fn into_program(self) -> GroundProgram {
        self.formulas.program
    }

    pub fn truth(&self, predicate: PredicateId, arguments: &[Cell]) -> Truth {
        let table = self.tables.get(TableId::from(predicate));
        let truth = table.and_then(|table| Some(Truth::of_row(table.atom(table.rows.find(arguments)?))));
        truth.unwrap_or(Truth::False)
    }

    /// The atoms of a predicate that may hold.
    pub fn atoms(&self, predicate: PredicateId) -> impl Iterator<Item = (&[Cell], Truth)> {
        rows(&self.tables[TableId::from(predicate)], 0)
    }

    /// Those of them that the latest step has added.
    pub fn latest_atoms(&self, predicate: PredicateId) -> impl Iterator<Item = (&[Cell], Truth)> {
        let table = &self.tables[TableId::from(predicate)];
        rows(table, table.earlier)
    }

    /// The instances of the query that may hold, as values of its `answer_variables`.
    pub fn answers(&self) -> impl Iterator<Item = (&[Cell], Truth)> {
        rows(&self.answers, 0)
    }

    /// Leaves only the models in which some instance of the query holds.
    pub fn require_query(&mut self) {
        let holds = self.formulas.any(rows(&self.answers, 0).map(|(_, truth)| truth));
        let fails = self.formulas.not(holds);
        self.formulas.forbid(&[fails]);
    }

    /// Brings the ground program's table of what models show up to date. Counting models does without it.
    pub fn show(&mut self, pool: &Pool, dialect: Dialect) {
        if self.append_shown(pool, dialect) && !self.shown_terms.is_empty() {
            self.formulas.program.merge_repeated_texts();
        }
    }

    /// As [`Self::show`], but it only appends to that table, which may then have a text twice. Returns whether it has
    /// added any.
    pub fn append_shown(&mut self, pool: &Pool, dialect: Dialect) -> bool {
        let (mut printer, mut text, mut has_added) = (Printer::new(pool, dialect), String::new(), false);
        printer.fractions = self.fractions;
        for (table, &(signature, _)) in self.tables.iter_mut().zip(&self.predicates).filter(|each| each.1.1) {
            let first = std::mem::replace(&mut table.listed, table.rows.count());
            for (arguments, truth) in rows(table, first) {
                text.clear();
                signature.write(&mut printer, &mut text, arguments);
                self.formulas.program.show(&text, truth.literal().as_slice());
                has_added = true;
            }
        }
        let first = std::mem::replace(&mut self.listed_terms, self.shown_terms.len());
        for &(term, truth) in &self.shown_terms[first..] {
            self.formulas.program.show(printer.text(term), truth.literal().as_slice());
        }
        self.shown_totals
            .drain(..)
            .for_each(|totals| self.formulas.program.compute(totals.text(&mut printer)));
        has_added || first < self.shown_terms.len()
    }

    /// `p` and `-p` never both hold. Each pair is dealt with in the step that completes it.
    fn forbid_contradictions(&mut self, program: &Program) {
        for (id, predicate) in (0..).zip(&program.predicates).filter(|(_, each)| each.signature.negated) {
            let Some(opposite) = program.find(Signature { negated: false, ..predicate.signature }) else {
                continue;
            };
            let (negative, positive) =
                (&self.tables[TableId::from_raw(id)], &self.tables[TableId::from(opposite)]);
            for (one, other, end) in [(negative, positive, u32::MAX), (positive, negative, negative.earlier)]
            {
                for (arguments, truth) in rows(one, one.earlier).take_while(|_| end > 0) {
                    if let Some(row) = other.rows.find(arguments).filter(|&row| row < end) {
                        self.formulas.forbid(&[truth, Truth::of_row(other.atom(row))]);
                    }
                }
            }
        }
    }
}

/// The rows of a table from `first` on.
pub(super) fn rows(table: &Table, first: u32) -> impl Iterator<Item = (&[Cell], Truth)> {
    (first..table.rows.count()).map(|row| (table.rows.get(row), Truth::of_row(table.atom(row))))
}
