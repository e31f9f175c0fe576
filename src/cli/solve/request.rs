//! The flags of `coasp solve` that say what to compute and how to show it.

use clap::Args;

use super::tuning::Tuning;
use crate::catalog::EngineName;
use crate::cli::choice;
use crate::cli::ground::GrounderArguments;
use crate::cli::query::QueryArguments;
use crate::engine::Task;

/// What to compute, and how to show it.
#[derive(Args, Default)]
pub struct Request {
    /// Find at most N models; 0 for all [default: 1, and all with --count]
    #[arg(short = 'n', short_alias = 's', value_name = "N")]
    pub(super) models: Option<u64>,
    /// Print only the number of models
    #[arg(long)]
    pub(super) count: bool,
    /// Print the atoms that hold in some model
    #[arg(long, conflicts_with_all = ["count", "cautious"])]
    pub(super) brave: bool,
    /// Print the atoms that hold in every model
    #[arg(long, conflicts_with = "count")]
    pub(super) cautious: bool,
    /// The propositional engine
    #[arg(long, value_parser = choice::parser::<EngineName>(), default_value_t)]
    pub(super) engine: EngineName,
    /// The same seed gives the same run, on one thread
    #[arg(long, value_name = "N", default_value_t)]
    pub(super) seed: u64,
    /// Search with N threads [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    pub(super) threads: Option<u8>,
    /// Print one JSON object
    #[arg(long)]
    pub(super) json: bool,
    /// Report the work done and the time taken
    #[arg(long)]
    pub(super) stats: bool,
    #[command(flatten)]
    pub(super) grounder: GrounderArguments,
    #[command(flatten)]
    pub(super) tuning: Tuning,
    #[arg(skip)]
    pub(super) is_toplevel: bool,
}

impl Request {
    /// The request of `:models`: at most `limit` models, or all for 0.
    pub fn for_toplevel(limit: u64, engine: EngineName, arguments: &QueryArguments) -> Self {
        let QueryArguments { json, stats, threads, .. } = *arguments;
        Self {
            models: Some(limit),
            engine,
            threads: Some(threads),
            json,
            stats,
            is_toplevel: true,
            ..Self::default()
        }
    }

    pub(super) fn task(&self) -> Task {
        let flags = [(self.count, Task::Count), (self.brave, Task::Brave), (self.cautious, Task::Cautious)];
        flags.into_iter().find(|flag| flag.0).map_or(Task::Enumerate, |flag| flag.1)
    }

    /// The most models to find; `None` for all.
    pub(super) fn limit(&self) -> Option<u64> {
        self.models.or((!self.count).then_some(1)).filter(|&limit| limit > 0)
    }
}
