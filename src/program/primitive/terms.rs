//! Testing, building and taking apart terms.

use super::{Exception, Invocation, Outcome, Primitive};
use crate::term::{Cell, Functor, Type, View};

/// The largest arity of a term that is built at run time.
const MAX_ARITY: i64 = 1 << 24;

macro_rules! type_test {
    ($name:literal, $type:ident) => {
        Primitive::inspecting($name, 1, &[0], |cx, term| Ok(cx.store.has_type(cx.pool, term[0], Type::$type)))
    };
}

pub const PRIMITIVES: &[Primitive] = &[
    type_test!("var", Var),
    type_test!("nonvar", Nonvar),
    type_test!("atom", Atom),
    type_test!("number", Number),
    type_test!("rational", Number),
    type_test!("integer", Integer),
    type_test!("atomic", Atomic),
    type_test!("compound", Compound),
    type_test!("callable", Callable),
    type_test!("string", String),
    // No term is a float.
    Primitive::inspecting("float", 1, &[0], |_, _| Ok(false)),
    Primitive::inspecting("is_list", 1, &[0], |cx, list| Ok(cx.walk_list(list[0], |_| {}) == Cell::NIL)),
    Primitive::inspecting("ground", 1, &[0], |cx, term| Ok(cx.store.first_variable(term[0]).is_none())),
    Primitive::inspecting("cyclic_term", 1, &[0], |cx, term| Ok(cx.store.is_cyclic(term[0]))),
    Primitive::inspecting("acyclic_term", 1, &[0], |cx, term| Ok(!cx.store.is_cyclic(term[0]))),
    Primitive::inspecting("=@=", 2, &[0, 1], |cx, pair| Ok(are_variants(cx, pair))),
    Primitive::inspecting("\\=@=", 2, &[0, 1], |cx, pair| Ok(!are_variants(cx, pair))),
    Primitive::inspecting("subsumes_term", 2, &[1], subsumes),
    Primitive::inspecting("copy_term", 2, &[], copy_term),
    Primitive::inspecting("term_variables", 2, &[0], term_variables),
    Primitive::logical("unify_with_occurs_check", 2, &[], unify_finitely),
    Primitive::logical("functor", 3, &[], functor),
    Primitive::logical("$arg", 3, &[0], argument),
    Primitive::logical("=..", 2, &[], univ),
    Primitive::logical("succ", 2, &[], successor),
    Primitive::logical("$skip_list", 3, &[], skip_list),
];

fn are_variants(cx: &mut Invocation, pair: &[Cell]) -> bool {
    cx.store.freeze(cx.pool, pair[0]) == cx.store.freeze(cx.pool, pair[1])
}

fn subsumes(cx: &mut Invocation, pair: &[Cell]) -> Outcome {
    let before = cx.store.variables(pair[1]);
    Ok(cx.store.tentatively(|store, _| {
        let tuple = store.tuple(&before);
        store.unify(cx.pool, pair[0], pair[1])
            && before.iter().all(|&variable| store.resolve(variable).is_variable())
            && store.variables(tuple).len() == before.len()
    }))
}

fn copy_term(cx: &mut Invocation, pair: &[Cell]) -> Outcome {
    let copy = cx.store.copy(pair[0]);
    cx.unify(pair[1], copy)
}

fn term_variables(cx: &mut Invocation, pair: &[Cell]) -> Outcome {
    cx.expect_partial_list(pair[1])?;
    let variables = cx.store.variables(pair[0]);
    let list = cx.list(&variables, Cell::NIL);
    cx.unify(pair[1], list)
}

fn unify_finitely(cx: &mut Invocation, pair: &[Cell]) -> Outcome {
    Ok(cx.unify(pair[0], pair[1])? && !cx.store.is_cyclic(pair[0]))
}

/// The functor for a name that a program gives.
fn named(cx: &Invocation, name: Cell, arity: usize) -> Result<Functor, Exception> {
    match name.view() {
        View::Atom(name) => Ok(Functor::named(name, arity)),
        View::Structure | View::Pooled => Err(Exception::Type("atomic", name)),
        _ => cx.name(name).map(|name| Functor::named(name, arity)),
    }
}

fn functor(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let &[term, name, arity] = arguments else { unreachable!("it has three arguments") };
    if !term.is_variable() {
        let parts = cx.store.parts(cx.pool, term);
        let own =
            parts.map_or((term, 0), |(functor, _)| (Cell::atom(functor.prolog_name()), functor.arity()));
        return Ok(cx.unify(name, own.0)? && cx.unify(arity, Cell::count(own.1))?);
    }
    if name.is_variable() {
        return Err(Exception::Instantiation);
    }
    let built = match cx.integer(arity)? {
        ..0 => return Err(Exception::Domain("not_less_than_zero", arity)),
        0 if cx.store.has_type(cx.pool, name, Type::Atomic) => name,
        arity @ 0..=MAX_ARITY => {
            let built = cx.store.begin(named(cx, name, arity as usize)?);
            (0..arity).for_each(|_| _ = cx.store.variable());
            built
        }
        _ => return Err(Exception::Representation("max_arity")),
    };
    cx.unify(term, built)
}

/// With its position bound. The prelude enumerates the positions otherwise.
fn argument(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let &[position, term, value] = arguments else { unreachable!("it has three arguments") };
    let position = cx.integer(position)?;
    let Some((_, own)) = cx.store.parts(cx.pool, term) else {
        return Err(if term.is_variable() {
            Exception::Instantiation
        } else {
            Exception::Type("compound", term)
        });
    };
    let found =
        usize::try_from(position).ok().and_then(|position| own.get(position.checked_sub(1)?)).copied();
    found.map_or(Ok(false), |found| cx.unify(value, found))
}

fn univ(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let &[term, list] = arguments else { unreachable!("it has two arguments") };
    if !term.is_variable() {
        cx.expect_partial_list(list)?;
        let parts = match cx.store.parts(cx.pool, term) {
            Some((functor, own)) => [&[Cell::atom(functor.prolog_name())], own].concat(),
            None => vec![term],
        };
        let parts = cx.list(&parts, Cell::NIL);
        return cx.unify(list, parts);
    }
    let built = match cx.elements(list)?[..] {
        [] => return Err(Exception::Domain("non_empty_list", list)),
        [name, ..] if name.is_variable() => return Err(Exception::Instantiation),
        [only] if cx.store.has_type(cx.pool, only, Type::Atomic) => only,
        [only] => return Err(Exception::Type("atomic", only)),
        [name, ref own @ ..] => cx.store.structure(Functor::named(cx.name(name)?, own.len()), own),
    };
    cx.unify(term, built)
}

fn successor(cx: &mut Invocation, pair: &[Cell]) -> Outcome {
    for &term in pair.iter().filter(|term| !term.is_variable()) {
        if cx.integer(term)? < 0 {
            return Err(Exception::Type("not_less_than_zero", term));
        }
    }
    let (known, unknown, step) = match *pair {
        [low, high] if !low.is_variable() => (low, high, crate::term::Binary::Add),
        [low, high] if cx.integer(high)? > 0 => (high, low, crate::term::Binary::Subtract),
        _ => return Ok(false),
    };
    let value = cx.operate(step, known, Cell::count(1))?;
    cx.unify(unknown, value)
}

/// `'$skip_list'(List, Length, Tail)`: how many cells a list has, and what follows them.
fn skip_list(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let mut length = 0;
    let tail = cx.walk_list(arguments[0], |_| length += 1);
    Ok(cx.unify(arguments[1], Cell::count(length))? && cx.unify(arguments[2], tail)?)
}
