//! Follows a small edit of a file in place: only the statements that differ are read, removed and added.
//!
//! The other statements keep their spans, which [`Sources`](crate::syntax::Sources) forwards to the new text. Wherever
//! the outcome might differ from that of loading the program again, nothing is done, and the caller loads it.

use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::VecDeque;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Session;
use super::retraction::FEW_STATEMENTS;
use crate::limits::Limits;
use crate::program::{Document, Edit, PredicateId, Rule};
use crate::syntax::{Parser, Source, Span};

/// The statements that differ between two versions of a file.
struct Difference {
    /// From the start of the first to the start of the next that is the same, in each version.
    old: Span,
    new: Span,
    removed: Vec<Span>,
}

/// Where the new statements go among the facts and rules of one predicate.
#[derive(Default)]
struct Gap {
    row: usize,
    /// The positions of its rules that are removed, and of those that come later.
    vacated: VecDeque<usize>,
    followers: Vec<usize>,
    /// The new rules outnumber the removed ones, so the later ones have to move behind them.
    overflows: bool,
}

impl Session {
    /// Makes a document the program's, if it differs in a few statements of one file, or has one more small file at its
    /// end. `None` leaves the program as it was.
    pub(super) fn patch(&mut self, document: &Document, limits: &Limits) -> Option<()> {
        let (old, new) = self.changed_file(document)?;
        let whole = Span { start: new.start, ..new.end() };
        let difference = match &old {
            Some(old) => self.difference(old, &new)?,
            None => Difference { old: Span::default(), new: whole, removed: Vec::new() },
        };
        let excerpt = new.excerpt(difference.new);
        if Parser::new(&excerpt).extents().0.len() > FEW_STATEMENTS {
            return None;
        }
        self.rule_index();
        let removed = self.removable_parts(&difference.removed, limits).ok()??;
        self.loaded.warnings.clear();
        let size = self.size();
        let staged = self.loaded.stage(&excerpt, limits).ok().filter(|staged| self.can_add(staged))?;
        let mut gaps = FxHashMap::default();
        for subject in staged.rules.iter().map(Rule::subject) {
            if let Entry::Vacant(entry) = gaps.entry(subject) {
                let rules =
                    staged.rules.iter().filter(|rule| rule.subject() == subject && rule.as_fact().is_none());
                let place = (old.as_ref(), difference.old, &new);
                entry.insert(self.gap(subject, rules.count(), place, document)?);
            }
        }
        if self.leaves_undefined(&removed, &staged.rules) {
            return None;
        }

        self.keep_staged(size, excerpt.text.len());
        let end = self.loaded.program.rules.len();
        removed.iter().for_each(|(start, rule)| _ = self.remove(*start, rule));
        self.fill(gaps, staged.rules, end);
        if let Some(old) = old {
            self.loaded.sources.replace((&old, difference.old), (&new, difference.new));
            // Each replacement goes through all that is forwarded, so this bounds the time as well as the memory.
            self.garbage += self.loaded.sources.forwarding_bytes();
        }
        self.loaded.document = Arc::new(document.clone());
        Some(())
    }

    /// The only source that is new, and the one that it replaces.
    fn changed_file(&self, document: &Document) -> Option<(Option<Arc<Source>>, Arc<Source>)> {
        let before = &*self.loaded.document;
        let only_in = |one: &Document, other: &Document| -> Vec<Arc<Source>> {
            one.files().filter(|file| !other.files().any(|it| Arc::ptr_eq(it, file))).cloned().collect()
        };
        let (gone, [new]) = (only_in(before, document), <[_; 1]>::try_from(only_in(document, before)).ok()?);
        let is_successor = match &gone[..] {
            [] => {
                document.inputs.split_last().is_some_and(|(_, others)| others == before.inputs)
                    && before.files().any(|file| file.dialect == new.dialect)
            }
            [old] => {
                (&old.name, old.dialect) == (&new.name, new.dialect)
                    && document.inputs == before.inputs
                    && before.marks(old).is_empty()
            }
            _ => false,
        };
        let is_plain = document.marks(&new).is_empty()
            && document.retracted == before.retracted
            && document.asserted.iter().map(Vec::len).eq(before.asserted.iter().map(Vec::len))
            && document.tables.is_empty()
            && before.tables.is_empty()
            && document.commands.is_empty()
            && self.loaded.is_read_uniformly();
        (is_successor && is_plain).then(|| (gone.into_iter().next(), new))
    }

    fn difference(&self, old: &Source, new: &Source) -> Option<Difference> {
        let (before, after) = (old.text.as_bytes(), new.text.as_bytes());
        let prefix = shared(before.chunks(BLOCK), after.chunks(BLOCK), |a, b| {
            a.iter().zip(b).take_while(|(a, b)| a == b).count()
        });
        let suffix = shared(before[prefix..].rchunks(BLOCK), after[prefix..].rchunks(BLOCK), |a, b| {
            a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count()
        });
        let (changed_from, same_from) = (old.start + prefix as u32, old.end().end - suffix as u32);

        // The statements around the change. The later one starts a line, so that no new comment can reach it.
        let starts_line = |start: u32| {
            let lead = &before[(same_from - old.start) as usize..(start - old.start) as usize];
            lead.iter().rfind(|byte| !matches!(byte, b' ' | b'\t')) == Some(&b'\n')
        };
        let (program, mut around) = (&self.loaded.program, Span { start: old.start, ..old.end() });
        let facts = program.predicates.iter().flat_map(|predicate| predicate.fact_offsets.iter().copied());
        for start in facts.chain(program.rules.iter().map(|rule| rule.body.span.start)) {
            match self.current(start) {
                start if (around.start..changed_from).contains(&start) => around.start = start,
                start if (same_from..around.end).contains(&start) && starts_line(start) => around.end = start,
                _ => {}
            }
        }
        let from_start = |offset: u32| new.start + (offset - old.start);
        let from_end = |offset: u32| new.end().end - (old.end().end - offset);
        let statements = |source: &Source, span| {
            let excerpt = source.excerpt(span);
            let mut parser = Parser::new(&excerpt);
            let mut spans = VecDeque::new();
            while let Some(statement) = parser.next_tree() {
                spans.push_back(statement.ok().filter(|_| spans.len() <= 2 * FEW_STATEMENTS)?.2);
            }
            Some(spans)
        };
        let mut new_span = Span { start: from_start(around.start), end: from_end(around.end) };
        let (mut removed, mut added) = (statements(old, around)?, statements(new, new_span)?);
        while let (Some(&one), Some(&other)) = (removed.front(), added.front())
            && one.end <= changed_from
            && other == (Span { start: from_start(one.start), end: from_start(one.end) })
        {
            (around.start, new_span.start) = (one.end, other.end);
            _ = (removed.pop_front(), added.pop_front());
        }
        while let (Some(&one), Some(&other)) = (removed.back(), added.back())
            && one.start >= same_from
            && other == (Span { start: from_end(one.start), end: from_end(one.end) })
        {
            (around.end, new_span.end) = (one.start, other.start);
            _ = (removed.pop_back(), added.pop_back());
        }
        Some(Difference { old: around, new: new_span, removed: removed.into() })
    }

    /// The gap for so many rules. It replaces a span of an old source, or else lies where the new source does.
    fn gap(
        &self,
        subject: Option<PredicateId>,
        rules: usize,
        (old, span, new): (Option<&Arc<Source>>, Span, &Arc<Source>),
        document: &Document,
    ) -> Option<Gap> {
        let Some(predicate) = subject else { return Some(Gap::default()) };
        let ranks: FxHashMap<_, _> = document.roots().map(|root| root.start).zip(0..).collect();
        let side = |start: u32| {
            let start = self.current(start);
            let source = self.loaded.sources.source(Span { start, end: start })?;
            if old.is_some_and(|old| Arc::ptr_eq(old, source)) {
                return Some(if start < span.start {
                    Less
                } else if start < span.end {
                    Equal
                } else {
                    Greater
                });
            }
            Some(ranks.get(&source.start)?.cmp(ranks.get(&new.start)?))
        };
        let (program, mut gap) = (&self.loaded.program, Gap::default());
        for &start in &program[predicate].fact_offsets {
            gap.row += usize::from(side(start)? == Less);
        }
        for position in self.rule_index.as_ref()?.rules_of(predicate) {
            match side(program.rules[position].body.span.start)? {
                Less => {}
                Equal => gap.vacated.push_back(position),
                Greater => gap.followers.push(position),
            }
        }
        gap.overflows = rules > gap.vacated.len();
        (!gap.overflows || gap.followers.len() <= FEW_STATEMENTS).then_some(gap)
    }

    /// Whether a predicate may lose its last rule. In place it would stay defined.
    fn leaves_undefined(&self, removed: &[(u32, Rule)], added: &[Rule]) -> bool {
        let mut heads = removed.iter().flat_map(|(_, rule)| rule.head.atoms()).map(|head| head.predicate);
        heads.any(|predicate| {
            let rules = self.rule_index.iter().flat_map(|index| index.rules_of(predicate)).count();
            let lost = removed.iter().filter(|(_, rule)| rule.subject() == Some(predicate)).count();
            self.loaded.program[predicate].fact_count() + rules <= lost
                && !added.iter().flat_map(|rule| rule.head.atoms()).any(|head| head.predicate == predicate)
        })
    }

    /// Puts rules and facts into their gaps. The positions from `end` on are free.
    fn fill(&mut self, mut gaps: FxHashMap<Option<PredicateId>, Gap>, rules: Vec<Rule>, end: usize) {
        let mut free = end..;
        let mut next_free = || free.next().expect("the range has no end");
        for mut rule in rules {
            let gap = gaps.entry(rule.subject()).or_default();
            let edit = if let Some(atom) = rule.as_fact().cloned() {
                let followers = gap.followers.iter().map(|&position| position as u32).collect();
                let (row, offset) = (gap.row, rule.body.span.start);
                gap.row += 1;
                Edit::Fact { atom, added: true, row, offset, sole: true, followers }
            } else {
                rule.facts_before = gap.row as u32;
                let position = gap.vacated.pop_front().unwrap_or_else(&mut next_free);
                Edit::Rule { rule: Box::new(rule), added: true, position }
            };
            self.apply(&edit);
        }
        for position in gaps.into_values().filter(|gap| gap.overflows).flat_map(|gap| gap.followers) {
            let rule = Box::new(self.loaded.program.rules[position].clone());
            self.apply(&Edit::Rule { rule: rule.clone(), added: false, position });
            self.apply(&Edit::Rule { rule, added: true, position: next_free() });
        }
    }
}

/// Texts are compared in blocks of so many bytes.
const BLOCK: usize = 4096;

/// How many bytes two sequences of blocks start with alike. `within` says that of two blocks that differ.
fn shared<'a>(
    one: impl Iterator<Item = &'a [u8]>,
    other: impl Iterator<Item = &'a [u8]>,
    within: impl Fn(&[u8], &[u8]) -> usize,
) -> usize {
    let mut length = 0;
    for (one, other) in one.zip(other) {
        if one != other {
            return length + within(one, other);
        }
        length += one.len();
    }
    length
}
