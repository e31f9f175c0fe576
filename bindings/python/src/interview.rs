//! An interview and its questions.

use std::sync::Mutex;

use coasp::Reply;
use pyo3::prelude::*;
use pyo3::types::PyBool;

use crate::error::OrRaise;
use crate::search::{Answer, Explanation, advance};
use crate::value::{to_term, to_value};

/// An `#askable` input that has not been given. It prints as its words.
#[pyclass(module = "coasp", frozen)]
pub struct Question(coasp::Question);

#[pyclass(module = "coasp._native", frozen)]
pub struct Interview(pub Mutex<coasp::Interview>);

impl Question {
    pub fn all(questions: &[coasp::Question]) -> Vec<Self> {
        questions.iter().cloned().map(Self).collect()
    }
}

#[pymethods]
impl Question {
    /// The input, with `_` for each blank: `income(ann,_)`.
    #[getter]
    fn literal(&self) -> &str {
        self.0.literal()
    }

    /// The question in English, from the program's `#pred` templates.
    #[getter]
    fn words(&self) -> &str {
        self.0.words()
    }

    /// What it takes for a reply: "yes_no", "number", "date" or "term".
    #[getter]
    fn kind(&self) -> &'static str {
        self.0.kind().as_str()
    }

    /// Why it is asked, in a sentence.
    #[getter]
    fn why(&self) -> String {
        self.0.why()
    }

    /// The reply that a typed text stands for, such as "yes", "don't know", "£1,234.50" or "5 April 2007".
    fn read<'py>(&self, py: Python<'py>, text: &str) -> PyResult<Option<Bound<'py, PyAny>>> {
        Ok(match self.0.read_reply(text).or_raise(py)? {
            Reply::Value(term) => Some(to_value(py, &term)?),
            reply @ (Reply::Yes | Reply::No) => {
                Some(PyBool::new(py, reply == Reply::Yes).to_owned().into_any())
            }
            _ => None,
        })
    }

    fn __str__(&self) -> &str {
        self.0.words()
    }

    fn __repr__(&self) -> String {
        format!("<Question {}>", self.0.literal())
    }
}

#[pymethods]
impl Interview {
    fn verdict(&self, py: Python<'_>) -> PyResult<&'static str> {
        advance(py, &self.0, |interview| interview.verdict().as_str())
    }

    fn reason(&self, py: Python<'_>) -> PyResult<Option<String>> {
        advance(py, &self.0, |interview| interview.unknown().map(ToString::to_string))
    }

    fn answers(&self, py: Python<'_>) -> PyResult<Vec<Answer>> {
        advance(py, &self.0, |interview| interview.answers().iter().cloned().map(Answer).collect())
    }

    fn questions(&self, py: Python<'_>) -> PyResult<Vec<Question>> {
        advance(py, &self.0, |interview| Question::all(interview.questions()))
    }

    fn next_question(&self, py: Python<'_>) -> PyResult<Option<Question>> {
        advance(py, &self.0, |interview| interview.next_question().cloned().map(Question))
    }

    fn reply(&self, py: Python<'_>, question: &Question, value: &Bound<'_, PyAny>) -> PyResult<()> {
        let reply = match value.extract::<bool>() {
            Ok(true) => Reply::Yes,
            Ok(false) => Reply::No,
            _ if value.is_none() => Reply::DontKnow,
            _ => Reply::Value(to_term(value)?),
        };
        advance(py, &self.0, |interview| interview.reply(&question.0, reply))?.or_raise(py)
    }

    fn back(&self, py: Python<'_>) -> PyResult<()> {
        advance(py, &self.0, |interview| drop(interview.back()))
    }

    fn explain(&self, py: Python<'_>) -> PyResult<Explanation> {
        advance(py, &self.0, |interview| interview.explain())?.or_raise(py).map(Explanation)
    }
}
