//! A program as tables and clauses.
//!
//! Shown terms, costs and the query's answers are derived like any atom, in tables of their own,
//! which also makes each of them a set.

use super::clause::{Clause, Head};
use super::demand::Demand;
use super::error::{Cause, Grounded};
use super::flatten::{Flattener, table_of};
use super::live::violation;
use super::project::project;
use super::table::{Table, TableId, Tables};
use crate::program::{self, Body, Declaration, Predicate, PredicateId, Program, Rule, Signature};
use crate::term::{Cell, Functor, Pool};

/// The tables that stand for no predicate.
#[derive(Clone, Copy)]
pub struct Special {
    /// One column: the term.
    pub shown: TableId,
    /// A weight, a priority and a tuple.
    pub costs: TableId,
    /// The values of [`Body::answer_variables`].
    pub answers: TableId,
    /// In a live grounding, what headless rules derive.
    pub violations: Option<TableId>,
}

impl Special {
    /// Adds these tables after those of the predicates.
    pub fn new(tables: &mut Tables, query: Option<&Body>, pool: &Pool) -> Self {
        let columns = query.map_or(0, |query| query.answer_variables(pool).len());
        let [answers, shown, costs] = [columns, 1, 3].map(|arity| tables.push(Table::with_arity(arity)));
        Self { shown, costs, answers, violations: None }
    }
}

/// A table for each predicate, with its facts.
pub fn tables(program: &Program) -> Tables {
    let table = |predicate: &Predicate| {
        let mut table = Table::with_arity(predicate.signature.arity as usize);
        table.rows.reserve(predicate.fact_count());
        (0..predicate.fact_count()).for_each(|row| _ = table.rows.insert(predicate.fact(row)));
        table
    };
    program.predicates.iter().map(table).collect()
}

pub fn indicator(signature: Signature, pool: &Pool) -> String {
    format!("{}{}/{}", if signature.negated { "-" } else { "" }, pool.name(signature.name), signature.arity)
}

/// The tables that a rule derives atoms in, and their arguments.
pub fn head(rule: &Rule, special: Special, pool: &mut Pool) -> (Head, Vec<Cell>) {
    let of_atoms = |atoms: &[program::Atom]| {
        (
            atoms.iter().map(table_of).collect(),
            atoms.iter().flat_map(|atom| &atom.arguments).copied().collect(),
        )
    };
    let (tables, arguments) = match &rule.head {
        program::Head::Atom(atom) | program::Head::Choice(atom) => of_atoms(std::slice::from_ref(atom)),
        program::Head::Disjunction(atoms) => of_atoms(atoms),
        // As a choice, a violation is never a fact, and so keeps each of its rules.
        program::Head::None if let Some(table) = special.violations => {
            return (Head { choice: true, ..Head::atom(table) }, violation(&rule.body, pool));
        }
        program::Head::None => of_atoms(&[]),
        &program::Head::Show(term) => (smallvec::smallvec![special.shown], vec![term]),
        program::Head::Cost { weight, priority, tuple } => {
            let tuple = pool.compound(Functor::tuple(tuple.len()), tuple);
            (smallvec::smallvec![special.costs], vec![*weight, *priority, tuple])
        }
        &program::Head::Declaration(declaration, ref terms) => {
            let tables = match declaration {
                Declaration::External(predicate) => smallvec::smallvec![predicate.into()],
                _ => smallvec::smallvec![],
            };
            return (Head { tables, choice: false, declaration: Some(declaration) }, terms.clone());
        }
    };
    (Head { tables, choice: matches!(rule.head, program::Head::Choice(_)), declaration: None }, arguments)
}

pub fn add_rule<'a>(
    (program, demand): (&Program, Option<&Demand>),
    rule: &'a Rule,
    pool: &mut Pool,
    special: Special,
    nested_count: &mut u32,
    clauses: &mut Vec<Clause<'a>>,
) -> Grounded<()> {
    let (head, arguments) = head(rule, special, pool);
    let mut defined = head.tables.iter().filter_map(|table| program.predicates.get(table.index()));
    if let Some(predicate) = defined.find(|predicate| predicate.coinductive) {
        return Err(Cause::Coinductive(indicator(predicate.signature, pool)).at(rule.body.span));
    }
    Flattener::new(&rule.body, demand, pool, nested_count).clauses(&head, &arguments, clauses)
}

pub fn clauses<'a>(
    program: &Program,
    rules: &[&'a [Rule]],
    query: Option<&'a Body>,
    pool: &mut Pool,
    tables: &mut Tables,
    special: Special,
) -> Grounded<Vec<Clause<'a>>> {
    let (mut clauses, mut nested_count) =
        (Vec::with_capacity(rules.iter().map(|rules| rules.len()).sum()), 0);
    let demand = Demand::new(program, rules, query, pool);
    let demand = demand.as_ref();
    // A model lists no atom of such a predicate, so it has none of its facts either.
    for id in (0..program.predicates.len() as u32)
        .map(PredicateId::from_raw)
        .filter(|&id| demand.is_some_and(|it| it.computes(id)))
    {
        tables[TableId::from(id)] = Table::with_arity(program[id].signature.arity as usize);
    }
    for rule in
        rules.iter().copied().flatten().filter(|rule| demand.is_none_or(|demand| demand.is_grounded(rule)))
    {
        add_rule((program, demand), rule, pool, special, &mut nested_count, &mut clauses)?;
    }
    if let Some(query) = query {
        let head = Head::atom(special.answers);
        let arguments: Vec<_> =
            query.answer_variables(pool).iter().map(|each| Cell::parameter(each.0)).collect();
        Flattener::new(query, demand, pool, &mut nested_count).clauses(&head, &arguments, &mut clauses)?;
    }
    project(&mut clauses, tables);
    Ok(clauses)
}

/// The predicate of the prelude that a table holds, if it is one.
pub fn library_predicate(program: &Program, table: TableId) -> Option<Signature> {
    let signature = (table.index() < program.predicates.len())
        .then(|| program[PredicateId::from_raw(table.raw())].signature);
    signature.filter(|signature| signature.prelude)
}
