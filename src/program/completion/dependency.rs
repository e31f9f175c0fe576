//! The signed dependency graph.

use super::{Completion, Role};
use crate::graph::{Components, Graph};
use crate::program::PredicateId;
use crate::syntax::Span;

/// A rule of `from` calls `to`. An aggregate depends on its elements with both signs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub from: PredicateId,
    pub to: PredicateId,
    pub negative: bool,
    /// The rule is a choice, so it can always be ignored and cannot close an odd loop.
    pub choice: bool,
    pub rule: Span,
}

impl Completion<'_> {
    pub(super) fn find_dependencies(&mut self) {
        for (from, definition) in (0..).map(PredicateId).zip(&self.definitions) {
            let mut add = |to, negative, choice, rule| {
                self.dependencies.push(Dependency { from, to, negative, choice, rule });
            };
            for clause in &definition.clauses {
                for (atom, negative) in clause.goals.iter().filter_map(|goal| goal.literal()) {
                    add(atom.predicate, negative, clause.choice, clause.span);
                }
            }
            match definition.role {
                Role::Aggregate { elements, .. } => {
                    add(elements, false, false, definition.span);
                    add(elements, true, false, definition.span);
                }
                Role::Conditional { implication, .. } => add(implication, false, false, definition.span),
                _ => {}
            }
        }
    }

    /// The graph of the dependencies that pass `keep`, and its strongly connected components.
    pub(super) fn graph(&self, keep: impl Fn(&Dependency) -> bool + Copy) -> (Graph, Components) {
        let edges =
            self.dependencies.iter().filter(move |&edge| keep(edge)).map(|edge| (edge.from.0, edge.to.0));
        let graph = Graph::new(self.definitions.len(), edges);
        let components = graph.components();
        (graph, components)
    }
}
