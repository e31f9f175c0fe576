//! What instructions do with their operands, given the slots of the present frame.

use crate::program::Expression;
use crate::resolve::code::{NEAR_SLOTS, Operand};
use crate::term::{Cell, Functor, Pool, Store};

pub struct Frame<'a> {
    pub store: &'a mut Store,
    pub slots: &'a mut [Cell],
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
    let (term, [first, second]) = (store.resolve(term), arguments.map(usize::from));
    let values = if term.is_variable() {
        let (pair, values) =
            store.pair(functor, (!fresh[0]).then_some(slots[first]), (!fresh[1]).then_some(slots[second]));
        store.bind(term, pair);
        values
    } else {
        let Some(values) = store.as_pair(pool, term, functor) else { return false };
        if !fresh[0] && !store.unify(pool, slots[first], values[0])
            || !fresh[1] && !store.unify(pool, slots[second], values[1])
        {
            return false;
        }
        // A slot that was set keeps its value: a choice point may need it after the term is gone.
        [if fresh[0] { values[0] } else { slots[first] }, if fresh[1] { values[1] } else { slots[second] }]
    };
    (slots[first], slots[second]) = (values[0], values[1]);
    true
}

impl Frame<'_> {
    #[inline(always)]
    pub fn value(&mut self, operand: Operand) -> Cell {
        match operand {
            Operand::Slot(slot) => self.slots[slot as usize],
            Operand::Constant(term) => term,
            Operand::Fresh(slot) => {
                let variable = self.store.variable();
                self.slots[slot as usize] = variable;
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
        let compound = self.store.begin(functor);
        for &operand in operands {
            match operand {
                Operand::Slot(slot) => self.store.push(self.slots[slot as usize]),
                Operand::Constant(term) => self.store.push(term),
                // A new variable is made in place, as the argument's own cell.
                Operand::Fresh(slot) => self.slots[slot as usize] = self.store.variable(),
            }
        }
        compound
    }

    #[inline(always)]
    pub fn match_compound(&mut self, pool: &Pool, slot: u32, functor: Functor, operands: &[Operand]) -> bool {
        let term = self.store.resolve(self.slots[slot as usize]);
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
                self.slots[slot as usize] = term;
                return true;
            }
            Operand::Slot(slot) => self.slots[slot as usize],
            Operand::Constant(constant) => constant,
        };
        self.store.unify(pool, own, term)
    }

    /// The value of an expression, if small integers are all that it takes.
    #[inline(always)]
    pub fn small(&self, expression: &Expression, operands: &[Operand]) -> Option<Cell> {
        expression.small_value(|term| match term.as_parameter().map(|position| operands[position as usize]) {
            Some(Operand::Slot(slot)) => Some(self.store.resolve(self.slots[slot as usize])),
            _ => Some(term),
        })
    }
}
