//! Seeded fuzzing of the front end, through the library.

use std::time::{Duration, Instant};

use coasp::{Dialect, Program, Term};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

const DIALECTS: [Dialect; 2] = [Dialect::Prolog, Dialect::Asp];

const PIECES: &str = r#"p q(X) a X Y _ _a 0 -1 0.5 1e9 0'a 'b "s" ' " é É ( ) ( ) [ ] { } | , , ; : :- :- :~ ?- . . . ..
    not \+ - + * ** / \ ^ ? & ~ @ = != < >= is mod ! -> % %* *% /* */ #const #show #count #sum #min #minimize #true
    --> *-> => =.. `c` $ # <=> 0'\x41\ 16'f 0'é op xfy fy likes ∧ phrase use_module library clpfd in #= \c
    #inf #defined #include #program table dynamic ≠ ¬ ← \u{a0} \n"#;

const STATEMENTS: [&str; 18] = [
    "p ( X , [ a , 1 | T ] ) :- q ( X ) , not r ( _ ) , \\+ s ( T , Y ) .",
    "1 { p ( X ) : q ( X ) ; not r } 2 :- s ( 1 .. 3 ) .",
    "t ( S ) :- S = #sum { X , a : p ( X ) ; - 1 : q } , not 1 { a ; X < 2 : p ( X ) } .",
    "a | - b ; c :- d ( X + 1 ) : e ( X ; 2 ) , f ; g .",
    ":~ p ( X ) . [ X @ 1 , a ]",
    "#maximize { X @ 2 , ( a , ) : p ( X ) } .",
    "#show X : p ( X ) . #show - p / 1 .",
    "#const n = | 2 ** 3 | . p ( n ) .",
    ":- table p / 1 , q / 2 . :- dynamic ( r / 0 ) .",
    "p :- ( a ; b , not not c ) , X is max ( 1 , Y ) mod 2 , 1 < X < 3 .",
    "?- member ( X , [ 'a' , \"b\" ] ) , X \\= a .",
    ":- op ( 700 , xfy , [ likes , <=> , # ] ) . a likes b <=> - c # d .",
    ":- op ( 200 , yf , ! ) , op ( 1100 , fy , ∧ ) . p ( ∧ 3 ! , - - 1 , ( a :- b ) ) .",
    "s ( X ) , [ a ] --> \"b\" , ! , { X = { Y , 1 } } , ( t -> [ Y ] | \\+ call ( u ) ) .",
    "p ( X ) :- ( X =.. [ f | _ ] -> ! ; catch ( q , _ , fail ) *-> phrase ( ( [ a ] , r ) , X ) ) .",
    ":- use_module ( library ( clpfd ) ) . p ( X ) :- X in 1 .. 3 \\/ 5 , #\\ X #= 2 .",
    ":- set_prolog_flag ( double_quotes , chars ) . ?- scasp ( p ( \"a\" ) , [ model ( M ) ] ) .",
    "#sum { 1 : p ( X ) : q ( X ) } = 1 .",
];

/// A valid statement with a few of its tokens dropped, repeated or replaced.
fn mutant(rng: &mut StdRng, pieces: &[&str]) -> String {
    let mut tokens: Vec<&str> = STATEMENTS.choose(rng).unwrap().split(' ').collect();
    for _ in 0..rng.random_range(1..4) {
        let (at, other) = (rng.random_range(0..tokens.len()), rng.random_range(0..tokens.len()));
        match rng.random_range(0..4) {
            0 => _ = tokens.remove(at),
            1 => tokens.insert(at, tokens[other]),
            2 => tokens.insert(at, pieces.choose(rng).unwrap()),
            _ => tokens[at] = pieces.choose(rng).unwrap(),
        }
    }
    tokens.join(if rng.random_bool(0.8) { " " } else { "" })
}

/// A text with some of its characters dropped, repeated, or swapped for those of another.
fn garbled(rng: &mut StdRng, text: &str, other: &str) -> String {
    let (mut letters, others): (Vec<char>, Vec<char>) = (text.chars().collect(), other.chars().collect());
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=letters.len());
        let end = letters.len().min(start + rng.random_range(0..4));
        let inserted: Vec<char> =
            (0..rng.random_range(0..3)).filter_map(|_| others.choose(rng).copied()).collect();
        letters.splice(start..end, inserted);
    }
    letters.into_iter().collect()
}

/// The fuzz target. Returns in how many dialects the text loads.
fn load(text: &str) -> usize {
    if let Ok(term) = Term::parse(text, Dialect::Prolog) {
        let again = Term::parse(&term.to_string(), Dialect::Prolog).map(|again| again.to_string());
        assert_eq!(again.ok(), Some(term.to_string()), "{text:?}");
    }
    let loads = |&dialect: &Dialect| {
        let outcome = Program::from_text(text, dialect);
        outcome
            .inspect_err(|error| assert!(error.to_string().contains("<text>:"), "{text:?} gave {error}"))
            .is_ok()
    };
    DIALECTS.into_iter().filter(loads).count()
}

/// An endless series of texts. Those that load are kept, to be mutated further.
fn fuzz(seed: u64) -> impl Iterator<Item = usize> {
    const KEPT: usize = 4096;
    let pieces = PIECES.replace("\\n", "\n").replace("\\u{a0}", "\u{a0}");
    let (mut rng, mut kept) = (StdRng::seed_from_u64(seed), STATEMENTS.map(String::from).to_vec());
    (0..).map(move |round: usize| {
        let words: Vec<&str> = pieces.split(' ').collect();
        let text = match round % 4 {
            0 => (0..rng.random_range(1..12)).map(|_| *words.choose(&mut rng).unwrap()).collect(),
            1 => {
                let text = kept.choose(&mut rng).unwrap();
                garbled(&mut rng, text, &pieces)
            }
            _ => mutant(&mut rng, &words),
        };
        let loaded = std::panic::catch_unwind(|| load(&text)).unwrap_or_else(|_| panic!("on {text:?}"));
        if loaded > 0 && kept.len() < KEPT {
            kept.push(text);
        } else if loaded > 0 {
            kept[round % KEPT] = text;
        }
        loaded
    })
}

#[test]
fn any_text_loads_or_is_refused_with_a_place() {
    let loaded: usize = fuzz(1).take(15_000).sum();
    assert!((1_000..29_000).contains(&loaded), "{loaded} texts loaded");
}

/// `FUZZ_SECONDS=600 FUZZ_SEED=7 cargo test --test suite -- --ignored --nocapture fuzz::for_a_while`
#[test]
#[ignore = "it runs for as long as it is told to"]
fn for_a_while() {
    let setting = |name, default| std::env::var(name).map_or(default, |value: String| value.parse().unwrap());
    let (start, time) = (Instant::now(), Duration::from_secs(setting("FUZZ_SECONDS", 600)));
    let outcomes: Vec<_> = fuzz(setting("FUZZ_SEED", 2)).take_while(|_| start.elapsed() < time).collect();
    println!(
        "{} texts, of which {} loaded",
        outcomes.len(),
        outcomes.iter().filter(|&&loaded| loaded > 0).count()
    );
}

#[test]
fn any_query_is_answered_or_refused_with_a_place() {
    let pieces: Vec<&str> = PIECES.split(' ').collect();
    let (mut rng, mut asked) = (StdRng::seed_from_u64(4), 0);
    for dialect in DIALECTS.into_iter().cycle().take(3_000) {
        let mut program = Program::from_text("p(1). q(a) :- not r. r :- not q(a).", dialect).unwrap();
        program.set_time_limit(Some(Duration::from_millis(50)));
        let text = mutant(&mut rng, &pieces);
        let body = text.split_once(":-").map_or(&*text, |(_, body)| body);
        match program.query(body) {
            Ok(answers) => asked += 1 + answers.take(2).count(),
            Err(error) => assert!(error.to_string().contains("<query>:"), "{body:?} gave {error}"),
        }
    }
    assert!(asked > 100, "{asked} queries and answers");
}

fn term(rng: &mut StdRng, dialect: Dialect, depth: u32) -> String {
    const LEAVES: &str = r#"a été 'B' 'a\'b' 'x\ny' '' [] '+' '-' 'not' is mod '_a' 0 7 -3 123456789012345678901234567890 "s" "\"\\" #inf"#;
    if depth == 0 || rng.random_bool(0.2) {
        return LEAVES.split(' ').collect::<Vec<_>>().choose(rng).unwrap().to_string();
    }
    let [a, b] = [(); 2].map(|()| term(rng, dialect, depth - 1));
    match rng.random_range(0..if dialect == Dialect::Prolog { 12 } else { 7 }) {
        0 => format!("f({a},{b})"),
        1 => format!("'G h'({a})"),
        2 => format!("[{a},{b}]"),
        3 => format!("[{a}|{b}]"),
        4 => format!("({a},{b})"),
        5 => format!("({a},)"),
        6 => format!("-g({a})"),
        7 => format!("-({a})"),
        _ => format!(
            "({a}) {} ({b})",
            ["+", "-", "*", "/", "//", "**", "^", "mod", ":", "=", "<"].choose(rng).unwrap()
        ),
    }
}

#[test]
fn a_printed_term_reads_back_as_itself() {
    let mut rng = StdRng::seed_from_u64(2);
    for dialect in DIALECTS.into_iter().cycle().take(3_000) {
        let written = term(&mut rng, dialect, 4);
        let mut program = Program::from_text(&format!("t({written})."), dialect).unwrap();
        let answer = program.query("t(X)").unwrap().next().unwrap().unwrap();
        let printed = answer.binding("X").unwrap();
        let again = program.query(&format!("t({printed})")).map(|mut answers| answers.next());
        assert!(matches!(again, Ok(Some(Ok(_)))), "{written} printed as {printed}, which gave {again:?}");
    }
}

#[test]
fn a_fact_is_the_same_with_and_without_the_short_way_in() {
    let constants = [
        "a",
        "b_1C",
        "0",
        "-12",
        "007",
        "99999999999999999",
        "1.5",
        "0x1f",
        "'a b'",
        "'a''b'",
        "\"s\"",
        "a'",
        "n",
    ];
    let mut rng = StdRng::seed_from_u64(3);
    for dialect in DIALECTS.into_iter().cycle().take(500) {
        let arguments: Vec<&str> =
            (0..rng.random_range(1..4)).map(|_| *constants.choose(&mut rng).unwrap()).collect();
        let fact = format!("p({})", arguments.join([",", ", "].choose(&mut rng).unwrap()));
        let mut program = Program::from_text(&format!("% a fact\n{fact}.\n#const n = 3."), dialect).unwrap();
        assert!(matches!(program.query(&fact).unwrap().next(), Some(Ok(_))), "{fact}");
    }
}
