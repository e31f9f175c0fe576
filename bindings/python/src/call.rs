//! Calls the library without the interpreter's lock, and lets Ctrl-C stop the call.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use coasp::{CancelHandle, Limits};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::error;

/// A look for signals takes the interpreter's lock, and may have to wait for it.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

thread_local! {
    /// When this thread is next to look for signals. It is `None` outside [`detached`], so an engine's own threads
    /// never wait for the lock, which Python may hold while it waits for them.
    static NEXT_LOOK: Cell<Option<Instant>> = const { Cell::new(None) };
    /// What a signal handler has raised during the call.
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// A signal handler's exception takes the place of the result, and so does a panic.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let outer = NEXT_LOOK.replace(Some(Instant::now() + SIGNAL_INTERVAL));
    let result = py.detach(|| catch_unwind(AssertUnwindSafe(work)));
    NEXT_LOOK.set(outer);
    match RAISED.take() {
        Some(raised) => Err(raised),
        None => result.map_err(|panic| error::of_panic(py, &*panic)),
    }
}

/// Writes a program's output to `sys.stdout`. An exception there ends the search, as a signal's does.
pub fn write(text: &str) {
    if RAISED.with_borrow(Option::is_none) {
        let written = Python::try_attach(|py| {
            py.import("sys")?.getattr("stdout")?.call_method1("write", (text,)).map(drop)
        });
        RAISED.set(written.and_then(Result::err));
    }
}

fn has_signal() -> bool {
    if RAISED.with_borrow(Option::is_some) {
        return true;
    }
    if NEXT_LOOK.get().is_none_or(|due| Instant::now() < due) {
        return false;
    }
    let raised = Python::try_attach(|py| py.check_signals()).and_then(Result::err);
    NEXT_LOOK.set(Some(Instant::now() + SIGNAL_INTERVAL));
    raised.map(|raised| RAISED.set(Some(raised))).is_some()
}

/// The limits of one search, which a signal also ends.
pub fn limits(timeout: Option<f64>, max_memory: Option<u64>) -> PyResult<Limits> {
    let mut limits = Limits::new().cancel_with(CancelHandle::when(has_signal));
    if let Some(seconds) = timeout.filter(|&seconds| seconds != f64::INFINITY) {
        let invalid = |_| PyValueError::new_err(format!("a timeout cannot be {seconds} seconds"));
        limits = limits.time(Duration::try_from_secs_f64(seconds).map_err(invalid)?);
    }
    Ok(max_memory.into_iter().fold(limits, Limits::memory))
}
