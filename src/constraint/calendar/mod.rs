//! Solves the goals that wait for a date which stays unknown.
//!
//! Each calendar predicate but `weekday/2` is monotonic in a date, and so is a comparison with a constant. Where such goals form
//! a tree below one date, the days that satisfy them are a range, whose ends bisection finds. Weekdays and disequalities are
//! *filters*: they stay, once some day of the range has passed them. A negation just stays, and
//! any other goal on the variables leaves them all waiting.

mod negation;

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use dashu_ratio::RBig;

use super::{Condition, Constraints, Deferred, SiteId};
use crate::program::builtin::{Computed, date_positions, weekday_name};
use crate::program::{Builtin, Expression};
use crate::term::calendar::{FIRST_DATE, LAST_DATE, date_of_day, day_number};
use crate::term::{Cell, Pool};

/// Integers, or dates by their day numbers.
type Range = RangeInclusive<i64>;

/// More than the days of the calendar.
const LARGEST_COUNT: i64 = 4_000_000;
/// The most variables of a tree.
const LARGEST_TREE: usize = 64;

/// How many days are tried against the filters.
const MOST_TRIALS: usize = 4096;

/// The goals below a date.
#[derive(Default)]
struct Tree {
    /// The date, and then what is computed from it.
    variables: Vec<Cell>,
    /// Those of them that are the names of weekdays.
    names: Vec<Cell>,
    /// The goals that compute the others.
    steps: Vec<(u32, Cell, Builtin)>,
    /// The goals that the range makes needless.
    tests: Vec<u32>,
    /// Disequalities and negated weekdays, and the goals of `weekday/2` with their predicate.
    filters: Vec<(u32, Cell, Option<Builtin>)>,
    /// The variables of negations. Those are posted again with these goals before an answer counts.
    negated: Vec<Cell>,
}

impl Constraints<'_> {
    /// Replaces the goals on each unknown date, from a height on, by its earliest and latest days. False if it has none. What
    /// does not bear on `kept` is dropped.
    pub fn settle_dates(&mut self, height: usize, kept: Cell) -> bool {
        let pending: Vec<_> = self.suspensions.pending(self.store, height).collect();
        for &(token, goal) in &pending {
            let site = &self.sites[SiteId::of(self.store, self.pool, goal)];
            let Condition::Builtin(Builtin::Computed(predicate)) = site.condition else { continue };
            for &position in date_positions(predicate) {
                let (date, mut tree) = (self.operand(goal, position), Tree::default());
                if date.is_variable()
                    && self.suspensions.waiting(self.store, token).is_some()
                    && let Some(days) = self.range((date, true), None, &pending, &mut tree)
                {
                    match self.has_day(&tree, days.clone()) {
                        Some(false) => return false,
                        Some(true) => self.replace_tree(tree, days, kept),
                        None => {}
                    }
                }
            }
        }
        true
    }

    /// Whether some day of a range passes the filters, if that can be told.
    fn has_day(&mut self, tree: &Tree, mut days: Range) -> Option<bool> {
        if tree.filters.is_empty() || days.is_empty() {
            return Some(!days.is_empty());
        }
        for &(_, goal, _) in &tree.filters {
            self.store
                .variables(goal)
                .iter()
                .all(|variable| tree.variables.contains(variable))
                .then_some(())?;
        }
        for day in days.by_ref().take(MOST_TRIALS) {
            let date = self.pool.date(date_of_day(day)?);
            let passes = self.tentatively(|trial| {
                trial.store.bind(tree.variables[0], date);
                trial.post_woken()
            });
            if passes.ok()? {
                return Some(true);
            }
        }
        days.is_empty().then_some(false)
    }

    /// The values that the goals on a variable allow, other than the goal that computes it.
    fn range(
        &mut self,
        (variable, is_date): (Cell, bool),
        source: Option<u32>,
        pending: &[(u32, Cell)],
        tree: &mut Tree,
    ) -> Option<Range> {
        if tree.variables.contains(&variable) || tree.variables.len() == LARGEST_TREE {
            return None;
        }
        tree.variables.push(variable);
        let mut range = if is_date { calendar() } else { -LARGEST_COUNT..=LARGEST_COUNT };
        let week = (0..7).filter_map(date_of_day).map(|date| weekday_name(self.pool, date));
        let mut weekdays: Vec<_> = week.collect();
        for &(token, goal) in pending {
            if source == Some(token) || !self.store.variables(goal).contains(&variable) {
                continue;
            }
            let site = self.sites.shared(SiteId::of(self.store, self.pool, goal));
            if matches!(site.condition, Condition::Differ(_)) {
                tree.filters.push((token, goal, None));
                continue;
            }
            if matches!(site.condition, Condition::Deferred(Deferred::Negation(_))) {
                tree.negated.push(variable);
                continue;
            }
            let operands = self.plain_operands(goal)?;
            let [own] = (0..operands.len()).filter(|&at| operands[at] == variable).collect::<Vec<_>>()[..]
            else {
                return None;
            };
            let is_alone = operands.iter().all(|operand| *operand == variable || operand.is_frozen());
            let with = |pool: &mut Pool, value: i64| {
                let mut operands = operands.clone();
                operands[own] = if is_date { pool.date(date_of_day(value)?) } else { Cell::small(value)? };
                Some(operands)
            };
            range = match &site.condition {
                Condition::Number(true) | Condition::Row(_) if is_date => empty(range),
                Condition::Number(false) if is_date => range,
                Condition::Fails(_) if is_date && operands.len() == 1 => empty(range),
                Condition::Fails(_) if is_date => {
                    tree.filters.push((token, goal, None));
                    weekdays.retain(|&name| name != operands[1]);
                    range
                }
                &Condition::Builtin(builtin) if is_date && own == 0 && builtin == library("weekday") => {
                    tree.filters.push((token, goal, Some(builtin)));
                    self.add_weekday(operands[1], token, pending, tree)?;
                    weekdays.retain(|&name| name == operands[1] || operands[1].is_variable());
                    range
                }
                &Condition::Builtin(builtin) if is_date && is_alone && builtin == library("date_before") => {
                    tree.tests.push(token);
                    let (bound, (start, end)) =
                        (day_number(self.pool.as_date(operands[1 - own])?), range.into_inner());
                    if own == 0 { start..=end.min(bound - 1) } else { start.max(bound + 1)..=end }
                }
                Condition::Number(true) if !is_date => range,
                // The linear solver keeps its row.
                Condition::Row(row) if !is_date && operands.len() == 1 => {
                    let factor = row.sum.terms.get(&0)?;
                    let order =
                        |value| Some((factor * RBig::from(value) + &row.sum.constant).cmp(&RBig::ZERO));
                    narrow(range, order, |order| row.relation.holds(order))?
                }
                Condition::Compare(relation, left, right) if is_alone => {
                    let is_plain = |side: &Expression| {
                        matches!(side, Expression::Term(_))
                            || side.all_terms(&|term: Cell| term.as_parameter() != Some(own as u32))
                    };
                    (is_plain(left) && is_plain(right)).then(|| tree.tests.push(token))?;
                    let order = |value| {
                        let operands = with(self.pool, value)?;
                        let bound = |term: Cell| term.as_parameter().map_or(term, |at| operands[at as usize]);
                        let left = left.value(self.pool, site.dialect, bound).ok()?;
                        let right = right.value(self.pool, site.dialect, bound).ok()?;
                        Some(self.pool.compare(left, right))
                    };
                    narrow(range, order, |order| relation.holds(order))?
                }
                &Condition::Builtin(builtin @ Builtin::Computed(predicate))
                    if is_date && date_positions(predicate).contains(&own) =>
                {
                    let mode = predicate.mode(|at| at == own || operands[at].is_frozen())?;
                    let wanted = match mode.output.map(|at| (at, operands[at])) {
                        Some((at, _)) if at == own => return None,
                        Some((at, output)) if output.is_variable() => {
                            tree.steps.push((token, goal, builtin));
                            let is_date = date_positions(predicate).contains(&at);
                            self.range((output, is_date), Some(token), pending, tree)?
                        }
                        Some((at, output)) => {
                            tree.tests.push(token);
                            let is_date = date_positions(predicate).contains(&at);
                            let value = if is_date {
                                self.pool.as_date(output).map(day_number)
                            } else {
                                output.as_small()
                            };
                            value?..=value?
                        }
                        None => {
                            tree.tests.push(token);
                            1..=1
                        }
                    };
                    let mut result = |value| {
                        let operands = with(self.pool, value)?;
                        let inputs: Vec<_> = mode.inputs(&operands).collect();
                        match ((mode.run)(self.pool, &inputs).ok()?, mode.output) {
                            (outcome, None) => Some(i64::from(outcome.is_some())),
                            (output, _) => output?.as_small().or(self.pool.as_date(output?).map(day_number)),
                        }
                    };
                    // Once it has a result for day 0, it can lack one only by leaving the calendar at either end.
                    result(0)?;
                    let order = |value: i64| {
                        let result = result(value).unwrap_or(value.signum() * i64::MAX);
                        Some(if wanted.contains(&result) {
                            Ordering::Equal
                        } else {
                            result.cmp(wanted.start()).then(Ordering::Greater)
                        })
                    };
                    narrow(range, order, Ordering::is_eq)?
                }
                _ => return None,
            };
        }
        Some(if weekdays.is_empty() { empty(range) } else { range })
    }

    /// Takes in the name of a weekday. If that is a variable, its other goals have to be filters.
    fn add_weekday(
        &mut self,
        name: Cell,
        source: u32,
        pending: &[(u32, Cell)],
        tree: &mut Tree,
    ) -> Option<()> {
        if !name.is_variable() || tree.variables.contains(&name) {
            return Some(());
        }
        tree.variables.push(name);
        tree.names.push(name);
        for &(token, goal) in pending {
            if token != source && self.store.variables(goal).contains(&name) {
                match self.sites[SiteId::of(self.store, self.pool, goal)].condition {
                    Condition::Differ(_) => tree.filters.push((token, goal, None)),
                    Condition::Builtin(builtin) if builtin == library("weekday") => {
                        tree.filters.push((token, goal, Some(builtin)))
                    }
                    _ => return None,
                }
            }
        }
        Some(())
    }

    /// The operands of a goal, if each is a variable or ground.
    fn plain_operands(&mut self, goal: Cell) -> Option<Vec<Cell>> {
        let arity = self.arity(goal);
        let plain = |position| match self.operand(goal, position) {
            operand if operand.is_variable() => Some(operand),
            operand => {
                self.store.is_ground(self.pool, operand).then(|| self.store.freeze(self.pool, operand))
            }
        };
        (0..arity).map(plain).collect()
    }

    fn replace_tree(&mut self, tree: Tree, days: Range, kept: Cell) {
        for &token in tree.tests.iter().chain(tree.steps.iter().map(|step| &step.0)) {
            self.suspensions.take(self.store, token);
        }
        let (kept, date) = ([&self.store.variables(kept)[..], &tree.negated].concat(), tree.variables[0]);
        let is_shown = tree.variables.iter().any(|variable| kept.contains(variable));
        let is_result = |variable: &Cell| *variable != date && !tree.names.contains(variable);
        let mut shows_steps =
            tree.variables.iter().any(|variable| is_result(variable) && kept.contains(variable));
        let mut has_goal = days != calendar();
        for (token, goal, weekday) in tree.filters {
            shows_steps |= self.store.variables(goal).iter().any(is_result);
            if (weekday.is_some() || !is_shown)
                && self.suspensions.take(self.store, token).is_some()
                && let Some(builtin) = weekday.filter(|_| is_shown)
            {
                has_goal = true;
                self.suspend_solved(builtin, &[self.operand(goal, 0), self.operand(goal, 1)]);
            }
        }
        if !is_shown {
            return;
        }
        for (_, goal, builtin) in tree.steps.into_iter().filter(|_| shows_steps) {
            let operands: Vec<_> = (0..self.arity(goal)).map(|at| self.operand(goal, at)).collect();
            has_goal = true;
            self.suspend_solved(builtin, &operands);
        }
        if !has_goal {
            self.suspend_solved(library("valid_date"), &[date]);
        }
        let [earlier, later] =
            [days.start() - 1, days.end() + 1].map(|day| date_of_day(day).map(|day| self.pool.date(day)));
        for operands in [earlier.map(|day| [day, date]), later.map(|day| [date, day])].into_iter().flatten() {
            self.suspend_solved(library("date_before"), &operands);
        }
    }

    fn suspend_solved(&mut self, builtin: Builtin, operands: &[Cell]) {
        let site = self.sites.unplaced(Condition::Solved(builtin));
        let goal = self.store.structure(site.functor(operands.len()), operands);
        self.suspend(goal, operands);
    }
}

fn library(name: &str) -> Builtin {
    Builtin::Computed(Computed::all().find(|it| it.name == name).expect("the library has it"))
}

fn empty(range: Range) -> Range {
    *range.end() + 1..=*range.end()
}

fn calendar() -> Range {
    day_number(FIRST_DATE)..=day_number(LAST_DATE)
}

/// The values of a range whose order is wanted. That has to be monotonic. `None` if they leave a gap.
fn narrow(
    range: Range,
    mut order: impl FnMut(i64) -> Option<Ordering>,
    is_wanted: impl Fn(Ordering) -> bool,
) -> Option<Range> {
    let ((mut start, end), mut found) = (range.into_inner(), None::<Range>);
    while start <= end {
        let (own, mut last, mut beyond) = (order(start)?, start, end + 1);
        while last + 1 < beyond {
            let middle = last.midpoint(beyond);
            if order(middle)? == own { last = middle } else { beyond = middle }
        }
        if is_wanted(own) {
            found = match found {
                None => Some(start..=last),
                Some(found) if found.end() + 1 == start => Some(*found.start()..=last),
                Some(_) => return None,
            };
        }
        start = beyond;
    }
    Some(found.unwrap_or(start..=end))
}
