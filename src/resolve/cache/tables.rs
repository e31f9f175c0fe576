//! The complete tables of earlier queries, by predicate and call. Auxiliary predicates are left out, since their ids
//! do not last.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::constraint::GUARDED;
use crate::program::PredicateId;
use crate::program::completion::Role;
use crate::resolve::code::{Mode, Procedure, ProcedureId};
use crate::resolve::resolver::Resolver;
use crate::resolve::table::Answer;
use crate::term::Cell;

type Call = (Mode, SmallVec<[Cell; 3]>);

#[derive(Default)]
struct PredicateTables {
    answers: FxHashMap<Call, SmallVec<[Answer; 1]>>,
    /// The predicate's share of the pool and proof cells that were kept for the sake of tables.
    cells: usize,
}

#[derive(Default)]
pub struct TableCache {
    of: FxHashMap<PredicateId, PredicateTables>,
    cells: usize,
}

impl TableCache {
    pub fn cells(&self) -> usize {
        self.cells
    }

    pub(super) fn count(&self) -> usize {
        self.of.values().map(|tables| tables.answers.len()).sum()
    }

    #[inline]
    pub fn find(&self, procedure: &Procedure, arguments: &[Cell]) -> Option<&[Answer]> {
        self.of
            .get(&procedure.predicate)?
            .answers
            .get(&(procedure.mode, arguments.into()))
            .map(|answers| &answers[..])
    }

    /// Drops a predicate's tables, and returns how many cells become garbage.
    pub(super) fn forget(&mut self, predicate: PredicateId) -> usize {
        let cells = self.of.remove(&predicate).map_or(0, |tables| tables.cells);
        self.cells -= cells;
        cells
    }

    /// Copies the tables that a search has completed, and returns whether any was new. They share the cost of `cells`.
    /// A table with a delayed goal in an answer, or a skolem in its call, means nothing outside its search.
    pub(super) fn add_complete(&mut self, resolver: &Resolver, cells: usize) -> bool {
        let mut added = Vec::new();
        for table in resolver
            .tables
            .iter()
            .filter(|table| table.complete && table.call.is_pooled() && table.assumed == Cell::NIL)
        {
            let (functor, arguments) = resolver.pool.parts(table.call);
            let procedure = resolver.code.at(ProcedureId::from_raw(functor.number()));
            let plain = |answer: &Answer| resolver.pool.matching(answer.term, GUARDED).is_none();
            if resolver.completion[procedure.predicate].role == Role::Source
                && !table.call.has_skolems()
                && self.find(procedure, arguments).is_none()
                && table.answers.iter().all(plain)
            {
                let tables = self.of.entry(procedure.predicate).or_default();
                tables.answers.insert((procedure.mode, arguments.into()), table.answers.clone());
                added.push(procedure.predicate);
            }
        }
        for predicate in &added {
            let share = cells.div_ceil(added.len());
            self.of.entry(*predicate).or_default().cells += share;
            self.cells += share;
        }
        !added.is_empty()
    }
}
