//! What the top-down engine does and does not look at, and loops that run long.

use crate::case::{asp, describe, prolog};

#[test]
fn a_query_on_one_of_many_even_loops_makes_few_hypotheses() {
    let case = asp("n(1..10000). p(X) :- n(X), not q(X). q(X) :- n(X), not p(X).");
    let stats = &case.run(&["--json", "--stats", "-q", "p(77)"]).json()["stats"];
    assert!((1..=4).contains(&stats["hypotheses"].as_u64().unwrap()), "{stats}");
}

#[test]
fn optimisation_draws_a_warning() {
    let run = asp("{ a }. #minimize { 1 : a }.").run(&["-q", "a"]);
    assert!(run.code == 0 && run.err.contains("coasp solve") && run.err.contains("<stdin>:1:8"), "{run:?}");
}

#[test]
fn an_optimal_query_is_put_to_the_models_of_least_cost() {
    let case = asp("edge(X,X+1) :- X = 1..60. { guard(1..61) }. :- edge(X,Y), not guard(X), not guard(Y).
        #minimize { 1,X : guard(X) }. :~ guard(X). [-1@-1,X]");
    let ask = |flags: &[&str], query| case.run(&[flags, &["--optimal", "-q", query]].concat());
    let (even, odd) = (ask(&["--cautious"], "guard(30)"), ask(&["--why-not"], "guard(31)"));
    assert!(even.code == 0 && odd.code == 1 && even.err.is_empty(), "{even:?} {odd:?}");
    assert_eq!(ask(&["--json", "-n0"], "guard(X)").json()["answers"].as_array().unwrap().len(), 30);
    case.top_down_only().yields("guard(31)", "yes");
}

#[test]
fn an_optimum_holds_for_a_query_with_witnesses() {
    let case = prolog("p(X) :- X \\= a, not q(X). q(X) :- not p(X). #minimize { 1 : p(b) }.");
    let answers = &case.run(&["--optimal", "--json", "-n0", "-q", "p(X)"]).json()["answers"];
    assert_eq!(answers.as_array().unwrap().iter().map(describe).collect::<Vec<_>>(), ["X \\= a, X \\= b"]);
}

#[test]
fn head_cycles_are_judged_on_atoms() {
    asp("a(X) | a(Y) :- e(X,Y). a(Y) :- a(X), f(X,Y). e(1,2). f(2,3). f(3,4). f(4,2).")
        .yields("a(1), a(2)", "no")
        .yields("a(X)", "X = 1 | X = 2 | X = 3 | X = 4");
}

#[test]
fn a_guard_leaves_no_choice_point() {
    let case = prolog("sum(I,N,S,R) :- I < N, J is I+1, T is S+I, sum(J,N,T,R). sum(N,N,S,S).");
    assert_eq!(case.run(&["--json", "-q", "sum(0,10,0,R)"]).json()["exhausted"], true);
    case.yields("sum(0,N,0,R), N = 2", "yes").yields("sum(1/2,5/2,0,R)", "R = 2");
}

/// Each turn leaves garbage, while a list with a hole, an older variable and a choice point stay in use.
#[test]
fn terms_survive_the_collection_of_garbage() {
    let case = prolog(
        "turn(0, s(A,_,_), Hole, A) :- Hole = [].
         turn(N, s(A,B,C), Hole, Out) :- N > 0, M is N-1, mix(A, B, D), note(N, C, Hole, Rest), turn(M, s(B,D,C), Rest, Out).
         mix(A, B, D) :- D is (A+B) mod 1000.
         note(N, C, [at(N,C)|Rest], Rest) :- N mod 50000 =:= 0.
         note(N, _, Rest, Rest) :- N mod 50000 =\\= 0.
         run(Notes, Out) :- member(K, [1,2]), Loop = f(Loop,C), turn(150000, s(1,K,C), Notes, Out), K = 2, Loop = f(f(_,c),_).",
    );
    let last = (0..150_000).fold((1, 2), |(a, b), _| (b, (a + b) % 1000)).0;
    let out = case.run(&["--no-model", "-q", "run(Notes, Out)"]).out;
    assert!(
        out.starts_with(&format!("Notes = [at(150000,c),at(100000,c),at(50000,c)]\nOut = {last}\n")),
        "{out}"
    );
}

#[test]
fn a_loop_with_no_falling_measure_makes_few_tables_and_still_finds_its_cycle() {
    let case = prolog("up(N,N). up(I,N) :- I \\= N, J is (I+1) mod 60000, up(J,N).");
    for (query, result) in [("up(0,59999)", "yes"), ("up(0,never)", "no")] {
        let report = case.run(&["--json", "--stats", "--no-model", "-q", query]).json();
        assert!(report["result"] == result && report["stats"]["tables"].as_u64().unwrap() < 2000, "{report}");
    }
}
