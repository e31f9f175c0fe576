//! Turns the library's errors into the exceptions of `coasp.errors`.

use std::any::Any;

use coasp::{Diagnostic, Location, UnknownKind};
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;

/// An error of the library that has an exception.
pub trait Exception {
    fn exception(&self, py: Python<'_>) -> PyErr;
}

pub trait OrRaise<T> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T>;
}

impl<T, E: Exception> OrRaise<T> for Result<T, E> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T> {
        self.map_err(|error| error.exception(py))
    }
}

impl Exception for coasp::Error {
    fn exception(&self, py: Python<'_>) -> PyErr {
        match self.limit() {
            Some(kind) => unknown(py, self.to_string(), self.location(), kind),
            None => {
                let (file, line, column) = place(self.location());
                raised(instance(py, "Error", (self.to_string(), file, line, column)))
            }
        }
    }
}

impl Exception for coasp::Unknown {
    fn exception(&self, py: Python<'_>) -> PyErr {
        unknown(py, self.to_string(), self.location(), self.kind())
    }
}

pub fn warning<'py>(py: Python<'py>, warning: &Diagnostic) -> PyResult<Bound<'py, PyAny>> {
    let (file, line, column) = place(warning.location());
    instance(py, "ProgramWarning", (warning.to_string(), file, line, column))
}

pub fn of_panic(py: Python<'_>, panic: &(dyn Any + Send)) -> PyErr {
    let text = panic.downcast_ref::<&str>().copied().or_else(|| Some(panic.downcast_ref::<String>()?));
    raised(instance(py, "InternalError", (format!("a fault in coasp: {}", text.unwrap_or("no message")),)))
}

fn unknown(py: Python<'_>, reason: String, location: Option<&Location>, kind: UnknownKind) -> PyErr {
    let kind = match kind {
        UnknownKind::TimeLimit => "time limit",
        UnknownKind::MemoryLimit => "memory limit",
        UnknownKind::Cancelled => "cancelled",
        _ => "undecided",
    };
    let (file, line, column) = place(location);
    raised(instance(py, "Unknown", (reason, file, line, column, kind)))
}

fn place(location: Option<&Location>) -> (Option<&str>, Option<usize>, Option<usize>) {
    (location.map(Location::file), location.map(Location::line), location.map(Location::column))
}

fn instance<'py>(
    py: Python<'py>,
    class: &str,
    arguments: impl PyCallArgs<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    py.import("coasp.errors")?.getattr(class)?.call1(arguments)
}

fn raised(instance: PyResult<Bound<'_, PyAny>>) -> PyErr {
    instance.map_or_else(|error| error, PyErr::from_value)
}
