//! Answers one query.
//!
//! A determined query is simply run, once nmr_check has a proof. An open query is run for the bindings
//! that may hold, and each is then proved as a hypothesis.

mod askable;
mod cached;
mod candidates;
mod cautious;
mod justify;
mod prepared;
mod unconfirmed;

use rustc_hash::FxHashSet;

use crate::constraint::{Reason, guarded, unguarded};
use crate::limits::Limits;
use crate::program::completion::Completion;
use crate::program::primitive::{Output, Sink};
use crate::program::{Body, PredicateId, Program};
use crate::resolve::answer::{Answer, Naming};
use crate::resolve::cache::ActiveCache;
use crate::resolve::hypothesis::{Hypotheses, Support};
use crate::resolve::literal::literal_functor;
use crate::resolve::model::{self, Model, Ranges, Shown};
use crate::resolve::proof::ProofId;
use crate::resolve::resolver::{RecordingState, Resolver};
use crate::resolve::trace::Tracer;
use crate::syntax::Diagnostic;
use crate::term::{Cell, Fractions, Pool};
use candidates::Candidates;
pub use prepared::Template;
pub use unconfirmed::Unconfirmed;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Record the literals that a proof uses.
    pub model: bool,
    pub nmr: bool,
    /// Repeat a binding for each of its partial models.
    pub all_models: bool,
    /// Give only the answers that hold in every stable model.
    pub cautious: bool,
    /// Count only the stable models of least cost.
    pub optimal: bool,
    pub fractions: Fractions,
}

impl Options {
    /// Whether such a search can use what earlier ones have kept.
    pub fn uses_cache(&self) -> bool {
        !self.cautious && !self.optimal
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            model: true,
            nmr: true,
            all_models: false,
            cautious: false,
            optimal: false,
            fractions: Fractions::Ratio,
        }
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
    /// The case of the tuple of the query's values.
    binding: Cell,
    /// If the query is open: the candidate, and the case of its variables that this answer was first found for.
    candidate: Cell,
    case: Cell,
    ranges: Ranges,
    proof: Option<ProofId>,
    /// The partial models given for it.
    models: FxHashSet<Vec<Cell>>,
}

/// How far the search has come.
#[derive(Default)]
struct Progress {
    /// The candidate that the hypotheses aim at, while some of its instances have yet to be tried.
    candidate: Option<Cell>,
    /// The answers with variables. Their frozen forms can differ though they read the same.
    given: FxHashSet<Answer>,
    has_answered: bool,
    unconfirmed: Option<Unconfirmed>,
    current: Option<Current>,
    /// Whether nmr_check alone has a proof, once that has been asked.
    consistent: Option<bool>,
    halted: Option<Reason>,
    counter_model: Option<CounterModel>,
}

pub struct Search<'p> {
    resolver: Resolver<'p>,
    hypotheses: Hypotheses,
    candidates: Candidates,
    body: &'p Body,
    query: PredicateId,
    /// The values of its first arguments, if it is a [template](prepared). An answer has the others.
    arguments: Vec<Cell>,
    /// One proof of nmr_check may serve all the runs of that template.
    keeps_checks: bool,
    naming: Naming,
    options: Options,
    progress: Progress,
    /// The code and tables that justify answers.
    other_recording: Option<Box<RecordingState<'p>>>,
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
        let completion = Completion::with_costs(program, Some(query), options.optimal, pool);
        Self::on(Resolver::new(completion, pool, limits, options.model), query, options)
    }

    fn on(resolver: Resolver<'p>, query: &'p Body, options: Options) -> Self {
        let naming = Naming::new(query, resolver.pool, options.fractions);
        let predicate = resolver.completion.query.expect("the completion was given a query");
        Self {
            query: predicate,
            candidates: Candidates::new(&resolver, predicate, &[], options),
            resolver,
            hypotheses: Hypotheses::new(options.nmr),
            body: query,
            naming,
            options,
            arguments: Vec::new(),
            keeps_checks: false,
            progress: Progress::default(),
            other_recording: None,
            cache: None,
        }
    }

    /// The next answer.
    pub fn next_answer(&mut self) -> Step {
        if self.options.all_models
            && let step @ Step::Answer(_) = self.next_model()
        {
            return step;
        }
        let found = self.progress.halted.map_or_else(|| self.find_binding(), Err);
        let (is_first, step) =
            (self.progress.halted.is_none() && !self.progress.has_answered, self.step(found));
        match step {
            Step::Answer(_) => self.progress.has_answered = true,
            Step::Unknown(reason) if is_first && self.options.nmr && !self.options.cautious => {
                self.progress.unconfirmed = self.find_unconfirmed(reason)
            }
            _ => {}
        }
        step
    }

    /// Appends the values of the next answer, for a caller who has no use for its text and tells repeats apart. False if there is none.
    pub fn next_values(&mut self, values: &mut Vec<Cell>) -> Result<bool, Reason> {
        if !self.is_open() && self.progress.consistent == Some(true) {
            let is_found = self.candidates.next_values(&mut self.resolver, values)?;
            return self.doubt().filter(|_| !is_found).map_or(Ok(is_found), Err);
        }
        match self.next_answer() {
            Step::Answer(_) => Ok(self.values().map(|found| values.extend(found.0)).is_some()),
            Step::Exhausted => Ok(false),
            Step::Unknown(reason) => Err(reason),
        }
    }

    /// The text of the answer with a tuple of values.
    pub fn answer_with(&mut self, binding: Cell) -> Result<Answer, Reason> {
        Ok(self.naming.answer(&mut self.resolver, binding)?)
    }

    /// The latest answer again, with another partial model.
    pub fn next_model(&mut self) -> Step {
        let found = self.progress.halted.map_or_else(|| self.find_model(), Err);
        self.step(found)
    }

    /// Whether it is known already that `next_answer` would say `Exhausted`.
    pub fn is_exhausted(&self) -> bool {
        let more_models = self.options.all_models && self.has_assumed();
        self.candidates.is_exhausted()
            && self.progress.candidate.is_none()
            && !more_models
            && self.progress.halted.or(self.doubt()).is_none()
    }

    /// Whether an answer may have more than one partial model.
    pub fn has_assumed(&self) -> bool {
        self.hypotheses.counts().0 > 0 || !self.cached_supports().is_empty()
    }

    /// The latest answer's partial model. With `limit`, at most so many literals, and long ones shortened.
    pub fn model(&self, limit: Option<usize>) -> Result<Model, Reason> {
        let Some(current) = self.progress.current.as_ref().filter(|_| self.options.model) else {
            return Ok(Model::default());
        };
        model::render(&self.resolver, self.printer(current.binding), &self.literals(), limit)
    }

    /// The first that a cautious search has met.
    pub fn counter_model(&self) -> Option<&CounterModel> {
        self.progress.counter_model.as_ref()
    }

    /// Has it pass a line to `write` for each step from now on.
    pub fn trace(&mut self, write: fn(&str)) {
        self.resolver.tracer = Some(Tracer { write, dialect: self.body.dialect });
    }

    /// Has the program's output go to a sink. Without one it is discarded.
    pub fn write_to(&mut self, sink: Sink) {
        self.resolver.output = Output::new(sink);
    }

    /// Ends the line of output that the program has begun, if there is one.
    pub fn end_line(&mut self) {
        if self.resolver.output.column() > 0 {
            self.resolver.output.write("\n");
        }
    }

    /// Ends the search as unknown after about so many inferences.
    pub fn allow(&mut self, inferences: u64) {
        self.resolver.allowance = inferences;
    }

    /// The notes about the instances that undefined arithmetic has dropped so far.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.resolver.sites.undefined.iter().map(|&(rule, error)| error.warning(rule)).collect()
    }

    /// The first of those as a reason.
    pub fn first_undefined(&self) -> Option<Reason> {
        let &(rule, error) = self.resolver.sites.undefined.first()?;
        Some(Reason::at(error.into(), rule))
    }

    /// Has it go on under other limits.
    pub fn set_limits(&mut self, limits: Limits) {
        self.resolver.limits = limits;
    }

    pub fn stats(&self) -> Stats {
        let (hypotheses, conflicts) = self.hypotheses.counts();
        Stats {
            inferences: self.resolver.inferences - self.resolver.charged,
            hypotheses,
            tables: self.resolver.tables.count() as u64,
            conflicts,
        }
    }

    /// Whether stable models may differ on the query.
    pub fn is_open(&self) -> bool {
        self.resolver.completion[self.query].class.open
    }

    fn literals(&self) -> Vec<Shown<'_>> {
        let Some(current) = &self.progress.current else { return Vec::new() };
        let supports = current
            .proof
            .map(Support::Proof)
            .into_iter()
            .chain(self.hypotheses.supports())
            .chain(self.cached_supports().iter().copied());
        model::literals(&self.resolver, supports, &current.ranges)
    }

    fn step(&mut self, found: Result<Option<Answer>, Reason>) -> Step {
        self.progress.halted = found.as_ref().err().copied();
        match found {
            Ok(Some(answer)) => Step::Answer(answer),
            Ok(None) => self.doubt().map_or(Step::Exhausted, Step::Unknown),
            Err(reason) => Step::Unknown(reason),
        }
    }

    /// Why there may be answers that the search has passed over.
    fn doubt(&self) -> Option<Reason> {
        self.hypotheses.doubt.or(self.candidates.doubt)
    }

    fn find_binding(&mut self) -> Result<Option<Answer>, Reason> {
        let previous = self.progress.current.take();
        let blocked = previous.as_ref().is_some_and(|current| !current.models.is_empty());
        if !self.is_open() && (blocked || self.progress.consistent.is_none()) {
            self.check_consistency()?;
        }
        if let Some(previous) = previous.filter(|_| self.progress.candidate.is_some()) {
            self.hypotheses.exclude(previous.case);
        }
        while self.progress.consistent != Some(false) {
            let (candidate, proof, is_new) = match self.progress.candidate.take() {
                Some(candidate) => (candidate, None, false),
                None if let Some((candidate, proof)) = self.candidates.next(&mut self.resolver)? => {
                    (candidate, proof, true)
                }
                None => break,
            };
            if !self.is_open() {
                let answer = self.adopt(candidate, Cell::NIL, proof)?;
                if !candidate.has_parameters() || self.progress.given.insert(answer.clone()) {
                    return Ok(Some(answer));
                }
            } else if (!is_new || self.aim_at(candidate)?) && self.run_proof()? {
                let case = self.hypotheses.answer(&mut self.resolver)?;
                self.progress.candidate = Some(candidate).filter(|_| !self.is_whole(case));
                let answer = self.adopt(candidate, case, None)?;
                if self.is_new(&answer) {
                    return Ok(Some(answer));
                }
                self.hypotheses.exclude(case);
            } else if is_new {
                // Without this, endless candidates could each fail for want of any stable model.
                if self.progress.consistent.is_none() && !self.is_exhausted() {
                    self.check_consistency()?;
                }
                self.candidates.skip_refuted_prefix(&mut self.resolver, &mut self.hypotheses)?;
            }
        }
        self.progress.current = None;
        Ok(None)
    }

    /// Whether the answer in hand differs from those before, which other candidates may have given.
    fn is_new(&mut self, answer: &Answer) -> bool {
        let Some(Current { binding, candidate, .. }) = self.progress.current else { return false };
        let is_untried = self.candidates.record_answer(binding, self.resolver.inferences);
        if binding.has_parameters() {
            self.progress.given.insert(answer.clone())
        } else {
            is_untried || binding == candidate
        }
    }

    /// Whether a case of a candidate's variables holds all their values.
    fn is_whole(&mut self, case: Cell) -> bool {
        case == self.resolver.pool.variables_of(case)
    }

    fn check_consistency(&mut self) -> Result<(), Reason> {
        self.hypotheses.aim(&mut self.resolver, None);
        self.progress.consistent = Some(self.run_proof()?);
        Ok(())
    }

    /// False if it is already known to give no answer.
    fn aim_at(&mut self, candidate: Cell) -> Result<bool, Reason> {
        self.resolver.limits.check()?;
        let values = self.resolver.pool.parts(candidate).1.to_vec();
        let goal = self.resolver.pool.compound(literal_functor(self.query, values.len(), false), &values);
        self.hypotheses.aim(&mut self.resolver, Some(goal));
        Ok(!self.options.cautious || self.exclude_counter_cases(candidate)?)
    }

    /// Makes the latest proof the answer in hand. For an open query it holds for a case of the candidate's variables.
    fn adopt(&mut self, candidate: Cell, case: Cell, proof: Option<ProofId>) -> Result<Answer, Reason> {
        let (mut binding, pool) = (candidate, &mut *self.resolver.pool);
        if case != Cell::NIL && candidate.has_parameters() {
            let (values, goals) = unguarded(pool, case);
            let values = pool.parts(values).1.to_vec();
            let values = pool.substitute(candidate, &values);
            binding = guarded(pool, values, &goals);
        }
        let mut ranges = Ranges::default();
        if self.options.model && self.hypotheses.is_symbolic() {
            let shared = if case == Cell::NIL { 0 } else { pool.parameter_count(unguarded(pool, binding).0) };
            let taken = pool.parameter_count(binding);
            ranges = model::ranges(&mut self.resolver, &mut self.hypotheses, shared, taken)?;
        }
        self.progress.current =
            Some(Current { binding, candidate, case, ranges, proof, models: FxHashSet::default() });
        Ok(self.naming.answer(&mut self.resolver, binding)?)
    }

    fn find_model(&mut self) -> Result<Option<Answer>, Reason> {
        let Some(&Current { candidate, case, proof, .. }) = self.progress.current.as_ref() else {
            return Ok(None);
        };
        let mut found = None;
        loop {
            let mut literals = model::fingerprint(self.literals());
            literals.extend(self.progress.current.as_ref().map(|current| current.binding));
            let is_new =
                self.progress.current.as_mut().is_some_and(|current| current.models.insert(literals));
            if is_new && found.is_some() {
                return Ok(found);
            }
            // The checks whose proofs came from the cache have other models too.
            match self.cache.as_mut().is_some_and(|cache| cache.restore_checks(&mut self.resolver)) {
                true => self.hypotheses.reload(&self.resolver, case),
                false => self.hypotheses.block(&mut self.resolver, case)?,
            }
            if !self.run_proof()? {
                // The binding stays, so that the next one knows that models have been blocked.
                return Ok(None);
            }
            let narrower =
                if case == Cell::NIL { case } else { self.hypotheses.answer(&mut self.resolver)? };
            let models = self.progress.current.take().map(|current| current.models).unwrap_or_default();
            found = Some(self.adopt(candidate, narrower, proof)?);
            self.progress.current =
                self.progress.current.take().map(|current| Current { case, models, ..current });
        }
    }
}
