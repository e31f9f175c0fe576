//! Cautious answers: those whose negation has no proof, and so hold in every stable model.

use super::{CounterModel, Search};
use crate::constraint::Reason;
use crate::term::Cell;

impl Search<'_> {
    /// Excludes the instances of the candidate that fail in some stable model. True if there may be others, and
    /// those are known to fail in none.
    pub(super) fn exclude_counter_cases(&mut self, candidate: Cell) -> Result<bool, Reason> {
        let earlier = self.hypotheses.doubt.take();
        self.hypotheses.ask_for(false);
        let mut is_refuted = false;
        while !is_refuted && self.run_proof()? {
            let case = self.hypotheses.answer(&mut self.resolver)?;
            if self.progress.counter_model.is_none() {
                let instance = self.adopt(candidate, case, None)?;
                self.progress.counter_model = Some(CounterModel { instance, model: self.model(None)? });
                self.progress.current = None;
            }
            is_refuted = self.is_whole(case);
            self.hypotheses.exclude(case);
        }
        let decided = self.hypotheses.doubt.is_none();
        self.hypotheses.doubt = earlier.or(self.hypotheses.doubt);
        self.hypotheses.ask_for(true);
        Ok(!is_refuted && decided)
    }
}
