//! A loaded program. Searches share it, and a change has it alone.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{PoisonError, RwLock};

use coasp::{Batch, Dialect, SolveOptions, Term};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::call::{detached, limits, write};
use crate::cases::Cases;
use crate::error::{self, OrRaise};
use crate::interview::Interview;
use crate::search::{Answers, Explanation, Models, Query};
use crate::table::table;
use crate::value::to_term;

#[pyclass(module = "coasp._native", frozen)]
pub struct Program(RwLock<coasp::Program>);

pub fn dialect_named(name: &str) -> PyResult<Dialect> {
    match name {
        "prolog" => Ok(Dialect::Prolog),
        "asp" => Ok(Dialect::Asp),
        _ => Err(PyValueError::new_err(format!("the dialects are 'prolog' and 'asp', not {name:?}"))),
    }
}

impl Program {
    /// After a panic the library itself refuses a program that is not whole, so a poisoned lock can be taken.
    pub fn read<T: Send>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&coasp::Program) -> T + Send,
    ) -> PyResult<T> {
        detached(py, || call(&self.0.read().unwrap_or_else(PoisonError::into_inner)))
    }

    fn change(
        &self,
        py: Python<'_>,
        change: impl FnOnce(&mut coasp::Program) -> Result<(), coasp::Error> + Send,
    ) -> PyResult<()> {
        detached(py, || change(&mut self.0.write().unwrap_or_else(PoisonError::into_inner)))?.or_raise(py)
    }
}

/// The same error, with the place of its value.
fn in_row(py: Python<'_>, error: PyErr, row: usize, column: usize) -> PyErr {
    let message = format!("row {row}, column {column}: {}", error.value(py));
    match error.is_instance_of::<PyTypeError>(py) {
        true => PyTypeError::new_err(message),
        false if error.is_instance_of::<PyValueError>(py) => PyValueError::new_err(message),
        false => error,
    }
}

#[pymethods]
impl Program {
    #[new]
    fn new(
        py: Python<'_>,
        paths: Vec<PathBuf>,
        text: Option<(String, String)>,
        provided: Vec<(PathBuf, String)>,
        dialect: Option<&str>,
        constants: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let dialect = dialect.map(dialect_named).transpose()?;
        let mut builder = coasp::Program::builder().limits(limits(None, None)?);
        builder = provided.into_iter().fold(builder, |builder, (path, text)| builder.provide(path, text));
        builder = paths.into_iter().fold(builder, coasp::ProgramBuilder::file);
        builder = match text {
            Some((name, text)) => builder.text(name, text, dialect.unwrap_or(Dialect::Prolog)),
            None => dialect.into_iter().fold(builder, coasp::ProgramBuilder::dialect),
        };
        for (name, value) in constants {
            builder = builder.constant(name.extract::<String>()?, to_term(&value)?);
        }
        Ok(Self(RwLock::new(detached(py, || builder.load())?.or_raise(py)?)))
    }

    fn dialect(&self, py: Python<'_>) -> PyResult<&'static str> {
        self.read(py, |program| if program.dialect() == Dialect::Asp { "asp" } else { "prolog" })
    }

    fn files(&self, py: Python<'_>) -> PyResult<Vec<(String, String)>> {
        self.read(py, coasp::Program::files)
    }

    fn take_warnings<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let warnings = self.read(py, coasp::Program::take_diagnostics)?;
        warnings.iter().map(|warning| error::warning(py, warning)).collect()
    }

    fn add(&self, py: Python<'_>, statements: &str) -> PyResult<()> {
        self.change(py, |program| program.assert(statements))
    }

    fn retract(&self, py: Python<'_>, statements: &str) -> PyResult<()> {
        self.change(py, |program| program.retract(statements))
    }

    fn add_facts(&self, py: Python<'_>, name: &str, rows: &Bound<'_, PyAny>) -> PyResult<()> {
        let mut facts: Vec<Vec<Term>> = Vec::new();
        for (number, row) in (1..).zip(rows.try_iter()?) {
            let term = |(column, value): (_, PyResult<_>)| {
                to_term(&value?).map_err(|error| in_row(py, error, number, column))
            };
            facts.push((1..).zip(row?.try_iter()?).map(term).collect::<PyResult<_>>()?);
        }
        self.change(py, |program| program.add_facts(name, facts))
    }

    fn add_table(
        &self,
        py: Python<'_>,
        predicate: &str,
        name: &str,
        bytes: &[u8],
        settings: &Bound<'_, PyDict>,
    ) -> PyResult<()> {
        let table = table(name, bytes, settings)?;
        self.change(py, |program| program.add_table(predicate, &table))
    }

    fn ground(&self, py: Python<'_>, parts: Vec<Bound<'_, PyAny>>) -> PyResult<()> {
        let parts: Vec<_> = parts.iter().map(to_term).collect::<PyResult<_>>()?;
        self.change(py, |program| program.ground(parts))
    }

    fn assign_external(&self, py: Python<'_>, atom: &Bound<'_, PyAny>, truth: Option<bool>) -> PyResult<()> {
        let atom = to_term(atom)?;
        self.change(py, |program| program.assign_external(atom, truth))
    }

    fn release_external(&self, py: Python<'_>, atom: &Bound<'_, PyAny>) -> PyResult<()> {
        let atom = to_term(atom)?;
        self.change(py, |program| program.release_external(atom))
    }

    fn ask(&self, py: Python<'_>, query: &Query, is_silent: bool) -> PyResult<Answers> {
        let query = if is_silent { query.limited()? } else { query.limited()?.output(write) };
        self.read(py, |program| program.ask(&query))?.or_raise(py).map(Answers::new)
    }

    fn why_not(&self, py: Python<'_>, query: &Query) -> PyResult<Option<Explanation>> {
        let query = query.limited()?;
        let why_not = self.read(py, |program| program.ask_why_not(&query))?.or_raise(py)?;
        Ok(why_not.transpose().or_raise(py)?.map(Explanation))
    }

    fn decide(
        &self,
        py: Python<'_>,
        goal: &str,
        query: &Query,
        answers: usize,
        has_reasons: bool,
        threads: NonZeroUsize,
    ) -> PyResult<Cases> {
        let batch = Batch::new(goal, query.limited()?).answers(NonZeroUsize::new(answers));
        let batch = batch.reasons(has_reasons).threads(threads);
        self.read(py, |program| program.decide(&batch))?.or_raise(py).map(Cases::new)
    }

    fn interview(&self, py: Python<'_>, query: &Query) -> PyResult<Interview> {
        let query = query.limited()?;
        Ok(Interview(self.read(py, |program| program.interview(&query))?.or_raise(py)?.into()))
    }

    fn models(
        &self,
        py: Python<'_>,
        query: Option<&Query>,
        engine: Option<&str>,
        seed: u64,
        threads: NonZeroUsize,
        bounds: (Option<f64>, Option<u64>),
    ) -> PyResult<Models> {
        let mut options = SolveOptions::new().seed(seed).threads(threads).limits(limits(bounds.0, bounds.1)?);
        if let Some(engine) = engine {
            options = options.engine(engine.parse().or_raise(py)?);
        }
        if let Some(query) = query {
            options = options.satisfying(query.limited()?);
        }
        self.read(py, |program| program.solve(&options))?.or_raise(py).map(Models::new)
    }
}
