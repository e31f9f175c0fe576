//! Running goals that are given as frozen terms. A *case* is a frozen tuple, guarded by the goals that
//! still wait on it.

use super::engine::{Engine, Outcome};
use super::machine::Machine;
use super::table::{guarded, unguarded};
use crate::constraint::{Cause, Condition, Deferred, Reason};
use crate::term::{Cell, Functor};

impl Engine<'_> {
    pub fn tuple(&mut self, terms: &[Cell]) -> Cell {
        self.pool.compound(Functor::tuple(terms.len()), terms)
    }

    /// A frozen goal that can never be at fault.
    pub fn goal(&mut self, condition: Condition, operands: &[Cell]) -> Cell {
        self.pool.compound(self.sites.unplaced(condition).functor(operands.len()), operands)
    }

    /// The frozen goal that two terms are equal, or that they are not.
    pub fn equation(&mut self, left: Cell, right: Cell, equal: bool) -> Cell {
        let (twins, pair) = (self.tuple(&[Cell::parameter(0); 2]), self.tuple(&[left, right]));
        self.goal(if equal { Condition::Instance(twins) } else { Condition::Differ(twins) }, &[pair])
    }

    /// The frozen goal that a term lies in a case, which has variables of its own.
    pub fn membership(&mut self, term: Cell, case: Cell) -> Cell {
        self.one_of(term, vec![case])
    }

    pub fn one_of(&mut self, term: Cell, cases: Vec<Cell>) -> Cell {
        let table = self.tables.listing(cases);
        self.goal(Condition::Deferred(Deferred::OneOf(table.0)), &[term])
    }

    /// The frozen goal that a term lies outside a case.
    pub fn exclusion(&mut self, term: Cell, case: Cell) -> Cell {
        let (pattern, conditions) = unguarded(self.pool, case);
        let outside = self.dual(pattern, &conditions, None, Default::default());
        self.goal(Condition::Deferred(Deferred::OneOf(outside.0)), &[term])
    }

    /// A machine that solves the goals. The term is its template.
    pub fn machine_for(&mut self, term: Cell, goals: &[Cell]) -> Result<Box<Machine>, Reason> {
        let (mut machine, mut variables) = (self.machine(), Vec::new());
        let goals = self.pool.list(goals, Cell::NIL);
        let [term, goals] = [term, goals].map(|part| machine.store.thaw(self.pool, part, &mut variables));
        machine.start_with(self, goals, term)?;
        Ok(machine)
    }

    /// Each different case of the term in which the goals hold. It gives up after so many `inferences`.
    pub fn cases(&mut self, term: Cell, goals: &[Cell], inferences: u64) -> Result<Vec<Cell>, Reason> {
        self.limits.check()?;
        if goals.is_empty() {
            let term = self.pool.renumber(term);
            return Ok(vec![guarded(self.pool, term, &[])]);
        }
        let (mut machine, deadline) =
            (self.machine_for(term, goals)?, self.inferences.saturating_add(inferences));
        let (mut cases, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        loop {
            match self.run(&mut machine, deadline)? {
                Outcome::Solution => {
                    let case = machine.freeze_constrained(self, machine.template());
                    cases.extend(seen.insert(case).then_some(case));
                }
                Outcome::Paused => return Err(Reason { cause: Cause::Effort, span: None }),
                Outcome::Exhausted => break,
            }
        }
        self.recycle(machine);
        Ok(cases)
    }
}
