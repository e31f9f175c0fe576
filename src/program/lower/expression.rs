//! Lowers arithmetic, and takes it and intervals out of the terms that they stand in.

use super::{Lowered, Lowerer};
use crate::program::{Expression, Goal};
use crate::syntax::ast::{Kind, NodeId, Operator};
use crate::term::{Binary, Cell, Unary};

/// Where arithmetic stands, which decides whether `max(A,B)` is an operation or a structure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// As in clingo: only operators are evaluated.
    Operators,
    /// As after Prolog's `is`.
    Functions,
}

impl Lowerer<'_> {
    pub(super) fn reading(&self) -> Reading {
        if self.is_asp() { Reading::Operators } else { Reading::Functions }
    }

    /// Whether a term stands for a value that has to be worked out. `-f(X)` does not: it is a pattern.
    pub(super) fn is_computed(&self, node: NodeId) -> bool {
        match self.ast[node].kind {
            Kind::Binary(Operator::Interval, ..) | Kind::Absolute(_) => true,
            _ if self.unevaluated => false,
            Kind::Binary(operator, ..) => self.is_asp() && !operator.is_relation(),
            Kind::Unary(Operator::Minus, operand) => {
                self.is_asp() && !matches!(self.ast[operand].kind, Kind::Call(..))
            }
            Kind::Unary(..) => self.is_asp(),
            _ => false,
        }
    }

    /// The term that stands for a computed value.
    pub(super) fn computed_term(&mut self, node: NodeId) -> Lowered<Cell> {
        if let Kind::Binary(Operator::Interval, low, high) = self.ast[node].kind {
            let value = self.variables.added();
            let between = self.interval(low, high, value)?;
            self.computed.push(between);
            return Ok(value);
        }
        self.value(node)
    }

    pub(super) fn interval(&mut self, low: NodeId, high: NodeId, value: Cell) -> Lowered<Goal> {
        Ok(Goal::Between { low: self.value(low)?, high: self.value(high)?, value })
    }

    /// A term that holds the value of some arithmetic, in either dialect.
    pub(super) fn value(&mut self, node: NodeId) -> Lowered<Cell> {
        let expression = self.expression(node, self.reading())?;
        Ok(self.hold(expression))
    }

    pub(super) fn hold(&mut self, expression: Expression) -> Cell {
        if let Expression::Term(term) = expression {
            return term;
        }
        let value = self.variables.added();
        self.computed.push(Goal::Evaluate(value, expression));
        value
    }

    pub(super) fn expression(&mut self, node: NodeId, reading: Reading) -> Lowered<Expression> {
        let node = self.picked(node);
        self.nested(node, |this| this.operation(node, reading))
    }

    fn operation(&mut self, node: NodeId, reading: Reading) -> Lowered<Expression> {
        let ast = self.ast;
        let (name, operands): (&str, &[NodeId]) = match ast[node].kind {
            Kind::Absolute(operands) => ("abs", &[self.odometer.pick(&ast[operands])]),
            Kind::Unary(operator, operand) if reading == Reading::Functions || self.is_computed(node) => {
                (operator.name(), &[operand])
            }
            Kind::Binary(operator, left, right) => (operator.name(), &[left, right]),
            Kind::Call(name, rows) if reading == Reading::Functions && ast[rows].len() == 1 => {
                (self.text(name).trim_matches('\''), ast.row(ast[rows][0]))
            }
            _ => ("", &[]),
        };
        match *operands {
            [operand] if name == "+" => self.expression(operand, reading),
            [operand] if let Some(operator) = self.unary_named(name) => {
                let operand = self.expression(operand, reading)?;
                Ok(self.unary(operator, operand))
            }
            [left, right] if let Some(operator) = self.binary_named(name) => {
                let operands = [self.expression(left, reading)?, self.expression(right, reading)?];
                Ok(self.binary(operator, operands))
            }
            _ => self.term(node).map(Expression::Term),
        }
    }

    fn unary_named(&self, name: &str) -> Option<Unary> {
        match name {
            "-" if self.is_asp() => Some(Unary::Opposite),
            "~" => Some(Unary::Complement),
            _ => Unary::named(name),
        }
    }

    fn binary_named(&self, name: &str) -> Option<Binary> {
        match name {
            "/" if self.is_asp() => Some(Binary::Quotient),
            "**" if self.is_asp() => Some(Binary::IntegerPower),
            "^" if self.is_asp() => Some(Binary::Xor),
            "\\" => Some(Binary::Remainder),
            "?" => Some(Binary::Or),
            "&" => Some(Binary::And),
            _ => Binary::named(name),
        }
    }

    /// Ground operations are folded. One that is undefined is kept, to fail or raise its error at run time.
    pub(super) fn unary(&mut self, operator: Unary, operand: Expression) -> Expression {
        match ground(&operand).map(|operand| self.loaded.pool.unary(operator, operand)) {
            Some(Ok(value)) => Expression::Term(value),
            _ => Expression::Unary(operator, Box::new(operand)),
        }
    }

    fn binary(&mut self, operator: Binary, operands: [Expression; 2]) -> Expression {
        let values = ground(&operands[0]).zip(ground(&operands[1]));
        match values.map(|(left, right)| self.loaded.pool.binary(operator, left, right)) {
            Some(Ok(value)) => Expression::Term(value),
            _ => Expression::Binary(operator, Box::new(operands)),
        }
    }
}

fn ground(expression: &Expression) -> Option<Cell> {
    match *expression {
        Expression::Term(term) if !term.has_parameters() => Some(term),
        _ => None,
    }
}
