//! Running goals that are given as frozen terms. A *case* is a frozen tuple, guarded by the goals that
//! still wait on it.

use rustc_hash::FxHashSet;

use super::engine::{Engine, Outcome};
use super::machine::Machine;
use super::table::GUARDED;
use crate::constraint::{Cause, Condition, Deferred, Reason};
use crate::term::{Cell, Functor};

impl Engine<'_> {
    pub fn tuple(&mut self, terms: &[Cell]) -> Cell {
        self.pool.compound(Functor::tuple(terms.len()), terms)
    }

    /// The tuple of the parameters of a frozen term.
    pub fn variables_of(&mut self, term: Cell) -> Cell {
        let variables: Vec<_> = (0..self.pool.parameter_count(term) as u32).map(Cell::parameter).collect();
        self.tuple(&variables)
    }

    /// The tuple of a frozen compound's arguments.
    pub fn arguments_of(&mut self, compound: Cell) -> Cell {
        let arguments = self.pool.parts(compound).1.to_vec();
        self.tuple(&arguments)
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
        let cases = self.pool.list(&cases, Cell::NIL);
        self.goal(Condition::Deferred(Deferred::OneOf(cases)), &[term])
    }

    /// The frozen goal that a term equals one of some others, which share its variables.
    pub fn among(&mut self, term: Cell, others: &[Cell]) -> Cell {
        let distinct: Vec<_> = (0..others.len() as u32).map(Cell::parameter).collect();
        let cases = distinct.iter().map(|&twin| self.tuple(&[&distinct[..], &[twin]].concat())).collect();
        let all = self.tuple(&[others, &[term]].concat());
        self.one_of(all, cases)
    }

    /// The frozen goal that a term lies outside a case.
    pub fn exclusion(&mut self, term: Cell, case: Cell) -> Cell {
        if self.pool.matching(case, GUARDED).is_none() {
            return self.goal(Condition::Differ(case), &[term]);
        }
        let outside = self.dual(case, None, Default::default());
        self.goal(Condition::Deferred(Deferred::OneOf(outside)), &[term])
    }

    /// A machine that solves the goals, with a variable for each parameter and skolem. The term is its template.
    pub fn machine_for(&mut self, term: Cell, goals: &[Cell]) -> Result<Box<Machine>, Reason> {
        self.machine_with(term, goals, None)
    }

    /// With `fan_out`, it leaves calls waiting that have more solutions than that.
    pub fn machine_with(
        &mut self,
        term: Cell,
        goals: &[Cell],
        fan_out: Option<usize>,
    ) -> Result<Box<Machine>, Reason> {
        let (mut machine, mut variables, mut skolems) = (self.machine(), Vec::new(), Vec::new());
        let mut thaw = |part| machine.store.thaw_skolems(self.pool, part, &mut variables, &mut skolems);
        let (term, goals) = (thaw(term), goals.iter().map(|&goal| thaw(goal)).collect::<Vec<_>>());
        machine.fan_out = fan_out;
        machine.start_with(self, &goals, term)?;
        Ok(machine)
    }

    /// Each different case of the term in which the goals hold. It gives up after so many `inferences`.
    pub fn cases(&mut self, term: Cell, goals: &[Cell], inferences: u64) -> Result<Vec<Cell>, Reason> {
        if goals.is_empty() && !term.has_skolems() {
            return Ok(vec![self.pool.renumber(term)]);
        }
        let machine = self.machine_for(term, goals)?;
        self.cases_of(machine, inferences)
    }

    /// The same for the template of a machine.
    pub fn cases_of(&mut self, mut machine: Box<Machine>, inferences: u64) -> Result<Vec<Cell>, Reason> {
        let mut cases = Vec::new();
        let ended = self.visit_cases(&mut machine, inferences, |_, case| {
            cases.push(case);
            true
        })?;
        self.recycle(machine);
        if ended == Outcome::Paused { Err(Reason { cause: Cause::Effort, span: None }) } else { Ok(cases) }
    }

    /// Visits each different case of the machine's template, while `visit` is true and the inferences last.
    pub fn visit_cases(
        &mut self,
        machine: &mut Machine,
        inferences: u64,
        mut visit: impl FnMut(&mut Self, Cell) -> bool,
    ) -> Result<Outcome, Reason> {
        self.limits.check()?;
        let (deadline, mut seen) = (self.inferences.saturating_add(inferences), FxHashSet::default());
        loop {
            let outcome = self.run(machine, deadline)?;
            if outcome != Outcome::Solution {
                return Ok(outcome);
            }
            let case = machine.freeze_constrained(self, machine.template());
            if seen.insert(case) && !visit(self, case) {
                return Ok(outcome);
            }
        }
    }
}
