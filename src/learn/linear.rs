//! Weight constraints, as linear inequalities over literals with positive weights.
//!
//! The *slack* of an inequality is the weight that may still become false. It accounts for exactly
//! the trail before `propagated`, and a literal that weighs more than the slack must be true.
//! Reasons are computed only when conflict analysis asks for them.

use std::cmp::Reverse;
use std::ops::Range;

use index_vec::IndexVec;

use super::Conflict;
use super::assignment::{Assignment, Reason};
use super::lists::Lists;
use super::literal::Lit;

index_vec::define_index_type! {
    pub struct LinearId = u32;
}

#[derive(Clone)]
struct Linear {
    /// The heaviest first.
    terms: Range<usize>,
    heaviest: i128,
    /// The slack when nothing is false.
    surplus: i128,
    slack: i128,
}

#[derive(Clone, Default)]
pub struct Linears {
    all: IndexVec<LinearId, Linear>,
    terms: Vec<(Lit, u64)>,
    /// For each literal, where it occurs and with what weight.
    occurrences: Lists<(LinearId, u64)>,
    /// Inequalities to examine although none of their literals has changed.
    unchecked: Vec<LinearId>,
    /// Those that implied something when they were examined that way, with the level. They are examined
    /// again after a backtrack, since they may imply it at a lower level too.
    late: Vec<(LinearId, u32)>,
    propagated: usize,
}

impl Linears {
    /// Adds an inequality whose true literals may lack `surplus` of the total weight.
    pub fn add(&mut self, mut terms: Vec<(Lit, u64)>, surplus: i128, assignment: &Assignment) -> LinearId {
        let id = self.all.next_idx();
        terms.sort_by_key(|&(_, weight)| Reverse(weight));
        let mut slack = surplus;
        for &(lit, weight) in &terms {
            self.occurrences.push(lit.index(), (id, weight));
            if assignment.is_false_before(lit, self.propagated) {
                slack -= i128::from(weight);
            }
        }
        let heaviest = terms.first().map_or(0, |&(_, weight)| weight.into());
        self.all.push(Linear {
            terms: self.terms.len()..self.terms.len() + terms.len(),
            heaviest,
            surplus,
            slack,
        });
        self.terms.append(&mut terms);
        self.unchecked.push(id);
        id
    }

    /// Loosens an inequality, or with a negative amount tightens it.
    pub fn relax(&mut self, id: LinearId, amount: i128) {
        let linear = &mut self.all[id];
        linear.surplus += amount;
        linear.slack += amount;
        self.unchecked.push(id);
    }

    pub fn propagated(&self) -> usize {
        self.propagated
    }

    /// The number of inequalities that have this literal.
    pub fn count_with(&self, lit: Lit) -> usize {
        self.occurrences.get(lit.index()).len()
    }

    /// The literals that would be implied at once if this one became false.
    pub fn partners(&self, lit: Lit) -> impl Iterator<Item = Lit> {
        self.occurrences.get(lit.index()).iter().flat_map(move |&(id, own)| {
            let (linear, terms) = (&self.all[id], &self.terms[self.all[id].terms.clone()]);
            let implied =
                terms.iter().take_while(move |term| i128::from(term.1) > linear.slack - i128::from(own));
            implied.map(|term| term.0).filter(move |&other| other != lit)
        })
    }

    /// Stops early once something is implied, to let the clauses go first.
    pub(super) fn propagate(
        &mut self,
        assignment: &mut Assignment,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let end = assignment.trail().len();
        if self.all.is_empty() {
            self.propagated = end;
        }
        while let Some(id) = self.unchecked.pop() {
            let linear = &self.all[id];
            if linear.slack < linear.heaviest {
                if assignment.level() > 0 {
                    self.late.push((id, assignment.level()));
                }
                self.enforce(id, (Lit::FALSE, 0), assignment, conflict)?;
            }
        }
        while self.propagated < end && assignment.trail().len() == end {
            let falsified = !assignment.trail()[self.propagated];
            self.propagated += 1;
            let mut result = Ok(());
            for &(id, weight) in self.occurrences.get(falsified.index()) {
                let linear = &mut self.all[id];
                linear.slack -= i128::from(weight);
                if linear.slack < linear.heaviest && result.is_ok() {
                    result = self.enforce(id, (falsified, weight), assignment, conflict);
                }
            }
            result?;
        }
        Ok(())
    }

    /// `trigger` is the term that has just become false. If that alone implies a literal, as in "at most one", the
    /// reason is binary.
    fn enforce(
        &self,
        id: LinearId,
        trigger: (Lit, u64),
        assignment: &mut Assignment,
        conflict: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let linear = &self.all[id];
        if linear.slack < 0 {
            self.false_terms(linear, linear.surplus, self.propagated, assignment, conflict);
            return Err(Conflict);
        }
        for &(lit, weight) in &self.terms[linear.terms.clone()] {
            if i128::from(weight) <= linear.slack {
                break;
            }
            if assignment.value(lit).is_none() {
                let is_enough = trigger.1 > 0 && i128::from(trigger.1) + i128::from(weight) > linear.surplus;
                assignment
                    .assign(lit, if is_enough { Reason::Binary(trigger.0) } else { Reason::Linear(id) });
            }
        }
        Ok(())
    }

    /// Appends the false literals that made the inequality imply `implied`.
    pub fn explain(&self, id: LinearId, implied: Lit, assignment: &Assignment, out: &mut Vec<Lit>) {
        let linear = &self.all[id];
        let own = self.occurrences.get(implied.index()).iter().find(|&&(other, _)| other == id);
        let allowed = linear.surplus - own.map_or(0, |&(_, weight)| i128::from(weight));
        self.false_terms(linear, allowed, assignment.position_of(implied.var()), assignment, out);
    }

    /// Appends literals, false before `position`, that together weigh more than `allowed`.
    fn false_terms(
        &self,
        linear: &Linear,
        mut allowed: i128,
        position: usize,
        assignment: &Assignment,
        out: &mut Vec<Lit>,
    ) {
        for &(lit, weight) in &self.terms[linear.terms.clone()] {
            if allowed < 0 {
                return;
            }
            if assignment.is_false_before(lit, position) {
                allowed -= i128::from(weight);
                out.push(lit);
            }
        }
        debug_assert!(allowed < 0);
    }

    pub fn undo(&mut self, assignment: &Assignment, propagated: usize, level: u32) {
        if propagated < self.propagated && !self.all.is_empty() {
            for &lit in &assignment.trail()[propagated..self.propagated] {
                for &(id, weight) in self.occurrences.get((!lit).index()) {
                    self.all[id].slack += i128::from(weight);
                }
            }
        }
        self.propagated = self.propagated.min(propagated);
        while let Some((id, _)) = self.late.pop_if(|&mut (_, checked)| checked > level) {
            self.unchecked.push(id);
        }
    }
}
