//! Builds a [`Program`] from files and text, and reads queries against it.
//!
//! The sources are first searched for included files and constants, since a constant may be used before
//! it is defined. Then each statement is lowered as it is parsed. Calls are linked last, when it is
//! known which predicates the program defines itself.

mod commands;
mod constants;
mod dispatch;
mod document;
mod files;
mod givens;
mod link;
mod meta;
mod missing;
pub mod prelude;
mod procedural;
mod provided;
mod set_up;
mod staging;
mod statements;
mod subprograms;
mod tables;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{PredicateId, Signature};
use crate::syntax::Span;

pub use commands::Command;
pub use document::Document;
pub use files::{read, read_file};
pub use missing::is_standard;
pub use provided::{ProvidedFiles, normalised};
pub use set_up::{DoubleQuotes, library_names};
pub use staging::{Mark, Staged};
pub use tables::LoadedTable;

use constants::Definition;
use subprograms::Subprograms;

use super::lint::Evidence;
use super::lower::{Lowerer, ScaspOptions};
use super::{Body, Program};
use crate::limits::{Limits, Stop};
use crate::syntax::ast::{Form, Kind};
use crate::syntax::{Diagnostic, Dialect, Indicator, Parser, Sources, Token};
use crate::table::Table;
use crate::term::{Cell, Pool, Symbol};

/// How many errors, and how many warnings, one run reports.
const MAX_DIAGNOSTICS: usize = 20;

/// Where a part of a program comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    File(PathBuf),
    Table(Box<Table>),
    Text { name: String, text: String, dialect: Dialect },
}

impl Input {
    pub fn is_same_file(&self, other: &Self) -> bool {
        let (Self::File(one), Self::File(other)) = (self, other) else { return false };
        one == other
            || one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
    }
}

#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// Overrides the dialect of every input.
    pub dialect: Option<Dialect>,
    /// Definitions, written `name=value`, that override the program's own `#const`.
    pub constants: Vec<String>,
    pub provided: ProvidedFiles,
}

/// Why a program or a query was not loaded.
#[derive(Debug)]
pub enum Failure {
    Invalid(Vec<Diagnostic>),
    Stopped(Stop),
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self::Invalid(vec![error])
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// A failure to load, with the sources that its places refer to.
#[derive(Debug)]
pub struct Rejected {
    pub sources: Sources,
    pub failure: Failure,
}

/// A program, with its terms and its text.
#[derive(Clone)]
pub struct Loaded {
    pub program: Program,
    pub pool: Pool,
    pub sources: Sources,
    pub document: Arc<Document>,
    /// The dialect of queries and answers: that of the last input.
    pub dialect: Dialect,
    /// The last `?-` query of the sources.
    pub query: Option<Body>,
    /// The goals of `:- initialization`, in order.
    pub initializations: Vec<Initialization>,
    /// The warnings that the caller has not yet taken.
    pub warnings: Vec<Diagnostic>,
    pub(super) constants: FxHashMap<Symbol, Cell>,
    /// Those of the latest query `scasp(Goal, Options)`.
    pub scasp_options: ScaspOptions,
    pub(super) double_quotes: DoubleQuotes,
    /// Whether the program imports `library(clpfd)`.
    has_clpfd: bool,
    /// Each `call/N` that has to run goals known only at run time, with its first use.
    dispatchers: Vec<(PredicateId, Span)>,
    /// The predicates that each has a rule for.
    dispatched: FxHashSet<(PredicateId, Signature)>,
}

#[derive(Clone, Debug)]
pub struct Initialization {
    pub query: Body,
    /// It is the program's main goal, and nothing is to run after it.
    pub halts: bool,
}

/// The state of loading a program, or one query.
struct Loader<'a> {
    loaded: &'a mut Loaded,
    limits: &'a Limits,
    evidence: Evidence,
    subprograms: Subprograms,
    links: link::Links,
    errors: Vec<Diagnostic>,
}

impl Loaded {
    pub fn empty(dialect: Dialect) -> Self {
        Self {
            document: Arc::default(),
            program: Program::default(),
            pool: Pool::default(),
            sources: Sources::default(),
            dialect,
            query: None,
            initializations: Vec::new(),
            warnings: Vec::new(),
            constants: FxHashMap::default(),
            double_quotes: DoubleQuotes::default(),
            scasp_options: ScaspOptions::default(),
            has_clpfd: false,
            dispatchers: Vec::new(),
            dispatched: FxHashSet::default(),
        }
    }

    pub fn new(inputs: &[Input], options: &LoadOptions, limits: &Limits) -> Result<Self, Rejected> {
        match Self::as_far_as_possible(inputs, options, limits) {
            (loaded, Ok(())) => Ok(loaded),
            (loaded, Err(failure)) => Err(Rejected { sources: loaded.sources, failure }),
        }
    }

    /// After a failure the program is incomplete, but its sources, warnings and operators can be used.
    pub fn as_far_as_possible(
        inputs: &[Input],
        options: &LoadOptions,
        limits: &Limits,
    ) -> (Self, Result<(), Failure>) {
        let mut loaded = Self::empty(options.dialect.unwrap_or(Dialect::Prolog));
        let outcome = Loader::new(&mut loaded, limits).program(inputs, options);
        (loaded, outcome)
    }

    /// The inputs and the files that they include, as far as those can be read.
    pub fn sources_of(inputs: &[Input], options: &LoadOptions, limits: &Limits) -> Sources {
        let mut loaded = Self::empty(Dialect::Prolog);
        let _ = Loader::new(&mut loaded, limits).gather(inputs, options, Vec::new());
        loaded.sources
    }

    /// Reads a query, whose `?-` and full stop are optional. The program gains the predicates that the
    /// query is the first to mention, and the prelude's rules for them.
    pub fn read_query(&mut self, text: &str, limits: &Limits) -> Result<Body, Failure> {
        self.read_query_with(text, &[], limits)
    }

    /// Reads a query in which the named variables stand for given terms; see [`Lowerer::with_parameters`].
    pub fn read_query_with(
        &mut self,
        text: &str,
        parameters: &[(&str, Cell)],
        limits: &Limits,
    ) -> Result<Body, Failure> {
        self.scasp_options = ScaspOptions::default();
        let source = self.sources.add("<query>", text.to_owned(), self.dialect)?;
        let (ast, form, span) =
            Parser::new(&source).with_operators(&self.pool.operators).fragment(Token::Query)?;
        for &(name, _) in parameters {
            if name == "_"
                || !ast
                    .nodes()
                    .iter()
                    .any(|node| node.kind == Kind::Variable && source.slice(node.span) == name)
            {
                return Err(Diagnostic::error(format!("the query has no variable `{name}` to bind"))
                    .at(span)
                    .into());
            }
        }
        let Form::Query(goals) = form else { unreachable!("the statement starts with `?-`") };
        let mut loader = Loader::new(self, limits);
        let mut query = Lowerer::new(loader.loaded, &mut loader.evidence, limits, &source, &ast, span)
            .with_parameters(parameters)
            .query(goals)?;
        loader.finish(loader.loaded.program.rules.len(), std::slice::from_mut(&mut query))?;
        Ok(query)
    }

    /// Reads one term as it is written, with no arithmetic evaluated. Also returns the names of its variables.
    pub fn read_term(&mut self, text: &str, limits: &Limits) -> Result<(Cell, Vec<Option<Symbol>>), Failure> {
        let source = self.sources.add("<term>", text.to_owned(), self.dialect)?;
        let (ast, node, span) = Parser::new(&source).with_operators(&self.pool.operators).term()?;
        Lowerer::new(self, &mut Evidence::default(), limits, &source, &ast, span).verbatim_term(node)
    }

    /// A failure, with the sources that it refers to.
    pub fn reject(&self, failure: impl Into<Failure>) -> Rejected {
        Rejected { sources: self.sources.clone(), failure: failure.into() }
    }

    /// The program's own predicate of that name, if it is mentioned anywhere.
    pub fn find(&mut self, &Indicator { ref name, arity, negated }: &Indicator) -> Option<PredicateId> {
        self.program.find(Signature { name: self.pool.symbol(name), arity, negated, prelude: false })
    }

    pub(super) fn warn(&mut self, warning: Diagnostic) {
        if self.has_room_for_warnings() && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn has_room_for_warnings(&self) -> bool {
        self.warnings.len() < MAX_DIAGNOSTICS
    }
}

impl<'a> Loader<'a> {
    fn new(loaded: &'a mut Loaded, limits: &'a Limits) -> Self {
        Self {
            loaded,
            limits,
            evidence: Evidence::default(),
            subprograms: Subprograms::default(),
            links: link::Links::default(),
            errors: Vec::new(),
        }
    }

    fn program(mut self, inputs: &[Input], options: &LoadOptions) -> Result<(), Failure> {
        let mut files = self.gather(inputs, options, Vec::new())?;
        self.document(Document::new(inputs, &mut files), options, &files.definitions)
    }

    fn document(
        &mut self,
        document: Document,
        options: &LoadOptions,
        constants: &[Definition],
    ) -> Result<(), Failure> {
        self.define(&options.constants, constants)?;
        self.sources(&document)?;
        self.name_columns(&document);
        self.loaded.document = Arc::new(document);
        // A statement with an error may have been a definition, so calls are not checked.
        self.verdict()?;
        let initial = self.loaded.initializations.iter().map(|each| each.query.clone());
        let mut queries: Vec<_> = initial.chain(self.loaded.query.take()).collect();
        self.finish(0, &mut queries)?;
        let mut queries = queries.into_iter();
        self.loaded.initializations.iter_mut().zip(&mut queries).for_each(|(each, query)| each.query = query);
        self.loaded.query = queries.next();
        std::mem::take(&mut self.subprograms).finish(self.loaded)?;
        let document = self.loaded.document.clone();
        for command in &document.commands {
            let actions = self.loaded.read_command(command, self.limits)?;
            self.loaded.program.control.perform(actions);
        }
        Ok(())
    }

    /// Links and checks the rules from `first_rule` on, and some queries. Each step may load more of the prelude.
    fn finish(&mut self, first_rule: usize, queries: &mut [Body]) -> Result<(), Failure> {
        self.links.may_be_clingo = queries.is_empty() && !self.evidence.exceeds_clingo;
        let (mut next_rule, mut new_queries) = (first_rule, queries.len());
        self.find_targets()?;
        loop {
            self.classify_procedural(next_rule, &mut queries[..new_queries])?;
            self.expand_meta_calls(next_rule, &mut queries[..new_queries]);
            self.extend_dispatch(queries);
            (next_rule, new_queries) = (self.loaded.program.rules.len(), 0);
            self.find_targets()?;
            if self.loaded.program.rules.len() == next_rule {
                break;
            }
        }
        self.link(first_rule, queries);
        self.evidence.warn_of_unevaluated(self.loaded);
        self.evidence.warn_of_braces(self.loaded);
        self.verdict()
    }

    /// Notes an error and goes on, unless there are too many or a limit has been reached.
    fn recover<T>(&mut self, outcome: Result<T, impl Into<Failure>>) -> Result<Option<T>, Failure> {
        match outcome.map_err(Into::into) {
            Ok(value) => return Ok(Some(value)),
            Err(Failure::Invalid(errors)) => self.errors.extend(errors),
            Err(stopped) => return Err(stopped),
        }
        if self.errors.len() >= MAX_DIAGNOSTICS {
            self.errors.push(Diagnostic::error(format!("stopping after {MAX_DIAGNOSTICS} errors")));
            self.verdict()?;
        }
        Ok(None)
    }

    fn verdict(&mut self) -> Result<(), Failure> {
        if self.errors.is_empty() { Ok(()) } else { Err(Failure::Invalid(std::mem::take(&mut self.errors))) }
    }
}
