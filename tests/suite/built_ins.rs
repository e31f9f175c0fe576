//! Arithmetic, built-in predicates and aggregates mean the same top-down and bottom-up.

use crate::case::{asp, prolog};

#[test]
fn a_variable_may_hold_any_expression() {
    prolog("t(+(1)). t(-(+(2))*3). t(max(1/2,1/3)). r(Y) :- t(X), Y is X.")
        .on_both_sides()
        .yields("r(Y)", "Y = -6 | Y = 1 | Y = 1/2");
}

#[test]
fn succ_relates_only_natural_numbers() {
    prolog("t(a). t(-1). t(0). t(1/2). t(4). up(Y) :- t(X), succ(X,Y). down(Y) :- t(X), succ(Y,X).")
        .on_both_sides()
        .yields("up(Y)", "Y = 1 | Y = 5")
        .yields("down(Y)", "Y = 3");
}

#[test]
fn sorting_what_is_no_list_is_undefined() {
    let program = "t(a). t([2,1]). s(Y) :- t(X), sort(X,Y).";
    asp(program).yields("s(Y)", "Y = [1,2]");
    for command in [&["solve"][..], &["-n0", "-q", "s(Y)"]] {
        let run = prolog(program).run(command);
        assert!((run.out + &run.err).contains("only a list can be sorted"), "{command:?}");
    }
}

#[test]
fn a_fraction_in_a_sum_is_never_dropped() {
    for facts in ["w(1). w(1.5).", "{ w(1); w(1.5) }."] {
        let case = asp(&format!("{facts} s(S) :- S = #sum {{ W : w(W) }}."));
        case.yields("s(S), S > 2", "S = 5/2");
    }
}

#[test]
fn a_sum_of_facts_may_be_of_any_size() {
    asp("w(2**70). w(-1). s(S) :- S = #sum { W : w(W) }. big :- #sum { W : w(W) } > 2**69.")
        .yields("s(S)", "S = 1180591620717411303423")
        .yields("big", "yes");
}
