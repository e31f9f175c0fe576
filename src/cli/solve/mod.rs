//! `coasp solve`: grounds a program, or reads a ground one, and computes whole stable models.

mod input;
mod listing;
mod repair;
mod tuning;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::time::Instant;

use clap::Args;

use super::arguments::{LimitArguments, ProgramArguments, QueryArguments};
use super::ground::GrounderArguments;
use super::loading::{Unloaded, read_query};
use super::progress::Meter;
use super::{Status, choice, diagnostics};
use crate::engine::{End, EngineName, Model, Options, Task};
use crate::ground::propositional::GroundProgram;
use crate::limits::Limits;
use crate::program::{Body, Loaded};
use input::Source;
pub use listing::Listing;
use repair::Dropped;
use tuning::Tuning;

#[derive(Args)]
pub struct SolveArguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Only the models in which some instance of this query holds
    #[arg(short, long, allow_hyphen_values = true)]
    query: Option<String>,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    limits: LimitArguments,
}

/// What to compute, and how to show it.
#[derive(Args, Default)]
pub struct Request {
    /// Find at most N models; 0 for all [default: 1, and all with --count]
    #[arg(short = 'n', short_alias = 's', value_name = "N")]
    models: Option<u64>,
    /// Print only the number of models
    #[arg(long)]
    count: bool,
    /// Print the atoms that hold in some model
    #[arg(long, conflicts_with_all = ["count", "cautious"])]
    brave: bool,
    /// Print the atoms that hold in every model
    #[arg(long, conflicts_with = "count")]
    cautious: bool,
    /// The propositional engine
    #[arg(long, value_parser = choice::parser::<EngineName>(), default_value_t)]
    engine: EngineName,
    /// The same seed gives the same run, on one thread
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
    /// Search with N threads [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    threads: Option<u8>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Report the work done and the time taken
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    grounder: GrounderArguments,
    #[command(flatten)]
    tuning: Tuning,
    #[arg(skip)]
    is_toplevel: bool,
}

pub fn run(arguments: &SolveArguments, out: &mut impl Write) -> io::Result<Status> {
    let (limits, request) = (arguments.limits.start(), &arguments.request);
    if let Some((flag, engines)) = request.tuning.foreign_flag(request.engine) {
        diagnostics::error(format!("{flag} needs --engine {engines}"));
        return Ok(Status::BadInput);
    }
    let unloaded = |unloaded, out| match unloaded {
        Unloaded::Stopped(stop) => Listing::new(request, out).give_up(stop.to_string()),
        Unloaded::Invalid => Ok(Status::BadInput),
    };
    match (input::read(&arguments.program, &limits), &arguments.query) {
        (Err(failure), _) => unloaded(failure, out),
        (Ok(Source::Ground(program)), None) => {
            request.search(&program, &limits, Listing::new(request, out), |rules| {
                Dropped::in_aspif(&program, rules)
            })
        }
        (Ok(Source::Ground(_)), Some(_)) => {
            diagnostics::error("a query cannot be asked of aspif, which has no predicates".to_owned());
            Ok(Status::BadInput)
        }
        (Ok(Source::Rules(loaded)), query) => {
            // The end of the process frees it more quickly.
            let loaded = Box::leak(loaded);
            match query.as_ref().map(|text| read_query(loaded, text, &limits)).transpose() {
                Ok(query) => request.answer(loaded, query.as_ref(), &limits, out),
                Err(failure) => unloaded(failure, out),
            }
        }
    }
}

impl Request {
    /// At most so many models, or all for 0.
    pub fn for_toplevel(limit: u64, engine: EngineName, arguments: &QueryArguments) -> Self {
        let QueryArguments { json, stats, threads, .. } = *arguments;
        Self {
            models: Some(limit),
            engine,
            threads: Some(threads),
            json,
            stats,
            is_toplevel: true,
            ..Self::default()
        }
    }

    /// Grounds a program and shows its models, or those where the query holds.
    pub fn answer(
        &self,
        loaded: &mut Loaded,
        query: Option<&Body>,
        limits: &Limits,
        out: &mut impl Write,
    ) -> io::Result<Status> {
        let (mut listing, started) = (Listing::new(self, out), Instant::now());
        let mut grounding =
            match self.grounder.ground((&loaded.program, query), &mut loaded.pool, &loaded.sources, limits) {
                Ok(grounding) => grounding,
                Err(error) => {
                    diagnostics::report(&loaded.sources, &[error.diagnostic()]);
                    let reason = error.describe(&loaded.sources);
                    return if error.is_limit() { listing.give_up(reason) } else { listing.refuse(reason) };
                }
            };
        if query.is_some() {
            grounding.require_query();
        }
        if !self.count {
            grounding.show(&loaded.pool, loaded.dialect);
        }
        listing.note("grounding_seconds", started.elapsed().as_secs_f64());
        if self.engine == EngineName::Mfc {
            let describe = |rules: &[usize]| Dropped::in_source(&grounding, loaded, rules);
            return self.search(grounding.program(), limits, listing, describe);
        }
        // No other engine drops rules, so the tables that name them can go.
        self.search(&grounding.into_program(), limits, listing, |_| Vec::new())
    }

    fn task(&self) -> Task {
        let flags = [(self.count, Task::Count), (self.brave, Task::Brave), (self.cautious, Task::Cautious)];
        flags.into_iter().find(|flag| flag.0).map_or(Task::Enumerate, |flag| flag.1)
    }

    fn search(
        &self,
        program: &GroundProgram,
        limits: &Limits,
        mut listing: Listing<impl Write>,
        describe: impl FnOnce(&[usize]) -> Vec<Dropped>,
    ) -> io::Result<Status> {
        let (mut meter, started) = (Some(Meter::start("solving")), Instant::now());
        let options = Options {
            task: self.task(),
            limit: self.models.or((!self.count).then_some(1)).filter(|&limit| limit > 0),
            seed: self.seed,
            threads: NonZeroUsize::new(self.threads.unwrap_or(1).into()).unwrap_or(NonZeroUsize::MIN),
            progress: meter.as_ref().and_then(Meter::line),
            ..self.tuning.options(limits)
        };
        let mut written = Ok(());
        let outcome = self.engine.engine().solve(program, &options, limits, &mut |model| {
            // Models that are printed as they come show the progress themselves.
            meter.take_if(|_| !self.json);
            written = listing.model(model.shown(program), model.costs);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        drop(meter);
        written?;
        if let End::Refused(refusal) = &outcome.end {
            diagnostics::error(refusal.to_string());
            return listing.refuse(refusal.to_string());
        }
        listing.note("solving_seconds", started.elapsed().as_secs_f64());
        listing.note("atoms", program.atom_count());
        listing.note("rules", program.rule_count());
        outcome.descriptions.iter().for_each(|(name, text)| listing.note(name, text.as_str()));
        if let Some(repair) = &outcome.repair {
            let model = Model { truth: &repair.truth, costs: &[] };
            listing.repair(model.shown(program), describe(&repair.dropped))?;
        }
        outcome.statistics.iter().for_each(|&(name, count)| listing.note(name, count));
        listing.finish(&outcome)
    }
}
