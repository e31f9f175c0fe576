//! The toplevel's default theory, which is separate from its program, and the commands on it.

use std::io::{self, Write};

use clap::{Args, FromArgMatches};

use crate::cli::diagnostics;
use crate::cli::extensions::{self, Request};
use crate::cli::loading::Unloaded;
use crate::cli::query::QueryArguments;
use crate::cli::status::Status;
use crate::cli::watchdog::{self, Format};
use crate::default_logic::Strata;
use crate::library::Theory;
use crate::program::Input;

#[derive(Default)]
pub struct TheoryState {
    pub inputs: Vec<Input>,
    loaded: Option<Theory>,
}

fn refuse(message: impl Into<String>) -> io::Result<Option<Status>> {
    diagnostics::error(message.into());
    Ok(Some(Status::BadInput))
}

impl TheoryState {
    /// Replaces the theory, if the new one loads, and returns a message with its size. With no inputs it does nothing.
    pub fn load(&mut self, inputs: Vec<Input>, arguments: &QueryArguments) -> Result<Option<String>, Status> {
        if inputs.is_empty() {
            return Ok(None);
        }
        let loaded = extensions::load(&inputs, &arguments.limits.start()).map_err(Unloaded::report)?;
        let (facts, defaults) = (loaded.theory.facts.len(), loaded.theory.defaults.len());
        (self.inputs, self.loaded) = (inputs, Some(loaded));
        Ok(Some(format!("Loaded; formulas: {facts}, defaults: {defaults}.")))
    }

    /// Carries out `:defaults`, `:strata` or `:extensions`.
    pub fn command(
        &self,
        (name, rest): (&str, &str),
        arguments: &QueryArguments,
        out: &mut impl Write,
    ) -> io::Result<Option<Status>> {
        let Some(loaded) = &self.loaded else {
            return refuse(format!("`:{name}` needs a default theory; load one with `[file.dt].`"));
        };
        if name == "extensions" {
            return extensions(loaded, rest, arguments, out);
        }
        // With `--json`, standard output has only results.
        let mut out: &mut dyn Write =
            if arguments.json { &mut crate::cli::diagnostics::Remarks } else { out };
        let bounds: Result<Vec<usize>, _> = rest.split_whitespace().map(str::parse).collect();
        let range = match (name, bounds.as_deref()) {
            ("strata", Ok([])) => return Strata::new(&loaded.theory).write(&mut out).map(|()| None),
            ("strata", _) => return refuse("`:strata` takes no argument"),
            (_, Ok([])) => 1..=usize::MAX,
            (_, Ok(&[first])) => first..=usize::MAX,
            (_, Ok(&[first, last])) => first..=last,
            _ => return refuse("`:defaults` takes the numbers of the first and the last default to list"),
        };
        for (_, default) in
            (1..).zip(loaded.theory.default_ids()).filter(|(number, _)| range.contains(number))
        {
            writeln!(out, "{default}. {}", loaded.theory.display(default))?;
        }
        Ok(None)
    }
}

/// Takes the flags of `coasp extensions`. A formula comes last, and so needs no quotes.
fn extensions(
    loaded: &Theory,
    flags: &str,
    arguments: &QueryArguments,
    out: &mut impl Write,
) -> io::Result<Option<Status>> {
    let asked = ["--in-some ", "--in-all "].iter().find_map(|flag| Some(flags.find(flag)? + flag.len()));
    let (flags, formula) = flags.split_at(asked.unwrap_or(flags.len()));
    let words = flags.split_whitespace().chain(asked.map(|_| formula.trim().trim_matches(['\'', '"'])));
    let command = Request::augment_args(clap::Command::new(":extensions")).no_binary_name(true);
    let matches = command.disable_help_flag(true).try_get_matches_from(words);
    let mut request = match matches.and_then(|matches| Request::from_arg_matches(&matches)) {
        Ok(request) => request,
        Err(error) => return refuse(error.to_string().trim_start_matches("error: ").trim_end()),
    };
    request.extensions = request.extensions.or((!request.count).then_some(arguments.answers as u64));
    request.json |= arguments.json;
    request.stats |= arguments.stats;
    watchdog::begin(Format::of_listing("extensions", request.json, request.count));
    request.answer(&mut loaded.clone(), &arguments.limits.start(), out).map(Some)
}
