//! Reads literals with variables and constraints, as models and justifications write them, over a finite universe.

use std::collections::BTreeMap;

use crate::oracle::{Model, is_met, is_within};

type Values<'a> = BTreeMap<&'a str, &'a str>;

/// The text cut into words and the marks between them.
fn pieces(text: &str) -> Vec<&str> {
    let is_mark = |letter: char| !letter.is_alphanumeric() && letter != '_';
    let cuts = text.match_indices(is_mark).flat_map(|(at, mark)| [at, at + mark.len()]);
    let cuts: Vec<_> = [0].into_iter().chain(cuts).chain([text.len()]).collect();
    cuts.windows(2).map(|cut| &text[cut[0]..cut[1]]).filter(|piece| !piece.is_empty()).collect()
}

/// Each once. A lone `_` is part of a pattern.
fn variables(text: &str) -> Vec<&str> {
    let mut words = pieces(text);
    words.retain(|word| *word != "_" && word.starts_with(|first: char| first == '_' || first.is_uppercase()));
    words.sort_unstable();
    words.dedup();
    words
}

fn valuations<'a>(variables: &[&'a str], universe: &[&'a str]) -> Vec<Values<'a>> {
    variables.iter().fold(vec![Values::new()], |all, &variable| {
        let pairs = all.iter().flat_map(|old| universe.iter().map(move |&value| (old, value)));
        pairs.map(|(old, value)| old.clone().into_iter().chain([(variable, value)]).collect()).collect()
    })
}

fn fill(text: &str, values: &Values) -> String {
    pieces(text).into_iter().map(|piece| *values.get(piece).unwrap_or(&piece)).collect()
}

/// The instances of a literal, for the values of the variables that meet the constraints.
pub fn instances(literal: &str, constraints: &[&str], universe: &[&str]) -> Vec<String> {
    let all = format!("{literal} {}", constraints.join(" "));
    let mut valuations = valuations(&variables(&all), universe);
    valuations.retain(|values| constraints.iter().all(|constraint| is_met(&fill(constraint, values))));
    let mut found: Vec<_> = valuations.iter().map(|values| fill(literal, values)).collect();
    found.sort();
    found.dedup();
    found
}

/// The sets of ground literals that a partial model stands for, one for each choice of its witnesses.
pub fn readings(literals: &[String], universe: &[&str]) -> Vec<Vec<String>> {
    let all = literals.join(" ");
    let witnesses: Vec<_> = variables(&all).into_iter().filter(|name| name.starts_with("_Some")).collect();
    let reading = |values: &Values| {
        let mut ground = Vec::new();
        for literal in literals {
            let text = fill(literal, values);
            let (atom, constraints) = text.split_once(" | {").unwrap_or((&text, "}"));
            let constraints: Vec<_> = constraints.trim_end_matches('}').split_terminator(", ").collect();
            let found = instances(atom, &constraints, universe);
            // The constraints of a witness have to hold, where those of a range only bound it.
            if found.is_empty() && !literal.contains("_Any") {
                return None;
            }
            ground.extend(found.into_iter().filter(|literal| is_within(literal, universe)));
        }
        Some(ground)
    };
    valuations(&witnesses, universe).iter().filter_map(reading).collect()
}

pub fn holds(model: &Model, literal: &str) -> bool {
    literal.strip_prefix("not ").map_or_else(|| model.contains(literal), |atom| !model.contains(atom))
}
