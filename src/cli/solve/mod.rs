//! `coasp solve`: grounds a program, or reads a ground one, and computes whole stable models.

mod input;
mod listing;
mod repair;
mod request;
mod tuning;

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::time::Instant;

use clap::Args;

use super::diagnostics;
use super::flags::{LimitArguments, ProgramArguments};
use super::loading::{Unloaded, read_query};
use super::progress::Meter;
use super::status::Status;
use super::watchdog::{self, Format};
use crate::catalog::EngineName;
use crate::engine::{End, Model, Options};
use crate::ground::propositional::GroundProgram;
use crate::limits::Limits;
use crate::program::{Body, Loaded};
use input::Source;
pub use listing::Listing;
use repair::Dropped;
pub use request::Request;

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

pub fn run(arguments: &SolveArguments, out: &mut impl Write) -> io::Result<Status> {
    let request = &arguments.request;
    watchdog::begin(Format::of_listing("models", request.json, request.count));
    let limits = arguments.limits.start();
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
    /// Grounds a program and shows its models, or those where the query holds.
    pub fn answer(
        &self,
        loaded: &mut Loaded,
        query: Option<&Body>,
        limits: &Limits,
        out: &mut impl Write,
    ) -> io::Result<Status> {
        let (mut listing, started) = (Listing::new(self, out), Instant::now());
        let watched = watchdog::Grounding::of(&loaded.document);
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
        drop(watched);
        listing.note("grounding_seconds", started.elapsed().as_secs_f64());
        if self.engine == EngineName::Mfc {
            let describe = |rules: &[usize]| Dropped::in_source(&grounding, loaded, rules);
            return self.search(grounding.program(), limits, listing, describe);
        }
        // No other engine drops rules, so the tables that name them can go.
        self.search(&grounding.into_program(), limits, listing, |_| Vec::new())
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
            limit: self.limit(),
            seed: self.seed,
            threads: NonZeroUsize::new(self.threads.unwrap_or(1).into()).unwrap_or(NonZeroUsize::MIN),
            progress: meter.as_ref().and_then(Meter::line),
            ..self.tuning.options(limits)
        };
        let mut written = Ok(());
        let outcome = self.engine.engine().solve(program, &options, limits, &mut |model| {
            // The meter must not draw over the models.
            meter.take_if(|_| listing.may_write());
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
