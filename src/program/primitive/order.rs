//! Comparing and sorting terms in the standard order.

use std::cmp::Ordering;

use super::{Exception, Invocation, Outcome, Primitive};
use crate::term::{Cell, Functor, Symbol};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::inspecting("@<", 2, &[0, 1], |cx, pair| Ok(order(cx, pair).is_lt())),
    Primitive::inspecting("@=<", 2, &[0, 1], |cx, pair| Ok(order(cx, pair).is_le())),
    Primitive::inspecting("@>", 2, &[0, 1], |cx, pair| Ok(order(cx, pair).is_gt())),
    Primitive::inspecting("@>=", 2, &[0, 1], |cx, pair| Ok(order(cx, pair).is_ge())),
    Primitive::inspecting("compare", 3, &[1, 2], compare),
    Primitive::logical("sort", 2, &[0], |cx, lists| sort(cx, lists, Key::Whole, false, true)),
    Primitive::logical("msort", 2, &[0], |cx, lists| sort(cx, lists, Key::Whole, false, false)),
    Primitive::logical("keysort", 2, &[0], keysort),
    Primitive::logical("sort", 4, &[0, 1, 2], sort_on),
];

/// The part of an element that it is sorted by.
#[derive(Clone, Copy)]
enum Key {
    Whole,
    OfPair,
    Argument(usize),
}

const PAIR: Functor = Functor::new(Symbol::MINUS, 2);

fn order(cx: &Invocation, pair: &[Cell]) -> Ordering {
    cx.store.compare(cx.pool, pair[0], pair[1])
}

fn compare(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    const ORDERS: [Symbol; 3] = [Symbol::LESS, Symbol::EQUALS, Symbol::GREATER];
    if !arguments[0].is_variable() && !ORDERS.contains(&cx.name(arguments[0])?) {
        return Err(Exception::Domain("order", arguments[0]));
    }
    cx.unify(arguments[0], Cell::atom(ORDERS[(order(cx, &arguments[1..]) as i8 + 1) as usize]))
}

fn keysort(cx: &mut Invocation, lists: &[Cell]) -> Outcome {
    let mut culprit = None;
    cx.walk_list(lists[1], |element| {
        if !element.is_variable() && cx.store.key(cx.pool, element) != PAIR.cell() {
            culprit.get_or_insert(element);
        }
    });
    culprit.map_or_else(|| sort(cx, lists, Key::OfPair, false, false), |it| Err(Exception::Type("pair", it)))
}

fn sort_on(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let key = match cx.integer(arguments[0])? {
        ..0 => return Err(Exception::Type("not_less_than_zero", arguments[0])),
        0 => Key::Whole,
        position => Key::Argument(position as usize - 1),
    };
    let (descending, unique) = match cx.pool.name(cx.name(arguments[1])?) {
        "@<" => (false, true),
        "@=<" => (false, false),
        "@>" => (true, true),
        "@>=" => (true, false),
        _ => return Err(Exception::Domain("order", arguments[1])),
    };
    sort(cx, &arguments[2..], key, descending, unique)
}

/// Stable. With `unique`, it keeps the first of the elements that have equal keys.
fn sort(cx: &mut Invocation, lists: &[Cell], key: Key, descending: bool, unique: bool) -> Outcome {
    let keyed = |element: Cell| match (key, cx.store.parts(cx.pool, element)) {
        (Key::Whole, _) => Ok((element, element)),
        _ if element.is_variable() => Err(Exception::Instantiation),
        (Key::OfPair, Some((PAIR, pair))) => Ok((pair[0], element)),
        (Key::OfPair, _) => Err(Exception::Type("pair", element)),
        (Key::Argument(position), Some((_, arguments))) => arguments
            .get(position)
            .map(|&key| (key, element))
            .ok_or(Exception::Existence("argument", element)),
        (Key::Argument(_), None) => Err(Exception::Type("compound", element)),
    };
    let mut pairs = cx.elements(lists[0])?.into_iter().map(keyed).collect::<Result<Vec<_>, _>>()?;
    cx.expect_partial_list(lists[1])?;
    pairs.sort_by(|left, right| order(cx, &if descending { [right.0, left.0] } else { [left.0, right.0] }));
    pairs.dedup_by(|later, first| unique && cx.store.are_identical(cx.pool, later.0, first.0));
    let sorted = cx.list(&pairs.iter().map(|pair| pair.1).collect::<Vec<_>>(), Cell::NIL);
    cx.unify(lists[1], sorted)
}
