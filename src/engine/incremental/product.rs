//! From the witness to all the models: the product of the models of the parts.
//!
//! No whole model is stored, and a bounded number of each part, so memory is linear in the program however
//! many models it has.

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Break, Continue};

use super::known::Bits;
use super::parts::PartId;
use super::settle::share;
use super::{Incremental, queue};
use crate::engine::cdcl::Cdcl;
use crate::engine::{End, GroundEngine, Model, Options, Outcome, Refusal, Task};
use crate::limits::Limits;

/// Any part may list so many models in order to count them.
const FEW_MODELS: usize = 64;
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
        let parts = self.listed_parts();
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

    /// All the parts. A loose one is split first, unless that would lose its known models.
    pub(super) fn listed_parts(&mut self) -> Vec<PartId> {
        self.split_loose(self.parts.ids().filter(|&id| self.parts[id].known.is_none()).collect());
        self.parts.ids().collect()
    }

    /// Visits each other model of a part, together with every choice for the first `below` varied parts.
    fn vary(&mut self, id: PartId, below: usize, walk: &mut Walk) -> ControlFlow<End> {
        let own: Bits = self.parts[id].atoms.iter().map(|atom| self.witness[atom.index()]).collect();
        let mut current = own.clone();
        let mut show = |engine: &Self, model: &Bits, truth: &mut [bool]| {
            let atoms = &engine.parts[id].atoms[..];
            current.follow(model, |place| truth[atoms[place].index()] ^= true);
        };
        self.each_model(id, walk.options, walk.limits, &mut |engine, model| {
            if *model == own {
                return Continue(());
            }
            show(engine, model, &mut walk.truth);
            walk.visited += 1;
            if walk.visited.is_multiple_of(MODELS_PER_CHECK) {
                walk.limits.check().map_or_else(|stop| Break(End::Stopped(stop)), Continue)?;
            }
            (walk.visit)(&walk.truth)?;
            (0..below).try_for_each(|lower| engine.vary(walk.varied[lower], lower, walk))
        })?;
        show(self, &own, &mut walk.truth);
        Continue(())
    }

    /// Counts or takes consequences in each part on its own, and returns each one's count and consequences.
    /// A part whose models cannot all be listed within the budget goes to `cdcl`.
    fn survey(
        &mut self,
        task: Task,
        options: &Options,
        limits: &Limits,
    ) -> Result<Vec<(PartId, u64, Vec<bool>)>, End> {
        let (mut waiting, mut surveyed, mut parts) = (self.listed_parts(), Vec::new(), Vec::new());
        // Listing is a waste where the models are too many, so all the parts share one budget of long lists.
        let mut left = self.budget.models;
        while let Some(id) = waiting.pop() {
            let found = self.fill(id, left.max(FEW_MODELS), options, limits)?;
            let part = &self.parts[id];
            match part
                .known
                .as_ref()
                .and_then(|known| known.update.as_ref())
                .filter(|update| update.is_complete())
            {
                Some(update) => {
                    let models = &update.found.list;
                    let follows = |place| match task {
                        Task::Brave => models.iter().any(|model| model.get(place)),
                        _ => models.iter().all(|model| model.get(place)),
                    };
                    let places = 0..if task == Task::Count { 0 } else { part.atoms.len() };
                    surveyed.push((id, models.len() as u64, places.map(follows).collect()));
                }
                None if part.loose => {
                    let atoms = part.atoms.clone();
                    self.parts.split(id, &self.store);
                    waiting.extend(
                        atoms.iter().filter_map(|&atom| self.parts.of(atom)).collect::<BTreeSet<_>>(),
                    );
                }
                None => parts.push(id),
            }
            left = left.saturating_sub(found.saturating_sub(FEW_MODELS));
        }
        self.work.handed_over += parts.len() as u64;
        let each = Options { task, ..share(options, parts.len()) };
        let work = |&id: &PartId| {
            let (mut program, mut truth) = (self.whole(&[id]).program(&self.store, |_| false), Vec::new());
            program.atoms().for_each(|atom| program.show("", &[atom.positive()]));
            let mut keep = |model: &Model| {
                model.truth.clone_into(&mut truth);
                Continue(())
            };
            (Cdcl::DEFAULT.solve(&program, &each, limits, &mut keep), truth)
        };
        let failed = |(outcome, _): &(Outcome, _)| outcome.end != End::Exhausted;
        for (&id, result) in queue::drain(&parts, options.threads, work, failed) {
            if failed(&result) {
                return Err(result.0.end);
            }
            surveyed.push((id, result.0.models, result.1));
        }
        Ok(surveyed)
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
