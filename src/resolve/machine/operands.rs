//! What instructions do with their operands, given the slots of the present frame.

use crate::program::Expression;
use crate::resolve::code::{NEAR_SLOTS, Operand};
use crate::term::{Cell, Functor, Pool, Store};

/// Unless it is `WIDE`, every slot is near, and needs no check against the end of the stack.
pub struct Frame<'a, const WIDE: bool = true> {
    pub store: &'a mut Store,
    pub slots: &'a mut [Cell],
}

#[inline(always)]
pub fn at<const WIDE: bool>(slot: u32) -> usize {
    if WIDE { slot as usize } else { usize::from(slot as u8) }
}

/// `Instruction::MatchPair`. Its two slots differ.
#[inline(always)]
pub fn match_pair(
    store: &mut Store,
    pool: &Pool,
    slots: &mut [Cell; NEAR_SLOTS],
    term: Cell,
    functor: Functor,
    arguments: [u8; 2],
    fresh: [bool; 2],
) -> bool {
    let (term, first, second) = (store.resolve(term), usize::from(arguments[0]), usize::from(arguments[1]));
    if term.is_variable() {
        let (pair, values) =
            store.pair(functor, (!fresh[0]).then_some(slots[first]), (!fresh[1]).then_some(slots[second]));
        (slots[first], slots[second]) = (values[0], values[1]);
        store.bind(term, pair);
        return true;
    }
    let Some(values) = store.as_pair(pool, term, functor) else { return false };
    // A slot that was set keeps its value: a choice point may need it after the term is gone.
    if fresh[0] {
        slots[first] = values[0];
    } else if !store.unify(pool, slots[first], values[0]) {
        return false;
    }
    if fresh[1] {
        slots[second] = values[1];
    }
    fresh[1] || store.unify(pool, slots[second], values[1])
}

impl<const WIDE: bool> Frame<'_, WIDE> {
    #[inline(always)]
    pub fn value(&mut self, operand: Operand) -> Cell {
        match operand {
            Operand::Slot(slot) => self.slots[at::<WIDE>(slot)],
            Operand::Constant(term) => term,
            Operand::Fresh(slot) => {
                let variable = self.store.variable();
                self.slots[at::<WIDE>(slot)] = variable;
                variable
            }
        }
    }

    #[inline(always)]
    pub fn resolved(&mut self, operand: Operand) -> Cell {
        let value = self.value(operand);
        self.store.resolve(value)
    }

    #[inline(always)]
    pub fn build(&mut self, functor: Functor, operands: &[Operand]) -> Cell {
        let slots = &mut *self.slots;
        self.store.build(functor, operands, |operand, variable| match operand {
            Operand::Slot(slot) => slots[at::<WIDE>(slot)],
            Operand::Constant(term) => term,
            // A new variable is made in place, as the argument's own cell.
            Operand::Fresh(slot) => {
                slots[at::<WIDE>(slot)] = variable;
                variable
            }
        })
    }

    #[inline(always)]
    pub fn match_compound(&mut self, pool: &Pool, slot: u32, functor: Functor, operands: &[Operand]) -> bool {
        let term = self.store.resolve(self.slots[at::<WIDE>(slot)]);
        if term.is_variable() {
            let compound = self.build(functor, operands);
            self.store.bind(term, compound);
            return true;
        }
        if self.store.key(pool, term) != functor.cell() {
            return false;
        }
        for (position, &operand) in operands.iter().enumerate() {
            let argument = self.store.argument(pool, term, position);
            if !self.unify(pool, operand, argument) {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    pub fn unify(&mut self, pool: &Pool, operand: Operand, term: Cell) -> bool {
        let own = match operand {
            Operand::Fresh(slot) => {
                self.slots[at::<WIDE>(slot)] = term;
                return true;
            }
            Operand::Slot(slot) => self.slots[at::<WIDE>(slot)],
            Operand::Constant(constant) => return self.store.unify_constant(pool, term, constant),
        };
        self.store.unify(pool, own, term)
    }

    /// The value of an expression, if small integers are all that it takes.
    #[inline(always)]
    pub fn small(&self, expression: &Expression, operands: &[Operand]) -> Option<Cell> {
        expression.small_value(|term| match term.as_parameter().map(|position| operands[position as usize]) {
            Some(Operand::Slot(slot)) => Some(self.store.resolve(self.slots[at::<WIDE>(slot)])),
            _ => Some(term),
        })
    }
}
