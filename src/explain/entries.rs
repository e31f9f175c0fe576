//! Explanations as a list of entries, for a program that draws the tree itself.

use super::outline::{Line, Mention};
use super::{Place, Style, Tree, WhyNot};
use crate::resolve::Basis;

/// One line of an explanation. Its reasons are the deeper lines that follow it.
#[derive(Clone, Debug, Default)]
pub struct ExplanationLine {
    depth: usize,
    text: String,
    english: String,
    note: String,
    place: Option<Place>,
    is_assumed: bool,
}

impl ExplanationLine {
    fn heading(text: &str) -> Self {
        Self { text: text.into(), english: text.into(), ..Self::default() }
    }

    fn of(line: &Line, indent: usize) -> Self {
        let label = line.label.filter(|_| line.mention == Mention::Full).map(|label| format!("[{label}] "));
        let [text, english] = [false, true].map(|english| {
            let link = if english && line.has_lines_below() { ", because" } else { "" };
            [label.as_deref().unwrap_or_default(), &line.words(Style { english, long: false }), link].concat()
        });
        let reference = line.label.filter(|_| label.is_none()).map(|label| format!("see [{label}]"));
        let notes =
            [line.remark().map(String::from), reference, line.blocks.map(|rule| format!("blocks {rule}"))];
        Self {
            depth: line.depth + indent,
            text,
            english,
            note: notes.into_iter().flatten().collect::<Vec<_>>().join("; "),
            place: line.place().cloned(),
            is_assumed: matches!(line.step.basis, Basis::Assumption | Basis::NotChosen | Basis::Circular),
        }
    }

    /// 0 for a root.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// What it says, in the program's notation.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same in English.
    pub fn english(&self) -> &str {
        &self.english
    }

    /// A few words on what it rests on, such as `fact` or `see [2]`. It may be empty.
    pub fn note(&self) -> &str {
        &self.note
    }

    /// The file and the line of its rule or fact.
    pub fn place(&self) -> Option<(&str, usize)> {
        self.place.as_ref().map(|place| (&*place.file, place.line))
    }

    /// Whether it is a hypothesis, which another stable model may not share.
    pub fn is_assumed(&self) -> bool {
        self.is_assumed
    }
}

impl Tree {
    pub fn entries(&self) -> Vec<ExplanationLine> {
        self.outline(false).iter().map(|line| ExplanationLine::of(line, 0)).collect()
    }
}

impl WhyNot {
    pub fn entries(&self) -> Vec<ExplanationLine> {
        let mut entries = Vec::new();
        entries.extend(self.conditions.listed.first().map(|_| ExplanationLine::heading("Decided by:")));
        entries.extend(self.conditions.listed.iter().map(|condition| ExplanationLine {
            depth: 1,
            text: condition.words(false),
            english: condition.words(true),
            place: condition.place.clone(),
            ..ExplanationLine::default()
        }));
        if let Some(tree) = &self.tree {
            entries.push(ExplanationLine::heading(self.tree_heading()));
            entries.extend(tree.outline(true).iter().map(|line| ExplanationLine::of(line, 1)));
        }
        if let Some(conflict) = &self.conflict {
            entries.push(ExplanationLine::heading(&self.conflict_heading()));
            entries.extend(conflict.rules.iter().map(|(place, rule)| ExplanationLine {
                depth: 1,
                place: Some(place.clone()),
                ..ExplanationLine::heading(rule)
            }));
        }
        entries
    }
}
