//! The slow paths of procedural code, and the calls between it and the rest of the program.

use super::exceptions::raise;
use super::{Exit, Flow, Machine, negation, require, tabling};
use crate::constraint::{Cause, Reason};
use crate::program::PredicateId;
use crate::program::primitive::{Exception, Invocation, Primitive};
use crate::resolve::code::{Address, Mode, Number, ProcedureId};
use crate::resolve::resolver::Resolver;
use crate::term::{Binary, Cell, Functor, Relation};

impl Machine {
    pub(super) fn invocation<'a>(&'a mut self, resolver: &'a mut Resolver) -> Invocation<'a> {
        Invocation { store: &mut self.store, pool: resolver.pool, output: &mut resolver.output }
    }

    /// A cause, at the innermost clause of the program's own that is running.
    pub(super) fn placed(&self, resolver: &Resolver, cause: Cause) -> Reason {
        Reason { cause, span: self.frames.addresses().find_map(|address| resolver.code.place(address)) }
    }
}

/// Runs a primitive on the loaded arguments, and goes on after it.
#[inline]
pub(super) fn run_primitive(machine: &mut Machine, resolver: &mut Resolver, primitive: &Primitive) -> Flow {
    let mut cx = Invocation { store: &mut machine.store, pool: resolver.pool, output: &mut resolver.output };
    match (primitive.run)(&mut cx, &machine.arguments) {
        Ok(holds) => require(holds).map(|()| machine.frames.advance()),
        Err(exception) => {
            let name = resolver.pool.symbol(primitive.name.trim_start_matches('$'));
            raise(machine, resolver, exception, Some(Functor::new(name, primitive.arity)))
        }
    }
}

fn evaluate(
    machine: &mut Machine,
    resolver: &mut Resolver,
    sides: [Number; 2],
) -> Result<[Cell; 2], Exception> {
    let [left, right] = sides.map(|side| match side {
        Number::Slot(slot) => machine.frames.slot(slot),
        Number::Small(value) => Cell::small(value.into()).expect("it has 32 bits"),
    });
    let mut cx = machine.invocation(resolver);
    Ok([cx.evaluate(left)?, cx.evaluate(right)?])
}

pub(super) fn operate(
    machine: &mut Machine,
    resolver: &mut Resolver,
    operator: Binary,
    sides: [Number; 2],
    result: u32,
) -> Flow {
    match evaluate(machine, resolver, sides)
        .and_then(|[left, right]| machine.invocation(resolver).operate(operator, left, right))
    {
        Ok(value) => machine.frame().slots[result as usize] = value,
        Err(exception) => return raise(machine, resolver, exception, None),
    }
    machine.frames.advance();
    Ok(())
}

pub(super) fn compare(
    machine: &mut Machine,
    resolver: &mut Resolver,
    relation: Relation,
    sides: [Number; 2],
    otherwise: Address,
) -> Flow {
    match evaluate(machine, resolver, sides) {
        Ok([left, right]) if relation.holds(resolver.pool.compare(left, right)) => machine.frames.advance(),
        Ok(_) => machine.frames.jump(otherwise),
        Err(exception) => return raise(machine, resolver, exception, None),
    }
    Ok(())
}

/// Comes before a call that procedural code makes of a predicate with defaults, a table or another dialect.
pub(super) fn call_declarative(
    machine: &mut Machine,
    resolver: &mut Resolver,
    procedure: ProcedureId,
) -> Flow {
    if resolver.completion[resolver.code.at(procedure).predicate].class.open {
        return Err(machine.placed(resolver, Cause::ProceduralHypothesis).into());
    }
    machine.frames.push(Address::SETTLE, &[Cell::count(machine.suspensions.height()), machine.lists.record]);
    Ok(())
}

/// Ends such a call. A cut or an effect may follow, so nothing that it has left waiting may be in doubt.
pub(super) fn settle(machine: &mut Machine, resolver: &mut Resolver) -> Flow {
    let height = machine.frames.slot(0).as_count();
    if machine.suspensions.height() > height {
        if let Some(waiting) = negation::next_to_force(machine, resolver, height, None) {
            return negation::force(machine, resolver, waiting);
        }
        // Integer constraints may wait in procedural code, as they do in Prolog.
        let pending = machine.pending(resolver.pool, height);
        let mut doubts = pending.iter().filter_map(|&(site, _)| resolver.sites[site].doubt());
        if let Some(reason) = doubts.find(|reason| reason.cause != Cause::Integers) {
            return Err(Exit::from(reason));
        }
    }
    machine.lists.record = machine.frames.slot(1);
    machine.frames.pop();
    Ok(())
}

/// Makes a call whose inputs have arrived. The search may come to it many times, so one that writes gets a table.
pub(super) fn call_from_rule(
    machine: &mut Machine,
    resolver: &mut Resolver,
    predicate: PredicateId,
    hides_result: bool,
) -> Flow {
    if let Some(result) = machine.arguments.last_mut().filter(|_| hides_result) {
        let fresh = machine.store.variable();
        machine.frames.push(Address::EQUATE, &[std::mem::replace(result, fresh), fresh]);
    }
    let procedure = resolver.procedure(predicate, Mode::Possible);
    if resolver.completion.program.procedures.effectful.contains(&predicate) {
        tabling::call_tabled(machine, resolver, procedure)
    } else {
        machine.call(resolver, procedure)
    }
}

/// Whether the answers to a call on the loaded arguments would say nothing about the instances of that call.
pub(super) fn lacks_inputs(machine: &mut Machine, resolver: &mut Resolver, predicate: PredicateId) -> bool {
    let inputs = resolver.completion.inputs(predicate, resolver.pool);
    let mut arguments = machine.arguments.iter().take(64).enumerate();
    arguments
        .any(|(at, &argument)| inputs >> at & 1 == 1 && !machine.store.is_ground(resolver.pool, argument))
}
