//! A query ends wherever grounding does, and takes about linear work on a chain.

use crate::case::{Case, asp};

#[test]
fn a_recursive_aggregate_waits_until_its_bound_can_be_reached() {
    asp("seed(a;b). up(X,0) :- seed(X). up(X,N+1) :- up(X,N), N < #count { Y : up(Y,N) }.")
        .yields("up(a,N)", "N = 0 | N = 1 | N = 2")
        .yields("up(b,3)", "no");
    asp("{ gift(3;4) }. fund(0,G) :- gift(G). fund(Y+1,G) :- fund(Y,G), #sum { H : fund(Y,H) } > 3*Y.")
        .yields("fund(Y,4)", "Y = 0 | Y = 1 | Y = 2 | Y = 3")
        .yields("fund(3,4), not gift(3)", "no");
}

#[test]
fn a_recursive_aggregate_assigns_the_values_that_become_possible() {
    asp("{ on(1..2) }. lit(X,0) :- on(X). lit(N,T+1) :- lit(_,T), T < 2, N = #count { X : lit(X,T) }.")
        .yields("lit(N,2)", "N = 1")
        .yields("lit(N,1)", "N = 1 | N = 2");
}

#[test]
fn a_recursive_conditional_literal_waits_for_each_conclusion() {
    asp("team(a;b). plays(X,0) :- team(X). plays(a,R+1) :- plays(a,R), plays(X,R) : team(X).")
        .yields("plays(a,R)", "R = 0 | R = 1")
        .yields("plays(X,2)", "no");
}

/// In each, only what is impossible or certain in a lower stratum keeps `n/1` finite.
#[test]
fn lower_strata_limit_a_recursion() {
    for limit in [
        "X { pick(Y) }",
        "#count { Y : pick(Y) } < 4-X",
        "pick(Y) : Y = 1..X",
        "not not pick(X)",
        "not wall(X)",
        "gate(X)",
    ] {
        let lower = "pick(1). { pick(2) }. wall(3) :- not pick(7). gate(X) :- X = 1..5, not wall(X).";
        asp(&format!("{lower} n(1). n(X+1) :- n(X), {limit}.")).yields("n(X)", "X = 1 | X = 2 | X = 3");
    }
}

#[test]
fn a_negation_grows_only_as_far_as_its_rule_may_apply() {
    asp("{ has(1..4) }. top(X) :- has(X), not top(2*X).")
        .yields("top(1), has(2), has(4)", "yes")
        .yields("top(1), top(2)", "no");
}

#[test]
fn a_call_grows_in_one_argument_while_its_measure_is_free() {
    asp("at(0,0). at(T,X) :- at(S,Y), T = S+1, T < 4, X = Y-1.")
        .yields("at(T,-2)", "T = 2")
        .yields("at(T,1)", "no");
}

/// Doubling the size may not much more than double the inferences.
#[track_caller]
fn is_linear(size: usize, query: &str, program: impl Fn(usize) -> Case) {
    let [small, large] = [size, 2 * size].map(|size| {
        let report = program(size).run(&["--json", "--stats", "-q", query]).json();
        assert_eq!(report["result"], "yes", "{report}");
        report["stats"]["inferences"].as_u64().unwrap()
    });
    assert!(2 * large < 5 * small && large < 200 * size as u64, "{small} inferences, and then {large}");
}

#[test]
fn a_body_joins_on_what_is_bound_before_it_lists_a_relation() {
    is_linear(1000, "reach(1,last,_)", |size| {
        asp(&format!(
            "rung(I,I\\3) :- I = 1..{size}. sound(I,firm) :- I = 1..{size}.
             climb(I,J,C) :- sound(I,firm), rung(J,C), J = I+1.
             total(1,1,0). total(A,J,S+C) :- climb(I,J,C), total(A,I,S).
             reach(A,last,S) :- total(A,{size},S)."
        ))
    });
}

#[test]
fn a_generalised_call_reads_only_its_own_answers() {
    is_linear(2000, "goal", |size| {
        let hops: String = (0..size).map(|from| format!("hop({from},{}). ", from + 1)).collect();
        asp(&format!(
            "{hops} near(0). near(Y) :- near(X), hop(X,Z), Y = X+1, Y = Z. goal :- near(Y) : hop(_,Y)."
        ))
    });
}

#[test]
fn a_proof_that_negations_share_is_made_once() {
    is_linear(400, "goal", |size| {
        let links =
            (0..size).map(|at| format!("ok{} :- not bad{at}, ok{at}. bad{at} :- not ok{at}.\n", at + 1));
        asp(&format!("ok0. goal :- ok{size}. {}", links.collect::<String>()))
    });
}
