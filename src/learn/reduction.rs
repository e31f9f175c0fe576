//! Deletes the learnt clauses that have been of least use. A reason is never deleted.

use super::assignment::Assignment;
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

    pub fn reduce(&mut self, clauses: &mut Clauses, assignment: &mut Assignment) {
        let mut candidates = Vec::new();
        for clause in clauses.ids().collect::<Vec<_>>() {
            let usage = clauses.usage(clause);
            let garbage = clauses.lits(clause).iter().any(|&lit| assignment.is_fixed(lit));
            if !garbage && usage.glue > KEPT_GLUE {
                let cost = f32::from(usage.glue) * clauses.lits(clause).len() as f32;
                candidates.push(((f32::from(usage.uses) + 1.0) / cost, clause));
            }
            clauses.set_usage(clause, Usage { garbage, uses: usage.uses / 2, ..usage });
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (deleted, kept) = candidates.split_at(candidates.len() / 2);
        let mut set_garbage =
            |clause, garbage| clauses.set_usage(clause, Usage { garbage, ..clauses.usage(clause) });
        deleted.iter().for_each(|&(_, clause)| set_garbage(clause, true));
        assignment.for_each_reason_clause(|clause| set_garbage(*clause, false));
        clauses.collect_garbage(assignment);
        self.rounds += 1;
        self.protected = clauses.redundant() - kept.len();
    }
}
