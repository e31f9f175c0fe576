//! From the tree of a statement to rules, under the invariants of [`super::rule`].
//!
//! A statement with pools is lowered once for each way to pick their alternatives.

mod aggregate;
mod comparison;
mod directive;
mod disjunction;
mod expression;
mod goal;
mod pools;
mod rule;
mod scope;
mod term;

pub use goal::never;
pub use term::constant;

use super::lint::Evidence;
use super::load::{Failure, Loaded};
use super::{Body, Goal, PredicateId, Signature};
use crate::limits::Limits;
use crate::syntax::ast::{Ast, NodeId};
use crate::syntax::{Diagnostic, Dialect, Source, Span};
use crate::term::{Cell, Symbol};
use pools::Odometer;
use scope::Variables;

/// How deep goals, and arithmetic that is evaluated, may nest. Terms have no such limit.
const MAX_NESTING: usize = 200;

type Lowered<T> = Result<T, Failure>;

/// Lowers one statement.
pub struct Lowerer<'a> {
    loaded: &'a mut Loaded,
    evidence: &'a mut Evidence,
    limits: &'a Limits,
    source: &'a Source,
    ast: &'a Ast,
    span: Span,
    /// Whether the statement is the prelude's, which has its own predicates and none of the constants.
    in_prelude: bool,
    /// The variables of a query that stand for given ground terms.
    parameters: &'a [(&'a str, Cell)],
    variables: Variables<'a>,
    /// The goals that compute the arithmetic and the intervals taken out of terms, not yet placed.
    computed: Vec<Goal>,
    odometer: Odometer,
    depth: usize,
    /// Whether arithmetic stays a structure in ASP too, as it does in a linear constraint.
    unevaluated: bool,
}

impl<'a> Lowerer<'a> {
    pub fn new(
        loaded: &'a mut Loaded,
        evidence: &'a mut Evidence,
        limits: &'a Limits,
        source: &'a Source,
        ast: &'a Ast,
        span: Span,
    ) -> Self {
        Self {
            loaded,
            evidence,
            limits,
            source,
            ast,
            span,
            in_prelude: false,
            parameters: &[],
            variables: Variables::default(),
            computed: Vec::new(),
            odometer: Odometer::default(),
            depth: 0,
            unevaluated: false,
        }
    }

    pub fn in_prelude(self) -> Self {
        Self { in_prelude: true, ..self }
    }

    pub fn with_parameters(self, parameters: &'a [(&'a str, Cell)]) -> Self {
        Self { parameters, ..self }
    }

    fn is_asp(&self) -> bool {
        self.source.dialect == Dialect::Asp
    }

    fn text(&self, node: NodeId) -> &'a str {
        self.source.slice(self.ast[node].span)
    }

    fn error(&self, node: NodeId, message: &str) -> Diagnostic {
        Diagnostic::error(message).at(self.ast[node].span)
    }

    fn nested<T>(&mut self, node: NodeId, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth == MAX_NESTING {
            let message = format!("goals and arithmetic may nest at most {MAX_NESTING} deep");
            return Err(self.error(node, &message).help("give a part of it a rule or a variable").into());
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    fn predicate(&mut self, name: Symbol, arity: usize, negated: bool) -> PredicateId {
        self.loaded.program.predicate(Signature {
            name,
            arity: arity as u32,
            negated,
            prelude: self.in_prelude,
        })
    }

    fn body(&mut self, goals: Vec<Goal>) -> Body {
        Body { goals, variables: self.variables.take_names(), dialect: self.source.dialect, span: self.span }
    }
}
