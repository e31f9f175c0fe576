//! Checks a stable model of the translation against propositional logic.
//!
//! Each fault that it finds comes back as a *lemma*: a clause that is false in this candidate and true in
//! every consistent extension. A proof gives "these premises entail the question". A countermodel gives
//! "the question needs one of the premises that this model falsifies".

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Scope, Scopes};
use super::translation::{Link, Translation};
use crate::default_logic::formula::Formula;
use crate::default_logic::sat::{Answer, Sat};
use crate::default_logic::theory::Theory;
use crate::ground::propositional::{Atom, Literal};
use crate::limits::{Limits, Stop};

pub type Lemma = Vec<Literal>;

pub enum Evidence {
    /// Premises that entail the formula.
    Proof(Vec<Atom>),
    /// The premises that are false in a model of the base and of the formula's negation.
    Countermodel(Vec<Atom>),
}

pub struct Oracle<'a> {
    pub scopes: &'a Scopes<'a>,
    sat: Sat<'a>,
    atom_of: FxHashMap<Formula, Atom>,
    /// For each question, the premises of its latest proof.
    pub proofs: FxHashMap<Atom, Vec<Atom>>,
    /// For each scope, the values of its premises and questions when it last passed.
    passed: Vec<Option<Vec<bool>>>,
}

impl<'a> Oracle<'a> {
    pub fn new(
        theory: &'a Theory,
        translation: &Translation,
        facts: &FxHashSet<Formula>,
        scopes: &'a Scopes,
        limits: &'a Limits,
    ) -> Self {
        let mut sat = Sat::new(&theory.formulas, limits);
        theory.fact_conjuncts().for_each(|fact| sat.assert(fact));
        let premises = translation.premises.iter().filter(|premise| !facts.contains(&premise.formula));
        premises.clone().chain(&translation.questions).for_each(|link| sat.define(link.formula));
        let atom_of = premises.map(|premise| (premise.formula, premise.atom)).collect();
        Self { scopes, sat, atom_of, proofs: FxHashMap::default(), passed: vec![None; scopes.all.len()] }
    }

    pub fn calls(&self) -> u64 {
        self.sat.calls
    }

    /// There are no lemmas if the candidate's base is consistent and entails exactly its true questions.
    pub fn lemmas(&mut self, truth: &[bool]) -> Result<Vec<Lemma>, Stop> {
        let (scopes, mut lemmas) = (self.scopes, Vec::new());
        for (index, scope) in scopes.all.iter().enumerate() {
            let links = scopes.premises(scope).chain(scope.questions.iter().copied());
            let values = links.map(|link| truth[link.atom.index()]);
            if self.passed[index].as_ref().is_some_and(|old| values.clone().eq(old.iter().copied())) {
                continue;
            }
            let (before, mut base) = (lemmas.len(), self.base(scope, truth));
            self.check_consistency(scope, &mut base, &mut lemmas)?;
            if lemmas.len() == before {
                self.check_denials(scope, &base, truth, &mut lemmas)?;
                self.check_claims(scope, &base, truth, &mut lemmas)?;
            }
            self.passed[index] = (lemmas.len() == before).then(|| values.collect());
        }
        Ok(lemmas)
    }

    /// The scope's premises whose atoms are true.
    pub fn base(&self, scope: &Scope, truth: &[bool]) -> Vec<Formula> {
        self.scopes.premises(scope).filter(|link| truth[link.atom.index()]).map(|link| link.formula).collect()
    }

    /// Drops a premise of each contradiction and goes on, since one candidate may have many.
    fn check_consistency(
        &mut self,
        scope: &Scope,
        base: &mut Vec<Formula>,
        lemmas: &mut Vec<Lemma>,
    ) -> Result<(), Stop> {
        while let Answer::Core(core) = self.sat.solve(base.iter().copied(), self.scopes.atoms(scope))? {
            lemmas.push(core.iter().map(|premise| self.atom_of[premise].negative()).collect());
            let Some(last) = core.last() else { break };
            base.retain(|premise| premise != last);
        }
        Ok(())
    }

    /// Checks the questions that the candidate makes false. One countermodel often confirms many.
    fn check_denials(
        &mut self,
        scope: &Scope,
        base: &[Formula],
        truth: &[bool],
        lemmas: &mut Vec<Lemma>,
    ) -> Result<(), Stop> {
        let is_denied = |question: &&Link| !truth[question.atom.index()] && self.sat.holds(question.formula);
        let mut open: Vec<Link> = scope.questions.iter().filter(is_denied).copied().collect();
        while let Some(question) = open.pop() {
            let wishes = open.iter().map(|other| !other.formula);
            match self.prove(scope, base, question.formula, wishes)? {
                Some(proof) => {
                    lemmas.push(
                        proof.into_iter().map(Atom::negative).chain([question.atom.positive()]).collect(),
                    );
                }
                None => open.retain(|other| self.sat.holds(other.formula)),
            }
        }
        Ok(())
    }

    /// Checks the questions that the candidate makes true.
    fn check_claims(
        &mut self,
        scope: &Scope,
        base: &[Formula],
        truth: &[bool],
        lemmas: &mut Vec<Lemma>,
    ) -> Result<(), Stop> {
        for question in scope.questions.iter().filter(|question| truth[question.atom.index()]) {
            match self.evidence(scope, base, question.formula)? {
                Evidence::Proof(proof) => drop(self.proofs.insert(question.atom, proof)),
                Evidence::Countermodel(needed) => {
                    lemmas.push(
                        needed.into_iter().map(Atom::positive).chain([question.atom.negative()]).collect(),
                    );
                }
            }
        }
        Ok(())
    }

    /// A countermodel satisfies as many premises as it can, which keeps its lemma short.
    pub fn evidence(&mut self, scope: &Scope, base: &[Formula], formula: Formula) -> Result<Evidence, Stop> {
        let premises = self.scopes.premises(scope);
        Ok(match self.prove(scope, base, formula, premises.clone().map(|premise| premise.formula))? {
            Some(proof) => Evidence::Proof(proof),
            None => Evidence::Countermodel(
                premises.filter(|premise| !self.sat.holds(premise.formula)).map(|link| link.atom).collect(),
            ),
        })
    }

    /// Premises of the base that entail the formula. If there are none, the solver holds a countermodel.
    fn prove(
        &mut self,
        scope: &Scope,
        base: &[Formula],
        formula: Formula,
        wishes: impl Iterator<Item = Formula> + Clone,
    ) -> Result<Option<Vec<Atom>>, Stop> {
        let assumptions = base.iter().copied().chain([!formula]);
        let Answer::Core(core) = self.sat.solve(assumptions, wishes.chain(self.scopes.atoms(scope)))? else {
            return Ok(None);
        };
        Ok(Some(core.iter().filter(|&&part| part != !formula).map(|premise| self.atom_of[premise]).collect()))
    }
}
