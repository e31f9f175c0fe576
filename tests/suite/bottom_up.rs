//! `coasp solve`, `coasp ground` and `coasp compare`, from the command line.

use serde_json::json;

use crate::command::{Folder, Run, coasp};

fn solve(flags: &[&str], program: &str) -> Run {
    coasp(&[&["solve"], flags].concat(), program)
}

/// The models are separated by ` | `, and their atoms by spaces.
#[track_caller]
fn has_models(flags: &[&str], program: &str, expected: &str) {
    let models = solve(&[flags, &["-n0", "--json"]].concat(), program).models();
    assert_eq!(
        models.iter().map(|model| model.join(" ")).collect::<Vec<_>>().join(" | "),
        expected,
        "{program}"
    );
}

#[track_caller]
fn fails(flags: &[&str], program: &str, code: i32, words: &[&str]) {
    let run = solve(flags, program);
    assert!(run.code == code && words.iter().all(|word| run.err.contains(word)), "{program}\n{run:?}");
}

#[test]
fn models_are_listed_counted_and_bounded() {
    let program = "1 { a; b } 1. c.";
    assert_eq!(solve(&[], "a. b :- a.").out, "Model 1: a b\nyes: 1 model\n");
    assert!(solve(&[], program).out.ends_with("yes: 1 model, and there may be more (-n 0 finds all)\n"));
    assert_eq!(solve(&["--count"], program).out, "2\n");
    assert_eq!(
        solve(&["--count", "--json"], program).json(),
        json!({"result": "yes", "exhausted": true, "count": 2})
    );
    assert_eq!(solve(&["--count", "--json", "-n1"], program).json()["exhausted"], false);
    assert_eq!(solve(&["--count", "--threads=2", "--seed=7"], "{ p(1..6) } = 3.").out, "20\n");
    assert!(solve(&["--json", "--stats"], program).json()["stats"]["conflicts"].is_u64());
    let none = solve(&["--json"], "p :- not p.");
    assert_eq!(
        (none.code, none.json()),
        (1, json!({"result": "no", "exhausted": true, "count": 0, "models": []}))
    );
}

#[test]
fn a_query_keeps_the_models_where_an_instance_holds() {
    has_models(&["-q", "p(X), X > 1"], "{ p(1..3) } = 1.", "p(2) | p(3)");
    has_models(&["-q", "not a"], "{ a; b }.", " | b");
    assert_eq!(solve(&["-q", "p(4)"], "{ p(1..3) }.").code, 1);
    fails(&["-q", "not p(X)"], "p(1).", 2, &["variable X is unsafe", "<query>"]);
}

#[test]
fn consequences_are_the_union_and_the_intersection() {
    let program = "a | b. c :- a. c :- b. d :- a, b.";
    has_models(&["--brave"], program, "a b c");
    has_models(&["--cautious"], program, "c");
    has_models(&["--cautious", "-q", "a"], program, "a c");
}

#[test]
fn only_optimal_models_are_listed() {
    let program = "2 { p(1..3) }. :~ p(X). [1@2,X] #maximize { 5,X : p(X), X > 1; 5 : p(1) }.";
    has_models(&[], program, "p(1) p(2) | p(1) p(3) | p(2) p(3)");
    let report = solve(&["--json"], program).json();
    assert_eq!((&report["costs"], &report["optimal"]), (&json!([2, -10]), &json!(true)));
    fails(&[], "{ a }. :~ a. [2**70]", 2, &["weights"]);
}

#[test]
fn arithmetic_runs_backwards() {
    let shown = |rule: &str| format!("q(1;2;5;a;-b;f(3,4)). #show. #show X : {rule}.");
    has_models(&[], &shown("q(X+1)"), "0 1 4");
    has_models(&[], &shown("q(2*X-3)"), "2 4");
    has_models(&[], &shown("q(f(7-X,X))"), "4");
    has_models(&[], &shown("q(Y), Y < 3, Y = 3*X-1"), "1");
    has_models(&[], &shown("q(-X), X > 0, X < f(0)"), "-a b");
    has_models(&[], &shown("1 <= X < Y <= 3"), "1 2");
    has_models(&[], &shown("X <= f(3), 0 < X < 3"), "1 2");
    fails(&[], &shown("q(X*X)"), 2, &["variable X is unsafe"]);
}

#[test]
fn a_join_on_arithmetic_misses_no_pair() {
    let cells = "q(1,4; 2,5; 3,3; a,1; 2**70,2**70; 7,7). #show r/2.";
    let pairs = "r(1,2) r(3,1180591620717411303424) r(3,7) r(7,1180591620717411303424)";
    has_models(&[], &format!("{cells} r(X,U) :- q(X,Y), q(U,V), X-Y = U-V, X < U."), pairs);
    has_models(&[], &format!("{cells} r(X,U) :- q(X,Y), q(U,_), |Y-9|/2 = (U+1)/2, X = 1."), "r(1,3)");
}

#[test]
fn a_rule_that_is_switched_off_leaves_no_trace() {
    let program = "{ p(1..2,1..2) }. on(b). :- p(X,_), p(_,X), on(a).";
    assert_eq!(coasp(&["ground"], program).out.lines().count(), 5);
}

#[test]
fn recursion_through_an_aggregate_reaches_its_fixpoint() {
    let control = "owns(a,b,60). owns(a,c,30). owns(b,c,30). owns(c,d,51). firm(a;b;c;d). #show runs/2.
        runs(X,Y) :- firm(X), firm(Y), X != Y, #sum+ { S : owns(X,Y,S); S,Z : runs(X,Z), owns(Z,Y,S) } > 50.";
    has_models(&[], control, "runs(a,b) runs(a,c) runs(a,d) runs(c,d)");
    // The predicate is recursive, but no atom depends on itself.
    has_models(&[], "p(0). p(T+1) :- T = 0..3, #sum { 1 : p(T); -1 : p(T-1) } != 0.", "p(0) p(1) p(3) p(4)");
    has_models(
        &[],
        "n(0,0). n(T+1,S+1) :- n(T,_), T < 3, S = #sum { V,U : n(U,V), U <= T }.",
        "n(0,0) n(1,1) n(2,2) n(3,4)",
    );
}

#[test]
fn a_shown_term_may_have_a_conditional_literal_first_in_its_body() {
    has_models(&[], "b. { a }. #show. #show t : a : b.", " | t");
    has_models(&[], "b. { a }. #show. #show t : b, a : b; not a. #show u : a :.", " | u");
}

#[test]
fn a_conditional_head_may_recur_through_time() {
    let program = "#show at/2. at(1,0). at(P,T+1) : P = 1..2 :- at(_,T), T < 1.";
    has_models(&[], program, "at(1,0) at(1,1) | at(1,0) at(2,1)");
    has_models(&[], "{ c }. a ; a : a, c.", "a");
}

#[test]
fn an_unsafe_rule_is_refused_at_its_place() {
    fails(&[], "q(1).\np(X,Y) :- q(X), not q(Y).", 2, &["variable Y is unsafe", ":2:1", "top-down"]);
}

#[test]
fn a_grounding_with_no_end_names_its_rule() {
    let program = "p(0).\nq(X) :- p(X).\np(s(X)) :- q(X).";
    fails(&["--max-atoms=1000"], program, 3, &["limit of 1000 atoms", ":3:1", "keeps growing"]);
    let report = solve(&["--max-atoms=1000", "--json"], program).json();
    assert!(report["result"] == "unknown" && report["reason"].as_str().unwrap().contains(":3:1"));
    // A recursion that makes no new terms ends by itself.
    assert_eq!(solve(&["--max-atoms=5"], "e(X,X+1) :- X = 1..9. e(X,Z) :- e(X,Y), e(Y,Z).").code, 0);
    fails(&["--timeout=0.05"], ":- X = 1..10**9, Y = 1..10**9, X + Y < 0.", 3, &["time limit", ":1:1"]);
}

#[test]
fn the_prolog_dialect_is_grounded_too() {
    let prolog = ["--dialect=prolog"];
    let program = "v(a). v(3). v(1+1). n(3). n(1+1). #show h/1. h(H) :- v(X), n(X), H is X/4.";
    has_models(&prolog, program, "h(1/2) h(3/4)");
    has_models(
        &prolog,
        "#show p/1. p(X) :- ( between(1,2,X) ; succ(X,7) ), \\+ ( X > 1, X < 3 ).",
        "p(1) p(6)",
    );
    has_models(&prolog, "l([b,a,b]). s(S) :- l(L), sort(L,S). #show s/1.", "s([a,b])");
    fails(&prolog, "v(a).\np :- v(X), X > 1.", 2, &["not a number", ":2:1"]);
    fails(&prolog, "q.\np(X) :- append(X,_,[a]).", 2, &["append/3", ":2:1", "top-down"]);
    let many = format!("a. p :- {}.", ["( a ; b )"; 40].join(", "));
    has_models(&prolog, &many, "a p");
}

#[test]
fn determined_predicates_leave_only_facts() {
    let program =
        "e(1,2). e(2,3). r(1). r(Y) :- r(X), e(X,Y). { on(X) } :- r(X), not e(X,_). -on(3) :- not on(3).";
    let expected =
        "e(1,2).\ne(2,3).\nr(1).\nr(2).\nr(3).\n{ on(3) }.\n-on(3) :- not on(3).\n:- -on(3), on(3).\n";
    assert_eq!(coasp(&["ground"], program).out, expected);
}

#[test]
fn large_rules_and_deep_terms_need_no_deep_stack() {
    let atoms: Vec<_> = (1..=20_000).map(|number| format!("p({number})")).collect();
    has_models(&[], &format!("p(1..20000). all :- {}. p(0) :- all. #show all/0.", atoms.join(", ")), "all");
    let nested = |inside: &str| format!("{}{inside}{}", "f(".repeat(20_000), ")".repeat(20_000));
    has_models(&[], &format!("q(1). p({0}) :- q(X). r(X) :- p({0}). #show r/1.", nested("X")), "r(1)");
}

#[test]
fn aspif_is_read_from_a_file_and_its_faults_have_a_line() {
    let folder =
        Folder::with(&[("good", "asp 1 0 0\n1 1 1 1 0 0\n4 1 a 1 1\n0\n"), ("bad", "asp 1 0 0\n1 x\n0\n")]);
    assert_eq!(folder.coasp(&["solve", "good", "--count"], "").out, "2\n");
    for (arguments, words) in
        [(["bad", "-n0"], "bad:2:"), (["good", "-qa"], "query"), (["good", "bad"], "joined")]
    {
        let run = folder.coasp(&["solve", arguments[0], arguments[1]], "");
        assert!(run.code == 2 && run.err.contains(words), "{run:?}");
    }
}

#[test]
fn the_engines_agree_on_the_game() {
    let run = coasp(&["compare", "examples/move_win.lp", "-q", "win(X)"], "");
    assert!(run.code == 0 && run.out.ends_with("The engines agree: X = a; X = b; X = c; X = e\n"), "{run:?}");
    let report = coasp(&["examples/move_win.lp", "-i", "--json"], ":compare win(a), win(b).\n").json();
    assert_eq!((&report["result"], &report["agree"]), (&json!("no"), &json!(true)));
    let report = coasp(&["compare", "--json", "--engines=cdcl"], "{ a; b }.").json();
    assert_eq!((&report["engines"][0]["count"], &report["agree"]), (&json!(4), &json!(null)));
    assert_eq!(coasp(&["examples/move_win.lp", "-i", "--json", "-n0"], ":models\n").json()["count"], 2);
}

#[test]
fn an_engine_that_cannot_take_the_program_says_why() {
    let run = coasp(&["compare", "-q", "p(1)"], "p(X) :- not q(X).");
    let row = |engine: &str| run.out.lines().find(|line| line.starts_with(engine)).unwrap();
    assert!(
        run.code == 0 && row("top-down").contains("yes") && row("cdcl").contains("X is unsafe"),
        "{run:?}"
    );
}
