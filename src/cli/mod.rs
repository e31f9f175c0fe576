//! The command line: its commands, the toplevel, and how answers and diagnostics are shown.
//!
//! Imports run one way, from the later of these groups to the earlier:
//! 1. what all commands share: `status`, `diagnostics`, `flags`, `watchdog`, `loading` and the like;
//! 2. one module for each command: `query`, `ground`, `solve`, `compare` and so on;
//! 3. `toplevel`, which runs several of them;
//! 4. `interpret` and `commands`, which choose what to run.

mod check;
mod choice;
mod commands;
mod compare;
mod diagnostics;
mod extensions;
mod flags;
mod generate;
mod ground;
mod help;
mod interpret;
mod interview;
mod limited;
mod listing;
mod loading;
mod lsp;
mod manual;
mod progress;
mod query;
mod running;
mod solve;
mod spellings;
mod status;
mod tables;
mod toplevel;
mod watchdog;

use std::ffi::OsString;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::thread;

use clap::Parser;
use signal_hook::consts::SIGABRT;

use crate::limits::machine;
use commands::Arguments;
use status::Status;
use watchdog::{Output, STACK};

/// Runs the command that the process was started with.
pub fn run_command_line() -> ExitCode {
    ExitCode::from(run_command(std::env::args_os().collect()))
}

/// Runs a command, whose first word is the program's name, and returns its exit code. It takes over the process: its
/// streams, its signals, and at times its exit.
pub fn run_command(words: Vec<OsString>) -> u8 {
    if machine::address_space().is_some() {
        // Under `ulimit -v` an allocation may fail between two checks of the limits. Rust then aborts, and this turns
        // the abort into the exit code of `unknown`.
        let _ = signal_hook::flag::register_conditional_shutdown(
            SIGABRT,
            Status::Unknown as i32,
            Arc::new(true.into()),
        );
    }
    if machine::stack().is_some_and(|stack| stack >= STACK as u64) {
        return run(words);
    }
    let copy = words.clone();
    match thread::Builder::new().stack_size(STACK).spawn(|| run(copy)) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => run(words),
    }
}

// If this were inlined, its large frame would be on the main thread's small stack too.
#[inline(never)]
fn run(words: Vec<OsString>) -> u8 {
    let arguments = Arguments::parse_from(spellings::normalised(words));
    watchdog::start();
    let mut out = Output::new(BufWriter::with_capacity(1 << 16, io::stdout()));
    let outcome = arguments.run(&mut out);
    let verdict = outcome.as_ref().ok().copied();
    let status = match outcome.and_then(|status| out.flush().map(|()| status)) {
        Ok(status) => status,
        // The reader has gone, so some output is lost. Exit code 0 would pass that for a complete result.
        Err(error) if error.kind() == ErrorKind::BrokenPipe => {
            verdict.filter(|&verdict| verdict != Status::Yes).unwrap_or(Status::Unknown)
        }
        Err(error) => {
            diagnostics::error(format!("input or output failed: {error}"));
            Status::BadInput
        }
    };
    status as u8
}
