//! The abstract machine: SLD resolution on compiled clauses, with negation as failure.
//!
//! Its state is a store, the waiting goals, a stack of [frames] and a stack of [choice points](choice). Each kind
//! of goal has a module of functions that use those through their interfaces.
//!
//! When it needs a table that another machine is filling, it stops with
//! [`Exit::Demand`], and carries on from the same point when it is run again.

mod aggregate;
mod call;
mod choice;
mod coinduction;
mod collecting;
mod exceptions;
mod execute;
mod findall;
mod frames;
mod meta_call;
mod negation;
mod notes;
mod operands;
mod procedural;
mod residual;
pub mod tabling;
mod tracing;
mod waiting;

use super::code::{Address, ProcedureId};
use super::resolver::Resolver;
use super::table::TableId;
use crate::constraint::{Constraints, Reason, SiteId, Suspensions, guarded, project};
use crate::term::{Cell, Functor, Pool, Store};
use choice::Choices;
use frames::Frames;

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
    /// The scheduler that it works for, if it fills tables.
    pub scheduler: Option<super::table::SchedulerId>,
    /// Set if it leaves large calls waiting: the most solutions that the calls on a branch may multiply to.
    pub fan_out: Option<usize>,
    pinned: Option<Cell>,
    frames: Frames,
    choices: Choices,
    /// Those of the next call.
    arguments: Vec<Cell>,
    /// The lists that the `findall/3` goals of procedural code are gathering, innermost last.
    bags: Vec<collecting::Bag>,
    /// The next step is to backtrack.
    failed: bool,
    /// How often a coinductive call has been cut off at its depth bound.
    cut_offs: u32,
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
        self.choices.truncate(0);
        self.notes.clear();
        self.bags.clear();
        self.frames.reset();
        (self.lists, self.skipped, self.failed, self.pinned) = Default::default();
    }

    /// Sets the goal: the clauses of a procedure on these arguments, each solution giving `template`.
    pub fn start(&mut self, procedure: ProcedureId, arguments: &[Cell], template: Cell) {
        self.frames.set_template(template);
        let goal = self.store.structure(Functor::numbered(procedure.raw(), arguments.len()), arguments);
        self.frames.push(Address::START, &[goal]);
    }

    /// Puts before the goal the clauses of a procedure, on the elements of a tuple.
    pub fn call_on(&mut self, procedure: ProcedureId, pool: &Pool, arguments: Cell) {
        let arguments =
            self.store.parts(pool, self.store.resolve(arguments)).map_or(&[][..], |parts| parts.1).to_vec();
        self.start(procedure, &arguments, self.template());
    }

    /// Sets the goal to be these waiting goals and nothing else.
    pub fn start_with(
        &mut self,
        resolver: &mut Resolver,
        goals: &[Cell],
        template: Cell,
    ) -> Result<(), Reason> {
        self.frames.set_template(template);
        match goals.iter().try_for_each(|&goal| self.post(resolver, goal)) {
            Err(Exit::Halt(reason)) => return Err(*reason),
            posted => self.failed = posted.is_err(),
        }
        Ok(())
    }

    /// The term that the goal was started with, as the present solution binds it.
    pub fn template(&self) -> Cell {
        self.frames.template()
    }

    /// Keeps its terms where they are until it is reset, for a caller who holds on to parts of this one.
    pub fn pin(&mut self, term: Cell) {
        self.frames.pin();
        self.pinned = Some(term);
    }

    /// All that a caller can read of a solution. The goals on other variables may be dropped once they are solvable.
    fn observable(&mut self) -> Cell {
        self.store.tuple(&[self.frames.template(), self.lists.hypotheses, self.pinned.unwrap_or(Cell::NIL)])
    }

    /// Runs until something other than a failed branch happens. After a solution it looks for the next.
    pub fn run(&mut self, resolver: &mut Resolver) -> Exit {
        loop {
            while self.failed {
                if self.choices.is_empty() {
                    return Exit::Fail;
                }
                match self.retry(resolver) {
                    Ok(()) => self.failed = false,
                    Err(Exit::Fail) => {}
                    Err(exit) => return exit,
                }
            }
            match self.execute(resolver) {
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

    /// The table that the present goal fills.
    pub fn owner(&self) -> TableId {
        TableId::from_raw(self.frames.owner() as u32)
    }

    /// The term, frozen with the goals that still wait.
    pub fn freeze_constrained(&mut self, resolver: &mut Resolver, template: Cell) -> Cell {
        if self.suspensions.height() == 0 {
            return self.store.freeze(resolver.pool, template);
        }
        let pending = self.pending(resolver.pool, 0);
        let mut freezer = self.store.freezer(resolver.pool);
        let (term, goals) = (freezer.freeze(template), project(&mut freezer, &mut resolver.sites, &pending));
        guarded(freezer.pool, term, &goals)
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

    pub fn constraints<'a>(&'a mut self, resolver: &'a mut Resolver) -> Constraints<'a> {
        Constraints {
            store: &mut self.store,
            suspensions: &mut self.suspensions,
            pool: resolver.pool,
            sites: &mut resolver.sites,
            limits: &resolver.limits,
        }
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
