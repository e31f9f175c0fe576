//! A search that starts from the [`QueryCache`] of earlier queries, and adds to it.

use super::{Options, Search};
use crate::constraint::Reason;
use crate::limits::Limits;
use crate::program::{Body, Program};
use crate::resolve::cache::QueryCache;
use crate::resolve::hypothesis::Support;
use crate::term::Pool;

impl<'p> Search<'p> {
    /// The search must be [closed](Self::close), or the cache loses its contents. It does not prove again what is
    /// cached, so it cannot be traced, nor justify the global constraints one by one.
    pub fn with_cache(
        cache: &'p mut QueryCache,
        program: &'p Program,
        pool: &'p mut Pool,
        query: &'p Body,
        options: Options,
        limits: Limits,
    ) -> Self {
        if !options.uses_cache() {
            return Self::new(program, pool, query, options, limits);
        }
        cache.prepare(program);
        let (resolver, cache) = cache.activate((program, query), pool, limits, options.model);
        Self { cache: Some(cache), ..Self::on(resolver, query, options) }
    }

    /// Ends the search, and moves what later queries can use into the cache.
    pub fn close(mut self) {
        self.commit();
        if let Some(mut cache) = self.cache {
            if let Some(recording) = self.other_recording {
                *cache.recording_indexes() = recording.into_indexes();
            }
            cache.close(self.resolver);
        }
    }

    pub(super) fn commit(&mut self) {
        let stats = self.stats();
        if let Some(cache) = &mut self.cache {
            cache.commit(&mut self.resolver, stats, self.progress.halted.is_some());
        }
    }

    /// Runs `work` with all of nmr_check in the completion, the cached parts included. A justification has to say that
    /// the global constraints hold even if this search proved none of them.
    pub fn with_all_checks<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let Some(all) = self.cache.as_ref().map(|cache| cache.checks.clone()) else { return work(self) };
        let unproved = std::mem::replace(&mut self.resolver.completion.checks, all);
        let result = work(self);
        self.resolver.completion.checks = unproved;
        result
    }

    /// The partial model of the checks that earlier queries have proved.
    pub(super) fn cached_supports(&self) -> &[Support] {
        self.cache.as_ref().filter(|_| self.options.nmr).map_or(&[], |cache| &cache.supports)
    }

    pub(super) fn run_proof(&mut self) -> Result<bool, Reason> {
        let proved = self.hypotheses.prove(&mut self.resolver)?;
        if proved && let Some(cache) = &mut self.cache {
            cache.record_checks(&self.resolver, &self.hypotheses);
            if self.keeps_checks {
                self.hypotheses.keep_proof();
            }
        }
        Ok(proved)
    }
}
