//! Tabling under linear constraints. Equal constraints can be written in endless ways, so calls and
//! answers are compared by entailment.

use super::resolver::Resolver;
use super::table::{SchedulerId, TableId};
use crate::constraint::{Condition, GUARDED, Row, entails};
use crate::term::Cell;

fn rows(resolver: &Resolver, goals: Cell) -> Vec<Row> {
    resolver.pool.elements(goals).filter_map(|goal| resolver.sites.row(resolver.pool, goal)).collect()
}

/// Whether each of the frozen goals `weaker` is among `goals`, or follows from their `rows`.
fn implies(resolver: &Resolver, goals: Cell, rows: &[Row], weaker: Cell) -> bool {
    let follows = |wanted: Cell| match &resolver.sites.of(resolver.pool, wanted).condition {
        Condition::Number(true) => {
            let variable = resolver.pool.argument(wanted, 0).as_parameter();
            variable.is_some_and(|variable| rows.iter().any(|row| row.mentions(variable)))
        }
        _ => resolver.sites.row(resolver.pool, wanted).is_some_and(|row| entails(rows, &row)),
    };
    resolver
        .pool
        .elements(weaker)
        .all(|wanted| resolver.pool.elements(goals).any(|goal| goal == wanted) || follows(wanted))
}

fn locals(resolver: &Resolver, goals: Cell) -> impl Iterator<Item = Cell> {
    resolver
        .pool
        .elements(goals)
        .filter(|&goal| resolver.sites.of(resolver.pool, goal).condition == Condition::Local)
}

/// Whether a call's constraints make one of its variables local to `findall/3`, which changes its answers.
pub(super) fn has_locals(resolver: &Resolver, assumed: Cell) -> bool {
    locals(resolver, assumed).next().is_some()
}

/// A table of the call under constraints that `assumed` implies. In a reentrant loop, completing another
/// scheduler's table could need a result that the narrower call does not.
pub(super) fn find_weaker(
    resolver: &Resolver,
    call: Cell,
    assumed: Cell,
    inside: Option<SchedulerId>,
) -> Option<TableId> {
    if assumed == Cell::NIL {
        return None;
    }
    let usable = |key: Cell| {
        let is_safe = |&table: &TableId| {
            inside.is_some()
                || resolver.tables[table].complete
                || !resolver.definition_of(table).class.reentrant
        };
        resolver.tables.find(key, inside).filter(is_safe)
    };
    let (rows, marks) = (rows(resolver, assumed), locals(resolver, assumed).count());
    let unconstrained = [(call, Cell::NIL)];
    unconstrained.iter().chain(resolver.tables.constrained(call)).find_map(|&(key, other)| {
        usable(key)
            .filter(|_| locals(resolver, other).count() == marks && implies(resolver, assumed, &rows, other))
    })
}

/// Whether an answer with linear constraints says no more than one that the table has.
pub(super) fn is_subsumed(resolver: &Resolver, table: TableId, answer: Cell) -> bool {
    let Some(&[term, goals]) = resolver.pool.matching(answer, GUARDED) else { return false };
    let rows = rows(resolver, goals);
    !rows.is_empty()
        && resolver.tables[table].answers.iter().any(|other| {
            match resolver.pool.matching(other.term, GUARDED) {
                Some(&[other, weaker]) => other == term && implies(resolver, goals, &rows, weaker),
                _ => other.term == term,
            }
        })
}
