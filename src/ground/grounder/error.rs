//! Why a grounding failed, and at which rule.

use crate::limits::Stop;
use crate::program::aggregate::BadWeight;
use crate::program::builtin::Undefined;
use crate::syntax::{Diagnostic, Sources, Span};
use crate::term::ArithmeticError;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("variable {0} is unsafe: no positive goal gives it its values")]
    Unsafe(String),
    #[error("the library predicate {0} cannot be grounded")]
    Library(String),
    #[error("the coinductive predicate {0} cannot be grounded")]
    Coinductive(String),
    #[error("the disjunctions in this body make more than {0} rules")]
    Alternatives(usize),
    #[error("the atom {0} is redefined: an earlier step has given it its rules")]
    Redefinition(String),
    #[error("arithmetic failed: {0}")]
    Arithmetic(ArithmeticError),
    /// A built-in predicate has an argument of the wrong type.
    #[error("{0}")]
    Argument(&'static str),
    /// Why a call of procedural code could not be decided.
    #[error("{0}")]
    Procedural(String),
    #[error(
        "priorities must be integers, and weights over their common denominator must add up to less than 2^60"
    )]
    Weight,
    #[error("an interval is too wide to ground")]
    Interval,
    #[error("grounding stopped at the limit of {0} atoms from one recursion")]
    Growth(u64),
    #[error("{0} while grounding")]
    Stopped(Stop),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct GroundError {
    pub cause: Cause,
    pub span: Span,
}

impl From<Undefined> for Cause {
    fn from(undefined: Undefined) -> Self {
        match undefined {
            Undefined::Arithmetic(error) => Self::Arithmetic(error),
            Undefined::Argument(message) => Self::Argument(message),
        }
    }
}

impl From<BadWeight> for Cause {
    fn from(_: BadWeight) -> Self {
        Self::Weight
    }
}

impl Cause {
    pub(super) fn at(self, span: Span) -> Box<GroundError> {
        Box::new(GroundError { cause: self, span })
    }
}

/// Boxed, so that the result of a step stays in registers.
pub type Grounded<T> = Result<T, Box<GroundError>>;

impl GroundError {
    /// Whether the program is sound as far as is known, and only too much for this run.
    pub fn is_limit(&self) -> bool {
        use Cause::{Arithmetic, Growth, Interval, Stopped};
        matches!(self.cause, Growth(_) | Stopped(_) | Interval | Arithmetic(ArithmeticError::TooLarge))
    }

    /// The limit of the run that was reached, if that is the cause.
    pub fn stop(&self) -> Option<Stop> {
        if let Cause::Stopped(stop) = self.cause { Some(stop) } else { None }
    }

    /// The cause in words, with its place.
    pub fn describe(&self, sources: &Sources) -> String {
        format!("{self}, at {}", sources.locate(self.span))
    }

    pub fn diagnostic(&self) -> Diagnostic {
        const TOP_DOWN: &str =
            "the top-down engine needs no grounding and can run this rule: coasp FILE -q QUERY";
        let (label, help) = match self.cause {
            Cause::Unsafe(_) | Cause::Library(_) | Cause::Coinductive(_) | Cause::Interval => {
                ("in this rule", Some(TOP_DOWN))
            }
            Cause::Alternatives(_) => ("in this rule", Some("give some of them a predicate of their own")),
            Cause::Redefinition(_) => (
                "this rule derives it again",
                Some("give it the step as an argument, or declare it `#external` until it is defined"),
            ),
            Cause::Growth(_) => (
                "this rule keeps growing",
                Some("bound the recursion, raise --max-atoms, or ask top-down: coasp FILE -q QUERY"),
            ),
            Cause::Stopped(_) => ("this rule was still growing", None),
            Cause::Arithmetic(_) | Cause::Argument(_) | Cause::Procedural(_) | Cause::Weight => {
                ("in this rule", None)
            }
        };
        let diagnostic = Diagnostic::error(self.to_string()).label(self.span, label);
        Diagnostic { help: help.map(String::from), ..diagnostic }
    }
}
