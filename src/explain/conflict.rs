//! A minimal set of rules that leave a query with no stable model.
//!
//! Deleting a rule can start a new conflict, so a rule is *relaxed* instead: it becomes a choice, and a
//! headless one goes. That only adds models. What is found is therefore strongly inconsistent (Brewka,
//! Thimm and Ulbricht, 2019): it conflicts whichever of the other rules are kept.

use std::collections::BTreeSet;

use super::{Place, Question, quoted};
use crate::constraint::Cause;
use crate::program::{Atom, Body, Head, PredicateId, Program, Rule};
use crate::resolve::{Options, Search, Step};
use crate::syntax::Span;
use crate::term::{Pool, Printer};

/// How many relaxed programs are tried, and how many inferences each may take beyond what the whole did.
const TRIALS: usize = 1000;
const INFERENCES: u64 = 1 << 18;
/// More facts than this are taken as given.
const FACTS: usize = 10_000;

#[derive(Clone, Debug)]
pub struct Conflict {
    pub rules: Vec<(Place, String)>,
    /// Without any one of them there is known to be a stable model.
    pub is_minimal: bool,
}

/// A statement of the program, by where it starts.
type Offset = u32;

struct Trials<'a> {
    question: &'a Question<'a>,
    pool: &'a mut Pool,
    query: &'a Body,
    relaxed: BTreeSet<Offset>,
    inferences: u64,
    left: usize,
    is_minimal: bool,
}

fn forces(program: &Program, rule: &Rule) -> bool {
    matches!(rule.head, Head::Atom(_) | Head::Disjunction(_) | Head::None)
        && !rule.head.atoms().iter().any(|atom| is_given(program, atom.predicate))
}

/// The library cannot be blamed, and procedural code cannot run on a choice.
fn is_given(program: &Program, predicate: PredicateId) -> bool {
    program[predicate].signature.prelude
        || program.is_procedural(predicate)
        || program.procedures.reached.contains(&predicate)
}

/// The program with the statements at these offsets relaxed.
fn relax(whole: &Program, relaxed: &BTreeSet<Offset>, like: &Body) -> Program {
    let mut program = whole.clone();
    for rule in std::mem::take(&mut program.rules) {
        if forces(whole, &rule) && relaxed.contains(&rule.body.span.start) {
            let choices = rule
                .head
                .atoms()
                .iter()
                .map(|atom| Rule { head: Head::Choice(atom.clone()), ..rule.clone() });
            program.rules.extend(choices);
        } else {
            program.rules.push(rule);
        }
    }
    for (predicate, source) in (0..).map(PredicateId::from_raw).zip(&whole.predicates) {
        (program[predicate].facts, program[predicate].fact_offsets) = Default::default();
        for (row, &start) in source.fact_offsets.iter().enumerate() {
            if relaxed.contains(&start) && !is_given(whole, predicate) {
                let body = Body {
                    goals: Vec::new(),
                    variables: Vec::new(),
                    span: Span { start, end: start },
                    ..*like
                };
                let head = Head::Choice(Atom { predicate, arguments: source.fact(row).into() });
                program.rules.push(Rule { head, body, facts_before: 0 });
            } else {
                program[predicate].facts.extend(source.fact(row));
                program[predicate].fact_offsets.push(start);
            }
        }
    }
    program
}

impl Trials<'_> {
    /// Whether the query still fails when these statements are relaxed too. None if that is not known.
    fn still_fails(&mut self, more: &[Offset]) -> Option<bool> {
        self.left = self.left.checked_sub(1)?;
        let relaxed = self.relaxed.iter().chain(more).copied().collect();
        let program = relax(self.question.program, &relaxed, self.query);
        let options = Options { model: false, nmr: self.question.options.nmr, ..Options::default() };
        let mut search = Search::new(&program, self.pool, self.query, options, self.question.limits.clone());
        search.allow(self.inferences);
        let step = search.next_answer();
        if more.is_empty() {
            self.inferences = INFERENCES + 8 * search.stats().inferences;
        }
        match step {
            Step::Answer(_) => Some(false),
            Step::Exhausted => Some(true),
            Step::Unknown(reason) => {
                self.left *= usize::from(!matches!(reason.cause, Cause::Limit(_)));
                None
            }
        }
    }

    /// Relaxes all that it can of the statements, by halves. One that is needed stays needed, however
    /// many are relaxed after it.
    fn shrink(&mut self, statements: &[Offset]) {
        let mut pending = vec![statements];
        while let Some(part) = pending.pop().filter(|part| !part.is_empty()) {
            match self.still_fails(part) {
                Some(true) => self.relaxed.extend(part),
                _ if part.len() > 1 => pending.extend(<[_; 2]>::from(part.split_at(part.len() / 2))),
                verdict => self.is_minimal &= verdict.is_some(),
            }
        }
    }
}

impl Conflict {
    /// The query must fail. Facts are taken as given unless `with_facts`.
    pub(super) fn of(question: &Question, pool: &mut Pool, query: &Body, with_facts: bool) -> Self {
        let Question { program, sources, .. } = *question;
        let mut rules: Vec<_> =
            program.rules.iter().filter(|rule| forces(program, rule)).map(|rule| rule.body.span).collect();
        rules.sort_unstable();
        rules.dedup();
        let facts = program
            .predicates
            .iter()
            .flat_map(|source| (0..).zip(&source.fact_offsets).map(move |fact| (source, fact)));
        let with_facts = with_facts && facts.clone().nth(FACTS).is_none();
        let facts: Vec<_> = facts.take_while(|_| with_facts).collect();
        let mut trials = Trials {
            question,
            pool,
            query,
            relaxed: BTreeSet::new(),
            inferences: u64::MAX,
            left: TRIALS,
            is_minimal: true,
        };
        trials.still_fails(&[]);
        trials.shrink(&rules.iter().map(|rule| rule.start).collect::<Vec<_>>());
        trials.shrink(&Vec::from_iter(facts.iter().map(|(_, (_, start))| **start).collect::<BTreeSet<_>>()));
        let mut kept: Vec<_> = rules.into_iter().map(|rule| (rule, quoted(sources, rule))).collect();
        for (source, (row, &start)) in
            facts.into_iter().filter(|(_, (_, start))| !trials.relaxed.contains(start))
        {
            let mut text = String::new();
            source.signature.write(
                &mut Printer::new(trials.pool, query.dialect),
                &mut text,
                source.fact(row),
            );
            kept.push((Span { start, end: start }, text + "."));
        }
        kept.retain(|(span, _)| !trials.relaxed.contains(&span.start));
        kept.sort();
        let rules = kept.into_iter().filter_map(|(span, text)| Some((Place::of(span, sources)?, text)));
        Self { rules: rules.collect(), is_minimal: trials.is_minimal }
    }
}
