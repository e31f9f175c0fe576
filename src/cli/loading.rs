//! What every command does first: start the clock, load the program, and report what is wrong with it.

use std::io;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::flags::{LimitArguments, ProgramArguments};
use super::status::Status;
use super::{diagnostics, watchdog};
use crate::default_logic::is_theory_file;
use crate::limits::{CancelHandle, Limits, Stop};
use crate::multishot;
use crate::program::{self, Body, Failure, Input, LoadOptions, Loaded, Rejected};
use crate::syntax::{Dialect, Sources, decode};

/// The exit code of a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// Set by Ctrl-C. A second one, before the next run starts, ends the process.
static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let seen = Arc::<AtomicBool>::default();
    // Without a handler Ctrl-C simply ends the process, which will do.
    let _ = flag::register_conditional_shutdown(SIGINT, INTERRUPTED, seen.clone())
        .and_then(|_| flag::register(SIGINT, seen.clone()));
    seen
});

/// Why a command has no program or query to work on.
#[derive(Clone, Copy)]
pub enum Unloaded {
    /// The errors have been shown.
    Invalid,
    /// A limit was reached. The command still has to report that, in its own format.
    Stopped(Stop),
}

impl Unloaded {
    /// Ends a command that has no format of its own for a limit.
    pub fn report(self) -> Status {
        match self {
            Self::Invalid => Status::BadInput,
            Self::Stopped(stop) => {
                diagnostics::error(stop.to_string());
                Status::Unknown
            }
        }
    }

    /// Shows the errors, if that is what the failure is.
    pub fn new(sources: &Sources, failure: Failure) -> Self {
        match failure {
            Failure::Stopped(stop) => Self::Stopped(stop),
            Failure::Invalid(errors) => {
                diagnostics::report(sources, &errors);
                Self::Invalid
            }
        }
    }
}

impl LimitArguments {
    /// Starts the clock, and listens for Ctrl-C.
    pub fn start(&self) -> Limits {
        INTERRUPT.store(false, Relaxed);
        self.restart()
    }

    /// The same limits for the library, which starts a clock for each search.
    pub fn for_library(&self) -> crate::Limits {
        let limits = crate::Limits::new().cancel_with(CancelHandle::from_flag(INTERRUPT.clone()));
        self.max_memory
            .into_iter()
            .fold(self.timeout.into_iter().fold(limits, crate::Limits::time), crate::Limits::memory)
    }

    /// Starts a new clock for the next stage of a command. A Ctrl-C in an earlier stage stops this one too.
    pub fn restart(&self) -> Limits {
        let limits = Limits::new(self.timeout, self.max_memory, INTERRUPT.clone());
        watchdog::follow(&limits);
        limits
    }
}

impl From<Rejected> for Unloaded {
    fn from(rejected: Rejected) -> Self {
        Self::new(&rejected.sources, rejected.failure)
    }
}

impl ProgramArguments {
    /// Loads the files, or standard input if there are none. The program is left for the end of the
    /// process to free, which is much quicker.
    pub fn load(&self, limits: &Limits) -> Result<ManuallyDrop<Loaded>, Unloaded> {
        self.load_inputs(&self.inputs_or_standard_input(limits)?, limits).map(ManuallyDrop::new)
    }

    pub fn inputs_or_standard_input(&self, limits: &Limits) -> Result<Vec<Input>, Unloaded> {
        let mut inputs = self.inputs(limits)?;
        if self.files.is_empty() {
            inputs.push(standard_input(limits)?);
        }
        Ok(inputs)
    }

    pub fn inputs(&self, limits: &Limits) -> Result<Vec<Input>, Unloaded> {
        let input = |path: &std::path::PathBuf| {
            if path.as_os_str() == "-" { standard_input(limits) } else { Ok(Input::File(path.clone())) }
        };
        if let Some(name) = self.tables.stray_table() {
            diagnostics::error(format!("a setting names the table `{name}`, which no --facts gives"));
            return Err(Unloaded::Invalid);
        }
        let mut tables = self.tables.tables();
        let paths = self.files.iter().chain(tables.iter().map(|table| &table.path));
        if paths.filter(|path| path.as_os_str() == "-").count() > 1 && !tables.is_empty() {
            diagnostics::error("standard input is named twice, and can be read only once".into());
            return Err(Unloaded::Invalid);
        }
        for table in tables.iter_mut().filter(|table| table.path.as_os_str() == "-") {
            (table.path, table.bytes) = ("<stdin>".into(), Some(standard_bytes(limits)?.into()));
        }
        self.files
            .iter()
            .map(input)
            .chain(tables.into_iter().map(|table| Ok(Input::Table(table.into()))))
            .collect()
    }

    pub fn reads_standard_input(&self) -> bool {
        let tables = self.tables.tables();
        self.files.iter().chain(tables.iter().map(|table| &table.path)).any(|path| path.as_os_str() == "-")
    }

    pub fn options(&self) -> LoadOptions {
        LoadOptions { dialect: self.dialect, constants: self.constants.clone(), ..LoadOptions::default() }
    }

    /// Loads some inputs under these flags, and shows the warnings or the errors.
    pub fn load_inputs(&self, inputs: &[Input], limits: &Limits) -> Result<Loaded, Unloaded> {
        if inputs.iter().any(is_theory) {
            diagnostics::error("a default theory is not a logic program; use `coasp extensions`".to_owned());
            return Err(Unloaded::Invalid);
        }

        let mut loaded = Loaded::new(inputs, &self.options(), limits)?;
        show_warnings(&mut loaded);
        Ok(loaded)
    }
}

/// Writes the program's steps, externals and edges out as rules, for a command that only analyses it.
pub fn unroll(loaded: &mut Loaded, limits: &Limits) -> Result<(), Unloaded> {
    let unrolled = multishot::for_analysis(&loaded.program, &mut loaded.pool, limits).map_err(|error| {
        Unloaded::new(&loaded.sources, error.stop().map_or_else(|| error.diagnostic().into(), Failure::from))
    })?;
    if let Some(unrolled) = unrolled {
        loaded.program = unrolled;
    }
    Ok(())
}

/// Whether an input is a default theory, and so no logic program.
pub fn is_theory(input: &Input) -> bool {
    matches!(input, Input::File(path) if is_theory_file(path))
}

/// Reads a query, and shows its warnings or its errors.
pub fn read_query(loaded: &mut Loaded, text: &str, limits: &Limits) -> Result<Body, Unloaded> {
    let query = loaded.read_query(text, limits);
    show_warnings(loaded);
    query.map_err(|failure| Unloaded::new(&loaded.sources, failure))
}

pub fn show_warnings(loaded: &mut Loaded) {
    diagnostics::report(&loaded.sources, &std::mem::take(&mut loaded.warnings));
}

fn standard_input(limits: &Limits) -> Result<Input, Unloaded> {
    Ok(Input::Text { name: "<stdin>".into(), text: decode(standard_bytes(limits)?), dialect: Dialect::Asp })
}

fn standard_bytes(limits: &Limits) -> Result<Vec<u8>, Unloaded> {
    program::read(io::stdin(), limits).map_err(Unloaded::Stopped)?.map_err(|error| {
        diagnostics::error(format!("cannot read standard input: {error}"));
        Unloaded::Invalid
    })
}
