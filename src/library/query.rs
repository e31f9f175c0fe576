//! A query with its parameters and options.

use std::sync::Arc;

use super::sessions::SessionGuard;
use super::{Error, Limits, Term};
use crate::limits;
use crate::program::Body;
use crate::resolve::Options;

/// A query for [`Program::ask`](crate::Program::ask). It belongs to no program, and is cheap to clone.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) text: Arc<str>,
    parameters: Vec<(String, Term)>,
    pub(super) options: Options,
    pub(super) limits: Limits,
}

impl Query {
    /// A query in the program's dialect. Its `?-` and its full stop are optional.
    pub fn new(text: &str) -> Self {
        Self {
            text: text.into(),
            parameters: Vec::new(),
            options: Options::default(),
            limits: Limits::default(),
        }
    }

    /// Makes a variable of the query stand for a value, in place of any earlier one. The value is never parsed, so
    /// no text in it can become a variable, a constant or a goal. Answers do not list the variable.
    ///
    /// Asking the query is an error if it has no such variable, or if the value has a variable.
    pub fn bind(mut self, variable: impl Into<String>, value: impl Into<Term>) -> Self {
        let variable = variable.into();
        self.parameters.retain(|parameter| parameter.0 != variable);
        self.parameters.push((variable, value.into()));
        self
    }

    /// Whether to give only the answers that hold in every stable model. By default one model is enough.
    pub fn cautious(mut self, cautious: bool) -> Self {
        self.options.cautious = cautious;
        self
    }

    /// Whether to record the partial model of each answer, which is the default. Without it a search is faster,
    /// and [`Answers::model`](crate::Answers::model) is empty.
    pub fn record_models(mut self, record: bool) -> Self {
        self.options.model = record;
        self
    }

    /// Limits the search.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reads the query against a session, which takes back what that adds when it is next used.
    pub(super) fn read(&self, session: &mut SessionGuard, limits: &limits::Limits) -> Result<Body, Error> {
        let loaded = session.for_query().0;
        let mut parameters = Vec::with_capacity(self.parameters.len());
        for (name, value) in &self.parameters {
            parameters.push((name.as_str(), value.freeze_ground(&mut loaded.pool)?));
        }
        let query = loaded.read_query_with(&self.text, &parameters, limits);
        let query = query.map_err(|failure| Error::new(&loaded.sources, failure));
        session.collect_warnings();
        query
    }
}
