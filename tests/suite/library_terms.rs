//! Terms as values: each way into a program and out of it gives the same term back.

use coasp::{Dialect, Number, Program, Query, Term, TermKind};
use rand::prelude::*;

const DIALECTS: [Dialect; 2] = [Dialect::Prolog, Dialect::Asp];

/// Names that would be something else if they were parsed. `n` is a constant of the programs below.
const NAMES: [&str; 26] = [
    "a",
    "n",
    "X",
    "_",
    "_a",
    "a'",
    "",
    " ",
    "not",
    "is",
    "[]",
    "[|]",
    "()",
    "-",
    "+",
    "/",
    "*",
    "#inf",
    "1",
    "p). q(",
    "\\",
    "\"",
    "% c",
    "é\n\u{301}",
    "\0\u{7f}\u{2028}\r",
    "¬ ≠ ‘a’\u{a0}",
];

fn random_term(random: &mut StdRng, depth: u32) -> Term {
    let name = *NAMES.choose(random).unwrap();
    let parts = |random: &mut StdRng| -> Vec<_> {
        (0..random.random_range(0..4)).map(|_| random_term(random, depth - 1)).collect()
    };
    match random.random_range(0..if depth == 0 { 5 } else { 9 }) {
        0 => Term::atom(name),
        1 => Term::string(name),
        2 => random.random_range(-3..4).into(),
        3 => random.random::<i128>().into(),
        4 => Number::ratio(random.random_range(-9..9), random.random_range(1..9)).unwrap().into(),
        5 => Term::list(parts(random)),
        _ => Term::compound(name, parts(random)),
    }
}

fn values(program: &Program, query: &Query) -> Vec<Term> {
    program.ask(query).unwrap().map(|answer| answer.unwrap().value("X").unwrap().clone()).collect()
}

#[test]
fn a_term_comes_back_as_it_went_in() {
    let mut random = StdRng::seed_from_u64(1);
    for dialect in DIALECTS.into_iter().cycle().take(1500) {
        let term = random_term(&mut random, 3);
        let rules = "#const n = 7. #defined fact/1. constant(k). #show fact/1.";
        let mut program =
            Program::builder().text("rules", rules, dialect).constant("k", &term).load().unwrap();
        program.add_facts("fact", [[&term]]).unwrap();
        for query in [
            Query::new("X = P").bind("P", &term),
            Query::new("fact(X)"),
            Query::new("constant(X)"),
            Query::new("fact(P), fact(X)").bind("P", &term),
        ] {
            assert_eq!(values(&program, &query), std::slice::from_ref(&term), "{query:?} in {dialect:?}");
        }
        let model = program.models().unwrap().next().unwrap().unwrap();
        assert_eq!(model.terms().unwrap(), [Term::compound("fact", [&term])], "{model:?}");
        assert_eq!(Term::parse(&term.to_string(), dialect).unwrap(), term, "{dialect:?}");
    }
}

#[test]
fn a_value_prints_as_its_binding_does() {
    let mut program = Program::from_text(
        "p(a). q(X,f(X,_)) :- not p(X). o(X) :- not e(X). e(X) :- not o(X).",
        Dialect::Prolog,
    )
    .unwrap();
    for query in [
        "q(X,Y)",
        "X = [a,b|T], Y = g(_,T)",
        "X = [0,1|X], Y = f(X)",
        "X = f(X,Y), Y = g(X)",
        "X = 1+2*Y, Y is 2/6",
        "X #> Y+1",
        "o(X), Y = f(X,_)",
    ] {
        let answer = program.query(query).unwrap().next().unwrap().unwrap();
        let printed = answer.values().map(|(name, value)| (name, value.to_string()));
        assert!(printed.eq(answer.bindings().map(|(name, text)| (name, text.to_owned()))), "{answer:?}");
    }
    let answer = program.query("_C = [0|_C], X = f(_C)").unwrap().next().unwrap().unwrap();
    let TermKind::Compound("f", [cycle]) = answer.value("X").unwrap().kind() else { panic!("{answer:?}") };
    assert_eq!(cycle.kind(), TermKind::Variable("_S1"));
    assert!(answer.constraints().eq(["_S1 = [0|_S1]"]));
}

#[test]
fn a_term_has_one_form() {
    assert_eq!(Term::atom("[]").kind(), TermKind::List(&[]));
    assert_eq!(Term::compound("[|]", [1.into(), Term::list([2])]), Term::list([1, 2]));
    assert_eq!(Term::compound("/", [-1, 3]).as_number(), Number::ratio(2, -6).as_ref());
    for [numerator, denominator] in [[2, 6], [1, -3], [4, 1], [1, 0], [0, 2]] {
        assert_eq!(Term::compound("/", [numerator, denominator]).as_number(), None);
    }
    assert_eq!(Term::atom("e\u{301}"), Term::atom("é"));
    assert_ne!(Term::atom("a"), Term::string("a"));
}

#[test]
fn a_deep_term_needs_no_stack() {
    let work = || {
        let deep = (0..100_000).fold(Term::atom("z"), |inner, _| Term::compound("s", [Term::list([inner])]));
        let mut program = Program::from_text("", Dialect::Prolog).unwrap();
        program.add_facts("p", [[&deep]]).unwrap();
        assert!(values(&program, &Query::new("p(P), p(X)").bind("P", &deep)) == [deep.clone()]);
        assert_eq!(deep.to_string().len(), 500_001);
    };
    std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn numbers_are_read_exactly_or_refused() {
    for (text, value) in
        [("-0.10", "-1/10"), ("+25e-2", "1/4"), ("6/-4", "-3/2"), ("1E+20", "100000000000000000000")]
    {
        assert_eq!(text.parse::<Number>().unwrap().to_string(), value);
    }
    for text in ["", "-", "1/0", "1.", ".5", "1e", "1e999999", "0x10", "NaN", "1 2", "--1", "1/2/3", "1.2.3"]
    {
        assert!(text.parse::<Number>().is_err(), "{text}");
    }
    assert_eq!([Number::from(u64::MAX).to_i64(), Number::ratio(1, 2).unwrap().to_i64()], [None, None]);
    assert_eq!(Number::ratio(1, 4).unwrap().to_f64(), 0.25);
}

#[test]
fn only_one_term_is_parsed() {
    for text in ["", "a, b", "p(1..2)", "p(1;2)", "a. b", "f("] {
        assert!(Term::parse(text, Dialect::Asp).is_err(), "{text}");
    }
    assert_eq!(Term::parse("not -p(X,_)", Dialect::Asp).unwrap().to_string(), "'not'(-p(X,_))");
}
