//! Negation of determined goals.
//!
//! A ground goal is negation as failure. One with variables waits, since a later goal may bind them.
//! If none does it is *forced*: its answers are collected, and the dual of each is posted, which
//! splits the variables' values into disjoint cases. Where the answers have no end, one step of the
//! completion takes their place, and the negations inside that step are forced in turn.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, procedural, require, residual, tabling};
use crate::constraint::{Cause, Condition, Deferred, GUARDED, Settled, SiteId};
use crate::program::PredicateId;
use crate::resolve::code::{Address, Mode, ProcedureId};
use crate::resolve::resolver::{Caller, Resolver};
use crate::resolve::table::TableId;
use crate::term::Cell;

/// A predicate that is not known to be finite is unfolded instead, once it has given this many answers.
const ANSWERS_BEFORE_UNFOLDING: usize = 200;

pub(super) fn negate_or_wait(
    machine: &mut Machine,
    resolver: &mut Resolver,
    procedure: ProcedureId,
    site: Option<SiteId>,
) -> Flow {
    match site {
        _ if machine.arguments_are_ground(resolver) => negate(machine, resolver, procedure),
        Some(site) => machine.post_arguments(resolver, site),
        None => Ok(()),
    }
}

pub(super) fn negate(machine: &mut Machine, resolver: &mut Resolver, procedure: ProcedureId) -> Flow {
    machine.push_choice(Alternative::Barrier(None));
    machine.frames.push(Address::REFUTE, &[Cell::count(machine.choices.len() - 1)]);
    machine.call(resolver, procedure)
}

/// Succeeds if the loaded argument, which is ground, lies outside the case.
pub(super) fn negate_case(machine: &mut Machine, resolver: &mut Resolver, case: Cell) -> Flow {
    machine.push_choice(Alternative::Barrier(None));
    machine.frames.push(Address::REFUTE, &[Cell::count(machine.choices.len() - 1)]);
    let cases = resolver.pool.list(&[case], Cell::NIL);
    let table = resolver.tables.of_list(resolver.pool, cases);
    tabling::try_answer(machine, resolver, table, 0, None)
}

/// The negated goal has a proof, unless something in it still waits.
pub(super) fn refute(machine: &mut Machine, resolver: &mut Resolver) -> Flow {
    let barrier = machine.frames.slot(0).as_count();
    let height = machine.choices.suspensions_at(barrier);
    if machine.suspensions.height() > height {
        if let Some(token) = next_to_force(machine, resolver, height, None) {
            return force(machine, resolver, token);
        }
        require(machine.constraints(resolver).settle_dates(height, Cell::NIL))?;
        require(machine.constraints(resolver).settle_integers(height, Cell::NIL) != Settled::Unsolvable)?;
        let mut sites = machine.pending(resolver.pool, height).into_iter().map(|(site, _)| site);
        if let Some(site) = sites.find(|&site| resolver.sites[site].doubt().is_some()) {
            machine.choices.replace_alternative(barrier, Alternative::Barrier(Some(site)));
            return Err(Exit::Fail);
        }
    }
    machine.cut(barrier);
    Err(Exit::Fail)
}

/// The machine's goal has a solution, once its negations are forced. A table's answer keeps those
/// that are only on its own variables, for the caller may yet bind them.
pub(super) fn conclude(machine: &mut Machine, resolver: &mut Resolver) -> Flow {
    if machine.suspensions.height() == 0 {
        return Err(Exit::Solution);
    }
    if let Some(room) = residual::room(machine, resolver) {
        return residual::conclude_residual(machine, resolver, room);
    }
    let keeps = machine.scheduler.is_some() && !resolver.definition_of(machine.owner()).class.collected;
    match next_to_force(machine, resolver, 0, keeps.then(|| machine.template())) {
        Some(waiting) => force(machine, resolver, waiting),
        None => {
            let kept = machine.observable();
            require(machine.constraints(resolver).settle_dates(0, kept))?;
            require(machine.constraints(resolver).settle_integers(0, kept) != Settled::Unsolvable)?;
            Err(Exit::Solution)
        }
    }
}

/// A waiting negation or `findall/3` with a variable that is not in `kept`. One on the caller's own loop
/// is never kept.
pub(super) fn next_to_force(
    machine: &mut Machine,
    resolver: &mut Resolver,
    height: usize,
    kept: Option<Cell>,
) -> Option<(u32, Cell)> {
    let mut waiting = Vec::new();
    for (token, goal) in machine.suspensions.pending(&machine.store, height) {
        match resolver.sites[SiteId::of(&machine.store, resolver.pool, goal)].condition {
            Condition::Postponed(_) => return Some((token, goal)),
            Condition::Deferred(Deferred::Negation(_) | Deferred::Findall { .. }) => {
                waiting.push((token, goal))
            }
            _ => {}
        }
    }
    let Some(kept) = kept.filter(|_| !waiting.is_empty()) else { return waiting.first().copied() };
    let mut freezer = machine.store.freezer(resolver.pool);
    freezer.freeze(kept);
    let shared = freezer.variables.len();
    waiting.into_iter().find(|&(_, goal)| {
        freezer.freeze(goal);
        freezer.variables.len() > shared
    })
}

/// Replaces a waiting goal by its cases. The present instruction runs again afterwards.
pub(super) fn force(machine: &mut Machine, resolver: &mut Resolver, (token, goal): (u32, Cell)) -> Flow {
    let site = &resolver.sites[SiteId::of(&machine.store, resolver.pool, goal)];
    let (condition, span) = (site.condition.clone(), site.span);
    machine.load_goal(resolver.pool, goal);
    let predicate = match condition {
        Condition::Deferred(Deferred::Findall { predicate, .. }) => {
            machine.suspensions.take(&mut machine.store, token);
            let forced = Condition::Deferred(Deferred::Findall { predicate, forced: true });
            let site = resolver.sites.at(forced, span);
            return machine.post_arguments(resolver, site);
        }
        Condition::Deferred(Deferred::Negation(predicate)) | Condition::Postponed(predicate) => predicate,
        _ => unreachable!("no other goal is forced"),
    };
    if procedural::lacks_inputs(machine, resolver, predicate) {
        machine.suspensions.take(&mut machine.store, token);
        return machine.doubt(resolver, Cause::ProceduralNegation, span);
    }
    let (mut table, call, template) = table_for(machine, resolver, predicate, Mode::Possible);
    if resolver.tables.is_busy(table) {
        machine.suspensions.take(&mut machine.store, token);
        return machine.doubt(resolver, Cause::OwnResult, span);
    }
    let endless =
        !resolver.tables[table].complete && resolver.tables[table].answers.len() >= ANSWERS_BEFORE_UNFOLDING;
    let class = &resolver.completion[predicate].class;
    if endless && !class.reentrant && !class.finite {
        table = table_for(machine, resolver, predicate, Mode::Unfold).0;
    }
    if !resolver.tables[table].complete {
        return Err(Exit::Demand(table));
    }
    machine.suspensions.take(&mut machine.store, token);
    for number in (0..resolver.tables[table].answers.len()).rev() {
        let answer = resolver.tables[table].answers[number].term;
        if resolver.pool.matching(answer, GUARDED).is_none() {
            require(machine.constraints(resolver).exclude(template, answer))?;
        } else {
            let whole = resolver.goals().case_of_call(predicate, call, span);
            let cases = resolver.goals().dual(answer, Some(whole), span);
            let site = resolver.sites.unplaced(Condition::Deferred(Deferred::OneOf(cases)));
            let goal = machine.store.structure(site.functor(1), &[template]);
            machine.post(resolver, goal)?;
        }
    }
    Ok(())
}

/// The table of the loaded arguments' call, that call frozen, and the template of its variables.
pub(super) fn table_for(
    machine: &mut Machine,
    resolver: &mut Resolver,
    predicate: PredicateId,
    mode: Mode,
) -> (TableId, Cell, Cell) {
    let procedure = resolver.procedure(predicate, mode);
    let (call, template) = tabling::freeze_call(machine, resolver, procedure);
    let assumed = tabling::linear_context(machine, resolver, call);
    (resolver.open_table(call, assumed, Caller::Collecting), call, template)
}
