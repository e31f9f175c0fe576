//! Aggregates and conditional literals: gathers the instances inside one, and remembers the outcome
//! for each value of the variables that it shares with its rule.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::clause::Shape;
use super::error::{Cause, Grounded};
use super::formula::Truth;
use super::state::Grounder;
use super::step::{NestedPlan, Plan};
use crate::program::Function;
use crate::term::{Cell, Relation};

#[derive(Default)]
pub struct Memo {
    /// From a goal's number and the values of its operands, to its outcomes.
    known: FxHashMap<SmallVec<[Cell; 4]>, Range<u32>>,
    /// Each way for a goal to hold: the value that it assigns, if any, and the condition.
    pub outcomes: Vec<(Cell, Truth)>,
}

/// A tuple of an aggregate, with its weight and what makes it count.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Element {
    tuple: Cell,
    pub weight: Cell,
    pub truth: Truth,
}

/// Whether an aggregate that holds goes on holding when it gains elements.
fn is_monotone(function: Function, guards: &[Relation]) -> bool {
    guards.iter().all(|guard| match function {
        Function::Sum => false,
        Function::Minimum => matches!(guard, Relation::Less | Relation::LessOrEqual),
        _ => matches!(guard, Relation::Greater | Relation::GreaterOrEqual),
    })
}

impl Grounder<'_> {
    /// The goal's part of `self.memo.outcomes`.
    pub(super) fn outcomes(&mut self, plan: &NestedPlan) -> Grounded<Range<u32>> {
        let inputs = plan.operands.iter().filter(|&&operand| Some(operand) != plan.assigned);
        let mut key: SmallVec<[Cell; 4]> = inputs.map(|&operand| self.read(operand)).collect();
        key.push(Cell::count((plan.goal.id as usize) << 1 | usize::from(plan.assigned.is_some())));
        if let Some(outcomes) = self.memo.known.get(&key) {
            return Ok(outcomes.clone());
        }
        let mut outcomes = self.evaluate(plan)?;
        outcomes.retain(|outcome| outcome.1 != Truth::False);
        let start = self.memo.outcomes.len() as u32;
        self.memo.outcomes.extend(outcomes);
        let range = start..self.memo.outcomes.len() as u32;
        self.memo.known.insert(key, range.clone());
        Ok(range)
    }

    /// Over incomplete tables, which only a survey meets, `False` means "not yet", and `True` is kept
    /// only where no further row can undo it.
    fn evaluate(&mut self, plan: &NestedPlan) -> Grounded<SmallVec<[(Cell, Truth); 1]>> {
        let mut outcomes = SmallVec::new();
        let lasting = match plan.goal.shape {
            Shape::Aggregate { negations: 1.., .. } if plan.incomplete => {
                return Ok(smallvec::smallvec![(Cell::NIL, Truth::placeholder())]);
            }
            Shape::Aggregate { function, ref guards, negations, is_disjunction } => {
                let elements = self.elements(&plan.parts)?;
                if is_disjunction {
                    self.watch_disjuncts(elements.iter().map(|element| element.tuple));
                }
                self.aggregate(plan, function, &elements, &mut outcomes)?;
                for (_, truth) in &mut outcomes {
                    *truth = (0..negations).fold(*truth, |truth, _| self.formulas.not(truth));
                }
                is_monotone(function, guards)
            }
            Shape::Conditional => {
                outcomes.push((Cell::NIL, self.conditional(plan)?));
                let mut conditions = plan.goal.parts.iter().flat_map(|part| &part.goals);
                !conditions.any(|goal| goal.calls(&|table| self.tables[table].stage >= self.context.stage))
            }
        };
        for (_, truth) in outcomes.iter_mut().filter(|_| plan.incomplete && !lasting) {
            if *truth == Truth::True {
                *truth = Truth::placeholder();
            }
        }
        Ok(outcomes)
    }

    /// Calls `found` with what is left of each instance of a conjunction.
    fn instances(
        &mut self,
        plan: &Plan,
        mut found: impl FnMut(&mut Self, Truth) -> Grounded<ControlFlow<()>>,
    ) -> Grounded<()> {
        let start = self.body.len();
        self.join(&plan.steps, |this| {
            let truth = this.formulas.all(this.body[start..].iter().copied().map(Truth::Open));
            found(this, truth)
        })
    }

    /// Each tuple once.
    fn elements(&mut self, parts: &[Plan]) -> Grounded<Vec<Element>> {
        let mut elements = Vec::new();
        for part in parts {
            // A part with one tuple is done once that is certain: this is how `\+` stops early.
            let single = part.constant_outputs;
            self.instances(part, |this, truth| {
                elements.push(Element {
                    tuple: this.read(part.outputs[0]),
                    weight: this.read(part.outputs[1]),
                    truth,
                });
                Ok(if single && truth == Truth::True {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            })?;
        }
        elements.sort_unstable();
        let merge = |same: &[Element]| Element {
            truth: self.formulas.any(same.iter().map(|each| each.truth)),
            ..same[0]
        };
        Ok(elements.chunk_by(|left, right| left.tuple == right.tuple).map(merge).collect())
    }

    fn conditional(&mut self, plan: &NestedPlan) -> Grounded<Truth> {
        let (mut implications, mut ways) = (Vec::new(), Vec::new());
        for part in &plan.parts {
            self.instances(part, |this, condition| {
                for conclusion in &part.conclusions {
                    this.instances(conclusion, |_, truth| {
                        ways.push(truth);
                        Ok(ControlFlow::Continue(()))
                    })?;
                }
                let conclusion = this.formulas.any(ways.drain(..));
                let unmet = this.formulas.not(condition);
                let mut implication = this.formulas.any([conclusion, unmet]);
                if plan.recursive {
                    implication =
                        this.watch(implication, &[conclusion], &[condition], Cause::RecursiveCondition);
                }
                implications.push(implication);
                Ok(if implication == Truth::False {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                })
            })?;
        }
        Ok(self.formulas.all(implications))
    }
}
