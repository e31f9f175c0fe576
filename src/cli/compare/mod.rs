//! `coasp compare`: puts one query to every engine, and says whether they agree.
//!
//! The top-down engine shares no rule instance with the grounder, so their agreement is evidence.
//! The limits apply afresh to each stage: the grounding, each engine, and the check of the partial models. Each stage
//! runs on a thread of its own, so that one which is stuck past its deadline can be left behind.

mod rows;
mod table;
#[cfg(test)]
mod tests;
mod verdict;

use std::io::{self, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};
use strum::VariantArray;

use super::choice;
use super::flags::{LimitArguments, ProgramArguments};
use super::ground::GrounderArguments;
use super::loading::read_query;
use super::progress::Meter;
use super::status::Status;
use super::watchdog::{self, Format, Guards};
use crate::catalog::EngineName;
use crate::engine::GroundEngine;
use crate::limits::Limits;
use crate::program::{Body, Loaded};
use crate::syntax::Span;
use rows::{Grounded, Question, Row, TOP_DOWN};

/// Without a limit, one engine that does not end would keep the others from running.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Args)]
#[command(mut_arg("timeout", |flag| flag.help("Stop each engine after this long [default: 30]")))]
pub struct CompareArguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// The query; by default the files' last `?-`. With none, whole models are compared
    #[arg(short, long, allow_hyphen_values = true)]
    query: Option<String>,
    /// The engines to run, separated by commas [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',',
        value_parser = PossibleValuesParser::new(engine_names()))]
    engines: Vec<String>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    grounder: GrounderArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

fn engine_names() -> impl Iterator<Item = PossibleValue> {
    let bottom_up = choice::values::<EngineName>();
    std::iter::once(PossibleValue::new(TOP_DOWN).help("co-SLDNF, with no grounding")).chain(bottom_up)
}

pub fn run(arguments: &CompareArguments, out: &mut impl Write) -> io::Result<Status> {
    let mut comparison = Comparison::new(arguments.limits, arguments.json);
    comparison.grounder = arguments.grounder;
    if !arguments.engines.is_empty() {
        comparison.top_down = arguments.engines.iter().any(|name| name == TOP_DOWN);
        comparison.bottom_up.retain(|(name, _)| arguments.engines.contains(name));
    }
    let loaded = arguments.program.load(&arguments.limits.start());
    match loaded {
        Ok(mut loaded) => comparison.run(&mut loaded, arguments.query.as_deref(), out),
        Err(unloaded) => Ok(unloaded.report()),
    }
}

pub struct Comparison {
    top_down: bool,
    bottom_up: Vec<(String, &'static dyn GroundEngine)>,
    grounder: GrounderArguments,
    limits: LimitArguments,
    json: bool,
}

impl Comparison {
    /// A comparison of all the engines.
    pub fn new(limits: LimitArguments, json: bool) -> Self {
        Self {
            top_down: true,
            bottom_up: EngineName::VARIANTS.iter().map(|name| (name.to_string(), name.engine())).collect(),
            grounder: GrounderArguments::default(),
            limits: LimitArguments { timeout: limits.timeout.or(Some(DEFAULT_TIMEOUT)), ..limits },
            json,
        }
    }

    fn limits(&self) -> Limits {
        self.limits.restart()
    }

    /// Leaves the program as it was.
    pub fn run(&self, loaded: &mut Loaded, query: Option<&str>, out: &mut impl Write) -> io::Result<Status> {
        let query = match query.map(|text| read_query(loaded, text, &self.limits())).transpose() {
            Ok(query) => query.or_else(|| loaded.query.clone()),
            Err(unloaded) => return Ok(unloaded.report()),
        };
        let whole_models = query.is_none();
        let truth = || Body {
            goals: Vec::new(),
            written: None,
            variables: Vec::new(),
            dialect: loaded.dialect,
            span: Span::default(),
        };
        let query = query.unwrap_or_else(truth);
        let mut own = std::mem::replace(loaded, Loaded::empty(loaded.dialect));
        // `#show` would hide literals from the checks.
        let narrowed = std::mem::replace(&mut own.program.narrowed, false);
        let question = Arc::new(Question { loaded: own, query, whole_models });
        let findings = Arc::new(Mutex::<Findings>::default());
        self.report_if_memory_runs_out(findings.clone());
        self.run_stages(&question, &findings);
        watchdog::rest();
        // A stage that was left behind still has its reference.
        *loaded =
            Arc::try_unwrap(question).map_or_else(|shared| shared.loaded.clone(), |question| question.loaded);
        loaded.program.narrowed = narrowed;
        let findings = std::mem::take(&mut *lock(&findings));
        findings.write(self.json, out)
    }

    /// A stage that is stuck past the memory limit ends the process. The table then has the rows so far.
    fn report_if_memory_runs_out(&self, findings: Arc<Mutex<Findings>>) {
        let top_down = self.top_down.then(|| TOP_DOWN.to_owned());
        let names: Vec<_> =
            top_down.into_iter().chain(self.bottom_up.iter().map(|engine| engine.0.clone())).collect();
        let json = self.json;
        watchdog::guard(Guards::Memory);
        watchdog::begin(Format::Custom(Box::new(move |reason| {
            let mut findings = std::mem::take(&mut *lock(&findings));
            for (position, name) in names.iter().skip(findings.rows.len()).enumerate() {
                let reason = if position == 0 { reason.clone() } else { format!("not run: {reason}") };
                findings.rows.push(Row::stopped(name, reason));
            }
            findings.write(json, &mut io::stdout())
        })));
    }

    fn run_stages(&self, question: &Arc<Question>, findings: &Mutex<Findings>) {
        let grounded = (!self.bottom_up.is_empty()).then(|| self.ground(question));
        let usable = grounded.as_ref().and_then(|grounded| grounded.as_ref().ok());
        lock(findings).grounding = usable.map(|grounded| grounded.time);
        if self.top_down {
            let (question, grounded) = (question.clone(), usable.cloned());
            let limits = [self.limits(), self.limits()];
            watchdog::follow_also(&limits[0]);
            let row =
                stage(TOP_DOWN, limits, move |limits| rows::top_down(&question, grounded.as_deref(), limits));
            lock(findings).rows.push(row);
        }
        let Some(grounded) = grounded else { return };
        for &(ref name, engine) in &self.bottom_up {
            let row = match grounded.clone() {
                Ok(grounded) => {
                    let own_name = name.clone();
                    stage(name, [self.limits()], move |[limits]| grounded.solve(&own_name, engine, limits))
                }
                Err(reason) => Row::stopped(name, reason),
            };
            lock(findings).rows.push(row);
        }
    }

    fn ground(&self, question: &Arc<Question>) -> Result<Arc<Grounded>, String> {
        let _watched = watchdog::Grounding::of(&question.loaded.document);
        let (question, grounder, limits) = (question.clone(), self.grounder, self.limits());
        let watched_limits = [limits.clone()];
        watchdog::run_or_abandon(&watched_limits, move || Grounded::new(&question, grounder, &limits))?
            .map(Arc::new)
    }
}

/// Runs one engine, with a progress meter.
fn stage<const N: usize>(
    name: &str,
    limits: [Limits; N],
    work: impl FnOnce(&[Limits; N]) -> Row + Send + 'static,
) -> Row {
    let (_meter, own) = (Meter::start(name), limits.clone());
    watchdog::run_or_abandon(&limits, move || work(&own)).unwrap_or_else(|reason| Row::stopped(name, reason))
}

/// What the stages so far have found. The watchdog shares it.
#[derive(Default)]
struct Findings {
    rows: Vec<Row>,
    /// The time that grounding took, if it succeeded.
    grounding: Option<Duration>,
}

fn lock(findings: &Mutex<Findings>) -> MutexGuard<'_, Findings> {
    findings.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Findings {
    fn write(self, json: bool, out: &mut impl Write) -> io::Result<Status> {
        let verdict = verdict::judge(self.rows);
        if json {
            table::write_json(&verdict, self.grounding, out)
        } else {
            table::write_text(&verdict, self.grounding, out)
        }?;
        Ok(verdict.status())
    }
}
