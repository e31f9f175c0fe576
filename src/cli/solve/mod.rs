//! `coasp solve`: grounds a program, or reads a ground one, and computes whole stable models.

mod bounds;
mod clingo_json;
mod input;
mod listing;
mod modes;
mod repair;
mod request;
mod run;
mod tuning;

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::diagnostics;
use super::flags::{LimitArguments, ProgramArguments};
use super::loading::{Unloaded, read_query};
use super::status::Status;
use super::watchdog::{self, Format};
use input::Source;
pub use listing::Listing;
pub use request::Request;

#[derive(Args, Clone)]
#[command(mut_arg("files", |files| {
    files.help("The program's files; `-` is standard input, and a number is the value of -n")
}))]
pub struct SolveArguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Only the models in which some instance of this query holds
    #[arg(short, long, allow_hyphen_values = true)]
    query: Option<String>,
    #[command(flatten)]
    limits: LimitArguments,
    /// As --timeout, in whole seconds; 0 for no limit
    #[arg(long, value_name = "SECONDS", conflicts_with = "timeout")]
    time_limit: Option<u32>,
    #[command(flatten)]
    request: Request,
}

impl SolveArguments {
    /// Turns what is written in clingo's way into the flags that it stands for, and checks that they fit together.
    fn settled(mut self) -> Result<Self, String> {
        let Self { program, request, limits, time_limit, .. } = &mut self;
        let number = |path: &PathBuf| path.to_str()?.parse::<u64>().ok().filter(|_| !path.is_file());
        for path in program.files.extract_if(.., |path| number(path).is_some()) {
            if std::mem::replace(&mut request.models, number(&path)).is_some() {
                return Err("the number of models is given twice".to_owned());
            }
        }
        request.inputs = program.files.iter().map(|path| path.display().to_string()).collect();
        if request.inputs.is_empty() {
            request.inputs.push("stdin".to_owned());
        }
        let time_limit =
            time_limit.filter(|&seconds| seconds > 0).map(|seconds| Duration::from_secs(seconds.into()));
        limits.timeout = limits.timeout.or(time_limit);
        match request.tuning.foreign_flag(request.engine) {
            Some((flag, engines)) => Err(format!("{flag} needs --engine {engines}")),
            None => Ok(self),
        }
    }
}

pub fn run(arguments: &SolveArguments, out: &mut impl Write) -> io::Result<Status> {
    let arguments = match arguments.clone().settled() {
        Ok(arguments) => arguments,
        Err(message) => {
            diagnostics::error(message);
            return Ok(Status::BadInput);
        }
    };
    let request = &arguments.request;
    watchdog::begin(if request.modes.has_clingo_json() {
        let request = request.clone();
        Format::Custom(Box::new(move |reason| Listing::new(&request, &mut io::stdout()).give_up(reason)))
    } else {
        Format::of_listing("models", request.json, request.count)
    });
    let limits = arguments.limits.start();
    let unloaded = |unloaded, out| match unloaded {
        Unloaded::Stopped(stop) => Listing::new(request, out).give_up(stop.to_string()),
        Unloaded::Invalid => Ok(Status::BadInput),
    };
    match (input::read(&arguments.program, &limits), &arguments.query) {
        (Err(failure), _) => unloaded(failure, out),
        (Ok(Source::Ground { name, text }), None) => request.answer_aspif(&name, &text, &limits, out),
        (Ok(Source::Ground { .. }), Some(_)) => {
            diagnostics::error("a query cannot be asked of aspif, which has no predicates".to_owned());
            Ok(Status::BadInput)
        }
        (Ok(Source::Rules(loaded)), query) => {
            // The end of the process frees it more quickly.
            let loaded = Box::leak(loaded);
            match query.as_ref().map(|text| read_query(loaded, text, &limits)).transpose() {
                Ok(query) => request.answer(loaded, query.as_ref(), &limits, out),
                Err(failure) => unloaded(failure, out),
            }
        }
    }
}
