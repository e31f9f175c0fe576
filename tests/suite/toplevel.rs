//! The toplevel, driven by scripts.

use std::io::{BufRead, BufReader, Write};

use serde_json::Value;

use crate::case::{describe, text};
use crate::command::{Folder, Run, coasp, command};

/// Each query's answers, or its result if it has none to show.
fn outcomes(run: &Run) -> Vec<String> {
    let outcome = |report: &Value| {
        let answers: Vec<_> = report["answers"].as_array().unwrap().iter().map(describe).collect();
        Some(answers.join(" | ")).filter(|shown| !shown.is_empty()).unwrap_or_else(|| text(&report["result"]))
    };
    run.reports().iter().map(outcome).collect()
}

#[test]
fn a_script_is_queries_up_to_halt() {
    let script = "% a comment\nmember(X,\n  [a,b,c]).\n\n?- true. fail.\n:help\nhalt.\ntrue.\n";
    let run = coasp(&["--json", "-n2"], script);
    assert_eq!(outcomes(&run), ["X = a | X = b", "yes", "no"]);
    assert_eq!(run.code, 1);
}

#[test]
fn a_script_has_no_prompts() {
    assert_eq!(coasp(&[], "X = 1").out, "X = 1\nyes\n");
}

#[test]
fn it_survives_errors_and_limits() {
    let run = coasp(&["--json", "--timeout=1"], "p(.\n:nonsense\nbetween(1,inf,X), X*X =:= 2.\nX = 1.\n");
    assert_eq!(outcomes(&run), ["unknown", "X = 1"]);
    assert!(
        run.err.contains("expected a term") && run.err.contains("unknown command `:nonsense`"),
        "{run:?}"
    );
    assert_eq!(run.code, 2);
}

#[test]
fn consult_adds_files_and_a_failed_one_changes_nothing() {
    let folder = Folder::with(&[("a.pl", "p(1). ?- p(2)."), ("b.lp", "p(1+1)."), ("bad.pl", "p(3). p(.")]);
    let script = "p(X).\n[bad].\n[absent].\np(X).\nconsult('b.lp').\np(X).\n[b.lp].\nmake.\np(X).\n";
    let run = folder.coasp(&["a.pl", "-i", "--json", "-n0"], script);
    assert_eq!(outcomes(&run), ["X = 1", "X = 1", "X = 1 | X = 2", "X = 1 | X = 2"]);
    assert!(run.err.contains("bad.pl:1:9") && run.err.contains("cannot read absent"), "{run:?}");
}

#[test]
fn another_program_can_drive_it_line_by_line() {
    let folder = Folder::with(&[("a.pl", "p(old).")]);
    let mut child = command(&["a.pl", "--json"]).current_dir(folder.0.path()).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut ask = |lines: &str| {
        input.write_all(lines.as_bytes()).unwrap();
        describe(&serde_json::from_str::<Value>(&output.next().unwrap().unwrap()).unwrap()["answers"][0])
    };
    assert_eq!(ask("p(X).\n"), "X = old");
    folder.write("a.pl", "p(new).");
    assert_eq!(ask("make.\np(X).\n"), "X = new");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_failed_change_says_why_and_changes_nothing() {
    let folder = Folder::with(&[("a.lp", "p(1;2). q(X) :- p(X). r(5).\n")]);
    let failures = [
        ("assert((r(6). s :- )), assert(p(.", "expected"),
        ("assert(r(6)), assert((s :- write(x))).", "write/1"),
        ("assert((#const n = m. #const m = n)).", "defined by itself"),
        ("assert((?- p(1))).", "a query is not a rule"),
        ("retract(r(5)), retract(r(7)).", "no such statement"),
        ("retract(p(1)).", "only a part of a statement"),
        ("retractall(p(2)).", "only a part of a statement"),
        ("s :- r(5).", "assert((s :- r(5)))"),
        (":undo", "no change to undo"),
        (":engine fast", "no engine is called"),
        (":save ./", "not an ordinary file"),
        (":save absent/b.lp", "cannot write absent/b.lp"),
    ];
    for (entry, words) in failures {
        let run = folder.coasp(&["a.lp"], &format!("{entry}\nlisting.\n"));
        assert!(run.err.contains(words), "{entry} {run:?}");
        assert_eq!((run.code, run.out.as_str()), (2, "p(1;2). q(X) :- p(X). r(5).\n"), "{entry}");
    }
}

#[test]
fn listing_shows_statements_as_they_were_written() {
    let folder =
        Folder::with(&[("a.pl", "p(1). % one\np(X) :-\n  q(X).\np(2).\np(a,b).\nq(3).\nq(4).\nq(5).\n")]);
    let script = "asserta(p(0)).\nassert(p(9)).\nretract(p(2)).\nlisting(p/1).\n\
        retract(q(_)).\nlisting(q).\nretract((p(Y):-q(Y))).\nretractall(p(_)).\n:undo\nretractall(q(_)).\nlisting.\n";
    let expected =
        "p(0).\np(1).\np(X) :-\n  q(X).\np(9).\nq(4).\nq(5).\np(0).\np(1). % one\np(a,b).\np(9).\n";
    assert_eq!(folder.coasp(&["a.pl"], script).out, expected);
}

#[test]
fn save_writes_one_file_and_a_script_has_to_insist_on_overwriting() {
    let folder = Folder::with(&[("a.lp", "% main\n#include \"b.lp\".\np(1+1).\n"), ("b.lp", "q(1). q(2).")]);
    let read = |name| std::fs::read_to_string(folder.0.path().join(name)).ok();
    let run = folder
        .coasp(&["a.lp"], "retract(q(1)).\nassert(q(X) :- p(X)).\n:save b.lp\n:save c.pl\n:save c.lp\n");
    assert!(
        run.err.contains("`:save! b.lp` overwrites") && run.err.contains("the same in the Prolog dialect"),
        "{run:?}"
    );
    let saved = "% main\nq(2).\np(1+1).\nq(X) :- p(X).\n";
    assert_eq!(
        [read("b.lp"), read("c.lp"), read("c.pl")],
        [Some("q(1). q(2).".into()), Some(saved.into()), None]
    );
    assert_eq!(
        folder.coasp(&["c.lp"], "assert(r).\n:save! c.lp\nmake.\nlisting.\n").out,
        format!("{saved}r.\n")
    );
    assert_eq!(std::fs::read_dir(folder.0.path()).unwrap().count(), 3);
}

#[test]
fn models_say_what_the_last_change_did() {
    let folder = Folder::with(&[("a.lp", "a :- not b.")]);
    let script = "assert((b :- not a)).\n:models\n:models\nassert((:- a)).\nassert(c).\n:models\n:undo\n:models\nassert((:- b)).\n:models\n";
    let out = folder.coasp(&["a.lp"], script).out;
    let changes: Vec<_> = out.lines().filter(|line| line.starts_with("The last")).collect();
    assert_eq!(changes[0], "The last change: 1 model before, 2 now (1 kept, 0 gone, 1 new).");
    assert!(
        changes[1].starts_with(
            "The last 2 changes: 2 models before, 1 now (0 kept, 2 gone, 1 new); model 1 gained"
        ),
        "{out}"
    );
    assert_eq!(
        changes[2..],
        [
            "The last change: model 1 lost c.",
            "The last change: 1 model before, 0 now (0 kept, 1 gone, 0 new)."
        ]
    );
    let change = &folder.coasp(&["a.lp", "--json"], "assert(b).\n:models\n").json()["change"];
    assert_eq!(
        *change,
        serde_json::json!({"before": 1, "after": 1, "kept": 0, "gained": ["b"], "lost": ["a"]})
    );
}

#[test]
fn a_change_costs_only_what_it_reaches() {
    let rules = "n(1..300). e(X,X+1) :- n(X). far(1). far(Y) :- far(X), e(X,Y). {on(X)} :- n(X). :- n(X), not on(X), far(X).
        near(1). close(X) :- near(X).\n";
    let folder = Folder::with(&[("a.lp", rules)]);
    let mut child = command(&["a.lp", "--json", "--stats"]).current_dir(folder.0.path()).spawn().unwrap();
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    let mut work = |lines: &str| {
        writeln!(input, "{lines}\nfar(300).\n:models").unwrap();
        let [query, models] =
            [(); 2].map(|()| serde_json::from_str::<Value>(&output.next().unwrap().unwrap()).unwrap());
        assert_eq!(
            query["answers"][0]["model"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|it| text(it).starts_with("on("))
                .count(),
            300
        );
        (query["stats"]["inferences"].as_u64().unwrap() > 100, models["stats"]["grounded_afresh"] == 1)
    };
    assert_eq!(work(""), (true, true));
    assert_eq!(work("assert(near(2))."), (false, false));
    assert_eq!(work("retract((close(X) :- near(X)))."), (false, false));
    assert_eq!(work("assert(e(7,9))."), (true, false));
    assert_eq!(work("assert((odd(X) :- not n(X))).\n:undo"), (false, false));
    folder.write("a.lp", format!("near(3).\n{rules}"));
    assert_eq!(work("make."), (false, false));
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn make_keeps_assertions_and_the_retractions_from_unchanged_files() {
    let folder = Folder::with(&[("a.pl", "p(1). p(2)."), ("b.pl", "p(3).")]);
    let script = "retract(p(1)).\nassert(p(4)).\n[b].\nmake.\np(X).\n[a].\np(X).\n:undo\n:undo\np(X).\n";
    let run = folder.coasp(&["a.pl", "--json", "-n0"], script);
    assert_eq!(outcomes(&run), ["X = 2 | X = 3 | X = 4", "X = 3 | X = 1 | X = 2 | X = 4", "X = 2 | X = 4"]);
}

#[test]
fn a_long_run_of_changes_outlives_the_clearing_of_its_garbage() {
    let change =
        |number| format!("assert((p{number}(f(X)) :- q(X), not r(\"{}\"))).\n:undo\n", "x".repeat(2000));
    let script = format!(
        "assert(q(2)).\nretract(q(1)).\n:models\n{}q(X).\n:models\n:undo\nq(X).\n",
        (0..150).map(change).collect::<String>().repeat(4)
    );
    let run = Folder::with(&[("a.lp", "q(1). #defined r/1.")]).coasp(&["a.lp", "--json", "-n0"], &script);
    let reports = run.reports();
    assert_eq!(
        (&reports[2]["models"], reports[3]["answers"].as_array().unwrap().len()),
        (&serde_json::json!([["q(2)"]]), 2)
    );
}

#[test]
fn a_trace_shows_calls_hypotheses_and_coinductive_successes() {
    let folder = Folder::with(&[(
        "a.pl",
        "p :- d(X), not q(X). q(X) :- d(X), not p. d(1). :- coinductive s/1. s([a|T]) :- s(T).",
    )]);
    let run =
        folder.coasp(&["a.pl", "--json"], ":trace\np.\n:trace off\nd(1).\n:trace L = [a|L], s(L)\nd(1).\n");
    let lines: Vec<_> =
        run.err.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let count = |start: &str| lines.iter().filter(|line| line.starts_with(start)).count();
    for (line, times) in [
        ("assume p", 1),
        ("assume not q(1)", 1),
        ("coinductive p", 1),
        ("coinductive s(", 1),
        ("exit d(1)", 2),
    ] {
        assert_eq!(count(line), times, "{line} in {lines:?}");
    }
    assert_eq!(run.reports().len(), 4);
}

#[test]
fn a_file_with_a_shebang_and_a_command_is_a_script() {
    let script = "#!/usr/bin/env coasp\nassert(p(2)).\np(X).\n:engine cdcl\n:models 1 p(2)\n";
    let folder = Folder::with(&[
        ("run", script),
        ("a.lp", "p(1)."),
        ("program", "#!/usr/bin/env coasp\np(3).\n?- p(X).\n"),
    ]);
    let run = folder.coasp(&["run", "a.lp", "-n0", "--no-model"], "fail.\n");
    assert!(run.out.contains("X = 2") && run.out.contains("Model 1: p(1) p(2)") && run.code == 0, "{run:?}");
    assert!(folder.coasp(&["program"], "").out.starts_with("X = 3"));
}

#[test]
fn models_that_are_refused_still_print_their_line_and_cost_nothing() {
    let script = ":models\nassert((q(X) :- not p(X))).\n:models\n:undo\n:models\n";
    let run = Folder::with(&[("a.lp", "p(1).")]).coasp(&["a.lp", "--json", "--stats"], script);
    let reports = run.reports();
    assert!(text(&reports[1]["reason"]).contains("unsafe") && run.code == 2, "{run:?}");
    assert_eq!((&reports[2]["count"], &reports[2]["stats"]["grounded_afresh"]), (&1.into(), &0.into()));
}

#[test]
fn an_accent_may_follow_its_letter() {
    let folder = Folder::with(&[("a.pl", "p(e\u{301}). p(b).")]);
    let script = "assert(p(a\u{300}a\u{300})). retract(p(\u{e9})).\nmake.\np(X). p(e\u{301}).\n";
    assert_eq!(outcomes(&folder.coasp(&["a.pl", "--json", "-n0"], script)), ["X = b | X = àà", "no"]);
}

#[test]
fn changes_may_precede_a_query() {
    let script = "assertz(p(1)), assertz((q(X) :- p(X))), q(Y).\nretract(p(1)), q(_).\n\
                  op(700,xfx,likes), X = (a likes b).\nuse_module(library(clpfd)).\n2*_X #= 3.\n_R = (a :- b).\n";
    let run = coasp(&["--json"], script);
    assert_eq!(outcomes(&run), ["Y = 1", "no", "X = a likes b", "no", "yes"], "{run:?}");
}

#[test]
fn clauses_can_be_typed_in() {
    let script = "[user].\n:- op(200,xf,km).\nfar(X) :- d(X km),\n  X > 5.\nd(7 km).\n:- initialization(write(ready)).\n\
                  end_of_file.\nfar(X).\n";
    let run = coasp(&["--json"], script);
    assert_eq!((outcomes(&run), run.err.trim()), (vec!["X = 7".into()], "ready"));
}

#[test]
fn help_trace_and_time_are_goals_unless_the_program_has_them() {
    let run = coasp(
        &["--json"],
        "help.\nassertz((p :- q(2))), assertz(q(1)).\ntrace.\np.\nnotrace.\ntime(q(1)).\nassertz(time(noon)).\ntime(T).\n",
    );
    assert_eq!(outcomes(&run), ["no", "yes", "T = noon"]);
    assert!(run.err.contains(":why-not") && run.err.to_lowercase().contains("fail"), "{run:?}");
    assert_eq!(
        run.reports().iter().map(|report| report["stats"].is_object()).collect::<Vec<_>>(),
        [false, true, false]
    );
}

#[test]
fn a_kept_model_has_lost_nothing_if_no_other_was_listed() {
    for gone in ["a", "b"] {
        let script = format!("assert((a :- not b)).\nassert((b :- not a)).\nassert((:- {gone})).\n:models\n");
        let report = crate::command::coasp(&["--json"], &script).json();
        assert_eq!(report["change"]["lost"], serde_json::json!([]), "{report}");
    }
}
