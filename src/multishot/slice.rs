//! The part of a program that some predicates depend on.

use crate::graph::Graph;
use crate::program::{PredicateId, Program, Rule};

/// The program with only the facts, rules and externals that these predicates need. Ids stay the same.
pub fn slice(program: &Program, roots: impl Iterator<Item = PredicateId>) -> Program {
    let mut calls = Vec::new();
    let in_subprograms = program.control.subprograms.iter().flat_map(|subprogram| &subprogram.rules);
    for rule in program.rules.iter().chain(&program.control.declarations).chain(in_subprograms) {
        for (head, _) in rule.head.introduced() {
            rule.body
                .goals
                .iter()
                .for_each(|goal| goal.atoms(&mut |atom, _| calls.push((head.raw(), atom.predicate.raw()))));
        }
    }
    let graph = Graph::new(program.predicates.len(), calls.iter().copied());
    let (mut is_needed, mut pending) =
        (vec![false; program.predicates.len()], Vec::from_iter(roots.map(|id| id.raw())));
    while let Some(predicate) = pending.pop() {
        if !std::mem::replace(&mut is_needed[predicate as usize], true) {
            pending.extend(graph.successors(predicate));
        }
    }
    let mut slice = program.clone();
    for (predicate, _) in slice.predicates.iter_mut().zip(&is_needed).filter(|each| !each.1) {
        (predicate.facts, predicate.fact_offsets) = Default::default();
    }
    let derives = |rule: &Rule| rule.head.introduced().any(|(head, _)| is_needed[head.index()]);
    slice.rules.retain(derives);
    slice.control.declarations.retain(derives);
    slice.control.subprograms.iter_mut().for_each(|subprogram| subprogram.rules.retain(derives));
    slice
}
