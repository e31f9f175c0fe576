//! The state of lowering one statement. What nests (scopes, pools, depth) changes only around a closure.

use super::Lowered;
use super::conjunction::StandIn;
use super::pools::Odometer;
use super::scope::{Binds, Variables};
use super::tree::Tree;
use crate::limits::Limits;
use crate::program::lint::Evidence;
use crate::program::load::Loaded;
use crate::program::{Body, Goal, PredicateId, Signature};
use crate::syntax::ast::{Ast, NodeId};
use crate::syntax::{Source, Span};
use crate::term::{Cell, Symbol};

/// How deep goals, and arithmetic that is evaluated, may nest. Terms have no such limit.
const MAX_NESTING: usize = 200;

pub struct Lowerer<'a> {
    pub(super) tree: Tree<'a>,
    pub(super) loaded: &'a mut Loaded,
    pub(super) evidence: &'a mut Evidence,
    pub(super) variables: Variables<'a>,
    /// The goals that compute the arithmetic and the intervals taken out of terms, not yet placed.
    pub(super) computed: Vec<Goal>,
    /// The literals of a head that are lowered to a hidden atom.
    pub(super) stand_ins: Vec<StandIn>,
    /// The body of the rule in hand, as a term.
    pub(super) written: Option<Cell>,
    limits: &'a Limits,
    in_prelude: bool,
    parameters: &'a [(&'a str, Cell)],
    /// The parameters of the subprogram that the statement is in.
    formals: &'a [Symbol],
    odometer: Odometer,
    depth: usize,
    evaluates: bool,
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
            tree: Tree { source, ast, span },
            loaded,
            evidence,
            variables: Variables::default(),
            computed: Vec::new(),
            stand_ins: Vec::new(),
            written: None,
            limits,
            in_prelude: false,
            parameters: &[],
            formals: &[],
            odometer: Odometer::default(),
            depth: 0,
            evaluates: true,
        }
    }

    /// For a statement of the prelude, which has its own predicates and none of the program's constants.
    pub fn in_prelude(self) -> Self {
        Self { in_prelude: true, ..self }
    }

    /// For a query in which these variables stand for given terms. Either all the terms are ground, or the `n`th is
    /// `Cell::parameter(n)`; those are then the first variables of the query, and are global.
    pub fn with_parameters(mut self, parameters: &'a [(&'a str, Cell)]) -> Self {
        for _ in parameters.iter().filter(|parameter| parameter.1.has_parameters()) {
            self.variables.reserve(self.loaded.pool.symbol("Parameter"));
        }
        Self { parameters, ..self }
    }

    /// For a statement of a subprogram with these parameters, which become the first variables of its rules.
    pub fn in_subprogram(mut self, formals: &'a [Symbol]) -> Self {
        formals.iter().for_each(|&name| self.variables.reserve(name));
        Self { formals, ..self }
    }

    /// The variable for a name that is a parameter of the subprogram.
    pub(super) fn formal(&self, node: NodeId) -> Option<Cell> {
        let position =
            self.formals.iter().position(|&name| self.loaded.pool.name(name) == self.tree.text(node));
        position.map(|position| Cell::parameter(position as u32))
    }

    pub(super) fn is_in_prelude(&self) -> bool {
        self.in_prelude
    }

    pub(super) fn predicate(&mut self, name: Symbol, arity: usize, negated: bool) -> PredicateId {
        self.loaded.program.predicate(Signature {
            name,
            arity: arity as u32,
            negated,
            prelude: self.in_prelude,
        })
    }

    pub(super) fn variable(&mut self, node: NodeId) -> Cell {
        let name = self.tree.text(node);
        match self.parameters.iter().find(|parameter| parameter.0 == name) {
            Some(&(_, value)) => value,
            None => self.variables.named(name, &mut self.loaded.pool),
        }
    }

    /// Ends a rule or a query. The next one numbers its variables from 0.
    pub(super) fn body(&mut self, goals: Vec<Goal>) -> Body {
        Body {
            goals,
            written: self.written.take(),
            variables: self.variables.take_names(),
            dialect: self.tree.dialect(),
            span: self.tree.span,
        }
    }

    /// Runs `lower` one level deeper, which bounds the recursion here and in every later pass.
    pub(super) fn nested<T>(
        &mut self,
        node: NodeId,
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        if self.depth == MAX_NESTING {
            let message = format!("goals and arithmetic may nest at most {MAX_NESTING} deep");
            return Err(self
                .tree
                .error(node, &message)
                .help("give a part of it a rule or a variable")
                .into());
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        lowered
    }

    /// Lowers the trees under `roots` in a scope of their own, and returns its locals too.
    pub(super) fn scoped<T>(
        &mut self,
        binds: Binds,
        roots: &[NodeId],
        lower: impl FnOnce(&mut Self) -> Lowered<T>,
    ) -> Lowered<(T, Vec<u32>)> {
        self.variables.enter(binds, roots, self.tree);
        Ok((lower(self)?, self.variables.leave()))
    }

    /// Runs `lower` for each combination of the pools that it meets outside an inner expansion.
    pub(super) fn expand(&mut self, mut lower: impl FnMut(&mut Self) -> Lowered<()>) -> Lowered<()> {
        let outer = std::mem::take(&mut self.odometer);
        lower(self)?;
        while self.odometer.advance() {
            self.limits.check()?;
            lower(self)?;
        }
        self.odometer = outer;
        Ok(())
    }

    /// The alternative of a pool that the current combination has.
    pub(super) fn pick<T: Copy>(&mut self, alternatives: &[T]) -> T {
        self.odometer.pick(alternatives)
    }

    /// Whether the ASP dialect evaluates arithmetic in a term. In a linear constraint it does not.
    pub(super) fn evaluates(&self) -> bool {
        self.evaluates
    }

    pub(super) fn with_arithmetic<T>(&mut self, evaluates: bool, lower: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.evaluates, evaluates);
        let lowered = lower(self);
        self.evaluates = outer;
        lowered
    }
}
