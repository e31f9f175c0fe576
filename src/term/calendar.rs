//! Dates as terms: `date(Y,M,D)` and `datetime(Y,M,D,H,Min,S)`, in the Gregorian calendar of the years 1 to 9999.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, date};

use super::{Cell, Functor, Pool};

/// Day 0.
const EPOCH: Date = date(1970, 1, 1);
pub const FIRST_DATE: Date = date(1, 1, 1);
pub const LAST_DATE: Date = date(9999, 12, 31);
pub const SECONDS_PER_DAY: i64 = 86_400;

pub fn civil_date(year: i64, month: i64, day: i64) -> Option<Date> {
    let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
    date.ok().filter(|&date| date >= FIRST_DATE)
}

pub fn day_number(date: Date) -> i64 {
    date.duration_since(EPOCH).as_secs() / SECONDS_PER_DAY
}

pub fn date_of_day(number: i64) -> Option<Date> {
    let elapsed = SignedDuration::from_secs(number.checked_mul(SECONDS_PER_DAY)?);
    EPOCH.checked_add(elapsed).ok().filter(|&date| date >= FIRST_DATE)
}

impl Pool {
    pub fn date(&mut self, date: Date) -> Cell {
        self.of_fields("date", [date.year(), date.month().into(), date.day().into()])
    }

    pub fn datetime(&mut self, at: DateTime) -> Cell {
        let [month, day, hour, minute, second] =
            [at.month(), at.day(), at.hour(), at.minute(), at.second()].map(i16::from);
        self.of_fields("datetime", [at.year(), month, day, hour, minute, second])
    }

    pub fn as_date(&self, term: Cell) -> Option<Date> {
        let [year, month, day] = self.fields("date", term)?;
        civil_date(year, month, day)
    }

    pub fn as_datetime(&self, term: Cell) -> Option<DateTime> {
        let [year, month, day, hour, minute, second] = self.fields("datetime", term)?;
        let time = jiff::civil::Time::new(
            hour.try_into().ok()?,
            minute.try_into().ok()?,
            second.try_into().ok()?,
            0,
        );
        Some(civil_date(year, month, day)?.to_datetime(time.ok()?))
    }

    fn of_fields<const N: usize>(&mut self, name: &str, fields: [i16; N]) -> Cell {
        let functor = Functor::new(self.symbol(name), N);
        self.compound(functor, &fields.map(|field| Cell::count(field as usize)))
    }

    fn fields<const N: usize>(&self, name: &str, term: Cell) -> Option<[i64; N]> {
        let (functor, arguments) = term.is_pooled().then(|| self.parts(term))?;
        let arguments = <[Cell; N]>::try_from(arguments).ok()?;
        let fits =
            arguments.iter().all(|field| field.as_small().is_some()) && self.name(functor.name()) == name;
        fits.then(|| arguments.map(|field| field.as_small().unwrap_or_default()))
    }
}
