//! Why a query could not be decided.

use crate::limits::Stop;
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
    #[error("weights must be integers whose magnitudes add up to less than 2^60")]
    Weight,
    #[error("a goal still waits for operands that never arrive")]
    Unbound,
    #[error("a constraint never becomes linear")]
    NotLinear,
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
        let place = self.span.map(|span| format!(", at {}", sources.locate(span)));
        format!("{}{}", self.cause, place.unwrap_or_default())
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
