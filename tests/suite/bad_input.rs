//! Bad input gets exit code 2 and a message with its place and its cause.

use crate::case::{Case, asp, prolog};
use crate::command::{Folder, Run, coasp};

#[track_caller]
fn assert_refused(run: &Run, words: &[&str]) {
    assert_eq!((run.code, run.out.as_str()), (2, ""), "{run:?}");
    for word in words {
        assert!(run.err.contains(word), "`{word}` is not in:\n{}", run.err);
    }
}

#[track_caller]
fn refused(case: Case, words: &[&str]) {
    assert_refused(&case.run(&["-q", "true", "--json"]), words);
}

#[test]
fn several_syntax_errors_are_reported_in_one_run() {
    let words = [
        "<stdin>:1:4",
        "expected `,` or `)`",
        "<stdin>:3:8",
        "3 │ r :- q,.",
        "expected a goal",
        "<stdin>:4:4",
        "full stop",
    ];
    refused(prolog("p(1.\nq.\nr :- q,.\ns(1)\nt."), &words);
}

#[test]
fn errors_are_capped() {
    let run = prolog(&"p(.\n".repeat(1000)).run(&["-q", "p"]);
    assert_refused(&run, &["stopping after 20 errors"]);
    assert_eq!(run.err.matches("expected").count(), 20);
}

#[test]
fn common_slips_get_their_own_message() {
    refused(prolog("p('a).\nq."), &["<stdin>:1:3", "quote is not closed"]);
    refused(prolog("p. /* q."), &["<stdin>:1:4", "comment is never closed"]);
    refused(prolog("p(“a”)."), &["U+201C", "write `\"`"]);
    refused(prolog("Parent(a,b)."), &["starts in lower case"]);
    refused(prolog("p(X) :- X => 1."), &[">="]);
    refused(prolog("p(1), p(2)."), &["a comma in a head"]);
    refused(asp("p :- q, !."), &["`!` needs the Prolog dialect"]);
    refused(prolog("a likes b."), &["op(700, xfx, likes)"]);
    refused(prolog("p('\\q')."), &["unknown escape"]);
    refused(asp("p : - q."), &["head :- body"]);
    refused(asp("#shw p/1."), &["unknown directive `#shw`"]);
}

#[test]
fn a_mistyped_neck_is_named() {
    for neck in ["<-", "<=", ":=", ":_", "-:", ";-", ": -", "::-", ":–", "if"] {
        for dialect in [prolog, asp] {
            let rule = format!("q(1).\np(X) {neck} q(X).");
            refused(dialect(&rule), &["<stdin>:2:6", &format!("expected `:-`, found `{neck}`")]);
        }
    }
    asp("a;-b. c : -d. -d. #const n = 1. n <= 5.").yields("c", "yes");
}

#[test]
fn habits_from_other_languages_get_their_replacement() {
    refused(asp("p :- q, ~r."), &["`~` is not a negation", "`not p`"]);
    refused(prolog("p :- !r."), &["`!` is not a negation"]);
    refused(asp("p :- Not r."), &["`not` is in lower case"]);
    refused(asp("p :- q and r."), &["join goals with `,`"]);
    refused(asp("p(1) p(2)."), &["a full stop missing"]);
    refused(asp("// note\np."), &["a comment starts with `%`"]);
    refused(prolog("%* a\nnote *%\np."), &["<stdin>:2:6", "--dialect asp"]);
    refused(asp("%*****\np."), &["never closed", "--dialect prolog"]);
}

#[test]
fn what_is_not_declarative_is_refused_with_the_way_round() {
    refused(asp("p :- write(hello), nl."), &["write/1", "nl/0"]);
    refused(prolog("p :- assertz(q)."), &["assertz/1"]);
    refused(prolog("p :- Go."), &["starts in lower case"]);
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    refused(prolog("p :: 'it holds'."), &["template"]);
    refused(asp("#script (python)\nprint('a.b')\n#end.\np."), &["script"]);
    refused(prolog("p(@f(1))."), &["script"]);
    refused(asp("&diff { a - b } <= 1."), &["theory atom"]);
    refused(asp("#include <csp>."), &["#include <incmode>"]);
    refused(asp("p(X) :- between(1,inf,X)."), &["needs the Prolog dialect"]);
}

#[test]
fn a_malformed_directive_says_what_is_expected() {
    refused(asp("#program step(T)."), &["#program name(a,b)", "<stdin>:1:15"]);
    refused(asp("#external a. [true,false]"), &["#external atom : body"]);
    refused(asp("#heuristic a."), &["[bias@priority, modifier]"]);
    refused(asp("#edge (1,2,3)."), &["#edge (from,to)"]);
    refused(asp("#project a, b."), &["#project p/1"]);
    refused(asp("#constant n = 3."), &["unknown directive `#constant`"]);
    refused(asp("#include <incmode>. #const imax = many."), &["`imax` has to be an integer"]);
    refused(asp("#include <incmode>. #const imax = 0."), &["`imax` has to be at least 1"]);
}

#[test]
fn a_constant_needs_one_value() {
    refused(asp("#const a = b. #const b = a."), &["defined by itself"]);
    refused(asp("#const a = 1. #const a = 2."), &["defined twice"]);
    refused(asp("#const a = 1..2."), &["exactly one value"]);
    assert_refused(&coasp(&["-c", "N=1", "-q", "true"], ""), &["name = value"]);
}

#[test]
fn deep_nesting_is_refused_at_a_stated_limit() {
    refused(prolog(&format!("p :- {} q.", "not ".repeat(100_000))), &["at most 200 deep"]);
    refused(asp(&format!("p(X{}) :- q(X).", "+1".repeat(100_000))), &["at most 200 deep", "<stdin>:1:3"]);
    refused(prolog(&"(".repeat(100_000)), &["the text ends"]);
}

#[test]
fn a_missing_file_or_an_include_cycle_is_reported_where_it_is_named() {
    let folder = Folder::with(&[
        ("a.lp", "p.\n#include \"b.lp\"."),
        ("b.lp", "#include \"a.lp\"."),
        ("c.lp", "\n#include \"d.lp\"."),
    ]);
    assert_refused(&folder.coasp(&["a.lp", "-q", "p"], ""), &["b.lp:1:10", "a.lp includes itself"]);
    assert_refused(&folder.coasp(&["c.lp", "-q", "p"], ""), &["c.lp:2:10", "cannot read d.lp"]);
    assert_refused(&folder.coasp(&["e.lp", "-q", "p"], ""), &["cannot read e.lp"]);
    assert_refused(&folder.coasp(&[".", "-q", "p"], ""), &["cannot read ."]);
}

#[test]
fn a_bad_query_or_flag_is_refused() {
    assert_refused(&coasp(&["-q", "p(X"], ""), &["<query>:1:", "expected"]);
    assert_refused(&coasp(&["-q", "true. true."], ""), &["after the full stop"]);
    assert_refused(&coasp(&["-q", ""], ""), &["expected a goal"]);
    assert_refused(&coasp(&["-q", "true", "--timeout", "soon"], ""), &["--timeout"]);
    assert_refused(&coasp(&["-q", "true", "--max-memory", "2X"], ""), &["--max-memory"]);
}

#[test]
fn a_programs_text_cannot_steer_the_terminal() {
    let run = prolog("p(\u{1b}[2J).").run(&["-q", "p"]);
    assert_refused(&run, &["U+001B"]);
    assert!(!run.err.contains('\u{1b}'));
}
