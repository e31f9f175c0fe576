//! Propositional logic over a consistent base: the facts, and a stack of premises.
//!
//! Each answer comes with evidence that names few premises, and so holds for many other bases too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::patch::Patcher;
use super::translation::{Link, Translation};
use crate::default_logic::formula::Formula;
use crate::default_logic::sat::{Answer, Sat};
use crate::default_logic::theory::Theory;
use crate::ground::propositional::{Atom, Literal};
use crate::limits::{Limits, Stop};

/// A clause that is true in every consistent extension.
pub type Lemma = Vec<Literal>;

/// Every consistent base that has the `needed` premises and none of the `spoilers` gives this answer.
pub struct Evidence {
    pub is_entailed: bool,
    pub needed: Vec<Formula>,
    /// Sorted. A proof has none.
    pub spoilers: Vec<Formula>,
}

pub struct Oracle<'a> {
    sat: Sat<'a>,
    patcher: Patcher<'a>,
    base: Vec<Formula>,
    /// Those that are not facts.
    pub premises: Vec<Link>,
    atom_of: FxHashMap<Formula, Atom>,
}

impl<'a> Oracle<'a> {
    /// `None` if the facts are inconsistent.
    pub fn new(
        theory: &'a Theory,
        translation: &Translation,
        limits: &'a Limits,
    ) -> Result<Option<Self>, Stop> {
        let mut sat = Sat::new(&theory.formulas, limits);
        let mut patcher =
            Patcher::new(&theory.formulas, translation.premises.iter().map(|link| link.formula));
        let facts: FxHashSet<Formula> = theory.fact_conjuncts().collect();
        for fact in theory.fact_conjuncts() {
            sat.assert(fact);
            patcher.is_in_base[fact.index()] = true;
        }
        let mut premises = translation.premises.clone();
        premises.retain(|premise| !facts.contains(&premise.formula));
        premises.iter().chain(&translation.questions).for_each(|link| sat.define(link.formula));
        let atoms: Vec<Formula> =
            theory.fact_conjuncts().flat_map(|fact| theory.formulas.atoms(fact)).collect();
        if let Answer::Core(_) = sat.solve(std::iter::empty(), atoms.iter().map(|&atom| !atom))? {
            return Ok(None);
        }
        sat.retract(0);
        let atom_of = premises.iter().map(|premise| (premise.formula, premise.atom)).collect();
        Ok(Some(Self { sat, patcher, base: Vec::new(), premises, atom_of }))
    }

    pub fn calls(&self) -> u64 {
        self.sat.calls
    }

    pub fn base(&self) -> &[Formula] {
        &self.base
    }

    pub fn has(&self, premise: Formula) -> bool {
        self.patcher.is_in_base[premise.index()]
    }

    /// The base has to stay consistent.
    pub fn push(&mut self, premise: Formula) {
        self.base.push(premise);
        self.patcher.is_in_base[premise.index()] = true;
        self.sat.suppose(premise);
    }

    pub fn truncate(&mut self, length: usize) {
        self.base.drain(length..).for_each(|premise| self.patcher.is_in_base[premise.index()] = false);
        self.sat.retract(length);
    }

    /// What unit propagation derives from the latest premise and not from those before it.
    pub fn latest_consequences(&mut self) -> Result<impl Iterator<Item = Formula>, Stop> {
        self.sat.latest_consequences()
    }

    /// Whether the base entails the formula.
    pub fn ask(&mut self, formula: Formula) -> Result<Evidence, Stop> {
        self.sat.define(formula);
        let evidence = match self.sat.try_with(!formula, self.patcher.aim_at(!formula))? {
            Answer::Core(mut needed) => {
                needed.retain(|&premise| premise != !formula);
                Evidence { is_entailed: true, needed, spoilers: Vec::new() }
            }
            Answer::Satisfiable => {
                let needed = self.sat.assumptions_behind(&self.patcher.relied_on);
                Evidence { is_entailed: false, needed, spoilers: self.patcher.spoilers() }
            }
        };
        self.sat.retract(self.base.len());
        Ok(evidence)
    }

    pub fn applies(&self, evidence: &Evidence) -> bool {
        evidence.needed.iter().all(|&it| self.has(it)) && !evidence.spoilers.iter().any(|&it| self.has(it))
    }

    pub fn atom(&self, premise: Formula) -> Atom {
        self.atom_of[&premise]
    }

    /// One of these literals holds wherever the evidence does not apply.
    pub fn exceptions(&self, evidence: &Evidence) -> impl Iterator<Item = Literal> {
        let lacking = evidence.needed.iter().map(|&premise| self.atom(premise).negative());
        lacking.chain(evidence.spoilers.iter().map(|&premise| self.atom(premise).positive()))
    }
}
