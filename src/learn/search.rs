//! A complete search by activity, under assumptions.

use super::Solver;
use super::literal::Lit;
use crate::limits::{Limits, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every variable is assigned.
    Satisfiable,
    /// These of the assumptions cannot hold together.
    Unsatisfiable(Vec<Lit>),
}

impl Solver {
    /// Searches for a total assignment in which the assumptions hold.
    pub fn solve(&mut self, assumptions: &[Lit], limits: &Limits) -> Result<Verdict, Stop> {
        self.rewind(assumptions);
        loop {
            if let Some(verdict) = self.resume(assumptions, u64::MAX, limits)? {
                return Ok(verdict);
            }
        }
    }

    /// Goes on with a search, for about `conflicts` conflicts at most. The first levels open must
    /// be those of the assumptions.
    pub fn resume(
        &mut self,
        assumptions: &[Lit],
        conflicts: u64,
        limits: &Limits,
    ) -> Result<Option<Verdict>, Stop> {
        let last = self.conflicts().saturating_add(conflicts);
        self.freeze(assumptions);
        while self.settle(limits)? {
            if self.conflicts() > last {
                return Ok(None);
            }
            let assumption = assumptions.get(self.level() as usize).copied();
            let Some(lit) = assumption.or_else(|| self.most_active()) else {
                if self.is_minimal(limits)? {
                    self.note_model();
                    return Ok(Some(Verdict::Satisfiable));
                }
                continue;
            };
            if self.value(lit) == Some(false) {
                let mut failed = self.decisions_behind(&[lit]);
                failed.push(lit);
                return Ok(Some(Verdict::Unsatisfiable(failed)));
            }
            match assumption {
                Some(_) => self.assume(lit),
                None => self.decide(lit),
            }
        }
        Ok(Some(Verdict::Unsatisfiable(Vec::new())))
    }
}
