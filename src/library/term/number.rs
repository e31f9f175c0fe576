//! Exact numbers of any size.

use std::fmt;
use std::str::FromStr;

use dashu_int::IBig;
use dashu_ratio::RBig;

use crate::library::Error;
use crate::syntax::literal;

/// An integer or a fraction, exact and of any size. It prints as `12` or `-1/3`, and is parsed from those forms and
/// from decimals such as `0.1` and `25e-2`.
///
/// ```
/// let tenth: coasp::Number = "0.1".parse()?;
/// assert_eq!((tenth.to_string(), tenth.denominator().to_i64()), ("1/10".into(), Some(10)));
/// # Ok::<(), coasp::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Number(pub(crate) RBig);

impl Number {
    /// The quotient of two numbers; `None` if the divisor is zero.
    pub fn ratio(dividend: impl Into<Self>, divisor: impl Into<Self>) -> Option<Self> {
        let divisor = divisor.into().0;
        (!divisor.is_zero()).then(|| Self(dividend.into().0 / divisor))
    }

    /// Whether its denominator is 1.
    pub fn is_integer(&self) -> bool {
        self.0.denominator().is_one()
    }

    /// Its numerator in lowest terms, which has the sign of the number.
    pub fn numerator(&self) -> Self {
        Self(self.0.numerator().clone().into())
    }

    /// Its denominator in lowest terms, which is positive.
    pub fn denominator(&self) -> Self {
        Self(self.0.denominator().clone().into())
    }

    /// The number, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        i64::try_from(self.0.numerator()).ok().filter(|_| self.is_integer())
    }

    /// The nearest floating-point number, which may be infinite.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
}

macro_rules! from_integers {
    ($($integer:ty)*) => {$(
        impl From<$integer> for Number {
            fn from(value: $integer) -> Self {
                Self(IBig::from(value).into())
            }
        }

        impl From<$integer> for super::Term {
            fn from(value: $integer) -> Self {
                Number::from(value).into()
            }
        }
    )*};
}

from_integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// The value of `[sign] digits [. digits] [e [sign] digits]`.
fn decimal(text: &str) -> Option<Number> {
    let are_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let magnitude = text.strip_prefix(['+', '-']).unwrap_or(text);
    let mantissa = magnitude.split(['e', 'E']).next()?;
    let value = mantissa.splitn(2, '.').all(are_digits).then(|| literal::number(magnitude).ok())??;
    Some(Number(if text.starts_with('-') { -value } else { value }))
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = match text.split_once('/') {
            Some((dividend, divisor)) => {
                decimal(dividend).zip(decimal(divisor)).and_then(|(n, d)| Self::ratio(n, d))
            }
            None => decimal(text),
        };
        number.ok_or_else(|| Error::unplaced(format!("`{text}` is not a number such as 12, -1/3 or 0.25")))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
