//! Instructions for the commonest cases of arithmetic and of last calls. Each stands before the general
//! one, which runs if the case turns out not to apply.

use super::{Instruction, NEAR_SLOTS, Number, Operand};
use crate::constraint::Condition;
use crate::program::Expression;

/// Compiles expressions to an instruction for each operator.
struct Arithmetic<'a> {
    operands: &'a [Operand],
    instructions: Vec<Instruction>,
    next_slot: u32,
}

impl Arithmetic<'_> {
    fn number(&mut self, expression: &Expression) -> Option<Number> {
        match expression {
            Expression::Term(term) if let Some(position) = term.as_parameter() => {
                match self.operands[position as usize] {
                    Operand::Slot(slot) => Some(Number::Slot(slot)),
                    _ => None,
                }
            }
            Expression::Term(term) => term.as_small()?.try_into().ok().map(Number::Small),
            Expression::Binary(..) => {
                let result = self.next_slot;
                self.next_slot += 1;
                self.compute(expression, result, false).map(|()| Number::Slot(result))
            }
            Expression::Unary(..) => None,
        }
    }

    fn compute(&mut self, expression: &Expression, result: u32, concludes: bool) -> Option<()> {
        let Expression::Binary(operator, sides) = expression else { return None };
        let sides = [self.number(&sides[0])?, self.number(&sides[1])?];
        self.instructions.push(Instruction::Compute { operator: *operator, sides, result, concludes });
        Some(())
    }

    fn condition(&mut self, condition: &Condition) -> Option<()> {
        match (condition, self.operands.first()) {
            (Condition::Compare(relation, left, right), _) => {
                let sides = [self.number(left)?, self.number(right)?];
                self.instructions.push(Instruction::Test { relation: *relation, sides });
                Some(())
            }
            (Condition::Evaluate(expression), Some(&Operand::Fresh(result))) => {
                self.compute(expression, result, true)
            }
            _ => None,
        }
    }
}

/// The shortcuts for a goal, and how many slots they take after those `used`.
pub fn arithmetic(condition: &Condition, operands: &[Operand], used: u32) -> (Vec<Instruction>, u32) {
    let mut arithmetic = Arithmetic { operands, instructions: Vec::new(), next_slot: used };
    arithmetic
        .condition(condition)
        .map_or((Vec::new(), 0), |()| (arithmetic.instructions, arithmetic.next_slot - used))
}

/// The assignments that put the arguments of a last call into the first slots, in an order that overwrites nothing too
/// soon. A cycle among them goes through a slot after those `used`.
pub fn moves(operands: &[Operand], used: u32) -> Option<Vec<(u32, Operand)>> {
    let spare = used.max(operands.len() as u32);
    let reads = |operand: Operand, slot| matches!(operand, Operand::Slot(from) if from == slot);
    let is_repeated = |&operand: &Operand| matches!(operand, Operand::Fresh(slot) if operands.iter().any(|&other| reads(other, slot)));
    if spare as usize >= NEAR_SLOTS || operands.iter().any(is_repeated) {
        return None;
    }
    let mut pending: Vec<_> =
        (0..).zip(operands.iter().copied()).filter(|&(to, from)| !reads(from, to)).collect();
    let mut moves = Vec::new();
    while let Some(&(first, _)) = pending.first() {
        match pending.iter().position(|&(to, _)| !pending.iter().any(|&(_, from)| reads(from, to))) {
            Some(unread) => moves.push(pending.remove(unread)),
            None => {
                moves.push((spare, Operand::Slot(first)));
                pending
                    .iter_mut()
                    .filter(|each| reads(each.1, first))
                    .for_each(|each| each.1 = Operand::Slot(spare));
            }
        }
    }
    Some(moves)
}
