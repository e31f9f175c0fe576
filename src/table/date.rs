//! Dates as offices write them: in digits or with the month's name, and with or without a time of day.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};
use smallvec::SmallVec;

use super::DateOrder;
use crate::term::calendar::{civil_date, date_of_day};

pub const ORDERS: [DateOrder; 3] =
    [DateOrder::DayMonthYear, DateOrder::MonthDayYear, DateOrder::YearMonthDay];

/// In English, German, French, Spanish, Italian, Portuguese and Dutch. Any beginning that fits one month alone will do.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// The day number of a spreadsheet's day 0. Serials before March 1900 are off by one, and are refused.
const SERIAL_ZERO: i64 = -25_569;
const FIRST_SERIAL: i64 = 61;

/// A cell taken apart, as far as that needs no order of day and month.
#[derive(Clone, Debug, Default)]
pub struct Written {
    /// Each with its count of digits.
    numbers: SmallVec<[(i64, usize); 3]>,
    /// The month, if it is named.
    month: Option<i64>,
    pub time: Time,
    /// Seconds ahead of UTC.
    offset: i64,
}

fn month_named(word: &str) -> Option<i64> {
    let mut fitting =
        (1..).zip(MONTHS).filter(|(_, names)| names.split(' ').any(|name| name.starts_with(word)));
    fitting.next().filter(|_| word.len() >= 3 && fitting.next().is_none()).map(|(month, _)| month)
}

/// Reads `9:30`, `09:30:00.000`, `9:30 PM`, and any of those with `Z` or `+01:00`.
fn time_of_day(text: &str) -> Option<(Time, i64)> {
    let text = text.to_ascii_lowercase();
    let text = text.trim_end_matches("utc").trim_end_matches("gmt").trim_end_matches('z');
    let (text, offset) = match text.rfind(['+', '-']).map(|at| text.split_at(at)) {
        Some((text, zone)) => {
            let digits = format!("{:0<4}", zone[1..].trim().replace(':', ""));
            let value: i64 = digits.parse().ok().filter(|_| digits.len() == 4)?;
            (text, (value / 100 * 3600 + value % 100 * 60) * if zone.starts_with('-') { -1 } else { 1 })
        }
        None => (text, 0),
    };
    let clock = text.trim_end().trim_end_matches(['a', 'p', 'm']);
    let (whole, fraction) = clock.trim_end().split_once(['.', ',']).unwrap_or((clock.trim_end(), ""));
    let fields: SmallVec<[i8; 3]> =
        whole.split(':').map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let (&[hour, minute] | &[hour, minute, _]) = &fields[..] else { return None };
    let hour = match text[clock.len()..].trim_end() {
        "" => hour,
        "am" if (1..=12).contains(&hour) => hour % 12,
        "pm" if (1..=12).contains(&hour) => hour % 12 + 12,
        _ => return None,
    };
    let nanoseconds = format!("{fraction:0<9}").parse().ok().filter(|_| fraction.len() <= 9)?;
    Some((Time::new(hour, minute, fields.get(2).copied().unwrap_or(0), nanoseconds).ok()?, offset))
}

impl Written {
    pub fn of(text: &str) -> Option<Self> {
        let (mut written, mut rest) = (Self::default(), text);
        if let Some(colon) = text.bytes().position(|byte| byte == b':') {
            let before = text[..colon].trim_end_matches(|letter: char| letter.is_ascii_digit());
            (written.time, written.offset) = time_of_day(&text[before.len()..])?;
            rest = before.strip_suffix('T').unwrap_or(before);
        }
        while let Some(first) = rest.chars().next() {
            let length = if first.is_ascii_digit() {
                let length = rest.bytes().take_while(u8::is_ascii_digit).count();
                written.numbers.push((rest[..length].parse().ok()?, length));
                length
            } else if first.is_alphabetic() {
                let length = rest.find(|letter: char| !letter.is_alphabetic()).unwrap_or(rest.len());
                written.word(&rest[..length].to_lowercase())?;
                length
            } else if matches!(first, '-' | '/' | '.' | ',' | '–') && rest.len() < text.len()
                || first.is_whitespace()
            {
                first.len_utf8()
            } else {
                return None;
            };
            rest = &rest[length..];
        }
        if let ([(digits, 8)], None) = (&written.numbers[..], written.month) {
            written.numbers = [(digits / 10_000, 4), (digits / 100 % 100, 2), (digits % 100, 2)].into();
        }
        (written.numbers.len() + usize::from(written.month.is_some()) == 3).then_some(written)
    }

    fn word(&mut self, word: &str) -> Option<()> {
        match month_named(word) {
            Some(month) => self.month.replace(month).is_none().then_some(()),
            None => {
                (matches!(word, "st" | "nd" | "rd" | "th" | "of" | "de" | "er" | "at" | "年" | "月" | "日")
                    || word.len() >= 3 && WEEKDAYS.split(' ').any(|day| day.starts_with(word)))
                .then_some(())
            }
        }
    }

    pub fn has_short_year(&self) -> bool {
        self.numbers.iter().all(|&(_, digits)| digits <= 2)
    }

    /// The date under each of [`ORDERS`]. Two digits stand for one of the hundred years from `first_year`.
    pub fn readings(&self, first_year: i16) -> [Option<Date>; 3] {
        let year = |(value, digits): (i64, usize)| match digits {
            4 => Some(value),
            2 => Some(i64::from(first_year) + (value - i64::from(first_year)).rem_euclid(100)),
            _ => None,
        };
        let date = |written, month: i64, (day, digits)| {
            civil_date(year(written)?, month, day).filter(|_| digits <= 2)
        };
        match (&self.numbers[..], self.month) {
            (&[first @ (_, 4), (month, _), day], None) | (&[first @ (_, 4), day], Some(month)) => {
                [date(first, month, day); 3]
            }
            (&[first, second, third], None) => {
                [date(third, second.0, first), date(third, first.0, second), date(first, second.0, third)]
            }
            // Nobody writes two digits of a year before a month's name.
            (&[day, last], Some(month)) => [date(last, month, day); 3],
            _ => [None; 3],
        }
    }

    /// The moment on a date, in UTC if the cell has an offset.
    pub fn on(&self, date: Date) -> Option<DateTime> {
        let at = date.to_datetime(self.time).checked_sub(SignedDuration::from_secs(self.offset)).ok()?;
        (at.year() >= 1).then_some(at)
    }
}

/// The moment that a spreadsheet's serial number stands for, to the second.
pub fn of_serial(text: &str) -> Option<DateTime> {
    let days = text
        .replace(',', ".")
        .parse::<f64>()
        .ok()
        .filter(|days| (FIRST_SERIAL as f64..1e7).contains(days))?;
    let midnight = date_of_day(SERIAL_ZERO)?.to_datetime(Time::midnight());
    midnight.checked_add(SignedDuration::from_secs((days * 86_400.0).round() as i64)).ok()
}
