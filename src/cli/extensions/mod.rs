//! `coasp extensions`: reads a default theory, and computes its extensions or decides a formula.

mod listing;

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::arguments::{LimitArguments, ProgramArguments};
use super::loading::Unloaded;
use super::progress::Meter;
use super::{Status, choice, diagnostics};
use crate::default_logic::{self, Options, ProverName, Selection, Strata, Theory};
use crate::engine::{End, Outcome};
use crate::limits::Limits;
use crate::program::Input;
use crate::syntax::{Diagnostic, Sources};
use listing::Listing;
pub use listing::write_strata;

#[derive(Args)]
pub struct ExtensionsArguments {
    /// A `.dt` file of DeReS, or files of formulas and defaults; `-` is standard input
    #[arg(value_name = "THEORY")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    limits: LimitArguments,
}

/// What to compute, and how to show it.
#[derive(Args)]
pub struct Request {
    /// Find at most N extensions; 0 for all [default: 1, and all with --count]
    #[arg(short = 'n', short_alias = 's', value_name = "N")]
    pub extensions: Option<u64>,
    /// Print only the number of extensions
    #[arg(long)]
    pub count: bool,
    /// Is the formula in some extension? Lists those that have it
    #[arg(long, value_name = "FORMULA", conflicts_with = "in_all")]
    in_some: Option<String>,
    /// Is the formula in every extension? Lists those that lack it
    #[arg(long, value_name = "FORMULA")]
    in_all: Option<String>,
    /// Search stratum by stratum as DeReS does, with this prover, in place of clause learning
    #[arg(long, value_parser = choice::parser::<ProverName>())]
    prover: Option<ProverName>,
    /// Also show the finest relaxed stratification
    #[arg(long)]
    strata: bool,
    /// The same seed gives the same run, on one thread
    #[arg(long, value_name = "N", default_value_t, conflicts_with = "prover")]
    seed: u64,
    /// Search a disjunction-free theory with N threads [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..), conflicts_with = "prover")]
    threads: Option<u8>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Report prover calls, candidates and the time taken
    #[arg(long)]
    pub stats: bool,
}

/// A theory with its text.
#[derive(Clone)]
pub struct LoadedTheory {
    pub theory: Theory,
    sources: Sources,
}

impl LoadedTheory {
    /// Shows the errors, if there are any.
    pub fn read(inputs: &[Input], limits: &Limits) -> Result<Self, Unloaded> {
        let mut sources = Sources::default();
        match default_logic::read(inputs, &mut sources, limits) {
            Ok(theory) => Ok(Self { theory, sources }),
            Err(failure) => Err(Unloaded::new(&sources, failure)),
        }
    }
}

pub fn run(arguments: &ExtensionsArguments, out: &mut impl Write) -> io::Result<Status> {
    let (limits, request) = (arguments.limits.start(), &arguments.request);
    let files = ProgramArguments { files: arguments.files.clone(), ..ProgramArguments::default() };
    let inputs = files.inputs_or_standard_input(&limits);
    match inputs.and_then(|inputs| LoadedTheory::read(&inputs, &limits)) {
        // The end of the process frees it more quickly.
        Ok(loaded) => request.answer(&mut ManuallyDrop::new(loaded), &limits, out),
        Err(Unloaded::Invalid) => Ok(Status::BadInput),
        Err(Unloaded::Stopped(stop)) => {
            Listing::new(request, out).finish(&Outcome::without_search(End::Stopped(stop)), 0.0, false)
        }
    }
}

impl Request {
    pub fn answer(
        &self,
        loaded: &mut LoadedTheory,
        limits: &Limits,
        out: &mut impl Write,
    ) -> io::Result<Status> {
        let options = match self.options(loaded) {
            Ok(options) => options,
            Err(error) => {
                diagnostics::report(&loaded.sources, &[error]);
                return Ok(Status::BadInput);
            }
        };
        let (theory, mut listing) = (&loaded.theory, Listing::new(self, out));
        if self.strata {
            listing.strata(Strata::new(theory))?;
        }
        let (mut meter, started, mut written) = (Some(Meter::start("searching")), Instant::now(), Ok(()));
        let outcome = default_logic::extensions(theory, &options, limits, &mut |extension| {
            meter.take_if(|_| !self.json);
            written = listing.extension(theory, extension);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written?;
        let is_vacuous = self.in_all.is_some() && is_empty(&outcome) && {
            let any = Options { selection: None, limit: Some(1), ..options };
            is_empty(&default_logic::extensions(theory, &any, limits, &mut |_| ControlFlow::Break(())))
        };
        drop(meter);
        listing.finish(&outcome, started.elapsed().as_secs_f64(), is_vacuous)
    }

    fn options(&self, LoadedTheory { theory, sources }: &mut LoadedTheory) -> Result<Options, Diagnostic> {
        let text = self.in_some.as_ref().or(self.in_all.as_ref());
        let formula = text.map(|text| default_logic::read_formula(text, theory, sources)).transpose()?;
        let options = Options {
            prover: self.prover,
            selection: formula.map(|formula| Selection { formula, is_contained: self.in_some.is_some() }),
            limit: self.extensions.or((!self.count).then_some(1)).filter(|&limit| limit > 0),
            only_count: self.count,
            seed: self.seed,
            threads: self
                .threads
                .and_then(|count| NonZeroUsize::new(count.into()))
                .unwrap_or(NonZeroUsize::MIN),
        };
        options.check(theory).map(|()| options)
    }
}

/// Whether the search proved that there is nothing to find.
fn is_empty(outcome: &Outcome) -> bool {
    outcome.models == 0 && outcome.end == End::Exhausted
}
