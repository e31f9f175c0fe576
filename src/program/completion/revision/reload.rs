//! Carries a revision over to a program that has been read again, as if the difference had been made by edits.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::{Owner, Revision};
use crate::program::{Head, PredicateId, Program, Rule};
use crate::syntax::Span;

/// Owns the checks of the constraints that are gone, until the next revision discards them.
const GONE: Owner = Owner::Constraint(usize::MAX);

/// All that a rule's clauses are made from, but for its place.
fn content(rule: &Rule) -> impl Eq + std::hash::Hash {
    (rule.meaning(), rule.body.dialect, &rule.body.variables, rule.body.written, rule.facts_before)
}

fn rules_by_head(program: &Program, predicates: usize) -> Vec<Vec<&Rule>> {
    let mut rules = vec![Vec::new(); predicates];
    for rule in &program.rules {
        rule.head.atoms().iter().for_each(|atom| rules[atom.predicate.index()].push(rule));
    }
    rules
}

fn constraints(program: &Program) -> impl Iterator<Item = (usize, &Rule)> {
    program.rules.iter().enumerate().filter(|(_, rule)| matches!(rule.head, Head::None))
}

impl Revision {
    /// The programs have the same ids and declarations, and differ in the facts or rules of `redefined`. `None` if
    /// the completion has to be made afresh.
    pub fn reloaded(mut self, old: &Program, new: &Program, redefined: &[PredicateId]) -> Option<Self> {
        let ids = || (0..old.predicates.len() as u32).map(PredicateId::from_raw);
        let is_called_alike =
            |id| old.modes(id) == new.modes(id) && old.is_procedural(id) == new.is_procedural(id);
        let is_plain = |program: &Program| !program.procedures.is_in_use && program.control.is_plain();
        // The rewriting of totals is recorded by the positions of rules.
        if self.has_totals
            || self.is_spent(new)
            || !is_plain(old)
            || !is_plain(new)
            || !ids().all(is_called_alike)
        {
            return None;
        }
        let mut moves = Vec::new();
        let positions = self.match_constraints(old, new, &mut moves);
        let [before, after] = [old, new].map(|program| rules_by_head(program, new.predicates.len()));
        for id in ids() {
            let (before, after) = (&before[id.index()], &after[id.index()]);
            if before.iter().copied().map(content).eq(after.iter().copied().map(content)) {
                moves.extend(before.iter().zip(after).map(|(from, to)| (from.body.span, to.body.span)));
            } else {
                self.rewritten.insert(Owner::Rules(id));
            }
            let first =
                |program: &Program| program[id].fact_offsets.first().map(|&start| Span { start, end: start });
            moves.extend(first(old).zip(first(new)));
            self.touched.extend((old[id].defined != new[id].defined).then_some(id));
        }
        self.touched.extend(redefined);
        self.move_spans(moves)?;
        let pending = std::mem::take(&mut self.rewritten);
        self.rules_of.clear();
        new.rules.iter().enumerate().for_each(|(position, rule)| self.note_rule(rule, position, true));
        self.rewritten = pending;
        // A query's own predicates may have had the ids that the new ones have now.
        self.rewritten.extend(
            (old.predicates.len()..new.predicates.len())
                .map(|id| Owner::Rules(PredicateId::from_raw(id as u32))),
        );
        self.rewritten.extend(positions.into_iter().map(Owner::Constraint));
        Some(self)
    }

    /// Gives each constraint that is still there its new position. Returns the positions of those that are new.
    fn match_constraints(
        &mut self,
        old: &Program,
        new: &Program,
        moves: &mut Vec<(Span, Span)>,
    ) -> Vec<usize> {
        let mut unmatched = FxHashMap::<_, VecDeque<_>>::default();
        constraints(old)
            .for_each(|(position, rule)| unmatched.entry(content(rule)).or_default().push_back(position));
        let (mut positions, mut added) = (FxHashMap::default(), Vec::new());
        for (to, rule) in constraints(new) {
            match unmatched.get_mut(&content(rule)).and_then(VecDeque::pop_front) {
                Some(from) => {
                    positions.insert(from, to);
                    moves.push((old.rules[from].body.span, rule.body.span));
                }
                None => added.push(to),
            }
        }
        let renamed = |owner| match owner {
            Owner::Constraint(from) => positions.get(&from).map_or(GONE, |&to| Owner::Constraint(to)),
            _ => owner,
        };
        self.rewritten = self.rewritten.iter().copied().map(renamed).chain([GONE]).collect();
        for (owner, made) in std::mem::take(&mut self.made) {
            self.made.entry(renamed(owner)).or_default().extend(made);
        }
        added
    }

    /// `None` if the rules of one statement have gone to several places.
    fn move_spans(&mut self, moves: Vec<(Span, Span)>) -> Option<()> {
        let mut places = FxHashMap::default();
        if moves.into_iter().any(|(from, to)| *places.entry(from).or_insert(to) != to) {
            return None;
        }
        for definition in &mut self.completion.as_mut()?.definitions {
            for span in
                definition.clauses.iter_mut().map(|clause| &mut clause.span).chain([&mut definition.span])
            {
                *span = places.get(span).copied().unwrap_or(*span);
            }
        }
        Some(())
    }
}
