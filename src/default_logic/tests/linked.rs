//! Theories too large for a truth table, whose defaults are tied together by disjunction.

use rand::RngExt;

use super::*;

fn counter(outcome: &Outcome, name: &str) -> u64 {
    outcome.statistics.iter().find(|counter| counter.0 == name).unwrap().1
}

/// Sparse enough that a patch covers only a part of the base.
fn sparse_theory(random: &mut StdRng) -> String {
    let atoms = random.random_range(8..16);
    let mut formula = |longest: usize| {
        let mut text = String::new();
        for place in 0..random.random_range(1..=longest) {
            let joint = [" || ", " || ", " => ", " => ", " && ", " <=> "][random.random_range(0..6)];
            let sign = if random.random_bool(0.4) { "!" } else { "" };
            text +=
                &format!("{}{sign}p{}", if place > 0 { joint } else { "" }, random.random_range(0..atoms));
        }
        text
    };
    let statement = |number: usize| match (number % 6, formula(2), formula(1), formula(3)) {
        (0, first, second, _) => format!("({first}) || {second};\n"),
        (1, _, normal, _) => format!(": {normal} -> {normal};\n"),
        (2, normal, ..) => format!(": {normal} -> {normal}; : !({normal}) -> !({normal});\n"),
        (3, needed, normal, _) => format!("{needed} : {normal} -> {normal};\n"),
        (4, concluded, needed, assumed) => format!("{needed} : {assumed} -> {concluded};\n"),
        (_, needed, concluded, more) => format!("{needed} : ({more}) && {concluded} -> {concluded};\n"),
    };
    (0..18).map(statement).collect()
}

/// The tableau shares no code with the learning search, and is itself held to the truth tables.
#[test]
fn learning_agrees_with_the_tableau() {
    let mut total = 0;
    for seed in 0..150 {
        let text = sparse_theory(&mut StdRng::seed_from_u64(seed));
        let theory = theory(&text);
        let expected = all_extensions(&theory, Some(ProverName::LocalTableau)).0;
        assert_eq!(all_extensions(&theory, None).0, expected, "{text}");
        total += expected.len();
    }
    assert!(total > 500, "{total}");
}

/// Clauses over few atoms, so that most patches are too large to be kept general.
#[test]
fn learning_agrees_with_the_stratified_search_on_tangled_theories() {
    let mut total = 0;
    for seed in 0..60 {
        let text = tangled_theory(40, 80, 14, seed % 2 == 0, &mut StdRng::seed_from_u64(seed));
        let theory = theory(&text);
        let expected = all_extensions(&theory, Some(ProverName::Full)).0;
        assert_eq!(all_extensions(&theory, None).0, expected, "{text}");
        total += expected.len();
    }
    assert!(total > 100, "{total}");
}

/// Random clauses of three literals, and normal or semi-normal defaults, of which some have a clause as their prerequisite.
fn tangled_theory(
    atoms: usize,
    facts: usize,
    defaults: usize,
    is_normal: bool,
    random: &mut StdRng,
) -> String {
    let mut clause = |length: usize| {
        let literal =
            |_| format!("{}p{}", ["", "!"][random.random_range(0..2)], random.random_range(0..atoms));
        format!("({})", Vec::from_iter((0..length).map(literal)).join(" || "))
    };
    let mut text: String = (0..facts).map(|_| clause(3) + ";\n").collect();
    for number in 0..defaults {
        let needed = if number % 3 == 0 { clause(4) } else { String::new() };
        let (concluded, more) =
            (clause(1 + number % 4 / 3), if is_normal { "true".into() } else { clause(1) });
        text += &format!("{needed} : {concluded} && {more} -> {concluded};\n");
    }
    text
}

#[test]
fn a_normal_theory_gives_an_extension_at_the_first_candidate() {
    let text = tangled_theory(500, 500, 500, true, &mut StdRng::seed_from_u64(0));
    let options = Options { limit: Some(1), only_count: true, ..Options::default() };
    let outcome =
        extensions(&theory(&text), &options, &Limits::default(), &mut |_| ControlFlow::Continue(()));
    // One more is the extension of the justification-free defaults.
    assert_eq!((outcome.models, counter(&outcome, "candidates")), (1, 2));
}

#[test]
fn circles_of_prerequisites_cost_no_candidate() {
    let circle = |n| format!("b{n} => a{n}; b{n} || b{} || c{n}; a{n} : b{n} -> b{n};", n + 1);
    let (found, outcome) = all_extensions(&theory(&String::from_iter((0..500).map(circle))), None);
    assert_eq!((found, counter(&outcome, "candidates")), (vec![vec![]], 2));
}

#[test]
fn a_chain_of_proofs_is_followed_with_no_guess() {
    let links: String = (0..2000).map(|n| format!("b{n} => a{}; a{n} : b{n} -> b{n};", n + 1)).collect();
    let (found, outcome) = all_extensions(&theory(&format!("a0; {links}")), None);
    assert_eq!(found, [Vec::from_iter(1..=2000)]);
    assert!(counter(&outcome, "candidates") < 5 && counter(&outcome, "prover_calls") < 30_000);
}

#[test]
fn a_long_chain_of_disjunctions_takes_few_candidates() {
    let links: String = (0..2000).map(|n| format!("a{n} || a{}; : !a{n} -> !a{n};", n + 1)).collect();
    let options = Options { limit: Some(5), ..Options::default() };
    let outcome = extensions(&theory(&links), &options, &Limits::default(), &mut |extension| {
        // The generating defaults are a maximal independent set of the path.
        let chosen = numbers(extension.defaults);
        assert!(chosen[0] <= 2 && chosen[chosen.len() - 1] >= 1999);
        assert!(chosen.windows(2).all(|pair| matches!(pair[1] - pair[0], 2 | 3)));
        ControlFlow::Continue(())
    });
    assert_eq!(outcome.models, 5);
    assert!(counter(&outcome, "candidates") < 20 && counter(&outcome, "prover_calls") < 30_000);
}
