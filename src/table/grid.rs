//! The cells of a table, whatever its format. They can be gone through more than once.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::{Fault, Problem};
use crate::limits::Limits;

const ROWS_PER_CHECK: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The space around it has been removed.
    Plain,
    Quoted,
    /// The format holds it as a number, so its decimal mark is a point.
    Number,
    /// It has no value, such as a spreadsheet's `#DIV/0!`. The text says why.
    Unreadable,
}

/// A cell of a table.
#[derive(Clone, Debug)]
pub struct Entry<'a> {
    pub text: Cow<'a, str>,
    pub form: Form,
}

#[derive(Debug, Default)]
pub struct Row<'a> {
    /// As a spreadsheet numbers it, from 1. The keys of JSON records are row 0.
    pub number: usize,
    /// The line of the file on which it starts.
    pub line: usize,
    pub entries: Vec<Entry<'a>>,
}

pub type Visit<'v> = &'v mut dyn FnMut(&Row) -> Result<ControlFlow<()>, Fault>;

pub trait Format {
    /// Visits each row in order, until the visitor breaks.
    fn rows(&self, visit: Visit) -> Result<(), Fault>;

    fn describe(&self) -> String;

    /// Whether the names of the columns come apart from the rows, as row 0.
    fn has_keys(&self) -> bool {
        false
    }
}

pub struct Grid<'a> {
    pub format: Box<dyn Format>,
    limits: &'a Limits,
}

impl<'a> Entry<'a> {
    pub const BLANK: Self = Self { text: Cow::Borrowed(""), form: Form::Plain };

    pub fn new(text: impl Into<Cow<'a, str>>, form: Form) -> Self {
        Self { text: text.into(), form }
    }

    /// The text without the space around it, even inside its quotes.
    #[inline]
    pub fn trimmed(&self) -> &str {
        if self.form == Form::Quoted { self.text.trim() } else { &self.text }
    }
}

impl Row<'_> {
    /// The cells that are not blank.
    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(Entry::trimmed).filter(|text| !text.is_empty())
    }

    pub fn to_owned(&self) -> Row<'static> {
        let entries = self.entries.iter().map(|entry| Entry::new(entry.text.to_string(), entry.form));
        Row { number: self.number, line: self.line, entries: entries.collect() }
    }

    /// The error that it has more or fewer cells than an earlier row.
    pub fn ragged(&self, other: usize, width: usize) -> Problem {
        let count = self.entries.len();
        let cells = if count == 1 { "cell" } else { "cells" };
        Problem::new(format!("this has {count} {cells}, and row {other} has {width}")).in_row(self)
    }
}

impl<'a> Grid<'a> {
    pub fn new(format: impl Format + 'static, limits: &'a Limits) -> Self {
        Self { format: Box::new(format), limits }
    }

    /// Visits the rows that are not blank, among those with these numbers.
    pub fn each(
        &self,
        (first, last): (usize, Option<usize>),
        mut visit: impl FnMut(&Row) -> Result<ControlFlow<()>, Fault>,
    ) -> Result<(), Fault> {
        self.format.rows(&mut |row| {
            if row.number % ROWS_PER_CHECK == ROWS_PER_CHECK - 1 {
                self.limits.check()?;
            }
            match () {
                () if last.is_some_and(|last| row.number > last) => Ok(ControlFlow::Break(())),
                () if row.number < first || row.filled().next().is_none() => Ok(ControlFlow::Continue(())),
                () => visit(row),
            }
        })
    }

    /// The first rows that are not blank.
    pub fn top(&self, count: usize) -> Result<Vec<Row<'static>>, Fault> {
        let mut rows = Vec::new();
        self.each((0, None), |row| {
            rows.push(row.to_owned());
            Ok(if rows.len() < count { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(rows)
    }
}
