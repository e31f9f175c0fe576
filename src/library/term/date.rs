//! Dates and times as terms.

use jiff::civil::{Date, DateTime, Time};

use super::{Term, TermKind};
use crate::term::calendar::civil_date;

impl Term {
    /// `date(Year,Month,Day)`, if the calendar has that day in the years 1 to 9999.
    ///
    /// ```
    /// use coasp::Term;
    ///
    /// assert_eq!(Term::date(2024, 2, 29).unwrap().as_date(), Some((2024, 2, 29)));
    /// assert_eq!(Term::date(2023, 2, 29), None);
    /// ```
    pub fn date(year: i32, month: u8, day: u8) -> Option<Self> {
        Some(Self::compound("date", [year, month.into(), day.into()]))
            .filter(|term| term.civil_date().is_some())
    }

    /// `datetime(Year,Month,Day,Hour,Minute,Second)`, if there is such a time.
    pub fn datetime((year, month, day): (i32, u8, u8), (hour, minute, second): (u8, u8, u8)) -> Option<Self> {
        let fields = [year].into_iter().chain([month, day, hour, minute, second].map(i32::from));
        Some(Self::compound("datetime", fields)).filter(|term| term.civil_datetime().is_some())
    }

    /// Its year, month and day, if it is a date.
    pub fn as_date(&self) -> Option<(i32, u8, u8)> {
        self.civil_date().map(parts)
    }

    /// Its date, and its hour, minute and second, if it is a `datetime`.
    #[expect(clippy::type_complexity, reason = "the API names no type of another crate")]
    pub fn as_datetime(&self) -> Option<((i32, u8, u8), (u8, u8, u8))> {
        self.civil_datetime()
            .map(|at| (parts(at.date()), (at.hour() as u8, at.minute() as u8, at.second() as u8)))
    }

    /// A date or a time as in ISO 8601.
    pub(super) fn iso(&self) -> Option<String> {
        self.civil_date().map(|date| date.to_string()).or_else(|| Some(self.civil_datetime()?.to_string()))
    }

    fn civil_date(&self) -> Option<Date> {
        let [year, month, day] = self.fields("date")?;
        civil_date(year, month, day)
    }

    fn civil_datetime(&self) -> Option<DateTime> {
        let [year, month, day, hour, minute, second] = self.fields("datetime")?;
        let time =
            Time::new(hour.try_into().ok()?, minute.try_into().ok()?, second.try_into().ok()?, 0).ok()?;
        Some(civil_date(year, month, day)?.to_datetime(time))
    }

    fn fields<const N: usize>(&self, wanted: &str) -> Option<[i64; N]> {
        let TermKind::Compound(name, arguments) = self.kind() else { return None };
        let fields = arguments.iter().take_while(|_| name == wanted).map(|field| field.as_number()?.to_i64());
        fields.collect::<Option<Vec<_>>>()?.try_into().ok()
    }
}

fn parts(date: Date) -> (i32, u8, u8) {
    (date.year().into(), date.month() as u8, date.day() as u8)
}
