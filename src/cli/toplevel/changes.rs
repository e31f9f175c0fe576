//! The entries that change the program, and `listing`.

use std::path::PathBuf;

use super::state::{Done, Toplevel, refuse};
use crate::cli::loading::{Unloaded, is_theory, show_warnings};
use crate::cli::{diagnostics, running, watchdog};
use crate::program::{Command, External, Input, Rejected};
use crate::session::End;
use crate::syntax::{Diagnostic, Source, Sources};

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
        let failure = self.conclude(outcome.map(|()| "Asserted.".into()))?;
        if failure.is_some() || !text.contains("initialization") {
            return Ok(failure);
        }
        let added = self.session.loaded().document.asserted[end as usize].last().map(|source| source.start);
        self.initialize(|source| Some(source.start) == added)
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

    /// Adds the statements that are typed, up to `end_of_file.` or the end of the input.
    pub(super) fn consult_user(&mut self) -> Done {
        self.tell("Type clauses, and then `end_of_file.` or Ctrl-D.");
        let (dialect, mut batches) = (self.session.loaded().dialect, vec![String::new()]);
        watchdog::rest();
        'reading: while let Some(statements) = self.console.entries_after("|: ", dialect)? {
            for statement in statements {
                if statement == "end_of_file." {
                    break 'reading;
                }
                batches.last_mut().into_iter().for_each(|batch| batch.extend([&statement, "\n"]));
                // A directive may declare operators, so it is loaded before what follows it is read.
                batches.extend(statement.starts_with(":-").then(String::new));
            }
        }
        self.limits = self.arguments.limits.start();
        self.guard();
        let mut outcomes =
            batches.iter().filter(|batch| !batch.is_empty()).map(|batch| self.assert(batch, End::Back));
        outcomes.find(|done| !matches!(done, Ok(None))).unwrap_or(Ok(None))
    }

    pub(super) fn make(&mut self) -> Done {
        let inputs = self.session.loaded().document.inputs.clone();
        Ok(self.load(&inputs, &[])?.or(self.load_theory(self.theory.inputs.clone())))
    }

    fn load(&mut self, inputs: &[Input], afresh: &[Input]) -> Done {
        let outcome = self.session.load(inputs, afresh, &self.limits);
        let names = outcome.as_ref().ok().cloned().flatten().unwrap_or_default();
        let failure = self.conclude(outcome.map(|loaded| match loaded {
            None => "No file has changed.".into(),
            Some(names) if names.is_empty() => "Loaded.".into(),
            Some(names) => format!("Loaded {}.", shortened(&names.join(", "))),
        }))?;
        Ok(failure.or(self.initialize(|source| names.contains(&source.name))?))
    }

    /// Runs the goals of `:- initialization` in the sources that have just been loaded.
    fn initialize(&mut self, is_new: impl Fn(&Source) -> bool) -> Done {
        let loaded = self.session.loaded();
        let mut goals = loaded.initializations.clone();
        goals.retain(|goal| loaded.sources.source(goal.query.span).is_some_and(|source| is_new(source)));
        if goals.is_empty() {
            return Ok(None);
        }
        running::initialize(
            self.session.for_query().0,
            &goals,
            self.arguments.json,
            &self.limits,
            &mut self.out,
        )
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
