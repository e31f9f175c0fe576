//! From the tree of a statement to rules, under the invariants of [`super::rule`].
//!
//! The work is a recursive descent, with a module of functions for each kind of syntax. They share a
//! [`Lowerer`], whose parts are the `tree`, the variables' `scope`s, and the alternatives taken in `pools`.
//! A statement with pools is lowered once for each way to pick their alternatives.

mod aggregate;
mod comparison;
mod conjunction;
mod context;
mod declaration;
mod directive;
mod disjunction;
mod expression;
mod goal;
mod grammar_rule;
mod input;
mod pools;
mod rule;
mod scasp;
mod scope;
mod term;
mod tree;

pub use context::Lowerer;
pub use goal::{either, never};
pub use scasp::ScaspOptions;
pub use term::constant;

use super::Body;
use super::load::Failure;
use crate::syntax::ast::{Form, NodeId, Nodes};
use crate::term::{Cell, Symbol};

type Lowered<T> = Result<T, Failure>;

impl Lowerer<'_> {
    /// Adds a statement to the program.
    pub fn statement(mut self, form: Form) -> Lowered<()> {
        rule::lower_statement(&mut self, form)
    }

    pub fn query(mut self, rows: Nodes) -> Lowered<Body> {
        rule::lower_query(&mut self, rows)
    }

    /// The value of a constant.
    pub fn ground_term(mut self, node: NodeId) -> Lowered<Cell> {
        directive::lower_ground_term(&mut self, node)
    }

    /// A term with no arithmetic evaluated, and the names of its variables.
    pub fn verbatim_term(mut self, node: NodeId) -> Lowered<(Cell, Vec<Option<Symbol>>)> {
        term::lower_verbatim_term(&mut self, node)
    }
}
