//! What an aggregate means, given its ground elements: the values that it may take, and its guards as weight
//! constraints. The grounder and the top-down engine both translate through this, each with its own type of
//! literal `L`.
//!
//! Every guard is made of [`Comparison`]s, and each of those is one [`Threshold`].

use std::borrow::Cow;
use std::cmp::Ordering::{self, Greater, Less};

use dashu_base::Gcd;
use dashu_int::IBig;
use dashu_ratio::RBig;
use smallvec::{SmallVec, smallvec};

use super::Function;
use super::saturation::Formula;
use crate::term::{Cell, Pool, Relation, Symbol};

/// The magnitudes of the uncertain weights in one sum add up to less than this.
pub const MAX_WEIGHT: i128 = 1 << 60;

/// The weights pass [`MAX_WEIGHT`], or a priority is a fraction.
#[derive(Clone, Copy, Debug)]
pub struct BadWeight;

/// A common denominator of some weights. The solvers take integers, so they are given the weights times this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale(u64);

impl Default for Scale {
    fn default() -> Self {
        Self::ONE
    }
}

impl Scale {
    pub const ONE: Self = Self(1);

    /// The least multiple of this one that also makes these weights whole.
    pub fn covering(self, weights: impl Iterator<Item = Cell>, pool: &Pool) -> Result<Self, BadWeight> {
        let mut fractions =
            weights.filter(|weight| weight.is_pooled()).filter_map(|weight| pool.as_number(weight));
        fractions.try_fold(self, |Self(scale), fraction| {
            let own = u64::try_from(fraction.denominator()).map_err(|_| BadWeight)?;
            let common = (scale / scale.gcd(own)).checked_mul(own);
            common.filter(|&common| i128::from(common) < MAX_WEIGHT).map(Self).ok_or(BadWeight)
        })
    }

    /// A weight times the scale. A term that is no number counts for nothing, and gives `None`.
    #[inline]
    pub fn weight(self, pool: &Pool, term: Cell) -> Result<Option<i64>, BadWeight> {
        if let (Self::ONE, Some(small)) = (self, term.as_small()) {
            return Ok(Some(small));
        }
        let scaled = pool.as_number(term).map(|weight| self.times(&weight));
        let small = |scaled: RBig| {
            let whole = i64::try_from(scaled.numerator()).ok().filter(|_| scaled.denominator().is_one());
            whole.filter(|&whole| i128::from(whole).abs() < MAX_WEIGHT).ok_or(BadWeight)
        };
        scaled.map(small).transpose()
    }

    pub fn times(self, value: &RBig) -> RBig {
        value * RBig::from(self.0)
    }

    /// The value that a sum of scaled weights stands for.
    pub fn value(self, scaled: i64) -> RBig {
        RBig::from_parts(scaled.into(), self.0.into())
    }

    /// How many times a scale that divides it goes into it.
    pub fn over(self, smaller: Self) -> i64 {
        (self.0 / smaller.0) as i64
    }
}

/// Whether the value lies on one side of a guard or, unless that is `strict`, equals it.
#[derive(Clone, Copy, Debug)]
pub struct Comparison {
    pub side: Ordering,
    pub strict: bool,
}

impl Comparison {
    /// The comparisons of `value RELATION guard`. It needs them all, except that `!=` needs either.
    pub fn of(relation: Relation) -> &'static [Self] {
        match relation {
            Relation::Less => &[Self { side: Less, strict: true }],
            Relation::LessOrEqual => &[Self { side: Less, strict: false }],
            Relation::Greater => &[Self { side: Greater, strict: true }],
            Relation::GreaterOrEqual => &[Self { side: Greater, strict: false }],
            Relation::Equal => &[Self { side: Greater, strict: false }, Self { side: Less, strict: false }],
            Relation::Unequal => &[Self { side: Greater, strict: true }, Self { side: Less, strict: true }],
        }
    }
}

/// A weight constraint: the weights of the true literals add up to at least the bound.
pub struct Threshold<'a, L: Clone> {
    /// It lies within ±[`MAX_WEIGHT`].
    pub bound: i64,
    /// No weight is zero, and only those of a `#sum` can be negative.
    pub terms: Cow<'a, [(L, i64)]>,
    /// Whether the comparison holds when the bound is reached, or when it is not.
    pub holds_if_reached: bool,
}

/// An aggregate's elements, with the certain ones folded into one value.
pub enum Summary<L> {
    Sum {
        certain: RBig,
        /// The weights, times the scale.
        open: Vec<(L, i64)>,
        scale: Scale,
    },
    /// `#min` or `#max`. `toward` is the side to which an element can move the value.
    Extreme { toward: Ordering, certain: Cell, open: Vec<(L, Cell)> },
}

impl Function {
    /// The term that a tuple contributes.
    pub fn weight(self, tuple: &[Cell]) -> Option<Cell> {
        if self == Self::Count { Some(Cell::count(1)) } else { tuple.first().copied() }
    }
}

/// The scaled weight and the priority of a cost, unless either is no number.
pub fn cost(
    pool: &Pool,
    weight: Cell,
    priority: Cell,
    scale: Scale,
) -> Result<Option<(i64, i64)>, BadWeight> {
    Ok(scale.weight(pool, weight)?.zip(Scale::ONE.weight(pool, priority)?))
}

impl<L: Copy> Summary<L> {
    /// Takes the weight of each distinct tuple, with the literal that makes it count unless it is certain.
    pub fn new(
        function: Function,
        elements: impl Iterator<Item = (Option<L>, Cell)>,
        pool: &Pool,
    ) -> Result<Self, BadWeight> {
        match function {
            Function::Minimum => Ok(Self::extreme(Less, Symbol::SUPREMUM, elements, pool)),
            Function::Maximum => Ok(Self::extreme(Greater, Symbol::INFIMUM, elements, pool)),
            Function::Count | Function::Sum => Self::sum(elements, pool),
            Function::PositiveSum => {
                Self::sum(elements.filter(|element| pool.compare(element.1, Cell::count(0)).is_gt()), pool)
            }
            Function::List => unreachable!("the result of findall/3 is not compared or summed"),
        }
    }

    fn extreme(
        toward: Ordering,
        empty: Symbol,
        elements: impl Iterator<Item = (Option<L>, Cell)>,
        pool: &Pool,
    ) -> Self {
        let (mut certain, mut open) = (Cell::atom(empty), Vec::new());
        for (literal, weight) in elements {
            match literal {
                Some(literal) => open.push((literal, weight)),
                None if pool.compare(weight, certain) == toward => certain = weight,
                None => {}
            }
        }
        Self::Extreme { toward, certain, open }
    }

    fn sum(elements: impl Iterator<Item = (Option<L>, Cell)>, pool: &Pool) -> Result<Self, BadWeight> {
        let (mut small, mut rest, mut weights) = (0i128, RBig::ZERO, Vec::new());
        for (literal, term) in elements {
            match (literal, term.as_small()) {
                (_, Some(0)) => {}
                (Some(literal), _) => weights.push((literal, term)),
                (None, Some(weight)) => small += i128::from(weight),
                (None, None) => rest += pool.as_number(term).unwrap_or_default(),
            }
        }
        let (scale, mut open) = (
            Scale::ONE.covering(weights.iter().map(|each| each.1), pool)?,
            Vec::with_capacity(weights.len()),
        );
        for (literal, term) in weights {
            open.extend(scale.weight(pool, term)?.map(|weight| (literal, weight)));
        }
        let magnitude: i128 = open.iter().map(|term| i128::from(term.1.abs())).sum();
        let certain = if rest.is_zero() { small.into() } else { rest + RBig::from(small) };
        if magnitude < MAX_WEIGHT { Ok(Self::Sum { certain, open, scale }) } else { Err(BadWeight) }
    }

    /// For an aggregate on a positive loop, the formulas that all hold when `value RELATION guard` does. `None` if
    /// its thresholds will do, since each is helped by all the elements or hindered by them all.
    pub fn recursive_formulas(
        &self,
        pool: &Pool,
        relation: Relation,
        guard: Cell,
    ) -> Option<Vec<Formula<L>>> {
        let formulas = Comparison::of(relation).iter().map(|&comparison| {
            // Negating a threshold would lose the support of the elements that lower the sum.
            let Threshold { bound, terms, holds_if_reached } = self.threshold(pool, comparison, guard);
            let (bound, sign) = if holds_if_reached { (bound, 1) } else { (1 - bound, -1) };
            Formula::at_least(bound, terms.iter().map(|&(literal, weight)| (literal, sign * weight)))
        });
        let may_fall = matches!(self, Self::Sum { open, .. } if open.iter().any(|term| term.1 < 0));
        if relation == Relation::Unequal {
            Some(vec![Formula::any(formulas)])
        } else {
            may_fall.then(|| formulas.collect())
        }
    }

    pub fn threshold(
        &self,
        pool: &Pool,
        Comparison { side, strict }: Comparison,
        guard: Cell,
    ) -> Threshold<'_, L> {
        match *self {
            Self::Sum { ref certain, ref open, scale } => {
                let holds_if_reached = side == Greater;
                let bound = missing_weight(pool, (certain, scale), guard, strict == holds_if_reached);
                Threshold { bound, terms: Cow::Borrowed(open), holds_if_reached }
            }
            Self::Extreme { toward, certain, ref open } => {
                let holds_if_reached = side == toward;
                let must_pass = strict == holds_if_reached;
                let reaches = |weight| pool.compare(weight, guard) == toward || !must_pass && weight == guard;
                let terms = open.iter().filter(|element| reaches(element.1)).map(|element| (element.0, 1));
                Threshold { bound: i64::from(!reaches(certain)), terms: terms.collect(), holds_if_reached }
            }
        }
    }

    /// The values that the aggregate may take, in order. A sum may have exponentially many, so `spend` is told
    /// of the work as it is done, and may stop it.
    pub fn values<E>(
        &self,
        pool: &mut Pool,
        mut spend: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<SmallVec<[Cell; 1]>, E> {
        match *self {
            Self::Extreme { toward, certain, ref open } => {
                let mut values: SmallVec<[Cell; 1]> = smallvec![certain];
                values
                    .extend(open.iter().map(|each| each.1).filter(|&it| pool.compare(it, certain) == toward));
                values.sort_unstable_by(|&left, &right| pool.compare(left, right));
                values.dedup();
                Ok(values)
            }
            Self::Sum { ref certain, ref open, scale } if open.iter().all(|term| term.1 == 1) => {
                Ok((0..=open.len() as i64).map(|count| total(pool, (certain, scale), count)).collect())
            }
            Self::Sum { ref certain, ref open, scale } => {
                let mut sums = vec![0];
                for &(_, weight) in open {
                    let count = sums.len();
                    sums.extend_from_within(..);
                    sums[count..].iter_mut().for_each(|total| *total += weight);
                    // Two sorted runs, which a stable sort merges in one pass.
                    sums.sort();
                    sums.dedup();
                    spend(count)?;
                }
                Ok(sums.into_iter().map(|sum| total(pool, (certain, scale), sum)).collect())
            }
        }
    }
}

/// The value of a sum whose open elements add this scaled weight.
fn total(pool: &mut Pool, (certain, scale): (&RBig, Scale), added: i64) -> Cell {
    match scale == Scale::ONE && certain.denominator().is_one() {
        true => pool.integer(certain.numerator() + added),
        false => pool.rational(certain + scale.value(added)),
    }
}

/// The scaled weight that a sum has to gain to reach a guard, or with `must_pass` to pass it. The guard may be any term.
fn missing_weight(pool: &Pool, (certain, scale): (&RBig, Scale), guard: Cell, must_pass: bool) -> i64 {
    const FAR: i64 = MAX_WEIGHT as i64;
    let missing = match guard.as_small().filter(|_| scale == Scale::ONE && certain.denominator().is_one()) {
        Some(integer) => IBig::from(integer + i64::from(must_pass)) - certain.numerator(),
        None => match pool.as_number(guard).map(|guard| scale.times(&(guard - certain))) {
            Some(gap) if must_pass => gap.floor() + 1,
            Some(gap) => gap.ceil(),
            None => return if pool.compare(guard, Cell::count(0)).is_lt() { -FAR } else { FAR },
        },
    };
    i64::try_from(&missing).unwrap_or(if missing < IBig::ZERO { -FAR } else { FAR }).clamp(-FAR, FAR)
}
