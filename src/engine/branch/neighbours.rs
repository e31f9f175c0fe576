//! The neighbours of an atom in a 2-program (section 5): the atoms that share a rule with it.

use smallvec::SmallVec;

use super::residual::Residual;
use crate::ground::propositional::{Atom, Literal};

/// Sorted, and each atom once: simplifying can make two rules equal.
pub type Atoms = SmallVec<[Atom; 8]>;

pub fn sorted(atoms: impl Iterator<Item = Atom>) -> Atoms {
    let mut atoms: Atoms = atoms.collect();
    if atoms.len() > 1 {
        atoms.sort_unstable();
        atoms.dedup();
    }
    atoms
}

pub fn common(first: &Atoms, second: &Atoms) -> Option<Atom> {
    first.iter().copied().find(|atom| second.binary_search(atom).is_ok())
}

/// The atoms that the rules of `atom` use with this sign.
pub fn inward(residual: &Residual, atom: Atom, positive: bool) -> impl Iterator<Item = Atom> {
    let literals = residual.defining(atom).filter_map(|rule| residual.body(rule).next());
    literals.filter(move |literal| literal.is_positive() == positive).map(Literal::atom)
}

/// The heads of the rules that use the literal.
pub fn outward(residual: &Residual, literal: Literal) -> impl Iterator<Item = Atom> {
    residual.using(literal).map(|(_, head)| head)
}

/// The atoms that share a purely negative rule with `atom`.
pub fn rivals(residual: &Residual, atom: Atom) -> Atoms {
    sorted(inward(residual, atom, false).chain(outward(residual, atom.negative())))
}

/// `not atom` and what follows from it in one step. In a purely negative program this is `N(atom)`.
pub fn falsified(residual: &Residual, atom: Atom) -> impl Iterator<Item = Literal> {
    let bodies = residual.defining(atom).flat_map(|rule| residual.body(rule)).map(|literal| !literal);
    bodies.chain(outward(residual, atom.negative()).map(Atom::positive)).chain([atom.negative()])
}
