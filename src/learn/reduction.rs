//! Deletes the learnt clauses that have been of least use. A reason is never deleted.

use super::arena::Usage;
use super::assignment::Assignment;
use super::clauses::Clauses;

/// A round is due after this many new clauses, and a step more for each round before it.
const FIRST_LIMIT: usize = 2000;
const LIMIT_STEP: usize = 50;
/// Clauses of no more glue are kept for as long as they are used.
const USEFUL_GLUE: u8 = 6;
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
        clauses.redundant() >= self.protected + FIRST_LIMIT + LIMIT_STEP * self.rounds
    }

    pub fn reduce(&mut self, clauses: &mut Clauses, assignment: &mut Assignment) {
        let mut candidates = Vec::new();
        for clause in clauses.redundant_ids().collect::<Vec<_>>() {
            let (usage, lits) = (clauses.arena.usage(clause), clauses.arena.lits(clause));
            let garbage = lits.iter().any(|&lit| assignment.is_fixed(lit));
            let is_kept = usage.glue <= KEPT_GLUE || usage.glue <= USEFUL_GLUE && usage.uses > 0;
            if !garbage && !is_kept {
                let cost = f32::from(usage.glue) * lits.len() as f32;
                candidates.push(((f32::from(usage.uses) + 1.0) / cost, clause));
            }
            clauses.arena.set_usage(clause, Usage { garbage, uses: usage.uses / 2, ..usage });
        }
        candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (deleted, kept) = candidates.split_at(candidates.len() / 2);
        deleted.iter().for_each(|&(_, clause)| clauses.arena.set_garbage(clause, true));
        clauses.collect_garbage(assignment);
        self.rounds += 1;
        self.protected = clauses.redundant() - kept.len();
    }
}
