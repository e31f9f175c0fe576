//! Aggregates and conditional literals: gathers the instances inside one, and remembers the outcome
//! for each value of the variables that it shares with its rule.

use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::aggregate;
use super::clause::Shape;
use super::error::Grounded;
use super::formula::Truth;
use super::join::Join;
use super::state::Grounder;
use super::step::{NestedPlan, Plan};
use super::table::TableId;
use crate::ground::propositional::Atom;
use crate::program::saturation::Formula;
use crate::program::{self, Function};
use crate::term::{Cell, Relation};

/// Each way for a goal to hold: the value that it assigns, if any, and the condition.
pub type Outcomes = SmallVec<[(Cell, Truth); 1]>;

#[derive(Default)]
pub struct Memo {
    /// From the values of a goal's operands and its number, to its part of `outcomes`.
    known: FxHashMap<SmallVec<[Cell; 4]>, Range<u32>>,
    outcomes: Vec<(Cell, Truth)>,
}

impl Memo {
    pub fn outcome(&self, position: usize) -> (Cell, Truth) {
        self.outcomes[position]
    }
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

/// The positions of the goal's outcomes in the memo.
pub fn outcomes(join: &mut Join, grounder: &mut Grounder, plan: &NestedPlan) -> Grounded<Range<u32>> {
    let inputs = plan.operands.iter().filter(|&&operand| Some(operand) != plan.assigned);
    let mut key: SmallVec<[Cell; 4]> = inputs.map(|&operand| join.read(operand)).collect();
    key.push(Cell::count((plan.goal.id as usize) << 1 | usize::from(plan.assigned.is_some())));
    if let Some(outcomes) = grounder.memo.known.get(&key) {
        return Ok(outcomes.clone());
    }
    let (outcomes, memo) = (evaluate(join, grounder, plan)?, &mut grounder.memo);
    let start = memo.outcomes.len() as u32;
    memo.outcomes.extend(outcomes.into_iter().filter(|outcome| outcome.1 != Truth::False));
    let range = start..memo.outcomes.len() as u32;
    memo.known.insert(key, range.clone());
    Ok(range)
}

/// Over incomplete tables, which only a survey meets, `False` means "not yet", and `True` is kept
/// only where no further row can undo it.
fn evaluate(join: &mut Join, grounder: &mut Grounder, plan: &NestedPlan) -> Grounded<Outcomes> {
    let (mut outcomes, lasting) = match plan.goal.shape {
        Shape::Aggregate { negations: 1.., .. } if plan.incomplete => {
            return Ok(smallvec![(Cell::NIL, Truth::placeholder())]);
        }
        Shape::Aggregate { function, ref guards, negations, is_disjunction } => {
            let elements = elements(join, grounder, &plan.parts)?;
            let mut outcomes = aggregate::translate(join, grounder, plan, function, &elements)?;
            for (_, truth) in &mut outcomes {
                *truth = (0..negations).fold(*truth, |truth, _| grounder.database.formulas.not(truth));
                if is_disjunction {
                    let disjuncts: Vec<_> =
                        elements.iter().map(|it| (identified(it.tuple, grounder), it.truth)).collect();
                    *truth = grounder.loops.watch_shifted(
                        &mut grounder.database.formulas,
                        &disjuncts,
                        *truth,
                        join.span(),
                    );
                }
            }
            (outcomes, is_monotone(function, guards))
        }
        Shape::Conditional => {
            let truth = conditional(join, grounder, plan)?;
            let mut conditions = plan.goal.parts.iter().flat_map(|part| &part.goals);
            let may_grow = conditions.any(|goal| goal.calls(&|table| !grounder.database.is_complete(table)));
            (smallvec![(Cell::NIL, truth)], !may_grow)
        }
    };
    for (_, truth) in outcomes.iter_mut().filter(|_| plan.incomplete && !lasting) {
        if *truth == Truth::True {
            *truth = Truth::placeholder();
        }
    }
    Ok(outcomes)
}

/// The atom that a tuple of a shifted disjunction stands for, unless that is a fact.
fn identified(tuple: Cell, grounder: &Grounder) -> Option<Atom> {
    let (_, [program::Element::ATOM, predicate, arguments @ ..]) =
        tuple.is_pooled().then(|| grounder.pool.parts(tuple))?
    else {
        return None;
    };
    let table = &grounder.database.tables[TableId::new(predicate.as_small()? as usize)];
    table.atom(table.rows.find(arguments)?)
}

/// Calls `found` with the formula of each instance of a conjunction.
fn instances(
    join: &mut Join,
    grounder: &mut Grounder,
    plan: &Plan,
    mut found: impl FnMut(&mut Join, &mut Grounder, Truth) -> Grounded<ControlFlow<()>>,
) -> Grounded<()> {
    let start = join.body().len();
    join.run(grounder, &plan.steps, |join, grounder| {
        let truth = grounder.database.formulas.all(join.body()[start..].iter().copied().map(Truth::Open));
        found(join, grounder, truth)
    })
}

/// An aggregate's elements, with each tuple once.
fn elements(join: &mut Join, grounder: &mut Grounder, parts: &[Plan]) -> Grounded<Vec<Element>> {
    let mut elements = Vec::new();
    for part in parts {
        instances(join, grounder, part, |join, _, truth| {
            elements.push(Element {
                tuple: join.read(part.outputs[0]),
                weight: join.read(part.outputs[1]),
                truth,
            });
            // A part with one tuple is done once that is certain: this is how `\+` stops early.
            Ok(if part.constant_outputs && truth == Truth::True { Break(()) } else { Continue(()) })
        })?;
    }
    elements.sort_unstable();
    let merge = |same: &[Element]| Element {
        truth: grounder.database.formulas.any(same.iter().map(|each| each.truth)),
        ..same[0]
    };
    Ok(elements.chunk_by(|left, right| left.tuple == right.tuple).map(merge).collect())
}

fn conditional(join: &mut Join, grounder: &mut Grounder, plan: &NestedPlan) -> Grounded<Truth> {
    let (mut implications, mut ways) = (Vec::new(), Vec::new());
    for part in &plan.parts {
        instances(join, grounder, part, |join, grounder, condition| {
            for conclusion in &part.conclusions {
                instances(join, grounder, conclusion, |_, _, truth| {
                    ways.push(truth);
                    Ok(Continue(()))
                })?;
            }
            let formulas = &mut grounder.database.formulas;
            let (conclusion, unmet) = (formulas.any(ways.drain(..)), formulas.not(condition));
            let mut implication = formulas.any([conclusion, unmet]);
            if plan.recursive
                && let (Truth::Open(condition), Truth::Open(conclusion)) = (condition, conclusion)
            {
                let formula = Formula::implication(condition, conclusion);
                implication = grounder.loops.watch(formulas, formula, implication, join.span());
            }
            implications.push(implication);
            Ok(if implication == Truth::False { Break(()) } else { Continue(()) })
        })?;
    }
    Ok(grounder.database.formulas.all(implications))
}
