//! The cases of a batch.

use std::sync::Mutex;

use pyo3::prelude::*;

use crate::error::OrRaise;
use crate::search::{Answer, advance};
use crate::value::to_value;

#[pyclass(module = "coasp._native", frozen)]
pub struct Cases {
    cases: Mutex<coasp::Cases>,
    #[pyo3(get)]
    case_variables: Vec<String>,
    #[pyo3(get)]
    answer_variables: Vec<String>,
}

/// The values of the goal's variables, the verdict, the answers and the reason.
type Case<'py> = (Vec<Bound<'py, PyAny>>, &'static str, Vec<Answer>, Option<String>);

impl Cases {
    pub fn new(cases: coasp::Cases) -> Self {
        let (case_variables, answer_variables) =
            (cases.case_variables().into(), cases.answer_variables().into());
        Self { cases: Mutex::new(cases), case_variables, answer_variables }
    }
}

#[pymethods]
impl Cases {
    fn next<'py>(&self, py: Python<'py>) -> PyResult<Option<Case<'py>>> {
        let Some(case) = advance(py, &self.cases, Iterator::next)?.transpose().or_raise(py)? else {
            return Ok(None);
        };
        let values = case.values().iter().map(|term| to_value(py, term)).collect::<PyResult<_>>()?;
        let answers = case.answers().iter().cloned().map(Answer).collect();
        Ok(Some((values, case.verdict().as_str(), answers, case.reason().map(String::from))))
    }
}
