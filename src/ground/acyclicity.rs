//! The arcs of `#edge`, and the rules that keep those that hold from forming a cycle.
//!
//! A graph is acyclic exactly when it is well-founded: a vertex is *founded* if each arc into it is absent or comes
//! from a founded vertex, and every vertex has to be founded. Written as rules, that is linear in size, and leaves
//! the search for cycles to the unfounded-set check of whichever engine runs. The new atoms are true in every
//! model, so models correspond one to one.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::propositional::{Atom, Body, GroundProgram, Head, Literal, Rule};
use crate::graph::Graph;
use crate::term::Cell;

#[derive(Clone, Debug)]
pub struct Edge {
    /// Vertices are numbered from 0.
    pub from: u32,
    pub to: u32,
    pub condition: Vec<Literal>,
}

#[derive(Clone, Debug, Default)]
pub struct Edges {
    vertices: FxHashMap<Cell, u32>,
    list: Vec<Edge>,
    /// How many of them have their rules.
    translated: usize,
    /// The numbers of those rules, in ascending order.
    rules: Vec<Range<usize>>,
}

impl Edges {
    /// Adds an arc between the vertices that two ground terms name. It counts from the next
    /// [`GroundProgram::forbid_cycles`] on.
    pub fn add(&mut self, ends: [Cell; 2], condition: &[Literal]) {
        let [from, to] = ends.map(|end| {
            let next = self.vertices.len() as u32;
            *self.vertices.entry(end).or_insert(next)
        });
        self.list.push(Edge { from, to, condition: condition.to_vec() });
    }

    pub fn list(&self) -> &[Edge] {
        &self.list
    }
}

impl GroundProgram {
    /// Adds the rules for each strongly connected component that has gained an arc. They have new atoms, so no
    /// earlier step's atom is redefined; the rules of that step are implied, and stay.
    pub fn forbid_cycles(&mut self) {
        if self.edges.translated == self.edges.list.len() {
            return;
        }
        let (mut edges, first_rule) = (std::mem::take(&mut self.edges), self.rule_count());
        let arcs = edges.list.iter().map(|edge| (edge.from, edge.to));
        let components = Graph::new(edges.vertices.len(), arcs).components();
        let component = |edge: &Edge| {
            let [from, to] = [edge.from, edge.to].map(|vertex| components.of[vertex as usize] as usize);
            (from == to).then_some(from)
        };
        let mut has_grown = vec![false; components.count()];
        edges.list[edges.translated..].iter().filter_map(component).for_each(|grown| has_grown[grown] = true);
        let mut inner: Vec<_> =
            edges.list.iter().filter(|edge| component(edge).is_some_and(|own| has_grown[own])).collect();
        inner.sort_by_key(|edge| edge.to);
        let by_target = || inner.chunk_by(|one, other| one.to == other.to);
        let founded: FxHashMap<u32, Atom> = by_target().map(|arcs| (arcs[0].to, self.new_atom())).collect();
        for arcs in by_target() {
            let body: Vec<_> = arcs.iter().map(|edge| self.absent_or(edge, founded[&edge.from])).collect();
            let target = founded[&arcs[0].to];
            self.add_normal(target, &body);
            self.add_rule(Head::Disjunction(&[]), Body::Conjunction(&[target.negative()]));
        }
        edges.translated = edges.list.len();
        edges.rules.push(first_rule..self.rule_count());
        self.edges = edges;
    }

    fn absent_or(&mut self, edge: &Edge, alternative: Atom) -> Literal {
        if edge.condition.is_empty() {
            return alternative.positive();
        }
        let either = self.atom_for(Body::Conjunction(&[alternative.positive()]));
        for &literal in &edge.condition {
            // Nothing in a condition depends on these rules, so `not not a` may be `a`.
            self.add_normal(either, &[!literal]);
        }
        either.positive()
    }

    /// The rules from a number on, less those that stand for the edges. A writer has the edges themselves.
    pub fn stated_rules(&self, first: usize) -> impl Iterator<Item = Rule<'_>> {
        let for_edges = &self.edges.rules;
        let is_stated = |number: &usize| {
            let later = for_edges.partition_point(|range| range.end <= *number);
            for_edges.get(later).is_none_or(|range| !range.contains(number))
        };
        (first..self.rule_count()).filter(is_stated).map(|number| self.rule(number))
    }
}
