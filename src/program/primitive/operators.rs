//! `op/3`, and the list that `current_op/3` searches.

use super::{Exception, Invocation, Outcome, Primitive};
use crate::syntax::operators::{MAX_PRIORITY, Refusal, Specifier};
use crate::term::{Cell, View};

pub const PRIMITIVES: &[Primitive] =
    &[Primitive::effectful("op", 3, declare), Primitive::inspecting("$operators", 1, &[], list)];

fn declare(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let &[priority, specifier, names] = arguments else { unreachable!("the arity is 3") };
    let (number, kind) = (cx.integer(priority)?, cx.name(specifier)?);
    let number = u16::try_from(number).ok().filter(|&number| number <= MAX_PRIORITY);
    let number = number.ok_or(Exception::Domain("operator_priority", priority))?;
    let kind: Specifier =
        cx.pool.name(kind).parse().map_err(|_| Exception::Domain("operator_specifier", specifier))?;
    let names = if matches!(names.view(), View::Atom(_)) { vec![names] } else { cx.elements(names)? };
    let mut operators = cx.pool.operators.clone();
    for name in names {
        operators.declare(number, kind, cx.pool.name(cx.name(name)?)).map_err(|refusal| {
            Exception::Permission(
                if refusal == Refusal::Comma { "modify" } else { "create" },
                "operator",
                name,
            )
        })?;
    }
    cx.pool.operators = operators;
    Ok(true)
}

/// Every `op(Priority, Type, Name)`.
fn list(cx: &mut Invocation, list: &[Cell]) -> Outcome {
    let (operators, mut terms) = (cx.pool.operators.clone(), Vec::new());
    for (name, definition) in operators.all() {
        let arguments =
            [Cell::count(definition.priority.into()), cx.atom(definition.specifier.into()), cx.atom(name)];
        terms.push(cx.compound("op", &arguments));
    }
    let terms = cx.list(&terms, Cell::NIL);
    cx.unify(list[0], terms)
}
