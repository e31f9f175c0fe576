//! The main loop of a proof, in which the solver and the agenda take turns.
//!
//! An easy proof is led by the agenda, and loads only what its goals need. As conflicts mount, atoms are loaded ahead of
//! need and decisions follow activity. Once the solver has been [rebuilt](super::rebuild) with all that the goals depend on,
//! it searches alone, and the agenda only reads the proof off its assignment.

use super::agenda::{Goal, Progress};
use super::{Hypotheses, Prover, Target};
use crate::constraint::Reason;
use crate::learn::{Keep, Lit, Verdict};
use crate::limits::{Limits, Stop};
use crate::resolve::resolver::Resolver;

/// Decisions follow goal order until a proof has met this many conflicts, and activity afterwards.
const CONFLICTS_BEFORE_ACTIVITY: u64 = 16;
/// After this many in all, most of what matters has been loaded, and the clauses are worth tidying.
const CONFLICTS_BEFORE_TIDYING: u64 = 256;
/// Each conflict allows this many atoms to be loaded before any goal needs them.
const LOADS_PER_CONFLICT: usize = 32;
/// It allows one more for so many of the propagations and steps of the agenda that led to it.
const WORK_PER_LOAD: u64 = 128;

/// What a search has to assume besides its target, and after about how many conflicts it gives up.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub assumptions: &'a [Lit],
    pub conflicts: u64,
}

impl Prover {
    fn work(&self) -> u64 {
        self.solver.stats().propagations + self.agenda.steps
    }

    /// Allows loads for the conflicts and the work since the last that did, whose counts are in `paid`.
    fn earn_loads(&mut self, paid: &mut (u64, u64)) {
        if let met @ 1.. = (self.conflicts() - paid.0) as usize {
            let earned = (self.work().saturating_sub(paid.1) / WORK_PER_LOAD) as usize;
            self.allowance += LOADS_PER_CONFLICT * met + earned + std::mem::take(&mut self.reserve);
            if paid.0 < CONFLICTS_BEFORE_TIDYING && self.conflicts() >= CONFLICTS_BEFORE_TIDYING {
                self.solver.compact();
            }
            *paid = (self.conflicts(), self.work());
        }
    }

    /// Puts the target on the agenda, at the level of its guard.
    fn pursue_target(&mut self, target: &Target) {
        target.literals.iter().for_each(|&literal| self.want(literal));
        target.nogoods.iter().for_each(|&body| _ = self.agenda.add(Goal::Refute(body)));
    }

    /// Leaves the search to the solver, until every variable has a value or it has refuted the request.
    fn assign_all(
        &mut self,
        target: &Target,
        request: Request,
        limits: &Limits,
    ) -> Result<Option<Verdict>, Stop> {
        let assumptions = [&[target.guard], request.assumptions].concat();
        self.agenda.backtrack(0, &mut self.atoms);
        self.solver.rewind(&assumptions);
        self.solver.allow_elimination(Keep::Satisfiability);
        let mut verdict = self.solver.resume(&assumptions, request.conflicts, limits)?;
        let model = (verdict == Some(Verdict::Satisfiable)).then(|| self.solver.model());
        // The agenda may need any variable. With the model as its phases, the solver finds it again at once.
        if self.solver.end_elimination()
            && let Some(model) = model
        {
            model.iter_enumerated().for_each(|(var, &value)| self.solver.prefer(var.with_value(value)));
            verdict = Some(self.solver.solve(&assumptions, limits)?);
        }
        match &mut verdict {
            Some(Verdict::Satisfiable) => {
                self.agenda.open_levels(1);
                self.pursue_target(target);
                self.agenda.open_levels(self.solver.level());
                self.solver.take_lowest_level();
            }
            Some(Verdict::Unsatisfiable(core)) => core.retain(|&lit| lit != target.guard),
            None => {}
        }
        Ok(verdict)
    }
}

impl Hypotheses {
    /// Searches for a proof of the target. It is `Satisfiable` when every goal is justified.
    pub(super) fn reach(
        &mut self,
        resolver: &mut Resolver,
        target: &mut Target,
        request: Request,
    ) -> Result<Option<Verdict>, Reason> {
        const REFUTED: Option<Verdict> = Some(Verdict::Unsatisfiable(Vec::new()));
        let start = self.prover.conflicts();
        let mut paid = (start, self.prover.work());
        // The solver may keep the levels of earlier assumptions, but the agenda has to start anew.
        self.prover.agenda.backtrack(0, &mut self.prover.atoms);
        self.prover.settled_preferences = 0;
        loop {
            if resolver.tracer.is_some() {
                self.prover.trace(resolver);
            }
            if std::mem::take(&mut self.prover.must_restart) {
                self.prover.solver.backtrack(0);
            }
            if !self.prover.solver.settle(&resolver.limits)? {
                return Ok(REFUTED);
            }
            let prover = &mut self.prover;
            if prover.agenda.backtrack(prover.solver.take_lowest_level(), &mut prover.atoms) {
                prover.settled_preferences = 0;
            }
            prover.earn_loads(&mut paid);
            if self.prover.has_earned_more() && self.list_more(resolver)? {
                continue;
            }
            if self.prover.solver.level() == 0 && self.prover.solver.value(target.guard) == Some(false) {
                if resolver.tracer.is_some() {
                    self.prover.trace(resolver);
                }
                return Ok(REFUTED);
            }
            if self.load_ahead(resolver)? {
                continue;
            }
            let prover = &mut self.prover;
            let met = prover.conflicts() - start;
            let learning = met >= CONFLICTS_BEFORE_ACTIVITY || prover.is_optimised;
            if learning && prover.rebuild(&resolver.completion, target, &resolver.limits)? {
                continue;
            }
            let level = prover.solver.level();
            let (is_total, is_stale) =
                (prover.solver.trail().len() == prover.solver.var_count(), prover.agenda.level() < level);
            let assumption =
                level.checked_sub(1).and_then(|place| request.assumptions.get(place as usize).copied());
            let is_alone = learning && prover.rebuilds.is_closed && prover.unloaded.is_empty();
            if is_alone && (!is_total || is_stale)
                || !is_stale && assumption.is_some_and(|lit| prover.solver.value(lit) == Some(false))
            {
                let request = Request { conflicts: request.conflicts.saturating_sub(met), ..request };
                match prover.assign_all(target, request, &resolver.limits)? {
                    Some(Verdict::Satisfiable) => continue,
                    verdict => return Ok(verdict),
                }
            }
            if is_stale {
                prover.solver.backtrack(0);
            } else if met > request.conflicts {
                return Ok(None);
            } else if level == 0 {
                prover.decide(target.guard);
                prover.pursue_target(target);
            } else if let Some(lit) = assumption
                .or_else(|| prover.next_preference())
                .or_else(|| learning.then(|| prover.solver.most_active_in_conflicts())?)
            {
                prover.decide(lit);
            } else if self.advance(resolver, learning)? {
                return Ok(Some(Verdict::Satisfiable));
            }
        }
    }

    /// Works on the agenda until the solver has to act. True if the proof is finished.
    fn advance(&mut self, resolver: &mut Resolver, learning: bool) -> Result<bool, Reason> {
        let prover = &mut self.prover;
        let progress = prover.justify(&resolver.completion, learning);
        if resolver.tracer.is_some() {
            prover.trace(resolver);
        }
        match progress {
            Progress::Decide(lit) => prover.decide(lit),
            // The other steps are costly, and wasted if the constraints have no solution.
            _ if prover.agenda.verified < prover.agenda.asserted.len() && !prover.verify(resolver)? => {}
            Progress::Load(atom) => {
                self.load(resolver, atom)?;
                self.check_size(resolver)?;
            }
            Progress::Undecided(literals, reason) => self.abandon(resolver, &literals, reason)?,
            Progress::Evaluate(atom) => prover.evaluate(resolver, atom)?,
            Progress::Test(literal) => prover.test(resolver, literal)?,
            Progress::Expand(rest) => self.expand(resolver, rest)?,
            Progress::Lift(rest) => prover.lift(resolver, rest),
            Progress::TooDeep(literal) => self.avoid_depth(resolver, literal)?,
            Progress::Proved if !prover.is_minimal(resolver)? => {}
            Progress::Proved if prover.atoms.symbolic == 0 => return Ok(true),
            Progress::Proved => return self.check_candidate(resolver),
        }
        Ok(false)
    }
}
