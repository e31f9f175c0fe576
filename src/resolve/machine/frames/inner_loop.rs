//! The inner loop: the instructions that neither branch nor wait, with the registers in local variables.

use super::{END, Frames, HEADER, RETURN_ADDRESS, RETURN_FRAME, frame_at};
use crate::constraint::Condition;
use crate::resolve::code::{Callee, Instruction, NEAR_SLOTS, Near, REGISTERS};
use crate::resolve::machine::operands::{Frame, match_pair};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Functor, Store};

#[inline(always)]
fn near_slots(slots: &mut [Cell]) -> &mut [Cell; NEAR_SLOTS] {
    slots.first_chunk_mut().expect("the stack has room for them")
}

#[inline(always)]
fn near_value(store: &Store, slots: &[Cell; NEAR_SLOTS], operand: Near) -> Cell {
    match operand {
        Near::Slot(slot) => store.resolve(slots[usize::from(slot)]),
        Near::Number(number) => Cell::small(number.into()).unwrap_or(Cell::NIL),
    }
}

impl Frames {
    /// Runs up to an instruction that the machine has to take, adding to the proof's record. False if one failed instead.
    #[inline(never)]
    pub fn run_inner_loop(&mut self, resolver: &mut Resolver, store: &mut Store, record: &mut Cell) -> bool {
        let (mut address, mut base, mut fuel) = (self.address, self.frame, resolver.fuel());
        let (code, pool) = (&resolver.code, &*resolver.pool);
        let instructions = &code.instructions[..];
        let holds = 'frames: loop {
            let (header, slots) =
                self.stack[base..].split_first_chunk_mut::<HEADER>().expect("a frame has one");
            near_slots(slots);
            let (entry, registers, callee) = loop {
                let holds = match instructions[address] {
                    Instruction::MatchPair { slot, functor, arguments, fresh } => {
                        let slots = near_slots(slots);
                        match_pair(store, pool, slots, slots[usize::from(slot)], functor, arguments, fresh)
                    }
                    Instruction::Match { slot, functor, operands } => {
                        Frame { store, slots }.match_compound(pool, slot, functor, code.operands(operands))
                    }
                    Instruction::Build { slot, functor, operands } => {
                        slots[slot as usize] = Frame { store, slots }.build(functor, code.operands(operands));
                        true
                    }
                    Instruction::Unify(operands) => {
                        let mut frame = Frame { store, slots };
                        let left = frame.value(code.operands(operands)[0]);
                        frame.unify(pool, code.operands(operands)[1], left)
                    }
                    Instruction::Record { functor, operands } => {
                        let literal = Frame { store, slots }.build(functor, code.operands(operands));
                        *record = store.structure(Functor::CONS, &[literal, *record]);
                        true
                    }
                    Instruction::Test { relation, sides } => {
                        let [left, right] =
                            sides.map(|side| near_value(store, near_slots(slots), side).as_small());
                        address += usize::from(left.is_some() && right.is_some());
                        left.zip(right).is_none_or(|(left, right)| relation.holds(left.cmp(&right)))
                    }
                    Instruction::Compute { operator, sides, result } => {
                        let slots = near_slots(slots);
                        let [left, right] = sides.map(|side| near_value(store, slots, side));
                        // The slot counts as set from here on, so it must hold a term.
                        let value = operator.small(left, right);
                        slots[usize::from(result)] = value.unwrap_or(Cell::NIL);
                        address += usize::from(value.is_some());
                        true
                    }
                    Instruction::Recur { procedure, ref near, ref moves } => {
                        // The call that follows takes over if the frame is not free, or no clause is found.
                        let (procedure, slots) = (code.at(procedure), near_slots(slots));
                        if let Some(position) = procedure.discriminant
                            && let key =
                                store.key(pool, store.resolve(slots[usize::from(near[position % REGISTERS])]))
                            && let Some(&(_, entry)) = procedure.switch.iter().find(|case| case.0 == key)
                            && fuel > 0
                            && base >= self.protected
                            && entry.slots as usize <= NEAR_SLOTS
                            && store.woken.is_empty()
                        {
                            for &[to, from] in moves.iter().take_while(|[to, from]| to != from) {
                                slots[usize::from(to)] = slots[usize::from(from)];
                            }
                            header[END] = Cell::count(base + HEADER + entry.slots as usize);
                            (address, fuel) = (entry.address.0 as usize, fuel - 1);
                            continue;
                        }
                        true
                    }
                    Instruction::Calculate { site, operands } if store.woken.is_empty() => {
                        let (mut frame, operands) = (Frame { store, slots }, code.operands(operands));
                        match &resolver.sites[site].condition {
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
                            _ => break 'frames true,
                        }
                    }
                    Instruction::Proceed if store.woken.is_empty() => {
                        (base, address) =
                            (header[RETURN_FRAME].as_count(), header[RETURN_ADDRESS].as_count());
                        continue 'frames;
                    }
                    Instruction::Call {
                        procedure,
                        operands,
                        callee: callee @ (Callee::Plain | Callee::Last),
                    } if store.woken.is_empty() && fuel > 0 => {
                        let (procedure, mut frame) = (code.at(procedure), Frame { store, slots });
                        let Some(position) = procedure.discriminant else { break 'frames true };
                        // If the general path has to take over, it makes any new variables again.
                        let mut registers = [Cell::NIL; REGISTERS];
                        let loads = registers.iter_mut().zip(code.operands(operands));
                        loads.for_each(|(register, &operand)| *register = frame.value(operand));
                        let key = store.key(pool, store.resolve(registers[position % REGISTERS]));
                        let Some(&(_, entry)) = procedure.switch.iter().find(|case| case.0 == key) else {
                            break 'frames true;
                        };
                        break (entry, registers, callee);
                    }
                    _ => break 'frames true,
                };
                if !holds {
                    break 'frames false;
                }
                address += 1;
            };
            let continuation = match callee {
                Callee::Last => (header[RETURN_FRAME].as_count(), header[RETURN_ADDRESS].as_count()),
                _ => (base, address + 1),
            };
            base = self.stack[continuation.0 + END].as_count().max(self.protected);
            // Copying all the registers is quicker than counting them. Nothing above the frame is in use.
            frame_at(&mut self.stack, base, continuation, entry.slots as usize)[..REGISTERS]
                .copy_from_slice(&registers);
            (address, fuel) = (entry.address.0 as usize, fuel - 1);
        };
        (self.address, self.frame) = (address, base);
        resolver.inferences += resolver.fuel() - fuel;
        holds
    }
}
