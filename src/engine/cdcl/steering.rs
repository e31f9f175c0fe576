//! Hands the `#heuristic` statements of a program to a solver.

use super::completion::Encoding;
use crate::ground::directive::{Heuristic, Modifier};
use crate::learn::{Hint, Lit, Solver};

pub fn steer(solver: &mut Solver, heuristics: &[Heuristic], encoding: &Encoding) {
    for &Heuristic { atom, modifier, bias, priority, condition } in heuristics {
        let lit = encoding.lit(atom.positive());
        let condition = condition.map_or(Lit::TRUE, |literal| encoding.lit(literal));
        let phase = |bias: i32| Hint::Phase((bias != 0).then_some(lit.is_positive() == (bias > 0)));
        let hints: &[Hint] = match modifier {
            Modifier::Level => &[Hint::Level(bias)],
            Modifier::Sign => &[phase(bias)],
            Modifier::Factor => &[Hint::Factor(bias)],
            Modifier::Init => &[Hint::Score(bias)],
            Modifier::True => &[Hint::Level(bias), phase(1)],
            Modifier::False => &[Hint::Level(bias), phase(-1)],
        };
        hints.iter().for_each(|&hint| solver.hint(lit.var(), hint, priority, condition));
    }
}
