//! Adds to the problem, at any decision level and without leaving it.

use smallvec::SmallVec;

use super::Solver;
use crate::learn::arena::Usage;
use crate::learn::inprocessing::Keep;
use crate::learn::linear::LinearId;
use crate::learn::literal::{Lit, Var};
use crate::learn::minimality::MinimalityCheck;
use crate::learn::sources::Support;

/// The glue at which a clause from another solver starts.
const IMPORTED_GLUE: u8 = 3;

impl Solver {
    /// From now on the atom may be true only if it is founded through one of these supports. No
    /// clauses are added: the completion is the caller's. An atom is defined at most once.
    pub fn define(&mut self, atom: Var, supports: &[Support]) {
        self.intake.known_model.forget();
        self.freeze(&[atom.positive()]);
        supports.iter().flat_map(Support::lits).for_each(|lit| self.freeze(&[lit]));
        self.propagators.unfounded.define(atom, supports, &self.assignment);
    }

    /// The index of the support that founds a defined atom. When the solver is settled every
    /// defined atom that is not false has one.
    pub fn source(&self, atom: Var) -> Option<usize> {
        self.propagators.unfounded.source(atom)
    }

    pub(in crate::learn) fn minimality_checks(&mut self) -> &mut Vec<MinimalityCheck> {
        &mut self.minimality_checks
    }

    pub(in crate::learn) fn add_inequality(&mut self, terms: Vec<(Lit, u64)>, surplus: i128) -> LinearId {
        self.intake.known_model.forget();
        terms.iter().for_each(|&(lit, _)| self.freeze(&[lit]));
        self.propagators.linears.add(terms, surplus, &self.assignment)
    }

    pub(in crate::learn) fn relax_inequality(&mut self, id: LinearId, amount: i128) {
        self.intake.known_model.forget();
        self.propagators.linears.relax(id, amount);
    }

    /// Repeated literals, tautologies and the empty clause are all allowed.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.intake.known_model.note_given(lits);
        self.restore(lits);
        self.add_derived(lits, Usage::default());
    }

    /// Adds a clause that follows from the others, and so may be deleted again.
    pub fn add_redundant_clause(&mut self, lits: &[Lit]) {
        self.intake.known_model.note_given(lits);
        if !self.has_eliminated(lits) {
            self.add_derived(lits, Usage { glue: IMPORTED_GLUE, uses: 1, ..Usage::default() });
        }
    }

    pub(super) fn add_derived(&mut self, lits: &[Lit], usage: Usage) {
        self.intake.add(lits, usage, &mut self.propagators.clauses, &mut self.assignment);
    }

    /// Lets the solver eliminate the variables that are not frozen. One that a caller uses again comes back, but
    /// until then it has no value and cannot be decided.
    pub fn allow_elimination(&mut self, keep: Keep) {
        self.inprocessing.keep = Some(keep);
    }

    /// Brings back the eliminated variables, and eliminates no more. True if there were any.
    pub fn end_elimination(&mut self) -> bool {
        self.inprocessing.keep = None;
        let has_any = self.inprocessing.eliminated.count() > 0;
        if has_any {
            self.backtrack(0);
            self.restore(&Vec::from_iter((0..self.var_count()).map(|index| Var::new(index).positive())));
        }
        has_any
    }

    /// Keeps the variables of these literals from being eliminated.
    pub fn freeze(&mut self, lits: &[Lit]) {
        self.restore(lits);
        lits.iter().for_each(|lit| self.inprocessing.eliminated.freeze(lit.var()));
    }

    pub fn has_eliminated(&self, lits: &[Lit]) -> bool {
        self.inprocessing.eliminated.has_any(lits)
    }

    fn restore(&mut self, lits: &[Lit]) {
        if self.has_eliminated(lits) {
            let (vars, clauses) =
                self.inprocessing.eliminated.restore(lits.iter().map(|lit| lit.var()).collect());
            vars.iter().for_each(|&var| self.heuristic.reinstate(var));
            clauses.iter().for_each(|clause| self.add_derived(clause, Usage::default()));
        }
    }

    /// A literal equivalent to the conjunction. Equal conjunctions share one.
    pub fn conjunction(&mut self, lits: &[Lit]) -> Lit {
        // Literals fixed since an earlier call stay in the key, so that the answer stays the same.
        let mut lits: Vec<Lit> = lits.iter().copied().filter(|&lit| lit != Lit::TRUE).collect();
        if !Lit::normalize(&mut lits) || lits.first() == Some(&Lit::FALSE) {
            return Lit::FALSE;
        }
        if lits.len() <= 1 {
            return lits.pop().unwrap_or(Lit::TRUE);
        }
        if let Some(&known) = self.conjunctions.get(lits.as_slice()) {
            return known;
        }
        let body = self.new_var().positive();
        self.equate_conjunction(body, &lits);
        self.conjunctions.insert(lits.into(), body);
        body
    }

    /// Makes `body` equivalent to the conjunction.
    pub fn equate_conjunction(&mut self, body: Lit, lits: &[Lit]) {
        for &lit in lits {
            self.add_clause(&[!body, lit]);
        }
        self.add_clause(&lits.iter().map(|&lit| !lit).chain([body]).collect::<SmallVec<[Lit; 8]>>());
    }
}
