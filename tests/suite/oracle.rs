//! Stable models straight from the definition of Gelfond and Lifschitz, for function-free programs.
//! It shares no code with coasp: rules are grounded over every constant, and every guess is tried.

use std::collections::BTreeSet;
use std::fmt;

pub type Model = BTreeSet<String>;

/// A name and its arguments, of which the upper-case ones are variables.
#[derive(Clone)]
pub struct Atom(pub &'static str, pub Vec<&'static str>);

#[derive(Clone)]
pub enum Goal {
    Holds(Atom),
    Not(Atom),
    Differ(&'static str, &'static str),
}

#[derive(Clone)]
pub struct Rule {
    pub head: Option<Atom>,
    pub choice: bool,
    pub body: Vec<Goal>,
}

impl fmt::Display for Atom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.1.is_empty() {
            write!(out, "{}", self.0)
        } else {
            write!(out, "{}({})", self.0, self.1.join(","))
        }
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Holds(atom) => write!(out, "{atom}"),
            Self::Not(atom) => write!(out, "not {atom}"),
            Self::Differ(left, right) => write!(out, "{left} \\= {right}"),
        }
    }
}

pub fn conjunction(goals: &[Goal]) -> String {
    goals.iter().map(Goal::to_string).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Rule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let head = self.head.as_ref().map_or(String::new(), Atom::to_string);
        let head = if self.choice { format!("{{ {head} }}") } else { head };
        if self.body.is_empty() {
            writeln!(out, "{head}.")
        } else {
            writeln!(out, "{head} :- {}.", conjunction(&self.body))
        }
    }
}

/// Values for the variables `X` and `Y`.
#[derive(Clone, Copy, Debug)]
pub struct Valuation(pub &'static str, pub &'static str);

impl Valuation {
    pub fn all(universe: &[&'static str]) -> Vec<Self> {
        universe.iter().flat_map(|&x| universe.iter().map(move |&y| Self(x, y))).collect()
    }

    pub fn term(self, term: &str) -> &str {
        match term {
            "X" => self.0,
            "Y" => self.1,
            constant => constant,
        }
    }

    pub fn atom(self, atom: &Atom) -> String {
        Atom(atom.0, atom.1.iter().map(|&term| self.term(term)).collect()).to_string()
    }

    pub fn satisfies(self, model: &Model, goals: &[Goal]) -> bool {
        goals.iter().all(|goal| match goal {
            Goal::Holds(atom) => model.contains(&self.atom(atom)),
            Goal::Not(atom) => !model.contains(&self.atom(atom)),
            Goal::Differ(left, right) => self.term(left) != self.term(right),
        })
    }
}

/// A ground rule on sets of atoms. A headless rule has an empty head.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Instance {
    head: u128,
    choice: bool,
    positive: u128,
    negative: u128,
}

/// The least model of the reduct by `guess`.
fn least_model(instances: &[Instance], guess: u128) -> u128 {
    let mut derived = 0;
    loop {
        let applies = |rule: &&Instance| {
            rule.positive & !derived == 0
                && rule.negative & guess == 0
                && (!rule.choice || rule.head & guess != 0)
        };
        let next = instances.iter().filter(applies).fold(derived, |set, rule| set | rule.head);
        if next == derived {
            return derived;
        }
        derived = next;
    }
}

/// The stable models, unless there are too many guesses to try.
pub fn stable_models(rules: &[Rule], universe: &[&'static str]) -> Option<Vec<Model>> {
    let mut names: Vec<String> = Vec::new();
    let mut bit = |name: String| {
        let number = names.iter().position(|known| *known == name).unwrap_or(names.len());
        names.extend((number == names.len()).then_some(name));
        1u128 << number
    };
    let mut instances = BTreeSet::new();
    for (rule, values) in
        rules.iter().flat_map(|rule| Valuation::all(universe).into_iter().map(move |each| (rule, each)))
    {
        let head = rule.head.as_ref().map_or(0, |head| bit(values.atom(head)));
        let (mut instance, mut applies) =
            (Instance { head, choice: rule.choice, positive: 0, negative: 0 }, true);
        for goal in &rule.body {
            match goal {
                Goal::Holds(atom) => instance.positive |= bit(values.atom(atom)),
                Goal::Not(atom) => instance.negative |= bit(values.atom(atom)),
                Goal::Differ(left, right) => applies &= values.term(left) != values.term(right),
            }
        }
        instances.extend(applies.then_some(instance));
    }
    let instances: Vec<_> = instances.into_iter().collect();
    // The reduct depends only on these atoms, and a stable model lies between the two bounds.
    let relevant =
        instances.iter().fold(0, |set, rule| set | rule.negative | if rule.choice { rule.head } else { 0 });
    let choices = instances.iter().filter(|rule| rule.choice).fold(0, |set, rule| set | rule.head);
    let (mut lower, mut upper) = (0, u128::MAX);
    for _ in 0..if choices == 0 { names.len() } else { 0 } {
        upper = least_model(&instances, lower);
        lower = least_model(&instances, upper);
    }
    let free = relevant & upper & !lower;
    if free.count_ones() > 13 {
        return None;
    }
    let guesses = std::iter::successors(Some(free), |&guess| (guess != 0).then(|| (guess - 1) & free));
    let stable = guesses.filter_map(|guess| {
        let model = least_model(&instances, guess | lower);
        let violated =
            |rule: &Instance| rule.head == 0 && rule.positive & !model == 0 && rule.negative & model == 0;
        (model & relevant == (guess | lower) & relevant && !instances.iter().any(violated)).then_some(model)
    });
    let named = |model: u128| {
        (0..names.len())
            .filter(|number| model >> number & 1 == 1)
            .map(|number| names[number].clone())
            .collect()
    };
    let consistent = |model: &Model| !model.iter().any(|atom| model.contains(&format!("-{atom}")));
    Some(stable.map(named).filter(consistent).collect())
}
