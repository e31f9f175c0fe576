//! The abstract machine: SLD resolution on compiled clauses, with negation as failure.
//!
//! It never recurses. When it needs a table that another machine is filling, it stops with
//! [`Exit::Demand`], and carries on from the same point when it is run again.

mod aggregate;
mod call;
mod choice;
mod coinduction;
mod execute;
mod findall;
mod memory;
mod negation;
mod notes;
mod operands;
mod residual;
mod sprint;
mod tabling;
mod tracing;
mod waiting;

use super::code::{Address, NEAR_SLOTS, ProcedureId};
use super::engine::Engine;
use super::table::TableId;
use crate::constraint::{Constraints, Reason, SiteId, Suspensions};
use crate::term::{Cell, Functor, Pool, Store};
use choice::Choice;

// A frame is a header and then its slots. The header is the continuation, and where the frame ends.
const RETURN_FRAME: usize = 0;
const RETURN_ADDRESS: usize = 1;
const END: usize = 2;
const HEADER: usize = 3;

/// Why the machine left its straight path.
pub enum Exit {
    /// The branch failed. [`Machine::run`] returns this when no branch is left.
    Fail,
    Solution,
    /// It needs this table to have another answer, or to be complete.
    Demand(TableId),
    /// It is time to look at the limits.
    Tick,
    Halt(Box<Reason>),
}

type Flow = Result<(), Exit>;

impl From<Reason> for Exit {
    fn from(reason: Reason) -> Self {
        Self::Halt(Box::new(reason))
    }
}

#[inline]
fn require(holds: bool) -> Flow {
    if holds { Ok(()) } else { Err(Exit::Fail) }
}

/// Writes the header of a frame that returns to a frame and an address.  Gives its slots.
#[inline(always)]
fn frame_at(stack: &mut Vec<Cell>, base: usize, continuation: (usize, usize), slots: usize) -> &mut [Cell] {
    let end = base + HEADER + slots;
    if stack.len() < end + NEAR_SLOTS {
        grow(stack, end);
    }
    let frame = &mut stack[base..];
    (frame[END], frame[RETURN_FRAME], frame[RETURN_ADDRESS]) =
        (Cell::count(end), Cell::count(continuation.0), Cell::count(continuation.1));
    &mut frame[HEADER..]
}

#[cold]
fn grow(stack: &mut Vec<Cell>, end: usize) {
    stack.resize(stack.len().max(end + NEAR_SLOTS + 64), Cell::NIL);
}

/// Lists on the heap that grow along a branch, newest first.
#[derive(Clone, Copy)]
pub struct Lists {
    /// The determined literals that the proof used, and the proofs of the tabled answers.
    pub record: Cell,
    /// The open literals that it assumed; `[]` among them marks a choice rule.
    pub hypotheses: Cell,
    /// The coinductive calls in progress.
    ancestors: Cell,
}

impl Default for Lists {
    fn default() -> Self {
        Self { record: Cell::NIL, hypotheses: Cell::NIL, ancestors: Cell::NIL }
    }
}

#[derive(Default)]
pub struct Machine {
    pub store: Store,
    pub suspensions: Suspensions,
    pub lists: Lists,
    pub notes: Vec<notes::Note>,
    /// The session that it works for, if it fills tables.
    pub session: Option<super::table::SessionId>,
    /// Set if it leaves large calls waiting: the most solutions that the calls on a branch may multiply to.
    pub fan_out: Option<usize>,
    stack: Vec<Cell>,
    frame: usize,
    address: usize,
    arguments: Vec<Cell>,
    choices: Vec<Choice>,
    /// The arguments that the choices will need again.
    saved: Vec<Cell>,
    /// The newest choice needs the stack up to here.
    protected: usize,
    /// The next step is to backtrack.
    failed: bool,
    /// How often a coinductive call has been cut off at its depth bound.
    cut_offs: u32,
    /// How many cells the latest collection of garbage had to look at.
    survivors: usize,
    /// How many calls have run in place of the table in hand.
    skipped: u64,
    /// The parameters of the term being thawed.
    variables: Vec<Cell>,
}

impl Machine {
    /// Empties the machine. Its next goal ends in a solution for `template`, made after this call.
    pub fn reset(&mut self) {
        self.store.clear();
        self.suspensions.truncate(0);
        self.choices.clear();
        self.notes.clear();
        self.saved.clear();
        (self.lists, self.survivors, self.skipped) = Default::default();
        (self.frame, self.address, self.protected, self.failed) = (0, Address::SOLUTION.0 as usize, 0, false);
        grow(&mut self.stack, HEADER + 2);
        self.stack[END..][..3].copy_from_slice(&[Cell::count(HEADER + 2), Cell::NIL, Cell::NIL]);
    }

    /// Sets the goal: the clauses of a procedure on these arguments, each solution giving `template`.
    pub fn start(&mut self, procedure: ProcedureId, arguments: &[Cell], template: Cell) {
        self.stack[HEADER + 1] = template;
        let goal = self.store.structure(Functor::numbered(procedure.0, arguments.len()), arguments);
        self.push_frame(Address::START, &[goal]);
    }

    /// Puts before the goal the clauses of a procedure, on the elements of a tuple.
    pub fn call_on(&mut self, procedure: ProcedureId, pool: &Pool, arguments: Cell) {
        let arguments =
            self.store.parts(pool, self.store.resolve(arguments)).map_or(&[][..], |parts| parts.1).to_vec();
        self.start(procedure, &arguments, self.template());
    }

    /// Sets the goal to be these waiting goals and nothing else.
    pub fn start_with(&mut self, engine: &mut Engine, goals: &[Cell], template: Cell) -> Result<(), Reason> {
        self.stack[HEADER + 1] = template;
        match goals.iter().try_for_each(|&goal| self.post(engine, goal)) {
            Err(Exit::Halt(reason)) => return Err(*reason),
            posted => self.failed = posted.is_err(),
        }
        Ok(())
    }

    /// The term that the goal was started with, as the present solution binds it.
    pub fn template(&self) -> Cell {
        self.stack[HEADER + 1]
    }

    /// Runs until something other than a failed branch happens. After a solution it looks for the next.
    pub fn run(&mut self, engine: &mut Engine) -> Exit {
        loop {
            while self.failed {
                if self.choices.is_empty() {
                    return Exit::Fail;
                }
                match self.retry(engine) {
                    Ok(()) => self.failed = false,
                    Err(Exit::Fail) => {}
                    Err(exit) => return exit,
                }
            }
            match self.execute(engine) {
                Exit::Fail => self.failed = true,
                exit => {
                    self.failed |= matches!(exit, Exit::Solution);
                    return exit;
                }
            }
        }
    }

    /// Whether running it again after a solution could give another.
    pub fn has_choices(&self) -> bool {
        !self.choices.is_empty()
    }

    /// The goals that still wait, from a height of the suspensions on.
    pub fn pending(&self, pool: &Pool, height: usize) -> Vec<(SiteId, Cell)> {
        let pending = self.suspensions.pending(&self.store, height);
        pending.map(|(_, goal)| (SiteId::of(&self.store, pool, goal), goal)).collect()
    }

    /// The elements of one of the [`Lists`], oldest first.
    pub fn elements(&self, pool: &Pool, mut list: Cell, elements: &mut Vec<Cell>) {
        elements.clear();
        while let Some((_, &[element, rest])) = self.store.parts(pool, self.store.resolve(list)) {
            elements.push(element);
            list = rest;
        }
        elements.reverse();
    }

    pub fn constraints<'a>(&'a mut self, engine: &'a mut Engine) -> Constraints<'a> {
        Constraints {
            store: &mut self.store,
            suspensions: &mut self.suspensions,
            pool: engine.pool,
            sites: &mut engine.sites,
            limits: &engine.limits,
        }
    }

    #[inline]
    fn slot(&self, slot: u32) -> Cell {
        self.stack[self.frame + HEADER + slot as usize]
    }

    /// Opens a frame that returns to the present frame and address, and gives its slots.
    #[inline(always)]
    fn open_frame(&mut self, address: Address, slots: usize) -> usize {
        let base = self.stack[self.frame + END].as_count().max(self.protected);
        frame_at(&mut self.stack, base, (self.frame, self.address), slots);
        (self.frame, self.address) = (base, address.0 as usize);
        base + HEADER
    }

    fn push_frame(&mut self, address: Address, slots: &[Cell]) {
        let first = self.open_frame(address, slots.len());
        self.stack[first..][..slots.len()].copy_from_slice(slots);
    }

    #[inline]
    fn pop_frame(&mut self) {
        self.address = self.stack[self.frame + RETURN_ADDRESS].as_count();
        self.frame = self.stack[self.frame + RETURN_FRAME].as_count();
    }

    /// Makes the arguments of a goal term those of the next call.
    fn load_goal(&mut self, pool: &Pool, goal: Cell) -> Functor {
        let (functor, arguments) =
            self.store.parts(pool, self.store.resolve(goal)).expect("a goal is a compound");
        self.arguments.clear();
        self.arguments.extend(arguments.iter().map(|&argument| self.store.resolve(argument)));
        functor
    }

    fn thaw(&mut self, pool: &Pool, term: Cell) -> Cell {
        self.variables.clear();
        self.store.thaw(pool, term, &mut self.variables)
    }
}
