//! What one query leaves for the next on a program that is being edited: the completion, complete
//! tables, the indexes of facts, and the parts of nmr_check that have a proof. An edit costs only what
//! belongs to the predicates that it reaches.

mod islands;
mod tables;

use rustc_hash::FxHashSet;

pub use tables::KeptTables;

use super::Stats;
use super::code::Shelf;
use super::engine::Engine;
use super::hypothesis::{Hypotheses, Support};
use super::proof::Proofs;
use crate::limits::Limits;
use crate::program::completion::Revision;
use crate::program::{Body, Edit, Mark, PredicateId, Program};
use crate::term::{Pool, PoolMark};
use islands::Islands;

/// No more tables are kept once those in hand take so many cells.
const MOST_CELLS: usize = 1 << 24;

#[derive(Default)]
pub struct Recall {
    revision: Option<Revision>,
    tables: KeptTables,
    proofs: Proofs,
    /// Whether the tables and the islands have their proofs.
    records: bool,
    shelf: Shelf,
    islands: Islands,
    /// The predicates that have been edited since the last query.
    edited: FxHashSet<PredicateId>,
    /// The rules from this position on are there for the query in hand alone.
    permanent: usize,
    /// Whether the revision has been told of those.
    told: bool,
    /// How far the pool may be rolled back after the query in hand, and its size before that was read.
    pinned: Option<PoolMark>,
    pool_size: usize,
    /// The cells, in the pool and in proofs, that belonged to what has been dropped.
    pub waste: usize,
    /// Of the last search.
    pub latest: Stats,
}

/// A search's hold on a [`Recall`].
pub(super) struct Loan<'p> {
    recall: &'p mut Recall,
    /// All of nmr_check, of which the engine sees only what has no proof yet or meets the query.
    checks: Vec<PredicateId>,
    /// The partial models of the rest.
    pub supports: Vec<Support>,
    /// The sizes of the pool and of the proofs at the start.
    pool: usize,
    proofs: usize,
    /// Whether islands have been looked for, and whether one has been found that has a partial model.
    tried: bool,
    certified: bool,
}

impl Recall {
    pub fn note(&mut self, edit: &Edit) {
        self.revision.iter_mut().for_each(|revision| revision.note(edit));
        match edit {
            Edit::Fact { atom, added, row, .. } => {
                self.edited.insert(atom.predicate);
                self.shelf.note(atom.predicate, *row, *added);
            }
            Edit::Rule { rule, .. } => {
                self.edited.extend(rule.head.atoms().iter().map(|atom| atom.predicate))
            }
            Edit::Reloaded => {}
        }
    }

    /// The program has been loaded again, with the same ids, and these predicates differ.
    pub fn reloaded(&mut self, redefined: impl IntoIterator<Item = PredicateId>) {
        self.revision = None;
        self.forget(redefined);
    }

    fn forget(&mut self, predicates: impl IntoIterator<Item = PredicateId>) {
        for predicate in predicates {
            self.edited.insert(predicate);
            self.shelf.forget(predicate);
        }
    }

    /// How many tables it has, and how many islands of checks have a proof.
    pub fn counts(&self) -> (usize, usize) {
        (self.tables.count(), self.islands.count())
    }

    /// What the program gains from now on will be rolled back.
    pub fn begin(&mut self, mark: &Mark, pool: &Pool) {
        (self.permanent, self.pinned, self.pool_size) = (mark.rules, Some(pool.mark()), pool.size());
    }

    /// Comes just before that. Returns how much of the pool has to stay.
    pub fn end(&mut self, program: &Program, mark: &Mark) -> Option<PoolMark> {
        if std::mem::take(&mut self.told) {
            self.note_temporary(program, false);
            self.forget((mark.predicates..program.predicates.len()).map(|id| PredicateId(id as u32)));
            self.revision.iter_mut().for_each(|revision| revision.truncate(mark.predicates));
        }
        self.pinned.take()
    }

    fn note_temporary(&mut self, program: &Program, added: bool) {
        for (position, rule) in program.rules.iter().enumerate().skip(self.permanent) {
            self.revision.iter_mut().for_each(|revision| revision.note_rule(rule, position, added));
            self.edited.extend(rule.subject());
        }
    }

    /// Readies the revision, and says whether it can serve the query.
    pub(super) fn serves(&mut self, program: &Program, query: &Body) -> bool {
        if !std::mem::replace(&mut self.told, true) {
            self.note_temporary(program, true);
        }
        if self.revision.as_ref().is_none_or(|revision| revision.is_spent(program)) {
            (self.revision, self.islands) = (Some(Revision::new(program)), Islands::default());
        }
        self.revision.as_ref().is_some_and(|revision| revision.serves(query))
    }

    /// An engine that starts from what is kept, for a query that it serves.
    pub(super) fn lend<'p>(
        &'p mut self,
        (program, query): (&'p Program, &'p Body),
        pool: &'p mut Pool,
        limits: Limits,
        records: bool,
    ) -> (Engine<'p>, Loan<'p>) {
        if std::mem::replace(&mut self.records, records) != records {
            self.waste += self.tables.cells();
            (self.tables, self.islands, self.proofs) = Default::default();
        }
        let revision = self.revision.as_mut().expect("it serves the query");
        let (mut completion, redone) = revision.revise(program, query, pool);
        if !redone.is_empty() {
            self.pinned = Some(pool.mark());
            self.waste += pool.size() - self.pool_size;
        }
        for predicate in revision.reach(self.edited.drain().collect()) {
            self.waste += self.tables.forget(predicate);
        }
        self.islands.dissolve(&redone, &completion);
        let checks = std::mem::take(&mut completion.checks);
        let supports;
        (completion.checks, supports) = self.islands.divide(&checks, &completion, revision.lasting());
        let mut engine = Engine::new(completion, pool, limits, records);
        (engine.kept, engine.proofs) = (std::mem::take(&mut self.tables), std::mem::take(&mut self.proofs));
        engine.code.shelf = std::mem::take(&mut self.shelf);
        let (pool, proofs) = (engine.pool.size(), engine.proofs.size());
        (engine, Loan { recall: self, checks, supports, pool, proofs, tried: false, certified: false })
    }
}

impl Loan<'_> {
    /// Takes note that the hypotheses now prove nmr_check.
    pub fn certify(&mut self, engine: &Engine, hypotheses: &Hypotheses) {
        let Recall { revision: Some(revision), islands, .. } = &mut *self.recall else { return };
        if hypotheses.is_conclusive() && !std::mem::replace(&mut self.tried, true) {
            self.certified = islands.found(&engine.completion, revision, hypotheses);
        }
    }

    /// Gives the engine all of nmr_check, if it has been spared a part that shows in a model.
    pub fn restore_checks(&mut self, engine: &mut Engine) -> bool {
        let spared = !std::mem::take(&mut self.supports).is_empty();
        if spared {
            engine.completion.checks.clone_from(&self.checks);
        }
        spared
    }

    /// Ends the loan. Nothing new is kept of a search that was `halted`, since it may have taken all the memory.
    pub fn close(self, mut engine: Engine, stats: Stats, halted: bool) {
        self.recall.latest = stats;
        let (recall, proofs) = (self.recall, engine.proofs.size());
        recall.tables = std::mem::take(&mut engine.kept);
        recall.shelf = engine.code.shelve();
        let grown = engine.pool.size() + proofs - self.pool - self.proofs;
        let fits = !halted && recall.tables.cells() + grown <= MOST_CELLS;
        let gathered = fits && recall.tables.gather(&engine, grown);
        if gathered || fits && self.certified {
            recall.pinned = Some(engine.pool.mark());
            recall.waste += if gathered { 0 } else { grown };
        } else {
            if self.certified {
                recall.islands.forget_models();
            }
            engine.proofs.truncate(self.proofs);
        }
        recall.proofs = engine.proofs;
        engine.completion.checks = self.checks;
        if let Some(revision) = &mut recall.revision {
            revision.take_back(engine.completion);
        }
    }
}
