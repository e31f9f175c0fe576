//! Binds variables that only arithmetic or comparisons mention, as the ASP dialect allows.
//!
//! A step made here proposes values. The goal that it came from is placed later, and checks them.

use super::{Pending, Planner};
use crate::ground::grounder::clause::{Goal, Kind};
use crate::ground::grounder::step::{Operation, Step};
use crate::syntax::Dialect;
use crate::term::{Binary, Cell, Relation, Unary};

impl Planner<'_> {
    /// Solves a linear operation of the ASP dialect for its one unbound operand.
    pub(super) fn place_backwards(&mut self, goal: &Goal, divides: bool) -> bool {
        let factor = |register| self.clause.constant(register).is_some_and(|cell| cell != Cell::count(0));
        let (unknown, operation) = match (&goal.kind, &goal.operands[..]) {
            (&Kind::Unary(sign @ (Unary::Negate | Unary::Opposite)), &[result, operand]) => {
                (operand, Operation::Unary(sign, result))
            }
            (Kind::Binary(Binary::Add), &[sum, known, unknown] | &[sum, unknown, known])
                if self.is_bound(known) =>
            {
                (unknown, Operation::Binary(Binary::Subtract, sum, known))
            }
            (Kind::Binary(Binary::Subtract), &[difference, left, right]) if self.is_bound(right) => {
                (left, Operation::Binary(Binary::Add, difference, right))
            }
            (Kind::Binary(Binary::Subtract), &[difference, left, right]) if self.is_bound(left) => {
                (right, Operation::Binary(Binary::Subtract, left, difference))
            }
            (Kind::Binary(Binary::Multiply), &[product, known, unknown] | &[product, unknown, known])
                if divides && factor(known) =>
            {
                (unknown, Operation::Binary(Binary::Quotient, product, known))
            }
            _ => return false,
        };
        let solvable = self.clause.source.dialect == Dialect::Asp
            && self.is_bound(goal.operands[0])
            && !self.is_bound(unknown);
        if solvable {
            let step = Step::Solve(self.target(unknown), operation);
            self.steps.push(step);
        }
        solvable
    }

    /// Binds a variable by division, or to the integers between two comparisons, as in `1 <= X <= 5`.
    pub(super) fn last_resort(&mut self, pending: &[Pending]) -> bool {
        if pending.iter().any(|(goal, _)| self.place_backwards(goal, true)) {
            return true;
        }
        let ordered = pending.iter().filter_map(|(goal, _)| match (&goal.kind, &goal.operands[..]) {
            (Kind::Compare(Relation::Less | Relation::LessOrEqual), &[low, high])
            | (Kind::Compare(Relation::Greater | Relation::GreaterOrEqual), &[high, low]) => {
                Some((low, high))
            }
            _ => None,
        });
        let ordered: Vec<_> = ordered.filter(|_| self.clause.source.dialect == Dialect::Asp).collect();
        // A chain such as `1 <= X < Y <= 5` passes its upper end down.
        let mut ceilings: Vec<_> = ordered.iter().copied().filter(|pair| self.is_bound(pair.1)).collect();
        let mut next = 0;
        while let Some(&(value, high)) = ceilings.get(next) {
            for &(low, _) in ordered.iter().filter(|pair| pair.1 == value && !self.is_bound(value)) {
                if self.is_bound(low) {
                    let target = self.target(value);
                    self.steps.push(Step::Enclose(target, low, high));
                    return true;
                }
                if ceilings.iter().all(|known| known.0 != low) {
                    ceilings.push((low, high));
                }
            }
            next += 1;
        }
        false
    }
}
