//! The parts of s(CASP) and clingo that are refused by name, so that none is misread.

use super::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    StandardOrder,
    Template,
    Compute,
    Script,
    Theory,
    Library,
}

impl Unsupported {
    /// What `#name` stands for.
    pub(super) fn directive(name: &str) -> Option<Self> {
        Some(match name {
            "compute" => Self::Compute,
            "script" => Self::Script,
            "theory" | "disjoint" => Self::Theory,
            _ => return None,
        })
    }

    /// The error for a use of it that is spelt `text`.
    pub fn at(self, span: Span, text: &str) -> Diagnostic {
        let (what, instead) = self.describe();
        Diagnostic::error(format!("{what} (`{text}`) is not supported")).at(span).help(instead)
    }

    fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::StandardOrder => {
                ("the standard order of terms", "it needs the Prolog dialect; `<` has clingo's order")
            }
            Self::Template => ("a template outside `#pred`", "write `#pred p(X) :: 'words about @(X)'.`"),
            Self::Compute => ("a compute statement", "state a query: `?- goal.`"),
            Self::Script => (
                "a script",
                "load computed values as facts; to ground step by step, use `#include <incmode>.`, \
                 the toplevel's `:ground`, or the library",
            ),
            Self::Theory => (
                "a theory atom",
                "state the condition with rules and aggregates, or ask top-down with linear constraints \
                 such as `X #=< Y+3`",
            ),
            Self::Library => ("a built-in include", "the only one is `#include <incmode>.`"),
        }
    }
}
