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
    /// For each rule: its false literals, and its head if that is true.
    excuses: IndexVec<RuleId, u32>,
    /// The rules with no excuse.
    count: usize,
    pub work: u64,
}

impl<'a> Violations<'a> {
    /// With every atom false.
    pub fn new(rules: &'a Rules) -> Self {
        let excuses: IndexVec<_, _> = rules.ids().map(|rule| rules.premises(rule).count() as u32).collect();
        let count = excuses.iter().filter(|&&excuses| excuses == 0).count();
        Self { rules, truth: vec![false; rules.atom_count()], excuses, count, work: 0 }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn truth(&self) -> &[bool] {
        &self.truth
    }

    /// Counts from the rules themselves, and not from their excuses.
    pub fn recount(&mut self) {
        let (rules, model) = (self.rules, Model { truth: &self.truth, costs: &[] });
        let is_violated = |&rule: &RuleId| {
            rules.body(rule).iter().all(|&literal| model.holds(literal))
                && rules.head(rule).is_none_or(|head| model.holds(head.negative()))
        };
        self.count = rules.ids().filter(is_violated).count();
        self.work += 4 * rules.ids().len() as u64;
    }

    pub fn flip(&mut self, atom: Atom) {
        let rules = self.rules;
        self.truth[atom.index()] ^= true;
        if self.truth[atom.index()] {
            self.excuse(rules.defining(atom));
            self.excuse(rules.using(atom.negative()));
            self.accuse(rules.using(atom.positive()));
        } else {
            self.accuse(rules.defining(atom));
            self.accuse(rules.using(atom.negative()));
            self.excuse(rules.using(atom.positive()));
        }
    }

    #[inline]
    fn excuse(&mut self, rules: impl ExactSizeIterator<Item = RuleId>) {
        self.work += rules.len() as u64;
        let (excuses, mut mended) = (&mut self.excuses[..], 0);
        for rule in rules {
            mended += usize::from(excuses[rule] == 0);
            excuses[rule] += 1;
        }
        self.count -= mended;
    }

    #[inline]
    fn accuse(&mut self, rules: impl ExactSizeIterator<Item = RuleId>) {
        self.work += rules.len() as u64;
        let (excuses, mut broken) = (&mut self.excuses[..], 0);
        for rule in rules {
            excuses[rule] -= 1;
            broken += usize::from(excuses[rule] == 0);
        }
        self.count += broken;
    }
}
