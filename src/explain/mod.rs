//! Explanations: why an answer holds and why a query fails, as text, English, JSON and HTML.

pub mod cells;
mod conditions;
mod conflict;
mod entries;
mod failure;
mod html;
mod json;
mod outline;
mod selection;
mod tables;
mod text;
mod wording;

pub use conditions::Conditions;
pub use entries::ExplanationLine;
pub use failure::{Question, WhyNot};
pub use html::{Finding, Page};
pub use outline::Style;
pub use tables::Tables;
pub use wording::{BLANK, Sentence, Writer};

use crate::constraint::Reason;
use crate::program::Program;
use crate::resolve::{Basis, Justification, Search, StepId};
use crate::syntax::{Sources, Span};

/// A line of the program. It prints as `file:line`.
#[derive(Clone, Debug)]
pub struct Place {
    file: String,
    line: usize,
    span: Span,
}

impl Place {
    fn of(span: Span, sources: &Sources) -> Option<Self> {
        let (source, span) = (sources.source(span)?, sources.current(span));
        Some(Self { file: source.name.clone(), line: source.line(span.start).0, span })
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.file, self.line)
    }
}

#[derive(Clone, Debug)]
struct Step {
    basis: Basis,
    /// None for a step that is about a rule.
    sentence: Option<Sentence>,
    /// The instances that a negation leaves out.
    except: Vec<Sentence>,
    place: Option<Place>,
    because: Vec<StepId>,
    /// Whether `#pred` gives its predicate a template.
    is_annotated: bool,
}

/// A justification in words. Steps are shared, and form no cycle.
#[derive(Clone, Debug)]
pub struct Tree {
    steps: Vec<Step>,
    roots: Vec<StepId>,
}

impl Tree {
    /// Why the search's latest answer holds. With `long`, also why each global constraint does.
    pub fn of(search: &mut Search, program: &Program, sources: &Sources, long: bool) -> Result<Self, Reason> {
        let justification = search.justify(long)?;
        Ok(Self::new(justification, Writer::new(program, search.blank_printer()), sources))
    }

    fn new(justification: Justification, mut writer: Writer, sources: &Sources) -> Self {
        let steps = justification.steps.into_iter().map(|step| Step {
            basis: step.basis,
            is_annotated: step.statement.as_ref().is_some_and(|statement| writer.has_template(statement)),
            sentence: step.statement.map(|statement| writer.sentence(&statement)),
            except: step.except.iter().map(|statement| writer.sentence(statement)).collect(),
            place: step.place.and_then(|span| Place::of(span, sources)),
            because: step.because,
        });
        Self { steps: steps.collect(), roots: justification.roots }
    }
}

/// A rule's text on one line.
fn quoted(sources: &Sources, rule: Span) -> String {
    sources.text(rule).split_whitespace().collect::<Vec<_>>().join(" ")
}
