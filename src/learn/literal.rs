//! Variables and literals. A literal's index is twice its variable's, plus one if it is negative.

use std::ops::Not;

index_vec::define_index_type! {
    pub struct Var = u32;
}

impl Var {
    pub fn positive(self) -> Lit {
        Lit(self.raw() << 1)
    }

    pub fn negative(self) -> Lit {
        !self.positive()
    }

    /// The literal that is true when the variable has this value.
    pub fn with_value(self, value: bool) -> Lit {
        Lit(self.raw() << 1 | u32::from(!value))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(pub(super) u32);

impl Lit {
    /// True at level 0 in every solver.
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn var(self) -> Var {
        Var::from_raw_unchecked(self.0 >> 1)
    }

    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// Sorts the literals and drops repeats. False if two of them are complementary.
    pub fn normalize(lits: &mut Vec<Self>) -> bool {
        lits.sort_unstable();
        lits.dedup();
        lits.windows(2).all(|pair| pair[0] != !pair[1])
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}
