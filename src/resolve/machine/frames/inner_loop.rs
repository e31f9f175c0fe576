//! The inner loop: the instructions that need neither a table nor the constraints, with the registers in local variables.
//!
//! It calls the procedures whose [selection is compiled](crate::resolve::code), and backtracks to the choice points that
//! they and the control constructs leave. It stops before anything else, and before any call, test or cut while a waiting
//! goal has been woken.

use super::{END, HEADER, Position, RETURN_ADDRESS, RETURN_FRAME, grow};
use crate::constraint::Condition;
use crate::resolve::code::{Address, Callee, Code, Instruction, NEAR_SLOTS, Number, Operand, Try};
use crate::resolve::machine::Machine;
use crate::resolve::machine::choice::{Alternative, Choice};
use crate::resolve::machine::operands::{Frame, match_pair};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Functor, Pool, Store};

/// A switch with more keys than this is searched by bisection.
const FEW_CASES: usize = 8;

#[inline(always)]
fn near_slots(slots: &mut [Cell]) -> &mut [Cell; NEAR_SLOTS] {
    slots.first_chunk_mut().expect("the stack has room for them")
}

#[inline(always)]
fn value(store: &Store, slots: &[Cell], operand: Number) -> Cell {
    match operand {
        Number::Slot(slot) => store.resolve(slots[slot as usize]),
        Number::Small(number) => Cell::small(number.into()).unwrap_or(Cell::NIL),
    }
}

#[inline(always)]
fn case(cases: &[(Cell, Address)], key: Cell) -> Option<Address> {
    if cases.len() <= FEW_CASES {
        cases.iter().find(|case| case.0 == key).map(|case| case.1)
    } else {
        cases.binary_search_by_key(&key, |case| case.0).ok().map(|place| cases[place].1)
    }
}

/// The first clause of a chain, from an address on, that passes its filter.
#[inline]
fn look_ahead(
    code: &Code,
    mut address: usize,
    arguments: &[Cell],
    store: &Store,
    pool: &Pool,
) -> Option<usize> {
    loop {
        let Instruction::Try(Try { alternative, has_filter, is_last, .. }) = code.instructions[address]
        else {
            unreachable!("a chain ends with its last clause")
        };
        if !has_filter || code.allows(alternative, arguments, store, pool) {
            return Some(address);
        }
        address = (!is_last).then_some(address + 1)?;
    }
}

impl Machine {
    /// Runs up to an instruction that the machine has to take. False if it has to backtrack instead.
    #[inline(never)]
    pub(in crate::resolve::machine) fn run_inner_loop(&mut self, resolver: &mut Resolver) -> bool {
        let Self { store, suspensions, lists, notes, frames, choices, .. } = self;
        let (stack, protected) = (&mut frames.stack, &mut frames.protected);
        let (mut address, mut base, mut fuel) = (frames.address, frames.frame, resolver.fuel());
        let (code, pool) = (&resolver.code, &*resolver.pool);
        let instructions = &code.instructions[..];
        // Leaves a choice point that goes on at an address in the present frame.
        macro_rules! fork {
            ($header:ident, $address:expr) => {{
                *protected = (*protected).max($header[END].as_count());
                let position =
                    Position { frame: base as u32, address: $address as u32, protected: *protected as u32 };
                choices.push(Alternative::Jump, store.mark(), *lists, position, suspensions.height());
            }};
        }
        macro_rules! cut {
            ($height:expr) => {{
                let newest = choices.cut($height, store, notes);
                *protected = newest.map_or(0, |position| position.protected as usize);
            }};
        }
        let holds = 'frames: loop {
            let (header, slots) = stack[base..].split_first_chunk_mut::<HEADER>().expect("a frame has one");
            near_slots(slots);
            // Ends when an instruction fails.
            loop {
                // Goes on with the next instruction, or else with another.
                macro_rules! branch {
                    ($holds:expr, $otherwise:expr) => {{
                        address = if $holds { address + 1 } else { $otherwise.0 as usize };
                        continue;
                    }};
                }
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
                    Instruction::Get(slot, constant) => {
                        store.unify_constant(pool, slots[slot as usize], constant)
                    }
                    Instruction::Unify(left, right) => {
                        store.unify(pool, slots[left as usize], slots[right as usize])
                    }
                    Instruction::Variable(slot) => {
                        slots[slot as usize] = store.variable();
                        true
                    }
                    Instruction::Set(slot, constant) => {
                        slots[slot as usize] = constant;
                        true
                    }
                    Instruction::Record { functor, operands } => {
                        let literal = Frame { store, slots }.build(functor, code.operands(operands));
                        lists.record = store.structure(Functor::CONS, &[literal, lists.record]);
                        true
                    }
                    Instruction::Switch { slot, cases, variable, default } => {
                        let term = store.resolve(slots[slot as usize]);
                        let target = match term.is_variable() {
                            true => variable,
                            false => case(cases.of(&code.cases), store.key(pool, term)).unwrap_or(default),
                        };
                        address = target.0 as usize;
                        continue;
                    }
                    Instruction::Try(Try {
                        alternative, clause, is_filtered, looks_ahead, is_last, ..
                    }) => {
                        if is_filtered && !code.allows(alternative, slots, store, pool) {
                            !is_last
                        } else {
                            let next = match (is_last, looks_ahead) {
                                (true, _) => None,
                                (false, true) => look_ahead(code, address + 1, slots, store, pool),
                                (false, false) => Some(address + 1),
                            };
                            if let Some(next) = next {
                                fork!(header, next);
                            }
                            address = clause.0 as usize;
                            continue;
                        }
                    }
                    Instruction::Jump { to, unset } => {
                        for slot in unset.start..unset.start + unset.count {
                            slots[slot as usize] = Cell::NIL;
                        }
                        address = to.0 as usize;
                        continue;
                    }
                    Instruction::Fail => false,
                    Instruction::Test { relation, sides } => {
                        let (left, right) = (
                            value(store, slots, sides[0]).as_small(),
                            value(store, slots, sides[1]).as_small(),
                        );
                        address += usize::from(left.is_some() && right.is_some());
                        left.zip(right).is_none_or(|(left, right)| relation.holds(left.cmp(&right)))
                    }
                    Instruction::Compute { operator, sides, result, concludes } => {
                        let value =
                            operator.small(value(store, slots, sides[0]), value(store, slots, sides[1]));
                        // The slot counts as set from here on, so it must hold a term.
                        slots[result as usize] = value.unwrap_or(Cell::NIL);
                        address += usize::from(concludes && value.is_some());
                        true
                    }
                    Instruction::Operate { operator, sides, result } => {
                        let value =
                            operator.small(value(store, slots, sides[0]), value(store, slots, sides[1]));
                        let Some(value) = value else { break 'frames true };
                        slots[result as usize] = value;
                        true
                    }
                    Instruction::Compare { relation, sides, otherwise } if store.woken.is_empty() => {
                        let (left, right) = (
                            value(store, slots, sides[0]).as_small(),
                            value(store, slots, sides[1]).as_small(),
                        );
                        let Some((left, right)) = left.zip(right) else { break 'frames true };
                        branch!(relation.holds(left.cmp(&right)), otherwise)
                    }
                    Instruction::HasType { slot, wanted, otherwise } if store.woken.is_empty() => {
                        branch!(store.has_type(pool, store.resolve(slots[slot as usize]), wanted), otherwise)
                    }
                    Instruction::Identical { slots: [left, right], wanted, otherwise }
                        if store.woken.is_empty() =>
                    {
                        branch!(
                            store.are_identical(pool, slots[left as usize], slots[right as usize]) == wanted,
                            otherwise
                        )
                    }
                    Instruction::Mark(slot) if store.woken.is_empty() => {
                        slots[slot as usize] = Cell::count(choices.len());
                        true
                    }
                    Instruction::Cut(slot) if store.woken.is_empty() => {
                        let height = slots[slot as usize].as_count();
                        if height < choices.len() {
                            cut!(height);
                        }
                        true
                    }
                    Instruction::Fork(otherwise) if store.woken.is_empty() => {
                        fork!(header, otherwise.0);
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
                    Instruction::Recur { procedure, moves } => {
                        // The call that follows takes over if the frame is not free.
                        if let Some(entry) = code.at(procedure).entry
                            && fuel > 0
                            && base >= *protected
                            && entry.slots as usize <= NEAR_SLOTS
                            && store.woken.is_empty()
                        {
                            let slots = near_slots(slots);
                            for &(to, from) in moves.of(&code.moves) {
                                slots[usize::from(to as u8)] = match from {
                                    Operand::Slot(from) => slots[usize::from(from as u8)],
                                    Operand::Constant(term) => term,
                                    Operand::Fresh(_) => store.variable(),
                                };
                            }
                            header[END] = Cell::count(base + HEADER + entry.slots as usize);
                            (address, fuel) = (entry.address.0 as usize, fuel - 1);
                            continue;
                        }
                        true
                    }
                    Instruction::Call { procedure, operands, callee }
                        if store.woken.is_empty() && fuel > 0 =>
                    {
                        let (Some(entry), operands) = (code.at(procedure).entry, code.operands(operands))
                        else {
                            break 'frames true;
                        };
                        let is_live = |operand: &Operand| match *operand {
                            Operand::Slot(slot) => !store.resolve(slots[slot as usize]).is_frozen(),
                            operand => matches!(operand, Operand::Fresh(_)),
                        };
                        let continuation = match callee {
                            Callee::Plain => [Cell::count(base), Cell::count(address + 1)],
                            Callee::Last if base < *protected => {
                                [header[RETURN_FRAME], header[RETURN_ADDRESS]]
                            }
                            Callee::Once if operands.iter().any(is_live) => {
                                [Cell::count(base), Cell::count(address + 1)]
                            }
                            _ => break 'frames true,
                        };
                        let top = header[END].as_count().max(*protected);
                        let end = top + HEADER + entry.slots as usize;
                        if stack.len() < end + NEAR_SLOTS {
                            grow(stack, end);
                        }
                        let (below, above) = stack.split_at_mut(top);
                        let (header, arguments) =
                            above.split_first_chunk_mut::<HEADER>().expect("there is room");
                        (header[RETURN_FRAME], header[RETURN_ADDRESS], header[END]) =
                            (continuation[0], continuation[1], Cell::count(end));
                        let mut caller = Frame { store, slots: &mut below[base + HEADER..] };
                        for (argument, &operand) in arguments.iter_mut().zip(operands) {
                            *argument = caller.value(operand);
                        }
                        (base, address, fuel) = (top, entry.address.0 as usize, fuel - 1);
                        continue 'frames;
                    }
                    _ => break 'frames true,
                };
                if !holds {
                    break;
                }
                address += 1;
            }
            let Some(choice @ &Choice { alternative: Alternative::Jump, position, .. }) =
                choices.newest_choice().filter(|_| fuel > 0)
            else {
                break false;
            };
            choice.restore(store, suspensions, lists);
            (base, address, fuel) = (position.frame as usize, position.address as usize, fuel - 1);
            cut!(choices.len() - 1);
        };
        (frames.address, frames.frame) = (address, base);
        resolver.inferences += resolver.fuel() - fuel;
        holds
    }
}
