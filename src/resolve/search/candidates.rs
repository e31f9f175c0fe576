//! Runs the query for the bindings that may hold.

use super::Search;
use crate::constraint::{Cause, Condition, Reason, SiteId};
use crate::resolve::code::Mode;
use crate::resolve::engine::Outcome;
use crate::resolve::machine::Machine;
use crate::resolve::proof::ProofId;
use crate::resolve::table::unguarded;
use crate::term::Cell;

/// The search stops after this many undecided solutions in a row: they seldom come to an end.
const UNDECIDED_IN_A_ROW: u32 = 300;

/// A binding that has not been tried, with its proof unless the query is open.
type Candidate = (Cell, Option<ProofId>);

impl Search<'_> {
    /// The frozen goals that the constraints on free atoms hold.
    pub(super) fn denials(&mut self) -> Vec<Cell> {
        let checks = self.engine.completion.denials.clone().into_iter().filter(|_| self.options.nmr);
        checks.map(|check| self.engine.goal(Condition::Postponed(check), &[])).collect()
    }

    /// A machine that runs the query on a case of its variables.
    fn start(&mut self, region: Cell) -> Result<Box<Machine>, Reason> {
        let (values, mut goals) = unguarded(self.engine.pool, region);
        goals.extend(self.denials());
        let mut machine = self.engine.machine_for(values, &goals)?;
        let mode = if self.is_open() { Mode::Noting } else { Mode::Possible };
        machine.call_on(self.engine.procedure(self.query, mode), self.engine.pool, machine.template());
        Ok(machine)
    }

    pub(super) fn next_candidate(&mut self) -> Result<Option<Candidate>, Reason> {
        loop {
            let candidate = if let Some(case) = self.cases.pop_front() {
                self.admits(case)?.then_some((case, None))
            } else if let Some(case) = self.closed.pop_front() {
                self.closed_candidate(case)?
            } else if let Some(machine) = self.machine.take() {
                self.run_query(machine)?
            } else if let Some(region) = self.regions.pop_front() {
                self.machine = Some(self.start(region)?);
                None
            } else {
                return Ok(None);
            };
            if candidate.is_some() {
                // With no variable and no hypothesis, one proof is all that there is to find.
                if !self.naming.has_variables() && self.assumed == Cell::NIL {
                    self.machine = None;
                    self.closed.clear();
                }
                return Ok(candidate);
            }
        }
    }

    fn run_query(&mut self, mut machine: Box<Machine>) -> Result<Option<Candidate>, Reason> {
        if self.engine.run(&mut machine, u64::MAX)? != Outcome::Solution {
            return Ok(None);
        }
        let (template, mut candidate) = (machine.template(), None);
        if self.engine.completion.abduces {
            let proof = machine.store.tuple(&[template, machine.lists.record]);
            let solution = machine.freeze_constrained(&mut self.engine, proof);
            let closed = self.engine.close_world(solution)?;
            self.closed.extend(closed.cases);
            self.hypotheses.doubt = self.hypotheses.doubt.or(closed.doubt);
        } else {
            candidate = self.candidate(&mut machine, template)?;
        }
        self.machine = Some(machine).filter(|machine| machine.has_choices());
        Ok(candidate)
    }

    fn closed_candidate(&mut self, case: Cell) -> Result<Option<Candidate>, Reason> {
        let (world, goals) = unguarded(self.engine.pool, case);
        let mut machine = self.engine.machine_for(self.engine.pool.argument(world, 0), &goals)?;
        if self.engine.run(&mut machine, u64::MAX)? != Outcome::Solution {
            return Ok(None);
        }
        let [template, record] =
            [0, 1].map(|part| machine.store.argument(self.engine.pool, machine.template(), part));
        machine.lists.record = record;
        let candidate = self.candidate(&mut machine, template);
        self.engine.recycle(machine);
        candidate
    }

    fn candidate(&mut self, machine: &mut Machine, template: Cell) -> Result<Option<Candidate>, Reason> {
        if self.is_open() {
            let binding = machine.store.freeze(self.engine.pool, template);
            return Ok(self.admits(binding)?.then_some((binding, None)));
        }
        machine.adopt_hypotheses(&self.engine);
        self.assumed = machine.store.freeze(self.engine.pool, machine.lists.hypotheses);
        let binding = machine.freeze_constrained(&mut self.engine, template);
        Ok(self.admits(binding)?.then(|| (binding, self.engine.keep_proof(machine, Some(template)))))
    }

    /// Why goals that still wait, or a frozen list of hypotheses, leave a solution undecided.
    pub(super) fn doubt(&self, goals: &[Cell], assumed: Cell) -> Option<Reason> {
        let waiting = goals
            .iter()
            .find_map(|&goal| self.engine.sites[SiteId::of_frozen(self.engine.pool, goal)].doubt());
        waiting.or(assumed.has_parameters().then_some(Reason::at(Cause::Symbolic, self.body.span)))
    }

    /// Whether the binding is decided and new.
    fn admits(&mut self, binding: Cell) -> Result<bool, Reason> {
        let (values, goals) = unguarded(self.engine.pool, binding);
        let doubt = self.doubt(&goals, self.assumed);
        self.undecided = if doubt.is_some() { self.undecided + 1 } else { 0 };
        if let Some(reason) = doubt.filter(|_| !self.tried.contains(&values)) {
            self.hypotheses.doubt.get_or_insert(reason);
            if self.undecided > UNDECIDED_IN_A_ROW {
                return Err(reason);
            }
        }
        Ok(doubt.is_none() && self.tried.insert(binding))
    }
}
