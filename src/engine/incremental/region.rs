//! Bounds a change by what it reaches, and cuts that out as a program of its own.
//!
//! The atoms outside a region do not depend on those inside, so they form a splitting set. With their
//! values taken from an old model, any stable model of the region completes a stable model.

use rustc_hash::FxHashMap;

use super::search::Guide;
use super::store::Store;
use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Weighted};
use crate::ground::statement::{Effect, Statement};

/// A set of atoms that has every atom which depends on one of them.
#[derive(Default)]
pub struct Region {
    pub atoms: Vec<Atom>,
    /// Each atom's position, which is its number in the region's program.
    places: FxHashMap<Atom, Atom>,
    /// The atoms before this position have had their dependents added.
    closed: usize,
    /// How many times those atoms occur in statements.
    size: usize,
}

impl Region {
    /// The region of whole parts, on which no other atom depends.
    pub fn of_parts(atoms: impl Iterator<Item = Atom>) -> Self {
        let atoms: Vec<_> = atoms.collect();
        let places = atoms.iter().enumerate().map(|(place, &atom)| (atom, Atom::new(place))).collect();
        Self { closed: atoms.len(), atoms, places, size: 0 }
    }

    fn insert(&mut self, atom: Atom) {
        self.places.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            Atom::new(self.atoms.len() - 1)
        });
    }

    /// Adds some atoms and all that they reach. False if that passes `most` occurrences.
    pub fn reach(&mut self, from: &[Atom], store: &Store, most: usize) -> bool {
        from.iter().take(most + 1).for_each(|&atom| self.insert(atom));
        while let Some(&atom) = self.atoms.get(self.closed) {
            self.closed += 1;
            self.size += 1 + store.support(atom).len() + store.usage(atom).len();
            if self.size > most {
                return false;
            }
            for statement in store.support(atom).chain(store.usage(atom)) {
                statement.heads.iter().for_each(|&head| self.insert(head));
            }
        }
        true
    }

    /// An atom's number in the region's program.
    pub fn place(&self, atom: Atom) -> Option<Atom> {
        self.places.get(&atom).copied()
    }

    /// For a search that repairs an old model, starting from some atoms.
    pub fn guide(&self, sources: impl Iterator<Item = Atom>, old: impl Fn(Atom) -> bool) -> Guide {
        let sources = sources.filter_map(|atom| self.place(atom)).collect();
        Guide { old: self.atoms.iter().copied().map(old).collect(), sources }
    }

    pub fn statements<'a>(&'a self, store: &'a Store) -> impl Iterator<Item = &'a Statement> {
        store.statements_of(&self.atoms, |atom| self.places.contains_key(&atom))
    }

    /// The atoms outside the region that its statements read, except those that far more other statements
    /// read.
    pub fn border(&self, store: &Store) -> Vec<Atom> {
        let near = |atom: &Atom| !self.places.contains_key(atom) && store.usage(*atom).len() <= 4 * self.size;
        self.statements(store).flat_map(Statement::read).filter(near).collect()
    }

    /// Its statements, with each atom outside replaced by its value in an old model.
    pub fn program(&self, store: &Store, old: impl Fn(Atom) -> bool) -> GroundProgram {
        let mut program = GroundProgram::default();
        self.atoms.iter().for_each(|_| _ = program.new_atom());
        let (mut heads, mut literals, mut weighted) = (Vec::new(), Vec::new(), Vec::<Weighted>::new());
        for statement in self.statements(store) {
            weighted.clear();
            let mut bound = match statement.body() {
                Body::Conjunction(literals) => literals.len() as i64,
                Body::AtLeast(bound, _) => bound,
            };
            for (literal, weight) in statement.body().weighted() {
                match self.inside(literal) {
                    Some(literal) => weighted.push((literal, weight)),
                    None if old(literal.atom()) == literal.is_positive() => bound -= weight,
                    None => {}
                }
            }
            let body = match statement.body() {
                Body::Conjunction(_) if bound > weighted.len() as i64 => continue,
                Body::Conjunction(_) => {
                    literals.clear();
                    literals.extend(weighted.iter().map(|term| term.0));
                    Body::Conjunction(&literals)
                }
                Body::AtLeast(..) => Body::AtLeast(bound, &weighted),
            };
            heads.clear();
            heads.extend(statement.heads.iter().map(|head| self.places[head]));
            match statement.effect {
                Effect::Derive => program.add_rule(Head::Disjunction(&heads), body),
                Effect::Choose => program.add_rule(Head::Choice(&heads), body),
                Effect::Cost { priority, weight } => program.minimize(priority, &[(weighted[0].0, weight)]),
            }
        }
        program
    }

    fn inside(&self, literal: Literal) -> Option<Literal> {
        let atom = self.places.get(&literal.atom())?;
        Some(if literal.is_positive() { atom.positive() } else { atom.negative() })
    }
}
