//! The clause-learning core: unit propagation, weight constraints and unfounded sets over Boolean
//! variables. It knows nothing of terms or rules.
//!
//! A caller may discover its problem while it searches. Every operation that adds something works
//! at any decision level and never leaves that level: what follows at once is assigned at once, and
//! a conflict waits for [`Solver::settle`]. Only `settle`, `backtrack` and the searches undo
//! assignments.

mod activity;
mod adding;
mod analysis;
mod assignment;
mod clauses;
mod linear;
mod lists;
mod literal;
mod propagation;
mod reduction;
mod restarts;
mod search;
mod sources;
#[cfg(test)]
mod tests;
mod unfounded;

use rustc_hash::FxHashMap;

pub use literal::{Lit, Var};
pub use search::Verdict;
pub use sources::Support;

use crate::limits::{Limits, Stop};
use activity::Activity;
use analysis::Analysis;
use assignment::{Assignment, Reason};
use clauses::Clauses;
use linear::Linears;
use reduction::Reduction;
use restarts::Restarts;
use sources::Sources;
use unfounded::Loops;

/// The limits are read after this many propagations.
const CHECK_INTERVAL: u64 = 1 << 12;

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub decisions: u64,
    pub propagations: u64,
    pub conflicts: u64,
    pub restarts: u64,
    pub unfounded_sets: u64,
}

impl std::ops::Add for Stats {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            decisions: self.decisions + other.decisions,
            propagations: self.propagations + other.propagations,
            conflicts: self.conflicts + other.conflicts,
            restarts: self.restarts + other.restarts,
            unfounded_sets: self.unfounded_sets + other.unfounded_sets,
        }
    }
}

/// A conflict was met; its literals, all false, are in `Solver::conflict`.
struct Conflict;

#[derive(Clone)]
pub struct Solver {
    assignment: Assignment,
    clauses: Clauses,
    linears: Linears,
    sources: Sources,
    loops: Loops,
    activity: Activity,
    analysis: Analysis,
    restarts: Restarts,
    reduction: Reduction,
    conjunctions: FxHashMap<Box<[Lit]>, Lit>,
    /// Clauses that were false when they were added, each with whether it is redundant.
    falsified: Vec<(Vec<Lit>, bool)>,
    conflict: Vec<Lit>,
    scratch: Vec<Lit>,
    /// Short learnt clauses, if another solver wants them.
    exports: Option<Vec<Vec<Lit>>>,
    /// Enumeration has flipped decisions up to this level, so no backjump may pass it.
    floor: u32,
    lowest_level: u32,
    unsatisfiable: bool,
    next_check: u64,
    stats: Stats,
}

impl Solver {
    pub fn new() -> Self {
        let mut solver = Self {
            assignment: Assignment::default(),
            clauses: Clauses::default(),
            linears: Linears::default(),
            sources: Sources::default(),
            loops: Loops::default(),
            activity: Activity::default(),
            analysis: Analysis::default(),
            restarts: Restarts::default(),
            reduction: Reduction::default(),
            conjunctions: FxHashMap::default(),
            falsified: Vec::new(),
            conflict: Vec::new(),
            scratch: Vec::new(),
            exports: None,
            floor: 0,
            lowest_level: 0,
            unsatisfiable: false,
            next_check: 0,
            stats: Stats::default(),
        };
        let truth = solver.new_var();
        solver.assignment.assign(truth.positive(), Reason::Unit);
        solver
    }

    /// A copy that counts only its own work, and keeps no clauses for sharing.
    pub fn fork(&self) -> Self {
        Self { stats: Stats::default(), next_check: 0, exports: None, ..self.clone() }
    }

    pub fn new_var(&mut self) -> Var {
        let var = self.assignment.new_var();
        self.clauses.new_var();
        self.activity.new_var(var);
        self.analysis.new_var();
        var
    }

    pub fn var_count(&self) -> usize {
        self.assignment.var_count()
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.assignment.value(lit)
    }

    pub fn level(&self) -> u32 {
        self.assignment.level()
    }

    /// The level at which an assigned variable was assigned.
    pub fn level_of(&self, var: Var) -> u32 {
        self.assignment.level_of(var)
    }

    /// The true literals in the order of assignment, starting with [`Lit::TRUE`].
    pub fn trail(&self) -> &[Lit] {
        self.assignment.trail()
    }

    pub fn conflicts(&self) -> u64 {
        self.stats.conflicts
    }

    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// Propagates to a fixpoint, learning from each conflict on the way. False means that the
    /// problem is unsatisfiable, for good.
    pub fn settle(&mut self, limits: &Limits) -> Result<bool, Stop> {
        while !self.unsatisfiable {
            if self.stats.propagations >= self.next_check {
                limits.check()?;
                self.next_check = self.stats.propagations + CHECK_INTERVAL;
            }
            if self.propagate().is_ok() {
                return Ok(true);
            }
            self.resolve_conflict();
            if self.restarts.is_due() {
                self.stats.restarts += 1;
                self.backtrack(self.floor);
            }
            if self.reduction.is_due(&self.clauses) {
                self.reduce();
            }
        }
        Ok(false)
    }

    /// Opens a level with a literal that is not false. If it is true already the level is empty.
    pub fn decide(&mut self, lit: Lit) {
        assert!(!self.assignment.is_false(lit), "a false literal cannot be decided");
        self.stats.decisions += 1;
        self.assignment.open_level(self.clauses.propagated.min(self.linears.propagated));
        if !self.assignment.is_true(lit) {
            self.assignment.assign(lit, Reason::Decision);
        }
    }

    /// Undoes the levels above `level`. Literals that were implied late, by clauses that are still
    /// unit, return to the end of the trail.
    pub fn backtrack(&mut self, level: u32) {
        if level >= self.level() {
            return;
        }
        let propagated = self.assignment.propagated_below(level);
        self.clauses.propagated = self.clauses.propagated.min(propagated);
        self.linears.undo(&self.assignment, propagated, level);
        self.sources.undo(propagated, level);
        self.loops.undo(level);
        self.assignment.undo(level, |lit| self.activity.release(lit));
        self.lowest_level = self.lowest_level.min(level);
    }

    /// The lowest level that the solver has been at since the last call.
    pub fn take_lowest_level(&mut self) -> u32 {
        std::mem::replace(&mut self.lowest_level, self.assignment.level())
    }

    /// The unassigned variable of highest activity, in its saved phase.
    pub fn most_active(&mut self) -> Option<Lit> {
        if self.trail().len() == self.var_count() {
            return None;
        }
        self.activity.best(&self.assignment, f64::NEG_INFINITY)
    }

    /// As [`Self::most_active`], among the variables that have taken part in a conflict.
    pub fn most_active_in_conflicts(&mut self) -> Option<Lit> {
        self.activity.best(&self.assignment, 0.0)
    }

    /// The value that the variable had last; false at first.
    pub fn saved_phase(&self, var: Var) -> bool {
        self.activity.phase(var)
    }

    /// Makes this the phase of its variable's next decision.
    pub fn prefer(&mut self, lit: Lit) {
        self.activity.set_phase(lit);
    }

    /// Drops repeated binary clauses, which a caller that adds rules one at a time cannot avoid.
    pub fn merge_binaries(&mut self) {
        self.clauses.merge_binaries();
    }

    /// Prefers for each variable the value that is likely to imply more.
    pub fn prefer_strong_phases(&mut self) {
        for var in (0..self.var_count()).map(Var::from_index) {
            let pressure = |lit: Lit| self.clauses.binaries_with(lit) + self.linears.count_with(lit);
            self.prefer(var.with_value(pressure(var.negative()) > pressure(var.positive())));
        }
    }

    /// Orders a variable, by a score below 1, until conflicts say more.
    pub fn suggest(&mut self, var: Var, score: f64) {
        self.activity.raise(var, score);
    }

    /// The short clauses learnt since the last call. None are kept before the first.
    pub fn take_short_clauses(&mut self) -> Vec<Vec<Lit>> {
        self.exports.replace(Vec::new()).unwrap_or_default()
    }
}
