//! The flags of clingo that `coasp solve` takes.

use serde_json::{Value, json};

use crate::command::{Run, coasp};

/// Seven models, of which two have the least costs: 0 and then 1.
const PRICED: &str = "1 { a; b; c }. :~ c. [1@2] :~ a. [1,a] :~ b. [1,b]";

fn solve(flags: &str, program: &str) -> Run {
    coasp(&["solve"].into_iter().chain(flags.split(' ')).collect::<Vec<_>>(), program)
}

fn clingo_json(flags: &str, program: &str) -> Value {
    serde_json::from_str(&solve(&format!("--outf=2 {flags}"), program).out).unwrap()
}

#[test]
fn flags_decide_which_models_are_listed() {
    for (flags, count) in [
        ("0", 2),
        ("--models=0 -t 2,split --time-limit=0", 2),
        ("0 --opt-strategy=usc", 2),
        ("0 --opt-strategy=bb --enum-mode=record", 2),
        ("0 --opt-mode=opt", 1),
        ("--opt-mode=optN", 2),
        ("1 --opt-mode=optN", 1),
        ("0 --opt-mode=ignore", 7),
        ("3 --opt-mode=ignore", 3),
        ("0 --opt-mode=enum", 7),
        ("0 --opt-mode=enum,0", 3),
        ("0 --opt-mode=enum,1,0", 4),
        ("0 --opt-mode=opt,0,0", 0),
    ] {
        assert_eq!(solve(&format!("--json {flags}"), PRICED).json()["count"], count, "{flags}");
    }
    assert_eq!(solve("--json --enum-mode=brave", PRICED).models(), [["a", "b"]]);
    assert_eq!(solve("--json -e cautious", "a. { b }.").models(), [["a"]]);
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    for (flags, message) in [
        ("1 2", "given twice"),
        ("--opt-mode=best", "expected opt, optN"),
        ("--opt-strategy=usc,oll", "`bb` or `usc`"),
        ("--outf=1", "possible values"),
        ("--project --engine=branch", "--project needs --engine cdcl"),
    ] {
        let run = solve(flags, PRICED);
        assert!(run.code == 2 && run.err.contains(message), "{run:?}");
    }
}

#[test]
fn quiet_prints_fewer_models() {
    assert_eq!(solve("0 --quiet", "{ a }.").out, "yes: 2 models\n");
    let last = solve("0 --quiet=1", "{ a }.").out;
    assert!(last.starts_with("Model 2:") && last.lines().count() == 2, "{last}");
}

#[test]
fn bounds_go_to_standard_error() {
    let run = solve("--json", PRICED);
    assert!(run.err.contains("at most 0 1"), "{run:?}");
    assert_eq!(run.json()["costs"], json!([0, 1]));
    assert_eq!(solve("--quiet", PRICED).err, "");
}

#[test]
fn outf_2_has_the_keys_of_clingo() {
    let report = clingo_json("--opt-mode=optN", PRICED);
    assert_eq!((&report["Result"], &report["Input"]), (&json!("OPTIMUM FOUND"), &json!(["stdin"])));
    assert_eq!(
        report["Models"],
        json!({"Number": 2, "More": "no", "Optimum": "yes", "Optimal": 2, "Costs": [0, 1]})
    );
    assert_eq!(report["Call"][0]["Witnesses"][1]["Costs"], json!([0, 1]));
    assert_eq!(
        clingo_json("1", r#"p("a\"b")."#)["Call"][0]["Witnesses"][0]["Value"],
        json!([r#"p("a\"b")"#])
    );
    assert_eq!(clingo_json("1", "a :- not a.")["Result"], "UNSATISFIABLE");
    assert_eq!(solve("--outf=2", "a :- not a.").code, 1);
    for flags in ["1", "--engine=branch"] {
        let steps = clingo_json(flags, "#include <incmode>. #program check(t). :- query(t), t < 2.");
        assert_eq!((&steps["Calls"], &steps["Call"][1]["Witnesses"]), (&json!(3), &Value::Null));
        assert_eq!(steps["Call"][2]["Witnesses"][0]["Value"], json!(["query(2)"]));
    }
}
