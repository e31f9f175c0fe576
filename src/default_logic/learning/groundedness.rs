//! Checks that a candidate's base can be built up from the facts: the closure of Figure 1.
//!
//! The solver's unfounded-set check covers the rules of the translation, but it treats the questions as free
//! choices. So a default could still prove its own prerequisite. Such atoms form an unfounded set, and the
//! lemma says that they need support from outside it.

use super::entailment::Entailment;
use super::oracle::{Lemma, Oracle};
use super::translation::{Translation, holds};
use crate::graph::Graph;
use crate::ground::propositional::{Atom, GroundProgram, Head, Literal};
use crate::limits::Stop;

/// The candidate must have passed [`Entailment::confirm`], so that each true question has a proof in it.
pub fn lemmas(
    translation: &Translation,
    truth: &[bool],
    entailment: &mut Entailment,
) -> Result<Vec<Lemma>, Stop> {
    let mut closure = Closure::new(&translation.program, truth, entailment);
    if closure.derived == truth {
        return Ok(Vec::new());
    }
    let oracle = &mut entailment.oracle;
    let base = oracle.base().to_vec();
    let kept = base.iter().take_while(|&&premise| closure.derived[oracle.atom(premise).index()]).count();
    oracle.truncate(kept);
    let needs = close(translation, truth, &mut closure, oracle)?;
    oracle.truncate(kept);
    base[kept..].iter().for_each(|&premise| oracle.push(premise));
    Ok(unfounded(&translation.program, truth, &closure.derived, needs))
}

/// Derives the true questions that the derived premises entail. Returns each of the others with the literals of which
/// it needs one. The oracle's base has to be derived already.
fn close(
    translation: &Translation,
    truth: &[bool],
    closure: &mut Closure,
    oracle: &mut Oracle,
) -> Result<Vec<(Atom, Literal)>, Stop> {
    loop {
        let (mut needs, mut is_stuck, mut has_grown) = (Vec::new(), true, true);
        for question in translation.questions.iter().filter(|question| truth[question.atom.index()]) {
            if closure.derived[question.atom.index()] {
                continue;
            }
            if std::mem::take(&mut has_grown) {
                for place in 0..oracle.premises.len() {
                    let premise = oracle.premises[place];
                    if closure.derived[premise.atom.index()] && !oracle.has(premise.formula) {
                        oracle.push(premise.formula);
                    }
                }
            }
            let evidence = oracle.ask(question.formula)?;
            if evidence.is_entailed {
                closure.derive(question.atom);
                (is_stuck, has_grown) = (false, true);
            } else {
                needs.extend(oracle.exceptions(&evidence).map(|literal| (question.atom, literal)));
            }
        }
        if is_stuck {
            return Ok(needs);
        }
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

/// An underived atom needs, for one of its ways of being derived, a literal that is false or underived.
/// Those that need only each other, or what is false, are unfounded.
fn unfounded(
    program: &GroundProgram,
    truth: &[bool],
    derived: &[bool],
    mut needs: Vec<(Atom, Literal)>,
) -> Vec<Lemma> {
    let is_underived = |atom: Atom| truth[atom.index()] && !derived[atom.index()];
    if !program.atoms().any(is_underived) {
        return Vec::new();
    }
    for rule in program.rules() {
        if let Head::Disjunction(&[head]) = rule.head
            && is_underived(head)
        {
            let underived = rule.body.positive_atoms().find(|&atom| is_underived(atom)).map(Atom::positive);
            let obstacle = rule.body.literals().find(|&literal| !holds(truth, literal)).or(underived);
            needs.extend(obstacle.map(|literal| (head, literal)));
        }
    }
    let inner = needs.iter().filter(|need| holds(truth, need.1));
    let edges = inner.map(|(atom, need)| (atom.index() as u32, need.atom().index() as u32));
    let components = Graph::new(truth.len(), edges).components();
    let start = |members: &[u32]| {
        Some(Atom::new(members[0] as usize)).filter(|&it| is_underived(it)).map(|it| vec![it.negative()])
    };
    let mut lemmas: Vec<Option<Lemma>> = components.iter().map(start).collect();
    for (atom, need) in needs {
        let component = components.of[atom.index()];
        if !holds(truth, need) {
            lemmas[component as usize].iter_mut().for_each(|lemma| lemma.push(need));
        } else if components.of[need.atom().index()] != component {
            lemmas[component as usize] = None;
        }
    }
    lemmas.into_iter().flatten().collect()
}
