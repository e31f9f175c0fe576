//! Lowers equations and comparisons, alone and in chains.

use super::expression::Reading;
use super::goal::never;
use super::{Lowered, Lowerer};
use crate::program::{Builtin, Expression, Goal};
use crate::syntax::Unsupported;
use crate::syntax::ast::{Kind, NodeId, Operator};
use crate::term::{Cell, Relation};

/// The relation that an operator tests between two values.
fn relation(operator: Operator) -> Option<Relation> {
    Some(match operator {
        Operator::Less => Relation::Less,
        Operator::LessEqual => Relation::LessOrEqual,
        Operator::Greater => Relation::Greater,
        Operator::GreaterEqual => Relation::GreaterOrEqual,
        Operator::Equal | Operator::Identical | Operator::ValueEqual => Relation::Equal,
        Operator::NotEqual | Operator::NotIdentical | Operator::ValueNotEqual => Relation::Unequal,
        _ => return None,
    })
}

impl Lowerer<'_> {
    /// The first operand of a chain of comparisons, and each later one with the operator before it.
    pub(super) fn links(&self, node: NodeId) -> (NodeId, Vec<(Operator, NodeId)>) {
        let (mut first, mut links) = (node, Vec::new());
        while let Kind::Binary(operator, left, right) = self.ast[first].kind
            && operator.is_relation()
        {
            links.push((operator, right));
            first = left;
        }
        links.reverse();
        (first, links)
    }

    /// `A < B < C` is `A < B, B < C`, with one value for `B`.
    pub(super) fn comparisons(&mut self, node: NodeId, positive: bool) -> Lowered<Vec<Goal>> {
        let (first, links) = self.links(node);
        self.unevaluated = links.iter().all(|link| Builtin::linear(link.0.name()).is_some());
        let goals = self.chain(node, first, links, positive);
        self.unevaluated = false;
        goals
    }

    fn chain(
        &mut self,
        node: NodeId,
        first: NodeId,
        links: Vec<(Operator, NodeId)>,
        positive: bool,
    ) -> Lowered<Vec<Goal>> {
        if let [(operator, right)] = links[..]
            && !self.unevaluated
        {
            return Ok(vec![self.comparison(node, operator, [first, right], positive)?]);
        }
        let (mut left, mut goals) = (self.term(first)?, Vec::new());
        for (operator, right) in links {
            let right = self.term(right)?;
            goals.push(self.link(node, operator, left, right)?);
            left = right;
        }
        Ok(goals)
    }

    /// `not A < B < C` holds if one link is broken, even where the arithmetic of another is undefined.
    pub(super) fn broken_chain(&mut self, node: NodeId) -> Lowered<Vec<Goal>> {
        let (first, links) = self.links(node);
        let (mut left, mut branches) = (self.operand(first)?, Vec::new());
        for (operator, right) in links {
            let right = self.operand(right)?;
            let broken =
                never(vec![self.link(node, operator, left.0, right.0)?], Vec::new(), self.source.dialect);
            branches.push([left.1, right.1.clone(), vec![broken]].concat());
            left = right;
        }
        Ok(vec![Goal::Or(branches)])
    }

    /// An operand with the goals that compute it. An interval is left to the whole rule.
    fn operand(&mut self, node: NodeId) -> Lowered<(Cell, Vec<Goal>)> {
        let start = self.computed.len();
        let term = self.term(node)?;
        let has_interval = self.computed[start..].iter().any(|goal| matches!(goal, Goal::Between { .. }));
        Ok((term, if has_interval { Vec::new() } else { self.computed.split_off(start) }))
    }

    fn link(&self, chain: NodeId, operator: Operator, left: Cell, right: Cell) -> Lowered<Goal> {
        Ok(match operator {
            Operator::Equal | Operator::Identical => Goal::Unify(left, right),
            Operator::NotEqual | Operator::NotIdentical => Goal::Differ(left, right),
            _ if let Some(linear) = Builtin::linear(operator.name()) => {
                Goal::Builtin(linear, vec![left, right])
            }
            _ => Goal::Compare(
                self.relation(chain, operator)?,
                Expression::Term(left),
                Expression::Term(right),
            ),
        })
    }

    pub(super) fn relation(&self, node: NodeId, operator: Operator) -> Lowered<Relation> {
        relation(operator).ok_or_else(|| match operator {
            Operator::Is => self.error(node, "`is` cannot stand here").help("write `=`").into(),
            _ => Unsupported::StandardOrder.at(self.ast[node].span, operator.name()).into(),
        })
    }

    fn comparison(
        &mut self,
        node: NodeId,
        operator: Operator,
        sides: [NodeId; 2],
        positive: bool,
    ) -> Lowered<Goal> {
        let [left, right] = sides.map(|side| self.picked(side));
        let computed = [left, right].map(|side| self.is_computed(side));
        let reading = match operator {
            Operator::Is => {
                return Ok(Goal::Evaluate(self.term(left)?, self.expression(right, Reading::Functions)?));
            }
            Operator::Equal | Operator::Identical if computed == [true, false] => {
                return self.equation(right, left, positive);
            }
            Operator::Equal | Operator::Identical => return self.equation(left, right, positive),
            Operator::NotEqual | Operator::NotIdentical if !self.is_asp() || computed == [false; 2] => {
                return Ok(Goal::Differ(self.term(left)?, self.term(right)?));
            }
            Operator::ValueEqual | Operator::ValueNotEqual => Reading::Functions,
            _ => self.reading(),
        };
        let relation = self.relation(node, operator)?;
        Ok(Goal::Compare(relation, self.expression(left, reading)?, self.expression(right, reading)?))
    }

    fn equation(&mut self, left: NodeId, right: NodeId, positive: bool) -> Lowered<Goal> {
        let left = self.term(left)?;
        Ok(match self.ast[right].kind {
            Kind::Binary(Operator::Interval, low, high) if positive => self.interval(low, high, left)?,
            _ if self.is_computed(right) => match self.expression(right, self.reading())? {
                Expression::Term(right) => Goal::Unify(left, right),
                value => Goal::Evaluate(left, value),
            },
            _ => Goal::Unify(left, self.term(right)?),
        })
    }
}
