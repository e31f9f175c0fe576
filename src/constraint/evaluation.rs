//! Arithmetic and the built-ins, which wait until their operands arrive.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Cause, Condition, Constraints, Site};
use crate::program::completion::is_invertible;
use crate::program::{Builtin, Expression};
use crate::syntax::Dialect;
use crate::term::{ArithmeticError, Binary, Cell, Functor, Pool, Unary};

/// A goal's operands: each frozen if it is ground.
type Operands = SmallVec<[Cell; 4]>;

fn leaf(term: Cell, operands: &[Cell]) -> Cell {
    term.as_parameter().map_or(term, |position| operands[position as usize])
}

fn is_known(expression: &Expression, operands: &[Cell]) -> bool {
    let mut known = true;
    expression.terms(&mut |term| known &= leaf(term, operands).is_frozen());
    known
}

/// The value of a ground term such as `1+2`, as Prolog's `is` sees it.
pub(super) fn term_value(pool: &mut Pool, term: Cell) -> Result<Cell, ArithmeticError> {
    if term.as_small().is_some() {
        return Ok(term);
    }
    let mut values: FxHashMap<Cell, Cell> = FxHashMap::default();
    let mut stack = vec![term];
    while let Some(&top) = stack.last() {
        let value = if pool.as_number(top).is_some() {
            top
        } else if !top.is_pooled() || top.is_infinite() {
            return Err(ArithmeticError::NotANumber);
        } else {
            let (functor, arguments) = pool.parts(top);
            if let Some(&next) = arguments.iter().find(|argument| !values.contains_key(argument)) {
                stack.push(next);
                continue;
            }
            let name = pool.name(functor.name());
            match *arguments {
                [operand] if name == "+" => values[&operand],
                [operand] if let Some(operator) = Unary::named(name) => {
                    pool.unary(operator, values[&operand])?
                }
                [left, right] if let Some(operator) = Binary::named(name) => {
                    pool.binary(operator, values[&left], values[&right])?
                }
                _ => return Err(ArithmeticError::NotANumber),
            }
        };
        values.insert(top, value);
        stack.pop();
    }
    Ok(values[&term])
}

fn value(
    pool: &mut Pool,
    expression: &Expression,
    operands: &[Cell],
    dialect: Dialect,
) -> Result<Cell, ArithmeticError> {
    match expression {
        Expression::Term(term) if dialect == Dialect::Asp => Ok(leaf(*term, operands)),
        Expression::Term(term) => term_value(pool, leaf(*term, operands)),
        Expression::Unary(operator, operand) => {
            let operand = value(pool, operand, operands, dialect)?;
            pool.unary(*operator, operand)
        }
        Expression::Binary(operator, sides) => {
            let (left, right) =
                (value(pool, &sides[0], operands, dialect)?, value(pool, &sides[1], operands, dialect)?);
            pool.binary(*operator, left, right)
        }
    }
}

/// The unknown leaf of an invertible expression, and the value that gives it `result`.
/// There is none to find after a multiplication by zero.
fn invert(
    pool: &mut Pool,
    expression: &Expression,
    operands: &[Cell],
    result: Cell,
) -> Result<Option<(Cell, Cell)>, ArithmeticError> {
    let (inner, result) = match expression {
        Expression::Term(term) => return Ok(Some((leaf(*term, operands), result))),
        Expression::Unary(operator, operand) => (&**operand, pool.unary(*operator, result)?),
        Expression::Binary(operator, sides) => {
            let unknown = usize::from(is_known(&sides[0], operands));
            let known = value(pool, &sides[1 - unknown], operands, Dialect::Asp)?;
            let result = match operator {
                Binary::Add => pool.binary(Binary::Subtract, result, known)?,
                Binary::Subtract if unknown == 0 => pool.binary(Binary::Add, result, known)?,
                Binary::Subtract => pool.binary(Binary::Subtract, known, result)?,
                _ if known == Cell::count(0) && result == known => return Ok(None),
                _ if pool.binary(Binary::Remainder, result, known)? != Cell::count(0) => {
                    return Err(ArithmeticError::NotAnInteger);
                }
                _ => pool.binary(Binary::Quotient, result, known)?,
            };
            (&sides[unknown], result)
        }
    };
    invert(pool, inner, operands, result)
}

fn sort(pool: &mut Pool, mut list: Cell, builtin: Builtin) -> Result<Cell, Cause> {
    let mut elements = Vec::new();
    while let Some(&[head, tail]) = pool.matching(list, Functor::CONS).filter(|_| !list.is_infinite()) {
        elements.push(head);
        list = tail;
    }
    elements.sort_by(|&left, &right| pool.compare(left, right));
    if builtin == Builtin::Sort {
        elements.dedup();
    }
    if list == Cell::NIL { Ok(pool.list(&elements, list)) } else { Err(Cause::NotAList) }
}

impl Constraints<'_> {
    /// Decides the goal or makes it wait; false if it fails.
    pub(super) fn calculate(&mut self, site: &Site, goal: Cell) -> Result<bool, Cause> {
        let mut operands: Operands =
            (0..self.arity(goal)).map(|position| self.operand(goal, position)).collect();
        for operand in &mut operands {
            if self.store.is_ground(self.pool, *operand) {
                *operand = self.store.freeze(self.pool, *operand);
            }
        }
        match self.equation(site, &operands) {
            Ok(Some((left, right))) => Ok(self.store.unify(self.pool, left, right)),
            Ok(None) => {
                self.suspend(goal, &operands);
                Ok(true)
            }
            Err(Cause::Arithmetic(error))
                if site.dialect == Dialect::Asp && error != ArithmeticError::TooLarge =>
            {
                Ok(false)
            }
            Err(cause) => Err(cause),
        }
    }

    /// Two terms that unify exactly when the goal holds, unless it has to wait.
    fn equation(&mut self, site: &Site, operands: &[Cell]) -> Result<Option<(Cell, Cell)>, Cause> {
        let (pool, dialect) = (&mut *self.pool, site.dialect);
        let verdict = |holds: bool| Some((Cell::count(1), Cell::count(holds.into())));
        let at_least =
            |pool: &Pool, term, least: u8| pool.as_integer(term).is_some_and(|value| value >= least.into());
        Ok(match &site.condition {
            Condition::Evaluate(expression) if is_known(expression, operands) => {
                Some((operands[0], value(pool, expression, operands, dialect)?))
            }
            Condition::Evaluate(expression)
                if dialect == Dialect::Asp
                    && operands[0].is_frozen()
                    && is_invertible(expression, &|term| leaf(term, operands).is_frozen()) =>
            {
                invert(pool, expression, operands, operands[0])?
            }
            Condition::Compare(relation, left, right)
                if operands.iter().all(|operand| operand.is_frozen()) =>
            {
                let (left, right) =
                    (value(pool, left, operands, dialect)?, value(pool, right, operands, dialect)?);
                verdict(relation.holds(pool.compare(left, right)))
            }
            Condition::Builtin(Builtin::Successor) => match (operands[0], operands[1]) {
                (before, after) if at_least(pool, before, 0) => {
                    Some((after, pool.binary(Binary::Add, before, Cell::count(1))?))
                }
                (before, after) if at_least(pool, after, 1) => {
                    Some((before, pool.binary(Binary::Subtract, after, Cell::count(1))?))
                }
                (before, after) if before.is_variable() && after.is_variable() => None,
                _ => verdict(false),
            },
            Condition::Builtin(builtin) if operands[0].is_frozen() => {
                Some((operands[1], sort(pool, operands[0], *builtin)?))
            }
            _ => None,
        })
    }
}
