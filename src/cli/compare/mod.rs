//! `coasp compare`: puts one query to every engine, and says whether they agree.
//!
//! The top-down engine shares no rule instance with the grounder, so their agreement is evidence.
//! Each engine, the grounding and the check of the partial models has the limits to itself.

mod rows;
mod table;
#[cfg(test)]
mod tests;
mod verdict;

use std::io::{self, Write};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser};
use strum::VariantArray;

use super::arguments::{LimitArguments, ProgramArguments};
use super::ground::GrounderArguments;
use super::loading::read_query;
use super::{Status, choice};
use crate::engine::{Engine, EngineName};
use crate::limits::Limits;
use crate::program::{Body, Loaded};
use crate::syntax::Span;
use rows::{Grounded, Row};

const TOP_DOWN: &str = "top-down";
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
    super::watchdog::dismiss();
    match loaded {
        Ok(mut loaded) => comparison.run(&mut loaded, arguments.query.as_deref(), out),
        Err(unloaded) => Ok(unloaded.report()),
    }
}

pub struct Comparison {
    top_down: bool,
    bottom_up: Vec<(String, &'static dyn Engine)>,
    grounder: GrounderArguments,
    limits: LimitArguments,
    json: bool,
}

impl Comparison {
    /// Of all the engines.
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
            variables: Vec::new(),
            dialect: loaded.dialect,
            span: Span::default(),
        };
        let query = query.unwrap_or_else(truth);
        // `#show` would hide literals from the checks.
        let narrowed = std::mem::replace(&mut loaded.program.narrowed, false);
        let (rows, grounding) = self.rows(loaded, &query, whole_models);
        loaded.program.narrowed = narrowed;
        let verdict = verdict::judge(rows);
        if self.json {
            table::write_json(&verdict, grounding, out)
        } else {
            table::write_text(&verdict, grounding, out)
        }?;
        Ok(verdict.status())
    }

    /// Also returns the time that grounding took, if it succeeded.
    fn rows(&self, loaded: &Loaded, query: &Body, whole_models: bool) -> (Vec<Row>, Option<Duration>) {
        let grounded = (!self.bottom_up.is_empty()).then(|| Grounded::new(self, loaded, query, whole_models));
        let usable = grounded.as_ref().and_then(|grounded| grounded.as_ref().ok());
        let mut rows = Vec::from_iter(self.top_down.then(|| rows::top_down(self, loaded, query, usable)));
        for (name, engine) in &self.bottom_up {
            rows.extend(grounded.as_ref().map(|grounded| match grounded {
                Ok(grounded) => grounded.solve(name, *engine, &self.limits()),
                Err(reason) => Row { reason: Some(reason.clone()), ..Row::new(name) },
            }));
        }
        (rows, usable.map(|grounded| grounded.time))
    }
}
