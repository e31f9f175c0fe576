//! Deletes the learnt clauses that have been of least use. A reason is never deleted.

use super::arena::Usage;
use super::assignment::Assignment;
use super::clauses::Clauses;

/// A round is due after this many new clauses, and a step more for each round before it.
const FIRST_LIMIT: usize = 2000;
const LIMIT_STEP: usize = 50;
/// While an enumeration keeps finding models, the clauses cost more than they prune. A round is then due sooner, and spares fewer.
const ENUMERATION_LIMIT: usize = 300;
/// Clauses of no more glue are kept for as long as they are used.
const USEFUL_GLUE: u8 = 6;
/// Clauses of no more glue are kept for good.
pub const KEPT_GLUE: u8 = 2;

#[derive(Clone, Default)]
pub struct Reduction {
    rounds: usize,
    /// The learnt clauses that the last round could not consider.
    protected: usize,
    /// Whether a model has been enumerated since then.
    is_enumerating: bool,
}

impl Reduction {
    pub fn note_model(&mut self) {
        self.is_enumerating = true;
    }

    pub fn is_due(&self, clauses: &Clauses) -> bool {
        let limit =
            if self.is_enumerating { ENUMERATION_LIMIT } else { FIRST_LIMIT + LIMIT_STEP * self.rounds };
        clauses.redundant() >= self.protected + limit
    }

    pub fn reduce(&mut self, clauses: &mut Clauses, assignment: &mut Assignment) {
        let mut candidates = Vec::new();
        for clause in clauses.redundant_ids().collect::<Vec<_>>() {
            let (usage, lits) = (clauses.arena.usage(clause), clauses.arena.lits(clause));
            let garbage = lits.iter().any(|&lit| assignment.is_fixed(lit));
            let is_kept = usage.glue <= KEPT_GLUE
                || usage.glue <= USEFUL_GLUE && usage.uses > 0 && !self.is_enumerating;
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
        self.rounds += usize::from(!std::mem::take(&mut self.is_enumerating));
        self.protected = clauses.redundant() - kept.len();
    }
}
