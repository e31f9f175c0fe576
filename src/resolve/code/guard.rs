//! Tests of a clause that a call's arguments can decide before the clause is tried. They keep a loop such
//! as `count(N) :- N > 0, …` from leaving a choice point for `count(N) :- N =< 0`.

use rustc_hash::FxHashMap;

use super::compile::numbered;
use super::{Filter, Number};
use crate::program::completion::Clause;
use crate::program::{Expression, Goal};
use crate::term::{Cell, Functor, Pool, Relation, Store};

/// A clause keeps only its first guards.
const GUARDS: usize = 3;

#[derive(Clone)]
enum Side {
    Argument(usize),
    /// An argument of a compound argument.
    Inside(usize, usize),
    Constant(Cell),
    /// Parameter `n` of the expression is side `n`.
    Computed(Box<(Expression, Vec<Side>)>),
}

pub struct Guard {
    relation: Relation,
    /// It compares numbers. Otherwise it says whether two terms are the same.
    is_numeric: bool,
    sides: [Side; 2],
}

impl Side {
    fn of(expression: &Expression, places: &FxHashMap<Cell, Side>) -> Option<Self> {
        match expression {
            Expression::Term(term) if term.has_parameters() => places.get(term).cloned(),
            Expression::Term(term) => Some(Self::Constant(*term)),
            _ => {
                let mut terms = Vec::new();
                let expression = numbered(expression, &mut terms);
                let leaves = terms.iter().map(|term| places.get(term).cloned()).collect::<Option<_>>()?;
                Some(Self::Computed(Box::new((expression, leaves))))
            }
        }
    }

    /// Its value, if that is frozen.
    #[inline]
    fn value(&self, arguments: &[Cell], store: &Store, pool: &Pool) -> Option<Cell> {
        let value = match *self {
            Self::Argument(position) => store.resolve(arguments[position]),
            Self::Inside(position, inner) => {
                let compound = Some(store.resolve(arguments[position])).filter(|term| !term.is_variable())?;
                store.resolve(store.argument(pool, compound, inner))
            }
            Self::Constant(term) => term,
            Self::Computed(ref computed) => return Self::computed(computed, arguments, store, pool),
        };
        value.is_frozen().then_some(value)
    }

    #[inline(never)]
    fn computed(
        (expression, leaves): &(Expression, Vec<Side>),
        arguments: &[Cell],
        store: &Store,
        pool: &Pool,
    ) -> Option<Cell> {
        expression.small_value(|term| match term.as_parameter() {
            Some(leaf) => leaves[leaf as usize].value(arguments, store, pool),
            None => Some(term),
        })
    }
}

impl Guard {
    /// In Prolog only the first goal can be tested early, since any goal may have an effect or raise an error.
    pub fn of_written(clause: &Clause, pool: &Pool) -> Box<[Self]> {
        let first =
            clause.written.map(|body| pool.matching(body, Functor::tuple(2)).map_or(body, |pair| pair[0]));
        let comparison = first.filter(|goal| goal.is_pooled()).and_then(|goal| {
            let (functor, &[left, right]) = pool.parts(goal) else { return None };
            let relation = Relation::ALL.into_iter().find(|each| each.name() == pool.name(functor.name()))?;
            Some(Goal::Compare(relation, Expression::Term(left), Expression::Term(right)))
        });
        Self::of(&clause.head.arguments, comparison.as_slice(), pool)
    }

    pub fn of(head: &[Cell], goals: &[Goal], pool: &Pool) -> Box<[Self]> {
        let (mut places, mut guards) = (FxHashMap::<Cell, Side>::default(), Vec::new());
        for (position, &argument) in head.iter().enumerate() {
            let inner =
                if argument.is_pooled() && argument.has_parameters() { pool.parts(argument).1 } else { &[] };
            let inner = inner.iter().enumerate().map(|(inner, &term)| (term, Side::Inside(position, inner)));
            for (term, side) in inner
                .chain([(argument, Side::Argument(position))])
                .filter(|place| place.0.as_parameter().is_some())
            {
                let earlier = places.insert(term, side.clone());
                guards.extend(earlier.map(|earlier| Self {
                    relation: Relation::Equal,
                    is_numeric: false,
                    sides: [earlier, side],
                }));
            }
        }
        let guard = |goal: &Goal| {
            let (relation, is_numeric, left, right) = match *goal {
                Goal::Compare(relation, ref left, ref right) => (relation, true, left, right),
                Goal::Unify(left, right) => {
                    (Relation::Equal, false, &Expression::Term(left), &Expression::Term(right))
                }
                Goal::Differ(left, right) => {
                    (Relation::Unequal, false, &Expression::Term(left), &Expression::Term(right))
                }
                _ => return None,
            };
            Some(Self { relation, is_numeric, sides: [Side::of(left, &places)?, Side::of(right, &places)?] })
        };
        guards.into_iter().chain(goals.iter().filter_map(guard)).take(GUARDS).collect()
    }

    /// The guard as a filter of its own, if it compares arguments and small integers.
    pub fn as_filter(&self) -> Option<Filter> {
        let number = |side: &Side| match *side {
            Side::Argument(position) => Some(Number::Slot(position as u32)),
            Side::Constant(term) => term.as_small()?.try_into().ok().map(Number::Small),
            _ => None,
        };
        self.is_numeric
            .then_some(Filter::Compare(self.relation, [number(&self.sides[0])?, number(&self.sides[1])?]))
    }

    /// False if the clause cannot succeed on these arguments, whose functors agree with its head.
    #[inline]
    pub fn allows(&self, arguments: &[Cell], store: &Store, pool: &Pool) -> bool {
        let Some(left) = self.sides[0].value(arguments, store, pool) else { return true };
        let Some(right) = self.sides[1].value(arguments, store, pool) else { return true };
        match (self.is_numeric, left.as_small(), right.as_small()) {
            (true, Some(left), Some(right)) => self.relation.holds(left.cmp(&right)),
            (true, ..) => true,
            (false, ..) => (left == right) == (self.relation == Relation::Equal),
        }
    }
}
