//! The flags of `coasp solve` that say what to compute and how to show it.

use std::num::NonZeroUsize;

use clap::Args;

use super::modes::{Costs, EnumMode, Modes};
use super::tuning::{Projection, Tuning};
use crate::catalog::EngineName;
use crate::cli::choice;
use crate::cli::ground::GrounderArguments;
use crate::cli::query::QueryArguments;
use crate::engine::{Options, Task};
use crate::ground::propositional::GroundProgram;
use crate::limits::Limits;
use crate::program::totals::Shown;

/// What to compute, and how to show it.
#[derive(Args, Clone, Default)]
pub struct Request {
    /// Find at most N models; 0 for all [default: 1, and all with --count]
    #[arg(short = 'n', long, short_alias = 's', value_name = "N")]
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
    #[arg(short, long, alias = "parallel-mode", value_name = "N", value_parser = threads)]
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
    pub(super) modes: Modes,
    #[command(flatten)]
    pub(super) tuning: Tuning,
    #[arg(skip)]
    pub(super) is_toplevel: bool,
    /// The names of the files, which clingo's JSON lists.
    #[arg(skip)]
    pub(super) inputs: Vec<String>,
}

/// clingo lets a mode follow the number. Here the engine decides how its threads share the work.
fn threads(text: &str) -> Result<u8, &'static str> {
    let count = [",compete", ",split"].iter().find_map(|mode| text.strip_suffix(mode)).unwrap_or(text);
    count.parse().ok().filter(|&count| count > 0).ok_or("expected a number from 1 to 255")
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
        let flags = [
            (self.count, Task::Count),
            (self.brave || self.modes.enum_mode == Some(EnumMode::Brave), Task::Brave),
            (self.cautious || self.modes.enum_mode == Some(EnumMode::Cautious), Task::Cautious),
        ];
        flags.into_iter().find(|flag| flag.0).map_or(Task::Enumerate, |flag| flag.1)
    }

    /// The most models to find; `None` for all.
    pub(super) fn limit(&self) -> Option<u64> {
        self.models.or((!self.count).then_some(1)).filter(|&limit| limit > 0)
    }

    /// Whether the search needs the table of what models show.
    pub(super) fn shows(&self) -> bool {
        !self.count || self.tuning.projection() != Projection::No
    }

    /// Consequences and projection are of shown atoms, which the engine has to see.
    pub(super) fn shown_totals(&self) -> Shown {
        let needs_atoms =
            matches!(self.task(), Task::Brave | Task::Cautious) || self.tuning.projection() != Projection::No;
        if needs_atoms { Shown::AsAtoms } else { Shown::Computed }
    }

    /// Whether the output has room for the models of the steps before the last. Our JSON and a count have not.
    pub(super) fn lists_every_step(&self) -> bool {
        !self.json && !self.count
    }

    /// Makes the changes to a ground program that the flags ask for.
    pub(super) fn prepare(&self, program: &mut GroundProgram) {
        self.modes.bound_costs(program);
        match self.tuning.projection() {
            Projection::Show => program.clear_projection(),
            Projection::Project => program.project(&[]),
            Projection::Auto | Projection::No => {}
        }
    }

    pub(super) fn options(&self, has_costs: bool, limits: &Limits) -> Options {
        let limit = match self.modes.costs().filter(|_| has_costs && !self.count) {
            Some(Costs::OneOptimum) => Some(1),
            Some(Costs::AllOptima) if self.models.is_none() => None,
            _ => self.limit(),
        };
        Options {
            task: self.task(),
            limit,
            optimize: !matches!(self.modes.costs(), Some(Costs::Reported | Costs::Ignored)),
            seed: self.seed,
            threads: NonZeroUsize::new(self.threads.unwrap_or(1).into()).unwrap_or(NonZeroUsize::MIN),
            ..self.tuning.options(limits)
        }
    }
}
