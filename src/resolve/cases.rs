//! Runs goals that are given as frozen terms, for the cases in which they hold.

use rustc_hash::FxHashSet;

use super::machine::Machine;
use super::resolver::{Outcome, Resolver};
use crate::constraint::{Cause, Reason};
use crate::term::Cell;

impl Resolver<'_> {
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
