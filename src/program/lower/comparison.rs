//! Lowers equations and comparisons, alone and in chains.

use super::expression::{is_computed, lower_expression, lower_interval};
use super::goal::never;
use super::term::{lower_term, picked};
use super::tree::Reading;
use super::{Lowered, Lowerer};
use crate::program::{Atom, Builtin, Expression, Goal};
use crate::syntax::ast::{Kind, NodeId, Operator};
use crate::term::Cell;

/// `A < B < C` is `A < B, B < C`, with one value for `B`.
pub fn lower_comparisons(cx: &mut Lowerer, node: NodeId, positive: bool) -> Lowered<Vec<Goal>> {
    let (first, links) = cx.tree.links(node);
    let is_linear = links.iter().all(|link| Builtin::linear(link.0.name()).is_some());
    cx.with_arithmetic(!is_linear, |cx| lower_chain(cx, node, first, links, positive))
}

fn lower_chain(
    cx: &mut Lowerer,
    node: NodeId,
    first: NodeId,
    links: Vec<(Operator, NodeId)>,
    positive: bool,
) -> Lowered<Vec<Goal>> {
    if let [(operator, right)] = links[..]
        && cx.evaluates()
    {
        let goal = lower_comparison(cx, node, operator, [first, right], positive)?;
        if let Goal::Unify(one, other) = goal
            && [first, right].iter().any(|&side| matches!(cx.tree.ast[side].kind, Kind::Curly(_)))
        {
            cx.evidence.equated(&cx.loaded.pool, [one, other], cx.tree.ast[node].span);
        }
        return Ok(vec![goal]);
    }
    let (mut left, mut goals) = (lower_term(cx, first)?, Vec::new());
    for (operator, right) in links {
        let right = lower_term(cx, right)?;
        goals.push(lower_link(cx, node, operator, left, right)?);
        left = right;
    }
    Ok(goals)
}

/// `not A < B < C` holds if one link is broken, even where the arithmetic of another is undefined.
pub fn broken_chain(cx: &mut Lowerer, node: NodeId) -> Lowered<Vec<Goal>> {
    let (first, links) = cx.tree.links(node);
    let (mut left, mut branches) = (lower_operand(cx, first)?, Vec::new());
    for (operator, right) in links {
        let right = lower_operand(cx, right)?;
        let broken =
            never(vec![lower_link(cx, node, operator, left.0, right.0)?], Vec::new(), cx.tree.dialect());
        branches.push([left.1, right.1.clone(), vec![broken]].concat());
        left = right;
    }
    Ok(vec![Goal::Or(branches)])
}

/// An operand with the goals that compute it. An interval is left to the whole rule.
fn lower_operand(cx: &mut Lowerer, node: NodeId) -> Lowered<(Cell, Vec<Goal>)> {
    let start = cx.computed.len();
    let term = lower_term(cx, node)?;
    let has_interval = cx.computed[start..].iter().any(|goal| matches!(goal, Goal::Between { .. }));
    Ok((term, if has_interval { Vec::new() } else { cx.computed.split_off(start) }))
}

fn lower_link(cx: &Lowerer, chain: NodeId, operator: Operator, left: Cell, right: Cell) -> Lowered<Goal> {
    Ok(match operator {
        Operator::Equal | Operator::Identical => Goal::Unify(left, right),
        Operator::NotEqual | Operator::NotIdentical => Goal::Differ(left, right),
        _ if let Some(linear) = Builtin::linear(operator.name()) => Goal::Builtin(linear, vec![left, right]),
        _ => {
            Goal::Compare(cx.tree.relation(chain, operator)?, Expression::Term(left), Expression::Term(right))
        }
    })
}

fn lower_comparison(
    cx: &mut Lowerer,
    node: NodeId,
    operator: Operator,
    sides: [NodeId; 2],
    positive: bool,
) -> Lowered<Goal> {
    let [left, right] = sides.map(|side| picked(cx, side));
    let computed = [left, right].map(|side| is_computed(cx, side));
    let reading = match operator {
        Operator::Before | Operator::NotAfter | Operator::After | Operator::NotBefore
            if !cx.tree.is_asp() =>
        {
            let name = cx.loaded.pool.symbol(operator.name());
            let predicate = cx.predicate(name, 2, false);
            cx.evidence.used(&cx.loaded.program, predicate, cx.tree.ast[node].span);
            return Ok(Goal::Call(Atom {
                predicate,
                arguments: vec![lower_term(cx, left)?, lower_term(cx, right)?],
            }));
        }
        Operator::Is => {
            return Ok(Goal::Evaluate(
                lower_term(cx, left)?,
                lower_expression(cx, right, Reading::Functions)?,
            ));
        }
        Operator::Equal | Operator::Identical if computed == [true, false] => {
            return lower_equation(cx, right, left, positive);
        }
        Operator::Equal | Operator::Identical => return lower_equation(cx, left, right, positive),
        Operator::NotEqual | Operator::NotIdentical if !cx.tree.is_asp() || computed == [false; 2] => {
            return Ok(Goal::Differ(lower_term(cx, left)?, lower_term(cx, right)?));
        }
        Operator::ValueEqual | Operator::ValueNotEqual => Reading::Functions,
        _ => cx.tree.reading(),
    };
    let relation = cx.tree.relation(node, operator)?;
    Ok(Goal::Compare(relation, lower_expression(cx, left, reading)?, lower_expression(cx, right, reading)?))
}

fn lower_equation(cx: &mut Lowerer, left: NodeId, right: NodeId, positive: bool) -> Lowered<Goal> {
    let left = lower_term(cx, left)?;
    Ok(match cx.tree.ast[right].kind {
        Kind::Binary(Operator::Interval, low, high) if positive => lower_interval(cx, low, high, left)?,
        _ if is_computed(cx, right) => match lower_expression(cx, right, cx.tree.reading())? {
            Expression::Term(right) => Goal::Unify(left, right),
            value => Goal::Evaluate(left, value),
        },
        _ => Goal::Unify(left, lower_term(cx, right)?),
    })
}
