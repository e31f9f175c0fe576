//! The solver's state and its main loop: propagate, analyse a conflict, backjump, restart, reduce and simplify.

mod adding;
mod enumeration;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::arena::Usage;
use super::assignment::{Assignment, Reason};
use super::heuristic::{Heuristic, Hint};
use super::inprocessing::{Eliminated, Inprocessing, Prober, Technique};
use super::intake::Intake;
use super::literal::{Lit, Var};
use super::minimality::MinimalityCheck;
use super::propagation::Propagators;
use super::reduction::Reduction;
use super::restarts::{Mode, Restart, Restarts};
use super::{Conflict, Stats};
use crate::limits::{Limits, Stop};

/// The limits are checked after this many propagations.
const CHECK_INTERVAL: u64 = 1 << 12;
/// Learnt clauses of no more literals, or no more glue, are offered to other solvers.
const SHARED_LENGTH: usize = 4;
const SHARED_GLUE: u8 = 2;

#[derive(Clone, Default)]
pub struct Solver {
    assignment: Assignment,
    propagators: Propagators,
    intake: Intake,
    heuristic: Heuristic,
    analysis: Analysis,
    restarts: Restarts,
    reduction: Reduction,
    minimality_checks: Vec<MinimalityCheck>,
    inprocessing: Inprocessing,
    conjunctions: FxHashMap<Box<[Lit]>, Lit>,
    /// The literals, all false, of the latest conflict.
    conflict: Vec<Lit>,
    learnt: Vec<Lit>,
    /// Short learnt clauses, if another solver wants them.
    exports: Option<Vec<Vec<Lit>>>,
    /// The assumptions that the first levels were opened for.
    assumed: Vec<Lit>,
    /// Enumeration has flipped decisions up to this level, so no backjump may pass it.
    floor: u32,
    lowest_level: u32,
    unsatisfiable: bool,
    next_check: u64,
    stats: Stats,
    /// The statistics of the solver that this is a copy of.
    inherited: Stats,
}

impl Solver {
    pub fn new() -> Self {
        let mut solver = Self::default();
        let truth = solver.new_var();
        solver.assignment.assign(truth.positive(), Reason::Unit);
        solver
    }

    /// A copy that counts only its own work, and keeps no clauses for sharing.
    pub fn fork(&self) -> Self {
        Self { inherited: self.stats, exports: None, ..self.clone() }
    }

    pub fn new_var(&mut self) -> Var {
        self.heuristic.new_var();
        self.analysis.new_var();
        self.inprocessing.eliminated.new_var();
        self.assignment.new_var()
    }

    pub fn var_count(&self) -> usize {
        self.assignment.var_count()
    }

    /// An eliminated variable has none; see [`Self::model`].
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.assignment.value(lit)
    }

    /// The value of every variable, once a search has found a model.
    pub fn model(&self) -> IndexVec<Var, bool> {
        complete_model(&self.assignment, &self.inprocessing.eliminated)
    }

    pub(super) fn note_model(&mut self) {
        // The next search should start from the model itself.
        self.heuristic.phases.forget_target();
        if self.floor == 0 {
            self.intake.known_model.offer(|| complete_model(&self.assignment, &self.inprocessing.eliminated));
        }
    }

    #[cfg(test)]
    pub(super) fn expect_model(&mut self, model: IndexVec<Var, bool>) {
        self.intake.known_model.offer(|| model);
    }

    /// Whether the literal is true at level 0.
    pub(super) fn is_fixed(&self, lit: Lit) -> bool {
        self.assignment.is_fixed(lit)
    }

    #[cfg(test)]
    pub(super) fn is_decision(&self, var: Var) -> bool {
        self.assignment.reason_of(var) == Reason::Decision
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
        self.stats - self.inherited
    }

    /// Propagates to a fixpoint, learning from each conflict on the way. False means that the
    /// problem is unsatisfiable, for good.
    pub fn settle(&mut self, limits: &Limits) -> Result<bool, Stop> {
        let mut must_simplify = false;
        while !self.unsatisfiable {
            if self.stats.propagations >= self.next_check {
                limits.check()?;
                self.next_check = self.stats.propagations + CHECK_INTERVAL;
            }
            if self.propagate().is_ok() {
                let Some(technique) = must_simplify.then(|| self.due_technique()).flatten() else {
                    return Ok(true);
                };
                self.inprocess(technique);
                continue;
            }
            self.resolve_conflict();
            if let Some(restart) = self.restarts.take_due(self.floor > 0) {
                self.restart(restart);
            }
            if self.reduction.is_due(&self.propagators.clauses) {
                self.reduce();
            }
            if self.due_technique().is_some() {
                self.backtrack(0);
                must_simplify = true;
            }
        }
        Ok(false)
    }

    fn restart(&mut self, restart: Restart) {
        self.stats.restarts += 1;
        let mut level = self.floor.max(self.assumed.len() as u32);
        if restart == Restart::Plain {
            level = self.heuristic.reusable_level(
                level,
                &self.assignment,
                &self.inprocessing.eliminated,
                self.restarts.mode(),
            );
        }
        self.backtrack(level);
        if restart == Restart::ResetPhases {
            self.heuristic.phases.reset();
        }
    }

    /// An enumeration cannot return to level 0.
    fn due_technique(&self) -> Option<Technique> {
        self.inprocessing.due(&self.stats, &self.propagators.clauses).filter(|_| self.floor == 0)
    }

    /// The solver is settled at level 0.
    pub(super) fn inprocess(&mut self, technique: Technique) {
        let Self { assignment, propagators, analysis, conflict, stats, intake, .. } = self;
        self.inprocessing.run(
            technique,
            Prober { assignment, propagators, analysis, conflict, stats },
            intake,
        );
    }

    /// Opens a level with a literal that is not false. If it is true already the level is empty.
    pub fn decide(&mut self, lit: Lit) {
        assert!(!self.assignment.is_false(lit), "a false literal cannot be decided");
        debug_assert!(
            !self.inprocessing.eliminated.contains(lit.var()),
            "a variable that a caller decides is frozen"
        );
        self.stats.decisions += 1;
        self.assignment.open_level(self.propagators.propagated());
        if !self.assignment.is_true(lit) {
            self.assignment.assign(lit, Reason::Decision);
        }
    }

    /// As [`Self::decide`], for the next assumption. A restart keeps its level.
    pub(super) fn assume(&mut self, lit: Lit) {
        if self.assumed.len() == self.level() as usize {
            self.assumed.push(lit);
        }
        self.decide(lit);
    }

    /// Undoes every level but those of a beginning of these assumptions.
    pub fn rewind(&mut self, assumptions: &[Lit]) {
        let shared = self.assumed.iter().zip(assumptions).take_while(|(old, new)| old == new).count();
        self.backtrack(shared as u32);
    }

    /// Undoes the levels above `level`. Literals that were implied late, by clauses that are still
    /// unit, return to the end of the trail.
    pub fn backtrack(&mut self, level: u32) {
        if level >= self.level() {
            return;
        }
        self.propagators.undo(&self.assignment, level);
        let length = self.assignment.length_at(level);
        self.assignment.undo(level, |lit| self.heuristic.release(lit));
        self.heuristic.undo(length, &self.assignment);
        self.assumed.truncate(level as usize);
        self.lowest_level = self.lowest_level.min(level);
    }

    /// The lowest level that the solver has been at since the last call.
    pub fn take_lowest_level(&mut self) -> u32 {
        std::mem::replace(&mut self.lowest_level, self.assignment.level())
    }

    /// The decision that the heuristic would make; `None` if every variable is assigned or eliminated.
    pub fn most_active(&mut self) -> Option<Lit> {
        self.next_decision().map(|(lit, _)| lit)
    }

    /// As [`Self::most_active`], among the variables that have taken part in a conflict.
    pub fn most_active_in_conflicts(&mut self) -> Option<Lit> {
        self.next_decision().and_then(|(lit, is_active)| is_active.then_some(lit))
    }

    fn next_decision(&mut self) -> Option<(Lit, bool)> {
        if self.trail().len() + self.inprocessing.eliminated.count() == self.var_count() {
            return None;
        }
        let (var, is_active) =
            self.heuristic.best(&self.assignment, &self.inprocessing.eliminated, self.restarts.mode())?;
        Some((self.heuristic.phases.choose(var, self.follows_target()), is_active))
    }

    /// An enumeration is better off near its last model.
    fn follows_target(&self) -> bool {
        self.floor == 0 && self.restarts.mode() == Mode::Stable
    }

    /// The value that the variable had last; false at first.
    pub fn saved_phase(&self, var: Var) -> bool {
        self.heuristic.phases.saved(var)
    }

    /// Makes this the phase of its variable's next decision.
    pub fn prefer(&mut self, lit: Lit) {
        self.heuristic.phases.prefer(lit);
    }

    /// Drops repeated binary clauses, and lays the clauses out for speed. It pays after adding many.
    pub fn compact(&mut self) {
        self.propagators.clauses.compact();
    }

    /// Prefers the value that is likely to imply more.
    pub fn prefer_strong_phase(&mut self, var: Var) {
        let pressure = |lit: Lit| {
            self.propagators.clauses.partners(lit).len() + self.propagators.linears.count_with(lit)
        };
        self.prefer(var.with_value(pressure(var.negative()) > pressure(var.positive())));
    }

    /// Steers the decisions on a variable while the condition is true. The solver is at level 0.
    pub fn hint(&mut self, var: Var, hint: Hint, priority: u32, condition: Lit) {
        self.freeze(&[var.positive(), condition]);
        self.heuristic.add_hint((var, hint, priority), condition, &self.assignment);
    }

    /// Gives a variable an initial activity, below 1, which orders decisions until conflicts raise others.
    pub fn suggest(&mut self, var: Var, score: f64) {
        self.heuristic.raise(var, score);
    }

    /// The short clauses learnt since the last call. None are kept before the first.
    pub fn take_short_clauses(&mut self) -> Vec<Vec<Lit>> {
        self.exports.replace(Vec::new()).unwrap_or_default()
    }

    pub(super) fn reduce(&mut self) {
        self.reduction.reduce(&mut self.propagators.clauses, &mut self.assignment);
    }

    fn propagate(&mut self) -> Result<(), Conflict> {
        self.conflict.clear();
        while let Some(clause) = self.intake.next_false(&mut self.propagators.clauses, &mut self.assignment) {
            let level_at =
                |place: usize| clause.get(place).map_or(0, |lit| self.assignment.level_of(lit.var()));
            let (highest, second) = (level_at(0), level_at(1));
            if highest == second || highest <= self.floor {
                self.conflict.extend_from_slice(clause);
                return Err(Conflict);
            }
            // The clause has a single literal of its highest level, so undoing that level makes it unit.
            self.backtrack(highest - 1);
        }
        self.propagators.propagate(&mut self.assignment, &mut self.conflict, &mut self.stats)
    }

    /// Learns a clause from `self.conflict`, backjumps, and asserts the clause's first literal.
    fn resolve_conflict(&mut self) {
        self.stats.conflicts += 1;
        let level = self.conflict.iter().map(|lit| self.level_of(lit.var())).max().unwrap_or(0);
        if level <= self.floor {
            return self.flip_decision(level);
        }
        let mut learnt = std::mem::take(&mut self.learnt);
        let levels = (level, self.assumed.len() as u32);
        let glue = self.analysis.analyze(
            &self.conflict,
            levels,
            &self.assignment,
            &mut self.propagators,
            &mut learnt,
        );
        self.intake.known_model.check_derived(&learnt);
        self.heuristic.bump(&mut self.analysis.involved, self.restarts.mode());
        self.restarts.note_conflict(glue);
        if self.follows_target() {
            self.heuristic
                .phases
                .note_consistent(&self.assignment.trail()[..self.assignment.length_at(level - 1)]);
        }
        if let Some(exports) = &mut self.exports
            && (learnt.len() <= SHARED_LENGTH || glue <= SHARED_GLUE)
        {
            exports.push(learnt.clone());
        }
        let due = learnt.get(1).map_or(0, |second| self.level_of(second.var()));
        self.backtrack(due.max(self.floor));
        let usage = Usage { glue, uses: 1, ..Usage::default() };
        if self.assignment.is_false(learnt[0]) {
            // The implication point was implied late, and is true again: the conflict lies at a lower level.
            self.add_derived(&learnt, usage);
        } else {
            let reason = self.propagators.clauses.attach(&learnt, usage);
            self.assignment.imply(learnt[0], reason, due);
        }
        self.learnt = learnt;
    }

    /// The decisions that make these literals false.
    pub fn decisions_behind(&mut self, falsified: &[Lit]) -> Vec<Lit> {
        self.analysis.decisions_behind(falsified, &self.assignment, &self.propagators)
    }
}

fn complete_model(assignment: &Assignment, eliminated: &Eliminated) -> IndexVec<Var, bool> {
    let mut model =
        (0..assignment.var_count()).map(|index| assignment.is_true(Var::new(index).positive())).collect();
    eliminated.extend(&mut model);
    model
}
