//! Binds variables that only arithmetic or comparisons mention, as the ASP dialect allows.
//!
//! A step made here proposes values. The goal that it came from is placed later, and checks them.

use super::{Pending, Planner};
use crate::ground::grounder::clause::{Goal, Kind, Register, Registers};
use crate::ground::grounder::step::{Operation, Step, Target};
use crate::syntax::Dialect;
use crate::term::{Binary, Cell, Relation};

impl Planner<'_> {
    /// Solves a linear operation of the ASP dialect for its one unbound operand.
    pub(super) fn place_backwards(&mut self, goal: &Goal, divides: bool) -> bool {
        let factor = |register| self.clause.constant(register).is_some_and(|cell| cell != Cell::count(0));
        let (unknown, operation) = match (&goal.kind, &goal.operands[..]) {
            (&Kind::Unary(operator), &[result, operand]) if operator.is_own_inverse() => {
                (operand, Operation::Unary(operator, result))
            }
            (&Kind::Binary(operator), &[result, left, right]) => {
                let side = usize::from(self.is_bound(left));
                let (unknown, known) = if side == 0 { (left, right) } else { (right, left) };
                let is_ready = if operator == Binary::Multiply {
                    divides && factor(known)
                } else {
                    self.is_bound(known)
                };
                let Some((inverse, left, right)) =
                    operator.solved_for(side, result, known).filter(|_| is_ready)
                else {
                    return false;
                };
                (unknown, Operation::Binary(inverse, left, right))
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
        let mirrored: Vec<_> = ordered.iter().map(|&(low, high)| (high, low)).collect();
        for value in ordered.iter().map(|pair| pair.1).filter(|&value| !self.is_bound(value)) {
            let (lows, highs) = (self.ends(value, &mirrored), self.ends(value, &ordered));
            if !lows.is_empty() && !highs.is_empty() {
                let target = Target { register: value, bound: false };
                self.bound[value.index()] = true;
                self.steps.push(Step::Enclose(target, lows, highs));
                return true;
            }
        }
        false
    }

    /// The bound registers that the pairs lead to from a value, as `X < Y <= 5` leads from `X` to 5.
    fn ends(&self, value: Register, pairs: &[(Register, Register)]) -> Registers {
        let (mut reached, mut next) = (vec![value], 0);
        while let Some(&from) = reached.get(next) {
            for &(_, to) in pairs.iter().filter(|pair| pair.0 == from && !self.is_bound(from)) {
                if !reached.contains(&to) {
                    reached.push(to);
                }
            }
            next += 1;
        }
        reached.into_iter().filter(|&register| self.is_bound(register)).collect()
    }
}
