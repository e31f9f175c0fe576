//! Replays justifications with a checker that knows only the rules and the JSON, on random programs.

use serde_json::Value;

use crate::family::{DENSE, Family, OPEN_UNIVERSE, PROPOSITIONAL, SAFE, SYMBOLIC, Sample};
use crate::oracle::{Goal, Rule, Valuation, stable_models};
use crate::reading::{holds, instances};

fn list<'a>(value: &'a Value, key: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    value[key].as_array().into_iter().flatten()
}

struct Checker<'a> {
    sample: &'a Sample,
    tree: &'a Value,
    has_witnesses: bool,
}

impl<'a> Checker<'a> {
    fn steps(&self, ids: &'a Value) -> Vec<&'a Value> {
        let ids = ids.as_array().unwrap().iter();
        ids.map(|id| &self.tree["steps"][id.as_u64().unwrap() as usize]).collect()
    }

    /// The ground literals that a step claims, over the sample's universe.
    fn claims(&self, step: &Value) -> Vec<String> {
        let Some(literal) = step["literal"].as_str() else { return Vec::new() };
        let constraints: Vec<_> =
            list(step, "constraints").map(|constraint| constraint.as_str().unwrap()).collect();
        let mut claims = instances(literal, &constraints, self.sample.universe);
        let except: Vec<_> = list(step, "except")
            .flat_map(|each| self.claims(each))
            .map(|atom| format!("not {atom}"))
            .collect();
        claims.retain(|claim| !except.contains(claim));
        claims
    }

    fn all_claims(&self, steps: &[&Value]) -> Vec<String> {
        steps.iter().flat_map(|step| self.claims(step)).collect()
    }

    /// A literal's instance as a step would state it, or its opposite. None for a constraint.
    fn stated(goal: &Goal, values: Valuation, holds: bool) -> Option<String> {
        let (Goal::Holds(atom) | Goal::Not(atom)) = goal else { return None };
        let sign = if holds == matches!(goal, Goal::Holds(_)) { "" } else { "not " };
        Some(format!("{sign}{}", values.atom(atom)))
    }

    /// The checker works out each constraint itself.
    fn establishes(&self, steps: &[&Value], goals: &[Goal], values: Valuation) -> bool {
        let claims = self.all_claims(steps);
        goals.iter().all(|goal| {
            values.allows(goal) && Self::stated(goal, values, true).is_none_or(|it| claims.contains(&it))
        })
    }

    fn contradicts(&self, steps: &[&Value], goals: &[Goal], values: Valuation) -> bool {
        let claims = self.all_claims(steps);
        goals.iter().any(|goal| {
            !values.allows(goal) || Self::stated(goal, values, false).is_some_and(|it| claims.contains(&it))
        })
    }

    /// The line and the values of each rule instance that concludes the atom.
    fn instances(&self, atom: &str) -> Vec<(usize, &'a Rule, Valuation)> {
        let rules = (1..).zip(&self.sample.rules);
        rules
            .flat_map(|(line, rule)| {
                Valuation::all(self.sample.universe).into_iter().map(move |values| (line, rule, values))
            })
            .filter(|(_, rule, values)| rule.head.as_ref().is_some_and(|head| values.atom(head) == atom))
            .collect()
    }

    fn follows(&self, step: &'a Value, claim: &str) -> bool {
        let below = self.steps(&step["because"]);
        match step["basis"].as_str().unwrap() {
            basis @ ("fact" | "rule" | "assumption") => {
                self.instances(claim).into_iter().any(|(line, rule, values)| {
                    step["line"] == line
                        && rule.choice == (basis == "assumption")
                        && self.establishes(&below, &rule.body, values)
                })
            }
            "negation" => self.instances(&claim["not ".len()..]).into_iter().all(|(line, rule, values)| {
                let own = below.iter().filter(|reason| reason["line"] == line);
                let stops: Vec<_> = own.clone().flat_map(|blocked| self.steps(&blocked["because"])).collect();
                let is_declined = rule.choice && own.clone().any(|reason| reason["basis"] == "not_chosen");
                // An exception is an instance that may hold, so nothing is chosen against the others.
                is_declined || self.contradicts(&stops, &rule.body, values)
            }),
            basis => basis == "built_in",
        }
    }

    /// `path` has the literals of the steps above.
    fn replay(&self, step: &'a Value, path: &mut Vec<&'a Value>, seen: &mut Vec<&'a Value>) {
        if seen.iter().any(|other| std::ptr::eq(*other, step)) {
            return;
        }
        seen.push(step);
        let is_negative =
            |step: &&Value| step["literal"].as_str().is_none_or(|literal| literal.starts_with("not "));
        let same = |above: &&Value| above["literal"].is_string() && self.claims(above) == self.claims(step);
        let is_sound = match (step["basis"].as_str().unwrap(), path.iter().position(same)) {
            ("circular", Some(start)) => {
                path[start..].iter().any(is_negative) && !path[start..].iter().all(is_negative)
            }
            ("unfounded", _) => path.iter().rev().take_while(|above| is_negative(above)).any(same),
            ("unlisted", _) => false,
            _ => self.claims(step).iter().all(|claim| self.follows(step, claim)),
        };
        assert!(is_sound, "{step} does not follow in {}\n{}", self.tree, self.sample);
        path.push(step);
        self.steps(&step["because"]).into_iter().for_each(|below| self.replay(below, path, seen));
        path.pop();
    }

    fn check(&self) {
        let steps: Vec<_> = list(self.tree, "steps").filter(|step| step["basis"] != "built_in").collect();
        let (claims, models) = (self.all_claims(&steps), &self.sample.models);
        // The variables of a hypothesis may stand for one value each, and other values for other models.
        let is_borne_out = match self.has_witnesses {
            true => claims.iter().all(|claim| models.iter().any(|model| holds(model, claim))),
            false => models.iter().any(|model| claims.iter().all(|claim| holds(model, claim))),
        };
        assert!(is_borne_out, "no stable model bears out {}\n{}", self.tree, self.sample);
        let mut seen = Vec::new();
        self.steps(&self.tree["roots"])
            .into_iter()
            .for_each(|root| self.replay(root, &mut Vec::new(), &mut seen));
    }
}

fn check_conflict(sample: &Sample, conflict: &[usize]) {
    let only = |kept: &dyn Fn(usize) -> bool, relaxed: bool| {
        let rule = |(line, rule): (usize, &Rule)| match kept(line) {
            true => Some(rule.clone()),
            false => (relaxed && rule.head.is_some()).then(|| Rule { choice: true, ..rule.clone() }),
        };
        stable_models(&(1..).zip(&sample.rules).filter_map(rule).collect::<Vec<_>>(), sample.universe)
            .map(|models| models.len())
    };
    assert_eq!(
        only(&|line| conflict.contains(&line), false).unwrap_or(0),
        0,
        "{conflict:?} is no conflict in {sample}"
    );
    for &spared in conflict {
        assert_ne!(
            only(&|line| line != spared && conflict.contains(&line), true),
            Some(0),
            "{spared} is not needed in {sample}"
        );
    }
}

/// Returns how many justifications of answers, justifications of failures, and conflicts were checked.
fn replay(family: &Family, seeds: u64) -> [usize; 3] {
    let (mut counts, has_witnesses) = ([0; 3], !family.safe && !family.stratified);
    for sample in &family.samples(seeds) {
        let ((mut program, query), valuations) = (sample.load(), Valuation::all(sample.universe));
        let mut answers = program.query(&query).unwrap();
        while let Some(answer) = answers.next() {
            answer.unwrap();
            let tree = &serde_json::from_str(&answers.explain().unwrap().json()).unwrap();
            let checker = Checker { sample, tree, has_witnesses };
            checker.check();
            let roots = checker.steps(&tree["roots"]);
            assert!(
                valuations.iter().any(|&values| checker.establishes(&roots, &sample.query, values)),
                "{tree}\n{sample}"
            );
            counts[0] += 1;
        }
        let Some(why_not) = program.why_not(&query).unwrap() else { continue };
        let why_not: Value = serde_json::from_str(&why_not.unwrap().json()).unwrap();
        assert_eq!(why_not["has_stable_model"], !sample.models.is_empty(), "{sample}");
        if sample.models.is_empty() {
            assert_eq!(why_not["minimal"], true, "{sample}");
            check_conflict(
                sample,
                &list(&why_not, "conflict")
                    .map(|rule| rule["line"].as_u64().unwrap() as usize)
                    .collect::<Vec<_>>(),
            );
        } else {
            let checker = Checker { sample, tree: &why_not["tree"], has_witnesses };
            checker.check();
            let roots = checker.steps(&checker.tree["roots"]);
            assert!(
                valuations.iter().all(|&values| checker.contradicts(&roots, &sample.query, values)),
                "{why_not}\n{sample}"
            );
        }
        counts[1 + usize::from(sample.models.is_empty())] += 1;
    }
    counts
}

#[test]
fn propositional_programs() {
    let counts = replay(&PROPOSITIONAL, 1500);
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn safe_programs_with_variables() {
    let counts = replay(&SAFE, 700);
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn constructive_negation_in_an_open_universe() {
    let counts = replay(&OPEN_UNIVERSE, 300);
    assert!(counts[..2].iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn hypotheses_with_variables() {
    let counts = replay(&SYMBOLIC, 500);
    assert!(counts.iter().all(|&count| count > 30), "{counts:?}");
}

#[test]
fn hypotheses_on_ranges_of_numbers() {
    let counts = replay(&DENSE, 300);
    assert!(counts.iter().all(|&count| count > 15), "{counts:?}");
}
