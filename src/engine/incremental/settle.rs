//! Phase three: makes the witness a stable model again.
//!
//! A part is first *repaired*: only what its changes reach is solved, over the old values of the rest.
//! The paper stops there, and so misses the models whose lower atoms no old model had. Here a part
//! that cannot be repaired is *searched* whole.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::parts::PartId;
use super::region::Region;
use super::{Incremental, queue};
use crate::engine::cdcl::Cdcl;
use crate::engine::{End, GroundEngine, Model, Options};
use crate::limits::Limits;

/// A repair is given up if it reaches more occurrences than the part has statements, and than this.
const SMALL_REPAIR: usize = 64;
/// How often a repair that fails is widened by the atoms at its border.
const WIDENINGS: usize = 3;
/// Setting up a solver costs more than solving a small part. So if more parts than this are unsettled,
/// the small ones are searched together.
const FEW_PARTS: usize = 32;
/// The statements of such a batch.
const BATCH: usize = 1024;

enum Job {
    Repair(PartId),
    Search(Vec<PartId>),
}

/// A model of a region, or none; or what kept the solver from telling.
type Found = Result<Option<(Region, Vec<bool>)>, End>;

/// The options for each of so many jobs that run at once. A single job gets all the threads.
pub fn share(options: &Options, jobs: usize) -> Options {
    let threads = if jobs == 1 { options.threads } else { NonZeroUsize::MIN };
    Options { seed: options.seed, threads, ..Options::default() }
}

impl Incremental {
    /// Whether there is a stable model; the witness is then one of least cost. What has been done
    /// before a stop is kept.
    pub(super) fn settle(&mut self, options: &Options, limits: &Limits) -> Result<bool, End> {
        if self.empty_constraints > 0 || self.parts.unsettled.iter().any(|&id| self.parts[id].unsatisfiable) {
            return Ok(false);
        }
        let few = self.parts.unsettled.len() <= FEW_PARTS;
        let repairable =
            |id: &&PartId| self.parts[**id].costs == 0 && (few || self.parts[**id].statements > BATCH);
        let repairs: Vec<_> =
            self.parts.unsettled.iter().filter(repairable).map(|&id| Job::Repair(id)).collect();
        self.perform(&repairs, options, limits)?;
        self.split_loose(self.parts.unsettled.iter().copied().collect());
        let mut searches = self.batches();
        while !searches.is_empty() {
            let failed = self.perform(&searches, options, limits)?;
            if let Some(lone) = failed.iter().find(|parts| parts.len() == 1) {
                self.parts[lone[0]].unsatisfiable = true;
                return Ok(false);
            }
            let halves = failed.iter().take(1).flat_map(|parts| parts.chunks(parts.len().div_ceil(2)));
            searches = halves.map(|parts| Job::Search(parts.to_vec())).collect();
        }
        Ok(true)
    }

    pub(super) fn split_loose(&mut self, mut parts: Vec<PartId>) {
        parts.retain(|&id| self.parts[id].loose);
        parts.into_iter().for_each(|id| self.parts.split(id, &self.store));
    }

    /// The searches of the unsettled parts. The largest go last, as any other may show that there is no model.
    fn batches(&self) -> Vec<Job> {
        let mut parts: Vec<_> = self.parts.unsettled.iter().copied().collect();
        let few = parts.len() <= FEW_PARTS;
        let weight = |id: PartId| match &self.parts[id] {
            part if few || part.costs > 0 => BATCH.max(part.statements),
            part => part.statements + 1,
        };
        parts.sort_by_key(|&id| (weight(id) >= BATCH).then_some(self.parts[id].statements));
        let (mut jobs, mut room) = (Vec::new(), 0);
        for id in parts {
            match jobs.last_mut() {
                Some(Job::Search(batch)) if weight(id) <= room => batch.push(id),
                _ => (_, room) = (jobs.push(Job::Search(vec![id])), BATCH),
            }
            room = room.saturating_sub(weight(id));
        }
        jobs
    }

    /// Settles the parts of the jobs that succeed, and returns those of each search that fails.
    fn perform(&mut self, jobs: &[Job], options: &Options, limits: &Limits) -> Result<Vec<Vec<PartId>>, End> {
        let each = Options { limit: Some(1), ..share(options, jobs.len()) };
        let work = |job: &Job| match job {
            Job::Repair(id) => (self.repair(*id, &each, limits), false),
            Job::Search(parts) => (self.first_model(self.whole(parts), &each, limits), true),
        };
        let is_final = |(found, decisive): &(Found, bool)| {
            found.as_ref().map_or(true, |model| *decisive && model.is_none())
        };
        let (mut failed, mut halt) = (Vec::new(), None);
        for (job, (found, _)) in queue::drain(jobs, options.threads, work, is_final) {
            let (parts, counter) = match job {
                Job::Repair(id) => (std::slice::from_ref(id), &mut self.work.repaired),
                Job::Search(parts) => (&parts[..], &mut self.work.searched),
            };
            match found {
                Ok(Some((region, truth))) => {
                    *counter += parts.len() as u64;
                    self.work.atoms += truth.len() as u64;
                    region
                        .atoms
                        .iter()
                        .zip(truth)
                        .for_each(|(atom, value)| self.witness[atom.index()] = value);
                    parts.iter().for_each(|&id| self.parts.settle(id));
                }
                Ok(None) => {
                    if matches!(job, Job::Search(_)) {
                        failed.push(parts.to_vec());
                    }
                }
                Err(end) => halt = halt.or(Some(end)),
            }
        }
        halt.map_or(Ok(failed), Err)
    }

    pub(super) fn whole(&self, parts: &[PartId]) -> Region {
        Region::of_parts(parts.iter().flat_map(|&id| self.parts[id].atoms.iter().copied()))
    }

    fn repair(&self, id: PartId, options: &Options, limits: &Limits) -> Found {
        let part = &self.parts[id];
        let (mut seeds, most) = (part.disturbed.clone(), part.statements.max(SMALL_REPAIR));
        for _ in 0..=WIDENINGS {
            let mut region = Region::default();
            if !region.reach(&seeds, &self.store, most) {
                break;
            }
            let border = region.border(&self.store);
            seeds = [&region.atoms[..], &border].concat();
            match self.first_model(region, options, limits)? {
                None if !border.is_empty() => {}
                found => return Ok(found),
            }
        }
        Ok(None)
    }

    fn first_model(&self, region: Region, options: &Options, limits: &Limits) -> Found {
        let (program, mut truth) = (region.program(&self.store, &self.witness), None);
        let mut keep = |model: &Model| {
            truth = Some(model.truth.to_vec());
            ControlFlow::Break(())
        };
        match Cdcl::DEFAULT.solve(&program, options, limits, &mut keep).end {
            End::Exhausted | End::Enough => Ok(truth.map(|truth| (region, truth))),
            end => Err(end),
        }
    }
}
