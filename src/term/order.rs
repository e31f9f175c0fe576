//! clingo's total order on ground terms: `#inf`, numbers, atoms, negated atoms, strings, compounds,
//! negated compounds, `#sup`. Compounds go by arity, then name, then arguments.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;

use super::{Cell, Functor, Pool, Symbol, View};

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank<'a> {
    Infimum,
    Number(dashu_ratio::RBig),
    Atom { negated: bool, name: &'a str },
    Text(&'a str),
    Compound { negated: bool, arity: usize, name: &'a str },
    Supremum,
    Unspecified(Cell),
}

impl Pool {
    /// Compares two frozen terms.
    #[inline]
    pub fn compare(&self, left: Cell, right: Cell) -> Ordering {
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.compare_deeply(left, right),
        }
    }

    fn compare_deeply(&self, left: Cell, right: Cell) -> Ordering {
        if let Some((left, right)) = self.as_fraction(left).zip(self.as_fraction(right)) {
            return left.compare(right);
        }
        let mut entered = FxHashSet::default();
        let mut pending = Vec::new();
        let mut next = Some((left, right));
        while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
            if left == right || left.is_infinite() && !entered.insert((left, right)) {
                continue;
            }
            let ((left_rank, lefts), (right_rank, rights)) = (self.rank(left), self.rank(right));
            if left_rank != right_rank {
                return left_rank.cmp(&right_rank);
            }
            pending.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
        }
        Ordering::Equal
    }

    fn rank(&self, term: Cell) -> (Rank<'_>, &[Cell]) {
        if let Some(number) = self.as_number(term) {
            return (Rank::Number(number), &[]);
        }
        let (negated, term) = match self.matching(term, Functor::MINUS) {
            Some(&[inner]) if matches!(inner.view(), View::Atom(_) | View::Pooled) => (true, inner),
            _ => (false, term),
        };
        let name = |symbol| if symbol == Symbol::TUPLE { "" } else { self.name(symbol) };
        let rank = match term.view() {
            View::Atom(Symbol::INFIMUM) if !negated => Rank::Infimum,
            View::Atom(Symbol::SUPREMUM) if !negated => Rank::Supremum,
            View::Atom(symbol) => Rank::Atom { negated, name: name(symbol) },
            View::Text(symbol) => Rank::Text(self.name(symbol)),
            View::Pooled => {
                let (functor, arguments) = self.parts(term);
                return (
                    Rank::Compound { negated, arity: functor.arity(), name: name(functor.name()) },
                    arguments,
                );
            }
            _ => Rank::Unspecified(term),
        };
        (rank, &[])
    }
}
