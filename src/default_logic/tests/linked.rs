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
