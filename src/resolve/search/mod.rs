//! Answers one query.
//!
//! A determined query is simply run, once nmr_check has a proof. An open query is run for the bindings
//! that may hold, and each is then proved as a hypothesis.

mod cached;
mod candidates;
mod cautious;
mod justify;
mod prefixes;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::constraint::{Cause, Reason};
use crate::limits::Limits;
use crate::program::completion::Completion;
use crate::program::{Body, PredicateId, Program};
use crate::resolve::answer::{Answer, Naming};
use crate::resolve::cache::ActiveCache;
use crate::resolve::engine::{Aside, Engine};
use crate::resolve::hypothesis::{Hypotheses, Support};
use crate::resolve::literal::literal_functor;
use crate::resolve::machine::Machine;
use crate::resolve::model::{self, Model, Shown};
use crate::resolve::proof::ProofId;
use crate::resolve::trace::Tracer;
use crate::term::{Cell, Pool};

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Record the literals that a proof uses.
    pub model: bool,
    pub nmr: bool,
    /// Repeat a binding for each of its partial models.
    pub all_models: bool,
    /// Give only the answers that hold in every stable model.
    pub cautious: bool,
    /// Write fractions as decimals, to so many places.
    pub decimals: Option<u16>,
}

impl Default for Options {
    fn default() -> Self {
        Self { model: true, nmr: true, all_models: false, cautious: false, decimals: None }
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

/// An instance of the query, and a partial model in which it does not hold.
#[derive(Clone, Debug)]
pub struct CounterModel {
    pub instance: Answer,
    pub model: Model,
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
    body: &'p Body,
    query: PredicateId,
    naming: Naming,
    options: Options,
    /// The cases of its variables on which the query has yet to be run.
    regions: VecDeque<Cell>,
    /// The cases of the latest solution in its closed world.
    closed: VecDeque<Cell>,
    /// Bindings that a symbolic proof left out, each to be tried on its own.
    cases: VecDeque<Cell>,
    tried: FxHashSet<Cell>,
    /// The frozen list of hypotheses that a conditional query's latest solution rests on.
    assumed: Cell,
    /// The answers that `tried` might let through again: the frozen forms of those with variables can differ
    /// though they read the same, and a retreat forgets it.
    given: FxHashSet<Answer>,
    current: Option<Current>,
    /// Whether nmr_check alone has a proof, once that has been asked.
    consistent: Option<bool>,
    /// What the search for a head cycle found, once it has been made.
    head_cycle: Option<Option<Reason>>,
    halted: Option<Reason>,
    undecided: u32,
    /// How many candidates have failed.
    refuted: u32,
    /// The completion has taken something on trust, and can be read again without that.
    ventured: bool,
    counter_model: Option<CounterModel>,
    /// The code and tables that justify answers.
    aside: Option<Box<Aside<'p>>>,
    cache: Option<ActiveCache<'p>>,
}

impl<'p> Search<'p> {
    pub fn new(
        program: &'p Program,
        pool: &'p mut Pool,
        query: &'p Body,
        options: Options,
        limits: Limits,
    ) -> Self {
        let completion = Completion::new(program, Some(query), pool);
        let mut search = Self::on(Engine::new(completion, pool, limits, options.model), query, options);
        // A closed world is one partial model of many.
        search.ventured = search.engine.completion.venture(!options.all_models);
        search.begin();
        search
    }

    fn on(engine: Engine<'p>, query: &'p Body, options: Options) -> Self {
        let naming = Naming::new(query, engine.pool, options.decimals);
        Self {
            query: engine.completion.query.expect("the completion was given a query"),
            engine,
            hypotheses: Hypotheses::new(options.nmr),
            machine: None,
            body: query,
            naming,
            options,
            regions: VecDeque::new(),
            closed: VecDeque::new(),
            cases: VecDeque::new(),
            tried: FxHashSet::default(),
            assumed: Cell::NIL,
            given: FxHashSet::default(),
            current: None,
            consistent: None,
            head_cycle: None,
            halted: None,
            undecided: 0,
            refuted: 0,
            ventured: false,
            counter_model: None,
            aside: None,
            cache: None,
        }
    }

    fn begin(&mut self) {
        let completion = &self.engine.completion;

        let variables: Vec<_> = (0..completion[self.query].arity as u32).map(Cell::parameter).collect();
        let all = self.engine.tuple(&variables);
        if self.is_open() && variables.is_empty() { &mut self.cases } else { &mut self.regions }
            .push_back(all);
    }

    /// Starts again on the completion as it was before it ventured anything.
    fn retreat(&mut self) {
        let completion = Completion::new(self.engine.completion.program, Some(self.body), self.engine.pool);
        self.query = completion.query.expect("the completion was given a query");
        self.engine.restart(completion);
        self.hypotheses = Hypotheses::new(self.options.nmr);
        (self.machine, self.current, self.consistent, self.halted, self.aside) =
            (None, None, None, None, None);
        (self.ventured, self.assumed, self.undecided) = (false, Cell::NIL, 0);
        (self.regions, self.closed, self.cases, self.tried) = Default::default();
        self.begin();
    }

    /// The next answer.
    pub fn next_answer(&mut self) -> Step {
        if self.options.all_models
            && let step @ Step::Answer(_) = self.next_model()
        {
            return step;
        }
        let found = self.halted.map_or_else(|| self.find_binding(), Err);
        match self.step(found) {
            Step::Unknown(Reason { cause, .. })
                if self.ventured
                    && (cause == Cause::NegativeLoop
                        || self.given.is_empty() && !matches!(cause, Cause::Limit(_) | Cause::Effort)) =>
            {
                self.retreat();
                self.next_answer()
            }
            step => step,
        }
    }

    /// The latest answer again, with another partial model.
    pub fn next_model(&mut self) -> Step {
        let found = self.halted.map_or_else(|| self.find_model(), Err);
        self.step(found)
    }

    /// Whether it is known already that `next_answer` would say `Exhausted`.
    pub fn is_exhausted(&self) -> bool {
        let more_models = self.options.all_models && self.has_assumed();
        self.machine.is_none()
            && [&self.regions, &self.closed, &self.cases].iter().all(|queue| queue.is_empty())
            && !more_models
            && self.halted.or(self.hypotheses.doubt).is_none()
            && (self.engine.completion.head_cycle.is_none() || self.head_cycle == Some(None))
    }

    /// Whether an answer may have more than one partial model.
    pub fn has_assumed(&self) -> bool {
        self.hypotheses.counts().0 > 0 || !self.cached_supports().is_empty()
    }

    /// The latest answer's partial model. With `limit`, at most so many literals, and long ones shortened.
    pub fn model(&self, limit: Option<usize>) -> Result<Model, Reason> {
        let Some(current) = self.current.as_ref().filter(|_| self.options.model) else {
            return Ok(Model::default());
        };
        model::render(&self.engine, self.printer(current.binding), &self.literals(), limit)
    }

    /// The first that a cautious search has met.
    pub fn counter_model(&self) -> Option<&CounterModel> {
        self.counter_model.as_ref()
    }

    /// Has it pass a line to `write` for each step from now on.
    pub fn trace(&mut self, write: fn(&str)) {
        self.engine.tracer = Some(Tracer { write, dialect: self.body.dialect });
    }

    /// Ends the search as unknown after about so many inferences.
    pub fn allow(&mut self, inferences: u64) {
        self.engine.allowance = inferences;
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

    /// Whether stable models may differ on the query.
    pub fn varies_by_model(&self) -> bool {
        self.is_open() || self.is_conditional()
    }

    fn is_open(&self) -> bool {
        self.engine.completion[self.query].class.open
    }

    fn is_conditional(&self) -> bool {
        self.engine.completion[self.query].class.conditional
    }

    fn literals(&self) -> Vec<Shown<'_>> {
        let proof = self.current.as_ref().and_then(|current| current.proof);
        let supports = proof
            .map(Support::Proof)
            .into_iter()
            .chain(self.hypotheses.supports())
            .chain(self.cached_supports().iter().copied());
        model::literals(&self.engine, supports, self.hypotheses.exceptions().0)
    }

    fn step(&mut self, found: Result<Option<Answer>, Reason>) -> Step {
        self.halted = found.as_ref().err().copied();
        match found {
            Ok(Some(answer)) => Step::Answer(answer),
            Ok(None) => {
                self.hypotheses.doubt.or_else(|| self.head_cycle()).map_or(Step::Exhausted, Step::Unknown)
            }
            Err(reason) => Step::Unknown(reason),
        }
    }

    /// Why a failure may be due to a shifted disjunction.
    fn head_cycle(&mut self) -> Option<Reason> {
        *self.head_cycle.get_or_insert_with(|| Hypotheses::head_cycle(&mut self.engine).unwrap_or_else(Some))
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
                self.skip_refuted_prefix()?;
                continue;
            }
            self.current = Some(Current { binding, proof, models: FxHashSet::default() });
            let answer = self.answer(binding)?;
            let is_kept = binding.has_parameters() || self.ventured || !self.given.is_empty();
            if !is_kept || self.given.insert(answer.clone()) {
                return Ok(Some(answer));
            }
        }
        self.current = None;
        Ok(None)
    }

    fn check_consistency(&mut self) -> Result<(), Reason> {
        self.hypotheses.aim(&mut self.engine, None);
        self.consistent = Some(self.run_proof()?);
        Ok(())
    }

    fn prove(&mut self, binding: Cell) -> Result<bool, Reason> {
        if self.is_conditional() {
            if self.options.cautious && !self.has_no_counter_case(binding)? {
                return Ok(false);
            }
            self.aim_at_hypotheses(self.assumed);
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
        Ok((!self.options.cautious || self.is_never_false(binding)?) && self.prove_again(binding)?)
    }

    /// Sets the goal to be a frozen list of open literals.
    fn aim_at_hypotheses(&mut self, assumed: Cell) {
        let goal = self.engine.tuple(&[Cell::count(self.query.index()), assumed, Cell::NIL]);
        self.hypotheses.aim(&mut self.engine, Some(goal));
    }

    fn prove_again(&mut self, binding: Cell) -> Result<bool, Reason> {
        let known = self.hypotheses.exceptions().1.len();
        let proved = self.run_proof()?;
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
                return self.answer(binding).map(Some);
            }
            first = false;
            // The checks whose proofs came from the cache have other models too.
            match self.cache.as_mut().is_some_and(|cache| cache.restore_checks(&mut self.engine)) {
                true => self.hypotheses.restart(),
                false => self.hypotheses.block(),
            }
            if !self.prove_again(binding)? {
                // The binding stays, so that the next one knows that models have been blocked.
                return Ok(None);
            }
        }
    }

    /// The binding as text, with the exceptions of its symbolic proof as disequalities.
    fn answer(&mut self, binding: Cell) -> Result<Answer, Reason> {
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
        Ok(self.naming.answer(self.engine.pool, &self.engine.sites, constrained, &self.engine.limits)?)
    }
}
