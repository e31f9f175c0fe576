//! Runs the query for the bindings that may hold. Those of a determined query do hold, and come with their proofs.

mod look_ahead;
mod prefixes;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Options;
use crate::constraint::{Reason, unguarded};
use crate::program::PredicateId;
use crate::resolve::code::Mode;
use crate::resolve::machine::Machine;
use crate::resolve::proof::ProofId;
use crate::resolve::resolver::{Outcome, Resolver};
use crate::term::Cell;
use look_ahead::{LookAhead, Prospect};

/// The search stops after this many undecided solutions in a row: they seldom come to an end.
const UNDECIDED_IN_A_ROW: u32 = 300;

/// A case of the tuple of the query's values, with its proof unless the query is open.
pub type Candidate = (Cell, Option<ProofId>);

pub struct Candidates {
    query: PredicateId,
    /// The values of its first arguments, and how many others it has.
    arguments: SmallVec<[Cell; 4]>,
    variables: usize,
    is_open: bool,
    is_started: bool,
    /// Runs the query; gone when it has no more solutions.
    machine: Option<Box<Machine>>,
    tried: FxHashSet<Cell>,
    look_ahead: LookAhead,
    /// How many solutions in a row have been undecided, and why the first was.
    undecided: u32,
    pub doubt: Option<Reason>,
    /// How many candidates have failed.
    refuted: u32,
}

impl Candidates {
    pub fn new(resolver: &Resolver, query: PredicateId, arguments: &[Cell], options: Options) -> Self {
        let class = &resolver.completion[query].class;
        let may_not_end = class.open && !class.finite && !options.cautious;
        Self {
            query,
            arguments: arguments.into(),
            variables: resolver.completion[query].arity - arguments.len(),
            is_open: class.open,
            is_started: false,
            machine: None,
            tried: FxHashSet::default(),
            look_ahead: LookAhead::new(may_not_end, options.nmr, resolver.inferences),
            undecided: 0,
            doubt: None,
            refuted: 0,
        }
    }

    /// Whether it is known that there are no more.
    pub fn is_exhausted(&self) -> bool {
        self.is_started && self.machine.is_none()
    }

    /// Gives the machine back for reuse.
    pub fn close(self, resolver: &mut Resolver) {
        if let Some(machine) = self.machine {
            resolver.recycle(machine);
        }
    }

    /// Takes note of an answer to an open query. False if it is ground and has been a candidate.
    pub fn record_answer(&mut self, binding: Cell, inferences: u64) -> bool {
        self.look_ahead.record_answer(binding, inferences);
        binding.has_parameters() || self.tried.insert(binding)
    }

    /// The next that has not been tried. An open query with no variable is its own only candidate.
    pub fn next(&mut self, resolver: &mut Resolver) -> Result<Option<Candidate>, Reason> {
        self.next_by(resolver, Self::solution)
    }

    /// Appends the values of a determined query's next solution, which may have come before. False if there is none.
    pub fn next_values(&mut self, resolver: &mut Resolver, values: &mut Vec<Cell>) -> Result<bool, Reason> {
        let found = self.next_by(resolver, |this, resolver, machine| {
            if machine.suspensions.height() > 0 {
                let candidate = this.solution(resolver, machine)?;
                let tuple = candidate.map(|(binding, _)| unguarded(resolver.pool, binding).0);
                tuple.iter().for_each(|&tuple| values.extend(resolver.pool.parts(tuple).1));
                return Ok(candidate);
            }
            let (start, template) = (values.len(), machine.template());
            values.extend(machine.store.parts(resolver.pool, template).map_or(&[][..], |parts| parts.1));
            let mut freezer = machine.store.freezer(resolver.pool);
            values[start..].iter_mut().for_each(|value| *value = freezer.freeze(*value));
            Ok(Some((Cell::NIL, None)))
        });
        Ok(found?.is_some())
    }

    /// Runs the query until `take` makes a candidate of a solution.
    fn next_by(
        &mut self,
        resolver: &mut Resolver,
        mut take: impl FnMut(&mut Self, &mut Resolver, &mut Machine) -> Result<Option<Candidate>, Reason>,
    ) -> Result<Option<Candidate>, Reason> {
        if !std::mem::replace(&mut self.is_started, true) {
            let nothing = (self.variables == 0).then(|| resolver.pool.tuple(&[]));
            if let Some(nothing) = nothing.filter(|_| self.is_open) {
                return Ok(Some((nothing, None)));
            }
            let (mut machine, mut arguments) = (resolver.machine(), self.arguments.clone());
            arguments.extend((0..self.variables).map(|_| machine.store.variable()));
            let template = nothing.unwrap_or_else(|| machine.store.tuple(&arguments[self.arguments.len()..]));
            let mode = if self.is_open { Mode::Noting } else { Mode::Possible };
            machine.start(resolver.procedure(self.query, mode), &arguments, template);
            self.machine = Some(machine);
        }
        while let Some(mut machine) = self.machine.take() {
            let deadline = self.look_ahead.deadline();
            let outcome = if resolver.inferences < deadline {
                resolver.run(&mut machine, deadline)?
            } else {
                Outcome::Paused
            };
            let candidate = match outcome {
                Outcome::Exhausted => None,
                Outcome::Solution => take(self, resolver, &mut machine)?,
                Outcome::Paused => match self.look_ahead.run(resolver, self.query, &self.tried)? {
                    Prospect::Nothing => break,
                    Prospect::Candidate(binding) => self.tried.insert(binding).then_some((binding, None)),
                    Prospect::Unknown => None,
                },
            };
            let has_more =
                outcome == Outcome::Paused || outcome == Outcome::Solution && machine.has_choices();
            if has_more && !candidate.is_some_and(|(binding, _)| self.covers_all(resolver, binding)) {
                self.machine = Some(machine);
            } else {
                resolver.recycle(machine);
            }
            if candidate.is_some() {
                return Ok(candidate);
            }
        }
        Ok(None)
    }

    /// Whether every other candidate is an instance of this one, and adds nothing.
    fn covers_all(&self, resolver: &mut Resolver, binding: Cell) -> bool {
        self.variables == 0
            || self.is_open
                && binding.has_parameters()
                && binding == resolver.pool.parameter_tuple(self.variables)
    }

    /// The machine's solution, if it is decided and new. That of an open query leaves its constraints to the proof.
    fn solution(
        &mut self,
        resolver: &mut Resolver,
        machine: &mut Machine,
    ) -> Result<Option<Candidate>, Reason> {
        let template = machine.template();
        if self.is_open {
            let binding = machine.store.freeze(resolver.pool, template);
            return Ok(self.tried.insert(binding).then_some((binding, None)));
        }
        let binding = machine.freeze_constrained(resolver, template);
        let doubt = resolver.sites.doubt_in(resolver.pool, binding);
        self.undecided = if doubt.is_some() { self.undecided + 1 } else { 0 };
        if let Some(reason) = doubt.filter(|_| !self.tried.contains(&unguarded(resolver.pool, binding).0)) {
            self.doubt.get_or_insert(reason);
            if self.undecided > UNDECIDED_IN_A_ROW {
                return Err(reason);
            }
        }
        let is_new = doubt.is_none() && self.tried.insert(binding);
        Ok(is_new.then(|| (binding, resolver.keep_proof(machine, Some(template)))))
    }
}
