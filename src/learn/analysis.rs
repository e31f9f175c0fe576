//! Conflict analysis: resolution to the first unique implication point, and recursive minimisation.
//!
//! A conflict may lie wholly below the current level, and a literal implied late has no antecedent
//! on its own level. Neither disturbs the resolution, which stops when one literal of the
//! conflict's level is left.

use index_vec::IndexVec;

use super::activity::Activity;
use super::assignment::{Assignment, Reason};
use super::clauses::{ClauseId, Clauses};
use super::literal::{Lit, Var};
use super::propagation::Propagators;
use super::reduction::KEPT_GLUE;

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
    marks: IndexVec<Var, Mark>,
    marked: Vec<Var>,
    /// Antecedents that wait to be visited.
    antecedents: Vec<Lit>,
    /// The variables that minimisation is inside, each with where its antecedents start.
    path: Vec<(Var, usize)>,
    /// For each level, the value of `stamp` when `count_levels` last met it.
    level_stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub fn new_var(&mut self) {
        self.marks.push(Mark::None);
    }

    fn mark(&mut self, var: Var, mark: Mark) {
        self.marks[var] = mark;
        self.marked.push(var);
    }

    fn clear_marks(&mut self) {
        for var in self.marked.drain(..) {
            self.marks[var] = Mark::None;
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

    /// Derives a clause from a conflict whose highest level is `level`, and returns its glue. The first literal
    /// of `learnt` is the one that it asserts, and the second has the next highest level.
    pub fn analyze(
        &mut self,
        conflict: &[Lit],
        level: u32,
        (assignment, propagators): (&Assignment, &mut Propagators),
        activity: &mut Activity,
        learnt: &mut Vec<Lit>,
    ) -> u8 {
        if self.level_stamps.len() <= level as usize {
            self.level_stamps.resize(level as usize + 1, 0);
        }
        self.antecedents.extend_from_slice(conflict);
        self.derive_first_uip(level, assignment, propagators, activity, learnt);
        self.minimize(learnt, assignment, propagators);
        self.clear_marks();
        if let Some(second) = (1..learnt.len()).max_by_key(|&index| assignment.level_of(learnt[index].var()))
        {
            learnt.swap(1, second);
        }
        self.count_levels(learnt.iter().map(|lit| assignment.level_of(lit.var())))
    }

    /// Resolves the pending antecedents, and leaves the complement of the implication point first in `learnt`.
    fn derive_first_uip(
        &mut self,
        level: u32,
        assignment: &Assignment,
        propagators: &mut Propagators,
        activity: &mut Activity,
        learnt: &mut Vec<Lit>,
    ) {
        learnt.clear();
        learnt.push(Lit::FALSE);
        let (mut open, mut position) = (0, assignment.trail().len());
        loop {
            while let Some(lit) = self.antecedents.pop() {
                let var = lit.var();
                if self.marks[var] != Mark::None || assignment.level_of(var) == 0 {
                    continue;
                }
                self.mark(var, Mark::Covered);
                activity.bump(var);
                if assignment.level_of(var) == level {
                    open += 1;
                } else {
                    learnt.push(lit);
                }
            }
            let is_marked = |lit: &Lit| self.marks[lit.var()] != Mark::None;
            position = assignment.trail()[..position]
                .iter()
                .rposition(is_marked)
                .expect("an open literal is marked");
            let lit = assignment.trail()[position];
            open -= 1;
            if open == 0 {
                learnt[0] = !lit;
                return;
            }
            if let Reason::Clause(clause) = assignment.reason_of(lit.var()) {
                self.note_use(clause, &mut propagators.clauses, assignment);
            }
            propagators.explain(lit.var(), assignment, &mut self.antecedents);
        }
    }

    fn note_use(&mut self, clause: ClauseId, clauses: &mut Clauses, assignment: &Assignment) {
        if clauses.usage(clause).glue > KEPT_GLUE {
            let levels = clauses.lits(clause).iter().map(|lit| assignment.level_of(lit.var()));
            let glue = self.count_levels(levels);
            clauses.note_use(clause, glue);
        }
    }

    /// Drops the literals that the others imply.
    fn minimize(&mut self, learnt: &mut Vec<Lit>, assignment: &Assignment, propagators: &Propagators) {
        self.count_levels(learnt[1..].iter().map(|lit| assignment.level_of(lit.var())));
        let asserted = learnt[0];
        learnt.retain(|&lit| lit == asserted || !self.is_implied(lit.var(), assignment, propagators));
    }

    /// Whether every path back from a variable of the clause ends in the clause.
    fn is_implied(&mut self, start: Var, assignment: &Assignment, propagators: &Propagators) -> bool {
        if assignment.reason_of(start) == Reason::Decision {
            return false;
        }
        self.path.push((start, 0));
        propagators.explain(start, assignment, &mut self.antecedents);
        while let Some(&(current, base)) = self.path.last() {
            if self.antecedents.len() == base {
                self.path.pop();
                self.mark(current, Mark::Covered);
                continue;
            }
            let Some(var) = self.antecedents.pop().map(Lit::var) else { break };
            let (mark, level) = (self.marks[var], assignment.level_of(var));
            if mark == Mark::Covered || level == 0 {
                continue;
            }
            if mark == Mark::Needed
                || self.level_stamps[level as usize] != self.stamp
                || assignment.reason_of(var) == Reason::Decision
            {
                while let Some((inner, _)) = self.path.pop() {
                    if inner != start {
                        self.mark(inner, Mark::Needed);
                    }
                }
                self.antecedents.clear();
                return false;
            }
            self.path.push((var, self.antecedents.len()));
            propagators.explain(var, assignment, &mut self.antecedents);
        }
        true
    }

    /// The decisions that imply a true literal.
    pub fn decisions_behind(
        &mut self,
        lit: Lit,
        assignment: &Assignment,
        propagators: &Propagators,
    ) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.antecedents.push(!lit);
        while let Some(lit) = self.antecedents.pop() {
            let var = lit.var();
            if self.marks[var] == Mark::None && assignment.level_of(var) > 0 {
                self.mark(var, Mark::Covered);
                if assignment.reason_of(var) == Reason::Decision {
                    decisions.push(!lit);
                }
                propagators.explain(var, assignment, &mut self.antecedents);
            }
        }
        self.clear_marks();
        decisions
    }
}
