//! A grounding that follows the changes to its program.
//!
//! It starts as an ordinary grounding, whose tables are kept. After a change, only the rows that depend on it
//! are derived again, by running their rules with the head bound. So no record of instances is needed. If
//! that turns out to be a large share of the program, the update gives up, and the caller grounds afresh.

mod constraints;
mod index;
mod ledger;
mod probe;
mod rows;
mod shown;
mod update;

use std::ops::Range;

pub(super) use constraints::violation;
pub use shown::{Block, Format, Shown};

use super::database::Database;
use super::error::Grounded;
use super::flatten::table_of;
use super::formula::Formulas;
use super::plan::Context;
use super::prepare::{self, Special};
use super::state::Grounder;
use super::table::{Table, TableId, Tables};
use super::{Settings, check_safety, evaluate};
use crate::ground::statement::{Changing, Effect, Statement};
use crate::program::aggregate::Scale;
use crate::program::{Edit, Head, PredicateId, Program, Rule};
use crate::syntax::{Diagnostic, Dialect};
use crate::term::{Fractions, Pool, Printer};
use index::{RuleId, RuleIndex};
use ledger::Ledger;
use rows::Status;
use update::Update;

/// An update may look at this many rules and instances, or at this share of the grounding if that is more.
const LEAST_BUDGET: usize = 2000;
const SHARE: usize = 16;
/// Room for so many new predicates, and for so many atoms that are no longer used, beyond those at the start.
const SLACK: usize = 1024;

pub struct LiveGrounding {
    tables: Tables,
    special: Special,
    /// It holds no rule between updates.
    formulas: Formulas,
    /// How many of the program's predicates have a table.
    predicates: usize,
    exclusions: Vec<Rule>,
    /// For each table, whether each row is a fact of the program.
    given: Vec<Vec<bool>>,
    index: RuleIndex,
    ledger: Ledger,
    pub shown: Shown,
    dialect: Dialect,
    fractions: Fractions,
    /// The rows and rules at the start, and the atoms.
    size: usize,
    atoms: usize,
    /// It has rules that belong to a whole loop, or calls of procedural code, which no update could keep right.
    is_rigid: bool,
}

impl LiveGrounding {
    /// Grounds the facts and rules of `base` into an empty target. Also returns the warnings.
    pub fn new(
        (program, dialect): (&Program, Dialect),
        pool: &mut Pool,
        settings: Settings,
        target: &mut dyn Changing,
    ) -> Grounded<(Self, Vec<Diagnostic>)> {
        let predicates = program.predicates.len();
        let mut tables = prepare::tables(program);
        tables.extend((0..SLACK + predicates / SHARE).map(|_| Table::with_arity(0)));
        let mut special = Special::new(&mut tables, None, pool);
        special.violations = Some(tables.push(Table::with_arity(constraints::COLUMNS)));
        let given = (0..predicates as u32)
            .map(|id| vec![true; tables[TableId::from_raw(id)].rows.count() as usize])
            .collect();
        let exclusions: Vec<_> = constraints::exclusions(program, 0).collect();
        let clauses =
            prepare::clauses(program, &[&program.rules, &exclusions], None, pool, &mut tables, special)?;
        let (mut grounder, _) = evaluate(program, &clauses, tables, Formulas::default(), pool, settings)?;
        drop(clauses);
        let (tables, formulas, index, ledger, shown) = Default::default();
        let (size, atoms) = (
            grounder.database.formulas.program.rule_count(),
            grounder.database.formulas.program.atom_count(),
        );
        let mut live = Self {
            tables,
            special,
            formulas,
            predicates,
            exclusions,
            given,
            index,
            ledger,
            shown,
            dialect,
            fractions: settings.fractions,
            size,
            atoms,
            is_rigid: grounder.loops.is_extended || program.procedures.is_in_use,
        };
        live.hand_over(program, &mut grounder, target)?;
        live.index_rules(program, grounder.pool);
        let warnings = grounder.warnings.take();
        (live.tables, live.formulas) = rest(grounder.database);
        Ok((live, warnings))
    }

    fn hand_over(
        &mut self,
        program: &Program,
        grounder: &mut Grounder,
        target: &mut dyn Changing,
    ) -> Grounded<()> {
        let (special, mut is_violation) = (self.special, vec![false; self.atoms]);
        for table in grounder.database.tables.indices() {
            grounder.database.tables[table].stage = 0;
            // The tables after that of the violations are projections, which are formulas like any other.
            if special.violations.is_some_and(|last| table <= last) {
                for (_, atom) in grounder.database.tables[table].named() {
                    self.ledger.name_row(atom);
                    is_violation[atom.index()] = Some(table) == special.violations;
                }
                self.size += grounder.database.tables[table].rows.count() as usize;
                self.show(program, grounder, table, 0..grounder.database.tables[table].rows.count());
            }
        }
        for mut statement in grounder.database.formulas.program.rules().map(Statement::from) {
            let owner = statement.heads[0];
            if is_violation[owner.index()] {
                (statement.effect, statement.heads) = (Effect::Derive, <_>::default());
            }
            self.ledger.add(owner, statement, target);
        }
        let costs = &grounder.database.tables[special.costs].rows;
        let weights = (0..costs.count()).map(|row| costs.get(row)[0]);
        // Where there is no common denominator, some cost below is refused.
        self.ledger.cost_scale = Scale::ONE.covering(weights, grounder.pool).unwrap_or_default();
        for row in 0..grounder.database.tables[special.costs].rows.count() {
            let status = grounder.database.status(special.costs, row);
            let atom = grounder.database.set_status(special.costs, row, status);
            let cost = self
                .ledger
                .cost(grounder.database.tables[special.costs].rows.get(row), atom, grounder.pool)
                .map_err(|cause| {
                    let rule = program.rules.iter().find(|rule| matches!(rule.head, Head::Cost { .. }));
                    cause.at(rule.map(|rule| rule.body.span).unwrap_or_default())
                })?;
            self.ledger.name_row(atom);
            let statements = cost.into_iter().chain((status == Status::Fact).then(|| ledger::fact(atom)));
            statements.for_each(|statement| self.ledger.add(atom, statement, target));
        }
        Ok(())
    }

    fn index_rules(&mut self, program: &Program, pool: &mut Pool) {
        self.index = RuleIndex::default();
        let sources = (0..).map(RuleId::Source).zip(&program.rules).filter(|(_, rule)| !rule.is_vacant());
        for (id, rule) in sources.chain((0..).map(RuleId::Exclusion).zip(&self.exclusions)) {
            self.index.note(rule, id, true, self.special, pool);
        }
    }

    /// Reports an added rule that cannot be grounded, other than the prelude's. It changes nothing.
    pub fn check(&mut self, program: &Program, edits: &[Edit], pool: &mut Pool) -> Grounded<()> {
        let mut clauses = Vec::new();
        for edit in if self.has_room(program) { edits } else { &[] } {
            if let Edit::Rule { added: true, position, .. } = edit
                && let Some(rule) = program.rules.get(*position)
                && rule.subject().is_none_or(|subject| !program[subject].signature.prelude)
            {
                prepare::add_rule((program, None), rule, pool, self.special, &mut 0, &mut clauses)?;
            }
        }
        check_safety(program, &clauses, &mut self.tables, pool)
    }

    fn has_room(&self, program: &Program) -> bool {
        !program.procedures.is_in_use
            && program.predicates.len() <= self.special.answers.index()
            && self.formulas.program.atom_count() <= 2 * self.atoms + SLACK
    }

    /// Follows the edits that have led to the program, and returns the warnings. If it returns `None`,
    /// neither it nor the target is of any more use.
    pub fn update(
        &mut self,
        program: &Program,
        edits: &[Edit],
        pool: &mut Pool,
        settings: Settings,
        target: &mut dyn Changing,
    ) -> Option<Vec<Diagnostic>> {
        if self.is_rigid || !self.has_room(program) || edits.len() > self.budget() {
            return None;
        }
        let known = self.exclusions.len();
        self.admit(program, edits, pool);
        let (tables, exclusions) = (std::mem::take(&mut self.tables), std::mem::take(&mut self.exclusions));
        // Every table counts as complete: a row that is missing when it is negated will not be derived.
        let context = Context { home: 1, stage: 1, integral: false };
        let database = Database::new(tables, std::mem::take(&mut self.formulas), context);
        let grounder = Grounder::new(pool, settings, database);
        let mut update = Update::new(self, grounder, (program, &exclusions), target);
        exclusions[known..].iter().try_for_each(|rule| update.rule(rule, true))?;
        for edit in edits {
            match edit {
                Edit::Fact { atom, added, sole: true, .. } => {
                    update.fact(table_of(atom), &atom.arguments, *added)?
                }
                Edit::Rule { rule, added, .. } => update.rule(rule, *added)?,
                Edit::Fact { .. } | Edit::Reloaded => {}
            }
        }
        update.propagate()?;
        let (warnings, rest) = update.finish();
        ((self.tables, self.formulas), self.exclusions) = (rest, exclusions);
        Some(warnings)
    }

    /// Gives new predicates their tables, and brings the index up to date.
    fn admit(&mut self, program: &Program, edits: &[Edit], pool: &mut Pool) {
        for rule in constraints::exclusions(program, self.predicates) {
            self.index.note(&rule, RuleId::Exclusion(self.exclusions.len() as u32), true, self.special, pool);
            self.exclusions.push(rule);
        }
        for (id, predicate) in (self.predicates as u32..).zip(&program.predicates[self.predicates..]) {
            self.tables[TableId::from_raw(id)] = Table::with_arity(predicate.signature.arity as usize);
        }
        self.predicates = program.predicates.len();
        self.given.resize_with(self.predicates, Vec::new);
        if edits.iter().any(|edit| matches!(edit, Edit::Reloaded)) {
            return self.index_rules(program, pool);
        }
        for edit in edits {
            if let Edit::Rule { position, rule, added } = edit {
                self.index.note(rule, RuleId::Source(*position as u32), *added, self.special, pool);
            }
        }
    }

    pub fn cost_scale(&self) -> Scale {
        self.ledger.cost_scale
    }

    /// How many rules and instances an update may look at.
    pub fn budget(&self) -> usize {
        LEAST_BUDGET.max(self.size / SHARE)
    }

    fn is_given(&self, table: TableId, row: u32) -> bool {
        self.given.get(table.index()).and_then(|rows| rows.get(row as usize)) == Some(&true)
    }

    fn set_given(&mut self, table: TableId, row: u32, given: bool) {
        let rows = &mut self.given[table.index()];
        rows.resize(rows.len().max(row as usize + 1), false);
        rows[row as usize] = given;
    }

    /// Updates the output table with the truth of some rows, if their predicate is shown.
    fn show(&mut self, program: &Program, grounder: &Grounder, table: TableId, rows: Range<u32>) {
        let predicate = program
            .predicates
            .get(table.index())
            .filter(|_| program.shows(PredicateId::from_raw(table.raw()), true));
        if rows.is_empty() || predicate.is_none() && table != self.special.shown {
            return;
        }
        self.shown.may_repeat |= predicate.is_none();
        let mut printer = Printer::new(grounder.pool, self.dialect);
        printer.fractions = self.fractions;
        for row in rows {
            let arguments = grounder.database.tables[table].rows.get(row);
            self.shown.set(table, row, grounder.database.truth(table, row), |text| match predicate {
                Some(predicate) => predicate.signature.write(&mut printer, text, arguments),
                None => printer.term(text, arguments[0]),
            });
        }
    }
}

/// What is kept between updates. The formulas made so far are forgotten, since the ledger may remove them.
fn rest(Database { tables, formulas: old, .. }: Database) -> (Tables, Formulas) {
    let mut formulas = Formulas::default();
    (formulas.program, formulas.vanished) = (old.program.without_rules(), old.vanished);
    (tables, formulas)
}
