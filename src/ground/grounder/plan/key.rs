//! Finds what an index can use of a call: its bound places, and arithmetic on its columns whose result is bound.
//!
//! The second makes a hash join of `q(X,Y), q(U,V), X-Y = U-V`, which would otherwise try every pair. An index only
//! proposes rows, so the goals that it is made from stay, and check them.

use super::cost::KEY_DEPTH;
use super::{Pending, Planner};
use crate::ground::grounder::clause::{Goal, Kind, Register, Registers};
use crate::ground::grounder::table::{Key, Path};
use crate::program::Expression;
use crate::syntax::Dialect;
use crate::term::{Binary, Cell};

impl Planner<'_> {
    /// The key for a call with these arguments, and the registers that hold its value.
    pub(super) fn key(&self, columns: &[Register], pending: &[Pending]) -> (Key, Registers) {
        let mut places = (Vec::new(), Registers::new());
        for (column, &operand) in columns.iter().enumerate() {
            self.bound_places(operand, Path { column, descent: Vec::new() }, pending, &mut places);
        }
        let (paths, mut values) = places;
        let mut computed = Vec::new();
        // In Prolog an undefined operation is an error, which an index would hide.
        for &(goal, _) in pending.iter().filter(|_| self.clause.source.dialect == Dialect::Asp) {
            if let Some(&result) = goal.operands.first().filter(|&&result| self.is_bound(result))
                && let Some(expression) = self.operation(goal, columns, pending, KEY_DEPTH)
            {
                computed.push(expression);
                values.push(result);
            }
        }
        (Key { paths, computed }, values)
    }

    fn bound_places(
        &self,
        register: Register,
        path: Path,
        pending: &[Pending],
        found: &mut (Vec<Path>, Registers),
    ) {
        if self.is_bound(register) {
            return found.extend([(path, register)]);
        }
        if path.descent.len() < KEY_DEPTH
            && let Some(Goal { kind: Kind::Compound(functor), operands }) = self.shape(register, pending)
        {
            for (position, &part) in operands[1..].iter().enumerate() {
                let mut path = path.clone();
                path.descent.push((*functor, position));
                self.bound_places(part, path, pending, found);
            }
        }
    }

    /// An arithmetic goal as an expression over columns and constants, if it is one.
    fn operation(
        &self,
        goal: &Goal,
        columns: &[Register],
        pending: &[Pending],
        depth: usize,
    ) -> Option<Expression> {
        let operand = |register: Register| {
            let column = || Some(Cell::parameter(columns.iter().position(|&own| own == register)? as u32));
            self.clause.constant(register).or_else(column).map(Expression::Term).or_else(|| {
                let mut definitions =
                    pending.iter().filter(|each| each.0.operands.first() == Some(&register));
                definitions.find_map(|each| self.operation(each.0, columns, pending, depth.checked_sub(1)?))
            })
        };
        match (&goal.kind, &goal.operands[..]) {
            // These can pass the limit on the size of numbers, which has to be reported.
            (
                Kind::Binary(Binary::Power | Binary::IntegerPower | Binary::ShiftLeft | Binary::ShiftRight),
                _,
            ) => None,
            (&Kind::Binary(operator), &[_, left, right]) => {
                Some(Expression::Binary(operator, Box::new([operand(left)?, operand(right)?])))
            }
            (&Kind::Unary(operator), &[_, only]) => {
                Some(Expression::Unary(operator, Box::new(operand(only)?)))
            }
            _ => None,
        }
    }
}
