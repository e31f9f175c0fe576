//! Reads a table under its declaration. Each cell has to fit the type of its column, and nothing is guessed.
//!
//! The rows are read once. Only if a cell is ambiguous does its column look ahead, for one that settles the convention.

use std::fmt::Write;
use std::ops::ControlFlow;

use jiff::civil::{Date, DateTime, Time};

use super::amount::{Amount, MARKS, Reading, Unit, currency};
use super::convention::{Convention, Outcome};
use super::date::{ORDERS, Written, of_serial};
use super::declaration::Type;
use super::grid::{Entry, Form, Grid, Row};
use super::heading::{self, Layout};
use super::problem::shortened;
use super::{
    Column, ColumnSummary, DateOrder, Facts, Fault, Options, Percentages, Problem, Summary, Table, Writer,
    push_atom,
};

/// Stands in for the first year while a column's order is settled.
const ANY_CENTURY: i16 = 2000;

pub fn read(table: &Table, grid: &Grid, columns: &[Column]) -> Result<Facts, Fault> {
    let options = &table.options;
    let Layout { heading, positions } = match options.header {
        Some(false) if !grid.format.has_keys() => {
            Layout { heading: None, positions: (0..columns.len()).collect() }
        }
        _ => heading::find(grid, columns)?,
    };
    let mut readers: Vec<_> = columns
        .iter()
        .zip(&positions)
        .map(|(column, &position)| Reader::new(column, position, options))
        .collect();
    let mut widths = Widths::new(heading.as_ref(), columns.len());
    let (mut writer, mut warnings, mut total) = (Writer::default(), Vec::new(), None);
    let first = heading.as_ref().map_or(0, |heading| heading.number + 1);
    grid.each((first, options.last_row), |row| {
        if heading.as_ref().is_some_and(|heading| row.filled().eq(heading.filled())) {
            warnings.truncate(0);
            warnings.push(Problem::new("this row repeats the heading, and is passed over").in_row(row));
            return Ok(ControlFlow::Continue(()));
        }
        // Only a word that is long enough is worth the test.
        let may_be_total = options.last_row.is_none() && row.filled().next().is_some_and(starts_like_total);
        total = (may_be_total && heading::is_total(row)).then(|| total_row(row));
        let mut write = || {
            widths.check(row)?;
            writer.open(&table.predicate, row.number);
            readers.iter_mut().try_for_each(|reader| reader.write(row, grid, &mut writer.text))
        };
        write().map_err(|fault| total.take().map_or(fault, Fault::Invalid))?;
        writer.close();
        Ok(ControlFlow::Continue(()))
    })?;
    if let Some(problem) = total {
        return Err(problem.into());
    }
    warnings.extend(readers.iter_mut().filter_map(Reader::doubt));
    let others = heading.iter().flat_map(|heading| heading.entries.iter().enumerate());
    let ignored = others.filter(|(at, entry)| !positions.contains(at) && !entry.trimmed().is_empty());
    let summary = Summary {
        predicate: table.predicate.clone(),
        file: table.file(),
        format: grid.format.describe(),
        heading: heading.as_ref().map(|heading| heading.number),
        rows: writer.facts,
        is_declared: true,
        columns: readers.iter().map(Reader::summary).collect(),
        ignored: ignored.map(|(_, entry)| entry.trimmed().to_owned()).collect(),
    };
    Ok(Facts { text: writer.text, summary, warnings })
}

fn starts_like_total(text: &str) -> bool {
    matches!(text.as_bytes()[0] | 32, b't' | b'g' | b's')
}

fn total_row(row: &Row) -> Problem {
    let last = row.number;
    Problem::new("this row looks like a total of those above")
        .in_row(row)
        .help(format!("--last-row {} leaves it out, and --last-row {last} reads it", last - 1))
}

/// Holds each row to the heading's count of cells. A stray delimiter would move cells into the wrong columns.
struct Widths {
    /// The row that sets the count, and the count.
    standard: (usize, usize),
    /// Whether that is a row of data. The first may differ from the heading by blank cells at its end.
    is_settled: bool,
    /// The cells up to the last that has a heading.
    named: usize,
}

impl Widths {
    fn new(heading: Option<&Row>, columns: usize) -> Self {
        let last = heading.and_then(|row| row.entries.iter().rposition(|entry| !entry.trimmed().is_empty()));
        let standard = heading.map_or((0, columns), |row| (row.number, row.entries.len()));
        Self { standard, is_settled: false, named: last.map_or(columns, |last| last + 1) }
    }

    fn check(&mut self, row: &Row) -> Result<(), Problem> {
        let ((other, width), count) = (self.standard, row.entries.len());
        let is_padded =
            || count >= self.named && row.entries[self.named..].iter().all(|it| it.text.is_empty());
        if count == width || !self.is_settled && is_padded() {
            (self.standard, self.is_settled) =
                (if count == width { self.standard } else { (row.number, count) }, true);
            return Ok(());
        }
        Err(match () {
            () if other == 0 => {
                Problem::new(format!("this has {count} cells, and the declaration has {width} columns"))
                    .in_row(row)
            }
            () if count > width => row.ragged(other, width).help("quote a cell that holds the delimiter"),
            () => row.ragged(other, width).help(footer_help(row)),
        })
    }
}

fn footer_help(row: &Row) -> String {
    format!("if the table ends above this row, say so with --last-row {}", row.number - 1)
}

/// Reads the cells of one column.
struct Reader<'a> {
    column: &'a Column,
    position: usize,
    options: &'a Options,
    mark: Convention<2>,
    order: Convention<3>,
    has_serials: bool,
    percentages: Option<Percentages>,
    /// The first currency, with its row.
    currency: Option<(String, usize)>,
    blanks: usize,
    /// The first cell that has the text `none`.
    none: Option<Problem>,
}

pub fn boolean(text: &str) -> Option<bool> {
    const WORDS: [(bool, &[&str]); 2] = [
        (
            true,
            &["true", "yes", "1", "y", "t", "1.0", "on", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "sì"],
        ),
        (false, &["false", "no", "0", "n", "f", "0.0", "off", "nein", "nee", "falsch", "non", "faux"]),
    ];
    WORDS
        .iter()
        .find(|(_, words)| words.iter().any(|word| word.eq_ignore_ascii_case(text)))
        .map(|entry| entry.0)
}

impl<'a> Reader<'a> {
    fn new(column: &'a Column, position: usize, options: &'a Options) -> Self {
        let order = options.date_orders.of(&column.name);
        Self {
            column,
            position,
            options,
            mark: Convention::new(MARKS, options.decimal_marks.of(&column.name)),
            order: Convention::new(ORDERS, order.filter(|&order| order != DateOrder::Serial)),
            has_serials: order == Some(DateOrder::Serial),
            percentages: options.percentages.of(&column.name),
            currency: None,
            blanks: 0,
            none: None,
        }
    }

    /// A problem with the column's cell, whose text begins the message.
    fn problem(&self, row: &Row, predicate: &str) -> Problem {
        let text = shortened(row.entries[self.position].trimmed());
        Problem::new(format!("`{text}` {predicate}")).in_cell(row, self.position, &self.column.name)
    }

    fn misfit(&self, row: &Row, expected: &str) -> Problem {
        let (problem, text) =
            (self.problem(row, &format!("is not {expected}")), row.entries[self.position].trimmed());
        match () {
            () if row.filled().count() == 1 && row.entries.len() > 1 => problem.help(footer_help(row)),
            () if text.len() <= 8
                && !text.contains(|it: char| it.is_ascii_digit() && !text.starts_with('#')) =>
            {
                problem.help(format!("if that means no value, say so with --blank '{text}'"))
            }
            () => problem,
        }
    }

    /// The flag that gives this column a setting.
    fn flag(&self, name: &str, value: &str) -> String {
        let is_word = self.column.name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
        let quote = if is_word { "" } else { "'" };
        format!("--{name} {quote}{}={value}{quote}", self.column.name)
    }

    /// Writes the row's cell, and a comma.
    fn write(&mut self, row: &Row, grid: &Grid, out: &mut String) -> Result<(), Fault> {
        let entry = &row.entries[self.position];
        match self.column.kind {
            _ if self.options.is_blank(entry.trimmed()) => self.blank(row, out)?,
            _ if entry.form == Form::Unreadable => return Err(self.misfit(row, "a value").into()),
            Type::Text => {
                if self.column.is_optional && entry.text == "none" && self.none.is_none() {
                    self.none = Some(self.problem(row, "is the same atom as a blank cell of this column"));
                }
                push_atom(&entry.text, out);
            }
            Type::Boolean => match boolean(entry.trimmed()) {
                Some(value) => out.push_str(if value { "'true'" } else { "'false'" }),
                None => {
                    return Err(self.misfit(row, "a boolean, such as yes, no, true, false, 1 or 0").into());
                }
            },
            Type::Date | Type::DateTime => self.moment(row, grid, out)?,
            Type::Integer | Type::Number | Type::Money | Type::Percent => self.number(row, grid, out)?,
        }
        out.push(',');
        Ok(())
    }

    fn blank(&mut self, row: &Row, out: &mut String) -> Result<(), Problem> {
        if !self.column.is_optional {
            let Column { name, kind, .. } = self.column;
            let optional = format!("if it may be, declare it `{name}:optional({})`", kind.name());
            let problem = Problem::new("the cell is blank").in_cell(row, self.position, name);
            return Err(problem.help(if row.filled().count() == 1 { footer_help(row) } else { optional }));
        }
        self.blanks += 1;
        out.push_str("'none'");
        Ok(())
    }

    /// Goes through the rows below until one of them settles a convention. Their faults are left for later.
    fn look_ahead<const N: usize>(
        &self,
        (row, grid): (&Row, &Grid),
        mut convention: Convention<N>,
        read: impl Fn(&mut Convention<N>, &Entry, usize),
    ) -> Result<Convention<N>, Fault> {
        grid.each((row.number + 1, self.options.last_row), |later| {
            if later.entries.len() == row.entries.len() {
                read(&mut convention, &later.entries[self.position], later.number);
            }
            Ok(if convention.settled().is_some() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(convention)
    }

    fn readings<'e>(&self, amount: &Amount<'e>) -> [Option<Reading<'e>>; 2] {
        let is_whole = |&reading: &Reading| self.column.kind != Type::Integer || amount.is_whole(reading);
        amount.readings().map(|reading| reading.filter(is_whole))
    }

    fn number(&mut self, row: &Row, grid: &Grid, out: &mut String) -> Result<(), Fault> {
        let expected = match self.column.kind {
            Type::Integer => "an integer",
            Type::Money => "an amount of money",
            Type::Percent => "a percentage",
            _ => "a number",
        };
        let amount = Amount::of(&row.entries[self.position]).ok_or_else(|| self.misfit(row, expected))?;
        let (readings, in_hundredths) = (self.readings(&amount), self.unit(row, &amount, expected)?);
        let mut outcome = self.mark.read(readings, row.number);
        if let Outcome::Ambiguous = outcome {
            self.mark = self.look_ahead((row, grid), self.mark, |mark, entry, number| {
                Amount::of(entry).map(|amount| mark.read(self.readings(&amount), number));
            })?;
            outcome = self.mark.read(readings, row.number);
        }
        Err(Fault::from(match outcome {
            Outcome::Read(reading) => {
                amount.write(reading, in_hundredths, out);
                return Ok(());
            }
            Outcome::Ambiguous => self
                .problem(
                    row,
                    "may have a decimal mark or grouped digits, and no cell of the column settles which",
                )
                .help(format!(
                    "say which: {} or {}",
                    self.flag("decimal-mark", "point"),
                    self.flag("decimal-mark", "comma")
                )),
            Outcome::Conflicting => self.problem(
                row,
                &format!("needs another decimal mark than {}", self.mark.source("--decimal-mark")),
            ),
            Outcome::Unreadable => self.misfit(row, expected),
        }))
    }

    /// Checks the amount's unit, and says whether it counts hundredths.
    fn unit(&mut self, row: &Row, amount: &Amount, expected: &str) -> Result<bool, Problem> {
        match (self.column.kind, amount.unit) {
            (Type::Percent, Unit::Percent) => Ok(true),
            (Type::Percent, Unit::None) if self.percentages.is_none() && !amount.is_zero() => Err(self
                .problem(row, "has no percent sign, so it may count hundredths or wholes")
                .help(format!(
                    "say which: {} if 12 means 12%, or {} if 0.12 does",
                    self.flag("percentages", "points"),
                    self.flag("percentages", "fractions")
                ))),
            (kind, Unit::None) => Ok(kind == Type::Percent && self.percentages == Some(Percentages::Points)),
            (Type::Money, Unit::Currency(written)) => {
                let (first, at) = self.currency.get_or_insert_with(|| (currency(written).into(), row.number));
                if first == currency(written) {
                    return Ok(false);
                }
                let predicate = format!("is in another currency than row {at}, which is in {first}");
                Err(self
                    .problem(row, &predicate)
                    .help("convert it, or give the currency a column of its own"))
            }
            (_, unit) => {
                let kind = if unit == Unit::Percent { "percent" } else { "money" };
                Err(self.misfit(row, expected).help(format!("a column of such cells has the type `{kind}`")))
            }
        }
    }

    fn moment(&mut self, row: &Row, grid: &Grid, out: &mut String) -> Result<(), Fault> {
        let text = row.entries[self.position].trimmed();
        let at = match (Written::of(text), || of_serial(text)) {
            (Some(written), _) => {
                let date = self.date(row, grid, &written)?;
                let local = date.to_datetime(written.time);
                if self.column.kind == Type::Date { Some(local) } else { written.on(date) }
            }
            (None, serial) if self.has_serials => serial(),
            (None, serial) if serial().is_some() => {
                let help = format!(
                    "if it is a spreadsheet's count of days, say {}",
                    self.flag("date-order", "serial")
                );
                return Err(self.misfit(row, "a date").help(help).into());
            }
            (None, _) => None,
        };
        let at: DateTime = at.ok_or_else(|| self.misfit(row, "a date"))?;
        let (year, month, day) = (at.year(), at.month(), at.day());
        let _ = match self.column.kind {
            Type::Date if at.time() == Time::midnight() => write!(out, "date({year},{month},{day})"),
            Type::Date => {
                let problem = self.problem(row, "has a time of day");
                return Err(problem.help("a column of such cells has the type `datetime`").into());
            }
            _ if at.subsec_nanosecond() != 0 => {
                return Err(self.problem(row, "has a fraction of a second").into());
            }
            _ => write!(out, "datetime({year},{month},{day},{},{},{})", at.hour(), at.minute(), at.second()),
        };
        Ok(())
    }

    fn date(&mut self, row: &Row, grid: &Grid, written: &Written) -> Result<Date, Fault> {
        let first_year = self.options.first_year.unwrap_or(ANY_CENTURY);
        let readings = written.readings(first_year);
        if self.options.first_year.is_none() && written.has_short_year() && readings != [None; 3] {
            let help = "name the first year that is meant: with --first-year 1940, 40 is 1940 and 39 is 2039";
            return Err(self.problem(row, "has a year of two digits").help(help).into());
        }
        let mut outcome = self.order.read(readings, row.number);
        if let Outcome::Ambiguous = outcome {
            self.order = self.look_ahead((row, grid), self.order, |order, entry, number| {
                Written::of(entry.trimmed()).map(|written| order.read(written.readings(first_year), number));
            })?;
            outcome = self.order.read(readings, row.number);
        }
        Err(Fault::from(match outcome {
            Outcome::Read(date) => return Ok(date),
            Outcome::Ambiguous => {
                let orders =
                    ["dmy", "mdy", "ymd"].into_iter().zip(readings).filter(|(_, date)| date.is_some());
                let flags: Vec<_> = orders.map(|(order, _)| self.flag("date-order", order)).collect();
                self.problem(
                    row,
                    "can be read as more than one date, and no cell of the column settles which",
                )
                .help(format!("say which: {}", flags.join(" or ")))
            }
            Outcome::Conflicting => self.problem(
                row,
                &format!("needs another order of day and month than {}", self.order.source("--date-order")),
            ),
            Outcome::Unreadable => self.problem(row, "is not a date of the calendar"),
        }))
    }

    fn doubt(&mut self) -> Option<Problem> {
        self.none.take().filter(|_| self.blanks > 0)
    }

    fn summary(&self) -> ColumnSummary {
        let conventions = super::survey::conventions(
            self.mark.settled().filter(|_| self.column.kind.is_numeric()),
            self.order.settled().filter(|_| matches!(self.column.kind, Type::Date | Type::DateTime)),
            self.currency.as_ref().map(|currency| &*currency.0),
        );
        ColumnSummary { column: self.column.clone(), conventions, blanks: self.blanks }
    }
}
