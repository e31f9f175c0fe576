//! Random sequences of changes, against the definition of a stable model applied by brute force.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::engine::tests::{World, cases, has, stable_models};
use crate::ground::propositional::{Head, Literal};
use crate::limits::Stop;

fn worlds(engine: &mut Incremental, options: &Options) -> (Vec<World>, Outcome) {
    let mut found = Vec::new();
    let outcome = engine.solve(options, &Limits::default(), &mut |model| {
        found.push(model.truth.iter().rev().fold(0, |world, &value| world << 1 | World::from(value)));
        Continue(())
    });
    found.sort_unstable();
    (found, outcome)
}

/// The models of least cost.
fn expected(engine: &Incremental, ids: &[StatementId], atoms: &GroundProgram) -> Vec<World> {
    let (mut program, mut costs) = (atoms.without_rules(), Vec::new());
    for statement in ids.iter().map(|&id| engine.statement(id)) {
        match statement.effect {
            Effect::Derive => program.add_rule(Head::Disjunction(&statement.heads), statement.body()),
            Effect::Choose => program.add_rule(Head::Choice(&statement.heads), statement.body()),
            Effect::Cost { weight, .. } => costs.extend(statement.read().map(|atom| (atom, weight))),
        }
    }
    let cost = |world| costs.iter().filter(|term| has(world, term.0)).map(|term| term.1).sum::<i64>();
    let mut models = stable_models(&program);
    let least = models.iter().map(|&world| cost(world)).min();
    models.retain(|&world| Some(cost(world)) == least);
    models
}

/// The usual budget, one with no hand-over, and some so small that every limit is met.
fn budget(seed: u64) -> Budget {
    let usual = Budget::default();
    match seed % 7 {
        0 => Budget { steps: 0, passes: 0, ..usual },
        1 => Budget { steps: 30, passes: 1, slice: 1, models: 3 },
        2 => Budget { slice: 1, models: 2, ..usual },
        3 => Budget { slice: 1, ..usual },
        _ => usual,
    }
}

fn counter(outcome: &Outcome, name: &str) -> u64 {
    outcome.statistics.iter().find(|entry| entry.0 == name).unwrap().1
}

#[test]
fn every_step_of_a_sequence_has_the_models_of_the_definition() {
    let programs: Vec<_> = cases(0..2400).map(|case| case.1).collect();
    let mut totals = BTreeMap::<_, u64>::new();
    for (seed, group) in (0..).zip(programs.chunks(2)) {
        let random = &mut StdRng::seed_from_u64(seed);
        let mut supply: Vec<Statement> =
            group.iter().flat_map(GroundProgram::rules).map(Statement::from).collect();
        let has_costs = seed % 4 == 0;
        for atom in group[0].atoms().take(if has_costs { 3 } else { 0 }) {
            supply.push(Statement::cost(0, random.random_range(-2..3), Some(atom.positive())));
        }
        let is_normal = supply.iter().all(|rule| rule.effect != Effect::Derive || rule.heads.len() < 2);
        let (mut engine, mut ids) =
            (Incremental { budget: budget(seed), ..Incremental::default() }, Vec::new());
        let threads = NonZeroUsize::new(if seed % 5 == 0 { 3 } else { 1 }).unwrap();
        for _ in 0..20 {
            for _ in 0..random.random_range(1..4) {
                if ids.len() > random.random_range(0..14) {
                    engine.remove(ids.swap_remove(random.random_range(0..ids.len())));
                } else {
                    ids.push(engine.add(supply[random.random_range(0..supply.len())].clone()));
                }
            }
            let models = expected(&engine, &ids, &group[0]);
            let options = Options { threads, ..Options::default() };
            match random.random_range(0..12) {
                0 => engine.look_ahead(&options, &Limits::default()),
                1 => {
                    let count =
                        worlds(&mut engine, &Options { task: Task::Count, ..options.clone() }).1.models;
                    assert_eq!(count, models.len() as u64, "seed {seed}");
                }
                2 => {
                    let brave = worlds(&mut engine, &Options { task: Task::Brave, ..options.clone() }).0;
                    assert_eq!(
                        brave.first().copied(),
                        models.iter().copied().reduce(|a, b| a | b),
                        "seed {seed}"
                    );
                }
                _ => {}
            }
            let limit = [Some(1), Some(3), None, None, None][random.random_range(0..5)];
            let (found, outcome) = worlds(&mut engine, &Options { limit, ..options });
            assert_eq!(found.len(), models.len().min(limit.unwrap_or(u64::MAX) as usize), "seed {seed}");
            assert!(
                found.is_sorted_by(|a, b| a < b) && found.iter().all(|world| models.contains(world)),
                "seed {seed}"
            );
            assert!(outcome.end != End::Exhausted || found == models, "seed {seed}");
            assert!(seed % 7 < 3 || !is_normal || counter(&outcome, "handed_to_cdcl") == 0, "seed {seed}");
            outcome.statistics.iter().for_each(|&(name, count)| *totals.entry(name).or_default() += count);
        }
    }
    assert!(totals.values().all(|&total| total > 0), "some path was never taken: {totals:?}");
}

fn atom(number: usize) -> Atom {
    Atom::new(number)
}

fn rule(heads: &[Atom], body: &[Literal]) -> Statement {
    Statement::new(Effect::Derive, heads, Body::Conjunction(body))
}

/// Atom 0 is a fact. Over it are so many even loops, of the atoms `2i + 1` and `2i + 2`.
fn loops(count: usize, shared: bool) -> Incremental {
    let mut engine = Incremental::default();
    engine.add(rule(&[atom(0)], &[]));
    for (one, other) in (0..count).flat_map(|i| [(2 * i + 1, 2 * i + 2), (2 * i + 2, 2 * i + 1)]) {
        engine.add(rule(
            &[atom(one)],
            &[atom(other).negative(), atom(0).positive()][..1 + usize::from(shared)],
        ));
    }
    engine
}

/// The first model, and a counter of the work that it took.
fn first(engine: &mut Incremental, name: &str) -> (Option<Vec<bool>>, u64) {
    let mut truth = None;
    let outcome = engine.solve(&Options::default(), &Limits::default(), &mut |model| {
        truth = Some(model.truth.to_vec());
        Break(())
    });
    (truth, counter(&outcome, name))
}

#[test]
fn a_local_change_solves_only_what_it_reaches() {
    for shared in [false, true] {
        let mut engine = loops(500, shared);
        let before = first(&mut engine, "parts").0.unwrap();
        let holding = if before[7] { 7 } else { 8 };
        engine.add(rule(&[atom(holding)], &[atom(0).positive()]));
        assert_eq!(first(&mut engine, "atoms_solved"), (Some(before.clone()), 0));
        engine.add(rule(&[atom(holding - 2)], &[atom(9).positive(), atom(10).positive()]));
        let holding = if before[21] { 21 } else { 22 };
        engine.add(rule(&[], &[atom(holding).positive()]));
        let (after, solved) = first(&mut engine, "atoms_solved");
        let changed: Vec<_> =
            (0..before.len()).filter(|&at| before[at] != after.as_ref().unwrap()[at]).collect();
        assert_eq!((changed, solved), (vec![21, 22], 2));
    }
}

#[test]
fn each_phase_carries_the_known_models_that_are_its_own() {
    let mut engine = loops(8, true);
    let update = |engine: &mut Incremental| {
        let (found, outcome) = worlds(engine, &Options::default());
        (found.len(), counter(&outcome, "searched_models"), outcome.descriptions[0].1.clone())
    };
    assert_eq!(update(&mut engine).0, 256);
    let constraint = engine.add(rule(&[], &[atom(1).positive(), atom(2).positive()]));
    assert_eq!(update(&mut engine), (256, 0, "phase one".into()));
    engine.remove(constraint);
    assert_eq!(update(&mut engine), (256, 0, "phase one".into()));
    engine.add(rule(&[atom(21)], &[atom(20).positive(), atom(3).positive()]));
    update(&mut engine);
    let leaf = engine.add(rule(&[atom(22)], &[atom(1).positive()]));
    assert_eq!(update(&mut engine), (256, 0, "phase two".into()));
    engine.remove(leaf);
    assert_eq!(update(&mut engine), (256, 0, "phase two".into()));
    let inner = engine.add(rule(&[atom(20)], &[atom(1).positive()]));
    assert_eq!(update(&mut engine), (256, 0, "phase three".into()));
    engine.remove(inner);
    assert_eq!(update(&mut engine), (256, 0, "phase three".into()));
    let constraint = engine.add(rule(&[], &[atom(5).positive()]));
    assert_eq!(update(&mut engine).0, 128);
    engine.remove(constraint);
    assert_eq!(update(&mut engine), (256, 128, "search".into()));
}

#[test]
fn a_request_pauses_the_search_and_slack_time_goes_on_with_it() {
    let mut engine = loops(10, true);
    let searched = |engine: &mut Incremental, limit| {
        counter(&worlds(engine, &Options { limit, ..Options::default() }).1, "searched_models")
    };
    assert!(searched(&mut engine, Some(3)) <= 4);
    engine.look_ahead(&Options::default(), &Limits::default());
    assert!(searched(&mut engine, Some(1)) >= 1021);
    assert_eq!(searched(&mut engine, None), 0);
}

#[test]
fn one_part_of_many_can_leave_no_model() {
    let mut engine = loops(2000, false);
    let odd = engine.add(rule(&[atom(5000)], &[atom(5000).negative()]));
    assert_eq!(first(&mut engine, "parts").0, None);
    engine.remove(odd);
    let truth = first(&mut engine, "parts").0.unwrap();
    assert!((0..2000).all(|i| truth[2 * i + 1] != truth[2 * i + 2]) && !truth[5000]);
}

#[test]
fn models_are_counted_part_by_part_and_listed_beyond_what_is_remembered() {
    let count = Options { task: Task::Count, ..Options::default() };
    assert_eq!(worlds(&mut loops(60, false), &count).1.models, 1 << 60);
    assert!(matches!(worlds(&mut loops(64, false), &count).1.end, End::Refused(_)));
    let mut engine = loops(7, true);
    engine.budget.models = 64;
    engine.add(Statement::new(Effect::Choose, &[atom(20), atom(21)], Body::Conjunction(&[])));
    for _ in 0..2 {
        let mut found = worlds(&mut engine, &Options::default()).0;
        found.dedup();
        assert_eq!(found.len(), 512);
    }
}

#[test]
fn cancelled_work_is_taken_up_again() {
    let mut engine = loops(100, false);
    let cancelled = Limits::new(None, None, Arc::new(AtomicBool::new(true)));
    let outcome = engine.solve(&Options::default(), &cancelled, &mut |_| Continue(()));
    assert_eq!((outcome.end, outcome.models), (End::Stopped(Stop::Interrupted), 0));
    engine.prepare(&Options::default(), &Limits::default());
    assert!(engine.parts.unsettled.is_empty() && first(&mut engine, "parts").0.is_some());
}
