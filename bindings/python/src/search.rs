//! Queries, the searches for answers and for models, and what they find.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{detached, limits};
use crate::error::OrRaise;
use crate::interview::Question;
use crate::value::{to_number, to_term, to_value};

#[pyclass(module = "coasp._native", frozen)]
pub struct Query {
    query: coasp::Query,
    timeout: Option<f64>,
    max_memory: Option<u64>,
}

#[pyclass(module = "coasp._native", frozen)]
pub struct Answers(Mutex<coasp::Answers<'static>>);

#[pyclass(module = "coasp._native", frozen)]
pub struct Answer(pub coasp::Answer);

#[pyclass(module = "coasp._native", frozen)]
pub struct Explanation(pub coasp::Explanation);

#[pyclass(module = "coasp._native", frozen)]
pub struct Models(Mutex<coasp::Models>);

#[pyclass(module = "coasp._native", frozen)]
pub struct Model(coasp::Model);

/// The search is locked only once the interpreter's lock has been released, so no thread waits for one with the other.
pub fn advance<S: Send, T: Send>(
    py: Python<'_>,
    search: &Mutex<S>,
    call: impl FnOnce(&mut S) -> T + Send,
) -> PyResult<T> {
    detached(py, || call(&mut search.lock().unwrap_or_else(PoisonError::into_inner)))
}

impl Query {
    /// The query with limits for one run. A cancel handle that has fired cannot serve another.
    pub fn limited(&self) -> PyResult<coasp::Query> {
        Ok(self.query.clone().limits(limits(self.timeout, self.max_memory)?))
    }
}

#[pymethods]
impl Query {
    #[new]
    #[pyo3(signature = (text, parameters, given, timeout, max_memory, cautious = false, optimal = false))]
    fn new(
        text: &str,
        parameters: &Bound<'_, PyDict>,
        given: Vec<Bound<'_, PyAny>>,
        timeout: Option<f64>,
        max_memory: Option<u64>,
        cautious: bool,
        optimal: bool,
    ) -> PyResult<Self> {
        let mut query = coasp::Query::new(text).cautious(cautious).optimal(optimal);
        for (name, value) in parameters {
            query = query.bind(name.extract::<String>()?, to_term(&value)?);
        }
        for literal in given {
            query = match literal.extract() {
                Ok(text) => query.given(text),
                Err(_) => query.given_term(to_term(&literal)?),
            };
        }
        Ok(Self { query, timeout, max_memory })
    }
}

impl Answers {
    pub fn new(answers: coasp::Answers<'static>) -> Self {
        Self(Mutex::new(answers))
    }
}

#[pymethods]
impl Answers {
    fn next(&self, py: Python<'_>) -> PyResult<Option<Answer>> {
        Ok(advance(py, &self.0, Iterator::next)?.transpose().or_raise(py)?.map(Answer))
    }

    fn model(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        advance(py, &self.0, |answers| answers.model())?.or_raise(py)
    }

    fn explain(&self, py: Python<'_>) -> PyResult<Explanation> {
        advance(py, &self.0, coasp::Answers::explain)?.or_raise(py).map(Explanation)
    }

    fn questions(&self, py: Python<'_>) -> PyResult<Vec<Question>> {
        advance(py, &self.0, |answers| Question::all(answers.questions()))
    }

    fn counter_model(&self, py: Python<'_>) -> PyResult<Option<Vec<String>>> {
        advance(py, &self.0, |answers| answers.counter_model().map(<[_]>::to_vec))
    }
}

#[pymethods]
impl Answer {
    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let values = PyDict::new(py);
        self.0.values().try_for_each(|(name, term)| values.set_item(name, to_value(py, term)?))?;
        Ok(values)
    }

    fn constraints(&self) -> Vec<&str> {
        self.0.constraints().collect()
    }

    /// Text that tells it from the other answers of its query.
    fn key(&self) -> String {
        let values = self.0.bindings().map(|(_, value)| value);
        values.chain(self.0.constraints()).collect::<Vec<_>>().join("\n")
    }
}

#[pymethods]
impl Explanation {
    fn text(&self) -> String {
        self.0.to_string()
    }

    fn english(&self) -> String {
        self.0.english()
    }

    fn json(&self) -> String {
        self.0.json()
    }

    fn html(&self) -> String {
        self.0.html()
    }

    /// The depth, the text, the English and the note of each.
    fn lines(&self) -> Vec<(usize, String, String, String)> {
        let parts = |line: &coasp::ExplanationLine| {
            let place = line.place().map(|(file, line)| format!(" at {file}:{line}")).unwrap_or_default();
            (line.depth(), line.text().into(), line.english().into(), format!("{}{place}", line.note()))
        };
        self.0.lines().iter().map(parts).collect()
    }
}

impl Models {
    pub fn new(models: coasp::Models) -> Self {
        Self(Mutex::new(models))
    }
}

#[pymethods]
impl Models {
    fn next(&self, py: Python<'_>) -> PyResult<Option<Model>> {
        Ok(advance(py, &self.0, Iterator::next)?.transpose().or_raise(py)?.map(Model))
    }
}

#[pymethods]
impl Model {
    fn atoms(&self) -> Vec<&str> {
        self.0.atoms().collect()
    }

    fn terms<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.0.terms().or_raise(py)?.iter().map(|term| to_value(py, term)).collect()
    }

    fn costs<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.0.exact_costs().iter().map(|cost| to_number(py, cost)).collect()
    }
}
