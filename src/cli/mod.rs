//! The command line: its commands, the toplevel, and how answers and diagnostics are shown.

mod answers;
mod arguments;
mod check;
mod compare;
mod diagnostics;
mod explanations;
mod extensions;
mod generate;
mod ground;
mod loading;
mod progress;
mod query;
mod solve;
mod toplevel;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;

use clap::Parser;

use arguments::{Arguments, Command};

/// How a run ended. The number is its exit code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
    Disagreement = 4,
}

impl Status {
    /// The `result` of a JSON report.
    fn word(self) -> &'static str {
        match self {
            Self::Yes => "yes",
            Self::No => "no",
            Self::BadInput | Self::Unknown | Self::Disagreement => "unknown",
        }
    }
}

/// Runs the command that the process was started with.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::parse();
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout());
    let outcome = match &arguments.command {
        Some(Command::Solve(solve)) => solve::run(solve, &mut out),
        Some(Command::Compare(compare)) => compare::run(compare, &mut out),
        Some(Command::Ground(ground)) => ground::run(ground, &mut out),
        Some(Command::Check(check)) => check::run(check, &mut out),
        Some(Command::Extensions(extensions)) => extensions::run(extensions, &mut out),
        Some(Command::Generate(generate)) => generate::run(generate, &mut out),
        None => query::run(&arguments.query, &mut out),
    };
    let status = match outcome.and_then(|status| out.flush().map(|()| status)) {
        Ok(status) => status,
        // The reader has all that it wants.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Status::Yes,
        Err(error) => {
            diagnostics::error(format!("input or output failed: {error}"));
            Status::BadInput
        }
    };
    ExitCode::from(status as u8)
}
