//! From bytes to syntax trees.

mod span;

pub use span::Span;

/// The two readings of the one grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// As s(CASP) and SWI-Prolog read a program.
    Prolog,
    /// As clingo reads it.
    Asp,
}
