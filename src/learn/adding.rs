//! Adds clauses and defines literals, at any decision level and without leaving it.

use std::cmp::Reverse;

use super::literal::Lit;
use super::{Conflict, Solver};

/// The glue at which a clause from another solver starts.
const IMPORTED_GLUE: u8 = 3;

impl Solver {
    /// Repeated literals, tautologies and the empty clause are all allowed.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.add(lits, false);
    }

    /// Adds a clause that follows from the others, and so may be deleted again.
    pub fn add_redundant_clause(&mut self, lits: &[Lit]) {
        self.add(lits, true);
    }

    /// A literal equivalent to the conjunction. Equal conjunctions share one.
    pub fn conjunction(&mut self, lits: &[Lit]) -> Lit {
        // Literals fixed since an earlier call stay in the key, so that the answer stays the same.
        let mut lits: Vec<Lit> = lits.iter().copied().filter(|&lit| lit != Lit::TRUE).collect();
        if !Lit::normalize(&mut lits) || lits.first() == Some(&Lit::FALSE) {
            return Lit::FALSE;
        }
        if lits.len() <= 1 {
            return lits.pop().unwrap_or(Lit::TRUE);
        }
        if let Some(&known) = self.conjunctions.get(lits.as_slice()) {
            return known;
        }
        let body = self.new_var().positive();
        self.equate_conjunction(body, &lits);
        self.conjunctions.insert(lits.into(), body);
        body
    }

    /// Makes `body` equivalent to the conjunction.
    pub fn equate_conjunction(&mut self, body: Lit, lits: &[Lit]) {
        for &lit in lits {
            self.add_clause(&[!body, lit]);
        }
        self.add_all(lits.iter().map(|&lit| !lit).chain([body]), false);
    }

    fn add(&mut self, lits: &[Lit], redundant: bool) {
        self.add_all(lits.iter().copied(), redundant);
    }

    fn add_all(&mut self, lits: impl Iterator<Item = Lit>, redundant: bool) {
        let mut clause = std::mem::take(&mut self.scratch);
        clause.clear();
        clause.extend(lits.filter(|&lit| !self.assignment.is_fixed(!lit)));
        if Lit::normalize(&mut clause)
            && !clause.iter().any(|&lit| self.assignment.is_fixed(lit))
            && !self.attach_unless_false(&mut clause, redundant)
        {
            self.falsified.push((clause.clone(), redundant));
        }
        self.scratch = clause;
    }

    /// Moves the two literals that will be false last to the front. Unless the clause is false,
    /// stores it and assigns what it implies.
    fn attach_unless_false(&mut self, clause: &mut [Lit], redundant: bool) -> bool {
        let lateness =
            |lit: Lit| if self.assignment.is_false(lit) { self.level_of(lit.var()) } else { u32::MAX };
        for place in 0..clause.len().min(2) {
            let best = (place..clause.len()).min_by_key(|&index| Reverse(lateness(clause[index])));
            clause.swap(place, best.unwrap_or(place));
        }
        let Some(&first) = clause.first().filter(|&&first| !self.assignment.is_false(first)) else {
            return false;
        };
        let due = clause.get(1).map_or(0, |&second| lateness(second));
        let reason = self.clauses.attach(clause, if redundant { IMPORTED_GLUE } else { 0 });
        if due != u32::MAX {
            self.assignment.imply(first, reason, due);
        }
        true
    }

    /// Stores the clauses that were false when they were added. One that has a single literal of
    /// its highest level costs only that level; any other that is still false is a conflict.
    pub(super) fn attach_falsified(&mut self) -> Result<(), Conflict> {
        while let Some((mut clause, redundant)) = self.falsified.pop() {
            if self.attach_unless_false(&mut clause, redundant) {
                continue;
            }
            let level_at = |place: usize| clause.get(place).map_or(0, |lit| self.level_of(lit.var()));
            let (highest, second) = (level_at(0), level_at(1));
            let is_conflict = highest == second || highest <= self.floor;
            if is_conflict {
                self.conflict.extend_from_slice(&clause);
            } else {
                self.backtrack(highest - 1);
            }
            self.falsified.push((clause, redundant));
            if is_conflict {
                return Err(Conflict);
            }
        }
        Ok(())
    }
}
