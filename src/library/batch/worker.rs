//! Decides blocks of cases on one thread.

use std::ops::Range;
use std::time::Duration;

use web_time::Instant;

use super::plan::Plan;
use super::{Case, Verdict};
use crate::constraint::{Cause, Reason};
use crate::explain::{self, Conditions, Tables, Writer, cells};
use crate::library::{Answer, Limits, Question, Term, Unknown};
use crate::limits::Stop;
use crate::program::{Body, Loaded, Program};
use crate::resolve::{Assessment, Options, QueryCache, Search, Step};
use crate::syntax::Sources;
use crate::term::{Cell, Pool, PoolMark};

/// The cache is emptied once it has kept more cells than this, and than the program has.
const KEPT_CELLS: usize = 1 << 21;
const KEPT_TABLES: usize = 1 << 18;

pub struct Worker {
    pool: Pool,
    cache: QueryCache,
    tables: Tables,
    /// The pool before any case, and its size.
    base: (PoolMark, usize),
    /// Whether a search has had to prove nmr_check beside its cases, which each block then repeats.
    pub has_shared_checks: bool,
}

/// What all the cases of a block share.
#[derive(Clone, Copy)]
struct Job<'a> {
    plan: &'a Plan,
    program: &'a Program,
    sources: &'a Sources,
}

impl Worker {
    pub fn new(pool: Pool) -> Self {
        Self {
            base: (pool.mark(), pool.size()),
            pool,
            cache: QueryCache::default(),
            tables: Tables::default(),
            has_shared_checks: false,
        }
    }

    pub fn into_pool(self) -> Pool {
        self.pool
    }

    /// Decides some cases in order. It stops early if it is cancelled, or runs out of `patience`.
    pub fn decide(
        &mut self,
        plan: &Plan,
        loaded: &Loaded,
        block: Range<usize>,
        patience: Option<Duration>,
    ) -> Vec<Case> {
        let job = Job { plan, program: plan.program(loaded), sources: &loaded.sources };
        let (mut cases, started) = (Vec::with_capacity(block.len()), Instant::now());
        self.run(job, &plan.query, block.clone(), |search, tables, number| {
            let Some(case) = job.decide(search, tables, number) else { return false };
            cases.push(case);
            !cases.len().is_power_of_two() || patience.is_none_or(|patience| started.elapsed() < patience)
        });
        if plan.has_reasons {
            self.explain(job, block.start, &mut cases);
        }
        if self.pool.size() - self.base.1 > KEPT_CELLS.max(self.base.1) || self.cache.counts().0 > KEPT_TABLES
        {
            self.cache = QueryCache::default();
            self.pool.roll_back(self.base.0);
        }
        cases
    }

    /// Gives `visit` a fresh search of a query for each of some cases, until it returns false.
    fn run(
        &mut self,
        Job { plan, program, .. }: Job,
        query: &Body,
        numbers: impl Iterator<Item = usize>,
        mut visit: impl FnMut(&mut Search, &mut Tables, usize) -> bool,
    ) {
        let (mut numbers, mut arguments, mut goes_on) = (numbers.peekable(), Vec::new(), true);
        let clock = || plan.limits.start(&Limits::default());
        while let Some(&first) = numbers.peek().filter(|_| goes_on) {
            if !plan.options.uses_cache() {
                let mark = self.pool.mark();
                let instance = query.with_values(&plan.arguments(first).collect::<Vec<_>>(), &mut self.pool);
                let mut search = Search::new(program, &mut self.pool, &instance, plan.options, clock());
                goes_on = visit(&mut search, &mut self.tables, first);
                drop((search, numbers.next()));
                self.pool.roll_back(mark);
                continue;
            }
            self.cache.begin(&plan.mark, &self.pool);
            let mut search =
                Search::with_cache(&mut self.cache, program, &mut self.pool, query, plan.options, clock());
            let mut template = search.make_template(plan.parameter_count());
            search.share_checks();
            for number in numbers.by_ref() {
                arguments.clear();
                arguments.extend(plan.arguments(number));
                search.restart(&mut template, &arguments, clock());
                goes_on = visit(&mut search, &mut self.tables, number);
                self.has_shared_checks |= search.has_shared_checks();
                if !goes_on || !search.is_worth_restarting(&template) {
                    break;
                }
            }
            search.close();
            if let Some(mark) = self.cache.end(program, &plan.mark) {
                self.pool.roll_back(mark);
            }
        }
    }

    /// Gives a reason to each decided case that has none yet.
    fn explain(&mut self, job: Job, first: usize, cases: &mut [Case]) {
        let lacking = |cases: &[Case]| {
            (first..).zip(cases).filter(|it| it.1.reason.is_none()).map(|it| it.0).collect::<Vec<_>>()
        };
        if job.program.askables.is_empty() && job.plan.options.uses_cache() {
            let mut failed = lacking(cases);
            failed.retain(|number| cases[number - first].verdict() == Verdict::No);
            self.run(job, &job.plan.negation, failed.into_iter(), |search, tables, number| {
                if !search.is_open() && matches!(search.next_answer(), Step::Answer(_)) {
                    cases[number - first].reason = Some(job.conditions(search, tables));
                }
                true
            });
        }
        // The rest need a search of their own, for the rules in conflict or on the inputs that have been given.
        for number in lacking(cases) {
            let (mark, arguments) = (self.pool.mark(), job.plan.arguments(number).collect::<Vec<_>>());
            let query = job.plan.query.with_values(&arguments, &mut self.pool);
            let reason = job.reason_afresh(&query, cases[number - first].verdict(), &mut self.pool);
            cases[number - first].reason = Some(reason.unwrap_or_else(|reason| job.unexplained(reason)));
            self.pool.roll_back(mark);
        }
    }
}

impl Job<'_> {
    /// `None` if it has been cancelled.
    fn decide(self, search: &mut Search, tables: &mut Tables, number: usize) -> Option<Case> {
        let values =
            self.plan.values(number).iter().map(|&value| Term::of_ground(value, search.pool())).collect();
        let mut case = Case { values, ..Case::default() };
        search.write_to(self.plan.output.clone());
        let outcome = match search.assess(&self.plan.givens) {
            Ok(None) => self.find_answers(search, tables, &mut case),
            Ok(Some(assessment)) => self.take_assessment(search, assessment, &mut case),
            Err(reason) => Err(reason),
        };
        if let Err(reason) = outcome {
            if reason.cause == Cause::Limit(Stop::Interrupted) {
                return None;
            }
            let mut cause = search.describe(reason, self.sources);
            if let Some(first) = case.questions.first().filter(|_| reason.cause == Cause::Unanswered) {
                cause += &format!(", starting with {}", first.literal());
            }
            let text = self.located(search, tables, number, reason) + &cause;
            (case.unknown, case.reason) =
                (Some(Unknown::described(text.clone(), reason, self.sources)), Some(text));
        } else if let Some(reason) = search.first_undefined() {
            let place = self.located(search, tables, number, reason);
            let dropped =
                format!("{place}an instance of a rule was dropped: {}", reason.describe(self.sources));
            case.note = search.warnings().into_iter().next().map(|note| Box::new(note.help(&dropped)));
            case.reason = Some(dropped);
        }
        Some(case)
    }

    fn find_answers(self, search: &mut Search, tables: &mut Tables, case: &mut Case) -> Result<(), Reason> {
        while case.answers.len() < self.plan.answers {
            match search.next_answer() {
                Step::Answer(answer) => case.answers.push(Answer::latest(search, answer)),
                Step::Exhausted => break,
                Step::Unknown(reason) => return Err(reason),
            }
            if self.plan.has_reasons && case.answers.len() == 1 {
                case.reason = Some(self.conditions(search, tables));
            }
        }
        case.is_exhausted = case.answers.len() < self.plan.answers || search.is_exhausted();
        Ok(())
    }

    fn take_assessment(
        self,
        search: &mut Search,
        assessment: Assessment,
        case: &mut Case,
    ) -> Result<(), Reason> {
        for &binding in assessment.answers.iter().take(self.plan.answers) {
            let text = search.answer_with(binding)?;
            let printer = search.printer(binding);
            case.answers.push(Answer::new(text, Term::of_values(printer.pool().parts(binding).1, printer)));
        }
        let mut writer = Writer::new(self.program, search.blank_printer());
        case.questions = assessment
            .questions
            .iter()
            .map(|input| Question::new(input, &mut writer, self.program))
            .collect();
        case.is_exhausted = assessment.doubt.is_none() && case.answers.len() == assessment.answers.len();
        assessment.doubt.filter(|_| case.answers.len() < self.plan.answers).map_or(Ok(()), Err)
    }

    /// The case's row and the cells at fault, with a colon, or nothing.
    fn located(self, search: &mut Search, tables: &mut Tables, number: usize, reason: Reason) -> String {
        let Self { plan, program, sources } = self;
        let (row, values): (_, &[Cell]) =
            (plan.row(number, program, search.pool(), tables), plan.values(number));
        let place = cells::Case { program, sources, pool: search.pool(), query: &plan.query, values, row }
            .locate(reason, tables);
        if place.is_empty() { place } else { place + ": " }
    }

    /// Why the search's latest answer holds.
    fn conditions(self, search: &mut Search, tables: &mut Tables) -> String {
        let context = (self.program, &self.plan.query, self.sources);
        match search.justify(false) {
            Ok(justification) => {
                Conditions::of(&justification, context, search.blank_printer(), tables).sentence()
            }
            Err(reason) => self.unexplained(reason),
        }
    }

    fn reason_afresh(self, query: &Body, verdict: Verdict, pool: &mut Pool) -> Result<String, Reason> {
        let (options, limits) = (self.plan.options, self.plan.limits.start(&Limits::default()));
        let settled = Search::settle((self.program, query), &self.plan.givens, pool, (options, &limits))?
            .map(|it| it.1);
        let (program, query) = settled.as_ref().map_or((self.program, query), |it| (&it.program, &it.query));
        let mut search =
            Search::new(program, pool, query, Options { cautious: false, ..options }, limits.clone());
        if matches!(search.next_answer(), Step::Answer(_)) {
            return Ok(match verdict {
                Verdict::Yes => Job { program, ..self }.conditions(&mut search, &mut Tables::default()),
                _ => "it holds in some stable models, but not in all".into(),
            });
        }
        drop(search);
        let question = explain::Question { program, sources: self.sources, query, options, limits: &limits };
        Ok(question.why_not(pool, false)?.sentence())
    }

    fn unexplained(self, reason: Reason) -> String {
        format!("the reason could not be found: {}", reason.describe(self.sources))
    }
}
