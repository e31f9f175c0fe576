//! ISO's terms and tokens, operators and grammar rules.

use coasp::{Dialect, Program};
use rand::prelude::*;

use crate::case::prolog;
use crate::command::Folder;

#[test]
fn declared_operators_are_read_and_written() {
    prolog(":- op(700, xfx, likes), op(200, xfy, [and, &]). :- op(900, fy, if). :- op(150, yf, !). :- op(1100, xfx, <=>).
            ann likes tea and cake. if rain. n(3! !). a, b <=> c.")
        .yields("ann likes X", "X = tea and cake")
        .yields("likes(W,and(A,B))", "A = tea, B = cake, W = ann")
        .yields("if(X)", "X = rain")
        .yields("n('!'(X))", "X = 3!")
        .yields("X <=> c", "X = (a,b)")
        .yields("X = (a & b & c), X = &(_,Y)", "X = a&b&c, Y = b&c");
}

#[test]
fn an_operator_holds_from_its_declaration_on() {
    prolog("t(1, a - b * c). :- op(300, yfx, -). t(2, a - b * c). :- op(0, yfx, mod).")
        .yields("t(1, '-'(a,_)), t(2, '*'(_,c))", "yes")
        .yields("X = mod(1,2)", "X = mod(1,2)");
    prolog("?- op(100, xfx, has). a has b.").yields("a has X", "X = b");
    prolog(":- module(m, [op(700, xfx, ===>)]). a ===> b.").yields("a ===> X", "X = b");
}

#[test]
fn modules_may_import_each_other() {
    let folder = Folder::with(&[
        ("a.pl", ":- module(a, [p/1]). :- use_module(b). p(X) :- X ~> 1."),
        ("b.pl", ":- module(b, [op(700,xfx,~>)]). :- use_module(a, [p/1]). 0 ~> 1."),
    ]);
    assert_eq!(folder.coasp(&["a.pl", "-q", "p(X)", "--no-model"], "").out, "X = 0\nyes\n");
}

#[test]
fn operators_stand_beside_choices_and_aggregates() {
    prolog(":- op(700, xfx, likes). guest(ann;bo). 1 { P likes D : drink(D) } 1 :- host(P). host(cy). drink(tea).
            fans(N) :- N = #count { P : P likes tea }. pair(N) :- N = { host(P) : P likes tea }.")
        .on_both_sides()
        .yields("fans(N), pair(M)", "M = 1, N = 1");
}

#[test]
fn any_term_may_be_an_argument() {
    prolog("t(a :- b, c). t({x, y}, {}). t([a|b], - 1). t(f(;, :-, .), \\+ a).")
        .yields("t((H :- _), c)", "H = a")
        .yields("t({A}, E)", "A = (x,y), E = {}")
        .yields("t([_|_], -(N))", "N = 1")
        .yields("t(f(A,B,C), \\+(D))", "A = ';', B = ':-', C = '.', D = a")
        .yields("X = {k:1, l:2}, X = {P,_}", "P = k:1, X = {k:1,l:2}")
        .yields("X = (a | b), ','(1,2) = Y", "X = (a;b), Y = (1,2)");
}

#[test]
fn symbols_that_touch_are_read_as_an_operator_and_its_signs() {
    prolog("p(X):-X=-1. q:-\\+p(1). r:--s.-s.").yields("p(X), q, r, Y is 2**-1", "X = -1, Y = 1/2");
}

#[test]
fn numbers_and_texts_have_all_their_spellings() {
    prolog("t(0'é, 0'\\x41\\, 0' , 0''', 0'\\n, 16'ff, 2'101, `ab`, 'a\\c\n   b').").yields(
        "t(A,B,C,D,E,F,G,H,I)",
        "A = 233, B = 65, C = 32, D = 39, E = 10, F = 255, G = 5, H = [97,98], I = ab",
    );
    for (flag, value) in [("codes", "[97,98]"), ("chars", "[a,b]"), ("atom", "ab"), ("string", "\"ab\"")] {
        prolog(&format!(":- set_prolog_flag(double_quotes, {flag}). t(\"ab\")."))
            .yields("t(X)", &format!("X = {value}"));
    }
}

#[test]
fn grammar_rules_have_every_construct() {
    prolog(
        "s(N) --> [a], !, s(M), { N is M+1 }. s(0) --> [].
            sign(S) --> ( \"-\" -> { S = neg } ; \"+\", { S = pos } | \\+ [_], { S = none } ).
            peek(X), [X] --> [X].  twice(G) --> G, call(G).  b --> [b].",
    )
    .yields("phrase(s(N), [a,a,b], R)", "N = 2, R = [b]")
    .yields("phrase(sign(S), `-`), phrase(sign(T), `+`), phrase(sign(U), [])", "S = neg, T = pos, U = none")
    .yields("phrase(peek(X), [c], R)", "R = [c], X = c")
    .yields("phrase((twice(b), [c] ; []), L)", "L = [b,b,c] | L = []")
    .yields("phrase(b, \"b\")", "unknown");
}

#[test]
fn a_grammar_may_be_left_recursive_and_have_choices() {
    prolog("sum(S) --> sum(A), [+], [B], { S is A+B }. sum(N) --> [N].")
        .yields("phrase(sum(S), [1,+,2,+,3])", "S = 6");
    prolog("{ polite }. ask --> [please], { polite }. :- not polite.")
        .yields("phrase(ask, L)", "L = [please]");
}

const NAMES: [&str; 34] = [
    "a", "op1", "op2", "mod", "is", "not", "-", "+", "*", "^", "**", "=", "\\+", "\\", ":-", "->", ";", ",",
    "|", "!", "[]", "{}", "<=>", "+-", "#", "&", "..", ".+.", ".", "/*", "@", "∧", "X y", "$",
];
/// Those of them that may be declared.
const DECLARABLE: [&str; 14] =
    ["op1", "op2", "mod", "-", "+", "<=>", "+-", "#", "&", "..", ".+.", "@", "∧", "X y"];

fn quoted(name: &str) -> String {
    format!("'{}'", name.replace('\\', "\\\\"))
}

/// A term in functional notation, which no operator bears on.
fn canonical(rng: &mut StdRng, depth: u32) -> String {
    let name = quoted(NAMES.choose(rng).unwrap());
    if depth == 0 || rng.random_bool(0.15) {
        return if rng.random_bool(0.6) {
            name
        } else {
            ["1", "-2", "0", "\"s\"", "0.5", "b"].choose(rng).unwrap().to_string()
        };
    }
    let arguments: Vec<_> =
        (0..*[1, 1, 2, 2, 2, 3].choose(rng).unwrap()).map(|_| canonical(rng, depth - 1)).collect();
    if rng.random_bool(0.1) {
        format!("[{}]", arguments.join(","))
    } else {
        format!("{name}({})", arguments.join(","))
    }
}

fn declarations(rng: &mut StdRng) -> String {
    let mut text = String::new();
    for name in DECLARABLE {
        // No name may be both infix and postfix.
        let others: &[&str] = if matches!(name, "mod" | "-" | "+") {
            &["xfx", "xfy", "yfx"]
        } else {
            &["xfx", "xfy", "yfx", "xf", "yf"]
        };
        for specifier in [["fx", "fy"].choose(rng).unwrap(), others.choose(rng).unwrap()] {
            if rng.random_bool(0.4) {
                let priority = [1, 200, 400, 500, 700, 900, 999, 1000, 1100, 1200].choose(rng).unwrap();
                text += &format!(":- op({priority}, {specifier}, {}).\n", quoted(name));
            }
        }
    }
    text
}

#[test]
fn a_term_reads_back_under_any_operators() {
    for seed in 0..150 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let terms: Vec<_> = (0..25).map(|_| canonical(rng, 3)).collect();
        let facts: String =
            terms.iter().enumerate().map(|(number, term)| format!("t({number},{term}).\n")).collect();
        let operators = declarations(rng);
        let rule =
            "written(N,A) :- t(N,T), term_to_atom(T,A), \\+ catch((term_to_atom(U,A), U == T), _, fail).\n";
        let mut program = Program::from_text(&format!("{facts}{rule}{operators}"), Dialect::Prolog).unwrap();
        let misread = program.query("written(N,A)").unwrap().next().map(|answer| answer.unwrap());
        assert!(misread.is_none(), "seed {seed}: {misread:?} under\n{operators}");
        for (number, term) in terms.iter().enumerate() {
            let answer = program.query(&format!("t({number},X)")).unwrap().next().unwrap().unwrap();
            let printed = answer.binding("X").unwrap();
            let again = program.query(&format!("t({number},{printed})")).map(|mut answers| answers.next());
            assert!(
                matches!(again, Ok(Some(Ok(_)))),
                "{term} printed as {printed} under\n{operators}{again:?}"
            );
        }
    }
}

#[test]
fn braces_that_could_be_a_count_draw_a_warning() {
    let warns = |rule: &str| {
        prolog(&format!("{rule} {{ p(1) }}.")).run(&["-q", "true"]).err.contains("count nothing")
    };
    assert!(warns("n(N) :- N = { p(_) }."));
    assert!(!warns("n(N) :- N = ({ p(_) }).") && !warns("n(N) :- N = { other }."));
}
