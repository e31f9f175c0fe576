//! `coasp extensions`: reads a default theory, and computes its extensions or decides a formula.

mod listing;
mod request;

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use clap::Args;

use super::diagnostics;
use super::flags::{LimitArguments, ProgramArguments};
use super::loading::Unloaded;
use super::progress::Meter;
use super::status::Status;
use super::watchdog::{self, Format};
use crate::default_logic::{self, Options, Strata};
use crate::engine::{End, Outcome};
use crate::library::Theory;
use crate::limits::Limits;
use crate::program::Input;
use crate::syntax::Diagnostic;
use listing::{Listing, is_empty};
pub use request::Request;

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

pub fn run(arguments: &ExtensionsArguments, out: &mut impl Write) -> io::Result<Status> {
    let request = &arguments.request;
    watchdog::begin(Format::of_listing("extensions", request.json, request.count));
    let limits = arguments.limits.start();
    let files = ProgramArguments { files: arguments.files.clone(), ..ProgramArguments::default() };
    let inputs = files.inputs_or_standard_input(&limits);
    match inputs.and_then(|inputs| load(&inputs, &limits)) {
        // The end of the process frees it more quickly.
        Ok(loaded) => request.answer(&mut ManuallyDrop::new(loaded), &limits, out),
        Err(Unloaded::Invalid) => Ok(Status::BadInput),
        Err(Unloaded::Stopped(stop)) => {
            Listing::new(request, out).finish(&Outcome::without_search(End::Stopped(stop)), 0.0, false)
        }
    }
}

/// Reads a theory with its `.str` file, and shows the warnings.
pub fn load(inputs: &[Input], limits: &Limits) -> Result<Theory, Unloaded> {
    let mut loaded = Theory::load(inputs, limits)?;
    let warnings =
        default_logic::read_strata(inputs, Arc::make_mut(&mut loaded.theory), &mut loaded.sources, limits)
            .map_err(|failure| Unloaded::new(&loaded.sources, failure))?;
    diagnostics::report(&loaded.sources, &warnings);
    Ok(loaded)
}

impl Request {
    pub fn answer(&self, loaded: &mut Theory, limits: &Limits, out: &mut impl Write) -> io::Result<Status> {
        let options = match self.options(loaded) {
            Ok(options) => options,
            Err(error) => {
                diagnostics::report(&loaded.sources, &[error]);
                return Ok(Status::BadInput);
            }
        };
        let (theory, mut listing) = (&*loaded.theory, Listing::new(self, out));
        if self.strata {
            listing.strata(Strata::new(theory))?;
        }
        let (mut meter, started, mut written) = (Some(Meter::start("searching")), Instant::now(), Ok(()));
        let outcome = default_logic::extensions(theory, &options, limits, &mut |extension| {
            meter.take_if(|_| listing.may_write());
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

    fn options(&self, loaded: &mut Theory) -> Result<Options, Diagnostic> {
        let text = self.in_some.as_ref().or(self.in_all.as_ref());
        let options = Options {
            prover: self.prover,
            selection: text.map(|text| loaded.select(text, self.in_some.is_some())).transpose()?,
            limit: self.extensions.or((!self.count).then_some(1)).filter(|&limit| limit > 0),
            only_count: self.count,
            seed: self.seed,
            threads: self
                .threads
                .and_then(|count| NonZeroUsize::new(count.into()))
                .unwrap_or(NonZeroUsize::MIN),
        };
        options.check(&loaded.theory).map(|()| options)
    }
}
