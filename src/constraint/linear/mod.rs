//! Linear constraints over exact rationals.
//!
//! Each is a waiting goal on its variables, so backtracking undoes it with the rest. Posting one solves
//! the constraints that share variables with it, directly or not, and binds every variable that they
//! determine or make equal to another. So disequalities, which only watch bindings, stay exact.

mod row;
mod system;
mod tableau;

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use row::{Row, Sum};
pub use system::{entails, project};

use super::evaluation::term_value;
use super::{Condition, Constraints, SiteId, Sites};
use crate::term::{Cell, Pool, Relation};
use tableau::Implied;

/// A row that waits: its site, and its variables.
type Key = (SiteId, SmallVec<[Cell; 3]>);

/// The solved form of the rows that were posted last.
pub type Tableau = tableau::Tableau<Key>;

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
    numbers: FxHashMap<Cell, u32>,
}

impl Unknowns {
    fn number(&mut self, variable: Cell) -> u32 {
        *self.numbers.entry(variable).or_insert_with(|| {
            self.variables.push(variable);
            self.variables.len() as u32 - 1
        })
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
        if let Some(holds) = row.truth() {
            return holds;
        }
        let (site, numbers) = self.sites.of_row(&row);
        let variables: Vec<_> = numbers.iter().map(|&number| unknowns.variables[number as usize]).collect();
        if let (Relation::Equal, &[number]) = (row.relation, &numbers[..]) {
            let value = self.pool.rational(row.sum.solved_for(number).constant);
            return self.store.unify(self.pool, variables[0], value);
        }
        // A variable that nothing else constrains can always be chosen to fit. With other equations about,
        // though, a new one may determine it.
        let unconstrained = |&variable: &Cell| {
            self.store.watchers(variable).all(|token| self.suspensions.waiting(self.store, token).is_none())
        };
        let may_equate = |site: SiteId| matches!(&self.sites[site].condition, Condition::Row(row) if row.relation != Relation::Less && row.relation != Relation::Unequal);
        let implies = row.relation == Relation::Equal
            && (variables.len() == 2 && row.sum.constant.is_zero()
                || variables
                    .iter()
                    .flat_map(|&variable| self.rows_on(variable))
                    .any(|(_, (site, _))| may_equate(site)));
        let harmless = !implies && variables.iter().any(unconstrained);
        // Watching a variable may move it, and a key needs its last place.
        let token = self.suspensions.height() as u32;
        variables.iter().for_each(|&variable| self.store.watch(variable, token));
        let variables: Vec<_> = variables.into_iter().map(|variable| self.store.resolve(variable)).collect();
        let goal = self.store.structure(site.functor(variables.len()), &variables);
        self.suspend(goal, &[]);
        harmless || self.solve(variables)
    }

    fn wait_until_linear(&mut self, goal: Cell, obstacle: Obstacle) -> bool {
        let mut freezer = self.store.freezer(self.pool);
        freezer.freeze(goal);
        let variables = freezer.variables.clone();
        drop(freezer);
        self.suspend(goal, &variables);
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

    /// The rows that are connected to some variables, oldest first. Those gain the rest of their variables.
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

    fn solve(&mut self, mut variables: Vec<Cell>) -> bool {
        let keys = self.connected(&mut variables);
        let tableau = &mut self.suspensions.tableau;
        if !tableau.solve(&keys, |key| self.sites.keyed_row(key)) {
            return false;
        }
        let implied = tableau.implied(variables.into_iter().map(Cell::variable_number));
        implied.into_iter().all(|(variable, implied)| {
            let value = match implied {
                Implied::Number(number) => self.pool.rational(number),
                Implied::Same(other) => Cell::numbered_variable(other),
            };
            self.store.unify(self.pool, Cell::numbered_variable(variable), value)
        })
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
        term_value(self.pool, term).map(|value| self.pool.as_number(value)).map_err(|_| Obstacle::NotANumber)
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
