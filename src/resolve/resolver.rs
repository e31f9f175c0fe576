//! What all the machines of a query share, and the loop that switches between them.

use super::cache::TableCache;
use super::code::{Code, IndexCache, Mode, ProcedureId};
use super::machine::{Exit, Machine, tabling};
use super::proof::{ProofId, Proofs};
use super::subsumption;
use super::table::{Activation, Answer, Loop, SchedulerId, Table, TableId, Tables};
use super::trace::Tracer;
use crate::constraint::{Cause, GUARDED, Goals, Reason, Sites};
use crate::limits::Limits;
use crate::program::PredicateId;
use crate::program::completion::{Class, Completion, Definition, Recursion};
use crate::program::primitive::Output;
use crate::term::{Cell, Functor, Pool};

/// The limits are read after this many inferences.
const TICK: u64 = 1 << 11;
/// So many of the latest demands are searched for a loop through procedural code. A longer one ends at the memory limit.
const LOOP: usize = 64;
/// What an attempt to complete a small table may spend for each answer that it allows.
const INFERENCES_PER_ANSWER: u64 = 1 << 8;
/// An unsafe open predicate can make ever larger tables with few inferences, so each counts as this many.
const COST_OF_GROWING_TABLE: u64 = 1 << 8;

pub struct Resolver<'p> {
    pub completion: Completion<'p>,
    pub pool: &'p mut Pool,
    pub code: Code<'p>,
    pub sites: Sites,
    pub tables: Tables,
    /// Those of earlier queries.
    pub kept: TableCache,
    pub proofs: Proofs,
    pub limits: Limits,
    pub recording: Recording,
    pub tracer: Option<Tracer>,
    pub output: Output,
    /// The text of the latest exception that nothing has caught.
    pub uncaught: String,
    /// The measure of work that all budgets are in. It includes `charged`, which stands for no real inferences.
    pub inferences: u64,
    pub charged: u64,
    /// How many of the inferences have been spent on filling tables.
    pub tabling: u64,
    /// How many inferences there may be in all.
    pub allowance: u64,
    next_tick: u64,
    #[expect(clippy::vec_box, reason = "a machine moves between owners at every answer")]
    idle: Vec<Box<Machine>>,
    entries: Vec<Cell>,
}

/// What a proof keeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Recording {
    Nothing,
    /// Its determined literals, for a model.
    Literals,
    /// Its rule instances, for a justification.
    Rules,
}

/// The parts of a resolver that depend on what it records. At first, those of one that records rules.
pub struct RecordingState<'p>(Recording, Code<'p>, Tables, Proofs);

impl Default for RecordingState<'_> {
    fn default() -> Self {
        let mut code = Code::new();
        code.explains = true;
        Self(Recording::Rules, code, Tables::default(), Proofs::default())
    }
}

impl RecordingState<'_> {
    pub fn with_indexes(indexes: IndexCache) -> Self {
        let mut state = Self::default();
        state.1.index_cache = indexes;
        state
    }

    pub fn into_indexes(mut self) -> IndexCache {
        self.1.take_index_cache()
    }

    /// Keeps only the code, for another query.
    pub fn restart(&mut self) {
        (self.2, self.3) = Default::default();
        self.1.reset_counters();
    }
}

/// Who asks for a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caller {
    /// A scheduler of the call's own loop.
    Inside(SchedulerId),
    /// Someone who takes the answers as they come.
    Outside,
    /// A negation or an aggregate, which needs them all first.
    Collecting,
}

/// How a run of a machine ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Solution,
    Exhausted,
    /// Its inferences ran out. It can be run again.
    Paused,
}

impl<'p> Resolver<'p> {
    pub fn new(completion: Completion<'p>, pool: &'p mut Pool, limits: Limits, records: bool) -> Self {
        Self {
            completion,
            pool,
            code: Code::new(),
            sites: Sites::default(),
            tables: Tables::default(),
            kept: TableCache::default(),
            proofs: Proofs::default(),
            limits,
            recording: if records { Recording::Literals } else { Recording::Nothing },
            tracer: None,
            output: Output::default(),
            uncaught: String::new(),
            inferences: 0,
            charged: 0,
            tabling: 0,
            allowance: u64::MAX,
            next_tick: TICK,
            idle: Vec::new(),
            entries: Vec::new(),
        }
    }

    pub fn exchange(&mut self, other_recording: &mut RecordingState<'p>) {
        std::mem::swap(&mut self.recording, &mut other_recording.0);
        std::mem::swap(&mut self.code, &mut other_recording.1);
        std::mem::swap(&mut self.tables, &mut other_recording.2);
        std::mem::swap(&mut self.proofs, &mut other_recording.3);
    }

    /// A cause in words. That of an exception says which.
    pub fn explain(&self, cause: Cause) -> String {
        if cause == Cause::Exception { format!("{cause}: {}", self.uncaught) } else { cause.to_string() }
    }

    /// Runs something that repeats the search's work, and so must not repeat its output.
    pub fn silently<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let output = std::mem::take(&mut self.output);
        let result = work(self);
        self.output = output;
        result
    }

    /// The count of inferences, and that of those which filled tables.
    pub fn work(&self) -> (u64, u64) {
        (self.inferences, self.tabling)
    }

    /// Sets the counts back.
    pub fn rewind(&mut self, (inferences, charged): (u64, u64)) {
        (self.inferences, self.charged, self.next_tick) = (inferences, charged, inferences + TICK);
    }

    #[inline(always)]
    pub fn count_inference(&mut self) -> Result<(), Exit> {
        if self.inferences >= self.next_tick {
            return Err(Exit::Tick);
        }
        self.inferences += 1;
        Ok(())
    }

    /// How many inferences may be made before the next tick.
    #[inline]
    pub fn fuel(&self) -> u64 {
        self.next_tick - self.inferences
    }

    pub fn procedure(&mut self, predicate: PredicateId, mode: Mode) -> ProcedureId {
        self.code.procedure(&self.completion, self.pool, predicate, mode)
    }

    pub fn goals(&mut self) -> Goals<'_> {
        Goals { pool: self.pool, sites: &mut self.sites }
    }

    /// An empty machine.
    pub fn machine(&mut self) -> Box<Machine> {
        let mut machine = self.idle.pop().unwrap_or_default();
        (machine.scheduler, machine.fan_out) = (None, None);
        machine.reset();
        machine
    }

    pub fn recycle(&mut self, machine: Box<Machine>) {
        self.idle.push(machine);
    }

    /// Runs a machine, and the schedulers that it waits for, until `inferences` reaches `deadline`.
    pub fn run(&mut self, machine: &mut Machine, deadline: u64) -> Result<Outcome, Reason> {
        let mut demands = Vec::new();
        let outcome = self.serve(machine, deadline, &mut demands);
        demands.into_iter().for_each(|(table, _)| self.release(table));
        outcome
    }

    fn release(&mut self, table: TableId) {
        self.tables.scheduler(self.tables[table].scheduler).busy = false;
    }

    /// `demands` has each table that is waited for, with the number of answers that it has to pass.
    #[inline]
    fn serve(
        &mut self,
        machine: &mut Machine,
        deadline: u64,
        demands: &mut Vec<(TableId, usize)>,
    ) -> Result<Outcome, Reason> {
        loop {
            let exit = match demands.last() {
                None => match machine.run(self) {
                    Exit::Solution => return Ok(Outcome::Solution),
                    Exit::Fail => return Ok(Outcome::Exhausted),
                    exit => exit,
                },
                Some(&(table, had))
                    if self.tables[table].complete || self.tables[table].answers.len() > had =>
                {
                    self.release(table);
                    demands.pop();
                    continue;
                }
                Some(&(table, _)) => {
                    let (start, exit) = (self.work(), self.advance(self.tables[table].scheduler));
                    self.tabling = start.1 + (self.inferences - start.0);
                    exit
                }
            };
            match exit {
                Exit::Demand(table) => {
                    let Definition { class: Class { collected, reentrant, .. }, span, .. } =
                        *self.definition_of(table);
                    // The dependency graph has no loop that passes through procedural code.
                    let procedure = self.code.at(self.procedure_of(self.tables[table].call));
                    let is_called_by_prolog = procedure.mode == Mode::Prolog
                        || self.completion.program.procedures.reached.contains(&procedure.predicate);
                    let is_own_result = is_called_by_prolog
                        && demands.iter().rev().take(LOOP).any(|demand| demand.0 == table);
                    let busy = &mut self.tables.scheduler(self.tables[table].scheduler).busy;
                    if reentrant && std::mem::replace(busy, true) {
                        return Err(Reason::at(Cause::OwnResult, span));
                    }
                    if is_own_result {
                        return Err(Reason::at(Cause::ProceduralLoop, span));
                    }
                    if collected && !reentrant && demands.iter().any(|demand| demand.0 == table) {
                        return Err(Reason::at(Cause::RecursiveAggregate, span));
                    }
                    demands.push((table, self.tables[table].answers.len()));
                }
                Exit::Halt(reason) => return Err(*reason),
                Exit::Tick => {
                    // The length varies, so that no loop keeps the same call from ever leaving the inner loop.
                    self.next_tick = self.inferences + TICK + self.inferences % 61;
                    self.limits.check()?;
                    if self.inferences > self.allowance {
                        return Err(Reason { cause: Cause::Effort, span: None });
                    }
                    if self.inferences >= deadline {
                        return Ok(Outcome::Paused);
                    }
                }
                Exit::Solution | Exit::Fail => {}
            }
        }
    }

    /// Runs a scheduler up to its next answer, or the end of an activation.
    fn advance(&mut self, scheduler: SchedulerId) -> Exit {
        let mut machine = match self.tables.scheduler(scheduler).machine.take() {
            Some(machine) => machine,
            None => {
                let Some(activation) = self.tables.next_activation(scheduler) else { return Exit::Fail };
                let mut machine = self.machine();
                machine.scheduler = Some(scheduler);
                let started = match activation {
                    Activation::Generate(table) => tabling::generate(&mut machine, self, table),
                    Activation::Resume { continuation, table, answers } => {
                        tabling::resume(&mut machine, self, continuation, table, answers)
                    }
                    Activation::Retry(continuation) => tabling::retry(&mut machine, self, continuation),
                };
                if let Err(halt @ Exit::Halt(_)) = started {
                    return halt;
                }
                machine
            }
        };
        let exit = machine.run(self);
        let finished = match exit {
            Exit::Solution => self.add_answer(&mut machine) || !machine.has_choices(),
            Exit::Fail => true,
            _ => false,
        };
        if finished {
            self.recycle(machine);
        } else {
            self.tables.scheduler(scheduler).machine = Some(machine);
        }
        exit
    }

    /// Files the machine's solution. True if that completes the table, because it binds nothing.
    fn add_answer(&mut self, machine: &mut Machine) -> bool {
        let (table, term) = (machine.owner(), machine.freeze_constrained(self, machine.template()));
        let keeps_repeats = self.tables[table].keeps_repeats;
        if !keeps_repeats && (!self.tables.is_new(table, term) || subsumption::is_subsumed(self, table, term))
        {
            return false;
        }
        let proof = match self.recording {
            _ if !self.proves(table) => None,
            Recording::Rules => {
                let lemma = machine.store.tuple(&[machine.template(), machine.lists.record]);
                let lemma = machine.freeze_constrained(self, lemma);
                self.proofs.add_lemma(lemma)
            }
            _ => self.keep_proof(machine, None),
        };
        self.tables.add(self.pool, table, Answer { term, proof });
        let mut variables = 0;
        let call = self.tables[table].call;
        if term.has_parameters() {
            self.pool.parameters(call, |_| variables += 1);
        }
        let general = match variables {
            0 => !call.has_parameters() && term == Cell::NIL,
            1 => term.as_parameter().is_some(),
            _ => self.pool.matching(term, Functor::tuple(variables)).is_some_and(|values| {
                (0..).zip(values).all(|(number, value)| value.as_parameter() == Some(number))
            }),
        };
        if general && !keeps_repeats {
            self.tables.complete(table);
        }
        general && !keeps_repeats
    }

    /// The proof of the machine's solution. Literals may have the variables of `shared`, and no others.
    pub fn keep_proof(&mut self, machine: &mut Machine, shared: Option<Cell>) -> Option<ProofId> {
        if machine.lists.record == Cell::NIL {
            return None;
        }
        machine.elements(self.pool, machine.lists.record, &mut self.entries);
        let mut freezer = machine.store.freezer(self.pool);
        shared.map(|term| freezer.freeze(term));
        let variables = freezer.variables.len();
        self.proofs.add(&mut freezer, &self.entries, variables)
    }

    /// The same, with a skolem in the place of each of its variables.
    pub fn keep_proof_of(&mut self, machine: &mut Machine, skolems: &[(Cell, Cell)]) -> Option<ProofId> {
        machine.elements(self.pool, machine.lists.record, &mut self.entries);
        let mut freezer = machine.store.freezer(self.pool);
        skolems.iter().for_each(|&(skolem, variable)| freezer.name(variable, skolem));
        self.proofs.add(&mut freezer, &self.entries, 0)
    }

    /// Whether the table's answers are true, rather than only possible, and their proofs are wanted.
    pub fn proves(&self, table: TableId) -> bool {
        match self.recording {
            Recording::Nothing => false,
            Recording::Rules
                if self.code.at(self.procedure_of(self.tables[table].call)).mode == Mode::Certain =>
            {
                true
            }
            _ => !self.definition_of(table).class.open,
        }
    }

    pub fn definition_of(&self, table: TableId) -> &Definition {
        &self.completion[self.code.at(self.procedure_of(self.tables[table].call)).predicate]
    }

    fn procedure_of(&self, call: Cell) -> ProcedureId {
        ProcedureId::from_raw(self.pool.functor(call).number())
    }

    fn loop_of(&self, id: ProcedureId) -> Loop {
        let procedure = self.code.at(id);
        (self.completion[procedure.predicate].class.component, procedure.mode)
    }

    pub fn is_in_scheduler(&self, procedure: ProcedureId, scheduler: SchedulerId) -> bool {
        self.tables.serves(scheduler) == self.loop_of(procedure)
    }

    /// The table of a frozen call under a frozen list of constraints, made if there is none. One under weaker
    /// constraints will do.
    pub fn open_table(&mut self, call: Cell, assumed: Cell, caller: Caller) -> TableId {
        let id = self.procedure_of(call);
        let key = if assumed == Cell::NIL { call } else { self.pool.compound(GUARDED, &[call, assumed]) };
        let inside = if let Caller::Inside(scheduler) = caller { Some(scheduler) } else { None };
        // A table that is waiting for this caller cannot answer it, but a copy may. If the caller needs the
        // complete table, the copy would come back to the same point.
        if let Some(table) = self.tables.find(key, inside)
            && (caller != Caller::Outside || !self.tables.is_busy(table))
        {
            return table;
        }
        if let Some(table) = subsumption::find_weaker(self, call, assumed, inside) {
            return table;
        }
        if self.recording != Recording::Rules
            && !subsumption::has_locals(self, assumed)
            && let Some(answers) = self.kept.find(self.code.at(id), self.pool.parts(call).1)
        {
            return self.tables.adopt(call, answers);
        }
        let definition = &self.completion[self.code.at(id).predicate];
        // The elements of a recursive aggregate are listed while their loop's own scheduler waits.
        let shared = definition.class.finite
            && definition.class.recursion != Recursion::None
            && !definition.class.collected
            || caller == Caller::Outside
                && definition.class.groundable
                && self.tables.is_shared(self.loop_of(id));
        if definition.class.open && definition.class.may_grow() && !definition.class.safe {
            (self.inferences, self.charged) =
                (self.inferences + COST_OF_GROWING_TABLE, self.charged + COST_OF_GROWING_TABLE);
            self.next_tick = self.next_tick.max(self.inferences);
        }
        self.code.at_mut(id).tables += u32::from(inside.is_some());
        let scheduler = inside.unwrap_or_else(|| self.tables.scheduler_for(self.loop_of(id), shared));
        let table = self.tables.create(key, call, assumed, scheduler);
        self.tables[table].keeps_repeats = self.definition_of(table).class.keeps_repeats;
        table
    }

    /// The complete table of a call on frozen arguments, whose parameters are numbered by first occurrence.
    pub fn complete_table(&mut self, procedure: ProcedureId, arguments: &[Cell]) -> Result<TableId, Reason> {
        let call = self.pool.compound(Functor::numbered(procedure.raw(), arguments.len()), arguments);
        let (table, mut machine) = (self.open_table(call, Cell::NIL, Caller::Collecting), self.machine());
        tabling::start_consuming(&mut machine, table);
        while !self.tables[table].complete && self.run(&mut machine, u64::MAX)? == Outcome::Solution {}
        self.recycle(machine);
        Ok(table)
    }

    /// Whether the table is complete with at most so many answers, after an effort in proportion.
    pub fn completes_within(&mut self, table: TableId, answers: usize) -> Result<bool, Reason> {
        let effort = answers as u64 * INFERENCES_PER_ANSWER;
        let is_open = |table: &Table| !table.complete && table.answers.len() <= answers;
        if is_open(&self.tables[table]) && self.tables[table].outlasted < effort {
            let (mut machine, deadline) = (self.machine(), self.inferences + effort);
            tabling::start_consuming(&mut machine, table);
            while is_open(&self.tables[table]) && self.run(&mut machine, deadline)? == Outcome::Solution {}
            self.tables[table].outlasted = effort;
            self.recycle(machine);
        }
        Ok(self.tables[table].complete && self.tables[table].answers.len() <= answers)
    }

    /// The table's answers, if each is ground and unconditional.
    pub fn ground_answers(&self, table: TableId) -> Option<Vec<Cell>> {
        let plain = |term: &Cell| !term.has_parameters() && self.pool.matching(*term, GUARDED).is_none();
        self.tables[table].answers.iter().map(|answer| Some(answer.term).filter(plain)).collect()
    }
}
