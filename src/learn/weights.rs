//! Weight constraints as a caller states them. Each is normalised, and becomes clauses if a few are enough,
//! and otherwise inequalities for the `linear` propagator.

use super::Solver;
use super::linear::LinearId;
use super::literal::Lit;

/// "At most one" of no more literals than this is cheaper as binary clauses.
const PAIRWISE_LIMIT: usize = 16;

/// A sum as a constant plus positive weights on literals of distinct variables.
pub struct Sum {
    pub constant: i128,
    pub terms: Vec<(Lit, i128)>,
}

impl Sum {
    fn new(weighted: &[(Lit, i64)], solver: &Solver) -> Self {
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
            if solver.is_fixed(lit) {
                sum.constant += gain;
            } else if gain > 0 && !solver.is_fixed(!lit) {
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
    pub(super) fn normalize_sum(&self, weighted: &[(Lit, i64)]) -> Sum {
        Sum::new(weighted, self)
    }

    /// A literal that is true just when the weights of the true literals reach the bound. Weights
    /// may be negative; their magnitudes must add up to less than 2^64.
    pub fn at_least(&mut self, bound: i64, weighted: &[(Lit, i64)]) -> Lit {
        let sum = Sum::new(weighted, self);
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
        let sum = Sum::new(weighted, self);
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
        if bound <= 0 || self.is_fixed(!condition) {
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
        } else if 2 * lightest > surplus && terms.len() <= PAIRWISE_LIMIT && self.is_fixed(condition) {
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
        let escape = (!self.is_fixed(condition)).then_some((!condition, bound));
        let terms: Vec<_> =
            terms.iter().copied().chain(escape).map(|(lit, weight)| (lit, weight as u64)).collect();
        let total: i128 = terms.iter().map(|&(_, weight)| i128::from(weight)).sum();
        self.add_inequality(terms, total - bound)
    }

    /// Adds `condition → Σ weighted ≤ bound` for a bound that [`Self::tighten`] may lower. The
    /// condition's variable is not in the sum.
    pub fn limit_sum(&mut self, condition: Lit, weighted: &[(Lit, i64)], bound: i64) -> LinearId {
        let sum = Sum::new(weighted, self);
        // Enough to satisfy the inequality alone, even when the bound is one below the least sum.
        let escape = sum.total() + 1;
        let id = self.add_linear(condition, escape, &sum.complements());
        self.relax_inequality(id, i128::from(bound) - sum.constant + 1);
        id
    }

    /// Lowers the bound of [`Self::limit_sum`], to no less than one below the least sum.
    pub fn tighten(&mut self, id: LinearId, amount: u64) {
        self.relax_inequality(id, -i128::from(amount));
    }
}
