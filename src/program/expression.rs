//! Arithmetic expressions and their evaluator.
//!
//! The top-down engine evaluates an expression whole. The grounder compiles it to one step an operator,
//! and each step calls the same [`Pool`] operation as the evaluator does. Lowering bounds the depth, so
//! these functions may recurse.

use crate::syntax::Dialect;
use crate::term::{ArithmeticError, Binary, Cell, Pool, Unary};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    /// In Prolog, a variable here may come to hold an expression such as `1+2`, which is evaluated.
    Term(Cell),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<[Expression; 2]>),
}

/// The numbers that an evaluation works on.
trait Domain {
    type Error;

    fn leaf(&mut self, term: Cell) -> Result<Cell, Self::Error>;
    fn unary(&mut self, operator: Unary, operand: Cell) -> Result<Cell, Self::Error>;
    fn binary(&mut self, operator: Binary, left: Cell, right: Cell) -> Result<Cell, Self::Error>;
}

/// All numbers. The function gives the ground term that each leaf stands for.
struct Exact<'a, F>(&'a mut Pool, Dialect, F);

impl<F: Fn(Cell) -> Cell> Domain for Exact<'_, F> {
    type Error = ArithmeticError;

    fn leaf(&mut self, term: Cell) -> Result<Cell, Self::Error> {
        let Self(pool, dialect, bound) = self;
        if *dialect == Dialect::Asp { Ok(bound(term)) } else { pool.evaluate(bound(term)) }
    }

    fn unary(&mut self, operator: Unary, operand: Cell) -> Result<Cell, Self::Error> {
        self.0.unary(operator, operand)
    }

    fn binary(&mut self, operator: Binary, left: Cell, right: Cell) -> Result<Cell, Self::Error> {
        self.0.binary(operator, left, right)
    }
}

/// The integers that fit a cell, which need no pool.
struct Small<F>(F);

impl<F: Fn(Cell) -> Option<Cell>> Domain for Small<F> {
    type Error = ();

    #[inline(always)]
    fn leaf(&mut self, term: Cell) -> Result<Cell, ()> {
        self.0(term).filter(|value| value.as_small().is_some()).ok_or(())
    }

    #[inline(always)]
    fn unary(&mut self, operator: Unary, operand: Cell) -> Result<Cell, ()> {
        operator.small(operand).ok_or(())
    }

    #[inline(always)]
    fn binary(&mut self, operator: Binary, left: Cell, right: Cell) -> Result<Cell, ()> {
        operator.small(left, right).ok_or(())
    }
}

impl Expression {
    /// Its value, where `bound` gives the ground term that each leaf stands for.
    pub fn value(
        &self,
        pool: &mut Pool,
        dialect: Dialect,
        bound: impl Fn(Cell) -> Cell,
    ) -> Result<Cell, ArithmeticError> {
        self.evaluate(&mut Exact(pool, dialect, bound))
    }

    /// Its value, if every leaf and every intermediate result is an integer that fits a cell.
    #[inline(always)]
    pub fn small_value(&self, bound: impl Fn(Cell) -> Option<Cell>) -> Option<Cell> {
        self.evaluate(&mut Small(bound)).ok()
    }

    /// Inlined, so that a leaf costs no call.
    #[inline(always)]
    fn evaluate<D: Domain>(&self, domain: &mut D) -> Result<Cell, D::Error> {
        if let Self::Term(term) = *self { domain.leaf(term) } else { self.evaluate_operation(domain) }
    }

    fn evaluate_operation<D: Domain>(&self, domain: &mut D) -> Result<Cell, D::Error> {
        match self {
            Self::Binary(operator, sides) => {
                let (left, right) = (sides[0].evaluate(domain)?, sides[1].evaluate(domain)?);
                domain.binary(*operator, left, right)
            }
            Self::Unary(operator, operand) => {
                let operand = operand.evaluate(domain)?;
                domain.unary(*operator, operand)
            }
            Self::Term(term) => domain.leaf(*term),
        }
    }

    /// Visits the terms at the leaves, left to right.
    pub fn terms(&self, visit: &mut impl FnMut(Cell)) {
        match self {
            Self::Term(term) => visit(*term),
            Self::Unary(_, operand) => operand.terms(visit),
            Self::Binary(_, operands) => operands.iter().for_each(|operand| operand.terms(visit)),
        }
    }

    pub(super) fn terms_mut(&mut self, visit: &mut impl FnMut(&mut Cell)) {
        match self {
            Self::Term(term) => visit(term),
            Self::Unary(_, operand) => operand.terms_mut(visit),
            Self::Binary(_, operands) => operands.iter_mut().for_each(|operand| operand.terms_mut(visit)),
        }
    }

    /// Whether every leaf passes the test.
    pub fn all_terms(&self, test: &impl Fn(Cell) -> bool) -> bool {
        let mut all = true;
        self.terms(&mut |term| all &= test(term));
        all
    }

    /// Whether it has one leaf that is not `known`, and its value determines that leaf.
    pub fn is_invertible(&self, known: &impl Fn(Cell) -> bool) -> bool {
        match self {
            Self::Term(_) => true,
            Self::Unary(operator, operand) => operator.is_own_inverse() && operand.is_invertible(known),
            Self::Binary(operator, sides) => (0..2).any(|unknown| {
                operator.solved_for(unknown, (), ()).is_some()
                    && sides[1 - unknown].all_terms(known)
                    && sides[unknown].is_invertible(known)
            }),
        }
    }

    /// For an invertible expression of the ASP dialect: the leaf for which `bound` gives no frozen term, and
    /// the value that makes the expression equal `result`. `None` if any value does, as in `0*X = 0`.
    pub fn solve(
        &self,
        pool: &mut Pool,
        result: Cell,
        bound: &impl Fn(Cell) -> Cell,
    ) -> Result<Option<(Cell, Cell)>, ArithmeticError> {
        const ZERO: Cell = Cell::count(0);
        let (inner, result) = match self {
            Self::Term(term) => return Ok(Some((bound(*term), result))),
            Self::Unary(operator, operand) => (&**operand, pool.unary(*operator, result)?),
            Self::Binary(operator, sides) => {
                let unknown = usize::from(sides[0].all_terms(&|term| bound(term).is_frozen()));
                let known = sides[1 - unknown].value(pool, Dialect::Asp, bound)?;
                if *operator == Binary::Multiply {
                    if (known, result) == (ZERO, ZERO) {
                        return Ok(None);
                    }
                    if pool.binary(Binary::Remainder, result, known)? != ZERO {
                        return Err(ArithmeticError::NotAnInteger);
                    }
                }
                let (inverse, left, right) =
                    operator.solved_for(unknown, result, known).expect("the expression is invertible");
                (&sides[unknown], pool.binary(inverse, left, right)?)
            }
        };
        inner.solve(pool, result, bound)
    }
}
