//! Holds the top-down engine against the oracle, on seeded random programs.

use coasp::{Answer, Dialect, Program};
use rand::prelude::*;

use crate::oracle::{Atom, Goal, Model, Rule, Valuation, conjunction, stable_models};

type Predicates = [(&'static str, usize)];

/// What random programs are made of. Constants of the universe that are not among the terms stand for
/// all other terms; there are as many as a proof can tell apart.
struct Family {
    /// Lower predicates first, if `stratified`.
    predicates: &'static Predicates,
    terms: &'static [&'static str],
    universe: &'static [&'static str],
    /// Each variable is bound by a positive goal on a domain.
    safe: bool,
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

    /// Returns how many queries ended as unknown.
    fn check(&self, cases: u64) -> u64 {
        let (mut unknown, mut judged) = (0, 0);
        for seed in 0..cases {
            let random = &mut StdRng::seed_from_u64(seed);
            let dialect = if seed % 2 == 0 { Dialect::Prolog } else { Dialect::Asp };
            let (rules, length) = (self.program(random, dialect), random.random_range(1..3));
            let query = self.goals(random, length, self.predicates, self.predicates);
            let query = self.bind(random, query.clone(), &conjunction(&query));
            if let Some(models) = stable_models(&rules, self.universe) {
                let text: String = rules.iter().map(Rule::to_string).collect();
                unknown += u64::from(!self.compare(&text, dialect, &query, &models));
                judged += 1;
            }
        }
        assert!(judged > cases / 2, "the oracle could judge only {judged} programs");
        unknown
    }

    /// False if the search did not finish. Its answers have to be right even so.
    fn compare(&self, text: &str, dialect: Dialect, query: &[Goal], models: &[Model]) -> bool {
        let case = format!("{dialect:?}\n{text}?- {}.", conjunction(query));
        let mut program = Program::from_text(text, dialect).unwrap();
        let mut search = program.query(&conjunction(query)).unwrap();
        let mut answers = Vec::new();
        while let Some(answer) = search.next() {
            let Ok(answer) = answer else { return false };
            let literals = search.model().unwrap();
            for values in Valuation::all(self.universe).into_iter().filter(|&values| covers(&answer, values))
            {
                let fits =
                    |model: &Model| values.satisfies(model, query) && extends(model, &literals, values);
                assert!(
                    models.iter().any(fits),
                    "{answer:?} with {literals:?} is wrong at {values:?} in {case}"
                );
            }
            assert!(!answers.contains(&answer), "{answer:?} is repeated in {case}");
            answers.push(answer);
        }
        for values in Valuation::all(self.universe) {
            let holds = models.iter().any(|model| values.satisfies(model, query));
            assert!(
                !holds || answers.iter().any(|answer| covers(answer, values)),
                "{values:?} is missing in {case}"
            );
        }
        true
    }
}

/// The text with the variables replaced. No name in these programs has a capital letter.
fn instance(text: &str, values: Valuation) -> String {
    text.replace('X', values.0).replace('Y', values.1)
}

fn covers(answer: &Answer, values: Valuation) -> bool {
    answer.bindings().all(|(variable, value)| values.term(variable) == values.term(value))
        && answer.constraints().all(|constraint| {
            let (left, right) = constraint.split_once(" \\= ").unwrap();
            instance(left, values) != instance(right, values)
        })
}

fn extends(model: &Model, literals: &[String], values: Valuation) -> bool {
    literals.iter().map(|literal| instance(literal, values)).all(|literal| {
        match literal.strip_prefix("not ") {
            Some(atom) => !model.contains(atom),
            None => model.contains(&literal),
        }
    })
}

const PROPOSITIONAL: Family = Family {
    predicates: &[("p", 0), ("q", 0), ("r", 0), ("s", 0), ("t", 0), ("-p", 0), ("-q", 0)],
    terms: &[],
    universe: &["a"],
    safe: true,
    stratified: false,
    global: true,
};

#[test]
fn propositional_programs() {
    assert_eq!(PROPOSITIONAL.check(3000), 0);
}

#[test]
fn safe_programs_with_variables() {
    let predicates = &[("p", 1), ("q", 1), ("-p", 1), ("r", 2), ("s", 0)];
    let family =
        Family { predicates, terms: &["X", "X", "Y", "a", "b"], universe: &["a", "b"], ..PROPOSITIONAL };
    assert_eq!(family.check(2000), 0);
}

#[test]
fn constructive_negation_in_an_open_universe() {
    let family = Family {
        predicates: &[("e", 2), ("f", 1), ("p", 1), ("r", 2), ("q", 1)],
        terms: &["X", "X", "X", "Y", "Y", "a", "b"],
        universe: &["a", "b", "k", "l", "m"],
        safe: false,
        stratified: true,
        global: false,
    };
    assert_eq!(family.check(2000), 0);
}

#[test]
fn hypotheses_with_variables() {
    let family = Family {
        predicates: &[("p", 1), ("q", 1), ("r", 1), ("s", 0)],
        terms: &["X", "X", "X", "X", "a"],
        universe: &["a", "k", "l", "m"],
        safe: false,
        ..PROPOSITIONAL
    };
    let unknown = family.check(1500);
    assert!(unknown < 30, "{unknown} queries were left undecided");
}
