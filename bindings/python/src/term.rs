//! `coasp.Term`: a term that has no Python value of its own.

use coasp::TermKind;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

use crate::error::OrRaise;
use crate::program::dialect_named;
use crate::value::{to_term, to_value};

/// A compound term, a string in double quotes, or a variable that an answer leaves free.
///
/// `Term("order", "Ann Lee", [1, 2])` is `order('Ann Lee',[1,2])`. Terms are immutable and hashable, and `str` gives
/// text that can be read back.
#[pyclass(module = "coasp", frozen, eq, hash)]
#[derive(PartialEq, Eq, Hash)]
pub struct Term(pub coasp::Term);

#[pymethods]
impl Term {
    #[classattr]
    fn __match_args__() -> (&'static str, &'static str) {
        ("name", "args")
    }

    #[new]
    #[pyo3(signature = (name, /, *args))]
    fn new(name: &str, args: &Bound<'_, PyTuple>) -> PyResult<Self> {
        let arguments: Vec<_> = args.iter().map(|argument| to_term(&argument)).collect::<PyResult<_>>()?;
        let term = coasp::Term::compound(name, arguments);
        match term.kind() {
            TermKind::Compound(..) => Ok(Self(term)),
            _ => Err(PyValueError::new_err(format!("{term} is no compound term; give it as a plain value"))),
        }
    }

    /// The string in double quotes with this text. A `str` by itself is an atom.
    #[staticmethod]
    fn string(text: &str) -> Self {
        Self(coasp::Term::string(text))
    }

    /// The value that a text stands for, such as a literal of a model.
    #[staticmethod]
    #[pyo3(signature = (text, dialect = "prolog"))]
    fn parse<'py>(py: Python<'py>, text: &str, dialect: &str) -> PyResult<Bound<'py, PyAny>> {
        to_value(py, &coasp::Term::parse(text, dialect_named(dialect)?).or_raise(py)?)
    }

    /// "compound", "string" or "variable".
    #[getter]
    fn kind(&self) -> &'static str {
        match self.0.kind() {
            TermKind::String(_) => "string",
            TermKind::Variable(_) => "variable",
            _ => "compound",
        }
    }

    /// The name of a compound term or of a variable, or the text of a string.
    #[getter]
    fn name(&self) -> &str {
        match self.0.kind() {
            TermKind::Compound(name, _) | TermKind::String(name) | TermKind::Variable(name) => name,
            _ => unreachable!("the other terms are plain values"),
        }
    }

    /// The arguments of a compound term, as values.
    #[getter]
    fn args<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let arguments = if let TermKind::Compound(_, arguments) = self.0.kind() { arguments } else { &[] };
        PyTuple::new(py, arguments.iter().map(|term| to_value(py, term)).collect::<PyResult<Vec<_>>>()?)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<Term {}>", self.0)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyTuple>)> {
        let (class, name): (Bound<PyType>, _) = (py.get_type::<Self>(), PyTuple::new(py, [self.name()])?);
        Ok(match self.0.kind() {
            TermKind::String(_) => (class.getattr("string")?, name),
            TermKind::Variable(_) => (class.getattr("parse")?, name),
            _ => (class.into_any(), name.add(self.args(py)?)?.cast_into()?),
        })
    }
}
