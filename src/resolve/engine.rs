//! What all the machines of a query share, and the loop that switches between them.

use super::code::{Code, Mode, ProcedureId};
use super::machine::{Exit, Machine};
use super::proof::{ProofId, Proofs};
use super::table::{Answer, GUARDED, Loop, SessionId, TableId, Tables, Task};
use crate::constraint::{Cause, Reason, Sites};
use crate::limits::Limits;
use crate::program::PredicateId;
use crate::program::completion::{Completion, Recursion};
use crate::term::{Cell, Functor, Pool};

/// The limits are read after this many inferences.
const TICK: u64 = 1 << 11;

pub struct Engine<'p> {
    pub completion: Completion<'p>,
    pub pool: &'p mut Pool,
    pub code: Code<'p>,
    pub sites: Sites,
    pub tables: Tables,
    pub proofs: Proofs,
    pub limits: Limits,
    /// Whether proofs record their literals, for a model.
    pub records: bool,
    pub inferences: u64,
    next_tick: u64,
    #[expect(clippy::vec_box, reason = "a machine moves between owners at every answer")]
    idle: Vec<Box<Machine>>,
    entries: Vec<Cell>,
}

/// How a run of a machine ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Solution,
    Exhausted,
    /// Its inferences ran out. It can be run again.
    Paused,
}

impl<'p> Engine<'p> {
    pub fn new(completion: Completion<'p>, pool: &'p mut Pool, limits: Limits, records: bool) -> Self {
        Self {
            completion,
            pool,
            code: Code::new(),
            sites: Sites::default(),
            tables: Tables::default(),
            proofs: Proofs::default(),
            limits,
            records,
            inferences: 0,
            next_tick: TICK,
            idle: Vec::new(),
            entries: Vec::new(),
        }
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

    /// An empty machine.
    pub fn machine(&mut self) -> Box<Machine> {
        let mut machine = self.idle.pop().unwrap_or_default();
        machine.session = None;
        machine.reset();
        machine
    }

    pub fn recycle(&mut self, machine: Box<Machine>) {
        self.idle.push(machine);
    }

    /// Runs a machine, and the sessions that it waits for, until `inferences` reaches `deadline`.
    pub fn run(&mut self, machine: &mut Machine, deadline: u64) -> Result<Outcome, Reason> {
        // Each table that is waited for, with the number of answers that it has to pass.
        let mut demands: Vec<(TableId, usize)> = Vec::new();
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
                    demands.pop();
                    continue;
                }
                Some(&(table, _)) => self.advance(self.tables[table].session),
            };
            match exit {
                Exit::Demand(table) => {
                    let definition =
                        &self.completion[self.code.at(self.procedure_of(self.tables[table].call)).predicate];
                    if definition.class.collected && demands.iter().any(|demand| demand.0 == table) {
                        return Err(Reason::at(Cause::RecursiveAggregate, definition.span));
                    }
                    demands.push((table, self.tables[table].answers.len()));
                }
                Exit::Halt(reason) => return Err(*reason),
                Exit::Tick => {
                    // The length varies, so that no loop keeps the same call from ever leaving the inner loop.
                    self.next_tick = self.inferences + TICK + self.inferences % 61;
                    self.limits.check()?;
                    if self.inferences >= deadline {
                        return Ok(Outcome::Paused);
                    }
                }
                Exit::Solution | Exit::Fail => {}
            }
        }
    }

    /// Runs a session up to its next answer, or the end of a task.
    fn advance(&mut self, session: SessionId) -> Exit {
        let mut machine = match self.tables.session(session).machine.take() {
            Some(machine) => machine,
            None => {
                let Some(task) = self.tables.next_task(session) else { return Exit::Fail };
                let mut machine = self.machine();
                machine.session = Some(session);
                let started = match task {
                    Task::Generate(table) => machine.generate(self, table),
                    Task::Resume { continuation, table, answers } => {
                        machine.resume(self, continuation, table, answers)
                    }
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
            self.tables.session(session).machine = Some(machine);
        }
        exit
    }

    /// Files the machine's solution. True if that completes the table, because it binds nothing.
    fn add_answer(&mut self, machine: &mut Machine) -> bool {
        let (table, term) = (machine.owner(), machine.freeze_constrained(self, machine.template()));
        if !self.tables.is_new(table, term) || self.is_subsumed(table, term) {
            return false;
        }
        let proof = if self.proves(table) { self.keep_proof(machine, None) } else { None };
        self.tables.add(table, Answer { term, proof });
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
        if general {
            self.tables.complete(table);
        }
        general
    }

    /// The proof of the machine's solution. Literals may have the variables of `shared`, and no others.
    pub fn keep_proof(&mut self, machine: &mut Machine, shared: Option<Cell>) -> Option<ProofId> {
        machine.elements(self.pool, machine.lists.record, &mut self.entries);
        let mut freezer = machine.store.freezer(self.pool);
        shared.map(|term| freezer.freeze(term));
        let variables = freezer.variables.len();
        self.proofs.add(&mut freezer, &self.entries, variables)
    }

    /// Whether the table's answers are true, rather than only possible, and their proofs are wanted.
    pub fn proves(&self, table: TableId) -> bool {
        self.records
            && !self.completion[self.code.at(self.procedure_of(self.tables[table].call)).predicate].class.open
    }

    fn procedure_of(&self, call: Cell) -> ProcedureId {
        ProcedureId(self.pool.functor(call).number())
    }

    fn loop_of(&self, id: ProcedureId) -> Loop {
        let procedure = self.code.at(id);
        (self.completion[procedure.predicate].class.component, procedure.mode)
    }

    pub fn is_in_session(&self, procedure: ProcedureId, session: SessionId) -> bool {
        self.tables.serves(session) == self.loop_of(procedure)
    }

    /// The table of a frozen call under a frozen list of linear constraints, made if there is none. One
    /// under weaker constraints will do. `inside` is the caller's session, if it serves the call.
    pub fn open_table(&mut self, call: Cell, assumed: Cell, inside: Option<SessionId>) -> TableId {
        if let Some(table) =
            self.tables.find(call, inside).or_else(|| self.find_weaker(call, assumed, inside))
        {
            return table;
        }
        let id = self.procedure_of(call);
        let definition = &self.completion[self.code.at(id).predicate];
        // The elements of a recursive aggregate are listed while their loop's own session waits.
        let shared = definition.class.finite
            && definition.class.recursion != Recursion::None
            && !definition.class.collected;
        self.code.at_mut(id).tables += u32::from(inside.is_some());
        let session = inside.unwrap_or_else(|| self.tables.session_for(self.loop_of(id), shared));
        let key = if assumed == Cell::NIL { call } else { self.pool.compound(GUARDED, &[call, assumed]) };
        self.tables.create(key, call, assumed, session)
    }

    /// The complete table of a call on frozen arguments, whose parameters are numbered by first occurrence.
    pub fn complete_table(&mut self, procedure: ProcedureId, arguments: &[Cell]) -> Result<TableId, Reason> {
        let call = self.pool.compound(Functor::numbered(procedure.0, arguments.len()), arguments);
        let (table, mut machine) = (self.open_table(call, Cell::NIL, None), self.machine());
        machine.start_consuming(table);
        while !self.tables[table].complete && self.run(&mut machine, u64::MAX)? == Outcome::Solution {}
        self.recycle(machine);
        Ok(table)
    }

    /// The table's answers, if each is ground and unconditional.
    pub fn ground_answers(&self, table: TableId) -> Option<Vec<Cell>> {
        let plain = |term: &Cell| !term.has_parameters() && self.pool.matching(*term, GUARDED).is_none();
        self.tables[table].answers.iter().map(|answer| Some(answer.term).filter(plain)).collect()
    }
}
