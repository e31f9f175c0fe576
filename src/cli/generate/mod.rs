//! `coasp generate`: writes a member of a benchmark family to standard output.

mod programs;
mod theories;

use std::io::{self, Write};

use clap::{Args, Subcommand};

use super::flags::LimitArguments;
use super::limited::Limited;
use super::status::Status;

#[derive(Args)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    mut_arg("timeout", |flag| flag.global(true)),
    mut_arg("max_memory", |flag| flag.global(true))
)]
pub struct GenerateArguments {
    #[command(subcommand)]
    family: Option<Family>,
    #[command(flatten)]
    theory: theories::TheoryArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

#[derive(Subcommand)]
enum Family {
    #[command(flatten)]
    Program(programs::Family),
}

pub fn run(arguments: &GenerateArguments, out: &mut impl Write) -> io::Result<Status> {
    let limits = arguments.limits.start();
    let written = match &arguments.family {
        Some(Family::Program(family)) => Limited::fill(out, &limits, |out| family.write(out)),
        None => arguments.theory.write(&limits, out),
    };
    written.or_else(Limited::report)
}
