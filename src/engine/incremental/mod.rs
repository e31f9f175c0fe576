//! The incremental engine, after Brain and De Vos, "Towards incremental computation of the answer set
//! semantics". Statements come and go, and the models are brought up to date when they are asked for.
//!
//! It keeps one stable model, the *witness*. Phase one is here: if the witness is still a stable model after
//! a change, nothing more is done. Any other change marks some atoms as *disturbed*, and is left to phases
//! two and three.

mod parts;
mod product;
mod queue;
mod region;
mod settle;
mod store;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow::{Break, Continue};

use super::{End, GroundEngine, Model, Options, Outcome, Report, Task};
use crate::ground::propositional::{Atom, Body, GroundProgram};
use crate::ground::statement::{Changing, Effect, Statement, StatementId};
use crate::limits::Limits;
use parts::{Others, PartId, Parts};
use store::Store;

#[derive(Default)]
pub struct Incremental {
    store: Store,
    parts: Parts,
    /// Indexed by atom.
    witness: Vec<bool>,
    costs: BTreeSet<StatementId>,
    /// How many constraints have no atom, and so rule out every model.
    empty_constraints: usize,
    work: Work,
}

/// What has been done since the models were last asked for.
#[derive(Default)]
struct Work {
    changes: u64,
    /// The changes that phase one settled.
    trivial: u64,
    repaired: u64,
    searched: u64,
    /// The atoms that were given a value again.
    atoms: u64,
}

impl Changing for Incremental {
    fn add(&mut self, statement: Statement) -> StatementId {
        self.make_room(statement.atoms().map(|atom| atom.index() + 1).max().unwrap_or(0));
        let part = self.parts.join(&statement);
        // A stable model stays one under a further rule that it satisfies.
        let affects = statement.effect == Effect::Derive
            && statement.applies(&self.witness)
            && !self.heads_hold(&statement);
        self.empty_constraints += usize::from(affects && part.is_none());
        self.note(&statement, part, affects, statement.heads.is_empty());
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
        let (part, applies) = (self.parts.leave(&statement), statement.applies(&self.witness));
        self.empty_constraints -=
            usize::from(applies && part.is_none() && statement.effect == Effect::Derive);
        // It stays one without a rule that supported none of its atoms.
        self.note(&statement, part, applies && self.heads_hold(&statement), false);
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

    fn heads_hold(&self, statement: &Statement) -> bool {
        statement.heads.iter().any(|head| self.witness[head.index()])
    }

    /// Records a change to a part. One that only `restricts` cannot give it a model where it had none.
    fn note(&mut self, statement: &Statement, part: Option<PartId>, affects: bool, restricts: bool) {
        self.work.changes += 1;
        self.work.trivial += u64::from(!affects);
        let Some(id) = part else { return };
        self.parts[id].others = Others::default();
        self.parts[id].unsatisfiable &= restricts;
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

    /// As [`GroundEngine::solve`], on the current program. It takes no assumptions, and always optimises.
    pub fn solve(&mut self, options: &Options, limits: &Limits, report: Report) -> Outcome {
        let mut outcome = Outcome::without_search(End::Exhausted);
        outcome.end = self.answer(options, limits, report, &mut outcome).unwrap_or_else(|end| end);
        let Work { changes, trivial, repaired, searched, atoms } = std::mem::take(&mut self.work);
        outcome.statistics = vec![
            ("parts", self.parts.count() as u64),
            ("changes", changes),
            ("trivial_changes", trivial),
            ("parts_repaired", repaired),
            ("parts_searched", searched),
            ("atoms_solved", atoms),
        ];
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
