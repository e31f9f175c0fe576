//! Where the toplevel's input comes from: a line editor on a terminal, or a script.

use std::io::{self, BufRead, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustyline::error::ReadlineError;
use rustyline::{
    Cmd, ConditionalEventHandler, DefaultEditor, Event, EventContext, EventHandler, KeyCode, KeyEvent,
    Modifiers, RepeatCount,
};

use super::entry::Entry;
use crate::cli::query::Next;
use crate::syntax::{Dialect, Parser, Sources, decode};

pub enum Console {
    Terminal(Box<DefaultEditor>),
    Script,
}

enum Line {
    Text(String),
    Cancelled,
    End,
}

impl Console {
    pub fn open() -> io::Result<Self> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Script);
        }
        // Prompts go to the terminal even if standard output is redirected.
        let config = rustyline::Config::builder().behavior(rustyline::Behavior::PreferTerm).build();
        Ok(Self::Terminal(Box::new(DefaultEditor::with_config(config).map_err(io::Error::other)?)))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Terminal(_))
    }

    /// Reads lines until they end in a full stop; a command that starts with a colon is one line.
    /// Returns the statements on them, or nothing at the end of the input.
    pub fn entries(&mut self, dialect: Dialect) -> io::Result<Option<Vec<String>>> {
        let mut text = String::new();
        loop {
            let line = self.line(if text.is_empty() { "?- " } else { "|  " })?;
            match &line {
                Line::Text(line) => text.extend([line.trim_end_matches('\n'), "\n"]),
                Line::Cancelled => text.clear(),
                Line::End if text.is_empty() => return Ok(None),
                Line::End => {}
            }
            let (entries, finished) = split(&text, dialect);
            if finished || matches!(line, Line::End) {
                if let Self::Terminal(editor) = self {
                    editor.add_history_entry(text.trim()).map_err(io::Error::other)?;
                }
                return Ok(Some(entries));
            }
        }
    }

    fn line(&mut self, prompt: &str) -> io::Result<Line> {
        let Self::Terminal(editor) = self else {
            let mut bytes = Vec::new();
            let length = io::stdin().lock().read_until(b'\n', &mut bytes)?;
            return Ok(if length == 0 { Line::End } else { Line::Text(decode(bytes)) });
        };
        match editor.readline(prompt) {
            Ok(line) => Ok(Line::Text(line)),
            Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(error) => Err(io::Error::other(error)),
        }
    }
}

/// The entries of some lines, and whether the last is complete.
fn split(text: &str, dialect: Dialect) -> (Vec<String>, bool) {
    // The dots in the name of a file do not end anything.
    let is_whole = match Entry::read(text) {
        Entry::Command(..) => true,
        Entry::Consult(_) => text.trim_end().ends_with('.'),
        _ => false,
    };
    if is_whole {
        return (vec![text.trim().to_owned()], true);
    }
    let Ok(source) = Sources::default().add("", text.to_owned(), dialect) else { return (Vec::new(), true) };
    let (spans, finished) = Parser::new(&source).extents();
    (spans.into_iter().map(|span| source.slice(span).to_owned()).collect(), finished)
}

/// Ends a line at its first key, and notes whether that asked for more.
struct FirstKey {
    binding: Arc<AtomicBool>,
    model: Arc<AtomicBool>,
}

impl ConditionalEventHandler for FirstKey {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        match event.get(0) {
            Some(KeyEvent(KeyCode::Char(';' | ' ' | 'n') | KeyCode::Tab, Modifiers::NONE)) => {
                self.binding.store(true, Relaxed);
            }
            Some(KeyEvent(KeyCode::Char('m'), Modifiers::NONE)) => self.model.store(true, Relaxed),
            _ => {}
        }
        Some(Cmd::AcceptLine)
    }
}

/// Asks on the terminal what is to follow an answer.
pub fn ask(offers_models: bool) -> io::Result<Next> {
    let Console::Terminal(mut editor) = Console::open()? else { return Ok(Next::Stop) };
    let (binding, model) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
    let handler = FirstKey { binding: binding.clone(), model: model.clone() };
    editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(handler)));
    let prompt = if offers_models {
        "[; next answer, m next model, Enter stop] "
    } else {
        "[; next answer, Enter stop] "
    };
    let line = Console::Terminal(editor).line(prompt)?;
    // A terminal that cannot be driven key by key hands over a whole line.
    let typed = if let Line::Text(line) = &line { line.trim() } else { "" };
    Ok(match typed {
        _ if binding.load(Relaxed) || typed == ";" => Next::Binding,
        _ if offers_models && (model.load(Relaxed) || typed == "m") => Next::Model,
        _ => Next::Stop,
    })
}
