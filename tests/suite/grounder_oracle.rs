//! Both sides against the definition of a stable model, on seeded random programs.
//!
//! The oracle grounds nothing. It evaluates the generated rules in the logic of here-and-there, for every
//! pair of sets of atoms and every value of the variables, so it shares no idea with either side.

use coasp::{Dialect, Program};
use rand::prelude::*;
use serde_json::Value;

use crate::case;
use crate::command::coasp;

/// The atoms are `p(1..3)`, `q(1..3)` and `r(1..2)`, one bit each.
const ATOMS: [(&str, i64); 8] =
    [("p", 1), ("p", 2), ("p", 3), ("q", 1), ("q", 2), ("q", 3), ("r", 1), ("r", 2)];
const RELATIONS: [&str; 6] = ["<", "<=", ">", ">=", "=", "!="];

type Set = u8;

/// The values of `X` and `Y`, which are global, and of `Z`, which is local.
type Values = [i64; 3];

/// Part of a program: its text, and whether it holds in the world `here` of a pair.
struct Part<T = bool> {
    text: String,
    value: Box<dyn Fn(Values, Set, Set) -> T>,
}

fn part<T>(text: String, value: impl Fn(Values, Set, Set) -> T + 'static) -> Part<T> {
    Part { text, value: Box::new(value) }
}

fn related(relation: &str, left: i64, right: i64) -> bool {
    let ordering = ["<", "=", ">"][(left.cmp(&right) as i8 + 1) as usize];
    if relation == "!=" { left != right } else { relation.contains(ordering) }
}

fn joined(parts: &[Part], separator: &str) -> String {
    parts.iter().map(|part| &*part.text).collect::<Vec<_>>().join(separator)
}

fn all(parts: Vec<Part>, separator: &str) -> Part {
    part(joined(&parts, separator), move |values, here, there| {
        parts.iter().all(|part| (part.value)(values, here, there))
    })
}

fn not(inner: Part) -> Part {
    part(format!("not {}", inner.text), move |values, _, there| !(inner.value)(values, there, there))
}

fn implies(text: String, condition: Part, conclusion: Part, instances: fn(Values) -> Vec<Values>) -> Part {
    part(text, move |values, here, there| {
        let holds =
            |values, here| !(condition.value)(values, here, there) || (conclusion.value)(values, here, there);
        instances(values).into_iter().all(|values| holds(values, here) && holds(values, there))
    })
}

fn locals([x, y, _]: Values) -> Vec<Values> {
    (1..=3).map(|z| [x, y, z]).collect()
}

struct Generator(StdRng);

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    /// A term over the first few variables. It stays within `1..3` unless it may `stray`.
    fn term(&mut self, variables: usize, stray: bool) -> Part<i64> {
        let (variable, constant) = (self.below(variables), self.below(3) as i64 + 1);
        let name = ["X", "Y", "Z"][variable];
        let (text, factor, offset) = match self.below(if stray { 8 } else { 6 }) {
            0 => (constant.to_string(), 0, constant),
            1 => (format!("4-{name}"), -1, 4),
            6 => (format!("{name}+1"), 1, 1),
            7 => (format!("2*{name}-3"), 2, -3),
            _ => (name.to_owned(), 1, 0),
        };
        part(text, move |values, _, _| factor * values[variable] + offset)
    }

    fn atom(&mut self, variables: usize, stray: bool) -> Part {
        let (name, constant) = ATOMS[self.below(ATOMS.len())];
        let term = if name == "r" {
            part(constant.to_string(), move |_, _, _| constant)
        } else {
            self.term(variables, stray)
        };
        part(format!("{name}({})", term.text), move |values, here, there| {
            let atom = (name, (term.value)(values, here, there));
            ATOMS.iter().position(|&each| each == atom).is_some_and(|bit| here >> bit & 1 == 1)
        })
    }

    fn literal(&mut self, variables: usize) -> Part {
        match self.below(8) {
            0 => self.comparison(variables),
            1 => not(not(self.atom(variables, true))),
            2 | 3 => not(self.atom(variables, true)),
            _ => self.atom(variables, true),
        }
    }

    fn comparison(&mut self, variables: usize) -> Part {
        let (left, right, relation) =
            (self.term(variables, true), self.term(variables, true), RELATIONS[self.below(6)]);
        part(format!("{} {relation} {}", left.text, right.text), move |values, _, _| {
            related(relation, (left.value)(values, 0, 0), (right.value)(values, 0, 0))
        })
    }

    fn condition(&mut self) -> Part {
        let literals = (0..=self.below(2)).map(|_| self.literal(3));
        all(literals.chain([part("d(Z)".into(), |_, _, _| true)]).collect(), ", ")
    }

    fn aggregate(&mut self) -> Part {
        let function = ["#count", "#sum", "#sum+", "#min", "#max"][self.below(5)];
        let elements: Vec<_> = (0..=self.below(2))
            .map(|_| (self.term(3, true), self.term(3, false), self.condition()))
            .collect();
        let (relation, bound) = (RELATIONS[self.below(6)], self.term(2, true));
        let texts = elements
            .iter()
            .map(|(weight, tag, condition)| format!("{},{} : {}", weight.text, tag.text, condition.text));
        let text =
            format!("{function} {{ {} }} {relation} {}", texts.collect::<Vec<_>>().join("; "), bound.text);
        let holds = move |values, here, there| {
            let mut tuples = std::collections::BTreeSet::new();
            for (weight, tag, condition) in &elements {
                let counted =
                    locals(values).into_iter().filter(|&values| (condition.value)(values, here, there));
                tuples
                    .extend(counted.map(|values| ((weight.value)(values, 0, 0), (tag.value)(values, 0, 0))));
            }
            let weights = tuples.iter().map(|tuple| tuple.0);
            let value = match function {
                "#count" => tuples.len() as i64,
                "#sum" => weights.sum(),
                "#sum+" => weights.filter(|&weight| weight > 0).sum(),
                "#min" => weights.min().unwrap_or(i64::MAX),
                _ => weights.max().unwrap_or(i64::MIN),
            };
            related(relation, value, (bound.value)(values, 0, 0))
        };
        part(text, move |values, here, there| holds(values, here, there) && holds(values, there, there))
    }

    fn goal(&mut self) -> Part {
        match self.below(9) {
            0 | 1 => self.aggregate(),
            2 => not(self.aggregate()),
            3 => {
                let (conclusion, condition) = (self.literal(3), self.condition());
                implies(format!("{} : {}", conclusion.text, condition.text), condition, conclusion, locals)
            }
            _ => self.literal(2),
        }
    }

    /// A conditional literal of a head: for some instance the condition is possible, and implies the atom.
    fn disjunct(&mut self) -> Part {
        let (atom, condition) = (self.atom(3, false), self.condition());
        part(format!("{} : {}", atom.text, condition.text), move |values, here, there| {
            let holds = |part: &Part, values, here| (part.value)(values, here, there);
            // As in clingo, the instances that have the same atom are one.
            let size = if atom.text.contains('Z') { 1 } else { 3 };
            locals(values).chunks(size).any(|same| {
                let met = |here| same.iter().any(|&values| holds(&condition, values, here));
                met(there) && holds(&atom, same[0], if met(here) { here } else { there })
            })
        })
    }

    fn rule(&mut self) -> Part {
        let kind = self.below(12);
        let mut atoms: Vec<_> = (0..[0, 2, 1][kind.min(2)]).map(|_| self.atom(2, false)).collect();
        if kind == 2 {
            atoms.truncate(self.below(2));
            atoms.push(self.disjunct());
        }
        let (choice, text) = (kind >= 8, joined(&atoms, " | "));
        let head = part(if choice { format!("{{ {text} }}") } else { text }, move |values, here, there| {
            atoms.iter().any(|atom| {
                (atom.value)(values, here, there) || choice && !(atom.value)(values, there, there)
            })
        });
        let goals = (0..self.below(2) + usize::from(!choice)).map(|_| self.goal());
        let body = all(goals.chain([part("d(X); d(Y)".into(), |_, _, _| true)]).collect(), "; ");
        let globals = |_| (0..9).map(|pair| [pair / 3 + 1, pair % 3 + 1, 0]).collect();
        implies(format!("{} :- {}.", head.text, body.text), body, head, globals)
    }
}

/// A program, and its stable models.
fn case(seed: u64) -> (String, Vec<Vec<String>>) {
    let mut generator = Generator(StdRng::seed_from_u64(seed));
    let rules = all((0..3 + generator.below(4)).map(|_| generator.rule()).collect(), "\n");
    let holds = |here, there| (rules.value)([0; 3], here, there);
    let stable = |&there: &Set| {
        holds(there, there) && !(0..there).any(|here| here & there == here && holds(here, there))
    };
    let atoms = |set: Set| {
        let members = (0..ATOMS.len()).filter(|bit| set >> bit & 1 == 1);
        members.map(|bit| format!("{}({})", ATOMS[bit].0, ATOMS[bit].1)).collect()
    };
    let mut models: Vec<_> = (0..=Set::MAX).filter(stable).map(atoms).collect();
    models.sort();
    (format!("d(1..3). #show p/1. #show q/1. #show r/1.\n{}", rules.text), models)
}

fn models(text: &str) -> Vec<Vec<String>> {
    let found = Program::from_text(text, Dialect::Asp).unwrap().models().unwrap();
    let mut models: Vec<_> = found.map(|model| model.unwrap().atoms().map(String::from).collect()).collect();
    models.sort();
    models
}

#[test]
fn random_programs_have_the_models_that_the_definition_gives() {
    const CASES: u64 = 400;
    let mut several = 0;
    for (text, expected) in (0..CASES).map(case) {
        several += u64::from(expected.len() > 1);
        assert_eq!(models(&text), expected, "{text}");
    }
    assert!(several > CASES / 2, "{several} with several models");
}

#[test]
fn queries_have_the_answers_that_the_definition_gives() {
    for (seed, (text, models)) in (0..120).map(case).enumerate() {
        let mut program = Program::from_text(&text, Dialect::Asp).unwrap();
        let (name, number) = ATOMS[seed % ATOMS.len()];
        let query = format!("{}{name}({number})", if seed % 3 == 0 { "not " } else { "" });
        let holds = |model: &[String], literal: &str| match literal.strip_prefix("not ") {
            Some(atom) => !model.iter().any(|own| own == atom),
            None => model.iter().any(|own| own == literal),
        };
        let satisfying: Vec<_> = models.iter().filter(|model| holds(model, &query)).collect();
        let is_cautious = program.cautious(&query).unwrap().next().transpose().unwrap().is_some();
        assert_eq!(is_cautious, !models.is_empty() && satisfying.len() == models.len(), "{query}\n{text}");
        let report = coasp(&["-", "--all-models", "-n0", "--json", "-q", &query], &text).json();
        assert_eq!(report["exhausted"], true, "{query}\n{text}");
        let literals = |answer: &Value| answer["model"].as_array().unwrap().iter().map(case::text).collect();
        let partial: Vec<Vec<_>> = report["answers"].as_array().unwrap().iter().map(literals).collect();
        let extends = |model: &[String], part: &[String]| part.iter().all(|literal| holds(model, literal));
        assert!(partial.iter().all(|part| satisfying.iter().any(|it| extends(it, part))), "{query}\n{text}");
        assert!(satisfying.iter().all(|it| partial.iter().any(|part| extends(it, part))), "{query}\n{text}");
    }
}

#[test]
fn a_ground_program_reads_back_with_the_same_models() {
    for (text, expected) in (0..40).map(case) {
        assert_eq!(models(&coasp(&["ground"], &text).out), expected, "{text}");
        let aspif = coasp(&["ground", "--format=aspif"], &text).out;
        assert_eq!(coasp(&["solve", "-n0", "--json"], &aspif).models(), expected, "{text}");
    }
}
