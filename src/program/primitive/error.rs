//! Exceptions, and their terms as ISO/IEC 13211-1 gives them in section 7.12.

use super::Invocation;
use crate::term::{Cell, Functor};

/// The cells are live terms. Each variant but the last two stands for `error(Formal, Context)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Exception {
    Instantiation,
    /// The type that was expected, and the culprit.
    Type(&'static str, Cell),
    Domain(&'static str, Cell),
    Existence(&'static str, Cell),
    /// The action, the type of its object, and the culprit.
    Permission(&'static str, &'static str, Cell),
    Representation(&'static str),
    Evaluation(&'static str),
    Resource(&'static str),
    Syntax(&'static str),
    /// Any other formal term.
    Formal(Cell),
    /// The argument of `throw/1`.
    Ball(Cell),
    /// `halt/1`, which nothing catches.
    Halt(u8),
}

impl Exception {
    /// The term that `catch/3` sees. `culprit` is the predicate that raised it.
    pub fn ball(self, cx: &mut Invocation, culprit: Option<Functor>) -> Cell {
        let (name, words, term): (_, &[&str], _) = match self {
            Self::Ball(ball) => return ball,
            Self::Formal(formal) => return error(cx, formal, culprit),
            Self::Halt(status) => ("halt", &[], Some(Cell::count(status.into()))),
            Self::Instantiation => ("instantiation_error", &[], None),
            Self::Type(kind, term) => ("type_error", &[kind], Some(term)),
            Self::Domain(kind, term) => ("domain_error", &[kind], Some(term)),
            Self::Existence(kind, term) => ("existence_error", &[kind], Some(term)),
            Self::Permission(action, kind, term) => ("permission_error", &[action, kind], Some(term)),
            Self::Representation(limit) => ("representation_error", &[limit], None),
            Self::Evaluation(kind) => ("evaluation_error", &[kind], None),
            Self::Resource(resource) => ("resource_error", &[resource], None),
            Self::Syntax(kind) => ("syntax_error", &[kind], None),
        };
        let arguments: Vec<_> = words.iter().map(|word| cx.atom(word)).chain(term).collect();
        let formal = cx.compound(name, &arguments);
        error(cx, formal, culprit)
    }
}

fn error(cx: &mut Invocation, formal: Cell, culprit: Option<Functor>) -> Cell {
    let mut context = cx.store.variable();
    if let Some(culprit) = culprit {
        let indicator = cx.indicator(culprit);
        context = cx.compound("context", &[indicator, context]);
    }
    cx.compound("error", &[formal, context])
}
