//! What became of one case of a batch.

use std::fmt;

use smallvec::SmallVec;

use crate::library::{Answer, Question, Term, Unknown};
use crate::syntax::Diagnostic;

/// Whether a query holds. It prints as `yes`, `no` or `unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It has an answer.
    Yes,
    /// It has none.
    No,
    /// That has not been decided.
    Unknown,
}

impl Verdict {
    pub(in crate::library) fn of(has_answer: bool, is_cut_short: bool) -> Self {
        match (has_answer, is_cut_short) {
            (true, _) => Self::Yes,
            (false, true) => Self::Unknown,
            (false, false) => Self::No,
        }
    }

    /// `yes`, `no` or `unknown`.
    pub fn as_str(self) -> &'static str {
        ["yes", "no", "unknown"][self as usize]
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// One answer of a batch's goal, with the verdict on its query.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub(super) values: SmallVec<[Term; 1]>,
    pub(super) answers: SmallVec<[Answer; 1]>,
    pub(super) is_exhausted: bool,
    pub(super) unknown: Option<Unknown>,
    pub(super) reason: Option<String>,
    pub(super) questions: Vec<Question>,
    /// The warning that undefined arithmetic has dropped an instance.
    pub(super) note: Option<Box<Diagnostic>>,
}

impl Case {
    /// The value of each of [`Cases::case_variables`](crate::Cases::case_variables).
    pub fn values(&self) -> &[Term] {
        &self.values
    }

    /// It is yes once there is an answer.
    pub fn verdict(&self) -> Verdict {
        Verdict::of(!self.answers.is_empty(), self.unknown.is_some())
    }

    /// The answers that were asked for.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }

    /// Whether it is known that the case has no other answers.
    pub fn is_exhausted(&self) -> bool {
        self.is_exhausted
    }

    /// What ended its search early, if anything did.
    pub fn unknown(&self) -> Option<&Unknown> {
        self.unknown.as_ref()
    }

    /// For an unknown case, the cause with its row and column. For another, the conditions that decided it in a sentence,
    /// if [reasons](crate::Batch::reasons) were asked for.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }

    /// The askable inputs whose reply can still change the verdict, the most decisive first.
    pub fn questions(&self) -> &[Question] {
        &self.questions
    }
}
