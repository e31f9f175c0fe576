//! A tree as the lines that a reader sees: a shared step in full once, and a deep one on its own.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::wording::listed;
use super::{Place, Sentence, Step, Tree};
use crate::resolve::{Basis, StepId};

/// A step below this depth is continued as a tree of its own.
const DEPTH: usize = 24;
/// A negation names this many of the instances that it leaves out.
const EXCEPTIONS: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub english: bool,
    /// Shorten nothing.
    pub long: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mention {
    /// The lines below it are its reasons.
    Full,
    /// Its reasons stand at another line.
    Elsewhere,
}

pub(super) struct Line<'a> {
    pub step: &'a Step,
    pub depth: usize,
    pub is_last: bool,
    pub mention: Mention,
    /// The number by which lines refer to the step.
    pub label: Option<usize>,
    /// The rule that it blocks, where that has no line of its own.
    pub blocks: Option<&'a Place>,
    /// The step that blocks it, if it is a rule and there is just one.
    stop: Option<&'a Step>,
    id: StepId,
}

impl Tree {
    fn below(&self, step: &Step, with_rules: bool) -> Vec<(StepId, Option<&Place>)> {
        let mut below = Vec::new();
        for &id in &step.because {
            match &self.steps[id.index()] {
                rule if rule.basis == Basis::Blocked && !with_rules && !rule.because.is_empty() => {
                    below.extend(rule.because.iter().map(|&stop| (stop, rule.place.as_ref())));
                }
                _ => below.push((id, None)),
            }
        }
        below
    }

    /// `with_rules` gives each blocked rule a line.
    pub(super) fn outline(&self, with_rules: bool) -> Vec<Line<'_>> {
        let (mut lines, mut placed) = (Vec::new(), vec![false; self.steps.len()]);
        let mut tops: VecDeque<_> = self.roots.iter().map(|&root| (root, false)).collect();
        while let Some((top, is_continued)) = tops.pop_front() {
            placed[top.index()] &= !is_continued;
            let mut pending = vec![(top, None, 0, true)];
            while let Some((id, blocks, depth, is_last)) = pending.pop() {
                let step = &self.steps[id.index()];
                let is_new = step.because.is_empty() || !std::mem::replace(&mut placed[id.index()], true);
                let is_deep = depth >= DEPTH && !step.because.is_empty() && step.sentence.is_some();
                if is_new && is_deep {
                    tops.push_back((id, true));
                } else if is_new {
                    let below = self.below(step, with_rules).into_iter().rev().enumerate();
                    pending.extend(below.map(|(place, (id, blocks))| (id, blocks, depth + 1, place == 0)));
                }
                let mention = if is_new && !is_deep { Mention::Full } else { Mention::Elsewhere };
                let stop = if let [only] = step.because[..] { Some(&self.steps[only.index()]) } else { None };
                lines.push(Line { step, depth, is_last, mention, label: None, blocks, stop, id });
            }
        }
        let mut labels: FxHashMap<_, _> =
            lines.iter().filter(|line| line.mention == Mention::Elsewhere).map(|line| (line.id, 0)).collect();
        for (number, line) in (1..).zip(
            lines
                .iter()
                .filter(|line| line.mention == Mention::Full && labels.contains_key(&line.id))
                .collect::<Vec<_>>(),
        ) {
            labels.insert(line.id, number);
        }
        lines.iter_mut().for_each(|line| line.label = labels.get(&line.id).copied());
        lines
    }
}

impl Sentence {
    pub(super) fn words(&self, english: bool) -> String {
        let (literal, constraints) = self.for_reading();
        match constraints {
            _ if english => self.english.clone(),
            [] => literal.into(),
            constraints => format!("{literal}, where {}", constraints.join(", ")),
        }
    }

    /// The goal that this contradicts.
    pub(super) fn opposite(&self, basis: Basis) -> Option<String> {
        let literal = self.for_reading().0;
        match literal.strip_prefix("not ") {
            Some(atom) => Some(atom.into()),
            None => (basis != Basis::BuiltIn).then(|| format!("not {literal}")),
        }
    }
}

impl Line<'_> {
    pub fn words(&self, style: Style) -> String {
        let Some(sentence) = &self.step.sentence else { return self.about_rule(style) };
        let shown = if style.long { usize::MAX } else { EXCEPTIONS };
        let mut except: Vec<_> =
            self.step.except.iter().take(shown).map(|each| each.words(style.english)).collect();
        if self.step.except.len() > shown {
            except.push(format!("{} more", self.step.except.len() - shown));
        }
        match (except.is_empty(), style.english) {
            (true, _) => sentence.words(style.english),
            (false, true) => format!("{}, other than that {}", sentence.english, listed(&except)),
            (false, false) => format!("{}, except {}", sentence.words(false), except.join("; ")),
        }
    }

    fn about_rule(&self, style: Style) -> String {
        let goal = self
            .stop
            .filter(|_| !style.english)
            .and_then(|stop| stop.sentence.as_ref()?.opposite(stop.basis));
        match (self.step.basis, &self.step.place, goal) {
            (Basis::Blocked, _, Some(goal)) => format!("a rule stops at {goal}"),
            (Basis::Blocked, ..) => "a rule does not apply".into(),
            (Basis::NotChosen, ..) => "it is allowed, but assumed false".into(),
            (Basis::Constraints, None, _) => "the global constraints hold".into(),
            (Basis::Constraints, ..) => "this constraint holds".into(),
            _ => "there are more reasons, which cannot be listed".into(),
        }
    }

    /// What makes the step hold, where the lines below do not say it.
    pub fn remark(&self) -> Option<&'static str> {
        let step = self.step;
        Some(match step.basis {
            _ if self.mention == Mention::Elsewhere || step.sentence.is_none() => return None,
            Basis::Fact => "fact",
            Basis::Rule => "rule",
            Basis::Assumption => "assumed",
            Basis::Negation if step.because.is_empty() && step.except.is_empty() => "no rule or fact matches",
            Basis::Negation if step.because.is_empty() => "nothing else matches",
            Basis::Circular => "assumed, to close a loop",
            Basis::Unfounded => "a positive loop is no support",
            Basis::Unlisted => "its reasons cannot be listed",
            _ => return None,
        })
    }

    pub fn place(&self) -> Option<&Place> {
        self.step.place.as_ref().filter(|_| self.mention == Mention::Full)
    }

    pub fn has_lines_below(&self) -> bool {
        self.mention == Mention::Full && !self.step.because.is_empty()
    }
}
