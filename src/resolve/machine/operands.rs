//! What instructions do with their operands, given the slots of the present frame.

use crate::program::Expression;
use crate::resolve::code::Operand;
use crate::term::{Cell, Functor, Pool, Store};

pub struct Frame<'a> {
    pub store: &'a mut Store,
    pub slots: &'a mut [Cell],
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
        match expression {
            Expression::Term(term) => match term.as_parameter().map(|position| operands[position as usize]) {
                Some(Operand::Slot(slot)) => Some(self.store.resolve(self.slots[slot as usize])),
                _ => Some(*term),
            }
            .filter(|value| value.as_small().is_some()),
            _ => self.small_operation(expression, operands),
        }
    }

    fn small_operation(&self, expression: &Expression, operands: &[Operand]) -> Option<Cell> {
        match expression {
            Expression::Binary(operator, sides) => {
                operator.small(self.small(&sides[0], operands)?, self.small(&sides[1], operands)?)
            }
            Expression::Unary(operator, operand) => operator.small(self.small(operand, operands)?),
            Expression::Term(_) => None,
        }
    }
}
