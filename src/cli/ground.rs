//! `coasp ground`, and the grounding that `solve` and `compare` start with.

use std::io::{self, Write};

use clap::{Args, ValueEnum};

use super::flags::{LimitArguments, ProgramArguments};
use super::limited::Limited;
use super::progress::Meter;
use super::status::Status;
use super::{diagnostics, watchdog};
use crate::ground::aspif;
use crate::ground::grounder::{self, DEFAULT_MAX_ATOMS, Grounded, Grounding, Progress, Settings};
use crate::limits::{Limits, Stop};
use crate::program::{Body, Program};
use crate::syntax::Sources;
use crate::term::Pool;

#[derive(Args)]
pub struct GroundArguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// How to write the ground program
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    grounder: GrounderArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// Rules in the ASP dialect
    #[default]
    Text,
    /// The numeric format that clasp reads
    Aspif,
}

/// The flags of every command that grounds.
#[derive(Args, Clone, Copy)]
pub struct GrounderArguments {
    /// Stop a recursion that keeps making new terms after it has derived N atoms
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_ATOMS)]
    max_atoms: u64,
}

impl Default for GrounderArguments {
    fn default() -> Self {
        Self { max_atoms: DEFAULT_MAX_ATOMS }
    }
}

impl GrounderArguments {
    /// Grounds, showing the progress and then the warnings.
    pub fn ground<'a>(
        self,
        (program, query): (&'a Program, Option<&'a Body>),
        pool: &mut Pool,
        sources: &Sources,
        limits: &Limits,
    ) -> Grounded<Grounding<'a>> {
        let meter = Meter::start("grounding");
        let progress =
            |Progress { atoms, rules }| meter.update(|| format!("grounding: {atoms} atoms, {rules} rules"));
        let settings = Settings { limits, max_atoms: self.max_atoms, progress: Some(&progress) };
        let grounding = grounder::ground(program, query, pool, settings)?;
        drop(meter);
        diagnostics::report(sources, &grounding.warnings);
        Ok(grounding)
    }
}

pub fn run(arguments: &GroundArguments, out: &mut impl Write) -> io::Result<Status> {
    let limits = arguments.limits.start();
    let loaded = &mut *match arguments.program.load(&limits) {
        Ok(loaded) => loaded,
        Err(unloaded) => return Ok(unloaded.report()),
    };
    let _watched = watchdog::Grounding::of(&loaded.document);
    let grounded =
        arguments.grounder.ground((&loaded.program, None), &mut loaded.pool, &loaded.sources, &limits);
    let written = match (grounded, arguments.format) {
        (Ok(grounding), Format::Text) => {
            Limited::fill(out, &limits, |out| grounding.write_text(&loaded.pool, out))
        }
        (Ok(mut grounding), Format::Aspif) => {
            grounding.show(&loaded.pool, loaded.dialect);
            let program = aspif::for_clasp(grounding.program(), &limits).map_err(io::Error::other);
            program.and_then(|program| Limited::fill(out, &limits, |out| aspif::write(&program, out)))
        }
        (Err(error), _) => {
            diagnostics::report(&loaded.sources, &[error.diagnostic()]);
            return Ok(if error.is_limit() { Status::Unknown } else { Status::BadInput });
        }
    };
    let Err(error) = written else { return Ok(Status::Yes) };
    diagnostics::error(watchdog::describe(error.downcast::<Stop>()?, &limits));
    Ok(Status::Unknown)
}
