//! Lowers the goals of a body: calls, comparisons, negation and disjunction.

use super::expression::Reading;
use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::{Expression, Goal};
use crate::syntax::ast::{Kind, NodeId, Nodes, Operator};
use crate::syntax::{Diagnostic, Dialect, Unsupported};
use crate::term::Relation;

/// The relation that an operator tests between two values.
pub fn relation(operator: Operator) -> Option<Relation> {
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

/// The simplest goal that says that a conjunction holds for no value of the locals.
pub fn never(mut goals: Vec<Goal>, locals: Vec<u32>, dialect: Dialect) -> Goal {
    if goals.is_empty() {
        return Goal::Or(Vec::new());
    }
    if goals.len() > 1 || !locals.is_empty() {
        return Goal::Never { goals, locals };
    }
    match goals.remove(0) {
        Goal::Call(atom) | Goal::NotNot(atom) => Goal::Not(atom),
        Goal::Not(atom) => Goal::NotNot(atom),
        Goal::Unify(left, right) => Goal::Differ(left, right),
        Goal::Differ(left, right) => Goal::Unify(left, right),
        Goal::Compare(relation, left, right) => Goal::Compare(relation.negated(), left, right),
        // Undefined arithmetic fails under `not` too.
        Goal::Evaluate(term, value) if dialect == Dialect::Asp => {
            Goal::Compare(Relation::Unequal, Expression::Term(term), value)
        }
        Goal::Aggregate(mut aggregate) => {
            aggregate.negations = aggregate.negations % 2 + 1;
            Goal::Aggregate(aggregate)
        }
        goal => Goal::Never { goals: vec![goal], locals },
    }
}

/// The goals that say that one of some conjunctions holds.
pub fn either(mut branches: Vec<Vec<Goal>>) -> Vec<Goal> {
    if branches.len() == 1 { branches.remove(0) } else { vec![Goal::Or(branches)] }
}

impl Lowerer<'_> {
    /// The goals of a rule's body, where the dialects differ on `;`.
    pub(super) fn goals(&mut self, rows: Nodes) -> Lowered<Vec<Goal>> {
        if self.is_asp() || rows == Nodes::EMPTY {
            self.conjunction(self.ast.items(rows))
        } else {
            self.disjunction(rows)
        }
    }

    pub(super) fn conjunction(&mut self, literals: impl IntoIterator<Item = NodeId>) -> Lowered<Vec<Goal>> {
        let mut goals = Vec::new();
        for literal in literals {
            let (computed, own) = self.literal_apart(literal)?;
            goals.extend(computed.into_iter().chain(own));
        }
        Ok(goals)
    }

    /// The goals that compute a literal's arguments, and the literal's own.
    pub(super) fn literal_apart(&mut self, node: NodeId) -> Lowered<(Vec<Goal>, Vec<Goal>)> {
        let start = self.computed.len();
        let goals = self.literal(node, true)?;
        Ok((self.computed.split_off(start), goals))
    }

    fn disjunction(&mut self, rows: Nodes) -> Lowered<Vec<Goal>> {
        let ast = self.ast;
        let branches = ast[rows].iter().map(|&row| match ast[row].kind {
            Kind::Row(items) if !ast[items].is_empty() => self.conjunction(ast[items].iter().copied()),
            _ => Err(self.error(row, "expected a goal").into()),
        });
        branches.collect::<Lowered<_>>().map(either)
    }

    fn literal(&mut self, node: NodeId, positive: bool) -> Lowered<Vec<Goal>> {
        let node = self.ast.unwrapped(node);
        self.nested(node, |this| match this.ast[node].kind {
            Kind::Truth(true) => Ok(Vec::new()),
            Kind::Truth(false) => Ok(vec![Goal::Or(Vec::new())]),
            Kind::Group(rows) => this.disjunction(rows),
            Kind::Not(goal) => this.negation(goal),
            Kind::Unprovable(goal) => {
                let (goals, locals) = this.scoped(Binds::ALL, &[goal], |this| this.conjunction([goal]))?;
                Ok(vec![never(goals, locals, this.source.dialect)])
            }
            Kind::Conditional(conclusion, condition) => this.conditional(conclusion, condition),
            Kind::Aggregate { .. } => Ok(vec![this.aggregate(node, false)?]),
            Kind::Binary(operator, ..) if operator.is_relation() => this.comparisons(node, positive),
            _ => Ok(vec![this.call(node)?]),
        })
    }

    /// `not goal`. What the arguments of a lone literal compute stays outside the negation.
    pub(super) fn negation(&mut self, goal: NodeId) -> Lowered<Vec<Goal>> {
        let goal = self.ast.unwrapped(goal);
        let added = matches!(self.ast[goal].kind, Kind::Group(_));
        let binds = Binds { named: false, anonymous: self.is_asp(), added };
        let (goals, locals) = self.scoped(binds, &[], |this| this.literal(goal, false))?;
        if !self.is_asp() && self.is_atom(goal) {
            self.warn_of_anonymous(goal);
        }
        Ok(vec![never(goals, locals, self.source.dialect)])
    }

    fn warn_of_anonymous(&mut self, atom: NodeId) {
        let mut pending = vec![atom];
        while let Some(node) = pending.pop() {
            if self.ast[node].kind == Kind::Variable && self.text(node) == "_" {
                let warning =
                    Diagnostic::warning("`_` under `not` asks for some value that makes the goal false")
                        .at(self.ast[node].span)
                        .help("to say that it holds for no value, write `\\+` in place of `not`");
                return self.loaded.warn(warning);
            }
            self.ast.push_children(node, &mut pending);
        }
    }

    fn call(&mut self, node: NodeId) -> Lowered<Goal> {
        let (atom, trees) = self.atom(node)?;
        self.evidence.used(&self.loaded.program, atom.predicate, self.ast[node].span);
        for (position, &tree) in trees.iter().enumerate() {
            if let Kind::Binary(Operator::Plus | Operator::Minus | Operator::Star, left, right) =
                self.ast[tree].kind
                && [left, right].iter().any(|&operand| self.ast[operand].kind == Kind::Number)
                && !self.is_asp()
            {
                self.evidence.unevaluated(&atom, position, self.ast[tree].span);
            }
        }
        Ok(Goal::Call(atom))
    }

    /// `A < B < C` is `A < B, B < C`, with one value for `B`.
    fn comparisons(&mut self, node: NodeId, positive: bool) -> Lowered<Vec<Goal>> {
        let (mut first, mut links) = (node, Vec::new());
        while let Kind::Binary(operator, left, right) = self.ast[first].kind
            && operator.is_relation()
        {
            links.push((operator, right));
            first = left;
        }
        if let [(operator, right)] = links[..] {
            return Ok(vec![self.comparison(node, operator, [first, right], positive)?]);
        }
        let (mut left, mut goals) = (self.term(first)?, Vec::new());
        for (operator, right) in links.into_iter().rev() {
            let right = self.term(right)?;
            let relation = self.relation(node, operator)?;
            goals.push(match operator {
                Operator::Equal | Operator::Identical => Goal::Unify(left, right),
                Operator::NotEqual | Operator::NotIdentical => Goal::Differ(left, right),
                _ => Goal::Compare(relation, Expression::Term(left), Expression::Term(right)),
            });
            left = right;
        }
        Ok(goals)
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
