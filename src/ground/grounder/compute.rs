//! Arithmetic and the other built-in operations on ground terms.
//!
//! An undefined operation drops the rule's instance in the ASP dialect, and is an error in Prolog.

use std::ops::Range;

use super::clause::Register;
use super::error::{Cause, Grounded};
use super::state::Grounder;
use super::step::Operation;
use crate::program::builtin::Undefined;
use crate::syntax::{Diagnostic, Dialect};
use crate::term::{ArithmeticError, Cell};

/// No table holds more rows than this, and counting that far takes minutes.
const WIDEST_INTERVAL: i64 = 1 << 32;

impl Grounder<'_> {
    #[inline]
    pub(super) fn compute(&mut self, operation: Operation) -> Result<Cell, ArithmeticError> {
        let read = |register: Register| self.registers[register.index()];
        match operation {
            Operation::Binary(operator, left, right) => self.pool.binary(operator, read(left), read(right)),
            Operation::Unary(operator, operand) => self.pool.unary(operator, read(operand)),
            Operation::Value(term) => self.pool.evaluate(read(term)),
        }
    }

    /// Fails the step, with a warning for the first such instance of a rule if `warn` is set.
    #[cold]
    pub(super) fn undefined(&mut self, error: Undefined, warn: bool) -> Grounded<bool> {
        if !error.fails_in(self.dialect) {
            return self.fail(error.into());
        }
        if warn && self.warned.insert(self.span) {
            let warning = Diagnostic::warning(format!("an operation is undefined: {error}"));
            self.warnings
                .push(warning.label(self.span, "the instances in which it is undefined are dropped"));
        }
        Ok(false)
    }

    fn is_endless(&self, term: Cell) -> bool {
        self.dialect == Dialect::Prolog && self.pool.is_endless(term)
    }

    pub(super) fn within(&mut self, value: Register, low: Register, high: Register) -> Grounded<bool> {
        let [value, low, high] = [value, low, high].map(|register| self.read(register));
        let high = if self.is_endless(high) { value } else { high };
        if !low.is_integer() || !high.is_integer() {
            return self.undefined(ArithmeticError::NotAnInteger.into(), true);
        }
        Ok(value.is_integer()
            && self.pool.compare(low, value).is_le()
            && self.pool.compare(value, high).is_le())
    }

    /// The integers of an interval that is to be enumerated.
    pub(super) fn interval(&mut self, low: Register, high: Register) -> Grounded<Range<i64>> {
        let (low, high) = (self.read(low), self.read(high));
        if low.is_integer() && (high.is_integer() || self.is_endless(high)) {
            self.integers(low, high)
        } else {
            self.undefined(ArithmeticError::NotAnInteger.into(), true).map(|_| 0..0)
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
