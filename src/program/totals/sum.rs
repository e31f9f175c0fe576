//! Linear arithmetic on totals. Each result is again the value of one aggregate.

use super::draft::{Draft, Scope};
use crate::program::{Aggregate, Element, Expression, Function, Goal};
use crate::term::{Binary, Cell, Relation, Unary};

const ZERO: Cell = Cell::count(0);
const ONE: Cell = Cell::count(1);
const MINUS_ONE: Cell = Cell::small(-1).expect("it is small");

fn sum(elements: Vec<Element>, locals: Vec<u32>) -> Aggregate {
    Aggregate {
        function: Function::Sum,
        elements,
        guards: Vec::new(),
        negations: 0,
        locals,
        is_disjunction: false,
    }
}

fn constant(value: Cell) -> Aggregate {
    sum(vec![Element { tuple: vec![value], condition: Vec::new() }], Vec::new())
}

pub fn guarded(total: Aggregate, relation: Relation, guard: Cell) -> Goal {
    Goal::Aggregate(Box::new(Aggregate { guards: vec![(relation, guard)], ..total }))
}

impl Draft<'_> {
    pub fn is_on_totals(&self, expression: &Expression, scope: &Scope) -> bool {
        !expression.all_terms(&|term| !scope.has_total(term, self.pool))
    }

    /// A term that holds the value of arithmetic on bound variables. The goal that computes it joins `goals`.
    pub fn hold(&mut self, expression: Expression, goals: &mut Vec<Goal>) -> Cell {
        if let Expression::Term(term) = expression {
            return term;
        }
        let value = Cell::parameter(self.new_variable());
        goals.push(Goal::Evaluate(value, expression));
        value
    }

    /// The same for an operand, where the goal also fails unless that is a number.
    pub fn number(&mut self, expression: &Expression, goals: &mut Vec<Goal>) -> Cell {
        match *expression {
            Expression::Term(term) if term.is_integer() => term,
            _ => self.hold(
                Expression::Binary(Binary::Add, Box::new([expression.clone(), Expression::Term(ZERO)])),
                goals,
            ),
        }
    }

    /// The elements of a total as those of a `#sum`, with their weights multiplied and their tuples tagged.
    fn scaled(&mut self, total: Aggregate, factor: Cell, tag: usize) -> Aggregate {
        let (mut elements, mut locals) = (Vec::new(), total.locals);
        for Element { tuple, mut condition } in total.elements {
            let Some(mut weight) = total.function.weight(&tuple) else { continue };
            if total.function == Function::PositiveSum {
                condition.push(Goal::Compare(
                    Relation::Greater,
                    Expression::Term(weight),
                    Expression::Term(ZERO),
                ));
            }
            if weight == ONE {
                weight = factor;
            } else if factor != ONE {
                let product =
                    Expression::Binary(Binary::Multiply, Box::new([factor, weight].map(Expression::Term)));
                weight = self.hold(product, &mut condition);
                locals.extend(weight.as_parameter());
            }
            elements
                .push(Element { tuple: vec![weight, Cell::count(tag), self.pool.tuple(&tuple)], condition });
        }
        sum(elements, locals)
    }

    /// `left + factor * right`.
    fn add(&mut self, left: Aggregate, factor: Cell, right: Aggregate) -> Aggregate {
        let (left, right) = (self.scaled(left, ONE, 0), self.scaled(right, factor, 1));
        sum([left.elements, right.elements].concat(), [left.locals, right.locals].concat())
    }

    /// The elements of a total as those of a `#sum`. One of them is certain.
    pub fn addends(&mut self, total: &Aggregate) -> Option<Vec<Element>> {
        let total = self.copy(total)?;
        Some(self.add(total, ONE, constant(ZERO)).elements)
    }

    /// The total where it stands in this relation to zero, and otherwise zero.
    fn restricted(&mut self, total: &Aggregate, relation: Relation) -> Option<Aggregate> {
        let mut part = self.copy(total)?;
        for element in &mut part.elements {
            element.condition.push(guarded(self.copy(total)?, relation, ZERO));
        }
        Some(part)
    }

    /// The aggregate whose value is that of an expression.
    pub fn total(
        &mut self,
        expression: &Expression,
        scope: &Scope,
        goals: &mut Vec<Goal>,
    ) -> Option<Aggregate> {
        match expression {
            _ if !self.is_on_totals(expression, scope) => Some(constant(self.number(expression, goals))),
            Expression::Term(term) => self.copy(scope.totals.get(&term.as_parameter()?)?),
            Expression::Unary(Unary::Negate | Unary::Opposite, operand) => {
                let total = self.total(operand, scope, goals)?;
                Some(self.scaled(total, MINUS_ONE, 0))
            }
            Expression::Unary(Unary::Absolute, operand) => {
                let total = self.total(operand, scope, goals)?;
                let above = self.restricted(&total, Relation::GreaterOrEqual)?;
                let below = self.restricted(&total, Relation::Less)?;
                Some(self.add(above, MINUS_ONE, below))
            }
            Expression::Binary(operator @ (Binary::Add | Binary::Subtract), sides) => {
                let (left, right) =
                    (self.total(&sides[0], scope, goals)?, self.total(&sides[1], scope, goals)?);
                Some(self.add(left, if *operator == Binary::Add { ONE } else { MINUS_ONE }, right))
            }
            Expression::Binary(Binary::Multiply, sides) => {
                let side = sides.iter().position(|side| !self.is_on_totals(side, scope))?;
                let (factor, total) =
                    (self.number(&sides[side], goals), self.total(&sides[1 - side], scope, goals)?);
                Some(self.scaled(total, factor, 0))
            }
            _ => None,
        }
    }

    /// Adds the goals that say `total RELATION other`.
    pub fn compare(
        &mut self,
        (total, relation, other): (Aggregate, Relation, &Expression),
        scope: &Scope,
        goals: &mut Vec<Goal>,
    ) -> Option<()> {
        let goal = if self.is_on_totals(other, scope) {
            let other = self.total(other, scope, goals)?;
            guarded(self.add(total, MINUS_ONE, other), relation, ZERO)
        } else {
            guarded(total, relation, self.hold(other.clone(), goals))
        };
        goals.push(goal);
        Some(())
    }
}
