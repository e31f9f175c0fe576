//! Dates that stay unknown.

use coasp::{Dialect, Program, Query};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::command::Folder;

#[test]
fn a_date_that_stays_unknown_is_solved_for() {
    let rules = "aged(B,L,H) :- years_between(B,date(2025,4,6),A), A >= L, A =< H. some(L,H) :- aged(_,L,H).
        minor(B) :- not aged(B,18,9999).";
    let folder = Folder::with(&[("rules.pl", rules)]);
    let ask = |query| folder.coasp(&["rules.pl", "--json", "-n", "0", "-q", query], "");
    let bounds = ask("aged(B,18,64)").json()["answers"][0]["constraints"].to_string();
    assert!(bounds.contains("(date(1960,4,6),B)") && bounds.contains("(B,date(2007,4,7))"), "{bounds}");
    let minors = ask("minor(B)").json();
    assert_eq!(minors["answers"][0]["constraints"][0], "date_before(date(2007,4,6),B)");
    assert_eq!(minors["answers"][1]["constraints"][0], "not valid_date(B)");
    let codes = [
        ("aged(B,18,17)", 1),
        ("not some(18,17)", 0),
        ("not some(18,18)", 1),
        ("aged(B,18,18), add_months(B,12,E), date_before(date(2008,4,6),E)", 1),
        ("aged(B,18,18), add_months(B,12,E), date_before(date(2008,4,5),E)", 0),
        ("day_number(B,N), N #> 0, N #< 1", 1),
        ("aged(B,18,18), weekday(B,monday)", 0),
        ("aged(B,18,18), minor(B)", 1),
        ("aged(B,18,18), aged(C,19,19), date_before(B,C)", 3),
    ];
    codes.into_iter().for_each(|(query, code)| assert_eq!(ask(query).code, code, "{query}"));
}

/// Days of March 2024, whose first is a Friday.
const DAYS: std::ops::RangeInclusive<usize> = 1..=20;
const NAMES: [&str; 7] = ["thursday", "friday", "saturday", "sunday", "monday", "tuesday", "wednesday"];

/// A random condition on the date `D`, and the days of which it holds. It may call the rules before it.
fn condition(rng: &mut StdRng, rules: &[Vec<usize>], own: usize) -> (String, Vec<usize>) {
    let (day, shift, rule) =
        (rng.random_range(DAYS), rng.random_range(0..9), rng.random_range(0..rules.len().max(1)));
    let date = format!("date(2024,3,{day})");
    let (text, holds): (_, &dyn Fn(usize) -> bool) =
        match rng.random_range(0..if rules.is_empty() { 5 } else { 9 }) {
            0 => (format!("date_before(D,{date})"), &|it| it < day),
            1 => (format!("add_days(D,{shift},E{own}), date_before({date},E{own})"), &|it| it + shift > day),
            2 => (format!("days_between({date},D,N{own}), N{own} >= {shift}"), &|it| it >= day + shift),
            3 => (format!("weekday(D,{})", NAMES[day % 7]), &|it| it % 7 == day % 7),
            4 => (format!("D \\= {date}"), &|it| it != day),
            5 => (format!("p{rule}(D)"), &|it| rules[rule].contains(&it)),
            _ => (format!("not p{rule}(D)"), &|it| !rules[rule].contains(&it)),
        };
    (text, DAYS.filter(|&it| holds(it)).collect())
}

/// The rules of `p0/1` to `p3/1`, whose bodies start with the guard, and the days of which each holds.
fn random_rules(rng: &mut StdRng, guard: &str) -> (String, Vec<Vec<usize>>) {
    let (mut text, mut rules) = (String::new(), Vec::new());
    for number in 0..4 {
        let mut days = Vec::new();
        for _ in 0..*[1, 1, 2].choose(rng).unwrap() {
            let body: Vec<_> = (0..rng.random_range(1..3)).map(|own| condition(rng, &rules, own)).collect();
            days.extend(DAYS.filter(|day| body.iter().all(|goal| goal.1.contains(day))));
            let goals: Vec<_> = body.into_iter().map(|goal| goal.0).collect();
            text += &format!("p{number}(D) :- {guard}{}.\n", goals.join(", "));
        }
        rules.push(days);
    }
    (text, rules)
}

const IN_MARCH: &str = "date_before(date(2024,2,29),D), date_before(D,date(2024,3,21))";

#[test]
fn a_date_is_assumed_just_if_some_day_will_do() {
    let mut rng = StdRng::seed_from_u64(2);
    for _ in 0..100 {
        let (text, rules) = random_rules(&mut rng, "");
        let text = format!("{text} #abducible on(D). :- on(D), p2(D). met :- on(D), p3(D), {IN_MARCH}.");
        let program = Program::from_text(&text, Dialect::Prolog).unwrap();
        let answer = program.ask(&Query::new("met")).unwrap().next().transpose();
        let is_met = answer.unwrap_or_else(|unknown| panic!("{unknown}\n{text}")).is_some();
        assert_eq!(is_met, rules[3].iter().any(|day| !rules[2].contains(day)), "{text}");
    }
}

#[test]
fn the_answers_for_an_unknown_date_hold_just_the_right_days() {
    let mut rng = StdRng::seed_from_u64(1);
    for round in 0..200 {
        // A choice that has to be made leaves the models alone, and has the rules proved as hypotheses.
        let (choice, guard) = if round % 2 == 0 { ("", "") } else { ("{ on }. :- not on.\n", "on, ") };
        let (text, rules) = random_rules(&mut rng, guard);
        let text = format!("{choice}{text}");
        let program = Program::from_text(&text, Dialect::Prolog).unwrap();
        let query = Query::new(&format!("p3(D), {IN_MARCH}"));
        let mut cases = String::from("fits(none).\n");
        for answer in program.ask(&query).unwrap() {
            let answer = answer.unwrap_or_else(|unknown| panic!("{unknown}\n{text}"));
            let goals: String = answer.constraints().map(|goal| format!(", {goal}")).collect();
            cases += &format!(
                "fits(Day) :- between(1,20,Day), D = date(2024,3,Day), D = {}{goals}.\n",
                answer.binding("D").unwrap()
            );
        }
        let fitting = Program::from_text(&cases, Dialect::Prolog).unwrap();
        for day in DAYS {
            let fits = fitting
                .ask(&Query::new(&format!("fits({day})")))
                .unwrap()
                .next()
                .is_some_and(|it| it.is_ok());
            assert_eq!(fits, rules[3].contains(&day), "day {day}\n{text}\n{cases}");
        }
        assert_eq!(cases.lines().count() > 1, !rules[3].is_empty(), "{text}");
    }
}

#[test]
fn a_hypothesis_keeps_the_constraints_on_its_own_variables() {
    let dates =
        ":- use_module(library(dates)). #abducible born(P,B). :- born(_,B), date_before(B,date(1900,1,1)).
        by(P,Y) :- born(P,B), date_before(B,date(Y,1,1)).";
    let odd_loop = "#abducible born(P,B). by(P,Y) :- born(P,B), date_before(B,date(Y,1,1)).
        bad(B) :- born(_,B), date_before(B,date(1900,1,1)), not bad(B).";
    for (file, text) in [("a.lp", dates), ("a.pl", dates), ("a.pl", odd_loop)] {
        let ask = |query| Folder::with(&[(file, text)]).coasp(&[file, "-q", query], "");
        let (early, late) = (ask("by(ann,1900)"), ask("by(ann,1901)"));
        assert_eq!((early.code, late.code, &*late.err), (1, 0, ""), "{text}: {}{}", early.out, late.out);
    }
}
