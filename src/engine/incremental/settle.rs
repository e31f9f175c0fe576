//! Makes the witness a stable model again.
//!
//! A part is first *repaired*: only what its changes reach is solved, over the old values of the rest.
//! The paper stops there, and so misses the models whose lower atoms no old model had. Here a part
//! that cannot be repaired is *searched* whole.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::implications::Implications;
use super::parts::PartId;
use super::region::Region;
use super::search::{Guide, Search, Step};
use super::tasks::costs;
use super::work::{Phase, Work};
use super::{Incremental, queue};
use crate::engine::cdcl::Cdcl;
use crate::engine::{End, GroundEngine, Model, Options};
use crate::ground::propositional::Atom;
use crate::limits::Limits;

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

/// New values for some atoms, and the phase that gave them; or that there are none; or what kept the search from telling.
type Found = Result<Option<(Phase, Vec<(Atom, bool)>)>, End>;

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
        let is_listed = |id: &PartId| self.parts[*id].known.as_ref().is_some_and(|known| known.complete);
        self.split_loose(self.parts.unsettled.iter().copied().filter(|id| !is_listed(id)).collect());
        let mut searches = self.batches();
        while !searches.is_empty() {
            let failed = self.perform(&searches, options, limits)?;
            if let Some(lone) = failed.iter().find(|parts| parts.len() == 1) {
                self.parts[lone[0]].unsatisfiable = true;
                self.work.refuted = true;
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
        let run = |job: &Job| {
            let mut work = Work::default();
            let found = match job {
                Job::Repair(id) => self.repair(*id, &each, limits, &mut work),
                Job::Search(parts) => self.first_model(&self.whole(parts), None, &each, limits, &mut work),
            };
            (found, matches!(job, Job::Search(_)), work)
        };
        let is_final = |(found, decisive, _): &(Found, bool, Work)| {
            found.as_ref().map_or(true, |model| *decisive && model.is_none())
        };
        let (mut failed, mut halt) = (Vec::new(), None);
        for (job, (found, _, work)) in queue::drain(jobs, options.threads, run, is_final) {
            self.work.absorb(&work);
            let (parts, counter) = match job {
                Job::Repair(id) => (std::slice::from_ref(id), &mut self.work.repaired),
                Job::Search(parts) => (&parts[..], &mut self.work.searched),
            };
            match found {
                Ok(Some((phase, values))) => {
                    *counter += parts.len() as u64;
                    self.work.credit(phase, parts.len());
                    self.work.atoms += values.len() as u64;
                    values.into_iter().for_each(|(atom, value)| self.witness[atom.index()] = value);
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

    fn repair(&self, id: PartId, options: &Options, limits: &Limits, work: &mut Work) -> Found {
        limits.check().map_err(End::Stopped)?;
        let (part, old) = (&self.parts[id], |atom: Atom| self.witness[atom.index()]);
        let implications = Implications::of(&part.disturbed, &self.store, old);
        if implications.are_none() {
            return Ok(Some((Phase::Two, implications.values.into_iter().collect())));
        }
        let mut sources: Vec<_> = implications.sources().collect();
        sources.sort_unstable();
        sources.dedup();
        for _ in 0..=WIDENINGS {
            let mut region = Region::default();
            if !region.reach(&sources, &self.store, part.most_reach()) {
                break;
            }
            let guide = region.guide(sources.iter().copied(), old);
            if let found @ Some(_) = self.first_model(&region, Some(guide), options, limits, work)? {
                return Ok(found);
            }
            let wider = [region.border(&self.store), region.atoms].concat();
            if wider.len() == sources.len() {
                break;
            }
            sources = wider;
        }
        Ok(self.survivor(id).map(|values| (Phase::One, values)))
    }

    /// A known model that the changes have left stable.
    fn survivor(&self, id: PartId) -> Option<Vec<(Atom, bool)>> {
        let (context, known) = (self.context(id), self.parts[id].known.as_ref()?);
        let survives = |model: &&_| !known.changes.iter().any(|change| change.affects(context.reader(model)));
        let model = known.old.iter().find(survives)?;
        Some(context.part.atoms.iter().enumerate().map(|(place, &atom)| (atom, model.get(place))).collect())
    }

    /// A model of least cost, over the witness's values outside the region.
    fn first_model(
        &self,
        region: &Region,
        guide: Option<Guide>,
        options: &Options,
        limits: &Limits,
        work: &mut Work,
    ) -> Found {
        let phase = if guide.is_some() { Phase::Three } else { Phase::Search };
        let program = region.program(&self.store, |atom| self.witness[atom.index()]);
        let (mut search, mut best) =
            (Search::new(program, &[], guide, self.budget), None::<(Vec<i64>, Vec<bool>)>);
        loop {
            limits.check().map_err(End::Stopped)?;
            match search.resume(work) {
                Step::Model(truth) => {
                    let cost = costs(search.program(), &truth);
                    let has_costs = !cost.is_empty();
                    if best.as_ref().is_none_or(|best| cost < best.0) {
                        best = Some((cost, truth));
                    }
                    if !has_costs {
                        break;
                    }
                }
                Step::Paused => {}
                Step::Exhausted => break,
                Step::Stuck => {
                    work.handed_over += 1;
                    let mut keep = |model: &Model| {
                        best = Some((model.costs.to_vec(), model.truth.to_vec()));
                        ControlFlow::Break(())
                    };
                    match Cdcl::DEFAULT.solve(search.program(), options, limits, &mut keep).end {
                        End::Exhausted | End::Enough => break,
                        end => return Err(end),
                    }
                }
            }
        }
        Ok(best.map(|(_, truth)| (phase, region.atoms.iter().copied().zip(truth).collect())))
    }
}
