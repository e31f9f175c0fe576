//! Conflict analysis: resolution to the first unique implication point, recursive minimisation, and shrinking.
//!
//! A conflict may lie wholly below the current level, and a literal implied late has no antecedent
//! on its own level. Neither disturbs the resolution, which stops when one literal of the
//! conflict's level is left.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::IndexVec;

use super::arena::{Arena, ClauseId};
use super::assignment::{Assignment, Reason};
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

/// What is known of a level, if its stamp is the current one.
#[derive(Clone, Copy, Default)]
struct Seen {
    stamp: u64,
    /// The first place on the trail of the clause's literals of this level.
    earliest: usize,
}

#[derive(Clone, Default)]
pub struct Analysis {
    marks: IndexVec<Var, Mark>,
    marked: Vec<Var>,
    /// The variables that the latest conflict was resolved on, and those of its clause before minimisation.
    pub involved: Vec<Var>,
    /// Antecedents that wait to be visited.
    antecedents: Vec<Lit>,
    /// The variables that minimisation is inside, each with where its antecedents start.
    path: Vec<(Var, usize)>,
    /// The trail positions that shrinking has yet to resolve, and the antecedents of the latest.
    open: BinaryHeap<usize>,
    resolved: Vec<Lit>,
    levels: Vec<Seen>,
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

    /// Stamps the levels of the literals, and counts the distinct ones. Those of assumptions count as one.
    fn count_levels(&mut self, lits: &[Lit], assumed: u32, assignment: &Assignment) -> u8 {
        self.stamp += 1;
        let mut count = 0usize;
        for lit in lits {
            let seen = &mut self.levels[assignment.level_of(lit.var()).max(assumed) as usize];
            count += usize::from(std::mem::replace(&mut seen.stamp, self.stamp) != self.stamp);
        }
        count.min(u8::MAX.into()) as u8
    }

    /// Derives a clause from a conflict whose highest level is `level`, and returns its glue. The first literal
    /// of `learnt` is the one that it asserts, and the second has the next highest level.
    pub fn analyze(
        &mut self,
        conflict: &[Lit],
        (level, assumed): (u32, u32),
        assignment: &Assignment,
        propagators: &mut Propagators,
        learnt: &mut Vec<Lit>,
    ) -> u8 {
        if self.levels.len() <= assignment.level() as usize {
            self.levels.resize(assignment.level() as usize + 1, Seen::default());
        }
        self.antecedents.extend_from_slice(conflict);
        self.derive_first_uip((level, assumed), assignment, propagators, learnt);
        self.involved.clone_from(&self.marked);
        self.minimize(learnt, assignment, propagators);
        self.clear_marks();
        self.count_levels(learnt, assumed, assignment)
    }

    /// Resolves the pending antecedents, and leaves the complement of the implication point first in `learnt`.
    fn derive_first_uip(
        &mut self,
        (level, assumed): (u32, u32),
        assignment: &Assignment,
        propagators: &mut Propagators,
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
                self.note_use(clause, assumed, &mut propagators.clauses.arena, assignment);
            }
            propagators.explain(lit.var(), assignment, &mut self.antecedents);
        }
    }

    fn note_use(&mut self, clause: ClauseId, assumed: u32, arena: &mut Arena, assignment: &Assignment) {
        if arena.usage(clause).glue > KEPT_GLUE {
            let glue = self.count_levels(arena.lits(clause), assumed, assignment);
            arena.note_use(clause, glue);
        }
    }

    /// Replaces the literals of each level by one, or failing that drops those that the others imply. Leaves the
    /// highest levels first.
    fn minimize(&mut self, learnt: &mut Vec<Lit>, assignment: &Assignment, propagators: &Propagators) {
        learnt[1..].sort_unstable_by_key(|lit| Reverse(assignment.position_of(lit.var())));
        self.stamp += 1;
        for lit in &learnt[1..] {
            let seen = Seen { stamp: self.stamp, earliest: assignment.position_of(lit.var()) };
            self.levels[assignment.level_of(lit.var()) as usize] = seen;
        }
        let (mut kept, mut start) = (1, 1);
        while let Some(first) = learnt.get(start) {
            let level = assignment.level_of(first.var());
            let end = start
                + learnt[start..].iter().take_while(|lit| assignment.level_of(lit.var()) == level).count();
            let block = kept;
            for place in start..end {
                learnt[kept] = learnt[place];
                kept += usize::from(!self.is_implied(learnt[place].var(), assignment, propagators));
            }
            if kept - block > 1
                && let Some(point) = self.shrink(&learnt[block..kept], level, assignment, propagators)
            {
                learnt[block] = point;
                kept = block + 1;
            }
            start = end;
        }
        learnt.truncate(kept);
    }

    /// An implication point of the literals of one level, if the clause has all else that it takes to imply them
    /// (Fleury and Biere, "Efficient all-UIP learned clause minimization").
    fn shrink(
        &mut self,
        lits: &[Lit],
        level: u32,
        assignment: &Assignment,
        propagators: &Propagators,
    ) -> Option<Lit> {
        self.open.clear();
        self.open.extend(lits.iter().map(|lit| assignment.position_of(lit.var())));
        loop {
            let position = self.open.pop()?;
            while self.open.peek() == Some(&position) {
                self.open.pop();
            }
            let lit = assignment.trail()[position];
            if self.open.is_empty() {
                return Some(!lit);
            }
            if assignment.reason_of(lit.var()) == Reason::Decision {
                return None;
            }
            self.resolved.clear();
            propagators.explain(lit.var(), assignment, &mut self.resolved);
            while let Some(var) = self.resolved.pop().map(Lit::var) {
                match assignment.level_of(var) {
                    0 => {}
                    own if own == level => self.open.push(assignment.position_of(var)),
                    _ if self.marks[var] == Mark::Covered => {}
                    _ if self.may_be_implied(var, assignment)
                        && self.is_implied(var, assignment, propagators) => {}
                    _ => return None,
                }
            }
        }
    }

    /// Apart from late ones, a literal has an antecedent on its own level, so the clause needs an earlier one there.
    fn may_be_implied(&self, var: Var, assignment: &Assignment) -> bool {
        let seen = self.levels[assignment.level_of(var) as usize];
        self.marks[var] != Mark::Needed
            && seen.stamp == self.stamp
            && seen.earliest < assignment.position_of(var)
            && assignment.reason_of(var) != Reason::Decision
    }

    /// Whether every path back from a variable ends in the clause.
    fn is_implied(&mut self, start: Var, assignment: &Assignment, propagators: &Propagators) -> bool {
        if !self.may_be_implied(start, assignment) {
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
            if self.marks[var] == Mark::Covered || assignment.level_of(var) == 0 {
                continue;
            }
            if !self.may_be_implied(var, assignment) {
                while let Some((inner, _)) = self.path.pop() {
                    if self.marks[inner] == Mark::None {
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

    /// The decisions that make these literals false.
    pub fn decisions_behind(
        &mut self,
        falsified: &[Lit],
        assignment: &Assignment,
        propagators: &Propagators,
    ) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.antecedents.extend_from_slice(falsified);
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
