//! The flags of `coasp solve` that belong to one engine or two.

use clap::{Args, ValueEnum, value_parser};

use crate::catalog::EngineName;
use crate::cli::choice;
use crate::engine::{Effort, Metropolis, Optimizer, Options, ProverName, Shard, Strategy, Theta};
use crate::limits::Limits;

const CDCL: &str = "For --engine cdcl";
const BRANCH: &str = "For --engine branch";
const MFC: &str = "For --engine mfc";

#[derive(Args, Clone, Default)]
pub struct Tuning {
    /// With `domain`, the program's #heuristic statements steer the search
    #[arg(long, value_enum, ignore_case = true, help_heading = CDCL)]
    heuristic: Option<Decisions>,
    /// Count the models that agree on the projection as one
    #[arg(long, value_enum, value_name = "ONTO", ignore_case = true, num_args = 0..=1, require_equals = true,
        default_missing_value = "auto", help_heading = CDCL)]
    project: Option<Projection>,
    /// Optimise by branch and bound (bb) or by unsatisfiable cores (usc) alone [default: both in turn]
    #[arg(long, value_name = "bb|usc", value_parser = optimizer, help_heading = CDCL)]
    opt_strategy: Option<Optimizer>,
    /// How to branch [default: auto]
    #[arg(long, value_parser = choice::parser::<Strategy>(), help_heading = BRANCH)]
    strategy: Option<Strategy>,
    /// Search only the Ith of N disjoint parts, counted from 1; permute takes it too
    #[arg(long, value_name = "I/N", help_heading = BRANCH)]
    pub shard: Option<Shard>,
    /// The rules that a move shuffles [default: enough to take one or two that can apply]
    #[arg(long, value_name = "K", value_parser = value_parser!(u32).range(2..), help_heading = MFC)]
    k: Option<u32>,
    /// The chance of accepting a move that drops one more rule, such as 0.02, or 100/N for N
    /// nonmonotonic rules [default: several in turn]
    #[arg(long, help_heading = MFC)]
    theta: Option<Theta>,
    /// An order that drops r rules weighs THETA^(r^M) [default: 1]
    #[arg(long, value_parser = exponent, help_heading = MFC)]
    m: Option<f64>,
    /// The moves that each chain tries; 0 for no bound [default: by the program's size]
    #[arg(long, value_name = "N", help_heading = MFC)]
    iterations: Option<u64>,
    /// Evaluate each move by a whole pass of forward chaining; the same run, only slower
    #[arg(long, help_heading = MFC)]
    full_passes: bool,
    /// The prover of the stratified search [default: lookup]
    #[arg(long, value_parser = choice::parser::<ProverName>(), help_heading = "For --engine deres")]
    prover: Option<ProverName>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Decisions {
    /// By activity alone
    Vsids,
    /// By the levels and signs that the program gives, and then by activity
    Domain,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Projection {
    /// The atoms of #project, or the shown ones if there are none
    Auto,
    /// The shown atoms
    Show,
    /// The atoms of #project
    Project,
    /// All the atoms
    No,
}

fn optimizer(text: &str) -> Result<Optimizer, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "bb" => Ok(Optimizer::Descent),
        "usc" => Ok(Optimizer::Cores),
        _ => Err("expected `bb` or `usc`, with none of clasp's further settings"),
    }
}

fn exponent(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|m| (1.0..=16.0).contains(m)).ok_or("expected a number from 1 to 16")
}

impl Tuning {
    /// A flag that the engine would ignore, with the engines that take it.
    pub fn foreign_flag(&self, engine: EngineName) -> Option<(&'static str, String)> {
        use EngineName::{Branch, Cdcl, Deres, Mfc, Permute};
        let flags: [(_, _, &[_]); _] = [
            ("--heuristic", self.heuristic.is_some(), &[Cdcl]),
            ("--project", self.projection() != Projection::No, &[Cdcl]),
            ("--opt-strategy", self.opt_strategy.is_some(), &[Cdcl]),
            ("--strategy", self.strategy.is_some(), &[Branch]),
            ("--shard", self.shard.is_some(), &[Branch, Permute]),
            ("--k", self.k.is_some(), &[Mfc]),
            ("--theta", self.theta.is_some(), &[Mfc]),
            ("--m", self.m.is_some(), &[Mfc]),
            ("--iterations", self.iterations.is_some(), &[Mfc]),
            ("--full-passes", self.full_passes, &[Mfc]),
            ("--prover", self.prover.is_some(), &[Deres]),
        ];
        let (flag, _, engines) =
            flags.into_iter().find(|(_, given, engines)| *given && !engines.contains(&engine))?;
        Some((flag, engines.iter().map(ToString::to_string).collect::<Vec<_>>().join(" or ")))
    }

    pub fn projection(&self) -> Projection {
        self.project.unwrap_or(Projection::No)
    }

    pub fn options(&self, limits: &Limits) -> Options {
        let effort = match self.iterations {
            Some(0) => Effort::Iterations(u64::MAX),
            Some(iterations) => Effort::Iterations(iterations),
            None if limits.has_deadline() => Effort::Patient,
            None => Effort::Usual,
        };
        let Self { k, theta, m, full_passes, .. } = *self;
        Options {
            shard: self.shard.unwrap_or(Shard::WHOLE),
            strategy: self.strategy.unwrap_or_default(),
            metropolis: Metropolis { k, theta, m, effort, full_passes },
            prover: self.prover,
            optimizer: self.opt_strategy.unwrap_or_default(),
            project: self.projection() != Projection::No,
            domain_heuristic: self.heuristic == Some(Decisions::Domain),
            ..Options::default()
        }
    }
}
