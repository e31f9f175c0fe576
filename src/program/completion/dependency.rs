//! The signed dependency graph.

use super::{Completion, Definition, Role};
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

/// Some of the calls that the definitions in scope make, and the strongly connected components of those.
pub(super) struct Calls {
    scope: Vec<u32>,
    /// From a place in the scope to definitions, which may lie outside it.
    callees: Graph,
    /// Of places.
    components: Components,
    /// The definitions, component by component.
    members: Vec<u32>,
}

fn place(scope: &[u32], id: u32) -> Option<u32> {
    if scope.get(id as usize) == Some(&id) {
        Some(id)
    } else {
        scope.binary_search(&id).ok().map(|at| at as u32)
    }
}

impl Calls {
    pub fn place(&self, id: u32) -> Option<u32> {
        place(&self.scope, id)
    }

    /// The components, each sorted and after all that it calls.
    pub fn loops(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.members[..];
        self.components.iter().filter_map(move |places| rest.split_off(..places.len()))
    }

    pub fn callees(&self, id: u32) -> &[u32] {
        self.place(id).map_or(&[], |at| self.callees.successors(at))
    }

    /// The number of its component, in the order of [`Self::loops`].
    pub fn component(&self, id: u32) -> Option<u32> {
        self.place(id).map(|at| self.components.of[at as usize])
    }

    pub fn is_on_cycle(&self, id: u32) -> bool {
        let has_several = |component: u32| self.components.members(component as usize).len() > 1;
        self.component(id).is_some_and(has_several) || self.callees(id).contains(&id)
    }

    /// For each component, whether a cycle in it has one of the edges.
    pub fn loops_with<'a>(&self, edges: impl Iterator<Item = &'a Dependency>) -> Vec<bool> {
        let mut looped = vec![false; self.components.count()];
        for edge in edges {
            if let Some(component) =
                self.component(edge.to.raw()).filter(|&to| Some(to) == self.component(edge.from.raw()))
            {
                looped[component as usize] = true;
            }
        }
        looped
    }
}

impl Definition {
    /// Visits what it depends on, given its own id.
    pub fn dependencies(&self, from: PredicateId, mut visit: impl FnMut(Dependency)) {
        let mut add = |to, negative, choice, rule| visit(Dependency { from, to, negative, choice, rule });
        for clause in &self.clauses {
            for (atom, negative) in clause.goals.iter().filter_map(|goal| goal.literal()) {
                add(atom.predicate, negative, clause.choice, clause.span);
            }
        }
        match self.role {
            Role::Aggregate { elements, .. } => {
                add(elements, false, false, self.span);
                add(elements, true, false, self.span);
            }
            Role::Conditional { condition, implication, .. } => {
                add(implication, false, false, self.span);
                add(condition, false, false, self.span);
            }
            _ => {}
        }
    }
}

impl Completion<'_> {
    pub(super) fn find_dependencies(&mut self) {
        self.dependencies.clear();
        for &id in &self.scope {
            self.definitions[id as usize]
                .dependencies(PredicateId::from_raw(id), |edge| self.dependencies.push(edge));
        }
    }

    /// The dependencies of the scope that pass `keep`, at a cost that does not depend on the rest.
    pub(super) fn calls(&self, keep: impl Fn(&Dependency) -> bool + Copy) -> Calls {
        let scope = &self.scope;
        let kept = self.dependencies.iter().filter(move |&edge| keep(edge));
        let edges = kept.filter_map(|edge| Some((place(scope, edge.from.raw())?, edge.to.raw())));
        let inner = edges.clone().filter_map(|(from, to)| Some((from, place(scope, to)?)));
        let components = Graph::new(scope.len(), inner).components();
        let members = components.iter().flatten().map(|&at| scope[at as usize]).collect();
        Calls { scope: scope.clone(), callees: Graph::new(scope.len(), edges), components, members }
    }
}
