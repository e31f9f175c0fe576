//! How the predicates of a program depend on each other, as far as its rules show before they are flattened.

use super::{Atom, Goal, Head, PredicateId, Program, Rule};
use crate::graph::{Components, Graph};

impl Goal {
    /// Visits each atom, those of inner goals included, and says whether it stands under no negation.
    pub fn atoms(&self, visit: &mut dyn FnMut(&Atom, bool)) {
        let is_positive = match self {
            Self::Call(atom) => return visit(atom, true),
            Self::Not(atom) | Self::NotNot(atom) => return visit(atom, false),
            Self::Aggregate(aggregate) => aggregate.negations == 0,
            // `forall` and `not not` nest two of them, and neither gives support.
            Self::Never { .. } => false,
            _ => true,
        };
        for goal in self.conjunctions().into_iter().flatten() {
            goal.atoms(&mut |atom, positive| visit(atom, positive && is_positive));
        }
    }
}

impl Rule {
    /// The predicates of the disjunctive head that this rule is, or is part of the shift of. One that may stand for
    /// several atoms is listed twice.
    fn disjuncts(&self) -> Vec<PredicateId> {
        if let Head::Disjunction(atoms) = &self.head {
            return atoms.iter().map(|atom| atom.predicate).collect();
        }
        let counts = self.body.goals.iter().filter_map(|goal| match goal {
            Goal::Aggregate(count) if count.is_disjunction => Some(count),
            _ => None,
        });
        let disjuncts = counts.flat_map(|count| &count.elements).filter_map(|element| element.disjunct());
        disjuncts
            .flat_map(|(atom, condition)| vec![atom.predicate; 1 + usize::from(!condition.is_empty())])
            .collect()
    }

    pub fn is_disjunctive(&self) -> bool {
        !self.disjuncts().is_empty()
    }
}

/// The calls between predicates, and their strongly connected components.
pub struct CallGraph {
    pub calls: Graph,
    pub components: Components,
}

impl CallGraph {
    /// Calls under a negation count only if `negative`.
    pub fn new(program: &Program, negative: bool) -> Self {
        let mut edges = Vec::new();
        for rule in &program.rules {
            for head in rule.head.atoms() {
                for goal in &rule.body.goals {
                    goal.atoms(&mut |atom, positive| {
                        edges.extend(
                            (positive || negative).then_some((head.predicate.raw(), atom.predicate.raw())),
                        )
                    });
                }
            }
        }
        let calls = Graph::new(program.predicates.len(), edges.iter().copied());
        Self { components: calls.components(), calls }
    }

    pub fn component(&self, predicate: PredicateId) -> u32 {
        self.components.of[predicate.index()]
    }

    pub fn is_recursive(&self, predicate: PredicateId) -> bool {
        self.calls.is_cyclic(self.components.members(self.component(predicate) as usize))
    }
}

impl Program {
    /// The predicates that a disjunctive head has together with another atom of their positive loop, sorted. Only
    /// their atoms can have a head cycle.
    pub fn cyclic_disjuncts(&self) -> Vec<PredicateId> {
        let (mut graph, mut found) = (None, Vec::new());
        for mut disjuncts in self.rules.iter().map(Rule::disjuncts).filter(|disjuncts| disjuncts.len() > 1) {
            let graph = graph.get_or_insert_with(|| CallGraph::new(self, false));
            disjuncts.sort_unstable_by_key(|&predicate| graph.component(predicate));
            let groups = disjuncts.chunk_by(|&left, &right| graph.component(left) == graph.component(right));
            found.extend(groups.filter(|group| group.len() > 1 && graph.is_recursive(group[0])).flatten());
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
