//! A query's candidates can go on for ever after its last answer, since they ignore what the hypotheses rule
//! out. So when they have long given none, the query is put to the hypotheses with its variables unbound.

use rustc_hash::FxHashSet;

use crate::constraint::{Cause, Reason, unguarded};
use crate::program::PredicateId;
use crate::resolve::hypothesis::Hypotheses;
use crate::resolve::literal::literal_functor;
use crate::resolve::resolver::Resolver;
use crate::term::Cell;

/// The inferences without an answer before the first try. Each try may take half as many as have gone by.
const FIRST_INTERVAL: u64 = 1 << 17;
/// A try has to exclude every answer so far, so none is made after this many.
const MOST_ANSWERS: usize = 1 << 10;

pub struct LookAhead {
    /// None if no try is to be made.
    answers: Option<Vec<Cell>>,
    nmr: bool,
    /// The count of inferences at the latest answer or try, and how many more there are to the next try.
    since: u64,
    interval: u64,
}

pub enum Prospect {
    /// There is no further answer.
    Nothing,
    Candidate(Cell),
    Unknown,
}

impl LookAhead {
    pub fn new(is_needed: bool, nmr: bool, inferences: u64) -> Self {
        Self { answers: is_needed.then(Vec::new), nmr, since: inferences, interval: FIRST_INTERVAL }
    }

    /// The count of inferences at which the next try is due.
    pub fn deadline(&self) -> u64 {
        if self.answers.is_some() { self.since.saturating_add(self.interval) } else { u64::MAX }
    }

    pub fn record_answer(&mut self, binding: Cell, inferences: u64) {
        if let Some(answers) = &mut self.answers {
            answers.push(binding);
        }
        self.answers.take_if(|answers| answers.len() > MOST_ANSWERS);
        self.since = inferences;
    }

    pub fn run(
        &mut self,
        resolver: &mut Resolver,
        query: PredicateId,
        tried: &FxHashSet<Cell>,
    ) -> Result<Prospect, Reason> {
        let variables: Vec<_> = (0..resolver.completion[query].arity as u32).map(Cell::parameter).collect();
        let goal = resolver.pool.compound(literal_functor(query, variables.len(), false), &variables);
        let mut hypotheses = Hypotheses::new(self.nmr);
        hypotheses.aim(resolver, Some(goal));
        self.answers.iter().flatten().for_each(|&answer| hypotheses.exclude(answer));
        let allowance = resolver.allowance;
        resolver.allowance = allowance.min(resolver.inferences + self.interval / 2);
        let proved = hypotheses.prove(resolver);
        (resolver.allowance, self.since) = (allowance, resolver.inferences);
        match proved {
            Ok(false) if hypotheses.doubt.is_none() => return Ok(Prospect::Nothing),
            Ok(true) => {
                let answer = hypotheses.answer(resolver)?;
                let binding = unguarded(resolver.pool, answer).0;
                if !tried.contains(&binding) {
                    return Ok(Prospect::Candidate(binding));
                }
            }
            Err(reason)
                if !matches!(reason.cause, Cause::Effort | Cause::Symbolic | Cause::InfiniteCheck) =>
            {
                return Err(reason);
            }
            _ => {}
        }
        self.interval = self.interval.saturating_mul(4);
        Ok(Prospect::Unknown)
    }
}
