//! `coasp generate`, and the flags and reports of the `branch`, `permute` and `mfc` engines.

use serde_json::{Value, json};

use crate::command::{Run, coasp};

fn run(line: &str, input: &str) -> Run {
    coasp(&line.split(' ').collect::<Vec<_>>(), input)
}

fn generate(family: &str) -> String {
    let generated = run(&format!("generate {family}"), "");
    assert_eq!(generated.code, 0, "{generated:?}");
    generated.out
}

fn solve(flags: &str, program: &str) -> Value {
    run(&format!("solve --json --engine {flags}"), program).json()
}

#[test]
fn the_families_have_their_stated_counts() {
    let counts = [("p 7 3", 35), ("p 4 0", 1), ("q 4 2", 81), ("q 2 3", 100), ("s6 2", 9)];
    // W(2,3) is 9, and the Schur number S(2) is 4.
    let colourings =
        [("vdw 2 3 8", 6), ("vdw 2 3 9", 0), ("vdw 3 3 3", 24), ("schur 2 4", 2), ("schur 2 5", 0)];
    for (family, count) in counts.into_iter().chain(colourings) {
        let program = generate(family);
        for engine in ["cdcl", "branch", "permute"] {
            assert_eq!(solve(&format!("{engine} --count"), &program)["count"], count, "{family} on {engine}");
        }
    }
    assert_eq!(generate("van-der-waerden 2 6 150").lines().count(), 4650);
}

#[test]
fn a_seed_decides_a_random_program() {
    let program = generate("random --seed 1");
    assert_eq!((program.lines().count(), &program), (2000, &generate("random --seed 1")));
    assert_ne!(program, generate("random --seed 2"));
    // These hold in every release.
    assert!(generate("random --atoms 5 --rules 4 --seed 3").contains("not a(3).\na(4) :- a(3).\n"));
    assert_eq!(
        generate("random --atoms 6 --rules 2 --width 3 --seed 1"),
        "a(1) :- not a(5), not a(6).\na(2) :- not a(6), not a(1).\n"
    );
}

#[test]
fn statistics_give_the_class_and_its_bound() {
    let negative = "purely negative 2-program with no dual rules";
    for (family, flags, class, bound, leaves) in [
        ("s6 3", "branch", negative, "1.23651^18", 27),
        ("q 3 2", "branch", "2-program", "1.44225^9", 27),
        ("q 1 2", "branch --strategy general", "2-program", "1.61804^3", 3),
        ("p 3 2", "branch", "3-program", "1.70711^3", 3),
        ("p 4 3", "branch", "4-program", "1.92757^4", 4),
    ] {
        let stats = &solve(&format!("{flags} --count --stats"), &generate(family))["stats"];
        assert_eq!(
            [&stats["class"], &stats["bound"], &stats["leaves"]],
            [&json!(class), &json!(bound), &json!(leaves)]
        );
    }
}

#[test]
fn shards_add_up_and_say_which_they_are() {
    let program = generate("q 8 2");
    let shards = [1, 2, 3]
        .map(|number| solve(&format!("branch --count --threads {number} --shard {number}/3"), &program));
    assert_eq!(shards.iter().filter_map(|shard| shard["count"].as_u64()).sum::<u64>(), 6561);
    assert_eq!(shards[1]["shard"], "2/3");
    assert_eq!(
        run("solve --engine branch --shard 2/2", "a.").out,
        "no: there is no stable model in shard 2/2\n"
    );
}

#[test]
fn what_cannot_be_done_is_refused_with_its_cause() {
    let wide = generate("q 10 3");
    for (line, program, cause) in [
        (
            "solve --engine permute",
            wide.as_str(),
            "at most 28 negated atoms, and this program has 50; use --engine cdcl",
        ),
        ("solve --engine branch --strategy two", &wide, "which is a 3-program"),
        ("solve --engine branch --shard 0/2", "", "from 1 to N"),
        ("solve --engine branch --shard 1/2 --brave", "a.", "leave out --shard"),
        ("solve --shard 1/2", "", "--shard needs --engine branch or permute"),
        ("solve --engine mfc --theta 2", "", "between 0 and 1"),
        ("generate p 3 3", "", "less than N"),
        ("generate random --width 3 --atoms 2", "", "at least 3"),
    ] {
        let refused = run(line, program);
        assert!(refused.code == 2 && refused.err.contains(cause), "{line}: {refused:?}");
    }
}

#[test]
fn mfc_finds_a_certificate() {
    let (program, flags) = (generate("vdw 2 6 150"), "mfc --k 25 --theta 100/N --seed 1");
    let report = solve(flags, &program);
    assert_eq!((&report["result"], &report["dropped"]), (&json!("yes"), &json!([])));
    let model = report["models"][0].as_array().unwrap();
    let colours = Vec::from_iter((1..=150).map(|number| model.contains(&json!(format!("a({number})")))));
    for (first, step) in (0..150).flat_map(|first| (1..=(149 - first) / 5).map(move |step| (first, step))) {
        assert!((1..6).any(|index| colours[first + index * step] != colours[first]));
    }
    assert_eq!((model.len(), &report), (150, &solve(flags, &program)));
}

#[test]
fn mfc_names_the_rules_that_it_drops() {
    let program = "n(1..2).\n{ p(X) } :- n(X).\n:- n(X), not p(X).\nodd(X) :- p(X), X > 1,\n  not odd(X).\n:- not p(2), n(1).\n";
    let repaired = run("solve --engine mfc", program);
    assert_eq!(repaired.code, 3);
    let dropped = "odd(2) :- p(2), not odd(2).  % <stdin>:4:1: odd(X) :- p(X), X > 1, not odd(X).";
    assert!(
        repaired.out.contains(dropped) && repaired.out.contains("there may still be one"),
        "{repaired:?}"
    );
    let report = solve("mfc --iterations 500", program);
    assert_eq!(
        [&report["result"], &report["iterations"], &report["dropped_at"]],
        [&json!("unknown"), &json!(500), &json!(["<stdin>:4:1"])]
    );
    assert_eq!(report["models"], json!([["n(1)", "n(2)", "p(1)", "p(2)"]]));
}

#[test]
fn mfc_spells_out_the_aggregate_of_a_dropped_rule() {
    let program =
        "{ p(1..9) }.\n:- not 2 { p(X) }.\n:- p(X).\n:- p(X), X > 0, not q. { q }. :- q. :- q, p(_).";
    let repaired = run("solve --engine mfc", program).out;
    let dropped = "  :- not 2 { p(1); p(2); p(3); p(4); p(5); p(6); ... }.  % <stdin>:2:1";
    assert!(repaired.contains(dropped), "{repaired}");
}

#[test]
fn branch_finds_consequences_among_very_many_models() {
    let program = "{ p(1..80) }. :- p(1). q :- p(80). :- not q. #show q/0. #show r/1. r(X) :- p(X), X < 3.";
    assert_eq!(run("solve --engine branch --brave --json", program).models(), [["q", "r(2)"]]);
    assert_eq!(run("solve --engine branch --cautious --json", program).models(), [["q"]]);
}

#[test]
fn mfc_reports_its_best_subprogram_at_a_limit() {
    let report = solve("mfc --iterations 0 --timeout 0.5 --threads 2", &generate("vdw 2 3 9"));
    assert_eq!(report["reason"], "time limit of 0.5 s reached");
    assert_eq!(report["dropped"].as_array().unwrap().len(), 1);
}
