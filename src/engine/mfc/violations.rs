//! Counts the inconsistent rules, the paper's `r`.
//!
//! When chaining ends no rule is applicable, so the inconsistent rules are just those that the derived
//! atoms violate. That depends on the atoms alone, and changes only in the rules of those that flip.

use index_vec::IndexVec;

use crate::engine::Model;
use crate::engine::rules::{RuleId, Rules};
use crate::ground::propositional::Atom;

pub struct Violations<'a> {
    rules: &'a Rules,
    truth: Vec<bool>,
    /// For each rule, the reasons why it is satisfied: one for each false literal, and one for a true head.
    satisfiers: IndexVec<RuleId, u32>,
    /// The number of violated rules.
    count: usize,
    pub work: u64,
}

impl<'a> Violations<'a> {
    /// Starts with every atom false.
    pub fn new(rules: &'a Rules) -> Self {
        let satisfiers: IndexVec<_, _> =
            rules.ids().map(|rule| rules.premises(rule).count() as u32).collect();
        let count = satisfiers.iter().filter(|&&satisfiers| satisfiers == 0).count();
        Self { rules, truth: vec![false; rules.atom_count()], satisfiers, count, work: 0 }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn truth(&self) -> &[bool] {
        &self.truth
    }

    /// Counts from the rules themselves, and not from their counters.
    pub fn recount(&mut self) {
        let (rules, model) = (self.rules, Model { truth: &self.truth, costs: &[] });
        let is_violated = |&rule: &RuleId| {
            rules.body(rule).iter().all(|&literal| model.holds(literal))
                && rules.head(rule).is_none_or(|head| model.holds(head.negative()))
        };
        self.count = rules.ids().filter(is_violated).count();
        self.work += 4 * rules.ids().len() as u64;
    }

    pub fn has(&self, rule: RuleId) -> bool {
        self.satisfiers[rule] == 0
    }

    /// Flips some different atoms, and returns how many rules that newly violates.
    pub fn flip(&mut self, atoms: &[Atom]) -> usize {
        let rules = self.rules;
        for &atom in atoms {
            self.truth[atom.index()] ^= true;
            if self.truth[atom.index()] {
                self.excuse(rules.defining(atom));
                self.excuse(rules.using(atom.negative()));
            } else {
                self.excuse(rules.using(atom.positive()));
            }
        }
        let kept = self.count;
        for &atom in atoms {
            if self.truth[atom.index()] {
                self.accuse(rules.using(atom.positive()));
            } else {
                self.accuse(rules.defining(atom));
                self.accuse(rules.using(atom.negative()));
            }
        }
        self.count - kept
    }

    #[inline]
    fn excuse(&mut self, rules: impl ExactSizeIterator<Item = RuleId>) {
        self.work += rules.len() as u64;
        let (satisfiers, mut mended) = (&mut self.satisfiers[..], 0);
        for rule in rules {
            mended += usize::from(satisfiers[rule] == 0);
            satisfiers[rule] += 1;
        }
        self.count -= mended;
    }

    #[inline]
    fn accuse(&mut self, rules: impl ExactSizeIterator<Item = RuleId>) {
        self.work += rules.len() as u64;
        let (satisfiers, mut broken) = (&mut self.satisfiers[..], 0);
        for rule in rules {
            satisfiers[rule] -= 1;
            broken += usize::from(satisfiers[rule] == 0);
        }
        self.count += broken;
    }
}
