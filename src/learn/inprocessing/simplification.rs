//! Simplifies the irredundant clauses by subsumption and variable elimination, at level 0.

use super::Keep;
use super::eliminated::Eliminated;
use super::elimination::Eliminator;
use super::occurrences::Occurrences;
use super::probing::Lemma;
use crate::learn::arena::Usage;
use crate::learn::assignment::Assignment;
use crate::learn::clauses::Clauses;
use crate::learn::literal::{Lit, Var};

/// The simplified clauses. The units come first.
pub struct Simplified(Occurrences);

impl Simplified {
    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        self.0.all()
    }
}

/// Simplifies the irredundant clauses together with the `added` ones. An `elimination` says what to keep, and how many clauses each variable may add. `budget` bounds the work.
pub fn simplify(
    clauses: &Clauses,
    added: &[Lemma],
    assignment: &Assignment,
    eliminated: &mut Eliminated,
    elimination: Option<(Keep, usize)>,
    budget: u64,
) -> Simplified {
    let mut formula = irredundant(clauses, added, assignment);
    formula.settle(budget / 3);
    let Some((keep, growth)) = elimination else { return Simplified(formula) };
    let mut eliminator = Eliminator::new(assignment.var_count(), keep, growth);
    while formula.work < budget {
        let is_candidate = |var: &Var| {
            std::mem::take(&mut formula.touched[*var])
                && eliminated.can_take(*var)
                && assignment.value(var.positive()).is_none()
        };
        let mut candidates: Vec<Var> =
            (0..assignment.var_count()).map(Var::new).filter(is_candidate).collect();
        if candidates.is_empty() {
            break;
        }
        formula.work += assignment.var_count() as u64 / 16;
        candidates.sort_by_cached_key(|var| {
            u64::from(formula.count(var.positive())) * u64::from(formula.count(var.negative()))
        });
        for var in candidates {
            if formula.work < budget && !formula.is_unit(var) {
                eliminator.try_var(var, &mut formula, eliminated);
                formula.settle(budget);
            }
        }
    }
    Simplified(formula)
}

fn irredundant(clauses: &Clauses, added: &[Lemma], assignment: &Assignment) -> Occurrences {
    let for_each_open = |visit: &mut dyn FnMut(&[Lit])| {
        let mut open = Vec::new();
        let mut take = |lits: &[Lit], usage: Usage| {
            if usage.glue == 0 && !lits.iter().any(|&lit| assignment.is_true(lit)) {
                open.clear();
                open.extend(lits.iter().filter(|&&lit| !assignment.is_false(lit)));
                visit(&open);
            }
        };
        clauses.for_each(&mut take);
        added.iter().for_each(|(lits, usage)| take(lits, *usage));
    };
    let mut counts = vec![0; 2 * assignment.var_count()];
    for_each_open(&mut |lits| lits.iter().for_each(|lit| counts[lit.index()] += 1));
    let mut formula = Occurrences::new(&counts);
    for_each_open(&mut |lits| formula.add(lits));
    formula
}
