//! `coasp` with no command's name: loads the files, and then answers a query or opens the toplevel.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::mem::ManuallyDrop;
use std::path::Path;

use super::flags::LimitArguments;
use super::loading::{is_theory, unroll};
use super::query::{Pace, QueryArguments, answer, answer_text, batch, give_up};
use super::status::Status;
use super::watchdog::{self, Format, Output};
use super::{diagnostics, running, toplevel};
use crate::program::Loaded;
use crate::program::completion::Completion;

/// Writes the JSON to a file. It never overwrites one that holds something else, such as a program.
pub fn run_into(path: &Path, arguments: &QueryArguments) -> io::Result<Status> {
    let mut start = Vec::new();
    if path.is_file() && path.extension().is_none_or(|end| !end.eq_ignore_ascii_case("json")) {
        File::open(path)?.take(2).read_to_end(&mut start)?;
    }
    let file = match &start[..] {
        [] | b"{\"" => {
            File::create(path).map_err(|error| format!("cannot write {}: {error}", path.display()))
        }
        _ => Err(format!("--json would overwrite {}, which is not JSON", path.display())),
    };
    let Ok(file) = file.map_err(diagnostics::error) else { return Ok(Status::BadInput) };
    let mut out = Output::new(BufWriter::new(file));
    let status = run(arguments, &mut out)?;
    out.flush().map(|()| status)
}

pub fn run(arguments: &QueryArguments, out: &mut impl Write) -> io::Result<Status> {
    watchdog::begin(if arguments.code {
        Format::Error
    } else {
        Format::of_listing("answers", arguments.json, false)
    });
    // With --for-each, each case has the time to itself.
    let timeout = arguments.limits.timeout.filter(|_| arguments.for_each.is_none());
    let limits = LimitArguments { timeout, ..arguments.limits }.start();
    let program = &arguments.program;
    // The toplevel reads a default theory for itself.
    let may_open = arguments.query.is_none() && !arguments.code && arguments.for_each.is_none();
    let is_program = |input: &_| !(may_open && is_theory(input));
    let script =
        program.files.first().filter(|_| may_open).and_then(|file| toplevel::Console::of_script(file));
    let inputs = program
        .inputs(&limits)
        .map(|all| all.into_iter().skip(script.iter().len()).filter(is_program).collect::<Vec<_>>());
    let mut loaded = match inputs.and_then(|inputs| program.load_inputs(&inputs, &limits)) {
        Ok(loaded) => ManuallyDrop::new(loaded),
        Err(unloaded) if arguments.code || arguments.for_each.is_some() => return Ok(unloaded.report()),
        Err(unloaded) => return give_up(unloaded, arguments, &limits, out),
    };
    if let Some(goal) = &arguments.for_each {
        return batch::run(ManuallyDrop::into_inner(loaded), goal, arguments, out);
    }
    if arguments.code {
        if let Err(unloaded) = unroll(&mut loaded, &limits) {
            return Ok(unloaded.report());
        }
        let Loaded { program, pool, .. } = &mut *loaded;
        out.write_all(Completion::new(program, None, pool).listing(pool).as_bytes())?;
        return Ok(Status::Yes);
    }
    let goals = loaded.initializations.clone();
    if let Some(status) = running::initialize(&mut loaded, &goals, arguments.json, &limits, out)? {
        return Ok(status);
    }
    match (
        &arguments.query,
        loaded.query.take().filter(|_| !arguments.interactive && !arguments.json_lines && script.is_none()),
    ) {
        (Some(text), _) => answer_text((&mut loaded, None), text, arguments, &limits, Pace::Command, out),
        (None, Some(query)) => answer((&mut loaded, None), &query, arguments, &limits, Pace::Command, out),
        (None, None) if !goals.is_empty() && program.reads_standard_input() => Ok(Status::Yes),
        (None, None) if program.files.iter().any(|file| file.as_os_str() == "-") => {
            diagnostics::error("no query: give one with -q, or with `?-` in the program".into());
            Ok(Status::BadInput)
        }
        (None, None) => toplevel::run(arguments, ManuallyDrop::into_inner(loaded), script, out),
    }
}
