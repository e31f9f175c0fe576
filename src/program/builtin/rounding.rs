//! `round_half_up/3` and `round_half_even/3`: the value of an expression, rounded to a number of places.

use super::{Computed, Mode, Undefined};
use crate::term::{Binary, Cell, Pool, Tie};

pub const PREDICATES: &[Computed] = &[
    Computed {
        name: "round_half_up",
        arity: 3,
        modes: &[Mode { output: Some(2), run: |pool, inputs| rounded(pool, inputs, Tie::AwayFromZero) }],
    },
    Computed {
        name: "round_half_even",
        arity: 3,
        modes: &[Mode { output: Some(2), run: |pool, inputs| rounded(pool, inputs, Tie::ToEven) }],
    },
];

fn rounded(pool: &mut Pool, inputs: &[Cell], tie: Tie) -> Result<Option<Cell>, Undefined> {
    let (value, places) = (pool.evaluate(inputs[0])?, pool.evaluate(inputs[1])?);
    Ok(Some(pool.binary(Binary::Round(tie), value, places)?))
}
