//! Conjunctions of open goals, whose bindings multiply far beyond what could be tried one by one.

use crate::case::{asp, prolog};

const SCHUR: &str = "box(1..5). num(1..18).
    in(X,B) :- num(X), box(B), not not_in(X,B).
    not_in(X,B) :- num(X), box(B), box(BB), B != BB, in(X,BB).
    :- in(X,B), in(Y,B), in(X+Y,B).";

fn placements(variable: &str) -> String {
    (1..=18).map(|number| format!("in({number},{variable}{number})")).collect::<Vec<_>>().join(", ")
}

#[test]
fn a_query_may_ask_for_every_choice() {
    let report = asp(SCHUR).run(&["--json", "-q", &placements("B")]).json();
    let boxes: Vec<_> =
        (1..=18).map(|number| &report["answers"][0]["bindings"][format!("B{number}")]).collect();
    for (x, y) in (1..=9).flat_map(|x| (x..=18 - x).map(move |y| (x, y))) {
        assert!(boxes[x - 1] != boxes[y - 1] || boxes[x - 1] != boxes[x + y - 1], "{report}");
    }
}

#[test]
fn a_body_may_leave_every_choice_unnamed() {
    let program = asp(&format!("{SCHUR} answer :- {}.", placements("B")));
    for query in ["answer".to_owned(), placements("_B")] {
        assert_eq!(program.run(&["--json", "-q", &query]).json()["result"], "yes");
    }
}

#[test]
fn a_recursion_may_make_the_choices() {
    let program = "bit(0). bit(1).
        set(N,B) :- between(1,30,N), bit(B), C is 1-B, not set(N,C).
        :- set(N,0), N < 30.
        bits(0,[]).
        bits(N,[B|Bs]) :- N > 0, set(N,B), M is N-1, bits(M,Bs).";
    let ones = ",1".repeat(29);
    prolog(program).yields("bits(30,Bs)", &format!("Bs = [0{ones}] | Bs = [1{ones}]"));
}

#[test]
fn a_refuted_way_to_a_ground_goal_rules_out_no_binding() {
    let program = "{ a; b; q(1..20) }. :- a. p :- a. p :- b. :- q(X), X < 19.";
    asp(program).yields("p, q(X)", "X = 19 | X = 20");
}
