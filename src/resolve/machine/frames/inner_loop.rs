//! The inner loop: the instructions that need neither a table nor the constraints, with the registers in local variables.
//!
//! It calls the procedures whose [selection is compiled](crate::resolve::code), and backtracks to the choice points that
//! they and the control constructs leave. It stops before anything else, and before any call, test or cut while a waiting
//! goal has been woken.

use super::{END, HEADER, Position, RETURN_ADDRESS, RETURN_FRAME, grow};
use crate::constraint::Condition;
use crate::program::primitive::{Invocation, Purity};
use crate::resolve::code::{
    Address, Callee, Code, Filter, Instruction, NEAR_SLOTS, Number, Operand, Procedure, Try,
};
use crate::resolve::machine::Machine;
use crate::resolve::machine::choice::{Alternative, Choice};
use crate::resolve::machine::operands::{Frame, at, match_pair};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Functor, Mark, Pool, Store};

/// A choice point that has not been made, since its clause is about to cut it: shallow backtracking.
#[derive(Clone, Copy)]
struct Shallow {
    address: usize,
    mark: Mark,
    /// The mark that was the newest before.
    older: Mark,
}

/// The most arguments that a primitive can have and be run here.
const MOST_ARGUMENTS: usize = 4;
/// A switch with more keys than this is searched by bisection.
const FEW_CASES: usize = 8;

#[inline(always)]
fn near_slots(slots: &mut [Cell]) -> &mut [Cell; NEAR_SLOTS] {
    slots.first_chunk_mut().expect("the stack has room for them")
}

#[inline(always)]
fn value<const WIDE: bool>(store: &Store, slots: &[Cell], operand: Number) -> Cell {
    match operand {
        Number::Slot(slot) => store.resolve(slots[at::<WIDE>(slot)]),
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

#[inline(always)]
fn passes(code: &Code, filter: Option<u32>, arguments: &[Cell], store: &Store, pool: &Pool) -> bool {
    let Some(filter) = filter else { return true };
    match code.filters[filter as usize] {
        Filter::Key(position, key) => {
            let argument = store.resolve(arguments[position as usize]);
            argument.is_variable() || store.key(pool, argument) == key
        }
        Filter::Compare(relation, [left, right]) => {
            let (left, right) =
                (value::<true>(store, arguments, left), value::<true>(store, arguments, right));
            left.as_small().zip(right.as_small()).is_none_or(|(left, right)| relation.holds(left.cmp(&right)))
        }
        Filter::All(alternative) => code.allows(alternative, arguments, store, pool),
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
        let Instruction::Try(Try { filter, is_last, .. }) = code.instructions[address] else {
            unreachable!("a chain ends with its last clause")
        };
        if passes(code, filter, arguments, store, pool) {
            return Some(address);
        }
        address = (!is_last).then_some(address + 1)?;
    }
}

impl Machine {
    /// Runs up to an instruction that the machine has to take. False if it has to backtrack instead.
    #[inline(always)]
    pub(in crate::resolve::machine) fn run_inner_loop(&mut self, resolver: &mut Resolver) -> bool {
        if resolver.code.is_wide {
            self.inner_loop::<true>(resolver)
        } else {
            self.inner_loop::<false>(resolver)
        }
    }

    #[inline(never)]
    fn inner_loop<const WIDE: bool>(&mut self, resolver: &mut Resolver) -> bool {
        let Self { store, suspensions, lists, notes, frames, choices, .. } = self;
        let (stack, protected) = (&mut frames.stack, &mut frames.protected);
        let (mut address, mut base, mut fuel) = (frames.address, frames.frame, resolver.fuel());
        let (code, pool) = (&resolver.code, &mut *resolver.pool);
        let mut shallow: Option<Shallow> = None;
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
            let slots = if WIDE { slots } else { &mut slots[..NEAR_SLOTS] };
            // Takes a switch, if that is the next instruction. Most calls start with one, and this saves them a dispatch.
            macro_rules! switch {
                () => {
                    if let Instruction::Switch { slot, cases, variable, default } = instructions[address] {
                        let term = store.resolve(slots[at::<WIDE>(slot)]);
                        let target = match term.is_variable() {
                            true => variable,
                            false => case(cases.of(&code.cases), store.key(pool, term)).unwrap_or(default),
                        };
                        address = target.index();
                    }
                };
            }
            switch!();
            // Ends when an instruction fails.
            loop {
                // Goes on with the next instruction, or else with another.
                macro_rules! branch {
                    ($holds:expr, $otherwise:expr) => {{
                        address = if $holds { address + 1 } else { $otherwise.index() };
                        continue;
                    }};
                }
                let holds = match instructions[address] {
                    Instruction::MatchPair { slot, functor, arguments, fresh } => {
                        let slots = near_slots(slots);
                        match_pair(store, pool, slots, slots[usize::from(slot)], functor, arguments, fresh)
                    }
                    Instruction::Match { slot, functor, operands } => Frame::<WIDE> { store, slots }
                        .match_compound(pool, slot, functor, code.operands(operands)),
                    Instruction::Build { slot, functor, operands } => {
                        slots[at::<WIDE>(slot)] =
                            Frame::<WIDE> { store, slots }.build(functor, code.operands(operands));
                        true
                    }
                    Instruction::Get(slot, constant) => {
                        store.unify_constant(pool, slots[at::<WIDE>(slot)], constant)
                    }
                    Instruction::Unify(left, right) => {
                        store.unify(pool, slots[at::<WIDE>(left)], slots[at::<WIDE>(right)])
                    }
                    Instruction::Variable(slot) => {
                        slots[at::<WIDE>(slot)] = store.variable();
                        true
                    }
                    Instruction::Set(slot, constant) => {
                        slots[at::<WIDE>(slot)] = constant;
                        true
                    }
                    Instruction::Record { functor, operands } => {
                        let literal = Frame::<WIDE> { store, slots }.build(functor, code.operands(operands));
                        lists.record = store.structure(Functor::CONS, &[literal, lists.record]);
                        true
                    }
                    Instruction::Switch { .. } => {
                        switch!();
                        continue;
                    }
                    Instruction::Try(Try { clause, is_shallow: true, is_last: false, .. }) => {
                        shallow = Some(Shallow {
                            address: address + 1,
                            older: store.protected(),
                            mark: store.mark(),
                        });
                        address = clause.index();
                        continue;
                    }
                    Instruction::Try(Try { filter, clause, is_filtered, looks_ahead, is_last, .. }) => {
                        if is_filtered && !passes(code, filter, slots, store, pool) {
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
                            address = clause.index();
                            continue;
                        }
                    }
                    Instruction::Jump { to, unset } => {
                        for slot in unset.start..unset.start + unset.count {
                            slots[at::<WIDE>(slot)] = Cell::NIL;
                        }
                        address = to.index();
                        continue;
                    }
                    Instruction::Fail => false,
                    Instruction::Test { relation, sides } => {
                        let (left, right) = (
                            value::<WIDE>(store, slots, sides[0]).as_small(),
                            value::<WIDE>(store, slots, sides[1]).as_small(),
                        );
                        address += usize::from(left.is_some() && right.is_some());
                        left.zip(right).is_none_or(|(left, right)| relation.holds(left.cmp(&right)))
                    }
                    Instruction::Compute { operator, sides, result, concludes } => {
                        let value = operator.small(
                            value::<WIDE>(store, slots, sides[0]),
                            value::<WIDE>(store, slots, sides[1]),
                        );
                        // The slot counts as set from here on, so it must hold a term.
                        slots[at::<WIDE>(result)] = value.unwrap_or(Cell::NIL);
                        address += usize::from(concludes && value.is_some());
                        true
                    }
                    Instruction::Operate { operator, sides, result } => {
                        let value = operator.small(
                            value::<WIDE>(store, slots, sides[0]),
                            value::<WIDE>(store, slots, sides[1]),
                        );
                        let Some(value) = value else { break 'frames true };
                        slots[at::<WIDE>(result)] = value;
                        true
                    }
                    Instruction::Compare { relation, sides, otherwise } if store.woken.is_empty() => {
                        let (left, right) = (
                            value::<WIDE>(store, slots, sides[0]).as_small(),
                            value::<WIDE>(store, slots, sides[1]).as_small(),
                        );
                        let Some((left, right)) = left.zip(right) else { break 'frames true };
                        branch!(relation.holds(left.cmp(&right)), otherwise)
                    }
                    Instruction::HasType { slot, wanted, otherwise } if store.woken.is_empty() => {
                        branch!(
                            store.has_type(pool, store.resolve(slots[at::<WIDE>(slot)]), wanted),
                            otherwise
                        )
                    }
                    Instruction::Identical { slots: [left, right], wanted, otherwise }
                        if store.woken.is_empty() =>
                    {
                        branch!(
                            store.are_identical(pool, slots[at::<WIDE>(left)], slots[at::<WIDE>(right)])
                                == wanted,
                            otherwise
                        )
                    }
                    Instruction::Mark(slot) if store.woken.is_empty() => {
                        slots[at::<WIDE>(slot)] = Cell::count(choices.len());
                        true
                    }
                    Instruction::Cut(slot) if store.woken.is_empty() => {
                        let height = slots[at::<WIDE>(slot)].as_count();
                        if let Some(Shallow { older, .. }) = shallow.take() {
                            store.protect(older);
                        } else if height < choices.len() {
                            cut!(height);
                        }
                        true
                    }
                    Instruction::Fork(otherwise) if store.woken.is_empty() => {
                        fork!(header, otherwise.raw());
                        true
                    }
                    Instruction::Calculate { site, operands } if store.woken.is_empty() => {
                        let (mut frame, operands) = (Frame::<WIDE> { store, slots }, code.operands(operands));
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
                    Instruction::Argument(operands) if store.woken.is_empty() => {
                        let (mut frame, operands) = (Frame::<WIDE> { store, slots }, code.operands(operands));
                        let (position, term) =
                            (frame.resolved(operands[0]).as_small(), frame.resolved(operands[1]));
                        let arguments = frame.store.parts(pool, term).map(|parts| parts.1);
                        match position
                            .and_then(|position| arguments?.get((position as usize).wrapping_sub(1)).copied())
                        {
                            Some(argument) => {
                                address += 1;
                                frame.unify(pool, operands[2], argument)
                            }
                            None => true,
                        }
                    }
                    // One that raises an error is run again by the machine, so it must have no effect.
                    Instruction::Primitive(primitive, operands)
                        if store.woken.is_empty()
                            && primitive.purity != Purity::Effectful
                            && primitive.arity <= MOST_ARGUMENTS =>
                    {
                        let (mut arguments, mut frame) =
                            ([Cell::NIL; MOST_ARGUMENTS], Frame::<WIDE> { store, slots });
                        for (argument, &operand) in arguments.iter_mut().zip(code.operands(operands)) {
                            *argument = frame.resolved(operand);
                        }
                        let mut cx = Invocation { store, pool, output: &mut resolver.output };
                        let Ok(holds) = (primitive.run)(&mut cx, &arguments[..primitive.arity]) else {
                            break 'frames true;
                        };
                        holds
                    }
                    Instruction::Proceed if store.woken.is_empty() => {
                        (base, address) =
                            (header[RETURN_FRAME].as_count(), header[RETURN_ADDRESS].as_count());
                        continue 'frames;
                    }
                    Instruction::Recur { procedure, moves } => {
                        // The call that follows takes over if the frame is not free.
                        if let &Procedure { entry: Some(entry), arity, .. } = code.at(procedure)
                            && fuel > 0
                            && base >= *protected
                            && entry.slots as usize <= NEAR_SLOTS
                            && store.woken.is_empty()
                        {
                            for &(to, from) in moves.of(&code.moves) {
                                slots[at::<false>(to)] = match from {
                                    Operand::Slot(from) => slots[at::<false>(from)],
                                    Operand::Constant(term) => term,
                                    Operand::Fresh(_) => store.variable(),
                                };
                            }
                            header[END] = Cell::count(base + HEADER + entry.slots as usize);
                            slots[at::<false>(arity)] = Cell::count(choices.len());
                            (address, fuel) = (entry.address.index(), fuel - 1);
                            switch!();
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
                            Operand::Slot(slot) => !store.resolve(slots[at::<WIDE>(slot)]).is_frozen(),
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
                        let mut caller = Frame::<true> { store, slots: &mut below[base + HEADER..] };
                        arguments[operands.len()] = Cell::count(choices.len());
                        for (argument, &operand) in arguments.iter_mut().zip(operands) {
                            *argument = caller.value(operand);
                        }
                        (base, address, fuel) = (top, entry.address.index(), fuel - 1);
                        continue 'frames;
                    }
                    _ => break 'frames true,
                };
                if holds {
                    address += 1;
                } else if let Some(Shallow { address: next, mark, older }) = shallow.take() {
                    store.undo(mark);
                    store.protect(older);
                    address = next;
                } else {
                    break;
                }
            }
            let height = choices.len().wrapping_sub(1);
            let Some(choice @ Choice { alternative: Alternative::Jump, .. }) =
                choices.newest_mut().filter(|_| fuel > 0)
            else {
                break false;
            };
            choice.restore(store, suspensions, lists);
            (base, address, fuel) =
                (choice.position.frame as usize, choice.position.address as usize, fuel - 1);
            match instructions[address] {
                Instruction::Try(Try { clause, always_forks: true, .. }) if notes.is_empty() => {
                    choice.position.address += 1;
                    address = clause.index();
                }
                _ => cut!(height),
            }
        };
        if let Some(Shallow { address, mark, .. }) = shallow {
            *protected = (*protected).max(stack[base + END].as_count());
            let position =
                Position { frame: base as u32, address: address as u32, protected: *protected as u32 };
            choices.push(Alternative::Jump, mark, *lists, position, suspensions.height());
        }
        (frames.address, frames.frame) = (address, base);
        resolver.inferences += resolver.fuel() - fuel;
        holds
    }
}
