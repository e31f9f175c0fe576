//! The negations of solved calendar goals. Such a goal holds only of dates, so its negation also holds of every other term.

use super::library;
use crate::constraint::{Condition, Constraints, Deferred, Goals, Posted, Reason, guarded};
use crate::program::Builtin;
use crate::program::builtin::weekday_name;
use crate::term::Cell;
use crate::term::calendar::{date_of_day, day_number};

impl Condition {
    pub fn not_a_date() -> Self {
        Self::Fails(library("valid_date"))
    }
}

impl Goals<'_> {
    /// Disjoint goals that hold where a frozen goal on one unknown date does not. It joins the `dates`, which are known to be so.
    pub(in crate::constraint) fn calendar_dual(
        &mut self,
        builtin: Builtin,
        goal: Cell,
        dates: &mut Vec<Cell>,
    ) -> Option<Vec<Cell>> {
        let operands = self.pool.parts(goal).1.to_vec();
        let unknown = operands.iter().position(|operand| operand.has_parameters())?;
        let date = operands[unknown];
        date.as_parameter().filter(|_| !operands[unknown + 1..].iter().any(|it| it.has_parameters()))?;
        let goals = if builtin == library("date_before") {
            let bound = day_number(self.pool.as_date(operands[1 - unknown])?);
            let mut mirrored = [date; 2];
            mirrored[unknown] = self.pool.date(date_of_day(bound + [-1, 1][unknown])?);
            let not_date = (!dates.contains(&date)).then(|| self.goal(Condition::not_a_date(), &[date]));
            [self.goal(Condition::Solved(builtin), &mirrored)].into_iter().chain(not_date).collect()
        } else if unknown == 0 && [library("weekday"), library("valid_date")].contains(&builtin) {
            vec![self.goal(Condition::Fails(builtin), &operands)]
        } else {
            return None;
        };
        dates.push(date);
        Some(goals)
    }
}

impl Constraints<'_> {
    pub(in crate::constraint) fn post_failure(
        &mut self,
        builtin: Builtin,
        goal: Cell,
    ) -> Result<Posted, Reason> {
        let mut operands: Vec<_> = (0..self.arity(goal)).map(|at| self.operand(goal, at)).collect();
        let term = operands[0];
        if term.is_variable() {
            return Ok(self.suspend(goal, &[term]));
        }
        if self.store.is_ground(self.pool, term) {
            let term = self.store.freeze(self.pool, term);
            let holds = self.pool.as_date(term).is_some_and(|date| {
                operands.get(1).is_none_or(|&name| name == weekday_name(self.pool, date))
            });
            return Ok(if holds { Posted::Violated } else { Posted::Accepted });
        }
        // Other goals on its parts may leave it no way to fail, so it has to wait undecided.
        operands[0] = Cell::parameter(0);
        let test = Goals { pool: self.pool, sites: self.sites }.goal(Condition::Solved(builtin), &operands);
        let case = guarded(self.pool, operands[0], &[test]);
        let site = self.sites.unplaced(Condition::Deferred(Deferred::Outside(case)));
        let goal = self.store.structure(site.functor(1), &[term]);
        self.post(goal)
    }
}
