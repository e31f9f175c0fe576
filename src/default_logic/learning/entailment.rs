//! Checks consistency and entailment while the solver searches, and gives it the faults as clauses.
//!
//! The oracle's base follows the premises that are true on the solver's trail. A premise is checked as it joins. A
//! question is checked at first, when it gets a value, when unit propagation proves it, and when a premise spoils its evidence.
//! That only prunes: [`Entailment::confirm`] checks every question once the assignment is total.

use rustc_hash::FxHashMap;

use super::oracle::{Evidence, Oracle};
use super::translation::Link;
use crate::default_logic::formula::Formula;
use crate::engine::cdcl::Encoding;
use crate::graph::Graph;
use crate::ground::propositional::{Atom, Literal};
use crate::learn::{Lit, Solver, Var};
use crate::limits::Stop;

/// Evidence with more spoilers is spoilt too often to be renewed each time, and its lemma may be forgotten.
const MOST_WATCHED: usize = 32;

struct Question {
    link: Link,
    evidence: Option<Evidence>,
    /// Whether the solver has been given the lemma of this evidence.
    is_stated: bool,
    is_queued: bool,
}

pub struct Entailment<'a> {
    pub oracle: Oracle<'a>,
    encoding: &'a Encoding,
    questions: Vec<Question>,
    question_of: FxHashMap<Formula, usize>,
    /// From a variable of the solver to the places of its premises, and of its questions.
    premises_at: Graph,
    questions_at: Graph,
    /// For each premise, the latest evidence on whether the base refutes it.
    admissions: Vec<Option<Evidence>>,
    /// For each premise, the questions whose evidence it may spoil.
    watchers: FxHashMap<Formula, Vec<usize>>,
    queue: Vec<usize>,
    /// For each literal of the trail that has been read, its level and the length of the base after it.
    read: Vec<(u32, usize)>,
    pub lemmas: u64,
}

impl<'a> Entailment<'a> {
    pub fn new(oracle: Oracle<'a>, asked: &[Link], encoding: &'a Encoding, solver: &Solver) -> Self {
        let by_variable = |links: &[Link]| {
            let variable = |link: &Link| encoding.lit(link.atom.positive()).var().index() as u32;
            Graph::new(solver.var_count(), links.iter().map(variable).zip(0..))
        };
        let question = |&link| Question { link, evidence: None, is_stated: false, is_queued: true };
        Self {
            encoding,
            questions: asked.iter().map(question).collect(),
            question_of: asked.iter().map(|link| link.formula).zip(0..).collect(),
            premises_at: by_variable(&oracle.premises),
            questions_at: by_variable(asked),
            admissions: oracle.premises.iter().map(|_| None).collect(),
            watchers: FxHashMap::default(),
            queue: (0..asked.len()).collect(),
            read: Vec::new(),
            lemmas: 0,
            oracle,
        }
    }

    /// Catches up with a settled solver. False if it was given a lemma, and has to settle again.
    pub fn propagate(&mut self, solver: &mut Solver) -> Result<bool, Stop> {
        let (lowest, lemmas) = (solver.take_lowest_level(), self.lemmas);
        self.read.truncate(self.read.partition_point(|&(level, _)| level <= lowest));
        self.oracle.truncate(self.read.last().map_or(0, |&(_, length)| length));
        while let Some(&lit) = solver.trail().get(self.read.len()) {
            if !self.admit(lit, solver)? {
                return Ok(false);
            }
            self.queue_questions(lit.var());
            self.read.push((solver.level_of(lit.var()), self.oracle.base().len()));
        }
        while let Some(question) = self.queue.pop() {
            self.questions[question].is_queued = false;
            self.check(question, solver, false)?;
        }
        Ok(self.lemmas == lemmas)
    }

    /// Whether the base of a total assignment, which has been propagated, entails exactly its true questions.
    pub fn confirm(&mut self, solver: &mut Solver) -> Result<bool, Stop> {
        let lemmas = self.lemmas;
        (0..self.questions.len()).try_for_each(|question| self.check(question, solver, true))?;
        Ok(self.lemmas == lemmas)
    }

    /// The true questions of a confirmed assignment, each with the premises of a proof.
    pub fn proofs(&self) -> impl Iterator<Item = (Atom, impl Iterator<Item = Atom>)> {
        self.questions.iter().filter_map(|question| {
            let proof = question.evidence.as_ref().filter(|evidence| evidence.is_entailed)?;
            Some((question.link.atom, proof.needed.iter().map(|&premise| self.oracle.atom(premise))))
        })
    }

    /// Adds the premises that a literal makes true to the base. False if it refutes one.
    fn admit(&mut self, lit: Lit, solver: &mut Solver) -> Result<bool, Stop> {
        for place in self.premises_at.successors(lit.var().index() as u32).to_vec() {
            let Link { formula, atom } = self.oracle.premises[place as usize];
            if self.encoding.lit(atom.positive()) != lit {
                continue;
            }
            let evidence = match &mut self.admissions[place as usize] {
                Some(evidence) if self.oracle.applies(evidence) => evidence,
                stale => stale.insert(self.oracle.ask(!formula)?),
            };
            if evidence.is_entailed {
                solver.add_clause(&lemma(atom.negative(), evidence, &self.oracle, self.encoding));
                self.lemmas += 1;
                return Ok(false);
            }
            self.oracle.push(formula);
            self.queue_consequences()?;
            let Some(watchers) = self.watchers.get_mut(&formula) else { continue };
            watchers.retain(|&question| {
                let evidence = self.questions[question].evidence.as_ref();
                evidence.is_some_and(|it| it.spoilers.len() <= MOST_WATCHED && it.spoilers.contains(&formula))
            });
            watchers.iter().for_each(|&question| enqueue(question, &mut self.questions, &mut self.queue));
        }
        Ok(true)
    }

    fn queue_questions(&mut self, variable: Var) {
        for &question in self.questions_at.successors(variable.index() as u32) {
            enqueue(question as usize, &mut self.questions, &mut self.queue);
        }
    }

    fn queue_consequences(&mut self) -> Result<(), Stop> {
        for &question in self.oracle.latest_consequences()?.filter_map(|it| self.question_of.get(&it)) {
            enqueue(question, &mut self.questions, &mut self.queue);
        }
        Ok(())
    }

    /// Renews the question's evidence, and states its lemma unless the question's value agrees with it. An open
    /// question needs no lemma that denies it.
    fn check(&mut self, place: usize, solver: &mut Solver, is_final: bool) -> Result<(), Stop> {
        let Question { link, evidence, is_stated, .. } = &mut self.questions[place];
        let evidence = match evidence {
            Some(evidence) if self.oracle.applies(evidence) => evidence,
            stale => {
                let evidence = stale.insert(self.oracle.ask(link.formula)?);
                *is_stated = false;
                for &premise in evidence.spoilers.iter().filter(|_| evidence.spoilers.len() <= MOST_WATCHED) {
                    let watchers = self.watchers.entry(premise).or_default();
                    if !watchers.contains(&place) {
                        watchers.push(place);
                    }
                }
                evidence
            }
        };
        let is_claimed = solver.value(self.encoding.lit(link.atom.positive())) == Some(true);
        if is_claimed != evidence.is_entailed && (is_final || !*is_stated) {
            let answer = if evidence.is_entailed { link.atom.positive() } else { link.atom.negative() };
            let lemma = lemma(answer, evidence, &self.oracle, self.encoding);
            if evidence.spoilers.len() <= MOST_WATCHED {
                solver.add_clause(&lemma);
            } else {
                solver.add_redundant_clause(&lemma);
            }
            *is_stated = true;
            self.lemmas += 1;
        }
        Ok(())
    }
}

fn enqueue(place: usize, questions: &mut [Question], queue: &mut Vec<usize>) {
    if !std::mem::replace(&mut questions[place].is_queued, true) {
        queue.push(place);
    }
}

fn lemma(answer: Literal, evidence: &Evidence, oracle: &Oracle, encoding: &Encoding) -> Vec<Lit> {
    oracle.exceptions(evidence).chain([answer]).map(|literal| encoding.lit(literal)).collect()
}
