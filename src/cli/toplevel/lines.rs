//! `--json-lines`: all that an entry has to say, as one line of JSON.

use std::cell::RefCell;
use std::io::{self, Write};

use serde_json::Value;

use crate::cli::diagnostics::{self, Collected};
use crate::cli::status::Status;

/// The output of the toplevel.
pub struct Lines<W> {
    out: RefCell<W>,
    /// What the current entry has written, if that is held back.
    held: Option<RefCell<Vec<u8>>>,
}

impl<W: Write> Lines<W> {
    pub fn new(out: W, holds_back: bool) -> Self {
        Self { out: RefCell::new(out), held: holds_back.then(RefCell::default) }
    }

    pub fn begin(&self) {
        if self.held.is_some() {
            diagnostics::collect();
        }
    }

    /// Writes the line of an entry. It extends the entry's own JSON object, if there is one.
    pub fn end(&self, status: Option<Status>) -> io::Result<()> {
        let Some(held) = &self.held else { return Ok(()) };
        let (held, Collected { errors, warnings, remarks }) = (held.take(), diagnostics::collected());
        let held = String::from_utf8_lossy(&held);
        let (before, last) = held.split_at(held.trim_end().rfind('\n').map_or(0, |at| at + 1));
        let out = &mut *self.out.borrow_mut();
        let text = match last.trim_end().strip_suffix('}').filter(|_| last.starts_with("{\"")) {
            Some(object) => write!(out, "{object}").map(|()| before)?,
            None => {
                let result = match status {
                    None => "done",
                    Some(Status::BadInput) => "error",
                    Some(status) => status.word(),
                };
                write!(out, r#"{{"result":"{result}""#).map(|()| &*held)?
            }
        };
        let (text, errors, warnings) =
            (Value::from(remarks + text), Value::from(errors), Value::from(warnings));
        writeln!(out, r#","text":{text},"errors":{errors},"warnings":{warnings}}}"#)?;
        out.flush()
    }
}

impl<W: Write> Write for &Lines<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &self.held {
            Some(held) => held.borrow_mut().write(bytes),
            None => self.out.borrow_mut().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.borrow_mut().flush()
    }
}
