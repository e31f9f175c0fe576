//! Lowers aggregates and conditional literals, whose elements have variables and pools of their own.

use super::expression::{hold, lower_value};
use super::goal::{either, lower_conjunction, lower_literal_apart, never};
use super::scope::Binds;
use super::term::lower_terms;
use super::tree::Parts;
use super::{Lowered, Lowerer};
use crate::program::{Aggregate, Element, Expression, Function, Goal};
use crate::syntax::ast::{self, Kind, NodeId, Nodes};
use crate::term::Cell;

/// An aggregate as a goal. That of a head counts the elements whose atom holds.
pub fn lower_aggregate(cx: &mut Lowerer, node: NodeId, in_head: bool) -> Lowered<Goal> {
    let Kind::Aggregate { function, left, elements: trees, right } = cx.tree.ast[node].kind else {
        unreachable!("the caller has looked")
    };
    let mut guards = Vec::new();
    for (guard, mirrored) in [(left, true), (right, false)] {
        if let Some(Kind::Guard(operator, bound)) = guard.map(|guard| cx.tree.ast[guard].kind) {
            let relation = cx.tree.relation(node, operator)?;
            guards.push((if mirrored { relation.mirrored() } else { relation }, lower_value(cx, bound)?));
        }
    }
    let (mut elements, mut locals) = (Vec::new(), Vec::new());
    for &tree in &cx.tree.ast[trees] {
        let parts = cx.tree.parts(tree, function.is_some(), in_head || function.is_none())?;
        add_elements(cx, &parts, &cx.tree.inside(tree), &mut elements, &mut locals)?;
    }
    let function = match function {
        None | Some(ast::Function::Count) => Function::Count,
        Some(ast::Function::Sum) => Function::Sum,
        Some(ast::Function::SumPositive) => Function::PositiveSum,
        Some(ast::Function::Min) => Function::Minimum,
        Some(ast::Function::Max) => Function::Maximum,
    };
    Ok(Goal::Aggregate(Box::new(Aggregate {
        function,
        elements,
        guards,
        negations: 0,
        locals,
        is_disjunction: false,
    })))
}

/// Adds an element for each expansion of the pools. Its variables are in `roots`.
pub fn add_elements(
    cx: &mut Lowerer,
    parts: &Parts,
    roots: &[NodeId],
    elements: &mut Vec<Element>,
    locals: &mut Vec<u32>,
) -> Lowered<()> {
    cx.expand(|cx| {
        let (element, own) = cx.scoped(Binds::ALL, roots, |cx| lower_element(cx, parts, elements.len()))?;
        elements.push(element);
        locals.extend(own);
        Ok(())
    })
}

fn lower_element(cx: &mut Lowerer, parts: &Parts, number: usize) -> Lowered<Element> {
    let start = cx.computed.len();
    let mut condition = lower_conjunction(cx, parts.condition.iter().copied())?;
    let mut tuple = lower_terms(cx, parts.tuple.unwrap_or_default())?;
    condition.extend(cx.computed.drain(start..));
    if let Some(literal) = parts.literal {
        let (computed, mut goals) = lower_literal_apart(cx, literal)?;
        if parts.tuple.is_none() {
            tuple = identify(cx, &mut goals, number);
        }
        condition.extend(computed.into_iter().chain(cx.computed.drain(start..)).chain(goals));
    }
    Ok(Element { tuple, condition })
}

/// The tuple by which bare braces count a literal: an atom once, whichever elements give it, and
/// a comparison once for each element and pair of values.
pub fn identify(cx: &mut Lowerer, goals: &mut [Goal], element: usize) -> Vec<Cell> {
    let (sign, atom) = match &*goals {
        [Goal::Call(atom)] => (0, atom),
        [Goal::Not(atom)] => (1, atom),
        [Goal::NotNot(atom)] => (2, atom),
        _ => {
            let mut tuple = vec![Cell::count(3 + element)];
            for goal in goals {
                match goal {
                    Goal::Compare(_, left, right) => tuple.extend([left, right].map(|side| {
                        let value = hold(cx, side.clone());
                        *side = Expression::Term(value);
                        value
                    })),
                    Goal::Evaluate(value, _) | Goal::Between { value, .. } => tuple.push(*value),
                    Goal::Unify(left, right) | Goal::Differ(left, right) => tuple.extend([*left, *right]),
                    _ => goal.terms(&mut |term| push_free(cx, goal, term, &mut tuple)),
                }
            }
            return tuple;
        }
    };
    [sign, atom.predicate.index()].map(Cell::count).iter().chain(&atom.arguments).copied().collect()
}

/// Adds the variables of a term that are not local to the goal that it is in.
fn push_free(cx: &Lowerer, goal: &Goal, term: Cell, tuple: &mut Vec<Cell>) {
    fn binds(goal: &Goal, variable: u32) -> bool {
        matches!(goal, Goal::Never { locals, .. } if locals.contains(&variable))
            || goal.conjunctions().into_iter().flatten().any(|inner| binds(inner, variable))
    }
    cx.loaded.pool.parameters(term, |variable| {
        if !binds(goal, variable) {
            tuple.push(Cell::parameter(variable));
        }
    });
}

/// `conclusion : condition`. A pool in the condition gives several of them, and a pool in the
/// conclusion a disjunction.
pub fn lower_conditional(cx: &mut Lowerer, conclusion: NodeId, condition: Nodes) -> Lowered<Vec<Goal>> {
    let (mut goals, computes) = implications(cx, conclusion, condition, false)?;
    // The conclusion's arithmetic joins the condition. That it is defined is then a goal of its own.
    if computes {
        goals.extend(implications(cx, conclusion, condition, true)?.0);
    }
    Ok(goals)
}

/// The goals that say that the condition implies the conclusion, or only that its arithmetic is
/// defined; and whether it has arithmetic.
pub fn implications(
    cx: &mut Lowerer,
    conclusion: NodeId,
    condition: Nodes,
    only_defined: bool,
) -> Lowered<(Vec<Goal>, bool)> {
    let roots: Vec<NodeId> = cx.tree.ast[condition].iter().copied().chain([conclusion]).collect();
    let (mut goals, mut computes) = (Vec::new(), false);
    cx.expand(|cx| {
        let ((conclusion, condition), locals) = cx.scoped(Binds::ALL, &roots, |cx| {
            let mut condition = lower_conjunction(cx, cx.tree.ast[condition].iter().copied())?;
            let written = condition.len();
            let conclusion = if only_defined {
                lower_definedness(cx, conclusion)?
            } else {
                lower_conclusion(cx, conclusion, &mut condition)?
            };
            computes |= condition.len() > written;
            Ok((conclusion, condition))
        })?;
        goals.push(Goal::Conditional { conclusion, condition, locals });
        Ok(())
    })?;
    Ok((goals, computes))
}

/// Pools and intervals make alternatives, each of which computes its own arguments.
fn lower_conclusion(cx: &mut Lowerer, node: NodeId, condition: &mut Vec<Goal>) -> Lowered<Vec<Goal>> {
    let mut branches = Vec::new();
    cx.expand(|cx| lower_literal_apart(cx, node).map(|branch| branches.push(branch)))?;
    if let [(computed, _)] = &mut branches[..]
        && !computed.iter().any(|goal| matches!(goal, Goal::Between { .. }))
    {
        condition.append(computed);
    }
    Ok(either(branches.into_iter().map(|(computed, goals)| [computed, goals].concat()).collect()))
}

/// The goals that say that the arithmetic in a literal's arguments has a value.
fn lower_definedness(cx: &mut Lowerer, node: NodeId) -> Lowered<Vec<Goal>> {
    let binds = Binds { named: false, anonymous: true, added: true };
    let ((computed, _), locals) = cx.scoped(binds, &[], |cx| lower_literal_apart(cx, node))?;
    Ok(vec![never(vec![Goal::Never { goals: computed, locals }], Vec::new(), cx.tree.dialect())])
}
