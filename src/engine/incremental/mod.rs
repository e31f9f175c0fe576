//! The incremental engine, after Brain and De Vos, "Towards incremental computation of the answer set
//! semantics". Statements come and go, and the models are brought up to date when they are asked for.
//!
//! Each part of the program has one stable model, the *witness*, which is brought up to date first. The other models
//! that are known follow when they are asked for. All go through the same three phases: a model that the change
//! leaves stable is kept, one in which it has no implications is patched, and any other is repaired by a search.

mod bound;
mod implications;
mod known;
mod listing;
mod parts;
mod plan;
mod product;
mod queue;
mod region;
mod search;
mod settle;
mod store;
mod tasks;
#[cfg(test)]
mod tests;
mod work;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::{Break, Continue};

use super::{End, GroundEngine, Model, Options, Outcome, Report, Task};
use crate::ground::propositional::{Atom, Body, GroundProgram};
use crate::ground::statement::{Changing, Effect, Statement, StatementId};
use crate::limits::Limits;
use parts::{PartId, Parts};
use store::Store;
use work::{Budget, Work};

#[derive(Default)]
pub struct Incremental {
    store: Store,
    parts: Parts,
    /// Indexed by atom.
    witness: Vec<bool>,
    costs: BTreeSet<StatementId>,
    /// How many constraints have no atom, and so rule out every model.
    empty_constraints: usize,
    budget: Budget,
    work: Work,
}

impl Changing for Incremental {
    fn add(&mut self, statement: Statement) -> StatementId {
        self.make_room(statement.atoms().map(|atom| atom.index() + 1).max().unwrap_or(0));
        let part = self.parts.join(&statement, &self.store, self.budget);
        self.empty_constraints += usize::from(part.is_none() && self.affects(&statement, true));
        self.note(&statement, part, true);
        let is_cost = matches!(statement.effect, Effect::Cost { .. });
        let id = self.store.add(statement);
        if is_cost {
            self.costs.insert(id);
        }
        id
    }

    fn remove(&mut self, id: StatementId) -> Statement {
        let statement = self.store.remove(id);
        self.costs.remove(&id);
        let part = self.parts.leave(&statement);
        self.empty_constraints -= usize::from(part.is_none() && self.affects(&statement, true));
        self.note(&statement, part, false);
        statement
    }

    fn statement(&self, id: StatementId) -> &Statement {
        self.store.get(id)
    }

    fn reads(&self, atom: Atom) -> bool {
        atom.index() < self.witness.len() && self.store.usage(atom).len() > 0
    }
}

impl Incremental {
    /// Grows the tables, so that models cover at least so many atoms.
    pub fn make_room(&mut self, atoms: usize) {
        if atoms > self.witness.len() {
            self.witness.resize(atoms, false);
            self.store.make_room(atoms);
            self.parts.make_room(atoms);
        }
    }

    fn affects(&self, statement: &Statement, added: bool) -> bool {
        implications::affects(statement, added, |atom| self.witness[atom.index()])
    }

    /// Records a change to a part, and takes the witness through phase one.
    fn note(&mut self, statement: &Statement, part: Option<PartId>, added: bool) {
        let affects = self.affects(statement, added);
        self.work.changes += 1;
        self.work.trivial += u64::from(!affects);
        let Some(id) = part else { return };
        self.parts[id].note(statement, added);
        // A further constraint cannot give a part a model where it had none.
        self.parts[id].unsatisfiable &= added && statement.heads.is_empty();
        if affects && statement.heads.is_empty() {
            self.parts.disturb(id, statement.read());
        } else if affects {
            self.parts.disturb(id, statement.heads.iter().copied());
        } else if self.parts[id].costs > 0 {
            // The witness is still a model, but perhaps no longer the best.
            self.parts.unsettled.insert(id);
        }
    }

    /// The costs of a model, the most important first.
    fn costs(&self, truth: &[bool]) -> Vec<i64> {
        let mut sums = BTreeMap::new();
        for statement in self.costs.iter().map(|&id| self.store.get(id)) {
            if let Effect::Cost { priority, weight } = statement.effect {
                *sums.entry(priority).or_default() += if statement.applies(truth) { weight } else { 0 };
            }
        }
        sums.into_values().rev().collect()
    }

    /// Does now what `solve` would have to do for so many models, and keeps the results.
    pub fn prepare(&mut self, options: &Options, limits: &Limits) {
        let mut left = options.limit.unwrap_or(u64::MAX).min(PREPARED_MODELS);
        if self.settle(options, limits) == Ok(true) {
            self.enumerate(options, limits, &mut |_| {
                left = left.saturating_sub(1);
                if left == 0 { Break(End::Enough) } else { Continue(()) }
            });
        }
    }

    /// Runs the tasks that are waiting, for models that nobody has asked for yet. It hands nothing to `cdcl`.
    pub fn look_ahead(&mut self, options: &Options, limits: &Limits) {
        if self.settle(options, limits) == Ok(true) {
            let mut left = PREPARED_MODELS as usize;
            let is_small = |id: &PartId| self.parts[*id].statements <= LOOK_AHEAD_STATEMENTS;
            for id in self.parts.ids().filter(is_small).collect::<Vec<_>>() {
                match self.fill(id, left, options, limits) {
                    Ok(found) if found < left => left -= found,
                    _ => return,
                }
            }
        }
    }

    /// As [`GroundEngine::solve`], on the current program. It takes no assumptions, and always optimises.
    pub fn solve(&mut self, options: &Options, limits: &Limits, report: Report) -> Outcome {
        let mut outcome = Outcome::without_search(End::Exhausted);
        outcome.end = self.answer(options, limits, report, &mut outcome).unwrap_or_else(|end| end);
        let work = std::mem::take(&mut self.work);
        outcome.statistics =
            [("parts", self.parts.count() as u64)].into_iter().chain(work.statistics()).collect();
        outcome.descriptions = vec![("settled_by", work.settled_by().into())];
        outcome
    }

    pub fn statement_count(&self) -> usize {
        self.store.count()
    }

    fn answer(
        &mut self,
        options: &Options,
        limits: &Limits,
        report: Report,
        outcome: &mut Outcome,
    ) -> Result<End, End> {
        if !self.settle(options, limits)? {
            return Ok(End::Exhausted);
        }
        let costs = &self.costs(&self.witness);
        outcome.optimum = (!costs.is_empty()).then(|| costs.clone());
        match (options.task, options.limit) {
            (Task::Count, None) => outcome.models = self.count(options, limits)?,
            (Task::Brave | Task::Cautious, _) => {
                let _ = report(&Model { truth: &self.consequences(options, limits)?, costs });
                outcome.models = 1;
            }
            (_, Some(0)) => return Ok(End::Enough),
            (task, limit) => {
                return Ok(self.enumerate(options, limits, &mut |truth| {
                    outcome.models += 1;
                    let wanted = task == Task::Count || report(&Model { truth, costs }).is_continue();
                    if wanted && Some(outcome.models) != limit { Continue(()) } else { Break(End::Enough) }
                }));
            }
        }
        Ok(End::Exhausted)
    }
}

/// The most models that are looked for ahead of time.
const PREPARED_MODELS: u64 = 4096;
/// Setting up a search cannot be interrupted. In a part with more statements, it would delay the next request.
const LOOK_AHEAD_STATEMENTS: usize = 1 << 13;

/// Solves a fixed program by adding its rules one by one.
pub struct RuleByRule;

impl GroundEngine for RuleByRule {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        const RULES_PER_CHECK: usize = 1 << 14;
        let mut engine = Incremental::default();
        engine.make_room(program.atom_count());
        for (number, rule) in program.rules().enumerate() {
            if let Some(Err(stop)) = (number % RULES_PER_CHECK == 0).then(|| limits.check()) {
                return Outcome::without_search(End::Stopped(stop));
            }
            engine.add(rule.into());
        }
        for &literal in &options.assumptions {
            engine.add(Statement::new(Effect::Derive, &[], Body::Conjunction(&[!literal])));
        }
        for (priority, terms) in program.objectives().filter(|_| options.optimize) {
            // A priority has a cost even if it has no term.
            engine.add(Statement::cost(priority, 0, None));
            terms.iter().for_each(|&(literal, weight)| {
                _ = engine.add(Statement::cost(priority, weight, Some(literal)))
            });
        }
        engine.solve(options, limits, report)
    }
}
