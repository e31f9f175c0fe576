//! Tabling under linear constraints. Equal constraints can be written in endless ways, so calls and
//! answers are compared by entailment.

use super::engine::Engine;
use super::table::{SessionId, TableId};
use crate::constraint::{Condition, GUARDED, Row, entails};
use crate::term::Cell;

fn rows(engine: &Engine, goals: Cell) -> Vec<Row> {
    engine.pool.elements(goals).filter_map(|goal| engine.sites.row(engine.pool, goal)).collect()
}

/// Whether each of the frozen goals `weaker` is among `goals`, or follows from their `rows`.
fn implies(engine: &Engine, goals: Cell, rows: &[Row], weaker: Cell) -> bool {
    let follows = |wanted: Cell| match &engine.sites.of(engine.pool, wanted).condition {
        Condition::Number(true) => {
            let variable = engine.pool.argument(wanted, 0).as_parameter();
            variable.is_some_and(|variable| rows.iter().any(|row| row.mentions(variable)))
        }
        _ => engine.sites.row(engine.pool, wanted).is_some_and(|row| entails(rows, &row)),
    };
    engine
        .pool
        .elements(weaker)
        .all(|wanted| engine.pool.elements(goals).any(|goal| goal == wanted) || follows(wanted))
}

fn locals(engine: &Engine, goals: Cell) -> impl Iterator<Item = Cell> {
    engine
        .pool
        .elements(goals)
        .filter(|&goal| engine.sites.of(engine.pool, goal).condition == Condition::Local)
}

/// Whether a call's constraints make one of its variables local to `findall/3`, which changes its answers.
pub(super) fn has_locals(engine: &Engine, assumed: Cell) -> bool {
    locals(engine, assumed).next().is_some()
}

/// A table of the call under constraints that `assumed` implies. In a reentrant loop, completing another
/// session's table could need a result that the narrower call does not.
pub(super) fn find_weaker(
    engine: &Engine,
    call: Cell,
    assumed: Cell,
    inside: Option<SessionId>,
) -> Option<TableId> {
    if assumed == Cell::NIL {
        return None;
    }
    let usable = |key: Cell| {
        let is_safe = |&table: &TableId| {
            inside.is_some() || engine.tables[table].complete || !engine.definition_of(table).class.reentrant
        };
        engine.tables.find(key, inside).filter(is_safe)
    };
    let (rows, marks) = (rows(engine, assumed), locals(engine, assumed).count());
    let unconstrained = [(call, Cell::NIL)];
    unconstrained.iter().chain(engine.tables.constrained(call)).find_map(|&(key, other)| {
        usable(key)
            .filter(|_| locals(engine, other).count() == marks && implies(engine, assumed, &rows, other))
    })
}

/// Whether an answer with linear constraints says no more than one that the table has.
pub(super) fn is_subsumed(engine: &Engine, table: TableId, answer: Cell) -> bool {
    let Some(&[term, goals]) = engine.pool.matching(answer, GUARDED) else { return false };
    let rows = rows(engine, goals);
    !rows.is_empty()
        && engine.tables[table].answers.iter().any(|other| match engine.pool.matching(other.term, GUARDED) {
            Some(&[other, weaker]) => other == term && implies(engine, goals, &rows, weaker),
            _ => other.term == term,
        })
}
