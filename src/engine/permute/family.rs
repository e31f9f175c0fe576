//! The minimal full family of permutations, from the symmetric chains of the subsets of `0..n`.
//!
//! Read a set as brackets, with a member for `(` and any other element for `)`. The sets with the
//! same matched pairs form a chain, which holds one set of size `n/2`. A chain's permutation lists
//! the matched non-members, the unmatched elements in ascending order, and the matched members. So
//! the chain's sets are among its suffixes, and each set is on exactly one chain.

/// One bit an element.
pub type Subset = u32;

#[derive(Clone, Copy)]
pub struct Chain {
    /// In none of the chain's sets.
    pub outside: Subset,
    /// The chain's largest set has all of these, and each next set loses the lowest.
    pub unmatched: Subset,
}

impl Chain {
    pub fn through(set: Subset, size: u32) -> Self {
        let (mut outside, mut opening, mut closing): (Subset, Subset, Subset) = (0, 0, 0);
        for element in (0..size).map(|index| 1 << index) {
            if set & element != 0 {
                opening |= element;
            } else if let Some(partner) = opening.checked_ilog2() {
                opening ^= 1 << partner;
                outside |= element;
            } else {
                closing |= element;
            }
        }
        Self { outside, unmatched: opening | closing }
    }
}

/// The sets of size `n/2`, each computed from the one before.
pub fn middle_sets(size: u32) -> impl Iterator<Item = Subset> {
    std::iter::successors(Some((1 << (size / 2)) - 1), move |&set: &Subset| {
        // The lowest run of members sends its top one up a place and the rest to the bottom.
        let carried = set + (set & set.wrapping_neg());
        let next = carried | (set ^ carried).checked_shr(set.trailing_zeros() + 2).unwrap_or(0);
        (set != 0 && next >> size == 0).then_some(next)
    })
}

/// In ascending order.
pub fn elements(mut set: Subset) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let element = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(element)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_family_is_minimal_and_has_each_set_once() {
        for size in 0..=12 {
            let (all, mut sets) = ((1 << size) - 1, Vec::new());
            for chain in middle_sets(size).map(|middle| Chain::through(middle, size)) {
                sets.push(all & !chain.outside);
                elements(chain.unmatched).for_each(|element| sets.push(sets[sets.len() - 1] ^ 1 << element));
            }
            sets.sort_unstable();
            assert_eq!(sets, Vec::from_iter(0..=all));
            let binomial = (0..size / 2).fold(1, |product, index| product * (size - index) / (index + 1));
            assert_eq!(middle_sets(size).count(), binomial as usize);
        }
    }
}
