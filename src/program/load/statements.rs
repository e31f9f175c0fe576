//! The loop over a source's statements, with a fast path for flat facts.

use rustc_hash::FxHashMap;

use super::{Document, DoubleQuotes, Failure, Loader};
use crate::program::lower::{self, Lowerer};
use crate::program::{PredicateId, Signature, lint};
use crate::syntax::ast::{Form, Nodes};
use crate::syntax::{Argument, Diagnostic, Directive, FlatFact, Operators, Parser, Source, Statement};
use crate::term::{Cell, Functor, Symbol};

/// How many statements are read between two checks of the limits.
const STATEMENTS_PER_CHECK: usize = 1024;

/// So many dates are remembered, which is some 180 years of them.
const KNOWN_TRIPLES: usize = 1 << 16;

/// Dates recur throughout a table. Each look in a pool of millions of terms would miss the processor's cache three times.
type Triples = FxHashMap<(Symbol, [i32; 3]), Cell>;

/// The predicate of the latest flat fact: the next one is most likely of the same.
struct Latest<'a> {
    name: &'a str,
    arity: usize,
    predicate: PredicateId,
}

impl Loader<'_> {
    /// Reads a whole document. What was asserted before the files is read as it was then, with their operators.
    pub(super) fn sources(&mut self, document: &Document) -> Result<(), Failure> {
        // A row usually has a name and an amount of its own.
        self.loaded.pool.reserve(document.tables.iter().map(|(_, summary)| summary.rows).sum());
        document.asserted[0].iter().rev().try_for_each(|source| self.statements(source, document))?;
        self.loaded.pool.operators = Operators::default();
        for source in &document.roots {
            self.loaded.double_quotes = DoubleQuotes::default();
            self.statements(source, document)?;
        }
        document.asserted[1].iter().try_for_each(|source| self.statements(source, document))
    }

    fn statements(&mut self, source: &Source, document: &Document) -> Result<(), Failure> {
        let mut parser = Parser::new(source).with_operators(&self.loaded.pool.operators);
        let (mut latest, mut triples, mut count) = (None, Triples::default(), 0);
        // Only the facts of `base` go into tables.
        while let Some(statement) = match self.loaded.program.is_in_subprogram {
            true => {
                parser.next_tree().map(|tree| tree.map(|(ast, form, span)| Statement::Tree(ast, form, span)))
            }
            false => parser.statement(),
        } {
            count += 1;
            if count % STATEMENTS_PER_CHECK == 0 {
                self.limits.check()?;
            }
            if let Ok(Statement::Tree(_, Form::Directive(Directive::SetUp | Directive::Include, _), span)) =
                statement
            {
                self.evidence.exceeds_clingo |= source.slice(span).contains("library(");
            }
            let outcome = match statement {
                Ok(Statement::Fact(&FlatFact { name: span, .. }) | Statement::Tree(_, _, span))
                    if document.retracted.contains(&span.start) =>
                {
                    continue;
                }
                Ok(Statement::Fact(fact)) => match self.fact(source, fact, &mut latest, &mut triples) {
                    Ok(()) => continue,
                    error => error,
                },
                Ok(Statement::Tree(_, Form::Directive(Directive::Include, _), span)) => {
                    for included in document.included(span).into_iter().flatten() {
                        self.statements(included, document)?;
                    }
                    parser.use_operators(&self.loaded.pool.operators);
                    continue;
                }
                Ok(Statement::Tree(
                    ast,
                    Form::Directive(
                        directive @ (Directive::Operator
                        | Directive::Module
                        | Directive::Import
                        | Directive::Flag),
                        rows,
                    ),
                    span,
                )) => {
                    let outcome = self.set_up(directive, source, ast, rows, span);
                    parser.use_operators(&self.loaded.pool.operators);
                    outcome
                }
                Ok(Statement::Tree(ast, Form::Directive(Directive::Program, rows), span)) => {
                    self.subprograms.open(self.loaded, source, ast, rows, span).map_err(Failure::from)
                }
                Ok(Statement::Tree(_, Form::Directive(Directive::Incmode, rows), span)) => {
                    self.subprograms.include_incmode(self.loaded, rows, span).map_err(Failure::from)
                }
                Ok(Statement::Tree(ast, form, span)) => {
                    if matches!(form, Form::Rule { .. } | Form::Grammar { .. })
                        && !self.evidence.allows_singletons
                    {
                        lint::warn_of_singletons(self.loaded, source, ast);
                    }
                    if let Form::Rule { head, body: Nodes::EMPTY } = form {
                        lint::warn_of_pool(self.loaded, source, ast, head);
                    }
                    let formals =
                        if matches!(form, Form::Query(_)) { &[] } else { self.subprograms.formals() };
                    Lowerer::new(self.loaded, &mut self.evidence, self.limits, source, ast, span)
                        .in_subprogram(formals)
                        .statement(form)
                }
                Err(error) => Err(error.into()),
            };
            self.recover(outcome)?;
        }
        // As in clingo, an included file starts in the subprogram that includes it, and `base` follows every file.
        self.subprograms.close(&mut self.loaded.program);
        parser.doubt().into_iter().for_each(|warning| self.loaded.warn(warning));
        Ok(())
    }

    #[inline]
    fn fact<'s>(
        &mut self,
        source: &'s Source,
        fact: &FlatFact,
        latest: &mut Option<Latest<'s>>,
        triples: &mut Triples,
    ) -> Result<(), Failure> {
        let (name, arity) = (source.slice(fact.name), fact.arguments.len());
        let predicate = match latest {
            Some(latest) if latest.arity == arity && latest.name == name => latest.predicate,
            _ => {
                let symbol = self.loaded.pool.symbol(name);
                let signature =
                    Signature { name: symbol, arity: arity as u32, negated: false, prelude: false };
                let predicate = self.loaded.program.predicate(signature);
                self.loaded.program[predicate].defined = true;
                latest.insert(Latest { name, arity, predicate }).predicate
            }
        };
        for &argument in &fact.arguments {
            let value = match argument {
                Argument::Integer(value) => Cell::small(value).expect("a flat fact's integers are short"),
                Argument::Decimal(digits, places) => self.loaded.pool.ratio(digits, 10i64.pow(places)),
                Argument::Triple(name, fields) => {
                    let key = (self.loaded.pool.symbol(source.slice(name)), fields);
                    triples.get(&key).copied().unwrap_or_else(|| {
                        let fields = fields.map(|field| Cell::small(field.into()).expect("it has 32 bits"));
                        let term = self.loaded.pool.compound(Functor::new(key.0, fields.len()), &fields);
                        triples.extend((triples.len() < KNOWN_TRIPLES).then_some((key, term)));
                        term
                    })
                }
                Argument::Word(word) => {
                    lower::constant(self.loaded, source.dialect, word.token, source.slice(word.span))
                        .map_err(|error| Diagnostic::error(error.to_string()).at(word.span))?
                }
            };
            self.loaded.program[predicate].facts.push(value);
        }
        self.loaded.program[predicate].fact_offsets.push(fact.name.start);
        Ok(())
    }
}
