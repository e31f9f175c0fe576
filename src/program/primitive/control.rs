//! `throw/1` and `halt/0,1`. The other control constructs are compiled.

use super::{Exception, Invocation, Outcome, Primitive};
use crate::term::Cell;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::inspecting("throw", 1, &[], throw),
    Primitive::effectful("halt", 0, |_, _| Err(Exception::Halt(0))),
    Primitive::effectful("halt", 1, |cx, status| Err(Exception::Halt(cx.integer(status[0])? as u8))),
];

fn throw(_: &mut Invocation, ball: &[Cell]) -> Outcome {
    Err(if ball[0].is_variable() { Exception::Instantiation } else { Exception::Ball(ball[0]) })
}
