//! The flags of a top-down query, which the toplevel has too.

use std::path::PathBuf;

use clap::Args;

use super::explanations::ExplainArguments;
use crate::cli::flags::{LimitArguments, ProgramArguments};
use crate::resolve::Options;
use crate::term::Fractions;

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
    #[arg(long, conflicts_with = "code", default_value_if("json_lines", "true", "true"))]
    pub json: bool,
    /// Open the toplevel, and print one line of JSON for every entry: changes, errors and warnings too
    #[arg(long, conflicts_with_all = ["query", "code", "for_each", "output"])]
    pub json_lines: bool,
    /// Write the JSON to a file; also spelt --json=FILE
    #[arg(long, value_name = "FILE", requires = "json")]
    pub output: Option<PathBuf>,
    /// Put the query once for each answer of GOAL, such as each row of a table
    #[arg(long, value_name = "GOAL", allow_hyphen_values = true,
      conflicts_with_all = ["code", "interactive", "all_models", "tree", "long", "html"])]
    pub for_each: Option<String>,
    /// Print a row of CSV for each case
    #[arg(long, requires = "for_each", conflicts_with = "json")]
    pub csv: bool,
    /// Answer an #askable input: 'p(a)' or 'not p(a)'
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true, conflicts_with = "code")]
    pub given: Vec<String>,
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
    /// Put the query to the stable models of least cost
    #[arg(long, conflicts_with_all = ["no_nmr", "code"])]
    pub optimal: bool,
    /// Write fractions as decimals, to 5 places or to DIGITS
    #[arg(short = 'r', long = "real", value_name = "DIGITS", num_args = 0..=1, require_equals = true,
      default_missing_value = "5", value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub decimals: Option<u16>,
    /// Print the completed program and nmr_check, and stop
    #[arg(long, conflicts_with = "query")]
    pub code: bool,
    /// Decide the cases of --for-each, or compute the toplevel's models, on N threads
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

impl QueryArguments {
    pub fn options(&self) -> Options {
        let Self { no_model, no_nmr, all_models, optimal, .. } = *self;
        let (cautious, fractions) = (self.explain.cautious, self.fractions());
        Options { model: !no_model, nmr: !no_nmr, all_models, cautious, optimal, fractions }
    }

    pub fn fractions(&self) -> Fractions {
        self.decimals
            .map_or(if self.json { Fractions::Ratio } else { Fractions::Decimal }, Fractions::Rounded)
    }
}
