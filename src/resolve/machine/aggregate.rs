//! Aggregates as goals. A determined one is computed from the table of its elements. An open one is
//! only a possibility here: it binds an assigned variable to each value that it might have.

use super::{Exit, Flow, Machine, require};
use crate::constraint::{Cause, Condition, Deferred, Reason};
use crate::limits::Limits;
use crate::program::aggregate::Summary;
use crate::program::completion::Role;
use crate::program::{Function, PredicateId};
use crate::resolve::code::Mode;
use crate::resolve::engine::Engine;
use crate::resolve::table::{GUARDED, TableId};
use crate::term::{Cell, Functor, Pool, Relation};

/// The lists that findall/3 may give on open goals are tried one by one, from at most this many solutions.
const OPEN_SOLUTIONS: usize = 18;

/// The values of an aggregate over all the weights, or if they are `optional` over any of them.
fn values(
    pool: &mut Pool,
    function: Function,
    weights: &[Cell],
    optional: bool,
    limits: &Limits,
) -> Result<Vec<Cell>, Cause> {
    match function {
        Function::List if optional => Ok(weights.iter().rev().fold(vec![Cell::NIL], |lists, &first| {
            lists
                .iter()
                .map(|&rest| pool.compound(Functor::CONS, &[first, rest]))
                .chain(lists.iter().copied())
                .collect()
        })),
        Function::List => Ok(vec![pool.list(weights, Cell::NIL)]),
        _ => {
            let elements = weights.iter().map(|&weight| (optional.then_some(()), weight));
            let summary = Summary::new(function, elements, pool).map_err(|_| Cause::Weight)?;
            let mut values = summary.values(pool, |_| limits.check())?.into_vec();
            if function == Function::Maximum {
                values.reverse();
            }
            Ok(values)
        }
    }
}

impl Machine {
    pub(super) fn call_aggregate(&mut self, engine: &mut Engine, predicate: PredicateId) -> Flow {
        let definition = &engine.completion[predicate];
        let Role::Aggregate { relations, .. } = &definition.role else {
            unreachable!("its strategy says so")
        };
        let assigned = relations
            .iter()
            .rev()
            .fold(0, |mask, &relation| mask << 1 | u32::from(relation == Relation::Equal));
        let deferred =
            Deferred::Aggregate { predicate, shared: (definition.arity - relations.len()) as u32, assigned };
        let site = engine.sites.at(Condition::Deferred(deferred), definition.span);
        self.post_arguments(engine, site)
    }

    /// The first terms of a table's tuples, each with new variables, unless an answer has constraints.
    fn list_of(&mut self, engine: &Engine, table: TableId) -> Option<Cell> {
        engine.tables[table].answers.iter().rev().try_fold(Cell::NIL, |rest, answer| {
            let element = self.thaw(engine.pool, engine.pool.argument(answer.term, 0));
            (engine.pool.functor(answer.term) != GUARDED)
                .then(|| self.store.structure(Functor::CONS, &[element, rest]))
        })
    }

    /// Runs in the frame of the deferred goal, which stays until the elements are all known.
    pub(super) fn run_aggregate(&mut self, engine: &mut Engine, predicate: PredicateId) -> Flow {
        let definition = &engine.completion[predicate];
        let Role::Aggregate { function, relations, elements } = definition.role.clone() else {
            unreachable!("as above")
        };
        let (open, span) = (definition.class.open, definition.span);
        let recursive = definition.class.component == engine.completion[elements].class.component;
        let guards = self.arguments.split_off(self.arguments.len() - relations.len());
        let assigned = guards.iter().copied().find(|&guard| !self.store.is_ground(engine.pool, guard));
        if recursive && assigned.is_none() {
            self.pop_frame();
            return Ok(());
        }
        self.arguments.push(self.store.variable());
        let table = self.table_for(engine, elements, Mode::Possible).0;
        if !engine.tables[table].complete {
            return Err(Exit::Demand(table));
        }
        self.pop_frame();
        if function == Function::List
            && !open
            && let Some(list) = self.list_of(engine, table)
        {
            return require(self.store.unify(engine.pool, guards[0], list));
        }
        let listable = |tuples: &Vec<Cell>| {
            function != Function::List || assigned.is_none() || tuples.len() <= OPEN_SOLUTIONS
        };
        let Some(tuples) = engine.ground_answers(table).filter(listable) else {
            return self.doubt(engine, Cause::OpenSet, span);
        };
        if open && assigned.is_none() {
            return Ok(());
        }
        let weights: Vec<_> =
            tuples.iter().filter_map(|&tuple| function.weight(engine.pool.parts(tuple).1)).collect();
        let mut values = match values(engine.pool, function, &weights, open, &engine.limits) {
            Ok(values) => values,
            Err(Cause::Limit(stop)) => return Err(Reason::from(stop).into()),
            Err(cause) => return self.doubt(engine, cause, span),
        };
        let mut equal = Vec::new();
        for (relation, guard) in relations.into_iter().zip(guards) {
            let bound = self.store.freeze(engine.pool, guard);
            if bound.has_parameters() {
                equal.push(guard);
            } else {
                values.retain(|&value| relation.holds(engine.pool.compare(value, bound)));
            }
        }
        let Some(assigned) = assigned else { return require(!values.is_empty()) };
        require(equal.into_iter().all(|guard| self.store.unify(engine.pool, guard, assigned)))?;
        self.arguments.clear();
        self.arguments.push(assigned);
        let table = engine.tables.listing(values);
        self.try_answer(engine, table, 0, None)
    }
}
