//! Totals that are only compared, minimised or shown: against brute force, and at a size where no engine could list
//! their values.

use std::collections::BTreeSet;

use coasp::{Dialect, Program};
use rand::prelude::*;
use serde_json::json;

use crate::case::{asp, describe};
use crate::command::coasp;

const ITEMS: usize = 4;

/// The chosen items, one a bit.
type World = usize;

type Relation = fn(&i64, &i64) -> bool;
type Operation = fn(i64, i64) -> i64;

/// Part of a program: its text, and its meaning in each world.
struct Part<T> {
    text: String,
    values: Vec<T>,
}

fn part<T>(text: impl Into<String>, value: impl Fn(World) -> T) -> Part<T> {
    Part { text: text.into(), values: (0..1 << ITEMS).map(value).collect() }
}

/// The instances of a body, as values of `K` and `T`.
type Instances = Part<Vec<(i64, i64)>>;

struct Generator {
    random: StdRng,
    weights: [i64; ITEMS],
    /// The predicates `t0/2`, `t1/2`, … with their rules.
    totals: Vec<Instances>,
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.random.random_range(0..bound)
    }

    /// It assigns `T` for each `K`.
    fn aggregate(&mut self) -> Instances {
        let (function, is_grouped, has_item) = (self.below(4), self.below(2) == 0, self.below(3) > 0);
        let text = format!(
            "{}, T = {} {{ W{} : b(I), w(I,W){} }}",
            if is_grouped { "K = 0..1" } else { "K = 0" },
            ["#count", "#sum+", "#sum", "#sum"][function],
            if has_item { ",I" } else { "" },
            if is_grouped { ", I\\2 = K" } else { "" },
        );
        let total = |world: World, key: usize| {
            let items = (0..ITEMS).filter(|item| world >> item & 1 == 1 && (!is_grouped || item % 2 == key));
            let tuples: BTreeSet<_> =
                items.map(|item| (self.weights[item], has_item.then_some(item))).collect();
            tuples.iter().map(|&(weight, _)| [1, weight.max(0), weight, weight][function]).sum()
        };
        part(text, |world| (0..=usize::from(is_grouped)).map(|key| (key as i64, total(world, key))).collect())
    }

    fn call(&mut self, arguments: &str) -> Instances {
        let number = self.below(self.totals.len());
        part(format!("t{number}({arguments})"), |world| self.totals[number].values[world].clone())
    }

    fn relation(&mut self) -> (&'static str, Relation) {
        let all: [(_, Relation); _] = [
            ("<", i64::lt),
            ("<=", i64::le),
            (">", i64::gt),
            (">=", i64::ge),
            ("=", i64::eq),
            ("!=", i64::ne),
        ];
        all[self.below(all.len())]
    }

    fn body(&mut self) -> Instances {
        let base = match if self.totals.is_empty() { 0 } else { self.below(6) } {
            0 => self.aggregate(),
            1 => {
                let (left, right) = (self.call("K,A"), self.call("_,B"));
                let all: [(_, Operation); _] = [
                    ("A-B", |a, b| a - b),
                    ("|A-B|", |a, b| (a - b).abs()),
                    ("2*A+1", |a, _| 2 * a + 1),
                    ("A/2", |a, _| a / 2),
                ];
                let (text, combine) = all[self.below(all.len())];
                part(format!("{}, {}, T = {text}", left.text, right.text), |world| {
                    let pairs = left.values[world]
                        .iter()
                        .flat_map(|a| right.values[world].iter().map(move |b| (a, b)));
                    pairs.map(|(a, b)| (a.0, combine(a.1, b.1))).collect()
                })
            }
            2 => {
                let inner = self.call("_,A");
                part(format!("K = 0, T = #sum {{ A : {} }}", inner.text), |world| {
                    vec![(0, inner.values[world].iter().map(|it| it.1).collect::<BTreeSet<_>>().iter().sum())]
                })
            }
            _ => self.call("K,T"),
        };
        if self.below(2) == 0 {
            return base;
        }
        let ((relation, holds), bound) = (self.relation(), self.below(6) as i64 - 1);
        part(format!("{}, T {relation} K+{bound}", base.text), |world| {
            base.values[world].iter().copied().filter(|(key, total)| holds(total, &(key + bound))).collect()
        })
    }

    fn condition(&mut self) -> Part<bool> {
        let (value, inner) =
            (self.below(4) as i64, if self.below(3) == 0 { None } else { Some(self.body()) });
        if let Some(inner) = inner {
            return part(inner.text, |world| !inner.values[world].is_empty());
        }
        let call = self.call(&format!("_,{value}"));
        part(format!("not {}", call.text), |world| call.values[world].iter().all(|it| it.1 != value))
    }
}

struct Sample {
    text: String,
    /// The shown atoms and the cost of each stable model.
    models: Vec<(Vec<String>, i64)>,
}

fn sample(seed: u64) -> Sample {
    let mut random = StdRng::seed_from_u64(seed);
    let weights = [(); ITEMS].map(|()| random.random_range(-2..5));
    let mut generator = Generator { random, weights, totals: Vec::new() };
    let mut text = format!("{{ b(0..{}) }}. #show b/1. #show ok/0.\n", ITEMS - 1);
    text.extend(weights.iter().enumerate().map(|(item, weight)| format!("w({item},{weight}).\n")));
    let mut shown = Vec::new();
    for number in 0..1 + generator.below(3) {
        let bodies: Vec<_> = (0..=generator.below(4) / 3).map(|_| generator.body()).collect();
        text.extend(bodies.iter().map(|body| format!("t{number}(K,T) :- {}.\n", body.text)));
        generator
            .totals
            .push(part("", |world| bodies.iter().flat_map(|it| it.values[world].clone()).collect()));
        if generator.below(2) == 0 {
            text += &format!("#show t{number}/2.\n");
            shown.push(number);
        }
    }
    let (ok, denied, term) = (generator.condition(), generator.condition(), generator.body());
    text += &format!("ok :- {}.\n:- b(0), {}.\n#show T : {}.\n", ok.text, denied.text, term.text);
    let costs: Vec<_> =
        (0..generator.below(3)).map(|_| (generator.body(), generator.below(2) == 0)).collect();
    text.extend(
        costs
            .iter()
            .map(|(body, keyed)| format!(":~ {}. [-T{}]\n", body.text, if *keyed { ",K" } else { "" })),
    );
    let model = |world: World| {
        let mut atoms: BTreeSet<_> = term.values[world].iter().map(|it| it.1.to_string()).collect();
        atoms.extend((0..ITEMS).filter(|item| world >> item & 1 == 1).map(|item| format!("b({item})")));
        atoms.extend(ok.values[world].then(|| "ok".to_owned()));
        for &number in &shown {
            atoms.extend(
                generator.totals[number].values[world].iter().map(|(k, t)| format!("t{number}({k},{t})")),
            );
        }
        let tuples = costs
            .iter()
            .flat_map(|(body, keyed)| body.values[world].iter().map(|it| (-it.1, keyed.then_some(it.0))));
        (Vec::from_iter(atoms), tuples.collect::<BTreeSet<_>>().iter().map(|tuple| tuple.0).sum())
    };
    let worlds = (0..1 << ITEMS).filter(|&world| world & 1 == 0 || !denied.values[world]);
    Sample { text, models: worlds.map(model).collect() }
}

fn optimal_models(text: &str) -> Vec<(Vec<String>, i64)> {
    let found = Program::from_text(text, Dialect::Asp).unwrap().models().unwrap().map(Result::unwrap);
    let mut models: Vec<_> =
        found.map(|it| (it.atoms().map(String::from).collect(), it.costs().iter().sum())).collect();
    models.sort();
    models
}

#[test]
fn models_and_costs_are_those_of_brute_force() {
    for seed in 0..300 {
        let Sample { text, mut models } = sample(seed);
        let least = models.iter().map(|model| model.1).min();
        models.retain(|model| Some(model.1) == least);
        models.sort();
        assert_eq!(optimal_models(&text), models, "{text}");
        if seed % 10 == 0 {
            assert_eq!(optimal_models(&coasp(&["ground"], &text).out), models, "{text}");
        }
    }
}

#[test]
fn answers_are_those_of_brute_force() {
    for Sample { text, models } in (300..450).map(sample) {
        let mut program = Program::from_text(&text, Dialect::Asp).unwrap();
        for (query, is_ok) in [("ok, b(I)", true), ("not ok, b(I)", false)] {
            let answers = program
                .query(query)
                .unwrap()
                .map(|answer| format!("b({})", answer.unwrap().binding("I").unwrap()));
            let satisfying = models.iter().filter(|model| model.0.contains(&"ok".to_owned()) == is_ok);
            let expected = satisfying.flat_map(|model| model.0.clone()).filter(|atom| atom.starts_with("b("));
            assert_eq!(answers.collect::<BTreeSet<_>>(), expected.collect(), "{query}\n{text}");
        }
    }
}

/// Item `I` costs `2**I`, so the choices have 2^40 different totals.
const SHOP: &str = "item(0..39). { buy(I) } :- item(I). total(T) :- T = #sum { 2**I,I : buy(I) }.";

#[test]
fn a_total_with_too_many_values_to_list_is_compared() {
    for rules in [
        ":- total(T), T != 5.",
        ":- not total(5).",
        "budget(5). :- total(T), budget(B), T > B. :- total(T), 2*T < 9.",
        "fits :- total(T), T = 5..5. :- not fits.",
        "rest(R) :- total(T), R = 100-T. :- rest(R), |R-95| > 0.",
        ":- T = #sum { 2**I,I : buy(I) }, T-5 != 0.",
    ] {
        let case = asp(&format!("{SHOP} {rules}"));
        let models = case.run(&["solve", "-n0", "--json"]).models();
        assert!(models.len() == 1 && models[0].contains(&"total(5)".to_owned()), "{rules}");
        asp(&format!("{SHOP} {rules} #show.")).yields("buy(I)", "I = 0 | I = 2");
    }
}

#[test]
fn a_total_with_too_many_values_to_list_is_minimised_and_shown() {
    for (rules, cost, shown) in [
        ("#minimize { T : total(T) }. #show total/1.", 7, "total(7)"),
        ("#maximize { 10-T : total(T) }. #show. #show paid(T,\"eur\") : total(T).", -3, "paid(7,\"eur\")"),
        (":~ total(T). [T] :~ buy(2). [7] #show. #show -T : total(T).", 7, "-7"),
    ] {
        let report = asp(&format!("{SHOP} :- not 3 {{ buy(I) }}. {rules}")).run(&["solve", "--json"]).json();
        assert_eq!((&report["costs"], &report["models"]), (&json!([cost]), &json!([[shown]])), "{rules}");
    }
}

#[test]
fn a_query_gets_the_total_of_a_model() {
    let case = asp(&format!("{SHOP} :- not buy(30)."));
    let report = case.run(&["--json", "-n0", "-q", "total(T), T < 2**30 + 2"]).json();
    let answers: BTreeSet<_> = report["answers"].as_array().unwrap().iter().map(describe).collect();
    assert_eq!(answers, BTreeSet::from(["T = 1073741824".to_owned(), "T = 1073741825".to_owned()]));
    assert_eq!(case.run(&["-q", "total(T)"]).code, 0);
    assert_eq!(case.run(&["solve", "-q", "total(T), T < 1000"]).code, 1);
}

#[test]
fn consequences_and_projection_see_the_atoms_of_a_total() {
    let case = asp("{ b(1..3) }. :- not b(3). t(T) :- T = #count { I : b(I) }. #show t/1.");
    assert_eq!(case.run(&["solve", "--brave", "--json"]).models(), [["t(1)", "t(2)", "t(3)"]]);
    assert_eq!(case.run(&["solve", "--project", "-n0", "--json"]).models(), [["t(1)"], ["t(2)"], ["t(3)"]]);
}

#[test]
fn a_change_to_a_total_reaches_the_rules_that_use_it() {
    let text = "{ b(1..2) }. t(T) :- T = #sum { I : b(I) }. big :- t(T), T > 5.";
    let mut program = Program::from_text(text, Dialect::Asp).unwrap();
    for change in ["t(9).", "t(T) :- T = #sum { 3*I : b(I) }."] {
        assert!(program.query("big").unwrap().next().is_none());
        program.assert(change).unwrap();
        assert!(program.query("big").unwrap().next().is_some_and(|answer| answer.is_ok()), "{change}");
        program.retract(change).unwrap();
    }
}
