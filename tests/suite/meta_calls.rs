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
fn findall_has_an_element_for_each_proof() {
    prolog("").yields("findall(_X, member(_X,[5,5,3]), L)", "L = [5,5,3]");
}

#[test]
fn findall_may_call_its_own_predicate() {
    prolog(
        "part(cart,wheel). part(cart,axle). part(wheel,hub). own(cart,1). own(wheel,1). own(hub,3). own(axle,4).
         mass(P,M) :- own(P,O), findall(N, (part(P,Q), mass(Q,N)), Ns), sum_list(Ns,S), M is O+S.
         liar :- findall(x, liar, []).",
    )
    .yields("mass(cart,M)", "M = 9")
    .yields("liar", "unknown")
    .yields("liar, mass(hub,0)", "no");
}

#[test]
fn findall_splits_its_outer_variables() {
    prolog("cut(4). cut(7). cuts(T,L) :- findall(C, (cut(C), C #< T), L). e(a,1). e(a,2). e(b,3).")
        .yields("T #> 0, cuts(T,L)", "L = [], T #=< 4, T #> 0 | L = [4], T #=< 7, T #> 4 | L = [4,7], T #> 7")
        .yields("X \\= c, findall(_Y, e(X,_Y), [_|L])", "L = [2], X = a | L = [], X = b")
        .yields("X \\= a, findall(_Y, e(X,_Y), L), X = c", "L = [], X = c");
}

#[test]
fn a_variable_that_findall_copies_is_local_to_the_next() {
    prolog("ends(stop(_)). at(stop(1),5). times(L) :- findall(E, ends(E), [F]), findall(T, at(F,T), L).")
        .yields("times(L)", "L = [5]");
}

#[test]
fn findall_on_many_choices() {
    let choices = "on(X) :- between(1,40,X), not off(X). off(X) :- between(1,40,X), not on(X).
        size(N) :- findall(X, on(X), L), length(L,N).";
    prolog(choices)
        .yields("size(40)", "yes")
        .yields("size(1)", "yes")
        .yields("on(2), findall(_X, on(_X), [1])", "no");
    prolog(&format!("{choices} :- size(N), N > 3.")).yields("on(1), on(2)", "yes");
}

#[test]
fn forall_in_both_forms() {
    prolog("small(X) :- X #< 5. large(X) :- X #> 3. sized(X) :- small(X). sized(X) :- large(X).")
        .yields("forall(member(_X,[1,2]), small(_X))", "yes")
        .yields("forall(member(_X,[1,7]), small(_X))", "no")
        .yields("forall(_X #> 0, sized(_X))", "yes")
        .yields("forall(_X, sized(_X))", "no")
        .yields("forall(_X, small(_X))", "no");
}

#[test]
fn call_adds_arguments_to_a_goal_that_arrives_at_run_time() {
    prolog("twice(G,X,Z) :- call(G,X,Y), call(G,Y,Z). add(N,X,Y) :- Y is X+N. fails(G) :- not call(G).")
        .yields("twice(add(3), 1, Z)", "Z = 7")
        .yields("fails(add(1,1,3))", "yes")
        .yields("fails(add(1,1,2))", "no");
}
