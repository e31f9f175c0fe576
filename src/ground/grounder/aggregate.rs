//! From an aggregate's ground elements and its guards to a formula of the ground program.
//!
//! Atoms that help a comparison to hold give positive support, and those that hinder it are read as
//! negated. That is the semantics of clingo unless both kinds lie on one loop: see `loops`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::error::{Cause, Grounded};
use super::formula::{Formulas, Truth};
use super::join::Join;
use super::loops::LoopCheck;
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
    let mut translation = Translation { summary, elements, recursive, span, reaches, pool, loops };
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
    elements: &'a [Element],
    /// Whether the elements may depend positively on the rule.
    recursive: bool,
    span: Span,
    /// For a sum, the formula for reaching each bound that has been asked about.
    reaches: FxHashMap<i64, Truth>,
    pool: &'a Pool,
    loops: &'a mut LoopCheck,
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
        let first = parts.len();
        parts.extend(Comparison::of(relation).iter().map(|&each| self.comparison(formulas, each, guard)));
        if relation == Relation::Unequal {
            let is_two_sided = !parts[first..].contains(&Truth::False);
            let mut either = formulas.any(parts.drain(first..));
            if self.recursive && is_two_sided {
                let all: Vec<_> = self.elements.iter().map(|element| element.truth).collect();
                either =
                    self.loops.watch(formulas, either, [&all, &all], (Cause::RecursiveAggregate, self.span));
            }
            parts.push(either);
        }
    }

    fn comparison(&mut self, formulas: &mut Formulas, comparison: Comparison, guard: Cell) -> Truth {
        let Threshold { bound, terms, holds_if_reached } =
            self.summary.threshold(self.pool, comparison, guard);
        if self.recursive && self.summary.has_negative_weight() {
            // Negating the formula would lose the support of the atoms that lower the sum.
            let sign = if holds_if_reached { 1 } else { -1 };
            let signed: Vec<_> = terms.iter().map(|&(literal, weight)| (literal, sign * weight)).collect();
            let truth = formulas.at_least(if holds_if_reached { bound } else { 1 - bound }, &signed);
            let [helping, hindering] = [1, -1].map(|sign| {
                let chosen = signed.iter().filter(|each| each.1.signum() == sign);
                chosen.map(|each| Truth::Open(each.0)).collect::<Vec<_>>()
            });
            return self.loops.watch(
                formulas,
                truth,
                [&helping, &hindering],
                (Cause::RecursiveAggregate, self.span),
            );
        }
        let reached = if matches!(self.summary, Summary::Sum { .. }) && !terms.is_empty() {
            *self.reaches.entry(bound).or_insert_with(|| formulas.at_least(bound, &terms))
        } else {
            formulas.at_least(bound, &terms)
        };
        if holds_if_reached { reached } else { formulas.not(reached) }
    }
}
