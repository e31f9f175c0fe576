//! A table's bytes and settings, from the keywords of `Program.add_table`.

use coasp::{DateOrder, DecimalMark, Percentages, Table};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

const MARKS: [(&str, DecimalMark); 2] = [(".", DecimalMark::Point), (",", DecimalMark::Comma)];
const ORDERS: [(&str, DateOrder); 4] = [
    ("dmy", DateOrder::DayMonthYear),
    ("mdy", DateOrder::MonthDayYear),
    ("ymd", DateOrder::YearMonthDay),
    ("serial", DateOrder::Serial),
];
const PERCENTAGES: [(&str, Percentages); 2] =
    [("points", Percentages::Points), ("fractions", Percentages::Fractions)];

/// Applies a setting that is one word for all columns, or a dictionary of words by column.
fn by_column<T: Copy>(
    mut table: Table,
    setting: &Bound<'_, PyAny>,
    choices: &[(&str, T)],
    set: fn(Table, Option<&str>, T) -> Table,
) -> PyResult<Table> {
    let words: Vec<(Option<String>, String)> = match setting.cast::<PyDict>() {
        Ok(columns) => columns.items().extract()?,
        Err(_) => vec![(None, setting.extract()?)],
    };
    for (column, word) in words {
        let Some(&(_, choice)) = choices.iter().find(|choice| choice.0 == word) else {
            let known: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            return Err(PyValueError::new_err(format!("expected one of {known:?}, not {word:?}")));
        };
        table = set(table, column.as_deref(), choice);
    }
    Ok(table)
}

pub fn table(name: &str, bytes: &[u8], settings: &Bound<'_, PyDict>) -> PyResult<Table> {
    settings.iter().try_fold(Table::from_bytes(name, bytes), |table, (keyword, value)| {
        Ok(match keyword.extract::<&str>()? {
            "header" => table.header(value.extract()?),
            "delimiter" => table.delimiter(value.extract()?),
            "sheet" => table.sheet(value.extract()?),
            "last_row" => table.last_row(value.extract()?),
            "first_year" => table.first_year(value.extract()?),
            "blanks" => value.extract::<Vec<String>>()?.iter().fold(table, |table, text| table.blank(text)),
            "decimal_mark" => by_column(table, &value, &MARKS, Table::decimal_mark)?,
            "date_order" => by_column(table, &value, &ORDERS, Table::date_order)?,
            "percentages" => by_column(table, &value, &PERCENTAGES, Table::percentages)?,
            other => return Err(PyTypeError::new_err(format!("a table has no setting {other:?}"))),
        })
    })
}
