//! Hands the components that have a head cycle to the solver's minimality check.

use rustc_hash::FxHashMap;

use super::completion::Encoding;
use crate::ground::propositional::{Atom, GroundProgram, Head, Literal, Rule};
use crate::learn::{Component, Member, Operand, Solver};

/// `program` is the one with the disjunctions, and `cycles` has the atoms of each such component.
pub fn require_minimal(
    solver: &mut Solver,
    encoding: &Encoding,
    program: &GroundProgram,
    cycles: &[Vec<Atom>],
) {
    if cycles.is_empty() {
        return;
    }
    let mut components = vec![Component::default(); cycles.len()];
    let mut places: FxHashMap<Atom, (usize, Member)> = FxHashMap::default();
    for (number, atoms) in cycles.iter().enumerate() {
        for &atom in atoms {
            places.insert(atom, (number, components[number].add_atom(encoding.lit(atom.positive()))));
        }
    }
    for Rule { head, body } in program.rules() {
        let mut homes: Vec<_> = head.atoms().iter().filter_map(|atom| places.get(atom)).copied().collect();
        homes.sort_unstable();
        for members in homes.chunk_by(|left, right| left.0 == right.0) {
            let (number, component) = (members[0].0, &mut components[members[0].0]);
            let operand = |literal: Literal| match places.get(&literal.atom()) {
                Some(&(home, member)) if home == number && literal.is_positive() => Operand::Member(member),
                _ => Operand::Fixed(encoding.lit(literal)),
            };
            let terms: Vec<_> = body.weighted().map(|(literal, weight)| (operand(literal), weight)).collect();
            let bound = body.bound();
            match head {
                Head::Choice(_) => members
                    .iter()
                    .for_each(|head| component.add_rule(&[Operand::Member(head.1)], bound, &terms)),
                Head::Disjunction(atoms) => {
                    let heads: Vec<_> = atoms.iter().map(|atom| operand(atom.positive())).collect();
                    component.add_rule(&heads, bound, &terms);
                }
            }
        }
    }
    components.into_iter().for_each(|component| solver.require_minimal(component));
}
