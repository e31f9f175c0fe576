//! Walks whole search trees, and holds each collection against the stable models and against the bound.

mod programs;

use std::collections::BTreeSet;
use std::num::NonZeroUsize;

use super::class::Classifier;
use super::residual::Cause;
use super::*;
use crate::catalog::EngineName;
use crate::engine::parallel::{Shard, Worker, Workers};
use crate::engine::tests::{World, has, run_on, stable_models};
use crate::ground::propositional::Literal;
use programs::{Builder, Family};

/// Beyond this many atoms the definition is too slow, and `cdcl` is the oracle.
const BRUTE_FORCE_ATOMS: usize = 7;

fn oracle(program: &GroundProgram) -> Vec<World> {
    match program.atom_count() {
        ..=BRUTE_FORCE_ATOMS => stable_models(program),
        _ => run_on(EngineName::Cdcl, program, &Options::default()).0,
    }
}

fn consistent_with(models: &[World], literals: &[Literal]) -> Vec<World> {
    let fits =
        |&world: &World| literals.iter().all(|literal| has(world, literal.atom()) == literal.is_positive());
    models.iter().copied().filter(fits).collect()
}

/// `models` are those that are consistent with the residual program's `L`.
fn check_tree(
    residual: &mut Residual,
    (strategy, mut classifier): (Strategy, Classifier),
    models: &[World],
    worker: &mut Worker,
) {
    assert_eq!(consistent_with(models, residual.trail()), models, "a forced literal does not follow");
    if residual.is_decided() {
        return;
    }
    let (class, before) = (Class::of(residual), residual.trail().len());
    let collection = strategy.complete(residual, &mut classifier, worker).unwrap();
    worker.tally.record(collection.case, 1);
    let base = strategy.base(class).unwrap();
    let share: f64 = collection.sets.iter().map(|set| base.powi(-(set.len() as i32))).sum();
    assert!(share <= 1.0, "too many leaves for {base}: {collection:?}");
    let mut covered = BTreeSet::new();
    for set in &collection.sets {
        assert!(
            !set.is_empty() && set.iter().all(|literal| residual.is_open(literal.atom())),
            "{collection:?}"
        );
        let below = consistent_with(models, set);
        match residual.extend(set.iter().copied(), Cause::Branch) {
            Ok(()) => check_tree(residual, (strategy, classifier), &below, worker),
            Err(_) => assert!(below.is_empty(), "a conflict loses a model"),
        }
        residual.undo(before);
        covered.extend(below);
    }
    assert_eq!(Vec::from_iter(covered), models, "not complete: {collection:?}");
}

/// Checks a strategy on each family's programs, and that they reach just the cases listed.
fn check(strategy: Strategy, families: &[(Family, u64)], cases: &str) {
    let limits = Limits::default();
    let walk = |worker: &mut Worker| {
        for &(family, count) in families {
            for program in (0..count).map(|seed| Builder::build(family, seed)) {
                let (rules, models) = (Rules::new(&program, &[], &limits).unwrap(), oracle(&program));
                let mut residual = Residual::new(&rules);
                let classifier = Classifier::new(Class::of(&residual));
                match residual.start() {
                    Ok(()) => check_tree(&mut residual, (strategy, classifier), &models, worker),
                    Err(_) => assert!(models.is_empty()),
                }
                worker.tally.record("case_fact", residual.assigned(Cause::Fact));
                worker.tally.record("case_no_rule", residual.assigned(Cause::NoRule));
                let options = Options { strategy, ..Options::default() };
                assert_eq!(run_on(EngineName::Branch, &program, &options).0, models, "{program:?}");
            }
        }
        Ok(())
    };
    let (_, tally) = Workers::new(NonZeroUsize::MIN, Shard::WHOLE, &limits).run(walk, None);
    let reached: BTreeSet<_> =
        tally.counters.iter().filter(|case| case.1 > 0).map(|case| &case.0["case_".len()..]).collect();
    assert_eq!(reached, cases.split_whitespace().chain(["fact", "no_rule"]).collect());
}

#[test]
fn every_case_for_2_programs_is_complete() {
    check(Strategy::Two, &[(Builder::two, 600), (Builder::negative, 100)], "5.3 5.4 5.5a 5.5b 5.6a 5.6b");
}

#[test]
fn every_case_for_negative_2_programs_is_complete() {
    let cases =
        "5n.3 5n.4 5n.5a 5n.5b_odd 5n.5b_even 5n.6a 5n.6b 5n.6c 5n.6d 5n.7 5n.8 5n.9a 5n.9b 5n.9b_forced";
    check(Strategy::Negative, &[(Builder::negative, 800), (Builder::two_sources, 1200)], cases);
}

#[test]
fn every_case_for_3_programs_is_complete() {
    let cases = "6.3 6.4 6.5 6.6 6.7 6.8 6.9 6.10 6.11 6.12 6.13a 6.13b 6.14a 6.14b 6.14c 6.15";
    let families: [(Family, _); _] = [
        (Builder::three, 600),
        (Builder::circulant, 200),
        (Builder::matchings, 200),
        (Builder::triple_system, 30),
    ];
    check(Strategy::Three, &families, cases);
}

#[test]
fn the_collections_for_t_programs_are_complete() {
    check(Strategy::General, &[(Builder::two, 100), (Builder::three, 100), (Builder::wide, 200)], "4");
}

#[test]
fn every_case_of_the_lookahead_is_complete() {
    let families: [(Family, _); _] = [(Builder::two, 300), (Builder::negative, 300), (Builder::wide, 100)];
    check(Strategy::Lookahead, &families, "7.1 7.2 7.3 7.4");
}

#[test]
fn threads_and_shards_divide_a_deep_tree() {
    let program = (0..)
        .map(|seed| Builder::build(Builder::triple_system, seed))
        .find(|each| each.atom_count() == 28)
        .unwrap();
    let leaves = |outcome: &Outcome| outcome.statistics.iter().find(|entry| entry.0 == "leaves").unwrap().1;
    let (models, whole) = run_on(EngineName::Branch, &program, &Options::default());
    assert_eq!(models, oracle(&program));
    let (mut found, mut total) = (Vec::new(), 0);
    for (shard, threads) in [("1/3", 1), ("2/3", 2), ("3/3", 5)] {
        let options = Options {
            shard: shard.parse().unwrap(),
            threads: NonZeroUsize::new(threads).unwrap(),
            ..Options::default()
        };
        let (part, outcome) = run_on(EngineName::Branch, &program, &options);
        assert!(leaves(&outcome) < leaves(&whole) / 2);
        total += leaves(&outcome);
        found.extend(part);
    }
    found.sort_unstable();
    assert_eq!((found, total), (models, leaves(&whole)));
}
