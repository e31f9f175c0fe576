//! `coasp generate`: writes a member of a benchmark family to standard output.

mod programs;
mod theories;

use std::io::{self, Write};

use clap::{Args, Subcommand};

use super::Status;

#[derive(Args)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
pub struct GenerateArguments {
    #[command(subcommand)]
    family: Option<Family>,
    #[command(flatten)]
    theory: theories::TheoryArguments,
}

#[derive(Subcommand)]
enum Family {
    #[command(flatten)]
    Program(programs::Family),
}

pub fn run(arguments: &GenerateArguments, out: &mut impl Write) -> io::Result<Status> {
    match &arguments.family {
        Some(Family::Program(family)) => family.write(out),
        None => arguments.theory.write(out),
    }
}
