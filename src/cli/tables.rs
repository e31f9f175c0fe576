//! The flags that name tables, and those that settle what their cells cannot.

use std::path::PathBuf;

use clap::Args;

use crate::table::{DateOrder, DecimalMark, Options, Percentages, Table, check_name};

const HEADING: &str = "Tables";

/// A value for all tables or columns, or for the one named.
type Setting<T> = (Option<String>, T);

#[derive(Args, Clone, Default)]
pub struct TableArguments {
    /// Load each row of a table as a fact of the predicate NAME: CSV, xlsx, ods, JSON, or `-` for standard input
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file, help_heading = HEADING)]
    facts: Vec<(String, PathBuf)>,
    /// A table with no #input has a heading, which is no fact
    #[arg(long, requires = "facts", help_heading = HEADING)]
    header: bool,
    /// A table with #input has no heading; its columns are in the declared order
    #[arg(long, requires = "facts", conflicts_with = "header", help_heading = HEADING)]
    no_header: bool,
    /// What separates the cells: a character, or `tab` [default: detected]
    #[arg(long, value_name = "CHARACTER", requires = "facts", value_parser = delimiter, help_heading = HEADING)]
    delimiter: Option<u8>,
    /// The sheet of a workbook to read, for every table or for NAME
    #[arg(long, value_name = "[NAME=]SHEET", requires = "facts", help_heading = HEADING)]
    sheet: Vec<String>,
    /// The last row to read, of every table or of NAME
    #[arg(long, value_name = "[NAME=]ROW", requires = "facts", value_parser = last_row, help_heading = HEADING)]
    last_row: Vec<Setting<usize>>,
    /// The decimal mark: `point` or `comma`
    #[arg(long, value_name = "[COLUMN=]MARK", requires = "facts", value_parser = decimal_mark, help_heading = HEADING)]
    decimal_mark: Vec<Setting<DecimalMark>>,
    /// How dates in digits are read: `dmy`, `mdy`, `ymd`, or `serial` for a spreadsheet's count of days
    #[arg(long, value_name = "[COLUMN=]ORDER", requires = "facts", value_parser = date_order, help_heading = HEADING)]
    date_order: Vec<Setting<DateOrder>>,
    /// What a percentage with no sign is: `points` as in 12, or `fractions` as in 0.12
    #[arg(long, value_name = "[COLUMN=]KIND", requires = "facts", value_parser = percentages, help_heading = HEADING)]
    percentages: Vec<Setting<Percentages>>,
    /// The first of the hundred years that two digits stand for
    #[arg(long, value_name = "YEAR", requires = "facts", help_heading = HEADING,
      value_parser = clap::value_parser!(i16).range(1..=9900))]
    first_year: Option<i16>,
    /// A text that counts as a blank cell, such as NA
    #[arg(long, value_name = "TEXT", requires = "facts", allow_hyphen_values = true, help_heading = HEADING)]
    blank: Vec<String>,
}

impl TableArguments {
    pub fn tables(&self) -> Vec<Table> {
        let is_table = |name: &str| self.facts.iter().any(|table| table.0 == name);
        // A sheet's own name may have `=` in it.
        let sheet = |text: &String| match text.split_once('=').filter(|(name, _)| is_table(name)) {
            Some((name, sheet)) => (Some(name.to_owned()), sheet.to_owned()),
            None => (None, text.clone()),
        };
        let sheets: Vec<_> = self.sheet.iter().map(sheet).collect();
        let table = |(predicate, path): &(String, PathBuf)| {
            let mut options = Options {
                header: (self.header || self.no_header).then_some(self.header),
                delimiter: self.delimiter,
                sheet: for_table(&sheets, predicate),
                first_year: self.first_year,
                blanks: self.blank.clone(),
                last_row: for_table(&self.last_row, predicate),
                ..Options::default()
            };
            options.decimal_marks.0.clone_from(&self.decimal_mark);
            options.date_orders.0.clone_from(&self.date_order);
            options.percentages.0.clone_from(&self.percentages);
            Table { predicate: predicate.clone(), path: path.clone(), bytes: None, options }
        };
        self.facts.iter().map(table).collect()
    }

    /// A table that a setting names, and that is not among those given.
    pub fn stray_table(&self) -> Option<&str> {
        let mut named = self.last_row.iter().filter_map(|(name, _)| name.as_deref());
        named.find(|name| !self.facts.iter().any(|table| table.0 == *name))
    }
}

fn for_table<T: Clone>(settings: &[Setting<T>], table: &str) -> Option<T> {
    let find = |wanted: Option<&str>| settings.iter().rfind(|(name, _)| name.as_deref() == wanted);
    find(Some(table)).or_else(|| find(None)).map(|setting| setting.1.clone())
}

fn split(text: &str) -> Setting<&str> {
    text.rsplit_once('=').map_or((None, text), |(name, value)| (Some(name.into()), value))
}

fn one_of<T: Copy>(text: &str, values: &[(&str, T)]) -> Result<Setting<T>, String> {
    let (name, word) = split(text);
    let value = values.iter().find(|value| value.0.eq_ignore_ascii_case(word));
    let words: Vec<_> = values.iter().map(|value| format!("`{}`", value.0)).collect();
    value.map(|value| (name, value.1)).ok_or_else(|| format!("expected one of {}", words.join(", ")))
}

fn decimal_mark(text: &str) -> Result<Setting<DecimalMark>, String> {
    use DecimalMark::{Comma, Point};
    one_of(text, &[("point", Point), ("comma", Comma), (".", Point), (",", Comma)])
}

fn date_order(text: &str) -> Result<Setting<DateOrder>, String> {
    use DateOrder::{DayMonthYear, MonthDayYear, Serial, YearMonthDay};
    one_of(text, &[("dmy", DayMonthYear), ("mdy", MonthDayYear), ("ymd", YearMonthDay), ("serial", Serial)])
}

fn percentages(text: &str) -> Result<Setting<Percentages>, String> {
    one_of(text, &[("points", Percentages::Points), ("fractions", Percentages::Fractions)])
}

fn last_row(text: &str) -> Result<Setting<usize>, &'static str> {
    let (name, number) = split(text);
    number.parse().map(|number| (name, number)).map_err(|_| "expected the number of a row")
}

fn named_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, path) = text
        .split_once('=')
        .filter(|(_, path)| !path.is_empty())
        .ok_or("expected NAME=FILE, such as edge=roads.csv")?;
    check_name(name).map(|()| (name.into(), path.into()))
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | br"\t" => Ok(b'\t'),
        &[only] if !matches!(only, b'"' | b'\n' | b'\r') => Ok(only),
        _ => Err("expected one ASCII character other than a quote, or `tab`"),
    }
}
