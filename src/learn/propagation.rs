//! The propagators, and their common fixpoint. The cheaper ones run first.

use super::assignment::{Assignment, Reason};
use super::clauses::Clauses;
use super::linear::Linears;
use super::literal::{Lit, Var};
use super::unfounded::UnfoundedSets;
use super::{Conflict, Stats};

#[derive(Clone, Default)]
pub struct Propagators {
    pub clauses: Clauses,
    pub linears: Linears,
    pub unfounded: UnfoundedSets,
}

impl Propagators {
    pub(super) fn propagate(
        &mut self,
        assignment: &mut Assignment,
        conflict: &mut Vec<Lit>,
        stats: &mut Stats,
    ) -> Result<(), Conflict> {
        loop {
            let before = self.clauses.propagated();
            let result = self.clauses.propagate(assignment, conflict);
            stats.propagations += (self.clauses.propagated() - before + 1) as u64;
            result?;
            self.linears.propagate(assignment, conflict)?;
            if self.clauses.propagated() == assignment.trail().len()
                && !self.unfounded.propagate(assignment, conflict, &mut stats.unfounded_sets)?
            {
                return Ok(());
            }
        }
    }

    /// How much of the trail has been propagated.
    pub fn propagated(&self) -> usize {
        self.clauses.propagated().min(self.linears.propagated())
    }

    /// Appends the false literals that implied the variable's value.
    #[inline(always)]
    pub fn explain(&self, var: Var, assignment: &Assignment, out: &mut Vec<Lit>) {
        match assignment.reason_of(var) {
            Reason::Decision | Reason::Unit => {}
            Reason::Binary(other) => out.push(other),
            Reason::Ternary(second, third) => out.extend([second, third]),
            Reason::Clause(clause) => {
                out.extend(self.clauses.arena.lits(clause).iter().filter(|lit| lit.var() != var))
            }
            Reason::Linear(linear) => {
                let implied = var.with_value(assignment.is_true(var.positive()));
                self.linears.explain(linear, implied, assignment, out);
            }
            Reason::Loop(set) => out.extend_from_slice(self.unfounded.reason(set)),
        }
    }

    /// Called before the assignment returns to `level`.
    pub fn undo(&mut self, assignment: &Assignment, level: u32) {
        let propagated = assignment.propagated_below(level);
        self.clauses.undo(propagated);
        self.linears.undo(assignment, propagated, level);
        self.unfounded.undo(propagated, level);
    }
}
