//! Fractions whose two parts each fit a cell, as amounts of money do. They are computed in machine words.

use std::cmp::Ordering;

use super::{Binary, Cell, Functor, Pool};

/// A number as a quotient whose denominator is positive.
#[derive(Clone, Copy)]
pub(super) struct Fraction {
    numerator: i64,
    denominator: i64,
}

/// Euclid's algorithm, which takes few steps when one number is small.
fn gcd(mut left: u64, mut right: u64) -> u64 {
    while right != 0 {
        (left, right) = (right, left % right);
    }
    left
}

impl Fraction {
    /// `None` if the operator is another, the result is undefined, or a part of it would not fit a word.
    pub fn apply(self, operator: Binary, other: Self) -> Option<Self> {
        let (Self { numerator: a, denominator: b }, Self { numerator: c, denominator: d }) = (self, other);
        let (numerator, denominator) = match operator {
            Binary::Add => (a.checked_mul(d)?.checked_add(c.checked_mul(b)?)?, b.checked_mul(d)?),
            Binary::Subtract => (a.checked_mul(d)?.checked_sub(c.checked_mul(b)?)?, b.checked_mul(d)?),
            Binary::Multiply => (a.checked_mul(c)?, b.checked_mul(d)?),
            Binary::Divide if c != 0 => (a.checked_mul(d * c.signum())?, b.checked_mul(c.abs())?),
            _ => return None,
        };
        Some(Self { numerator, denominator })
    }

    pub fn compare(self, other: Self) -> Ordering {
        let times = |left: i64, right: i64| i128::from(left) * i128::from(right);
        times(self.numerator, other.denominator).cmp(&times(other.numerator, self.denominator))
    }

    pub fn term(self, pool: &mut Pool) -> Cell {
        pool.ratio(self.numerator, self.denominator)
    }
}

impl Pool {
    /// The quotient of two integers, of which the second is positive.
    pub fn ratio(&mut self, numerator: i64, denominator: i64) -> Cell {
        let common = gcd(numerator.unsigned_abs(), denominator.unsigned_abs()) as i64;
        let mut integer = |value: i64| Cell::small(value).unwrap_or_else(|| self.integer(value.into()));
        match [integer(numerator / common), integer(denominator / common)] {
            [whole, _] if common == denominator => whole,
            parts => self.compound(Functor::RATIO, &parts),
        }
    }

    /// `None` for a larger number, and for a term that is none.
    #[inline]
    pub(super) fn as_fraction(&self, term: Cell) -> Option<Fraction> {
        let Some(&[numerator, denominator]) = self.matching(term, Functor::RATIO) else {
            return Some(Fraction { numerator: term.as_small()?, denominator: 1 });
        };
        let (numerator, denominator) = (numerator.as_small()?, denominator.as_small()?);
        (denominator > 1 && gcd(numerator.unsigned_abs(), denominator as u64) == 1)
            .then_some(Fraction { numerator, denominator })
    }
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn words_give_what_unbounded_numbers_give() {
        let (mut rng, mut pool) = (StdRng::seed_from_u64(1), Pool::default());
        for _ in 0..5000 {
            let mut part = || rng.random::<i64>() >> [0, 3, 4, 31, 33, 56, 62][rng.random_range(0..7)];
            let mut number = || RBig::from_parts(part().into(), part().unsigned_abs().max(1).into());
            let (left, right) = (number(), number());
            let [first, second] = [&left, &right].map(|number| pool.rational(number.clone()));
            assert_eq!(pool.compare(first, second), left.cmp(&right));
            let results = [
                (Binary::Add, Some(&left + &right)),
                (Binary::Subtract, Some(&left - &right)),
                (Binary::Multiply, Some(&left * &right)),
                (Binary::Divide, (!right.is_zero()).then(|| &left / &right)),
            ];
            for (operator, expected) in results {
                let expected = expected.map(|number| pool.rational(number));
                assert_eq!(
                    pool.binary(operator, first, second).ok(),
                    expected,
                    "{left} {operator:?} {right}"
                );
            }
        }
    }
}
