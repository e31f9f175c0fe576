//! Finds the rows and the columns of tables that a rule or a case has to do with.

use rustc_hash::FxHashMap;

use crate::program::origins::{Origin, Origins, Slot};
use crate::program::{Atom, Body, PredicateId, Program};
use crate::syntax::Span;
use crate::term::{self, Cell, Pool, RowIndex};

/// Indexes that are built as they are needed. Every call has to be given the same program.
#[derive(Default)]
pub struct Tables {
    rows: FxHashMap<Slot, RowIndex>,
    rules: Option<Origins>,
    origins: FxHashMap<(Span, u32), Origin>,
}

impl Tables {
    /// The rows of facts that have a value in a column.
    pub fn rows_with<'a>(
        &'a mut self,
        program: &'a Program,
        slot: Slot,
        value: Cell,
    ) -> impl Iterator<Item = usize> {
        let (facts, index) = (&program[slot.0], self.rows.entry(slot).or_default());
        index.extend(facts.fact_count() as u32, |row| Some(term::hash([facts.fact(row as usize)[slot.1]])));
        index
            .rows(term::hash([value]))
            .map(|row| row as usize)
            .filter(move |&row| facts.fact(row)[slot.1] == value)
    }

    /// The first row that agrees with the ground ones of some arguments.
    pub fn first_match(
        &mut self,
        program: &Program,
        predicate: PredicateId,
        arguments: &[Cell],
    ) -> Option<usize> {
        let agrees = |&row: &usize| {
            let mut pairs = program[predicate].fact(row).iter().zip(arguments);
            pairs.all(|(stored, given)| stored == given || given.has_parameters())
        };
        match arguments.iter().position(|argument| !argument.has_parameters()) {
            Some(key) => self.rows_with(program, (predicate, key), arguments[key]).find(agrees),
            None => (0..program[predicate].fact_count()).next(),
        }
    }

    /// The heads and the body of the rule or the query at a place.
    pub fn rule<'p>(
        &mut self,
        program: &'p Program,
        query: &'p Body,
        place: Span,
    ) -> Option<(&'p [Atom], &'p Body)> {
        let rule = self.rules.get_or_insert_with(|| Origins::new(program)).rule_at(program, place);
        rule.map(|rule| (rule.head.atoms(), &rule.body)).or((place == query.span).then_some((&[], query)))
    }

    /// The origin of a variable of a rule that [`Self::rule`] has given.
    pub fn origin(&mut self, context: (&Program, &Pool), rule: (&[Atom], &Body), variable: u32) -> &Origin {
        let rules = self.rules.get_or_insert_with(|| Origins::new(context.0));
        self.origins.entry((rule.1.span, variable)).or_insert_with(|| rules.of(context, rule, variable))
    }
}

pub fn column_name(program: &Program, (predicate, position): Slot) -> Option<&str> {
    Some(&program.columns.get(&predicate)?[position])
}

/// Whether a term is what a blank cell becomes, with or without a declaration.
pub fn is_blank(pool: &Pool, term: Cell) -> bool {
    matches!(term.view(), term::View::Atom(name) if matches!(pool.name(name), "none" | ""))
}
