//! The sheets of xlsx, xls, xlsb and ods files, by way of calamine.

use std::io::Cursor;

use calamine::{Data, Range, Reader, SheetType, Sheets, StyleRange, open_workbook_auto_from_rs};

use super::grid::{Entry, Form, Format, Grid, Row, Visit};
use super::{Column, Fault, Options, Problem, heading};
use crate::limits::Limits;

/// The significant digits that a spreadsheet keeps. Any further ones are the error of binary arithmetic.
const DIGITS: usize = 15;

struct Sheet {
    name: String,
    cells: Range<Data>,
    formulas: Range<String>,
    styles: StyleRange,
}

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The sheet that the options name, or else the only one that has the columns, or any cells at all.
pub fn open<'a>(
    bytes: &[u8],
    options: &Options,
    columns: Option<&[Column]>,
    limits: &'a Limits,
) -> Result<Grid<'a>, Fault> {
    let mut book = open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| {
        Problem::new("it cannot be opened as a workbook")
            .help("it may be damaged, or protected by a password")
    })?;
    let worksheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let listed =
        |names: &[String]| names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    if let Some(wanted) = &options.sheet {
        let name = names.iter().find(|name| name.trim().to_lowercase() == wanted.trim().to_lowercase());
        let missing =
            || Problem::new(format!("it has no sheet `{wanted}`")).help(format!("it has {}", listed(&names)));
        return Ok(Grid::new(Sheet::read(&mut book, name.ok_or_else(missing)?)?, limits));
    }
    let (mut filled, mut fitting) = (Vec::new(), Vec::new());
    for name in &names {
        let grid = Grid::new(Sheet::read(&mut book, name)?, limits);
        let top = grid.top(heading::TOP_ROWS)?;
        if columns.is_some_and(|columns| top.iter().any(|row| heading::named(row, columns) == columns.len()))
        {
            fitting.push((name.clone(), grid));
        } else if !top.is_empty() || names.len() == 1 {
            filled.push((name.clone(), grid));
        }
    }
    let (names, mut grids): (Vec<_>, Vec<_>) =
        if fitting.is_empty() { filled } else { fitting }.into_iter().unzip();
    match grids.pop() {
        Some(only) if grids.is_empty() => Ok(only),
        Some(_) => Err(Problem::new(format!("any of the sheets {} could be meant", listed(&names)))
            .help("name one with --sheet")
            .into()),
        None => Err(Problem::new("its sheets are all empty").into()),
    }
}

/// A float as the decimal that a spreadsheet shows.
fn decimal(value: f64) -> String {
    format!("{value:.0$e}", DIGITS - 1).parse().unwrap_or(value).to_string()
}

/// A number with what its format adds to its meaning: a percent sign, a currency, or the leading zeros of a code.
fn formatted(value: f64, format: &str) -> String {
    // Quoted and escaped characters are only shown.
    let unquoted: String = format.split('"').step_by(2).collect();
    if unquoted.replace("\\%", "").contains('%') {
        return decimal(value * 100.0) + "%";
    }
    if format.len() > 1 && format.bytes().all(|byte| byte == b'0') && value >= 0.0 {
        return format!("{:0>1$}", decimal(value), format.len());
    }
    // `[$€-407]` names a currency and a locale, of which either may be missing.
    let currency = format.replace("[$", "").chars().find(|&letter| super::amount::is_currency_sign(letter));
    currency.into_iter().chain(decimal(value).chars()).collect()
}

impl Sheet {
    fn read(book: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Self, Problem> {
        let unreadable = |error| Problem::new(format!("its sheet `{name}` cannot be read: {error}"));
        Ok(Self {
            name: name.into(),
            cells: book.worksheet_range(name).map_err(unreadable)?,
            formulas: book.worksheet_formula(name).unwrap_or_default(),
            styles: book.worksheet_style(name).map_err(unreadable)?,
        })
    }

    fn entry<'a>(&self, data: &'a Data, position: (u32, u32)) -> Entry<'a> {
        let number = |value| {
            let format = self.styles.get(position).and_then(|style| style.number_format.as_ref());
            Entry::new(formatted(value, format.map_or("", |format| &format.format_code)), Form::Number)
        };
        match *data {
            Data::Int(value) => number(value as f64),
            Data::Float(value) => number(value),
            Data::String(ref text) => Entry::new(text.trim(), Form::Plain),
            Data::Bool(value) => Entry::new(value.to_string(), Form::Plain),
            Data::DateTimeIso(ref text) | Data::DurationIso(ref text) => Entry::new(&**text, Form::Plain),
            Data::DateTime(at) if at.is_duration() || at.as_f64() < 1.0 => {
                let seconds = (at.as_f64() * 86_400.0).round() as i64;
                Entry::new(
                    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
                    Form::Plain,
                )
            }
            Data::DateTime(at) => {
                let (year, month, day, hour, minute, second, _) = at.to_ymd_hms_milli();
                let time = format!(" {hour:02}:{minute:02}:{second:02}");
                let time = if (hour, minute, second) == (0, 0, 0) { "" } else { &time };
                Entry::new(format!("{year:04}-{month:02}-{day:02}{time}"), Form::Plain)
            }
            Data::Error(ref error) => Entry::new(error.to_string(), Form::Unreadable),
            // A program other than a spreadsheet may save a formula with no result.
            Data::Empty => match self.formulas.get_value(position).filter(|formula| !formula.is_empty()) {
                Some(formula) => Entry::new(format!("={formula}"), Form::Unreadable),
                None => Entry::BLANK,
            },
        }
    }
}

impl Format for Sheet {
    fn rows(&self, visit: Visit) -> Result<(), Fault> {
        let ((top, left), mut row) = (self.cells.start().unwrap_or_default(), Row::default());
        for (number, cells) in (top..).zip(self.cells.rows()) {
            (row.number, row.line) = (number as usize + 1, number as usize + 1);
            row.entries.clear();
            row.entries.extend((left..).zip(cells).map(|(column, data)| self.entry(data, (number, column))));
            if visit(&row)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn describe(&self) -> String {
        format!("sheet `{}`", self.name)
    }
}
