//! Rules as the grounder runs them: flat goals over registers.
//!
//! A register holds a variable, a constant or an intermediate result. Each goal relates a few
//! registers and has no direction of its own: the planner picks one from those that are bound.

use std::rc::Rc;

use smallvec::SmallVec;

use super::demand::Call;
use super::table::TableId;
use crate::program::builtin::Computed;
use crate::program::{Body, Declaration, Function};
use crate::term::{Binary, Cell, Functor, Relation, Unary};

index_vec::define_index_type! {
    pub struct Register = u32;
}

pub type Registers = SmallVec<[Register; 4]>;

/// What every register but a constant's holds before a run.
pub const UNSET: Cell = Cell::parameter(0);

#[derive(Clone, Debug)]
pub struct Goal {
    pub kind: Kind,
    /// A result comes first.
    pub operands: Registers,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Call(TableId),
    Not(TableId),
    NotNot(TableId),
    Same,
    Differ,
    Compare(Relation),
    /// The term, then its arguments.
    Compound(Functor),
    /// The number that a Prolog term evaluates to, then the term.
    Value,
    Unary(Unary),
    Binary(Binary),
    /// The value, then the two ends.
    Between,
    /// The predicate's arguments, in their own order.
    Builtin(&'static Computed),
    /// The call's inputs, then its outputs.
    OnDemand(Rc<Call>),
    /// An aggregate's guards, then the variables that the parts share with the rule.
    Nested(Rc<Nested>),
}

/// A goal that ranges over all solutions of the conjunctions inside it.
#[derive(Debug)]
pub struct Nested {
    /// Unique in the program.
    pub id: u32,
    pub shape: Shape,
    /// An aggregate's elements, which yield a tuple and a weight, or a conditional's conditions.
    pub parts: Vec<Conjunction>,
    /// For a conditional: the alternatives that each solution of a condition implies.
    pub conclusions: Vec<Conjunction>,
}

#[derive(Debug)]
pub enum Shape {
    Aggregate { function: Function, guards: Vec<Relation>, negations: u8, is_disjunction: bool },
    Conditional,
}

#[derive(Clone, Debug, Default)]
pub struct Conjunction {
    pub goals: Vec<Goal>,
    /// Builds the outputs' compound terms, which is put off until every goal has succeeded.
    pub finish: Vec<Goal>,
    pub outputs: Registers,
}

/// The arguments of a head's atoms are the outputs of its body, one atom after the other.
#[derive(Clone, Debug)]
pub struct Head {
    pub tables: SmallVec<[TableId; 2]>,
    pub choice: bool,
    /// An `#external` has the table of its atom, and the others have none. Their own terms end the outputs.
    pub declaration: Option<Declaration>,
}

#[derive(Clone, Debug)]
pub struct Clause<'a> {
    pub head: Head,
    pub body: Conjunction,
    /// The initial contents of the registers. The source's variables come first.
    pub registers: Vec<Cell>,
    pub source: &'a Body,
}

impl Head {
    pub fn atom(table: TableId) -> Self {
        Self { tables: smallvec::smallvec![table], choice: false, declaration: None }
    }
}

impl Goal {
    pub fn new(kind: Kind, operands: impl IntoIterator<Item = Register>) -> Self {
        Self { kind, operands: operands.into_iter().collect() }
    }

    pub fn nested(&self) -> Option<&Nested> {
        if let Kind::Nested(nested) = &self.kind { Some(nested) } else { None }
    }

    /// Visits each table that the goal reads, and says whether its atoms can give positive support.
    pub fn dependencies(&self, visit: &mut dyn FnMut(TableId, bool)) {
        match &self.kind {
            Kind::Call(table) => visit(*table, true),
            Kind::Not(table) | Kind::NotNot(table) => visit(*table, false),
            Kind::Nested(nested) => {
                for goal in nested.goals() {
                    goal.dependencies(&mut |table, positive| visit(table, positive && !nested.is_negated()));
                }
            }
            _ => {}
        }
    }

    /// Whether the goal enumerates the rows of a table that passes the test, at any depth.
    pub fn calls(&self, test: &dyn Fn(TableId) -> bool) -> bool {
        match &self.kind {
            Kind::Call(table) => test(*table),
            Kind::Nested(nested) => nested.goals().any(|goal| goal.calls(test)),
            _ => false,
        }
    }
}

impl Nested {
    pub fn goals(&self) -> impl Iterator<Item = &Goal> {
        self.parts.iter().chain(&self.conclusions).flat_map(|part| &part.goals)
    }

    pub fn is_negated(&self) -> bool {
        matches!(self.shape, Shape::Aggregate { negations: 1.., .. })
    }

    pub fn guards(&self) -> &[Relation] {
        match &self.shape {
            Shape::Aggregate { guards, .. } => guards,
            Shape::Conditional => &[],
        }
    }
}

impl Conjunction {
    /// Every use of a register.
    pub fn registers(&self) -> impl Iterator<Item = Register> {
        self.goals.iter().chain(&self.finish).flat_map(|goal| &goal.operands).chain(&self.outputs).copied()
    }
}

impl Clause<'_> {
    pub fn constant(&self, register: Register) -> Option<Cell> {
        self.registers.get(register.index()).copied().filter(|&cell| cell != UNSET)
    }

    /// Whether the head can hold a term that is in no atom of the body. Only recursion through
    /// such a clause can go on for ever.
    pub fn invents_terms(&self) -> bool {
        let calls = self.body.goals.iter().filter(|goal| matches!(goal.kind, Kind::Call(_)));
        let mut copied: Vec<bool> = self.registers.iter().map(|&cell| cell != UNSET).collect();
        calls.flat_map(|goal| &goal.operands).for_each(|register| copied[register.index()] = true);
        !self.body.outputs.iter().all(|register| copied[register.index()])
    }
}
