//! `findall/3`, `forall/2` and `call/N`.

use crate::case::prolog;

#[test]
fn findall_collects_within_one_stable_model() {
    prolog("p(1). p(2) :- not p(3). p(3) :- not p(2).")
        .yields("findall(_X, p(_X), L)", "L = [1,2] | L = [1,3]")
        .yields("findall(_X, p(_X), [1,2,3])", "no")
        .yields("p(2), not findall(_X, p(_X), [1,2])", "no");
}

#[test]
fn findall_keeps_order_and_repeats() {
    prolog("age(ann,7). age(bob,9). age(cy,7).")
        .yields("findall(_A, age(_,_A), L)", "L = [7,9,7]")
        .yields("findall(_N, age(_N,8), L)", "L = []");
}

#[test]
fn forall_in_both_forms() {
    prolog("small(X) :- X #< 5. large(X) :- X #> 3. sized(X) :- small(X). sized(X) :- large(X).")
        .yields("forall(member(_X,[1,2]), small(_X))", "yes")
        .yields("forall(member(_X,[1,7]), small(_X))", "no")
        .yields("forall(_X, sized(_X))", "yes")
        .yields("forall(_X, small(_X))", "no");
}

#[test]
fn call_adds_arguments_to_a_goal_that_arrives_at_run_time() {
    prolog("twice(G,X,Z) :- call(G,X,Y), call(G,Y,Z). add(N,X,Y) :- Y is X+N. fails(G) :- not call(G).")
        .yields("twice(add(3), 1, Z)", "Z = 7")
        .yields("fails(add(1,1,3))", "yes")
        .yields("fails(add(1,1,2))", "no");
}

#[test]
fn once_keeps_every_answer_and_says_so() {
    let case = prolog("p(1). p(2). q(X) :- once(p(X)).");
    case.yields("q(X)", "X = 1 | X = 2");
    assert!(case.run(&["-q", "q(X)"]).err.contains("keeps every answer"));
}
