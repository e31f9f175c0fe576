//! An index of the rules by head predicate and by a hash of their meaning, so that a retraction need not scan them.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::program::{Edit, PredicateId, Program, Rule};

/// For each head predicate, or none, the positions of its rules in order, each with the hash of the rule's meaning.
pub struct RuleIndex(FxHashMap<Option<PredicateId>, Vec<(u32, u32)>>);

fn hash(rule: &Rule) -> u32 {
    FxBuildHasher.hash_one(rule.meaning()) as u32
}

impl RuleIndex {
    pub fn new(program: &Program) -> Self {
        let mut lists: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (position, rule) in (0..).zip(&program.rules).filter(|(_, rule)| !rule.is_vacant()) {
            lists.entry(rule.subject()).or_default().push((position, hash(rule)));
        }
        Self(lists)
    }

    pub fn note(&mut self, edit: &Edit) {
        let Edit::Rule { rule, added, position } = edit else { return };
        let (list, position) = (self.0.entry(rule.subject()).or_default(), *position as u32);
        let place = list.partition_point(|entry| entry.0 < position);
        if *added { list.insert(place, (position, hash(rule))) } else { _ = list.remove(place) }
    }

    fn list(&self, subject: Option<PredicateId>) -> &[(u32, u32)] {
        self.0.get(&subject).map_or(&[], Vec::as_slice)
    }

    pub fn rules_of(&self, predicate: PredicateId) -> impl Iterator<Item = usize> {
        self.list(Some(predicate)).iter().map(|entry| entry.0 as usize)
    }

    pub fn equal_to<'a>(&'a self, rule: &'a Rule, program: &'a Program) -> impl Iterator<Item = usize> {
        let wanted = hash(rule);
        let hashed = self
            .list(rule.subject())
            .iter()
            .filter(move |entry| entry.1 == wanted)
            .map(|entry| entry.0 as usize);
        hashed.filter(|&position| program.rules[position].meaning() == rule.meaning())
    }
}
