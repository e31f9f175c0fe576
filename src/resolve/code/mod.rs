//! Compiled predicates. A procedure is made when it is first called, and a clause is compiled when it
//! is first tried, so a query pays only for the part of the program that it reaches.

mod compile;
mod facts;
mod guard;
mod index_cache;
mod instruction;
mod select;
mod shortcut;

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub use compile::built_in_condition;
pub use facts::{FactCursor, FactTable};
pub use index_cache::IndexCache;
pub use instruction::{Address, Callee, Instruction, NEAR_SLOTS, Near, Operand, Operands, REGISTERS};
pub use select::ClauseCursor;

use crate::program::PredicateId;
use crate::program::completion::{Completion, Definition, Recursion, Role};
use crate::term::{Cell, Pool};
use guard::Guard;

/// A shorter run of facts among rules is selected like rules, which can save a choice point.
const SHORT_RUN: usize = 4;

/// The readings of a predicate. Those of a determined predicate agree, apart from the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// What may be true: an open negation succeeds unless its atom is certain. That is exact for a determined predicate.
    Possible,
    /// As `Possible`, and the machine notes the open literals on its way.
    Noting,
    /// What follows from the facts: no choice applies, nor an open negation unless its atom is known to be impossible.
    Certain,
    /// One solution for each rule instance, with its open literals left as hypotheses.
    Expand,
    /// As `Expand`, for an atom with skolems or with too many instances. A call is run only if it has few
    /// answers, and is otherwise left waiting in the solution.
    Residual,
    /// One step of the completion: calls that may have no end are left in the answer.
    Unfold,
}

impl Mode {
    /// Whether open literals are left as hypotheses.
    pub fn assumes(self) -> bool {
        matches!(self, Self::Expand | Self::Residual)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProcedureId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// SLD resolution.
    Direct,
    /// SLD resolution if the call binds a falling measure, and a table otherwise.
    Measured,
    Tabled,
    Coinductive,
    Mixed,
    /// An aggregate, or a recursive conditional literal.
    Aggregate,
    Facts(u32),
}

pub struct Procedure {
    pub predicate: PredicateId,
    pub mode: Mode,
    pub strategy: Strategy,
    pub measures: Vec<Vec<usize>>,
    /// The count of inferences from which its next call is examined for a cyclic measure.
    pub probe_at: u64,
    /// Counts its tables, so that calls that keep growing are noticed.
    pub tables: u32,
    /// How many of its latest calls in a row were all that was left to do for a table.
    pub run: u64,
    pub alternatives: Range<u32>,
    indexes: Vec<Option<select::ClauseIndex>>,
    /// A position at which no two heads agree, and that ends the recursion if any is needed to.
    pub discriminant: Option<usize>,
    /// The clauses compiled so far, by their key there. Finding one is all that such a call takes.
    pub switch: Vec<(Cell, Entry)>,
}

/// Where a compiled clause starts, and how many slots its frame has.
#[derive(Clone, Copy)]
pub struct Entry {
    pub address: Address,
    pub slots: u32,
}

#[derive(Clone, Copy)]
pub enum Target {
    Compiled(u32, Entry),
    /// The clause with this number, not compiled yet or compiled for each pattern of bound arguments.
    Clause(u32),
    Facts(u32),
}

pub struct Alternative {
    /// The head's arguments that are not variables, as `Store::key` gives them.
    keys: SmallVec<[(u32, Cell); 2]>,
    guards: Box<[Guard]>,
    pub target: Target,
    schedules: Vec<(u64, Entry)>,
}

pub struct Code<'p> {
    pub instructions: Vec<Instruction>,
    /// At each address that a call returns to, how many slots of the frame are set.
    pub live: Vec<u32>,
    /// The compiled clauses, in order of address.
    entries: Vec<Entry>,
    operands: Vec<Operand>,
    pub procedures: Vec<Procedure>,
    ids: FxHashMap<(PredicateId, Mode), ProcedureId>,
    pub alternatives: Vec<Alternative>,
    /// Lists of alternatives that indexes have picked out.
    candidates: Vec<u32>,
    pub facts: Vec<FactTable<'p>>,
    /// The predicate and the clause that each functor in a record of rules stands for.
    pub recorded: Vec<(PredicateId, u32)>,
    pub index_cache: IndexCache,
}

impl<'p> Code<'p> {
    pub fn new() -> Self {
        Self {
            instructions: Instruction::FIXED.to_vec(),
            live: vec![2; Instruction::FIXED.len()],
            entries: Vec::new(),
            operands: Vec::new(),
            procedures: Vec::new(),
            ids: FxHashMap::default(),
            alternatives: Vec::new(),
            candidates: Vec::new(),
            facts: Vec::new(),
            recorded: Vec::new(),
            index_cache: IndexCache::default(),
        }
    }

    #[inline(always)]
    pub fn operands(&self, operands: Operands) -> &[Operand] {
        &self.operands[operands.start as usize..][..operands.count as usize]
    }

    #[inline]
    pub fn at(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.0 as usize]
    }

    #[inline]
    pub fn at_mut(&mut self, id: ProcedureId) -> &mut Procedure {
        &mut self.procedures[id.0 as usize]
    }

    /// Forgets how often each procedure has been called and tabled, for a new query on the same code.
    pub fn reset_counters(&mut self) {
        for procedure in &mut self.procedures {
            (procedure.probe_at, procedure.tables, procedure.run) = (0, 0, 0);
        }
    }

    /// The number of slots of the clause that an address lies in.
    pub fn frame_size(&self, address: Address) -> usize {
        self.entries[self.entries.partition_point(|entry| entry.address.0 <= address.0) - 1].slots as usize
    }

    pub fn procedure(
        &mut self,
        completion: &Completion<'p>,
        pool: &Pool,
        predicate: PredicateId,
        mode: Mode,
    ) -> ProcedureId {
        let definition = &completion[predicate];
        let mode = if definition.class.open || mode == Mode::Unfold { mode } else { Mode::Possible };
        if let Some(&id) = self.ids.get(&(predicate, mode)) {
            return id;
        }
        let (rows, count) = completion.facts(predicate);
        let first = self.alternatives.len() as u32;
        let mut done = 0;
        for (number, clause) in (0..).zip(&definition.clauses) {
            self.add_facts(predicate, rows, definition.arity, done..clause.facts_before as usize, pool);
            done = done.max(clause.facts_before as usize);
            if mode != Mode::Certain || completion.is_certain(clause) {
                let guards = if definition.clauses.len() + count > 1 {
                    Guard::of(clause, pool)
                } else {
                    Box::default()
                };
                self.add_alternative(&clause.head.arguments, guards, Target::Clause(number), pool);
            }
        }
        self.add_facts(predicate, rows, definition.arity, done..count, pool);
        let mut measures = Vec::new();
        let strategy = match (&definition.class.recursion, &self.alternatives[first as usize..]) {
            _ if is_run_on_elements(completion, predicate, mode) => Strategy::Aggregate,
            (_, [Alternative { target: Target::Facts(table), .. }]) => Strategy::Facts(*table),
            _ if matches!(mode, Mode::Expand | Mode::Residual | Mode::Unfold) => Strategy::Direct,
            (Recursion::Coinductive, _) => Strategy::Coinductive,
            (Recursion::Mixed, _) => Strategy::Mixed,
            _ if definition.class.tabled => Strategy::Tabled,
            (Recursion::Falling(falling), _) => {
                measures.clone_from(falling);
                Strategy::Measured
            }
            _ => Strategy::Direct,
        };
        let id = ProcedureId(self.procedures.len() as u32);
        let alternatives = first..self.alternatives.len() as u32;
        let suffices = |&position: &usize| strategy == Strategy::Direct || measures.contains(&vec![position]);
        let discriminant = (0..definition.arity)
            .filter(|_| definition.arity <= REGISTERS)
            .filter(suffices)
            .find(|&position| self.discriminates(alternatives.clone(), position));
        self.procedures.push(Procedure {
            predicate,
            mode,
            strategy,
            measures,
            probe_at: 0,
            tables: 0,
            run: 0,
            alternatives,
            indexes: Vec::new(),
            discriminant,
            switch: Vec::new(),
        });
        self.ids.insert((predicate, mode), id);
        id
    }

    fn add_facts(
        &mut self,
        predicate: PredicateId,
        rows: &'p [Cell],
        arity: usize,
        run: Range<usize>,
        pool: &Pool,
    ) {
        let step = if run.len() <= SHORT_RUN { 1 } else { run.len() };
        for start in run.step_by(step) {
            let rows = &rows[start * arity..][..step * arity];
            let mut table = FactTable::new(rows, arity, step);
            if step > 1 {
                self.index_cache.attach(&mut table, self.facts.len(), predicate, start..start + step);
            }
            self.facts.push(table);
            self.add_alternative(
                if step == 1 { rows } else { &[] },
                Box::default(),
                Target::Facts(self.facts.len() as u32 - 1),
                pool,
            );
        }
    }

    fn add_alternative(&mut self, head: &[Cell], guards: Box<[Guard]>, target: Target, pool: &Pool) {
        let given = (0..).zip(head).filter(|(_, term)| term.as_parameter().is_none());
        let keys = given.map(|(position, &term)| {
            (position, if term.is_pooled() { pool.functor(term).cell() } else { term })
        });
        self.alternatives.push(Alternative { keys: keys.collect(), guards, target, schedules: Vec::new() });
    }
}

impl Alternative {
    fn key(&self, position: usize) -> Option<Cell> {
        self.keys.iter().find(|key| key.0 as usize == position).map(|key| key.1)
    }
}

fn is_run_on_elements(completion: &Completion, predicate: PredicateId, mode: Mode) -> bool {
    let Definition { role, class, .. } = &completion[predicate];
    match role {
        _ if mode == Mode::Certain => completion.is_certain_by_elements(predicate),
        Role::Aggregate { .. } => true,
        Role::Conditional { .. } => {
            mode == Mode::Possible && class.groundable && class.recursion != Recursion::None
        }
        _ => false,
    }
}
