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
    fn text(&self) -> String {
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
    stratified: bool,
    /// Some rules are choices or constraints.
    global: bool,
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

    /// Those of the first seeds that the oracle can judge.
    pub fn samples(&self, seeds: u64) -> Vec<Sample> {
        let sample = |seed| {
            let random = &mut StdRng::seed_from_u64(seed);
            let dialect = if seed % 2 == 0 { Dialect::Prolog } else { Dialect::Asp };
            let (rules, length) = (self.program(random, dialect), random.random_range(1..3));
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
};

/// For hypotheses with variables.
pub const SYMBOLIC: Family = Family {
    predicates: &[("p", 1), ("q", 1), ("r", 1), ("s", 0)],
    terms: &["X", "X", "X", "X", "a"],
    universe: &["a", "k", "l", "m"],
    safe: false,
    ..PROPOSITIONAL
};
