//! Aggregates as goals. A determined one is computed from the table of its elements. An open one is
//! only a possibility here: it binds an assigned variable to each value that it might have.

use super::{Exit, Flow, Machine, negation, require, tabling};
use crate::constraint::{Cause, Condition, Deferred, Reason};
use crate::limits::Limits;
use crate::program::aggregate::Summary;
use crate::program::completion::Role;
use crate::program::{Function, PredicateId};
use crate::resolve::code::Mode;
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Pool, Relation};

/// The values of an aggregate over all the weights, or if they are `optional` over any of them.
fn values(
    pool: &mut Pool,
    function: Function,
    weights: &[Cell],
    optional: bool,
    limits: &Limits,
) -> Result<Vec<Cell>, Cause> {
    let elements = weights.iter().map(|&weight| (optional.then_some(()), weight));
    let summary = Summary::new(function, elements, pool).map_err(|_| Cause::Weight)?;
    let mut values = summary.values(pool, |_| limits.check())?.into_vec();
    if function == Function::Maximum {
        values.reverse();
    }
    Ok(values)
}

pub(super) fn call_aggregate(machine: &mut Machine, resolver: &mut Resolver, predicate: PredicateId) -> Flow {
    let definition = &resolver.completion[predicate];
    let Role::Aggregate { function, relations, .. } = &definition.role else {
        unreachable!("its strategy says so")
    };
    let assigned =
        relations.iter().rev().fold(0, |mask, &relation| mask << 1 | u32::from(relation == Relation::Equal));
    let shared = (definition.arity - relations.len()) as u32;
    let deferred = match function {
        Function::List => Deferred::Findall { predicate, forced: false },
        _ => Deferred::Aggregate { predicate, shared, assigned },
    };
    let site = resolver.sites.at(Condition::Deferred(deferred), definition.span);
    machine.post_arguments(resolver, site)
}

/// Runs in the frame of the deferred goal, which stays until the elements are all known.
pub(super) fn run_aggregate(machine: &mut Machine, resolver: &mut Resolver, predicate: PredicateId) -> Flow {
    let definition = &resolver.completion[predicate];
    let Role::Aggregate { function, relations, elements } = definition.role.clone() else {
        unreachable!("as above")
    };
    let (open, span) = (definition.class.open, definition.span);
    let recursive = definition.class.component == resolver.completion[elements].class.component;
    let guards = machine.arguments.split_off(machine.arguments.len() - relations.len());
    let assigned = guards.iter().copied().find(|&guard| !machine.store.is_ground(resolver.pool, guard));
    if recursive && assigned.is_none() {
        machine.frames.pop();
        return Ok(());
    }
    machine.arguments.push(machine.store.variable());
    let table = negation::table_for(machine, resolver, elements, Mode::Possible).0;
    if !resolver.tables[table].complete {
        return Err(Exit::Demand(table));
    }
    machine.frames.pop();
    let Some(tuples) = resolver.ground_answers(table) else {
        return machine.doubt(resolver, Cause::OpenSet, span);
    };
    if open && assigned.is_none() {
        return Ok(());
    }
    let weights: Vec<_> =
        tuples.iter().filter_map(|&tuple| function.weight(resolver.pool.parts(tuple).1)).collect();
    let mut values = match values(resolver.pool, function, &weights, open, &resolver.limits) {
        Ok(values) => values,
        Err(Cause::Limit(stop)) => return Err(Reason::from(stop).into()),
        Err(cause) => return machine.doubt(resolver, cause, span),
    };
    let mut equal = Vec::new();
    for (relation, guard) in relations.into_iter().zip(guards) {
        let bound = machine.store.freeze(resolver.pool, guard);
        if bound.has_parameters() {
            equal.push(guard);
        } else {
            values.retain(|&value| relation.holds(resolver.pool.compare(value, bound)));
        }
    }
    let Some(assigned) = assigned else { return require(!values.is_empty()) };
    require(equal.into_iter().all(|guard| machine.store.unify(resolver.pool, guard, assigned)))?;
    machine.arguments.clear();
    machine.arguments.push(assigned);
    let table = resolver.tables.listing(values);
    tabling::try_answer(machine, resolver, table, 0, None)
}
