//! What is wrong or doubtful in a table, with its row, its column and its cell.

use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::grid::Row;
use crate::limits::Stop;
use crate::syntax::{Diagnostic, Dialect, Severity, Sources, Span};

/// The most characters of a cell that a message quotes.
const QUOTED_LENGTH: usize = 60;

#[derive(Clone, Debug)]
pub struct Problem(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    help: Option<String>,
    column: Option<String>,
    excerpt: Option<Excerpt>,
}

#[derive(Clone, Debug)]
struct Excerpt {
    row: usize,
    line: usize,
    text: String,
    cell: Range<usize>,
}

/// Why a table was not read.
#[derive(Debug)]
pub enum Fault {
    Invalid(Problem),
    Stopped(Stop),
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self::Invalid(problem)
    }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// A cell on one line, cut short if it is long.
pub fn shortened(text: &str) -> String {
    let shown = text.nfc().take(QUOTED_LENGTH).map(|letter| if letter == '\n' { '↵' } else { letter });
    shown.chain(text.nfc().nth(QUOTED_LENGTH).map(|_| '…')).collect()
}

impl Problem {
    pub(super) fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), help: None, column: None, excerpt: None }))
    }

    pub(super) fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(super) fn message(&self) -> &str {
        &self.0.message
    }

    pub(super) fn in_row(self, row: &Row) -> Self {
        self.pointing(row, None)
    }

    pub(super) fn in_cell(mut self, row: &Row, position: usize, column: &str) -> Self {
        self.0.column = Some(shortened(column));
        self.pointing(row, Some(position))
    }

    fn pointing(mut self, row: &Row, position: Option<usize>) -> Self {
        let (mut text, mut cell) = (String::new(), None);
        for (at, entry) in row.entries.iter().enumerate() {
            text.push_str(if at > 0 { " | " } else { "" });
            let start = text.len();
            text += &shortened(&entry.text);
            cell = cell.or((Some(at) == position).then_some(start..text.len()));
        }
        let cell = cell.unwrap_or(0..text.len());
        self.0.excerpt = Some(Excerpt { row: row.number, line: row.line, text, cell });
        self
    }

    /// The table's own text is not kept, so this adds a source that has only the row, on its line.
    pub fn diagnostic(self, severity: Severity, file: &str, sources: &mut Sources) -> Diagnostic {
        let Details { message, help, column, excerpt } = *self.0;
        let excerpt = excerpt.filter(|excerpt| excerpt.row > 0);
        let row = excerpt.as_ref().map(|excerpt| format!(", row {}", excerpt.row)).unwrap_or_default();
        let column = column.map(|column| format!(", column `{column}`")).unwrap_or_default();
        let place = excerpt.and_then(|Excerpt { line, text, cell, .. }| {
            let source = sources.add(file, "\n".repeat(line - 1) + &text, Dialect::Asp).ok()?;
            let [start, end] = [cell.start, cell.end].map(|at| source.start + (line - 1 + at) as u32);
            Some((Span { start, end }, "here".to_owned()))
        });
        let message = format!("{file}{row}{column}: {message}");
        Diagnostic { severity, message, labels: place.into_iter().collect(), help, undefined: None }
    }
}
