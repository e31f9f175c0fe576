//! The finest relaxed stratification (section 3.2): no atom of a default occurs in a consequent of a
//! later stratum.
//!
//! The paper asks that the facts share no atom with the consequents. Here the atoms of a fact are put in one
//! component instead, which merges the strata that the fact links. The paper also excludes justification-free
//! defaults. They matter only to an inconsistent extension, which is settled before the strata are used, so
//! they merge nothing.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::io::{self, Write};

use super::formula::Formula;
use super::theory::{DefaultId, Theory};
use crate::graph::Graph;

/// A default mentions an atom, about which a default of a later stratum concludes something.
pub(super) struct Violation {
    pub default: DefaultId,
    pub atom: Formula,
    pub later: DefaultId,
}

#[derive(Clone, Debug)]
pub struct Strata {
    defaults: Vec<DefaultId>,
    starts: Vec<u32>,
}

impl Strata {
    /// Those that came with the theory, or else the finest.
    pub fn new(theory: &Theory) -> Self {
        theory.given_strata.clone().unwrap_or_else(|| Self::finest(theory))
    }

    pub(super) fn empty() -> Self {
        Self { defaults: Vec::new(), starts: vec![0] }
    }

    /// Adds a stratum, unless it has no default.
    pub(super) fn push(&mut self, defaults: impl IntoIterator<Item = DefaultId>) {
        let before = self.defaults.len();
        self.defaults.extend(defaults);
        if self.defaults.len() > before {
            self.starts.push(self.defaults.len() as u32);
        }
    }

    /// Among the orders that are allowed, takes one in which a stratum follows soon after those it
    /// depends on, and a lone default, which cannot branch, at once. So a constraint prunes early
    /// wherever it stands in the file.
    fn finest(theory: &Theory) -> Self {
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
        let mut strata = Self::empty();
        while let Some((.., component)) = ready.pop() {
            strata.push(defaults_of(component).iter().copied().map(DefaultId::from_raw));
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

    /// One line a stratum, as in a `.str` file.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        for (number, stratum) in (1..).zip(self.iter()) {
            write!(out, "Stratum {number}:")?;
            stratum.iter().try_for_each(|default| write!(out, " {default}"))?;
            writeln!(out)?;
        }
        out.flush()
    }

    /// What keeps a partition of the defaults from being a relaxed stratification, if anything does.
    pub(super) fn violation(&self, theory: &Theory) -> Option<Violation> {
        let formulas = &theory.formulas;
        let ties: Vec<_> =
            fact_ties(theory).map(|(from, to)| (from.node() as u32, to.node() as u32)).collect();
        let groups = Graph::new(formulas.node_count(), ties.iter().copied()).components();
        let group = |atom: Formula| groups.of[atom.node()] as usize;
        // For each group of atoms, a default of a later stratum that concludes something about it.
        let mut concluded = vec![None; groups.count()];
        for stratum in (0..self.count()).rev().map(|stratum| self.get(stratum)) {
            for &default in stratum {
                for atom in theory[default].formulas().flat_map(|formula| formulas.atoms(formula)) {
                    if let Some(later) = concluded[group(atom)] {
                        return Some(Violation { default, atom, later });
                    }
                }
            }
            for &default in stratum {
                let atoms = formulas.atoms(theory[default].consequent);
                atoms.into_iter().for_each(|atom| concluded[group(atom)] = Some(default));
            }
        }
        None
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
    edges.extend(fact_ties(theory).map(|(from, to)| (node(from), node(to))));
    edges
}

/// Edges that put the atoms of each fact in one strongly connected component.
fn fact_ties(theory: &Theory) -> impl Iterator<Item = (Formula, Formula)> {
    theory.fact_conjuncts().flat_map(|fact| {
        let atoms = theory.formulas.atoms(fact);
        (0..atoms.len()).map(move |at| (atoms[at], atoms[(at + 1) % atoms.len()]))
    })
}
