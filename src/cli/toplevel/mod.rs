//! The toplevel: reads queries, changes and commands until `halt.` or the end of the input.

mod changes;
mod commands;
mod console;
mod editing;
mod effect;
mod entry;
mod lines;
mod models;
mod save;
mod state;
mod theory;

use std::io::{self, Write};
use std::mem::ManuallyDrop;

pub use console::Console;

use super::loading::is_theory;
use super::query::QueryArguments;
use super::status::Status;
use super::watchdog::{self, Format, Guards};
use crate::limits::Limits;
use crate::program::{Input, Loaded};
use crate::session::Session;
use entry::Entry;
use lines::Lines;
use state::{Done, Models, Toplevel, refuse};
use theory::TheoryState;

/// The status of a script is that of its last query, unless some of its input was bad.
pub fn run(
    arguments: &QueryArguments,
    loaded: Loaded,
    script: Option<Console>,
    out: &mut impl Write,
) -> io::Result<Status> {
    let lines = Lines::new(out, arguments.json_lines);
    let out = &mut &lines;
    let top = &mut *ManuallyDrop::new(Toplevel {
        arguments: arguments.clone(),
        session: Session::new(loaded, arguments.program.options()),
        models: Models::default(),
        theory: TheoryState::default(),
        console: script.map_or_else(|| Console::open(commands::usages()), Ok)?,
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
        top.guard();
        watchdog::rest();
        top.refresh_completion();
        lines.begin();
        let entries = top.await_entries()?;
        let (is_typed, entries) = (entries.is_some(), entries.unwrap_or_else(|| vec!["halt.".into()]));
        for (position, text) in entries.iter().enumerate() {
            let loaded = &*top.session.loaded();
            let entry = Entry::read(text, loaded.dialect, |name| defines(loaded, name));
            if entry == Entry::Halt && top.may_leave() {
                is_typed.then(|| lines.end(None)).transpose()?;
                return Ok(if top.console.is_terminal() { Status::Yes } else { status });
            }
            top.warned = entry == Entry::Halt;
            if position > 0 {
                top.limits = arguments.limits.start();
            }
            top.guard();
            lines.begin();
            let latest = top.carry_out(entry)?;
            lines.end(latest)?;
            top.out.flush()?;
            status = latest.filter(|_| status != Status::BadInput).unwrap_or(status);
        }
    }
}

fn defines(loaded: &Loaded, name: &str) -> bool {
    let mut own = loaded.program.predicates.iter().filter(|it| it.defined && !it.signature.prelude);
    own.any(|predicate| loaded.pool.name(predicate.signature.name) == name)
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
            Entry::User => self.consult_user(),
            Entry::Time(query) => {
                let before = std::mem::replace(&mut self.arguments.stats, true);
                let done = self.query(query);
                self.arguments.stats = before;
                done
            }
            Entry::Sequence(entries) => entries
                .into_iter()
                .map(|entry| self.carry_out(entry))
                .find(|done| !matches!(done, Ok(None)))
                .unwrap_or(Ok(None)),
            Entry::Halt => {
                self.tell(
                    "The program has unsaved changes. `:save FILE` writes it; leave again to drop them.",
                );
                Ok(None)
            }
        }
    }

    /// Whether a person would lose changes if the process ended.
    fn has_unsaved_work(&mut self) -> bool {
        self.console.is_terminal()
            && self.session.version() != self.saved
            && self.session.loaded().document.is_edited()
    }

    fn may_leave(&mut self) -> bool {
        self.warned || !self.has_unsaved_work()
    }

    /// Readies the watchdog for an entry. It can only end the process, which a late step is not worth if that loses work.
    fn guard(&mut self) {
        watchdog::guard(if self.has_unsaved_work() { Guards::Memory } else { Guards::TimeAndMemory });
        watchdog::begin(Format::Error);
    }

    /// Gives the line editor the names of the current predicates.
    fn refresh_completion(&mut self) {
        let version = Some(self.session.version());
        if let Some(editing) = self.console.editing().filter(|editing| editing.version != version) {
            editing.predicates =
                self.session.predicates().into_iter().map(|(_, indicator)| indicator).collect();
            editing.library =
                self.session.loaded().library().map(|(name, arity)| format!("{name}/{arity}")).collect();
            (editing.dialect, editing.version) = (Some(self.session.loaded().dialect), version);
        }
    }
}
