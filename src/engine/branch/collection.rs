//! Complete collections (section 3): sets of literals such that every stable model of the residual
//! program is consistent with one of them.

use smallvec::SmallVec;

use crate::ground::propositional::Literal;

pub type Set = SmallVec<[Literal; 8]>;

/// The bounds hold for any atom that fits a case. To keep a node cheap, a procedure that has found
/// one looks for an earlier case among this many atoms only.
pub const WINDOW: usize = 24;

/// Each set is sorted and consistent. With no set at all, there is no stable model.
#[derive(Clone, Debug)]
pub struct Collection {
    /// The name under which the statistics count it: the paper's section, and the case there.
    pub case: &'static str,
    pub sets: Vec<Set>,
}

impl Collection {
    pub fn new(case: &'static str) -> Self {
        Self { case, sets: Vec::with_capacity(4) }
    }

    /// Adds a set, unless it contradicts itself.
    pub fn with(mut self, literals: impl IntoIterator<Item = Literal>) -> Self {
        let mut set: Set = literals.into_iter().collect();
        set.sort_unstable();
        set.dedup();
        if set.windows(2).all(|pair| pair[0] != !pair[1]) {
            self.sets.push(set);
        }
        self
    }

    /// Adds the closure of the paper's `base_{β…}`: a set for each way to settle the `β`s. Each pair
    /// `[β, γ]` is a body that must fail, so `β` brings `not γ` with it.
    pub fn split(self, base: &[Literal], bodies: &[[Literal; 2]]) -> Self {
        (0..1u32 << bodies.len()).fold(self, |collection, choice| {
            let settled = bodies.iter().enumerate().flat_map(|(place, &[beta, gamma])| {
                if choice >> place & 1 == 1 { [beta, !gamma] } else { [!beta, !beta] }
            });
            collection.with(base.iter().copied().chain(settled))
        })
    }

    /// Whether a model may be consistent with this set and with an earlier one.
    pub fn overlaps_earlier(&self, index: usize) -> bool {
        let excludes =
            |earlier: &Set| earlier.iter().any(|&each| self.sets[index].binary_search(&!each).is_ok());
        !self.sets[..index].iter().all(excludes)
    }
}

/// The candidate of least rank. The search stops once it has found one and has covered [`WINDOW`] atoms.
pub fn best_nearby<R: Ord, T>(candidates: impl Iterator<Item = Option<(R, T)>>) -> Option<T> {
    let mut best: Option<(R, T)> = None;
    for (seen, candidate) in (1..).zip(candidates) {
        if let Some(candidate) = candidate.filter(|new| best.as_ref().is_none_or(|old| new.0 < old.0)) {
            best = Some(candidate);
        }
        if seen >= WINDOW && best.is_some() {
            break;
        }
    }
    best.map(|best| best.1)
}
