//! Linear constraints, abducibles, and the other things that an s(CASP) program has.

use crate::case::{asp, prolog};

#[test]
fn answers_are_projected_onto_the_query() {
    prolog("gross(N,G) :- G #= N + Tax, Tax #= N/5. within(X) :- X #> Low, Low #> 1, X #=< 4.")
        .yields("gross(10,G)", "G = 12")
        .yields("gross(N,3)", "N = 5/2")
        .yields("gross(N,G)", "G #= 6/5*N")
        .yields("within(X)", "X #=< 4, X #> 1")
        .yields("not within(X)", "X #=< 1 | X #> 4 | not number(X)")
        .yields("X #>= 2, X #=< 2", "X = 2")
        .yields("X #>= 2, X #=< 2, X \\= 2", "no")
        .yields("X .>. 0.5, X .<>. 1, X .<. 2", "X #< 2, X #<> 1, X #> 1/2");
}

#[test]
fn a_term_that_is_no_number_meets_no_linear_constraint() {
    prolog("high(X) :- X #> 3. low(X) :- X #=< 3. #table below/1. below(X) :- X #< Y.")
        .yields("not high(X), not low(X)", "not number(X)")
        .yields("not high(X), not low(X), X = a", "X = a")
        .yields("below(X)", "number(X)")
        .yields("below(X), X = a", "no")
        .yields("not below(X), X = 1", "no")
        .yields("X #=< Y, X = Y, Y = a", "no");
}

#[test]
fn what_equations_imply_is_bound() {
    prolog("")
        .yields("_X #= _Y + 1, Z #= _X - _Y, W is Z + 1", "W = 2, Z = 1")
        .yields("X #= Y + 1, Z #= Y + 1, X \\= Z", "no")
        .yields("X #= Y + 1, Z #= X - 1, Z \\= Y", "no")
        .yields("X #=< Y + 1, X #>= Y + 1, Z #= X - Y, Z \\= 1", "no")
        .yields("X #=< Y, Y #=< Z, Z #=< X, X #<> Z", "no")
        .yields("X + Y #= 3, X - Y #= 1", "X = 2, Y = 1");
}

#[test]
fn long_chains_are_solved_and_projected() {
    prolog(
        "gaps(0,X,X). gaps(N,X,Z) :- N > 0, Y #>= X + 1, M is N - 1, gaps(M,Y,Z).
        falls(0,X,X). falls(N,X,Z) :- N > 0, Y #> 0, Y #< X, M is N - 1, falls(M,Y,Z).
        tries(0,X,X). tries(N,X,Z) :- N > 0, X #< Y, step(X,Y), M is N - 1, tries(M,Y,Z).
        sinks(0,X,X). sinks(N,X,Z) :- N > 0, Y + 1 #=< X, Y #>= 0, M is N - 1, sinks(M,Y,Z).
        step(X,Y) :- Y #= X + 1, Y #< X.
        step(X,Y) :- Y #< X + 2.",
    )
    .yields("gaps(2000,0,Z)", "Z #>= 2000")
    .yields("gaps(2000,X,Z), Z #< X + 2000", "no")
    .yields("gaps(2000,X,Z), Z #=< X + 2000, X = 1", "X = 1, Z = 2001")
    .yields("falls(2000,1,Z)", "Z #< 1, Z #> 0")
    .yields("sinks(2000,X,0)", "X #>= 2000")
    .yields("tries(2000,0,Z)", "Z #< 4000, Z #> 0");
}

#[test]
fn bounds_and_products() {
    prolog("")
        .yields("_X #> 1, _X #=< 7/2, inf(_X, I), sup(2*_X, S)", "I = 1, S = 7")
        .yields("X * Y #= 6, X = 2", "X = 2, Y = 3")
        .yields("X * Y #= 6", "unknown");
}

#[test]
fn recursion_under_constraints_ends() {
    prolog(
        "arc(a,b,2). arc(b,a,3). path(X,Y,D) :- D #= D1 + D2, D1 #> 0, D2 #> 0, path(X,Z,D1), arc(Z,Y,D2).
            path(X,Y,D) :- arc(X,Y,D).",
    )
    .yields("D #< 11, path(a,a,D)", "D = 5 | D = 10");
}

#[test]
fn decimals_are_rounded() {
    let query = "X #= 2/3, Y #= -1/8, Z #> 5/2";
    assert_eq!(prolog("").run(&["-r", "-q", query]).out, "X = 0.66667\nY = -0.125\nZ #> 2.5\nyes\n");
    assert_eq!(prolog("").run(&["-r=1", "-q", query]).out, "X = 0.7\nY = -0.1\nZ #> 2.5\nyes\n");
}

#[test]
fn abducibles_respect_constraints_and_classical_negation() {
    prolog("#abducible wet(X). :- abducible(-wet(X)). :- wet(roof). slippery(X) :- wet(X).")
        .yields("slippery(path)", "yes")
        .yields("slippery(X)", "X \\= roof")
        .yields("wet(path), -wet(path)", "no")
        .yields("-wet(roof), not wet(path)", "yes");
}

#[test]
fn abduction_over_ranges() {
    prolog(
        "#abducible stop(T). :- stop(T), T #< 2.
            stopped(T) :- S #< T, stop(S). running(T) :- T #> 0, not stopped(T).",
    )
    .yields("running(T)", "T #> 0")
    .yields("stopped(T)", "T #> 2")
    .yields("stop(S), running(5)", "S #>= 5 | not number(S)")
    .yields("stopped(3), running(T)", "T #< 3, T #> 0")
    .yields("stopped(3), running(4)", "no");
}

#[test]
fn loops_through_negation_on_a_range() {
    prolog("a(T) :- T #> 0, not b(T). b(T) :- T #> 0, not a(T).")
        .yields("a(1)", "yes")
        .yields("a(1), b(1)", "no");
    prolog("p(T) :- T #> 0, not p(T). q.").yields("q", "no");
}

#[test]
fn set_up_directives_are_not_constraints() {
    let program = ":- module(m, []). :- use_module(library(scasp)). :- style_check(-singleton).
        :- set_prolog_flag(scasp_forall, prev). :- dynamic q/1. :- discontiguous p/1. :- begin_scasp(unit).
        :- pred p(X) :: 'it is @(X)'. :- show p/1. :- table p/1. p(a) :- not q(a). :- end_scasp.";
    prolog(program).yields("p(X)", "X = a");
    assert_eq!(prolog(program).run(&["-q", "p(a)"]).err, "");
}

#[test]
fn a_predicate_may_start_with_an_underscore() {
    prolog("_helper(1). p(X) :- _helper(X).").yields("p(X)", "X = 1");
}

#[test]
fn a_template_changes_no_answer() {
    asp("#pred p(X) :: \"@(X) is p\". p(1).").yields("p(X)", "X = 1");
    assert!(prolog("#pred p(X) :: '@(Y)'. p(1).").run(&["-q", "p(1)"]).err.contains("has no variable `Y`"));
    assert_eq!(prolog("#pred p(X).").run(&["-q", "p(1)"]).code, 2);
}

#[test]
fn the_event_calculus_is_loaded_only_on_request() {
    let rules = "initiallyP(open). happens(shut, 3). terminates(shut, open, _).";
    prolog(rules).yields("holdsAt(open, 1)", "no");
    prolog(&format!(":- use_module(library( event_calculus )). {rules}"))
        .yields("holdsAt(open, T)", "T #=< 3, T #>= 0")
        .yields("-holdsAt(open, T)", "T #> 3");
}
