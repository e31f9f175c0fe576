//! The parts of a grounding in progress. Each has its own state, and a function takes only those it needs.

use rustc_hash::FxHashSet;

use super::Settings;
use super::budget::Budget;
use super::database::Database;
use super::loops::Loops;
use super::nested::Memo;
use crate::ground::propositional::Atom;
use crate::program::External;
use crate::program::builtin::Undefined;
use crate::syntax::{Diagnostic, Span};
use crate::term::Pool;

pub struct Grounder<'a> {
    pub pool: &'a mut Pool,
    pub database: Database,
    pub budget: Budget<'a>,
    pub memo: Memo,
    pub loops: Loops,
    pub warnings: Warnings,
    /// The instances of `#external`, in the order of their arrival.
    pub externals: Vec<(Atom, External)>,
}

impl<'a> Grounder<'a> {
    pub fn new(pool: &'a mut Pool, settings: Settings<'a>, database: Database) -> Self {
        let (memo, loops, warnings, externals) = Default::default();
        Self { pool, database, budget: Budget::new(settings), memo, loops, warnings, externals }
    }
}

/// At most one warning a rule.
#[derive(Default)]
pub struct Warnings {
    list: Vec<Diagnostic>,
    rules: FxHashSet<Span>,
}

impl Warnings {
    pub fn undefined(&mut self, rule: Span, error: Undefined) {
        if self.rules.insert(rule) {
            self.list.push(error.warning(rule));
        }
    }

    /// An instance of a declaration has terms that mean nothing there.
    pub fn ignored(&mut self, rule: Span, expected: &str) {
        if self.rules.insert(rule) {
            let warning = Diagnostic::warning(format!("expected {expected}"));
            self.list.push(warning.label(rule, "the instances that have something else are dropped"));
        }
    }

    pub fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.list)
    }
}
