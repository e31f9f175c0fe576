//! What the cells of an undeclared column have in common: how to read them, what is doubtful, and the type to suggest.

use super::amount::{Amount, MARKS, Unit, currency};
use super::convention::{Convention, Outcome};
use super::date::{ORDERS, Written};
use super::declaration::Type;
use super::declared::boolean;
use super::grid::{Form, Row};
use super::problem::shortened;
use super::{Column, ColumnSummary, Options, Problem};

const DECLARE: &str = "declare the table with `#input`; `coasp check --facts …` suggests how";

/// The cells of one kind: how many, and the row of the first.
#[derive(Default)]
struct Tally {
    count: usize,
    first: Option<Row<'static>>,
}

impl Tally {
    fn add(&mut self, row: &Row) {
        self.count += 1;
        self.first.get_or_insert_with(|| row.to_owned());
    }
}

pub struct Survey {
    name: String,
    position: usize,
    mark: Convention<2>,
    order: Convention<3>,
    blanks: Tally,
    amounts: Tally,
    /// The cells that are not amounts.
    others: Tally,
    /// Amounts that a program would not spell so, such as `£5` and `1 000`.
    dressed: Tally,
    /// Amounts with a leading zero, and those such as `12E3`.
    codes: Tally,
    exponents: Tally,
    ambiguous: Tally,
    /// Amounts whose decimal mark or unit differs from those above.
    conflicting: Tally,
    /// The currency or the percent sign of the first amount that has one.
    unit: Option<String>,
    without_unit: usize,
    fractions: usize,
    dates: usize,
    times: usize,
    booleans: usize,
}

/// A decimal number as a program spells it. Digits with a leading zero are a code, which keeps its spelling.
pub fn plain_number(text: &str) -> Option<[&str; 2]> {
    let magnitude = text.strip_prefix(['-', '+', '−']).unwrap_or(text);
    if !magnitude.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return None;
    }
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

/// What a column has settled, in words. The mark and the order are positions in [`MARKS`] and [`ORDERS`].
pub fn conventions(mark: Option<usize>, order: Option<usize>, currency: Option<&str>) -> Vec<String> {
    let mark = mark.map(|mark| ["decimal point", "decimal comma"][mark].to_owned());
    let order = order.map(|order| ["day first", "month first", "year first"][order].to_owned());
    [currency.map(|currency| format!("in {currency}")), mark, order].into_iter().flatten().collect()
}

impl Survey {
    pub fn new(name: String, position: usize, options: &Options) -> Self {
        let (blanks, amounts, others, dressed, codes, exponents, ambiguous, conflicting) = Default::default();
        Self {
            mark: Convention::new(MARKS, options.decimal_marks.of(&name)),
            order: Convention::new(ORDERS, None),
            name,
            position,
            blanks,
            amounts,
            others,
            dressed,
            codes,
            exponents,
            ambiguous,
            conflicting,
            unit: None,
            without_unit: 0,
            fractions: 0,
            dates: 0,
            times: 0,
            booleans: 0,
        }
    }

    pub fn add(&mut self, row: &Row, options: &Options) {
        let entry = &row.entries[self.position];
        let text = entry.trimmed();
        if options.is_blank(text) {
            return self.blanks.add(row);
        }
        self.booleans += usize::from(self.booleans == self.filled() && boolean(text).is_some());
        match Amount::of(entry)
            .filter(|amount| entry.form != Form::Unreadable && amount.readings() != [None; 2])
        {
            Some(amount) => self.add_amount(row, &amount),
            None => {
                if self.dates == self.filled()
                    && let Some(written) = Written::of(text)
                    && !matches!(self.order.read(written.readings(2000), row.number), Outcome::Unreadable)
                {
                    self.dates += 1;
                    self.times += usize::from(written.time != Default::default());
                }
                self.others.add(row);
            }
        }
    }

    fn add_amount(&mut self, row: &Row, amount: &Amount) {
        let text = row.entries[self.position].trimmed();
        self.amounts.add(row);
        let unit = match amount.unit {
            Unit::None => None,
            Unit::Percent => Some("%"),
            Unit::Currency(written) => Some(currency(written)),
        };
        self.without_unit += usize::from(unit.is_none() && !amount.is_zero());
        let is_other_unit = unit.is_some_and(|unit| self.unit.get_or_insert_with(|| unit.into()) != unit);
        match self.mark.read(amount.readings(), row.number) {
            _ if is_other_unit || self.unit.as_deref() == Some("%") && self.without_unit > 0 => {
                self.conflicting.add(row)
            }
            Outcome::Read(reading) => self.fractions += usize::from(!amount.is_whole(reading)),
            Outcome::Ambiguous => self.ambiguous.add(row),
            Outcome::Conflicting | Outcome::Unreadable => self.conflicting.add(row),
        }
        if amount.has_leading_zero() {
            self.codes.add(row);
        } else if plain_number(text).is_none() {
            self.dressed.add(row);
        } else if text.contains(['e', 'E']) && !text.contains(['.', '+', '-']) {
            self.exponents.add(row);
        }
    }

    fn filled(&self) -> usize {
        self.amounts.count + self.others.count
    }

    /// Whether the cells below the first row show it to be a heading.
    pub fn has_values(&self) -> bool {
        self.amounts.count + self.dates > 0
    }

    fn is_ambiguous(&self) -> bool {
        self.ambiguous.count > 0 && self.mark.settled().is_none()
    }

    /// If the column is one of amounts, the position of its decimal mark in [`MARKS`].
    pub fn decimal_mark(&self) -> Option<usize> {
        let is_uniform = self.others.count + self.codes.count + self.conflicting.count == 0;
        (is_uniform && !self.is_ambiguous()).then(|| self.mark.settled().unwrap_or(0))
    }

    /// The one warning about the column.
    pub fn doubt(&self) -> Option<Problem> {
        let about = |tally: &Tally, predicate: &str| {
            let row = tally.first.as_ref()?;
            let text = row.entries[self.position].trimmed();
            let subject =
                if text.is_empty() { "a blank cell".into() } else { format!("`{}`", shortened(text)) };
            let reading = if plain_number(text).is_some() { "a number" } else { "an atom" };
            let more =
                if tally.count > 1 { format!(" (and {} more)", tally.count - 1) } else { String::new() };
            let message = format!("{subject} {}{more}", predicate.replace("{}", reading));
            Some(Problem::new(message).in_cell(row, self.position, &self.name).help(DECLARE))
        };
        let is_numeric = self.amounts.count > 0 && self.amounts.count >= self.others.count;
        match () {
            () if self.dates > 0 && self.dates == self.filled() => {
                about(&self.others, "is read as an atom, not as a date")
            }
            () if self.codes.count > 0 => about(&self.codes, "is read as an atom, not as a number"),
            () if is_numeric && self.others.count > 0 => {
                about(&self.others, "is read as an atom, among numbers")
            }
            () if self.others.count > 0 => about(&self.amounts, "is read as {}, among texts"),
            () if self.conflicting.count > 0 => about(
                &self.conflicting,
                "is read as {}: its decimal mark or its unit differs from those above",
            ),
            () if self.is_ambiguous() => {
                about(&self.ambiguous, "is read as {}, but its column's decimal mark is unclear").map(
                    |problem| problem.help("say which with --decimal-mark point or --decimal-mark comma"),
                )
            }
            () if is_numeric && self.blanks.count > 0 => {
                about(&self.blanks, "is read as the atom '', among numbers")
            }
            () if self.exponents.count > 0 => about(&self.exponents, "is read as a number with an exponent"),
            // Telephone numbers and addresses of machines look like this too.
            () if self.unit.is_none() && self.fractions == 0 => about(&self.dressed, "is read as a number"),
            () => None,
        }
    }

    pub fn summary(&self) -> ColumnSummary {
        let is_all = |count: usize| count > 0 && count == self.filled();
        let is_code = self.codes.count + self.exponents.count > 0;
        let kind = match self.unit.as_deref() {
            _ if is_all(self.booleans) => Type::Boolean,
            _ if is_all(self.dates) && self.times > 0 => Type::DateTime,
            _ if is_all(self.dates) => Type::Date,
            _ if !is_all(self.amounts.count) || is_code => Type::Text,
            Some("%") => Type::Percent,
            Some(_) => Type::Money,
            None if self.fractions + self.ambiguous.count > 0 => Type::Number,
            None => Type::Integer,
        };
        let conventions = conventions(
            self.mark.settled().filter(|_| kind.is_numeric()),
            self.order.settled().filter(|_| is_all(self.dates)),
            self.unit.as_deref().filter(|_| kind == Type::Money),
        );
        let column = Column { name: self.name.clone(), kind, is_optional: self.blanks.count > 0 };
        ColumnSummary { column, conventions, blanks: self.blanks.count }
    }
}
