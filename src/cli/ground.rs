//! `coasp ground`, and the grounding that `solve` and `compare` start with.

use std::io::{self, Write};

use clap::{Args, ValueEnum};

use super::flags::{LimitArguments, ProgramArguments};
use super::limited::Limited;
use super::progress::Meter;
use super::status::Status;
use super::{diagnostics, watchdog};
use crate::engine::Options;
use crate::ground::aspif;
use crate::ground::grounder::{DEFAULT_MAX_ATOMS, Progress, Settings};
use crate::limits::{Limits, Stop};
use crate::multishot::{Halted, Shots};
use crate::program::totals::Shown;
use crate::program::{Incmode, Loaded};
use crate::syntax::Sources;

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
    /// Runs some grounding, showing its progress and then its warnings.
    pub fn run<T>(
        self,
        shots: &mut Shots,
        sources: &Sources,
        limits: &Limits,
        ground: impl FnOnce(&mut Shots, Settings) -> T,
    ) -> T {
        let meter = Meter::start("grounding");
        let progress =
            |Progress { atoms, rules }| meter.update(|| format!("grounding: {atoms} atoms, {rules} rules"));
        let outcome = ground(
            shots,
            Settings { max_atoms: self.max_atoms, progress: Some(&progress), ..Settings::new(limits) },
        );
        drop(meter);
        diagnostics::report(sources, &std::mem::take(&mut shots.grounding.warnings));
        outcome
    }
}

pub fn run(arguments: &GroundArguments, out: &mut impl Write) -> io::Result<Status> {
    let limits = arguments.limits.start();
    let loaded = &mut *match arguments.program.load(&limits) {
        Ok(loaded) => loaded,
        Err(unloaded) => return Ok(unloaded.report()),
    };
    let _watched = watchdog::Grounding::of(&loaded.document);
    let written = match (arguments.format, loaded.program.control.incmode) {
        (Format::Aspif, Some(incmode)) => {
            Limited::fill(out, &limits, |out| write_steps(arguments.grounder, incmode, loaded, &limits, out))
        }
        _ => write_whole(arguments, loaded, &limits, out),
    };
    match written {
        Ok(Ok(())) => Ok(Status::Yes),
        Ok(Err(halted)) => {
            diagnostics::report(&loaded.sources, &[halted.diagnostic(&loaded.sources)]);
            Ok(if halted.is_unknown() { Status::Unknown } else { Status::BadInput })
        }
        Err(error) => {
            diagnostics::error(watchdog::describe(error.downcast::<Stop>()?, &limits));
            Ok(Status::Unknown)
        }
    }
}

/// Writes one ground program. An incremental one is written as it is at its last step.
fn write_whole(
    arguments: &GroundArguments,
    Loaded { program, pool, sources, dialect, .. }: &mut Loaded,
    limits: &Limits,
    out: &mut impl Write,
) -> io::Result<Result<(), Halted>> {
    let mut shots = Shots::default();
    let shown = if matches!(arguments.format, Format::Aspif) { Shown::AsAtoms } else { Shown::Computed };
    let ground = |shots: &mut Shots, settings: Settings| {
        shots.ground_for_models((program, None), shown, pool, settings, &Options::default())
    };
    if let Err(halted) = arguments.grounder.run(&mut shots, sources, limits, ground) {
        return Ok(Err(halted));
    }
    match arguments.format {
        Format::Text => Limited::fill(out, limits, |out| shots.grounding.write_text(pool, out)),
        Format::Aspif => {
            shots.grounding.show(pool, *dialect);
            let program = aspif::for_clasp(shots.grounding.program(), limits).map_err(io::Error::other)?;
            Limited::fill(out, limits, |out| aspif::write(&program, out))
        }
    }
    .map(Ok)
}

/// Writes incremental aspif, up to the step at which `coasp solve` would stop.
fn write_steps(
    grounder: GrounderArguments,
    incmode: Incmode,
    Loaded { program, pool, sources, dialect, .. }: &mut Loaded,
    limits: &Limits,
    out: &mut impl Write,
) -> io::Result<Result<(), Halted>> {
    let (mut shots, mut writer) = (Shots::default(), aspif::Writer::incremental());
    loop {
        let step = |shots: &mut Shots, settings: Settings| {
            Ok(!shots.is_last_step(incmode, &Options::default(), limits)?
                && shots.next_step(incmode, program, pool, settings).map(|_| true)?)
        };
        match grounder.run(&mut shots, sources, limits, step) {
            Ok(true) => _ = shots.grounding.append_shown(pool, *dialect),
            end => return Ok(end.map(drop)),
        }
        writer.step(shots.grounding.program(), out)?;
    }
}
