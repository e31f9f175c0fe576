//! Reads a table that has no declaration. A column of amounts is numbers. In any other, a cell is a number if a program
//! would spell one so, and otherwise an atom.

use std::ops::ControlFlow;

use super::amount::{Amount, Unit};
use super::grid::{Entry, Grid, Row};
use super::heading::{self, TOP_ROWS, key};
use super::survey::{Survey, plain_number};
use super::{Facts, Fault, Options, Problem, Summary, Table, Writer, push_atom};

pub fn read(table: &Table, grid: &Grid) -> Result<Facts, Fault> {
    let (options, top) = (&table.options, grid.top(TOP_ROWS)?);
    let has_header = options.header == Some(true) || grid.format.has_keys();
    let titles = if grid.format.has_keys() { 0 } else { heading::titles(&top) };
    // Even where it is loaded as a fact, a row that seems to be a heading says nothing of the types below it.
    let heading =
        top.get(titles).filter(|row| has_header || options.header.is_none() && heading::is_wordy(row));
    let below = heading.map_or(0, |heading| heading.number + 1);
    let (standard, width) =
        top.get(if has_header { titles } else { 0 }).map_or((0, 0), |row| (row.number, row.entries.len()));
    let mut surveys: Vec<_> =
        names(heading, width).into_iter().zip(0..).map(|(name, at)| Survey::new(name, at, options)).collect();
    let (rows, mut total) = ((if has_header { below } else { 0 }, options.last_row), None);
    grid.each(rows, |row| {
        if row.entries.len() != width {
            return Err(row
                .ragged(standard, width)
                .help(if titles > 0 && !has_header {
                    "--header passes over the titles and the heading"
                } else {
                    "quote a cell that holds the delimiter, or name the delimiter with --delimiter"
                })
                .into());
        }
        if row.number >= below {
            surveys.iter_mut().for_each(|survey| survey.add(row, options));
        }
        total = heading::is_total(row).then(|| row.to_owned());
        Ok(ControlFlow::Continue(()))
    })?;
    let (marks, mut writer): (Vec<_>, _) =
        (surveys.iter().map(Survey::decimal_mark).collect(), Writer::default());
    if has_header && width > 0 {
        writer.text = format!("#defined {}/{width}.", table.predicate);
    }
    grid.each(rows, |row| {
        writer.open(&table.predicate, row.number);
        row.entries
            .iter()
            .zip(&marks)
            .for_each(|(entry, &mark)| write(entry, mark, options, &mut writer.text));
        writer.close();
        Ok(ControlFlow::Continue(()))
    })?;
    let has_values = surveys.iter().any(Survey::has_values);
    let mut warnings = Vec::from_iter(match heading {
        Some(_) if titles > 0 && has_header => {
            Some(Problem::new("this row is passed over as a title").in_row(&top[0]))
        }
        Some(row) if !has_header && has_values => {
            let message = format!(
                "this row looks like a heading, but is loaded as a fact{}",
                if titles > 0 { ", as are the titles above it" } else { "" }
            );
            Some(Problem::new(message).in_row(row).help("--header passes over it"))
        }
        _ => None,
    });
    warnings.extend(total.filter(|_| has_values && options.last_row.is_none()).map(|row| {
        let problem = Problem::new("this row looks like a total, but is loaded as a fact").in_row(&row);
        problem.help(format!("--last-row {} leaves it out", row.number - 1))
    }));
    warnings.extend(surveys.iter().filter_map(Survey::doubt));
    let summary = Summary {
        predicate: table.predicate.clone(),
        file: table.file(),
        format: grid.format.describe(),
        heading: heading.map(|heading| heading.number),
        rows: writer.facts,
        is_declared: false,
        columns: surveys.iter().map(Survey::summary).collect(),
        ignored: Vec::new(),
    };
    Ok(Facts { text: writer.text, summary, warnings })
}

/// The names that a declaration would give the columns. One with no heading of its own is named by its position.
fn names(heading: Option<&Row>, width: usize) -> Vec<String> {
    let mut taken = rustc_hash::FxHashSet::default();
    let name = |position: usize| {
        let text = heading.and_then(|row| row.entries.get(position)).map_or("", Entry::trimmed);
        let word = text
            .to_lowercase()
            .split([' ', '-'])
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("_");
        match () {
            () if text.is_empty() || !taken.insert(key(text)) => format!("column_{}", position + 1),
            () if word.chars().all(|letter| letter.is_alphanumeric() || letter == '_') => word,
            () => text.to_owned(),
        }
    };
    (0..width).map(name).collect()
}

/// Writes a cell and a comma. A column of amounts has a decimal mark.
fn write(entry: &Entry, mark: Option<usize>, options: &Options, out: &mut String) {
    let text = Some(entry.trimmed()).filter(|text| !options.is_blank(text)).unwrap_or_default();
    if let Some(mark) = mark.filter(|_| !text.is_empty())
        && let Some(amount) = Amount::of(entry)
        && let Some(reading) = amount.readings()[mark]
    {
        amount.write(reading, amount.unit == Unit::Percent, out);
    } else if let Some(pieces) = plain_number(text) {
        out.extend(pieces);
    } else {
        push_atom(text, out);
    }
    out.push(',');
}
