//! A proof of nmr_check that serves later goals, so that a table with a denial for each row is not checked for each case.
//!
//! A later proof justifies again only the checks that rest on a literal which it contradicts. The justifications of the others
//! agree with it, so together they are a proof of the whole. That holds only of ground proofs with no minimality check.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::agenda::Goal;
use super::atoms::{AtomId, Kind, Literal};
use super::{Hypotheses, Prover};

/// What may rest on a literal: another, or the check at a position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Dependent {
    Atom(AtomId),
    Check(usize),
}

pub struct KeptProof {
    /// Each justified atom, with its value.
    atoms: FxHashMap<AtomId, (bool, SmallVec<[Dependent; 1]>)>,
    /// What the present proof has undermined, and the checks among that in order. Backtracking leaves both as they are.
    undermined: FxHashSet<Dependent>,
    due: Vec<usize>,
}

impl KeptProof {
    /// The position of a check that the present proof has to justify.
    pub fn due(&self, number: usize) -> Option<usize> {
        self.due.get(number).copied()
    }

    /// Takes note of a literal of the present proof.
    pub fn note(&mut self, literal: Literal) {
        if self.atoms.get(&literal.atom()).is_some_and(|kept| kept.0 != literal.is_positive()) {
            self.undermine(vec![Dependent::Atom(literal.atom())]);
        }
    }

    fn undermine(&mut self, mut pending: Vec<Dependent>) {
        while let Some(next) = pending.pop() {
            match next {
                _ if !self.undermined.insert(next) => {}
                Dependent::Atom(atom) => pending.extend(&self.atoms[&atom].1),
                Dependent::Check(position) => self.due.push(position),
            }
        }
    }

    pub fn begin_proof(&mut self) {
        // Clearing a set takes time in proportion to the largest that it has been.
        (self.undermined, self.due) = Default::default();
    }
}

impl Prover {
    fn has_only_ground_proofs(&self) -> bool {
        self.atoms.symbolic == 0
            && self.checks.first_lifted.is_none()
            && self.budget.lifted.is_empty()
            && !self.head_cycles.has_checks()
            && !self.is_optimised
    }

    /// Makes every check due if the kept proof can no longer be trusted. True if that adds any.
    pub(super) fn distrust_kept_proof(&mut self) -> bool {
        let is_trusted = self.has_only_ground_proofs();
        let Some(kept) = self.kept.as_mut().filter(|_| !is_trusted) else { return false };
        let before = kept.due.len();
        kept.undermine((0..self.checks.goals.len()).rev().map(Dependent::Check).collect());
        kept.due.len() > before
    }

    /// An atom is taken to rest on all the justified atoms of its bodies, which may be more than it needs.
    fn kept_proof(&self) -> KeptProof {
        let justified = || self.agenda.justified().map(|(literal, _)| literal);
        let mut atoms: FxHashMap<_, _> =
            justified().map(|literal| (literal.atom(), (literal.is_positive(), SmallVec::new()))).collect();
        let mut rests =
            |dependent, premise: AtomId| _ = atoms.get_mut(&premise).map(|kept| kept.1.push(dependent));
        for atom in justified().map(Literal::atom) {
            let premises = self.atoms.bodies(atom).flat_map(|body| self.atoms.literals(body));
            premises.for_each(|premise| rests(Dependent::Atom(atom), premise.atom()));
            if let Kind::Threshold(threshold) = &self.atoms[atom].kind {
                threshold.terms.iter().for_each(|term| rests(Dependent::Atom(atom), term.0.atom()));
            }
        }
        for (check, &goal) in (0..).map(Dependent::Check).zip(&self.checks.goals) {
            match goal {
                Goal::Refute(body) => self.atoms.literals(body).iter().for_each(|it| rests(check, it.atom())),
                Goal::Settle(atom) => rests(check, atom),
                _ => unreachable!("a check is a body to refute or an atom to settle"),
            }
        }
        KeptProof { atoms, undermined: FxHashSet::default(), due: Vec::new() }
    }
}

impl Hypotheses {
    /// Keeps the proof just found, if none has been and it can serve. Later partial models then lack most of nmr_check.
    pub fn keep_proof(&mut self) {
        let prover = &mut self.prover;
        if prover.kept.is_none() && !prover.checks.goals.is_empty() && prover.has_only_ground_proofs() {
            prover.kept = Some(prover.kept_proof());
        }
    }

    /// The size of the kept proof, if it can serve another query.
    pub fn kept_size(&self) -> Option<usize> {
        let kept = self
            .prover
            .kept
            .as_ref()
            .filter(|_| self.doubt.is_none() && self.prover.has_only_ground_proofs());
        kept.map(|kept| kept.atoms.len() + self.prover.checks.goals.len())
    }
}
