//! Runs a plan: a nested-loop join on an explicit stack, which allocates nothing for each row.
//!
//! A matched atom that is a fact is dropped. The others are collected as the body of the ground rule. An
//! undefined operation drops the instance in the ASP dialect, and is an error in Prolog.

use std::ops::ControlFlow;

use super::clause::{Clause, Register, UNSET};
use super::error::{Cause, Grounded};
use super::formula::Truth;
use super::interval::Interval;
use super::nested;
use super::state::Grounder;
use super::step::{Operation, Step, Target};
use crate::ground::propositional::Literal;
use crate::program::builtin::Undefined;
use crate::syntax::{Dialect, Span};
use crate::term::{ArithmeticError, Cell, Pool, hash};

/// A step that has more solutions to try.
struct Choice {
    step: u32,
    /// The length of the body before the step.
    body: u32,
    /// Rows, integers or an aggregate's outcomes.
    next: i64,
    end: i64,
}

/// The state of the clause that is running.
pub struct Join {
    span: Span,
    dialect: Dialect,
    registers: Vec<Cell>,
    body: Vec<Literal>,
    choices: Vec<Choice>,
    tuple: Vec<Cell>,
}

impl Default for Join {
    fn default() -> Self {
        let (span, registers, body, choices, tuple) = Default::default();
        Self { span, dialect: Dialect::Asp, registers, body, choices, tuple }
    }
}

impl Join {
    /// Prepares to run a clause with so many registers, the last of which hold the `parameters`.
    pub fn begin(&mut self, clause: &Clause, registers: usize, parameters: &[Cell]) {
        (self.span, self.dialect) = (clause.source.span, clause.source.dialect);
        self.registers.clone_from(&clause.registers);
        self.registers.resize(registers - parameters.len(), UNSET);
        self.registers.extend_from_slice(parameters);
    }

    /// Calls `found` for each solution, with the registers set, until it breaks. `found` may run other steps.
    pub fn run(
        &mut self,
        grounder: &mut Grounder,
        steps: &[Step],
        mut found: impl FnMut(&mut Self, &mut Grounder) -> Grounded<ControlFlow<()>>,
    ) -> Grounded<()> {
        let (choices, body) = (self.choices.len(), self.body.len());
        let mut at = 0;
        'search: loop {
            match steps.get(at) {
                Some(step) if self.enter(grounder, step, at)? => {
                    at += 1;
                    continue;
                }
                None if found(self, grounder)?.is_break() => break,
                _ => {}
            }
            while let Some(choice) = self.choices[choices..].last() {
                at = choice.step as usize + 1;
                self.body.truncate(choice.body as usize);
                grounder.budget.spend(1, &grounder.database)?;
                if self.resume(grounder, &steps[at - 1]) {
                    continue 'search;
                }
                self.choices.pop();
            }
            break;
        }
        self.choices.truncate(choices);
        self.body.truncate(body);
        Ok(())
    }

    /// The place of the running rule.
    pub fn span(&self) -> Span {
        self.span
    }

    /// The literals of the instance so far that are not known to be true.
    #[inline]
    pub fn body(&self) -> &[Literal] {
        &self.body
    }

    #[inline]
    pub fn read(&self, register: Register) -> Cell {
        self.registers[register.index()]
    }

    /// The contents of some registers.
    #[inline]
    pub fn tuple(&mut self, registers: &[Register]) -> &[Cell] {
        self.tuple.clear();
        self.tuple.extend(registers.iter().map(|register| self.registers[register.index()]));
        &self.tuple
    }

    /// Adds to the body, unless the outcome is known.
    #[inline]
    fn require(&mut self, truth: Truth) -> bool {
        if let Truth::Open(literal) = truth {
            self.body.push(literal);
        }
        truth != Truth::False
    }

    /// Leaves a choice and fails, so that backtracking takes its first solution.
    #[inline]
    fn choose(&mut self, step: usize, next: impl Into<i64>, end: impl Into<i64>) -> bool {
        let (next, end) = (next.into(), end.into());
        if next < end {
            self.choices.push(Choice { step: step as u32, body: self.body.len() as u32, next, end });
        }
        false
    }

    #[inline(always)]
    fn enter(&mut self, grounder: &mut Grounder, step: &Step, at: usize) -> Grounded<bool> {
        let (pool, database) = (&mut *grounder.pool, &mut grounder.database);
        Ok(match *step {
            Step::Lookup { table, window, ref arguments } => {
                let table = &database.tables[table];
                let row =
                    table.rows.find(self.tuple(arguments)).filter(|row| table.window(window).contains(row));
                self.require(row.map_or(Truth::False, |row| Truth::of_row(table.atom(row))))
            }
            Step::Search { table, window, ref index, .. } => {
                let table = &mut database.tables[table];
                let rows = table.window(window);
                let first = index.as_ref().map_or(rows.start, |(index, key)| {
                    table.first(*index, hash(key.iter().map(|&register| self.read(register))), rows.end, pool)
                });
                self.choose(at, first, rows.end)
            }
            Step::Negate { table, ref arguments, twice } => {
                let truth = database.eventual_truth(table, self.tuple(arguments));
                self.require((0..=u8::from(twice)).fold(truth, |truth, _| database.formulas.not(truth)))
            }
            Step::Copy(target, from) => self.give(target, self.read(from)),
            Step::Differ(left, right) => self.read(left) != self.read(right),
            Step::Compare(relation, left, right) => {
                relation.holds(pool.compare(self.read(left), self.read(right)))
            }
            Step::Pack(target, functor, ref arguments) => {
                let term = pool.compound(functor, self.tuple(arguments));
                self.give(target, term)
            }
            Step::Unpack(term, functor, ref pattern) => {
                let arguments = pool.matching(self.read(term), functor);
                arguments.is_some_and(|arguments| pattern.accept(&mut self.registers, arguments))
            }
            Step::Compute(target, operation) | Step::Solve(target, operation) => match self
                .compute(operation, pool)
            {
                Ok(value) => self.give(target, value),
                Err(error) => self.undefined(grounder, error.into(), matches!(step, Step::Compute(..)))?,
            },
            Step::Builtin(mode, output, ref inputs) => match (mode.run)(pool, self.tuple(inputs)) {
                Ok(result) => {
                    result.is_some_and(|value| output.is_none_or(|target| self.give(target, value)))
                }
                Err(error) => self.undefined(grounder, error, true)?,
            },
            Step::OnDemand(ref call, ref inputs, _) => {
                let span = self.span;
                let answers = call.run(self.tuple(inputs), pool, grounder.budget.limits(), span)?;
                self.choose(at, answers.start, answers.end)
            }
            Step::Range(target, low, high) => {
                match Interval::new(self.read(low), self.read(high), self.dialect, pool) {
                    Ok(interval) if target.bound => interval.contains(self.read(target.register), pool),
                    Ok(interval) => self.enumerate(at, interval, pool)?,
                    Err(error) => self.undefined(grounder, error.into(), true)?,
                }
            }
            Step::Enclose(_, ref lows, ref highs) => {
                let order = |left: &Cell, right: &Cell| pool.compare(*left, *right);
                let low = lows.iter().map(|&low| self.read(low)).max_by(order);
                let high = highs.iter().map(|&high| self.read(high)).min_by(order);
                let Some((low, high)) = low.zip(high) else { return Ok(false) };
                self.enumerate(at, Interval { low, high }, pool)?
            }
            Step::Nested(ref plan) => {
                let outcomes = nested::outcomes(self, grounder, plan)?;
                self.choose(at, outcomes.start, outcomes.end)
            }
        })
    }

    #[inline]
    fn give(&mut self, target: Target, value: Cell) -> bool {
        target.accept(&mut self.registers, value)
    }

    #[inline]
    fn compute(&self, operation: Operation, pool: &mut Pool) -> Result<Cell, ArithmeticError> {
        match operation {
            Operation::Binary(operator, left, right) => {
                pool.binary(operator, self.read(left), self.read(right))
            }
            Operation::Unary(operator, operand) => pool.unary(operator, self.read(operand)),
            Operation::Value(term) => pool.evaluate(self.read(term)),
        }
    }

    fn enumerate(&mut self, step: usize, interval: Interval, pool: &Pool) -> Grounded<bool> {
        let integers = interval.integers(pool).ok_or_else(|| Cause::Interval.at(self.span))?;
        Ok(self.choose(step, integers.start, integers.end))
    }

    /// Fails the step, with a warning if `warn` is set, or else ends the grounding.
    #[cold]
    fn undefined(&self, grounder: &mut Grounder, error: Undefined, warn: bool) -> Grounded<bool> {
        if !error.fails_in(self.dialect) {
            return Err(Cause::from(error).at(self.span));
        }
        if warn {
            grounder.warnings.undefined(self.span, error);
        }
        Ok(false)
    }

    /// Takes the next solution of the newest choice.
    #[inline(always)]
    fn resume(&mut self, grounder: &mut Grounder, step: &Step) -> bool {
        let Some(choice) = self.choices.last_mut() else { return false };
        while choice.next < choice.end {
            let current = choice.next;
            choice.next += 1;
            match step {
                Step::Search { table, index, pattern, .. } => {
                    let (table, row) = (&grounder.database.tables[*table], current as u32);
                    if let Some((index, _)) = index {
                        choice.next = table.next(*index, row).into();
                    }
                    if pattern.accept(&mut self.registers, table.rows.get(row)) {
                        return self.require(Truth::of_row(table.atom(row)));
                    }
                    grounder.budget.count(1);
                }
                Step::OnDemand(call, _, pattern) => {
                    if pattern
                        .accept(&mut self.registers, grounder.pool.parts(call.answer(current as usize)).1)
                    {
                        return true;
                    }
                }
                Step::Range(target, ..) | Step::Enclose(target, ..) => {
                    return Cell::small(current).is_some_and(|value| self.give(*target, value));
                }
                Step::Nested(plan) => {
                    let (value, truth) = grounder.memo.outcome(current as usize);
                    if let Some(register) = plan.assigned {
                        self.registers[register.index()] = value;
                    }
                    return self.require(truth);
                }
                _ => unreachable!("no other step leaves a choice"),
            }
        }
        false
    }
}
