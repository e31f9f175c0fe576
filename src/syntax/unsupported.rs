//! The parts of Prolog, s(CASP) and clingo that are refused by name, so that none is misread.

use super::{Diagnostic, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    Cut,
    OperatorDeclaration,
    Inspection,
    StandardOrder,
    Output,
    Database,
    Exception,
    Initialization,
    Collection,
    MetaCall,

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

    /// What a call stands for, in a program that does not define the predicate itself.
    pub fn predicate(name: &str, arity: usize) -> Option<Self> {
        Some(match (name, arity) {
            ("op", 3) => Self::OperatorDeclaration,
            ("var" | "nonvar" | "ground" | "atom" | "atomic" | "compound" | "callable" | "is_list", 1)
            | ("number" | "integer" | "float" | "rational" | "string", 1)
            | ("functor" | "arg", 3)
            | ("copy_term" | "clause" | "=..", 2) => Self::Inspection,
            ("nl" | "halt" | "flush_output", 0)
            | ("write" | "writeln" | "writeq" | "print" | "write_canonical" | "read" | "format", 1 | 2)
            | ("nl" | "halt" | "put_char" | "get_char" | "display", 1)
            | ("format", 3) => Self::Output,
            ("assert" | "asserta" | "assertz" | "retract" | "retractall" | "abolish", 1)
            | ("nb_setval" | "nb_getval" | "b_setval" | "b_getval", 2) => Self::Database,
            ("catch", 3) | ("throw", 1) => Self::Exception,
            ("ignore", 1) | ("!", 0) | ("->" | "*->", 2) => Self::Cut,
            ("initialization", 1 | 2) => Self::Initialization,
            ("bagof" | "setof" | "aggregate_all", 3) | ("findall", 4) => Self::Collection,
            ("maplist", 2..=7) | ("foldl", 4..=6) => Self::MetaCall,

            _ => return None,
        })
    }

    /// Whether its names, such as `number/1` and `ignore/1`, are also common predicates of clingo programs.
    pub fn has_everyday_names(self) -> bool {
        matches!(self, Self::Inspection | Self::MetaCall | Self::Cut)
    }

    /// The error for a use of it that is spelt `text`.
    pub fn at(self, span: Span, text: &str) -> Diagnostic {
        let (what, instead) = self.describe();
        Diagnostic::error(format!("{what} (`{text}`) is not supported")).at(span).help(instead)
    }

    fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Cut => ("cut", "give each rule its own condition: `p :- c, a.` and `p :- not c, b.`"),
            Self::OperatorDeclaration => ("an operator declaration", "write `a likes b` as `likes(a,b)`"),
            Self::Inspection => (
                "inspecting a term",
                "its result would depend on the order of goals; tag the cases, as in `num(N)` and `sym(S)`",
            ),
            Self::StandardOrder => {
                ("the standard order of terms", "write `msort([A,B], [A,B])` for `A @=< B`")
            }
            Self::Output => (
                "input or output in a rule",
                "return the value in an argument; the answer shows its bindings and its model",
            ),
            Self::Database => ("changing the program from a rule", "pass the state along in an argument"),
            Self::Exception => ("an exception", "rule the case out with a headless rule: `:- bad(X).`"),
            Self::Initialization => (
                "running a goal on loading, other than by a directive",
                "in a Prolog file, write `:- initialization(main).`",
            ),
            Self::Collection => ("grouping answers", "use `findall/3`, and `sort/2` for a set"),
            Self::MetaCall => ("a higher-order library predicate", "write the recursion out, with `call/N`"),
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
