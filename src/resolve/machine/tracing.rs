//! The machine's side of tracing.

use super::choice::Alternative;
use super::{Exit, Flow, Machine};
use crate::resolve::code::{Instruction, ProcedureId};
use crate::resolve::literal::literal_functor;
use crate::resolve::resolver::Resolver;
use crate::resolve::trace::{DEEPEST, Port};
use crate::term::Cell;

/// How many traced calls are in progress: each returns to the instruction for its exit.
fn depth(machine: &Machine, resolver: &Resolver) -> usize {
    let returns = machine
        .frames
        .return_addresses()
        .take(4 * DEEPEST)
        .map(|address| resolver.code.instructions[address]);
    returns.filter(|next| matches!(next, Instruction::Trace { port, .. } if *port != Port::Call)).count()
}

#[cold]
#[inline(never)]
fn trace(machine: &mut Machine, resolver: &mut Resolver, port: Port, literal: Cell) {
    let literal = machine.store.freeze(resolver.pool, literal);
    resolver.trace(port, depth(machine, resolver), literal, true);
}

/// Passes the call or the exit port of a literal, and leaves a choice point that shows its fail or its redo port. A call
/// that exits with nothing left to try has neither.
pub(super) fn trace_port(machine: &mut Machine, resolver: &mut Resolver, port: Port, literal: Cell) {
    trace(machine, resolver, port, literal);
    machine.arguments.clear();
    machine.arguments.push(literal);
    match (port, machine.choices.newest_choice().map(|choice| choice.alternative)) {
        (Port::Call, _) => machine.push_choice(Alternative::Port(Port::Fail)),
        (_, Some(Alternative::Port(Port::Fail))) => machine.cut(machine.choices.len() - 1),
        (_, Some(_)) => machine.push_choice(Alternative::Port(Port::Redo)),
        (_, None) => {}
    }
}

pub(super) fn trace_backtracking(machine: &mut Machine, resolver: &mut Resolver, port: Port) -> Flow {
    trace(machine, resolver, port, machine.arguments[0]);
    Err(Exit::Fail)
}

/// The goal is that of a procedure.
#[cold]
#[inline(never)]
pub(super) fn trace_coinduction(machine: &mut Machine, resolver: &mut Resolver, goal: Cell) {
    let Some((functor, arguments)) = machine.store.parts(resolver.pool, goal) else { return };
    let (predicate, arguments) =
        (resolver.code.at(ProcedureId::from_raw(functor.number())).predicate, arguments.to_vec());
    let literal = machine.store.structure(literal_functor(predicate, arguments.len(), false), &arguments);
    trace(machine, resolver, Port::Coinductive, literal);
}
