//! Cancels a run from another thread, or from a callback.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Cancels the searches that it has been given to, from any thread. Clones share their state, and a handle
/// that has been cancelled stays so.
///
/// A search looks at its handle every few thousand steps, and then ends as unknown.
#[derive(Clone, Default)]
pub struct CancelHandle {
    flag: Arc<AtomicBool>,
    condition: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
}

impl CancelHandle {
    /// A handle that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// A handle that also cancels itself once `condition` returns true. That is for a host that has to poll
    /// for signals. A running search calls it every few milliseconds, on the thread that searches and on the one
    /// that waits for it.
    pub fn when(condition: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { flag: Arc::default(), condition: Some(Arc::new(condition)) }
    }

    pub(crate) fn from_flag(flag: Arc<AtomicBool>) -> Self {
        Self { flag, condition: None }
    }

    /// Asks the searches to stop. It does not wait for them.
    pub fn cancel(&self) {
        self.flag.store(true, Relaxed);
    }

    /// Whether it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Relaxed)
    }

    /// Runs the condition, and returns whether the handle is cancelled.
    pub(crate) fn poll(&self) -> bool {
        if self.condition.as_ref().is_some_and(|condition| condition()) {
            self.cancel();
        }
        self.is_cancelled()
    }
}

impl fmt::Debug for CancelHandle {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("CancelHandle").field("is_cancelled", &self.is_cancelled()).finish()
    }
}
