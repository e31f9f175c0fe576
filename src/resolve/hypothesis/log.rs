//! What happens on the agenda, for a trace.

use super::Prover;
use super::atoms::{Kind, Literal};
use crate::resolve::resolver::Resolver;
use crate::resolve::trace::Port;

#[derive(Default)]
pub struct Log {
    /// For each goal of the agenda: the goal that it came from, and its literal if it has one.
    goals: Vec<(Option<u32>, Option<Literal>)>,
    /// Each with the literals that it descends from.
    events: Vec<(Port, Literal, Vec<Literal>)>,
}

impl Log {
    fn ancestors(&self, goal: Option<u32>) -> Vec<Literal> {
        let entry = |goal: Option<u32>| self.goals.get(goal? as usize);
        std::iter::successors(entry(goal), |own| entry(own.0)).filter_map(|own| own.1).collect()
    }

    /// The agenda has so many goals now, and those that are new come from `parent`.
    pub fn grow(&mut self, goals: usize, parent: u32) {
        self.goals.resize(goals, (Some(parent).filter(|&parent| (parent as usize) < self.goals.len()), None));
    }

    /// A literal is wanted. If it is `new`, it is about to become the goal after these `goals`.
    #[cold]
    pub fn want(&mut self, literal: Literal, new: bool, goals: usize, parent: u32) {
        self.goals.resize(goals, (None, None));
        let parent = Some(parent).filter(|&parent| (parent as usize) < goals);
        let ancestors = self.ancestors(parent);
        let port = match (new, ancestors.contains(&literal)) {
            (true, _) => Port::Assume,
            (false, true) => Port::Coinductive,
            (false, false) => Port::Known,
        };
        self.events.push((port, literal, ancestors));
        if new {
            self.goals.push((parent, Some(literal)));
        }
    }

    #[cold]
    pub fn backtrack(&mut self, goals: usize) {
        while self.goals.len() > goals {
            if let Some((parent, Some(literal))) = self.goals.pop() {
                self.events.push((Port::Undo, literal, self.ancestors(parent)));
            }
        }
    }
}

impl Prover {
    /// Traces what has been logged, and starts the log if there is none.
    #[cold]
    pub(super) fn trace(&mut self, resolver: &Resolver) {
        let is_traced = |literal: &Literal| {
            let atom = &self.atoms[literal.atom()];
            matches!(atom.kind, Kind::Call) && resolver.is_traced(atom.owner)
        };
        for (port, literal, ancestors) in
            self.agenda.log.get_or_insert_default().events.drain(..).filter(|event| is_traced(&event.1))
        {
            let depth = ancestors.into_iter().filter(is_traced).count();
            resolver.trace(port, depth, self.atoms[literal.atom()].key, literal.is_positive());
        }
    }
}
