//! What programs mean in the ASP dialect.

use crate::case::asp;

#[test]
fn arguments_are_evaluated() {
    asp("n(1..3). next(X,X+1) :- n(X). t(f(2*3,-(-a))).")
        .yields("next(2,Y)", "Y = 3")
        .yields("n(X), n(X+2)", "X = 1")
        .yields("n(X), not n(X+1)", "X = 3")
        .yields("t(T)", "T = f(6,a)");
}

#[test]
fn arithmetic_is_on_integers() {
    asp("")
        .yields("X = 7/2, Y = -7/2, Z = -7\\2", "X = 3, Y = -3, Z = -1")
        .yields("X = -2**2, Y = 2**3**2, A = 2, Z = -A**2", "A = 2, X = 4, Y = 512, Z = 4")
        .yields("X = 6^3, Y = 6?3, Z = 6&3, W = ~0", "W = -1, X = 5, Y = 7, Z = 2")
        .yields("X = |1-4|-1, Y = ||-2|-5|", "X = 2, Y = 3");
}

#[test]
fn undefined_arithmetic_drops_the_instance() {
    asp("n(0). n(2). n(a). q(4/X) :- n(X). r(X) :- n(X), not q(4/X). s(X) :- n(X), not 0 = X+1.")
        .yields("q(X)", "X = 2")
        .yields("r(X)", "no")
        .yields("s(X)", "X = 0 | X = 2");
}

#[test]
fn a_negated_chain_needs_one_broken_link() {
    asp("n(1..3).")
        .yields("n(X), not 1 < X < 3", "X = 1 | X = 3")
        .yields("n(X), not 1 < X < 1/0", "X = 1")
        .yields("n(X), not not 1 < X+0 < 3", "X = 2");
}

#[test]
fn comparisons_use_the_term_order() {
    asp("n(1..4).")
        .yields("#inf < 1, 1 < a, a < b, b < \"a\", \"a\" < f(a), f(a) < #sup", "yes")
        .yields("n(X), 1 < X < 4", "X = 2 | X = 3")
        .yields("n(X), X+1 != 3, X <> 4, X == X", "X = 1 | X = 3");
}

#[test]
fn the_order_of_goals_does_not_matter() {
    asp("n(1..3). odd(1). odd(3). p(Y) :- not odd(X); Y = X*10; X > 1; n(X).").yields("p(Y)", "Y = 20");
}

#[test]
fn pools_and_intervals_multiply_rules() {
    asp("c(red;blue). e(1,2;3,4). g(1..2,(a;b)). some :- c(green;red). gap :- not c(red;green). none(3..1).")
        .yields("c(X)", "X = red | X = blue")
        .yields("e(X,Y)", "X = 1, Y = 2 | X = 3, Y = 4")
        .yields("g(2,Y)", "Y = a | Y = b")
        .yields("some, gap", "yes")
        .yields("none(X)", "no")
        .yields("X = (1;5..6)", "X = 1 | X = 5 | X = 6");
}

#[test]
fn tuples_are_terms() {
    asp("t((a,b)). t((a,)). t(()). t((a)). u(f()).")
        .yields("t(X)", "X = (a,b) | X = (a,) | X = () | X = a")
        .yields("u(X)", "X = f");
}

#[test]
fn an_anonymous_variable_under_not_is_local() {
    asp("e(1,2). n(1..2). sink(X) :- n(X), not e(X,_).").yields("sink(X)", "X = 2").yields("not n(_)", "no");
}

#[test]
fn constants_may_be_used_before_they_are_defined() {
    asp("p(a,f(b)). a. #const a = b*2. #const b = 3.")
        .yields("p(X,Y), a", "X = 6, Y = f(3)")
        .yields("X = b", "X = 3");
}

#[test]
fn names_may_have_primes_and_underscores() {
    asp("%* a %* nested *% comment *% _p(a'). q(X') :- _p(X').").yields("q(X)", "X = a'");
}

#[test]
fn a_head_that_is_no_atom_is_a_constraint() {
    let choice = "p :- not q. q :- not p.";
    for rule in ["not p.", "#false :- p.", "1 > 2 :- p.", "not not q."] {
        asp(&format!("{choice} {rule}")).yields("p", "no").yields("q", "yes");
    }
}

#[test]
fn double_negation_needs_no_support() {
    asp("p :- not not p. q :- q.").yields("p", "yes").yields("not p", "yes").yields("not not q", "no");
}

#[test]
fn a_constraint_is_not_taken_for_a_directive() {
    asp("table(1). :- table(X).").yields("#true", "no");
    asp("module(a,b). :- module(a,b).").yields("#true", "no");
}

#[test]
fn a_program_may_define_the_names_of_built_ins() {
    asp("p(X) :- succ(a,X), between(X,Y,Y), number(Y). succ(a,b). between(b,c,c). number(c).")
        .yields("p(X)", "X = b");
}

#[test]
fn it_takes_what_of_prolog_does_not_conflict() {
    asp("l([1,2|T]) :- T = ['Three']. a(1). b(2). p(Y) :- (a(X) ; b(X)), Y is X mod 2, Y \\= 0, Y =< 1.")
        .yields("l(L)", "L = [1,2,'Three']")
        .yields("p(Y)", "Y = 1");
}

#[test]
fn a_constant_may_be_marked_default_or_override() {
    asp("#const n = 2. [override] #const n = 1. [default] #const m = 3. [default] p(n,m).")
        .yields("p(N,M)", "M = 3, N = 2");
}

/// clingo 5.8 finds the model with `win(0)` only under `--eq=0`.
#[test]
fn equivalent_atoms_lose_no_model() {
    asp("move(0,5; 1,2; 1,5; 2,0; 3,4; 4,0; 4,3; 5,3). win(X) :- move(X,Y), not win(Y).")
        .yields("win(X)", "X = 0 | X = 1 | X = 2 | X = 3 | X = 4 | X = 5");
}
