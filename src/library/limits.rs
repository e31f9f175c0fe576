//! The limits that a caller sets on one load or one search.

use std::time::Duration;

use crate::limits::{self, CancelHandle};

/// When to give up one search, which then ends with an [`Unknown`](crate::Unknown). A limit that is not set here is
/// the program's: see [`Program::set_time_limit`](crate::Program::set_time_limit).
///
/// ```
/// use coasp::{CancelHandle, Dialect, Limits, Program, Query, UnknownKind};
///
/// let (program, handle) = (Program::from_text("", Dialect::Prolog)?, CancelHandle::new());
/// let query = Query::new("between(1, inf, X), X*X =:= 2").limits(Limits::new().cancel_with(handle.clone()));
/// let mut roots = program.ask(&query)?;
/// let search = std::thread::spawn(move || roots.next());
/// handle.cancel();
/// assert_eq!(search.join().unwrap().unwrap().unwrap_err().kind(), UnknownKind::Cancelled);
/// # Ok::<(), coasp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Limits {
    pub(super) time: Option<Duration>,
    pub(super) memory: Option<u64>,
    cancel: Option<CancelHandle>,
}

impl Limits {
    /// Sets no limit of its own.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives up this long after the search began. The time between two answers counts too.
    #[must_use]
    pub fn time(self, limit: Duration) -> Self {
        Self { time: Some(limit), ..self }
    }

    /// Gives up once the search holds so many bytes. That is measured as what the process gains while the search
    /// runs, so neither the host's memory nor the loaded program counts. What other threads allocate at the same
    /// time does.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Gives up once the handle is cancelled.
    #[must_use]
    pub fn cancel_with(self, handle: CancelHandle) -> Self {
        Self { cancel: Some(handle), ..self }
    }

    /// These, with those of `defaults` where they set none.
    pub(super) fn or(&self, defaults: &Self) -> Self {
        Self {
            time: self.time.or(defaults.time),
            memory: self.memory.or(defaults.memory),
            cancel: self.cancel.clone(),
        }
    }

    pub(super) fn untimed(&self) -> Self {
        Self { time: Some(Duration::MAX), ..self.clone() }
    }

    pub(super) fn cancellation(&self) -> Option<limits::Stop> {
        self.cancel.as_ref().is_some_and(CancelHandle::poll).then_some(limits::Stop::Interrupted)
    }

    /// Starts the clock. `defaults` has the limits that are not set here.
    pub(super) fn start(&self, defaults: &Self) -> limits::Limits {
        limits::Limits::embedded(
            self.time.or(defaults.time),
            self.memory.or(defaults.memory),
            self.cancel.clone(),
        )
    }
}
