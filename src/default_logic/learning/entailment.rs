//! Checks consistency and entailment while the solver searches, and gives it the faults as clauses.
//!
//! The oracle's base follows the premises that are true on the solver's trail. A premise is checked as it joins. A
//! question is checked at first, when it gets a value, when unit propagation proves it, and when a premise spoils its evidence.
//! That only prunes: [`Entailment::confirm`] checks every question once no decision is left.

use rustc_hash::FxHashMap;

use super::oracle::{Evidence, Lemma, Oracle};
use super::patch::Scope;
use super::translation::Link;
use crate::default_logic::formula::Formula;
use crate::engine::cdcl::Encoding;
use crate::graph::Graph;
use crate::ground::propositional::{Atom, Literal};
use crate::learn::{Lit, Solver, Var};
use crate::limits::Stop;

/// Evidence with more spoilers is spoilt too often to be renewed each time.
const MOST_WATCHED: usize = 32;
/// The solver may forget a longer lemma.
const LONGEST_KEPT: usize = 32;

/// For each premise, the places of the questions whose evidence it may spoil.
type Watchers = FxHashMap<Formula, Vec<usize>>;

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
    watchers: Watchers,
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
            self.check(question, solver)?;
        }
        Ok(self.lemmas == lemmas)
    }

    /// As [`Self::propagate`], which has to come first, for every question. If this passes, each question that the base
    /// entails is true.
    pub fn confirm(&mut self, solver: &mut Solver) -> Result<bool, Stop> {
        let lemmas = self.lemmas;
        (0..self.questions.len()).try_for_each(|question| self.check(question, solver))?;
        Ok(self.lemmas == lemmas)
    }

    /// The questions that a confirmed base entails, each with the premises of a proof.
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
                stale => {
                    let scope = stale.as_ref().map_or(Scope::Any, Evidence::next_scope);
                    stale.insert(self.oracle.ask(!formula, scope)?)
                }
            };
            if evidence.is_entailed {
                let lemma: Lemma = self.oracle.exceptions(evidence).chain([atom.negative()]).collect();
                self.state(&lemma, solver);
                return Ok(false);
            }
            self.oracle.push(formula, evidence);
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

    /// Whether the base entails the question at this place.
    pub fn is_entailed(&mut self, place: usize) -> Result<bool, Stop> {
        Ok(self.questions[place].renew(place, Scope::Any, &mut self.oracle, &mut self.watchers)?.is_entailed)
    }

    /// For a question that the base does not entail, the literals of which a proof needs one.
    pub fn ways_to_prove(&mut self, place: usize) -> Result<impl Iterator<Item = Literal>, Stop> {
        let evidence =
            self.questions[place].renew(place, Scope::General, &mut self.oracle, &mut self.watchers)?;
        Ok(self.oracle.exceptions(evidence))
    }

    pub fn state(&mut self, lemma: &[Literal], solver: &mut Solver) {
        let clause: Vec<Lit> = lemma.iter().map(|&literal| self.encoding.lit(literal)).collect();
        if clause.len() <= LONGEST_KEPT {
            solver.add_clause(&clause)
        } else {
            solver.add_redundant_clause(&clause)
        }
        self.lemmas += 1;
    }

    /// States the lemma of a question's evidence, unless the question's value agrees with it. An open question needs
    /// no lemma that denies it.
    fn check(&mut self, place: usize, solver: &mut Solver) -> Result<(), Stop> {
        let question = &mut self.questions[place];
        let atom = question.link.atom;
        let is_claimed = solver.value(self.encoding.lit(atom.positive())) == Some(true);
        let scope = if is_claimed { Scope::General } else { Scope::Any };
        question.renew(place, scope, &mut self.oracle, &mut self.watchers)?;
        let Some(evidence) = question.evidence.as_ref().filter(|it| it.is_general()) else { return Ok(()) };
        if is_claimed != evidence.is_entailed && (evidence.is_entailed || !question.is_stated) {
            let answer = if evidence.is_entailed { atom.positive() } else { atom.negative() };
            let lemma: Lemma = self.oracle.exceptions(evidence).chain([answer]).collect();
            question.is_stated = true;
            self.state(&lemma, solver);
        }
        Ok(())
    }
}

impl Question {
    /// Evidence that applies to the oracle's base, and is general if the scope says so.
    fn renew(
        &mut self,
        place: usize,
        scope: Scope,
        oracle: &mut Oracle,
        watchers: &mut Watchers,
    ) -> Result<&Evidence, Stop> {
        let scope = if scope == Scope::Any {
            self.evidence.as_ref().map_or(scope, Evidence::next_scope)
        } else {
            scope
        };
        let known = self
            .evidence
            .take()
            .filter(|it| (scope != Scope::General || it.is_general()) && oracle.applies(it));
        if let Some(evidence) = known {
            return Ok(self.evidence.insert(evidence));
        }
        let evidence = oracle.ask(self.link.formula, scope)?;
        self.is_stated = false;
        for &premise in evidence.spoilers.iter().filter(|_| evidence.spoilers.len() <= MOST_WATCHED) {
            let watchers = watchers.entry(premise).or_default();
            if !watchers.contains(&place) {
                watchers.push(place);
            }
        }
        Ok(self.evidence.insert(evidence))
    }
}

fn enqueue(place: usize, questions: &mut [Question], queue: &mut Vec<usize>) {
    if !std::mem::replace(&mut questions[place].is_queued, true) {
        queue.push(place);
    }
}
