//! Separated values, as in RFC 4180. The `csv` crate does not say whether a cell was quoted, which decides whether the
//! space around it is kept.

use std::borrow::Cow;
use std::ops::ControlFlow;

use super::grid::{Entry, Form, Format, Row, Visit};
use super::heading::{self, TOP_ROWS};
use super::{Column, Fault, Options, Problem};

/// If two delimiters fit a table, the earlier is taken, since a comma is the likeliest to be part of a cell.
const DELIMITERS: [u8; 3] = *b"\t;,";
/// How much of a table is looked at to tell its delimiter.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 20;
const TITLE_ROWS: usize = 5;

pub struct Delimited {
    text: String,
    /// Where the rows start.
    start: usize,
    delimiter: u8,
}

impl Delimited {
    /// Also gives a warning if the delimiter is in doubt.
    pub fn new(
        text: String,
        known: Option<u8>,
        options: &Options,
        columns: Option<&[Column]>,
    ) -> (Self, Option<Problem>) {
        // A spreadsheet may state the delimiter in a first line.
        let (start, stated) = match *text.as_bytes() {
            [b's', b'e', b'p', b'=', stated, b'\n', ..] => ("sep=;".len(), Some(stated)),
            _ => (0, None),
        };
        let mut table = Self { text, start, delimiter: b',' };
        let candidates = match (options.delimiter.or(stated).or(known), columns) {
            (Some(known), _) => vec![known],
            (None, Some(columns)) if options.header != Some(false) => vec![table.by_heading(columns)],
            (None, _) => likely_delimiters(&table.text, options.header == Some(true)),
        };
        table.delimiter = candidates.first().copied().unwrap_or(b',');
        let doubt = (candidates == b";,").then(|| {
            Problem::new("both `;` and `,` could separate its cells; `;` is taken")
                .help("choose with --delimiter")
        });
        (table, doubt)
    }

    /// The delimiter under which some row names the most columns, and then has the most cells.
    fn by_heading(&mut self, columns: &[Column]) -> u8 {
        let fit = |&delimiter: &u8| {
            let mut best = (0, 0);
            self.delimiter = delimiter;
            // Under a wrong delimiter a quote may seem unclosed. Under the right one that is reported later.
            let _ = self.rows(&mut |row| {
                let named = heading::named(row, columns);
                best = best.max((named, if named > 0 || row.number == 1 { row.entries.len() } else { 0 }));
                let is_done = named == columns.len() || row.number > TOP_ROWS;
                Ok(if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            });
            best
        };
        DELIMITERS.into_iter().chain(*b"|").rev().max_by_key(fit).unwrap_or(b',')
    }

    /// The cell at an offset, and the offset of the delimiter or line end after it. `None` if its quote is never closed.
    #[inline]
    fn cell(&self, from: usize) -> Option<(Entry<'_>, usize)> {
        let (text, bytes) = (&*self.text, self.text.as_bytes());
        let end_from = |from: usize| {
            let length = bytes[from..].iter().position(|&byte| byte == self.delimiter || byte == b'\n');
            length.map_or(bytes.len(), |length| from + length)
        };
        let is_space = |byte: &&u8| matches!(**byte, b' ' | b'\t') && **byte != self.delimiter;
        let open = from + bytes[from..].iter().take_while(is_space).count();
        if bytes.get(open) != Some(&b'"') {
            let end = end_from(open);
            return Some((Entry::new(text[open..end].trim(), Form::Plain), end));
        }
        let (mut close, mut has_quotes) = (open + 1, false);
        loop {
            close += text[close..].find('"')?;
            if bytes.get(close + 1) != Some(&b'"') {
                break;
            }
            (close, has_quotes) = (close + 2, true);
        }
        let (inner, end) = (&text[open + 1..close], end_from(close + 1));
        let mut inner = if has_quotes { inner.replace("\"\"", "\"").into() } else { Cow::from(inner) };
        // Text after the closing quote belongs to the cell, as spreadsheets read it.
        if let rest = text[close + 1..end].trim_end()
            && !rest.is_empty()
        {
            inner.to_mut().push_str(rest);
        }
        Some((Entry::new(inner, Form::Quoted), end))
    }
}

impl Format for Delimited {
    fn rows(&self, visit: Visit) -> Result<(), Fault> {
        let (mut row, mut at, mut line) = (Row::default(), self.start, 1);
        while at < self.text.len() {
            (row.number, row.line) = (row.number + 1, line);
            row.entries.clear();
            loop {
                let Some((entry, end)) = self.cell(at) else {
                    row.entries
                        .push(Entry::new(self.text[at..].lines().next().unwrap_or_default(), Form::Plain));
                    return Err(Problem::new("a quote in this row is never closed").in_row(&row).into());
                };
                line += if entry.form == Form::Quoted { entry.text.matches('\n').count() } else { 0 };
                row.entries.push(entry);
                at = end + 1;
                if self.text.as_bytes().get(end) != Some(&self.delimiter) {
                    break;
                }
            }
            line += 1;
            if visit(&row)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn describe(&self) -> String {
        match self.delimiter {
            b'\t' => "cells separated by tabs".into(),
            other => format!("cells separated by `{}`", char::from(other)),
        }
    }
}

/// The delimiters that each of the first rows has equally often outside quotes, or else those of the first row. Titles
/// may stand above a heading.
fn likely_delimiters(text: &str, has_heading: bool) -> Vec<u8> {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let unquoted = sample.split('"').step_by(2).collect::<Vec<_>>().join("_");
    let rows: Vec<&str> = unquoted.lines().filter(|row| !row.trim().is_empty()).take(SAMPLE_ROWS).collect();
    let count = |row: &str, delimiter: u8| row.bytes().filter(|&byte| byte == delimiter).count();
    let fitting = |rows: &[&str]| -> Vec<u8> {
        let is_regular = |&it: &u8| rows.iter().all(|row| count(row, it) == count(rows[0], it).max(1));
        DELIMITERS.into_iter().filter(is_regular).collect()
    };
    let titles = if has_heading { TITLE_ROWS.min(rows.len().saturating_sub(2)) } else { 0 };
    let regular = (0..=titles).map(|skipped| fitting(&rows[skipped..])).find(|found| !found.is_empty());
    regular.unwrap_or_else(|| fitting(&rows[..1]))
}
