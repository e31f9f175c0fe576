//! Errors, warnings and the reasons for an undecided search, each with its place in the source.

use std::fmt;

use crate::constraint::{Cause, Reason};
use crate::engine::End;
use crate::ground::grounder::GroundError;
use crate::limits::Stop;
use crate::multishot::Halted;
use crate::program::{Failure, Loaded, Rejected};
use crate::syntax::{self, Sources, Span};

/// A stretch of source text. Lines and columns count from 1, and columns count characters. It prints as
/// `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    file: String,
    start: (usize, usize),
    end: (usize, usize),
}

/// An error or a warning. It prints with its places and its advice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    labels: Vec<(Location, String)>,
    help: Option<String>,
    undefined: Option<Box<syntax::Indicator>>,
    text: String,
}

/// Why a program or a query could not be read or grounded. It prints each fault with its place.
///
/// ```
/// let error = coasp::Program::from_text("p.\nq :- p,, r.", coasp::Dialect::Asp).unwrap_err();
/// let place = error.location().unwrap();
/// assert_eq!((place.file(), place.line(), place.column()), ("<text>", 2, 8));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    /// Never empty.
    diagnostics: Vec<Diagnostic>,
    limit: Option<UnknownKind>,
}

/// Why a search ended without settling whether there are more answers: a limit was reached, say, or
/// arithmetic never got its operands. It does not mean "no".
#[derive(Clone, Debug, thiserror::Error)]
#[error("{text}")]
pub struct Unknown {
    text: String,
    kind: UnknownKind,
    location: Option<Box<Location>>,
}

/// The kinds of [`Unknown`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum UnknownKind {
    /// The time limit was reached.
    TimeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// A [`CancelHandle`](crate::CancelHandle) was cancelled.
    Cancelled,
    /// The engine cannot decide the question, and higher limits will not help.
    Undecided,
    /// It depends on `#askable` inputs that have not been given.
    Unanswered,
}

impl Location {
    fn of(span: Span, sources: &Sources) -> Option<Self> {
        sources.source(span)?;
        let [start, end] = [span, Span { start: span.end, ..span }].map(|span| sources.locate(span));
        Some(Self { file: start.file.into(), start: (start.line, start.column), end: (end.line, end.column) })
    }

    /// The path of a file, or the name of a text, such as `<query>`.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line of the first character.
    pub fn line(&self) -> usize {
        self.start.0
    }

    /// The column of the first character.
    pub fn column(&self) -> usize {
        self.start.1
    }

    /// The line of the position just after the last character.
    pub fn end_line(&self) -> usize {
        self.end.0
    }

    /// The column of that position.
    pub fn end_column(&self) -> usize {
        self.end.1
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line(), self.column())
    }
}

impl Diagnostic {
    pub(super) fn new(diagnostic: &syntax::Diagnostic, sources: &Sources) -> Self {
        let label = |(span, text): &(Span, String)| Some((Location::of(*span, sources)?, text.clone()));
        Self {
            message: diagnostic.message.clone(),
            labels: diagnostic.labels.iter().filter_map(label).collect(),
            help: diagnostic.help.clone(),
            undefined: diagnostic.undefined.clone(),
            text: diagnostic.plain(sources),
        }
    }

    /// Whether it says that a predicate is undefined, which no longer is.
    pub(super) fn is_outdated(&self, loaded: &mut Loaded) -> bool {
        let predicate = self.undefined.as_ref().and_then(|indicator| loaded.find(indicator));
        predicate.is_some_and(|predicate| loaded.program[predicate].defined)
    }

    /// What is wrong, with no place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where it is wrong. A file that cannot be read, for one, has no place.
    pub fn location(&self) -> Option<&Location> {
        self.labels.first().map(|label| &label.0)
    }

    /// All the places that it concerns, each with a few words. The first is [`Self::location`].
    pub fn labels(&self) -> impl Iterator<Item = (&Location, &str)> {
        self.labels.iter().map(|(location, text)| (location, text.as_str()))
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Error {
    pub(super) fn new(sources: &Sources, failure: impl Into<Failure>) -> Self {
        match failure.into() {
            Failure::Invalid(errors) => Self {
                diagnostics: errors.iter().map(|error| Diagnostic::new(error, sources)).collect(),
                limit: None,
            },
            Failure::Stopped(stop) => {
                Self { limit: Some(UnknownKind::of(stop)), ..Self::unplaced(stop.to_string()) }
            }
        }
    }

    pub(super) fn rejected(rejected: Rejected) -> Self {
        Self::new(&rejected.sources, rejected.failure)
    }

    pub(super) fn unplaced(message: impl Into<String>) -> Self {
        Self::new(&Sources::default(), syntax::Diagnostic::error(message))
    }

    /// The faults, in the order in which they were found. There is at least one.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The place of the first fault.
    pub fn location(&self) -> Option<&Location> {
        self.diagnostics.first()?.location()
    }

    /// The limit or the cancellation that stopped the reading. The input may then have no fault at all.
    pub fn limit(&self) -> Option<UnknownKind> {
        self.limit
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let texts: Vec<_> = self.diagnostics.iter().map(|diagnostic| diagnostic.text.as_str()).collect();
        formatter.write_str(&texts.join("\n"))
    }
}

impl std::error::Error for Error {}

impl UnknownKind {
    fn of(stop: Stop) -> Self {
        match stop {
            Stop::Time(_) => Self::TimeLimit,
            Stop::Memory(_) | Stop::AddressSpace(_) => Self::MemoryLimit,
            Stop::Interrupted => Self::Cancelled,
        }
    }
}

impl Unknown {
    fn new(text: String, stop: Option<Stop>, location: Option<Location>) -> Self {
        Self {
            text,
            kind: stop.map_or(UnknownKind::Undecided, UnknownKind::of),
            location: location.map(Box::new),
        }
    }

    pub(super) fn of_search(reason: Reason, sources: &Sources) -> Self {
        Self::described(reason.describe(sources), reason, sources)
    }

    pub(super) fn described(text: String, reason: Reason, sources: &Sources) -> Self {
        let stop = if let Cause::Limit(stop) = reason.cause { Some(stop) } else { None };
        let unknown = Self::new(text, stop, reason.span.and_then(|span| Location::of(span, sources)));
        Self {
            kind: if reason.cause == Cause::Unanswered { UnknownKind::Unanswered } else { unknown.kind },
            ..unknown
        }
    }

    fn of_grounding(error: &GroundError, sources: &Sources) -> Self {
        Self::new(error.describe(sources), error.stop(), Location::of(error.span, sources))
    }

    /// An error if the program is at fault, and otherwise why its last step was not reached.
    pub(super) fn of_steps(halted: Halted, sources: &Sources) -> Result<Self, Error> {
        match halted {
            Halted::Grounding(error) if error.is_limit() => Ok(Self::of_grounding(&error, sources)),
            Halted::Undecided(reason) => Ok(Self::of_search(reason, sources)),
            _ => Err(Error::new(sources, halted.diagnostic(sources))),
        }
    }

    /// For a call that has no other way to say `unknown`.
    pub(super) fn into_error(self) -> Error {
        Error { limit: Some(self.kind), ..Error::unplaced(self.text) }
    }

    /// An error if the run of a bottom-up engine may have missed a model that was wanted.
    pub(super) fn check(end: End) -> Result<(), Self> {
        match end {
            End::Exhausted | End::Enough => Ok(()),
            End::Stopped(stop) => Err(Self::new(stop.to_string(), Some(stop), None)),
            End::GaveUp => Err(Self::new("the engine gave up".into(), None, None)),
            End::Refused(refusal) => Err(Self::new(refusal.to_string(), None, None)),
        }
    }

    /// What ended the search.
    pub fn kind(&self) -> UnknownKind {
        self.kind
    }

    /// The rule at fault, if there is one.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_deref()
    }
}
