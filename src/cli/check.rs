//! `coasp check`: what can be said about a program without running it.

use std::io::{self, Write};

use clap::Args;

use super::Status;
use super::arguments::{LimitArguments, ProgramArguments};

#[derive(Args)]
pub struct CheckArguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

pub fn run(arguments: &CheckArguments, out: &mut impl Write) -> io::Result<Status> {
    let loaded = match arguments.program.load(&arguments.limits.start()) {
        Ok(loaded) => loaded,
        Err(unloaded) => return Ok(unloaded.report()),
    };
    let facts: usize = loaded.program.predicates.iter().map(|predicate| predicate.fact_count()).sum();
    writeln!(out, "{facts} facts, {} rules", loaded.program.rules.len())?;
    Ok(Status::Yes)
}
