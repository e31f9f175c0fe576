//! The inner loop: the instructions that neither branch nor wait, with the registers in local variables.

use super::operands::{Frame, match_pair};
use super::{END, HEADER, Machine, RETURN_ADDRESS, RETURN_FRAME, frame_at};
use crate::constraint::Condition;
use crate::resolve::code::{Callee, Instruction, NEAR_SLOTS, REGISTERS};
use crate::resolve::engine::Engine;
use crate::term::{Cell, Functor};

#[inline(always)]
fn near_slots(slots: &mut [Cell]) -> &mut [Cell; NEAR_SLOTS] {
    slots.first_chunk_mut().expect("the stack has room for them")
}

impl Machine {
    /// Runs up to an instruction that `step` has to take. False if one failed instead.
    #[inline(never)]
    pub(super) fn sprint(&mut self, engine: &mut Engine) -> bool {
        let (code, pool) = (&engine.code, &*engine.pool);
        let (mut address, mut base, mut fuel) = (self.address, self.frame, engine.fuel());
        let instructions = &code.instructions[..];
        let holds = loop {
            let mut frame = Frame { store: &mut self.store, slots: &mut self.stack[base + HEADER..] };
            let holds = match instructions[address] {
                Instruction::MatchPair { slot, functor, arguments, fresh } => {
                    let slots = near_slots(frame.slots);
                    match_pair(frame.store, pool, slots, slots[usize::from(slot)], functor, arguments, fresh)
                }
                Instruction::Match { slot, functor, operands } => {
                    frame.match_compound(pool, slot, functor, code.operands(operands))
                }
                Instruction::Build { slot, functor, operands } => {
                    frame.slots[slot as usize] = frame.build(functor, code.operands(operands));
                    true
                }
                Instruction::Unify(operands) => {
                    let left = frame.value(code.operands(operands)[0]);
                    frame.unify(pool, code.operands(operands)[1], left)
                }
                Instruction::Record { functor, operands } => {
                    let literal = frame.build(functor, code.operands(operands));
                    self.lists.record = frame.store.structure(Functor::CONS, &[literal, self.lists.record]);
                    true
                }
                _ if !frame.store.woken.is_empty() => break true,
                Instruction::Calculate { site, operands } => {
                    let operands = code.operands(operands);
                    match &engine.sites[site].condition {
                        Condition::Compare(relation, left, right)
                            if let (Some(left), Some(right)) =
                                (frame.small(left, operands), frame.small(right, operands)) =>
                        {
                            relation.holds(left.as_small().cmp(&right.as_small()))
                        }
                        Condition::Evaluate(expression)
                            if let Some(value) = frame.small(expression, operands) =>
                        {
                            frame.unify(pool, operands[0], value)
                        }
                        _ => break true,
                    }
                }
                Instruction::Proceed => {
                    (base, address) = (
                        self.stack[base + RETURN_FRAME].as_count(),
                        self.stack[base + RETURN_ADDRESS].as_count(),
                    );
                    continue;
                }
                Instruction::Call {
                    procedure,
                    operands,
                    callee: callee @ (Callee::Plain | Callee::Last),
                    ref near,
                } => {
                    let procedure = code.at(procedure);
                    let Some(position) = procedure.discriminant.filter(|_| fuel > 0) else { break true };
                    let mut registers = [Cell::NIL; REGISTERS];
                    if let Some(near) = near {
                        let slots = near_slots(frame.slots);
                        registers = std::array::from_fn(|place| slots[usize::from(near[place])]);
                    } else {
                        // If the general path has to take over, it makes any new variables again.
                        registers
                            .iter_mut()
                            .zip(code.operands(operands))
                            .for_each(|(register, &operand)| *register = frame.value(operand));
                    }
                    let key = frame.store.key(pool, frame.store.resolve(registers[position % REGISTERS]));
                    let Some(&(_, entry)) = procedure.switch.iter().find(|case| case.0 == key) else {
                        break true;
                    };
                    let mut continuation = (base, address + 1);
                    if callee == Callee::Last {
                        continuation = (
                            self.stack[base + RETURN_FRAME].as_count(),
                            self.stack[base + RETURN_ADDRESS].as_count(),
                        );
                    }
                    base = self.stack[continuation.0 + END].as_count().max(self.protected);
                    // Copying all the registers is quicker than counting them. Nothing above the frame is in use.
                    frame_at(&mut self.stack, base, continuation, entry.slots as usize)[..REGISTERS]
                        .copy_from_slice(&registers);
                    (address, fuel) = (entry.address.0 as usize, fuel - 1);
                    continue;
                }
                _ => break true,
            };
            if !holds {
                break false;
            }
            address += 1;
        };
        (self.address, self.frame) = (address, base);
        engine.inferences += engine.fuel() - fuel;
        holds
    }
}
