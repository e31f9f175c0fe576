//! How far a check or a rule is grounded before the rest of its instances are spoken of symbolically.
//!
//! Listing is the faster way for few instances and the surer way for any finite number, so the two share the
//! time: the budget grows with the symbolic work and with the conflicts, and whenever that way fails.

use rustc_hash::FxHashMap;

use super::atoms::{AtomId, BodyId, Kind};
use super::expand::Expansion;
use super::theory::SMALL_FAN_OUT;
use super::{Hypotheses, Prover};
use crate::constraint::Reason;
use crate::program::PredicateId;
use crate::resolve::resolver::Resolver;

/// The inferences that each may take at first, and how many more for each fact of the program.
const BASE: u64 = 1 << 17;
const PER_FACT: u64 = 32;
/// No more answers of tables count as facts, since an endless listing may go on completing tables.
const MOST_ANSWERS: u64 = 1 << 16;
/// For each inference of symbolic work, and for each conflict.
const PER_WORK: u64 = 8;
const PER_CONFLICT: u64 = 1 << 10;
/// A groundable one is charged for one in so many of the inferences that fill tables. Those serve every later listing, and
/// are finite if the program has a grounding.
const TABLING_DISCOUNT: u64 = 32;
/// One that is not known to be finite stops for good after this many inferences, or instances.
const MOST_INFERENCES: u64 = 1 << 25;
const MOST_INSTANCES: usize = 1 << 20;

pub struct Budget {
    inferences: u64,
    /// For each atom or `Rest` whose listing has run out, the lifted form of the atom.
    pub lifted: FxHashMap<AtomId, AtomId>,
    of_atom: FxHashMap<AtomId, AtomId>,
    counts_facts: bool,
    /// How many answers of tables have been counted.
    answers: u64,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            inferences: BASE,
            lifted: FxHashMap::default(),
            of_atom: FxHashMap::default(),
            counts_facts: false,
            answers: 0,
        }
    }
}

impl Budget {
    pub fn is_spent_by(&self, expansion: &Expansion) -> bool {
        expansion.can_be_lifted() && (expansion.spent >= self.inferences || expansion.is_given_up())
    }

    /// How many inferences its next batch may take. One that is made beyond the budget is not limited.
    pub fn left_for(&self, expansion: &Expansion) -> u64 {
        self.inferences.checked_sub(expansion.spent).filter(|&left| left > 0).unwrap_or(u64::MAX)
    }

    /// Adds the share of the facts, which most queries never need to count. For a groundable predicate, the answers of the
    /// tables that have been completed count too. True if that adds anything.
    pub fn count_facts(&mut self, resolver: &Resolver, owner: PredicateId) -> bool {
        let (before, program) = (self.inferences, resolver.completion.program);
        if !std::mem::replace(&mut self.counts_facts, true) {
            let facts: usize = program.predicates.iter().map(|predicate| predicate.fact_count()).sum();
            self.inferences += PER_FACT * (facts + program.rules.len()) as u64;
        }
        if resolver.completion[owner].class.groundable {
            let answers = resolver.tables.completed_answers.min(MOST_ANSWERS);
            self.inferences +=
                PER_FACT * answers.saturating_sub(std::mem::replace(&mut self.answers, answers));
        }
        self.inferences > before
    }
}

impl Expansion {
    /// Counts the work that has been done since the resolver's [`Resolver::work`] was `start`.
    pub fn charge(&mut self, resolver: &Resolver, start: (u64, u64)) {
        let (all, tabling) = (resolver.inferences - start.0, resolver.tabling - start.1);
        let is_groundable = resolver.completion[self.origin.owner].class.groundable;
        self.spent += if is_groundable { all - tabling + tabling.div_ceil(TABLING_DISCOUNT) } else { all };
    }

    fn is_given_up(&self) -> bool {
        !self.is_finite && (self.spent >= MOST_INFERENCES || self.solutions >= MOST_INSTANCES)
    }
}

impl Prover {
    /// The `Rest` at the end of an atom's instances, if it has yet to be expanded.
    pub(super) fn unfinished(&self, mut id: AtomId) -> Option<(AtomId, &Expansion)> {
        loop {
            if let Kind::Rest(Some(expansion)) = &self.atoms[id].kind {
                return Some((id, expansion));
            }
            let last = self.atoms.literals(BodyId::from_raw(self.atoms[id].bodies.clone().next_back()?));
            id = last
                .first()
                .map(|literal| literal.atom())
                .filter(|&next| matches!(self.atoms[next].kind, Kind::Rest(_)))?;
        }
    }

    /// Makes the lifted form of an atom, or of the one that a `Rest` belongs to. The two share a variable of the solver.
    pub(super) fn lift(&mut self, resolver: &Resolver, rest: AtomId) {
        let Some((_, expansion)) = self.unfinished(rest) else { return };
        let (whole, owner) = (expansion.atom, expansion.origin.owner);
        let Some(whole) = whole.filter(|_| !self.budget.count_facts(resolver, owner)) else { return };
        let lifted = *self.budget.of_atom.entry(whole).or_insert_with(|| {
            let lifted =
                self.atoms.add(self.atoms[whole].key, Kind::Lifted(SMALL_FAN_OUT), self.atoms[whole].owner);
            (self.atoms[lifted].lit, self.atoms[lifted].depth) =
                (self.atoms[whole].lit, self.atoms[whole].depth);
            lifted
        });
        self.budget.lifted.insert(rest, lifted);
    }

    /// Whether the listing is due twice its budget.
    pub(super) fn has_earned_more(&self) -> bool {
        // Refuting the listed instances of a rule one by one would earn enough to list more, for ever.
        let conflicts = if self.budget.lifted.is_empty() { self.conflicts() } else { 0 };
        PER_WORK * self.theory.work + PER_CONFLICT * conflicts >= 2 * self.budget.inferences
    }

    /// Whether a larger budget would list more instances.
    fn has_suspended(&self) -> bool {
        let rests = self.budget.lifted.keys().filter_map(|&rest| Some(self.unfinished(rest)?.1));
        let mut expansions = rests.chain(self.checks.suspended());
        expansions.any(|expansion| self.budget.is_spent_by(expansion) && !expansion.is_given_up())
    }
}

impl Hypotheses {
    /// Doubles the budget and starts the proof again, unless nothing is waiting for that.
    pub(super) fn list_more(&mut self, resolver: &mut Resolver) -> Result<bool, Reason> {
        if !self.prover.has_suspended() {
            return Ok(false);
        }
        self.prover.budget.inferences *= 2;
        let has_changed = self.ground_checks(resolver)? || !self.prover.budget.lifted.is_empty();
        self.prover.must_restart |= has_changed;
        Ok(true)
    }
}
