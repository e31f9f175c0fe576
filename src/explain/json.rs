//! Explanations as JSON. Steps refer to each other by number, so no nesting grows with a proof.

use serde_json::{Map, Value, json};

use super::conditions::Condition;
use super::{Place, Sentence, Step, Tree, WhyNot};
use crate::resolve::{Basis, StepId};

fn name(basis: Basis) -> &'static str {
    match basis {
        Basis::Fact => "fact",
        Basis::Rule => "rule",
        Basis::Assumption => "assumption",
        Basis::Negation => "negation",
        Basis::Blocked => "blocked",
        Basis::NotChosen => "not_chosen",
        Basis::BuiltIn => "built_in",
        Basis::Aggregate => "aggregate",
        Basis::Circular => "circular",
        Basis::Unfounded => "unfounded",
        Basis::Constraints => "constraints",
        Basis::Unlisted => "unlisted",
    }
}

fn numbers(ids: &[StepId]) -> Value {
    ids.iter().map(|id| id.raw()).collect()
}

impl Place {
    fn fields(&self) -> [(String, Value); 2] {
        [("file".into(), json!(self.file)), ("line".into(), json!(self.line))]
    }
}

impl Sentence {
    fn fields(&self, english: bool) -> Map<String, Value> {
        let mut fields = Map::from_iter([("literal".into(), json!(self.literal))]);
        if !self.constraints.is_empty() {
            fields.insert("constraints".into(), json!(self.constraints));
        }
        if english {
            fields.insert("english".into(), json!(self.english));
        }
        fields
    }
}

impl Tree {
    pub fn json(&self, english: bool) -> Value {
        let step = |step: &Step| {
            let mut fields =
                step.sentence.as_ref().map(|sentence| sentence.fields(english)).unwrap_or_default();
            fields.extend([
                ("basis".into(), json!(name(step.basis))),
                ("because".into(), numbers(&step.because)),
            ]);
            fields.extend(step.place.iter().flat_map(Place::fields));
            let except = step.except.iter().map(|each| each.fields(english));
            if !step.except.is_empty() {
                fields.insert("except".into(), except.collect());
            }
            fields
        };
        json!({ "roots": numbers(&self.roots), "steps": self.steps.iter().map(step).collect::<Value>() })
    }
}

impl WhyNot {
    pub fn json(&self, english: bool) -> Value {
        let mut fields = Map::from_iter([("has_stable_model".into(), json!(self.tree.is_some()))]);
        fields.extend(self.tree.as_ref().map(|tree| ("tree".into(), tree.json(english))));
        let condition = |condition: &Condition| {
            let text = ("text".into(), json!(condition.words(english)));
            Map::from_iter(condition.place.iter().flat_map(Place::fields).chain([text]))
        };
        fields.insert("decided_by".into(), self.conditions.listed.iter().map(condition).collect());
        if let Some(conflict) = &self.conflict {
            let rule = |(place, text): &(Place, String)| {
                Map::from_iter(place.fields().into_iter().chain([("rule".into(), json!(text))]))
            };
            fields.insert("conflict".into(), conflict.rules.iter().map(rule).collect());
            fields.insert("minimal".into(), json!(conflict.is_minimal));
        }
        fields.into()
    }
}
