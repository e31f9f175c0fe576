//! Why a query could not be decided.

use crate::limits::Stop;
use crate::program::builtin::Undefined;
use crate::syntax::{Sources, Span};
use crate::term::ArithmeticError;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum Cause {
    #[error(transparent)]
    Limit(#[from] Stop),
    #[error("arithmetic error: {0}")]
    Arithmetic(#[from] ArithmeticError),
    /// A built-in predicate has an argument of the wrong type.
    #[error("{0}")]
    Argument(&'static str),
    #[error(
        "priorities must be integers, and weights over their common denominator must add up to less than 2^60"
    )]
    Weight,
    /// A constraint of `library(clpfd)` is malformed.
    #[error("clpfd: {0}")]
    IntegerConstraint(&'static str),
    #[error("a goal still waits for operands that never arrive")]
    Unbound,
    #[error("a constraint never becomes linear")]
    NotLinear,
    #[error(
        "no solution of the integer constraints that are left was found, or ruled out; give their variables domains, and label them"
    )]
    Integers,
    #[error("a negated goal with unbound variables has no finite set of cases")]
    Negation,
    #[error("nmr_check could not be settled for all the values of its variables")]
    InfiniteCheck,
    #[error("a hypothesis with unbound variables could not be settled for all their values")]
    Symbolic,
    #[error("an aggregate, findall/3 or a conditional literal ranges over a set that cannot be listed")]
    OpenSet,
    #[error("an aggregate or a condition depends on its own result, through atoms that cannot be listed")]
    RecursiveAggregate,
    #[error("a disjunction may have a head cycle among atoms that cannot be listed")]
    HeadCycle,
    #[error("a call in a loop through findall/3, inf/2 or sup/2 needs its own result")]
    OwnResult,
    #[error("the stable models differ on a range of atoms, in more ways than can be listed")]
    EndlessModels,
    #[error("procedural code needs its inputs bound; put a goal before it that gives them their values")]
    Inputs,
    #[error(
        "a negation would need the answers of procedural code for an unbound variable; put a goal before it that binds the variable"
    )]
    ProceduralNegation,
    #[error(
        "procedural code calls a goal on which stable models may differ; call that from a rule, and pass its values in"
    )]
    ProceduralHypothesis,
    #[error("a tabled call needs its own answers through procedural code; take the cut out of the loop")]
    ProceduralLoop,
    #[error("procedural code has left a variable unbound, and the grounder needs its value")]
    UnboundResult,
    /// The resolver has its text.
    #[error("uncaught exception")]
    Exception,
    /// `halt/1`, with its status.
    #[error("the program has halted")]
    Halted(u8),
    #[error("it depends on askable inputs that have not been given")]
    Unanswered,
    #[error("askable inputs cannot be combined with the least cost")]
    AskableCosts,
    #[error("the work allowed for it has been spent")]
    Effort,
    #[error("one loop has both inductive and coinductive cycles")]
    MixedRecursion,
    #[error("the model is too large to print; use --no-model or #show")]
    ModelTooLarge,
}

/// A cause, with the rule at fault where there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason {
    pub cause: Cause,
    pub span: Option<Span>,
}

impl Reason {
    /// The cause in words, with its place.
    pub fn describe(self, sources: &Sources) -> String {
        self.placed(self.cause.to_string(), sources)
    }

    /// Other words for the cause, with its place.
    pub fn placed(self, words: String, sources: &Sources) -> String {
        words + &self.span.map(|span| format!(", at {}", sources.locate(span))).unwrap_or_default()
    }

    pub fn at(cause: Cause, span: Span) -> Self {
        Self { cause, span: Some(span) }
    }
}

impl From<Stop> for Reason {
    fn from(stop: Stop) -> Self {
        Self { cause: stop.into(), span: None }
    }
}

impl From<Undefined> for Cause {
    fn from(undefined: Undefined) -> Self {
        match undefined {
            Undefined::Arithmetic(error) => Self::Arithmetic(error),
            Undefined::Argument(message) => Self::Argument(message),
        }
    }
}
