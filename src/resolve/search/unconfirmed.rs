//! What can still be said when only nmr_check stays undecided.

use std::time::Duration;

use super::{Candidates, Options, Search};
use crate::constraint::{Cause, Reason};
use crate::limits::{Limits, Stop};
use crate::resolve::answer::Answer;
use crate::resolve::hypothesis::Hypotheses;
use crate::syntax::Sources;

/// The inferences that the search without nmr_check may take.
const INFERENCES: u64 = 1 << 21;
/// The time that it may take once the query's own has run out.
const OVERTIME: Duration = Duration::from_millis(200);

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
        let (check, limits) = match reason.cause {
            Cause::Limit(Stop::Time(_)) => (
                self.hypotheses.symbolic_check(&self.resolver)?,
                Limits::embedded(Some(OVERTIME), None, None),
            ),
            Cause::Limit(_) | Cause::Unanswered | Cause::Effort | Cause::Exception | Cause::Halted(_) => {
                return None;
            }
            _ if self.resolver.completion.checks.is_empty() => return None,
            Cause::Symbolic => (
                self.hypotheses.symbolic_check(&self.resolver).unwrap_or(reason),
                self.resolver.limits.clone(),
            ),
            _ => (reason, self.resolver.limits.clone()),
        };
        let options =
            Options { nmr: false, model: false, cautious: false, all_models: false, ..self.options };
        let (resolver, candidates) = (&mut self.resolver, &mut self.candidates);
        // An error may have left a table half filled, so none is used again.
        let kept = (
            std::mem::replace(&mut self.options, options),
            std::mem::replace(&mut self.hypotheses, Hypotheses::new(false)),
            std::mem::replace(candidates, Candidates::new(resolver, self.query, &self.arguments, options)),
            std::mem::replace(&mut resolver.limits, limits),
            std::mem::replace(&mut resolver.allowance, resolver.inferences + INFERENCES),
            std::mem::take(&mut resolver.tables),
            resolver.tracer.take(),
            std::mem::take(&mut resolver.output),
        );
        (self.progress.candidate, self.progress.consistent) = (None, None);
        let found = self.find_binding();
        let resolver = &mut self.resolver;
        (
            self.options,
            self.hypotheses,
            self.candidates,
            resolver.limits,
            resolver.allowance,
            resolver.tables,
            resolver.tracer,
            resolver.output,
        ) = kept;
        (self.progress.candidate, self.progress.current, self.progress.halted) = (None, None, Some(reason));
        Some(Unconfirmed { answer: found.ok()??, check })
    }

    /// Set once the search has ended as unknown with no answer.
    pub fn unconfirmed(&self) -> Option<&Unconfirmed> {
        self.progress.unconfirmed.as_ref()
    }

    /// Why the search ended as unknown, in words, with its place.
    pub fn describe(&self, reason: Reason, sources: &Sources) -> String {
        let text = reason.placed(self.resolver.explain(reason.cause), sources);
        let Some(Unconfirmed { answer, check }) = &self.progress.unconfirmed else { return text };
        let lines: Vec<_> = answer.lines().collect();
        let binding = if lines.is_empty() { String::new() } else { format!(" with {}", lines.join(", ")) };
        let rule = if *check == reason { String::new() } else { format!(": {}", check.describe(sources)) };
        format!("{text}; the query has a proof{binding}, which is unconfirmed{rule}")
    }
}
