//! Runs the query for the bindings that may hold.

use super::Search;
use super::drought::{Drought, Prospect};
use crate::constraint::{Reason, unguarded};
use crate::resolve::code::Mode;
use crate::resolve::engine::Outcome;
use crate::resolve::machine::Machine;
use crate::resolve::proof::ProofId;
use crate::term::Cell;

/// The search stops after this many undecided solutions in a row: they seldom come to an end.
const UNDECIDED_IN_A_ROW: u32 = 300;

/// A binding that has not been tried, with its proof unless the query is open.
type Candidate = (Cell, Option<ProofId>);

impl Search<'_> {
    /// Sets the machine on the query. An open one with no variable is its own only candidate.
    pub(super) fn begin(&mut self) {
        let variables: Vec<_> =
            (0..self.engine.completion[self.query].arity as u32).map(Cell::parameter).collect();
        self.unstarted = Some(self.engine.pool.tuple(&variables));
        let class = &self.engine.completion[self.query].class;
        self.drought =
            Drought::new(class.open && !class.finite && !self.options.cautious, self.engine.inferences);
    }

    pub(super) fn next_candidate(&mut self) -> Result<Option<Candidate>, Reason> {
        if let Some(all) = self.unstarted.take() {
            if self.is_open() && !all.has_parameters() {
                return Ok(Some((all, None)));
            }
            let mut machine = self.engine.machine_for(all, &[])?;
            let mode = if self.is_open() { Mode::Noting } else { Mode::Possible };
            machine.call_on(self.engine.procedure(self.query, mode), self.engine.pool, machine.template());
            self.machine = Some(machine);
        }
        while let Some(mut machine) = self.machine.take() {
            let deadline = self.drought.deadline();
            let outcome = if self.engine.inferences < deadline {
                self.engine.run(&mut machine, deadline)?
            } else {
                Outcome::Paused
            };
            if outcome == Outcome::Paused {
                match self.look_ahead()? {
                    Prospect::Nothing => break,
                    Prospect::Candidate(binding) if self.tried.insert(binding) => {
                        self.machine = Some(machine);
                        return Ok(Some((binding, None)));
                    }
                    _ => self.machine = Some(machine),
                }
                continue;
            }
            if outcome == Outcome::Exhausted {
                break;
            }
            let candidate = self.candidate(&mut machine)?;
            // One that binds and constrains nothing has all the others among its instances.
            let is_general = candidate.is_some_and(|(binding, _)| {
                let arity = self.engine.completion[self.query].arity;
                (self.is_open() || arity == 0)
                    && self.engine.pool.parameter_count(binding) == arity
                    && self
                        .engine
                        .pool
                        .parts(unguarded(self.engine.pool, binding).0)
                        .1
                        .iter()
                        .all(|value| value.as_parameter().is_some())
            });
            self.machine = Some(machine).filter(|machine| machine.has_choices() && !is_general);
            if candidate.is_some() {
                return Ok(candidate);
            }
        }
        Ok(None)
    }

    /// The machine's solution, if it is decided and new. That of an open query leaves its constraints to the proof.
    fn candidate(&mut self, machine: &mut Machine) -> Result<Option<Candidate>, Reason> {
        let template = machine.template();
        if self.is_open() {
            let binding = machine.store.freeze(self.engine.pool, template);
            return Ok(self.tried.insert(binding).then_some((binding, None)));
        }
        let binding = machine.freeze_constrained(&mut self.engine, template);
        let doubt = self.engine.sites.doubt_in(self.engine.pool, binding);
        self.undecided = if doubt.is_some() { self.undecided + 1 } else { 0 };
        if let Some(reason) = doubt.filter(|_| !self.tried.contains(&unguarded(self.engine.pool, binding).0))
        {
            self.hypotheses.doubt.get_or_insert(reason);
            if self.undecided > UNDECIDED_IN_A_ROW {
                return Err(reason);
            }
        }
        let is_new = doubt.is_none() && self.tried.insert(binding);
        Ok(is_new.then(|| (binding, self.engine.keep_proof(machine, Some(template)))))
    }
}
