//! The parts of `bagof/3` and `setof/3` that are not written in Prolog.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Invocation, Outcome, Primitive};
use crate::term::{Cell, Functor, Symbol};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::inspecting("$free_variables", 4, &[], free_variables),
    Primitive::logical("$group_by_variant", 2, &[], group_by_variant),
    Primitive::logical("$partial_list", 1, &[], |cx, list| cx.expect_partial_list(list[0]).map(|()| true)),
    Primitive::logical("$integer", 1, &[0], |cx, term| cx.integer(term[0]).map(|_| true)),
];

const PAIR: Functor = Functor::new(Symbol::MINUS, 2);

/// `'$free_variables'(Template, Variables^Goal, Witness, Goal)`: the witness lists the goal's other variables.
fn free_variables(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let (caret, mut bound, mut goal) =
        (Functor::new(cx.pool.symbol("^"), 2), vec![arguments[0]], arguments[1]);
    let mut entered = FxHashSet::default();
    while let Some([variables, inner]) =
        cx.store.as_pair(cx.pool, goal, caret).filter(|_| entered.insert(goal))
    {
        bound.push(variables);
        goal = cx.store.resolve(inner);
    }
    let bound = cx.store.tuple(&bound);
    let (known, whole) = (cx.store.variables(bound).len(), cx.store.tuple(&[bound, goal]));
    let free = cx.store.variables(whole).split_off(known);
    let witness = cx.list(&free, Cell::NIL);
    Ok(cx.unify(arguments[2], witness)? && cx.unify(arguments[3], goal)?)
}

/// From a list of `Witness-Element` to one of `Witness-Elements`, in the standard order of the witnesses. Those that are
/// variants are unified, and make one group.
fn group_by_variant(cx: &mut Invocation, lists: &[Cell]) -> Outcome {
    let pairs = cx.elements(lists[0])?.into_iter().filter_map(|pair| cx.store.as_pair(cx.pool, pair, PAIR));
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_by(|left, right| cx.store.compare(cx.pool, left[0], right[0]));
    let (mut groups, mut places) = (Vec::<(Cell, Vec<Cell>)>::new(), FxHashMap::default());
    for [witness, element] in pairs {
        let place = *places.entry(cx.store.freeze(cx.pool, witness)).or_insert(groups.len());
        if place == groups.len() {
            groups.push((witness, Vec::new()));
        }
        cx.unify(groups[place].0, witness)?;
        groups[place].1.push(element);
    }
    let group = |(witness, elements): &(Cell, Vec<Cell>)| {
        let elements = cx.list(elements, Cell::NIL);
        cx.store.structure(PAIR, &[*witness, elements])
    };
    let groups: Vec<_> = groups.iter().map(group).collect();
    let groups = cx.list(&groups, Cell::NIL);
    cx.unify(lists[1], groups)
}
