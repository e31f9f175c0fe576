//! Random ground programs, against the definition of a stable model applied by brute force.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use strum::VariantArray;

use super::*;
use crate::catalog::EngineName;
use crate::ground::dependency::shift;
use crate::ground::normal::normalize;
use crate::ground::propositional::{Atom, Body, Head, Rule, Weighted};

const ATOMS: usize = 7;

/// A set of atoms, one a bit.
pub(super) type World = u32;

pub(super) fn has(world: World, atom: Atom) -> bool {
    world >> atom.index() & 1 == 1
}

/// Whether `subset` satisfies the reduct of the rule with respect to `world`.
fn satisfies_reduct(Rule { head, body }: Rule, world: World, subset: World) -> bool {
    let holds = |literal: Literal| match literal.is_positive() {
        true => has(subset, literal.atom()),
        false => !has(world, literal.atom()),
    };
    let applies = match body {
        Body::Conjunction(literals) => literals.iter().all(|&literal| holds(literal)),
        Body::AtLeast(bound, weighted) => {
            weighted.iter().filter(|term| holds(term.0)).map(|term| term.1).sum::<i64>() >= bound
        }
    };
    !applies
        || match head {
            Head::Disjunction(atoms) => atoms.iter().any(|&atom| has(subset, atom)),
            Head::Choice(atoms) => atoms.iter().all(|&atom| has(subset, atom) || !has(world, atom)),
        }
}

pub(super) fn stable_models(program: &GroundProgram) -> Vec<World> {
    let satisfies = |world, subset| program.rules().all(|rule| satisfies_reduct(rule, world, subset));
    let is_minimal =
        |world: World| (0..world).all(|subset| subset & !world != 0 || !satisfies(world, subset));
    (0..1 << ATOMS).filter(|&world| satisfies(world, world) && is_minimal(world)).collect()
}

pub(super) struct Generator(StdRng);

impl Generator {
    fn atom(&mut self) -> Atom {
        Atom::new(self.0.random_range(0..ATOMS))
    }

    fn literal(&mut self) -> Literal {
        if self.0.random_bool(0.6) { self.atom().positive() } else { self.atom().negative() }
    }

    fn weighted(&mut self, weights: std::ops::Range<i64>) -> Vec<Weighted> {
        (0..self.0.random_range(0..7))
            .map(|_| (self.literal(), self.0.random_range(weights.clone())))
            .collect()
    }

    fn program(&mut self) -> GroundProgram {
        let mut program = GroundProgram::default();
        for name in 0..ATOMS {
            let atom = program.new_atom();
            program.show(name, &[atom.positive()]);
        }
        for index in 0..self.0.random_range(2..14) {
            let atoms = [self.atom(), self.atom(), self.atom()];
            let head = match if index < 2 { 0 } else { self.0.random_range(0..14) } {
                0 | 1 => Head::Choice(&atoms[..self.0.random_range(0..=3)]),
                2 => Head::Disjunction(&[]),
                3 => Head::Disjunction(&atoms[..self.0.random_range(2..=3)]),
                _ => Head::Disjunction(&atoms[..1]),
            };
            if index > 0 && self.0.random_bool(0.25) {
                let scale = [2, 4, 40][self.0.random_range(0..3)];
                let weighted = self.weighted(1..scale);
                program.add_rule(head, Body::AtLeast(self.0.random_range(-1..2 * scale), &weighted));
            } else {
                let size = if index == 0 { 0 } else { self.0.random_range(1..4) };
                program.add_rule(
                    head,
                    Body::Conjunction(&(0..size).map(|_| self.literal()).collect::<Vec<_>>()),
                );
            }
        }
        program
    }

    /// Disjunctions with positive rules between their atoms.
    fn add_head_cycles(&mut self, program: &mut GroundProgram) {
        for _ in 0..self.0.random_range(1..4) {
            let atoms = [self.atom(), self.atom(), self.atom()];
            let body = [self.literal()];
            program
                .add_rule(Head::Disjunction(&atoms), Body::Conjunction(&body[..self.0.random_range(0..2)]));
            for atom in atoms {
                let body = [atoms[self.0.random_range(0..3)].positive(), self.literal()];
                program.add_normal(atom, &body[..self.0.random_range(1..3)]);
            }
        }
    }
}

type Case = (Generator, GroundProgram, Vec<World>, Options);

/// Random programs with their stable models.
fn any_cases(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Case> {
    seeds.map(|seed| {
        let mut generator = Generator(StdRng::seed_from_u64(seed));
        let mut program = generator.program();
        if seed % 5 == 4 {
            generator.add_head_cycles(&mut program);
        }
        let threads = NonZeroUsize::new(if seed % 16 == 0 { 3 } else { 1 }).unwrap();
        let models = stable_models(&program);
        (generator, program, models, Options { seed: seed % 3, threads, ..Options::default() })
    })
}

/// Those that every engine takes.
pub(super) fn cases(seeds: std::ops::Range<u64>) -> impl Iterator<Item = Case> {
    any_cases(seeds).filter(|case| shift(&case.1).is_ok())
}

fn run(program: &GroundProgram, options: &Options) -> (Vec<World>, Outcome) {
    run_on(EngineName::Cdcl, program, options)
}

/// On each engine that finds every model. Those that cannot take a head cycle have to say so.
fn runs(program: &GroundProgram, options: &Options) -> Vec<(Vec<World>, Outcome)> {
    let is_small = program.rules().all(|rule| matches!(rule.body, Body::Conjunction(_)));
    // A new engine may be naive, so it gets the programs with weight bodies only once it is listed here.
    use EngineName::{Branch, Cdcl, Incremental, Mfc, Permute};
    let takes = |name| is_small || matches!(name, Cdcl | Branch | Permute | Incremental);
    let complete = EngineName::VARIANTS.iter().filter(|&&name| name != Mfc && takes(name));
    let run = |&name: &EngineName| {
        let (found, outcome) = run_on(name, program, options);
        let is_refused = shift(program).is_err() && !matches!(name, Cdcl | Incremental);
        assert_eq!(outcome.end == End::Refused(Refusal::HeadCycle), is_refused, "{name}: {program:?}");
        (!is_refused).then_some((found, outcome))
    };
    complete.filter_map(run).collect()
}

pub(super) fn run_on(name: EngineName, program: &GroundProgram, options: &Options) -> (Vec<World>, Outcome) {
    run_with(name.engine(), program, options)
}

fn run_with(engine: &dyn GroundEngine, program: &GroundProgram, options: &Options) -> (Vec<World>, Outcome) {
    let mut worlds = Vec::new();
    let outcome = engine.solve(program, options, &Limits::default(), &mut |model| {
        worlds.push(model.shown(program).map(|name| 1 << name.parse::<u32>().unwrap()).sum());
        ControlFlow::Continue(())
    });
    worlds.sort_unstable();
    (worlds, outcome)
}

#[test]
fn models_are_those_of_the_definition() {
    for (_, program, models, options) in any_cases(0..3000) {
        for (found, outcome) in runs(&program, &options) {
            assert_eq!((&found, outcome.end), (&models, End::Exhausted), "{program:?}");
        }
        for (found, outcome) in runs(&program, &Options { task: Task::Count, ..options }) {
            assert_eq!((found.len(), outcome.models), (0, models.len() as u64), "{program:?}");
        }
    }
}

#[test]
fn limits_and_assumptions_select_models() {
    for (mut generator, program, mut models, options) in any_cases(3000..4000) {
        let literal = generator.literal();
        models.retain(|&world| has(world, literal.atom()) == literal.is_positive());
        for task in [Task::Enumerate, Task::Count] {
            let options = Options { task, assumptions: vec![literal], limit: Some(2), ..options.clone() };
            for (found, outcome) in runs(&program, &options) {
                assert!(found.iter().all(|world| models.contains(world)));
                assert_eq!(outcome.models as usize, models.len().min(2));
                assert!(models.len() == 2 || (outcome.end == End::Exhausted) == (models.len() < 2));
            }
        }
    }
}

#[test]
fn consequences_are_the_union_and_the_intersection() {
    for (_, program, models, options) in any_cases(4000..5000) {
        let brave = Vec::from_iter(models.iter().copied().reduce(|a, b| a | b));
        let cautious = Vec::from_iter(models.iter().copied().reduce(|a, b| a & b));
        for (task, expected) in [(Task::Brave, brave), (Task::Cautious, cautious)] {
            for (found, _) in runs(&program, &Options { task, ..options.clone() }) {
                assert_eq!(found, expected);
            }
        }
    }
}

#[test]
fn optimal_models_have_the_least_costs_by_priority() {
    for (mut generator, mut program, mut models, options) in any_cases(5000..6500) {
        let objectives = [generator.weighted(-3..4), generator.weighted(-9..20)];
        program.minimize(-1, &objectives[1]);
        program.minimize(4, &objectives[0]);
        let costs = |world| -> Vec<i64> {
            let paid = |&(literal, weight): &Weighted| {
                weight * i64::from(has(world, literal.atom()) == literal.is_positive())
            };
            objectives.iter().map(|objective| objective.iter().map(paid).sum()).collect()
        };
        let least = models.iter().map(|&world| costs(world)).min();
        models.retain(|&world| Some(costs(world)) == least);
        for (found, outcome) in runs(&program, &options) {
            assert_eq!((&found, &outcome.optimum), (&models, &least), "{program:?}");
        }
    }
}

#[test]
fn normal_rules_keep_the_models() {
    for (_, program, models, options) in cases(6500..8000) {
        let normal = normalize(&program, &Limits::default()).unwrap();
        let is_normal =
            |rule: Rule| matches!((rule.head, rule.body), (Head::Disjunction([_]), Body::Conjunction(_)));
        assert!(normal.rules().all(is_normal));
        assert_eq!(run(&normal, &options).0, models, "{program:?}");
    }
}

/// Closes the rules under a permutation of the atoms, which then maps the program to itself.
fn symmetric(program: &GroundProgram, images: [usize; ATOMS]) -> GroundProgram {
    let mut closed = program.clone();
    let rename = |atom: &Atom| Atom::new(images[atom.index()]);
    let literal = |old: Literal| {
        if old.is_positive() { rename(&old.atom()).positive() } else { rename(&old.atom()).negative() }
    };
    // Each round renames the rules of the round before; the permutations used have orders that divide 6.
    for index in 0..5 * program.rule_count() {
        let Rule { head, body } = closed.rule(index);
        let atoms: Vec<Atom> = head.atoms().iter().map(rename).collect();
        let head =
            if matches!(head, Head::Choice(_)) { Head::Choice(&atoms) } else { Head::Disjunction(&atoms) };
        let weighted: Vec<Weighted> = body.weighted().map(|(old, weight)| (literal(old), weight)).collect();
        let bound = if let Body::AtLeast(bound, _) = body { bound } else { weighted.len() as i64 };
        closed.add_rule(head, Body::AtLeast(bound, &weighted));
    }
    closed
}

#[test]
fn breaking_symmetries_leaves_a_model() {
    let mut broken = 0;
    for (mut generator, program, _, options) in cases(8000..11000) {
        let images =
            [[1, 0, 3, 2, 5, 4, 6], [1, 2, 0, 4, 5, 3, 6], [1, 2, 0, 4, 3, 5, 6], [1, 2, 3, 4, 5, 0, 6]];
        let program = symmetric(&program, images[generator.0.random_range(0..images.len())]);
        let assumptions: Vec<Literal> = (0..options.seed / 2).map(|_| generator.literal()).collect();
        let mut models = stable_models(&program);
        models.retain(|&world| {
            assumptions.iter().all(|literal| has(world, literal.atom()) == literal.is_positive())
        });
        let (found, outcome) = run_with(
            &cdcl::Cdcl { patience: 0 },
            &program,
            &Options { limit: Some(1), assumptions, ..options },
        );
        if !matches!(outcome.end, End::Refused(_)) {
            assert!(
                found.len() == models.len().min(1) && found.iter().all(|world| models.contains(world)),
                "{program:?}"
            );
            assert!(outcome.end != End::Exhausted || found == models, "{program:?}");
            broken += u32::from(!outcome.statistics.contains(&("symmetries", 0)));
        }
    }
    assert!(broken > 300, "only {broken} programs had a symmetry");
}

#[test]
fn shards_partition_the_models() {
    for (_, program, models, options) in cases(8000..8400) {
        for (name, count) in [(EngineName::Branch, 2), (EngineName::Branch, 5), (EngineName::Permute, 3)] {
            let shard =
                |number| Options { shard: format!("{number}/{count}").parse().unwrap(), ..options.clone() };
            let mut found: Vec<_> =
                (1..=count).flat_map(|number| run_on(name, &program, &shard(number)).0).collect();
            found.sort_unstable();
            assert_eq!(found, models, "{program:?}");
        }
    }
}

#[test]
fn a_long_disjunction_is_minimal_with_or_without_a_head_cycle() {
    const SIZE: usize = 24;
    for ring in [0, 5, SIZE] {
        let mut program = GroundProgram::default();
        let atoms: Vec<Atom> = (0..SIZE).map(|_| program.new_atom()).collect();
        atoms.iter().for_each(|atom| program.show(atom.index(), &[atom.positive()]));
        program.add_rule(Head::Disjunction(&atoms), Body::Conjunction(&[]));
        (0..ring).for_each(|at| program.add_normal(atoms[at], &[atoms[(at + 1) % ring].positive()]));
        let alone = (ring..SIZE).map(|at| 1 << at);
        let expected: Vec<World> = (ring > 0).then(|| (1 << ring) - 1).into_iter().chain(alone).collect();
        assert_eq!(run(&program, &Options::default()).0, expected);
    }
}

/// Permutations of `size` nodes that form one cycle, of which there are `(size - 1)!`.
fn circuits(size: usize) -> GroundProgram {
    let mut program = GroundProgram::default();
    let reached: Vec<Atom> = (0..size).map(|_| program.new_atom()).collect();
    let arcs: Vec<Vec<Atom>> = (0..size).map(|_| (0..size).map(|_| program.new_atom()).collect()).collect();
    for node in 0..size {
        program.add_rule(Head::Choice(&arcs[node]), Body::Conjunction(&[]));
        program.add_rule(Head::Disjunction(&[]), Body::Conjunction(&[reached[node].negative()]));
        program.add_normal(reached[node], &[arcs[0][node].positive()]);
        let outgoing: Vec<Weighted> = arcs[node].iter().map(|arc| (arc.positive(), 1)).collect();
        program.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, &outgoing));
        let incoming: Vec<Weighted> = arcs.iter().map(|from| (from[node].positive(), 1)).collect();
        program.add_rule(Head::Disjunction(&[]), Body::AtLeast(2, &incoming));
        for from in 1..size {
            program.add_normal(reached[node], &[arcs[from][node].positive(), reached[from].positive()]);
        }
    }
    program
}

#[test]
fn a_long_count_survives_restarts_deletion_and_threads() {
    for threads in [1, 2].into_iter().filter_map(NonZeroUsize::new) {
        let (_, outcome) = run(&circuits(9), &Options { task: Task::Count, threads, ..Options::default() });
        assert_eq!((outcome.models, outcome.end), (40_320, End::Exhausted));
    }
}

#[test]
fn an_interrupt_stops_the_search() {
    let interrupt = std::sync::Arc::new(std::sync::atomic::AtomicBool::new(false));
    let limits = Limits::new(None, None, interrupt.clone());
    let outcome = EngineName::Cdcl.engine().solve(&circuits(14), &Options::default(), &limits, &mut |_| {
        interrupt.store(true, std::sync::atomic::Ordering::Relaxed);
        ControlFlow::Continue(())
    });
    assert_eq!((outcome.models, outcome.end), (1, End::Stopped(Stop::Interrupted)));
}
