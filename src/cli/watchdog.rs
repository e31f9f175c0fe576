//! Ends a command that has passed a limit and does not notice: one that waits on a silent pipe, say, or is
//! deep in one long multiplication.
//!
//! The engines look at the limits themselves, and keep what they have found. The watchdog can only say
//! `unknown`, so it gives them time first, and leaves a command alone once its output has begun, unless
//! memory is running out.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use clap::ArgMatches;
use serde_json::Value;

use super::{Status, diagnostics};
use crate::limits::{Limits, Stop};

const INTERVAL: Duration = Duration::from_millis(50);
/// How many looks in a row must find a limit passed.
const PATIENCE: u32 = 10;
const PATIENCE_WITH_MEMORY: u32 = 5;
const STACK: usize = 256 << 10;

struct Watch {
    limits: Option<Limits>,
    has_output: bool,
    is_dismissed: bool,
}

/// The watchdog holds the lock from its verdict until the process ends, so only one of the two speaks.
fn watch() -> MutexGuard<'static, Watch> {
    static WATCH: Mutex<Watch> = Mutex::new(Watch { limits: None, has_output: false, is_dismissed: false });
    WATCH.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn follow(limits: &Limits) {
    watch().limits = Some(limits.clone());
}

/// For a command that goes on after a limit is reached.
pub fn dismiss() {
    watch().is_dismissed = true;
}

/// If no thread can be had, the command is left to look after itself.
pub fn start(matches: &ArgMatches) {
    let format = Format::of(matches);
    let _ = thread::Builder::new().stack_size(STACK).spawn(move || {
        let mut overdue = 0;
        loop {
            thread::sleep(INTERVAL);
            let watch = watch();
            if watch.is_dismissed {
                return;
            }
            let stop = watch.limits.as_ref().and_then(Limits::unnoticed);
            overdue = if stop.is_some() { overdue + 1 } else { 0 };
            let is_memory = matches!(stop, Some(Stop::Memory(_) | Stop::AddressSpace(_)));
            let is_due = if is_memory { overdue >= PATIENCE_WITH_MEMORY } else { overdue >= PATIENCE };
            if let Some(stop) = stop.filter(|_| is_due && (is_memory || !watch.has_output)) {
                let _ = if watch.has_output { Format::Error } else { format }.give_up(stop);
                std::process::exit(Status::Unknown as i32);
            }
        }
    });
}

/// How a command says `unknown`.
#[derive(Clone, Copy)]
enum Format {
    Text,
    /// With the list that it would have filled.
    Json(&'static str),
    Error,
}

impl Format {
    fn of(matches: &ArgMatches) -> Self {
        let (command, flags) = matches.subcommand().unwrap_or(("", matches));
        let is_set = |flag| matches!(flags.try_get_one(flag), Ok(Some(true)));
        let list = match command {
            "" if !is_set("code") => "answers",
            "solve" => "models",
            "extensions" => "extensions",
            _ => return Self::Error,
        };
        match (is_set("json"), is_set("count")) {
            (true, false) => Self::Json(list),
            (true, true) => Self::Json(""),
            (false, false) => Self::Text,
            (false, true) => Self::Error,
        }
    }

    fn give_up(self, stop: Stop) -> io::Result<()> {
        match self {
            Self::Text => writeln!(io::stdout(), "unknown: {stop}"),
            Self::Json(list) => {
                let reason = Value::from(stop.to_string());
                let list = if list.is_empty() { String::new() } else { format!(r#","{list}":[]"#) };
                writeln!(io::stdout(), r#"{{"result":"unknown","exhausted":false,"reason":{reason}{list}}}"#)
            }
            Self::Error => {
                diagnostics::error(stop.to_string());
                Ok(())
            }
        }
    }
}

/// A command's output, which tells the watchdog when it begins.
pub struct Output<W> {
    stream: W,
    has_begun: bool,
}

impl<W> Output<W> {
    pub fn new(stream: W) -> Self {
        Self { stream, has_begun: false }
    }

    #[inline]
    fn begun(&mut self) -> &mut W {
        if !self.has_begun {
            (self.has_begun, watch().has_output) = (true, true);
        }
        &mut self.stream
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
        self.stream.flush()
    }
}
