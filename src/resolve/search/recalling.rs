//! A search that starts from what earlier queries have left.

use super::{Options, Search};
use crate::constraint::Reason;
use crate::limits::Limits;
use crate::program::{Body, Program};
use crate::resolve::hypothesis::Support;
use crate::resolve::recall::Recall;
use crate::term::Pool;

impl<'p> Search<'p> {
    /// It adds to what is recalled when it is [closed](Self::close). It cannot justify an answer, since it
    /// does not prove again what is known.
    pub fn recalling(
        recall: &'p mut Recall,
        program: &'p Program,
        pool: &'p mut Pool,
        query: &'p Body,
        options: Options,
        limits: Limits,
    ) -> Self {
        if options.cautious || !recall.serves(program, query) {
            return Self::new(program, pool, query, options, limits);
        }
        let (engine, loan) = recall.lend((program, query), pool, limits, options.model);
        let mut search = Self { loan: Some(loan), ..Self::on(engine, query, options) };
        search.begin();
        search
    }

    pub fn close(self) {
        let stats = self.stats();
        if let Some(loan) = self.loan {
            loan.close(self.engine, stats, self.halted.is_some());
        }
    }

    /// The partial model of the checks that were proved before this query.
    pub(super) fn spared(&self) -> &[Support] {
        self.loan.as_ref().filter(|_| self.options.nmr).map_or(&[], |loan| &loan.supports)
    }

    pub(super) fn run_proof(&mut self) -> Result<bool, Reason> {
        let proved = self.hypotheses.prove(&mut self.engine)?;
        self.loan.iter_mut().filter(|_| proved).for_each(|loan| loan.certify(&self.engine, &self.hypotheses));
        Ok(proved)
    }
}
