//! Positive loops beyond normal programs: head cycles, and recursion through formulas that are not monotone.

use coasp::{Dialect, Program};

use crate::case::asp;
use crate::command::coasp;

#[test]
fn disjuncts_that_support_each_other_hold_together() {
    asp("a | b. a :- b. b :- a.").yields("a, b", "yes").yields("not a", "no");
    asp("p(1) | p(2). p(3-X) :- p(X).").yields("p(X)", "X = 1 | X = 2").yields("not p(2)", "no");
    asp("p(X) : X = 1..2. p(3-X) :- p(X).").yields("p(X)", "X = 1 | X = 2").yields("not p(2)", "no");
    asp("{ c }. a | b | d. a :- b, c. b :- a, c.").yields("a, b", "yes").yields("a, b, not c", "no");
    asp("{ c }. a : c ; b ; d : not c. a :- b. b :- a.").yields("a, d", "no").yields("c, not a", "no");
}

/// For which `x` does every `y` satisfy the formula?
#[test]
fn saturation_quantifies_over_all_choices() {
    asp("1 { x(1..4) } 1. y(1..3). in(Y) | out(Y) :- y(Y).
         w :- x(1). w :- x(2), in(1). w :- x(3), in(Y), out(Y+1). w :- x(3), in(3). w :- x(3), out(1).
         w :- x(4), #count { Y : in(Y) } >= 2. w :- x(4), #count { Y : out(Y) } >= 3.
         in(Y) :- w, y(Y). out(Y) :- w, y(Y). :- not w.")
    .yields("x(X)", "X = 1 | X = 3");
}

#[test]
fn an_atom_with_many_rules_may_have_a_head_cycle() {
    asp("{ c(1..100) } 1. a | b :- c(X), X > 90. a :- c(X), X < 50. a :- b. b :- a.")
        .yields("c(95), a", "yes")
        .yields("c(95), not a", "no")
        .yields("c(70), a", "no");
}

#[test]
fn a_recursive_condition_is_an_implication() {
    asp("a :- b : c. b :- c. c :- a.").yields("a, b, c", "yes").yields("not a", "no");
    asp("a :- b : c. b :- a. c :- a.").yields("#true", "no");
    asp("a :- b : c. b :- a. c :- b. c :- not a.").yields("not a", "yes").yields("a", "no");
    asp("a :- b : c. b :- a. c.").yields("a", "no");
}

#[test]
fn a_recursive_aggregate_is_evaluated_in_the_reduct() {
    asp("p :- #sum { 1 : p; -1 : q } >= 0. p :- q. q :- p.").yields("p, q", "yes");
    asp("a :- #count { 1 : a; 2 : b } != 1. a :- b. b :- a.").yields("a, b", "yes");
    asp("a :- #count { 1 : a; 2 : b } != 1. b :- a.").yields("#true", "no");
    asp("{ c }. a :- #sum { -1 : a; -1,c : c } < 0.").yields("a, not c", "no").yields("a", "yes");
}

#[test]
fn a_failure_is_in_doubt_where_the_loop_cannot_be_listed() {
    let case = asp("p(X) | q(X). p(X) :- q(X), e(X). q(X) :- p(X), e(X). e(1).").top_down_only();
    case.yields("p(1), q(1)", "yes").yields("p(2), q(2)", "no").yields("p(X), not q(X)", "yes");
    assert_eq!(case.run(&["-q", "p(X), q(X), X != 1"]).code, 3);
}

#[test]
fn a_tree_is_circular_only_where_it_has_to_be() {
    let tree = |program, query| asp(program).run(&["--tree", "-q", query]).out;
    assert!(tree("a | b. a :- b. b :- a.", "a").contains("to close a loop"));
    assert!(tree("a :- b : c. b :- c. c :- a.", "a").contains("to close a loop"));
    assert!(!tree("{ c }. a | b. a :- b. b :- a. b :- c.", "a, c").contains("to close a loop"));
    assert_eq!(asp("{ c }. a | b :- c. a :- b. b :- a.").run(&["--why-not", "-q", "c, not a"]).code, 1);
}

#[test]
fn an_engine_that_cannot_take_a_head_cycle_says_so() {
    for engine in ["branch", "permute", "mfc", "deres"] {
        for program in ["a | b. a :- b. b :- a.", "a :- b : c. b :- c. c :- a."] {
            let run = coasp(&["solve", "--engine", engine], program);
            assert!(run.code == 2 && run.err.contains("head cycle") && run.err.contains("cdcl"), "{run:?}");
        }
    }
}

#[test]
fn a_change_may_make_or_break_a_head_cycle() {
    for head in ["a | b.", "a : t ; b."] {
        let mut program =
            Program::from_text(&format!("#show a/0. #show b/0. t. a :- b. {head}"), Dialect::Asp).unwrap();
        let check = |program: &mut Program, expected: &[&str]| {
            let models: Vec<_> = program.models().unwrap().map(Result::unwrap).collect();
            assert!(models.len() == 1 && models[0].atoms().eq(expected.iter().copied()), "{head} {models:?}");
            let answer = program.query("b").unwrap().next().transpose().unwrap();
            assert_eq!(answer.is_some(), expected.contains(&"b"), "{head}");
        };
        check(&mut program, &["a"]);
        program.assert("b :- a.").unwrap();
        check(&mut program, &["a", "b"]);
        program.retract(head).unwrap();
        check(&mut program, &[]);
    }
}
