//! Compiled predicates. A procedure is made when it is first called, and a clause is compiled when it
//! is first tried, so a query pays only for the part of the program that it reaches.

mod compile;
mod dispatch;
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
pub use instruction::{
    Address, Callee, Filter, Instruction, NEAR_SLOTS, Number, Operand, Operands, Run, Try,
};
pub use select::ClauseCursor;

use crate::program::PredicateId;
use crate::program::completion::{Completion, Definition, Recursion, Role};
use crate::program::procedural::Reader;
use crate::syntax::Span;
use crate::term::{Cell, Pool, Symbol};
use guard::Guard;

/// A shorter run of facts among rules is selected like rules, which can save a choice point.
const SHORT_RUN: usize = 4;
/// The same in procedural code, where all that is selected like a rule is compiled.
const SHORT_PROLOG_RUN: usize = 32;

/// The readings of a predicate. Those of a determined predicate agree, apart from the last three.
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
    /// As `Possible`, with a solution for each proof: for the goal of a `findall/3`.
    Counting,
    /// The clauses as they are written, as Prolog runs them.
    Prolog,
}

impl Mode {
    /// Whether open literals are left as hypotheses.
    pub fn assumes(self) -> bool {
        matches!(self, Self::Expand | Self::Residual)
    }
}

index_vec::define_index_type! {
    pub struct ProcedureId = u32;
}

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
    /// How many of its latest tables in a row were new, and how many calls have gone without since the last.
    pub unshared: u64,
    pub skipped: u32,
    pub alternatives: Range<u32>,
    indexes: Vec<Option<select::ClauseIndex>>,
    /// It is `call/N` in a rule, with a clause for each goal that the program's terms name.
    pub is_dispatcher: bool,
    /// Whether it has been decided if the selection of its clauses is [compiled](dispatch).
    pub is_prepared: bool,
    /// That code, if there is any.
    pub selection: Option<Entry>,
    /// Where a call starts, if the inner loop can make it. That sets the slot after the arguments, as [`Instruction::Mark`] does.
    pub entry: Option<Entry>,
    pub arity: u32,
    /// The slot after the arguments holds the height to which its clauses cut.
    has_cuts: bool,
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
    /// The compiled clauses in order of address, each with its place unless it is the prelude's.
    entries: Vec<(Entry, Option<Span>)>,
    /// The keys of each switch, sorted, with their addresses.
    pub cases: Vec<(Cell, Address)>,
    pub filters: Vec<Filter>,
    /// Slots, and what a last call sets them to.
    pub moves: Vec<(u32, Operand)>,
    /// The code for goals that arrive at run time, by their functor or else by their frozen control structure.
    pub goals: FxHashMap<(Cell, Mode), Entry>,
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
    /// Some frame has slots that are not near.
    pub is_wide: bool,
    /// It records rules, so it runs the goals of a procedural predicate that has any.
    pub explains: bool,
}

impl<'p> Code<'p> {
    pub fn new() -> Self {
        Self {
            instructions: Instruction::FIXED.to_vec(),
            live: vec![2; Instruction::FIXED.len()],
            entries: Vec::new(),
            cases: Vec::new(),
            filters: Vec::new(),
            moves: Vec::new(),
            goals: FxHashMap::default(),
            operands: Vec::new(),
            procedures: Vec::new(),
            ids: FxHashMap::default(),
            alternatives: Vec::new(),
            candidates: Vec::new(),
            facts: Vec::new(),
            recorded: Vec::new(),
            index_cache: IndexCache::default(),
            is_wide: false,
            explains: false,
        }
    }

    #[inline(always)]
    pub fn operands(&self, operands: Operands) -> &[Operand] {
        operands.of(&self.operands)
    }

    #[inline]
    pub fn at(&self, id: ProcedureId) -> &Procedure {
        &self.procedures[id.index()]
    }

    #[inline]
    pub fn at_mut(&mut self, id: ProcedureId) -> &mut Procedure {
        &mut self.procedures[id.index()]
    }

    /// Forgets how often each procedure has been called and tabled, for a new query on the same code.
    pub fn reset_counters(&mut self) {
        for procedure in &mut self.procedures {
            (procedure.probe_at, procedure.tables, procedure.run, procedure.unshared) = (0, 0, 0, 0);
        }
    }

    /// The number of slots of the clause that an address lies in.
    pub fn frame_size(&self, address: Address) -> usize {
        self.clause_at(address).map_or(0, |(entry, _)| entry.slots as usize)
    }

    /// The place of the clause that an address lies in, if it is one of the program's own.
    pub fn place(&self, address: Address) -> Option<Span> {
        self.clause_at(address)?.1
    }

    fn clause_at(&self, address: Address) -> Option<(Entry, Option<Span>)> {
        self.entries[..self.entries.partition_point(|(entry, _)| entry.address.raw() <= address.raw())]
            .last()
            .copied()
    }

    fn emit(&mut self, instruction: Instruction, live: u32) -> Address {
        self.live.resize(self.instructions.len() + 1, 0);
        self.instructions.push(instruction);
        self.live.push(live);
        Address::new(self.instructions.len() - 1)
    }

    fn next_address(&self) -> Address {
        Address::new(self.instructions.len())
    }

    pub fn procedure(
        &mut self,
        completion: &Completion<'p>,
        pool: &Pool,
        predicate: PredicateId,
        mode: Mode,
    ) -> ProcedureId {
        let definition = &completion[predicate];
        let mode = match mode {
            _ if definition.class.procedural
                && (!self.explains || completion.program.is_opaque(predicate)) =>
            {
                Mode::Prolog
            }
            Mode::Unfold | Mode::Counting | Mode::Prolog => mode,
            _ if definition.class.open => mode,
            _ => Mode::Possible,
        };
        if let Some(&id) = self.ids.get(&(predicate, mode)) {
            return id;
        }
        let is_declarative = match mode {
            Mode::Prolog => !definition.class.procedural && !runs_as_prolog(completion, predicate, pool),
            Mode::Counting => !can_be_counted(completion, predicate),
            _ => false,
        };
        if is_declarative {
            let id = self.procedure(completion, pool, predicate, Mode::Possible);
            self.ids.insert((predicate, mode), id);
            return id;
        }
        let short = if mode == Mode::Prolog { SHORT_PROLOG_RUN } else { SHORT_RUN };
        let (rows, count) = completion.facts(predicate);
        let first = self.alternatives.len() as u32;
        let mut done = 0;
        for (number, clause) in (0..).zip(&definition.clauses) {
            self.add_facts(
                predicate,
                rows,
                definition.arity,
                done..clause.facts_before as usize,
                short,
                pool,
            );
            done = done.max(clause.facts_before as usize);
            if mode != Mode::Certain || completion.is_certain(clause) {
                let guards = match mode {
                    _ if definition.clauses.len() + count == 1 => Box::default(),
                    Mode::Prolog => Guard::of_written(clause, pool),
                    _ => Guard::of(&clause.head.arguments, &clause.goals, pool),
                };
                self.add_alternative(&clause.head.arguments, guards, Target::Clause(number), pool);
            }
        }
        self.add_facts(predicate, rows, definition.arity, done..count, short, pool);
        let mut measures = Vec::new();
        let strategy = match (&definition.class.recursion, &self.alternatives[first as usize..]) {
            _ if is_run_on_elements(completion, predicate, mode) => Strategy::Aggregate,
            (_, [Alternative { target: Target::Facts(table), .. }])
                if mode != Mode::Prolog || count > short =>
            {
                Strategy::Facts(*table)
            }
            _ if mode == Mode::Prolog && completion.is_declared_tabled(predicate) => Strategy::Tabled,
            _ if mode == Mode::Prolog => Strategy::Direct,
            _ if matches!(mode, Mode::Expand | Mode::Residual | Mode::Unfold) => Strategy::Direct,
            (Recursion::Coinductive, _) => Strategy::Coinductive,
            (Recursion::Mixed, _) => Strategy::Mixed,
            _ if definition.class.tabled && mode != Mode::Counting => Strategy::Tabled,
            (Recursion::Falling(falling), _) => {
                measures.clone_from(falling);
                Strategy::Measured
            }
            _ => Strategy::Direct,
        };
        let id = ProcedureId::new(self.procedures.len());
        let alternatives = first..self.alternatives.len() as u32;
        let source = completion.program.predicates.get(predicate.index()).map(|source| source.signature);
        self.procedures.push(Procedure {
            predicate,
            mode,
            strategy,
            measures,
            probe_at: 0,
            tables: 0,
            run: 0,
            unshared: 0,
            skipped: 0,
            alternatives,
            indexes: Vec::new(),
            is_dispatcher: source.is_some_and(|source| source.prelude && source.name == Symbol::CALL),
            is_prepared: false,
            selection: None,
            entry: None,
            arity: definition.arity as u32,
            has_cuts: false,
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
        short: usize,
        pool: &Pool,
    ) {
        let step = if run.len() <= short { 1 } else { run.len() };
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

/// Whether procedural code runs a predicate's clauses as they are written. It does unless they ask for more than Prolog has.
fn runs_as_prolog(completion: &Completion, predicate: PredicateId, pool: &Pool) -> bool {
    let source = &completion.program[predicate];
    let reader = Reader::new(completion.program, pool, source.signature.prelude);
    let is_plain = |body| reader.read(body, &[]).is_ok_and(|body| !body.has_default());
    !source.tabled
        && !source.coinductive
        && completion[predicate].clauses.iter().all(|clause| clause.written.is_some_and(is_plain))
}

/// Whether a predicate's proofs can be listed one by one: it is determined, and needs no table in order to end.
fn can_be_counted(completion: &Completion, predicate: PredicateId) -> bool {
    let Definition { class, clauses, role, .. } = &completion[predicate];
    !class.open
        && matches!(class.recursion, Recursion::None | Recursion::Falling(_))
        && matches!(role, Role::Source | Role::Auxiliary)
        && !completion.is_declared_tabled(predicate)
        && !(class.tabled && clauses.iter().any(|clause| clause.dialect == crate::syntax::Dialect::Asp))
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
