//! Coinductive calls: one succeeds on a call that it descends from, which ties a rational term.
//!
//! A call with variables could unfold for ever down its first clause, so the depth of such calls is
//! bounded, and the bound grows until no branch is cut off.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, require, tracing};
use crate::resolve::code::{Address, ProcedureId};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Functor};

/// An ancestor is its goal, how many more calls with variables may nest inside it, and its own ancestors.
const ANCESTOR: Functor = Functor::numbered(0, 3);
/// The room inside an ancestor that is under no bound yet.
const UNBOUNDED: Cell = Cell::NIL;

pub(super) fn call_coinductive(
    machine: &mut Machine,
    resolver: &mut Resolver,
    procedure: ProcedureId,
) -> Flow {
    let ground = machine.arguments_are_ground(resolver);
    let mut goal = machine
        .store
        .structure(Functor::numbered(procedure.raw(), machine.arguments.len()), &machine.arguments);
    if ground {
        goal = machine.store.freeze(resolver.pool, goal);
    }
    let mut ancestors = machine.lists.ancestors;
    while let Some((_, &[ancestor, _, rest])) = machine.store.parts(resolver.pool, ancestors) {
        let identical = ancestor == goal
            || !(ancestor.is_frozen() && ground)
                && machine.store.tentatively(|store, mark| {
                    store.unify(resolver.pool, goal, ancestor) && store.bound_since(mark).next().is_none()
                });
        if identical {
            return succeed_coinductively(machine, resolver, goal);
        }
        ancestors = rest;
    }
    let room =
        machine.store.parts(resolver.pool, machine.lists.ancestors).map_or(UNBOUNDED, |(_, parts)| parts[1]);
    machine.arguments.clear();
    machine.arguments.extend([goal, room]);
    match (ground, room) {
        (true, _) => descend(machine, resolver, room),
        (false, UNBOUNDED) => try_within(machine, resolver, 1),
        (false, _) => try_ancestors(machine, resolver, machine.lists.ancestors),
    }
}

fn succeed_coinductively(machine: &mut Machine, resolver: &mut Resolver, goal: Cell) -> Flow {
    if resolver.tracer.is_some() {
        tracing::trace_coinduction(machine, resolver, goal);
    }
    Ok(())
}

fn try_within(machine: &mut Machine, resolver: &mut Resolver, bound: u32) -> Flow {
    machine.push_choice(Alternative::Deepen { bound, cut_offs: machine.cut_offs });
    machine.arguments[1] = Cell::count(bound as usize);
    try_ancestors(machine, resolver, machine.lists.ancestors)
}

pub(super) fn deepen(machine: &mut Machine, resolver: &mut Resolver, bound: u32, cut_offs: u32) -> Flow {
    // The cut-offs are this call's own business, not that of a call around it.
    require(std::mem::replace(&mut machine.cut_offs, cut_offs) != cut_offs)?;
    try_within(machine, resolver, bound.saturating_add(1 + bound / 4))
}

pub(super) fn try_ancestors(machine: &mut Machine, resolver: &mut Resolver, ancestors: Cell) -> Flow {
    let (goal, room) = (machine.arguments[0], machine.arguments[1].as_count());
    if let Some((_, &[ancestor, _, rest])) = machine.store.parts(resolver.pool, ancestors) {
        machine.push_choice(Alternative::Ancestors(rest));
        require(machine.store.unify(resolver.pool, goal, ancestor))?;
        return succeed_coinductively(machine, resolver, goal);
    }
    if room == 0 {
        machine.cut_offs = machine.cut_offs.wrapping_add(1);
        return Err(Exit::Fail);
    }
    descend(machine, resolver, Cell::count(room - 1))
}

fn descend(machine: &mut Machine, resolver: &mut Resolver, room: Cell) -> Flow {
    let goal = machine.arguments[0];
    machine.frames.push(Address::LEAVE, &[machine.lists.ancestors]);
    machine.lists.ancestors = machine.store.structure(ANCESTOR, &[goal, room, machine.lists.ancestors]);
    let procedure = ProcedureId::from_raw(machine.load_goal(resolver.pool, goal).number());
    machine.call_clauses(resolver, procedure)
}
