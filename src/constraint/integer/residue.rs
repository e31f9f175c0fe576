//! The goals that still wait in an answer, as constraints of the library.

use dashu_base::{Abs, Signed};

use super::Propagator;
use super::domain::{Bound, Domain};
use super::expression::{FUNCTIONS, relation_name};
use crate::term::{Cell, Functor, Pool};

pub enum Residue {
    Infix(Cell, &'static str, Cell),
    Goal(Cell),
}

fn compound(pool: &mut Pool, name: &str, arguments: &[Cell]) -> Cell {
    let functor = Functor::new(pool.symbol(name), arguments.len());
    pool.compound(functor, arguments)
}

/// Joins terms from the left with an operator.
fn joined(pool: &mut Pool, operator: &str, terms: Vec<Cell>) -> Option<Cell> {
    terms.into_iter().reduce(|left, right| compound(pool, operator, &[left, right]))
}

pub fn bound_term(pool: &mut Pool, bound: &Bound) -> Cell {
    match bound {
        Bound::Below => Cell::atom(pool.symbol("inf")),
        Bound::At(_) => bound.cell(pool),
        Bound::Above => Cell::atom(pool.symbol("sup")),
    }
}

pub fn domain_term(pool: &mut Pool, domain: &Domain) -> Cell {
    let intervals = domain.0.iter().map(|(low, high)| {
        let bounds = [bound_term(pool, low), bound_term(pool, high)];
        if low == high && domain.0.len() > 1 { bounds[0] } else { compound(pool, "..", &bounds) }
    });
    let intervals = intervals.collect();
    joined(pool, "\\/", intervals).unwrap_or_else(|| compound(pool, "..", &[Cell::count(1), Cell::count(0)]))
}

impl Propagator {
    /// The constraint for a goal with these frozen operands.
    pub fn residue(self, pool: &mut Pool, operands: &[Cell]) -> Residue {
        let domain = |pool: &mut Pool, bounds| domain_term(pool, &Domain::of_cells(pool, bounds));
        match self {
            Self::Domain => Residue::Infix(operands[0], "in", domain(pool, &operands[1..])),
            Self::Sum(relation) => {
                let [left, right] = sides(pool, operands);
                Residue::Infix(left, relation_name(relation), right)
            }
            Self::Function(operator) => {
                let name = FUNCTIONS
                    .into_iter()
                    .find(|function| function.1 == operator)
                    .map_or("", |function| function.0);
                Residue::Infix(compound(pool, name, &operands[..2]), "#=", operands[2])
            }
            Self::Absolute => Residue::Infix(compound(pool, "abs", &operands[..1]), "#=", operands[1]),
            Self::Membership => {
                let inside = domain(pool, &operands[2..]);
                Residue::Infix(compound(pool, "in", &[operands[1], inside]), "#<==>", operands[0])
            }
            Self::Different | Self::Distinct => {
                let list = pool.list(operands, Cell::NIL);
                Residue::Goal(compound(
                    pool,
                    if self == Self::Different { "all_different" } else { "all_distinct" },
                    &[list],
                ))
            }
        }
    }
}

/// The two sides of a sum, with no negative factor on either.
fn sides(pool: &mut Pool, operands: &[Cell]) -> [Cell; 2] {
    let (mut sides, limit) = ([Vec::new(), Vec::new()], pool.as_integer(operands[0]).unwrap_or_default());
    for pair in operands[1..].chunks_exact(2) {
        let factor = pool.as_integer(pair[0]).unwrap_or_default();
        let magnitude = pool.integer((&factor).abs());
        let term =
            if magnitude == Cell::count(1) { pair[1] } else { compound(pool, "*", &[magnitude, pair[1]]) };
        sides[usize::from(factor.is_negative())].push(term);
    }
    if !limit.is_zero() {
        sides[usize::from(limit.is_positive())].push(pool.integer(limit.abs()));
    }
    sides.map(|terms| joined(pool, "+", terms).unwrap_or(Cell::count(0)))
}
