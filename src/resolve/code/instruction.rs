//! The machine's instructions. A clause's variables are the slots of its frame, the arguments first.

use super::{Mode, ProcedureId};
use crate::constraint::SiteId;
use crate::program::primitive::Primitive;
use crate::resolve::trace::Port;
use crate::term::{Binary, Cell, Functor, Relation, Type};

/// A slot is *near* if its number fits a byte. The stack always has this many cells from the frame on,
/// so reading one needs no check.
pub const NEAR_SLOTS: usize = 256;

index_vec::define_index_type! {
    pub struct Address = u32;
}

impl Address {
    pub const SOLUTION: Self = Self::from_raw_unchecked(0);
    pub const REFUTE: Self = Self::from_raw_unchecked(1);
    pub const COMMIT: Self = Self::from_raw_unchecked(2);
    pub const DEFERRED: Self = Self::from_raw_unchecked(3);
    pub const LEAVE: Self = Self::from_raw_unchecked(4);
    pub const START: Self = Self::from_raw_unchecked(5);
    pub const FAIL: Self = Self::from_raw_unchecked(6);
    pub const END_CATCH: Self = Self::from_raw_unchecked(7);
    pub const SETTLE: Self = Self::from_raw_unchecked(8);
    pub const EQUATE: Self = Self::from_raw_unchecked(9);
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

/// An operand of arithmetic.
#[derive(Clone, Copy, Debug)]
pub enum Number {
    Slot(u32),
    Small(i32),
}

/// A run of one of the tables of `Code`.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub start: u32,
    pub count: u32,
}

impl Run {
    #[inline(always)]
    pub fn of<T>(self, table: &[T]) -> &[T] {
        &table[self.start as usize..self.start as usize + self.count as usize]
    }

    /// Appends to a table.
    pub fn added<T>(table: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = table.len();
        table.extend(items);
        Self { start: start as u32, count: (table.len() - start) as u32 }
    }
}

/// One of the clauses that a call may match. They follow each other in the order in which they are tried.
#[derive(Clone, Copy, Debug)]
pub struct Try {
    pub clause: Address,
    /// Its place in `Code::filters`, if its keys or guards say more than the switches that lead to it have.
    pub filter: Option<u32>,
    /// The filter is applied before the clause is entered, and not only in looking ahead.
    pub is_filtered: bool,
    /// The choice point is left only if a later clause passes its filter. That is wasted on a clause that cuts.
    pub looks_ahead: bool,
    /// The clause only matches and tests before it cuts, so its choice point need not be made.
    pub is_shallow: bool,
    /// It always leaves a choice point for the next, so backtracking to it can keep the one that it comes by.
    pub always_forks: bool,
    pub is_last: bool,
}

/// What the arguments have to meet for a clause to be worth trying.
#[derive(Clone, Copy, Debug)]
pub enum Filter {
    /// The argument at a position is a variable or has this key.
    Key(u32, Cell),
    /// The relation holds, unless a side is no small integer.
    Compare(Relation, [Number; 2]),
    /// All the keys and guards of this alternative.
    All(u32),
}

/// A run of `Code::operands`.
pub type Operands = Run;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Plain,
    /// The last goal: its frame can be reused.
    Last,
    /// Outside the caller's loop, so one proof of a ground call is enough.
    Once,
    /// It gets a table, whether or not its predicate needs one.
    Tabled,
    /// Procedural code calls a predicate that does not run as Prolog.
    Declarative,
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
    /// Sets a slot to a constant.
    Set(u32, Cell),
    /// Unifies a slot with a constant.
    Get(u32, Cell),
    /// Unifies two slots.
    Unify(u32, u32),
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
        sides: [Number; 2],
    },
    /// The same, for one that sets a new variable. Unless it `concludes`, it works out an operand of a later shortcut.
    Compute {
        operator: Binary,
        sides: [Number; 2],
        result: u32,
        concludes: bool,
    },
    /// A shortcut for the last call, which follows: it keeps the frame, and `Code::moves` puts the arguments in place.
    Recur {
        procedure: ProcedureId,
        moves: Run,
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
    /// Goes to the address that `Code::cases` has for the key of an argument.
    Switch {
        slot: u32,
        cases: Run,
        variable: Address,
        default: Address,
    },
    Try(Try),
    /// Calls the procedure of the present frame by the general path.
    Redirect(ProcedureId),
    /// Matches the arguments of the present frame against a table of facts.
    Facts(ProcedureId, u32),
    /// Keeps the height of the choice points in a slot.
    Mark(u32),
    /// Drops the choice points from the height in a slot on.
    Cut(u32),
    /// Disables the choice point at the height in a slot, and keeps the newer ones.
    SoftCut(u32),
    /// Leaves a choice point that goes on at an address, in the present frame.
    Fork(Address),
    /// Ends a branch. It clears the slots that only other branches set, so that those in use are a prefix.
    Jump {
        to: Address,
        unset: Run,
    },
    Fail,
    /// Prolog's arithmetic, which evaluates its operands at once or raises an error.
    Operate {
        operator: Binary,
        sides: [Number; 2],
        result: u32,
    },
    Compare {
        relation: Relation,
        sides: [Number; 2],
        otherwise: Address,
    },
    HasType {
        slot: u32,
        wanted: Type,
        otherwise: Address,
    },
    /// `==`, or its negation.
    Identical {
        slots: [u32; 2],
        wanted: bool,
        otherwise: Address,
    },
    Primitive(&'static Primitive, Operands),
    /// A shortcut for the call of `arg/3` that follows, which is skipped if the position and the compound are given.
    Argument(Operands),
    /// `call/N`. The predicates that its goal names are called in this mode.
    Meta {
        operands: Operands,
        mode: Mode,
        is_last: bool,
    },
    /// `catch/3`.
    Catch(Operands),
    /// Raises the error for a predicate that is not defined.
    Undefined(Functor),
    /// Starts the list of a `findall/3`.
    Collect,
    /// Adds a copy of a slot to that list, and fails.
    Keep(u32),
    /// Ends the list, and unifies it with a slot.
    Gather(u32),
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
    /// The goal of `catch/3` has a solution. Slot 0 is the height of its choice point.
    EndCatch,
    /// The end of a [`Callee::Declarative`] call. Slot 0 is the height of the suspensions before it, and slot 1 the record.
    Settle,
    /// Unifies slots 0 and 1, and returns.
    Equate,
}

impl Instruction {
    /// The instructions at the constants of [`Address`].
    pub const FIXED: [Self; 10] = [
        Self::Solution,
        Self::Refute,
        Self::Commit,
        Self::Deferred,
        Self::Leave,
        Self::Start,
        Self::Fail,
        Self::EndCatch,
        Self::Settle,
        Self::Equate,
    ];
}
