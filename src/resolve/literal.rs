//! Literals as terms: a numbered functor, which holds the predicate and the sign, around the arguments.

use crate::program::PredicateId;
use crate::term::Functor;

pub fn literal_functor(predicate: PredicateId, arity: usize, negated: bool) -> Functor {
    Functor::numbered(predicate.raw() << 1 | u32::from(negated), arity)
}

/// The predicate of a literal, and whether it is negated.
pub fn literal_parts(functor: Functor) -> (PredicateId, bool) {
    (PredicateId::from_raw(functor.number() >> 1), functor.number() & 1 == 1)
}
