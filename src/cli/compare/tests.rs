//! The paths that sound engines never take, reached with engines that are wrong on purpose.

use super::rows::{Grounded, ModelChecker, Row};
use super::*;
use crate::engine::{End, Model, Options, Outcome, Report};
use crate::ground::propositional::GroundProgram;
use crate::limits::Stop;
use crate::program::{Input, LoadOptions};
use crate::syntax::Dialect;

const EITHER: &str = "d(1..2). p(X) :- d(X), not q(X). q(X) :- d(X), not p(X). :- p(2). #show d/1.";

enum Faulty {
    /// Reports that every atom has this value.
    Constant(bool),
    /// Reports each model twice.
    Repeating,
    OutOfTime,
    /// Never checks the limits.
    Stuck,
}

impl GroundEngine for Faulty {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        match *self {
            Self::Constant(value) => {
                let _ = report(&Model { truth: &vec![value; program.atom_count()], costs: &[] });
                Outcome { models: 1, ..Outcome::without_search(End::Exhausted) }
            }
            Self::Repeating => EngineName::Cdcl.engine().solve(program, options, limits, &mut |model| {
                report(model)?;
                report(model)
            }),
            Self::OutOfTime => Outcome::without_search(End::Stopped(Stop::Time(Duration::from_secs(3)))),
            Self::Stuck => loop {
                std::thread::park();
            },
        }
    }
}

fn load(text: &str) -> Loaded {
    let input = Input::Text { name: "test".into(), text: text.into(), dialect: Dialect::Asp };
    Loaded::new(&[input], &LoadOptions::default(), &Limits::default()).unwrap()
}

fn comparison() -> Comparison {
    Comparison::new(LimitArguments { timeout: None, max_memory: None }, false)
}

fn compare_with(faulty: &'static Faulty, query: Option<&str>) -> (Status, String) {
    let (mut comparison, mut out) = (comparison(), Vec::new());
    comparison.bottom_up.insert(0, ("faulty".into(), faulty));
    let status = comparison.run(&mut load(EITHER), query, &mut out).unwrap();
    (status, String::from_utf8(out).unwrap())
}

#[test]
fn a_wrong_or_missing_finding_is_shown_as_a_witness() {
    for (faulty, query, witness) in [
        (&Faulty::Constant(true), Some("p(X)"), "faulty answers `X = 2`, and top-down does not"),
        (&Faulty::Constant(false), Some("p(X)"), "top-down answers `X = 1`, and faulty does not"),
        (&Faulty::Constant(false), None, "faulty finds the model {}, beside the facts, and cdcl does not"),
        (&Faulty::Repeating, None, "and cdcl finds it less often"),
    ] {
        let (status, text) = compare_with(faulty, query);
        assert_eq!(status as u8, 4, "{text}");
        assert!(text.contains(witness) && text.ends_with("The engines disagree.\n"), "{text}");
    }
}

#[test]
fn an_engine_that_runs_out_of_time_does_not_stop_the_others() {
    let (status, text) = compare_with(&Faulty::OutOfTime, Some("p(X)"));
    assert_eq!(status, Status::Yes);
    assert!(
        text.contains("time limit of 3 s reached") && text.ends_with("The engines agree: X = 1\n"),
        "{text}"
    );
}

#[test]
fn an_engine_that_is_stuck_is_left_behind() {
    let limits = LimitArguments { timeout: Some(Duration::from_millis(10)), max_memory: None };
    let (mut comparison, mut loaded, mut out) = (Comparison::new(limits, true), load(EITHER), Vec::new());
    comparison.bottom_up.insert(0, ("stuck".into(), &Faulty::Stuck));
    comparison.run(&mut loaded, Some("p(X)"), &mut out).unwrap();
    let rows = serde_json::from_slice::<serde_json::Value>(&out).unwrap()["engines"].take();
    assert!(
        rows[1]["reason"].as_str().unwrap().contains("time limit") && rows[2]["engine"] == "cdcl",
        "{rows}"
    );
    assert!(loaded.program.narrowed && !loaded.program.rules.is_empty());
}

#[test]
fn a_right_binding_with_a_wrong_partial_model_is_a_witness() {
    let (mut loaded, limits) = (load(EITHER), Limits::default());
    let query = loaded.read_query("p(X)", &limits).unwrap();
    let question = Question { loaded, query, whole_models: false };
    let grounded = Grounded::new(&question, GrounderArguments::default(), &limits).unwrap();
    let mut checker = ModelChecker::new(&grounded);
    for (model, extends) in [
        ("p(1); not q(1); d(1); not d(3)", true),
        ("p(1); q(1)", false),
        ("p(1); not q(2)", false),
        ("not d(1)", false),
        ("d(3)", false),
        ("q(1)", false),
    ] {
        let (mut row, literals) =
            (Row::new(TOP_DOWN), model.split("; ").map(String::from).collect::<Vec<_>>());
        checker.check(&mut row, "X = 1", &literals, &limits).unwrap();
        assert_eq!(verdict::judge(vec![row]).status() != Status::Disagreement, extends, "{model}");
    }
}
