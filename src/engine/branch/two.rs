//! `complete` for 2-programs (section 5). The sizes of its sets are at least (1), (2,2), (1,4) or
//! (3,3,3), which bounds the leaves by 3^(n/3).
//!
//! Each case is decided from one atom's neighbours. Subcase 6b needs the others to fail only for that
//! atom and its two neighbours, and not everywhere as the paper has it.

use std::cmp::Reverse;

use super::collection::{Collection, WINDOW};
use super::neighbours::{common, falsified, inward, outward, rivals, sorted};
use super::residual::Residual;
use crate::ground::propositional::Atom;

/// In the paper's order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Case {
    /// This atom holds whether its premise does or not.
    Forced(Atom),
    /// The atom and this one derive each other.
    Equivalent(Atom),
    OnlyPremise(Atom),
    OnlyRival(Atom),
    /// The atom has many neighbours. It holds their number, so that the most sort first.
    Busy(Reverse<usize>),
}

fn case(residual: &Residual, atom: Atom) -> Option<(Case, Atom)> {
    let rivals = rivals(residual, atom);
    let premises = sorted(inward(residual, atom, true));
    let conclusions = sorted(outward(residual, atom.positive()));
    let count = rivals.len() + premises.len() + conclusions.len();
    let case =
        if let Some(forced) = common(&premises, &rivals).and(Some(atom)).or(common(&conclusions, &rivals)) {
            Case::Forced(forced)
        } else if let Some(other) = common(&premises, &conclusions) {
            Case::Equivalent(other)
        } else if count == 1 {
            premises.first().map_or_else(|| Case::OnlyRival(rivals[0]), |&premise| Case::OnlyPremise(premise))
        } else if count >= 3 || !conclusions.is_empty() {
            Case::Busy(Reverse(count))
        } else {
            return None;
        };
    Some((case, atom))
}

pub fn complete(residual: &Residual) -> Option<Collection> {
    let first = residual.atoms().next()?;
    let neighbours = || rivals(residual, first).into_iter().chain(inward(residual, first, true));
    let nearby = residual.atoms().take(WINDOW).filter_map(|atom| case(residual, atom));
    let earliest = nearby.min_by_key(|&(case, _)| case);
    let Some((case, x)) = earliest.or_else(|| neighbours().find_map(|atom| case(residual, atom))) else {
        // A premise of `first` has a conclusion, and would have fitted a case. So both neighbours are rivals.
        let sets = [first].into_iter().chain(neighbours()).map(|atom| falsified(residual, atom));
        return Some(sets.fold(Collection::new("case_5.6b"), Collection::with));
    };
    let either = |case, y| Collection::new(case).with([x.positive(), y]).with([x.negative(), !y]);
    Some(match case {
        Case::Forced(atom) => Collection::new("case_5.3").with([atom.positive()]),
        Case::Equivalent(y) => either("case_5.4", y.positive()),
        Case::OnlyPremise(y) => either("case_5.5a", y.positive()),
        Case::OnlyRival(y) => either("case_5.5b", y.negative()),
        Case::Busy(_) => {
            let derived = outward(residual, x.positive()).chain([x]).map(Atom::positive);
            Collection::new("case_5.6a").with(derived).with(falsified(residual, x))
        }
    })
}
