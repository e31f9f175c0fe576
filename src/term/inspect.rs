//! Prolog's type tests and its standard order, on live terms.
//!
//! The order is: variables by age, numbers by value, atoms, strings, and compounds by arity, name and arguments. A
//! fraction in lowest terms is a number, although it unifies with `N/D`.

use std::cmp::Ordering;

use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::{Cell, Functor, Pool, Store, Symbol, View};

/// A comparison watches for cycles once it has entered this many pairs of compounds.
const UNWATCHED_PAIRS: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum Type {
    Var,
    Nonvar,
    Atom,
    Number,
    Integer,
    Atomic,
    Compound,
    Callable,
    String,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Rank<'a> {
    Variable(u32),
    Number(RBig),
    Atom(&'a str),
    Text(&'a str),
    Skolem(u32),
    Compound(usize, &'a str),
}

impl Store {
    /// Tests a resolved term.
    #[inline(always)]
    pub fn has_type(&self, pool: &Pool, term: Cell, wanted: Type) -> bool {
        let is_compound = term.is_structure() || term.is_pooled();
        let is_fraction = || {
            is_compound && self.key(pool, term) == Functor::RATIO.cell() && self.number(pool, term).is_some()
        };
        match wanted {
            Type::Var => term.is_variable(),
            Type::Nonvar => !term.is_variable(),
            Type::Atom => matches!(term.view(), View::Atom(_)),
            Type::Number => term.is_integer() || is_fraction(),
            Type::Integer => term.is_integer(),
            Type::Atomic => !term.is_variable() && (!is_compound || is_fraction()),
            Type::Compound => is_compound && !is_fraction(),
            Type::Callable => matches!(term.view(), View::Atom(_)) || is_compound && !is_fraction(),
            Type::String => matches!(term.view(), View::Text(_)),
        }
    }

    /// The value of a resolved integer or fraction.
    pub fn number(&self, pool: &Pool, term: Cell) -> Option<RBig> {
        let Some(parts) = self.as_pair(pool, term, Functor::RATIO) else {
            return pool.as_integer(term).map(RBig::from);
        };
        pool.fraction(self.resolve(parts[0]), self.resolve(parts[1]))
    }

    /// Whether two terms are the same, with no variable bound to make them so.
    #[inline]
    pub fn are_identical(&self, pool: &Pool, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.resolve(left), self.resolve(right));
        left == right
            || (left.is_structure() || right.is_structure())
                && self.key(pool, left) == self.key(pool, right)
                && self.compare_deeply(pool, left, right).is_eq()
    }

    #[inline]
    pub fn compare(&self, pool: &Pool, left: Cell, right: Cell) -> Ordering {
        let (left, right) = (self.resolve(left), self.resolve(right));
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.compare_deeply(pool, left, right),
        }
    }

    fn compare_deeply(&self, pool: &Pool, left: Cell, right: Cell) -> Ordering {
        let (mut pending, mut entered, mut count) =
            (smallvec::SmallVec::<[_; 8]>::new(), FxHashSet::default(), 0);
        pending.push((left, right));
        while let Some((left, right)) = pending.pop() {
            let (left, right) = (self.resolve(left), self.resolve(right));
            if left == right {
                continue;
            }
            let parts = self.parts(pool, left).zip(self.parts(pool, right));
            let order = match (left.as_small(), right.as_small(), parts) {
                (Some(left), Some(right), _) => left.cmp(&right),
                (.., Some((left, right))) if left.0 == right.0 && left.0 != Functor::RATIO => Ordering::Equal,
                _ => self.rank(pool, left).cmp(&self.rank(pool, right)),
            };
            if order.is_ne() {
                return order;
            }
            count += 1;
            if let Some(((_, lefts), (_, rights))) = parts
                && (count < UNWATCHED_PAIRS || entered.insert((left, right)))
            {
                pending.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
            }
        }
        Ordering::Equal
    }

    fn rank<'a>(&self, pool: &'a Pool, term: Cell) -> Rank<'a> {
        match term.view() {
            View::Variable => Rank::Variable(term.variable_number()),
            View::Atom(name) => Rank::Atom(pool.name(name)),
            View::Text(text) => Rank::Text(pool.name(text)),
            View::Skolem(number) | View::Parameter(number) => Rank::Skolem(number),
            _ if let Some(number) = self.number(pool, term) => Rank::Number(number),
            _ => {
                let functor = Functor::from_header(self.key(pool, term));
                let name = if functor.name() == Symbol::TUPLE { "," } else { pool.name(functor.name()) };
                Rank::Compound(functor.arity(), name)
            }
        }
    }

    /// The unbound variables of a term, each once, from left to right.
    pub fn variables(&mut self, term: Cell) -> Vec<Cell> {
        let (mut found, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            let term = self.resolve(term);
            if term.is_variable() {
                found.push(term);
                self.borrow(term.address(), Cell::NIL);
            } else if term.is_structure()
                && let Some(functor) = Functor::of_header(self.heap[term.address()])
            {
                // An argument that is a variable's own cell is read through its address.
                pending.extend((1..=functor.arity()).rev().map(|at| Cell::variable(term.address() + at)));
                self.borrow(term.address(), Cell::visiting(0));
            }
        }
        self.give_back();
        found
    }
}
