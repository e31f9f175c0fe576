//! Choices, disjunction, conditional literals and aggregates: the scopes of their variables and pools.

use crate::case::asp;

#[test]
fn a_choice_keeps_within_its_bounds() {
    asp("n(1..3). 1 { p(X) : n(X) } 2.")
        .yields("p(X), p(X+1)", "X = 1 | X = 2")
        .yields("p(1), p(2), p(3)", "no")
        .yields("not p(_)", "no");
    asp("{ a; b } = 1.").yields("a, b", "no").yields("b", "yes");
    asp("1 < { a; b }.").yields("not a", "no");
}

#[test]
fn a_pool_or_an_interval_in_braces_stays_inside_them() {
    for elements in ["p(1..2)", "p(1;2)", "p(1); p(2); p(1)"] {
        asp(&format!("1 {{ {elements} }} 1.")).yields("p(X)", "X = 1 | X = 2").yields("p(1), p(2)", "no");
    }
}

#[test]
fn a_variable_of_the_body_is_global_to_a_choice() {
    asp("n(1..2). c(r;g). 1 { paint(N,C) : c(C) } 1 :- n(N).")
        .yields("paint(1,r), paint(2,C)", "C = r | C = g")
        .yields("paint(1,r), paint(1,g)", "no");
}

#[test]
fn a_condition_in_a_head_gives_a_disjunct_for_each_instance() {
    asp("n(1..2). c(r;g). paint(N,C) : c(C) :- n(N).")
        .yields("paint(1,r), paint(2,C)", "C = r | C = g")
        .yields("paint(1,r), paint(1,g)", "no")
        .yields("not paint(1,_)", "no");
    asp("p(X) : X = 1..2. p(1).").yields("p(X)", "X = 1");
    asp("p(X) : X = 1..2. :- not p(1). :- not p(2).").yields("#true", "no");
    asp("{ c }. p : c.").yields("not c", "no").yields("p", "yes");
    asp("p(1..2) ; q(X) : X = 1..2.").yields("p(1), not p(2)", "no").yields("p(1), p(2)", "yes");
    asp("{ a; c }. not a : c ; b.").yields("c, not a, b", "no").yields("c, a, b", "yes");
    asp("c(1). c(2) :- a. a : c(X).").yields("a", "yes");
    assert_ne!(asp("c(1). c(2) :- a. a : c(1) ; a : c(2).").run(&["-q", "a"]).code, 0);
    asp("d(a;1). p(X+1) : d(X).").yields("p(2)", "no").yields("d(1)", "yes");
}

#[test]
fn a_head_aggregate_chooses_its_atoms() {
    asp("n(1..3). #sum { X : p(X) : n(X) } = 4.").yields("p(X)", "X = 1 | X = 3");
}

#[test]
fn an_aggregate_ranges_over_a_set_of_tuples() {
    asp("w(a,2). w(b,2). w(c,-1).")
        .yields("S = #sum { W : w(_,W) }", "S = 1")
        .yields("S = #sum { W,I : w(I,W) }", "S = 3")
        .yields("S = #sum+ { W,I : w(I,W) }", "S = 4")
        .yields("#count { I : w(I,_); a; z } = N", "N = 4")
        .yields("L = #min { W : w(_,W) }, H = #max { W*2 : w(_,W) }", "H = 4, L = -1")
        .yields("L = #min { W : w(z,W) }", "L = #sup");
}

#[test]
fn bare_braces_count_literals() {
    asp("p(1..2). q(1).")
        .yields("N = { p(_); p(1); q(1); not q(2) }", "N = 4")
        .yields("N = { X <= Y : p(X), p(Y) }", "N = 3")
        .yields("N = { X+Y = 3 : p(X), p(Y) }", "N = 1")
        .yields("not 3 { p(X) }, not not 2 { p(X) }", "yes");
}

#[test]
fn a_name_in_two_aggregates_is_two_variables() {
    asp("p(1..2). q(5). d(1..2). both(A,B) :- A = #count { X : p(X) }, B = #sum { X : q(X) }.
         below(X,N) :- N = #count { Y : p(Y), Y < X }, d(X).
         { r(X) : q(X) } :- #count { X : p(X) } = 2.")
    .yields("both(A,B)", "A = 2, B = 5")
    .yields("below(X,N)", "N = 0, X = 1 | N = 1, X = 2")
    .yields("r(X)", "X = 5");
}

#[test]
fn a_condition_runs_to_the_semicolon() {
    asp("n(1..3). odd(1;3). p(1;3). all :- p(X) : n(X). odds :- p(X) : n(X), odd(X); n(2).
         least(X) :- X <= Y : n(Y); n(X).")
    .yields("all", "no")
    .yields("odds", "yes")
    .yields("least(X)", "X = 1");
}

#[test]
fn a_conclusion_may_have_pools_and_arithmetic() {
    asp("p(2). c(1). d(a).")
        .yields("p(1;2) : c(1)", "yes")
        .yields("p(X) : X = (2;3)", "no")
        .yields("p(X+1) : c(X)", "yes")
        .yields("p(X+2) : c(X)", "no")
        .yields("p(X+1) : d(X)", "no");
}

#[test]
fn a_disjunction_is_minimal() {
    asp("a | b. c ; d :- a.").yields("a, b", "no").yields("b, c", "no").yields("d", "yes");
    asp("p(1;2) | q.").yields("p(1), not p(2)", "no");
}
