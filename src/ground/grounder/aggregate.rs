//! From an aggregate's ground elements and its guards to a formula of the ground program.
//!
//! Atoms that help a comparison to hold give positive support, and those that hinder it are read as
//! negated. Where both kinds lie on one loop, `loops` adds more rules.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::error::{Cause, Grounded};
use super::formula::{Formulas, Truth};
use super::join::Join;
use super::loops::Loops;
use super::nested::{Element, Outcomes};
use super::state::Grounder;
use super::step::NestedPlan;
use crate::ground::propositional::Literal;
use crate::program::Function;
use crate::program::aggregate::{Comparison, Summary, Threshold};
use crate::syntax::Span;
use crate::term::{Cell, Pool, Relation};

/// One outcome, or for an assignment one for each value.
pub fn translate(
    join: &Join,
    Grounder { pool, database, budget, loops, .. }: &mut Grounder,
    plan: &NestedPlan,
    function: Function,
    elements: &[Element],
) -> Grounded<Outcomes> {
    let possible = elements.iter().filter(|element| element.truth != Truth::False);
    let weighted = possible.map(|element| (element.truth.literal(), element.weight));
    let summary = Summary::new(function, weighted, pool).map_err(|_| Cause::Weight.at(join.span()))?;
    let values = match plan.assigned {
        Some(_) => summary.values(pool, |steps| budget.spend(steps, database))?,
        None => smallvec::smallvec![Cell::NIL],
    };
    let (recursive, span, reaches) = (plan.recursive, join.span(), FxHashMap::default());
    let mut translation = Translation { summary, recursive, span, reaches, pool, loops };
    let mut outcomes = Outcomes::new();
    for value in values {
        let mut parts = SmallVec::new();
        for (&relation, &operand) in plan.goal.guards().iter().zip(&plan.operands) {
            let guard = if plan.assigned == Some(operand) { value } else { join.read(operand) };
            translation.guard(&mut database.formulas, relation, guard, &mut parts);
        }
        outcomes.push((value, database.formulas.all(parts)));
        budget.spend(1 + elements.len(), database)?;
    }
    Ok(outcomes)
}

struct Translation<'a> {
    summary: Summary<Literal>,
    /// Whether the elements may depend positively on the rule.
    recursive: bool,
    span: Span,
    /// For a sum, the formula for reaching each bound that has been asked about.
    reaches: FxHashMap<i64, Truth>,
    pool: &'a Pool,
    loops: &'a mut Loops,
}

impl Translation<'_> {
    /// Adds the formulas that all hold when `value RELATION guard` does.
    fn guard(
        &mut self,
        formulas: &mut Formulas,
        relation: Relation,
        guard: Cell,
        parts: &mut SmallVec<[Truth; 4]>,
    ) {
        let recursive = self.recursive.then(|| self.summary.recursive_formulas(self.pool, relation, guard));
        if let Some(conjuncts) = recursive.flatten() {
            return parts.extend(conjuncts.into_iter().map(|formula| {
                let truth = formulas.classical(&formula);
                self.loops.watch(formulas, formula, truth, self.span)
            }));
        }
        let first = parts.len();
        parts.extend(Comparison::of(relation).iter().map(|&each| self.comparison(formulas, each, guard)));
        if relation == Relation::Unequal {
            let either = formulas.any(parts.drain(first..));
            parts.push(either);
        }
    }

    fn comparison(&mut self, formulas: &mut Formulas, comparison: Comparison, guard: Cell) -> Truth {
        let Threshold { bound, terms, holds_if_reached } =
            self.summary.threshold(self.pool, comparison, guard);
        let reached = if matches!(self.summary, Summary::Sum { .. }) && !terms.is_empty() {
            *self.reaches.entry(bound).or_insert_with(|| formulas.at_least(bound, &terms))
        } else {
            formulas.at_least(bound, &terms)
        };
        if holds_if_reached { reached } else { formulas.not(reached) }
    }
}
