//! Lowers the goals of a body: calls, negation and disjunction.

use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::{Atom, Expression, Goal};
use crate::syntax::ast::{Kind, Node, NodeId, Nodes, Operator};
use crate::syntax::{Diagnostic, Dialect};
use crate::term::Relation;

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
            Kind::Variable if !this.is_asp() && this.occurs_again(node) => {
                let name = this.loaded.pool.symbol("call");
                let predicate = this.predicate(name, 1, false);
                this.evidence.used(&this.loaded.program, predicate, this.ast[node].span);
                Ok(vec![Goal::Call(Atom { predicate, arguments: vec![this.variable(node)] })])
            }
            _ => Ok(vec![this.call(node)?]),
        })
    }

    /// `not goal`. What the arguments of a lone literal compute stays outside the negation.
    pub(super) fn negation(&mut self, goal: NodeId) -> Lowered<Vec<Goal>> {
        let goal = self.ast.unwrapped(goal);
        // Undefined arithmetic makes a comparison and its negation both fail, so signs are counted first.
        match self.ast[goal].kind {
            Kind::Not(inner) if self.links(self.ast.unwrapped(inner)).1.len() > 1 => {
                return self.literal(inner, false);
            }
            _ if self.links(goal).1.len() > 1 => return self.broken_chain(goal),
            _ => {}
        }
        let added = matches!(self.ast[goal].kind, Kind::Group(_));
        let binds = Binds { named: false, anonymous: self.is_asp(), added };
        let (goals, locals) = self.scoped(binds, &[], |this| this.literal(goal, false))?;
        if !self.is_asp() && self.is_atom(goal) {
            self.warn_of_anonymous(goal);
        }
        Ok(vec![never(goals, locals, self.source.dialect)])
    }

    /// A variable that stands alone as a goal, and nowhere else, is most likely a name with a capital.
    fn occurs_again(&self, variable: NodeId) -> bool {
        let same =
            |node: &&Node| node.kind == Kind::Variable && self.source.slice(node.span) == self.text(variable);
        self.ast.nodes().iter().filter(same).nth(1).is_some()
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
}
