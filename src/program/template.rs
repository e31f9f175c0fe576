//! `#pred` templates: how a literal reads in English.

use super::Atom;

#[derive(Clone, Debug)]
pub struct Template {
    /// It applies to the instances of this atom.
    pub atom: Atom,
    /// It is for `not atom`.
    pub negated: bool,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    Words(String),
    /// `@(X)`, or `@(X:kind)`.
    Variable {
        number: u32,
        kind: Option<String>,
    },
}

/// Cuts a template's text at its variables, which `number` knows by name. Gives the other names too,
/// whose placeholders stay as they are.
pub(super) fn parts(mut text: &str, number: impl Fn(&str) -> Option<u32>) -> (Vec<Part>, Vec<&str>) {
    let (mut parts, mut unknown) = (Vec::new(), Vec::new());
    while let Some((words, rest)) = text.split_once("@(")
        && let Some((inside, rest)) = rest.split_once(')')
    {
        let (name, kind) = inside.split_once(':').map_or((inside, None), |(name, kind)| (name, Some(kind)));
        parts.push(Part::Words(words.into()));
        parts.push(match number(name.trim()) {
            Some(number) => Part::Variable { number, kind: kind.map(|kind| kind.trim().into()) },
            None => {
                unknown.push(name.trim());
                Part::Words(format!("@({inside})"))
            }
        });
        text = rest;
    }
    parts.push(Part::Words(text.into()));
    (parts, unknown)
}
