//! An index from a ground atom to the rules that may derive it or read it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ground::grounder::clause::UNSET;
use crate::ground::grounder::flatten::table_of;
use crate::ground::grounder::prepare::{self, Special};
use crate::ground::grounder::table::TableId;
use crate::program::{Goal, Rule};
use crate::term::{Cell, Pool, hash};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum RuleId {
    /// By its position in the program.
    Source(u32),
    /// One that keeps `p` from `-p`.
    Exclusion(u32),
}

/// How one table depends on another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    Positive,
    Negative,
    /// Through an aggregate, a conditional literal or a disjunction. A loop with such a link is not updated.
    Nested,
}

/// Rules by the ground arguments of an atom of theirs. It may name a rule that does not match.
#[derive(Default)]
pub struct Lookup {
    /// For each table, the sets of columns that some atom has ground.
    masks: FxHashMap<TableId, SmallVec<[u64; 2]>>,
    rules: FxHashMap<u64, SmallVec<[RuleId; 2]>>,
}

fn ground_columns(arguments: &[Cell]) -> u64 {
    arguments.iter().take(64).rev().fold(0, |mask, term| mask << 1 | u64::from(!term.has_parameters()))
}

fn key(table: TableId, mask: u64, arguments: &[Cell]) -> u64 {
    let chosen =
        (0..64).zip(arguments).map(|(column, &term)| if mask >> column & 1 == 1 { term } else { UNSET });
    hash(chosen.chain([Cell::count(table.index())]))
}

impl Lookup {
    fn note(&mut self, table: TableId, arguments: &[Cell], id: RuleId, added: bool) {
        let (mask, masks) = (ground_columns(arguments), self.masks.entry(table).or_default());
        if !masks.contains(&mask) {
            masks.push(mask);
        }
        let key = key(table, mask, arguments);
        let rules = self.rules.entry(key).or_default();
        if added {
            return rules.push(id);
        }
        rules.iter().rposition(|&other| other == id).map(|position| rules.swap_remove(position));
        if rules.is_empty() {
            self.rules.remove(&key);
        }
    }

    /// None if the pattern leaves open a column that some rule is filed under.
    pub fn find(&self, table: TableId, pattern: &[Cell]) -> Option<Vec<RuleId>> {
        let (given, mut found) = (ground_columns(pattern), Vec::new());
        for &mask in self.masks.get(&table).into_iter().flatten() {
            if mask & !given != 0 {
                return None;
            }
            found.extend(self.rules.get(&key(table, mask, pattern)).into_iter().flatten());
        }
        found.sort_unstable();
        found.dedup();
        Some(found)
    }
}

#[derive(Default)]
pub struct RuleIndex {
    pub deriving: Lookup,
    pub reading: Lookup,
    /// The dependency graph, from a table to those that read it, and how many goals make each edge.
    readers: FxHashMap<TableId, SmallVec<[(TableId, Link); 2]>>,
    counts: FxHashMap<(TableId, TableId, Link), u32>,
}

impl RuleIndex {
    pub fn note(&mut self, rule: &Rule, id: RuleId, added: bool, special: Special, pool: &mut Pool) {
        let (head, arguments) = prepare::head(rule, special, pool);
        if let [table] = head.tables[..] {
            self.deriving.note(table, &arguments, id, added);
        }
        for &table in &head.tables {
            if head.tables.len() > 1 {
                self.link(table, table, Link::Nested, added);
            }
            self.note_goals(&rule.body.goals, false, table, id, added);
        }
    }

    fn note_goals(&mut self, goals: &[Goal], nested: bool, head: TableId, id: RuleId, added: bool) {
        for goal in goals {
            let (Goal::Call(atom) | Goal::Not(atom) | Goal::NotNot(atom)) = goal else {
                // The grounder tests some disjunctions, and expands the others.
                goal.conjunctions()
                    .into_iter()
                    .for_each(|inner| self.note_goals(inner, true, head, id, added));
                continue;
            };
            let link = match goal {
                _ if nested => Link::Nested,
                Goal::Call(_) => Link::Positive,
                _ => Link::Negative,
            };
            self.reading.note(table_of(atom), &atom.arguments, id, added);
            self.link(table_of(atom), head, link, added);
        }
    }

    fn link(&mut self, from: TableId, to: TableId, link: Link, added: bool) {
        let count = self.counts.entry((from, to, link)).or_insert_with(|| {
            self.readers.entry(from).or_default().push((to, link));
            0
        });
        *count = if added { *count + 1 } else { *count - 1 };
    }

    pub fn readers(&self, table: TableId) -> impl Iterator<Item = (TableId, Link)> {
        let all = self.readers.get(&table).into_iter().flatten().copied();
        all.filter(move |&(to, link)| self.counts[&(table, to, link)] > 0)
    }
}
