//! A query's candidates can go on for ever after its last answer, since they ignore what the hypotheses rule
//! out. So when they have long given none, the query is put to the hypotheses with its variables unbound.

use super::Search;
use crate::constraint::{Cause, Reason, unguarded};
use crate::resolve::hypothesis::Hypotheses;
use crate::resolve::literal::literal_functor;
use crate::term::Cell;

/// The inferences without an answer before the first try. Each try may take half as many as have gone by.
const PATIENCE: u64 = 1 << 17;
/// A try has to exclude every answer so far, so none is made after this many.
const MOST_ANSWERS: usize = 1 << 10;

#[derive(Default)]
pub(super) struct Drought {
    /// None if the candidates need no such help.
    answers: Option<Vec<Cell>>,
    since: u64,
    patience: u64,
}

pub(super) enum Prospect {
    /// There is no further answer.
    Nothing,
    Candidate(Cell),
    Unknown,
}

impl Drought {
    pub fn new(is_possible: bool, inferences: u64) -> Self {
        Self { answers: is_possible.then(Vec::new), since: inferences, patience: PATIENCE }
    }

    /// The count of inferences at which the next try is due.
    pub fn deadline(&self) -> u64 {
        if self.answers.is_some() { self.since.saturating_add(self.patience) } else { u64::MAX }
    }

    pub fn end(&mut self, binding: Cell, inferences: u64) {
        self.answers.iter_mut().for_each(|answers| answers.push(binding));
        self.answers.take_if(|answers| answers.len() > MOST_ANSWERS);
        self.since = inferences;
    }
}

impl Search<'_> {
    pub(super) fn look_ahead(&mut self) -> Result<Prospect, Reason> {
        let variables: Vec<_> =
            (0..self.engine.completion[self.query].arity as u32).map(Cell::parameter).collect();
        let goal = self.engine.pool.compound(literal_functor(self.query, variables.len(), false), &variables);
        let mut hypotheses = Hypotheses::new(self.options.nmr);
        hypotheses.aim(&mut self.engine, Some(goal));
        self.drought.answers.iter().flatten().for_each(|&answer| hypotheses.exclude(answer));
        let allowance = self.engine.allowance;
        self.engine.allowance = allowance.min(self.engine.inferences + self.drought.patience / 2);
        let proved = hypotheses.prove(&mut self.engine);
        self.engine.allowance = allowance;
        self.drought.since = self.engine.inferences;
        match proved {
            Ok(false) if hypotheses.doubt.is_none() => return Ok(Prospect::Nothing),
            Ok(true) => {
                let answer = hypotheses.answer(&mut self.engine)?;
                let binding = unguarded(self.engine.pool, answer).0;
                if !self.tried.contains(&binding) {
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
        self.drought.patience = self.drought.patience.saturating_mul(4);
        Ok(Prospect::Unknown)
    }
}
