//! Changes a loaded program in place. Whatever is derived from a program is updated from the same edits.

use rustc_hash::FxHashMap;

use super::{Atom, Body, Goal, Head, PredicateId, Program, Rule};
use crate::syntax::{Dialect, Span};
use crate::term::Cell;

#[derive(Clone, Debug)]
pub enum Edit {
    Fact {
        atom: Atom,
        added: bool,
        row: usize,
        /// Where its statement starts.
        offset: u32,
        /// False if the program is known to have the same fact in another row.
        sole: bool,
        /// The positions of the predicate's rules that come after it.
        followers: Vec<u32>,
    },
    Rule {
        rule: Box<Rule>,
        added: bool,
        position: usize,
    },
    /// The program has been loaded again, so row numbers and rule positions are no longer valid. The edits
    /// that come with this say only what it has gained and lost.
    Reloaded,
}

impl Edit {
    /// Whether the next edit takes out the rule that this one has added.
    pub fn is_undone_by(&self, next: &Self) -> bool {
        matches!((self, next), (Self::Rule { added: true, position, rule }, Self::Rule { added: false, position: same, rule: removed }) if position == same && rule.meaning() == removed.meaning())
    }

    pub fn inverse(mut self) -> Self {
        if let Self::Fact { added, .. } | Self::Rule { added, .. } = &mut self {
            *added = !*added;
        }
        self
    }
}

impl Rule {
    /// Holds the position of a removed rule, so that the others keep theirs. It has no instance.
    fn vacant() -> Self {
        let goals = vec![Goal::Or(Vec::new())];
        let body = Body {
            goals,
            written: None,
            variables: Vec::new(),
            dialect: Dialect::Asp,
            span: Span::default(),
        };
        Self { head: Head::Show(Cell::NIL), body, facts_before: 0 }
    }

    pub fn is_vacant(&self) -> bool {
        self.body.span == Span::default() && matches!(self.head, Head::Show(_))
    }

    pub fn as_fact(&self) -> Option<&Atom> {
        let Head::Atom(atom) = &self.head else { return None };
        (self.body.goals.is_empty() && self.body.variables.is_empty()).then_some(atom)
    }

    /// What two rules share exactly when they differ only in their place and the names of their variables.
    pub fn meaning(&self) -> (&Head, &[Goal]) {
        (&self.head, &self.body.goals)
    }

    /// The predicate that it is listed under.
    pub fn subject(&self) -> Option<PredicateId> {
        self.head.atoms().first().map(|atom| atom.predicate)
    }
}

impl Program {
    /// The edit that adds a rule or a fact after all the others.
    pub fn appending(&self, mut rule: Rule) -> Edit {
        let row = rule.subject().map_or(0, |predicate| self[predicate].fact_count());
        if let Some(atom) = rule.as_fact().cloned() {
            return Edit::Fact {
                atom,
                added: true,
                row,
                offset: rule.body.span.start,
                sole: true,
                followers: Vec::new(),
            };
        }
        rule.facts_before = row as u32;
        Edit::Rule { rule: Box::new(rule), added: true, position: self.rules.len() }
    }

    /// A predicate that loses its last rule stays defined, as a dynamic one does in Prolog.
    pub fn apply(&mut self, edit: &Edit) {
        self.control.last_step.take();
        match *edit {
            Edit::Fact { ref atom, added, row, offset, ref followers, .. } => {
                let (predicate, arity) = (&mut self[atom.predicate], atom.arguments.len());
                if added {
                    predicate.facts.splice(row * arity..row * arity, atom.arguments.iter().copied());
                    predicate.fact_offsets.insert(row, offset);
                } else {
                    predicate.facts.drain(row * arity..(row + 1) * arity);
                    predicate.fact_offsets.remove(row);
                }
                predicate.defined = true;
                for &position in followers {
                    let before = &mut self.rules[position as usize].facts_before;
                    *before = if added { *before + 1 } else { *before - 1 };
                }
            }
            Edit::Rule { ref rule, added: true, position } => {
                self.rules.resize_with(self.rules.len().max(position + 1), Rule::vacant);
                self.rules[position] = (**rule).clone();
                rule.head.atoms().iter().for_each(|atom| self[atom.predicate].defined = true);
            }
            Edit::Rule { position, .. } => {
                self.rules[position] = Rule::vacant();
                while self.rules.pop_if(|rule| rule.is_vacant()).is_some() {}
            }
            Edit::Reloaded => {}
        }
    }

    /// Whether the two treat their predicates alike, whatever their rules. They have the same ids.
    pub fn declares_as(&self, old: &Self) -> bool {
        let declared = |program: &Self, id: usize| {
            program
                .predicates
                .get(id)
                .map_or([false; 4], |p| [p.tabled, p.coinductive, p.shown, p.shown_false])
        };
        self.narrowed == old.narrowed
            && (0..self.predicates.len()).all(|id| declared(self, id) == declared(old, id))
    }

    /// What it has gained and lost against a program with the same ids and the same pool, in any order.
    /// `dialects` says whether a rule differs from itself in the other dialect.
    pub fn edits_since(&self, old: &Self, dialects: bool) -> Vec<Edit> {
        let mut edits = Vec::new();
        for (predicate, new) in (0..).map(PredicateId::from_raw).zip(&self.predicates) {
            let old = old.predicates.get(predicate.index());
            if old.is_some_and(|old| old.facts == new.facts && old.fact_count() == new.fact_count()) {
                continue;
            }
            let rows = |added| {
                if added { Some(new) } else { old }
                    .into_iter()
                    .flat_map(|p| (0..p.fact_count()).map(|row| p.fact(row)))
            };
            for added in [false, true] {
                let others: rustc_hash::FxHashSet<_> = rows(!added).collect();
                edits.extend(rows(added).filter(|row| !others.contains(row)).map(|row| {
                    let atom = Atom { predicate, arguments: row.to_vec() };
                    Edit::Fact { atom, added, row: 0, offset: 0, sole: true, followers: Vec::new() }
                }));
            }
        }
        let mut sides: FxHashMap<_, [bool; 2]> = FxHashMap::default();
        let rules = || {
            [(false, old), (true, self)].into_iter().flat_map(|(added, program)| {
                let present = program.rules.iter().filter(|rule| !rule.is_vacant());
                present
                    .map(move |rule| (added, rule, (rule.meaning(), dialects.then_some(rule.body.dialect))))
            })
        };
        rules().for_each(|(added, _, key)| sides.entry(key).or_default()[usize::from(added)] = true);
        let lone = rules().filter(|(added, _, key)| !sides[key][usize::from(!added)]);
        edits.extend(lone.map(|(added, rule, _)| Edit::Rule {
            rule: Box::new(rule.clone()),
            added,
            position: 0,
        }));
        edits
    }

    /// The predicates whose facts and rules are not those of an older program, in the same order.
    pub fn redefined_since(&self, old: &Self) -> Vec<PredicateId> {
        let [new_rules, old_rules] = [self, old].map(|program| {
            let mut rules = vec![Vec::new(); self.predicates.len()];
            for rule in &program.rules {
                let key = (rule.meaning(), rule.body.dialect, rule.facts_before);
                rule.head.atoms().iter().for_each(|atom| rules[atom.predicate.index()].push(key));
            }
            rules
        });
        let facts =
            |program: &Self, id: usize| program.predicates.get(id).map(|p| p.fact_count()).unwrap_or(0);
        let differs = |&id: &usize| {
            new_rules[id] != old_rules[id]
                || facts(self, id) != facts(old, id)
                || old.predicates.get(id).is_some_and(|old| old.facts != self.predicates[id].facts)
        };
        (0..self.predicates.len()).filter(differs).map(|id| PredicateId::from_raw(id as u32)).collect()
    }
}
