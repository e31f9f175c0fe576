//! Constraints over the integers, for `library(clpfd)`.
//!
//! A variable's domain and each propagator are waiting goals, so backtracking undoes them and answers carry them.
//! Binding a variable wakes its goals, which are posted again in a simpler form. Narrowing a domain replaces its goal,
//! and runs the variable's propagators where they are, from a queue.
//!
//! Propagation is incomplete, so goals that wait may have no solution. They leave an answer undecided until
//! [a search](Constraints::settle_integers) has found one.

mod arithmetic;
mod distinct;
mod domain;
mod expression;
mod network;
mod residue;
mod search;
mod sum;

pub use residue::Residue;
pub use search::Settled;

use super::{Cause, Constraints};
use crate::term::{Binary, Cell, Relation};
use domain::Domain;
use network::Network;

/// What a waiting goal says of its operands. A domain is given by the bounds of its intervals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Propagator {
    /// A variable and its domain. A variable has at most one.
    Domain,
    /// A constant, and pairs of a factor and a variable whose sum is `=`, `\=` or `=<` it.
    Sum(Relation),
    /// Two operands and the result.
    Function(Binary),
    /// An operand and the result.
    Absolute,
    /// A truth value, a variable, and the domain in which that lies exactly if the value is 1.
    Membership,
    /// `all_different/1`.
    Different,
    /// `all_distinct/1`, which means the same and prunes more.
    Distinct,
}

/// Why propagation has stopped.
enum Stopped {
    Violated,
    Error(Cause),
}

type Propagated<T = ()> = Result<T, Stopped>;

fn require(holds: bool) -> Propagated {
    if holds { Ok(()) } else { Err(Stopped::Violated) }
}

/// What a propagator has found out about itself.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Waits,
    Entailed,
}

impl Constraints<'_> {
    /// Posts a constraint of the library, as it is written; false if it fails.
    pub(super) fn post_integer_constraint(&mut self, constraint: Cell) -> Result<bool, Cause> {
        Network::run(self, |network| network.request(constraint))
    }

    /// Posts a goal that has waited before.
    pub(super) fn post_propagator(&mut self, propagator: Propagator, goal: Cell) -> Result<bool, Cause> {
        Network::run(self, |network| {
            let operands = network.operands(goal);
            match propagator {
                Propagator::Domain => {
                    network.restrict(operands[0], &Domain::of_cells(network.cx.pool, &operands[1..]))
                }
                Propagator::Sum(relation) => network.post_sum(network.sum_of(&operands)?, relation),
                Propagator::Different | Propagator::Distinct => network.post_different(propagator, &operands),
                _ => network.post(propagator, &operands),
            }
        })
    }
}
