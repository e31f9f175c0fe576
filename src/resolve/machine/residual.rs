//! A machine with a `fan_out` reasons about all the values of its variables at once, so it must not list a
//! large or infinite relation. It runs a call only if the table is small, and otherwise leaves it waiting as a
//! *residual* goal. Its solutions are thus exact, but one with residual goals may have no instance.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, negation, require, tabling};
use crate::constraint::{Condition, Deferred, SiteId};
use crate::program::PredicateId;
use crate::resolve::code::{Mode, Strategy};
use crate::resolve::engine::Engine;
use crate::resolve::entailment;
use crate::term::Cell;

/// How many solutions the next goal may have, if that is limited. A ground negation is run in full.
pub(super) fn room(machine: &Machine, engine: &Engine) -> Option<usize> {
    machine.choices.alternatives().try_fold(machine.fan_out?, |room, alternative| match alternative {
        Alternative::Barrier(_) => None,
        Alternative::Answers { table, .. } if engine.tables[table].call != Cell::NIL => {
            Some((room / engine.tables[table].answers.len().max(1)).max(1))
        }
        Alternative::Between => Some(room.isqrt()),
        _ => Some(room),
    })
}

/// Consumes the table of the loaded arguments' call, if it is small. None if it is not.
fn consume_small(
    machine: &mut Machine,
    engine: &mut Engine,
    predicate: PredicateId,
    room: usize,
) -> Option<Flow> {
    let (table, _, template) = negation::table_for(machine, engine, predicate, Mode::Possible);
    match engine.completes_within(table, machine.fan_out?) {
        Ok(true) if engine.tables[table].answers.len() <= room => {
            Some(tabling::consume(machine, engine, table, template, 0, None))
        }
        Ok(_) => None,
        Err(reason) => Some(Err(reason.into())),
    }
}

/// Runs a ground call on a machine of its own, which has no limit.
fn call_ground(machine: &mut Machine, engine: &mut Engine, predicate: PredicateId) -> Flow {
    let procedure = engine.procedure(predicate, Mode::Possible);
    match engine.code.at(procedure).strategy {
        Strategy::Facts(_) => machine.call(engine, procedure),
        _ => tabling::call_tabled(machine, engine, procedure),
    }
}

pub(super) fn call_or_wait(
    machine: &mut Machine,
    engine: &mut Engine,
    goal: Cell,
    predicate: PredicateId,
) -> Flow {
    let Some(room) = room(machine, engine) else {
        let procedure = engine.procedure(predicate, Mode::Possible);
        return machine.call(engine, procedure);
    };
    if machine.arguments_are_ground(engine) {
        return call_ground(machine, engine, predicate);
    }
    consume_small(machine, engine, predicate, room).unwrap_or_else(|| leave_waiting(machine, engine, goal))
}

/// Binds the variables of a positive hypothesis where that is cheap. Those of the template, which stand
/// for skolems, need no values.
pub(super) fn enumerate(machine: &mut Machine, engine: &mut Engine, predicate: PredicateId) -> Flow {
    if machine.arguments_are_ground(engine) {
        return check_possible(machine, engine, predicate);
    }
    if machine.fan_out.is_none() {
        let procedure = engine.procedure(predicate, Mode::Possible);
        return machine.call(engine, procedure);
    }
    let template = machine.template();
    let mut freezer = machine.store.freezer(engine.pool);
    freezer.freeze(template);
    let known = freezer.variables.len();
    machine.arguments.iter().for_each(|&argument| _ = freezer.freeze(argument));
    let has_others = freezer.variables.len() > known;
    drop(freezer);
    let room = room(machine, engine).filter(|_| has_others);
    room.and_then(|room| consume_small(machine, engine, predicate, room)).unwrap_or(Ok(()))
}

/// Expanding calls that keep growing would not end, so even a ground one has to be possible. Finding that
/// out ends if the predicate is safe and can be grounded, and otherwise gets only a short try.
fn check_possible(machine: &mut Machine, engine: &mut Engine, predicate: PredicateId) -> Flow {
    let class = &engine.completion[predicate].class;
    if !class.may_grow() {
        return Ok(());
    }
    if class.safe {
        return call_ground(machine, engine, predicate);
    }
    let table = negation::table_for(machine, engine, predicate, Mode::Possible).0;
    require(!engine.completes_within(table, 16)? || !engine.tables[table].answers.is_empty())
}

pub(super) fn leave_waiting(machine: &mut Machine, engine: &mut Engine, goal: Cell) -> Flow {
    machine.constraints(engine).wait(goal);
    check_residue(machine, engine)
}

pub(super) fn check_posted(machine: &mut Machine, engine: &mut Engine, goal: Cell) -> Flow {
    match engine.sites[SiteId::of(&machine.store, engine.pool, goal)].condition {
        Condition::Deferred(_) => check_residue(machine, engine),
        _ => Ok(()),
    }
}

/// Fails if the residual goals are seen to contradict each other.
fn check_residue(machine: &mut Machine, engine: &mut Engine) -> Flow {
    let mut goals = machine.pending(engine.pool, 0);
    goals.retain(|&(site, _)| !engine.sites[site].is_constraint());
    if goals.len() < 2 {
        return Ok(());
    }
    let mut freezer = machine.store.freezer(engine.pool);
    let goals: Vec<_> = goals.into_iter().map(|(_, goal)| freezer.freeze(goal)).collect();
    drop(freezer);
    require(!entailment::is_contradictory(engine, &goals))
}

/// Forces the negations whose tables are small. The present instruction runs again after each.
pub(super) fn conclude_residual(machine: &mut Machine, engine: &mut Engine, room: usize) -> Flow {
    for (token, goal) in machine.suspensions.pending(&machine.store, 0).collect::<Vec<_>>() {
        let site = &engine.sites[SiteId::of(&machine.store, engine.pool, goal)];
        if let Condition::Deferred(Deferred::Negation(predicate)) = site.condition {
            machine.load_goal(engine.pool, goal);
            let table = negation::table_for(machine, engine, predicate, Mode::Possible).0;
            if engine.completes_within(table, machine.fan_out.unwrap_or(room))?
                && engine.tables[table]
                    .answers
                    .iter()
                    .all(|answer| engine.sites.doubt_in(engine.pool, answer.term).is_none())
            {
                return negation::force(machine, engine, (token, goal));
            }
        }
    }
    check_residue(machine, engine)?;
    Err(Exit::Solution)
}
