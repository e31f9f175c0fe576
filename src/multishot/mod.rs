//! Programs that are grounded and solved in several steps: subprograms, external atoms and `#include <incmode>`.
//!
//! Bottom-up, [`Shots`] keeps the grounder's tables and the solver from step to step. The top-down engine knows no
//! steps, so [`for_queries`] unrolls them into one ordinary program for it.

mod shots;
mod slice;
mod unroll;

pub use shots::{Receiver, Shots};
pub use unroll::{for_analysis, for_queries};

use crate::constraint::Reason;
use crate::engine::Refusal;
use crate::ground::grounder::GroundError;
use crate::syntax::{Diagnostic, Sources};

/// Why the last step was not reached.
#[derive(Debug)]
pub enum Halted {
    Grounding(Box<GroundError>),
    /// It is not known whether a step has a model.
    Undecided(Reason),
    Refused(Refusal),
}

impl From<Box<GroundError>> for Halted {
    fn from(error: Box<GroundError>) -> Self {
        Self::Grounding(error)
    }
}

impl Halted {
    /// Whether the program is sound as far as is known, so that the result is `unknown`.
    pub fn is_unknown(&self) -> bool {
        match self {
            Self::Grounding(error) => error.is_limit(),
            Self::Undecided(_) => true,
            Self::Refused(_) => false,
        }
    }

    /// The cause in words, with its place.
    pub fn describe(&self, sources: &Sources) -> String {
        match self {
            Self::Grounding(error) => error.describe(sources),
            Self::Undecided(reason) => reason.describe(sources),
            Self::Refused(refusal) => refusal.to_string(),
        }
    }

    pub fn diagnostic(&self, sources: &Sources) -> Diagnostic {
        match self {
            Self::Grounding(error) => error.diagnostic(),
            _ => Diagnostic::error(self.describe(sources)),
        }
    }
}
