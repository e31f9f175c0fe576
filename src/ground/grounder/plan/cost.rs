//! How many solutions a goal is expected to have.

use super::{Pending, Planner};
use crate::ground::grounder::clause::{Goal, Kind, Register};
use crate::ground::grounder::table::{TableId, Window};
use crate::term::Cell;

/// The guess for an interval whose ends are not constants.
const INTERVAL_WIDTH: f64 = 64.0;
/// The guess for a table that may grow while the plan reads it.
const GROWING_ROWS: u32 = 1 << 20;
/// How far an index looks into a compound argument.
pub const KEY_DEPTH: usize = 3;

impl Planner<'_> {
    /// The goal that is expected to have the fewest solutions.
    pub(super) fn cheapest(&self, pending: &[Pending]) -> Option<usize> {
        let first = pending.iter().position(|(goal, _)| !matches!(goal.kind, Kind::Compound(_)));
        let eligible = pending
            .iter()
            .enumerate()
            .filter(|(at, (goal, _))| Some(*at) == first || !self.keeps_its_turn(goal));
        let estimates = eligible.filter_map(|(at, &each)| Some((at, self.estimate(each, pending)?)));
        estimates.min_by(|left, right| left.1.total_cmp(&right.1)).map(|(at, _)| at)
    }

    pub(super) fn estimate(&self, (goal, window): Pending, pending: &[Pending]) -> Option<f64> {
        match (&goal.kind, &goal.operands[..]) {
            // Assumes that the columns are independent, and each has the same number of values.
            (&Kind::Call(table), operands) => {
                let free: f64 =
                    operands.iter().map(|&operand| self.freedom(operand, pending, KEY_DEPTH)).sum();
                let growing = window == Window::All && !self.is_complete(table);
                let rows = self.tables[table].rows.count().max(if growing { GROWING_ROWS } else { 0 });
                Some(f64::from(rows).powf(free / operands.len() as f64))
            }
            (Kind::Between, &[_, low, high]) if self.all_bound(&[low, high]) => {
                let [low, high] = [low, high].map(|end| self.clause.constant(end).map(Cell::as_small));
                Some(match (low, high) {
                    (Some(Some(low)), Some(Some(high))) => (high - low + 1) as f64,
                    (_, Some(None)) => f64::INFINITY,
                    (_, Some(Some(high))) => INTERVAL_WIDTH.max(high as f64),
                    _ => INTERVAL_WIDTH,
                })
            }
            (Kind::OnDemand(call), operands) if self.all_bound(&operands[..call.inputs.len()]) => Some(1.0),
            // One that adds rules to the ground program waits, since the instance may yet fail.
            (Kind::Nested(_), operands) if self.all_bound(operands) => {
                let mut decided = true;
                goal.dependencies(&mut |table, _| {
                    decided &= self.is_complete(table) && self.tables[table].has_only_facts()
                });
                Some(if decided { 0.0 } else { f64::MAX })
            }
            _ => None,
        }
    }

    pub(super) fn is_complete(&self, table: TableId) -> bool {
        self.tables[table].stage < self.context.stage
    }

    /// The goal that says which compound an unbound intermediate register holds.
    pub(super) fn shape<'g>(&self, register: Register, pending: &[Pending<'g>]) -> Option<&'g Goal> {
        let defines = |goal: &&Goal| matches!(goal.kind, Kind::Compound(_)) && goal.operands[0] == register;
        let intermediate = register.index() >= self.clause.source.variables.len();
        intermediate.then(|| pending.iter().map(|each| each.0).find(defines)).flatten()
    }

    /// The share of a term that is unbound.
    fn freedom(&self, register: Register, pending: &[Pending], depth: usize) -> f64 {
        if self.is_bound(register) {
            return 0.0;
        }
        let Some(goal) = self.shape(register, pending).filter(|_| depth > 0) else { return 1.0 };
        let parts = &goal.operands[1..];
        parts.iter().map(|&part| self.freedom(part, pending, depth - 1)).sum::<f64>() / parts.len() as f64
    }
}
