//! Seeded random programs, each with a query and the oracle's stable models.

use coasp::{Dialect, Program};
use rand::prelude::*;

use crate::oracle::{Atom, Goal, Model, Rule, conjunction, stable_models};

pub struct Sample {
    /// Each stands on a line of its own.
    pub rules: Vec<Rule>,
    pub dialect: Dialect,
    pub query: Vec<Goal>,
    pub models: Vec<Model>,
    pub universe: &'static [&'static str],
}

impl Sample {
    pub fn text(&self) -> String {
        self.rules.iter().map(Rule::to_string).collect()
    }

    pub fn load(&self) -> (Program, String) {
        (Program::from_text(&self.text(), self.dialect).unwrap(), conjunction(&self.query))
    }
}

impl std::fmt::Display for Sample {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{:?}\n{}?- {}.", self.dialect, self.text(), conjunction(&self.query))
    }
}

type Predicates = [(&'static str, usize)];

/// What random programs are made of. Constants of the universe that are not among the terms stand for
/// all other terms; there are as many as a proof can tell apart.
pub struct Family {
    /// Lower predicates first, if `stratified`.
    predicates: &'static Predicates,
    terms: &'static [&'static str],
    pub universe: &'static [&'static str],
    /// Each variable is bound by a positive goal on a domain.
    pub safe: bool,
    pub stratified: bool,
    /// Some rules are choices or constraints.
    global: bool,
    domain: Domain,
}

#[derive(PartialEq)]
enum Domain {
    Terms,
    /// Rules compare their variable with 10. The points on each side of that are interchangeable.
    Rationals,
    /// The numerals, of which the universe has the first. No atom depends on a later one, and every denial can be
    /// met by a choice at its latest, so a stable model of the truncation begins one of the whole.
    Numerals,
}

impl Family {
    fn atom(&self, random: &mut StdRng, among: &Predicates) -> Atom {
        let &(name, arity) = among.choose(random).unwrap();
        Atom(name, (0..arity).map(|_| *self.terms.choose(random).unwrap()).collect())
    }

    fn goals(
        &self,
        random: &mut StdRng,
        count: usize,
        positive: &Predicates,
        negative: &Predicates,
    ) -> Vec<Goal> {
        let mut goals = Vec::new();
        for _ in 0..count {
            goals.push(match random.random_range(0..10) {
                1 | 2 | 9 if self.domain == Domain::Rationals => {
                    Goal::Compare("X", ["#<", "#=<", "#>", "#>=", "#=", "#<>"].choose(random).unwrap(), "10")
                }
                0 if self.terms.contains(&"X") => Goal::Differ("X", self.terms.choose(random).unwrap()),
                0..5 if !negative.is_empty() => Goal::Not(self.atom(random, negative)),
                _ => Goal::Holds(self.atom(random, positive)),
            });
        }
        goals
    }

    fn bind(&self, random: &mut StdRng, mut goals: Vec<Goal>, text: &str) -> Vec<Goal> {
        let used = ["X", "Y"].into_iter().filter(|variable| self.safe && text.contains(variable));
        goals.extend(used.map(|variable| Goal::Holds(Atom("d", vec![variable]))));
        goals.shuffle(random);
        goals
    }

    fn program(&self, random: &mut StdRng, dialect: Dialect) -> Vec<Rule> {
        let normal = |head, body| Rule { head: Some(head), choice: false, body };
        let mut rules = Vec::new();
        for _ in 0..random.random_range(0..3) * usize::from(!self.stratified) {
            let [one, other] = [(); 2].map(|()| self.atom(random, self.predicates));
            rules.extend([
                normal(one.clone(), vec![Goal::Not(other.clone())]),
                normal(other, vec![Goal::Not(one)]),
            ]);
        }
        for _ in 0..random.random_range(3..9) {
            let (level, length) = (random.random_range(0..self.predicates.len()), random.random_range(0..4));
            let (positive, negative) = match self.stratified {
                true => (&self.predicates[..=level], &self.predicates[..level]),
                false => (self.predicates, self.predicates),
            };
            let mut rule = normal(
                self.atom(random, &self.predicates[level..=level]),
                self.goals(random, length, positive, negative),
            );
            match random.random_range(0..9) {
                0 if self.global && length > 1 => rule.head = None,
                1 if self.global && dialect == Dialect::Asp => rule.choice = true,
                _ => {}
            }
            rules.push(rule);
        }
        for rule in &mut rules {
            rule.body = self.bind(random, rule.body.clone(), &rule.to_string());
        }
        rules.extend(
            self.universe
                .iter()
                .filter(|_| self.safe)
                .map(|&constant| normal(Atom("d", vec![constant]), Vec::new())),
        );
        rules
    }

    fn program_on_numerals(&self, random: &mut StdRng, dialect: Dialect) -> Vec<Rule> {
        let atom = |name, term| Atom(name, vec![term]);
        let rule = |head, body| Rule { head, choice: false, body };
        let nat = Goal::Holds(atom("nat", "X"));
        let some = |random: &mut StdRng, names: &[&'static str], terms: &[&'static str]| {
            let atom = atom(*names.choose(random).unwrap(), *terms.choose(random).unwrap());
            if random.random_bool(0.4) { Goal::Not(atom) } else { Goal::Holds(atom) }
        };
        let mut rules = vec![
            rule(Some(atom("nat", "0")), vec![]),
            rule(Some(atom("nat", "s(X)")), vec![nat.clone()]),
            rule(Some(atom("q", "X")), vec![nat.clone(), Goal::Not(atom("p", "X"))]),
            match dialect {
                Dialect::Asp => Rule { choice: true, ..rule(Some(atom("p", "X")), vec![nat.clone()]) },
                _ => rule(Some(atom("p", "X")), vec![nat.clone(), Goal::Not(atom("q", "X"))]),
            },
            rule(Some(atom("r", "0")), vec![some(random, &["p", "q"], &["0"])]),
            rule(
                Some(atom("r", "s(X)")),
                vec![
                    nat.clone(),
                    some(random, &["r", "p"], &["X"]),
                    some(random, &["p", "q"], &["X", "s(X)"]),
                ],
            ),
        ];
        let trigger = some(random, &["p", "q"], &["s(X)"]);
        for _ in 0..random.random_range(1..3) {
            let body = vec![nat.clone(), trigger.clone(), some(random, &["p", "q", "r"], &["X", "X", "0"])];
            rules.push(match random.random_bool(0.25) {
                true => rule(Some(atom("odd", "X")), [body, vec![Goal::Not(atom("odd", "X"))]].concat()),
                false => rule(None, body),
            });
        }
        rules
    }

    /// Those of the first seeds that the oracle can judge.
    pub fn samples(&self, seeds: u64) -> Vec<Sample> {
        let sample = |seed| {
            let random = &mut StdRng::seed_from_u64(seed);
            let dialect = if seed % 2 == 0 { Dialect::Prolog } else { Dialect::Asp };
            let rules = match self.domain {
                Domain::Numerals => self.program_on_numerals(random, dialect),
                _ => self.program(random, dialect),
            };
            let length = random.random_range(1..3) + usize::from(self.domain == Domain::Numerals);
            let query = self.goals(random, length, self.predicates, self.predicates);
            let query = self.bind(random, query.clone(), &conjunction(&query));
            let models = stable_models(&rules, self.universe)?;
            Some(Sample { rules, dialect, query, models, universe: self.universe })
        };
        let samples: Vec<_> = (0..seeds).filter_map(sample).collect();
        assert!(samples.len() as u64 > seeds / 2, "the oracle could judge only {} programs", samples.len());
        samples
    }
}

pub const PROPOSITIONAL: Family = Family {
    predicates: &[("p", 0), ("q", 0), ("r", 0), ("s", 0), ("t", 0), ("-p", 0), ("-q", 0)],
    terms: &[],
    universe: &["a"],
    safe: true,
    stratified: false,
    global: true,
    domain: Domain::Terms,
};

pub const SAFE: Family = Family {
    predicates: &[("p", 1), ("q", 1), ("-p", 1), ("r", 2), ("s", 0)],
    terms: &["X", "X", "Y", "a", "b"],
    universe: &["a", "b"],
    ..PROPOSITIONAL
};

/// For constructive negation.
pub const OPEN_UNIVERSE: Family = Family {
    predicates: &[("e", 2), ("f", 1), ("p", 1), ("r", 2), ("q", 1)],
    terms: &["X", "X", "X", "Y", "Y", "a", "b"],
    universe: &["a", "b", "k", "l", "m"],
    safe: false,
    stratified: true,
    global: false,
    domain: Domain::Terms,
};

/// For hypotheses with variables.
pub const SYMBOLIC: Family = Family {
    predicates: &[("p", 1), ("q", 1), ("r", 1), ("s", 0)],
    terms: &["X", "X", "X", "X", "a"],
    universe: &["a", "k", "l", "m"],
    safe: false,
    ..PROPOSITIONAL
};

/// For hypotheses on ranges of numbers, and on the terms that are none.
pub const DENSE: Family = Family {
    terms: &["X", "X", "X", "X", "10"],
    universe: &["4", "6", "10", "14", "16", "k", "l"],
    domain: Domain::Rationals,
    ..SYMBOLIC
};

/// For function symbols, and checks with infinitely many instances. The terms are those of the queries.
pub const NUMERALS: Family = Family {
    predicates: &[("p", 1), ("q", 1), ("r", 1)],
    terms: &["0", "s(0)", "s(s(0))"],
    universe: &["0", "s(0)", "s(s(0))", "s(s(s(0)))", "s(s(s(s(0))))"],
    domain: Domain::Numerals,
    ..SYMBOLIC
};
