//! Bounds that the rules imply for an integer argument. From `nat(0)` and `nat(X+1) :- nat(X)` it follows
//! that `nat(-1)` is false, where solving for `X` would count down for ever.

use super::{Clause, Completion};
use crate::program::{Expression, Goal, PredicateId};
use crate::term::{Binary, Cell, Pool, View};

/// How many arguments and variables one question may look at.
const VISITS: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Low,
    High,
}

/// Looks for a lower bound on `sign * value + offset`. `i128::MAX` says that no new value arises.
struct Bounds<'a, 'p> {
    completion: &'a Completion<'p>,
    pool: &'a Pool,
    sign: i128,
    /// The arguments being bounded, each with its offset. By induction on derivations, one that is met
    /// again at no smaller offset adds nothing.
    path: Vec<(PredicateId, usize, i128)>,
    visits: u32,
}

/// The term and the constant of `term + constant`, however it is written.
pub(super) fn shift(expression: &Expression) -> Option<(Cell, i64)> {
    let Expression::Binary(operator, operands) = expression else { return None };
    let [Expression::Term(left), Expression::Term(right)] = **operands else { return None };
    match (operator, left.as_small(), right.as_small()) {
        (Binary::Add, _, Some(step)) => Some((left, step)),
        (Binary::Add, Some(step), _) => Some((right, step)),
        (Binary::Subtract, _, Some(step)) => Some((left, -step)),
        _ => None,
    }
}

impl Bounds<'_, '_> {
    fn argument(&mut self, predicate: PredicateId, position: usize, offset: i128) -> Option<i128> {
        if let Some(earlier) = self.path.iter().find(|entry| (entry.0, entry.1) == (predicate, position)) {
            return (offset >= earlier.2).then_some(i128::MAX);
        }
        let (completion, source) =
            (self.completion, self.completion.program.predicates.get(predicate.index()));
        let definition = &completion[predicate];
        if source.map_or(definition.clauses.is_empty(), |source| source.coinductive) {
            return None;
        }
        let mut facts = completion.facts(predicate).0.iter().skip(position).step_by(definition.arity);
        let least =
            facts.try_fold(i128::MAX, |least, &term| Some(least.min(self.constant(term, offset)?)))?;
        self.path.push((predicate, position, offset));
        let least = definition.clauses.iter().try_fold(least, |least, clause| {
            Some(least.min(self.term(clause, clause.head.arguments[position], offset)?))
        });
        self.path.pop();
        least
    }

    fn constant(&self, term: Cell, offset: i128) -> Option<i128> {
        match term.view() {
            View::Integer(value) => Some(self.sign * i128::from(value) + offset),
            View::Atom(name) if !matches!(self.pool.name(name), "inf" | "infinite") => Some(i128::MAX),
            _ => None,
        }
    }

    /// The best of the bounds that the clause's goals give.
    fn term(&mut self, clause: &Clause, term: Cell, offset: i128) -> Option<i128> {
        self.visits = self.visits.checked_sub(1)?;
        if term.as_parameter().is_none() {
            return self.constant(term, offset);
        }
        let bound = |goal: &Goal| match goal {
            Goal::Call(atom) => {
                let position = atom.arguments.iter().position(|&argument| argument == term)?;
                self.argument(atom.predicate, position, offset)
            }
            Goal::Evaluate(result, expression) if *result == term => {
                let (from, step) = shift(expression)?;
                self.term(clause, from, offset + self.sign * i128::from(step))
            }
            &Goal::Between { low, high, value } if value == term => {
                let end = if self.sign > 0 { low } else { high };
                self.term(clause, end, offset).filter(|&bound| bound < i128::MAX)
            }
            _ => None,
        };
        clause.goals.iter().filter_map(bound).max()
    }
}

impl<'p> Completion<'p> {
    fn bounds<'a>(&'a self, side: Side, pool: &'a Pool) -> Bounds<'a, 'p> {
        let sign = if side == Side::Low { 1 } else { -1 };
        Bounds { completion: self, pool, sign, path: Vec::new(), visits: VISITS }
    }

    /// An integer that no number at this position of an answer passes.
    pub(super) fn bound(
        &self,
        predicate: PredicateId,
        position: usize,
        side: Side,
        pool: &Pool,
    ) -> Option<i64> {
        let mut bounds = self.bounds(side, pool);
        i64::try_from(bounds.argument(predicate, position, 0)? * bounds.sign).ok()
    }

    /// Whether the clause's positive goals bound one of its variables.
    pub(super) fn is_bounded(&self, clause: &Clause, variable: Cell, side: Side, pool: &Pool) -> bool {
        self.bounds(side, pool).term(clause, variable, 0).is_some()
    }
}
