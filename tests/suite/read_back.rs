//! Whatever `coasp ground` prints reads back as the same program.

use rand::prelude::*;

use crate::command::coasp;

/// Every kind of leaf, with the names that the dialects or the printer treat specially.
const LEAVES: [&str; 24] = [
    "a",
    "0",
    "-3",
    "1.5",
    "-0.25",
    "12345678901234567890123",
    "[]",
    "'()'",
    "'#inf'",
    "'#sup'",
    "'A b'",
    "'_x'",
    "'not'",
    "'+'",
    "'is'",
    "''",
    "é",
    "\"s\"",
    "\"%*\"",
    r"'it\'s'",
    r"'\\'",
    r"'\0\'",
    r"'\n\e'",
    "'a.'",
];
const FUNCTORS: [&str; 18] = [
    "f", "'+'", "'-'", "'*'", "'/'", "'//'", "'**'", "'^'", "'..'", "';'", "'='", "'()'", "'[|]'", "'[]'",
    "'#inf'", "abs", "mod", "'|'",
];
/// Among them are the names of directives, and of built-in, library and unsupported predicates.
const PREDICATES: [&str; 12] = [
    "p",
    "-p",
    "'Q r'",
    "'[]'",
    "use_module",
    "style_check",
    "table",
    "last",
    "succ",
    "sum_list",
    "write",
    "'_aux'",
];

fn term(rng: &mut StdRng, depth: usize) -> String {
    if depth == 0 || rng.random_bool(0.3) {
        return LEAVES.choose(rng).unwrap().to_string();
    }
    let arguments: Vec<_> = (0..rng.random_range(1..=2)).map(|_| term(rng, depth - 1)).collect();
    format!("{}({})", FUNCTORS.choose(rng).unwrap(), arguments.join(","))
}

fn program(rng: &mut StdRng) -> String {
    let atom = |rng: &mut StdRng| {
        let arguments: Vec<_> = (0..rng.random_range(1..=2)).map(|_| term(rng, 3)).collect();
        let name = PREDICATES.choose(rng).unwrap();
        (format!("{name}({})", arguments.join(",")), format!("#defined {name}/{}.\n", arguments.len()))
    };
    let (atoms, declarations): (Vec<_>, String) = (0..6).map(|_| atom(rng)).unzip();
    let rule = |rng: &mut StdRng| {
        let [a, b, c] = [(); 3].map(|()| atoms.choose(rng).unwrap());
        match rng.random_range(0..11) {
            0 => format!("{a}."),
            1..=3 => format!("{{ {a} }}."),
            4 => format!("{a} :- not {b}, not {c}. {b} :- not {a}, never."),
            5 => format!("{a} :- {b}, not {c}."),
            6 => format!(":- {a}, always."),
            7 => format!("{a} :- #count {{ 1 : {b}; 2 : {c}; 3 : always }} >= 3."),
            8 => format!("#show {} : {a}.", term(rng, 2)),
            9 => format!("#minimize {{ -2@1,x : {a}; 1,y : {b} }}."),
            _ => format!("third(X) :- {a}, X is 1/3."),
        }
    };
    let rules: Vec<_> = (0..7).map(|_| rule(rng)).collect();
    format!("always. #defined never/0.\n{declarations}{}\n", rules.join("\n"))
}

fn models(dialect: &str, program: &str) -> Vec<Vec<String>> {
    let run = coasp(&["solve", "-", "-n0", "--json", dialect], program);
    assert!(run.code < 2, "{program}\n{run:?}");
    run.models()
}

#[track_caller]
fn ground(flags: &[&str], program: &str) -> String {
    let run = coasp(&[&["ground", "-"], flags].concat(), program);
    assert_eq!(run.code, 0, "{program}\n{run:?}");
    run.out
}

#[test]
fn the_ground_program_has_the_same_models() {
    const ASP: &str = "--dialect=asp";
    for seed in 0..150 {
        let program = program(&mut StdRng::seed_from_u64(seed));
        let expected = models(ASP, &program);
        for format in ["--format=text", "--format=aspif"] {
            let printed = ground(&[ASP, format], &program);
            assert_eq!(models(ASP, &printed), expected, "seed {seed}:\n{program}\n{printed}");
        }
    }
}

/// Models print `1+2` and `3/2` as they are, so equal texts mean that nothing was evaluated.
#[test]
fn prolog_terms_are_not_evaluated_on_the_way_back() {
    let program = "p(1.5). q(1+2). r(-(1)). s(-(-(a))). t(2**3/4). u(X) :- X is 1/3.";
    let printed = ground(&["--dialect=prolog"], program);
    assert_eq!(models("--dialect=asp", &printed), models("--dialect=prolog", program), "{printed}");
}
