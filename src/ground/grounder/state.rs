//! The parts of a grounding in progress. Each has its own state, and a function takes only those it needs.

use rustc_hash::FxHashSet;

use super::Settings;
use super::budget::Budget;
use super::database::Database;
use super::loops::Loops;
use super::nested::Memo;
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
}

impl<'a> Grounder<'a> {
    pub fn new(pool: &'a mut Pool, settings: Settings<'a>, database: Database) -> Self {
        let (memo, loops, warnings) = Default::default();
        Self { pool, database, budget: Budget::new(settings), memo, loops, warnings }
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
            let warning = Diagnostic::warning(format!("an operation is undefined: {error}"));
            self.list.push(warning.label(rule, "the instances in which it is undefined are dropped"));
        }
    }

    pub fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.list)
    }
}
