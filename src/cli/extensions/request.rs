//! The flags of `coasp extensions` that say what to compute and how to show it.

use clap::Args;

use crate::cli::choice;
use crate::default_logic::ProverName;

/// What to compute, and how to show it.
#[derive(Args)]
pub struct Request {
    /// Find at most N extensions; 0 for all [default: 1, and all with --count]
    #[arg(short = 'n', short_alias = 's', value_name = "N")]
    pub extensions: Option<u64>,
    /// Print only the number of extensions
    #[arg(long)]
    pub count: bool,
    /// Is the formula in some extension? Lists those that have it
    #[arg(long, value_name = "FORMULA", conflicts_with = "in_all")]
    pub(super) in_some: Option<String>,
    /// Is the formula in every extension? Lists those that lack it
    #[arg(long, value_name = "FORMULA")]
    pub(super) in_all: Option<String>,
    /// Search stratum by stratum as DeReS does, with this prover, in place of clause learning
    #[arg(long, value_parser = choice::parser::<ProverName>())]
    pub(super) prover: Option<ProverName>,
    /// Also show the strata: those of the theory's `.str` file, or else the finest
    #[arg(long)]
    pub(super) strata: bool,
    /// The same seed gives the same run, on one thread
    #[arg(long, value_name = "N", default_value_t, conflicts_with = "prover")]
    pub(super) seed: u64,
    /// Search a disjunction-free theory with N threads [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..), conflicts_with = "prover")]
    pub(super) threads: Option<u8>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Report prover calls, candidates and the time taken
    #[arg(long)]
    pub stats: bool,
}
