//! The chain's parameters (section 3), and what they are when the user leaves them out.

use std::str::FromStr;

use super::layout::Layout;

/// By default a move takes about this many rules that can apply.
const LIVE_RULES_A_MOVE: f64 = 1.5;

/// No one θ suits all programs, so by default the chain cycles through these.
const THETAS: [f64; 4] = [0.1, 0.04, 0.02, 0.01];
/// Unless a parameter asks for the paper's chain, a phase of aimed moves precedes each of those, with one of these.
const AIMED_THETAS: [f64; 4] = [0.35, 0.2, 0.4, 0.08];

/// The iterations of the first round at each θ, for each rule that can apply. Each round doubles them.
const FIRST_PHASE: u64 = 16;

/// By default a chain ends after trying this many moves for each pair of rules that can apply.
const PATIENCE: u64 = 2000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Parameters {
    /// The rules that a move shuffles.
    pub k: Option<u32>,
    /// An order that drops `r` rules has the weight `θ^(r^m)`.
    pub theta: Option<Theta>,
    pub m: Option<f64>,
    pub effort: Effort,
    /// Evaluates each move from nothing. The run is the same, and slower.
    pub full_passes: bool,
}

/// A stretch of the chain with one kind of move.
pub struct Phase {
    pub theta: f64,
    pub is_aimed: bool,
    pub iterations: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Theta {
    Fixed(f64),
    /// This number divided by `N`, the number of nonmonotonic rules.
    OverRules(f64),
}

impl FromStr for Theta {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let positive =
            |text: &str| text.parse().ok().filter(|&number: &f64| number > 0.0 && number.is_finite());
        let theta = match text.strip_suffix(['N', 'n']).and_then(|rest| rest.strip_suffix('/')) {
            Some(numerator) => positive(numerator).map(Self::OverRules),
            None => positive(text).filter(|&theta| theta < 1.0).map(Self::Fixed),
        };
        theta.ok_or("expected a number between 0 and 1, or one over N such as 100/N")
    }
}

/// When a chain gives up. Work is counted in steps and not in seconds, so that a seed decides the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Effort {
    /// A fraction of a second.
    Brief,
    /// Some seconds.
    #[default]
    Usual,
    /// As long as the program's size warrants.
    Patient,
    Iterations(u64),
}

impl Effort {
    /// The most iterations, moves tried and steps.
    pub(super) fn bounds(self, layout: &Layout) -> (u64, u64, u64) {
        let live = layout.live.len() as u64;
        let patience = PATIENCE.saturating_mul(live * live.saturating_sub(1));
        match self {
            Self::Brief => (u64::MAX, patience / 16, 1 << 25),
            Self::Usual => (u64::MAX, patience, 1 << 32),
            Self::Patient => (u64::MAX, patience, u64::MAX),
            Self::Iterations(iterations) => (iterations, u64::MAX, u64::MAX),
        }
    }
}

impl Parameters {
    pub(super) fn k(&self, layout: &Layout) -> usize {
        let all = layout.nonmonotonic();
        let usual = || (LIVE_RULES_A_MOVE * all as f64 / layout.live.len() as f64).round() as usize;
        self.k.map_or_else(usual, |k| k as usize).max(2).min(all)
    }

    /// Each phase of the chain in turn.
    pub(super) fn phase(&self, number: usize, layout: &Layout) -> Phase {
        let for_good = |theta| Phase { theta, is_aimed: false, iterations: u64::MAX };
        match self.theta {
            Some(Theta::Fixed(theta)) => for_good(theta),
            Some(Theta::OverRules(over)) => for_good(over / layout.nonmonotonic() as f64),
            None => {
                let is_papers = self.k.is_some() || self.m.is_some();
                let (is_aimed, turn) =
                    if is_papers { (false, number) } else { (number.is_multiple_of(2), number / 2) };
                let growth = 2u64.saturating_pow((turn / THETAS.len()) as u32);
                Phase {
                    theta: if is_aimed { AIMED_THETAS } else { THETAS }[turn % THETAS.len()],
                    is_aimed,
                    iterations: growth.saturating_mul(FIRST_PHASE * (layout.live.len() as u64 + 1)),
                }
            }
        }
    }
}
