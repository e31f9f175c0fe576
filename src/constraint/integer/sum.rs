//! Linear constraints. They propagate bounds, and whole domains if they are of the form `±X ±Y = C`.

use dashu_base::{Abs, DivEuclid, Gcd, Signed};
use dashu_int::IBig;
use smallvec::SmallVec;

use super::domain::{Bound, Domain};
use super::network::{Network, Operands};
use super::{Propagated, Propagator, Status, Stopped, require};
use crate::term::{Cell, Relation};

/// Multiples of variables, and a constant that they are compared with.
#[derive(Default)]
pub struct Sum {
    pub terms: SmallVec<[(IBig, Cell); 3]>,
    pub limit: IBig,
}

impl Sum {
    pub fn negate(&mut self) {
        self.terms.iter_mut().for_each(|term| term.0 = -&term.0);
        self.limit = -&self.limit;
    }

    /// Leaves each variable once, in the order of their ages, and none with the factor zero.
    fn merge(&mut self) {
        self.terms.sort_by_key(|term| term.1);
        self.terms.dedup_by(|later, earlier| {
            let is_repeated = later.1 == earlier.1;
            if is_repeated {
                earlier.0 += &later.0;
            }
            is_repeated
        });
        self.terms.retain(|term| !term.0.is_zero());
    }
}

/// The values of a variable whose multiple is at most the limit.
fn at_most(factor: &IBig, limit: &IBig) -> Domain {
    let most = Domain::range(Bound::Below, Bound::At(limit.div_euclid(factor.abs())));
    if factor.is_negative() { most.negated() } else { most }
}

impl Network<'_, '_> {
    /// Adds a multiple of a variable or an integer.
    pub fn add_term(&self, sum: &mut Sum, factor: IBig, term: Cell) -> Propagated {
        match self.cx.store.resolve(term) {
            variable if variable.is_variable() => sum.terms.push((factor, variable)),
            value => sum.limit -= factor * self.cx.pool.as_integer(value).ok_or(Stopped::Violated)?,
        }
        Ok(())
    }

    /// The sum that the operands of a goal stand for now.
    pub fn sum_of(&self, operands: &[Cell]) -> Propagated<Sum> {
        let integer = |cell| self.cx.pool.as_integer(cell).unwrap_or_default();
        let mut sum = Sum { limit: integer(operands[0]), ..Sum::default() };
        operands[1..]
            .chunks_exact(2)
            .try_for_each(|pair| self.add_term(&mut sum, integer(pair[0]), pair[1]))?;
        Ok(sum)
    }

    pub fn post_sum(&mut self, written: Sum, mut relation: Relation) -> Propagated {
        let mut sum = Sum { limit: written.limit, ..Sum::default() };
        written.terms.into_iter().try_for_each(|(factor, term)| self.add_term(&mut sum, factor, term))?;
        sum.merge();
        if matches!(relation, Relation::Greater | Relation::GreaterOrEqual) {
            sum.negate();
            relation = relation.mirrored();
        }
        if relation == Relation::Less {
            (sum.limit, relation) = (sum.limit - IBig::ONE, Relation::LessOrEqual);
        }
        let Some(divisor) =
            sum.terms.iter().map(|term| (&term.0).abs()).reduce(|left, right| left.gcd(right).into())
        else {
            return require(relation.holds(IBig::ZERO.cmp(&sum.limit)));
        };
        if relation != Relation::LessOrEqual && !(&sum.limit % &divisor).is_zero() {
            return require(relation == Relation::Unequal);
        }
        sum.terms.iter_mut().for_each(|term| term.0 /= &divisor);
        sum.limit = sum.limit.div_euclid(divisor);
        match (&sum.terms[..], relation) {
            ([(sign, only)], Relation::Equal) => self.restrict(*only, &Domain::only(sign * sum.limit)),
            ([(sign, only)], Relation::Unequal) => {
                self.restrict(*only, &Domain::only(sign * sum.limit).complement())
            }
            ([(sign, only)], _) => self.restrict(*only, &at_most(sign, &sum.limit)),
            ([(one, left), (other, right)], Relation::Equal)
                if sum.limit.is_zero() && (one + other).is_zero() =>
            {
                require(self.cx.store.unify(self.cx.pool, *left, *right))
            }
            _ => {
                let mut operands: Operands = [self.cx.pool.integer(sum.limit)].into_iter().collect();
                operands.extend(
                    sum.terms
                        .into_iter()
                        .flat_map(|(factor, variable)| [self.cx.pool.integer(factor), variable]),
                );
                self.post(Propagator::Sum(relation), &operands)
            }
        }
    }

    pub fn propagate_sum(&mut self, operands: &[Cell], relation: Relation) -> Propagated<Status> {
        let mut sum = self.sum_of(operands)?;
        match (&sum.terms[..], relation) {
            (_, Relation::LessOrEqual) => return self.bound_above(&sum),
            // Whatever has bound a variable has also woken this goal, which will be posted again.
            (_, Relation::Unequal) => {}
            ([one, other], _) if [one, other].iter().all(|term| (&term.0).abs().is_one()) => {
                for ((sign, variable), (other_sign, other)) in [(one, other), (other, one)] {
                    let values = self.domain(*other)?;
                    let values = if sign == other_sign { values.negated() } else { values };
                    self.restrict(*variable, &values.shifted(&(sign * &sum.limit)))?;
                }
            }
            _ => {
                self.bound_above(&sum)?;
                sum.negate();
                self.bound_above(&sum)?;
            }
        }
        Ok(Status::Waits)
    }

    /// Propagates that a sum is at most its limit.
    fn bound_above(&mut self, sum: &Sum) -> Propagated<Status> {
        let mut ranges = SmallVec::<[_; 4]>::new();
        for (factor, variable) in &sum.terms {
            let (domain, factor) = (self.domain(*variable)?, Bound::At(factor.clone()));
            let (one, other) = (domain.low() * &factor, domain.high() * &factor);
            ranges.push(if one <= other { (one, other) } else { (other, one) });
        }
        let greatest: Option<IBig> = ranges.iter().map(|range| range.1.finite()).sum();
        if greatest.is_some_and(|greatest| greatest <= sum.limit) {
            return Ok(Status::Entailed);
        }
        let unbounded = ranges.iter().filter(|range| range.0 == Bound::Below).count();
        let slack = &sum.limit - ranges.iter().filter_map(|range| range.0.finite()).sum::<IBig>();
        require(unbounded > 0 || !slack.is_negative())?;
        for ((factor, variable), (least, greatest)) in sum.terms.iter().zip(&ranges) {
            let most = least.finite().map_or_else(|| slack.clone(), |least| least + &slack);
            if unbounded == usize::from(*least == Bound::Below)
                && greatest.finite().is_none_or(|greatest| *greatest > most)
            {
                self.restrict(*variable, &at_most(factor, &most))?;
            }
        }
        Ok(Status::Waits)
    }
}
