//! Compiles the selection of a procedure's clauses, so that the inner loop can call it and backtrack into it.
//!
//! All the clauses share one frame, which a choice point protects, so trying the next copies no argument. A switch on the
//! key of an argument leads to the chain of the clauses that agree with it, as the WAM's `switch_on_term` does.
//!
//! Procedural code is always selected in this way. Another procedure is if it is short and has one order of goals. A long
//! one is left to [`select`](super::select), which indexes whole terms and compiles only the clauses that are tried.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::compile::is_reordered;
use super::select::SHORT_PROCEDURE;
use super::{
    Address, Code, Entry, Filter, Instruction, Mode, NEAR_SLOTS, ProcedureId, Run, Strategy, Target, Try,
};
use crate::program::procedural::Reader;
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Type};

/// If the first switch meets a variable, it goes on to the next best argument.
const SWITCHES: usize = 2;
/// A switch is left out if its chains would repeat the clauses that have no key more often than this.
const MOST_REPEATS: usize = 1 << 14;

/// A compiled alternative.
#[derive(Clone, Copy)]
struct Candidate {
    alternative: u32,
    clause: Address,
    cuts: bool,
}

impl Resolver<'_> {
    /// Runs at the first call, whose resolved arguments show which are likely to be bound.
    #[cold]
    pub fn prepare(&mut self, id: ProcedureId, arguments: &[Cell]) {
        self.code.at_mut(id).is_prepared = true;
        let procedure = self.code.at(id);
        let (alternatives, mode) = (procedure.alternatives.clone(), procedure.mode);
        let (program, clauses) = (self.completion.program, &self.completion[procedure.predicate].clauses);
        let mut cuts = vec![false; clauses.len()];
        if mode == Mode::Prolog {
            let reader = Reader::new(program, self.pool, program[procedure.predicate].signature.prelude);
            let has_cut = |body| reader.read(body, &[]).is_ok_and(|body| body.cuts());
            cuts = clauses.iter().map(|clause| clause.written.is_some_and(has_cut)).collect();
        } else if alternatives.len() > SHORT_PROCEDURE as usize
            || procedure.is_dispatcher
            || clauses.iter().any(is_reordered)
        {
            return;
        }
        let has_cuts = cuts.contains(&true);
        self.code.at_mut(id).has_cuts = has_cuts;
        let (mut candidates, mut slots) = (Vec::new(), arguments.len() as u32 + u32::from(has_cuts));
        for alternative in alternatives {
            let (entry, cuts) = match self.code.alternatives[alternative as usize].target {
                Target::Clause(number) | Target::Compiled(number, _) => {
                    (self.entry(id, alternative, number, arguments), cuts[number as usize])
                }
                Target::Facts(table) if let Some(row) = self.code.facts[table as usize].only_row() => {
                    (self.fact_entry(row), false)
                }
                Target::Facts(table) => {
                    (Entry { address: self.code.emit(Instruction::Facts(id, table), 0), slots }, false)
                }
            };
            slots = slots.max(entry.slots);
            candidates.push(Candidate { alternative, clause: entry.address, cuts });
        }
        self.code.is_wide |= slots as usize >= NEAR_SLOTS;
        self.code.compile_selection(id, &candidates, arguments, slots);
    }
}

impl Code<'_> {
    fn compile_selection(
        &mut self,
        id: ProcedureId,
        candidates: &[Candidate],
        arguments: &[Cell],
        slots: u32,
    ) {
        let positions = self.positions(candidates, arguments);
        let mut first = Instruction::Jump {
            to: self.chain(candidates, &positions, id),
            unset: Run { start: 0, count: 0 },
        };
        for count in (1..=positions.len()).rev() {
            let variable = self.address_of(first);
            first = self.switch(candidates, &positions[..count], variable, id);
        }
        let address = if self.at(id).has_cuts {
            let mark = self.emit(Instruction::Mark(arguments.len() as u32), 0);
            self.emit(first, 0);
            mark
        } else {
            self.address_of(first)
        };
        let is_bound = |measure: &&Vec<usize>| measure.iter().all(|&at| !arguments[at].is_variable());
        let entry = match (self.at(id).strategy, self.at(id).measures.iter().find(is_bound).cloned()) {
            (Strategy::Direct, _) if self.at(id).has_cuts => Some(Address::from_raw(address.raw() + 1)),
            (Strategy::Direct, _) => Some(address),
            (Strategy::Measured, Some(measure)) => Some(self.require(id, &measure, first)),
            _ => None,
        };
        let procedure = self.at_mut(id);
        (procedure.selection, procedure.entry) =
            (Some(Entry { address, slots }), entry.map(|address| Entry { address, slots }));
    }

    /// Where an instruction that goes elsewhere can be found, or else where it leads.
    fn address_of(&mut self, instruction: Instruction) -> Address {
        if let Instruction::Jump { to, .. } = instruction { to } else { self.emit(instruction, 0) }
    }

    /// The code that goes on with `first` if the call binds a measure, and otherwise leaves it to get a table.
    fn require(&mut self, id: ProcedureId, measure: &[usize], mut first: Instruction) -> Address {
        let otherwise = self.emit(Instruction::Redirect(id), 0);
        let start = self.next_address();
        for position in measure.iter().map(|&position| position as u32) {
            match &mut first {
                Instruction::Switch { slot, variable, .. } if *slot == position => *variable = otherwise,
                _ => {
                    _ = self.emit(Instruction::HasType { slot: position, wanted: Type::Nonvar, otherwise }, 0)
                }
            }
        }
        self.emit(first, 0);
        start
    }

    fn key(&self, candidate: &Candidate, position: usize) -> Option<Cell> {
        self.alternatives[candidate.alternative as usize].key(position)
    }

    /// The arguments to switch on, best first: those that are bound, and then those with the most keys.
    fn positions(&self, candidates: &[Candidate], arguments: &[Cell]) -> Vec<usize> {
        let rank = |position: usize| {
            let mut keys: Vec<_> =
                candidates.iter().filter_map(|candidate| self.key(candidate, position)).collect();
            let general = candidates.len() - keys.len();
            keys.sort_unstable();
            keys.dedup();
            let is_useful = candidates.len() > 1 && !keys.is_empty() && keys.len() * general <= MOST_REPEATS;
            is_useful.then_some((arguments[position].is_variable(), Reverse(keys.len()), position))
        };
        let mut ranks: Vec<_> = (0..arguments.len()).filter_map(rank).collect();
        ranks.sort_unstable();
        ranks.into_iter().take(SWITCHES).map(|(.., position)| position).collect()
    }

    /// The switch on the last of some positions. It is reached if the others have variables.
    fn switch(
        &mut self,
        candidates: &[Candidate],
        positions: &[usize],
        variable: Address,
        id: ProcedureId,
    ) -> Instruction {
        let position = positions[positions.len() - 1];
        let (mut chains, mut general) = (FxHashMap::<Cell, Vec<Candidate>>::default(), Vec::new());
        for &candidate in candidates {
            match self.key(&candidate, position) {
                Some(key) => chains.entry(key).or_insert_with(|| general.clone()).push(candidate),
                None => chains.values_mut().chain([&mut general]).for_each(|chain| chain.push(candidate)),
            }
        }
        let mut cases: Vec<_> =
            chains.iter().map(|(&key, chain)| (key, self.chain(chain, positions, id))).collect();
        cases.sort_unstable_by_key(|case| case.0);
        let default = self.chain(&general, positions, id);
        Instruction::Switch {
            slot: position as u32,
            cases: Run::added(&mut self.cases, cases),
            variable,
            default,
        }
    }

    /// Whether a clause comes straight to the cut to its barrier, and neither calls nor branches before.
    fn is_shallow(&self, clause: Address, barrier: u32) -> bool {
        use Instruction::*;
        let is_straight = |instruction: &&Instruction| match instruction {
            Compare { otherwise, .. } | HasType { otherwise, .. } | Identical { otherwise, .. } => {
                *otherwise == Address::FAIL
            }
            Match { .. } | MatchPair { .. } | Build { .. } | Operate { .. } | Primitive(..) => true,
            other => matches!(other, Variable(_) | Set(..) | Get(..) | Unify(..)),
        };
        let end = self.instructions[clause.index()..].iter().find(|instruction| !is_straight(instruction));
        matches!(end, Some(&Cut(slot)) if slot == barrier)
    }

    fn filter(&mut self, alternative: u32, known: &[usize]) -> Option<u32> {
        let own = &self.alternatives[alternative as usize];
        let keys: Vec<_> = own.keys.iter().filter(|key| !known.contains(&(key.0 as usize))).collect();
        self.filters.push(match (&keys[..], &own.guards[..]) {
            ([], []) => return None,
            (&[&(position, key)], []) => Filter::Key(position, key),
            ([], [guard]) if let Some(filter) = guard.as_filter() => filter,
            _ => Filter::All(alternative),
        });
        Some(self.filters.len() as u32 - 1)
    }

    /// The code that tries some clauses, whose keys at some positions are `known` to agree.
    fn chain(&mut self, candidates: &[Candidate], known: &[usize], id: ProcedureId) -> Address {
        if candidates.len() < 2 {
            return candidates.first().map_or(Address::FAIL, |only| only.clause);
        }
        let (start, mode, barrier) = (self.next_address(), self.at(id).mode, self.at(id).arity);
        let filters: Vec<_> =
            candidates.iter().map(|candidate| self.filter(candidate.alternative, known)).collect();
        for (place, &Candidate { alternative, clause, cuts }) in candidates.iter().enumerate() {
            let (filter, next) = (filters[place], filters.get(place + 1));
            // The guard of a rule may stand after a call that would not end without it.
            let needs_guards =
                mode != Mode::Prolog && !self.alternatives[alternative as usize].guards.is_empty();
            let is_filtered = filter.is_some() && !cuts && (next.is_some() || needs_guards);
            let (looks_ahead, is_shallow) =
                (!cuts && next.is_some_and(Option::is_some), cuts && self.is_shallow(clause, barrier));
            let always_forks = next.is_some() && !(is_filtered || looks_ahead || is_shallow);
            let is_last = next.is_none();
            self.emit(
                Instruction::Try(Try {
                    clause,
                    filter,
                    is_filtered,
                    looks_ahead,
                    is_shallow,
                    always_forks,
                    is_last,
                }),
                0,
            );
        }
        start
    }
}
