//! What is wrong with a program, where, and what to do about it.

use super::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// An error or a warning. The first label is its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
    /// A predicate whose definition would remove the cause of the warning.
    pub undefined: Option<Box<Indicator>>,
}

/// A predicate, by the text of its name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Indicator {
    pub name: String,
    pub arity: u32,
    /// Classical negation.
    pub negated: bool,
}

impl std::fmt::Display for Indicator {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}{}/{}", if self.negated { "-" } else { "" }, self.name, self.arity)
    }
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            message: message.into(),
            labels: Vec::new(),
            help: None,
            undefined: None,
        }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// Points at a place that needs no words of its own.
    pub fn at(self, span: Span) -> Self {
        self.label(span, "here")
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(text.into());
        self
    }

    /// The message with its places in words, and no excerpt of the source.
    pub fn plain(&self, sources: &Sources) -> String {
        let places = self.labels.iter().map(|(span, text)| format!("\n  {}: {text}", sources.locate(*span)));
        let help = self.help.iter().map(|help| format!("\n  help: {help}"));
        std::iter::once(self.message.clone()).chain(places).chain(help).collect()
    }
}
