//! Finds the statements that a retraction refers to, and removes them.
//!
//! A statement is removed whole, so that the program is always what its text says. Statements are compared after
//! lowering, so layout, comments and the names of variables do not count.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::history::Change;
use super::rule_index::RuleIndex;
use super::{Session, terminated};
use crate::limits::Limits;
use crate::program::{Atom, Document, Edit, Failure, Head, Rejected, Rule};
use crate::syntax::{Diagnostic, Parser, Source, Span};
use crate::term::{Cell, Pool};

/// Removing a fact in place moves all those after it. For more statements than this, a reload is faster.
pub(super) const FEW_STATEMENTS: usize = 64;

/// Whether the terms are an instance of the pattern.
fn subsumes(pool: &Pool, pattern: &[Cell], terms: &[Cell]) -> bool {
    let mut bindings: Vec<(Cell, Cell)> = Vec::new();
    let mut pairs: smallvec::SmallVec<[_; 8]> = pattern.iter().copied().zip(terms.iter().copied()).collect();
    while let Some((general, term)) = pairs.pop() {
        if general.as_parameter().is_some() {
            match bindings.iter().find(|binding| binding.0 == general) {
                Some(binding) if binding.1 != term => return false,
                Some(_) => {}
                None => bindings.push((general, term)),
            }
        } else if let Some(arguments) =
            general.has_parameters().then(|| pool.matching(term, pool.functor(general))).flatten()
        {
            pairs.extend(pool.parts(general).1.iter().copied().zip(arguments.iter().copied()));
        } else if general != term {
            return false;
        }
    }
    true
}

impl Session {
    /// Retracts one statement for each of a text, and returns them as they were written. A fact with
    /// variables that the program does not have stands for the first fact that is an instance of it.
    pub fn retract(&mut self, text: &str, limits: &Limits) -> Result<Vec<String>, Rejected> {
        let source = self.add_pattern(text)?;
        let mut statements = Vec::new();
        self.loaded.stage(&source, limits).map_err(|failure| self.loaded.reject(failure))?;
        for span in Parser::new(&source).extents().0 {
            let found = self.find(span, &statements, limits).map_err(|failure| self.loaded.reject(failure));
            statements.push(found.inspect_err(|_| self.loaded.warnings.clear())?);
        }
        self.remove_statements(statements, limits)
    }

    /// Retracts every fact and rule whose head is an instance of an atom.
    pub fn retract_all(&mut self, text: &str, limits: &Limits) -> Result<Vec<String>, Rejected> {
        let source = self.add_pattern(text)?;
        let found = self.loaded.stage(&source, limits).and_then(|staged| match &staged.rules[..] {
            [Rule { head: Head::Atom(pattern), body, .. }] if body.goals.is_empty() => {
                self.find_all(pattern, usize::MAX, &[], limits)
            }
            _ => Err(Diagnostic::error("expected one atom, such as `p(_,a)`")
                .at(Span { start: source.start, ..source.end() })
                .into()),
        });
        self.loaded.warnings.clear();
        let statements = found.map_err(|failure| self.loaded.reject(failure))?;
        self.remove_statements(statements, limits)
    }

    fn add_pattern(&mut self, text: &str) -> Result<Arc<Source>, Rejected> {
        let loaded = self.for_query().0;
        let source = loaded.sources.add("<retract>", terminated(text, loaded.dialect), loaded.dialect);
        self.rule_index();
        source.map_err(|error| self.loaded.reject(error))
    }

    pub(super) fn rule_index(&mut self) -> &RuleIndex {
        self.rule_index.get_or_insert_with(|| RuleIndex::new(&self.loaded.program))
    }

    /// The offset in the document of what starts at an offset that the program holds.
    pub(super) fn current(&self, start: u32) -> u32 {
        self.loaded.sources.current(Span { start, end: start + 1 }).start
    }

    /// The statement that starts at an offset.
    pub(super) fn statement(&self, start: u32) -> Span {
        let start = self.current(start);
        let empty = Span { start, end: start };
        self.loaded
            .sources
            .source(empty)
            .and_then(|source| Parser::new(source).extent_at(start))
            .unwrap_or(empty)
    }

    /// The facts and rules that a statement stands for; none for a directive.
    fn rules_of(&mut self, statement: Span, limits: &Limits) -> Result<Vec<Rule>, Failure> {
        let loaded = &mut self.loaded;
        let Some(source) = loaded.sources.source(statement).cloned() else { return Ok(Vec::new()) };
        let (mark, copy) = (loaded.mark(), source.slice(statement).to_owned());
        let copy = loaded.sources.add(&source.name, copy, source.dialect)?;
        let mut rules = loaded.stage(&copy, limits)?.rules;
        rules.retain(|rule| rule.subject().is_none_or(|subject| !loaded.program[subject].signature.prelude));
        loaded.sources.truncate(mark.sources);
        Ok(rules)
    }

    /// Where the statements start that have this fact or rule.
    fn statements_with(&self, rule: &Rule) -> Vec<u32> {
        let program = &self.loaded.program;
        match rule.as_fact() {
            Some(atom) => program[atom.predicate]
                .rows_with(&atom.arguments)
                .map(|row| self.current(program[atom.predicate].fact_offsets[row]))
                .collect(),
            None => self
                .rule_index
                .iter()
                .flat_map(|rule_index| rule_index.equal_to(rule, program))
                .map(|at| self.current(program.rules[at].body.span.start))
                .collect(),
        }
    }

    fn find(&mut self, wanted: Span, taken: &[Span], limits: &Limits) -> Result<Span, Failure> {
        let (rules, mut partly) = (self.rules_of(wanted, limits)?, None);
        for start in rules.first().map(|rule| self.statements_with(rule)).unwrap_or_default() {
            let statement = self.statement(start);
            if !taken.contains(&statement) {
                if self
                    .rules_of(statement, limits)?
                    .iter()
                    .map(Rule::meaning)
                    .eq(rules.iter().map(Rule::meaning))
                {
                    return Ok(statement);
                }
                partly = Some(statement);
            }
        }
        if let [Rule { head: Head::Atom(pattern), body, .. }] = &rules[..]
            && body.goals.is_empty()
            && !body.variables.is_empty()
            && let [statement] = self.find_all(pattern, 1, taken, limits)?[..]
        {
            return Ok(statement);
        }
        self.find_by_text(wanted, taken).ok_or_else(|| match partly {
            Some(statement) => only_part(statement),
            None => Diagnostic::error("the program has no such statement")
                .at(wanted)
                .help("`listing(name).` shows what it has")
                .into(),
        })
    }

    /// Up to `most` statements whose head is an instance of the pattern. Rules count only if `most` is `usize::MAX`.
    fn find_all(
        &mut self,
        pattern: &Atom,
        most: usize,
        taken: &[Span],
        limits: &Limits,
    ) -> Result<Vec<Span>, Failure> {
        let (program, pool) = (&self.loaded.program, &self.loaded.pool);
        let fits = |pool: &Pool, rule: &Rule| matches!(rule.head.atoms(), [head] if head.predicate == pattern.predicate && subsumes(pool, &pattern.arguments, &head.arguments));
        let predicate = &program[pattern.predicate];
        let rows = (0..predicate.fact_count())
            .filter(|&row| subsumes(pool, &pattern.arguments, predicate.fact(row)));
        let rules = self
            .rule_index
            .iter()
            .filter(|_| most == usize::MAX)
            .flat_map(|rule_index| rule_index.rules_of(pattern.predicate));
        let rules = rules.map(|position| &program.rules[position]).filter(|rule| fits(pool, rule));
        let mut seen: FxHashSet<_> = taken.iter().map(|statement| statement.start).collect();
        let starts =
            rows.map(|row| predicate.fact_offsets[row]).chain(rules.map(|rule| rule.body.span.start));
        let statements: Vec<_> = starts
            .filter(|&start| seen.insert(self.current(start)))
            .take(most)
            .map(|start| self.statement(start))
            .collect();
        for &statement in &statements {
            // The bounds of a choice are headless rules of the same statement.
            let rules = self.rules_of(statement, limits)?;
            if !rules.iter().all(|rule| matches!(rule.head, Head::None) || fits(&self.loaded.pool, rule)) {
                return Err(only_part(statement));
            }
        }
        Ok(statements)
    }

    /// Finds a statement with the same tokens. That is for directives, and for rules of the other dialect.
    fn find_by_text(&self, wanted: Span, taken: &[Span]) -> Option<Span> {
        let (sources, document) = (&self.loaded.sources, &self.loaded.document);
        let squeezed = |span| sources.text(span).bytes().filter(|byte| !byte.is_ascii_whitespace());
        let tokens = |span: Span| {
            sources.source(span).into_iter().flat_map(move |source| Parser::new(source).tokens_at(span.start))
        };
        let words = |span| tokens(span).map(|lexeme| sources.text(lexeme.span));
        let mut statements = document
            .files()
            .chain(document.asserted.iter().flatten())
            .flat_map(|source| Parser::new(source).extents().0);
        statements.find(|&statement| {
            squeezed(statement).eq(squeezed(wanted))
                && words(statement).eq(words(wanted))
                && !document.retracted.contains(&statement.start)
                && !taken.contains(&statement)
        })
    }

    fn remove_statements(&mut self, statements: Vec<Span>, limits: &Limits) -> Result<Vec<String>, Rejected> {
        let texts: Vec<_> =
            statements.iter().map(|&statement| self.loaded.sources.text(statement).to_owned()).collect();
        let description = match &texts[..] {
            [] => return Ok(texts),
            [only] => format!("the retraction of {only}"),
            _ => format!("the retraction of {} statements", texts.len()),
        };
        let parts =
            self.removable_parts(&statements, limits).map_err(|failure| self.loaded.reject(failure))?;
        self.loaded.warnings.clear();
        let mut copy = parts.is_none().then(|| Document::clone(&self.loaded.document));
        let (document, mut emptied) =
            (copy.as_mut().unwrap_or_else(|| Arc::make_mut(&mut self.loaded.document)), Vec::new());
        for (statement, text) in statements.iter().zip(&texts) {
            let alone = document.asserted.iter().enumerate().find_map(|(end, list)| {
                let place = list.partition_point(|source| source.start <= statement.start).checked_sub(1)?;
                (statement.end <= list[place].end().end && list[place].text.trim() == text)
                    .then_some((end, place))
            });
            match alone {
                Some((end, place)) => emptied.push((end, document.asserted[end].remove(place))),
                None => _ = document.retracted.insert(statement.start),
            }
        }
        let edits = match copy {
            Some(document) => self.reload(document, true, limits).map(|()| None)?,
            None => {
                self.roll_back();
                emptied.iter().for_each(|(_, source)| self.loaded.sources.remove(source));
                Some(parts.into_iter().flatten().map(|(start, rule)| self.remove(start, &rule)).collect())
            }
        };
        self.record(
            Change::Retracted(statements.iter().map(|statement| statement.start).collect(), emptied),
            edits,
            description,
        );
        Ok(texts)
    }

    /// The facts and rules of some statements, each with its statement's offset. `None` if removing them takes a reload.
    pub(super) fn removable_parts(
        &mut self,
        statements: &[Span],
        limits: &Limits,
    ) -> Result<Option<Vec<(u32, Rule)>>, Failure> {
        if statements.len() > FEW_STATEMENTS || self.loaded.dispatches() {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for statement in statements {
            let rules = self.rules_of(*statement, limits)?;
            if rules.is_empty()
                || rules.len() > FEW_STATEMENTS
                || !rules.iter().all(|rule| self.statements_with(rule).contains(&statement.start))
            {
                return Ok(None);
            }
            parts.extend(rules.into_iter().map(|rule| (statement.start, rule)));
        }
        let loaded = &self.loaded;
        let relinks = |head: &Atom| {
            loaded.program[head.predicate].fact_count() <= parts.len() && loaded.overrides(head.predicate)
        };
        let local = parts.iter().all(|(_, rule)| {
            !loaded.calls_prelude(&rule.body.goals) && !rule.head.atoms().iter().any(relinks)
        });
        Ok(local.then_some(parts))
    }

    pub(super) fn remove(&mut self, start: u32, rule: &Rule) -> Edit {
        const FOUND: &str = "`removable_parts` has found it in this statement";
        let (program, rule_index) = (
            &self.loaded.program,
            self.rule_index.as_ref().expect("a retraction starts by building the index"),
        );
        let edit = if let Some(atom) = rule.as_fact() {
            let predicate = &program[atom.predicate];
            let rows: Vec<_> = predicate.rows_with(&atom.arguments).collect();
            let row =
                *rows.iter().find(|&&row| self.current(predicate.fact_offsets[row]) == start).expect(FOUND);
            let followers = rule_index
                .rules_of(atom.predicate)
                .filter(|&at| program.rules[at].facts_before as usize > row);
            let followers = followers.map(|position| position as u32).collect();
            Edit::Fact {
                atom: atom.clone(),
                added: false,
                row,
                offset: predicate.fact_offsets[row],
                sole: rows.len() == 1,
                followers,
            }
        } else {
            let position = rule_index
                .equal_to(rule, program)
                .find(|&at| self.current(program.rules[at].body.span.start) == start)
                .expect(FOUND);
            Edit::Rule { rule: Box::new(program.rules[position].clone()), added: false, position }
        };
        self.apply(&edit);
        edit
    }
}

fn only_part(statement: Span) -> Failure {
    let error = Diagnostic::error("that is only a part of a statement").label(statement, "this one");
    error.help("retract it whole, and assert what is to stay").into()
}
