//! Orders a conjunction's goals, and in doing so decides whether it is safe.
//!
//! Tests and goals with one solution run as soon as their operands are bound. Of the others, the
//! one expected to have the fewest solutions goes next. Whether a plan exists does not depend on
//! the sizes of the tables.

use std::rc::Rc;

use super::clause::{Clause, Conjunction, Goal, Kind, Nested, Register, Registers, UNSET};
use super::step::{NestedPlan, Operation, Pattern, Plan, Step, Target};
use super::table::{Path, TableId, Tables, Window};
use crate::program::Builtin;
use crate::syntax::Dialect;
use crate::term::{Binary, Cell, Relation, Unary};

/// The guess for an interval whose ends are not constants.
const INTERVAL_WIDTH: f64 = 64.0;
/// How far an index looks into a compound argument.
const KEY_DEPTH: usize = 3;

/// The registers that no order of the goals binds.
pub struct Unbound(pub Vec<Register>);

/// A goal to be placed, with the rows that it reads if it is a call.
pub type Pending<'g> = (&'g Goal, Window);

pub struct Planner<'a> {
    clause: &'a Clause<'a>,
    tables: &'a mut Tables,
    context: Context,
    bound: Vec<bool>,
    steps: Vec<Step>,
}

#[derive(Clone, Copy, Default)]
pub struct Context {
    /// The stage of the clause.
    pub home: u32,
    /// The tables of the stages before this one are complete.
    pub stage: u32,
    /// Whether every number is an integer, so that dividing undoes a multiplication.
    pub integral: bool,
}

impl<'a> Planner<'a> {
    /// `registers` may exceed the clause's own.
    pub fn new(clause: &'a Clause, registers: usize, tables: &'a mut Tables, context: Context) -> Self {
        let mut bound: Vec<bool> = clause.registers.iter().map(|&cell| cell != UNSET).collect();
        bound.resize(registers, false);
        Self { clause, tables, context, bound, steps: Vec::new() }
    }

    pub fn plan(&mut self, conjunction: &Conjunction) -> Result<Plan, Unbound> {
        self.plan_windows(conjunction, conjunction.goals.iter().map(|goal| (goal, Window::All)).collect())
    }

    /// `pending` has the conjunction's goals, and may have more, which are left out if they are unsafe.
    pub fn plan_windows(
        &mut self,
        conjunction: &Conjunction,
        mut pending: Vec<Pending>,
    ) -> Result<Plan, Unbound> {
        let outer = std::mem::take(&mut self.steps);
        let constant_outputs = self.all_bound(&conjunction.outputs);
        if let Some(new) = pending.iter().position(|&(_, window)| window == Window::New) {
            self.place(&mut pending, new)?;
        }
        self.place_all(pending)?;
        self.place_all(conjunction.finish.iter().rev().map(|goal| (goal, Window::All)).collect())?;
        let unbound: Vec<_> = conjunction.registers().filter(|&register| !self.is_bound(register)).collect();
        let steps = std::mem::replace(&mut self.steps, outer);
        let plan =
            Plan { steps, conclusions: Vec::new(), outputs: conjunction.outputs.clone(), constant_outputs };
        if unbound.is_empty() { Ok(plan) } else { Err(Unbound(unbound)) }
    }

    fn place_all(&mut self, mut pending: Vec<Pending>) -> Result<(), Unbound> {
        loop {
            self.place_ready(&mut pending);
            if let Some(position) = self.cheapest(&pending).or_else(|| self.held_back(&pending)) {
                self.place(&mut pending, position)?;
            } else if !self.last_resort(&pending) {
                return Ok(());
            }
        }
    }

    fn is_bound(&self, register: Register) -> bool {
        self.bound[register.index()]
    }

    fn all_bound(&self, registers: &[Register]) -> bool {
        registers.iter().all(|&register| self.is_bound(register))
    }

    fn target(&mut self, register: Register) -> Target {
        Target { register, bound: std::mem::replace(&mut self.bound[register.index()], true) }
    }

    fn pattern(&mut self, registers: &[Register]) -> Pattern {
        Pattern(registers.iter().map(|&register| self.target(register)).collect())
    }

    /// In Prolog a goal that can raise an error relies on those to its left as guards.
    fn keeps_its_turn(&self, goal: &Goal) -> bool {
        use Kind::{Between, Binary, Builtin, Nested, Unary, Value};
        self.clause.source.dialect == Dialect::Prolog
            && matches!(goal.kind, Value | Unary(_) | Binary(_) | Between | Builtin(_) | Nested(_))
    }

    /// Places the goals that have at most one solution, until none is ready.
    fn place_ready(&mut self, pending: &mut Vec<Pending>) {
        loop {
            let (before, mut first) = (self.steps.len(), true);
            pending.retain(|&(goal, window)| {
                let waits = !first && self.keeps_its_turn(goal) || !self.place_single(goal, window);
                first &= !waits || matches!(goal.kind, Kind::Compound(_));
                waits
            });
            // Terms are listed from the top down, and built from the bottom up.
            pending.reverse();
            pending.retain(|&(goal, window)| self.keeps_its_turn(goal) || !self.place_single(goal, window));
            pending.reverse();
            if self.steps.len() == before {
                return;
            }
        }
    }

    /// Places a goal if it has at most one solution, given what is bound. Returns whether it is done with.
    fn place_single(&mut self, goal: &Goal, window: Window) -> bool {
        let all = self.all_bound(&goal.operands);
        let arguments = || goal.operands.clone();
        let step = match (&goal.kind, &goal.operands[..]) {
            (&Kind::Call(table), _) if all => Step::Lookup { table, window, arguments: arguments() },
            (&Kind::Not(table), _) if all => Step::Negate { table, arguments: arguments(), twice: false },
            (&Kind::NotNot(table), _) if all => Step::Negate { table, arguments: arguments(), twice: true },
            (Kind::Same, &[to, from] | &[from, to]) if self.is_bound(from) => {
                Step::Copy(self.target(to), from)
            }
            (Kind::Differ, &[left, right]) if all => Step::Differ(left, right),
            (&Kind::Compare(relation), &[left, right]) if all => Step::Compare(relation, left, right),
            (Kind::Between, &[value, low, high]) if all => Step::Range(self.target(value), low, high),
            (&Kind::Compound(functor), &[term, ref parts @ ..]) if self.is_bound(term) => {
                Step::Unpack(term, functor, self.pattern(parts))
            }
            (&Kind::Compound(functor), &[term, ref parts @ ..]) if self.all_bound(parts) => {
                Step::Pack(self.target(term), functor, parts.into())
            }
            _ => {
                if let Some((result, operation)) = self.forwards(goal) {
                    Step::Compute(self.target(result), operation)
                } else {
                    // The goal stays, to check the solution: a quotient may have been rounded.
                    self.place_backwards(goal, self.context.integral);
                    return false;
                }
            }
        };
        self.steps.push(step);
        true
    }

    fn forwards(&self, goal: &Goal) -> Option<(Register, Operation)> {
        Some(match (&goal.kind, &goal.operands[..]) {
            (&Kind::Builtin(builtin), &[from, to]) if self.is_bound(from) => {
                (to, Operation::Builtin(builtin, from))
            }
            (Kind::Builtin(Builtin::Successor), &[to, from]) if self.is_bound(from) => {
                (to, Operation::Predecessor(from))
            }
            (_, [_, operands @ ..]) if !self.all_bound(operands) => return None,
            (Kind::Value, &[result, term]) => (result, Operation::Value(term)),
            (&Kind::Unary(operator), &[result, operand]) => (result, Operation::Unary(operator, operand)),
            (&Kind::Binary(operator), &[result, left, right]) => {
                (result, Operation::Binary(operator, left, right))
            }
            _ => return None,
        })
    }

    /// Solves a linear operation of the ASP dialect for its one unbound operand.
    fn place_backwards(&mut self, goal: &Goal, divides: bool) -> bool {
        let factor = |register| self.clause.constant(register).is_some_and(|cell| cell != Cell::count(0));
        let (unknown, operation) = match (&goal.kind, &goal.operands[..]) {
            (&Kind::Unary(sign @ (Unary::Negate | Unary::Opposite)), &[result, operand]) => {
                (operand, Operation::Unary(sign, result))
            }
            (Kind::Binary(Binary::Add), &[sum, known, unknown] | &[sum, unknown, known])
                if self.is_bound(known) =>
            {
                (unknown, Operation::Binary(Binary::Subtract, sum, known))
            }
            (Kind::Binary(Binary::Subtract), &[difference, left, right]) if self.is_bound(right) => {
                (left, Operation::Binary(Binary::Add, difference, right))
            }
            (Kind::Binary(Binary::Subtract), &[difference, left, right]) if self.is_bound(left) => {
                (right, Operation::Binary(Binary::Subtract, left, difference))
            }
            (Kind::Binary(Binary::Multiply), &[product, known, unknown] | &[product, unknown, known])
                if divides && factor(known) =>
            {
                (unknown, Operation::Binary(Binary::Quotient, product, known))
            }
            _ => return false,
        };
        let solvable = self.clause.source.dialect == Dialect::Asp
            && self.is_bound(goal.operands[0])
            && !self.is_bound(unknown);
        if solvable {
            let step = Step::Solve(self.target(unknown), operation);
            self.steps.push(step);
        }
        solvable
    }

    /// The goal that is expected to have the fewest solutions.
    fn cheapest(&self, pending: &[Pending]) -> Option<usize> {
        let first = pending.iter().position(|(goal, _)| !matches!(goal.kind, Kind::Compound(_)));
        let eligible = pending
            .iter()
            .enumerate()
            .filter(|(at, (goal, _))| Some(*at) == first || !self.keeps_its_turn(goal));
        let estimates = eligible.filter_map(|(at, &(goal, _))| Some((at, self.estimate(goal, pending)?)));
        estimates.min_by(|left, right| left.1.total_cmp(&right.1)).map(|(at, _)| at)
    }

    fn estimate(&self, goal: &Goal, pending: &[Pending]) -> Option<f64> {
        match (&goal.kind, &goal.operands[..]) {
            // As if the rows filled a cube: each bound column takes away one dimension.
            (&Kind::Call(table), operands) => {
                let free: f64 =
                    operands.iter().map(|&operand| self.freedom(operand, pending, KEY_DEPTH)).sum();
                Some(f64::from(self.tables[table].rows.count()).powf(free / operands.len() as f64))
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

    fn is_complete(&self, table: TableId) -> bool {
        self.tables[table].stage < self.context.stage
    }

    /// The goal that says which compound an unbound intermediate register holds.
    fn shape<'g>(&self, register: Register, pending: &[Pending<'g>]) -> Option<&'g Goal> {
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

    /// Collects the bound places of a term.
    fn key(&self, register: Register, path: Path, pending: &[Pending], key: &mut (Vec<Path>, Registers)) {
        if self.is_bound(register) {
            return key.extend([(path, register)]);
        }
        if path.descent.len() < KEY_DEPTH
            && let Some(Goal { kind: Kind::Compound(functor), operands }) = self.shape(register, pending)
        {
            for (position, &part) in operands[1..].iter().enumerate() {
                let mut path = path.clone();
                path.descent.push((*functor, position));
                self.key(part, path, pending, key);
            }
        }
    }

    /// A goal that can run, but is best put off while any other can: an assignment, whose values
    /// may be many, or one that waited in vain for its turn.
    fn held_back(&self, pending: &[Pending]) -> Option<usize> {
        pending.iter().position(|&(goal, _)| {
            self.forwards(goal).is_some()
                || self.estimate(goal, pending).is_some()
                || self.assigned(goal).is_some()
        })
    }

    /// The guard that an aggregate can bind, if its elements are ready.
    fn assigned(&self, goal: &Goal) -> Option<Register> {
        let nested = goal.nested().filter(|nested| !nested.is_negated())?;
        let (bounds, shared) = goal.operands.split_at(nested.guards().len());
        let equal = bounds.iter().zip(nested.guards()).filter(|(_, relation)| **relation == Relation::Equal);
        let assigned = equal.map(|(&bound, _)| bound).find(|&bound| !self.is_bound(bound))?;
        let others = bounds.iter().all(|&bound| bound == assigned || self.is_bound(bound));
        (others && self.all_bound(shared)).then_some(assigned)
    }

    /// Binds a variable by division, or to the integers between two comparisons, as in `1 <= X <= 5`.
    fn last_resort(&mut self, pending: &[Pending]) -> bool {
        if pending.iter().any(|(goal, _)| self.place_backwards(goal, true)) {
            return true;
        }
        let ordered = pending.iter().filter_map(|(goal, _)| match (&goal.kind, &goal.operands[..]) {
            (Kind::Compare(Relation::Less | Relation::LessOrEqual), &[low, high])
            | (Kind::Compare(Relation::Greater | Relation::GreaterOrEqual), &[high, low]) => {
                Some((low, high))
            }
            _ => None,
        });
        let ordered: Vec<_> = ordered.filter(|_| self.clause.source.dialect == Dialect::Asp).collect();
        // A chain such as `1 <= X < Y <= 5` passes its upper end down.
        let mut ceilings: Vec<_> = ordered.iter().copied().filter(|pair| self.is_bound(pair.1)).collect();
        let mut next = 0;
        while let Some(&(value, high)) = ceilings.get(next) {
            for &(low, _) in ordered.iter().filter(|pair| pair.1 == value && !self.is_bound(value)) {
                if self.is_bound(low) {
                    let target = self.target(value);
                    self.steps.push(Step::Enclose(target, low, high));
                    return true;
                }
                if ceilings.iter().all(|known| known.0 != low) {
                    ceilings.push((low, high));
                }
            }
            next += 1;
        }
        false
    }

    fn place(&mut self, pending: &mut Vec<Pending>, position: usize) -> Result<(), Unbound> {
        let (goal, window) = pending.remove(position);
        if self.place_single(goal, window) {
            return Ok(());
        }
        let step = match (&goal.kind, &goal.operands[..]) {
            (&Kind::Call(table), operands) => {
                let mut key = (Vec::new(), Registers::new());
                for (column, &operand) in operands.iter().enumerate().filter(|_| window != Window::New) {
                    self.key(operand, Path { column, descent: Vec::new() }, pending, &mut key);
                }
                let index = (!key.0.is_empty()).then(|| (self.tables[table].index(key.0), key.1));
                Step::Search { table, window, index, pattern: self.pattern(operands) }
            }
            (Kind::Between, &[value, low, high]) => Step::Range(self.target(value), low, high),
            (Kind::Nested(nested), _) => Step::Nested(Box::new(self.nested(goal, nested)?)),
            _ => unreachable!("every other goal has at most one solution"),
        };
        self.steps.push(step);
        Ok(())
    }

    fn nested(&mut self, goal: &Goal, nested: &Rc<Nested>) -> Result<NestedPlan, Unbound> {
        let (assigned, outer) = (self.assigned(goal), self.bound.clone());
        let mut parts = Vec::with_capacity(nested.parts.len());
        for part in &nested.parts {
            let mut plan = self.plan(part)?;
            for conclusion in &nested.conclusions {
                let after_condition = self.bound.clone();
                plan.conclusions.push(self.plan(conclusion)?);
                self.bound = after_condition;
            }
            part.registers().for_each(|register| self.bound[register.index()] = outer[register.index()]);
            parts.push(plan);
        }
        assigned.into_iter().for_each(|register| self.bound[register.index()] = true);
        let mut recursive = false;
        goal.dependencies(&mut |table, positive| {
            recursive |= positive && self.tables[table].stage == self.context.home
        });
        let incomplete = goal.calls(&|table| !self.is_complete(table));
        Ok(NestedPlan {
            goal: Rc::clone(nested),
            operands: goal.operands.clone(),
            parts,
            assigned,
            incomplete,
            recursive,
        })
    }
}
