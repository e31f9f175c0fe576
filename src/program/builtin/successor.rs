//! `succ/2`: the first argument is a natural number, and the second is one more. Either gives the other.

use super::{Computed, Mode, Undefined};
use crate::term::{Binary, Cell, Pool};

pub const PREDICATES: &[Computed] = &[Computed {
    name: "succ",
    arity: 2,
    modes: &[Mode { output: Some(1), run: successor }, Mode { output: Some(0), run: predecessor }],
}];

fn successor(pool: &mut Pool, inputs: &[Cell]) -> Result<Option<Cell>, Undefined> {
    step(pool, inputs[0], 0, Binary::Add)
}

fn predecessor(pool: &mut Pool, inputs: &[Cell]) -> Result<Option<Cell>, Undefined> {
    step(pool, inputs[0], 1, Binary::Subtract)
}

/// Adds or subtracts one, if the term is an integer of at least `least`.
fn step(pool: &mut Pool, term: Cell, least: usize, operator: Binary) -> Result<Option<Cell>, Undefined> {
    if !term.is_integer() || pool.compare(term, Cell::count(least)).is_lt() {
        return Ok(None);
    }
    Ok(Some(pool.binary(operator, term, Cell::count(1))?))
}
