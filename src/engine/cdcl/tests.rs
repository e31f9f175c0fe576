//! What only this engine does, against brute force: projection, externals, steps, hints, and each optimiser.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::engine::tests::{World, cases, has, stable_models};
use crate::engine::{Advance, Observer, Optimizer};
use crate::ground::directive::{External, Heuristic, Modifier};
use crate::ground::propositional::{Body, Head, Literal, Weighted};

fn world(model: &Model) -> World {
    model.truth.iter().take(32).enumerate().map(|(index, &holds)| World::from(holds) << index).sum()
}

/// In the order in which they are found.
fn collect(solve: impl FnOnce(Report) -> Outcome) -> (Vec<World>, Outcome) {
    let mut worlds = Vec::new();
    let outcome = solve(&mut |model| {
        worlds.push(world(model));
        ControlFlow::Continue(())
    });
    (worlds, outcome)
}

fn run(program: &GroundProgram, options: &Options) -> (Vec<World>, Outcome) {
    collect(|report| Cdcl::DEFAULT.solve(program, options, &Limits::default(), report))
}

fn sorted(mut worlds: Vec<World>) -> Vec<World> {
    worlds.sort_unstable();
    worlds
}

fn literal(rng: &mut StdRng, atoms: std::ops::Range<usize>) -> Literal {
    let atom = Atom::new(rng.random_range(atoms));
    if rng.random() { atom.positive() } else { atom.negative() }
}

fn free_atoms(count: usize) -> GroundProgram {
    let mut program = GroundProgram::default();
    let atoms: Vec<Atom> = (0..count).map(|_| program.new_atom()).collect();
    program.add_rule(Head::Choice(&atoms), Body::Conjunction(&[]));
    program
}

#[test]
fn projection_gives_one_model_for_each_value_of_its_atoms() {
    for (index, (_, mut program, models, options)) in cases(0..1500).enumerate() {
        let mask = (index * 37 % 128) as World;
        program.project(&program.atoms().filter(|&atom| has(mask, atom)).collect::<Vec<_>>());
        let (found, outcome) = run(&program, &Options { project: true, ..options });
        let expected: BTreeSet<World> = models.iter().map(|model| model & mask).collect();
        assert!(outcome.end == End::Exhausted && found.iter().all(|model| models.contains(model)));
        assert_eq!(sorted(found.iter().map(|model| model & mask).collect()), Vec::from_iter(expected));
    }
}

#[test]
fn hints_change_the_order_of_the_models_and_nothing_else() {
    use Modifier::{Factor, False, Init, Level, Sign, True};
    let mut rng = StdRng::seed_from_u64(0);
    for (_, mut program, models, options) in cases(0..1000) {
        for _ in 0..8 {
            program.add_heuristic(Heuristic {
                atom: literal(&mut rng, 0..7).atom(),
                modifier: [Level, Sign, Factor, Init, True, False][rng.random_range(0..6)],
                bias: rng.random_range(-2..4),
                priority: rng.random_range(0..3),
                condition: rng.random_bool(0.6).then(|| literal(&mut rng, 0..7)),
            });
        }
        assert_eq!(sorted(run(&program, &Options { domain_heuristic: true, ..options }).0), models);
    }
}

#[test]
fn levels_and_signs_make_the_first_model_the_least_in_their_order() {
    for (index, (_, mut program, models, options)) in cases(0..1500).enumerate() {
        let wanted = (index * 37 % 128) as World;
        for atom in program.atoms() {
            let modifier = if has(wanted, atom) { Modifier::True } else { Modifier::False };
            let bias = atom.index() as i32 + 1;
            program.add_heuristic(Heuristic { atom, modifier, bias, priority: bias as u32, condition: None });
        }
        let (found, _) = run(&program, &Options { domain_heuristic: true, limit: Some(1), ..options });
        assert_eq!(found.first(), models.iter().min_by_key(|&model| model ^ wanted), "{program:?}");
    }
}

#[test]
fn a_hint_waits_for_its_condition() {
    let mut program = free_atoms(3);
    let [a, b, c] = [0, 1, 2].map(Atom::new);
    let hint =
        |atom, modifier, priority, condition| Heuristic { atom, modifier, bias: 1, priority, condition };
    program.add_heuristic(Heuristic { bias: 2, ..hint(a, Modifier::True, 0, None) });
    program.add_heuristic(hint(b, Modifier::False, 0, None));
    program.add_heuristic(hint(b, Modifier::True, 1, Some(a.positive())));
    program.add_heuristic(hint(c, Modifier::False, 1, None));
    program.add_heuristic(hint(c, Modifier::True, 2, Some(a.negative())));
    let (found, _) = run(&program, &Options { domain_heuristic: true, ..Options::default() });
    assert_eq!((found[0], found[4]), (0b011, 0b100));
}

#[test]
fn every_optimiser_finds_all_the_least_models_within_its_bounds() {
    const ATOMS: usize = 11;
    for seed in 0..300 {
        let (mut rng, mut program) = (StdRng::seed_from_u64(seed), free_atoms(ATOMS));
        let denials: Vec<Vec<Literal>> = (0..rng.random_range(8..30))
            .map(|_| {
                (0..rng.random_range(2..5))
                    .map(|_| Atom::new(rng.random_range(0..ATOMS)).negative())
                    .collect()
            })
            .collect();
        denials.iter().for_each(|denial| program.add_rule(Head::Disjunction(&[]), Body::Conjunction(denial)));
        let heaviest = [1, 3, 40, 1 << 55][seed as usize % 4];
        let mut objective: Vec<Weighted> =
            program.atoms().map(|atom| (atom.positive(), rng.random_range(1..=heaviest))).collect();
        objective.push((literal(&mut rng, 0..ATOMS), -heaviest));
        program.minimize(0, &objective);

        let holds = |world, literal: Literal| has(world, literal.atom()) == literal.is_positive();
        let cost =
            |world| objective.iter().filter(|term| holds(world, term.0)).map(|term| term.1).sum::<i64>();
        let is_denied =
            |world| denials.iter().any(|denial| denial.iter().all(|&literal| holds(world, literal)));
        let mut models: Vec<World> = (0..1 << ATOMS).filter(|&world| !is_denied(world)).collect();
        let least = models.iter().map(|&world| cost(world)).min().unwrap();
        models.retain(|&world| cost(world) == least);

        for optimizer in [Optimizer::Interleaved, Optimizer::Descent, Optimizer::Cores] {
            let best = Arc::new(Mutex::new(i64::MAX));
            let upper = best.clone();
            let observer = Observer(Arc::new(move |advance| match advance {
                Advance::Model(model) => {
                    assert!(model.costs[0] < std::mem::replace(&mut upper.lock().unwrap(), model.costs[0]))
                }
                Advance::LowerBound(costs) => assert!(costs[0] <= least),
            }));
            let threads = (1 + usize::from(seed % 10 == 0)).try_into().unwrap();
            let options = Options { optimizer, observer: Some(observer), threads, ..Options::default() };
            let (found, outcome) = run(&program, &options);
            assert_eq!((sorted(found), outcome.optimum), (models.clone(), Some(vec![least])), "seed {seed}");
            assert_eq!(*best.lock().unwrap(), least);
        }
    }
}

/// Adds some atoms, and rules for them and for one of the inputs. Positive loops stay within the step.
fn add_step(program: &mut GroundProgram, inputs: &mut Vec<Atom>, count: usize, rng: &mut StdRng) {
    let mut heads: Vec<Atom> = (0..count).map(|_| program.new_atom()).collect();
    let known = program.atom_count();
    if let Some(input) = inputs.pop_if(|_| rng.random()) {
        let condition = Atom::new(rng.random_range(0..known)).negative();
        program.add_normal(input, &[condition]);
    }
    inputs.extend(heads.pop_if(|_| rng.random()));
    for _ in 0..rng.random_range(1..6) {
        let atom = [heads[rng.random_range(0..heads.len())]];
        let head = match rng.random_range(0..8) {
            0 => Head::Disjunction(&[]),
            1..4 => Head::Choice(&atom),
            _ => Head::Disjunction(&atom),
        };
        let body: Vec<Literal> = (0..rng.random_range(0..3)).map(|_| literal(rng, 0..known)).collect();
        let weighted: Vec<Weighted> = body.iter().map(|&literal| (literal, 1)).collect();
        program.add_rule(
            head,
            if rng.random_bool(0.2) { Body::AtLeast(1, &weighted) } else { Body::Conjunction(&body) },
        );
    }
}

#[test]
fn each_step_has_the_models_of_the_program_so_far() {
    use External::{False, Free, Released, True};
    for seed in 0..1500 {
        let (mut rng, mut program) = (StdRng::seed_from_u64(seed), GroundProgram::default());
        let (mut solver, mut inputs) = (Multishot::default(), Vec::new());
        let threads = (1 + usize::from(seed % 16 == 0)).try_into().unwrap();
        let options = Options { threads, ..Options::default() };
        for count in [3, 2, 2] {
            add_step(&mut program, &mut inputs, count, &mut rng);
            for _ in 0..2 {
                let mut closed = program.clone();
                inputs.retain(|&input| {
                    let value = [Free, True, True, False, False, Released][rng.random_range(0..6)];
                    program.set_external(input, value);
                    match value {
                        Free => closed.add_rule(Head::Choice(&[input]), Body::Conjunction(&[])),
                        True => closed.add_normal(input, &[]),
                        False | Released => {}
                    }
                    value != Released
                });
                let (found, _) =
                    collect(|report| solver.solve(&program, &options, &Limits::default(), report));
                assert_eq!(sorted(found), stable_models(&closed), "seed {seed}");
                assert_eq!(sorted(run(&program, &options).0), stable_models(&closed), "seed {seed}");
            }
        }
    }
}
