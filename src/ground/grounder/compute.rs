//! Arithmetic and the other built-in operations on ground terms.
//!
//! An undefined operation drops the rule's instance in the ASP dialect, and is an error in Prolog.

use std::ops::Range;

use super::clause::Register;
use super::error::{Cause, Grounded};
use super::state::Grounder;
use super::step::Operation;
use crate::program::Builtin;
use crate::syntax::{Diagnostic, Dialect};
use crate::term::{ArithmeticError, Binary, Cell, Functor, Pool, Unary, View};

/// No table holds more rows than this, and counting that far takes minutes.
const WIDEST_INTERVAL: i64 = 1 << 32;

const ONE: Cell = Cell::count(1);

impl Grounder<'_> {
    /// `None` if the operation is defined but has no result.
    #[inline]
    pub(super) fn compute(&mut self, operation: Operation) -> Result<Option<Cell>, ArithmeticError> {
        let read = |register: Register| self.registers[register.index()];
        match operation {
            Operation::Binary(operator, left, right) => {
                self.pool.binary(operator, read(left), read(right)).map(Some)
            }
            Operation::Unary(Unary::Negate | Unary::Opposite, operand)
                if read(operand).as_small().is_some() =>
            {
                self.pool.binary(Binary::Subtract, Cell::count(0), read(operand)).map(Some)
            }
            Operation::Unary(operator, operand) => self.pool.unary(operator, read(operand)).map(Some),
            Operation::Value(term) if read(term).as_small().is_some() => Ok(Some(read(term))),
            Operation::Value(term) => value(self.pool, read(term)).map(Some),
            Operation::Builtin(Builtin::Successor, number) => count_on(self.pool, read(number), Binary::Add),
            Operation::Predecessor(number) => count_on(self.pool, read(number), Binary::Subtract),
            Operation::Builtin(sort, list) => Ok(sorted(self.pool, read(list), sort == Builtin::Sort)),
        }
    }

    /// Fails the step, with a warning for the first such instance of a rule if `warn` is set.
    #[cold]
    pub(super) fn undefined(&mut self, error: ArithmeticError, warn: bool) -> Grounded<bool> {
        if self.dialect == Dialect::Prolog || error == ArithmeticError::TooLarge {
            return self.fail(Cause::Arithmetic(error));
        }
        if warn && self.warned.insert(self.span) {
            let warning = Diagnostic::warning(format!("an operation is undefined: {error}"));
            self.warnings
                .push(warning.label(self.span, "the instances in which it is undefined are dropped"));
        }
        Ok(false)
    }

    /// Whether the term is Prolog's upper end of an interval that has none.
    fn is_endless(&self, term: Cell) -> bool {
        self.dialect == Dialect::Prolog
            && matches!(term.view(), View::Atom(name) if matches!(self.pool.name(name), "inf" | "infinite"))
    }

    pub(super) fn within(&mut self, value: Register, low: Register, high: Register) -> Grounded<bool> {
        let [value, low, high] = [value, low, high].map(|register| self.read(register));
        let high = if self.is_endless(high) { value } else { high };
        if !is_integer(low) || !is_integer(high) {
            return self.undefined(ArithmeticError::NotAnInteger, true);
        }
        Ok(is_integer(value)
            && self.pool.compare(low, value).is_le()
            && self.pool.compare(value, high).is_le())
    }

    /// The integers of an interval that is to be enumerated.
    pub(super) fn interval(&mut self, low: Register, high: Register) -> Grounded<Range<i64>> {
        let (low, high) = (self.read(low), self.read(high));
        if is_integer(low) && (is_integer(high) || self.is_endless(high)) {
            self.integers(low, high)
        } else {
            self.undefined(ArithmeticError::NotAnInteger, true).map(|_| 0..0)
        }
    }

    /// The integers within the tightest of some bounds, which may be any terms.
    pub(super) fn enclosed(&self, lows: &[Register], highs: &[Register]) -> Grounded<Range<i64>> {
        let order = |left: &Cell, right: &Cell| self.pool.compare(*left, *right);
        let low = lows.iter().map(|&low| self.read(low)).max_by(order);
        let high = highs.iter().map(|&high| self.read(high)).min_by(order);
        low.zip(high).map_or(Ok(0..0), |(low, high)| self.integers(low, high))
    }

    fn integers(&self, low: Cell, high: Cell) -> Grounded<Range<i64>> {
        match low.as_small().zip(high.as_small()) {
            Some((low, high)) if high - low < WIDEST_INTERVAL => Ok(low..high + 1),
            None if self.pool.compare(low, high).is_gt() => Ok(0..0),
            _ => self.fail(Cause::Interval),
        }
    }
}

fn is_integer(term: Cell) -> bool {
    matches!(term.view(), View::Integer(_) | View::Big(_))
}

/// The natural number after or before one.
fn count_on(pool: &mut Pool, number: Cell, direction: Binary) -> Result<Option<Cell>, ArithmeticError> {
    if !is_integer(number) {
        return Err(ArithmeticError::NotAnInteger);
    }
    let next = pool.binary(direction, number, ONE)?;
    Ok([number, next].iter().all(|&each| pool.compare(each, Cell::count(0)).is_ge()).then_some(next))
}

fn sorted(pool: &mut Pool, mut list: Cell, distinct: bool) -> Option<Cell> {
    let mut elements = Vec::new();
    while list != Cell::NIL {
        let parts = pool.matching(list, Functor::CONS)?;
        elements.push(parts[0]);
        list = parts[1];
    }
    elements.sort_by(|&left, &right| pool.compare(left, right));
    if distinct {
        elements.dedup();
    }
    Some(pool.list(&elements, Cell::NIL))
}

/// Evaluates a term such as `1+2` that a Prolog variable came to hold.
fn value(pool: &mut Pool, term: Cell) -> Result<Cell, ArithmeticError> {
    let mut values = rustc_hash::FxHashMap::default();
    let mut stack = vec![term];
    while let Some(&top) = stack.last() {
        let result = if is_integer(top) {
            Ok(top)
        } else if top.is_pooled() {
            let (functor, arguments) = pool.parts(top);
            if let Some(&argument) = arguments.iter().find(|argument| !values.contains_key(*argument)) {
                stack.push(argument);
                continue;
            }
            let name = pool.name(functor.name());
            match (arguments, Unary::named(name), Binary::named(name)) {
                (&[operand], Some(operator), _) => pool.unary(operator, values[&operand]),
                (&[left, right], _, Some(operator)) => pool.binary(operator, values[&left], values[&right]),
                _ => Err(ArithmeticError::NotANumber),
            }
        } else {
            Err(ArithmeticError::NotANumber)
        };
        values.insert(top, result?);
        stack.pop();
    }
    Ok(values[&term])
}
