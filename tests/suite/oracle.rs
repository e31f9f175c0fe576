//! Stable models straight from the definition of Gelfond and Lifschitz. It shares no code with coasp: rules
//! are grounded over a finite universe, and every guess is tried that the least models of its reducts allow.

use std::collections::BTreeSet;
use std::fmt;

const MOST_MODELS: usize = 1 << 9;

pub type Model = BTreeSet<String>;

/// A name and its arguments, of which the upper-case ones are variables.
#[derive(Clone)]
pub struct Atom(pub &'static str, pub Vec<&'static str>);

#[derive(Clone)]
pub enum Goal {
    Holds(Atom),
    Not(Atom),
    Differ(&'static str, &'static str),
    /// A linear constraint between a term and a number.
    Compare(&'static str, &'static str, &'static str),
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
            Self::Compare(left, operator, right) => write!(out, "{left} {operator} {right}"),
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

/// Whether a constraint with no variable holds. `_` may end a pattern, and `nat/1` holds of the numerals.
pub fn is_met(constraint: &str) -> bool {
    if let Some(denied) = constraint.strip_prefix("not ") {
        return !is_met(denied);
    }
    let [left, operator, right] = constraint.split(' ').collect::<Vec<_>>()[..] else {
        let (name, term) = constraint.strip_suffix(')').and_then(|rest| rest.split_once('(')).unwrap();
        return match name {
            "number" => term.parse::<i32>().is_ok(),
            "nat" => term.trim_start_matches("s(").starts_with('0'),
            _ => panic!("no such constraint: {constraint}"),
        };
    };
    if operator == "\\=" {
        return right.split_once('_').map_or(left != right, |(start, _)| !left.starts_with(start));
    }
    let (Ok(left), Ok(right)) = (left.parse::<i32>(), right.parse::<i32>()) else { return false };
    match operator {
        "#<" => left < right,
        "#=<" => left <= right,
        "#>" => left > right,
        "#>=" => left >= right,
        "#=" => left == right,
        "#<>" => left != right,
        _ => panic!("no such operator: {operator}"),
    }
}

/// Whether the arguments of a ground literal all lie in the universe.
pub fn is_within(literal: &str, universe: &[&str]) -> bool {
    let arguments = literal.strip_suffix(')').and_then(|rest| rest.split_once('('));
    arguments.is_none_or(|(_, arguments)| arguments.split(',').all(|term| universe.contains(&term)))
}

/// Values for the variables `X` and `Y`.
#[derive(Clone, Copy, Debug)]
pub struct Valuation(pub &'static str, pub &'static str);

impl Valuation {
    pub fn all(universe: &[&'static str]) -> Vec<Self> {
        universe.iter().flat_map(|&x| universe.iter().map(move |&y| Self(x, y))).collect()
    }

    /// The text with the variables replaced. No name in these programs has a capital letter.
    pub fn term(self, term: &str) -> String {
        term.replace('X', self.0).replace('Y', self.1)
    }

    pub fn atom(self, atom: &Atom) -> String {
        self.term(&atom.to_string())
    }

    /// Whether a goal that is no literal holds. A literal passes.
    pub fn allows(self, goal: &Goal) -> bool {
        matches!(goal, Goal::Holds(_) | Goal::Not(_)) || is_met(&self.term(&goal.to_string()))
    }

    pub fn satisfies(self, model: &Model, goals: &[Goal]) -> bool {
        goals.iter().all(|goal| match goal {
            Goal::Holds(atom) => model.contains(&self.atom(atom)),
            Goal::Not(atom) => !model.contains(&self.atom(atom)),
            _ => self.allows(goal),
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

/// The least model of the rules whose negated atoms are all `absent`, and of the choices among the `present`.
fn least_model(instances: &[Instance], absent: u128, present: u128) -> u128 {
    let mut derived = 0;
    loop {
        let applies = |rule: &&Instance| {
            rule.positive & !derived == 0
                && rule.negative & !absent == 0
                && (!rule.choice || rule.head & present != 0)
        };
        let next = instances.iter().filter(applies).fold(derived, |set, rule| set | rule.head);
        if next == derived {
            return derived;
        }
        derived = next;
    }
}

/// Adds the stable models that have the atoms of `yes` and none of `no`. Each lies between two least models.
fn guess(instances: &[Instance], mut yes: u128, mut no: u128, models: &mut Vec<u128>) {
    loop {
        let (lower, upper) = (least_model(instances, no, yes), least_model(instances, !yes, !no));
        let violated =
            |rule: &Instance| rule.head == 0 && rule.positive & !yes == 0 && rule.negative & !no == 0;
        if yes & !upper != 0
            || no & lower != 0
            || instances.iter().any(violated)
            || models.len() > MOST_MODELS
        {
            return;
        }
        if (yes | lower, no | !upper) == (yes, no) {
            break;
        }
        (yes, no) = (yes | lower, no | !upper);
    }
    match !(yes | no) {
        0 => models.push(yes),
        free => {
            let atom = 1 << free.trailing_zeros();
            guess(instances, yes | atom, no, models);
            guess(instances, yes, no | atom, models);
        }
    }
}

/// The stable models, unless there are too many. An instance that leaves the universe is dropped.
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
        let atoms = rule.body.iter().filter_map(|goal| match goal {
            Goal::Holds(atom) | Goal::Not(atom) => Some(atom),
            _ => None,
        });
        let is_inside = atoms.chain(&rule.head).all(|atom| is_within(&values.atom(atom), universe));
        if !is_inside || !rule.body.iter().all(|goal| values.allows(goal)) {
            continue;
        }
        let head = rule.head.as_ref().map_or(0, |head| bit(values.atom(head)));
        let mut instance = Instance { head, choice: rule.choice, positive: 0, negative: 0 };
        for goal in &rule.body {
            match goal {
                Goal::Holds(atom) => instance.positive |= bit(values.atom(atom)),
                Goal::Not(atom) => instance.negative |= bit(values.atom(atom)),
                _ => {}
            }
        }
        instances.insert(instance);
    }
    let mut stable = Vec::new();
    guess(&Vec::from_iter(instances), 0, 0, &mut stable);
    let named = |model: u128| {
        (0..names.len())
            .filter(|number| model >> number & 1 == 1)
            .map(|number| names[number].clone())
            .collect()
    };
    let consistent = |model: &Model| !model.iter().any(|atom| model.contains(&format!("-{atom}")));
    (stable.len() <= MOST_MODELS).then(|| stable.into_iter().map(named).filter(consistent).collect())
}
