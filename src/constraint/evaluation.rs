//! Arithmetic and computed built-in predicates as goals that wait until their operands are ground.

use smallvec::SmallVec;

use super::{Cause, Condition, Constraints, Site};
use crate::program::Builtin;
use crate::program::builtin::Undefined;
use crate::syntax::Dialect;
use crate::term::{Cell, Pool};

/// A goal's operands: each frozen if it is ground.
type Operands = SmallVec<[Cell; 4]>;

enum Outcome {
    Decided(bool),
    /// The goal holds exactly when these unify.
    Equation(Cell, Cell),
    Waits,
}

impl Constraints<'_> {
    /// Decides the goal or makes it wait; false if it fails.
    pub(super) fn calculate(&mut self, site: &Site, goal: Cell) -> Result<bool, Cause> {
        let mut operands: Operands =
            (0..self.arity(goal)).map(|position| self.operand(goal, position)).collect();
        for operand in &mut operands {
            if self.store.is_ground(self.pool, *operand) {
                *operand = self.store.freeze(self.pool, *operand);
            }
        }
        match outcome(self.pool, site, &operands) {
            Ok(Outcome::Decided(holds)) => Ok(holds),
            Ok(Outcome::Equation(left, right)) => Ok(self.store.unify(self.pool, left, right)),
            Ok(Outcome::Waits) => {
                self.suspend(goal, &operands);
                Ok(true)
            }
            Err(undefined) if undefined.fails_in(site.dialect) => {
                // An equation that is solved for an operand merely has no solution.
                let is_solving = matches!(site.condition, Condition::Evaluate(_))
                    && !operands[1..].iter().all(|it| it.is_frozen());
                if !is_solving && !self.sites.undefined.iter().any(|known| known.0 == site.span) {
                    self.sites.undefined.push((site.span, undefined));
                }
                Ok(false)
            }
            Err(undefined) => Err(undefined.into()),
        }
    }
}

fn outcome(pool: &mut Pool, site: &Site, operands: &[Cell]) -> Result<Outcome, Undefined> {
    let bound = |term: Cell| term.as_parameter().map_or(term, |position| operands[position as usize]);
    let (known, dialect) = (|term| bound(term).is_frozen(), site.dialect);
    Ok(match &site.condition {
        Condition::Evaluate(expression) if expression.all_terms(&known) => {
            Outcome::Equation(operands[0], expression.value(pool, dialect, bound)?)
        }
        Condition::Evaluate(expression)
            if dialect == Dialect::Asp && operands[0].is_frozen() && expression.is_invertible(&known) =>
        {
            let solution = expression.solve(pool, operands[0], &bound)?;
            solution.map_or(Outcome::Waits, |(unknown, value)| Outcome::Equation(unknown, value))
        }
        Condition::Compare(relation, left, right) if operands.iter().all(|operand| operand.is_frozen()) => {
            let (left, right) = (left.value(pool, dialect, bound)?, right.value(pool, dialect, bound)?);
            Outcome::Decided(relation.holds(pool.compare(left, right)))
        }
        Condition::Builtin(Builtin::Computed(predicate))
            if let Some(mode) = predicate.mode(|position| operands[position].is_frozen()) =>
        {
            match ((mode.run)(pool, &mode.inputs(operands).collect::<Operands>())?, mode.output) {
                (Some(value), Some(position)) => Outcome::Equation(operands[position], value),
                (result, _) => Outcome::Decided(result.is_some()),
            }
        }
        _ => Outcome::Waits,
    })
}
