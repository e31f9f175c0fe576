//! The commands and their flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};

use super::check::CheckArguments;
use super::compare::CompareArguments;
use super::explanations::ExplainArguments;
use super::extensions::ExtensionsArguments;
use super::generate::GenerateArguments;
use super::ground::GroundArguments;
use super::help;
use super::manual::{CompletionsArguments, ManArguments};
use super::solve::SolveArguments;
use crate::syntax::{Dialect, Table};

/// Answers queries about the stable models of a logic program, top-down and without grounding it.
#[derive(Parser)]
#[command(name = "coasp", version, args_conflicts_with_subcommands = true, after_help = help::QUERY)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub query: QueryArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Ground a program, then compute whole stable models
    #[command(after_help = help::SOLVE)]
    Solve(SolveArguments),
    /// Put a query to every engine, and check that they agree
    #[command(after_help = help::COMPARE)]
    Compare(CompareArguments),
    /// Print the ground program
    #[command(after_help = help::GROUND)]
    Ground(GroundArguments),
    /// Show a program's warnings, predicate classes and odd loops
    #[command(after_help = help::CHECK)]
    Check(CheckArguments),
    /// Compute the extensions of a default theory
    #[command(after_help = help::EXTENSIONS)]
    Extensions(ExtensionsArguments),
    /// Write a member of a benchmark family
    #[command(after_help = help::GENERATE)]
    Generate(GenerateArguments),
    /// Print a script that completes these commands in a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions(CompletionsArguments),
    /// Print the man page
    #[command(after_help = help::MAN)]
    Man(ManArguments),
}

/// The flags that say what the program is, which every command has.
#[derive(Args, Clone, Default)]
pub struct ProgramArguments {
    /// The program's files; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Read every file in this dialect, whatever its extension
    #[arg(long, value_parser = PossibleValuesParser::new(["prolog", "asp"])
        .map(|name| if name == "asp" { Dialect::Asp } else { Dialect::Prolog }))]
    pub dialect: Option<Dialect>,
    /// Define a constant, overriding any #const
    #[arg(short = 'c', long = "const", value_name = "NAME=VALUE")]
    pub constants: Vec<String>,
    #[command(flatten)]
    pub tables: TableArguments,
}

#[derive(Args, Clone, Default)]
pub struct TableArguments {
    /// Load each row of a CSV file as a fact of the predicate NAME
    #[arg(long, value_name = "NAME=FILE", value_parser = named_file)]
    facts: Vec<(String, PathBuf)>,
    /// The first row of each table names its columns, and is no fact
    #[arg(long, requires = "facts")]
    header: bool,
    /// What separates the cells: a character, or `tab` [default: detected]
    #[arg(long, value_name = "CHARACTER", requires = "facts", value_parser = delimiter)]
    delimiter: Option<u8>,
}

impl TableArguments {
    pub fn tables(&self) -> impl Iterator<Item = Table> {
        let (has_header, delimiter) = (self.header, self.delimiter);
        self.facts.iter().cloned().map(move |(name, path)| Table { name, path, has_header, delimiter })
    }
}

/// The flags that bound a run, which every command has.
#[derive(Args, Clone, Copy)]
pub struct LimitArguments {
    /// Stop after this long, keeping the answers already found
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop at this much memory, such as 512M or 2G [default: up to 4G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_memory: Option<u64>,
}

#[derive(Args, Clone)]
pub struct QueryArguments {
    #[command(flatten)]
    pub program: ProgramArguments,
    /// The query; by default the files' last `?-`, or the toplevel if they have none
    #[arg(short, long, allow_hyphen_values = true)]
    pub query: Option<String>,
    /// Find at most N answers; 0 for all
    #[arg(short = 'n', short_alias = 's', value_name = "N", default_value_t = 1)]
    pub answers: usize,
    /// Open the toplevel, even if the files have a query
    #[arg(short, long, conflicts_with_all = ["query", "code"])]
    pub interactive: bool,
    /// Print one JSON object a query
    #[arg(long, conflicts_with = "code")]
    pub json: bool,
    /// Report the work done and the time taken
    #[arg(long, conflicts_with = "code")]
    pub stats: bool,
    /// Repeat a binding for each distinct partial model
    #[arg(long, conflicts_with_all = ["no_model", "code"])]
    pub all_models: bool,
    /// Record no model, for plain Prolog speed
    #[arg(long, conflicts_with = "code")]
    pub no_model: bool,
    /// Skip nmr_check; an answer may then hold in no stable model
    #[arg(long, conflicts_with = "code")]
    pub no_nmr: bool,
    /// Write fractions as decimals, to 5 places or to DIGITS
    #[arg(short = 'r', long = "real", value_name = "DIGITS", num_args = 0..=1, require_equals = true,
      default_missing_value = "5", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub decimals: Option<u16>,
    /// Print the completed program and nmr_check, and stop
    #[arg(long, conflicts_with = "query")]
    pub code: bool,
    /// At the toplevel, compute models on N threads
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..))]
    pub threads: u8,
    /// Set by the toplevel's `:trace`.
    #[arg(skip)]
    pub trace: bool,
    #[command(flatten)]
    pub limits: LimitArguments,
    #[command(flatten)]
    pub explain: ExplainArguments,
}

fn named_file(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, path) = text
        .split_once('=')
        .filter(|(_, path)| !path.is_empty())
        .ok_or("expected NAME=FILE, such as edge=roads.csv")?;
    let word = name.strip_prefix('-').unwrap_or(name);
    let is_name = word.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase())
        && word.chars().all(unicode_ident::is_xid_continue);
    is_name
        .then(|| (name.into(), path.into()))
        .ok_or("a predicate's name is a word that starts in lower case")
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | br"\t" => Ok(b'\t'),
        &[only] if !matches!(only, b'"' | b'\n' | b'\r') => Ok(only),
        _ => Err("expected one ASCII character other than a quote, or `tab`"),
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0);
    seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).ok_or("expected a number above 0")
}

fn size(text: &str) -> Result<u64, &'static str> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return Err("expected a unit of K, M, G or T"),
    };
    let bytes = number.trim().parse::<f64>().map(|number| (number * (1u64 << shift) as f64) as u64);
    bytes.ok().filter(|&bytes| bytes >= 1 << 20).ok_or("expected a size of at least 1M, such as 512M or 2G")
}
