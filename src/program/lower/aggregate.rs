//! Lowers aggregates and conditional literals, whose elements have variables and pools of their own.

use super::goal::{either, never};
use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::{Aggregate, Element, Expression, Function, Goal};
use crate::syntax::ast::{self, Kind, NodeId, Nodes};
use crate::term::Cell;

/// An element, taken apart: `tuple : literal : condition`, of which each form has two or three.
pub struct Parts<'a> {
    pub tuple: Option<&'a [NodeId]>,
    pub literal: Option<NodeId>,
    pub condition: &'a [NodeId],
}

impl<'a> Lowerer<'a> {
    pub(super) fn parts(&self, element: NodeId, has_tuple: bool, has_literal: bool) -> Lowered<Parts<'a>> {
        let ast = self.ast;
        let Kind::Element(rows) = ast[element].kind else { unreachable!("braces hold elements") };
        let mut rows = ast[rows].iter().map(|&row| ast.row(row));
        let tuple = if has_tuple { rows.next() } else { None };
        let literal = if has_literal { rows.next() } else { None };
        let condition = rows.next().unwrap_or_default();
        let form = match (has_tuple, has_literal, literal) {
            (_, false, _) | (_, _, Some([_])) if rows.next().is_none() => {
                return Ok(Parts { tuple, literal: literal.map(|literal| literal[0]), condition });
            }
            (true, true, _) => "terms : atom : condition",
            (true, false, _) => "terms : condition",
            (false, ..) => "atom : condition",
        };
        Err(self.error(element, &format!("expected `{form}`")).help("elements are separated by `;`").into())
    }

    /// The trees of an element in which its variables occur.
    pub(super) fn inside(&self, element: NodeId) -> Vec<NodeId> {
        let mut rows = Vec::new();
        self.ast.push_children(element, &mut rows);
        rows
    }

    /// An aggregate as a goal. That of a head counts the elements whose atom holds.
    pub(super) fn aggregate(&mut self, node: NodeId, in_head: bool) -> Lowered<Goal> {
        let Kind::Aggregate { function, left, elements: trees, right } = self.ast[node].kind else {
            unreachable!("the caller has looked")
        };
        let mut guards = Vec::new();
        for (guard, mirrored) in [(left, true), (right, false)] {
            if let Some(Kind::Guard(operator, bound)) = guard.map(|guard| self.ast[guard].kind) {
                let relation = self.relation(node, operator)?;
                guards.push((if mirrored { relation.mirrored() } else { relation }, self.value(bound)?));
            }
        }
        let (mut elements, mut locals) = (Vec::new(), Vec::new());
        for &tree in &self.ast[trees] {
            let parts = self.parts(tree, function.is_some(), in_head || function.is_none())?;
            self.add_elements(&parts, &self.inside(tree), &mut elements, &mut locals)?;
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
    pub(super) fn add_elements(
        &mut self,
        parts: &Parts,
        roots: &[NodeId],
        elements: &mut Vec<Element>,
        locals: &mut Vec<u32>,
    ) -> Lowered<()> {
        self.expand(|this| {
            let (element, own) =
                this.scoped(Binds::ALL, roots, |this| this.element(parts, elements.len()))?;
            elements.push(element);
            locals.extend(own);
            Ok(())
        })
    }

    fn element(&mut self, parts: &Parts, number: usize) -> Lowered<Element> {
        let start = self.computed.len();
        let mut condition = self.conjunction(parts.condition.iter().copied())?;
        let mut tuple = self.terms(parts.tuple.unwrap_or_default())?;
        condition.extend(self.computed.drain(start..));
        if let Some(literal) = parts.literal {
            let (computed, mut goals) = self.literal_apart(literal)?;
            if parts.tuple.is_none() {
                tuple = self.identify(&mut goals, number);
            }
            condition.extend(computed.into_iter().chain(self.computed.drain(start..)).chain(goals));
        }
        Ok(Element { tuple, condition })
    }

    /// The tuple by which bare braces count a literal: an atom once, whichever elements give it, and
    /// a comparison once for each element and pair of values.
    pub(super) fn identify(&mut self, goals: &mut [Goal], element: usize) -> Vec<Cell> {
        let (sign, atom) = match &*goals {
            [Goal::Call(atom)] => (0, atom),
            [Goal::Not(atom)] => (1, atom),
            [Goal::NotNot(atom)] => (2, atom),
            _ => {
                let mut tuple = vec![Cell::count(3 + element)];
                for goal in goals {
                    match goal {
                        Goal::Compare(_, left, right) => tuple.extend([left, right].map(|side| {
                            let value = self.hold(side.clone());
                            *side = Expression::Term(value);
                            value
                        })),
                        Goal::Evaluate(value, _) | Goal::Between { value, .. } => tuple.push(*value),
                        Goal::Unify(left, right) | Goal::Differ(left, right) => tuple.extend([*left, *right]),
                        _ => goal.terms(&mut |term| self.push_free(goal, term, &mut tuple)),
                    }
                }
                return tuple;
            }
        };
        [sign, atom.predicate.index()].map(Cell::count).iter().chain(&atom.arguments).copied().collect()
    }

    /// Adds the variables of a term that are not local to the goal that it is in.
    fn push_free(&self, goal: &Goal, term: Cell, tuple: &mut Vec<Cell>) {
        fn binds(goal: &Goal, variable: u32) -> bool {
            matches!(goal, Goal::Never { locals, .. } if locals.contains(&variable))
                || goal.conjunctions().into_iter().flatten().any(|inner| binds(inner, variable))
        }
        self.loaded.pool.parameters(term, |variable| {
            tuple.extend((!binds(goal, variable)).then_some(Cell::parameter(variable)));
        });
    }

    /// `conclusion : condition`. A pool in the condition gives several of them, and a pool in the
    /// conclusion a disjunction.
    pub(super) fn conditional(&mut self, conclusion: NodeId, condition: Nodes) -> Lowered<Vec<Goal>> {
        let (mut goals, computes) = self.implications(conclusion, condition, false)?;
        // The conclusion's arithmetic joins the condition. That it is defined is then a goal of its own.
        if computes {
            goals.extend(self.implications(conclusion, condition, true)?.0);
        }
        Ok(goals)
    }

    /// The goals that say that the condition implies the conclusion, or only that its arithmetic is
    /// defined; and whether it has arithmetic.
    pub(super) fn implications(
        &mut self,
        conclusion: NodeId,
        condition: Nodes,
        only_defined: bool,
    ) -> Lowered<(Vec<Goal>, bool)> {
        let roots: Vec<NodeId> = self.ast[condition].iter().copied().chain([conclusion]).collect();
        let (mut goals, mut computes) = (Vec::new(), false);
        self.expand(|this| {
            let ((conclusion, condition), locals) = this.scoped(Binds::ALL, &roots, |this| {
                let mut condition = this.conjunction(this.ast[condition].iter().copied())?;
                let written = condition.len();
                let conclusion = if only_defined {
                    this.defined(conclusion)?
                } else {
                    this.conclusion(conclusion, &mut condition)?
                };
                computes |= condition.len() > written;
                Ok((conclusion, condition))
            })?;
            goals.push(Goal::Conditional { conclusion, condition, locals });
            Ok(())
        })?;
        Ok((goals, computes))
    }

    fn conclusion(&mut self, node: NodeId, condition: &mut Vec<Goal>) -> Lowered<Vec<Goal>> {
        let (mut branches, written) = (Vec::new(), condition.len());
        self.expand(|this| {
            let (computed, goals) = this.literal_apart(node)?;
            condition.extend(computed);
            branches.push(goals);
            Ok(())
        })?;
        let computed = &condition[written..];
        if computed.iter().any(|goal| branches.len() > 1 || matches!(goal, Goal::Between { .. })) {
            let message = "an interval, or arithmetic in a pool, before `:` is not supported";
            return Err(self.error(node, message).help("give the conclusion a rule of its own").into());
        }
        Ok(either(branches))
    }

    /// The goals that say that the arithmetic in a literal's arguments has a value.
    fn defined(&mut self, node: NodeId) -> Lowered<Vec<Goal>> {
        let binds = Binds { named: false, anonymous: true, added: true };
        let ((computed, _), locals) = self.scoped(binds, &[], |this| this.literal_apart(node))?;
        Ok(vec![never(vec![Goal::Never { goals: computed, locals }], Vec::new(), self.source.dialect)])
    }
}
