//! Positive dependencies between ground atoms, and the shifting of disjunctions that they allow.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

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

/// Two atoms of one disjunctive head depend positively on each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HeadCycle;

/// A longer disjunction is shifted through a count of its atoms, which keeps the size linear.
const MOST_PAIRWISE: usize = 16;

/// The program with `a | b :- body` rewritten as `a :- body, not b` and `b :- body, not a`. That
/// keeps the stable models if there is no head cycle. Atoms keep their numbers; the output table is
/// not carried over.
pub fn shift(program: &GroundProgram) -> Result<Cow<'_, GroundProgram>, HeadCycle> {
    let (shifted, cycles) = relax(program);
    if cycles.is_empty() { Ok(shifted) } else { Err(HeadCycle) }
}

/// As [`shift`], for any program. Also returns the atoms of each component that has a head cycle. The stable
/// models are those of the result that are minimal on these components.
///
/// Disjuncts that share a component may be true together, so they become a choice. Each still needs a rule
/// in which it is the only true head, as in any minimal model, and that becomes a constraint.
pub fn relax(program: &GroundProgram) -> (Cow<'_, GroundProgram>, Vec<Vec<Atom>>) {
    let is_disjunctive = |rule: &Rule| matches!(rule.head, Head::Disjunction([_, _, ..]));
    if !program.rules().any(|rule| is_disjunctive(&rule)) {
        return (Cow::Borrowed(program), Vec::new());
    }
    let components = PositiveComponents::new(program);
    let together = |left: &Atom, right: &Atom| components.of(*left) == components.of(*right);
    let disjuncts = |rule: Rule| {
        let mut atoms = rule.head.atoms().to_vec();
        atoms.sort_unstable_by_key(|&atom| (components.of(atom), atom));
        atoms.dedup();
        atoms
    };
    let mut relaxed = Relaxed { program: program.without_rules(), supported: FxHashMap::default() };
    let mut cycles: FxHashMap<u32, Vec<Atom>> = FxHashMap::default();
    for atoms in program.rules().filter(is_disjunctive).map(disjuncts) {
        for &atom in atoms.chunk_by(together).filter(|group| group.len() > 1).flatten() {
            cycles.entry(components.of(atom)).or_default();
            relaxed.require_support(atom);
        }
    }
    for rule in program.rules() {
        if is_disjunctive(&rule) {
            relaxed.add_disjunction(&disjuncts(rule), rule.body, together);
        } else {
            relaxed.program.add_rule(rule.head, rule.body);
            rule.head.atoms().iter().for_each(|&atom| relaxed.add_support(atom, rule.body));
        }
    }
    for atom in program.atoms() {
        cycles.entry(components.of(atom)).and_modify(|atoms| atoms.push(atom));
    }
    let mut cycles: Vec<_> = cycles.into_values().collect();
    cycles.sort_unstable();
    (Cow::Owned(relaxed.program), cycles)
}

struct Relaxed {
    program: GroundProgram,
    /// For each atom of a head cycle, the atom that says that one of its shifted rules applies.
    supported: FxHashMap<Atom, Atom>,
}

impl Relaxed {
    fn forbid(&mut self, literals: &[Literal]) {
        self.program.add_rule(Head::Disjunction(&[]), Body::Conjunction(literals));
    }

    fn require_support(&mut self, atom: Atom) {
        if !self.supported.contains_key(&atom) {
            let supported = self.program.new_atom();
            self.supported.insert(atom, supported);
            self.forbid(&[atom.positive(), supported.negative()]);
        }
    }

    fn add_support(&mut self, atom: Atom, body: Body) {
        if let Some(&supported) = self.supported.get(&atom) {
            self.program.add_rule(Head::Disjunction(&[supported]), body);
        }
    }

    /// The atoms are distinct, and those that are `together` in a component are adjacent.
    fn add_disjunction(&mut self, atoms: &[Atom], body: Body, together: impl FnMut(&Atom, &Atom) -> bool) {
        let body = match body {
            Body::Conjunction(literals) => literals,
            Body::AtLeast(..) => &[self.program.atom_for(body).positive()],
        };
        let unless = |excepted: &[Atom]| {
            let rivals = atoms.iter().filter(|atom| excepted.binary_search(atom).is_err());
            body.iter().copied().chain(rivals.map(|atom| atom.negative())).collect::<Vec<_>>()
        };
        let counted = (atoms.len() > MOST_PAIRWISE).then(|| {
            let weighted: Vec<_> = atoms.iter().map(|atom| (atom.positive(), 1)).collect();
            [body, &[self.program.atom_for(Body::AtLeast(2, &weighted)).negative()]].concat()
        });
        let mut is_chosen = counted.is_some();
        for group in atoms.chunk_by(together) {
            for &atom in group {
                let alone = counted.clone().unwrap_or_else(|| unless(&[atom]));
                self.add_support(atom, Body::Conjunction(&alone));
                if group.len() == 1 {
                    let head = if counted.is_some() { Head::Choice(group) } else { Head::Disjunction(group) };
                    self.program.add_rule(head, Body::Conjunction(&alone));
                }
            }
            if group.len() > 1 {
                self.program.add_rule(Head::Choice(group), Body::Conjunction(&unless(group)));
                is_chosen = true;
            }
        }
        if is_chosen {
            self.forbid(&unless(&[]));
        }
    }
}
