//! Terms from text, and goals from the bodies of grammar rules.

use super::text::Form;
use super::writing::{WRITEQ, letters};
use super::{Exception, Invocation, Outcome, Primitive};
use crate::limits::Limits;
use crate::program::Loaded;
use crate::program::grammar_rule::{Malformed, Translator};
use crate::syntax::Dialect;
use crate::term::{Cell, Functor};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::inspecting("term_to_atom", 2, &[], |cx, it| term_and_text(cx, it, Form::Atom)),
    Primitive::inspecting("term_string", 2, &[], |cx, it| term_and_text(cx, it, Form::String)),
    Primitive::logical("atom_to_term", 3, &[0], |cx, it| {
        let (term, bindings) = read(cx, it[0])?;
        Ok(cx.unify(it[1], term)? && cx.unify(it[2], bindings)?)
    }),
    Primitive::logical("$grammar_lists", 2, &[], expect_lists),
    Primitive::inspecting("$grammar_body", 4, &[], grammar_body),
];

fn term_and_text(cx: &mut Invocation, pair: &[Cell], form: Form) -> Outcome {
    if pair[1].is_variable() {
        let mut name = letters();
        let text = cx.written_with(pair[0], WRITEQ, |variable| format!("_{}", name(variable)))?;
        return cx.unify_text(pair[1], &text, form);
    }
    let term = read(cx, pair[1])?.0;
    cx.unify(pair[0], term)
}

/// A live term, and the list of `Name = Variable`.
fn read(cx: &mut Invocation, text: Cell) -> Result<(Cell, Cell), Exception> {
    let text = if text == Cell::NIL { cx.atomic_text(text) } else { cx.any_text(text) }?;
    let mut reader = Loaded::empty(Dialect::Prolog);
    std::mem::swap(&mut reader.pool, cx.pool);
    let read = reader.read_term(&text, &Limits::default());
    std::mem::swap(&mut reader.pool, cx.pool);
    let (term, names) = read.map_err(|_| Exception::Syntax("illegal_term"))?;
    let mut variables: Vec<_> = names.iter().map(|_| cx.store.variable()).collect();
    let term = cx.store.thaw(cx.pool, term, &mut variables);
    let named =
        names.into_iter().zip(variables).filter_map(|(name, variable)| Some([Cell::atom(name?), variable]));
    let bindings: Vec<_> = named.map(|binding| cx.compound("=", &binding)).collect();
    Ok((term, cx.list(&bindings, Cell::NIL)))
}

/// Only the first cell of each is checked, since a grammar may call `phrase/3` at every position.
fn expect_lists(cx: &mut Invocation, lists: &[Cell]) -> Outcome {
    let is_wrong = |&&list: &&Cell| {
        !list.is_variable() && list != Cell::NIL && cx.store.as_pair(cx.pool, list, Functor::CONS).is_none()
    };
    lists.iter().find(is_wrong).map_or(Ok(true), |&wrong| Err(Exception::Type("list", wrong)))
}

/// `(Body, List, Rest, Goal)`.
fn grammar_body(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let &[body, list, rest, goal] = arguments else { unreachable!("it has four arguments") };
    if body.is_variable() {
        return Err(Exception::Instantiation);
    }
    expect_lists(cx, &[list, rest])?;
    let mut freezer = cx.store.freezer(cx.pool);
    let (frozen, mut variables) = (freezer.freeze(body), freezer.variables.to_vec());
    drop(freezer);
    let count = variables.len() as u32;
    variables.extend([list, rest]);
    let mut translator = Translator { pool: cx.pool, variables: count + 2 };
    let translated = translator.body(frozen, Cell::parameter(count), Cell::parameter(count + 1));
    let translated = match translated {
        Ok(translated) => cx.store.thaw(cx.pool, translated, &mut variables),
        Err(Malformed::NotCallable(_)) => return Err(Exception::Type("callable", body)),
        Err(Malformed::NotAList(_)) => return Err(Exception::Type("list", body)),
        Err(Malformed::TooDeep) => return Err(Exception::Resource("nesting")),
    };
    cx.unify(goal, translated)
}
