//! A search on a program with askable inputs.

use super::{Options, Search};
use crate::constraint::{Cause, Reason};
use crate::limits::Limits;
use crate::program::askable::Given;
use crate::program::{Body, Program};
use crate::resolve::inquiry::{self, Assessment, Settled};
use crate::term::Pool;

impl Search<'_> {
    /// What every way of answering agrees on. `None` if no input bears on the query, which can then be searched as it is.
    pub fn assess(&mut self, givens: &[Given]) -> Result<Option<Assessment>, Reason> {
        if self.resolver.completion.program.askables.is_empty() {
            return Ok(None);
        }
        let assessment = self.with_all_checks(|search| {
            let completion = &search.resolver.completion;
            let checks = if search.options.nmr { completion.checks.clone() } else { Vec::new() };
            match () {
                () if !search.is_open() && checks.iter().all(|&check| !completion[check].class.open) => {
                    Ok(None)
                }
                () if let Some(costs) = completion.costs.filter(|&costs| completion[costs].class.open) => {
                    Err(Reason::at(Cause::AskableCosts, completion[costs].span))
                }
                () => {
                    let query = (search.query, search.body);
                    inquiry::assess(&mut search.resolver, query, &checks, givens, search.options.cautious)
                        .map(Some)
                }
            }
        });
        assessment.inspect_err(|&reason| self.progress.halted = Some(reason))
    }

    /// Assesses a query, and makes the program and the query to search in its place.
    pub fn settle(
        (program, query): (&Program, &Body),
        givens: &[Given],
        pool: &mut Pool,
        (options, limits): (Options, &Limits),
    ) -> Result<Option<(Assessment, Settled)>, Reason> {
        if program.askables.is_empty() {
            return Ok(None);
        }
        let assessment = Search::new(program, pool, query, options, limits.clone()).assess(givens)?;
        Ok(assessment.map(|assessment| {
            let settled = assessment.settle(program, query, givens, pool);
            (assessment, settled)
        }))
    }

    /// Has the search end as unknown once its answers have run out.
    pub fn leave_open(&mut self, doubt: Option<Reason>) {
        self.candidates.doubt = self.candidates.doubt.or(doubt);
    }
}
