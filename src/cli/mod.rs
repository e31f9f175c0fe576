//! The command line: its commands, the toplevel, and how answers and diagnostics are shown.

mod answers;
mod arguments;
mod check;
mod choice;
mod compare;
mod diagnostics;
mod explanations;
mod extensions;
mod generate;
mod ground;
mod help;
mod limited;
mod loading;
mod manual;
mod progress;
mod query;
mod solve;
mod toplevel;
mod watchdog;

use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;

use clap::{CommandFactory, FromArgMatches};
use signal_hook::consts::SIGABRT;

use crate::limits::machine;
use arguments::{Arguments, Command};
use watchdog::Output;

/// The usual stack of a main thread. Recursion is bounded everywhere, so that this is ample.
const STACK: u64 = 8 << 20;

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
    if machine::address_space().is_some() {
        // An allocation that outruns the checks of the limits says that it failed, and aborts.
        let _ = signal_hook::flag::register_conditional_shutdown(
            SIGABRT,
            Status::Unknown as i32,
            Arc::new(true.into()),
        );
    }
    if machine::stack().is_some_and(|stack| stack >= STACK) {
        return run();
    }
    match thread::Builder::new().stack_size(STACK as usize).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(),
    }
}

// Inlined, its frame would be on the small stack too.
#[inline(never)]
fn run() -> ExitCode {
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    watchdog::start(&matches);
    let mut out = Output::new(BufWriter::with_capacity(1 << 16, io::stdout()));
    let outcome = match &arguments.command {
        Some(Command::Solve(solve)) => solve::run(solve, &mut out),
        Some(Command::Compare(compare)) => compare::run(compare, &mut out),
        Some(Command::Ground(ground)) => ground::run(ground, &mut out),
        Some(Command::Check(check)) => check::run(check, &mut out),
        Some(Command::Extensions(extensions)) => extensions::run(extensions, &mut out),
        Some(Command::Generate(generate)) => generate::run(generate, &mut out),
        Some(Command::Completions(completions)) => manual::completions(completions, &mut out),
        Some(Command::Man(man)) => manual::man(man, &mut out),
        None => query::run(&arguments.query, &mut out),
    };
    let verdict = outcome.as_ref().ok().copied();
    let status = match outcome.and_then(|status| out.flush().map(|()| status)) {
        Ok(status) => status,
        // The reader has all that it wants. A verdict that has been reached still stands.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => verdict.unwrap_or(Status::Yes),
        Err(error) => {
            diagnostics::error(format!("input or output failed: {error}"));
            Status::BadInput
        }
    };
    ExitCode::from(status as u8)
}

/// A terminal gets each item of a listing as it comes. A pipe gets the first few so, and later ones in blocks.
fn flush_listing(out: &mut impl Write, terminal: bool, listed: u64) -> io::Result<()> {
    const PROMPT_ITEMS: u64 = 16;
    if terminal || listed <= PROMPT_ITEMS { out.flush() } else { Ok(()) }
}
