//! `library(dates)`: calendar arithmetic on ground dates. `constraint/calendar` deals with a date that stays unknown.

use jiff::civil::Date;

use super::{Computed, Mode, Undefined};
use crate::term::calendar::{SECONDS_PER_DAY, civil_date, date_of_day, day_number};
use crate::term::{Cell, Pool};

type Value = Result<Option<Cell>, Undefined>;

const NOT_A_DATE: Undefined =
    Undefined::Argument("an operand is not a date of the calendar, such as date(2024,2,29)");
const NOT_WHOLE: Undefined = Undefined::Argument("a number of days, months or seconds is not an integer");
const OUT_OF_RANGE: Undefined = Undefined::Argument("a date would lie outside the years 1 to 9999");
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

pub const PREDICATES: &[Computed] = &[
    Computed {
        name: "day_number",
        arity: 2,
        modes: &[
            Mode { output: Some(1), run: |pool, it| Ok(Cell::small(day(pool, it[0])?)) },
            Mode { output: Some(0), run: |pool, it| shifted(pool, 0, it[0], 1) },
        ],
    },
    Computed {
        name: "days_between",
        arity: 3,
        modes: &[
            Mode { output: Some(2), run: days_between },
            Mode { output: Some(1), run: add_days },
            Mode { output: Some(0), run: |pool, it| shifted(pool, day(pool, it[0])?, it[1], -1) },
        ],
    },
    Computed {
        name: "add_days",
        arity: 3,
        modes: &[
            Mode { output: Some(2), run: add_days },
            Mode { output: Some(1), run: days_between },
            Mode { output: Some(0), run: |pool, it| shifted(pool, day(pool, it[1])?, it[0], -1) },
        ],
    },
    Computed { name: "add_months", arity: 3, modes: &[Mode { output: Some(2), run: add_months }] },
    Computed {
        name: "years_between",
        arity: 3,
        modes: &[Mode {
            output: Some(2),
            run: |pool, it| Ok(Cell::small(whole_years(date(pool, it[0])?, date(pool, it[1])?))),
        }],
    },
    Computed { name: "weekday", arity: 2, modes: &[Mode { output: Some(1), run: weekday }] },
    Computed {
        name: "date_before",
        arity: 2,
        modes: &[Mode {
            output: None,
            run: |pool, it| Ok((date(pool, it[0])? < date(pool, it[1])?).then_some(Cell::NIL)),
        }],
    },
    Computed {
        name: "valid_date",
        arity: 1,
        modes: &[Mode { output: None, run: |pool, it| Ok(pool.as_date(it[0]).map(|_| Cell::NIL)) }],
    },
    Computed {
        name: "time_stamp",
        arity: 2,
        modes: &[Mode { output: Some(1), run: stamp }, Mode { output: Some(0), run: time_of_stamp }],
    },
];

fn date(pool: &Pool, term: Cell) -> Result<Date, Undefined> {
    pool.as_date(term).ok_or(NOT_A_DATE)
}

fn day(pool: &Pool, term: Cell) -> Result<i64, Undefined> {
    date(pool, term).map(day_number)
}

fn count(pool: &mut Pool, term: Cell) -> Result<i64, Undefined> {
    let value = pool.evaluate(term)?;
    value.as_small().ok_or(if value.is_integer() { OUT_OF_RANGE } else { NOT_WHOLE })
}

/// The date of day `from + sign * days`.
fn shifted(pool: &mut Pool, from: i64, days: Cell, sign: i64) -> Value {
    let date = date_of_day(from + sign * count(pool, days)?).ok_or(OUT_OF_RANGE)?;
    Ok(Some(pool.date(date)))
}

fn days_between(pool: &mut Pool, dates: &[Cell]) -> Value {
    Ok(Cell::small(day(pool, dates[1])? - day(pool, dates[0])?))
}

fn add_days(pool: &mut Pool, inputs: &[Cell]) -> Value {
    shifted(pool, day(pool, inputs[0])?, inputs[1], 1)
}

fn add_months(pool: &mut Pool, inputs: &[Cell]) -> Value {
    let later = months_later(date(pool, inputs[0])?, count(pool, inputs[1])?).ok_or(OUT_OF_RANGE)?;
    Ok(Some(pool.date(later)))
}

/// A day that the new month lacks becomes its last.
pub fn months_later(from: Date, months: i64) -> Option<Date> {
    let months = 12 * i64::from(from.year()) + i64::from(from.month()) - 1 + months;
    let first = civil_date(months.div_euclid(12), months.rem_euclid(12) + 1, 1)?;
    Some(jiff::civil::date(first.year(), first.month(), from.day().min(first.days_in_month())))
}

/// The arguments of a predicate that are dates.
pub fn date_positions(predicate: &Computed) -> &'static [usize] {
    match predicate.name {
        "day_number" | "weekday" | "valid_date" => &[0],
        "days_between" | "years_between" | "date_before" => &[0, 1],
        "add_days" | "add_months" => &[0, 2],
        _ => &[],
    }
}

/// The anniversaries of the earlier date up to the later one, which is negative if `to` is the earlier. In a common year,
/// the anniversary of 29 February is 1 March.
pub fn whole_years(from: Date, to: Date) -> i64 {
    if to < from {
        return -whole_years(to, from);
    }
    i64::from(to.year() - from.year()) - i64::from((to.month(), to.day()) < (from.month(), from.day()))
}

pub fn weekday_name(pool: &mut Pool, date: Date) -> Cell {
    Cell::atom(pool.symbol(WEEKDAYS[date.weekday().to_monday_zero_offset() as usize]))
}

fn weekday(pool: &mut Pool, inputs: &[Cell]) -> Value {
    Ok(Some(weekday_name(pool, date(pool, inputs[0])?)))
}

/// The seconds since 1970 began, with no leap seconds and no time zone.
fn stamp(pool: &mut Pool, inputs: &[Cell]) -> Value {
    let message = "an operand is not a time of the calendar, such as datetime(2024,2,29,9,30,0)";
    let at = pool.as_datetime(inputs[0]).ok_or(Undefined::Argument(message))?;
    let seconds = at.time().duration_since(jiff::civil::Time::midnight()).as_secs();
    Ok(Cell::small(day_number(at.date()) * SECONDS_PER_DAY + seconds))
}

fn time_of_stamp(pool: &mut Pool, inputs: &[Cell]) -> Value {
    let seconds = count(pool, inputs[0])?;
    let date = date_of_day(seconds.div_euclid(SECONDS_PER_DAY)).ok_or(OUT_OF_RANGE)?;
    let rest = seconds.rem_euclid(SECONDS_PER_DAY);
    Ok(Some(pool.datetime(date.at((rest / 3600) as i8, (rest / 60 % 60) as i8, (rest % 60) as i8, 0))))
}
