//! Where the toplevel's input comes from: a line editor on a terminal, or a script.

use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{
    Behavior, Cmd, ColorMode, CompletionType, ConditionalEventHandler, Config, Editor, Event, EventContext,
    EventHandler, Helper, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use super::editing::{Editing, Usage};
use super::entry::{Entry, split};
use crate::cli::diagnostics;
use crate::cli::query::Next;
use crate::syntax::{Dialect, decode};

const HISTORY_ENTRIES: usize = 1000;

pub enum Console {
    Terminal(Box<Editor<Editing, FileHistory>>),
    Script(BufReader<Box<dyn Read>>),
}

enum Line {
    Text(String),
    Cancelled,
    End,
}

fn editor<H: Helper>() -> io::Result<Editor<H, FileHistory>> {
    // Prompts go to the terminal even if standard output is redirected.
    let config = Config::builder()
        .behavior(Behavior::PreferTerm)
        .completion_type(CompletionType::List)
        .color_mode(if diagnostics::wants_colour() { ColorMode::Enabled } else { ColorMode::Disabled })
        .max_history_size(HISTORY_ENTRIES);
    config.and_then(|config| Editor::with_config(config.build())).map_err(io::Error::other)
}

fn read_line<H: Helper>(editor: &mut Editor<H, FileHistory>, prompt: &str) -> io::Result<Line> {
    match editor.readline(prompt) {
        Ok(line) => Ok(Line::Text(line)),
        Err(ReadlineError::Interrupted) => Ok(Line::Cancelled),
        Err(ReadlineError::Eof) => Ok(Line::End),
        // A line that is not valid UTF-8 is discarded, and the toplevel goes on.
        Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => Ok(Line::Cancelled),
        Err(error) => Err(io::Error::other(error)),
    }
}

fn history_file() -> Option<PathBuf> {
    let state = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("coasp/history"))
}

impl Console {
    pub fn open(commands: Vec<Usage>) -> io::Result<Self> {
        if !io::stdin().is_terminal() {
            return Ok(Self::Script(BufReader::new(Box::new(io::stdin()))));
        }
        let mut editor = editor()?;
        editor.set_helper(Some(Editing { commands, ..Editing::default() }));
        if let Some(file) = history_file() {
            // The toplevel works without a history too.
            let _ = editor.load_history(&file);
        }
        Ok(Self::Terminal(Box::new(editor)))
    }

    /// The file as a script, if it starts with `#!` and has something that only the toplevel understands.
    pub fn of_script(path: &Path) -> Option<Self> {
        let (mut file, mut bytes) =
            (std::fs::File::open(Some(path).filter(|path| path.is_file())?).ok()?, Vec::new());
        (&mut file)
            .take(16)
            .read_to_end(&mut bytes)
            .ok()
            .filter(|_| decode(bytes.clone()).starts_with("#!"))?;
        file.read_to_end(&mut bytes).ok()?;
        let text = decode(bytes);
        let script = |text| Self::Script(BufReader::new(Box::new(io::Cursor::new(text))));
        let (mut trial, dialect) = (script(text.clone()), Dialect::of(path));
        let mut entries = std::iter::from_fn(|| trial.entries(dialect).ok()?).flatten();
        entries
            .any(|entry| !matches!(Entry::read(&entry, dialect, |_| true), Entry::Query(_) | Entry::Rule(_)))
            .then(|| script(text))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Self::Terminal(_))
    }

    /// Whether more input is known to be there, so that reading it will not wait.
    pub fn has_input(&self) -> bool {
        matches!(self, Self::Script(reader) if !reader.buffer().is_empty())
    }

    pub fn editing(&mut self) -> Option<&mut Editing> {
        if let Self::Terminal(editor) = self { editor.helper_mut() } else { None }
    }

    /// Reads lines until they hold one or more complete entries. `None` at the end of the input.
    pub fn entries(&mut self, dialect: Dialect) -> io::Result<Option<Vec<String>>> {
        self.entries_after("?- ", dialect)
    }

    pub fn entries_after(&mut self, prompt: &str, dialect: Dialect) -> io::Result<Option<Vec<String>>> {
        let mut text = String::new();
        loop {
            let line = self.line(if text.is_empty() { prompt } else { "|  " })?;
            let is_last = matches!(line, Line::End);
            match line {
                // Only a full stop, a command or a comment can finish an entry, so other lines need no lexing.
                Line::Text(line) => {
                    let may_finish = text.is_empty() || line.contains(['.', ':', '/', '%']);
                    text.extend([line.trim_end_matches('\n'), "\n"]);
                    if !may_finish {
                        continue;
                    }
                }
                Line::Cancelled => text.clear(),
                Line::End if text.is_empty() => return Ok(None),
                Line::End => {}
            }
            match split(&text, dialect) {
                (entries, true) if entries.is_empty() => text.clear(),
                (entries, finished) if finished || is_last => {
                    self.remember(text.trim());
                    return Ok(Some(entries));
                }
                _ => {}
            }
        }
    }

    fn remember(&mut self, text: &str) {
        if let Self::Terminal(editor) = self
            && editor.add_history_entry(text).is_ok()
            && let Some(file) = history_file()
            && file.parent().is_some_and(|folder| std::fs::create_dir_all(folder).is_ok())
        {
            let _ = editor.append_history(&file);
        }
    }

    fn line(&mut self, prompt: &str) -> io::Result<Line> {
        match self {
            Self::Terminal(editor) => read_line(editor, prompt),
            Self::Script(reader) => {
                let mut bytes = Vec::new();
                // Text in UTF-16 cannot be cut at the byte of a newline, so it is decoded as a whole.
                if matches!(reader.fill_buf()?, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
                    reader.read_to_end(&mut bytes)?;
                    *reader = BufReader::new(Box::new(io::Cursor::new(decode(std::mem::take(&mut bytes)))));
                }
                Ok(if reader.read_until(b'\n', &mut bytes)? == 0 {
                    Line::End
                } else {
                    Line::Text(decode(bytes))
                })
            }
        }
    }

    /// Asks the user a question. In a script the answer is always no.
    pub fn confirm(&mut self, question: &str) -> io::Result<bool> {
        let answer = if self.is_terminal() { self.line(&format!("{question} [y/N] "))? } else { Line::End };
        Ok(matches!(answer, Line::Text(text) if ["y", "yes"].contains(&&*text.trim().to_lowercase())))
    }
}

/// Ends the line at the first key, and records whether that asked for another binding or another model.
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
    let mut editor = editor::<()>()?;
    let (binding, model) = (Arc::<AtomicBool>::default(), Arc::<AtomicBool>::default());
    let handler = FirstKey { binding: binding.clone(), model: model.clone() };
    editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(handler)));
    let prompt = if offers_models {
        "[; next answer, m next model, Enter stop] "
    } else {
        "[; next answer, Enter stop] "
    };
    let line = read_line(&mut editor, prompt)?;
    // A terminal that cannot be driven key by key hands over a whole line.
    let typed = if let Line::Text(line) = &line { line.trim() } else { "" };
    Ok(match typed {
        _ if binding.load(Relaxed) || typed == ";" => Next::Binding,
        _ if offers_models && (model.load(Relaxed) || typed == "m") => Next::Model,
        _ => Next::Stop,
    })
}
