//! Turns the tuples of weak constraints into objectives. They form one set over all the steps.

use std::collections::BTreeMap;

use super::error::Cause;
use super::formula::{Formulas, Truth};
use super::table::Rows;
use crate::ground::propositional::Body;
use crate::program::aggregate::{self, MAX_WEIGHT};
use crate::term::{Cell, Pool};

pub struct Costs {
    /// Each tuple so far, and when it counts.
    tuples: Rows,
    truths: Vec<Truth>,
    magnitudes: BTreeMap<i64, i128>,
}

impl Default for Costs {
    fn default() -> Self {
        Self { tuples: Rows::with_arity(3), truths: Vec::new(), magnitudes: BTreeMap::new() }
    }
}

impl Costs {
    /// Takes one step's rows of weight, priority and terms.
    pub fn add<'a>(
        &mut self,
        rows: impl Iterator<Item = (&'a [Cell], Truth)>,
        formulas: &mut Formulas,
        pool: &Pool,
    ) -> Result<(), Cause> {
        let (rows, mut always, before) = (rows.collect::<Vec<_>>(), None, formulas.program.cost_scale());
        let scale = before.covering(rows.iter().map(|(cost, _)| cost[0]), pool)?;
        for magnitude in self.magnitudes.values_mut() {
            *magnitude *= i128::from(scale.over(before));
            if *magnitude >= MAX_WEIGHT {
                return Err(Cause::Weight);
            }
        }
        formulas.program.scale_costs(scale);
        for (cost, truth) in rows {
            let Some((weight, priority)) = aggregate::cost(pool, cost[0], cost[1], scale)? else {
                continue;
            };
            let truth = self.not_yet_counted(cost, truth, formulas);
            if truth == Truth::False {
                continue;
            }
            let magnitude = self.magnitudes.entry(priority).or_default();
            *magnitude += i128::from(weight.abs());
            if *magnitude >= MAX_WEIGHT {
                return Err(Cause::Weight);
            }
            let program = &mut formulas.program;
            let always = || always.get_or_insert_with(|| program.atom_for(Body::Conjunction(&[]))).positive();
            let literal = truth.literal().unwrap_or_else(always);
            program.minimize(priority, &[(literal, weight)]);
        }
        Ok(())
    }

    /// The formula that a tuple holds in this step and in no earlier one.
    fn not_yet_counted(&mut self, cost: &[Cell], truth: Truth, formulas: &mut Formulas) -> Truth {
        let (row, is_new) = self.tuples.insert(cost);
        if is_new {
            self.truths.push(truth);
            return truth;
        }
        let counted = &mut self.truths[row as usize];
        let uncounted = formulas.not(*counted);
        *counted = formulas.any([*counted, truth]);
        formulas.all([truth, uncounted])
    }
}
