//! Holds the chain against forward chaining as section 2 defines it, and its results against the
//! definition of a stable model.

use std::collections::BTreeSet;

use super::chaining::Chaining;
use super::order::Order;
use super::*;
use crate::catalog::EngineName;
use crate::engine::End;
use crate::engine::rules::RuleId;
use crate::engine::tests::{World, cases, run_on, stable_models};
use crate::ground::propositional::Atom;

type Atoms = BTreeSet<Atom>;

fn rules_of(program: &GroundProgram) -> Rules {
    Rules::new(program, &[], &Limits::default()).unwrap()
}

/// `D` and the number of inconsistent rules, with nothing kept from one stage to the next.
fn by_definition(rules: &Rules, order: &Order) -> (Atoms, usize) {
    let has_premises = |rule, derived: &Atoms| rules.premises(rule).all(|atom| derived.contains(&atom));
    let closure = |mut derived: Atoms| loop {
        let horn =
            rules.ids().filter(|&rule| rules.blockers(rule).next().is_none() && has_premises(rule, &derived));
        match horn.filter_map(|rule| rules.head(rule)).find(|head| !derived.contains(head)) {
            Some(head) => derived.insert(head),
            None => break derived,
        };
    };
    let is_due = |rule, derived: &Atoms| {
        has_premises(rule, derived)
            && rules.blockers(rule).chain(rules.head(rule)).all(|atom| !derived.contains(&atom))
    };
    let mut sequence: Vec<RuleId> = rules.ids().collect();
    sequence.sort_by_key(|&rule| order.place(rule));
    let (mut derived, mut rejected) = (closure(Atoms::new()), Atoms::new());
    while let Some(next) = sequence.iter().filter(|&&rule| is_due(rule, &derived)).find_map(|&rule| {
        let derived = closure(derived.iter().copied().chain([rules.head(rule)?]).collect());
        let rejected: Atoms = rejected.iter().copied().chain(rules.blockers(rule)).collect();
        derived.is_disjoint(&rejected).then_some((derived, rejected))
    }) {
        (derived, rejected) = next;
    }
    let inconsistent = rules.ids().filter(|&rule| is_due(rule, &derived)).count();
    (derived, inconsistent)
}

#[test]
fn example_1_of_the_paper_comes_out_for_both_orders() {
    let mut program = GroundProgram::default();
    let [a, b, c, d, e, f] = [(); 6].map(|()| program.new_atom());
    program.add_normal(a, &[]);
    program.add_normal(b, &[c.positive()]);
    for (head, premise, blocker) in [(c, a, d), (d, b, c), (e, c, f), (f, c, e)] {
        program.add_normal(head, &[premise.positive(), blocker.negative()]);
    }
    let rules = rules_of(&program);
    let (layout, ids) = (Layout::new(&rules), Vec::from_iter(rules.ids()));
    for (numbers, model) in [([3, 4, 5, 6], [a, b, c, e]), ([4, 3, 6, 5], [a, b, c, f])] {
        let order = Order::new(&layout, &numbers.map(|number| ids[number - 1]), 2);
        let mut chaining = Chaining::new(&layout);
        chaining.full_pass(&order);
        assert_eq!(Vec::from_iter(rules.atoms().filter(|&atom| chaining.is_derived(atom))), model);
        assert_eq!(by_definition(&rules, &order), (model.into(), 0));
    }
}

#[test]
fn each_move_leaves_what_a_full_pass_would() {
    let mut rejections = 0;
    for (seed, (_, program, _, _)) in (0..).zip(cases(0..500)) {
        let rules = rules_of(&program);
        let layout = Layout::new(&rules);
        let [mut chain, mut slow] = [false, true].map(|full_passes| {
            // With neither parameter the moves are aimed.
            let is_papers = seed % 3 > 0;
            let (k, theta) = (is_papers.then_some(2 + seed % 5), is_papers.then_some(Theta::Fixed(0.3)));
            let parameters = Parameters { k, theta, full_passes, ..Parameters::default() };
            Chain::new(&layout, parameters, Xoshiro256PlusPlus::seed_from_u64(seed.into()))
        });
        let mut best = (usize::MAX, Vec::new());
        for _ in 0..30 {
            best = if chain.cost() < best.0 { (chain.cost(), chain.truth().to_vec()) } else { best };
            assert_eq!((chain.best.cost, &chain.best.truth), (best.0, &best.1));
            let derived = rules.atoms().filter(|atom| chain.truth()[atom.index()]).collect();
            assert_eq!((derived, chain.cost()), by_definition(&rules, &chain.order), "{program:?}");
            assert_eq!((chain.truth(), chain.cost()), (slow.truth(), slow.cost()));
            chain.step();
            slow.step();
        }
        rejections += chain.iterations - chain.accepted;
    }
    assert!(rejections > 100);
}

#[test]
fn a_move_shuffles_k_of_all_the_rules() {
    let mut program = GroundProgram::default();
    let [a, b] = [(); 2].map(|()| program.new_atom());
    [a; 3].into_iter().chain([b; 5]).for_each(|head| program.add_normal(head, &[b.negative()]));
    let (rules, mut rng) = (rules_of(&program), Xoshiro256PlusPlus::seed_from_u64(0));
    let layout = Layout::new(&rules);
    let (mut order, [one, other]) = (Order::random(&layout, 4, &mut rng), [layout.live[0], layout.live[1]]);
    let (before, mut arrivals, mut exchanges) = ([one, other].map(|rule| order.place(rule)), [0; 8], 0);
    for _ in 0..56_000 {
        order.propose(&mut rng);
        arrivals[order.place(one) as usize] += 1;
        exchanges += i32::from([other, one].map(|rule| order.place(rule)) == before);
        order.take_back();
    }
    // Two given places are both among the four with probability 3/14.
    for (place, count) in (0i64..).zip(arrivals) {
        let expected: i32 = if place == before[0] { 35_000 } else { 3_000 };
        assert!((count - expected).abs() < expected / 16, "{arrivals:?}");
    }
    assert!((exchanges - 1_000).abs() < 100, "{exchanges}");
}

#[test]
fn it_finds_stable_models_or_those_of_the_rules_that_it_keeps() {
    let (mut repairs, mut missed) = (0, 0);
    for (_, program, models, options) in cases(500..1100) {
        let metropolis = Parameters {
            effort: Effort::Iterations(1500),
            theta: Some(Theta::Fixed(0.8)),
            ..Parameters::default()
        };
        let (found, outcome) = run_on(EngineName::Mfc, &program, &Options { metropolis, ..options });
        assert!(found.is_sorted_by(|one, next| one < next), "a model is repeated");
        assert!(found.iter().all(|world| models.contains(world)), "{program:?}");
        assert_eq!(outcome.end, End::GaveUp);
        missed += models.len() - found.len();
        assert_eq!(outcome.repair.is_some(), found.is_empty());
        let Some(Repair { truth, dropped }) = outcome.repair else { continue };
        let mut kept = program.without_rules();
        let rules = program.rules().enumerate().filter(|(number, _)| !dropped.contains(number));
        rules.for_each(|(_, rule)| kept.add_rule(rule.head, rule.body));
        let world: World = (0..).zip(truth).map(|(index, holds)| World::from(holds) << index).sum();
        assert!(stable_models(&kept).contains(&world), "{program:?}");
        repairs += 1;
    }
    assert!(repairs > 30 && missed < 50, "{repairs} repairs, and {missed} models missed");
}
