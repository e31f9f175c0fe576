//! What the search does when its agenda is finished and has symbolic hypotheses: it holds the candidate against
//! the program, and repairs what is wrong. It also keeps the preferences, which steer those repairs and can
//! never cause a failure.

use super::atoms::{AtomId, Literal};
use super::candidate::CandidateModel;
use super::{Hypotheses, Prover};
use crate::constraint::{Cause, Reason};
use crate::learn::Lit;
use crate::program::completion::Role;
use crate::resolve::resolver::Resolver;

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

impl Prover {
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

    /// Why the search gave up at an atom's rule.
    pub(super) fn reason_at(&self, resolver: &Resolver, atom: AtomId, cause: Cause) -> Reason {
        let definition = &resolver.completion[self.atoms[atom].owner];
        let is_check = matches!(definition.role, Role::Constraint | Role::OddLoop(_));
        Reason::at(
            if is_check && cause == Cause::Symbolic { Cause::InfiniteCheck } else { cause },
            definition.span,
        )
    }

    /// Why the search gave up as a whole: the check or else the rule that had the most instances.
    pub(super) fn reason(&self, resolver: &Resolver) -> Reason {
        let reasons = self
            .obligations
            .hardest()
            .into_iter()
            .map(|atom| self.reason_at(resolver, atom, Cause::Symbolic));
        let query = resolver.completion.query.map(|query| resolver.completion[query].span);
        reasons
            .min_by_key(|reason| reason.cause != Cause::InfiniteCheck)
            .unwrap_or(Reason { cause: Cause::Symbolic, span: query })
    }
}

impl Hypotheses {
    /// True if the candidate is a partial model.
    pub(super) fn check_candidate(&mut self, resolver: &mut Resolver) -> Result<bool, Reason> {
        let (candidate, prover) = (CandidateModel::of(&self.prover), &mut self.prover);
        prover.rounds += 1;
        prover.theory.work += candidate.atoms.values().flatten().map(Vec::len).sum::<usize>() as u64;
        let mut repair = prover.separate(resolver, &candidate)?;
        let mut stuck = prover.clashes.stuck.take().map(|pair| (pair.to_vec(), prover.reason(resolver)));
        for &id in candidate.obligations.iter().filter({
            let is_consistent = repair == Repair::Needless;
            move |_| is_consistent
        }) {
            let outcome = prover.cover(resolver, &candidate, id)?;
            if let Repair::Impossible(cause) = outcome {
                stuck = Some((vec![Literal::new(id, false)], prover.reason_at(resolver, id, cause)));
            }
            repair = repair.or(outcome);
        }
        if repair == Repair::Needless {
            repair = self.solve_for_witnesses(resolver, &candidate)?;
            if let Repair::Impossible(cause) = repair {
                let reason = self.prover.reason_at(resolver, candidate.fixed[0].atom(), cause);
                stuck = Some((candidate.fixed.clone(), reason));
            }
        }
        match (repair, stuck) {
            (Repair::Needless, _) => return Ok(true),
            (Repair::Impossible(_), Some((literals, reason))) => self.abandon(resolver, &literals, reason)?,
            _ => {}
        }
        let (rounds, clashes) = self.spent_before;
        let is_spent = self.prover.rounds > rounds + MOST_ROUNDS
            || self.prover.clashes.of_ranges() > clashes + MOST_CLASHES;
        if is_spent && !self.list_more(resolver)? {
            return Err(self.prover.reason(resolver));
        }
        Ok(false)
    }

    /// Closes a branch that cannot be decided, unless listing more instances may help.
    pub(super) fn abandon(
        &mut self,
        resolver: &mut Resolver,
        literals: &[Literal],
        reason: Reason,
    ) -> Result<(), Reason> {
        if !self.list_more(resolver)? {
            self.prover.forbid(literals);
            self.doubt = self.doubt.or(Some(reason));
        }
        Ok(())
    }

    /// Iterative deepening: a literal that lies too deep is avoided if it can be, and otherwise the bound doubles.
    pub(super) fn avoid_depth(&mut self, resolver: &mut Resolver, literal: Literal) -> Result<(), Reason> {
        let prover = &mut self.prover;
        match prover.shallowness {
            None => prover.shallowness = Some(prover.prefer_without(&[literal])),
            Some(preference) if prover.solver.value(preference) == Some(true) => {
                prover.forbid_under(preference, &[literal])
            }
            Some(preference) if prover.depth_bound < LAST_DEPTH => {
                prover.preferences.retain(|&lit| lit != preference);
                (prover.depth_bound, prover.shallowness) = (2 * prover.depth_bound, None);
            }
            Some(_) => {
                let reason = prover.reason_at(resolver, literal.atom(), Cause::Symbolic);
                self.abandon(resolver, &[literal], reason)?;
            }
        }
        Ok(())
    }

    pub(super) fn check_size(&mut self, resolver: &mut Resolver) -> Result<(), Reason> {
        if self.prover.skolems.count() > 0
            && self.prover.atoms.symbolic > MOST_ATOMS
            && !self.list_more(resolver)?
        {
            return Err(self.prover.reason(resolver));
        }
        Ok(())
    }
}
