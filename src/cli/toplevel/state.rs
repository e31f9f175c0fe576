//! The state of the toplevel, and the operations that its commands share.

use std::io::{self, Write};

use super::console::{self, Console};
use super::effect::Sample;
use super::theory::TheoryState;
use crate::catalog::EngineName;
use crate::cli::diagnostics;
use crate::cli::query::{self, Pace, QueryArguments};
use crate::cli::status::Status;
use crate::cli::watchdog::{self, Format};
use crate::limits::Limits;
use crate::program::Input;
use crate::session::{Figures, Session};

/// How an entry has ended. It has a status if it was a query, or if it failed.
pub type Done = io::Result<Option<Status>>;

pub struct Toplevel<'a> {
    /// The flags, some of which commands such as `:tree` change.
    pub arguments: QueryArguments,
    pub session: Session,
    pub models: Models,
    pub theory: TheoryState,
    pub console: Console,
    pub out: &'a mut dyn Write,
    /// The limits of the current entry.
    pub limits: Limits,
    /// The version of the program that was last saved.
    pub saved: u64,
    /// Whether the previous entry was a `halt` that was refused because of unsaved changes.
    pub warned: bool,
}

/// What `:models` remembers.
pub struct Models {
    pub engine: EngineName,
    /// The models at the last listing, with the count of changes at that time.
    pub listed: Option<(Sample, u64)>,
    /// The version of the program for which nothing is left to do ahead of time.
    pub prepared: Option<u64>,
    pub statistics: Vec<(&'static str, u64)>,
}

impl Default for Models {
    fn default() -> Self {
        Self { engine: EngineName::Incremental, listed: None, prepared: None, statistics: Vec::new() }
    }
}

impl Models {
    pub fn figures(&self) -> Option<Figures> {
        (!self.statistics.is_empty()).then(|| ("last :models", self.statistics.clone()))
    }
}

/// Shows an error, and ends the entry as bad input.
pub fn refuse(message: impl Into<String>) -> Done {
    diagnostics::error(message.into());
    Ok(Some(Status::BadInput))
}

impl Toplevel<'_> {
    pub fn query(&mut self, text: &str) -> Done {
        watchdog::begin(Format::of_listing("answers", self.arguments.json, false));
        let asks = self.console.is_terminal() && !self.arguments.json;
        let pace = if asks { Pace::Ask(console::ask) } else { Pace::Script };
        let (loaded, cache) = self.session.for_query();
        query::answer_text((loaded, Some(cache)), text, &self.arguments, &self.limits, pace, &mut self.out)
            .map(Some)
    }

    /// Returns the status of a failure.
    pub fn load_theory(&mut self, inputs: Vec<Input>) -> Option<Status> {
        self.theory
            .load(inputs, &self.arguments)
            .map(|message| message.inspect(|message| self.tell(message)))
            .err()
    }

    /// Writes what a command was asked for. With `--json`, standard output has only results.
    pub fn say(&mut self, text: &str) -> io::Result<()> {
        if self.arguments.json {
            writeln!(diagnostics::Remarks, "{text}").or(Ok(()))
        } else {
            writeln!(self.out, "{text}")
        }
    }

    /// Says something that only a person at a terminal needs.
    pub fn tell(&self, text: &str) {
        if self.console.is_terminal() {
            let _ = writeln!(io::stderr(), "{text}");
        }
    }
}
