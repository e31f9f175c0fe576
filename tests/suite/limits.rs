//! Each limit of docs/limits.md: what lies within it works, and what lies past it gets a clear refusal.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use crate::case::{asp, prolog};
use crate::command::{Folder, Run, coasp, command, finish};

/// No engine can finish with it: thirty pigeons in twenty-nine holes, with no symmetry and no counting.
const ENDLESS: &str = "p(1..30). h(1..29). in(P,H) :- p(P), h(H), not out(P,H). out(P,H) :- p(P), h(H), not in(P,H).
    has(P) :- in(P,H). :- p(P), not has(P). :- in(P,H), in(Q,H), P < Q. :- in(P,H), (P*P*7 + H*H*H*3 + P*H) \\ 11 = 0.";
const GROWING: &str = "up(N,[N|L]) :- M is N+1, up(M,L).";

#[track_caller]
fn assert_ends(run: &Run, code: i32, words: &str) {
    assert!(
        run.code == code && (run.out.contains(words) || run.err.contains(words)),
        "{words}: {:.2000}",
        format!("{run:?}")
    );
}

/// Runs coasp in a shell that has set a `ulimit`.
fn under(ulimit: &str, arguments: &[&str], input: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit {ulimit} && exec \"$0\" \"$@\""), env!("CARGO_BIN_EXE_coasp")]);
    finish(shell.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), input)
}

fn interrupt(child: &Child) {
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
}

fn joined(count: usize, item: impl Fn(usize) -> String, between: &str) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(between)
}

#[test]
fn five_million_facts_load() {
    let facts = joined(5_000_000, |number| format!("e({number})."), "\n");
    assert_ends(&coasp(&["-", "-q", "e(4999999)"], &facts), 0, "yes");
}

#[test]
fn a_list_of_a_million_elements_loads_on_a_small_stack() {
    let program = format!("l([{}]).", joined(1_000_000, |number| number.to_string(), ","));
    let arguments = ["-", "--no-model", "-q", "l(_L), last(_L,X)"];
    assert_ends(&under("-s 128", &arguments, &program), 0, "X = 999999");
}

#[test]
fn depth_and_arity_are_bounded_only_by_memory() {
    let deep = format!("p({}a{}).", "f(".repeat(100_000), ")".repeat(100_000));
    let wide = format!("p(f({0})). q({0}).", joined(100_000, |number| number.to_string(), ","));
    for program in [deep, wide] {
        assert_ends(&under("-s 128", &["-", "-q", "p(X), p(Y), X = Y"], &program), 0, "yes");
        assert_ends(&under("-s 128", &["solve"], &program), 0, "yes");
    }
}

#[test]
fn a_body_may_have_twenty_thousand_goals() {
    let body = joined(20_000, |number| format!("e(X{number},X{})", number + 1), ", ");
    let program = format!("e(1,2). e(2,1). p(X0) :- {body}.");
    assert_ends(&asp(&program).run(&["-q", "p(2)"]), 0, "yes");
}

#[test]
fn goals_and_arithmetic_nest_two_hundred_deep_on_any_stack() {
    let goals = |depth| format!("q. p :- {}q{}.", "(fail ; ".repeat(depth), ", q)".repeat(depth));
    let sum = |depth| format!("q(1). p :- q(X), Y = X{}, Y > 0.", "+1".repeat(depth));
    for command in [&["-", "-q", "p"][..], &["solve"]] {
        for (within, past) in [(goals(60), goals(1000)), (sum(190), sum(1000))] {
            assert_ends(&under("-s 128", command, &within), 0, "yes");
            assert_ends(&under("-s 128", command, &past), 2, "at most 200 deep");
        }
    }
}

#[test]
fn includes_nest_a_hundred_deep() {
    let folder = Folder::with(&[("101.lp", "p.")]);
    (1..101).for_each(|at| folder.write(&format!("{at}.lp"), format!("#include \"{}.lp\".", at + 1)));
    assert_ends(&folder.coasp(&["2.lp", "-q", "p"], ""), 0, "yes");
    assert_ends(&folder.coasp(&["1.lp", "-q", "p"], ""), 2, "at most 100 deep");
}

#[test]
fn a_file_past_four_gibibytes_is_refused_unread() {
    let folder = Folder::with(&[]);
    File::create(folder.0.path().join("sparse")).unwrap().set_len(5 << 30).unwrap();
    for arguments in [&["solve", "sparse"][..], &["extensions", "sparse"], &["--facts", "t=sparse"]] {
        assert_ends(&folder.coasp(arguments, ""), 2, "at most 4 GiB");
    }
}

#[test]
fn a_number_has_a_greatest_size() {
    prolog("").yields("_X is 9**9**5, _X > 1e50000", "yes");
    assert_ends(&coasp(&["-q", "X is 9**9**9"], ""), 3, "more than 16777216 bits");
    assert_ends(&coasp(&["solve"], "p(9**9**9)."), 3, "more than 16777216 bits");
    assert_ends(&coasp(&["-q", "X = 1e100001"], ""), 2, "beyond 100000");
}

#[test]
fn a_grounding_has_a_greatest_size() {
    let vast = "p(1..10**12).";
    assert_ends(&coasp(&["-", "-q", "p(123456789012)"], vast), 0, "yes");
    assert_ends(&coasp(&["solve"], vast), 3, "interval");
    assert_ends(&coasp(&["ground"], "p(1..2**61)."), 3, "interval");
    assert_ends(&coasp(&["solve", "--max-atoms=1000"], "n(0). n(X+1) :- n(X)."), 3, "<stdin>:1:7");
    assert_ends(&coasp(&["solve"], "{a}. :- #sum { 2**61 : a } > 0."), 2, "weight");
}

#[test]
fn a_generated_graph_has_a_greatest_size() {
    assert_ends(&coasp(&["generate", "kernel.board_9999,9999,0,0,1,0,0_"], ""), 2, "at most 10000000");
    assert_ends(&coasp(&["generate", "color1001.board_2,2,0,0,1,0,0_"], ""), 2, "from 1 to 1000");
    assert_ends(&coasp(&["generate", "kernel.board_1..10001,1,0,0,1,0,0_"], ""), 2, "at most 10000");
}

#[test]
fn memory_runs_out_as_unknown() {
    let query = ["-", "--dialect=prolog", "--json", "-q", "up(0,L)"];
    for (arguments, program) in
        [(&query[..], GROWING), (&["solve"], "n(1..9999). p(X,Y,Z) :- n(X), n(Y), n(Z).")]
    {
        assert_ends(
            &coasp(&[arguments, &["--max-memory=32M"]].concat(), program),
            3,
            "memory limit of 32 MiB",
        );
        assert_ends(&under("-v 150000", arguments, program), 3, "memory");
    }
    for command in ["check", "extensions"] {
        assert_ends(&coasp(&[command, "/dev/zero", "--max-memory=32M"], ""), 3, "memory limit of 32 MiB");
        assert_ends(&under("-v 150000", &[command, "/dev/zero"], ""), 3, "ulimit -v");
    }
}

#[test]
fn every_engine_heeds_the_time_limit() {
    let run = |flags: &[&str]| coasp(&[flags, &["--timeout=1"]].concat(), ENDLESS);
    assert_ends(&run(&["-", "-q", "has(1)"]), 3, "time limit");
    for engine in ["cdcl", "branch", "mfc", "incremental", "deres"] {
        assert_ends(&run(&["solve", "--count", "--engine", engine]), 3, "time limit");
    }
    let free = "{ p(1..14) }.";
    assert_ends(&coasp(&["solve", "--engine=permute", "--cautious", "--timeout=0.2"], free), 3, "time limit");
}

/// Each command that reads a file, with its standard input left open and silent.
const READERS: [&[&str]; 8] = [
    &["-", "-q", "p"],
    &["--facts", "t=/dev/stdin", "-q", "true", "--json"],
    &["solve", "--json"],
    &["compare"],
    &["ground"],
    &["check"],
    &["extensions"],
    &["generate", "maxind", "--graph", "/dev/stdin"],
];

#[test]
fn every_command_heeds_the_time_limit_while_it_loads() {
    let start = |arguments: &[&str]| {
        let mut child = command(&[arguments, &["--timeout=0.1"]].concat()).spawn().unwrap();
        (child.stdin.take(), child)
    };
    for (arguments, (_open, child)) in READERS.into_iter().zip(READERS.map(start)) {
        let run = Run::from(child.wait_with_output().unwrap());
        assert_ends(&run, 3, "time limit of 0.1 s");
        assert!(!arguments.contains(&"--json") || run.json()["result"] == "unknown");
    }
}

#[test]
fn every_command_heeds_ctrl_c_while_it_loads() {
    let start = |arguments: &[&str]| {
        let mut child = command(arguments).spawn().unwrap();
        // More than a pipe holds, so the command is reading, and has set its handler.
        let mut input = child.stdin.take().unwrap();
        input.write_all(&vec![b'\n'; 2 << 20]).unwrap();
        interrupt(&child);
        (input, child)
    };
    for (_open, child) in READERS.map(start) {
        assert_ends(&child.wait_with_output().unwrap().into(), 3, "interrupted");
    }
}

#[test]
fn one_ctrl_c_stops_all_the_engines_of_a_comparison() {
    let mut child = command(&["compare", "--engines=cdcl,branch,deres"]).spawn().unwrap();
    child.stdin.take().unwrap().write_all(format!("{ENDLESS} a :- undefined.").as_bytes()).unwrap();
    // The warning shows that the program has been loaded.
    child.stderr.as_mut().unwrap().read_exact(&mut [0; 4]).unwrap();
    interrupt(&child);
    let run = Run::from(child.wait_with_output().unwrap());
    assert!(run.code == 3 && run.out.contains("interrupted") && !run.out.contains("time limit"), "{run:?}");
}

/// Commands whose output has no end in sight, with their input.
const WRITERS: [(&[&str], &str); 5] = [
    (&["-q", "between(1,inf,N)", "-n0"], ""),
    (&["solve", "-n0"], "{ p(1..99) }."),
    (&["ground"], "{ p(1..50000) }."),
    (&["extensions", "-n0"], ""),
    (&["generate", "schur", "3", "1000000"], ""),
];

fn start_writing((arguments, input): (&[&str], &str)) -> Child {
    let theory = choices(99);
    let mut child = command(arguments).spawn().unwrap();
    let input = if arguments[0] == "extensions" { &theory } else { input };
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 4]).unwrap();
    child
}

#[test]
fn ctrl_c_ends_a_command_that_is_writing() {
    for writer in WRITERS {
        let child = start_writing(writer);
        interrupt(&child);
        let code = if matches!(writer.0[0], "ground" | "generate") { 3 } else { 0 };
        assert_ends(&child.wait_with_output().unwrap().into(), code, "interrupted");
    }
}

#[test]
fn a_closed_pipe_ends_any_command_quietly_as_unknown() {
    let json = [(&["solve", "-n0", "--json"][..], "{ p(1..99) }."), (&["extensions", "-n0", "--json"], "")];
    for writer in WRITERS.into_iter().chain(json) {
        let mut child = start_writing(writer);
        drop(child.stdout.take());
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!((run.code, &*run.err), (3, ""), "{:?}", writer.0);
    }
}

#[test]
fn a_closed_pipe_keeps_a_no_and_never_passes_for_a_yes() {
    for (query, code) in [("p(2)", 1), ("p(1)", 3)] {
        let mut child = command(&["-", "-q", query, "--json"]).spawn().unwrap();
        drop(child.stdout.take());
        child.stdin.take().unwrap().write_all(b"p(1).").unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(code));
    }
}

/// A default theory with 2^count extensions.
fn choices(count: usize) -> String {
    joined(count, |at| format!(": p{at} -> p{at}; : !p{at} -> !p{at};"), "\n")
}

#[test]
fn a_long_json_list_is_streamed() {
    // The list alone takes 40 MB.
    let program = format!("{{ p(1..12) }}. {}.", "a".repeat(10_000));
    let report = coasp(&["solve", "-n0", "--json", "--max-memory=32M"], &program).json();
    assert!(report["result"] == "yes" && report["exhausted"] == true && report["count"] == 4096);
    assert_eq!(report["models"].as_array().unwrap().len(), 4096);
    for (flag, result) in [("--in-some", "yes"), ("--in-all", "no")] {
        let report = coasp(&["extensions", "-n0", "--json", "--strata", flag, "p0"], &choices(12)).json();
        assert!(report["result"] == result && report["count"] == 2048 && report["strata"].is_array());
        assert_eq!(report["extensions"].as_array().unwrap().len(), 2048);
    }
}

#[test]
fn a_count_that_is_cut_short_is_unknown() {
    let free = "{ p(1..60) }. :- #count { X : p(X) } = 30.";
    for (command, input) in [("solve", free), ("extensions", &choices(60))] {
        let run = coasp(&[command, "--count", "--timeout=0.5"], input);
        assert!(run.code == 3 && run.out.is_empty() && run.err.contains("time limit"), "{run:?}");
        let run = coasp(&[command, "--count", "--timeout=0.5", "--json"], input);
        assert!(run.code == 3 && run.json()["result"] == "unknown", "{run:?}");
        assert_ends(&coasp(&[command, "--count", "-n5"], input), 0, "5\n");
    }
    assert_ends(&coasp(&["solve", "--count", "--engine=mfc"], "{ a }."), 3, "at least");
}

/// One division that takes minutes, and never checks the limits.
const ONE_LONG_STEP: &str = "N = 9000000, _X is (3**N+1)/(7**5000000+5)";
/// `d(60,a,T)` has a small answer, whose text has 2^60 letters.
const DOUBLING: &str = "d(0,X,X). d(N,X,Y) :- N > 0, M is N-1, d(M,f(X,X),Y).";

#[test]
fn the_limits_hold_at_the_toplevel() {
    let folder = Folder::with(&[("rules.pl", &format!("{GROWING} {DOUBLING}"))]);
    let run = folder.coasp(&["rules.pl", "--json", "--max-memory=32M"], "up(0,L).\nd(60,a,T).\ntrue.\n");
    let results: Vec<_> = run.reports().iter().map(|report| report["result"].clone()).collect();
    assert_eq!(results, ["unknown", "unknown", "yes"]);
    let run = coasp(&["--json", "--timeout=0.5"], &format!("true.\n{ONE_LONG_STEP}.\n"));
    assert!(run.code == 3 && run.reports()[1]["reason"] == "time limit of 0.5 s reached", "{run:?}");
}

#[test]
fn the_toplevel_has_no_deadline_while_it_waits_for_input() {
    let mut child = command(&["--timeout=0.2"]).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(b"fail.\n").unwrap();
    std::thread::sleep(std::time::Duration::from_secs(1));
    input.write_all(b"true.\n").unwrap();
    drop(input);
    assert_ends(&child.wait_with_output().unwrap().into(), 0, "no\nyes");
}

/// Its few atoms are too long to print.
const VAST_ATOMS: &str = "p(a,0).\np(f(X,X),N+1) :- p(X,N), N < 60.";

/// The first run whose output has `sought`, under longer and longer time limits. On a busy machine a short limit
/// can pass before the step that is to be stopped has begun.
fn stopped_at(sought: &str, run: impl Fn(&str) -> Run) -> Run {
    let mut runs = ["--timeout=0.5", "--timeout=2"].into_iter().map(&run);
    runs.find(|run| run.out.contains(sought) || run.err.contains(sought))
        .unwrap_or_else(|| run("--timeout=8"))
}

#[test]
fn the_limits_hold_in_a_comparison() {
    let stuck = ["compare", "--json", "--engines=top-down", "--dialect=prolog", "-q", ONE_LONG_STEP];
    let run = stopped_at("engines", |limit| coasp(&[&stuck[..], &[limit]].concat(), ""));
    let reason = run.json()["engines"][0]["reason"].to_string();
    assert!(run.code == 3 && reason.contains("time limit of"), "{run:?}");
    let run = coasp(&["compare", "--json", "--max-memory=32M"], VAST_ATOMS);
    assert_ends(&run, 3, "memory limit of 32 MiB reached while grounding, at <stdin>:2:1");
    assert_eq!(run.json()["engines"].as_array().unwrap().last().unwrap()["result"], "unknown");
}

#[test]
fn a_grounding_that_reaches_a_limit_names_the_rule_that_grew() {
    let long_step = "n(9000000).\np(X) :- n(N), X is (3**N+1)/(7**5000000+5).";
    let product = "n(1..9999).\np(X,Y,Z) :- n(X), n(Y), n(Z).";
    for (program, flags) in [
        (long_step, &["--dialect=prolog"][..]),
        (product, &[]),
        (product, &["--max-memory=32M"]),
        (VAST_ATOMS, &["--max-memory=32M"]),
    ] {
        let folder = Folder::with(&[("grows.lp", program)]);
        for (command, input) in [("solve", ""), ("ground", ""), ("-i", ":models\n")] {
            let run = |limit: &str| folder.coasp(&[&[command, "grows.lp", limit], flags].concat(), input);
            assert_ends(&stopped_at("grows.lp:2:1", run), 3, "grows.lp:2:1");
        }
    }
    let script = "assert(n(1..9999)).\nassert(q(X) :- n(X)).\n:models\nassert((p(X,Y,Z) :- q(X), q(Y), q(Z))).\n:models\n";
    for limit in ["--timeout=2", "--max-memory=48M"] {
        let run = coasp(&["--dialect=asp", limit], script);
        assert!(run.code == 3 && run.err.contains("p(X,Y,Z)"), "{}", run.err);
    }
}

#[test]
fn a_model_too_large_to_print_leaves_the_answer() {
    let program = format!("{DOUBLING} #show big/1. big(T) :- d(20,{},T).", "a".repeat(2000));
    let report = prolog(&program).run(&["--json", "-q", "big(_)"]).json();
    assert!(report["result"] == "yes" && report["answers"][0]["model"].is_null(), "{report}");
}

#[test]
fn disjunctions_multiply_out_only_so_far() {
    let body = joined(17, |number| format!("(d(X{number}) ; e(X{number}))"), ", ");
    assert_ends(&prolog(&format!("d(1). e(2). p :- {body}.")).run(&["solve"]), 2, "65536");
}

#[test]
fn an_atom_of_a_default_theory_has_bounded_arguments() {
    for (length, code) in [(990, 0), (1010, 2)] {
        let folder = Folder::with(&[("long.dt", &format!("p({});", "a".repeat(length)))]);
        assert_eq!(folder.coasp(&["extensions", "long.dt"], "").code, code);
    }
}
