//! Decides conjunctions of constraints on skolems, by running them on a machine.
//!
//! Only the theory literals that a proof relies on are *asserted* and checked. A conflict among them is cut
//! down to a minimal one, which the solver learns as a clause. Residual goals are taken to be satisfiable
//! unless they are seen to contradict each other, so every clause is right.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Prover;
use super::atoms::{Atoms, Literal};
use crate::constraint::{Cause, Reason};
use crate::resolve::resolver::{Outcome, Resolver};
use crate::term::Cell;

/// The fan-out of the machines that reason about constraints, and of the rules that replace a long listing.
pub const SMALL_FAN_OUT: usize = 16;
/// The inferences that one question may take.
const EFFORT: u64 = 1 << 20;
/// Posting a constraint takes about as long as this many inferences.
const COST_OF_GOAL: u64 = 16;

/// What running residual goals in full has shown.
pub enum Listing {
    /// The first cases that have no residual goals. With none, the goals have no solution.
    Cases(Vec<Cell>),
    Undecided(Cause),
}

#[derive(Default)]
pub struct Theory {
    satisfiable: FxHashMap<Vec<Cell>, bool>,
    /// The time spent so far, in inferences.
    pub work: u64,
}

impl Theory {
    /// Visits the cases of the term in which the goals may hold, while `visit` is true. False if there are
    /// more, and an error if it takes too long.
    pub fn visit(
        &mut self,
        resolver: &mut Resolver,
        term: Cell,
        goals: &[Cell],
        mut visit: impl FnMut(&mut Resolver, Cell) -> bool,
    ) -> Result<bool, Reason> {
        let (mut machine, start) =
            (resolver.machine_with(term, goals, Some(SMALL_FAN_OUT))?, resolver.inferences);
        let outcome = resolver.visit_cases(&mut machine, EFFORT, |resolver, case| visit(resolver, case))?;
        resolver.recycle(machine);
        self.work += COST_OF_GOAL * goals.len() as u64 + 4 * (resolver.inferences - start);
        match outcome {
            Outcome::Paused => Err(Reason { cause: Cause::Symbolic, span: None }),
            _ => Ok(outcome == Outcome::Exhausted),
        }
    }

    pub fn cases(
        &mut self,
        resolver: &mut Resolver,
        term: Cell,
        goals: &[Cell],
    ) -> Result<Vec<Cell>, Reason> {
        let mut cases = Vec::new();
        self.visit(resolver, term, goals, |_, case| {
            cases.push(case);
            true
        })?;
        Ok(cases)
    }

    pub fn is_satisfiable(&mut self, resolver: &mut Resolver, goals: Vec<Cell>) -> Result<bool, Reason> {
        self.work += goals.len() as u64;
        if let Some(&known) = self.satisfiable.get(&goals) {
            return Ok(known);
        }
        let (mut machine, start) =
            (resolver.machine_with(Cell::NIL, &goals, Some(SMALL_FAN_OUT))?, resolver.inferences);
        let is_satisfiable =
            resolver.run(&mut machine, start + EFFORT).and_then(|outcome| match outcome {
                Outcome::Paused => Err(Reason { cause: Cause::Symbolic, span: None }),
                _ => Ok(outcome == Outcome::Solution),
            })?;
        resolver.recycle(machine);
        self.work += COST_OF_GOAL * goals.len() as u64 + 4 * (resolver.inferences - start);
        self.satisfiable.insert(goals, is_satisfiable);
        Ok(is_satisfiable)
    }

    /// Runs the goals in full, for at most so many cases.
    pub fn list(
        &mut self,
        resolver: &mut Resolver,
        term: Cell,
        goals: &[Cell],
        most: usize,
    ) -> Result<Listing, Reason> {
        let (mut machine, start) = (resolver.machine_for(term, goals)?, resolver.inferences);
        let (mut cases, mut doubt, mut doubtful) = (Vec::new(), None, 0);
        let outcome = resolver.visit_cases(&mut machine, EFFORT / 4, |resolver, case| {
            match resolver.sites.doubt_in(resolver.pool, case) {
                Some(reason) => (doubt, doubtful) = (Some(reason.cause), doubtful + 1),
                None => cases.push(case),
            }
            cases.len() < most && doubtful < SMALL_FAN_OUT
        })?;
        resolver.recycle(machine);
        self.work += COST_OF_GOAL * goals.len() as u64 + resolver.inferences - start;
        let unfinished = (outcome != Outcome::Exhausted).then_some(Cause::Symbolic);
        Ok(doubt
            .or(unfinished)
            .filter(|_| cases.is_empty())
            .map_or(Listing::Cases(cases), Listing::Undecided))
    }

    /// A minimal unsatisfiable part of unsatisfiable literals. Each member is found by bisection, as the end
    /// of the shortest prefix that completes the conflict, so that older literals are preferred.
    fn core(
        &mut self,
        resolver: &mut Resolver,
        atoms: &Atoms,
        mut rest: &[Literal],
    ) -> Result<Vec<Literal>, Reason> {
        let mut core = Vec::new();
        while !rest.is_empty() && (core.is_empty() || self.is_satisfiable(resolver, atoms.goals(&core))?) {
            let (mut low, mut high) = (0, rest.len() - 1);
            while low < high {
                let middle = low.midpoint(high);
                match self.is_satisfiable(resolver, atoms.goals(&[&core, &rest[..=middle]].concat()))? {
                    true => low = middle + 1,
                    false => high = middle,
                }
            }
            core.push(rest[low]);
            rest = &rest[..low];
        }
        Ok(core)
    }
}

/// The literals that share skolems with `seeds`, directly or not, in their order.
pub fn connected(atoms: &Atoms, literals: &[Literal], seeds: &[Cell]) -> Vec<Literal> {
    let (mut skolems, mut taken) = (FxHashSet::from_iter(seeds.iter().copied()), vec![false; literals.len()]);
    let mut known = 0;
    while skolems.len() > std::mem::replace(&mut known, skolems.len()) {
        for (&literal, taken) in literals.iter().zip(&mut taken).rev() {
            if !*taken && atoms.skolems(literal).iter().any(|skolem| skolems.contains(skolem)) {
                *taken = true;
                skolems.extend(atoms.skolems(literal));
            }
        }
    }
    literals.iter().zip(taken).filter(|pair| pair.1).map(|pair| *pair.0).collect()
}

impl Prover {
    /// Whether a literal can hold with the asserted ones. If not, the solver gets a clause that says so.
    fn admits(
        &mut self,
        resolver: &mut Resolver,
        literal: Literal,
        seen: &mut Vec<Literal>,
    ) -> Result<bool, Reason> {
        let mut literals = connected(&self.atoms, &self.agenda.asserted, self.atoms.skolems(literal));
        if !literals.contains(&literal) {
            literals.push(literal);
        }
        if self.theory.is_satisfiable(resolver, self.atoms.goals(&literals))? {
            seen.append(&mut literals);
            return Ok(true);
        }
        let core = self.theory.core(resolver, &self.atoms, &literals)?;
        self.forbid(&core);
        Ok(false)
    }

    /// Checks the literals that have been asserted since the last time. False after a conflict.
    pub(super) fn verify(&mut self, resolver: &mut Resolver) -> Result<bool, Reason> {
        let mut seen = Vec::new();
        for place in self.agenda.verified..self.agenda.asserted.len() {
            let literal = self.agenda.asserted[place];
            if !seen.contains(&literal) && !self.admits(resolver, literal, &mut seen)? {
                return Ok(false);
            }
        }
        self.agenda.verified = self.agenda.asserted.len();
        Ok(true)
    }

    /// Theory propagation, on demand: makes an unassigned literal false if the asserted ones rule it out.
    pub(super) fn test(&mut self, resolver: &mut Resolver, literal: Literal) -> Result<(), Reason> {
        if self.admits(resolver, literal, &mut Vec::new())?
            && let Some(theory) = self.atoms[literal.atom()].theory_mut()
        {
            theory.tested = Some(self.agenda.version);
        }
        Ok(())
    }
}
