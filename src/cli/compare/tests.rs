//! The paths that sound engines never take, reached with engines that are wrong on purpose.

use super::rows::{Extender, Grounded, Row};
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
    Stuttering,
    OutOfTime,
}

impl Engine for Faulty {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        match *self {
            Self::Constant(value) => {
                let _ = report(&Model { truth: &vec![value; program.atom_count()], costs: &[] });
                Outcome { models: 1, ..Outcome::without_search(End::Exhausted) }
            }
            Self::Stuttering => EngineName::Cdcl.engine().solve(program, options, limits, &mut |model| {
                report(model)?;
                report(model)
            }),
            Self::OutOfTime => Outcome::without_search(End::Stopped(Stop::Time(Duration::from_secs(3)))),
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
        (&Faulty::Stuttering, None, "and cdcl finds it less often"),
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
fn a_right_binding_with_a_wrong_partial_model_is_a_witness() {
    let (mut loaded, limits) = (load(EITHER), Limits::default());
    let query = loaded.read_query("p(X)", &limits).unwrap();
    let grounded = Grounded::new(&comparison(), &loaded, &query, false).unwrap();
    let mut extender = Extender::new(&grounded);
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
        extender.check(&mut row, "X = 1", &literals, &limits).unwrap();
        assert_eq!(verdict::judge(vec![row]).status() != Status::Disagreement, extends, "{model}");
    }
}
