//! Exact numbers as decimals: rounding to a number of places, and writing.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// How a number that is not whole is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fractions {
    /// `5/4`.
    #[default]
    Ratio,
    /// `1.25` where the decimal is finite, and otherwise `1/3`.
    Decimal,
    /// A decimal, rounded to at most so many places.
    Rounded(u16),
}

/// Where a number goes that lies midway between two results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tie {
    AwayFromZero,
    ToEven,
}

impl Fractions {
    /// `None` for a number that is to be written as a ratio, or is whole.
    pub fn decimal(self, value: &RBig) -> Option<String> {
        match self {
            _ if value.denominator().is_one() => None,
            Self::Ratio => None,
            Self::Decimal => Some(fixed(value, places(value)?)),
            Self::Rounded(places) => {
                let text = fixed(value, places.into());
                let kept = text.trim_end_matches('0');
                Some(if kept.ends_with('.') { format!("{kept}0") } else { kept.into() })
            }
        }
    }

    pub fn text(self, value: &RBig) -> String {
        self.decimal(value).unwrap_or_else(|| value.to_string())
    }
}

/// How many places the decimal has, if it is finite.
fn places(value: &RBig) -> Option<usize> {
    let twos = value.denominator().trailing_zeros()?;
    let (mut rest, mut fives) = (value.denominator() >> twos, 0);
    // Dividing once at a time is quickest for a word, and would be quadratic for a long number.
    while let Ok(word) = u64::try_from(&rest)
        && word % 5 == 0
    {
        (rest, fives) = ((word / 5).into(), fives + 1);
    }
    if rest.bit_len() > 64 {
        fives = rest.remove(&UBig::from(5u8))?;
    }
    rest.is_one().then_some(twos.max(fives))
}

/// The nearest integer.
pub(super) fn nearest(value: &RBig, tie: Tie) -> IBig {
    let away = value.round();
    let is_odd_tie = *value.denominator() == UBig::from(2u8) && away.bit(0);
    if tie == Tie::ToEven && is_odd_tie { value.trunc() } else { away }
}

/// The decimal with exactly so many places, of which there is at least one. A tie goes away from zero.
pub fn fixed(value: &RBig, places: usize) -> String {
    let (scale, denominator) = (UBig::from(10u8).pow(places), value.denominator());
    let scaled = (value.numerator().unsigned_abs() * scale + (denominator >> 1)) / denominator;
    let mut text = format!("{scaled}");
    text.insert_str(0, &"0".repeat((places + 1).saturating_sub(text.len())));
    text.insert(text.len() - places, '.');
    if *value.numerator() < IBig::ZERO && !scaled.is_zero() {
        text.insert(0, '-');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_finite_decimal_is_written_as_one() {
        let text = |ratio: &str| Fractions::Decimal.text(&ratio.parse().unwrap());
        assert_eq!(
            ["2469/2", "-1/80", "1/3", "7", "3/25"].map(text),
            ["1234.5", "-0.0125", "1/3", "7", "0.12"]
        );
        let money = |ratio: &str| fixed(&ratio.parse().unwrap(), 2);
        assert_eq!(
            ["2469/2", "-1/200", "-1/300", "2/3", "7"].map(money),
            ["1234.50", "-0.01", "0.00", "0.67", "7.00"]
        );
    }
}
