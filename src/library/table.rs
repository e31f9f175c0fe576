//! Tables from files or from memory, as the facts of a program.

use std::path::{Path, PathBuf};

use super::{Error, Program};
use crate::limits::Limits;
use crate::program::{Input, LoadOptions, Loaded};
use crate::table::{self, DateOrder, DecimalMark, Options, Percentages};

/// A table: separated values, JSON, JSON Lines, or an xlsx, xls, xlsb or ods workbook. The format is told from its first
/// bytes and its name. If the program declares it with `#input`, each cell has to fit the type of its column.
///
/// ```
/// use coasp::{Dialect, Program, Table, Term};
///
/// let mut program = Program::from_text("#input pay(name:text, gross:money).", Dialect::Prolog)?;
/// program.add_table("pay", &Table::from_bytes("pay.csv", "Name;Gross\nAnn;1.234,50 €\n"))?;
/// assert_eq!(program.query("pay('Ann', G)")?.next().unwrap()?.binding("G"), Some("2469/2"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Table(table::Table);

impl Table {
    /// A file, which is read when the table is loaded.
    pub fn from_file(path: impl AsRef<Path>) -> Self {
        let options = Options::default();
        Self(table::Table { predicate: String::new(), path: path.as_ref().into(), bytes: None, options })
    }

    /// The bytes of a file, in any encoding. Messages call it by `name`.
    pub fn from_bytes(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self(table::Table { bytes: Some(bytes.into().into()), ..Self::from_file(PathBuf::from(name)).0 })
    }

    /// Whether a row names the columns. By default one does in a declared table, and none in another.
    pub fn header(self, has_header: bool) -> Self {
        self.with(|options| options.header = Some(has_header))
    }

    /// What separates the cells. By default that is detected, as it is if this is not ASCII.
    pub fn delimiter(self, delimiter: char) -> Self {
        self.with(|options| options.delimiter = u8::try_from(delimiter).ok().filter(u8::is_ascii))
    }

    /// The sheet of a workbook. By default it is the only one that has the declared columns, or any cells.
    pub fn sheet(self, name: &str) -> Self {
        self.with(|options| options.sheet = Some(name.into()))
    }

    /// Leaves out the rows below this one, such as totals and notes. Rows count from 1, as in a spreadsheet.
    pub fn last_row(self, row: usize) -> Self {
        self.with(|options| options.last_row = Some(row))
    }

    /// Settles the decimal mark of one column, or of all.
    pub fn decimal_mark(self, column: Option<&str>, mark: DecimalMark) -> Self {
        self.with(|options| options.decimal_marks.0.push((column.map(String::from), mark)))
    }

    /// Settles the order of day and month in one column, or in all.
    pub fn date_order(self, column: Option<&str>, order: DateOrder) -> Self {
        self.with(|options| options.date_orders.0.push((column.map(String::from), order)))
    }

    /// Settles what a percentage with no sign means in one column, or in all.
    pub fn percentages(self, column: Option<&str>, meaning: Percentages) -> Self {
        self.with(|options| options.percentages.0.push((column.map(String::from), meaning)))
    }

    /// The first of the hundred years that a year of two digits stands for.
    pub fn first_year(self, year: i16) -> Self {
        self.with(|options| options.first_year = Some(year))
    }

    /// Adds a text that counts as a blank cell, such as `NA`.
    pub fn blank(self, text: &str) -> Self {
        self.with(|options| options.blanks.push(text.into()))
    }

    /// An `#input` directive that fits the table, on the assumption that it has a heading.
    pub fn suggest_declaration(&self, predicate: &str) -> Result<String, Error> {
        let input = Input::Table(self.clone().header(true).named(predicate)?.into());
        let loaded =
            Loaded::new(&[input], &LoadOptions::default(), &Limits::default()).map_err(Error::rejected)?;
        Ok(loaded.document.tables[0].1.declaration())
    }

    fn with(mut self, change: impl FnOnce(&mut Options)) -> Self {
        change(&mut self.0.options);
        self
    }

    pub(super) fn named(&self, predicate: &str) -> Result<table::Table, Error> {
        table::check_name(predicate)
            .map_err(|rule| Error::unplaced(format!("`{predicate}` will not do: {rule}")))?;
        Ok(table::Table { predicate: predicate.into(), ..self.0.clone() })
    }
}

impl Program {
    /// Adds a fact of the predicate for each row of a table. After an error the program is as it was.
    pub fn add_table(&mut self, predicate: &str, table: &Table) -> Result<(), Error> {
        let table = table.named(predicate)?;
        self.change(|session, limits| session.add_table(&table, limits))
    }
}
