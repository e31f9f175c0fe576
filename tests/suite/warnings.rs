//! Warnings name likely slips, and leave ordinary programs alone.

use crate::case::{Case, asp, prolog};

fn warnings(case: Case) -> String {
    let run = case.run(&["-q", "true"]);
    assert_eq!(run.code, 0, "{run:?}");
    run.err
}

#[track_caller]
fn warns(case: Case, words: &[&str]) {
    let text = warnings(case);
    assert!(words.iter().all(|word| text.contains(word)), "{words:?} are not all in:\n{text}");
}

#[test]
fn an_undefined_predicate_gets_near_names() {
    warns(
        prolog("parent(a,b).\np(X) :- parnet(X,_)."),
        &["<stdin>:2:9", "`parnet/2`", "did you mean `parent/2`?"],
    );
    warns(prolog("edge(a,b). p :- edge(a)."), &["`edge/1`", "did you mean `edge/2`?"]);
    warns(prolog("p :- lenght([],0)."), &["did you mean `length/2`?"]);
    warns(asp("#show q/1."), &["#defined q/1."]);
}

#[test]
fn a_declared_predicate_may_be_empty() {
    assert_eq!(warnings(asp("#defined q/1. p :- q(1).")), "");
    assert_eq!(warnings(prolog(":- dynamic q/1. p :- q(1).")), "");
}

#[test]
fn the_library_does_not_slip_into_a_clingo_program_unnoticed() {
    warns(asp("p :- last(a,_)."), &["the library's is used", "#defined last/2."]);
    assert_eq!(warnings(asp("p :- last([a],_).")), "");
}

#[test]
fn a_singleton_is_a_slip_in_prolog() {
    warns(prolog("q(1). p(Item) :- q(Iten)."), &["`Item` occurs only once", "did you mean `Iten`?"]);
    assert_eq!(warnings(prolog("q(1,2). p :- q(_, _Other).")), "");
    assert_eq!(warnings(prolog(":- style_check(-singleton). p(X).")), "");
}

#[test]
fn a_singleton_in_asp_needs_a_similar_name() {
    assert_eq!(warnings(asp("e(1,2). n(X) :- e(X,Y). m(Node1) :- e(Node1,Node2).")), "");
    warns(asp("e(1,2). n(Node) :- e(Node,_), e(_,Ndoe)."), &["`Ndoe`", "did you mean `Node`?"]);
}

#[test]
fn an_anonymous_variable_under_not_is_doubtful_in_prolog() {
    let program = "f(a). ok :- not f(_).";
    warns(prolog(program), &["<stdin>:1:19", "\\+"]);
    assert_eq!(warnings(asp(program)), "");
}

#[test]
fn arithmetic_that_no_head_can_match() {
    warns(prolog("n(1). n(2). p(X) :- n(X), n(X+1)."), &["<stdin>:1:29", "not evaluated"]);
    assert_eq!(warnings(prolog("n(1). e(1+1). p(X) :- n(X), e(X+1).")), "");
}

#[test]
fn a_file_in_the_other_dialect() {
    warns(asp("a(1). b(2). p(Y) :- a(X), Y is X+1 ; b(Y)."), &["a conjunction", "--dialect prolog"]);
    warns(prolog("t(1..3). next(T+1) :- t(T)."), &["a structure", "--dialect asp"]);
    assert_eq!(warnings(asp("a. b. p :- a; b.")), "");
    assert_eq!(warnings(prolog("t(1..3). next(U) :- t(T), U is T+1.")), "");
}
