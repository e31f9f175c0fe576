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
