//! Propositional logic over a consistent base: the facts, and a stack of premises.
//!
//! An answer comes with evidence that names few premises, and so holds for many other bases too. Where a countermodel
//! of that kind would be large, one that differs little from a model of the present base may do.

use rustc_hash::FxHashSet;

use super::patch::{Patcher, SMALL_PATCH, Scope};
use super::translation::{Link, Translation};
use crate::default_logic::formula::Formula;
use crate::default_logic::sat::{Answer, Sat};
use crate::default_logic::theory::Theory;
use crate::ground::propositional::{Atom, Literal};
use crate::limits::{Limits, Stop};

/// A clause that is true in every consistent extension.
pub type Lemma = Vec<Literal>;

/// Every consistent base that has the `needed` premises and none of the `spoilers` gives this answer.
#[derive(Default)]
pub struct Evidence {
    pub is_entailed: bool,
    pub needed: Vec<Formula>,
    /// Sorted. A proof has none.
    pub spoilers: Vec<Formula>,
    /// The literals that turn the oracle's model into a countermodel.
    patch: Vec<Formula>,
    /// If set, the evidence names no `needed` premises, and holds only while the oracle's model has these literals.
    in_model: Option<Vec<Formula>>,
}

impl Evidence {
    /// Whether it names its premises, so that it makes a lemma.
    pub fn is_general(&self) -> bool {
        self.in_model.is_none()
    }

    /// The scope in which to ask again. A patch that was large once is likely to be so again.
    pub fn next_scope(&self) -> Scope {
        if self.is_general() && self.patch.len() <= SMALL_PATCH { Scope::Any } else { Scope::Present }
    }
}

pub struct Oracle<'a> {
    sat: Sat<'a>,
    patcher: Patcher<'a>,
    base: Vec<Formula>,
    /// Those that are not facts.
    pub premises: Vec<Link>,
    /// Indexed by formula.
    atom_of: Vec<Option<Atom>>,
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
        patcher.write(atoms.iter().copied().filter(|&atom| sat.is_true(atom)));
        sat.retract(0);
        let mut atom_of = vec![None; 2 * theory.formulas.node_count()];
        premises.iter().for_each(|premise| atom_of[premise.formula.index()] = Some(premise.atom));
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

    /// Adds a premise, given evidence that the base does not refute it.
    pub fn push(&mut self, premise: Formula, evidence: &Evidence) {
        self.patcher.write(evidence.patch.iter().copied());
        self.restore(premise);
    }

    /// Adds a premise that has been truncated since the last [`Self::push`], so that the model still satisfies it.
    pub fn restore(&mut self, premise: Formula) {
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
    pub fn ask(&mut self, formula: Formula, scope: Scope) -> Result<Evidence, Stop> {
        let mut evidence = Evidence::default();
        match self.sat.try_with(!formula, self.patcher.aim_at(!formula, scope))? {
            Answer::Core(mut needed) => {
                needed.retain(|&premise| premise != !formula);
                (evidence.is_entailed, evidence.needed) = (true, needed);
            }
            Answer::Satisfiable => {
                if self.patcher.is_general() {
                    evidence.needed = self.sat.assumptions_behind(&self.patcher.relied_on);
                } else {
                    evidence.in_model = Some(self.patcher.relied_on.clone());
                }
                evidence.spoilers = self.patcher.spoilers();
                evidence.patch = self.patcher.literals().collect();
            }
        }
        self.sat.retract(self.base.len());
        Ok(evidence)
    }

    pub fn applies(&self, evidence: &Evidence) -> bool {
        evidence.in_model.iter().flatten().all(|&it| self.patcher.is_in_model(it))
            && evidence.needed.iter().all(|&it| self.has(it))
            && !evidence.spoilers.iter().any(|&it| self.has(it))
    }

    pub fn atom(&self, premise: Formula) -> Atom {
        self.atom_of[premise.index()].expect("only a premise joins the base")
    }

    /// One of these literals holds wherever general evidence does not apply.
    pub fn exceptions(&self, evidence: &Evidence) -> impl Iterator<Item = Literal> {
        let lacking = evidence.needed.iter().map(|&premise| self.atom(premise).negative());
        lacking.chain(evidence.spoilers.iter().map(|&premise| self.atom(premise).positive()))
    }
}
