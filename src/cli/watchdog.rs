//! Holds a run to its limits while it is stuck in one step: a read from a silent pipe, say, or a long multiplication.
//!
//! The engines check the limits themselves, and keep what they have found. The watchdog can only say `unknown` and
//! end the process, so it gives them time to notice first. Once a command's output has begun, it may be waiting for
//! a slow reader, and the watchdog then steps in only for memory.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use serde_json::Value;

use super::diagnostics;
use super::status::Status;
use crate::limits::{Limits, Stop};
use crate::program::Document;
use crate::syntax::{Sources, Span};

/// The usual stack of a main thread. Recursion is bounded everywhere, so this is ample for any work.
pub const STACK: usize = 8 << 20;
const OWN_STACK: usize = 256 << 10;

const INTERVAL: Duration = Duration::from_millis(50);
/// How many checks in a row must find a limit passed and unnoticed.
const PATIENCE: u32 = 10;
const PATIENCE_WITH_MEMORY: u32 = 5;

/// How the current command says `unknown`.
pub enum Format {
    /// A line on standard error.
    Error,
    Text,
    /// With the key of the list that it would have filled, if any.
    Json(Option<&'static str>),
    /// Gets the reason, writes the report, and returns the exit status.
    Custom(Box<dyn Fn(String) -> io::Result<Status> + Send>),
}

/// The limits for which the watchdog ends the process.
#[derive(Clone, Copy)]
pub enum Guards {
    All,
    /// Not Ctrl-C, after which the toplevel is meant to go on.
    TimeAndMemory,
    Memory,
}

struct Watch {
    limits: Vec<Limits>,
    format: Format,
    guards: Guards,
    /// The program that is being grounded.
    grounding: Option<Arc<Document>>,
}

static HAS_OUTPUT: AtomicBool = AtomicBool::new(false);

/// The watchdog holds this lock from its verdict until the process ends. A command takes it before its first output,
/// so only one of the two writes a report.
fn watch() -> MutexGuard<'static, Watch> {
    static WATCH: Mutex<Watch> =
        Mutex::new(Watch { limits: Vec::new(), format: Format::Error, guards: Guards::All, grounding: None });
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Watches these limits in place of any others.
pub fn follow(limits: &Limits) {
    watch().limits = vec![limits.clone()];
}

pub fn follow_also(limits: &Limits) {
    watch().limits.push(limits.clone());
}

pub fn unfollow(limits: &Limits) {
    watch().limits.retain(|followed| !followed.is_same_run(limits));
}

/// Watches nothing, as while the toplevel waits for input.
pub fn rest() {
    watch().limits.clear();
}

/// Starts a command or an entry of the toplevel, which has no output yet.
pub fn begin(format: Format) {
    watch().format = format;
    HAS_OUTPUT.store(false, Relaxed);
}

pub fn guard(guards: Guards) {
    watch().guards = guards;
}

/// While it lives, the watchdog names the rule that is being grounded.
pub struct Grounding(());

impl Grounding {
    pub fn of(document: &Arc<Document>) -> Self {
        watch().grounding = Some(document.clone());
        Self(())
    }
}

impl Drop for Grounding {
    fn drop(&mut self) {
        watch().grounding = None;
    }
}

/// The limit in words, with the rule that grew if a [`Grounding`] is alive.
pub fn describe(stop: Stop, limits: &Limits) -> String {
    watch().describe(stop, limits)
}

/// Counts the checks in a row that have found a limit passed.
#[derive(Default)]
struct Overrun(u32);

impl Overrun {
    /// The limit, once the run has had long enough to notice it.
    fn check<'a>(&mut self, limits: &'a [Limits]) -> Option<(Stop, &'a Limits)> {
        let passed = limits.iter().find_map(|limits| Some((limits.unnoticed()?, limits)));
        self.0 = if passed.is_some() { self.0.saturating_add(1) } else { 0 };
        passed.filter(|(stop, _)| self.0 >= if stop.is_memory() { PATIENCE_WITH_MEMORY } else { PATIENCE })
    }
}

impl Watch {
    fn describe(&self, stop: Stop, limits: &Limits) -> String {
        let place = self.grounding.as_ref().zip(limits.rule()).and_then(|(document, start)| {
            let sources = Sources::of(document.files().chain(document.asserted.iter().flatten()).cloned());
            let rule = Span { start, end: start };
            sources.source(rule).map(|_| format!(" while grounding, at {}", sources.locate(rule)))
        });
        format!("{stop}{}", place.unwrap_or_default())
    }

    fn is_fatal(&self, stop: Stop) -> bool {
        let is_guarded = match self.guards {
            Guards::All => true,
            Guards::TimeAndMemory => stop != Stop::Interrupted,
            Guards::Memory => false,
        };
        stop.is_memory() || is_guarded && !HAS_OUTPUT.load(Relaxed)
    }
}

/// If no thread can be started, the engines' own checks have to do.
pub fn start() {
    let _ = thread::Builder::new().stack_size(OWN_STACK).spawn(|| {
        let mut overrun = Overrun::default();
        loop {
            thread::sleep(INTERVAL);
            let watch = watch();
            if let Some((stop, limits)) =
                overrun.check(&watch.limits).filter(|(stop, _)| watch.is_fatal(*stop))
            {
                // No report will be written that could hold the error.
                diagnostics::collected();
                let format = if HAS_OUTPUT.load(Relaxed) { &Format::Error } else { &watch.format };
                let status = format.report(watch.describe(stop, limits)).unwrap_or(Status::Unknown);
                std::process::exit(status as i32);
            }
        }
    });
}

/// Runs `work` on a thread of its own. If that is stuck past a deadline or a Ctrl-C, this returns the reason, and
/// the thread is left to end at its next check of the limits.
pub fn run_or_abandon<T: Send + 'static>(
    limits: &[Limits],
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, String> {
    let (sender, result) = mpsc::channel();
    let thread = thread::Builder::new().stack_size(STACK).spawn(move || _ = sender.send(work()));
    let (thread, mut overrun) =
        (thread.map_err(|error| format!("cannot start a thread: {error}"))?, Overrun::default());
    loop {
        match result.recv_timeout(INTERVAL) {
            Ok(value) => {
                // Joining lets the next thread reuse this one's stack and heap.
                let _ = thread.join();
                return Ok(value);
            }
            Err(RecvTimeoutError::Disconnected) => std::panic::resume_unwind(
                thread.join().expect_err("only a panic ends the thread with no result"),
            ),
            Err(RecvTimeoutError::Timeout) => {
                // An abandoned thread would go on taking memory, so that is left to the watchdog.
                if let Some((stop, limits)) = overrun.check(limits).filter(|(stop, _)| !stop.is_memory()) {
                    return Err(describe(stop, limits));
                }
            }
        }
    }
}

impl Format {
    /// That of a command that lists items under `key` in JSON, or only counts them.
    pub fn of_listing(key: &'static str, json: bool, count: bool) -> Self {
        match (json, count) {
            (true, _) => Self::Json((!count).then_some(key)),
            (false, false) => Self::Text,
            (false, true) => Self::Error,
        }
    }

    fn report(&self, reason: String) -> io::Result<Status> {
        match self {
            Self::Error => diagnostics::error(reason),
            Self::Text => writeln!(io::stdout(), "unknown: {reason}")?,
            Self::Json(key) => {
                let (reason, list) =
                    (Value::from(reason), key.map(|key| format!(r#","{key}":[]"#)).unwrap_or_default());
                writeln!(io::stdout(), r#"{{"result":"unknown","exhausted":false,"reason":{reason}{list}}}"#)?
            }
            Self::Custom(report) => return report(reason),
        }
        Ok(Status::Unknown)
    }
}

/// A command's output, which tells the watchdog when it begins.
pub struct Output<W>(W);

impl<W> Output<W> {
    pub fn new(stream: W) -> Self {
        Self(stream)
    }

    #[inline]
    fn begun(&mut self) -> &mut W {
        if !HAS_OUTPUT.load(Relaxed) {
            let _watch = watch();
            HAS_OUTPUT.store(true, Relaxed);
        }
        &mut self.0
    }
}

impl<W: Write> Write for Output<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.begun().write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.begun().write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
