//! What is kept from one query to the next: the completion, complete tables, the indexes of facts, and the proved
//! parts of nmr_check. An edit to the program invalidates only what belongs to the predicates that depend on it.
//!
//! A query is bracketed by [`QueryCache::begin`] and [`QueryCache::end`]. In between, the program and the pool may
//! gain rules and terms that are rolled back afterwards. The contents of the cache move into the search's resolver at
//! [`QueryCache::activate`], and come back at [`ActiveCache::close`].

mod checks;
mod tables;

use rustc_hash::FxHashSet;

pub use tables::TableCache;

use super::Stats;
use super::code::IndexCache;
use super::hypothesis::{Hypotheses, Support};
use super::proof::Proofs;
use super::resolver::Resolver;
use crate::limits::Limits;
use crate::program::completion::Revision;
use crate::program::{Body, Edit, Mark, PredicateId, Program};
use crate::term::{Pool, PoolMark};
use checks::ProvedChecks;

/// No more tables are cached once they take so many cells.
const MOST_CELLS: usize = 1 << 24;

#[derive(Default)]
pub struct QueryCache {
    revision: Option<Revision>,
    tables: TableCache,
    proofs: Proofs,
    /// Whether the tables and the proved checks have the proofs that a partial model needs.
    has_proofs: bool,
    indexes: IndexCache,
    /// Those of the code that justifies answers.
    recording_indexes: IndexCache,
    proved: ProvedChecks,
    /// The predicates that have been edited since the last query.
    edited: FxHashSet<PredicateId>,
    /// The rules from this position on were added for the current query, as those of the prelude are.
    first_temporary_rule: usize,
    /// Whether the revision has those rules.
    has_temporary_rules: bool,
    /// How far the pool may be rolled back after the current query, and its size before that was read.
    pinned: Option<PoolMark>,
    pool_size: usize,
    /// The cells, in the pool and in proofs, that nothing refers to any more.
    pub garbage: usize,
    /// The work of the last search.
    pub latest: Stats,
}

/// A [`QueryCache`] while a search has its contents.
pub(super) struct ActiveCache<'p> {
    cache: &'p mut QueryCache,
    /// All of nmr_check. The resolver sees only the checks that it has to prove.
    pub checks: Vec<PredicateId>,
    /// The partial model of the other checks.
    pub supports: Vec<Support>,
    /// The sizes of the pool and of the proofs when the cache last gained from them.
    pool: usize,
    proofs: usize,
    /// How many components of nmr_check had a proof at the start.
    components: usize,
    /// Whether this search has recorded its proved checks, and whether those refer to its terms and proofs.
    has_recorded: bool,
    has_supports: bool,
}

impl QueryCache {
    pub fn note(&mut self, edit: &Edit) {
        if let Some(revision) = &mut self.revision {
            revision.note(edit);
        }
        match edit {
            Edit::Fact { atom, added, row, .. } => {
                self.edited.insert(atom.predicate);
                self.indexes.note(atom.predicate, *row, *added);
                self.recording_indexes.note(atom.predicate, *row, *added);
            }
            Edit::Rule { rule, .. } => {
                self.edited.extend(rule.head.atoms().iter().map(|atom| atom.predicate))
            }
            Edit::Reloaded => {}
        }
    }

    /// Follows a program that has been loaded again with the same ids and declarations.
    pub fn reloaded(&mut self, old: &Program, new: &Program) {
        let redefined = new.redefined_since(old);
        self.revision = self.revision.take().and_then(|revision| revision.reloaded(old, new, &redefined));
        self.forget(redefined);
    }

    fn forget(&mut self, predicates: impl IntoIterator<Item = PredicateId>) {
        for predicate in predicates {
            self.edited.insert(predicate);
            self.indexes.forget(predicate);
            self.recording_indexes.forget(predicate);
        }
    }

    /// How many tables it has, and how many proved components of nmr_check.
    pub fn counts(&self) -> (usize, usize) {
        (self.tables.count(), self.proved.count())
    }

    /// Starts a query. What the program gains after the mark is temporary.
    pub fn begin(&mut self, mark: &Mark, pool: &Pool) {
        (self.first_temporary_rule, self.pinned, self.pool_size) =
            (mark.rules, Some(pool.mark()), pool.size());
    }

    /// Ends a query, just before the program is rolled back to the mark. Returns how much of the pool has to stay.
    pub fn end(&mut self, program: &Program, mark: &Mark) -> Option<PoolMark> {
        if std::mem::take(&mut self.has_temporary_rules) {
            self.note_temporary_rules(program, false);
            self.forget(
                (mark.predicates..program.predicates.len()).map(|id| PredicateId::from_raw(id as u32)),
            );
            if let Some(revision) = &mut self.revision {
                revision.truncate(mark.predicates);
            }
        }
        self.pinned.take()
    }

    fn note_temporary_rules(&mut self, program: &Program, added: bool) {
        for (position, rule) in program.rules.iter().enumerate().skip(self.first_temporary_rule) {
            if let Some(revision) = &mut self.revision {
                revision.note_rule(rule, position, added);
            }
            self.edited.extend(rule.subject());
        }
    }

    /// Makes sure that there is a revision of the program.
    pub(super) fn prepare(&mut self, program: &Program) {
        if !std::mem::replace(&mut self.has_temporary_rules, true) {
            self.note_temporary_rules(program, true);
        }
        if self.revision.as_ref().is_none_or(|revision| revision.is_spent(program)) {
            (self.revision, self.proved) = (Some(Revision::new(program)), ProvedChecks::default());
        }
    }

    /// A resolver that has the contents of the cache, after [`Self::prepare`].
    pub(super) fn activate<'p>(
        &'p mut self,
        (program, query): (&'p Program, &'p Body),
        pool: &'p mut Pool,
        limits: Limits,
        records: bool,
    ) -> (Resolver<'p>, ActiveCache<'p>) {
        if std::mem::replace(&mut self.has_proofs, records) != records {
            self.garbage += self.tables.cells();
            (self.tables, self.proved, self.proofs) = Default::default();
        }
        let revision = self.revision.as_mut().expect("the cache has been prepared");
        let (mut completion, redone) = revision.revise(program, query, pool);
        if !redone.is_empty() {
            // The new definitions may have terms that come after the query's, so those have to stay too.
            self.pinned = Some(pool.mark());
            self.garbage += pool.size() - self.pool_size;
        }
        if !self.edited.is_empty() {
            self.edited.extend(program.procedures.classes.keys());
        }
        for predicate in revision.reach(self.edited.drain().collect()) {
            self.garbage += self.tables.forget(predicate);
        }
        self.proved.invalidate(&redone, &completion);
        let checks = std::mem::take(&mut completion.checks);
        let supports;
        (completion.checks, supports) = self.proved.divide(&checks, &completion, revision.lasting());
        let mut resolver = Resolver::new(completion, pool, limits, records);
        (resolver.kept, resolver.proofs) =
            (std::mem::take(&mut self.tables), std::mem::take(&mut self.proofs));
        resolver.code.index_cache = std::mem::take(&mut self.indexes);
        let (pool, proofs, components) = (resolver.pool.size(), resolver.proofs.size(), self.proved.count());
        (
            resolver,
            ActiveCache {
                cache: self,
                checks,
                supports,
                pool,
                proofs,
                components,
                has_recorded: false,
                has_supports: false,
            },
        )
    }
}

impl ActiveCache<'_> {
    pub fn recording_indexes(&mut self) -> &mut IndexCache {
        &mut self.cache.recording_indexes
    }

    /// Records the checks that the hypotheses have just proved. One proof for each search is enough.
    pub fn record_checks(&mut self, resolver: &Resolver, hypotheses: &Hypotheses) {
        let QueryCache { revision: Some(revision), proved, .. } = &mut *self.cache else { return };
        if hypotheses.is_conclusive() && !std::mem::replace(&mut self.has_recorded, true) {
            self.has_supports = proved.record(&resolver.completion, revision, hypotheses);
        }
    }

    /// Gives the resolver all of nmr_check, if a cached part shows in the partial model. Returns whether it did.
    pub fn restore_checks(&mut self, resolver: &mut Resolver) -> bool {
        let shows = !std::mem::take(&mut self.supports).is_empty();
        if shows {
            resolver.completion.checks.clone_from(&self.checks);
        }
        shows
    }

    /// Whether the resolver would be given the same checks if it were activated now.
    pub fn has_current_checks(&self) -> bool {
        self.cache.proved.count() == self.components
    }

    /// Adds what a search has completed to the resolver's cached tables, and drops the rest of its tables and proofs.
    /// Nothing is added by a search that was `halted`, since it may have taken all the memory.
    pub fn commit(&mut self, resolver: &mut Resolver, stats: Stats, halted: bool) {
        self.cache.latest = stats;
        let (mut tables, has_supports) =
            (std::mem::take(&mut resolver.kept), std::mem::take(&mut self.has_supports));
        let grown = resolver.pool.size() + resolver.proofs.size() - self.pool - self.proofs;
        let fits = !halted && tables.cells() + grown <= MOST_CELLS;
        let has_new_tables = fits && tables.add_complete(resolver, grown);
        (resolver.kept, resolver.tables) = (tables, Default::default());
        if has_new_tables || fits && has_supports {
            self.cache.pinned = Some(resolver.pool.mark());
            self.cache.garbage += if has_new_tables { 0 } else { grown };
            (self.pool, self.proofs) = (resolver.pool.size(), resolver.proofs.size());
        } else {
            if has_supports {
                self.cache.proved.forget_models();
            }
            resolver.proofs.truncate(self.proofs);
        }
    }

    /// Moves the contents back into the cache, after a [`Self::commit`].
    pub fn close(self, mut resolver: Resolver) {
        self.cache.indexes = resolver.code.take_index_cache();
        (self.cache.tables, self.cache.proofs) = (resolver.kept, resolver.proofs);
        resolver.completion.checks = self.checks;
        if let Some(revision) = &mut self.cache.revision {
            revision.take_back(resolver.completion);
        }
    }
}
