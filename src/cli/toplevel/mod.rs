//! The toplevel: reads queries, changes and commands until `halt.` or the end of the input.

mod changes;
mod commands;
mod console;
mod editing;
mod effect;
mod entry;
mod explain;
mod models;
mod save;
mod theory;

use std::io::{self, Write};
use std::mem::ManuallyDrop;

pub use console::Console;
pub use theory::is_theory;

use super::arguments::QueryArguments;
use super::query::{self, Pace};
use super::{Status, diagnostics};
use crate::limits::Limits;
use crate::program::{Input, Loaded};
use crate::session::Session;
use entry::Entry;
use models::Models;
use theory::TheorySlot;

/// How an entry has ended: the status of a query, or of anything that failed.
type Done = io::Result<Option<Status>>;

struct Toplevel<'a> {
    /// Commands change some of them.
    arguments: QueryArguments,
    session: Session,
    models: Models,
    theory: TheorySlot,
    console: Console,
    out: &'a mut dyn Write,
    /// Those of the entry in hand.
    limits: Limits,
    /// The version of the program that was last saved.
    saved: u64,
    /// The entry before this one was an attempt to leave.
    warned: bool,
}

/// The status of a script is that of its last query, unless some of its input was bad.
pub fn run(
    arguments: &QueryArguments,
    loaded: Loaded,
    script: Option<Console>,
    out: &mut impl Write,
) -> io::Result<Status> {
    let top = &mut *ManuallyDrop::new(Toplevel {
        arguments: arguments.clone(),
        session: Session::new(loaded, arguments.program.options()),
        models: Models::default(),
        theory: TheorySlot::default(),
        console: script.map_or_else(Console::open, Ok)?,
        out,
        limits: Limits::default(),
        saved: 0,
        warned: false,
    });
    top.tell(&format!("coasp {}. Type :help for help, and halt. to leave.", env!("CARGO_PKG_VERSION")));
    let given = arguments.program.files.iter().cloned().map(Input::File).filter(is_theory);
    if let Some(failure) = top.load_theory(given.collect()) {
        return Ok(failure);
    }
    let mut status = Status::Yes;
    loop {
        top.refresh_completion();
        let entries = top.await_entries()?.unwrap_or_else(|| vec!["halt.".into()]);
        for (position, text) in entries.iter().enumerate() {
            let entry = Entry::read(text, top.session.loaded().dialect);
            if entry == Entry::Halt && top.may_leave() {
                return Ok(if top.console.is_terminal() { Status::Yes } else { status });
            }
            top.warned = entry == Entry::Halt;
            if position > 0 {
                top.limits = arguments.limits.start();
            }
            let latest = top.carry_out(entry)?;
            top.out.flush()?;
            status = latest.filter(|_| status != Status::BadInput).unwrap_or(status);
        }
    }
}

fn refuse(message: impl Into<String>) -> Done {
    diagnostics::error(message.into());
    Ok(Some(Status::BadInput))
}

impl Toplevel<'_> {
    fn carry_out(&mut self, entry: Entry) -> Done {
        match entry {
            Entry::Query(text) => self.query(text),
            Entry::Rule(rule) => {
                refuse(format!("this is a rule, and not a query; to add it, write `assert(({rule})).`"))
            }
            Entry::Consult(files) => self.consult(files),
            Entry::Make => self.make(),
            Entry::Assert(text, end) => self.assert(&text, end),
            Entry::Retract(text) => {
                let outcome = self.session.retract(&text, &self.limits);
                self.retracted(outcome)
            }
            Entry::RetractAll(head) => {
                let outcome = self.session.retract_all(head, &self.limits);
                self.retracted(outcome)
            }
            Entry::Listing(predicate) => self.listing(predicate),
            Entry::Command(name, rest) => commands::run(self, name, rest),
            Entry::Halt => {
                self.tell(
                    "The program has unsaved changes. `:save FILE` writes it; leave again to drop them.",
                );
                Ok(None)
            }
        }
    }

    fn may_leave(&mut self) -> bool {
        let unsaved = self.session.version() != self.saved && self.session.loaded().document.is_edited();
        self.warned || !unsaved || !self.console.is_terminal()
    }

    fn query(&mut self, text: &str) -> Done {
        let asks = self.console.is_terminal() && !self.arguments.json;
        let pace = if asks { Pace::Ask(console::ask) } else { Pace::Script };
        let (loaded, cache) = self.session.for_query();
        query::answer_text((loaded, Some(cache)), text, &self.arguments, &self.limits, pace, &mut self.out)
            .map(Some)
    }

    fn refresh_completion(&mut self) {
        let version = Some(self.session.version());
        if let Some(editing) = self.console.editing().filter(|editing| editing.version != version) {
            editing.predicates =
                self.session.predicates().into_iter().map(|(_, indicator)| indicator).collect();
            (editing.dialect, editing.version) = (Some(self.session.loaded().dialect), version);
        }
    }

    fn load_theory(&mut self, inputs: Vec<Input>) -> Option<Status> {
        self.theory.load(inputs, &self.arguments).map(|news| news.inspect(|news| self.tell(news))).err()
    }

    /// Writes what a command was asked for. With `--json`, standard output has only results.
    fn say(&mut self, text: &str) -> io::Result<()> {
        if self.arguments.json {
            writeln!(io::stderr(), "{text}").or(Ok(()))
        } else {
            writeln!(self.out, "{text}")
        }
    }

    /// Says something that only a person at a terminal needs.
    fn tell(&self, text: &str) {
        if self.console.is_terminal() {
            let _ = writeln!(io::stderr(), "{text}");
        }
    }
}
