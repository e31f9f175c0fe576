//! Instructions for the commonest cases of arithmetic and of last calls. Each stands before the general
//! one, which runs if the case turns out not to apply.

use super::{Instruction, Near, Operand, ProcedureId, REGISTERS};
use crate::constraint::Condition;
use crate::program::Expression;

fn slot(operand: Operand) -> Option<u8> {
    operand.near().filter(|&(_, fresh)| !fresh).map(|(slot, _)| slot)
}

pub fn arithmetic(condition: &Condition, operands: &[Operand]) -> Option<Instruction> {
    let near = |side: &Expression| match side {
        Expression::Term(term) if let Some(position) = term.as_parameter() => {
            slot(operands[position as usize]).map(Near::Slot)
        }
        Expression::Term(term) => term.as_small()?.try_into().ok().map(Near::Number),
        _ => None,
    };
    match condition {
        Condition::Compare(relation, left, right) => {
            Some(Instruction::Test { relation: *relation, sides: [near(left)?, near(right)?] })
        }
        Condition::Evaluate(Expression::Binary(operator, sides))
            if let (result, true) = operands[0].near()? =>
        {
            Some(Instruction::Compute {
                operator: *operator,
                sides: [near(&sides[0])?, near(&sides[1])?],
                result,
            })
        }
        _ => None,
    }
}

/// None if the arguments would have to change places.
pub fn last_call(
    procedure: ProcedureId,
    discriminant: Option<usize>,
    operands: &[Operand],
) -> Option<Instruction> {
    discriminant?;
    let mut near = [0; REGISTERS];
    for (source, &operand) in near.iter_mut().zip(operands) {
        *source = slot(operand)?;
    }
    let mut pending: Vec<_> = (0..operands.len() as u8).zip(near).filter(|(to, from)| to != from).collect();
    let mut moves = [[0; 2]; REGISTERS];
    for next in moves.iter_mut().take(pending.len()) {
        let unread = pending.iter().position(|&(to, _)| pending.iter().all(|&(_, from)| from != to))?;
        *next = pending.swap_remove(unread).into();
    }
    Some(Instruction::Recur { procedure, near, moves })
}
