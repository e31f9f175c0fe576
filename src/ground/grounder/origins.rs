//! Which rule of the source each ground rule comes from, recorded once for each run of consecutive ones.

use crate::syntax::Span;

/// The number of each run's first ground rule, ascending.
#[derive(Default)]
pub struct Origins(Vec<(usize, Option<Span>)>);

impl Origins {
    /// The ground rules from this number on come from the span, or from no one rule.
    pub(super) fn begin(&mut self, first: usize, span: Option<Span>) {
        self.0.pop_if(|run| run.0 == first);
        if self.0.last().is_none_or(|run| run.1 != span) {
            self.0.push((first, span));
        }
    }

    /// Adds those of a later step.
    pub(super) fn append(&mut self, later: Self) {
        later.0.into_iter().for_each(|(first, span)| self.begin(first, span));
    }

    /// `None` for a rule that keeps `p` from `-p`, or that requires the query.
    pub fn of(&self, rule: usize) -> Option<Span> {
        self.0[..self.0.partition_point(|run| run.0 <= rule)].last()?.1
    }
}
