//! From an aggregate's ground elements and its guards to a formula of the ground program.
//!
//! Atoms that help a comparison to hold give positive support, and those that hinder it are read as
//! negated. That is the semantics of clingo unless both kinds lie on one loop: see `loops`.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::error::{Cause, Grounded};
use super::formula::Truth;
use super::nested::Element;
use super::state::Grounder;
use super::step::NestedPlan;
use crate::ground::propositional::Literal;
use crate::program::Function;
use crate::program::aggregate::{Comparison, Summary, Threshold};
use crate::term::{Cell, Relation};

struct Translation {
    summary: Summary<Literal>,
    /// For a sum, the formula for reaching each bound that has been asked about.
    reaches: FxHashMap<i64, Truth>,
    recursive: bool,
}

impl Grounder<'_> {
    /// Adds one outcome, or for an assignment one for each value.
    pub(super) fn aggregate(
        &mut self,
        plan: &NestedPlan,
        function: Function,
        elements: &[Element],
        outcomes: &mut SmallVec<[(Cell, Truth); 1]>,
    ) -> Grounded<()> {
        let possible = elements.iter().filter(|element| element.truth != Truth::False);
        let weighted = possible.map(|element| (element.truth.literal(), element.weight));
        let summary = Summary::new(function, weighted, self.pool).or_else(|_| self.fail(Cause::Weight))?;
        let values = if plan.assigned.is_some() {
            let (limits, span) = (self.settings.limits, self.span);
            let check = |work| if work < 1024 { Ok(()) } else { limits.check() };
            summary.values(self.pool, check).map_err(|stop| Cause::Stopped(stop).at(span))?
        } else {
            smallvec::smallvec![Cell::NIL]
        };
        let mut translation =
            Translation { summary, reaches: FxHashMap::default(), recursive: plan.recursive };
        for value in values {
            let mut guards: SmallVec<[Truth; 4]> = SmallVec::new();
            for (&relation, &operand) in plan.goal.guards().iter().zip(&plan.operands) {
                let guard = if plan.assigned == Some(operand) { value } else { self.read(operand) };
                let first = guards.len();
                for &comparison in Comparison::of(relation) {
                    guards.push(self.comparison(&mut translation, comparison, guard));
                }
                if relation == Relation::Unequal {
                    let is_two_sided = !guards[first..].contains(&Truth::False);
                    let mut either = self.formulas.any(guards.drain(first..));
                    if plan.recursive && is_two_sided {
                        let all: Vec<_> = elements.iter().map(|element| element.truth).collect();
                        either = self.watch(either, &all, &all, Cause::RecursiveAggregate);
                    }
                    guards.push(either);
                }
            }
            outcomes.push((value, self.formulas.all(guards)));
            self.ticks += elements.len();
            self.tick()?;
        }
        Ok(())
    }

    fn comparison(&mut self, translation: &mut Translation, comparison: Comparison, guard: Cell) -> Truth {
        let Translation { summary, reaches, recursive } = translation;
        let Threshold { bound, terms, holds_if_reached } = summary.threshold(self.pool, comparison, guard);
        if *recursive && summary.has_negative_weight() {
            // Negating the formula would lose the support of the atoms that lower the sum.
            let sign = if holds_if_reached { 1 } else { -1 };
            let signed: Vec<_> = terms.iter().map(|&(literal, weight)| (literal, sign * weight)).collect();
            let truth = self.formulas.at_least(if holds_if_reached { bound } else { 1 - bound }, &signed);
            let [helping, hindering] = [1, -1].map(|sign| {
                let chosen = signed.iter().filter(|each| each.1.signum() == sign);
                chosen.map(|each| Truth::Open(each.0)).collect::<Vec<_>>()
            });
            return self.watch(truth, &helping, &hindering, Cause::RecursiveAggregate);
        }
        let reached = if matches!(summary, Summary::Sum { .. }) && !terms.is_empty() {
            *reaches.entry(bound).or_insert_with(|| self.formulas.at_least(bound, &terms))
        } else {
            self.formulas.at_least(bound, &terms)
        };
        if holds_if_reached { reached } else { self.formulas.not(reached) }
    }
}
