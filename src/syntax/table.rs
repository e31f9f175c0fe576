//! Writes a table of separated values as facts, each on the line of its row.
//!
//! A cell becomes a number or a quoted atom, so its text is never read as a term or a rule.

use std::borrow::Cow;
use std::path::PathBuf;

use csv::{ReaderBuilder, StringRecord};

use super::{Diagnostic, Source, Span};

/// If two delimiters fit a table, the earlier is taken, since a comma is the likeliest to be part of a cell.
const DELIMITERS: [u8; 3] = *b"\t;,";
/// How much of a table is looked at to tell its delimiter.
const SAMPLE_BYTES: usize = 1 << 16;
const SAMPLE_ROWS: usize = 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// The name of the predicate.
    pub name: String,
    pub path: PathBuf,
    pub has_header: bool,
    /// `None` to tell it from the text.
    pub delimiter: Option<u8>,
}

pub struct Rows<'a> {
    table: &'a Table,
    source: &'a Source,
    reader: csv::Reader<&'a [u8]>,
    /// Where the reader's text starts in the source's.
    start: usize,
    delimiter: u8,
    record: StringRecord,
    /// The first row that is not blank, and its width.
    first: Option<(Span, usize)>,
    has_doubted_a_number: bool,
    fact_count: usize,
    /// The row of the first fact, if it has no number.
    heading: Option<Span>,
    pub facts: String,
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Rows<'a> {
    pub fn new(table: &'a Table, source: &'a Source) -> Self {
        // A spreadsheet may state the delimiter in a first line.
        let (start, stated) = match *source.text.as_bytes() {
            [b's', b'e', b'p', b'=', stated, b'\n', ..] => ("sep=;".len(), Some(stated)),
            _ => (0, None),
        };
        let is_tsv = table.path.extension().is_some_and(|end| end.eq_ignore_ascii_case("tsv"));
        let known = table.delimiter.or(stated).or(is_tsv.then_some(b'\t'));
        let candidates = known.map_or_else(|| likely_delimiters(&source.text), |known| vec![known]);
        let doubt = (candidates == b";,").then(|| {
            let warning = Diagnostic::warning("both `;` and `,` could separate these cells; `;` is taken");
            warning.at(source.line(source.start).1).help("choose with --delimiter")
        });
        let delimiter = candidates.first().copied().unwrap_or(b',');
        let mut builder = ReaderBuilder::new();
        builder.delimiter(delimiter).has_headers(false).flexible(true);
        Self {
            table,
            source,
            reader: builder.from_reader(&source.text.as_bytes()[start..]),
            start,
            delimiter,
            record: StringRecord::new(),
            first: None,
            has_doubted_a_number: false,
            fact_count: 0,
            heading: None,
            facts: String::new(),
            warnings: doubt.into_iter().collect(),
        }
    }

    /// Adds the next row to the facts. False if there is none.
    pub fn advance(&mut self) -> Result<bool, Diagnostic> {
        let from = self.start + self.reader.position().byte() as usize;
        if !self.reader.read_record(&mut self.record).expect("the text is UTF-8 and in memory") {
            return Ok(false);
        }
        let to = self.start + self.reader.position().byte() as usize;
        let text = self.source.text[from..to].trim_start_matches('\n');
        let [start, end] = [to - text.len(), to].map(|offset| self.source.start + offset as u32);
        let row = Span { start, end };
        if to == self.source.text.len() && is_unclosed(text, &self.record, self.delimiter) {
            return Err(Diagnostic::error("a quote in this row is never closed").at(row));
        }
        self.facts.extend(std::iter::repeat_n('\n', to - from - text.len()));
        if self.record.iter().any(|cell| !cell.trim().is_empty()) {
            self.add(row)?;
        }
        self.facts.extend(text.matches('\n'));
        Ok(true)
    }

    fn add(&mut self, row: Span) -> Result<(), Diagnostic> {
        let (first, arity) = *self.first.get_or_insert((row, self.record.len()));
        if self.record.len() != arity {
            return Err(Diagnostic::error("the rows of a table must have equally many cells")
                .label(row, format!("this has {}", self.record.len()))
                .label(first, format!("the first has {arity}"))
                .help("quote a cell that holds the delimiter, or name the delimiter with --delimiter"));
        }
        if self.table.has_header && row == first {
            self.facts += &format!("#defined {}/{arity}.", self.table.name);
            return Ok(());
        }
        self.facts += &self.table.name;
        for (column, cell) in self.record.iter().map(content).enumerate() {
            self.facts.push(if column == 0 { '(' } else { ',' });
            if let Some(pieces) = number(&cell) {
                self.facts.extend(pieces);
                continue;
            }
            push_atom(&cell, &mut self.facts);
            if !self.has_doubted_a_number && resembles_a_number(&cell) {
                let warning = Diagnostic::warning(format!("`{cell}` is read as an atom, not as a number"));
                self.warnings
                    .push(warning.at(row).help("a number has no leading zero, comma or space, as in 1234.5"));
                self.has_doubted_a_number = true;
            }
        }
        self.facts += ").";
        self.fact_count += 1;
        self.look_for_a_heading(row);
        Ok(())
    }

    /// A first fact with no number, above one that has some, most likely names the columns.
    fn look_for_a_heading(&mut self, row: Span) {
        let has_number = || self.record.iter().any(|cell| number(&content(cell)).is_some());
        match (self.fact_count, self.heading) {
            (1, _) if !has_number() => self.heading = Some(row),
            (2, Some(heading)) if has_number() => {
                let warning = Diagnostic::warning("this row looks like a heading, but is loaded as a fact");
                self.warnings.push(warning.at(heading).help("--header passes over the first row"));
            }
            _ => {}
        }
    }
}

/// The delimiters that each of the first rows has equally often outside quotes, or else those of the first
/// row.
fn likely_delimiters(text: &str) -> Vec<u8> {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let unquoted = sample.split('"').step_by(2).collect::<Vec<_>>().join("_");
    let rows: Vec<&str> = unquoted.lines().filter(|row| !row.trim().is_empty()).take(SAMPLE_ROWS).collect();
    let count = |row: &&str, delimiter: u8| row.bytes().filter(|&byte| byte == delimiter).count();
    let present = DELIMITERS.into_iter().filter(|&it| rows.first().is_some_and(|row| count(row, it) > 0));
    let is_regular = |&it: &u8| rows.iter().all(|row| count(row, it) == count(&rows[0], it));
    let (regular, others): (Vec<u8>, Vec<u8>) = present.partition(is_regular);
    if regular.is_empty() { others } else { regular }
}

/// The reader lets the end of the text close a quote, which would make one cell of all the later rows.
fn is_unclosed(row: &str, record: &StringRecord, delimiter: u8) -> bool {
    let last = record.iter().next_back().unwrap_or_default();
    let before = row.strip_suffix(&format!("\"{}", last.replace('"', "\"\"")));
    before.is_some_and(|before| before.bytes().next_back().is_none_or(|byte| byte == delimiter))
}

/// A cell without the space around it. After a space, as in `a, "b"`, the reader leaves quotes in place.
fn content(cell: &str) -> Cow<'_, str> {
    let quoted = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    match quoted.filter(|_| cell.starts_with(char::is_whitespace)) {
        Some(inner) => inner.replace("\"\"", "\"").into(),
        None => cell.trim().into(),
    }
}

/// A decimal number as a program spells it. Digits with a leading zero are a code, which keeps its spelling.
fn number(text: &str) -> Option<[&str; 2]> {
    let magnitude = text.strip_prefix(['-', '+', '−']).unwrap_or(text);
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = magnitude.split_once(['e', 'E']).unwrap_or((magnitude, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, "0"));
    let exponent = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    let has_whole = is_digits(whole) && (whole == "0" || !whole.starts_with('0'));
    // A longer exponent is more likely to be part of a hexadecimal code.
    let fits = (has_whole || mantissa.starts_with('.'))
        && is_digits(fraction)
        && is_digits(exponent)
        && exponent.len() <= 3;
    let sign = if text.starts_with(['-', '−']) { "-0" } else { "0" };
    fits.then(|| [if has_whole { sign.trim_end_matches('0') } else { sign }, magnitude])
}

pub fn push_atom(text: &str, out: &mut String) {
    out.push('\'');
    for character in text.chars() {
        match character {
            '\n' => out.push_str("\\n"),
            '\'' | '\\' => out.extend(['\\', character]),
            _ => out.push(character),
        }
    }
    out.push('\'');
}

/// Whether the text looks like a number that we do not read, such as `007`, `1,5`, `1,234.5` and `1 234`.
fn resembles_a_number(text: &str) -> bool {
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    magnitude.starts_with(char::is_numeric)
        && magnitude.chars().all(|it| it.is_numeric() || it.is_whitespace() || matches!(it, ',' | '.'))
        && (magnitude.contains(',') || magnitude.matches('.').count() < 2)
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::syntax::{Dialect, Parser, Sources};

    #[test]
    fn any_text_is_refused_or_gives_one_statement_a_row_at_most() {
        let pieces = [
            "a", "é", "1", "0", ".", "-", "e", ",", ";", "\t", "\n", "\n", "\"", "'", "\\", " ", "%", "sep=",
            "\u{feff}",
        ];
        let table = Table { name: "t".into(), path: PathBuf::new(), has_header: false, delimiter: None };
        let (mut random, mut sources) = (StdRng::seed_from_u64(0), Sources::default());
        for _ in 0..5_000 {
            let length = random.random_range(0..10);
            let text: String = (0..length).filter_map(|_| pieces.choose(&mut random).copied()).collect();
            let source = sources.add("table", text.clone(), Dialect::Asp).unwrap();
            let mut rows = Rows::new(&table, &source);
            let count = std::iter::from_fn(|| rows.advance().ok().filter(|&more| more)).count();
            let facts = sources.add("facts", rows.facts, Dialect::Asp).unwrap();
            let mut parser = Parser::new(&facts);
            let parsed: Vec<bool> = std::iter::from_fn(|| parser.statement().map(|it| it.is_ok())).collect();
            assert!(parsed.len() <= count && !parsed.contains(&false), "{text:?} gave {}", facts.text);
        }
    }
}
