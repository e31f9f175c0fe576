//! What the search does when its agenda is finished and has symbolic hypotheses: it holds the candidate against
//! the program, and repairs what is wrong. It also keeps the preferences, which steer those repairs and can
//! never cause a failure.

use super::atoms::{AtomId, Literal};
use super::candidate::Candidate;
use super::{Hypotheses, Round};
use crate::constraint::{Cause, Reason};
use crate::learn::Lit;
use crate::program::completion::Role;
use crate::resolve::engine::Engine;

/// One proof may have its candidate repaired this many times.
const MOST_ROUNDS: u32 = 2_000;
/// The same for pairs of ranges that clash, whose number can grow with the square of the rounds.
const MOST_CLASHES: usize = 1_000;
/// Past this many atoms with variables, the symbolic hypotheses are taken to have no end.
const MOST_ATOMS: usize = 200_000;
/// The bound on the depth of atoms doubles from the one to the other.
pub const FIRST_DEPTH: u32 = 32;
const LAST_DEPTH: u32 = 512;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repair {
    Needless,
    /// The search has more to do.
    Made,
    Impossible(Cause),
}

impl Repair {
    /// What two repairs come to. One that is impossible now may be needless after the other.
    pub fn or(self, other: Self) -> Self {
        if self == Self::Needless || other == Self::Made { other } else { self }
    }
}

impl Round {
    /// Has the search do without a conjunction if it can. The newest preference counts most.
    pub(super) fn prefer_without(&mut self, literals: &[Literal]) -> Lit {
        let preference = self.solver.new_var().positive();
        self.forbid_under(preference, literals);
        self.preferences.push(preference);
        self.must_restart = true;
        preference
    }

    /// The first preference that has no value.
    pub(super) fn next_preference(&mut self) -> Option<Lit> {
        loop {
            let lit = *self.preferences.iter().rev().nth(self.settled_preferences)?;
            if self.solver.value(lit).is_none() {
                return Some(lit);
            }
            self.settled_preferences += 1;
        }
    }

    pub(super) fn forbid_under(&mut self, condition: Lit, literals: &[Literal]) {
        let clause: Vec<_> = literals.iter().map(|&literal| !self.lit(literal)).chain([!condition]).collect();
        self.solver.add_clause(&clause);
    }

    /// Why the search gave up at an atom's rule.
    pub(super) fn reason_at(&self, engine: &Engine, atom: AtomId, cause: Cause) -> Reason {
        let definition = &engine.completion[self.atoms[atom].owner];
        let is_check = matches!(definition.role, Role::Constraint | Role::OddLoop(_));
        Reason::at(
            if is_check && cause == Cause::Symbolic { Cause::InfiniteCheck } else { cause },
            definition.span,
        )
    }

    /// Why the search gave up as a whole: the check or else the rule that had the most instances.
    pub(super) fn reason(&self, engine: &Engine) -> Reason {
        let reasons =
            self.obligations.hardest().into_iter().map(|atom| self.reason_at(engine, atom, Cause::Symbolic));
        let query = engine.completion.query.map(|query| engine.completion[query].span);
        reasons
            .min_by_key(|reason| reason.cause != Cause::InfiniteCheck)
            .unwrap_or(Reason { cause: Cause::Symbolic, span: query })
    }
}

impl Hypotheses {
    /// True if the candidate is a partial model.
    pub(super) fn check_candidate(&mut self, engine: &mut Engine) -> Result<bool, Reason> {
        let (candidate, round) = (Candidate::of(&self.round), &mut self.round);
        round.rounds += 1;
        round.theory.work += candidate.atoms.values().flatten().map(Vec::len).sum::<usize>() as u64;
        let mut repair = round.separate(engine, &candidate)?;
        let mut stuck = round.clashes.stuck.take().map(|pair| (pair.to_vec(), round.reason(engine)));
        for &id in candidate.obligations.iter().filter({
            let is_consistent = repair == Repair::Needless;
            move |_| is_consistent
        }) {
            let outcome = round.cover(engine, &candidate, id)?;
            if let Repair::Impossible(cause) = outcome {
                stuck = Some((vec![Literal::new(id, false)], round.reason_at(engine, id, cause)));
            }
            repair = repair.or(outcome);
        }
        if repair == Repair::Needless {
            repair = self.solve_for_witnesses(engine, &candidate)?;
            if let Repair::Impossible(cause) = repair {
                let reason = self.round.reason_at(engine, candidate.fixed[0].atom(), cause);
                stuck = Some((candidate.fixed.clone(), reason));
            }
        }
        match (repair, stuck) {
            (Repair::Needless, _) => return Ok(true),
            (Repair::Impossible(_), Some((literals, reason))) => self.abandon(engine, &literals, reason)?,
            _ => {}
        }
        let (rounds, clashes) = self.spent_before;
        let is_spent = self.round.rounds > rounds + MOST_ROUNDS
            || self.round.clashes.of_ranges() > clashes + MOST_CLASHES;
        if is_spent && !self.list_more(engine)? {
            return Err(self.round.reason(engine));
        }
        Ok(false)
    }

    /// Closes a branch that cannot be decided, unless listing more instances may help.
    pub(super) fn abandon(
        &mut self,
        engine: &mut Engine,
        literals: &[Literal],
        reason: Reason,
    ) -> Result<(), Reason> {
        if !self.list_more(engine)? {
            self.round.forbid(literals);
            self.doubt = self.doubt.or(Some(reason));
        }
        Ok(())
    }

    /// Iterative deepening: a literal that lies too deep is avoided if it can be, and otherwise the bound doubles.
    pub(super) fn avoid_depth(&mut self, engine: &mut Engine, literal: Literal) -> Result<(), Reason> {
        let round = &mut self.round;
        match round.shallowness {
            None => round.shallowness = Some(round.prefer_without(&[literal])),
            Some(preference) if round.solver.value(preference) == Some(true) => {
                round.forbid_under(preference, &[literal])
            }
            Some(preference) if round.depth_bound < LAST_DEPTH => {
                round.preferences.retain(|&lit| lit != preference);
                (round.depth_bound, round.shallowness) = (2 * round.depth_bound, None);
            }
            Some(_) => {
                let reason = round.reason_at(engine, literal.atom(), Cause::Symbolic);
                self.abandon(engine, &[literal], reason)?;
            }
        }
        Ok(())
    }

    pub(super) fn check_size(&mut self, engine: &mut Engine) -> Result<(), Reason> {
        if self.round.skolems.count() > 0
            && self.round.atoms.symbolic > MOST_ATOMS
            && !self.list_more(engine)?
        {
            return Err(self.round.reason(engine));
        }
        Ok(())
    }
}
