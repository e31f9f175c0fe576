//! Every way of computing extensions, against the paper's examples and against Reiter's definition.

mod linked;
mod oracle;
mod reading;

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use super::*;
use crate::program::Input;
use crate::syntax::{Dialect, Sources};
use oracle::{Generator, entails};

const PROVERS: [Option<ProverName>; 6] = {
    use ProverName::{Full, FullTableau, Local, LocalTableau, Lookup};
    [None, Some(Full), Some(Local), Some(Lookup), Some(FullTableau), Some(LocalTableau)]
};

const EXAMPLE_3_4: &str =
    "b; c => d || a; a && c => !e; : a -> a; b : c -> c; d || a : e -> e; c && e : !a, d || a -> f;";

fn try_read(text: &str) -> Result<Theory, crate::program::Failure> {
    let input = Input::Text { name: "test".into(), text: text.into(), dialect: Dialect::Asp };
    read(&[input], &mut Sources::default(), &Limits::default())
}

fn theory(text: &str) -> Theory {
    try_read(text).unwrap()
}

fn numbers(defaults: &[DefaultId]) -> Vec<usize> {
    defaults.iter().map(|default| default.index() + 1).collect()
}

/// An extension's generating defaults, and whether it is consistent.
type Found = (Vec<usize>, bool);

/// Holds each way that takes the theory to the same extensions.
#[track_caller]
fn assert_extensions(text: &str, asked: Option<(&str, bool)>, expected: &[Found]) {
    let mut theory = theory(text);
    let selection = asked.map(|(formula, is_contained)| Selection {
        formula: read_formula(formula, &mut theory, &mut Sources::default()).unwrap(),
        is_contained,
    });
    for prover in PROVERS {
        let options = Options { prover, selection, ..Options::default() };
        if options.check(&theory).is_err() {
            continue;
        }
        let mut found = Vec::new();
        let outcome = extensions(&theory, &options, &Limits::default(), &mut |extension| {
            found.push((numbers(extension.defaults), extension.is_consistent));
            ControlFlow::Continue(())
        });
        found.sort_unstable();
        assert_eq!(found, expected, "{prover:?}, {asked:?}:\n{text}");
        assert_eq!((outcome.models, outcome.end), (expected.len() as u64, End::Exhausted));
    }
}

/// The generating defaults of each extension, sorted.
fn all_extensions(theory: &Theory, prover: Option<ProverName>) -> (Vec<Vec<usize>>, Outcome) {
    let mut found = Vec::new();
    let outcome =
        extensions(theory, &Options { prover, ..Options::default() }, &Limits::default(), &mut |it| {
            found.push(numbers(it.defaults));
            ControlFlow::Continue(())
        });
    found.sort_unstable();
    (found, outcome)
}

fn generator(seed: u64) -> Generator {
    let disjunctive = [0.0, 0.15, 0.5, 1.0][seed as usize % 4];
    Generator { random: StdRng::seed_from_u64(seed), atoms: 3 + seed as usize / 4 % 4, disjunctive }
}

#[test]
fn extensions_are_those_of_the_definition() {
    // How many cases had no extension, an inconsistent one, and more than two.
    let mut kinds = [0; 3];
    for seed in 0..4000 {
        let case = generator(seed).case();
        let expected: Vec<Found> =
            case.extensions().into_iter().map(|(all, models)| (all, models != 0)).collect();
        assert_extensions(&case.text(), None, &expected);
        let is_of_kind = [expected.is_empty(), expected.iter().any(|found| !found.1), expected.len() > 2];
        kinds.iter_mut().zip(is_of_kind).for_each(|(count, is)| *count += u32::from(is));
    }
    assert!(kinds.iter().all(|&count| count > 100), "{kinds:?}");
}

#[test]
fn a_selection_keeps_the_extensions_with_or_without_a_formula() {
    for seed in 10_000..11_500 {
        let mut generator = generator(seed);
        let case = generator.case();
        generator.disjunctive = 0.7;
        let asked = generator.sentence();
        for is_contained in [true, false] {
            let kept = case.extensions().into_iter().filter(|it| entails(it.1, &asked) == is_contained);
            let expected: Vec<Found> = kept.map(|(all, models)| (all, models != 0)).collect();
            assert_extensions(&case.text(), Some((&asked.text, is_contained)), &expected);
        }
    }
}

#[test]
fn a_limit_bounds_the_count() {
    for seed in 20_000..20_500 {
        let case = generator(seed).case();
        let (theory, count) = (theory(&case.text()), case.extensions().len() as u64);
        for prover in [None, Some(ProverName::Local)] {
            let options = Options { prover, limit: Some(2), only_count: true, ..Options::default() };
            let outcome = extensions(&theory, &options, &Limits::default(), &mut |_| panic!("only a count"));
            assert_eq!(outcome.models, count.min(2));
            assert!(count == 2 || (outcome.end == End::Exhausted) == (count < 2));
        }
    }
}

#[test]
fn one_extension_of_a_long_chain_takes_few_candidates() {
    let links: String = (0..200).map(|n| format!("b{n} => a{}; a{n} : b{n} -> b{n};", n + 1)).collect();
    let (options, mut size) = (Options { limit: Some(1), ..Options::default() }, 0);
    let outcome =
        extensions(&theory(&format!("a0; {links}")), &options, &Limits::default(), &mut |extension| {
            size = extension.defaults.len();
            ControlFlow::Continue(())
        });
    assert_eq!((outcome.models, size), (1, 200));
    assert!(outcome.statistics.iter().any(|&(name, count)| name == "candidates" && count < 30));
}

#[test]
fn the_examples_of_section_3() {
    assert_extensions("p; !p; p : q -> q;", None, &[(vec![], false)]);
    assert_extensions("p; p : -> !p; : x -> x; : !x -> !x;", None, &[(vec![1], false)]);
    assert_extensions("p; : q -> !p; : p -> !q;", None, &[(vec![2], true)]);
    let three = [vec![1, 2], vec![1, 3], vec![2, 3, 4]].map(|defaults| (defaults, true));
    assert_extensions(EXAMPLE_3_4, None, &three);
}

#[test]
fn a_default_cannot_supply_its_own_prerequisite_through_a_proof() {
    assert_extensions("b => a; a : -> b;", None, &[(vec![], true)]);
    let text = "b => c; d => a; x => a; a : -> b; c : -> d; : x -> x; : !x -> !x;";
    assert_extensions(text, None, &[(vec![1, 2, 3], true), (vec![4], true)]);
}

fn strata(text: &str) -> Vec<Vec<usize>> {
    Strata::new(&theory(text)).iter().map(numbers).collect()
}

#[test]
fn strata_are_merged_only_where_a_fact_ties_their_atoms() {
    assert_eq!(strata("b : c -> c; : b -> b; : !b -> !b; c : -> d;"), [vec![2, 3], vec![1], vec![4]]);
    assert_eq!(strata("a && b; : a -> a; : b -> b;"), [[1], [2]]);
    assert_eq!(strata("a => x; x => !b; : a -> a; : b -> b;"), [[1, 2]]);
    assert_eq!(strata(EXAMPLE_3_4), [vec![1, 2, 3], vec![4]]);
}

#[test]
fn a_constraint_comes_as_soon_as_its_atoms_are_chosen() {
    let text = ": a -> a; : !a -> !a; : b -> b; : !b -> !b; b : !y -> y; a : !x -> x;";
    assert_eq!(strata(text), [vec![1, 2], vec![6], vec![3, 4], vec![5]]);
}

#[test]
fn no_atom_of_a_stratum_is_concluded_in_a_later_one() {
    for seed in 30_000..31_000 {
        let theory = theory(&generator(seed).case().text());
        let mut mentioned = Vec::new();
        for stratum in Strata::new(&theory).iter() {
            let mut concluded = stratum.iter().flat_map(|&id| theory.formulas.atoms(theory[id].consequent));
            assert!(concluded.all(|atom| !mentioned.contains(&atom)));
            let formulas = stratum.iter().flat_map(|&id| theory[id].formulas());
            mentioned.extend(formulas.flat_map(|formula| theory.formulas.atoms(formula)));
        }
    }
}

#[test]
fn any_strata_that_pass_the_check_give_the_same_extensions() {
    let mut passed = [0; 2];
    for seed in 60_000..62_000 {
        let mut generator = generator(seed);
        let case = generator.case();
        let mut theory = theory(&case.text());
        assert!(Strata::new(&theory).violation(&theory).is_none());
        let (mut defaults, mut strata) = (theory.default_ids().collect::<Vec<_>>(), Strata::empty());
        defaults.shuffle(&mut generator.random);
        defaults.chunks(defaults.len().div_ceil(2).max(1)).for_each(|half| strata.push(half.iter().copied()));
        let is_valid = strata.violation(&theory).is_none();
        passed[usize::from(is_valid)] += u32::from(strata.count() > 1);
        if is_valid {
            theory.given_strata = Some(strata);
            let expected: Vec<_> = case.extensions().into_iter().map(|it| it.0).collect();
            assert_eq!(
                all_extensions(&theory, Some(ProverName::LocalTableau)).0,
                expected,
                "{}",
                case.text()
            );
        }
    }
    assert!(passed.iter().all(|&count| count > 20), "{passed:?}");
}

#[test]
fn an_interrupt_stops_every_search() {
    let text: String = (0..40).map(|n| format!(": p{n} -> p{n}; : !p{n} -> !p{n};")).collect();
    let theories = [theory(&text), theory(&format!("{text} p0 || p1 || q;"))];
    for (theory, prover) in
        PROVERS.map(|prover| (&theories[0], prover)).into_iter().chain([(&theories[1], None)])
    {
        let interrupt = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
        let limits = Limits::new(None, None, interrupt.clone());
        let outcome = extensions(theory, &Options { prover, ..Options::default() }, &limits, &mut |_| {
            interrupt.store(true, std::sync::atomic::Ordering::Relaxed);
            ControlFlow::Continue(())
        });
        assert_eq!((outcome.models, outcome.end), (1, End::Stopped(Stop::Interrupted)));
    }
}
