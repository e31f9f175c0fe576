//! `complete` for purely negative 2-programs with no dual rules (the second half of section 5).
//!
//! The rule `b :- not a` is an arc from `a` to `b`. In the worst case a collection has sets of sizes 7, 5 and
//! 4, which bounds the leaves by 1.23651^n. From case 5 on, each case counts on the earlier ones failing at
//! every atom.

use std::cmp::Reverse;

use super::collection::{Collection, best_nearby};
use super::neighbours::{Atoms, common, falsified, inward, outward, sorted};
use super::residual::Residual;
use crate::ground::propositional::Atom;

/// Whether an atom's rules, in a 2-program, are purely negative and have no duals.
pub fn admits(residual: &Residual, atom: Atom) -> bool {
    let arcs = Arcs(residual);
    inward(residual, atom, true).next().is_none()
        && common(&arcs.sources(atom), &arcs.targets(atom)).is_none()
}

pub fn complete(residual: &Residual) -> Option<Collection> {
    let arcs = Arcs(residual);
    let mut degrees = Vec::new();
    let local = residual.atoms().map(|x| {
        let (inward, outward) = (arcs.sources(x).len(), arcs.targets(x).len());
        degrees.push((x, inward, outward));
        let degree = inward + outward;
        (degree >= 7 || inward == 1 && degree >= 3).then_some((Reverse(degree), (x, degree)))
    });
    match best_nearby(local) {
        Some((x, 7..)) => {
            return Some(Collection::new("case_5n.3").with([x.positive()]).with(falsified(residual, x)));
        }
        Some((x, _)) => return Some(arcs.false_or_supported("case_5n.4", x)),
        None => {}
    }
    let having = |wanted: fn(usize, usize) -> bool| {
        degrees.iter().filter(move |&&(_, inward, outward)| wanted(inward, outward)).map(|&(x, ..)| x)
    };
    let balanced = || having(|inward, _| inward == 2);
    let has_busy_source = |&x: &Atom| arcs.sources(x).iter().any(|&source| arcs.degree(source) == 6);
    (having(|inward, outward| inward == 1 && outward == 1).next().map(|x| arcs.chain(x)))
        .or_else(|| having(|inward, outward| inward < outward).find_map(|x| arcs.spreading(x)))
        .or_else(|| balanced().find(has_busy_source).map(|x| arcs.false_or_supported("case_5n.7", x)))
        .or_else(|| having(|inward, _| inward == 3).next().map(|x| arcs.false_or_supported("case_5n.8", x)))
        .or_else(|| arcs.regular(balanced().next()?))
}

#[derive(Clone, Copy)]
struct Arcs<'r, 'a>(&'r Residual<'a>);

impl Arcs<'_, '_> {
    /// The in-neighbours.
    fn sources(self, atom: Atom) -> Atoms {
        sorted(inward(self.0, atom, false))
    }

    /// The out-neighbours.
    fn targets(self, atom: Atom) -> Atoms {
        sorted(outward(self.0, atom.negative()))
    }

    fn degree(self, atom: Atom) -> usize {
        self.sources(atom).len() + self.targets(atom).len()
    }

    /// The in-neighbours, those with the most neighbours first.
    fn sources_by_degree(self, atom: Atom) -> Atoms {
        let mut sources = self.sources(atom);
        sources.sort_by_key(|&source| Reverse(self.degree(source)));
        sources
    }

    /// The paper's `A²(x)`: `x` is false, or one of its in-neighbours is the first to be.
    fn false_or_supported(self, case: &'static str, x: Atom) -> Collection {
        let sources = self.sources_by_degree(x);
        let sets = sources.iter().enumerate().map(|(place, &source)| {
            falsified(self.0, source).chain(sources[..place].iter().map(|earlier| earlier.positive()))
        });
        sets.fold(Collection::new(case).with(falsified(self.0, x)), Collection::with)
    }

    /// Case 5: follows the arcs back from an atom that has one of each kind.
    fn chain(self, first: Atom) -> Collection {
        let mut cycle = vec![first];
        loop {
            let last = cycle[cycle.len() - 1];
            match self.sources(last)[0] {
                source if self.degree(source) >= 3 => return self.false_or_supported("case_5n.5a", last),
                source if source != first => cycle.push(source),
                _ if cycle.len() % 2 == 1 => return Collection::new("case_5n.5b_odd"),
                _ => break,
            }
        }
        let alternating = cycle.chunks(2).flat_map(|pair| [pair[0].positive(), pair[1].negative()]);
        Collection::new("case_5n.5b_even").with(alternating.clone()).with(alternating.map(|literal| !literal))
    }

    /// Case 6, for an atom with two in-neighbours and more out-neighbours. A count of the arcs shows
    /// that if no subcase fits any such atom, there is none.
    fn spreading(self, x: Atom) -> Option<Collection> {
        let [y1, y2] = self.sources_by_degree(x)[..] else { return None };
        let case = match (self.degree(y1), self.degree(y2)) {
            (4.., 4..) => "case_5n.6a",
            (4.., _) => match self.other_source(y2, y1) {
                Some(z) => return Some(self.triangle("case_5n.6c", [x, y1, y2, z])),
                None => "case_5n.6b",
            },
            _ if self.degree(x) == 6 => "case_5n.6d",
            _ => return None,
        };
        Some(self.false_or_supported(case, x))
    }

    /// Case 9: every atom has two arcs in and two out.
    fn regular(self, x: Atom) -> Option<Collection> {
        let [y1, y2] = self.sources(x)[..] else { return None };
        Some(match self.other_source(y1, y2).or_else(|| self.other_source(y2, y1)) {
            None => self.false_or_supported("case_5n.9a", x),
            Some(z) if self.targets(x).contains(&z) => {
                Collection::new("case_5n.9b_forced").with([x.positive()])
            }
            Some(z) => self.triangle("case_5n.9b", [x, y1, y2, z]),
        })
    }

    /// The second in-neighbour of `atom`, if it has just two and `first` is one.
    fn other_source(self, atom: Atom, first: Atom) -> Option<Atom> {
        match self.sources(atom)[..] {
            [one, other] | [other, one] if one == first => Some(other),
            _ => None,
        }
    }

    /// If `y1` and `y2` both hold, then `x` has no support, and one of them has only that of `not z`.
    fn triangle(self, case: &'static str, [x, y1, y2, z]: [Atom; 4]) -> Collection {
        let both = Collection::new(case).with(falsified(self.0, x).chain([z.negative()]));
        both.with(falsified(self.0, y1)).with(falsified(self.0, y2))
    }
}
