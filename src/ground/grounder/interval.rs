//! The integers of `low..high` and of `between/3`, whose ends may be any ground terms.

use std::ops::Range;

use crate::syntax::Dialect;
use crate::term::{ArithmeticError, Cell, Pool};

/// No table holds more rows than this, and counting that far takes minutes.
const WIDEST: i64 = 1 << 32;

#[derive(Clone, Copy)]
pub struct Interval {
    pub low: Cell,
    pub high: Cell,
}

impl Interval {
    /// Both ends have to be integers, but in Prolog the upper one may be `inf`.
    pub fn new(low: Cell, high: Cell, dialect: Dialect, pool: &Pool) -> Result<Self, ArithmeticError> {
        if low.is_integer() && (high.is_integer() || dialect == Dialect::Prolog && pool.is_endless(high)) {
            Ok(Self { low, high })
        } else {
            Err(ArithmeticError::NotAnInteger)
        }
    }

    /// In the term order, an atom such as `inf` follows every integer.
    pub fn contains(self, value: Cell, pool: &Pool) -> bool {
        value.is_integer() && pool.compare(self.low, value).is_le() && pool.compare(value, self.high).is_le()
    }

    /// `None` if there are too many to enumerate.
    pub fn integers(self, pool: &Pool) -> Option<Range<i64>> {
        match self.low.as_small().zip(self.high.as_small()) {
            Some((low, high)) => (high - low < WIDEST).then_some(low..high + 1),
            None => pool.compare(self.low, self.high).is_gt().then_some(0..0),
        }
    }
}
