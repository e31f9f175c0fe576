//! `library(clpfd)`.

use coasp::{Dialect, Program};
use rand::prelude::*;

use crate::case::{Case, prolog};

const IMPORT: &str = ":- use_module(library(clpfd)).";

fn clpfd(program: &str) -> Case {
    prolog(&format!("{IMPORT} {program}"))
}

#[test]
fn only_the_import_makes_the_relations_integral() {
    prolog("").yields("2*X #= 3", "X = 3/2");
    clpfd("")
        .yields("2*X #= 3", "no")
        .yields("X #> 1, X #< 3", "X = 2")
        .yields("( 2*_X #= 3 -> fail ; true )", "yes");
}

#[test]
fn recursion_runs_in_every_direction() {
    clpfd("fact(0,1). fact(N,F) :- N #> 0, M #= N-1, F #= N*G, fact(M,G).")
        .yields("fact(25,F)", "F = 15511210043330985984000000")
        .yields("fact(N,120)", "N = 5")
        .yields("fact(_,100)", "no");
}

#[test]
fn an_answer_has_the_constraints_that_are_left() {
    clpfd("")
        .yields("X in 1..5, X #\\= 3", "X in 1..2\\/4..5")
        .yields("X + 2 #= Y", "X+2 #= Y")
        .yields("X #> 0, _Y in 1..9", "X in 1..sup");
}

#[test]
fn constraints_that_are_left_never_make_a_wrong_yes() {
    clpfd(
        "crowded :- [X,Y,Z] ins 1..2, all_different([X,Y,Z]). roomy :- [X,Y] ins 1..2, X #\\= Y.
           endless :- X #> Y, Y #> X.",
    )
    .yields("crowded", "no")
    .yields("not crowded", "yes")
    .yields("not roomy", "no")
    .yields("X in 1..2, dif(X,1), dif(X,2)", "no")
    .yields("endless", "unknown")
    .yields("not endless", "unknown");
}

#[test]
fn a_malformed_constraint_is_an_error_at_its_rule() {
    let program = clpfd("\nhalf(X,Y) :- Y #= X/2, Y #> 0.");
    program.yields("catch(half(4,_), error(domain_error(D,_),_), true)", "D = clpfd_expression");
    let run = program.run(&["-q", "half(4,_)"]);
    assert!(run.code == 3 && run.out.contains("over integers, at <stdin>:2:1"), "{run:?}");
}

#[test]
fn labeling_follows_its_options() {
    let order = |options: &str, expected: &str| {
        let goal = format!("_X in 1..3, _Y in 1..2, findall(_X*_Y, labeling([{options}],[_X,_Y]), L)");
        clpfd("").yields(&goal, &format!("L = [{expected}]"));
    };
    order("", "1*1,1*2,2*1,2*2,3*1,3*2");
    order("ff,down", "3*2,2*2,1*2,3*1,2*1,1*1");
    order("bisect", "1*1,1*2,2*1,2*2,3*1,3*2");
    order("max(_X+_Y),min(_X)", "3*2,2*2,3*1,1*2,2*1,1*1");
    clpfd("").yields("catch(label([_]), error(E,_), true)", "E = instantiation_error");
}

#[test]
fn all_distinct_prunes_by_matching() {
    clpfd("")
        .yields("[_X,_Y] ins 1..2, Z in 1..3, all_distinct([_X,_Y,Z]), integer(Z), label([_X,_Y])", "Z = 3");
}

#[test]
fn rules_with_choices_may_use_it() {
    clpfd(
        "split(N,A,B) :- [A,B] ins 1..N, A*B #= N, A #< B, label([A,B]).
           size(6). 1 { plot(A,B) : size(N), split(N,A,B) } 1. :- plot(A,_), A #< 2.",
    )
    .on_both_sides()
    .yields("plot(A,B)", "A = 2, B = 3");
}

const VARIABLES: [&str; 3] = ["X", "Y", "Z"];

/// A text, and its value at a point, where it has one.
type Valued<T> = (String, Box<dyn Fn(&[i64]) -> Option<T>>);

fn expression(rng: &mut StdRng, depth: u32, is_total: bool) -> Valued<i64> {
    if depth == 0 || rng.random_bool(0.25) {
        let (variable, value) = (rng.random_range(0..VARIABLES.len()), rng.random_range(-4..=6));
        return match rng.random_bool(0.7) {
            true => (VARIABLES[variable].into(), Box::new(move |point| Some(point[variable]))),
            false => (format!("({value})"), Box::new(move |_| Some(value))),
        };
    }
    type Operation = fn(i64, i64) -> Option<i64>;
    let operations: [(&str, Operation); 12] = [
        ("(A+B)", |a, b| Some(a + b)),
        ("(A-B)", |a, b| Some(a - b)),
        ("(A*B)", |a, b| Some(a * b)),
        ("abs(A)", |a, _| Some(a.abs())),
        ("(A^2)", |a, _| Some(a * a)),
        ("min(A,B)", |a, b| Some(a.min(b))),
        ("max(A,B)", |a, b| Some(a.max(b))),
        ("(A//B)", i64::checked_div),
        ("(A rem B)", i64::checked_rem),
        ("(A div B)", |a, b| (b != 0).then(|| (a as f64 / b as f64).floor() as i64)),
        ("(A mod B)", |a, b| (b != 0).then(|| (a % b + b) % b)),
        ("(A^min(B,3))", |a, b| {
            if b < 0 { (a.abs() == 1).then(|| a.pow(-b as u32)) } else { Some(a.pow(b.min(3) as u32)) }
        }),
    ];
    let (form, operation) = *operations[..if is_total { 7 } else { 12 }].choose(rng).unwrap();
    let (left, right) = (expression(rng, depth - 1, is_total), expression(rng, depth - 1, is_total));
    let text = form.replace('A', &left.0).replace('B', &right.0);
    (
        text,
        Box::new(move |point| {
            operation(left.1(point)?, if form.contains('B') { right.1(point)? } else { 0 })
        }),
    )
}

fn relation(rng: &mut StdRng, is_total: bool) -> Valued<bool> {
    type Test = fn(&i64, &i64) -> bool;
    let tests: [(&str, Test); 7] = [
        ("#=", i64::eq),
        ("#=", i64::eq),
        ("#\\=", i64::ne),
        ("#<", i64::lt),
        ("#=<", i64::le),
        ("#>", i64::gt),
        ("#>=", i64::ge),
    ];
    let ((name, test), left, right) =
        (*tests.choose(rng).unwrap(), expression(rng, 2, is_total), expression(rng, 1, is_total));
    (
        format!("{} {name} {}", left.0, right.0),
        Box::new(move |point| Some(test(&left.1(point)?, &right.1(point)?))),
    )
}

fn constraint(rng: &mut StdRng) -> Valued<bool> {
    type Connective = fn(bool, bool) -> bool;
    let connectives: [(&str, Connective); 6] = [
        ("#\\/", |p, q| p | q),
        ("#/\\", |p, q| p & q),
        ("#\\", |p, q| p != q),
        ("#==>", |p, q| p <= q),
        ("#<==", |p, q| p >= q),
        ("#<==>", |p, q| p == q),
    ];
    match rng.random_range(0..10) {
        0 | 1 => {
            let name = ["all_different", "all_distinct"].choose(rng).unwrap();
            (
                format!("{name}([X,Y,Z])"),
                Box::new(|it| Some(it[0] != it[1] && it[1] != it[2] && it[0] != it[2])),
            )
        }
        2 | 3 => {
            let ((name, join), left, right) =
                (*connectives.choose(rng).unwrap(), relation(rng, true), relation(rng, true));
            (
                format!("({}) {name} ({})", left.0, right.0),
                Box::new(move |point| Some(join(left.1(point)?, right.1(point)?))),
            )
        }
        _ => relation(rng, false),
    }
}

/// The constraints are posted in any order, so many are first propagated over infinite domains.
#[test]
fn the_solutions_are_those_of_brute_force() {
    let mut program = Program::from_text(IMPORT, Dialect::Prolog).unwrap();
    let mut solvable = 0;
    for seed in 0..250 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let (mut goals, mut points) = (Vec::new(), vec![Vec::new()]);
        for (variable, widest) in VARIABLES.into_iter().zip([20, 12, 3]) {
            let (low, hole) = (rng.random_range(-9..3), rng.random_range(-3..4));
            let high = low + rng.random_range(1..=widest);
            goals.extend([format!("{variable} in ({low})..({high})"), format!("{variable} #\\= {hole}")]);
            let extended = |point: &Vec<i64>| {
                (low..=high)
                    .filter(|&it| it != hole)
                    .map(|it| [&point[..], &[it]].concat())
                    .collect::<Vec<_>>()
            };
            points = points.iter().flat_map(extended).collect();
        }
        for (text, holds) in (0..rng.random_range(1..=3)).map(|_| constraint(rng)) {
            points.retain(|point| holds(point) == Some(true));
            goals.push(text);
        }
        goals.shuffle(rng);
        let goals = goals.join(", ");
        let options = ["", "ff", "max,down", "bisect,min", "enum,ffc"].choose(rng).unwrap();
        let query = format!("findall([X,Y,Z], ({goals}, labeling([{options}],[X,Y,Z])), _L), msort(_L,L)");
        let answer = program.query(&query).unwrap().next().unwrap().unwrap();
        assert_eq!(answer.binding("L").unwrap(), format!("{points:?}").replace(' ', ""), "{query}");
        let unlabelled = program.query(&goals).unwrap().next().map(|answer| answer.unwrap());
        assert_eq!(unlabelled.is_some(), !points.is_empty(), "{goals}");
        solvable += usize::from(unlabelled.is_some());
    }
    assert!((80..220).contains(&solvable), "{solvable}");
}

#[test]
fn a_hypothesis_keeps_the_constraints_on_its_own_variables() {
    let text = ":- use_module(library(clpfd)). #abducible age(P,A). :- age(_,A), A #> 150. adult(P) :- age(P,A), A #>= 18.";
    let program = coasp::Program::from_text(text, coasp::Dialect::Prolog).unwrap();
    assert!(
        program.ask(&coasp::Query::new("adult(ann)")).unwrap().next().is_some(),
        "it has to be yes or unknown"
    );
}
