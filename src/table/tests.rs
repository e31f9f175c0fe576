use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::declaration::Type::{self, *};
use super::*;
use crate::syntax::{Dialect, Parser, Severity, Sources};

fn table(options: Options) -> Table {
    Table { predicate: "t".into(), path: "t".into(), bytes: None, options }
}

/// The values of a column with these cells, or its error.
fn column(kind: Type, cells: &[&str], options: Options) -> String {
    let text: String = cells.iter().map(|cell| format!("\"{cell}\"\n")).collect();
    let columns = [Column { name: "c".into(), kind, is_optional: false }];
    match table(options).read(format!("c\n{text}").into(), Some(&columns), &Limits::default()) {
        Ok(facts) => {
            facts.text.replace("t(", "").replace(").", "").split_whitespace().collect::<Vec<_>>().join(" ")
        }
        Err(Fault::Invalid(problem)) => {
            let error = problem.diagnostic(Severity::Error, "t", &mut Sources::default());
            format!("{}; {}", error.message, error.help.unwrap_or_default())
        }
        Err(Fault::Stopped(stop)) => stop.to_string(),
    }
}

#[test]
fn a_column_settles_its_own_convention() {
    let cases: &[(Type, &[&str], &str)] = &[
        (Money, &["£1,234.50", "(£5)", "-£0.5", "£-2", "3-", "£ -", "GBP 7"], "1234.5 -5 -0.5 -2 -3 0 7"),
        (Money, &["2.100", "1.234,50 €", "−0,05 EUR"], "2100 1234.5 -0.05"),
        (Money, &["$25,000", "$31,500"], "25000 31500"),
        (
            Number,
            &["2.100", "0.5", "1,23,456.7", "1'000", "1 000", "1.2E+3", ".5", "007"],
            "2.1 0.5 123456.7 1000 1000 1200 0.5 7",
        ),
        (Integer, &["1,234", "5.0"], "1234 5"),
        (Percent, &["12%", "0,5 %", "(100%)", "0"], "0.12 0.005 -1 0"),
        (Boolean, &["Yes", "FALSE", "1", "n"], "'true' 'false' 'true' 'false'"),
        (Text, &["007", "12E3"], "'007' '12E3'"),
        (
            Date,
            &["01/02/2003", "13/2/2003", "2003-02-01T00:00:00Z"],
            "date(2003,2,1) date(2003,2,13) date(2003,2,1)",
        ),
        (
            Date,
            &["01/02/2003", "2/13/2003 12:00:00 AM", "20030201"],
            "date(2003,1,2) date(2003,2,13) date(2003,2,1)",
        ),
        (
            Date,
            &["1-Feb-2003", "Saturday, February 1st, 2003", "1. März 2003"],
            "date(2003,2,1) date(2003,2,1) date(2003,3,1)",
        ),
        (
            DateTime,
            &["2003-02-01 9:30 PM", "2003-02-01T00:30:05+01:00"],
            "datetime(2003,2,1,21,30,0) datetime(2003,1,31,23,30,5)",
        ),
    ];
    for &(kind, cells, values) in cases {
        assert_eq!(column(kind, cells, Options::default()), values, "{cells:?}");
    }
}

#[test]
fn what_a_column_cannot_settle_is_refused_with_its_remedy() {
    let cases: &[(Type, &[&str], &str)] = &[
        (Number, &["5", "2.100"], "--decimal-mark c=comma"),
        (Number, &["1.5", "1,5"], "another decimal mark than that of row 2"),
        (Number, &["1", "1,23.4"], "is not a number"),
        (Number, &["1", "NA"], "--blank 'NA'"),
        (Number, &["1", "5%"], "`percent`"),
        (Integer, &["1", "1.5"], "is not an integer"),
        (Money, &["£1", "€1"], "another currency than row 2"),
        (Money, &["1", "-(1)"], "is not an amount"),
        (Percent, &["1%", "12"], "--percentages c=points"),
        (Date, &["01/01/2003", "01/02/2003"], "--date-order c=dmy or --date-order c=mdy"),
        (Date, &["13/01/2003", "01/13/2003"], "than that of row 2"),
        (Date, &["2000-02-29", "2001-02-29"], "is not a date of the calendar"),
        (Date, &["2000-02-29", "31/12/99"], "--first-year"),
        (Date, &["2000-02-29", "45657"], "--date-order c=serial"),
        (Date, &["2000-02-29", "2000-02-29 10:00"], "`datetime`"),
    ];
    for &(kind, cells, remedy) in cases {
        let error = column(kind, cells, Options::default());
        let place = format!("t, row 3, column `c`: `{}`", cells[1]);
        assert!(error.starts_with(&place) && error.contains(remedy), "{error}");
    }
}

#[test]
fn options_settle_the_rest() {
    let mut options = Options { first_year: Some(1940), ..Options::default() };
    options.decimal_marks.0 = vec![(Some("C".into()), DecimalMark::Comma), (None, DecimalMark::Point)];
    options.percentages.0.push((None, Percentages::Points));
    options.date_orders.0.push((None, DateOrder::MonthDayYear));
    assert_eq!(column(Percent, &["2.100"], options.clone()), "21");
    assert_eq!(column(Date, &["1/2/40", "1/2/39"], options.clone()), "date(1940,1,2) date(2039,1,2)");
    options.date_orders.0.push((None, DateOrder::Serial));
    assert_eq!(column(Date, &["45657"], options), "date(2024,12,31)");
}

#[test]
fn any_text_is_refused_or_gives_facts() {
    let pieces = [
        "a", "é", "1", "0", "12", "2001", ".", "-", "e", ",", ";", "\t", "\n", "\n", "\"", "'", "\\", " ",
        "%", "£", "(", ")", "/", ":", "sep=", "\u{feff}", "\u{301}", "[", "]", "{", "}", "may", "+",
    ];
    let (mut random, mut sources) = (StdRng::seed_from_u64(0), Sources::default());
    for _ in 0..10_000 {
        let length = random.random_range(0..10);
        let text: String = (0..length).filter_map(|_| pieces.choose(&mut random).copied()).collect();
        let kind =
            *[Text, Integer, Number, Money, Percent, Boolean, Date, DateTime].choose(&mut random).unwrap();
        let columns = [Column { name: "c".into(), kind, is_optional: true }];
        let columns = random.random_bool(0.5).then_some(&columns[..]);
        let text = if columns.is_some() { format!("c\n{text}") } else { text };
        let problems = match table(Options::default()).read(text.clone().into(), columns, &Limits::default())
        {
            Ok(facts) => {
                let source = sources.add("facts", facts.text, Dialect::Asp).unwrap();
                let mut parser = Parser::new(&source);
                let parsed: Vec<bool> =
                    std::iter::from_fn(|| parser.statement().map(|it| it.is_ok())).collect();
                assert!(
                    parsed.len() <= facts.summary.rows + 1 && !parsed.contains(&false),
                    "{text:?} gave {}",
                    source.text
                );
                facts.warnings
            }
            Err(Fault::Invalid(problem)) => vec![problem],
            Err(Fault::Stopped(stop)) => panic!("{stop}"),
        };
        for problem in problems {
            assert!(problem.diagnostic(Severity::Error, "t", &mut sources).plain(&sources).starts_with('t'));
        }
    }
}
