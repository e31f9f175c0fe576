//! Sets of integers, as unions of intervals.

use std::ops::{Add, Mul, Neg};

use dashu_base::Signed;
use dashu_int::IBig;
use smallvec::{SmallVec, smallvec};

use crate::term::{Cell, Pool, Symbol};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    Below,
    At(IBig),
    Above,
}

impl Bound {
    pub const ZERO: Self = Self::At(IBig::ZERO);
    pub const ONE: Self = Self::At(IBig::ONE);

    pub fn finite(&self) -> Option<&IBig> {
        if let Self::At(value) = self { Some(value) } else { None }
    }

    /// Applies a function that grows with its argument.
    pub fn map(&self, function: impl FnOnce(&IBig) -> IBig) -> Self {
        self.finite().map_or_else(|| self.clone(), |value| Self::At(function(value)))
    }

    pub fn cell(&self, pool: &mut Pool) -> Cell {
        match self {
            Self::Below => Cell::atom(Symbol::INFIMUM),
            Self::At(value) => pool.integer(value.clone()),
            Self::Above => Cell::atom(Symbol::SUPREMUM),
        }
    }

    /// The inverse of [`Self::cell`].
    pub fn of_cell(pool: &Pool, cell: Cell) -> Self {
        let infinite = if cell == Cell::atom(Symbol::INFIMUM) { Self::Below } else { Self::Above };
        pool.as_integer(cell).map_or(infinite, Self::At)
    }
}

impl Neg for &Bound {
    type Output = Bound;

    fn neg(self) -> Bound {
        match self {
            Bound::Below => Bound::Above,
            Bound::At(value) => Bound::At(-value),
            Bound::Above => Bound::Below,
        }
    }
}

impl Add<&IBig> for &Bound {
    type Output = Bound;

    fn add(self, offset: &IBig) -> Bound {
        self.map(|value| value + offset)
    }
}

/// Zero times an infinite bound is zero, since the values within that bound are finite.
impl Mul for &Bound {
    type Output = Bound;

    fn mul(self, other: &Bound) -> Bound {
        match (self, other) {
            (Bound::At(left), Bound::At(right)) => Bound::At(left * right),
            _ if *self == Bound::ZERO || *other == Bound::ZERO => Bound::ZERO,
            _ if (*self > Bound::ZERO) == (*other > Bound::ZERO) => Bound::Above,
            _ => Bound::Below,
        }
    }
}

/// The intervals ascend, none is empty, and no two touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Domain(pub SmallVec<[(Bound, Bound); 2]>);

impl Domain {
    pub fn all() -> Self {
        Self::range(Bound::Below, Bound::Above)
    }

    pub fn range(low: Bound, high: Bound) -> Self {
        let is_empty = low > high || low == Bound::Above || high == Bound::Below;
        Self(if is_empty { smallvec![] } else { smallvec![(low, high)] })
    }

    pub fn only(value: IBig) -> Self {
        Self::range(Bound::At(value.clone()), Bound::At(value))
    }

    /// The integers whose magnitude is at most the bound.
    pub fn within(bound: Bound) -> Self {
        Self::range(-&bound, bound)
    }

    /// The union of intervals in any order, none of them empty.
    pub fn of(intervals: impl IntoIterator<Item = (Bound, Bound)>) -> Self {
        let (mut sorted, mut merged): (Vec<_>, _) = (intervals.into_iter().collect(), Self::default());
        sorted.sort();
        for (low, high) in sorted {
            match merged.0.last_mut() {
                Some((_, last)) if &*last + &IBig::ONE >= low => *last = high.max(last.clone()),
                _ => merged.0.push((low, high)),
            }
        }
        merged
    }

    pub fn of_values(values: impl IntoIterator<Item = IBig>) -> Self {
        Self::of(values.into_iter().map(|value| (Bound::At(value.clone()), Bound::At(value))))
    }

    /// The domain whose bounds are these cells, in order.
    pub fn of_cells(pool: &Pool, bounds: &[Cell]) -> Self {
        Self(
            bounds
                .chunks_exact(2)
                .map(|pair| (Bound::of_cell(pool, pair[0]), Bound::of_cell(pool, pair[1])))
                .collect(),
        )
    }

    pub fn cells(&self, pool: &mut Pool) -> impl Iterator<Item = Cell> {
        self.0.iter().flat_map(|(low, high)| [low.cell(pool), high.cell(pool)])
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The least value of a domain that is not empty.
    pub fn low(&self) -> &Bound {
        &self.0[0].0
    }

    pub fn high(&self) -> &Bound {
        &self.0[self.0.len() - 1].1
    }

    pub fn magnitude(&self) -> Bound {
        (-self.low()).max(self.high().clone())
    }

    pub fn single(&self) -> Option<&IBig> {
        self.low().finite().filter(|_| self.low() == self.high())
    }

    /// `Above` if it is infinite.
    pub fn size(&self) -> Bound {
        let sizes = self.0.iter().map(|(low, high)| Some(high.finite()? - low.finite()? + IBig::ONE));
        sizes.sum::<Option<IBig>>().map_or(Bound::Above, Bound::At)
    }

    /// Its values, if there are at most so many.
    pub fn values(&self, most: usize) -> Option<Vec<IBig>> {
        let interval = |(low, high): &(Bound, Bound)| {
            let high = high.clone();
            std::iter::successors(low.finite().cloned(), move |value| {
                Some(value + IBig::ONE).filter(|next| Some(next) <= high.finite())
            })
        };
        (self.size() <= Bound::At(most.into())).then(|| self.0.iter().flat_map(interval).collect())
    }

    /// The value that is nearest to zero.
    pub fn simplest(&self) -> IBig {
        let nearest = self
            .0
            .iter()
            .filter_map(|(low, high)| Bound::ZERO.clamp(low.clone(), high.clone()).finite().cloned());
        nearest
            .min_by_key(|value| if value.is_negative() { -value } else { value.clone() })
            .unwrap_or_default()
    }

    pub fn contains(&self, value: &Bound) -> bool {
        self.0.iter().any(|(low, high)| low <= value && value <= high)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let (mut common, mut left, mut right) = (Self::default(), &self.0[..], &other.0[..]);
        while let (Some(one), Some(other)) = (left.first(), right.first()) {
            let (low, high) = ((&one.0).max(&other.0), (&one.1).min(&other.1));
            if low <= high {
                common.0.push((low.clone(), high.clone()));
            }
            if one.1 < other.1 { left = &left[1..] } else { right = &right[1..] }
        }
        common
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::of(self.0.iter().chain(&other.0).cloned())
    }

    pub fn complement(&self) -> Self {
        let starts = [Bound::Below].into_iter().chain(self.0.iter().map(|(_, high)| high + &IBig::ONE));
        let ends = self.0.iter().map(|(low, _)| low + &IBig::NEG_ONE).chain([Bound::Above]);
        Self(starts.zip(ends).flat_map(|(low, high)| Self::range(low, high).0).collect())
    }

    pub fn negated(&self) -> Self {
        Self(self.0.iter().rev().map(|(low, high)| (-high, -low)).collect())
    }

    pub fn shifted(&self, offset: &IBig) -> Self {
        Self(self.0.iter().map(|(low, high)| (low + offset, high + offset)).collect())
    }
}
