//! Picks the clauses whose heads may match a call. Looking one clause ahead lets the last match leave
//! no choice point.

use rustc_hash::FxHashMap;

use super::{Code, ProcedureId, Target};
use crate::program::completion::Completion;
use crate::term::{Cell, Pool, Store};

/// A procedure with more clauses than this is indexed.
pub(super) const SHORT_PROCEDURE: u32 = 8;

/// The alternatives left to try: a run of them, or of `Code::candidates`.
#[derive(Clone, Copy)]
pub struct ClauseCursor {
    next: u32,
    end: u32,
    indexed: bool,
}

/// The clauses of a procedure by one argument of their heads.
pub(super) struct ClauseIndex {
    /// By the whole term if it is ground, and otherwise by its functor.
    filed: FxHashMap<Cell, Vec<u32>>,
    /// Those that have a variable there.
    general: Vec<u32>,
    found: FxHashMap<(Option<Cell>, Option<Cell>), ClauseCursor>,
}

impl<'p> Code<'p> {
    #[inline]
    pub fn clauses(
        &mut self,
        id: ProcedureId,
        arguments: &[Cell],
        store: &mut Store,
        pool: &mut Pool,
        completion: &Completion,
    ) -> ClauseCursor {
        let all = &self.at(id).alternatives;
        let mut best = ClauseCursor { next: all.start, end: all.end, indexed: false };
        if best.end - best.next > SHORT_PROCEDURE {
            for (position, &argument) in arguments.iter().enumerate() {
                if best.end - best.next > 1 && store.is_ground(pool, argument) {
                    let term = store.freeze(pool, argument);
                    let found = self.candidates(id, position, term, pool, completion);
                    best = if found.end - found.next < best.end - best.next { found } else { best };
                }
            }
        }
        best
    }

    /// Moves the cursor to an alternative whose keys and guards agree with the resolved arguments, and past it.
    #[inline(always)]
    pub fn next_clause(
        &self,
        cursor: &mut ClauseCursor,
        arguments: &[Cell],
        store: &Store,
        pool: &Pool,
    ) -> Option<u32> {
        while cursor.next < cursor.end {
            let number = if cursor.indexed { self.candidates[cursor.next as usize] } else { cursor.next };
            cursor.next += 1;
            if self.allows(number, arguments, store, pool) {
                return Some(number);
            }
        }
        None
    }

    /// Whether the keys and guards of an alternative agree with the arguments.
    #[inline]
    pub fn allows(&self, alternative: u32, arguments: &[Cell], store: &Store, pool: &Pool) -> bool {
        let agrees = |&(position, key): &(u32, Cell)| {
            let argument = store.resolve(arguments[position as usize]);
            argument.is_variable() || store.key(pool, argument) == key
        };
        let alternative = &self.alternatives[alternative as usize];
        alternative.keys.iter().all(agrees)
            && alternative.guards.iter().all(|guard| guard.allows(arguments, store, pool))
    }

    fn candidates(
        &mut self,
        id: ProcedureId,
        position: usize,
        term: Cell,
        pool: &Pool,
        completion: &Completion,
    ) -> ClauseCursor {
        if self.at(id).indexes.get(position).is_none_or(Option::is_none) {
            let index = self.index(id, position, pool, completion);
            let indexes = &mut self.at_mut(id).indexes;
            indexes.resize_with(indexes.len().max(position + 1), || None);
            indexes[position] = Some(index);
        }
        let index = self.procedures[id.index()].indexes[position].as_mut().expect("it was just built");
        let filed = |key: &Cell| index.filed.contains_key(key);
        let keys =
            (Some(term).filter(filed), term.is_pooled().then(|| pool.functor(term).cell()).filter(filed));
        *index.found.entry(keys).or_insert_with(|| {
            let start = self.candidates.len();
            self.candidates.extend([keys.0, keys.1].iter().flatten().flat_map(|key| &index.filed[key]));
            self.candidates.extend(&index.general);
            self.candidates[start..].sort_unstable();
            ClauseCursor { next: start as u32, end: self.candidates.len() as u32, indexed: true }
        })
    }

    fn index(&self, id: ProcedureId, position: usize, pool: &Pool, completion: &Completion) -> ClauseIndex {
        let mut index =
            ClauseIndex { filed: FxHashMap::default(), general: Vec::new(), found: FxHashMap::default() };
        let clauses = &completion[self.at(id).predicate].clauses;
        for number in self.at(id).alternatives.clone() {
            let alternative = &self.alternatives[number as usize];
            let key = match alternative.target {
                Target::Clause(clause) | Target::Compiled(clause, _) => {
                    let term = clauses[clause as usize].head.arguments[position];
                    let open = term.is_pooled() && term.has_parameters();
                    if open {
                        Some(pool.functor(term).cell())
                    } else {
                        Some(term).filter(|term| !term.has_parameters())
                    }
                }
                Target::Facts(_) => alternative.key(position),
            };
            key.map_or(&mut index.general, |key| index.filed.entry(key).or_default()).push(number);
        }
        index
    }
}

impl ClauseCursor {
    /// The cursor that gives again the alternative just given.
    #[inline]
    pub fn back(self) -> Self {
        Self { next: self.next - 1, ..self }
    }
}
