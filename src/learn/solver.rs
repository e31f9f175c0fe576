//! The solver's state and its main loop: propagate, analyse a conflict, backjump, restart and reduce.
//!
//! Enumeration follows Gebser, Kaufmann, Neumann and Schaub, "Conflict-driven answer set enumeration". A
//! decision whose subtree is done is flipped onto the level below, where it stands with no reason, and no
//! backjump passes the flipped decisions. So no clause has to record a model.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::activity::Activity;
use super::analysis::Analysis;
use super::assignment::{Assignment, Reason};
use super::hints::{Hint, Hints};
use super::linear::LinearId;
use super::literal::{Lit, Var};
use super::minimality::MinimalityCheck;
use super::propagation::Propagators;
use super::reduction::Reduction;
use super::restarts::Restarts;
use super::sources::Support;
use super::{Conflict, Stats};
use crate::limits::{Limits, Stop};

/// The limits are checked after this many propagations.
const CHECK_INTERVAL: u64 = 1 << 12;
/// The glue at which a clause from another solver starts.
const IMPORTED_GLUE: u8 = 3;
/// Learnt clauses of no more literals, or no more glue, are offered to other solvers.
const SHARED_LENGTH: usize = 4;
const SHARED_GLUE: u8 = 2;

#[derive(Clone)]
pub struct Solver {
    assignment: Assignment,
    propagators: Propagators,
    activity: Activity,
    hints: Hints,
    analysis: Analysis,
    restarts: Restarts,
    reduction: Reduction,
    minimality_checks: Vec<MinimalityCheck>,
    conjunctions: FxHashMap<Box<[Lit]>, Lit>,
    /// Clauses that were false when they were added, each with whether it is redundant.
    falsified: Vec<(Vec<Lit>, bool)>,
    /// The literals, all false, of the latest conflict.
    conflict: Vec<Lit>,
    scratch: Vec<Lit>,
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
}

impl Solver {
    pub fn new() -> Self {
        let mut solver = Self {
            assignment: Assignment::default(),
            propagators: Propagators::default(),
            activity: Activity::default(),
            hints: Hints::default(),
            analysis: Analysis::default(),
            restarts: Restarts::default(),
            reduction: Reduction::default(),
            minimality_checks: Vec::new(),
            conjunctions: FxHashMap::default(),
            falsified: Vec::new(),
            conflict: Vec::new(),
            scratch: Vec::new(),
            exports: None,
            assumed: Vec::new(),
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
        self.propagators.clauses.new_var();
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
                self.backtrack(self.floor.max(self.assumed.len() as u32));
            }
            if self.reduction.is_due(&self.propagators.clauses) {
                self.reduce();
            }
        }
        Ok(false)
    }

    /// Opens a level with a literal that is not false. If it is true already the level is empty.
    pub fn decide(&mut self, lit: Lit) {
        assert!(!self.assignment.is_false(lit), "a false literal cannot be decided");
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
        self.hints.undo(self.assignment.length_at(level), &mut self.activity);
        self.assumed.truncate(level as usize);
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
        self.hints.update(&self.assignment, &mut self.activity);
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
        self.propagators.clauses.merge_binaries();
    }

    /// Prefers the value that is likely to imply more.
    pub fn prefer_strong_phase(&mut self, var: Var) {
        let pressure =
            |lit: Lit| self.propagators.clauses.binaries_with(lit) + self.propagators.linears.count_with(lit);
        self.prefer(var.with_value(pressure(var.negative()) > pressure(var.positive())));
    }

    /// Steers the decisions on a variable while the condition is true. The solver is at level 0.
    pub fn hint(&mut self, var: Var, hint: Hint, priority: u32, condition: Lit) {
        self.hints.add((var, hint, priority), condition, &self.assignment, &mut self.activity);
    }

    /// Gives a variable an initial activity, below 1, which orders decisions until conflicts raise others.
    pub fn suggest(&mut self, var: Var, score: f64) {
        self.activity.raise(var, score);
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
        self.attach_falsified()?;
        self.propagators.propagate(&mut self.assignment, &mut self.conflict, &mut self.stats)
    }

    /// Learns a clause from `self.conflict`, backjumps, and asserts the clause's first literal.
    fn resolve_conflict(&mut self) {
        self.stats.conflicts += 1;
        let level = self.conflict.iter().map(|lit| self.level_of(lit.var())).max().unwrap_or(0);
        if level <= self.floor {
            return self.flip_decision(level);
        }
        let mut learnt = std::mem::take(&mut self.scratch);
        let implications = (&self.assignment, &mut self.propagators);
        let glue =
            self.analysis.analyze(&self.conflict, level, implications, &mut self.activity, &mut learnt);
        self.activity.decay();
        self.restarts.note_conflict();
        if let Some(exports) = &mut self.exports
            && (learnt.len() <= SHARED_LENGTH || glue <= SHARED_GLUE)
        {
            exports.push(learnt.clone());
        }
        let due = learnt.get(1).map_or(0, |second| self.level_of(second.var()));
        self.backtrack(due.max(self.floor));
        if self.assignment.is_false(learnt[0]) {
            // The implication point was implied late, and is true again: the conflict lies at a lower level.
            self.falsified.push((learnt.clone(), true));
        } else {
            let reason = self.propagators.clauses.attach(&learnt, glue);
            self.assignment.imply(learnt[0], reason, due);
        }
        self.scratch = learnt;
    }

    /// The decisions that imply a true literal.
    pub(super) fn decisions_behind(&mut self, lit: Lit) -> Vec<Lit> {
        self.analysis.decisions_behind(lit, &self.assignment, &self.propagators)
    }

    /// Rules out the model just found, so that [`Self::resume`] finds the next. False if that was
    /// the last. From the first call the solver is good only for this, with no assumptions.
    pub fn skip_model(&mut self) -> bool {
        self.flip_decision(self.level());
        !self.unsatisfiable
    }

    /// Replaces the free decisions of the model just found by its values of these literals. [`Self::skip_model`]
    /// then rules out every model that has the same values (Gebser, Kaufmann and Schaub, "Solution enumeration for
    /// projected Boolean search problems").
    pub fn project(&mut self, lits: &[Lit], limits: &Limits) -> Result<(), Stop> {
        let values: Vec<Lit> =
            lits.iter().map(|&lit| lit.negated_if(self.assignment.is_false(lit))).collect();
        self.backtrack(self.floor);
        for lit in values {
            // The model satisfies every constraint, so no conflict can arise.
            self.settle(limits)?;
            if !self.assignment.is_true(lit) {
                self.decide(lit);
            }
        }
        Ok(())
    }

    /// Closes the subtree under the decision of `level`, which holds no further model.
    fn flip_decision(&mut self, mut level: u32) {
        while level > 0 {
            let decision = self.assignment.decision(level);
            level -= 1;
            self.floor = level;
            self.backtrack(level);
            // A late implication may have brought the decision back; then its other side is empty.
            if !self.assignment.is_true(decision) {
                return self.assignment.assign(!decision, Reason::Decision);
            }
        }
        self.unsatisfiable = true;
    }
}

/// Adding to the problem, at any decision level and without leaving it.
impl Solver {
    /// From now on the atom may be true only if it is founded through one of these supports. No
    /// clauses are added: the completion is the caller's. An atom is defined at most once.
    pub fn define(&mut self, atom: Var, supports: &[Support]) {
        self.propagators.unfounded.define(atom, supports, &self.assignment);
    }

    /// The index of the support that founds a defined atom. When the solver is settled every
    /// defined atom that is not false has one.
    pub fn source(&self, atom: Var) -> Option<usize> {
        self.propagators.unfounded.source(atom)
    }

    pub(super) fn minimality_checks(&mut self) -> &mut Vec<MinimalityCheck> {
        &mut self.minimality_checks
    }

    pub(super) fn add_inequality(&mut self, terms: Vec<(Lit, u64)>, surplus: i128) -> LinearId {
        self.propagators.linears.add(terms, surplus, &self.assignment)
    }

    pub(super) fn relax_inequality(&mut self, id: LinearId, amount: i128) {
        self.propagators.linears.relax(id, amount);
    }

    /// Repeated literals, tautologies and the empty clause are all allowed.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.add(lits, false);
    }

    /// Adds a clause that follows from the others, and so may be deleted again.
    pub fn add_redundant_clause(&mut self, lits: &[Lit]) {
        self.add(lits, true);
    }

    /// A literal equivalent to the conjunction. Equal conjunctions share one.
    pub fn conjunction(&mut self, lits: &[Lit]) -> Lit {
        // Literals fixed since an earlier call stay in the key, so that the answer stays the same.
        let mut lits: Vec<Lit> = lits.iter().copied().filter(|&lit| lit != Lit::TRUE).collect();
        if !Lit::normalize(&mut lits) || lits.first() == Some(&Lit::FALSE) {
            return Lit::FALSE;
        }
        if lits.len() <= 1 {
            return lits.pop().unwrap_or(Lit::TRUE);
        }
        if let Some(&known) = self.conjunctions.get(lits.as_slice()) {
            return known;
        }
        let body = self.new_var().positive();
        self.equate_conjunction(body, &lits);
        self.conjunctions.insert(lits.into(), body);
        body
    }

    /// Makes `body` equivalent to the conjunction.
    pub fn equate_conjunction(&mut self, body: Lit, lits: &[Lit]) {
        for &lit in lits {
            self.add_clause(&[!body, lit]);
        }
        self.add_all(lits.iter().map(|&lit| !lit).chain([body]), false);
    }

    fn add(&mut self, lits: &[Lit], redundant: bool) {
        self.add_all(lits.iter().copied(), redundant);
    }

    fn add_all(&mut self, lits: impl Iterator<Item = Lit>, redundant: bool) {
        let mut clause = std::mem::take(&mut self.scratch);
        clause.clear();
        clause.extend(lits.filter(|&lit| !self.assignment.is_fixed(!lit)));
        if Lit::normalize(&mut clause)
            && !clause.iter().any(|&lit| self.assignment.is_fixed(lit))
            && !self.attach_unless_false(&mut clause, redundant)
        {
            self.falsified.push((clause.clone(), redundant));
        }
        self.scratch = clause;
    }

    /// Moves the two literals that will be false last to the front. Unless the clause is false,
    /// stores it and assigns what it implies.
    fn attach_unless_false(&mut self, clause: &mut [Lit], redundant: bool) -> bool {
        let lateness =
            |lit: Lit| if self.assignment.is_false(lit) { self.level_of(lit.var()) } else { u32::MAX };
        for place in 0..clause.len().min(2) {
            let best = (place..clause.len()).min_by_key(|&index| Reverse(lateness(clause[index])));
            clause.swap(place, best.unwrap_or(place));
        }
        let Some(&first) = clause.first().filter(|&&first| !self.assignment.is_false(first)) else {
            return false;
        };
        let due = clause.get(1).map_or(0, |&second| lateness(second));
        let reason = self.propagators.clauses.attach(clause, if redundant { IMPORTED_GLUE } else { 0 });
        if due != u32::MAX {
            self.assignment.imply(first, reason, due);
        }
        true
    }

    /// Stores the clauses that were false when they were added. If one has a single literal of its highest
    /// level, undoing that level makes it unit. Any other that is still false is a conflict.
    fn attach_falsified(&mut self) -> Result<(), Conflict> {
        while let Some((mut clause, redundant)) = self.falsified.pop() {
            if self.attach_unless_false(&mut clause, redundant) {
                continue;
            }
            let level_at = |place: usize| clause.get(place).map_or(0, |lit| self.level_of(lit.var()));
            let (highest, second) = (level_at(0), level_at(1));
            let is_conflict = highest == second || highest <= self.floor;
            if is_conflict {
                self.conflict.extend_from_slice(&clause);
            } else {
                self.backtrack(highest - 1);
            }
            self.falsified.push((clause, redundant));
            if is_conflict {
                return Err(Conflict);
            }
        }
        Ok(())
    }
}
