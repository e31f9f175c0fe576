//! Conjunctions of linear constraints: satisfiability, the equations that they imply, and projection.

use dashu_ratio::RBig;

use super::row::{Row, Sum};
use super::simplex::is_feasible;
use crate::term::Relation;

/// A satisfiable conjunction in solved form. Its rows are no equations, imply none, and mention no
/// variable that has a definition.
#[derive(Default)]
pub struct System {
    pub definitions: Vec<(u32, Sum)>,
    pub rows: Vec<Row>,
}

impl System {
    /// An equation defines its variable of highest `priority`. None if there is no solution.
    pub fn solve(rows: Vec<Row>, priority: impl Fn(u32) -> (bool, u32)) -> Option<Self> {
        let mut system = Self { definitions: Vec::new(), rows };
        loop {
            while let Some(place) = system.rows.iter().position(|row| row.relation == Relation::Equal) {
                let equation = system.rows.swap_remove(place);
                let Some(&variable) = equation.sum.terms.keys().max_by_key(|&&variable| priority(variable))
                else {
                    equation.truth().filter(|&holds| holds)?;
                    continue;
                };
                let value = equation.sum.solved_for(variable);
                let sums = system.rows.iter_mut().map(|row| &mut row.sum);
                sums.chain(system.definitions.iter_mut().map(|each| &mut each.1))
                    .for_each(|sum| sum.substitute(variable, &value));
                system.definitions.push((variable, value));
            }
            if system.rows.iter().any(|row| row.truth() == Some(false)) {
                return None;
            }
            system.rows.retain(|row| row.truth().is_none());
            // A set with an interior cannot be covered by the hyperplanes that disequations remove.
            if is_feasible(system.rows.iter(), true) {
                return Some(system);
            }
            is_feasible(system.rows.iter(), false).then_some(())?;
            let is_tight = |row: &Row| {
                let strict = Row { sum: row.sum.clone(), relation: Relation::Less };
                row.relation == Relation::LessOrEqual
                    && !is_feasible(system.rows.iter().chain([&strict]), false)
            };
            let tight = system.rows.iter().position(is_tight)?;
            system.rows[tight].relation = Relation::Equal;
        }
    }
}

pub fn entails(rows: &[Row], conclusion: &Row) -> bool {
    System::solve([rows, &[conclusion.negated()]].concat(), |variable| (false, variable)).is_none()
}

fn remove_redundant(rows: &mut Vec<Row>) {
    for place in (0..rows.len()).rev() {
        let row = rows.swap_remove(place);
        if !entails(rows, &row) {
            rows.push(Row::new(row.sum, row.relation));
        }
    }
}

/// Fourier–Motzkin elimination of a variable that is in no disequation.
fn eliminate(rows: &mut Vec<Row>, variable: u32) {
    let bounds: Vec<_> = rows.extract_if(.., |row| row.mentions(variable)).collect();
    let (upper, lower): (Vec<_>, Vec<_>) =
        bounds.iter().partition(|row| row.sum.terms[&variable] > RBig::ZERO);
    for (above, below) in upper.iter().flat_map(|above| lower.iter().map(move |below| (above, below))) {
        let mut sum = below.sum.clone();
        sum.substitute(variable, &above.sum.solved_for(variable));
        let strict = above.relation == Relation::Less || below.relation == Relation::Less;
        rows.push(Row::new(sum, if strict { Relation::Less } else { Relation::LessOrEqual }));
    }
    if upper.len() * lower.len() > 1 {
        remove_redundant(rows);
    }
}

/// What satisfiable rows say about the variables that are `kept`, with no row implied by the rest.
/// Another variable stays only where a disequation could remove the one value left to it.
pub fn project(rows: Vec<Row>, kept: impl Fn(u32) -> bool) -> Vec<Row> {
    let System { definitions, mut rows } =
        System::solve(rows, |variable| (!kept(variable), variable)).unwrap_or_default();
    let mut locals: Vec<_> = rows
        .iter()
        .flat_map(|row| row.sum.terms.keys().copied())
        .filter(|&variable| !kept(variable))
        .collect();
    locals.sort_unstable();
    locals.dedup();
    for variable in locals {
        let closed = |above: bool| {
            let side = |row: &Row| {
                row.sum.terms.get(&variable).is_some_and(|factor| (*factor > RBig::ZERO) == above)
            };
            rows.iter().any(|row| row.relation == Relation::LessOrEqual && side(row))
        };
        let is_hole = |row: &Row| row.relation == Relation::Unequal && row.mentions(variable);
        if !(closed(true) && closed(false) && rows.iter().any(is_hole)) {
            rows.retain(|row| !is_hole(row));
            eliminate(&mut rows, variable);
        }
    }
    remove_redundant(&mut rows);
    for (variable, mut value) in definitions.into_iter().filter(|definition| kept(definition.0)) {
        value.add_term(variable, -RBig::ONE);
        rows.push(Row::new(value, Relation::Equal));
    }
    rows
}
