//! The operations that are not linear. Small domains are filtered value by value, and others by their bounds.

use dashu_base::{Abs, BitTest, DivEuclid, Signed, SquareRoot, UnsignedAbs};
use dashu_int::IBig;

use super::domain::{Bound, Domain};
use super::network::Network;
use super::sum::Sum;
use super::{Propagated, Status, Stopped};
use crate::term::{ArithmeticError, Binary, Cell, Relation};

/// The most pairs of operands that are tried one by one.
const FEW_PAIRS: usize = 128;
/// The most bits of a bound that is worked out for a power.
const POWER_BITS: usize = 4096;

fn naturals() -> Domain {
    Domain::range(Bound::ZERO, Bound::Above)
}

fn nonzero() -> Domain {
    Domain::only(IBig::ZERO).complement()
}

/// A bound on the factors that give a product of at most `product`, times a positive integer in `factor`.
fn greatest_cofactor(product: &Bound, factor: &Domain) -> Bound {
    match if *product >= Bound::ZERO { factor.low() } else { factor.high() }.finite() {
        Some(divisor) => product.map(|product| product.div_euclid(divisor)),
        None => Bound::At(IBig::NEG_ONE),
    }
}

impl Network<'_, '_> {
    pub fn propagate_absolute(&mut self, operand: Cell, result: Cell) -> Propagated<Status> {
        let values = self.domain(operand)?;
        self.restrict(result, &values.union(&values.negated()).intersection(&naturals()))?;
        let results = self.domain(result)?;
        self.restrict(operand, &results.union(&results.negated()))?;
        Ok(if results.single().is_some() { Status::Entailed } else { Status::Waits })
    }

    /// Nothing where the operation is undefined.
    fn value(&mut self, operator: Binary, left: &IBig, right: &IBig) -> Propagated<Option<IBig>> {
        if operator == Binary::IntegerPower && right.is_negative() {
            return Ok(left.abs().is_one().then(|| if right.bit(0) { left.clone() } else { IBig::ONE }));
        }
        let pool = &mut *self.cx.pool;
        let (left, right) = (pool.integer(left.clone()), pool.integer(right.clone()));
        match pool.binary(operator, left, right) {
            Err(error @ ArithmeticError::TooLarge) => Err(Stopped::Error(error.into())),
            value => Ok(value.ok().and_then(|value| pool.as_integer(value))),
        }
    }

    pub fn propagate_function(
        &mut self,
        operator: Binary,
        operands: [Cell; 2],
        result: Cell,
    ) -> Propagated<Status> {
        let [left, right] = [self.domain(operands[0])?, self.domain(operands[1])?];
        if operator == Binary::Multiply
            && let Some((factor, other)) =
                left.single().zip(Some(operands[1])).or(right.single().zip(Some(operands[0])))
        {
            let terms = [(factor.clone(), other), (IBig::NEG_ONE, result)].into_iter().collect();
            return self
                .post_sum(Sum { terms, limit: IBig::ZERO }, Relation::Equal)
                .map(|()| Status::Entailed);
        }
        // A power is not worked out for values that may never be taken, unless it is small.
        let is_cheap = operator != Binary::IntegerPower
            || right.high() <= &Bound::At(64.into())
            || left.single().and(right.single()).is_some();
        if is_cheap
            && let Some(lefts) = left.values(FEW_PAIRS)
            && let Some(rights) = right.values(FEW_PAIRS / lefts.len())
        {
            return self.filter(operator, operands, result, [lefts, rights]);
        }
        match operator {
            Binary::Multiply if operands[0] == operands[1] => self.bound_square(operands[0], result),
            Binary::Multiply => self.bound_product(operands, result),
            Binary::Minimum | Binary::Maximum => self.bound_extreme(operator, operands, result),
            Binary::IntegerPower => self.bound_power(operands, result),
            _ => self.bound_division(operator, operands, result),
        }?;
        Ok(Status::Waits)
    }

    /// Keeps the values that take part in a solution.
    fn filter(
        &mut self,
        operator: Binary,
        operands: [Cell; 2],
        result: Cell,
        values: [Vec<IBig>; 2],
    ) -> Propagated<Status> {
        let (results, mut kept) = (self.domain(result)?, [Vec::new(), Vec::new(), Vec::new()]);
        for left in &values[0] {
            for right in values[1].iter().filter(|&right| operands[0] != operands[1] || left == right) {
                if let Some(value) = self
                    .value(operator, left, right)?
                    .filter(|value| results.contains(&Bound::At(value.clone())))
                {
                    kept.iter_mut()
                        .zip([left.clone(), right.clone(), value])
                        .for_each(|(kept, value)| kept.push(value));
                }
            }
        }
        let [lefts, rights, results] = kept.map(Domain::of_values);
        for (term, domain) in [(operands[0], &lefts), (operands[1], &rights), (result, &results)] {
            self.restrict(term, domain)?;
        }
        let is_entailed = results.single().and(lefts.single().or(rights.single())).is_some();
        Ok(if is_entailed { Status::Entailed } else { Status::Waits })
    }

    fn bound_square(&mut self, root: Cell, square: Cell) -> Propagated {
        let roots = self.domain(root)?;
        self.restrict_to_range(
            square,
            Bound::At(roots.simplest().pow(2)),
            &roots.magnitude() * &roots.magnitude(),
        )?;
        let (squares, floor_root) =
            (self.domain(square)?, |value: &IBig| IBig::from(value.unsigned_abs().sqrt()));
        let least = squares
            .low()
            .map(|low| if low.is_zero() { IBig::ZERO } else { floor_root(&(low - IBig::ONE)) + IBig::ONE });
        let positive = Domain::range(least, squares.high().map(floor_root));
        self.restrict(root, &positive.union(&positive.negated()))
    }

    fn bound_product(&mut self, factors: [Cell; 2], product: Cell) -> Propagated {
        let (left, right) = (self.domain(factors[0])?, self.domain(factors[1])?);
        let mut corners = [
            left.low() * right.low(),
            left.low() * right.high(),
            left.high() * right.low(),
            left.high() * right.high(),
        ];
        corners.sort();
        let [low, .., high] = corners;
        self.restrict_to_range(product, low, high)?;
        for [factor, other] in [factors, [factors[1], factors[0]]] {
            let products = self.domain(product)?;
            if !products.contains(&Bound::ZERO) {
                self.restrict(other, &nonzero())?;
            }
            let others = self.domain(other)?;
            let (products, others) = if *others.high() < Bound::ZERO {
                (products.negated(), others.negated())
            } else {
                (products, others)
            };
            if *others.low() > Bound::ZERO {
                let low = -&greatest_cofactor(&-products.low(), &others);
                self.restrict_to_range(factor, low, greatest_cofactor(products.high(), &others))?;
            } else if !others.contains(&Bound::ZERO) {
                self.restrict(factor, &Domain::within(products.magnitude()))?;
            }
        }
        Ok(())
    }

    /// A minimum is the mirror image of a maximum.
    fn bound_extreme(&mut self, operator: Binary, operands: [Cell; 2], result: Cell) -> Propagated {
        let mirror = |domain: Domain| if operator == Binary::Minimum { domain.negated() } else { domain };
        let (left, right) = (mirror(self.domain(operands[0])?), mirror(self.domain(operands[1])?));
        let reached = Domain::range(left.low().max(right.low()).clone(), Bound::Above);
        self.restrict(result, &mirror(left.union(&right).intersection(&reached)))?;
        let results = mirror(self.domain(result)?);
        for (operand, other) in [(operands[0], right), (operands[1], left)] {
            let is_alone = other.intersection(&results).is_empty();
            let allowed =
                if is_alone { results.clone() } else { Domain::range(Bound::Below, results.high().clone()) };
            self.restrict(operand, &mirror(allowed))?;
        }
        Ok(())
    }

    fn bound_power(&mut self, [base, exponent]: [Cell; 2], power: Cell) -> Propagated {
        let (bases, exponents) = (self.domain(base)?, self.domain(exponent)?);
        if *bases.low() >= Bound::ZERO {
            self.restrict(power, &naturals())?;
        }
        if let (Bound::At(most), Some(times)) = (bases.magnitude().max(Bound::ONE), exponents.high().finite())
            && let Ok(times) = usize::try_from(times.clone().max(IBig::ZERO))
            && most.bit_len().saturating_mul(times) <= POWER_BITS
        {
            self.restrict(power, &Domain::within(Bound::At(most.pow(times))))?;
        }
        let most = self.domain(power)?.magnitude();
        if *exponents.low() > Bound::ZERO {
            self.restrict(base, &Domain::within(most.clone()))?;
        }
        if bases.intersection(&Domain::within(Bound::ONE)).is_empty() {
            self.restrict_to_range(exponent, Bound::ZERO, most.map(|most| most.bit_len().into()))?;
        }
        Ok(())
    }

    fn bound_division(
        &mut self,
        operator: Binary,
        [dividend, divisor]: [Cell; 2],
        result: Cell,
    ) -> Propagated {
        self.restrict(divisor, &nonzero())?;
        let (dividends, divisors) = (self.domain(dividend)?, self.domain(divisor)?);
        let (is_natural, is_positive) = (*dividends.low() >= Bound::ZERO, *divisors.low() > Bound::ZERO);
        if matches!(operator, Binary::Modulo | Binary::Remainder) {
            let most = &divisors.magnitude() + &IBig::NEG_ONE;
            let has_no_sign = if operator == Binary::Modulo { is_positive } else { is_natural };
            return self.restrict_to_range(result, if has_no_sign { Bound::ZERO } else { -&most }, most);
        }
        let most = dividends.magnitude();
        self.restrict_to_range(result, if is_natural && is_positive { Bound::ZERO } else { -&most }, most)?;
        let Some(divisor) = divisors.single().filter(|_| is_positive) else { return Ok(()) };
        let divide = |value: &IBig| {
            if operator == Binary::Quotient { value / divisor } else { value.div_euclid(divisor) }
        };
        self.restrict_to_range(result, dividends.low().map(divide), dividends.high().map(divide))?;
        // Rounding towards zero gathers the dividends on either side of a multiple.
        let (results, rest) = (self.domain(result)?, divisor - IBig::ONE);
        let truncates = operator == Binary::Quotient;
        let low = results.low().map(|low| {
            low * divisor - if truncates && !low.is_positive() { rest.clone() } else { IBig::ZERO }
        });
        let high = results.high().map(|high| {
            high * divisor + if truncates && high.is_negative() { IBig::ZERO } else { rest.clone() }
        });
        self.restrict_to_range(dividend, low, high)
    }
}
