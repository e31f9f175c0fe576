//! Conflict analysis: the first unique implication point, minimisation, and the backjump.
//!
//! A conflict may lie wholly below the current level, and a literal implied late has no antecedent
//! on its own level. Neither disturbs the resolution, which stops when one literal of the
//! conflict's level is left.

use super::Solver;
use super::assignment::Reason;
use super::clauses::ClauseId;
use super::literal::{Lit, Var};
use super::reduction::KEPT_GLUE;

/// Clauses of no more literals, or no more glue, are offered to other solvers.
const SHARED_LENGTH: usize = 4;
const SHARED_GLUE: u8 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    None,
    /// In the clause, or implied by literals that are.
    Covered,
    /// Known not to be implied by the clause's literals.
    Needed,
}

#[derive(Clone, Default)]
pub struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<Var>,
    learnt: Vec<Lit>,
    /// Antecedents that wait to be visited.
    antecedents: Vec<Lit>,
    /// The variables that minimisation is inside, each with where its antecedents start.
    path: Vec<(Var, usize)>,
    /// For each level, the last count of levels that met it.
    level_stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub fn new_var(&mut self) {
        self.marks.push(Mark::None);
    }

    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var.index()] = mark;
        self.marked.push(var);
    }

    fn clear_marks(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var.index()] = Mark::None;
        }
    }

    /// Stamps the levels, and counts the distinct ones.
    fn count_levels(&mut self, levels: impl Iterator<Item = u32>) -> u8 {
        self.stamp += 1;
        let mut count = 0usize;
        for level in levels {
            count += usize::from(
                std::mem::replace(&mut self.level_stamps[level as usize], self.stamp) != self.stamp,
            );
        }
        count.min(u8::MAX.into()) as u8
    }
}

impl Solver {
    /// Learns from `self.conflict` and leaves it behind.
    pub(super) fn resolve_conflict(&mut self) {
        self.stats.conflicts += 1;
        let level = self.conflict.iter().map(|lit| self.level_of(lit.var())).max().unwrap_or(0);
        if level <= self.floor {
            return self.flip_decision(level);
        }
        if self.analysis.level_stamps.len() <= level as usize {
            self.analysis.level_stamps.resize(level as usize + 1, 0);
        }
        let mut learnt = std::mem::take(&mut self.analysis.learnt);
        self.derive_first_uip(level, &mut learnt);
        self.minimize(&mut learnt);
        self.analysis.clear_marks();
        self.activity.decay();
        self.learn(&mut learnt);
        self.analysis.learnt = learnt;
    }

    /// Pushes the false literals that implied the variable's value.
    #[inline(always)]
    fn push_antecedents(&mut self, var: Var) {
        let out = &mut self.analysis.antecedents;
        match self.assignment.reason_of(var) {
            Reason::Decision | Reason::Unit => {}
            Reason::Binary(other) => out.push(other),
            Reason::Clause(clause) => {
                out.extend(self.clauses.lits(clause).iter().filter(|lit| lit.var() != var))
            }
            Reason::Linear(linear) => {
                let implied = var.with_value(self.assignment.is_true(var.positive()));
                self.linears.explain(linear, implied, &self.assignment, out);
            }
            Reason::Loop(set) => out.extend_from_slice(self.loops.reason(set)),
        }
    }

    /// Leaves the complement of the implication point first in `learnt`.
    fn derive_first_uip(&mut self, level: u32, learnt: &mut Vec<Lit>) {
        learnt.clear();
        learnt.push(Lit::FALSE);
        self.analysis.antecedents.extend_from_slice(&self.conflict);
        let (mut open, mut position) = (0, self.trail().len());
        loop {
            while let Some(lit) = self.analysis.antecedents.pop() {
                let var = lit.var();
                if self.analysis.marks[var.index()] != Mark::None || self.level_of(var) == 0 {
                    continue;
                }
                self.analysis.mark(var, Mark::Covered);
                self.activity.bump(var);
                if self.level_of(var) == level {
                    open += 1;
                } else {
                    learnt.push(lit);
                }
            }
            let is_marked = |lit: &Lit| self.analysis.marks[lit.var().index()] != Mark::None;
            position =
                self.trail()[..position].iter().rposition(is_marked).expect("an open literal is marked");
            let lit = self.trail()[position];
            open -= 1;
            if open == 0 {
                learnt[0] = !lit;
                return;
            }
            if let Reason::Clause(clause) = self.assignment.reason_of(lit.var()) {
                self.note_use(clause);
            }
            self.push_antecedents(lit.var());
        }
    }

    fn note_use(&mut self, clause: ClauseId) {
        if self.clauses.usage(clause).glue > KEPT_GLUE {
            let levels = self.clauses.lits(clause).iter().map(|lit| self.assignment.level_of(lit.var()));
            let glue = self.analysis.count_levels(levels);
            self.clauses.note_use(clause, glue);
        }
    }

    /// Drops the literals that the others imply.
    fn minimize(&mut self, learnt: &mut Vec<Lit>) {
        self.analysis.count_levels(learnt[1..].iter().map(|lit| self.assignment.level_of(lit.var())));
        let asserted = learnt[0];
        learnt.retain(|&lit| lit == asserted || !self.is_implied(lit.var()));
    }

    /// Whether every path back from a variable of the clause ends in the clause.
    fn is_implied(&mut self, start: Var) -> bool {
        if self.assignment.reason_of(start) == Reason::Decision {
            return false;
        }
        self.analysis.path.push((start, 0));
        self.push_antecedents(start);
        while let Some(&(current, base)) = self.analysis.path.last() {
            if self.analysis.antecedents.len() == base {
                self.analysis.path.pop();
                self.analysis.mark(current, Mark::Covered);
                continue;
            }
            let Some(var) = self.analysis.antecedents.pop().map(Lit::var) else { break };
            let (mark, level) = (self.analysis.marks[var.index()], self.level_of(var));
            if mark == Mark::Covered || level == 0 {
                continue;
            }
            if mark == Mark::Needed
                || self.analysis.level_stamps[level as usize] != self.analysis.stamp
                || self.assignment.reason_of(var) == Reason::Decision
            {
                while let Some((inner, _)) = self.analysis.path.pop() {
                    if inner != start {
                        self.analysis.mark(inner, Mark::Needed);
                    }
                }
                self.analysis.antecedents.clear();
                return false;
            }
            self.analysis.path.push((var, self.analysis.antecedents.len()));
            self.push_antecedents(var);
        }
        true
    }

    /// Backjumps, stores the clause and asserts its first literal.
    fn learn(&mut self, learnt: &mut [Lit]) {
        let glue = self.analysis.count_levels(learnt.iter().map(|lit| self.assignment.level_of(lit.var())));
        self.restarts.note_conflict();
        let mut due = 0;
        if let Some(second) = (1..learnt.len()).max_by_key(|&index| self.level_of(learnt[index].var())) {
            learnt.swap(1, second);
            due = self.level_of(learnt[1].var());
        }
        if let Some(exports) = &mut self.exports
            && (learnt.len() <= SHARED_LENGTH || glue <= SHARED_GLUE)
        {
            exports.push(learnt.to_vec());
        }
        self.backtrack(due.max(self.floor));
        if self.assignment.is_false(learnt[0]) {
            // The implication point was implied late, and has come back: the conflict lies deeper.
            self.falsified.push((learnt.to_vec(), true));
        } else {
            let reason = self.clauses.attach(learnt, glue);
            self.assignment.imply(learnt[0], reason, due);
        }
    }

    /// The decisions that imply a true literal.
    pub(super) fn decisions_behind(&mut self, lit: Lit) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.analysis.antecedents.push(!lit);
        while let Some(lit) = self.analysis.antecedents.pop() {
            let var = lit.var();
            if self.analysis.marks[var.index()] == Mark::None && self.level_of(var) > 0 {
                self.analysis.mark(var, Mark::Covered);
                if self.assignment.reason_of(var) == Reason::Decision {
                    decisions.push(!lit);
                }
                self.push_antecedents(var);
            }
        }
        self.analysis.clear_marks();
        decisions
    }
}
