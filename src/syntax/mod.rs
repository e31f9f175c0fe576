//! From bytes to syntax trees.
//!
//! [`Sources`] decodes and keeps the text. The lexer cuts it into tokens, the scanner gathers one statement's
//! tokens and classifies those that depend on their neighbours, and the [`Parser`] returns one statement at a
//! time, so that memory does not grow with the file and an error costs one statement.

pub mod ast;
mod braces;
mod decode;
mod diagnostic;
mod expected;
mod flat_fact;
pub mod literal;
pub mod occurrences;
pub mod operators;
mod parser;
mod prefix;
mod roles;
mod run;
mod scanner;
mod set_up;
mod slips;
mod source;
mod span;
pub mod symbols;
mod token;
mod unsupported;

use std::path::Path;

pub use decode::decode;
pub use diagnostic::{Diagnostic, Indicator, Severity};
pub use flat_fact::{Argument, FlatFact};
pub use operators::Operators;
pub use parser::{Parser, Statement};
pub use prefix::Prefix;
pub use set_up::{EVENT_CALCULUS, may_be_directive, names_event_calculus};
pub use source::{Source, Sources};
pub use span::Span;
pub use token::{Directive, Lexeme, Token};
pub use unsupported::Unsupported;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/program.rs"
);

/// The two readings of the one grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// As s(CASP) and SWI-Prolog read a program.
    Prolog,
    /// As clingo reads it.
    Asp,
}

impl Dialect {
    /// The dialect that a file's extension stands for.
    pub(crate) fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("pl" | "pro" | "prolog" | "scasp" | "incl") => Self::Prolog,
            _ => Self::Asp,
        }
    }
}
