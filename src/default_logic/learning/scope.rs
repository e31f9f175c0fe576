//! Which premises can bear on which questions: the idea of the local prover (section 3.3), worked out
//! once for all candidates.
//!
//! A *cluster* is a set of atoms that premises tie together. A consistent base entails a formula just
//! when its premises in the formula's clusters do.

use std::collections::BTreeMap;

use super::translation::{Link, Translation};
use crate::default_logic::formula::{Formula, Formulas};
use crate::default_logic::strata::ring;
use crate::graph::{Components, Graph};

/// Some clusters, and the questions that concern just those.
pub struct Scope {
    clusters: Vec<u32>,
    pub questions: Vec<Link>,
}

pub struct Scopes<'a> {
    clusters: Components,
    premises: &'a [Link],
    /// From a cluster to its places in `premises`.
    premises_of: Graph,
    /// Each cluster whose premises are not all literals is a scope, so that its consistency is checked.
    pub all: Vec<Scope>,
}

impl<'a> Scopes<'a> {
    /// Premises for which `is_given` holds are in every base, and are not listed.
    pub fn new(
        formulas: &Formulas,
        translation: &'a Translation,
        is_given: impl Fn(Formula) -> bool,
    ) -> Self {
        let premises = &translation.premises[..];
        let mut ties = Vec::new();
        for premise in premises.iter().filter(|premise| !formulas.is_literal(premise.formula)) {
            let atoms = formulas.atoms(premise.formula);
            ties.extend(ring(&atoms).map(|(from, to)| (from.node() as u32, to.node() as u32)));
        }
        let clusters = Graph::new(formulas.node_count(), ties.iter().copied()).components();
        let clusters_of = |formula| {
            let mut found: Vec<u32> =
                formulas.atoms(formula).iter().map(|it| clusters.of[it.node()]).collect();
            found.sort_unstable();
            found.dedup();
            found
        };
        let mut scopes: BTreeMap<Vec<u32>, Vec<Link>> = BTreeMap::new();
        let mut places = Vec::new();
        for (place, premise) in (0..).zip(premises) {
            let cluster = clusters_of(premise.formula);
            if !is_given(premise.formula) {
                places.extend(cluster.first().map(|&cluster| (cluster, place)));
            }
            if !formulas.is_literal(premise.formula) {
                scopes.entry(cluster).or_default();
            }
        }
        for &question in &translation.questions {
            scopes.entry(clusters_of(question.formula)).or_default().push(question);
        }
        let all = scopes.into_iter().map(|(clusters, questions)| Scope { clusters, questions }).collect();
        Self { premises_of: Graph::new(clusters.count(), places.into_iter()), clusters, premises, all }
    }

    pub fn premises(&self, scope: &Scope) -> impl Iterator<Item = Link> + Clone {
        let places = scope.clusters.iter().flat_map(|&cluster| self.premises_of.successors(cluster));
        places.map(|&place| self.premises[place as usize])
    }

    pub fn atoms(&self, scope: &Scope) -> impl Iterator<Item = Formula> + Clone {
        let nodes = scope.clusters.iter().flat_map(|&cluster| self.clusters.members(cluster as usize));
        nodes.map(|&node| Formula::from_node(node as usize))
    }
}
