//! From the witness to all the models: the product of the models of the parts.
//!
//! No whole model is stored, and only a few of each part, so memory is linear in the program however
//! many models it has.

use std::ops::ControlFlow::{self, Break, Continue};

use super::parts::{Others, PartId};
use super::settle::share;
use super::{Incremental, queue};
use crate::engine::cdcl::Cdcl;
use crate::engine::{End, GroundEngine, Model, Options, Outcome, Refusal, Task};
use crate::limits::Limits;

/// The most models of one part that are remembered.
const REMEMBERED: usize = 64;
/// The limits are read after this many models.
const MODELS_PER_CHECK: u64 = 64;

/// Gets each model, and breaks with the reason for ending.
pub type Visit<'a> = &'a mut dyn FnMut(&[bool]) -> ControlFlow<End>;

struct Walk<'a> {
    options: &'a Options,
    limits: &'a Limits,
    visit: Visit<'a>,
    truth: Vec<bool>,
    /// The parts known to have a second model. Each at least doubles the models visited, so they are few.
    varied: Vec<PartId>,
    visited: u64,
}

impl Incremental {
    /// Visits each model once, the witness first. The witness has to be settled.
    pub(super) fn enumerate(&mut self, options: &Options, limits: &Limits, visit: Visit) -> End {
        if let Break(end) = visit(&self.witness) {
            return end;
        }
        let parts = self.connected_parts();
        let truth = self.witness.clone();
        let mut walk = Walk { options, limits, visit, truth, varied: Vec::new(), visited: 0 };
        for id in parts {
            let before = walk.visited;
            if let Break(end) = self.vary(id, walk.varied.len(), &mut walk) {
                return end;
            }
            if walk.visited > before {
                walk.varied.push(id);
            }
        }
        End::Exhausted
    }

    fn connected_parts(&mut self) -> Vec<PartId> {
        self.split_loose(self.parts.ids().collect());
        self.parts.ids().collect()
    }

    /// Visits each other model of a part, together with every choice for the first `below` varied parts.
    fn vary(&mut self, id: PartId, below: usize, walk: &mut Walk) -> ControlFlow<End> {
        let mut others = std::mem::take(&mut self.parts[id].others);
        let flow = self.vary_beyond(id, &mut others, below, walk);
        self.parts[id].others = others;
        self.parts[id].atoms.iter().for_each(|atom| walk.truth[atom.index()] = self.witness[atom.index()]);
        flow
    }

    fn vary_beyond(
        &mut self,
        id: PartId,
        others: &mut Others,
        below: usize,
        walk: &mut Walk,
    ) -> ControlFlow<End> {
        others.models.iter().try_for_each(|model| self.visit_with(id, model, below, walk))?;
        if others.complete {
            return Continue(());
        }
        let (region, own) = (self.whole(&[id]), self.values(id));
        let (program, options, limits) =
            (region.program(&self.store, &self.witness), share(walk.options, 1), walk.limits);
        let (known, mut flow, mut overflowed) = (others.models.len(), Continue(()), false);
        let outcome = Cdcl::DEFAULT.solve(&program, &options, limits, &mut |model| {
            // A solver that is stopped while it optimises reports a model that may not be the best.
            if let Some(Err(stop)) = (!model.costs.is_empty()).then(|| limits.check()) {
                flow = Break(End::Stopped(stop));
            } else if *model.truth != *own && !others.models[..known].iter().any(|old| **old == *model.truth)
            {
                overflowed |= others.models.len() == REMEMBERED;
                if !overflowed {
                    others.models.push(model.truth.into());
                }
                flow = self.visit_with(id, model.truth, below, walk);
            }
            flow.clone().map_break(drop)
        });
        flow?;
        others.complete = outcome.end == End::Exhausted && !overflowed;
        if outcome.end == End::Exhausted { Continue(()) } else { Break(outcome.end) }
    }

    fn visit_with(&mut self, id: PartId, model: &[bool], below: usize, walk: &mut Walk) -> ControlFlow<End> {
        self.parts[id].atoms.iter().zip(model).for_each(|(atom, &value)| walk.truth[atom.index()] = value);
        walk.visited += 1;
        if walk.visited.is_multiple_of(MODELS_PER_CHECK)
            && let Err(stop) = walk.limits.check()
        {
            return Break(End::Stopped(stop));
        }
        (walk.visit)(&walk.truth)?;
        (0..below).try_for_each(|lower| self.vary(walk.varied[lower], lower, walk))
    }

    fn values(&self, id: PartId) -> Box<[bool]> {
        self.parts[id].atoms.iter().map(|atom| self.witness[atom.index()]).collect()
    }

    /// Counts or takes consequences in each part on its own, and returns each one's count and consequences.
    fn survey(
        &mut self,
        task: Task,
        options: &Options,
        limits: &Limits,
    ) -> Result<Vec<(PartId, u64, Vec<bool>)>, End> {
        let parts = self.connected_parts();
        let each = Options { task, ..share(options, parts.len()) };
        let work = |&id: &PartId| {
            let (region, mut truth) = (self.whole(&[id]), Vec::new());
            let mut program = region.program(&self.store, &self.witness);
            program.atoms().for_each(|atom| program.show("", &[atom.positive()]));
            let mut keep = |model: &Model| {
                model.truth.clone_into(&mut truth);
                Continue(())
            };
            (Cdcl::DEFAULT.solve(&program, &each, limits, &mut keep), truth)
        };
        let failed = |(outcome, _): &(Outcome, _)| outcome.end != End::Exhausted;
        let results = queue::drain(&parts, options.threads, work, failed).into_iter();
        results
            .map(
                |(&id, result)| {
                    if failed(&result) { Err(result.0.end) } else { Ok((id, result.0.models, result.1)) }
                },
            )
            .collect()
    }

    pub(super) fn count(&mut self, options: &Options, limits: &Limits) -> Result<u64, End> {
        let mut counts = self.survey(Task::Count, options, limits)?.into_iter().map(|result| result.1);
        counts.try_fold(1, u64::checked_mul).ok_or(End::Refused(Refusal::TooManyModels))
    }

    pub(super) fn consequences(&mut self, options: &Options, limits: &Limits) -> Result<Vec<bool>, End> {
        let mut truth = self.witness.clone();
        for (id, _, values) in self.survey(options.task, options, limits)? {
            self.parts[id].atoms.iter().zip(values).for_each(|(atom, value)| truth[atom.index()] = value);
        }
        Ok(truth)
    }
}
