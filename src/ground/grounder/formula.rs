//! Builds the ground program: formulas over its literals, each named by an atom that is made once.
//!
//! During a *survey* only the three-way outcome of a formula is wanted. Nothing is then added to the program,
//! and a placeholder stands for every open formula, so the simplifications here may not rely on two literals
//! being equal or complementary, except to drop a repeated one.

use rustc_hash::FxHashMap;

use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Weighted};
use crate::program::saturation::Formula;

/// What is known about a formula before solving.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    True,
    /// It holds in the models where the literal does.
    Open(Literal),
}

impl Truth {
    /// The truth of a row, given its atom. A row with none is a fact.
    pub(super) fn of_row(atom: Option<Atom>) -> Self {
        atom.map_or(Self::True, |atom| Self::Open(atom.positive()))
    }

    pub fn literal(self) -> Option<Literal> {
        if let Self::Open(literal) = self { Some(literal) } else { None }
    }

    /// Stands for any open formula in a survey.
    pub(super) fn placeholder() -> Self {
        Self::Open(Atom::new(0).positive())
    }
}

#[derive(Default)]
pub struct Formulas {
    pub program: GroundProgram,
    pub surveying: bool,
    /// In a live grounding, the atoms of the rows that nothing derives any more.
    pub vanished: Vec<bool>,
    conjunctions: FxHashMap<Box<[Literal]>, Atom>,
    disjunctions: FxHashMap<Box<[Literal]>, Atom>,
    /// The atoms that name a formula, which ascend.
    named: Vec<Atom>,
    literals: Vec<Literal>,
}

impl Formulas {
    /// What is known of a literal.
    #[inline]
    pub fn known(&self, literal: Literal) -> Truth {
        match self.vanished.get(literal.atom().index()) {
            Some(true) if literal.is_positive() => Truth::False,
            Some(true) => Truth::True,
            _ => Truth::Open(literal),
        }
    }

    pub fn not(&mut self, truth: Truth) -> Truth {
        match truth {
            Truth::False => Truth::True,
            Truth::True => Truth::False,
            Truth::Open(literal) if literal.is_positive() => Truth::Open(!literal),
            Truth::Open(_) if self.surveying => truth,
            // `not not a` gives no support, so it is not `a`.
            Truth::Open(literal) => {
                self.literals.clear();
                self.literals.push(literal);
                Truth::Open(self.define(true).negative())
            }
        }
    }

    pub fn all(&mut self, parts: impl IntoIterator<Item = Truth>) -> Truth {
        self.combine(parts, true)
    }

    pub fn any(&mut self, parts: impl IntoIterator<Item = Truth>) -> Truth {
        self.combine(parts, false)
    }

    fn combine(&mut self, parts: impl IntoIterator<Item = Truth>, conjunctive: bool) -> Truth {
        let neutral = if conjunctive { Truth::True } else { Truth::False };
        self.literals.clear();
        for part in parts.into_iter().filter(|&part| part != neutral) {
            let Truth::Open(literal) = part else { return part };
            match self.known(literal) {
                Truth::Open(_) => self.literals.push(literal),
                known if known == neutral => {}
                known => return known,
            }
        }
        self.literals.sort_unstable();
        self.literals.dedup();
        match self.literals[..] {
            [] => neutral,
            [only] => Truth::Open(only),
            _ if self.surveying => Truth::placeholder(),
            _ => Truth::Open(self.define(conjunctive).positive()),
        }
    }

    /// The atom for the conjunction or the disjunction of `self.literals`.
    fn define(&mut self, conjunctive: bool) -> Atom {
        let known = if conjunctive { &mut self.conjunctions } else { &mut self.disjunctions };
        if let Some(&atom) = known.get(&self.literals[..]) {
            return atom;
        }
        let atom = self.program.new_atom();
        self.named.push(atom);
        known.insert(self.literals[..].into(), atom);
        let length = if conjunctive { self.literals.len() } else { 1 };
        self.literals.chunks(length).for_each(|body| self.program.add_normal(atom, body));
        atom
    }

    /// Whether the weights of the true literals reach the bound. The magnitudes add up to less than 2^60.
    pub fn at_least(&mut self, bound: i64, weighted: &[Weighted]) -> Truth {
        let weights = weighted.iter().map(|&(_, weight)| weight);
        let least: i64 = weights.clone().filter(|&weight| weight < 0).sum();
        let most: i64 = weights.clone().filter(|&weight| weight > 0).sum();
        let lightest = weights.min().unwrap_or(0);
        let parts = weighted.iter().map(|&(literal, _)| Truth::Open(literal));
        if bound <= least {
            Truth::True
        } else if bound > most {
            Truth::False
        } else if self.surveying {
            Truth::placeholder()
        } else if lightest > 0 && bound <= lightest {
            self.any(parts)
        } else if lightest > 0 && bound > most - lightest {
            self.all(parts)
        } else {
            let atom = self.program.atom_for(Body::AtLeast(bound, weighted));
            self.named.push(atom);
            Truth::Open(atom.positive())
        }
    }

    /// A formula with the literals that hinder it read as negated.
    pub fn classical(&mut self, formula: &Formula<Literal>) -> Truth {
        let (mut bound, terms) = match *formula {
            Formula::Literal(literal) => return Truth::Open(literal),
            Formula::AtLeast(bound, ref terms) => (bound, terms),
        };
        let mut weighted = Vec::with_capacity(terms.len());
        for (part, weight) in terms {
            match self.classical(part) {
                Truth::Open(literal) => weighted.push((literal, *weight)),
                Truth::True => bound -= weight,
                Truth::False => {}
            }
        }
        self.at_least(bound, &weighted)
    }

    /// Whether the atom was made here, to name a formula.
    pub fn is_formula(&self, atom: Atom) -> bool {
        self.named.binary_search(&atom).is_ok()
    }

    /// Rules out the models in which all the parts hold.
    pub fn forbid(&mut self, parts: &[Truth]) {
        if !parts.contains(&Truth::False) {
            let body: Vec<_> = parts.iter().filter_map(|part| part.literal()).collect();
            self.program.add_rule(Head::Disjunction(&[]), Body::Conjunction(&body));
        }
    }
}
