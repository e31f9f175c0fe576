//! Says what a search does, a line at a time. Calls are traced by instructions that are compiled only when
//! tracing is on, so it costs nothing when it is off.

use super::literal::literal_parts;
use super::resolver::Resolver;
use crate::program::PredicateId;
use crate::program::completion::Role;
use crate::syntax::Dialect;
use crate::term::{Cell, Printer};

/// Deeper goals are indented no further, and longer ones are cut short.
pub const DEEPEST: usize = 24;
const LONGEST: usize = 200;

#[derive(Clone, Copy)]
pub struct Tracer {
    pub write: fn(&str),
    pub dialect: Dialect,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Port {
    Call,
    Exit,
    /// Backtracking goes into a call that has exited.
    Redo,
    /// A call has no more solutions.
    Fail,
    /// An open goal may hold. It has yet to be proved.
    Possible,
    /// A literal becomes a hypothesis.
    Assume,
    /// It is one already.
    Known,
    /// It succeeds on a goal that it descends from.
    Coinductive,
    /// A conflict takes a hypothesis back.
    Undo,
}

impl Port {
    fn word(self) -> &'static str {
        match self {
            Self::Call => "call",
            Self::Exit => "exit",
            Self::Redo => "redo",
            Self::Fail => "fail",
            Self::Possible => "possible",
            Self::Assume => "assume",
            Self::Known => "known",
            Self::Coinductive => "coinductive",
            Self::Undo => "undo",
        }
    }
}

impl Resolver<'_> {
    pub fn is_traced(&self, predicate: PredicateId) -> bool {
        self.tracer.is_some() && self.completion[predicate].role == Role::Source
    }

    /// Writes the line for a frozen literal, negated once more unless it `holds`.
    #[cold]
    pub fn trace(&self, port: Port, depth: usize, literal: Cell, holds: bool) {
        let (functor, arguments) = self.pool.parts(literal);
        let (predicate, negated) = literal_parts(functor);
        let Some(tracer) = self.tracer.filter(|_| self.is_traced(predicate)) else { return };
        let mut printer = Printer::new(self.pool, tracer.dialect);
        printer.limit = LONGEST;
        let mut line = format!(
            "{:<12}{}{}",
            port.word(),
            "  ".repeat(depth.min(DEEPEST)),
            if holds == negated { "not " } else { "" }
        );
        self.completion.program[predicate].signature.write(&mut printer, &mut line, arguments);
        (tracer.write)(&line);
    }
}
