//! What a user may say about a table that its cells cannot settle.

use super::Column;
use super::heading::key;

/// The character between a number's whole part and its fraction. The other of the two may group digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`.
    Point,
    /// `1.234,5`.
    Comma,
}

/// How to read a date that is all digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `31/12/2024`.
    DayMonthYear,
    /// `12/31/2024`.
    MonthDayYear,
    /// `24/12/31`. A year of four digits that comes first needs no setting.
    YearMonthDay,
    /// A spreadsheet's count of days, in which 45657 is 31 December 2024.
    Serial,
}

/// What a number with no `%` means in a `percent` column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Percentages {
    /// `12` is 12%.
    Points,
    /// `0.12` is 12%.
    Fractions,
}

/// A setting for all columns, and for some by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ByColumn<T>(pub Vec<(Option<String>, T)>);

impl<T> Default for ByColumn<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> ByColumn<T> {
    pub fn of(&self, column: &str) -> Option<T> {
        let named =
            self.0.iter().rfind(|(name, _)| name.as_ref().is_some_and(|name| key(name) == key(column)));
        named.or_else(|| self.0.iter().rfind(|(name, _)| name.is_none())).map(|setting| setting.1)
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|(name, _)| name.as_deref())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// Whether a row names the columns. By default one does in a declared table, and none in another.
    pub header: Option<bool>,
    pub delimiter: Option<u8>,
    pub sheet: Option<String>,
    pub decimal_marks: ByColumn<DecimalMark>,
    pub date_orders: ByColumn<DateOrder>,
    pub percentages: ByColumn<Percentages>,
    /// The first of the hundred years that two digits stand for.
    pub first_year: Option<i16>,
    /// Texts that count as a blank cell.
    pub blanks: Vec<String>,
    pub last_row: Option<usize>,
}

impl Options {
    /// A column that a setting names, and that is none of these.
    pub fn stray_column<'a>(&self, columns: impl Iterator<Item = &'a Column> + Clone) -> Option<&str> {
        let mut names =
            self.decimal_marks.names().chain(self.date_orders.names()).chain(self.percentages.names());
        names.find(|name| !columns.clone().any(|column| key(&column.name) == key(name)))
    }

    pub(super) fn is_blank(&self, text: &str) -> bool {
        text.is_empty() || self.blanks.iter().any(|blank| blank == text)
    }
}
