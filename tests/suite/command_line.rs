//! The command line: output, flags, exit codes and limits.

use serde_json::json;

use crate::case::{asp, describe, prolog, text};
use crate::command::{Folder, coasp};

const NATURALS: &str = "nat(0). nat(s(N)) :- nat(N).";

#[test]
fn json_has_bindings_constraints_and_the_model() {
    let run = prolog("q(a). r(b). p(X,Y) :- q(X), not r(X), Y \\= b.").run(&[
        "--json",
        "-n0",
        "-q",
        "?- p(X,Y), _Z = 1.",
    ]);
    let mut report = run.json();
    let mut model: Vec<_> =
        report["answers"][0]["model"].take().as_array().unwrap().iter().map(text).collect();
    model.sort();
    assert_eq!(model, ["not r(a)", "p(a,Y)", "q(a)"]);
    let (bindings, values) = (json!({"X": "a", "Y": "Y"}), json!({"X": "a", "Y": {"variable": "Y"}}));
    let answer = json!({"bindings": bindings, "values": values, "constraints": ["Y \\= b"], "model": null});
    assert_eq!(report, json!({"result": "yes", "exhausted": true, "answers": [answer]}));
}

#[test]
fn a_variable_local_to_a_negation_is_bound_to_its_name() {
    let report = prolog("p(a). q(a,a).").run(&["--json", "-q", "p(X), \\+ q(Y,b), \\+ q(b,Y)"]).json();
    assert_eq!(report["answers"][0]["bindings"], json!({"X": "a", "Y": "Y"}));
}

#[test]
fn the_exit_code_is_the_result() {
    for (query, code, result) in [("p", 0, "yes"), ("not p", 1, "no"), ("X > 1", 3, "unknown")] {
        let (plain, json) = (prolog("p.").run(&["-q", query]), prolog("p.").run(&["--json", "-q", query]));
        assert_eq!((plain.code, json.code), (code, code));
        assert!(plain.out.lines().last().unwrap().starts_with(result), "{plain:?}");
        assert_eq!(json.json()["result"], result);
    }
}

#[test]
fn unknown_names_the_rule() {
    let report = prolog("ok.\nbig :- X > 3, X < 9.").run(&["--json", "-q", "big"]).json();
    assert!(text(&report["reason"]).contains("<stdin>:2:1"), "{report}");
    assert_eq!(report["exhausted"], false);
}

#[test]
fn the_number_of_answers_is_bounded() {
    for (flags, count) in [(&[][..], 1), (&["-n", "3"], 3), (&["-s2"], 2)] {
        let report = prolog(NATURALS).run(&[&["--json", "-q", "nat(N)"], flags].concat()).json();
        assert_eq!(report["answers"].as_array().unwrap().len(), count);
        assert_eq!(report["exhausted"], false);
    }
}

#[test]
fn the_last_query_of_the_files_is_run_in_the_last_dialect() {
    let folder = Folder::with(&[("a.pl", "p(1+1). ?- p(1)."), ("b.lp", "q(1+1). ?- p(X), q(Y).")]);
    let answer = |arguments: &[&str]| describe(&folder.coasp(arguments, "").json()["answers"][0]);
    assert_eq!(answer(&["--json", "a.pl", "b.lp"]), "X = 1+1, Y = 2");
    assert_eq!(answer(&["--json", "a.pl", "b.lp", "-q", "X = 1+1"]), "X = 2");
    assert_eq!(answer(&["--json", "b.lp", "a.pl", "-q", "X = 1+1"]), "X = 1+1");
    assert_eq!(answer(&["--json", "a.pl", "--dialect", "asp", "-q", "p(X)"]), "X = 2");
}

#[test]
fn a_file_is_included_once_and_from_beside_its_includer() {
    let folder = Folder::with(&[
        ("main.lp", "p(n). #include \"lib/a.lp\". #include \"lib/b.pl\"."),
        ("lib/a.lp", "#const n = 2. #include \"b.pl\"."),
        ("lib/b.pl", ":- include(c). #const m = 1."),
        ("lib/c.pl", "q(m+1)."),
    ]);
    let run = folder.coasp(&["main.lp", "--json", "-q", "p(X), q(Y)", "-c", "m=5"], "");
    assert_eq!(describe(&run.json()["answers"][0]), "X = 2, Y = 5+1");
}

#[test]
fn show_narrows_the_model_and_no_model_drops_it() {
    let program = prolog("a. b. c :- a, b, not d. d :- not c. #show c/0, a/0, not d/0.");
    let model = |flags: &[&str]| {
        program.run(&[&["--json", "-q", "c"], flags].concat()).json()["answers"][0]["model"].take()
    };
    let mut shown: Vec<_> = model(&[]).as_array().unwrap().iter().map(text).collect();
    shown.sort();
    assert_eq!(shown, ["a", "c", "not d"]);
    assert_eq!(model(&["--no-model"]), json!([]));
}

#[test]
fn text_shortens_a_long_model_and_json_does_not() {
    let program = prolog("down(0). down(N) :- N > 0, M is N-1, down(M).");
    assert!(program.run(&["-q", "down(499)"]).out.contains("400 more"));
    assert_eq!(
        program.run(&["--json", "-q", "down(499)"]).json()["answers"][0]["model"].as_array().unwrap().len(),
        500
    );
}

#[test]
fn all_models_repeats_a_binding() {
    let program = asp("a :- not b. b :- not a. p :- a. p :- b.");
    let count = |flags: &[&str]| {
        program.run(&[&["--json", "-n0", "-q", "p"], flags].concat()).json()["answers"]
            .as_array()
            .unwrap()
            .len()
    };
    assert_eq!((count(&[]), count(&["--all-models"])), (1, 2));
}

#[test]
fn skipping_nmr_check_is_said() {
    let program = prolog("p. q :- not q.");
    assert_eq!(program.run(&["-q", "p"]).code, 1);
    assert!(program.run(&["-q", "p", "--no-nmr"]).out.contains("nmr_check was skipped"));
    let report = program.run(&["-q", "p", "--no-nmr", "--json"]).json();
    assert_eq!((&report["result"], &report["nmr_check"]), (&json!("yes"), &json!("skipped")));
}

#[test]
fn stats_count_the_work() {
    let report = prolog(NATURALS).run(&["-q", "nat(s(s(0)))", "--stats", "--json"]).json();
    assert!(report["stats"]["inferences"].as_u64() >= Some(3), "{report}");
    assert!(prolog(NATURALS).run(&["-q", "nat(0)", "--stats"]).out.contains("inferences"));
}

#[test]
fn a_timeout_keeps_the_answers_found() {
    let program = "p(0). p(N) :- between(1,inf,N), N*N =:= 2.";
    let run = |query| coasp(&["-", "--dialect=prolog", "--timeout=1", "--json", "-n0", "-q", query], program);
    let (some, none) = (run("p(N)"), run("p(N), N > 0"));
    assert_eq!((some.code, &some.json()["exhausted"]), (0, &json!(false)));
    assert_eq!(describe(&some.json()["answers"][0]), "N = 0");
    assert_eq!(none.code, 3);
    let expected = json!({"result": "unknown", "exhausted": false, "reason": "time limit of 1 s reached", "answers": []});
    assert_eq!(none.json(), expected);
}

#[test]
fn the_limits_hold_while_loading() {
    let run = asp(&format!("p({}).", ["(0;1;2;3)"; 20].join(","))).run(&["-q", "p", "--max-memory=64M"]);
    assert!(run.code == 3 && run.out.contains("memory limit"), "{run:?}");
}

#[test]
fn completions_and_man_pages_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(coasp(&["completions", shell], "").out.contains("in-some"), "{shell}");
    }
    assert!(coasp(&["man"], "").out.contains(r"\-\-max\-memory"));
    let folder = Folder::with(&[]);
    folder.coasp(&["man", "-o", "man1"], "");
    assert!(std::fs::read_to_string(folder.0.path().join("man1/coasp-solve.1")).unwrap().contains("engine"));
}

#[test]
fn code_prints_the_completion_and_nmr_check() {
    let run = prolog("p :- not q. q :- not p. :- q.").run(&["--code"]);
    assert!(
        run.code == 0 && run.out.contains("p <->") && run.out.contains("nmr_check :- check_1."),
        "{run:?}"
    );
}

#[test]
fn check_reports_classes_and_the_rules_of_odd_loops() {
    let program = prolog("d(1).\na :- d(1), not b.\nb :- not c.\nc :- ( not a ; d(2) ).\nfine :- not d(3).");
    let out = program.run(&["check"]).out;
    let row = |name| out.lines().find(|line| line.starts_with(name)).unwrap();
    assert!(row("a/0").contains("open") && row("a/0").ends_with("d/1, not b/0"), "{out}");
    assert!(row("fine/0").contains("determined"), "{out}");
    assert!(out.contains("<stdin>:3:1: b :- not c.") && !out.contains("<stdin>:5:1"), "{out}");
}

#[test]
fn the_dependency_graph_keeps_names_as_text() {
    let out = prolog("'a\"b' :- not c. c.").run(&["check", "--dot"]).out;
    assert!(out.starts_with("digraph") && out.contains(r#"[label="'a\"b'/0""#), "{out}");
    assert_eq!(out.matches("[style=dashed]").count(), 1);
}
