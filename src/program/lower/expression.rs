//! Lowers arithmetic, and takes it and intervals out of the terms that they stand in.

use super::term::{lower_term, picked};
use super::tree::Reading;
use super::{Lowered, Lowerer};
use crate::program::{Expression, Goal};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Kind, NodeId, Operator};
use crate::term::{Binary, Cell, Unary};

/// Whether a term stands for a value that has to be worked out. `-f(X)` does not: it is a pattern.
pub fn is_computed(cx: &Lowerer, node: NodeId) -> bool {
    match cx.tree.ast[node].kind {
        Kind::Binary(Operator::Interval, ..) | Kind::Absolute(_) | Kind::Script(..) => true,
        _ if !cx.evaluates() => false,
        Kind::Binary(operator, ..) => cx.tree.is_asp() && !operator.is_relation(),
        Kind::Unary(Operator::Minus, operand) => {
            cx.tree.is_asp() && !matches!(cx.tree.ast[operand].kind, Kind::Call(..))
        }
        Kind::Unary(..) => cx.tree.is_asp(),
        _ => false,
    }
}

/// The term that stands for a computed value.
pub fn computed_term(cx: &mut Lowerer, node: NodeId) -> Lowered<Cell> {
    if let Kind::Binary(Operator::Interval, low, high) = cx.tree.ast[node].kind {
        let value = cx.variables.added();
        let between = lower_interval(cx, low, high, value)?;
        cx.computed.push(between);
        return Ok(value);
    }
    lower_value(cx, node)
}

pub fn lower_interval(cx: &mut Lowerer, low: NodeId, high: NodeId, value: Cell) -> Lowered<Goal> {
    Ok(Goal::Between { low: lower_value(cx, low)?, high: lower_value(cx, high)?, value })
}

/// A term that holds the value of some arithmetic, in either dialect.
pub fn lower_value(cx: &mut Lowerer, node: NodeId) -> Lowered<Cell> {
    let expression = lower_expression(cx, node, cx.tree.reading())?;
    Ok(hold(cx, expression))
}

pub fn hold(cx: &mut Lowerer, expression: Expression) -> Cell {
    if let Expression::Term(term) = expression {
        return term;
    }
    let value = cx.variables.added();
    cx.computed.push(Goal::Evaluate(value, expression));
    value
}

pub fn lower_expression(cx: &mut Lowerer, node: NodeId, reading: Reading) -> Lowered<Expression> {
    let node = picked(cx, node);
    cx.nested(node, |cx| lower_operation(cx, node, reading))
}

fn lower_operation(cx: &mut Lowerer, node: NodeId, reading: Reading) -> Lowered<Expression> {
    let ast = cx.tree.ast;
    let (name, operands): (&str, &[NodeId]) = match ast[node].kind {
        Kind::Script(name, _) => return Ok(undefined_call(cx, node, name)),
        Kind::Absolute(operands) => ("abs", &[cx.pick(&ast[operands])]),
        Kind::Unary(operator, operand) if reading == Reading::Functions || is_computed(cx, node) => {
            (operator.name(), &[operand])
        }
        Kind::Binary(operator, left, right) => (operator.name(), &[left, right]),
        Kind::Call(name, rows) if reading == Reading::Functions && ast[rows].len() == 1 => {
            (cx.tree.text(name).trim_matches('\''), ast.row(ast[rows][0]))
        }
        _ => ("", &[]),
    };
    match *operands {
        [operand] if name == "+" => lower_expression(cx, operand, reading),
        [operand] if let Some(operator) = cx.tree.unary_named(name) => {
            let operand = lower_expression(cx, operand, reading)?;
            Ok(fold_unary(cx, operator, operand))
        }
        [left, right] if let Some(operator) = cx.tree.binary_named(name) => {
            let operands = [lower_expression(cx, left, reading)?, lower_expression(cx, right, reading)?];
            Ok(fold_binary(cx, operator, operands))
        }
        _ => lower_term(cx, node).map(Expression::Term),
    }
}

/// No script is ever loaded, so `@f(…)` has no value. As in clingo, it is an undefined operation.
fn undefined_call(cx: &mut Lowerer, call: NodeId, name: NodeId) -> Expression {
    let name = format!("@{}", cx.tree.text(name));
    let warning = Diagnostic::warning(format!("no script defines the function `{name}`"))
        .label(cx.tree.ast[call].span, "the instances that need its value are dropped")
        .help("scripts are not supported; compute the values beforehand and load them as facts");
    cx.loaded.warn(warning);
    Expression::Unary(Unary::Absolute, Box::new(Expression::Term(Cell::atom(cx.loaded.pool.symbol(&name)))))
}

/// Ground operations are folded. One that is undefined is kept, to fail or raise its error at run time.
pub fn fold_unary(cx: &mut Lowerer, operator: Unary, operand: Expression) -> Expression {
    match ground(&operand).map(|operand| cx.loaded.pool.unary(operator, operand)) {
        Some(Ok(value)) => Expression::Term(value),
        _ => Expression::Unary(operator, Box::new(operand)),
    }
}

fn fold_binary(cx: &mut Lowerer, operator: Binary, operands: [Expression; 2]) -> Expression {
    let values = ground(&operands[0]).zip(ground(&operands[1]));
    match values.map(|(left, right)| cx.loaded.pool.binary(operator, left, right)) {
        Some(Ok(value)) => Expression::Term(value),
        _ => Expression::Binary(operator, Box::new(operands)),
    }
}

fn ground(expression: &Expression) -> Option<Cell> {
    match *expression {
        Expression::Term(term) if !term.has_parameters() => Some(term),
        _ => None,
    }
}
