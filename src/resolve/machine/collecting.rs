//! `findall/3` in procedural code: a failure-driven loop that copies each solution off the heap.

use super::exceptions::raise;
use super::{Exit, Flow, Machine, require};
use crate::constraint::GUARDED;
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Copies};

pub(super) struct Bag {
    /// How many choice points are older, so that an exception can discard it.
    pub height: usize,
    /// A solution with constraints is frozen with them.
    solutions: Copies,
}

pub(super) fn begin(machine: &mut Machine) -> Flow {
    machine.bags.push(Bag { height: machine.choices.len(), solutions: Copies::default() });
    machine.frames.advance();
    Ok(())
}

pub(super) fn keep(machine: &mut Machine, resolver: &mut Resolver, slot: u32) -> Flow {
    let mut solution = machine.frames.slot(slot);
    if machine.suspensions.height() > 0
        && machine
            .store
            .variables(solution)
            .iter()
            .any(|&variable| machine.store.watchers(variable).next().is_some())
    {
        solution = machine.freeze_constrained(resolver, solution);
    }
    machine.store.copy_out(solution, &mut machine.bags.last_mut().expect("it has begun").solutions);
    Err(Exit::Fail)
}

pub(super) fn gather(machine: &mut Machine, resolver: &mut Resolver, slot: u32) -> Flow {
    let (bag, list) = (machine.bags.pop().expect("it has begun"), machine.frames.slot(slot));
    if let Err(exception) = machine.invocation(resolver).expect_partial_list(list) {
        return raise(machine, resolver, exception, None);
    }
    machine.frames.advance();
    let mut solutions = machine.store.copy_in(&bag.solutions);
    for solution in solutions.iter_mut().filter(|solution| solution.has_parameters()) {
        *solution = machine.thaw(resolver.pool, *solution);
        if let Some((GUARDED, &[term, goals])) = machine.store.parts(resolver.pool, *solution) {
            *solution = term;
            machine.post_all(resolver, goals)?;
        }
    }
    let found = machine.invocation(resolver).list(&solutions, Cell::NIL);
    require(machine.store.unify(resolver.pool, list, found))
}
