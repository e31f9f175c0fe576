//! Simplifications that try literals and see what propagation makes of them. They start and end at level 0, and
//! leave the decision heuristic as it was.
//!
//! *Vivification* (Luo et al., "An effective learnt clause minimization approach for CDCL SAT solvers") makes a
//! clause's literals false one by one. If a conflict comes first, those that led to it are a shorter clause.
//! *Probing* tries single literals, and one that leads to a conflict is false.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::learn::Stats;
use crate::learn::analysis::Analysis;
use crate::learn::arena::{ClauseId, Usage};
use crate::learn::assignment::{Assignment, Reason};
use crate::learn::literal::Lit;
use crate::learn::propagation::Propagators;

/// Clauses of more glue are soon deleted, so they are not worth the work.
const VIVIFIED_GLUE: u8 = 6;

/// A clause that follows from the problem.
pub type Lemma = (Vec<Lit>, Usage);

pub struct Prober<'a> {
    pub assignment: &'a mut Assignment,
    pub propagators: &'a mut Propagators,
    pub analysis: &'a mut Analysis,
    pub conflict: &'a mut Vec<Lit>,
    pub stats: &'a mut Stats,
}

impl Prober<'_> {
    /// Whether an unassigned literal propagates without a conflict.
    fn try_lit(&mut self, lit: Lit) -> bool {
        self.assignment.open_level(self.propagators.propagated());
        self.assignment.assign(lit, Reason::Decision);
        self.conflict.clear();
        self.propagators.propagate(self.assignment, self.conflict, self.stats).is_ok()
    }

    fn backtrack(&mut self, level: u32) {
        if level < self.assignment.level() {
            self.propagators.undo(self.assignment, level);
            self.assignment.undo(level, |_| {});
        }
    }

    /// Vivifies the learnt clauses that are likely to stay, until the propagations reach `last`. Returns the
    /// shorter clauses, and marks those that they replace as garbage.
    pub fn vivify(&mut self, last: u64) -> Vec<Lemma> {
        let mut lemmas = Vec::new();
        for (lits, clause) in self.candidates() {
            if self.stats.propagations >= last {
                break;
            }
            let usage = Usage { vivified: true, ..self.propagators.clauses.arena.usage(clause) };
            let shorter = self.shorten(&lits).filter(|shorter| shorter.len() < lits.len());
            self.propagators.clauses.arena.set_usage(clause, Usage { garbage: shorter.is_some(), ..usage });
            if let Some(shorter) = shorter {
                let glue = usage.glue.min(u8::try_from(shorter.len() - 1).unwrap_or(u8::MAX)).max(1);
                lemmas.push((shorter, Usage { glue, ..usage }));
            }
        }
        self.backtrack(0);
        lemmas
    }

    /// The most frequent literals come first, and the clauses are sorted, so that neighbours share their decisions.
    fn candidates(&self) -> Vec<(Vec<Lit>, ClauseId)> {
        let clauses = &self.propagators.clauses;
        let is_worthy = |usage: Usage| !usage.vivified && usage.glue <= VIVIFIED_GLUE;
        let worthy = clauses.redundant_ids().filter(|&clause| is_worthy(clauses.arena.usage(clause)));
        let mut candidates: Vec<_> =
            worthy.map(|clause| (clauses.arena.lits(clause).to_vec(), clause)).collect();
        let mut counts: FxHashMap<Lit, u32> = FxHashMap::default();
        candidates.iter().flat_map(|(lits, _)| lits).for_each(|&lit| *counts.entry(lit).or_default() += 1);
        let key = |lit: &Lit| (Reverse(counts[lit]), *lit);
        candidates.iter_mut().for_each(|(lits, _)| lits.sort_by_cached_key(key));
        candidates.sort_by(|a, b| a.0.iter().map(key).cmp(b.0.iter().map(key)));
        candidates
    }

    /// The literals of the clause that are a clause by themselves; `None` if it is true for good.
    fn shorten(&mut self, lits: &[Lit]) -> Option<Vec<Lit>> {
        if lits.iter().any(|&lit| self.assignment.is_fixed(lit)) {
            return None;
        }
        let shared = (1..=self.assignment.level())
            .take_while(|&level| lits.contains(&!self.assignment.decision(level)));
        self.backtrack(shared.count() as u32);
        let true_lits = lits.iter().filter(|&&lit| self.assignment.is_true(lit));
        let mut implied = true_lits.min_by_key(|lit| self.assignment.position_of(lit.var())).copied();
        let mut is_consistent = true;
        for &lit in lits {
            if implied.is_some() || !is_consistent {
                break;
            }
            match self.assignment.value(lit) {
                Some(true) => implied = Some(lit),
                Some(false) => {}
                None => is_consistent = self.try_lit(!lit),
            }
        }
        let falsified: &[Lit] = match implied {
            Some(lit) => &[!lit],
            None if is_consistent => lits,
            None => self.conflict,
        };
        let decisions = self.analysis.decisions_behind(falsified, self.assignment, self.propagators);
        if !is_consistent {
            self.backtrack(self.assignment.level() - 1);
        }
        Some(decisions.into_iter().map(|lit| !lit).chain(implied).collect())
    }

    /// Probes the literals from `next` on, going round once at most, until the propagations reach `last`. False if
    /// the problem turns out unsatisfiable.
    pub fn probe(&mut self, next: &mut usize, last: u64) -> bool {
        // A literal that follows from one that has passed cannot fail.
        let mut implied = vec![false; 2 * self.assignment.var_count()];
        for _ in 0..implied.len() {
            if self.stats.propagations >= last {
                break;
            }
            *next = (*next + 1) % implied.len();
            let lit = Lit(*next as u32);
            let implies_nothing = self.propagators.clauses.partners(!lit).len() == 0;
            if implied[lit.index()] || implies_nothing || self.assignment.value(lit).is_some() {
                continue;
            }
            let passed = self.try_lit(lit);
            if passed {
                self.assignment.trail()[self.assignment.length_at(0)..]
                    .iter()
                    .for_each(|lit| implied[lit.index()] = true);
            }
            self.backtrack(0);
            if !passed {
                self.assignment.assign(!lit, Reason::Unit);
                if self.propagators.propagate(self.assignment, self.conflict, self.stats).is_err() {
                    return false;
                }
            }
        }
        true
    }
}
