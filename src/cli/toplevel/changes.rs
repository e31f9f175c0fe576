//! The entries that change the program, and `listing`.

use std::path::PathBuf;

use super::state::{Done, Toplevel, refuse};
use crate::cli::diagnostics;
use crate::cli::loading::{Unloaded, is_theory, show_warnings};
use crate::program::{Command, External, Input, Rejected};
use crate::session::End;
use crate::syntax::{Diagnostic, Sources};

/// The most characters of a statement that a message quotes.
const QUOTED: usize = 100;

fn shortened(text: &str) -> String {
    let words = text.split_whitespace().flat_map(|word| [" ", word]).skip(1).flat_map(str::chars);
    let mut line: String = words.take(QUOTED + 1).collect();
    if line.chars().count() > QUOTED {
        line.pop();
        line.push('…');
    }
    diagnostics::printable(&line)
}

impl Toplevel<'_> {
    /// Shows how a change has ended: its warnings and its message, or why it failed.
    pub(super) fn conclude(&mut self, outcome: Result<String, Rejected>) -> Done {
        match outcome {
            Ok(message) => {
                show_warnings(self.session.loaded());
                self.tell(&message);
                Ok(None)
            }
            Err(rejected) => {
                let status = Unloaded::from(rejected).report();
                self.tell("The program is as it was.");
                Ok(Some(status))
            }
        }
    }

    pub(super) fn assert(&mut self, text: &str, end: End) -> Done {
        let outcome = self.session.assert(text, end, &self.limits);
        self.conclude(outcome.map(|()| "Asserted.".into()))
    }

    pub(super) fn retracted(&mut self, outcome: Result<Vec<String>, Rejected>) -> Done {
        self.conclude(outcome.map(|statements| match &statements[..] {
            [] => "Nothing matches.".into(),
            [only] => format!("Retracted {}", shortened(only)),
            _ => format!("Retracted {} statements.", statements.len()),
        }))
    }

    pub(super) fn consult(&mut self, files: Vec<PathBuf>) -> Done {
        let (theory, mut files): (Vec<_>, Vec<_>) = files.into_iter().map(Input::File).partition(is_theory);
        let failure = self.load_theory(theory);
        if failure.is_some() || files.is_empty() {
            return Ok(failure);
        }
        let mut inputs = self.session.loaded().document.inputs.clone();
        for file in &mut files {
            // A file keeps the name that it was first given.
            if let Some(position) = inputs.iter().position(|input| input.is_same_file(file)) {
                *file = inputs.remove(position);
            }
            inputs.push(file.clone());
        }
        self.load(&inputs, &files)
    }

    pub(super) fn make(&mut self) -> Done {
        let inputs = self.session.loaded().document.inputs.clone();
        Ok(self.load(&inputs, &[])?.or(self.load_theory(self.theory.inputs.clone())))
    }

    fn load(&mut self, inputs: &[Input], afresh: &[Input]) -> Done {
        let outcome = self.session.load(inputs, afresh, &self.limits);
        self.conclude(outcome.map(|loaded| match loaded {
            None => "No file has changed.".into(),
            Some(names) if names.is_empty() => "Loaded.".into(),
            Some(names) => format!("Loaded {}.", shortened(&names.join(", "))),
        }))
    }

    /// Lists the statements of `name` or `name/arity`, or the whole program.
    pub(super) fn listing(&mut self, wanted: Option<&str>) -> Done {
        let Some(wanted) = wanted else {
            let text = self.session.text();
            return self.say_source(&text);
        };
        let (wanted, mut text) =
            (wanted.split('/').map(str::trim).collect::<Vec<_>>().join("/"), String::new());
        for (id, indicator) in self.session.predicates() {
            if indicator == wanted || indicator.rsplit_once('/').is_some_and(|(name, _)| name == wanted) {
                text.extend(self.session.listing(id).into_iter().flat_map(|statement| [statement, "\n"]));
            }
        }
        if text.is_empty() {
            diagnostics::report(
                &Sources::default(),
                &[Diagnostic::warning(format!("no fact or rule defines `{wanted}`"))],
            );
        }
        self.say_source(&text)
    }

    fn say_source(&mut self, text: &str) -> Done {
        let text = diagnostics::printable(&text.replace("\r\n", "\n"));
        text.strip_suffix('\n').map_or(Ok(()), |text| self.say(text)).map(|()| None)
    }
}

/// `:external VALUE ATOM, …`
pub fn external(top: &mut Toplevel, rest: &str) -> Done {
    match rest.split_once(char::is_whitespace).map(|(value, atoms)| (value.parse(), atoms)) {
        Some((Ok(value), atoms)) => command(top, atoms, Some(value)),
        _ => refuse("`:external` takes `true`, `false`, `free` or `release`, and then atoms"),
    }
}

/// Gives external atoms a value, or with none grounds subprograms.
pub fn command(top: &mut Toplevel, terms: &str, value: Option<External>) -> Done {
    if terms.is_empty() {
        return refuse("`:ground` takes the parts to ground, as in `:ground step(1), check(1)`");
    }
    let command = Command { text: terms.into(), dialect: top.session.loaded().dialect, value };
    let outcome = top.session.command(command, &top.limits);
    top.conclude(outcome.map(|()| if value.is_some() { "Assigned." } else { "Grounded." }.into()))
}

pub fn undo(top: &mut Toplevel, _: &str) -> Done {
    match top.session.undo(&top.limits).transpose() {
        Some(outcome) => top.conclude(outcome.map(|change| format!("Undid {}", shortened(&change)))),
        None => refuse("there is no change to undo"),
    }
}
