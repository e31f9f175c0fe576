//! Whether a term is a number. A linear constraint holds only of numbers, so its negation also holds of
//! every other term, and a variable stays a number after its rows have been projected away.

use super::{Condition, Constraints};
use crate::term::{Binary, Cell, Unary};

impl Constraints<'_> {
    /// Posts that a resolved term is a number, or is none; false if it cannot be. An arithmetic expression
    /// counts as a number, as it does in a linear constraint.
    pub(super) fn post_number(&mut self, term: Cell, wanted: bool) -> bool {
        if self.store.is_ground(self.pool, term) {
            let term = self.store.freeze(self.pool, term);
            return self.pool.evaluate(term).is_ok() == wanted;
        }
        match self.known_kind(term) {
            Some(is_number) => is_number == wanted,
            None => {
                let site = self.sites.unplaced(Condition::Number(wanted));
                let goal = self.store.structure(site.functor(1), &[term]);
                self.wait(goal);
                true
            }
        }
    }

    /// Whether a term with variables is a number, if that is settled.
    fn known_kind(&self, term: Cell) -> Option<bool> {
        let Some((functor, operands)) = self.store.parts(self.pool, term) else {
            if self.is_watched_by(term, |condition| *condition == Condition::Number(false)) {
                return Some(false);
            }
            let numeric =
                |condition: &Condition| matches!(condition, Condition::Row(_) | Condition::Number(true));
            return self.is_watched_by(term, numeric).then_some(true);
        };
        let is_operator = match (self.pool.name(functor.name()), operands.len()) {
            (name, 1) => name == "+" || Unary::named(name).is_some(),
            (name, 2) => Binary::named(name).is_some(),
            _ => false,
        };
        (!is_operator).then_some(false)
    }

    /// Whether the variables of a new linear constraint may be numbers. One that has `cancelled` out of its
    /// row is marked as a number instead.
    pub(super) fn admit_numbers(&mut self, variables: &[Cell], cancelled: impl Fn(usize) -> bool) -> bool {
        variables.iter().enumerate().all(|(place, &variable)| match cancelled(place) {
            true => self.post_number(self.store.resolve(variable), true),
            false => !self.is_watched_by(variable, |condition| *condition == Condition::Number(false)),
        })
    }
}
