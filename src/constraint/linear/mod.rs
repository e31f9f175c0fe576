//! Linear constraints over exact rationals.
//!
//! Each is a waiting goal on its variables, and also a row of the machine's tableau. Posting one binds every
//! variable that the rows determine or make equal to another. So disequalities, which only watch bindings,
//! stay exact.
//!
//! Binding a variable wakes its goals, which are posted again as new rows. The old rows stay in the tableau
//! until backtracking removes them: they are still true, and imply nothing that the new ones do not.

mod bounds;
mod matrix;
mod row;
mod simplex;
mod solver;
mod system;
#[cfg(test)]
mod tests;

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use row::{Row, Sum};
pub use system::{entails, project};

use super::{Condition, Constraints, SiteId, Sites};
use crate::term::{Cell, Pool, Relation};
use solver::{Implied, Mark, Solver};

/// A row that waits: its site, and its variables.
type Key = (SiteId, SmallVec<[Cell; 3]>);

/// The rows of a machine's waiting goals, in solved form.
#[derive(Default)]
pub struct Tableau {
    /// Made on first use, since most machines have no linear constraints.
    solver: Option<Box<Solver>>,
    /// For each row, the token of its goal and the solver's state before it.
    rows: Vec<(usize, Mark)>,
    /// Backtracking has removed the goals from this token on. Their rows go when the next one comes.
    height: usize,
}

impl Tableau {
    /// Has to be called whenever the waiting goals are truncated.
    #[inline]
    pub fn truncate(&mut self, height: usize) {
        self.height = self.height.min(height);
    }

    /// The solver, ready for the row of the goal with this token.
    fn solver_for(&mut self, token: usize) -> &mut Solver {
        let solver = self.solver.get_or_insert_default();
        let kept = self.rows.partition_point(|&(token, _)| token < self.height);
        if let Some((_, mark)) = self.rows.drain(kept..).next() {
            solver.undo(mark);
        }
        self.rows.push((token, solver.mark()));
        self.height = token + 1;
        solver
    }
}

/// Why a term is not a linear sum.
enum Obstacle {
    /// It may become one when more of it is bound.
    NotLinear,
    NotANumber,
}

/// Numbers the live variables of some constraints.
#[derive(Default)]
struct Unknowns {
    variables: Vec<Cell>,
    /// The numbers of all but the first few, which are found by search.
    numbers: FxHashMap<Cell, u32>,
}

impl Unknowns {
    fn number(&mut self, variable: Cell) -> u32 {
        const SEARCHED: usize = 8;
        let next = self.variables.len();
        let number = match self.variables.iter().take(SEARCHED).position(|&other| other == variable) {
            Some(position) => position as u32,
            None if next < SEARCHED => next as u32,
            None => *self.numbers.entry(variable).or_insert(next as u32),
        };
        if number as usize == next {
            self.variables.push(variable);
        }
        number
    }
}

impl Sites {
    /// The site of a row whose variables, in order, are the operands; and the numbers that they had.
    fn of_row(&mut self, row: &Row) -> (SiteId, Vec<u32>) {
        let variables: Vec<_> = row.sum.terms.keys().copied().collect();
        let sum = row.sum.renamed(|variable| variables.partition_point(|&other| other < variable) as u32);
        (self.unplaced(Condition::Row(Row::new(sum, row.relation))), variables)
    }

    fn keyed_row(&self, (site, variables): &Key) -> Row {
        let Condition::Row(row) = &self[*site].condition else { unreachable!("only rows have keys") };
        Row {
            sum: row.sum.renamed(|position| variables[position as usize].variable_number()),
            relation: row.relation,
        }
    }

    /// The frozen goal for a row on parameters.
    pub fn freeze_row(&mut self, pool: &mut Pool, row: &Row) -> Cell {
        let (site, variables) = self.of_row(row);
        pool.compound(
            site.functor(variables.len()),
            &variables.into_iter().map(Cell::parameter).collect::<Vec<_>>(),
        )
    }

    /// The row on parameters that a frozen goal is, if it is one.
    pub fn row(&self, pool: &Pool, goal: Cell) -> Option<Row> {
        let Condition::Row(row) = &self[SiteId::of_frozen(pool, goal)].condition else { return None };
        let numbers: Vec<_> =
            pool.parts(goal).1.iter().map(|operand| operand.as_parameter()).collect::<Option<_>>()?;
        Some(Row::new(row.sum.renamed(|position| numbers[position as usize]), row.relation))
    }
}

impl Constraints<'_> {
    /// Posts `left RELATION right`, or a row again; false if there is then no solution.
    pub(super) fn post_linear(&mut self, goal: Cell) -> bool {
        let mut unknowns = Unknowns::default();
        let row = match self.row_of(goal, &mut unknowns) {
            Ok(row) => row,
            Err(obstacle) => return self.wait_until_linear(goal, obstacle),
        };
        if !self.admit_numbers(&unknowns.variables, |place| !row.mentions(place as u32)) {
            return false;
        }
        if let Some(holds) = row.truth() {
            return holds;
        }
        if let (Relation::Equal, 1) = (row.relation, row.sum.terms.len())
            && let Some(&number) = row.sum.terms.keys().next()
        {
            let value = self.pool.rational(-row.sum.constant);
            return self.store.unify(self.pool, unknowns.variables[number as usize], value);
        }
        let (site, numbers) = self.sites.of_row(&row);
        let token = self.suspensions.height();
        // Watching a variable may move it, and the solver knows it by its final address.
        let watch = |number: u32| {
            let variable = &mut unknowns.variables[number as usize];
            self.store.watch(*variable, token as u32);
            *variable = self.store.resolve(*variable);
            *variable
        };
        let operands: SmallVec<[Cell; 3]> = numbers.into_iter().map(watch).collect();
        let goal = self.store.structure(site.functor(operands.len()), &operands);
        self.suspend(goal, &[]);
        let solver = self.suspensions.tableau.solver_for(token);
        if !solver.add_renamed(&row, |number| unknowns.variables[number as usize].variable_number()) {
            return false;
        }
        let implied = solver.implied(|variable| self.store.is_unbound(Cell::numbered_variable(variable)));
        implied.into_iter().all(|(variable, implied)| {
            let value = match implied {
                Implied::Number(number) => self.pool.rational(number),
                Implied::Same(other) => Cell::numbered_variable(other),
            };
            self.store.unify(self.pool, Cell::numbered_variable(variable), value)
        })
    }

    fn wait_until_linear(&mut self, goal: Cell, obstacle: Obstacle) -> bool {
        self.wait(goal);
        matches!(obstacle, Obstacle::NotLinear)
    }

    /// The rows that wait on a variable. One whose operands have changed is about to be posted again.
    fn rows_on(&self, variable: Cell) -> impl Iterator<Item = (u32, Key)> {
        self.store.watchers(variable).filter_map(|token| {
            let goal = self.suspensions.waiting(self.store, token)?;
            let site = SiteId::of(self.store, self.pool, goal);
            let operands = self.store.parts(self.pool, goal)?.1;
            let is_current = operands.iter().all(|&operand| self.store.is_unbound(operand));
            (is_current && matches!(self.sites[site].condition, Condition::Row(_)))
                .then(|| (token, (site, operands.into())))
        })
    }

    /// The rows that are connected to some variables, oldest first. Their other variables are added to those.
    fn connected(&self, variables: &mut Vec<Cell>) -> Vec<Key> {
        variables.iter_mut().for_each(|variable| *variable = self.store.resolve(*variable));
        let (mut rows, mut next) = (Vec::new(), 0);
        let (mut seen, mut met) = (FxHashSet::default(), FxHashSet::from_iter(variables.iter().copied()));
        while let Some(&variable) = variables.get(next) {
            for (token, key) in self.rows_on(variable).filter(|&(token, _)| seen.insert(token)) {
                variables.extend(key.1.iter().filter(|&&operand| met.insert(operand)));
                rows.push((token, key));
            }
            next += 1;
        }
        rows.sort_unstable_by_key(|&(token, _)| token);
        rows.into_iter().map(|(_, key)| key).collect()
    }

    /// `inf/2` or `sup/2`: the bound of an expression under the constraints posted so far.
    pub(super) fn post_bound(&mut self, goal: Cell, upper: bool) -> bool {
        let (mut unknowns, mut sum) = (Unknowns::default(), Sum::default());
        if let Err(obstacle) = self.add_linear(&mut sum, self.operand(goal, 0), RBig::ONE, &mut unknowns) {
            return self.wait_until_linear(goal, obstacle);
        }
        let mut sum = sum.renamed(|number| unknowns.variables[number as usize].variable_number());
        let mut rows: Vec<_> =
            self.connected(&mut unknowns.variables).iter().map(|key| self.sites.keyed_row(key)).collect();
        let objective = u32::MAX;
        sum.add_term(objective, -RBig::ONE);
        rows.retain(|row| row.relation != Relation::Unequal);
        rows.push(Row::new(sum, Relation::Equal));
        let bounds =
            |row: &Row| row.relation == Relation::Equal || (row.sum.terms[&objective] > RBig::ZERO) == upper;
        project(rows, |variable| variable == objective).into_iter().find(bounds).is_some_and(|row| {
            let (result, bound) =
                (self.operand(goal, 1), self.pool.rational(row.sum.solved_for(objective).constant));
            self.store.unify(self.pool, result, bound)
        })
    }

    fn row_of(&mut self, goal: Cell, unknowns: &mut Unknowns) -> Result<Row, Obstacle> {
        let site = self.sites.shared(SiteId::of(self.store, self.pool, goal));
        let (factors, constant, relation) = match &site.condition {
            Condition::Row(row) => {
                (row.sum.terms.values().cloned().collect(), row.sum.constant.clone(), row.relation)
            }
            Condition::Builtin(crate::program::Builtin::Linear(relation)) => {
                (vec![RBig::ONE, -RBig::ONE], RBig::ZERO, *relation)
            }
            _ => unreachable!("only linear constraints are rows"),
        };
        let mut sum = Sum { constant, ..Sum::default() };
        for (position, factor) in factors.into_iter().enumerate() {
            self.add_linear(&mut sum, self.operand(goal, position), factor, unknowns)?;
        }
        Ok(Row::new(sum, relation))
    }

    fn number(&mut self, term: Cell) -> Result<Option<RBig>, Obstacle> {
        if !self.store.is_ground(self.pool, term) {
            return Ok(None);
        }
        let term = self.store.freeze(self.pool, term);
        self.pool.evaluate(term).map(|value| self.pool.as_number(value)).map_err(|_| Obstacle::NotANumber)
    }

    fn add_linear(
        &mut self,
        sum: &mut Sum,
        term: Cell,
        factor: RBig,
        unknowns: &mut Unknowns,
    ) -> Result<(), Obstacle> {
        if self.store.is_cyclic(term) {
            return Err(Obstacle::NotANumber);
        }
        let mut pending = vec![(term, factor)];
        while let Some((term, factor)) = pending.pop() {
            let term = self.store.resolve(term);
            if term.is_variable() {
                sum.add_term(unknowns.number(term), factor);
                continue;
            }
            if let Some(number) = self.number(term)? {
                sum.constant += number * factor;
                continue;
            }
            let (functor, operands) = self.store.parts(self.pool, term).ok_or(Obstacle::NotANumber)?;
            match (self.pool.name(functor.name()), operands) {
                ("+", &[only]) => pending.push((only, factor)),
                ("-", &[only]) => pending.push((only, -factor)),
                ("+", &[left, right]) => pending.extend([(right, factor.clone()), (left, factor)]),
                ("-", &[left, right]) => pending.extend([(right, -&factor), (left, factor)]),
                ("*", &[left, right]) => pending.push(match (self.number(left)?, self.number(right)?) {
                    (Some(known), _) => (right, factor * known),
                    (_, known) => (left, factor * known.ok_or(Obstacle::NotLinear)?),
                }),
                ("/", &[left, right]) => {
                    let divisor = self.number(right)?.ok_or(Obstacle::NotLinear)?;
                    pending.push((
                        left,
                        factor
                            / Some(divisor)
                                .filter(|divisor| !divisor.is_zero())
                                .ok_or(Obstacle::NotANumber)?,
                    ));
                }
                _ => return Err(Obstacle::NotLinear),
            }
        }
        Ok(())
    }
}
