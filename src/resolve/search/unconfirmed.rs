//! What can still be said when only nmr_check stays undecided.

use super::{Options, Search};
use crate::constraint::{Cause, Reason};
use crate::limits::Stop;
use crate::resolve::answer::Answer;
use crate::resolve::hypothesis::Hypotheses;
use crate::syntax::Sources;

/// The inferences that the search without nmr_check may take. The query's own limits may have run out by then.
const INFERENCES: u64 = 1 << 21;

/// An instance of the query that has a proof, but may hold in no stable model.
#[derive(Clone, Debug)]
pub struct Unconfirmed {
    pub answer: Answer,
    /// The check that could not be settled.
    pub check: Reason,
}

impl Search<'_> {
    /// Looks for a proof without nmr_check, once a search with no answer has ended for this reason.
    pub(super) fn find_unconfirmed(&mut self, reason: Reason) -> Option<Unconfirmed> {
        let check = match reason.cause {
            Cause::InfiniteCheck => reason,
            Cause::Limit(Stop::Time(_)) | Cause::Symbolic => self.hypotheses.symbolic_check(&self.engine)?,
            _ => return None,
        };
        let options =
            Options { nmr: false, model: false, cautious: false, all_models: false, ..self.options };
        let kept = (
            std::mem::replace(&mut self.options, options),
            std::mem::replace(&mut self.hypotheses, Hypotheses::new(false)),
            std::mem::take(&mut self.engine.limits),
            std::mem::replace(&mut self.engine.allowance, self.engine.inferences + INFERENCES),
        );
        (self.machine, self.candidate, self.consistent) = (None, None, None);
        self.tried.clear();
        self.begin();
        let found = self.find_binding();
        (self.options, self.hypotheses, self.engine.limits, self.engine.allowance) = kept;
        (self.machine, self.candidate, self.current) = (None, None, None);
        self.halted = Some(reason);
        Some(Unconfirmed { answer: found.ok()??, check })
    }

    /// Set once the search has ended as unknown with no answer.
    pub fn unconfirmed(&self) -> Option<&Unconfirmed> {
        self.unconfirmed.as_ref()
    }

    /// Why the search ended as unknown, in words, with its place.
    pub fn describe(&self, reason: Reason, sources: &Sources) -> String {
        let text = reason.describe(sources);
        let Some(Unconfirmed { answer, check }) = &self.unconfirmed else { return text };
        let lines: Vec<_> = answer.lines().collect();
        let binding = if lines.is_empty() { String::new() } else { format!(" with {}", lines.join(", ")) };
        let rule = if *check == reason { String::new() } else { format!(": {}", check.describe(sources)) };
        format!("{text}; the query has a proof{binding}, which is unconfirmed{rule}")
    }
}
