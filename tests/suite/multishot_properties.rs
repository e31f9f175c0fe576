//! Random programs of several steps, with externals and edges, against stable models found by brute force.
//!
//! An atom is a bit: four for each step, of which the last is external.

use std::collections::BTreeSet;

use coasp::{Dialect, Program, Term};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

const NAMES: [&str; 4] = ["a", "b", "c", "e"];
const STEPS: usize = 3;
const VERTICES: usize = 3;

#[derive(Clone, Copy)]
enum Head {
    Atom(usize),
    Choice(usize),
    None,
    Edge(usize, usize),
}

/// A predicate, its distance from the rule's own step, and whether it is negated.
type Literal = (usize, isize, bool);

struct Rule(Head, Vec<Literal>);

impl Rule {
    fn random(random: &mut StdRng) -> Self {
        let head = match random.random_range(0..10) {
            0..3 => Head::Atom(random.random_range(0..3)),
            3..6 => Head::Choice(random.random_range(0..3)),
            6 => Head::None,
            _ => Head::Edge(random.random_range(0..VERTICES), random.random_range(0..VERTICES)),
        };
        let length = random.random_range(usize::from(matches!(head, Head::None | Head::Edge(..)))..3);
        let literal = |_| {
            (random.random_range(0..4), [-1, 0, 0, 1][random.random_range(0..4)], random.random_bool(0.3))
        };
        Self(head, (0..length).map(literal).collect())
    }

    fn text(&self) -> String {
        let literal = |&(name, distance, negated): &Literal| {
            format!(", {}{}(t+{distance})", if negated { "not " } else { "" }, NAMES[name])
        };
        let body: String = self.1.iter().map(literal).collect();
        match self.0 {
            Head::Atom(name) => format!("{}(t) :- #true{body}.\n", NAMES[name]),
            Head::Choice(name) => format!("{{ {}(t) }} :- #true{body}.\n", NAMES[name]),
            Head::None => format!(":- #true{body}.\n"),
            Head::Edge(from, to) => format!("#edge ({from},{to}) : #true{body}.\n"),
        }
    }

    /// Whether the body holds at a step, with the positive literals read in `derived`. A later step's atoms are false.
    fn applies(&self, step: usize, derived: u32, guess: u32) -> bool {
        self.1.iter().all(|&(name, distance, negated)| {
            let atom =
                step.checked_add_signed(distance).filter(|_| distance <= 0).map_or(0, |at| bit(name, at));
            if negated { guess & atom == 0 } else { derived & atom != 0 }
        })
    }
}

fn bit(name: usize, step: usize) -> u32 {
    1 << (4 * step + name)
}

/// `externals` has the value of each step's external atom; `None` if it is free.
fn is_stable(rules: &[Rule], externals: &[Option<bool>], guess: u32) -> bool {
    let given =
        externals.iter().enumerate().filter(|&(step, value)| value.unwrap_or(guess & bit(3, step) != 0));
    let (mut derived, mut before) = (given.map(|(step, _)| bit(3, step)).sum::<u32>(), u32::MAX);
    let mut reaches = [0u8; VERTICES];
    while std::mem::replace(&mut before, derived) != derived {
        for (step, rule) in (0..externals.len()).flat_map(|step| rules.iter().map(move |rule| (step, rule))) {
            match rule.0 {
                _ if !rule.applies(step, derived, guess) => {}
                Head::Atom(name) => derived |= bit(name, step),
                Head::Choice(name) => derived |= bit(name, step) & guess,
                Head::None => return false,
                Head::Edge(from, to) => reaches[from] |= 1 << to,
            }
        }
    }
    for (through, from) in (0..VERTICES).flat_map(|through| (0..VERTICES).map(move |from| (through, from))) {
        reaches[from] |= reaches[through] * (reaches[from] >> through & 1);
    }
    derived == guess && (0..VERTICES).all(|vertex| reaches[vertex] >> vertex & 1 == 0)
}

fn atoms(steps: usize) -> impl Iterator<Item = (u32, String)> {
    (0..steps).flat_map(|step| (0..4).map(move |name| (bit(name, step), format!("{}({step})", NAMES[name]))))
}

#[test]
fn both_sides_follow_the_steps() {
    let mut with_models = 0;
    for seed in 0..60 {
        let random = &mut StdRng::seed_from_u64(seed);
        let rules: Vec<_> = (0..random.random_range(3..8)).map(|_| Rule::random(random)).collect();
        let text =
            format!("#program s(t). #external e(t).\n{}", rules.iter().map(Rule::text).collect::<String>());
        let mut program = Program::from_text(&text, Dialect::Asp).unwrap();
        let (mut externals, mut released) = (Vec::new(), BTreeSet::new());
        for step in 0..STEPS {
            program.ground([Term::compound("s", [step as i64])]).unwrap();
            externals.push(Some(false));
            for at in [step, random.random_range(0..=step)] {
                let atom = Term::compound("e", [at as i64]);
                let value = [None, Some(true), Some(false)][random.random_range(0..3)];
                if random.random_bool(0.2) {
                    program.release_external(atom).unwrap();
                    released.insert(at);
                } else {
                    program.assign_external(atom, value).unwrap();
                }
                externals[at] = if released.contains(&at) { Some(false) } else { value };
            }
            let context = format!("seed {seed}, externals {externals:?}\n{text}");
            let expected: Vec<u32> =
                (0..bit(0, step + 1)).filter(|&guess| is_stable(&rules, &externals, guess)).collect();
            let bits = |model: coasp::Model| {
                atoms(step + 1).filter(|atom| model.contains(&atom.1)).map(|atom| atom.0).sum()
            };
            let mut found: Vec<u32> = program.models().unwrap().map(|model| bits(model.unwrap())).collect();
            found.sort_unstable();
            assert_eq!(found, expected, "{context}");
            with_models += usize::from(!expected.is_empty());
            for (bit, atom) in atoms(step + 1).filter(|_| random.random_bool(0.3)) {
                for (query, holds) in [(format!("not {atom}"), false), (atom, true)] {
                    let is_proved = program.query(&query).unwrap().next().transpose().unwrap().is_some();
                    assert_eq!(
                        is_proved,
                        expected.iter().any(|model| (model & bit != 0) == holds),
                        "{query}, {context}"
                    );
                }
            }
        }
    }
    assert!((60..170).contains(&with_models), "{with_models} steps had a model");
}
