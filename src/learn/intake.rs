//! Takes in clauses at any decision level. One that is unit assigns its literal at once, and one that is false
//! waits until the solver next propagates.

use std::cmp::Reverse;

use super::arena::Usage;
use super::assignment::Assignment;
use super::clauses::Clauses;
use super::known_model::KnownModel;
use super::literal::Lit;

#[derive(Clone, Default)]
pub struct Intake {
    pub known_model: KnownModel,
    falsified: Vec<(Vec<Lit>, Usage)>,
    scratch: Vec<Lit>,
}

impl Intake {
    /// Repeated literals, tautologies and the empty clause are all allowed.
    pub fn add(&mut self, lits: &[Lit], usage: Usage, clauses: &mut Clauses, assignment: &mut Assignment) {
        self.known_model.check_derived(lits);
        let clause = &mut self.scratch;
        clause.clear();
        clause.extend(lits.iter().filter(|&&lit| !assignment.is_fixed(!lit)));
        if Lit::normalize(clause)
            && !clause.iter().any(|&lit| assignment.is_fixed(lit))
            && !attach_unless_false(clause, usage, clauses, assignment)
        {
            self.falsified.push((clause.clone(), usage));
        }
    }

    /// Stores the waiting clauses that are no longer false. Returns one that still is, with the literals of its
    /// highest levels first. It goes on waiting.
    pub fn next_false(&mut self, clauses: &mut Clauses, assignment: &mut Assignment) -> Option<&[Lit]> {
        while self
            .falsified
            .pop_if(|(clause, usage)| attach_unless_false(clause, *usage, clauses, assignment))
            .is_some()
        {}
        self.falsified.last().map(|(clause, _)| clause.as_slice())
    }
}

/// Moves the two literals that will be false last to the front. Unless the clause is false, stores it and assigns
/// what it implies.
fn attach_unless_false(
    clause: &mut [Lit],
    usage: Usage,
    clauses: &mut Clauses,
    assignment: &mut Assignment,
) -> bool {
    let lateness =
        |lit: Lit| if assignment.is_false(lit) { assignment.level_of(lit.var()) } else { u32::MAX };
    for place in 0..clause.len().min(2) {
        let best = (place..clause.len()).min_by_key(|&index| Reverse(lateness(clause[index])));
        clause.swap(place, best.unwrap_or(place));
    }
    let Some(&first) = clause.first().filter(|&&first| !assignment.is_false(first)) else {
        return false;
    };
    let due = clause.get(1).map_or(0, |&second| lateness(second));
    let reason = clauses.attach(clause, usage);
    if due != u32::MAX {
        assignment.imply(first, reason, due);
    }
    true
}
