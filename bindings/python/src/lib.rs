//! `coasp._native`: the library's public API for the Python package, which gives it Python's conventions.

mod call;
mod cases;
mod error;
mod interview;
mod program;
mod search;
mod table;
mod term;
mod value;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `coasp` command, and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, words: Vec<OsString>) -> u8 {
    py.detach(|| coasp::run_command(words))
}

/// Panics where a search would, so that a test can see what becomes of a panic.
#[pyfunction]
fn panic(py: Python<'_>) -> PyResult<()> {
    call::detached(py, || panic!("on request"))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::cases::Cases;
    #[pymodule_export]
    use super::interview::{Interview, Question};
    #[pymodule_export]
    use super::program::Program;
    #[pymodule_export]
    use super::search::{Answer, Answers, Explanation, Model, Models, Query};
    #[pymodule_export]
    use super::term::Term;
    #[pymodule_export]
    use super::{panic, run_command};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
