//! Minimises a weighted sum of literals.
//!
//! Two searches take turns on one solver. [`cores`] raises a lower bound from unsatisfiable cores, and [`descent`]
//! lowers an upper bound from model to model. Each is hopeless on some problems that the other finds easy, so each
//! gets a budget of propagations, and the budgets grow.

mod cores;
mod descent;

use cores::Cores;
use descent::Descent;

use super::{Lit, Solver, Verdict};

const FIRST_BUDGET: u64 = 1_000_000;
/// The conflicts after which a search looks at its budget.
const SLICE: u64 = 500;
/// Each search of a turn counts as at least this many propagations, so that a turn of trivial ones also ends.
const CALL_COST: u64 = 200;

/// How the least cost is sought.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Optimizer {
    #[default]
    Interleaved,
    /// Branch and bound alone.
    Descent,
    /// Unsatisfiable cores alone.
    Cores,
}

/// The search whose models are to be compared.
pub trait Problem {
    type Error;

    /// Looks for a model in which the assumptions hold, and gives up after about so many conflicts.
    fn solve(&mut self, assumptions: &[Lit], conflicts: u64) -> Result<Option<Verdict>, Self::Error>;

    /// The propagations of all searches so far.
    fn propagations(&self) -> u64;

    /// Makes the same change to every solver of the search.
    fn change<T>(&mut self, change: impl FnMut(&mut Solver) -> T) -> T;

    /// The cost of the model just found. The problem keeps the model if it is the best so far.
    fn evaluate(&mut self) -> i64;

    /// Hears that no model costs less.
    fn note_lower_bound(&mut self, cost: i64);
}

/// The least cost lies between these, and a model of the upper one is known.
struct Bounds {
    lower: i64,
    upper: i64,
}

impl Bounds {
    fn have_met(&self) -> bool {
        self.lower >= self.upper
    }
}

/// The propagations that are left to a turn.
struct Budget(u64);

impl Budget {
    /// Searches for about so many conflicts, whatever is left.
    fn attempt<P: Problem>(
        &mut self,
        problem: &mut P,
        assumptions: &[Lit],
        conflicts: u64,
    ) -> Result<Option<Verdict>, P::Error> {
        let before = problem.propagations();
        let verdict = problem.solve(assumptions, conflicts)?;
        self.0 = self.0.saturating_sub((problem.propagations() - before).max(CALL_COST));
        Ok(verdict)
    }

    /// `None` if the budget runs out first.
    fn solve<P: Problem>(
        &mut self,
        problem: &mut P,
        assumptions: &[Lit],
    ) -> Result<Option<Verdict>, P::Error> {
        while self.0 > 0 {
            if let Some(verdict) = self.attempt(problem, assumptions, SLICE)? {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }
}

/// Returns the least cost, given that of some model, and leaves the solvers with exactly the models that have it.
/// Every variable that it adds is determined by the others, so the models can still be counted.
pub fn minimize<P: Problem>(
    problem: &mut P,
    objective: &[(Lit, i64)],
    known: i64,
    optimizer: Optimizer,
) -> Result<i64, P::Error> {
    let mut cores = Cores::new(problem.change(|solver| solver.normalize_sum(objective)));
    let mut bounds = Bounds { lower: cores.lower_bound(), upper: known };
    let mut descent: Option<Descent> = None;
    let mut budget = FIRST_BUDGET;
    while !bounds.have_met() {
        if optimizer != Optimizer::Descent {
            cores.run(problem, &mut bounds, Budget(budget))?;
        }
        if optimizer != Optimizer::Cores && !bounds.have_met() {
            let descent = descent.get_or_insert_with(|| Descent::new(problem, objective, &bounds));
            descent.run(problem, &mut bounds, Budget(budget / 2))?;
        }
        budget = budget.saturating_add(budget / 2);
    }
    if let Some(descent) = descent {
        descent.withdraw(problem);
    }
    // The counts of the last cores limit the optimal models far better than the bound on the sum does.
    cores.add_pending(problem);
    cores.harden(problem, &bounds);
    problem.change(|solver| solver.limit_sum(Lit::TRUE, objective, bounds.upper));
    Ok(bounds.upper)
}
