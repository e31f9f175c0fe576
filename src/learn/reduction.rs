//! Deletes the learnt clauses that have been of least use. A reason is never deleted.

use super::Solver;
use super::clauses::{Clauses, Usage};

const FIRST_LIMIT: usize = 1000;
const LIMIT_STEP: usize = 30;
/// Clauses of no more glue are kept for good.
pub const KEPT_GLUE: u8 = 2;

#[derive(Clone, Default)]
pub struct Reduction {
    rounds: usize,
    /// The learnt clauses that the last round could not consider.
    protected: usize,
}

impl Reduction {
    pub fn is_due(&self, clauses: &Clauses) -> bool {
        // A round reads every clause, so a large problem has fewer of them.
        let limit = FIRST_LIMIT.max(clauses.irredundant() / 16) + LIMIT_STEP * self.rounds;
        clauses.redundant() >= self.protected + limit
    }
}

impl Solver {
    pub(super) fn reduce(&mut self) {
        let mut candidates = Vec::new();
        for clause in self.clauses.ids().collect::<Vec<_>>() {
            let usage = self.clauses.usage(clause);
            let garbage = self.clauses.lits(clause).iter().any(|&lit| self.assignment.is_fixed(lit));
            if !garbage && usage.glue > KEPT_GLUE {
                let cost = f32::from(usage.glue) * self.clauses.lits(clause).len() as f32;
                candidates.push(((f32::from(usage.uses) + 1.0) / cost, clause));
            }
            self.clauses.set_usage(clause, Usage { garbage, uses: usage.uses / 2, ..usage });
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (deleted, kept) = candidates.split_at(candidates.len() / 2);
        let clauses = &mut self.clauses;
        let mut set_garbage =
            |clause, garbage| clauses.set_usage(clause, Usage { garbage, ..clauses.usage(clause) });
        deleted.iter().for_each(|&(_, clause)| set_garbage(clause, true));
        self.assignment.for_each_reason_clause(|clause| set_garbage(*clause, false));
        self.clauses.collect_garbage(&mut self.assignment);
        self.reduction.rounds += 1;
        self.reduction.protected = self.clauses.redundant() - kept.len();
    }
}
