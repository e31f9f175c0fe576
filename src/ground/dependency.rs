//! Positive dependencies between ground atoms, and the shifting of disjunctions that they allow.

use std::borrow::Cow;

use super::propositional::{Atom, Body, GroundProgram, Head, Literal, Rule};
use crate::graph::Graph;

/// The strongly connected components of the positive dependency graph.
pub struct PositiveComponents(Vec<u32>);

impl PositiveComponents {
    pub fn new(program: &GroundProgram) -> Self {
        let mut nodes = program.atom_count() as u32;
        let mut edges = Vec::new();
        for Rule { head, body } in program.rules() {
            let from = match head.atoms() {
                [] => continue,
                [atom] => atom.index() as u32,
                // A node for the rule saves an edge from every head atom to every body atom.
                atoms => {
                    edges.extend(atoms.iter().map(|atom| (atom.index() as u32, nodes)));
                    nodes += 1;
                    nodes - 1
                }
            };
            edges.extend(body.positive_atoms().map(|atom| (from, atom.index() as u32)));
        }
        Self(Graph::new(nodes as usize, edges.iter().copied()).components().of)
    }

    fn of(&self, atom: Atom) -> u32 {
        self.0[atom.index()]
    }

    /// Whether a literal in the body of one of `head`'s rules closes a positive cycle.
    pub fn is_recursive(&self, head: Atom, literal: Literal) -> bool {
        literal.is_positive() && self.of(head) == self.of(literal.atom())
    }
}

/// Two atoms of one disjunctive head that depend positively on each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HeadCycle(pub Atom, pub Atom);

/// The program with `a | b :- body` rewritten as `a :- body, not b` and `b :- body, not a`. That
/// keeps the stable models if there is no head cycle. Atoms keep their numbers; the output table is
/// not carried over.
pub fn shift(program: &GroundProgram) -> Result<Cow<'_, GroundProgram>, HeadCycle> {
    let is_disjunctive = |rule: &Rule| matches!(rule.head, Head::Disjunction([_, _, ..]));
    if !program.rules().any(|rule| is_disjunctive(&rule)) {
        return Ok(Cow::Borrowed(program));
    }
    let components = PositiveComponents::new(program);
    let mut shifted = program.without_rules();
    for rule in program.rules() {
        if !is_disjunctive(&rule) {
            shifted.add_rule(rule.head, rule.body);
            continue;
        }
        let mut atoms = rule.head.atoms().to_vec();
        atoms.sort_unstable_by_key(|&atom| (components.of(atom), atom));
        atoms.dedup();
        if let Some(pair) = atoms.windows(2).find(|pair| components.of(pair[0]) == components.of(pair[1])) {
            return Err(HeadCycle(pair[0], pair[1]));
        }
        let body = match rule.body {
            Body::Conjunction(literals) => literals,
            Body::AtLeast(..) => &[shifted.atom_for(rule.body).positive()],
        };
        for &atom in &atoms {
            let rivals = atoms.iter().filter(|&&other| other != atom).map(|other| other.negative());
            shifted.add_normal(atom, &body.iter().copied().chain(rivals).collect::<Vec<_>>());
        }
    }
    Ok(Cow::Owned(shifted))
}
