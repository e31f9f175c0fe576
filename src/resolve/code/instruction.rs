//! The machine's instructions. A clause's variables are the slots of its frame, the arguments first.

use super::ProcedureId;
use crate::constraint::SiteId;
use crate::resolve::trace::Port;
use crate::term::{Binary, Cell, Functor, Relation};

/// A call with more arguments than this always takes the general path.
pub const REGISTERS: usize = 8;
/// A slot is *near* if its number fits a byte. The stack always has this many cells from the frame on,
/// so reading one needs no check.
pub const NEAR_SLOTS: usize = 256;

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

impl Operand {
    /// A near slot, and whether this is its first occurrence.
    pub fn near(self) -> Option<(u8, bool)> {
        match self {
            Self::Slot(slot) | Self::Fresh(slot) => {
                Some((slot.try_into().ok()?, matches!(self, Self::Fresh(_))))
            }
            Self::Constant(_) => None,
        }
    }
}

/// An operand of a shortcut.
#[derive(Clone, Copy, Debug)]
pub enum Near {
    Slot(u8),
    Number(i32),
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
    /// It gets a table, whether or not its predicate needs one.
    Tabled,
    /// Only there to bind variables: a ground call is skipped. A table removes repeated answers.
    Enumerated {
        tabled: bool,
    },
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Instruction {
    /// Unifies a slot with a compound.
    Match {
        slot: u32,
        functor: Functor,
        operands: Operands,
    },
    /// `Match` on a pair of variables, as in `[H|T]`, with near slots. `fresh` marks first occurrences.
    MatchPair {
        slot: u8,
        functor: Functor,
        arguments: [u8; 2],
        fresh: [bool; 2],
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
    /// A shortcut for the `Calculate` that follows, which is skipped if the sides are small integers.
    Test {
        relation: Relation,
        sides: [Near; 2],
    },
    /// The same, for one that sets a new variable.
    Compute {
        operator: Binary,
        sides: [Near; 2],
        result: u8,
    },
    /// A shortcut for the last call, which follows: it keeps the frame. `near` has the slots of the operands,
    /// and `moves` puts them in place, up to the first that changes nothing.
    Recur {
        procedure: ProcedureId,
        near: [u8; REGISTERS],
        moves: [[u8; 2]; REGISTERS],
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
    /// Shows a literal to the tracer.
    Trace {
        port: Port,
        functor: Functor,
        operands: Operands,
    },
    /// Adds an open literal to the machine's notes, if it is ground.
    Note {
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
