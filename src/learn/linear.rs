//! Weight constraints, as linear inequalities over literals with positive weights.
//!
//! The *slack* of an inequality is the weight that may still become false. It accounts for exactly
//! the trail before `propagated`, and a literal that weighs more than the slack must be true.
//! Reasons are computed only when conflict analysis asks for them.

use std::cmp::Reverse;
use std::ops::Range;

use super::assignment::{Assignment, Reason};
use super::lists::Lists;
use super::literal::Lit;
use super::{Conflict, Solver};

/// "At most one" of no more literals than this is cheaper as binary clauses.
const PAIRWISE_LIMIT: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LinearId(u32);

#[derive(Clone)]
struct Linear {
    /// The heaviest first.
    terms: Range<usize>,
    heaviest: i128,
    /// The slack when nothing is false.
    surplus: i128,
    slack: i128,
}

#[derive(Clone, Default)]
pub struct Linears {
    all: Vec<Linear>,
    terms: Vec<(Lit, u64)>,
    /// For each literal, where it occurs and with what weight.
    occurrences: Lists<(LinearId, u64)>,
    /// Inequalities to examine although none of their literals has changed.
    unchecked: Vec<LinearId>,
    /// Those that were tight when examined so, with the level: they may be tight below it too.
    late: Vec<(LinearId, u32)>,
    pub propagated: usize,
}

impl Linears {
    fn add(&mut self, mut terms: Vec<(Lit, u64)>, surplus: i128, assignment: &Assignment) -> LinearId {
        let id = LinearId(self.all.len() as u32);
        terms.sort_by_key(|&(_, weight)| Reverse(weight));
        let mut slack = surplus;
        for &(lit, weight) in &terms {
            self.occurrences.push(lit.index(), (id, weight));
            if assignment.is_false_before(lit, self.propagated) {
                slack -= i128::from(weight);
            }
        }
        let heaviest = terms.first().map_or(0, |&(_, weight)| weight.into());
        self.all.push(Linear {
            terms: self.terms.len()..self.terms.len() + terms.len(),
            heaviest,
            surplus,
            slack,
        });
        self.terms.append(&mut terms);
        self.unchecked.push(id);
        id
    }

    /// The number of inequalities that have this literal.
    pub fn count_with(&self, lit: Lit) -> usize {
        self.occurrences.get(lit.index()).len()
    }

    /// Stops early once something is implied, to let the clauses go first.
    pub(super) fn propagate(
        &mut self,
        assignment: &mut Assignment,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let end = assignment.trail().len();
        if self.all.is_empty() {
            self.propagated = end;
        }
        while let Some(id) = self.unchecked.pop() {
            let linear = &self.all[id.0 as usize];
            if linear.slack < linear.heaviest {
                if assignment.level() > 0 {
                    self.late.push((id, assignment.level()));
                }
                self.enforce(id, assignment, conflict)?;
            }
        }
        while self.propagated < end && assignment.trail().len() == end {
            let falsified = !assignment.trail()[self.propagated];
            self.propagated += 1;
            let mut result = Ok(());
            for &(id, weight) in self.occurrences.get(falsified.index()) {
                let linear = &mut self.all[id.0 as usize];
                linear.slack -= i128::from(weight);
                if linear.slack < linear.heaviest && result.is_ok() {
                    result = self.enforce(id, assignment, conflict);
                }
            }
            result?;
        }
        Ok(())
    }

    fn enforce(
        &self,
        id: LinearId,
        assignment: &mut Assignment,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let linear = &self.all[id.0 as usize];
        if linear.slack < 0 {
            self.false_terms(linear, linear.surplus, self.propagated, assignment, conflict);
            return Err(Conflict);
        }
        for &(lit, weight) in &self.terms[linear.terms.clone()] {
            if i128::from(weight) <= linear.slack {
                break;
            }
            if assignment.value(lit).is_none() {
                assignment.assign(lit, Reason::Linear(id));
            }
        }
        Ok(())
    }

    /// Appends the false literals that made the inequality imply `implied`.
    pub fn explain(&self, id: LinearId, implied: Lit, assignment: &Assignment, out: &mut Vec<Lit>) {
        let linear = &self.all[id.0 as usize];
        let own = self.occurrences.get(implied.index()).iter().find(|&&(other, _)| other == id);
        let allowed = linear.surplus - own.map_or(0, |&(_, weight)| i128::from(weight));
        self.false_terms(linear, allowed, assignment.position_of(implied.var()), assignment, out);
    }

    /// Appends literals, false before `position`, that together weigh more than `allowed`.
    fn false_terms(
        &self,
        linear: &Linear,
        mut allowed: i128,
        position: usize,
        assignment: &Assignment,
        out: &mut Vec<Lit>,
    ) {
        for &(lit, weight) in &self.terms[linear.terms.clone()] {
            if allowed < 0 {
                return;
            }
            if assignment.is_false_before(lit, position) {
                allowed -= i128::from(weight);
                out.push(lit);
            }
        }
        debug_assert!(allowed < 0);
    }

    pub fn undo(&mut self, assignment: &Assignment, propagated: usize, level: u32) {
        if propagated < self.propagated && !self.all.is_empty() {
            for &lit in &assignment.trail()[propagated..self.propagated] {
                for &(id, weight) in self.occurrences.get((!lit).index()) {
                    self.all[id.0 as usize].slack += i128::from(weight);
                }
            }
        }
        self.propagated = self.propagated.min(propagated);
        while let Some((id, _)) = self.late.pop_if(|&mut (_, checked)| checked > level) {
            self.unchecked.push(id);
        }
    }
}

/// A sum as a constant plus positive weights on literals of distinct variables.
struct Sum {
    constant: i128,
    terms: Vec<(Lit, i128)>,
}

impl Sum {
    fn new(weighted: &[(Lit, i64)], assignment: &Assignment) -> Self {
        let mut sorted = weighted.to_vec();
        sorted.sort_unstable();
        let mut sum = Self { constant: 0, terms: Vec::new() };
        for group in sorted.chunk_by(|a, b| a.0.var() == b.0.var()) {
            let weight_of =
                |lit| group.iter().filter(|term| term.0 == lit).map(|term| i128::from(term.1)).sum::<i128>();
            let positive = group[0].0.var().positive();
            let lit = if weight_of(positive) >= weight_of(!positive) { positive } else { !positive };
            let gain = weight_of(lit) - weight_of(!lit);
            sum.constant += weight_of(!lit);
            if assignment.is_fixed(lit) {
                sum.constant += gain;
            } else if gain > 0 && !assignment.is_fixed(!lit) {
                sum.terms.push((lit, gain));
            }
        }
        sum
    }

    fn total(&self) -> i128 {
        self.terms.iter().map(|&(_, weight)| weight).sum()
    }

    fn complements(&self) -> Vec<(Lit, i128)> {
        self.terms.iter().map(|&(lit, weight)| (!lit, weight)).collect()
    }
}

impl Solver {
    /// A literal that is true just when the weights of the true literals reach the bound. Weights
    /// may be negative; their magnitudes must add up to less than 2^64.
    pub fn at_least(&mut self, bound: i64, weighted: &[(Lit, i64)]) -> Lit {
        let sum = Sum::new(weighted, &self.assignment);
        let missing = i128::from(bound) - sum.constant;
        if missing <= 0 || missing > sum.total() {
            return if missing <= 0 { Lit::TRUE } else { Lit::FALSE };
        }
        let reached = self.new_var().positive();
        self.equate_at_least(reached, bound, weighted);
        reached
    }

    /// Makes `reached` equivalent to the weight constraint.
    pub fn equate_at_least(&mut self, reached: Lit, bound: i64, weighted: &[(Lit, i64)]) {
        let sum = Sum::new(weighted, &self.assignment);
        if sum.terms.iter().any(|(lit, _)| lit.var() == reached.var()) {
            let fresh = self.at_least(bound, weighted);
            return self.equate_conjunction(reached, &[fresh]);
        }
        let missing = i128::from(bound) - sum.constant;
        self.require(!reached, sum.total() - missing + 1, sum.complements());
        self.require(reached, missing, sum.terms);
    }

    /// Adds `condition → Σ terms ≥ bound`, as clauses where a few are enough.
    fn require(&mut self, condition: Lit, bound: i128, mut terms: Vec<(Lit, i128)>) {
        if bound <= 0 || self.assignment.is_fixed(!condition) {
            return;
        }
        terms.iter_mut().for_each(|(_, weight)| *weight = bound.min(*weight));
        let surplus = terms.iter().map(|&(_, weight)| weight).sum::<i128>() - bound;
        let lightest = terms.iter().map(|&(_, weight)| weight).min().unwrap_or(bound);
        let lits = terms.iter().map(|&(lit, _)| lit);
        if surplus < 0 {
            self.add_clause(&[!condition]);
        } else if lightest == bound {
            self.add_clause(&lits.chain([!condition]).collect::<Vec<_>>());
        } else if lightest > surplus {
            lits.for_each(|lit| self.add_clause(&[!condition, lit]));
        } else if 2 * lightest > surplus
            && terms.len() <= PAIRWISE_LIMIT
            && self.assignment.is_fixed(condition)
        {
            for (index, &(lit, weight)) in terms.iter().enumerate() {
                if weight > surplus {
                    self.add_clause(&[lit]);
                }
                lits.clone().take(index).for_each(|other| self.add_clause(&[lit, other]));
            }
        } else {
            self.add_linear(condition, bound, &terms);
        }
    }

    fn add_linear(&mut self, condition: Lit, bound: i128, terms: &[(Lit, i128)]) -> LinearId {
        let escape = (!self.assignment.is_fixed(condition)).then_some((!condition, bound));
        let terms: Vec<_> =
            terms.iter().copied().chain(escape).map(|(lit, weight)| (lit, weight as u64)).collect();
        let total: i128 = terms.iter().map(|&(_, weight)| i128::from(weight)).sum();
        self.linears.add(terms, total - bound, &self.assignment)
    }

    /// Adds `condition → Σ weighted ≤ bound` for a bound that [`Self::tighten`] may lower. The
    /// condition's variable is not in the sum.
    pub fn limit_sum(&mut self, condition: Lit, weighted: &[(Lit, i64)], bound: i64) -> LinearId {
        let sum = Sum::new(weighted, &self.assignment);
        // Enough to satisfy the inequality alone, even when the bound is one below the least sum.
        let escape = sum.total() + 1;
        let id = self.add_linear(condition, escape, &sum.complements());
        self.shift_slack(id, i128::from(bound) - sum.constant + 1);
        id
    }

    /// Lowers the bound of [`Self::limit_sum`], to no less than one below the least sum.
    pub fn tighten(&mut self, id: LinearId, amount: u64) {
        self.shift_slack(id, -i128::from(amount));
        self.linears.unchecked.push(id);
    }

    fn shift_slack(&mut self, id: LinearId, change: i128) {
        let linear = &mut self.linears.all[id.0 as usize];
        linear.surplus += change;
        linear.slack += change;
    }
}
