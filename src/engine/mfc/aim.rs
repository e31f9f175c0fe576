//! Moves that are aimed at a dropped rule. They are not in the paper, and do not keep its distribution of orders.
//!
//! To change an atom of a dropped rule, a move follows the rules backwards from it, to one that would change it by
//! applying sooner, and brings that to the front of the order.

use index_vec::{IndexVec, index_vec};
use rand::seq::IteratorRandom;
use rand::{Rng, RngExt};

use super::layout::Layout;
use super::violations::Violations;
use crate::engine::rules::{RuleId, Rules};
use crate::ground::propositional::Atom;

/// How many rules are followed from an atom.
const MOST_STEPS: usize = 16;
/// How many atoms of a dropped rule are tried.
const MOST_CANDIDATES: usize = 8;

/// The dropped rules, among some that no longer are. Those leave when they are drawn.
pub struct Dropped {
    listed: Vec<RuleId>,
    is_listed: IndexVec<RuleId, bool>,
}

impl Dropped {
    pub fn new(rules: &Rules, violations: &Violations) -> Self {
        let mut dropped = Self { listed: Vec::new(), is_listed: index_vec![false; rules.ids().len()] };
        dropped.note(rules.ids(), violations);
        dropped
    }

    pub fn note(&mut self, rules: impl Iterator<Item = RuleId>, violations: &Violations) {
        for rule in rules.filter(|&rule| violations.has(rule)) {
            if !std::mem::replace(&mut self.is_listed[rule], true) {
                self.listed.push(rule);
            }
        }
    }

    fn draw(&mut self, violations: &Violations, rng: &mut impl Rng) -> Option<RuleId> {
        while !self.listed.is_empty() {
            let at = rng.random_range(0..self.listed.len());
            if violations.has(self.listed[at]) {
                return Some(self.listed[at]);
            }
            self.is_listed[self.listed.swap_remove(at)] = false;
        }
        None
    }

    /// The rules to bring to the front, each in a move of its own, for a dropped rule that is drawn at random.
    pub fn candidates(
        &mut self,
        layout: &Layout,
        violations: &Violations,
        rng: &mut impl Rng,
        out: &mut Vec<RuleId>,
    ) {
        let Some(rule) = self.draw(violations, rng) else { return };
        let (body, head) = (layout.rules.body(rule), layout.rules.head(rule));
        let skipped = if body.len() > MOST_CANDIDATES { rng.random_range(0..body.len()) } else { 0 };
        let atoms = body[skipped..].iter().chain(&body[..skipped]).map(|literal| literal.atom());
        let atoms = atoms.take(MOST_CANDIDATES).chain(head);
        out.extend(atoms.filter_map(|atom| rule_to_change(atom, layout, violations.truth(), rng)));
    }
}

/// A derived atom is changed through a literal of a rule that derives it, and another through a premise that it lacks.
fn rule_to_change(mut atom: Atom, layout: &Layout, truth: &[bool], rng: &mut impl Rng) -> Option<RuleId> {
    let rules = layout.rules;
    for _ in 0..MOST_STEPS {
        atom = if truth[atom.index()] {
            let applies = |&rule: &RuleId| {
                rules.body(rule).iter().all(|it| truth[it.atom().index()] == it.is_positive())
            };
            let rule = rules.defining(atom).filter(applies).choose(rng)?;
            rules.body(rule).iter().choose(rng)?.atom()
        } else {
            let rule = rules.defining(atom).choose(rng)?;
            match rules.premises(rule).filter(|premise| !truth[premise.index()]).choose(rng) {
                Some(missing) => missing,
                None => return layout.part(rule).map(|_| rule),
            }
        };
    }
    None
}
