//! Projects waiting goals onto the variables of an answer.

use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::linear::{self, Row, Sum};
use super::{Condition, SiteId, Sites};
use crate::term::{Cell, Freezer, Pool, Relation};

/// Freezes waiting goals after the terms that they constrain, sorted and each once. A variable that
/// nothing else mentions is eliminated from the linear constraints, and a disequality on one is
/// dropped: in an infinite universe it can always be met.
pub fn project(freezer: &mut Freezer, sites: &mut Sites, goals: &[(SiteId, Cell)]) -> Vec<Cell> {
    let projects = |site: SiteId| matches!(sites[site].condition, Condition::Differ(_) | Condition::Row(_));
    let others = goals.iter().filter(|(site, _)| !projects(*site));
    let mut frozen: Vec<_> = others.map(|&(_, goal)| freezer.freeze(goal)).collect();
    let mentioned = freezer.variables.len();
    let (mut rows, mut disequalities) = (Vec::new(), Vec::new());
    for &(_, goal) in goals.iter().filter(|(site, _)| projects(*site)) {
        let goal = freezer.freeze(goal);
        match sites.row(freezer.pool, goal) {
            Some(row) => rows.push(row),
            None => disequalities.push(goal),
        }
    }
    let numeric: FxHashSet<_> = rows.iter().flat_map(|row| row.sum.terms.keys().copied()).collect();
    let mut kept = FxHashSet::default();
    for goal in disequalities {
        let mut variables = Vec::new();
        freezer.pool.parameters(goal, |variable| variables.push(variable));
        let is_numeric = variables.iter().all(|variable| numeric.contains(variable));
        match as_sum(freezer.pool, sites, goal).filter(|_| is_numeric) {
            Some(sum) => rows.extend(sum.map(|sum| Row::new(sum, Relation::Unequal))),
            None if variables
                .iter()
                .all(|variable| (*variable as usize) < mentioned || numeric.contains(variable)) =>
            {
                kept.extend(variables);
                frozen.push(goal);
            }
            None => {}
        }
    }
    if !rows.is_empty() {
        let rows =
            linear::project(rows, |variable| (variable as usize) < mentioned || kept.contains(&variable));
        frozen.extend(rows.iter().map(|row| sites.freeze_row(freezer.pool, row)));
    }
    frozen.sort_unstable();
    frozen.dedup();
    frozen
}

/// For a disequality between numbers with just two sides: their difference, or nothing if one is no number.
fn as_sum(pool: &Pool, sites: &Sites, goal: Cell) -> Option<Option<Sum>> {
    let Condition::Differ(pattern) = sites[SiteId::of_frozen(pool, goal)].condition else { return None };
    let (variables, mut sum) = (pool.parts(pool.argument(goal, 0)).1, Sum::default());
    sum.add_term(variables[0].as_parameter()?, RBig::ONE);
    match *pool.parts(pattern).1 {
        [value] => return Some(pool.as_number(value).map(|number| Sum { constant: -number, ..sum })),
        [left, right] if left == right && left.as_parameter().is_some() => {
            sum.add_term(variables[1].as_parameter()?, -RBig::ONE)
        }
        _ => return None,
    }
    Some(Some(sum))
}
