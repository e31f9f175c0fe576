//! A line on standard error that shows that a long run is alive. It appears only on a terminal, only
//! after a second, and is gone when the meter is dropped.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const REFRESH: Duration = Duration::from_millis(250);
const CLEAR_LINE: &str = "\r\x1b[K";

pub struct Meter {
    status: Arc<Mutex<String>>,
    /// The thread that draws, which ends when the sender is dropped.
    drawing: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Meter {
    pub fn start(status: &str) -> Self {
        let status = Arc::new(Mutex::new(status.to_owned()));
        let drawing = io::stderr().is_terminal().then(|| {
            let (sender, receiver) = mpsc::channel();
            let (status, started) = (status.clone(), Instant::now());
            let draw = move || {
                let mut drawn = false;
                while receiver.recv_timeout(REFRESH) == Err(RecvTimeoutError::Timeout) {
                    if let (seconds @ 1.., Ok(status)) = (started.elapsed().as_secs(), status.lock()) {
                        drawn |= write!(io::stderr(), "{CLEAR_LINE}{status} ({seconds} s)").is_ok();
                    }
                }
                let _ = write!(io::stderr(), "{}", if drawn { CLEAR_LINE } else { "" });
            };
            (sender, thread::spawn(draw))
        });
        Self { status, drawing }
    }

    /// The status text, for an engine to update from any thread. `None` if no meter is shown.
    pub fn line(&self) -> Option<Arc<Mutex<String>>> {
        self.drawing.is_some().then(|| self.status.clone())
    }

    pub fn update(&self, status: impl FnOnce() -> String) {
        if let (Some(_), Ok(mut shown)) = (&self.drawing, self.status.lock()) {
            *shown = status();
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.drawing.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}
