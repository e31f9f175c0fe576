//! In the ASP dialect, `1 < X < 5` gives `X` its values when no other goal does.

use super::Clause;
use crate::program::{Expression, Goal};
use crate::syntax::Dialect;
use crate::term::{Cell, Pool, Relation};

impl Clause {
    /// Adds an interval for each variable that only comparisons bound, from both sides.
    pub(super) fn add_ranges(&mut self, pool: &Pool) {
        let bound = |goals: &[Goal], variable: Cell, below: bool| {
            goals.iter().find_map(|goal| {
                let Goal::Compare(relation, left, right) = goal else { return None };
                let (relation, other) = match Expression::Term(variable) {
                    side if side == *left => (*relation, right),
                    side if side == *right => (relation.mirrored(), left),
                    _ => return None,
                };
                let wanted = if below {
                    [Relation::Greater, Relation::GreaterOrEqual]
                } else {
                    [Relation::Less, Relation::LessOrEqual]
                };
                wanted.contains(&relation).then(|| other.clone())
            })
        };
        if self.dialect == Dialect::Prolog
            || self.goals.iter().filter(|goal| matches!(goal, Goal::Compare(..))).count() < 2
        {
            return;
        }
        let binding = self.goals.iter().flat_map(|goal| match goal {
            Goal::Compare(..) | Goal::Not(_) | Goal::Differ(..) => Vec::new(),
            Goal::Evaluate(result, _) => Goal::Unify(*result, *result).variables(pool),
            _ => goal.variables(pool),
        });
        let binding: rustc_hash::FxHashSet<_> = binding.collect();
        for value in
            (0..self.variables as u32).filter(|variable| !binding.contains(variable)).map(Cell::parameter)
        {
            if let (Some(below), Some(above)) =
                (bound(&self.goals, value, true), bound(&self.goals, value, false))
            {
                let [low, high] = [0, 1].map(|offset| Cell::parameter(self.variables as u32 + offset));
                self.variables += 2;
                self.goals.extend([
                    Goal::Evaluate(low, below),
                    Goal::Evaluate(high, above),
                    Goal::Between { low, high, value },
                ]);
            }
        }
    }
}
