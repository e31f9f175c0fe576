//! The bounds of the simplex's variables.
//!
//! Every bound is drawn in by δ, as if it were strict, so a point within all of them is an interior point.

use dashu_ratio::RBig;

use super::matrix::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The side of `x` that corresponds to this side of `factor·x`.
    pub fn through(self, factor: &RBig) -> Self {
        if *factor.numerator() > 0.into() { self } else { self.opposite() }
    }

    /// Whether a value lies on the wrong side of a limit.
    pub fn excludes<T: Ord>(self, limit: &T, value: &T) -> bool {
        if self == Self::Upper { value > limit } else { value < limit }
    }
}

#[derive(Clone, Debug)]
pub struct Bound {
    /// The stated limit, drawn in by δ.
    pub limit: Value,
    pub is_strict: bool,
}

impl Bound {
    pub fn new(side: Side, real: RBig, is_strict: bool) -> Self {
        let delta = if side == Side::Upper { RBig::NEG_ONE } else { RBig::ONE };
        Self { limit: Value { real, delta }, is_strict }
    }

    pub fn is_tighter_than(&self, other: &Self, side: Side) -> bool {
        side.excludes(&self.limit.real, &other.limit.real)
            || self.is_strict && !other.is_strict && self.limit.real == other.limit.real
    }
}

/// What the constraints say of one variable.
#[derive(Default)]
pub struct Bounds {
    sides: [Option<Bound>; 2],
    /// The values that disequations exclude.
    pub holes: Vec<RBig>,
}

impl Bounds {
    pub fn on(&self, side: Side) -> Option<&Bound> {
        self.sides[side as usize].as_ref()
    }

    pub fn replace(&mut self, side: Side, bound: Option<Bound>) -> Option<Bound> {
        std::mem::replace(&mut self.sides[side as usize], bound)
    }

    /// The bound that a value violates. A constant may lie on a bound that is not strict.
    pub fn violated_by(&self, value: &Value, is_constant: bool) -> Option<(Side, &Bound)> {
        Side::BOTH.into_iter().find_map(|side| {
            let bound = self.on(side).filter(|bound| side.excludes(&bound.limit, value))?;
            let is_allowed = is_constant && !bound.is_strict && bound.limit.real == value.real;
            (!is_allowed).then_some((side, bound))
        })
    }
}
