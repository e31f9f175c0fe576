//! Complete tables of the program's own predicates, by their calls.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::program::PredicateId;
use crate::program::completion::Role;
use crate::resolve::code::{Mode, Procedure, ProcedureId};
use crate::resolve::engine::Engine;
use crate::resolve::table::{Answer, GUARDED};
use crate::term::Cell;

type Call = (Mode, SmallVec<[Cell; 3]>);

#[derive(Default)]
struct Kept {
    answers: FxHashMap<Call, SmallVec<[Answer; 1]>>,
    /// Its share of the cells that the searches which made it have left behind.
    cells: usize,
}

#[derive(Default)]
pub struct KeptTables {
    of: FxHashMap<PredicateId, Kept>,
    cells: usize,
}

impl KeptTables {
    pub fn cells(&self) -> usize {
        self.cells
    }

    pub(super) fn count(&self) -> usize {
        self.of.values().map(|kept| kept.answers.len()).sum()
    }

    #[inline]
    pub fn find(&self, procedure: &Procedure, arguments: &[Cell]) -> Option<&[Answer]> {
        self.of
            .get(&procedure.predicate)?
            .answers
            .get(&(procedure.mode, arguments.into()))
            .map(|answers| &answers[..])
    }

    /// Returns the cells that the predicate's tables had.
    pub(super) fn forget(&mut self, predicate: PredicateId) -> usize {
        let cells = self.of.remove(&predicate).map_or(0, |kept| kept.cells);
        self.cells -= cells;
        cells
    }

    /// Takes the tables that a search has completed, if it has any that are new. An answer with goals
    /// that wait, or a call with a skolem, means nothing outside its search.
    pub(super) fn gather(&mut self, engine: &Engine, cells: usize) -> bool {
        let mut gainers = Vec::new();
        for table in engine
            .tables
            .iter()
            .filter(|table| table.complete && table.call.is_pooled() && table.assumed == Cell::NIL)
        {
            let (functor, arguments) = engine.pool.parts(table.call);
            let procedure = engine.code.at(ProcedureId(functor.number()));
            let plain = |answer: &Answer| engine.pool.matching(answer.term, GUARDED).is_none();
            if engine.completion[procedure.predicate].role == Role::Source
                && !table.call.has_skolems()
                && self.find(procedure, arguments).is_none()
                && table.answers.iter().all(plain)
            {
                let kept = self.of.entry(procedure.predicate).or_default();
                kept.answers.insert((procedure.mode, arguments.into()), table.answers.clone());
                gainers.push(procedure.predicate);
            }
        }
        for predicate in &gainers {
            let share = cells.div_ceil(gainers.len());
            self.of.entry(*predicate).or_default().cells += share;
            self.cells += share;
        }
        !gainers.is_empty()
    }
}
