//! Checks that a candidate's true atoms can be built up from the facts: the closure of Figure 1.
//!
//! The solver's unfounded-set check covers the rules of the translation, but it treats the questions as free
//! choices. So a question may be true with no proof, or with one from the defaults that need it. It then lies in an
//! unfounded set, and the lemma says that it needs support from outside that set.

use super::entailment::Entailment;
use super::oracle::Lemma;
use super::translation::{Translation, holds};
use crate::graph::Graph;
use crate::ground::propositional::{Atom, GroundProgram, Head, Literal};
use crate::limits::Stop;

pub struct Groundedness<'a> {
    translation: &'a Translation,
    /// From an atom to the rules that derive it.
    support: Graph,
    /// Each atom's place among the questions.
    question_of: Vec<Option<usize>>,
}

impl<'a> Groundedness<'a> {
    pub fn new(translation: &'a Translation) -> Self {
        let program = &translation.program;
        let heads = (0..).zip(program.rules()).flat_map(|(number, rule)| {
            rule.head.atoms().iter().map(move |head| (head.index() as u32, number))
        });
        let support = Graph::new(program.atom_count(), heads.collect::<Vec<_>>().into_iter());
        let mut question_of = vec![None; program.atom_count()];
        for (place, question) in translation.questions.iter().enumerate() {
            question_of[question.atom.index()] = Some(place);
        }
        Self { translation, support, question_of }
    }

    /// Lemmas that a candidate falsifies; none if its true atoms are an extension. It has no decision left, and has
    /// passed [`Entailment::confirm`].
    pub fn lemmas(
        &self,
        truth: &[bool],
        is_false: impl Fn(Literal) -> bool,
        entailment: &mut Entailment,
    ) -> Result<Vec<Lemma>, Stop> {
        let mut closure = Closure::new(&self.translation.program, truth, entailment);
        if closure.derived == truth {
            return Ok(Vec::new());
        }
        let oracle = &mut entailment.oracle;
        let base = oracle.base().to_vec();
        let kept = base.iter().take_while(|&&premise| closure.derived[oracle.atom(premise).index()]).count();
        oracle.truncate(kept);
        loop {
            for &premise in &base[kept..] {
                if closure.derived[entailment.oracle.atom(premise).index()] && !entailment.oracle.has(premise)
                {
                    entailment.oracle.restore(premise);
                }
            }
            if !self.derive_questions(truth, &mut closure, entailment)? {
                break;
            }
        }
        let (mut lemmas, mut set) = (Vec::new(), Unfounded::new(truth.len()));
        let mut visited = 0;
        for claim in self.translation.program.atoms() {
            // The sets may overlap, so their total size is bounded.
            if truth[claim.index()] && !closure.derived[claim.index()] && visited < truth.len() {
                lemmas.push(self.refute(claim, &mut set, &closure.derived, &is_false, entailment)?);
                visited += set.clear();
            }
        }
        entailment.oracle.truncate(kept);
        base[kept..].iter().for_each(|&premise| entailment.oracle.restore(premise));
        Ok(lemmas)
    }

    /// Derives the true questions that the oracle's base entails. False if none is new.
    fn derive_questions(
        &self,
        truth: &[bool],
        closure: &mut Closure,
        entailment: &mut Entailment,
    ) -> Result<bool, Stop> {
        let mut has_grown = false;
        for (place, question) in self.translation.questions.iter().enumerate() {
            let atom = question.atom.index();
            if truth[atom] && !closure.derived[atom] && entailment.is_entailed(place)? {
                closure.derive(question.atom);
                has_grown = true;
            }
        }
        Ok(has_grown)
    }

    /// Grows an unfounded set from an underived atom. Each way of deriving a member needs another member, or a false
    /// literal, which goes into the lemma.
    fn refute(
        &self,
        claim: Atom,
        set: &mut Unfounded,
        derived: &[bool],
        is_false: &impl Fn(Literal) -> bool,
        entailment: &mut Entailment,
    ) -> Result<Lemma, Stop> {
        let (mut lemma, mut next) = (vec![claim.negative()], 0);
        set.insert(claim);
        while let Some(&member) = set.members.get(next) {
            next += 1;
            let mut need = |literal: Literal, set: &mut Unfounded| {
                if is_false(literal) { lemma.push(literal) } else { set.insert(literal.atom()) }
            };
            if let Some(place) = self.question_of[member.index()] {
                entailment.ways_to_prove(place)?.for_each(|literal| need(literal, set));
                continue;
            }
            for &rule in self.support.successors(member.index() as u32) {
                let body = self.translation.program.rule(rule as usize).body;
                if !body.positive_atoms().any(|atom| set.is_member[atom.index()]) {
                    let underived = || body.positive_atoms().find(|atom| !derived[atom.index()]);
                    let obstacle =
                        body.literals().find(|&it| is_false(it)).or(underived().map(Atom::positive));
                    need(obstacle.expect("a rule that is ready is blocked, or has derived its head"), set);
                }
            }
        }
        Ok(lemma)
    }
}

struct Unfounded {
    members: Vec<Atom>,
    is_member: Vec<bool>,
}

impl Unfounded {
    fn new(atoms: usize) -> Self {
        Self { members: Vec::new(), is_member: vec![false; atoms] }
    }

    fn insert(&mut self, atom: Atom) {
        if !std::mem::replace(&mut self.is_member[atom.index()], true) {
            self.members.push(atom);
        }
    }

    /// Returns its former size.
    fn clear(&mut self) -> usize {
        self.members.drain(..).map(|atom| self.is_member[atom.index()] = false).count()
    }
}

/// Forward chaining with the rules that apply in the candidate and the proofs already known.
struct Closure {
    derived: Vec<bool>,
    /// Each rule's head, and how many atoms it still waits for.
    rules: Vec<(Atom, usize)>,
    /// From an atom to the rules that wait for it.
    waiting: Graph,
}

impl Closure {
    fn new(program: &GroundProgram, truth: &[bool], entailment: &Entailment) -> Self {
        let (mut rules, mut edges) = (Vec::new(), Vec::new());
        let mut add = |head: Atom, body: &mut dyn Iterator<Item = Atom>| {
            let before = edges.len();
            edges.extend(body.map(|atom| (atom.index() as u32, rules.len() as u32)));
            rules.push((head, edges.len() - before));
        };
        for rule in program.rules().filter(|rule| rule.body.literals().all(|it| holds(truth, it))) {
            if let Head::Disjunction(&[head]) = rule.head {
                add(head, &mut rule.body.positive_atoms());
            }
        }
        entailment.proofs().for_each(|(question, mut proof)| add(question, &mut proof));
        let facts: Vec<Atom> = rules.iter().filter(|rule| rule.1 == 0).map(|rule| rule.0).collect();
        let waiting = Graph::new(truth.len(), edges.into_iter());
        let mut closure = Self { derived: vec![false; truth.len()], rules, waiting };
        facts.into_iter().for_each(|fact| closure.derive(fact));
        closure
    }

    fn derive(&mut self, atom: Atom) {
        let mut pending = vec![atom];
        while let Some(atom) = pending.pop() {
            if std::mem::replace(&mut self.derived[atom.index()], true) {
                continue;
            }
            for &rule in self.waiting.successors(atom.index() as u32) {
                let (head, missing) = &mut self.rules[rule as usize];
                *missing -= 1;
                if *missing == 0 {
                    pending.push(*head);
                }
            }
        }
    }
}
