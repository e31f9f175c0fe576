//! Answers one query.
//!
//! A determined query is simply run, once nmr_check has a proof. An open query is run for the bindings
//! that may hold, and each is then proved as a hypothesis.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::answer::{Answer, Naming};
use super::code::Mode;
use super::engine::{Engine, Outcome};
use super::hypothesis::{Hypotheses, Support};
use super::literal::literal_functor;
use super::machine::Machine;
use super::model::{self, Model, Shown};
use super::proof::ProofId;
use super::table::unguarded;
use crate::constraint::{Cause, Reason, SiteId};
use crate::limits::Limits;
use crate::program::completion::Completion;
use crate::program::{Body, PredicateId, Program};
use crate::term::{Cell, Functor, Pool};

/// The search stops after this many undecided solutions in a row: they seldom come to an end.
const UNDECIDED_IN_A_ROW: u32 = 300;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Record the literals that a proof uses.
    pub model: bool,
    pub nmr: bool,
    /// Repeat a binding for each of its partial models.
    pub all_models: bool,
    /// Write fractions as decimals, to so many places.
    pub decimals: Option<u16>,
}

impl Default for Options {
    fn default() -> Self {
        Self { model: true, nmr: true, all_models: false, decimals: None }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub inferences: u64,
    pub hypotheses: u64,
    pub tables: u64,
    pub conflicts: u64,
}

#[derive(Clone, Debug)]
pub enum Step {
    Answer(Answer),
    /// There are no more.
    Exhausted,
    /// There may be more, but the search has ended.
    Unknown(Reason),
}

/// The binding in hand.
struct Current {
    /// The frozen tuple of the query's values, with its disequalities if the query is determined.
    binding: Cell,
    proof: Option<ProofId>,
    /// The partial models given for it.
    models: FxHashSet<Vec<Cell>>,
}

pub struct Search<'p> {
    engine: Engine<'p>,
    hypotheses: Hypotheses,
    /// Runs the query; gone when it has no more solutions.
    machine: Option<Box<Machine>>,
    query: PredicateId,
    naming: Naming,
    options: Options,
    /// Bindings that a symbolic proof left out, each to be tried on its own.
    cases: VecDeque<Cell>,
    tried: FxHashSet<Cell>,
    /// The frozen list of hypotheses that a conditional query's latest solution rests on.
    assumed: Cell,
    /// The answers with variables, whose frozen forms can differ though they read the same.
    given: FxHashSet<Answer>,
    current: Option<Current>,
    /// Whether nmr_check alone has a proof, once that has been asked.
    consistent: Option<bool>,
    halted: Option<Reason>,
    undecided: u32,
}

impl<'p> Search<'p> {
    pub fn new(
        program: &'p Program,
        pool: &'p mut Pool,
        query: &'p Body,
        options: Options,
        limits: Limits,
    ) -> Self {
        let naming = Naming::new(query, pool, options.decimals);
        let completion = Completion::new(program, Some(query), pool);
        let mut hypotheses = Hypotheses::new(options.nmr);
        hypotheses.doubt = completion.head_cycle.map(|span| Reason::at(Cause::HeadCycle, span));
        let query = completion.query.expect("the completion was given a query");
        let mut engine = Engine::new(completion, pool, limits, options.model);
        let (mut machine, procedure) = (engine.machine(), engine.procedure(query, Mode::Possible));
        let variables: Vec<_> =
            (0..engine.completion[query].arity).map(|_| machine.store.variable()).collect();
        let template = machine.store.tuple(&variables);
        machine.start(procedure, &variables, template);
        let mut search = Self {
            engine,
            hypotheses,
            machine: Some(machine),
            query,
            naming,
            options,
            cases: VecDeque::new(),
            tried: FxHashSet::default(),
            assumed: Cell::NIL,
            given: FxHashSet::default(),
            current: None,
            consistent: None,
            halted: None,
            undecided: 0,
        };
        if search.is_open() && variables.is_empty() {
            search.machine = None;
            search.cases.push_back(search.engine.pool.compound(Functor::tuple(0), &[]));
        }
        search
    }

    /// The next answer.
    pub fn next_answer(&mut self) -> Step {
        if self.options.all_models
            && let step @ Step::Answer(_) = self.next_model()
        {
            return step;
        }
        let found = self.halted.map_or_else(|| self.find_binding(), Err);
        self.step(found)
    }

    /// The latest answer again, with another partial model.
    pub fn next_model(&mut self) -> Step {
        let found = self.halted.map_or_else(|| self.find_model(), Err);
        self.step(found)
    }

    /// Whether it is known already that `next_answer` would say `Exhausted`.
    pub fn is_exhausted(&self) -> bool {
        let more_models = self.options.all_models && self.hypotheses.counts().0 > 0;
        self.machine.is_none()
            && self.cases.is_empty()
            && !more_models
            && self.halted.or(self.hypotheses.doubt).is_none()
    }

    /// The latest answer's partial model. With `limit`, at most so many literals, and long ones shortened.
    pub fn model(&self, limit: Option<usize>) -> Result<Model, Reason> {
        let Some(current) = self.current.as_ref().filter(|_| self.options.model) else {
            return Ok(Model::default());
        };
        let printer = self.naming.printer(self.engine.pool, current.binding, self.hypotheses.exceptions().0);
        model::render(&self.engine, printer, &self.literals(), limit)
    }

    pub fn stats(&self) -> Stats {
        let (hypotheses, conflicts) = self.hypotheses.counts();
        Stats {
            inferences: self.engine.inferences,
            hypotheses,
            tables: self.engine.tables.count() as u64,
            conflicts,
        }
    }

    fn is_open(&self) -> bool {
        self.engine.completion[self.query].class.open
    }

    fn is_conditional(&self) -> bool {
        self.engine.completion[self.query].class.conditional
    }

    fn literals(&self) -> Vec<Shown<'_>> {
        let proof = self.current.as_ref().and_then(|current| current.proof);
        let supports = proof.map(Support::Proof).into_iter().chain(self.hypotheses.supports());
        model::literals(&self.engine, supports, self.hypotheses.exceptions().0)
    }

    fn step(&mut self, found: Result<Option<Answer>, Reason>) -> Step {
        self.halted = found.as_ref().err().copied();
        match found {
            Ok(Some(answer)) => Step::Answer(answer),
            Ok(None) => self.hypotheses.doubt.map_or(Step::Exhausted, Step::Unknown),
            Err(reason) => Step::Unknown(reason),
        }
    }

    fn find_binding(&mut self) -> Result<Option<Answer>, Reason> {
        let blocked = self.current.take().is_some_and(|current| !current.models.is_empty());
        if !self.is_open() && (blocked || self.consistent.is_none()) {
            self.check_consistency()?;
        }
        while self.consistent != Some(false)
            && let Some((binding, proof)) = self.next_candidate()?
        {
            if !self.prove(binding)? {
                // Without this, endless candidates could each fail for want of any stable model.
                if self.consistent.is_none() && !self.is_exhausted() {
                    self.check_consistency()?;
                }
                continue;
            }
            self.current = Some(Current { binding, proof, models: FxHashSet::default() });
            let answer = self.answer(binding);
            if !binding.has_parameters() || self.given.insert(answer.clone()) {
                return Ok(Some(answer));
            }
        }
        self.current = None;
        Ok(None)
    }

    fn check_consistency(&mut self) -> Result<(), Reason> {
        self.hypotheses.aim(&mut self.engine, None);
        self.consistent = Some(self.hypotheses.prove(&mut self.engine)?);
        Ok(())
    }

    /// A binding that has not been tried, with its proof if the query is determined.
    fn next_candidate(&mut self) -> Result<Option<(Cell, Option<ProofId>)>, Reason> {
        let open = self.is_open();
        loop {
            let (binding, solved) = match (self.cases.pop_front(), &mut self.machine) {
                (Some(case), _) => (case, false),
                (None, None) => return Ok(None),
                (None, Some(machine)) => match self.engine.run(machine, u64::MAX)? {
                    Outcome::Solution if open => {
                        (machine.store.freeze(self.engine.pool, machine.template()), true)
                    }
                    Outcome::Solution => {
                        machine.adopt_hypotheses(&self.engine);
                        self.assumed = machine.store.freeze(self.engine.pool, machine.lists.hypotheses);
                        (machine.freeze_constrained(&mut self.engine, machine.template()), true)
                    }
                    _ => {
                        self.machine = None;
                        continue;
                    }
                },
            };
            let (values, goals) = unguarded(self.engine.pool, binding);
            let doubt = goals
                .iter()
                .find_map(|&goal| self.engine.sites[SiteId::of_frozen(self.engine.pool, goal)].doubt());
            let symbolic = self
                .assumed
                .has_parameters()
                .then_some(Reason::at(Cause::Symbolic, self.engine.completion[self.query].span));
            let doubt = doubt.or(symbolic);
            self.undecided = if doubt.is_some() { self.undecided + 1 } else { 0 };
            if let Some(reason) = doubt.filter(|_| !self.tried.contains(&values)) {
                self.hypotheses.doubt.get_or_insert(reason);
                if self.undecided > UNDECIDED_IN_A_ROW {
                    return Err(reason);
                }
            }
            if doubt.is_none() && self.tried.insert(binding) {
                let mut machine = self.machine.take();
                let proof = machine
                    .as_mut()
                    .filter(|_| !open)
                    .and_then(|machine| self.engine.keep_proof(machine, Some(machine.template())));
                self.machine = machine.filter(|machine| {
                    !solved
                        || machine.has_choices() && (self.naming.has_variables() || self.assumed != Cell::NIL)
                });
                return Ok(Some((binding, proof)));
            }
        }
    }

    fn prove(&mut self, binding: Cell) -> Result<bool, Reason> {
        if self.is_conditional() {
            let goal = self
                .engine
                .pool
                .compound(Functor::tuple(3), &[Cell::count(self.query.index()), self.assumed, Cell::NIL]);
            self.hypotheses.aim(&mut self.engine, Some(goal));
            let proved = self.prove_again(binding)?;
            // Other hypotheses may yet give the same binding.
            if !proved {
                self.tried.remove(&binding);
            }
            return Ok(proved);
        }
        if !self.is_open() {
            return Ok(true);
        }
        self.engine.limits.check()?;
        let values = self.engine.pool.parts(binding).1.to_vec();
        let goal = self.engine.pool.compound(literal_functor(self.query, values.len(), false), &values);
        self.hypotheses.aim(&mut self.engine, Some(goal));
        self.prove_again(binding)
    }

    fn prove_again(&mut self, binding: Cell) -> Result<bool, Reason> {
        let known = self.hypotheses.exceptions().1.len();
        let proved = self.hypotheses.prove(&mut self.engine)?;
        for &exception in &self.hypotheses.exceptions().1[known..] {
            let values = self.engine.pool.parts(exception).1.to_vec();
            let case = self.engine.pool.substitute(binding, &values);
            self.cases.push_back(self.engine.pool.renumber(case));
        }
        Ok(proved)
    }

    fn find_model(&mut self) -> Result<Option<Answer>, Reason> {
        let Some(binding) = self.current.as_ref().map(|current| current.binding) else { return Ok(None) };
        let mut first = true;
        loop {
            let literals = model::fingerprint(self.literals());
            let new = self.current.as_mut().is_some_and(|current| current.models.insert(literals));
            if new && !std::mem::take(&mut first) {
                return Ok(Some(self.answer(binding)));
            }
            first = false;
            self.hypotheses.block();
            if !self.prove_again(binding)? {
                // The binding stays, so that the next one knows that models have been blocked.
                return Ok(None);
            }
        }
    }

    /// The binding as text, with the exceptions of its symbolic proof as disequalities.
    fn answer(&mut self, binding: Cell) -> Answer {
        let (skolems, exceptions) = self.hypotheses.exceptions();
        let mut constrained = binding;
        if !exceptions.is_empty() {
            let (mut machine, mut variables) = (self.engine.machine(), Vec::new());
            let values = machine.store.thaw(self.engine.pool, binding, &mut variables);
            let tuple = machine.store.tuple(&variables[..skolems.len()]);
            for &exception in exceptions {
                machine.constraints(&mut self.engine).exclude(tuple, exception);
            }
            constrained = machine.freeze_constrained(&mut self.engine, values);
        }
        self.naming.answer(self.engine.pool, &self.engine.sites, constrained)
    }
}
