//! `coasp generate`: writes a member of a benchmark family to standard output.

mod programs;

use std::io::{self, Write};

use clap::{Args, Subcommand};

use super::Status;

#[derive(Args)]
pub struct GenerateArguments {
    #[command(subcommand)]
    family: Family,
}

#[derive(Subcommand)]
enum Family {
    #[command(flatten)]
    Program(programs::Family),
}

pub fn run(arguments: &GenerateArguments, out: &mut impl Write) -> io::Result<Status> {
    match &arguments.family {
        Family::Program(family) => family.write(out),
    }
}
