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
use super::solve::SolveArguments;
use crate::syntax::Dialect;

const EXAMPLES: &str = "\
Examples:
  coasp game.lp -q 'win(a)'            is there a stable model in which win(a) holds?
  coasp game.lp -q 'win(X)' -n 0       every X for which there is one
  coasp game.lp -i                     ask at the toplevel
  coasp solve game.lp -n 0             ground it, and list every stable model
  coasp compare game.lp -q 'win(X)'    do the two ways agree?
  coasp check game.lp                  warnings, predicate classes and odd loops

Exit codes: 0 yes, 1 no, 2 bad input or usage, 3 unknown, 4 the engines disagree.";

/// Answers queries about the stable models of a logic program, top-down and without grounding it.
#[derive(Parser)]
#[command(name = "coasp", version, args_conflicts_with_subcommands = true, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub query: QueryArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Ground a program, then compute whole stable models
    Solve(SolveArguments),
    /// Put a query to every engine, and check that they agree
    Compare(CompareArguments),
    /// Print the ground program
    Ground(GroundArguments),
    /// Show a program's warnings, predicate classes and odd loops
    Check(CheckArguments),
    /// Compute the extensions of a default theory
    Extensions(ExtensionsArguments),
    /// Write a member of a benchmark family
    Generate(GenerateArguments),
}

/// The flags that say what the program is, which every command has.
#[derive(Args, Clone)]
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
}

/// The flags that bound a run, which every command has.
#[derive(Args, Clone, Copy)]
pub struct LimitArguments {
    /// Stop after this long, keeping the answers already found
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop at this much memory, such as 512M or 2G [default: 4G]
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
