//! `catch/3` and `throw/1`.
//!
//! A `catch/3` leaves a choice point with its arguments, and a frame that its goal returns through. It is active exactly
//! while that frame is in the continuation, so backtracking into the goal makes it active again.

use super::choice::Alternative;
use super::{Exit, Flow, Machine, meta_call};
use crate::constraint::{Cause, Reason};
use crate::program::primitive::Exception;
use crate::resolve::code::{Address, Mode};
use crate::resolve::resolver::Resolver;
use crate::syntax::Dialect;
use crate::term::{ArithmeticError, Cell, Copies, Functor, Printer, View};

/// The text of an uncaught exception is cut short at so many characters.
const LONGEST: usize = 400;

/// The goal, the catcher and the recovery are loaded.
pub(super) fn catch(machine: &mut Machine, resolver: &mut Resolver) -> Flow {
    let height = machine.choices.len();
    machine.push_choice(Alternative::Spent);
    machine.frames.push(Address::END_CATCH, &[Cell::count(height)]);
    machine.arguments.truncate(1);
    meta_call::call_goal(machine, resolver, Mode::Prolog, |_| {})
}

pub(super) fn end_catch(machine: &mut Machine) -> Flow {
    let height = machine.frames.slot(0).as_count();
    if machine.choices.len() == height + 1 {
        machine.cut(height);
    }
    machine.frames.pop();
    Ok(())
}

pub(super) fn undefined(machine: &mut Machine, resolver: &mut Resolver, functor: Functor) -> Flow {
    let indicator = machine.invocation(resolver).indicator(functor);
    raise(machine, resolver, Exception::Existence("procedure", indicator), None)
}

/// Goes on with the recovery of the innermost active `catch/3` whose catcher unifies with the ball.
#[cold]
pub(super) fn raise(
    machine: &mut Machine,
    resolver: &mut Resolver,
    exception: Exception,
    culprit: Option<Functor>,
) -> Flow {
    if let Exception::Halt(status) = exception {
        return Err(Reason { cause: Cause::Halted(status), span: None }.into());
    }
    let reason = machine.placed(resolver, Cause::Exception);
    let ball = exception.ball(&mut machine.invocation(resolver), culprit);
    unwind(machine, resolver, ball, reason)
}

/// An error of arithmetic ends the query, unless it arises in a rule that is called within a `catch/3`.
#[cold]
pub(super) fn catch_fault(machine: &mut Machine, resolver: &mut Resolver, mut reason: Reason) -> Flow {
    let exception = match reason.cause {
        Cause::Arithmetic(ArithmeticError::DivisionByZero) => Exception::Evaluation("zero_divisor"),
        Cause::Arithmetic(ArithmeticError::NotANumber) => {
            Exception::Type("evaluable", machine.store.variable())
        }
        Cause::Arithmetic(ArithmeticError::NotAnInteger) => {
            Exception::Type("integer", machine.store.variable())
        }
        Cause::IntegerConstraint(_) => {
            // Its own place is in the prelude.
            reason = machine.placed(resolver, reason.cause);
            Exception::Domain("clpfd_expression", machine.store.variable())
        }
        _ => return Err(reason.into()),
    };
    let ball = exception.ball(&mut machine.invocation(resolver), None);
    unwind(machine, resolver, ball, reason)
}

fn unwind(machine: &mut Machine, resolver: &mut Resolver, ball: Cell, uncaught: Reason) -> Flow {
    let mut copy = Copies::default();
    machine.store.copy_out(ball, &mut copy);
    while let Some(height) = machine.frames.innermost(Address::END_CATCH).map(Cell::as_count) {
        machine.cut(height + 1);
        machine.backtrack();
        machine.bags.retain(|bag| bag.height <= height);
        let ball = machine.store.copy_in(&copy)[0];
        if machine.store.unify(resolver.pool, machine.arguments[1], ball) {
            machine.arguments.drain(..2);
            machine.arguments[0] = machine.store.resolve(machine.arguments[0]);
            return meta_call::call_goal(machine, resolver, Mode::Prolog, |_| {});
        }
    }
    let ball = machine.store.copy_in(&copy)[0];
    let ball = machine.store.freeze(resolver.pool, ball);
    resolver.uncaught = describe(resolver, ball);
    Err(Exit::from(uncaught))
}

/// An error is given by its formal term, and the predicate that raised it.
fn describe(resolver: &Resolver, ball: Cell) -> String {
    let pool = &*resolver.pool;
    let mut printer = Printer::new(pool, Dialect::Prolog);
    printer.limit = LONGEST;
    let arguments = |term: Cell, name: &str| pool.matching(term, Functor::new(pool.find_symbol(name)?, 2));
    let Some(&[formal, context]) = arguments(ball, "error") else { return printer.text(ball) };
    let culprit =
        arguments(context, "context").map(|context| context[0]).filter(|it| it.view() == View::Pooled);
    let formal = printer.text(formal);
    culprit.map_or(formal.clone(), |culprit| format!("{formal} in {}", printer.text(culprit)))
}
