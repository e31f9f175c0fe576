//! Fractions as the weights of aggregates and costs, on both sides; decimals; dates and rounding.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::command::Folder;

use coasp::{Dialect, Number, Program, Query};

/// Twelfths, which have no finite decimal unless they are quarters.
fn twelfths(count: i64) -> String {
    let value = Number::ratio(count, 12).unwrap();
    if value.is_integer() {
        value.to_string()
    } else {
        format!("'/'({},{})", value.numerator(), value.denominator())
    }
}

#[test]
fn sums_and_costs_of_fractions_agree_with_arithmetic() {
    let mut random = StdRng::seed_from_u64(0);
    for _ in 0..60 {
        let weights: Vec<i64> = (0..4).map(|_| random.random_range(-20..30)).collect();
        let (fixed, bound) = (random.random_range(-9..9), random.random_range(-10..40));
        let facts: String =
            (0..).zip(&weights).map(|(item, &it)| format!("w({item},{}). ", twelfths(it))).collect();
        let (symbol, holds): (_, fn(&i64, &i64) -> bool) =
            [("<", i64::lt as fn(&i64, &i64) -> bool), ("<=", i64::le), (">", i64::gt), ("!=", i64::ne)]
                [random.random_range(0..4)];
        let sum = format!("#sum {{ W,I : in(I), w(I,W); {},fixed }}", twelfths(fixed));
        let denial = match random.random_range(0..3) {
            0 => format!(":- not {sum} {symbol} {}.", twelfths(bound)),
            1 => format!(":- total(T), not T {symbol} {}.", twelfths(bound)),
            _ => format!(":- total(T), not 2*T - 0.5 {symbol} {}.", twelfths(2 * bound - 6)),
        };
        let rules = format!("{facts} {{ in(I) }} :- w(I,_). total(T) :- T = {sum}. {denial}");
        let total = |set: usize| {
            fixed + (0..4).filter(|item| set >> item & 1 == 1).map(|item| weights[item]).sum::<i64>()
        };
        let mut totals: Vec<_> = (0..16).map(total).filter(|total| holds(total, &bound)).collect();
        totals.sort_unstable();
        let number = |count: i64| Number::ratio(count, 12).unwrap();

        let mut program = Program::from_text(&rules, Dialect::Asp).unwrap();
        let shown = |model: coasp::Model| {
            model
                .atoms()
                .find_map(|atom| atom.strip_prefix("total(")?.strip_suffix(')')?.parse::<Number>().ok())
        };
        let mut found: Vec<_> =
            program.models().unwrap().map(|model| shown(model.unwrap()).unwrap()).collect();
        found.sort();
        assert_eq!(found, totals.iter().map(|&it| number(it)).collect::<Vec<_>>(), "{rules}");
        let value = |answer: Result<coasp::Answer, _>| {
            answer.unwrap().value("T").unwrap().as_number().unwrap().clone()
        };
        let mut answers: Vec<_> = program.query("total(T)").unwrap().map(value).collect();
        answers.sort();
        found.dedup();
        assert_eq!(answers, found, "{rules}");

        // The first is grounded afresh, and the second follows a change.
        let cost = ["#minimize { T : total(T) }.", ":~ in(I), w(I,W). [W,I]"][random.random_range(0..2)];
        let least = totals.first().map(|least| number(least - if cost.starts_with('#') { 0 } else { fixed }));
        program.assert(cost).unwrap();
        for mut program in [Program::from_text(&format!("{rules} {cost}"), Dialect::Asp).unwrap(), program] {
            let best = program.models().unwrap().next().map(|model| model.unwrap().exact_costs()[0].clone());
            assert_eq!(best, least, "{rules} {cost}");
            let optimal: Vec<_> =
                program.ask(&Query::new("total(T)").optimal(true)).unwrap().map(value).collect();
            assert_eq!(optimal, found[..found.len().min(1)], "{rules} {cost}");
        }
    }
}

#[test]
fn a_change_may_bring_a_new_denominator() {
    let mut program = Program::from_text("1 { a; b } 1. :~ a. [0.5,a] :~ b. [1,b]", Dialect::Asp).unwrap();
    for (change, cost) in [("c.", "1/2"), (":~ a. [0.2,again]", "7/10"), (":~ a. [0.31]", "1")] {
        program.assert(change).unwrap();
        assert_eq!(program.models().unwrap().next().unwrap().unwrap().exact_costs()[0].to_string(), cost);
    }
}

#[test]
fn text_has_decimals_and_json_has_ratios() {
    let folder = Folder::with(&[("p.lp", "1 { buy(10.5; 20.25) }. :~ buy(P). [P]")]);
    let text = folder.coasp(&["solve", "p.lp"], "").out;
    assert!(text.contains("buy(10.5)") && text.contains("Cost: 10.5 (optimal)"), "{text}");
    let json = folder.coasp(&["solve", "p.lp", "--json"], "").json();
    assert_eq!((json["models"][0][0].as_str(), json["costs"][0].as_f64()), (Some("buy(21/2)"), Some(10.5)));
    let ground = folder.coasp(&["ground", "p.lp"], "").out;
    assert!(folder.coasp(&["solve"], &ground).out.contains("Cost: 10.5 (optimal)"), "{ground}");
    assert_eq!(folder.coasp(&["solve", "p.lp", "--opt-mode=enum,20.25", "--count"], "").out, "2\n");
    assert_eq!(folder.coasp(&["-q", "X is 5/4, Y is 1/3"], "").out, "X = 1.25\nY = 1/3\nyes\n");
}

#[test]
fn arithmetic_that_drops_an_instance_draws_a_note() {
    let folder = Folder::with(&[("p.lp", "n(1). n(a).\nnext(X+1) :- n(X).")]);
    let run = folder.coasp(&["p.lp", "-q", "next(Y)", "-n0", "--no-model"], "");
    assert!(
        run.out == "Y = 2\nyes\n" && run.err.contains("undefined") && run.err.contains("p.lp:2"),
        "{run:?}"
    );
    assert_eq!(folder.coasp(&["p.lp", "-q", "n(X), X < 2, Y = X+1"], "").err, "");
}
