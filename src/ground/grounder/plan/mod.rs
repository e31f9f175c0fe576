//! Orders a conjunction's goals, and in doing so decides whether it is safe.
//!
//! Tests and goals with one solution run as soon as their operands are bound. Of the others, the
//! one expected to have the fewest solutions goes next. Whether a plan exists does not depend on
//! the sizes of the tables.
//!
//! The top-down planner, in `completion/schedule.rs`, has to guess those sizes. docs/bottom-up.md has a
//! program that its guesses make fourteen times slower.

mod backwards;
mod cost;
mod key;

use std::rc::Rc;

use super::clause::{Clause, Conjunction, Goal, Kind, Nested, Register, UNSET};
use super::step::{NestedPlan, Operation, Pattern, Plan, Step, Target};
use super::table::{Tables, Window};
use crate::program::builtin::Mode;
use crate::syntax::Dialect;
use crate::term::Relation;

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

    /// Whether the goal has to wait for those to its left. In Prolog they guard one that can raise an error.
    fn keeps_its_turn(&self, goal: &Goal) -> bool {
        use Kind::{Between, Binary, Builtin, Nested, OnDemand, Unary, Value};
        self.clause.source.dialect == Dialect::Prolog
            && matches!(
                goal.kind,
                Value | Unary(_) | Binary(_) | Between | Builtin(_) | OnDemand(_) | Nested(_)
            )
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

    /// Places a goal if it has at most one solution, given what is bound. Returns whether it was placed.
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
            (_, operands) if let Some(mode) = self.mode(goal) => {
                let output = mode.output.map(|position| self.target(operands[position]));
                Step::Builtin(mode, output, mode.inputs(operands).collect())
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

    /// The mode in which a built-in predicate can run now.
    fn mode(&self, goal: &Goal) -> Option<&'static Mode> {
        let Kind::Builtin(predicate) = goal.kind else { return None };
        predicate.mode(|position| self.is_bound(goal.operands[position]))
    }

    fn forwards(&self, goal: &Goal) -> Option<(Register, Operation)> {
        Some(match (&goal.kind, &goal.operands[..]) {
            (_, [_, operands @ ..]) if !self.all_bound(operands) => return None,
            (Kind::Value, &[result, term]) => (result, Operation::Value(term)),
            (&Kind::Unary(operator), &[result, operand]) => (result, Operation::Unary(operator, operand)),
            (&Kind::Binary(operator), &[result, left, right]) => {
                (result, Operation::Binary(operator, left, right))
            }
            _ => return None,
        })
    }

    /// A goal that can run, but is best put off while any other can: an assignment, whose values may be many,
    /// or a Prolog goal whose guards to the left cannot run before it.
    fn held_back(&self, pending: &[Pending]) -> Option<usize> {
        pending.iter().position(|&(goal, window)| {
            self.forwards(goal).is_some()
                || self.mode(goal).is_some()
                || self.estimate((goal, window), pending).is_some()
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

    fn place(&mut self, pending: &mut Vec<Pending>, position: usize) -> Result<(), Unbound> {
        let (goal, window) = pending.remove(position);
        if self.place_single(goal, window) {
            return Ok(());
        }
        let step = match (&goal.kind, &goal.operands[..]) {
            (&Kind::Call(table), operands) => {
                let key = (window != Window::New).then(|| self.key(operands, pending));
                let key = key.filter(|(_, values)| !values.is_empty());
                let index = key.map(|(key, values)| (self.tables[table].index(key), values));
                Step::Search { table, window, index, pattern: self.pattern(operands) }
            }
            (Kind::Between, &[value, low, high]) => Step::Range(self.target(value), low, high),
            (Kind::OnDemand(call), operands) => {
                let (inputs, outputs) = operands.split_at(call.inputs.len());
                Step::OnDemand(call.clone(), inputs.into(), self.pattern(outputs))
            }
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
