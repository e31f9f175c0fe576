//! A machine with a `fan_out` reasons about all the values of its variables at once, so it must not list a
//! large or infinite relation. It runs a call only if the table is small, and otherwise leaves it waiting as a
//! *residual* goal. Its solutions are thus exact, but one with residual goals may have no instance.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, negation, require, tabling};
use crate::constraint::{Condition, Deferred, SiteId};
use crate::program::PredicateId;
use crate::resolve::code::{Mode, Strategy};
use crate::resolve::entailment;
use crate::resolve::resolver::Resolver;
use crate::term::Cell;

/// How many solutions the next goal may have, if that is limited. A ground negation is run in full.
pub(super) fn room(machine: &Machine, resolver: &Resolver) -> Option<usize> {
    machine.choices.alternatives().try_fold(machine.fan_out?, |room, alternative| match alternative {
        Alternative::Barrier(_) => None,
        Alternative::Answers { table, .. } if resolver.tables[table].call != Cell::NIL => {
            Some((room / resolver.tables[table].answers.len().max(1)).max(1))
        }
        Alternative::Between => Some(room.isqrt()),
        _ => Some(room),
    })
}

/// Consumes the table of the loaded arguments' call, if it is small. None if it is not.
fn consume_small(
    machine: &mut Machine,
    resolver: &mut Resolver,
    predicate: PredicateId,
    room: usize,
) -> Option<Flow> {
    let (table, _, template) = negation::table_for(machine, resolver, predicate, Mode::Possible);
    match resolver.completes_within(table, machine.fan_out?) {
        Ok(true) if resolver.tables[table].answers.len() <= room => {
            Some(tabling::consume(machine, resolver, table, template, 0, None))
        }
        Ok(_) => None,
        Err(reason) => Some(Err(reason.into())),
    }
}

/// Runs a ground call on a machine of its own, which has no limit.
fn call_ground(machine: &mut Machine, resolver: &mut Resolver, predicate: PredicateId) -> Flow {
    let procedure = resolver.procedure(predicate, Mode::Possible);
    match resolver.code.at(procedure).strategy {
        Strategy::Facts(_) => machine.call(resolver, procedure),
        _ => tabling::call_tabled(machine, resolver, procedure),
    }
}

pub(super) fn call_or_wait(
    machine: &mut Machine,
    resolver: &mut Resolver,
    goal: Cell,
    predicate: PredicateId,
) -> Flow {
    let Some(room) = room(machine, resolver) else {
        let procedure = resolver.procedure(predicate, Mode::Possible);
        return machine.call(resolver, procedure);
    };
    if machine.arguments_are_ground(resolver) {
        return call_ground(machine, resolver, predicate);
    }
    consume_small(machine, resolver, predicate, room)
        .unwrap_or_else(|| leave_waiting(machine, resolver, goal))
}

/// Binds the variables of a positive hypothesis where that is cheap. Those of the template, which stand
/// for skolems, need no values.
pub(super) fn enumerate(machine: &mut Machine, resolver: &mut Resolver, predicate: PredicateId) -> Flow {
    if machine.arguments_are_ground(resolver) {
        return check_possible(machine, resolver, predicate);
    }
    if machine.fan_out.is_none() {
        let procedure = resolver.procedure(predicate, Mode::Possible);
        return machine.call(resolver, procedure);
    }
    let template = machine.template();
    let mut freezer = machine.store.freezer(resolver.pool);
    freezer.freeze(template);
    let known = freezer.variables.len();
    machine.arguments.iter().for_each(|&argument| _ = freezer.freeze(argument));
    let has_others = freezer.variables.len() > known;
    drop(freezer);
    let room = room(machine, resolver).filter(|_| has_others);
    room.and_then(|room| consume_small(machine, resolver, predicate, room)).unwrap_or(Ok(()))
}

/// Expanding calls that keep growing would not end, so even a ground one has to be possible. Finding that
/// out ends if the predicate is safe and can be grounded, and otherwise gets only a short try.
fn check_possible(machine: &mut Machine, resolver: &mut Resolver, predicate: PredicateId) -> Flow {
    let class = &resolver.completion[predicate].class;
    if !class.may_grow() {
        return Ok(());
    }
    if class.safe {
        return call_ground(machine, resolver, predicate);
    }
    let table = negation::table_for(machine, resolver, predicate, Mode::Possible).0;
    require(!resolver.completes_within(table, 16)? || !resolver.tables[table].answers.is_empty())
}

pub(super) fn leave_waiting(machine: &mut Machine, resolver: &mut Resolver, goal: Cell) -> Flow {
    machine.constraints(resolver).wait(goal);
    check_residue(machine, resolver)
}

pub(super) fn check_posted(machine: &mut Machine, resolver: &mut Resolver, goal: Cell) -> Flow {
    match resolver.sites[SiteId::of(&machine.store, resolver.pool, goal)].condition {
        Condition::Deferred(_) => check_residue(machine, resolver),
        _ => Ok(()),
    }
}

/// Fails if the residual goals are seen to contradict each other.
fn check_residue(machine: &mut Machine, resolver: &mut Resolver) -> Flow {
    let mut goals = machine.pending(resolver.pool, 0);
    goals.retain(|&(site, _)| !resolver.sites[site].is_constraint());
    if goals.len() < 2 {
        return Ok(());
    }
    let mut freezer = machine.store.freezer(resolver.pool);
    let goals: Vec<_> = goals.into_iter().map(|(_, goal)| freezer.freeze(goal)).collect();
    drop(freezer);
    require(!entailment::is_contradictory(resolver, &goals))
}

/// Forces the negations whose tables are small. The present instruction runs again after each.
pub(super) fn conclude_residual(machine: &mut Machine, resolver: &mut Resolver, room: usize) -> Flow {
    for (token, goal) in machine.suspensions.pending(&machine.store, 0).collect::<Vec<_>>() {
        let site = &resolver.sites[SiteId::of(&machine.store, resolver.pool, goal)];
        if let Condition::Deferred(Deferred::Negation(predicate)) = site.condition {
            machine.load_goal(resolver.pool, goal);
            let table = negation::table_for(machine, resolver, predicate, Mode::Possible).0;
            if resolver.completes_within(table, machine.fan_out.unwrap_or(room))?
                && resolver.tables[table]
                    .answers
                    .iter()
                    .all(|answer| resolver.sites.doubt_in(resolver.pool, answer.term).is_none())
            {
                return negation::force(machine, resolver, (token, goal));
            }
        }
    }
    let kept = machine.observable();
    require(machine.constraints(resolver).settle_dates(0, kept))?;
    check_residue(machine, resolver)?;
    Err(Exit::Solution)
}
