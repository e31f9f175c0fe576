//! Lowers whole statements: facts, rules with each kind of head, weak constraints and queries.

use super::goal::{either, never};
use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::{Atom, Body, Expression, Goal, Head};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{Form, Function, Kind, NodeId, Nodes};
use crate::term::{Cell, Unary};

impl Lowerer<'_> {
    /// Adds a statement to the program.
    pub fn statement(&mut self, form: Form) -> Lowered<()> {
        let ast = self.ast;
        match form {
            Form::Rule { head, body } => self.rule(head, body),
            Form::Query(body) => {
                self.loaded.query = Some(self.query(body)?);
                Ok(())
            }
            Form::Weak { body, terms } => self.rules(&[&ast[body], &[terms]], |this| {
                let goals = this.goals(body)?;
                Ok((this.cost(terms, ast.row(terms), false)?, goals))
            }),
            Form::Optimize { maximize, elements } => ast[elements].iter().try_for_each(|&element| {
                let parts = self.parts(element, true, false)?;
                self.rules(&[&self.inside(element)], |this| {
                    let goals = this.conjunction(parts.condition.iter().copied())?;
                    Ok((this.cost(element, parts.tuple.unwrap_or_default(), maximize)?, goals))
                })
            }),
            Form::Directive(directive, rows) => self.directive(directive, rows),
        }
    }

    /// A query holds if one of the expansions of its pools does.
    pub fn query(&mut self, rows: Nodes) -> Lowered<Body> {
        let mut branches = Vec::new();
        self.scoped(Binds::ALL, &self.ast[rows], |this| {
            this.expand(|this| this.goals(rows).map(|goals| branches.push(goals)))
        })?;
        Ok(self.body(either(branches)))
    }

    /// Adds a rule for each expansion of the pools that `lower` meets; its global variables are in `roots`.
    pub(super) fn rules(
        &mut self,
        roots: &[&[NodeId]],
        mut lower: impl FnMut(&mut Self) -> Lowered<(Head, Vec<Goal>)>,
    ) -> Lowered<()> {
        // A ground statement has no names to look for, and may be one pool of a million facts.
        let roots = if self.ast.has_variables() { roots.concat() } else { Vec::new() };
        self.expand(|this| {
            let ((head, mut goals), _) = this.scoped(Binds::ALL, &roots, &mut lower)?;
            goals.append(&mut this.computed);
            let body = this.body(goals);
            this.loaded.program.add(head, body);
            Ok(())
        })
    }

    fn rule(&mut self, head: Nodes, body: Nodes) -> Lowered<()> {
        let ast = self.ast;
        let roots = [&ast[head], &ast[body]];
        if let Some(only) = ast.only(head)
            && matches!(ast[only].kind, Kind::Aggregate { .. })
        {
            return self.choice(only, body);
        }
        if let Some(&row) = ast[head].iter().find(|&&row| ast.row(row).len() > 1) {
            let (message, help) =
                ("a comma in a head", "end each fact with a full stop; write `;` for \"or\"");
            if !self.is_asp() {
                return Err(self.error(row, message).help(help).into());
            }
            self.loaded
                .warn(Diagnostic::warning(format!("{message} means \"or\"")).at(ast[row].span).help(help));
        }
        if ast.items(head).any(|literal| matches!(ast[literal].kind, Kind::Conditional(..))) {
            return self.conditional_disjunction(head, body);
        }
        self.rules(&roots, |this| {
            let mut goals = this.goals(body)?;
            let mut atoms = Vec::new();
            for literal in ast.items(head) {
                atoms.extend(this.head_literal(literal, &mut goals)?);
            }
            let head = if atoms.len() > 1 {
                Head::Disjunction(atoms)
            } else {
                atoms.pop().map_or(Head::None, Head::Atom)
            };
            Ok((head, goals))
        })
    }

    /// The atom that a head literal is; any other moves to the body, negated.
    pub(super) fn head_literal(&mut self, node: NodeId, goals: &mut Vec<Goal>) -> Lowered<Option<Atom>> {
        let is_test = |kind| match kind {
            Kind::Binary(operator, ..) => operator.is_relation(),
            _ => matches!(kind, Kind::Not(_)),
        };
        match self.ast[node].kind {
            Kind::Truth(false) => {}
            Kind::Name if !self.is_asp() && self.text(node) == "false" => {}
            Kind::Truth(true) => goals.push(Goal::Or(Vec::new())),
            kind if is_test(kind) && self.is_asp() => goals.extend(self.negation(node)?),
            Kind::Not(_) | Kind::Unprovable(_) => {
                let help = "write `-p` to conclude that `p` is false, or `:- p, body.` to rule it out";
                return Err(self.error(node, "a rule cannot conclude a negation").help(help).into());
            }
            _ => return Ok(Some(self.atom(node)?.0)),
        }
        Ok(None)
    }

    fn choice(&mut self, node: NodeId, body: Nodes) -> Lowered<()> {
        let ast = self.ast;
        let Kind::Aggregate { function, left, elements, right } = ast[node].kind else {
            unreachable!("the caller has looked")
        };
        let guards: Vec<NodeId> = left.into_iter().chain(right).collect();
        let roots = [&guards, &ast[body]];
        for &element in &ast[elements] {
            let parts = self.parts(element, function.is_some(), true)?;
            let chosen = |&literal: &NodeId| self.is_atom(literal) || ast[literal].kind == Kind::Variable;
            let Some(literal) = parts.literal.filter(chosen) else {
                // It chooses nothing and only counts towards the bounds, but has to be a literal.
                self.scoped(Binds::ALL, &[], |this| this.conjunction(parts.literal))?;
                self.variables.take_names();
                continue;
            };
            self.rules(&roots, |this| {
                let mut goals = this.goals(body)?;
                // As in clingo, nothing is chosen where a bound, a tuple or a weight has no value.
                for &guard in &guards {
                    if let Kind::Guard(_, bound) = ast[guard].kind {
                        this.value(bound)?;
                    }
                }
                let (atom, _) = this.scoped(Binds::ALL, &this.inside(element), |this| {
                    goals.extend(this.conjunction(parts.condition.iter().copied())?);
                    let tuple = this.terms(parts.tuple.unwrap_or_default())?;
                    if let (Some(Function::Sum | Function::SumPositive), Some(&weight)) =
                        (function, tuple.first())
                    {
                        let magnitude = this.unary(Unary::Absolute, Expression::Term(weight));
                        this.hold(magnitude);
                    }
                    Ok(this.atom(literal)?.0)
                })?;
                Ok((Head::Choice(atom), goals))
            })?;
        }
        if guards.is_empty() {
            return Ok(());
        }
        self.rules(&roots, |this| {
            let mut goals = this.goals(body)?;
            let within_bounds = this.aggregate(node, true)?;
            goals.append(&mut this.computed);
            goals.push(never(vec![within_bounds], Vec::new(), this.source.dialect));
            Ok((Head::None, goals))
        })
    }

    /// The head for `weight@priority, terms`.
    fn cost(&mut self, place: NodeId, terms: &[NodeId], maximize: bool) -> Lowered<Head> {
        let Some((&first, rest)) = terms.split_first() else {
            return Err(self.error(place, "expected a weight").into());
        };
        let (weight, priority) = match self.ast[first].kind {
            Kind::Weighted(weight, priority) => (weight, self.value(priority)?),
            _ => (first, Cell::count(0)),
        };
        let mut weight = self.expression(weight, self.reading())?;
        if maximize {
            weight = self.unary(Unary::Negate, weight);
        }
        Ok(Head::Cost { weight: self.hold(weight), priority, tuple: self.terms(rest)? })
    }
}
