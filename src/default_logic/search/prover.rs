//! The three provers of section 3.3. Each holds a stack of formulas, its base.
//!
//! On a consistent base they agree with propositional logic. On any other, each still proves all that a
//! consistent part of the base does. The full and local provers here call the clause-learning core; their
//! tableau forms are in [`super::tableau`].

use crate::default_logic::formula::{Formula, Formulas, is_contradictory};
use crate::default_logic::sat::{Answer, Sat};
use crate::limits::{Limits, Stop};

pub trait Prover {
    fn push(&mut self, formula: Formula);

    /// Takes back the latest formula pushed, which is this one.
    fn pop(&mut self, formula: Formula);

    fn proves(&mut self, formula: Formula) -> Result<bool, Stop>;

    fn refutes(&mut self, formula: Formula) -> Result<bool, Stop> {
        self.proves(!formula)
    }
}

/// Takes only conjunctions of literals.
pub struct Lookup<'a> {
    formulas: &'a Formulas,
    /// How many formulas of the base hold each literal.
    counts: Vec<u32>,
}

impl<'a> Lookup<'a> {
    pub fn new(formulas: &'a Formulas) -> Self {
        let mut counts = vec![0; 2 * formulas.node_count()];
        counts[Formula::TRUE.index()] = 1;
        Self { formulas, counts }
    }

    fn has(&self, literal: Formula) -> bool {
        self.counts[literal.index()] > 0
    }
}

impl Prover for Lookup<'_> {
    fn push(&mut self, formula: Formula) {
        self.formulas.conjuncts(formula).iter().for_each(|literal| self.counts[literal.index()] += 1);
    }

    fn pop(&mut self, formula: Formula) {
        self.formulas.conjuncts(formula).iter().for_each(|literal| self.counts[literal.index()] -= 1);
    }

    fn proves(&mut self, formula: Formula) -> Result<bool, Stop> {
        if self.formulas.is_literal(formula) {
            return Ok(self.has(formula));
        }
        Ok(self.formulas.conjuncts(formula).iter().all(|&literal| self.has(literal)))
    }

    fn refutes(&mut self, formula: Formula) -> Result<bool, Stop> {
        if self.formulas.is_literal(formula) {
            return Ok(self.has(!formula));
        }
        let literals = self.formulas.conjuncts(formula);
        Ok(literals.iter().any(|&literal| self.has(!literal)) || is_contradictory(&literals))
    }
}

/// Consults the whole base.
pub struct Full<'a> {
    formulas: &'a Formulas,
    sat: Sat<'a>,
    base: Vec<Formula>,
    /// The atoms of the base, formula by formula.
    atoms: Vec<Formula>,
}

impl<'a> Full<'a> {
    pub fn new(formulas: &'a Formulas, limits: &'a Limits) -> Self {
        Self { formulas, sat: Sat::new(formulas, limits), base: Vec::new(), atoms: Vec::new() }
    }
}

impl Prover for Full<'_> {
    fn push(&mut self, formula: Formula) {
        self.sat.define(formula);
        self.base.push(formula);
        self.atoms.extend(self.formulas.atoms(formula));
    }

    fn pop(&mut self, formula: Formula) {
        self.base.pop();
        self.atoms.truncate(self.atoms.len() - self.formulas.atoms(formula).len());
    }

    fn proves(&mut self, formula: Formula) -> Result<bool, Stop> {
        self.push(!formula);
        let answer = self.sat.solve(self.base.iter().copied(), self.atoms.iter().copied());
        self.pop(!formula);
        Ok(matches!(answer?, Answer::Core(_)))
    }
}

/// Consults only the pertinent fragment: the formulas that shared atoms connect to the question
/// (Definition 3.1).
pub struct Local<'a> {
    formulas: &'a Formulas,
    sat: Sat<'a>,
    /// For each atom's node, the formulas of the base that hold it.
    occurrences: Vec<Vec<Formula>>,
    /// Marks the atoms of the fragment that is being gathered, by node.
    has_atom: Vec<bool>,
    /// Marks the formulas of that fragment.
    has_formula: Vec<bool>,
}

impl<'a> Local<'a> {
    pub fn new(formulas: &'a Formulas, limits: &'a Limits) -> Self {
        let nodes = formulas.node_count();
        Self {
            formulas,
            sat: Sat::new(formulas, limits),
            occurrences: vec![Vec::new(); nodes],
            has_atom: vec![false; nodes],
            has_formula: vec![false; 2 * nodes],
        }
    }

    /// The formula and its fragment, and their atoms.
    fn pertinent(&mut self, formula: Formula) -> (Vec<Formula>, Vec<Formula>) {
        let is_new = |mark: &mut bool| !std::mem::replace(mark, true);
        let (mut fragment, mut atoms, mut next) = (vec![formula], Vec::new(), 0);
        while let Some(&member) = fragment.get(next) {
            next += 1;
            for atom in self.formulas.atoms(member) {
                if is_new(&mut self.has_atom[atom.node()]) {
                    atoms.push(atom);
                    let holders = self.occurrences[atom.node()].iter();
                    fragment.extend(holders.filter(|holder| is_new(&mut self.has_formula[holder.index()])));
                }
            }
        }
        atoms.iter().for_each(|atom| self.has_atom[atom.node()] = false);
        fragment.iter().for_each(|member| self.has_formula[member.index()] = false);
        (fragment, atoms)
    }
}

impl Prover for Local<'_> {
    fn push(&mut self, formula: Formula) {
        self.sat.define(formula);
        self.formulas.atoms(formula).iter().for_each(|atom| self.occurrences[atom.node()].push(formula));
    }

    fn pop(&mut self, formula: Formula) {
        self.formulas.atoms(formula).iter().for_each(|atom| _ = self.occurrences[atom.node()].pop());
    }

    fn proves(&mut self, formula: Formula) -> Result<bool, Stop> {
        self.sat.define(formula);
        let (fragment, atoms) = self.pertinent(!formula);
        Ok(matches!(self.sat.solve(fragment.into_iter(), atoms.into_iter())?, Answer::Core(_)))
    }
}
