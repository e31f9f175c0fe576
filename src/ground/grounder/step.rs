//! A plan: goals in the order of their execution, each with its direction fixed.

use std::rc::Rc;

use smallvec::SmallVec;

use super::clause::{Nested, Register, Registers};
use super::demand::Call;
use super::table::{IndexId, TableId, Window};
use crate::program::builtin::Mode;
use crate::term::{Binary, Cell, Functor, Relation, Unary};

/// Where a result goes: it binds the register, or must equal what the register holds.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    pub register: Register,
    pub bound: bool,
}

impl Target {
    #[inline]
    pub fn accept(self, registers: &mut [Cell], value: Cell) -> bool {
        let register = &mut registers[self.register.index()];
        if !self.bound {
            *register = value;
        }
        *register == value
    }
}

/// A target for each cell of a row, or each argument of a term.
#[derive(Debug)]
pub struct Pattern(pub SmallVec<[Target; 4]>);

impl Pattern {
    #[inline]
    pub fn accept(&self, registers: &mut [Cell], values: &[Cell]) -> bool {
        self.0.iter().zip(values).all(|(target, &value)| target.accept(registers, value))
    }
}

#[derive(Debug)]
pub enum Step {
    /// A call whose arguments are all bound.
    Lookup {
        table: TableId,
        window: Window,
        arguments: Registers,
    },
    /// Any other call: it tries the rows with the index's key, or all of the window.
    Search {
        table: TableId,
        window: Window,
        index: Option<(IndexId, Registers)>,
        pattern: Pattern,
    },
    /// `not`, or with `twice`, `not not`.
    Negate {
        table: TableId,
        arguments: Registers,
        twice: bool,
    },
    Copy(Target, Register),
    Differ(Register, Register),
    Compare(Relation, Register, Register),
    Pack(Target, Functor, Registers),
    Unpack(Register, Functor, Pattern),
    Compute(Target, Operation),
    /// Solves for an operand. Where the operation is undefined there is merely no solution.
    Solve(Target, Operation),
    /// A built-in predicate in one of its modes: the output, if it has one, and the inputs.
    Builtin(&'static Mode, Option<Target>, Registers),
    /// A call that is computed on demand: its inputs, and where its outputs go.
    OnDemand(Rc<Call>, Registers, Pattern),
    /// The integers from one register to another.
    Range(Target, Register, Register),
    /// The integers between some lower and some upper bounds; the comparisons are still made.
    Enclose(Target, Registers, Registers),
    Nested(Box<NestedPlan>),
}

#[derive(Clone, Copy, Debug)]
pub enum Operation {
    Value(Register),
    Unary(Unary, Register),
    Binary(Binary, Register, Register),
}

#[derive(Debug)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// For the condition of a conditional literal: the plans of the conclusion's alternatives.
    pub conclusions: Vec<Plan>,
    pub outputs: Registers,
    /// Whether the outputs are the same in every solution.
    pub constant_outputs: bool,
}

#[derive(Debug)]
pub struct NestedPlan {
    pub goal: Rc<Nested>,
    pub operands: Registers,
    pub parts: Vec<Plan>,
    /// The guard that is given each value that the aggregate can take.
    pub assigned: Option<Register>,
    /// Whether it ranges over a table that may still gain rows.
    pub incomplete: bool,
    /// Whether a table that it ranges over depends positively on the clause.
    pub recursive: bool,
}
