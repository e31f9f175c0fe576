//! What a program does beside answering: its output, `halt/1`, and the goals of `:- initialization`.

use std::io::{self, Write};

use super::diagnostics;
use super::status::Status;
use crate::constraint::{Cause, Reason};
use crate::limits::Limits;
use crate::program::primitive::Sink;
use crate::program::{Initialization, Loaded};
use crate::resolve::{Options, Search, Step};
use crate::syntax::Diagnostic;

/// Standard output, or standard error when that is kept for JSON. If the reader has gone, nothing else would stop a program
/// that writes for ever.
pub fn sink(json: bool) -> Sink {
    Sink::new(move |text| {
        let written = if json {
            io::stderr().write_all(text.as_bytes())
        } else {
            io::stdout().write_all(text.as_bytes())
        };
        if written.is_err() {
            std::process::exit(Status::Unknown as i32);
        }
    })
    .with_errors(|text| _ = io::stderr().write_all(text.as_bytes()))
}

/// Ends the process if the program has called `halt/1`.
pub fn exit_if_halted(reason: Reason, out: &mut impl Write) -> io::Result<()> {
    if let Cause::Halted(status) = reason.cause {
        out.flush()?;
        std::process::exit(status.into());
    }
    Ok(())
}

/// Runs each goal for its first answer. Gives a status if nothing is to run after them: one was the main goal, or could not be
/// decided.
pub fn initialize(
    loaded: &mut Loaded,
    goals: &[Initialization],
    json: bool,
    limits: &Limits,
    out: &mut impl Write,
) -> io::Result<Option<Status>> {
    let Loaded { program, pool, sources, .. } = loaded;
    let (main, others): (Vec<_>, Vec<_>) = goals.iter().partition(|goal| goal.halts);
    for Initialization { query, halts } in others.into_iter().chain(main) {
        out.flush()?;
        let mut search =
            Search::new(program, pool, query, Options { model: false, ..Options::default() }, limits.clone());
        search.write_to(sink(json));
        let (status, diagnostic) = match search.next_answer() {
            Step::Answer(_) => (Status::Yes, None),
            Step::Exhausted => {
                (Status::No, Some(Diagnostic::warning("the goal of `initialization` has failed")))
            }
            Step::Unknown(reason) => {
                exit_if_halted(reason, out)?;
                (Status::Unknown, Some(Diagnostic::error(search.describe(reason, sources))))
            }
        };
        if !halts {
            search.end_line();
        }
        out.flush()?;
        diagnostics::report(sources, diagnostic.map(|diagnostic| diagnostic.at(query.span)).as_slice());
        if *halts || status == Status::Unknown {
            return Ok(Some(status));
        }
    }
    Ok(None)
}
