//! The finest relaxed stratification (section 3.2): no atom of a default occurs in a consequent of a
//! later stratum.
//!
//! The paper asks that the facts share no atom with the consequents. Here the atoms of a fact are put in one
//! component instead, which merges the strata that the fact links. The paper also excludes justification-free
//! defaults. They matter only to an inconsistent extension, which is settled before the strata are used, so
//! they merge nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::formula::Formula;
use super::theory::{DefaultId, Theory};
use crate::graph::Graph;

pub struct Strata {
    defaults: Vec<DefaultId>,
    starts: Vec<u32>,
}

impl Strata {
    /// Among the orders that are allowed, takes one in which a stratum follows soon after those it
    /// depends on, and a lone default, which cannot branch, at once. So a constraint prunes early
    /// wherever it stands in the file.
    pub fn new(theory: &Theory) -> Self {
        let edges = dependencies(theory);
        let nodes = theory.defaults.len() + theory.formulas.node_count();
        let components = Graph::new(nodes, edges.iter().copied()).components();
        let between = edges
            .iter()
            .map(|&(from, to)| (components.of[to as usize], components.of[from as usize]))
            .filter(|(needed, dependant)| needed != dependant);
        let dependants = Graph::new(components.count(), between.clone());
        let mut waiting = vec![0u32; components.count()];
        between.for_each(|(_, dependant)| waiting[dependant as usize] += 1);

        let defaults_of = |component: u32| {
            let members = components.members(component as usize);
            &members[..members.partition_point(|&node| (node as usize) < theory.defaults.len())]
        };
        let priority = |component: u32, ready_since: usize| {
            let defaults = defaults_of(component);
            (Reverse(defaults.len().min(2)), ready_since, Reverse(defaults.first().copied()), component)
        };
        let sources = (0..components.count() as u32).filter(|&component| waiting[component as usize] == 0);
        let mut ready: BinaryHeap<_> = sources.map(|component| priority(component, 0)).collect();
        let mut strata = Self { defaults: Vec::with_capacity(theory.defaults.len()), starts: vec![0] };
        while let Some((.., component)) = ready.pop() {
            if !defaults_of(component).is_empty() {
                strata.defaults.extend(defaults_of(component).iter().copied().map(DefaultId::from_raw));
                strata.starts.push(strata.defaults.len() as u32);
            }
            for &dependant in dependants.successors(component) {
                waiting[dependant as usize] -= 1;
                if waiting[dependant as usize] == 0 {
                    ready.push(priority(dependant, strata.count()));
                }
            }
        }
        strata
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The defaults of a stratum, in their order in the theory.
    pub fn get(&self, stratum: usize) -> &[DefaultId] {
        &self.defaults[self.starts[stratum] as usize..self.starts[stratum + 1] as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[DefaultId]> {
        (0..self.count()).map(|stratum| self.get(stratum))
    }
}

/// A default depends on its atoms, and an atom on the defaults that conclude something about it.
/// The defaults are numbered first.
fn dependencies(theory: &Theory) -> Vec<(u32, u32)> {
    let node = |atom: Formula| (theory.defaults.len() + atom.node()) as u32;
    let mut edges = Vec::new();
    for (default, rule) in (0..).zip(&theory.defaults) {
        let atoms = rule.formulas().flat_map(|formula| theory.formulas.atoms(formula));
        edges.extend(atoms.map(|atom| (default, node(atom))));
        edges.extend(theory.formulas.atoms(rule.consequent).into_iter().map(|atom| (node(atom), default)));
    }
    for fact in theory.fact_conjuncts() {
        edges.extend(ring(&theory.formulas.atoms(fact)).map(|(from, to)| (node(from), node(to))));
    }
    edges
}

/// Edges that put the atoms in one strongly connected component.
pub(super) fn ring(atoms: &[Formula]) -> impl Iterator<Item = (Formula, Formula)> {
    atoms.iter().copied().zip(atoms.iter().copied().cycle().skip(1))
}
