//! Hands the latest answer over to be justified.

use super::Search;
use crate::constraint::{Reason, unguarded};
use crate::resolve::justification::{self, Justification, Request, Statement};
use crate::resolve::model;
use crate::resolve::resolver::RecordingState;
use crate::term::{Cell, Printer};

impl Search<'_> {
    /// Why the latest answer holds. With `long`, also why each global constraint does.
    pub fn justify(&mut self, long: bool) -> Result<Justification, Reason> {
        let Some(binding) = self.progress.current.as_ref().map(|current| current.binding) else {
            return Ok(Justification { steps: Vec::new(), roots: Vec::new() });
        };
        self.instantiate();
        let (names, world) = (self.printer(binding).names, self.hypotheses.world(&mut self.resolver)?);
        let request = Request { query: self.query, binding, names, world, nmr: self.options.nmr, long };
        let indexes = self.cache.as_mut().map(|cache| cache.recording_indexes());
        let new = || RecordingState::with_indexes(indexes.map(std::mem::take).unwrap_or_default()).into();
        let (other_recording, inferences) =
            (self.other_recording.get_or_insert_with(new), (self.resolver.inferences, self.resolver.charged));
        self.resolver.exchange(other_recording);
        let outcome = self.resolver.silently(|resolver| justification::justify(resolver, request));
        self.resolver.exchange(other_recording);
        self.resolver.rewind(inferences);
        outcome
    }

    pub fn printer(&self, binding: Cell) -> Printer<'_> {
        self.naming.printer(self.resolver.pool, binding)
    }

    /// A printer for the terms of this search that knows no variable.
    pub fn blank_printer(&self) -> Printer<'_> {
        self.naming.blank_printer(self.resolver.pool)
    }

    /// The values of the latest answer's variables, and a printer that has the names of their parts.
    pub fn values(&self) -> Option<(&[Cell], Printer<'_>)> {
        let (pool, binding) = (&*self.resolver.pool, self.progress.current.as_ref()?.binding);
        Some((pool.parts(unguarded(pool, binding).0).1, self.printer(binding)))
    }

    /// The first literals of the latest answer's partial model.
    pub fn model_statements(&self, limit: usize) -> Vec<Statement> {
        let Some(current) = self.progress.current.as_ref().filter(|_| self.options.model) else {
            return Vec::new();
        };
        let names: Vec<_> = self.printer(current.binding).names.into_iter().collect();
        self.literals()
            .into_iter()
            .take(limit)
            .map(|literal| model::statement(literal, names.clone()))
            .collect()
    }
}
