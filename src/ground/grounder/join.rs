//! Runs a plan: a nested-loop join on an explicit stack, which allocates nothing for each row.
//!
//! Facts vanish as they are matched. What is left of the body so far is in `Grounder::body`.

use std::ops::ControlFlow;

use super::clause::Register;
use super::error::{Cause, Grounded};
use super::formula::Truth;
use super::state::Grounder;
use super::step::{Step, Target};
use super::table::TableId;
use crate::term::{Cell, hash};

/// A step that has more solutions to try.
pub struct Choice {
    step: u32,
    /// The length of the body before the step.
    body: u32,
    /// Rows, integers or an aggregate's outcomes.
    next: i64,
    end: i64,
}

impl Grounder<'_> {
    /// Calls `found` for each solution, with the registers set, until it breaks.
    pub(super) fn join(
        &mut self,
        steps: &[Step],
        mut found: impl FnMut(&mut Self) -> Grounded<ControlFlow<()>>,
    ) -> Grounded<()> {
        let (choices, body) = (self.choices.len(), self.body.len());
        let mut at = 0;
        'search: loop {
            match steps.get(at) {
                Some(step) if self.enter(step, at)? => {
                    at += 1;
                    continue;
                }
                None if found(self)?.is_break() => break,
                _ => {}
            }
            while let Some(choice) = self.choices[choices..].last() {
                at = choice.step as usize + 1;
                self.body.truncate(choice.body as usize);
                self.tick()?;
                if self.resume(&steps[at - 1]) {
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

    #[inline]
    pub(super) fn read(&self, register: Register) -> Cell {
        self.registers[register.index()]
    }

    /// Copies registers to `self.tuple`.
    #[inline]
    pub(super) fn load(&mut self, registers: &[Register]) {
        self.tuple.clear();
        self.tuple.extend(registers.iter().map(|register| self.registers[register.index()]));
    }

    /// Adds to the body, unless the outcome is known.
    #[inline]
    fn require(&mut self, truth: Truth) -> bool {
        self.body.extend(truth.literal());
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
    fn enter(&mut self, step: &Step, at: usize) -> Grounded<bool> {
        Ok(match *step {
            Step::Lookup { table, window, ref arguments } => {
                self.load(arguments);
                let table = &self.tables[table];
                let row = table.rows.find(&self.tuple).filter(|row| table.window(window).contains(row));
                self.require(row.map_or(Truth::False, |row| Truth::of_row(table.atom(row))))
            }
            Step::Search { table, window, ref index, .. } => {
                let table = &mut self.tables[table];
                let rows = table.window(window);
                let first = index.as_ref().map_or(rows.start, |(index, key)| {
                    let code = hash(key.iter().map(|register| self.registers[register.index()]));
                    table.first(*index, code, rows.end, self.pool)
                });
                self.choose(at, first, rows.end)
            }
            Step::Negate { table, ref arguments, twice } => {
                self.load(arguments);
                let truth = self.eventual(table);
                let truth = (0..=u8::from(twice)).fold(truth, |truth, _| self.formulas.not(truth));
                self.require(truth)
            }
            Step::Copy(target, from) => self.give(target, Some(self.read(from))),
            Step::Differ(left, right) => self.read(left) != self.read(right),
            Step::Compare(relation, left, right) => {
                relation.holds(self.pool.compare(self.read(left), self.read(right)))
            }
            Step::Pack(target, functor, ref arguments) => {
                self.load(arguments);
                target.accept(&mut self.registers, self.pool.compound(functor, &self.tuple))
            }
            Step::Unpack(term, functor, ref pattern) => {
                let arguments = self.pool.matching(self.read(term), functor);
                arguments.is_some_and(|arguments| pattern.accept(&mut self.registers, arguments))
            }
            Step::Compute(target, operation) | Step::Solve(target, operation) => {
                match self.compute(operation) {
                    Ok(value) => target.accept(&mut self.registers, value),
                    Err(error) => self.undefined(error.into(), matches!(step, Step::Compute(..)))?,
                }
            }
            Step::Builtin(mode, output, ref inputs) => {
                self.load(inputs);
                match (mode.run)(self.pool, &self.tuple) {
                    Ok(value) => output.map_or(value.is_some(), |target| self.give(target, value)),
                    Err(error) => self.undefined(error, true)?,
                }
            }
            Step::Range(target, low, high) if target.bound => self.within(target.register, low, high)?,
            Step::Range(_, low, high) => {
                let values = self.interval(low, high)?;
                self.choose(at, values.start, values.end)
            }
            Step::Enclose(_, ref lows, ref highs) => {
                let values = self.enclosed(lows, highs)?;
                self.choose(at, values.start, values.end)
            }
            Step::Nested(ref plan) => {
                let outcomes = self.outcomes(plan)?;
                self.choose(at, outcomes.start, outcomes.end)
            }
        })
    }

    #[inline]
    fn give(&mut self, target: Target, value: Option<Cell>) -> bool {
        value.is_some_and(|value| target.accept(&mut self.registers, value))
    }

    /// The truth of `self.tuple` in a table that may still gain rows.
    fn eventual(&mut self, table: TableId) -> Truth {
        let table = &mut self.tables[table];
        match table.rows.find(&self.tuple) {
            Some(row) => Truth::of_row(table.atom(row)),
            None if table.stage < self.context.stage => Truth::False,
            None if self.formulas.surveying => Truth::placeholder(),
            None => {
                Truth::Open(table.await_atom(&self.tuple, || self.formulas.program.new_atom()).positive())
            }
        }
    }

    /// Takes the next solution of the newest choice.
    #[inline(always)]
    fn resume(&mut self, step: &Step) -> bool {
        let Some(choice) = self.choices.last_mut() else { return false };
        while choice.next < choice.end {
            let current = choice.next;
            choice.next += 1;
            match step {
                Step::Search { table, index, pattern, .. } => {
                    let (table, row) = (&self.tables[*table], current as u32);
                    if let Some((index, _)) = index {
                        choice.next = table.next(*index, row).into();
                    }
                    if pattern.accept(&mut self.registers, table.rows.get(row)) {
                        self.body.extend(table.atom(row).map(|atom| atom.positive()));
                        return true;
                    }
                    self.ticks += 1;
                }
                Step::Range(target, ..) | Step::Enclose(target, ..) => {
                    return self.give(*target, Cell::small(current));
                }
                Step::Nested(plan) => {
                    let (value, truth) = self.memo.outcomes[current as usize];
                    plan.assigned.into_iter().for_each(|register| self.registers[register.index()] = value);
                    return self.require(truth);
                }
                _ => unreachable!("no other step leaves a choice"),
            }
        }
        false
    }

    pub(super) fn fail<T>(&self, cause: Cause) -> Grounded<T> {
        Err(cause.at(self.span))
    }
}
