//! A query with its parameters and options.

use std::sync::Arc;

use super::sessions::SessionGuard;
use super::{Error, Limits, Term};
use crate::limits;
use crate::program::askable::Given;
use crate::program::primitive::Sink;
use crate::program::{Body, Loaded};
use crate::resolve::Options;
use crate::term::{Cell, Fractions, Pool};

/// A query for [`Program::ask`](crate::Program::ask). It belongs to no program, and is cheap to clone.
///
/// A program keeps its latest query compiled, so asking the same text again with other values is several times faster.
#[derive(Clone, Debug)]
#[must_use]
pub struct Query {
    pub(super) text: Arc<str>,
    parameters: Vec<(String, Term)>,
    /// The replies that are given as texts, and as terms.
    givens: (Vec<String>, Vec<Term>),
    pub(crate) options: Options,
    pub(super) limits: Limits,
    pub(crate) output: Sink,
}

impl Query {
    /// A query in the program's dialect. Its `?-` and its full stop are optional.
    pub fn new(text: &str) -> Self {
        Self {
            text: text.into(),
            parameters: Vec::new(),
            givens: Default::default(),
            options: Options::default(),
            limits: Limits::default(),
            output: Sink::default(),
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

    /// Answers an `#askable` input, with a literal such as `p(a)` or `not p(a)`. The query is then yes or no once every way
    /// of answering the rest agrees. Otherwise it is unknown, and has [questions](crate::Answers::questions).
    ///
    /// ```
    /// use coasp::{Dialect, Program, Query};
    ///
    /// let program = Program::from_text("#askable p, q. r :- p, q.", Dialect::Prolog)?;
    /// assert_eq!(program.ask(&Query::new("r").given("p"))?.questions()[0].literal(), "q");
    /// assert!(program.ask(&Query::new("r").given("not p"))?.next().is_none());
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn given(mut self, literal: &str) -> Self {
        self.givens.0.push(literal.into());
        self
    }

    /// As [`Self::given`], for a literal that is a term. Its negation is the compound `not`.
    pub fn given_term(mut self, literal: Term) -> Self {
        self.givens.1.push(literal);
        self
    }

    /// Whether to give only the answers that hold in every stable model. By default one model is enough.
    pub fn cautious(mut self, cautious: bool) -> Self {
        self.options.cautious = cautious;
        self
    }

    /// Whether only the stable models of least cost count, by `#minimize` and weak constraints. By default all do.
    ///
    /// ```
    /// use coasp::{Dialect, Program, Query};
    ///
    /// let program = Program::from_text("1 { go(bus; taxi) }. :~ go(bus). [2] :~ go(taxi). [9]", Dialect::Asp)?;
    /// assert_eq!(program.ask(&Query::new("go(X)").optimal(true))?.count(), 1);
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn optimal(mut self, optimal: bool) -> Self {
        self.options.optimal = optimal;
        self
    }

    /// Whether to record the partial model of each answer, which is the default. Without it a search is faster,
    /// and [`Answers::model`](crate::Answers::model) is empty.
    pub fn record_models(mut self, record: bool) -> Self {
        self.options.model = record;
        self
    }

    /// Whether the texts of answers and models have a fraction as a decimal, where that is finite: `1.25` and not `5/4`.
    pub fn decimals(mut self, decimals: bool) -> Self {
        self.options.fractions = if decimals { Fractions::Decimal } else { Fractions::Ratio };
        self
    }

    /// Gives what the program writes to a function, piece by piece. Without one it is discarded.
    ///
    /// ```
    /// let (program, (sender, pieces)) = (coasp::Program::from_text("", coasp::Dialect::Prolog)?, std::sync::mpsc::channel());
    /// program.ask(&coasp::Query::new("nl").output(move |text| _ = sender.send(text.to_owned())))?.next();
    /// assert_eq!(pieces.try_iter().collect::<String>(), "\n");
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn output(self, write: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { output: Sink::new(write), ..self }
    }

    /// Limits the search.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Whether the two differ at most in their limits and in the values of their parameters.
    pub(super) fn has_same_form(&self, other: &Self) -> bool {
        (&self.text, &self.givens) == (&other.text, &other.givens)
            && (self.options.model, self.options.cautious) == (other.options.model, other.options.cautious)
            && (self.options.optimal, self.options.fractions)
                == (other.options.optimal, other.options.fractions)
            && self.names().eq(other.names())
    }

    pub(super) fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.parameters.iter().map(|parameter| parameter.0.as_str())
    }

    pub(super) fn arguments(&self, pool: &mut Pool) -> Result<Vec<Cell>, Error> {
        self.parameters.iter().map(|parameter| parameter.1.freeze_ground(pool)).collect()
    }

    pub(super) fn read_givens(
        &self,
        loaded: &mut Loaded,
        limits: &limits::Limits,
    ) -> Result<Vec<Given>, Error> {
        let terms: Vec<_> = self.givens.1.iter().map(|term| term.freeze_open(&mut loaded.pool)).collect();
        loaded
            .read_givens(&self.givens.0, &terms, limits)
            .map_err(|failure| Error::new(&loaded.sources, failure))
    }

    /// Reads the query with the values of its parameters in place. The session rolls back what that adds when it is
    /// next used.
    pub(super) fn read(&self, session: &mut SessionGuard, limits: &limits::Limits) -> Result<Body, Error> {
        let arguments = self.arguments(&mut session.for_query().0.pool)?;
        self.read_with(arguments, session, limits)
    }

    /// Reads the query with its parameters as its first variables.
    pub(super) fn read_template(
        &self,
        session: &mut SessionGuard,
        limits: &limits::Limits,
    ) -> Result<Body, Error> {
        session.for_query();
        self.read_with((0..).map(Cell::parameter), session, limits)
    }

    fn read_with(
        &self,
        values: impl IntoIterator<Item = Cell>,
        session: &mut SessionGuard,
        limits: &limits::Limits,
    ) -> Result<Body, Error> {
        let (loaded, parameters) = (session.loaded(), self.names().zip(values).collect::<Vec<_>>());
        let query = loaded.read_query_with(&self.text, &parameters, limits);
        let query = query.map_err(|failure| Error::new(&loaded.sources, failure));
        session.collect_warnings();
        query
    }
}
