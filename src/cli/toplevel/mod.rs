//! The toplevel: reads queries and commands until `halt.` or the end of the input.

mod console;
mod entry;
mod theory;

use std::io::{self, Write};
use std::mem::ManuallyDrop;

use super::arguments::QueryArguments;
use super::compare::Comparison;
use super::query::{self, Pace};
use super::solve::Request;
use super::{Status, diagnostics};
use crate::program::{Input, Loaded};
use console::Console;
use entry::Entry;
use theory::TheorySlot;
pub use theory::is_theory;

const HELP: &str = "\
GOAL.            answer a query; then `;` gives the next answer, `m` its next model
[FILE, …].       load more files; so does consult(FILE).
make.            load all the files again
halt.            leave; so does Ctrl-D
:models          ground the program and list its stable models, as many as -n says
:compare QUERY   put the query to every engine, and check that they agree
:defaults        list the defaults of the theory consulted from a `.dt` file; :strata lists its strata
:extensions      compute that theory's extensions, with any flags of `coasp extensions`
:help            show this

A query may run over several lines, up to its full stop.
Ctrl-C stops one, and keeps the program.";

struct Toplevel<'a> {
    arguments: &'a QueryArguments,
    inputs: Vec<Input>,
    loaded: Loaded,
    theory: TheorySlot,
    console: Console,
}

/// The status of a script is that of its last query, unless some of its input was bad.
pub fn run(
    arguments: &QueryArguments,
    inputs: Vec<Input>,
    loaded: Loaded,
    out: &mut impl Write,
) -> io::Result<Status> {
    let (theory, console) = (TheorySlot::default(), Console::open()?);
    let toplevel = &mut *ManuallyDrop::new(Toplevel { arguments, inputs, loaded, theory, console });
    toplevel.tell(&format!("coasp {}. Type :help for help, and halt. to leave.", env!("CARGO_PKG_VERSION")));
    let given = arguments.program.files.iter().cloned().map(Input::File).filter(is_theory);
    if let Some(failure) = toplevel.load_theory(given.collect()) {
        return Ok(failure);
    }
    let mut status = Status::Yes;
    'input: while let Some(entries) = toplevel.console.entries(toplevel.loaded.dialect)? {
        for text in entries {
            let entry = Entry::read(&text);
            if entry == Entry::Halt {
                break 'input;
            }
            let latest = toplevel.carry_out(entry, out)?;
            out.flush()?;
            status = latest.filter(|_| status != Status::BadInput).unwrap_or(status);
        }
    }
    Ok(if toplevel.console.is_terminal() { Status::Yes } else { status })
}

impl Toplevel<'_> {
    /// Returns the status of a query, or of anything that failed.
    fn carry_out(&mut self, entry: Entry, out: &mut impl Write) -> io::Result<Option<Status>> {
        Ok(match entry {
            Entry::Query(text) => Some(self.query(text, out)?),
            Entry::Consult(files) => {
                let (theory, files): (Vec<_>, Vec<_>) =
                    files.into_iter().map(Input::File).partition(is_theory);
                let failure = self.load_theory(theory);
                if failure.is_some() || files.is_empty() {
                    return Ok(failure);
                }
                let mut inputs = self.inputs.clone();
                for file in files {
                    inputs.retain(|input| *input != file);
                    inputs.push(file);
                }
                self.load(inputs)
            }
            Entry::Make => self.load(self.inputs.clone()).or(self.load_theory(self.theory.inputs.clone())),
            Entry::Command("help", _) if self.arguments.json => {
                let _ = writeln!(io::stderr(), "{HELP}");
                None
            }
            Entry::Command("help", _) => writeln!(out, "{HELP}").map(|()| None)?,
            Entry::Command("models", _) => {
                let QueryArguments { answers, json, stats, limits, .. } = *self.arguments;
                let request = Request::models(answers as u64, json, stats);
                Some(request.answer(&mut self.loaded.clone(), None, &limits.start(), out)?)
            }
            Entry::Command("compare", query) => {
                let comparison = Comparison::new(self.arguments.limits, self.arguments.json);
                Some(comparison.run(&mut self.loaded, Some(query).filter(|query| !query.is_empty()), out)?)
            }
            Entry::Command(name @ ("defaults" | "strata" | "extensions"), rest) => {
                self.theory.command((name, rest), self.arguments, out)?
            }
            Entry::Command(name, _) => {
                diagnostics::error(format!("unknown command `:{name}`; `:help` lists the commands"));
                Some(Status::BadInput)
            }
            Entry::Halt => None,
        })
    }

    fn query(&mut self, text: &str, out: &mut impl Write) -> io::Result<Status> {
        let arguments = self.arguments;
        let pace = if self.console.is_terminal() && !arguments.json {
            Pace::Ask(console::ask)
        } else {
            Pace::Script
        };
        query::answer_text(&mut self.loaded, text, arguments, &arguments.limits.start(), pace, out)
    }

    /// Replaces the program, if the new one loads.
    fn load(&mut self, inputs: Vec<Input>) -> Option<Status> {
        match self.arguments.program.load_inputs(&inputs, &self.arguments.limits.start()) {
            Ok(loaded) => {
                let own = loaded.program.predicates.iter().filter(|predicate| !predicate.signature.prelude);
                self.tell(&format!(
                    "Loaded; predicates: {}.",
                    own.filter(|predicate| predicate.defined).count()
                ));
                (self.inputs, self.loaded) = (inputs, loaded);
                None
            }
            Err(unloaded) => {
                let status = unloaded.report();
                self.tell("The program is as it was.");
                Some(status)
            }
        }
    }

    fn load_theory(&mut self, inputs: Vec<Input>) -> Option<Status> {
        self.theory.load(inputs, self.arguments).map(|news| news.inspect(|news| self.tell(news))).err()
    }

    /// Says something that only a person at a terminal needs.
    fn tell(&self, text: &str) {
        if self.console.is_terminal() {
            let _ = writeln!(io::stderr(), "{text}");
        }
    }
}
