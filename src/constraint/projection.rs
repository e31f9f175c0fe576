//! Projects waiting goals onto the variables of an answer.

use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::linear::{self, Row, Sum};
use super::{Condition, SiteId, Sites};
use crate::term::{Cell, Freezer, Pool, Relation};

/// Freezes waiting goals after the terms that they constrain, sorted and each once. A variable that
/// nothing else mentions is eliminated from the linear constraints, and a disequality on one is
/// dropped if it has infinitely many values to choose from.
pub fn project(freezer: &mut Freezer, sites: &mut Sites, goals: &[(SiteId, Cell)]) -> Vec<Cell> {
    let others = goals.iter().filter(|(site, _)| !sites[*site].is_constraint());
    let mut frozen: Vec<_> = others.map(|&(_, goal)| freezer.freeze(goal)).collect();
    let mentioned = freezer.variables.len();
    let (mut rows, mut disequalities, mut numeric) = (Vec::new(), Vec::new(), FxHashSet::default());
    for &(site, goal) in goals.iter().filter(|(site, _)| sites[*site].is_constraint()) {
        let goal = freezer.freeze(goal);
        match (&sites[site].condition, freezer.pool.argument(goal, 0).as_parameter()) {
            (Condition::Row(_), _) if let Some(row) = sites.row(freezer.pool, goal) => rows.push(row),
            (Condition::Number(true), Some(variable)) => _ = numeric.insert(variable),
            (Condition::Number(false) | Condition::Fails(_) | Condition::Local, Some(variable))
                if variable as usize >= mentioned => {}
            (Condition::Differ(_), _) => disequalities.push(goal),
            _ => frozen.push(goal),
        }
    }
    numeric.extend(rows.iter().flat_map(|row| row.sum.terms.keys().copied()));
    let mut kept = FxHashSet::default();
    for goal in disequalities {
        let mut variables = Vec::new();
        freezer.pool.parameters(goal, |variable| variables.push(variable));
        let is_numeric = variables.iter().all(|variable| numeric.contains(variable));
        match as_sum(freezer.pool, sites, goal).filter(|_| is_numeric) {
            Some(sum) => rows.extend(sum.map(|sum| Row::new(sum, Relation::Unequal))),
            None if variables
                .iter()
                .all(|&each| (each as usize) < mentioned || may_be_fixed(&rows, each)) =>
            {
                kept.extend(variables);
                frozen.push(goal);
            }
            None => {}
        }
    }
    let is_kept = |variable: u32| (variable as usize) < mentioned || kept.contains(&variable);
    if !rows.is_empty() {
        rows = linear::project(rows, is_kept);
        frozen.extend(rows.iter().map(|row| sites.freeze_row(freezer.pool, row)));
    }
    for variable in numeric {
        if is_kept(variable) && !rows.iter().any(|row| row.mentions(variable)) {
            let site = sites.unplaced(Condition::Number(true));
            frozen.push(freezer.pool.compound(site.functor(1), &[Cell::parameter(variable)]));
        }
    }
    frozen.sort_unstable();
    frozen.dedup();
    frozen
}

/// Whether the rows could leave a variable just one value, given the others.
fn may_be_fixed(rows: &[Row], variable: u32) -> bool {
    let closes = |above: bool| {
        rows.iter().any(|row| match (row.sum.terms.get(&variable), row.relation) {
            (Some(factor), Relation::LessOrEqual) => (*factor > RBig::ZERO) == above,
            (factor, relation) => factor.is_some() && relation == Relation::Equal,
        })
    };
    closes(true) && closes(false)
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
