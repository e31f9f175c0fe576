//! `sort/2` and `msort/2`, by clingo's term order. Only the second keeps duplicates.

use super::{Computed, Mode, Undefined};
use crate::term::{Cell, Functor, Pool};

pub const PREDICATES: &[Computed] = &[
    Computed { name: "sort", arity: 2, modes: &[Mode { output: Some(1), run: sort }] },
    Computed { name: "msort", arity: 2, modes: &[Mode { output: Some(1), run: msort }] },
];

fn sort(pool: &mut Pool, inputs: &[Cell]) -> Result<Option<Cell>, Undefined> {
    let mut elements = sorted_elements(pool, inputs[0])?;
    elements.dedup();
    Ok(Some(pool.list(&elements, Cell::NIL)))
}

fn msort(pool: &mut Pool, inputs: &[Cell]) -> Result<Option<Cell>, Undefined> {
    let elements = sorted_elements(pool, inputs[0])?;
    Ok(Some(pool.list(&elements, Cell::NIL)))
}

fn sorted_elements(pool: &Pool, mut list: Cell) -> Result<Vec<Cell>, Undefined> {
    let mut elements = Vec::new();
    while let Some(&[head, tail]) = pool.matching(list, Functor::CONS).filter(|_| !list.is_infinite()) {
        elements.push(head);
        list = tail;
    }
    if list != Cell::NIL {
        return Err(Undefined::Argument("only a list can be sorted"));
    }
    elements.sort_by(|&left, &right| pool.compare(left, right));
    Ok(elements)
}
