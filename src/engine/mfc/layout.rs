//! What is known of forward chaining on a program before any order is chosen.
//!
//! A nonmonotonic rule is *live* if it has a head. A constraint, or a rule that negates its own head,
//! is *inert*: it has a place in the order but is never applicable. Rules with heads that share no
//! atom, however indirectly, cannot affect each other, so each *part* is chained on its own.

use index_vec::{IndexVec, index_vec};

use crate::engine::rules::{RuleId, Rules};
use crate::graph::Graph;
use crate::ground::propositional::Atom;

index_vec::define_index_type! {
    pub struct PartId = u32;
}

pub struct Layout<'a> {
    pub rules: &'a Rules,
    /// Sorted by part.
    pub live: Vec<RuleId>,
    pub inert: Vec<RuleId>,
    /// Where each part starts in `live`, and where the last ends.
    starts: Vec<usize>,
    /// The part of each live rule.
    parts: IndexVec<RuleId, Option<PartId>>,
    /// For each atom, the rules with heads that have it as a premise.
    dependants: IndexVec<Atom, Box<[RuleId]>>,
}

impl<'a> Layout<'a> {
    pub fn new(rules: &'a Rules) -> Self {
        let links = rules.atoms().flat_map(|head| {
            let body = rules.defining(head).flat_map(|rule| rules.body(rule));
            body.map(move |literal| (head.index() as u32, literal.atom().index() as u32))
        });
        let both_ways = links.flat_map(|(from, to)| [(from, to), (to, from)]);
        let components = Graph::new(rules.atom_count(), both_ways).components().of;
        let component = |&rule: &RuleId| rules.head(rule).map(|head| components[head.index()]);

        let (inert, mut live): (Vec<_>, Vec<_>) = rules.ids().partition(|&rule| rules.head(rule).is_none());
        live.retain(|&rule| rules.blockers(rule).next().is_some());
        live.sort_by_key(component);
        let (mut starts, mut parts) = (vec![0], index_vec![None; rules.ids().len()]);
        for (part, members) in (0..).zip(live.chunk_by(|one, next| component(one) == component(next))) {
            members.iter().for_each(|&rule| parts[rule] = Some(PartId::from_raw(part)));
            starts.push(starts[part as usize] + members.len());
        }
        let dependants =
            |atom: Atom| rules.using(atom.positive()).filter(|&rule| rules.head(rule).is_some()).collect();
        Self { rules, live, inert, starts, parts, dependants: rules.atoms().map(dependants).collect() }
    }

    /// The paper's `N`.
    pub fn nonmonotonic(&self) -> usize {
        self.live.len() + self.inert.len()
    }

    pub fn parts(&self) -> impl Iterator<Item = PartId> + use<> {
        (0..self.starts.len() as u32 - 1).map(PartId::from_raw)
    }

    /// `None` unless the rule is live.
    #[inline]
    pub fn part(&self, rule: RuleId) -> Option<PartId> {
        self.parts[rule]
    }

    #[inline]
    pub fn members(&self, part: PartId) -> &[RuleId] {
        &self.live[self.starts[part.index()]..self.starts[part.index() + 1]]
    }

    #[inline]
    pub fn dependants(&self, atom: Atom) -> &[RuleId] {
        &self.dependants[atom]
    }
}
