//! The machine's instructions. A clause's variables are the slots of its frame, the arguments first.

use super::ProcedureId;
use crate::constraint::SiteId;
use crate::term::{Cell, Functor};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(pub u32);

impl Address {
    pub const SOLUTION: Self = Self(0);
    pub const REFUTE: Self = Self(1);
    pub const COMMIT: Self = Self(2);
    pub const DEFERRED: Self = Self(3);
    pub const LEAVE: Self = Self(4);
    pub const START: Self = Self(5);
}

#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Slot(u32),
    /// A variable's first occurrence, which sets its slot.
    Fresh(u32),
    Constant(Cell),
}

/// A run of `Code::operands`.
#[derive(Clone, Copy, Debug)]
pub struct Operands {
    pub start: u32,
    pub count: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Plain,
    /// The last goal: its frame can be reused.
    Last,
    /// Outside the caller's loop, so one proof of a ground call is enough.
    Once,
    /// Only there to bind variables: a ground call is skipped. A table removes repeated answers.
    Enumerated {
        tabled: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Instruction {
    /// Unifies a slot with a compound.
    Match {
        slot: u32,
        functor: Functor,
        operands: Operands,
    },
    /// Sets a slot to a new compound.
    Build {
        slot: u32,
        functor: Functor,
        operands: Operands,
    },
    /// Sets a slot to a new variable.
    Variable(u32),
    Unify(Operands),
    Differ(Operands),
    /// Evaluates or compares small integers directly, and otherwise posts the goal.
    Calculate {
        site: SiteId,
        operands: Operands,
    },
    Post {
        site: SiteId,
        operands: Operands,
    },
    Call {
        procedure: ProcedureId,
        operands: Operands,
        callee: Callee,
    },
    /// Negation as failure. A goal that is not ground waits at `site`, or without one is skipped.
    Negate {
        procedure: ProcedureId,
        operands: Operands,
        site: Option<SiteId>,
    },
    /// Adds a literal to the proof's record.
    Record {
        functor: Functor,
        operands: Operands,
    },
    /// Adds an open literal to the hypotheses.
    Assume {
        functor: Functor,
        operands: Operands,
    },
    /// Marks the rule instance as a choice.
    Choose,
    /// Keeps the record in a slot, and sets it back, round a call that proves nothing.
    SaveRecord(u32),
    RestoreRecord(u32),
    Proceed,
    /// The end of the machine's goal. Slot 0 is its table, and slot 1 the term to be answered.
    Solution,
    /// A negated goal has a proof. Slot 0 is the height of its barrier.
    Refute,
    /// A ground call has a proof. Slots 0 and 1 are the heights of the choices and suspensions before it.
    Commit,
    /// Runs the goal in slot 0, which has stopped waiting.
    Deferred,
    /// The end of a coinductive call. Slot 0 holds its ancestors.
    Leave,
    /// Tries the clauses of the goal in slot 0.
    Start,
}

impl Instruction {
    /// The instructions at the constants of [`Address`].
    pub const FIXED: [Self; 6] =
        [Self::Solution, Self::Refute, Self::Commit, Self::Deferred, Self::Leave, Self::Start];
}
