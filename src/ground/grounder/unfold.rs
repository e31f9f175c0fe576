//! Writes a ground rule for a person to read: each auxiliary atom is replaced by the formula it stands for.

use super::text::Names;
use crate::graph::Graph;
use crate::ground::propositional::{Body, GroundProgram, Head, Literal, Rule, Weighted};

/// Auxiliary atoms keep their names below this depth, and a list ends in `...` after this many items.
const DEPTH: usize = 4;
const ITEMS: usize = 6;

pub struct Unfolder<'a> {
    program: &'a GroundProgram,
    names: &'a Names,
    /// For each auxiliary atom, the numbers of its rules.
    definitions: Graph,
}

fn listed(mut items: impl Iterator<Item = String>, separator: &str) -> String {
    let mut shown: Vec<_> = items.by_ref().take(ITEMS).collect();
    shown.extend(items.next().map(|_| "...".to_owned()));
    shown.join(separator)
}

impl<'a> Unfolder<'a> {
    pub fn new(program: &'a GroundProgram, names: &'a Names) -> Self {
        let defined = (0..).zip(program.rules()).flat_map(|(number, rule)| {
            let auxiliary = rule.head.atoms().iter().filter(|&&atom| names.is_auxiliary(atom));
            auxiliary.map(move |atom| (atom.index() as u32, number))
        });
        Self { program, names, definitions: Graph::new(program.atom_count(), defined) }
    }

    pub fn rule(&self, rule: Rule) -> String {
        self.names.rule_with(rule, |literal| self.literal(literal, DEPTH))
    }

    fn literal(&self, literal: Literal, depth: usize) -> String {
        let rules = self.definitions.successors(literal.atom().index() as u32);
        // In aspif, an atom with no name may also be chosen.
        let defines = |&rule: &u32| matches!(self.program.rule(rule as usize).head, Head::Disjunction([_]));
        if rules.is_empty() || depth == 0 || !rules.iter().all(defines) {
            return self.names.literal(literal);
        }
        let bodies = rules.iter().map(|&rule| self.program.rule(rule as usize).body);
        let text = listed(bodies.clone().map(|body| self.body(body, depth - 1)), " | ");
        let is_compound =
            rules.len() > 1 || bodies.clone().any(|body| matches!(body, Body::Conjunction([_, _, ..])));
        let sign = if literal.is_positive() { "" } else { "not " };
        if is_compound { format!("{sign}({text})") } else { format!("{sign}{text}") }
    }

    fn body(&self, body: Body, depth: usize) -> String {
        let element = |&(literal, weight): &Weighted| match weight {
            1 => self.literal(literal, depth),
            _ => format!("{weight} * {}", self.literal(literal, depth)),
        };
        match body {
            Body::Conjunction([]) => "#true".to_owned(),
            Body::Conjunction(literals) => {
                listed(literals.iter().map(|&each| self.literal(each, depth)), ", ")
            }
            Body::AtLeast(bound, weighted) => {
                format!("{bound} {{ {} }}", listed(weighted.iter().map(element), "; "))
            }
        }
    }
}
