//! Open predicates that have linear constraints on variables that stay free. A hypothesis cannot stand
//! for a range of numbers, so these run as if they were determined, and each answer carries the
//! hypotheses that it rests on.

use super::{Clause, Completion, Recursion, Role};
use crate::graph::{Components, Graph};
use crate::program::{Atom, Goal, PredicateId};
use crate::term::Cell;

/// The strongly connected components of the whole dependency graph, callees first.
struct Layers {
    graph: Graph,
    components: Components,
    /// Whether each has a linear constraint, or depends on one.
    linear: Vec<bool>,
    /// Whether each has a loop through negation.
    looped: Vec<bool>,
}

impl Layers {
    /// For each component, whether it passes `test` or depends on one that does.
    fn reaching(&self, test: impl Fn(usize, &[u32]) -> bool) -> Vec<bool> {
        let mut reaches = vec![false; self.components.count()];
        for (component, members) in self.components.iter().enumerate() {
            reaches[component] =
                test(component, members) || self.callees(members).any(|callee| reaches[callee]);
        }
        reaches
    }

    fn callees<'a>(&'a self, members: &'a [u32]) -> impl Iterator<Item = usize> {
        let callees = members.iter().flat_map(|&member| self.graph.successors(member));
        callees.map(|&callee| self.components.of[callee as usize] as usize)
    }
}

impl Completion<'_> {
    /// None if no rule has a linear constraint.
    fn layers(&self) -> Option<Layers> {
        let constrains = |clause: &Clause| {
            clause.goals.iter().any(|goal| matches!(goal, Goal::Builtin(builtin, _) if builtin.is_linear()))
        };
        self.definitions
            .iter()
            .flat_map(|definition| &definition.clauses)
            .find(|clause| constrains(clause))?;
        let (graph, components) = self.graph(|_| true);
        let mut looped = vec![false; components.count()];
        for edge in &self.dependencies {
            let component = components.of[edge.from.index()];
            looped[component as usize] |= edge.negative && component == components.of[edge.to.index()];
        }
        let layers = Layers { graph, components, linear: Vec::new(), looped };
        Some(Layers {
            linear: layers.reaching(|_, members| self.clauses_of(members).any(constrains)),
            ..layers
        })
    }

    fn make_conditional(&mut self, members: &[u32], layered: bool) {
        for &member in members {
            let class = &mut self.definitions[member as usize].class;
            (class.open, class.conditional, class.layered) = (false, true, layered);
        }
    }

    fn chooses(&self, members: &[u32]) -> bool {
        self.clauses_of(members).any(|clause| clause.choice)
    }

    /// Finds those that are on no loop through negation.
    pub(super) fn find_conditional(&mut self) {
        let Some(layers) = self.layers() else { return };
        for (component, members) in layers.components.iter().enumerate() {
            let mut classes = members.iter().map(|&member| &self[PredicateId(member)].class);
            if layers.linear[component]
                && !layers.looped[component]
                && classes.all(|class| class.open && !class.safe)
                && !self.chooses(members)
            {
                self.make_conditional(members, false);
            }
        }
    }

    /// Makes more predicates conditional, on trust: those on a loop through negation, which will do if no
    /// call turns out to depend on its own negation, and abducibles with all that depends on them. False
    /// if there are none. What is proved this way is right, but a query that it leaves undecided may yet
    /// be decided without it.
    pub fn venture(&mut self, abducibles: bool) -> bool {
        let Some(layers) = self.layers() else { return false };
        let mut changed = abducibles && self.free_abducibles(&layers);
        for (component, members) in layers.components.iter().enumerate() {
            if self.may_be_layered(&layers, component, members) && !self.chooses(members) {
                self.make_conditional(members, true);
                changed = true;
            }
        }
        for check in self.checks.clone() {
            if let Role::OddLoop(predicate) = self[check].role
                && self[predicate].class.layered
            {
                self.make_conditional(&[check.0], true);
            }
        }
        changed
    }

    fn is_plain(&self, members: &[u32]) -> bool {
        members.iter().map(|&member| &self[PredicateId(member)]).all(|definition| {
            matches!(definition.role, Role::Source | Role::Auxiliary | Role::Query | Role::Constraint)
                && !definition.class.collected
                && !matches!(definition.class.recursion, Recursion::Coinductive | Recursion::Mixed)
        })
    }

    fn is_unsafe(&self, members: &[u32]) -> bool {
        members.iter().any(|&member| !self[PredicateId(member)].class.safe)
    }

    fn may_be_layered(&self, layers: &Layers, component: usize, members: &[u32]) -> bool {
        layers.linear[component]
            && layers.looped[component]
            && self.is_plain(members)
            && self.is_unsafe(members)
    }

    /// The solver may see nothing that depends on a free atom, since it is not told of those.
    fn free_abducibles(&mut self, layers: &Layers) -> bool {
        let mut constrained = layers.linear.clone();
        for component in (0..constrained.len()).rev() {
            if constrained[component] {
                layers
                    .callees(layers.components.members(component))
                    .for_each(|callee| constrained[callee] = true);
            }
        }
        let dependent = layers.reaching(|component, members| {
            constrained[component] && self.chooses(members) && self.is_unsafe(members)
        });
        let dependent =
            || layers.components.iter().enumerate().filter(|&(component, _)| dependent[component]);
        let fits = |(component, members): (usize, &[u32])| match layers.looped[component] {
            true => self.may_be_layered(layers, component, members),
            false => self.is_plain(members),
        };
        if dependent().next().is_none() || !dependent().all(fits) {
            return false;
        }
        for (component, members) in dependent() {
            self.make_conditional(members, layers.looped[component]);
            members.iter().for_each(|&member| self.free_choices(PredicateId(member)));
            self.denials
                .extend(members.iter().map(|&id| PredicateId(id)).filter(|id| self.checks.contains(id)));
        }
        self.checks.retain(|check| !self.denials.contains(check));
        self.query.into_iter().for_each(|query| self.make_conditional(&[query.0], false));
        self.abduces = true;
        true
    }

    /// Turns `{ p(X) } :- body` into `p(X) :- body, free(X)`.
    fn free_choices(&mut self, predicate: PredicateId) {
        let Some(first) = self[predicate].clauses.iter().find(|clause| clause.choice).cloned() else {
            return;
        };
        let arity = self[predicate].arity;
        let free = self.define(Role::Free, arity, first.span);
        let class = &mut self.definitions[free.index()].class;
        (class.open, class.finite, class.component) = (true, true, u32::MAX);
        let head = Atom { predicate: free, arguments: (0..arity as u32).map(Cell::parameter).collect() };
        self.add(Clause {
            head,
            goals: Vec::new(),
            variables: arity,
            names: Box::default(),
            facts_before: 0,
            ..first
        });
        for clause in self.definitions[predicate.index()].clauses.iter_mut().filter(|clause| clause.choice) {
            clause.goals.push(Goal::Call(Atom { predicate: free, arguments: clause.head.arguments.clone() }));
            clause.choice = false;
        }
    }
}
