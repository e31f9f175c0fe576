//! Carries out a request: grounds or reads each step, searches it, and hands the models to the listing.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::time::Instant;

use super::bounds;
use super::listing::Listing;
use super::modes::Quiet;
use super::repair::Dropped;
use super::request::Request;
use crate::catalog::EngineName;
use crate::cli::loading::show_warnings;
use crate::cli::progress::Meter;
use crate::cli::status::Status;
use crate::cli::{diagnostics, watchdog};
use crate::engine::cdcl::Multishot;
use crate::engine::{End, Model, Options, Outcome};
use crate::ground::aspif;
use crate::ground::grounder::Settings;
use crate::ground::propositional::GroundProgram;
use crate::limits::Limits;
use crate::multishot::{Halted, Receiver, Shots};
use crate::program::{Body, Incmode, Loaded};
use crate::session::Session;
use crate::syntax::Sources;
use crate::term::Fractions;

const BOUNDS_IN_STEPS: &str = "--opt-mode takes no bound on the costs of an incremental program";

struct Run<'a, W> {
    request: &'a Request,
    limits: &'a Limits,
    listing: Listing<'a, W>,
    started: Instant,
}

impl Request {
    /// The settings with this request's way to write fractions.
    pub fn printing<'a>(&self, settings: Settings<'a>) -> Settings<'a> {
        let is_json = self.json || self.modes.has_clingo_json();
        Settings { fractions: if is_json { Fractions::Ratio } else { Fractions::Decimal }, ..settings }
    }

    /// Grounds a program and shows its models, or those where the query holds.
    pub fn answer(
        &self,
        loaded: &mut Loaded,
        query: Option<&Body>,
        limits: &Limits,
        out: &mut impl Write,
    ) -> io::Result<Status> {
        let (mut run, mut shots) = (Run::new(self, limits, out), Shots::default());
        if let Some(incmode) = loaded.program.control.incmode {
            if !self.modes.bounds().is_empty() {
                return run.refuse(BOUNDS_IN_STEPS.to_owned());
            }
            if self.engine == EngineName::Cdcl && query.is_none() {
                return run.steps(incmode, loaded);
            }
        }
        let watched = watchdog::Grounding::of(&loaded.document);
        let (Loaded { program, pool, sources, dialect, .. }, options) =
            (&mut *loaded, self.options(false, limits));
        let ground = |shots: &mut Shots, settings: Settings| {
            shots.ground_for_models(
                (program, query),
                self.shown_totals(),
                pool,
                self.printing(settings),
                &options,
            )
        };
        if let Err(halted) = self.grounder.run(&mut shots, sources, limits, ground) {
            return run.halt(&halted, sources);
        }
        if query.is_some() {
            shots.grounding.require_query();
        }
        if self.shows() {
            shots.grounding.show(pool, *dialect);
        }
        drop(watched);
        // No other engine drops rules, so the tables that name them can go.
        if self.engine != EngineName::Mfc {
            shots.drop_tables();
        }
        let outcome = run.search_shots(&mut shots)?;
        run.finish_shots(&shots, loaded, &outcome)
    }

    /// Shows the models of a session's program with steps, externals or edges, on the solver that it keeps.
    pub fn answer_in(
        &self,
        session: &mut Session,
        limits: &Limits,
        out: &mut impl Write,
    ) -> io::Result<Status> {
        let mut run = Run::new(self, limits, out);
        let watched = watchdog::Grounding::of(&session.loaded().document);
        let mut shots =
            match session.shots(self.printing(Settings::new(limits)), &self.options(false, limits)) {
                Ok(shots) => shots,
                Err(halted) => return run.halt(&halted, &session.loaded().sources),
            };
        drop(watched);
        show_warnings(session.loaded());
        let outcome = run.search_shots(&mut shots)?;
        let status = run.finish_shots(&shots, session.loaded(), &outcome);
        session.restore_shots(shots);
        status
    }

    /// The result of incremental aspif is that of its last step.
    pub(super) fn answer_aspif(
        &self,
        name: &str,
        text: &str,
        limits: &Limits,
        out: &mut impl Write,
    ) -> io::Result<Status> {
        let (mut run, mut solver) = (Run::new(self, limits, out), Multishot::default());
        let placed = |error: aspif::Error| format!("{name}:{}: {}", error.line, error.cause);
        let mut reader = match aspif::Reader::new(text) {
            Ok(reader) if reader.is_incremental() && !self.modes.bounds().is_empty() => {
                return run.refuse(BOUNDS_IN_STEPS.to_owned());
            }
            Ok(reader) => reader,
            Err(error) => return run.refuse(placed(error)),
        };
        let mut step = 0;
        loop {
            let has_more = match reader.step() {
                Ok(has_more) => has_more,
                Err(error) => return run.refuse(placed(error)),
            };
            if reader.is_incremental() {
                run.listing.begin_step(step)?;
            }
            step += 1;
            let keeps_solver =
                (has_more || step > 1) && self.engine == EngineName::Cdcl && self.lists_every_step();
            if has_more && !keeps_solver {
                continue;
            }
            self.prepare(&mut reader.program);
            let program = &reader.program;
            let outcome = run.search(has_costs(program), |options, receive| {
                let options = Options { assumptions: reader.assumptions.clone(), ..options };
                let report = &mut |model: &Model| receive(program, model);
                match keeps_solver {
                    true => solver.solve(program, &options, limits, report),
                    false => self.engine.engine().solve(program, &options, limits, report),
                }
            })?;
            match outcome.end {
                End::Stopped(stop) if has_more => return run.listing.give_up(stop.to_string()),
                End::Exhausted | End::Enough if has_more => {}
                _ => return run.finish(program, &outcome, |rules| Dropped::in_aspif(program, rules)),
            }
        }
    }
}

fn has_costs(program: &GroundProgram) -> bool {
    program.objectives().next().is_some()
}

impl<'a, W: Write> Run<'a, W> {
    fn new(request: &'a Request, limits: &'a Limits, out: &'a mut W) -> Self {
        Self { request, limits, listing: Listing::new(request, out), started: Instant::now() }
    }

    /// Runs the loop of an incremental program. A step is searched in full if its models will be listed.
    fn steps(mut self, incmode: Incmode, loaded: &mut Loaded) -> io::Result<Status> {
        let Self { request, limits, .. } = self;
        let (mut shots, options) = (Shots::default(), request.options(false, limits));
        loop {
            let watched = watchdog::Grounding::of(&loaded.document);
            let Loaded { program, pool, sources, dialect, .. } = &mut *loaded;
            let next = |shots: &mut Shots, settings: Settings| {
                shots.next_step(incmode, program, pool, request.printing(settings))
            };
            let step = match request.grounder.run(&mut shots, sources, limits, next) {
                Ok(step) => step,
                Err(error) => return self.halt(&error.into(), sources),
            };
            drop(watched);
            let may_list = incmode.stops(step, true) || request.lists_every_step();
            let search = |run: &mut Self, shots: &mut Shots| {
                if request.shows() {
                    shots.grounding.show(pool, *dialect);
                }
                run.search_shots(shots)
            };
            let outcome = may_list.then(|| search(&mut self, &mut shots)).transpose()?;
            let is_last = match &outcome {
                // A limit that ends the last step's search leaves the models that it has found.
                Some(outcome) if outcome.models > 0 && incmode.stops(step, true) => Ok(true),
                _ => shots.is_last_step(incmode, &options, limits),
            };
            match is_last {
                Ok(false) => {}
                Ok(true) => {
                    let outcome = outcome.map_or_else(|| search(&mut self, &mut shots), Ok)?;
                    return self.finish_shots(&shots, loaded, &outcome);
                }
                Err(halted) => return self.halt(&halted, sources),
            }
        }
    }

    fn search_shots(&mut self, shots: &mut Shots) -> io::Result<Outcome> {
        let Self { request, limits, .. } = *self;
        shots.step().map_or(Ok(()), |step| self.listing.begin_step(step))?;
        request.prepare(shots.grounding.program_mut());
        self.listing.cost_scale = shots.grounding.program().cost_scale();
        self.search(has_costs(shots.grounding.program()), |options, receive| {
            shots.solve(request.engine, &options, limits, receive)
        })
    }

    fn search(
        &mut self,
        has_costs: bool,
        solve: impl FnOnce(Options, Receiver) -> Outcome,
    ) -> io::Result<Outcome> {
        let (mut meter, started, listing) =
            (Some(Meter::start("solving")), Instant::now(), &mut self.listing);
        let progress = meter.as_ref().and_then(Meter::line);
        let tells_bounds = progress.is_some() || listing.quiet() != Quiet::None && !self.request.is_toplevel;
        let observer = tells_bounds.then(|| bounds::observer(progress.clone(), listing.cost_scale));
        let options = Options { progress, observer, ..self.request.options(has_costs, self.limits) };
        let mut written = Ok(());
        let outcome = solve(options, &mut |program, model| {
            // The meter must not draw over the models.
            meter.take_if(|_| listing.may_write());
            let own = listing.reports_each_cost().then(|| model.costs_in(program).collect::<Vec<_>>());
            let computed = model.computed(program);
            let shown = model.shown(program).chain(computed.iter().map(String::as_str));
            written = listing.model(shown, own.as_deref().unwrap_or(model.costs));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        listing.solving += started.elapsed();
        written.map(|()| outcome)
    }

    fn finish_shots(mut self, shots: &Shots, loaded: &Loaded, outcome: &Outcome) -> io::Result<Status> {
        let grounding = self.started.elapsed().saturating_sub(self.listing.solving);
        self.listing.note("grounding_seconds", grounding.as_secs_f64());
        self.finish(shots.grounding.program(), outcome, |rules| {
            Dropped::in_source(&shots.grounding, loaded, rules)
        })
    }

    fn finish(
        self,
        program: &GroundProgram,
        outcome: &Outcome,
        describe: impl FnOnce(&[usize]) -> Vec<Dropped>,
    ) -> io::Result<Status> {
        if let End::Refused(refusal) = &outcome.end {
            return self.refuse(refusal.to_string());
        }
        let mut listing = self.listing;
        listing.note("solving_seconds", listing.solving.as_secs_f64());
        listing.note("atoms", program.atom_count());
        listing.note("rules", program.rule_count());
        outcome.descriptions.iter().for_each(|(name, text)| listing.note(name, text.as_str()));
        if let Some(repair) = &outcome.repair {
            let model = Model { truth: &repair.truth, costs: &[] };
            let computed = model.computed(program);
            let shown = model.shown(program).chain(computed.iter().map(String::as_str));
            listing.repair(shown, describe(&repair.dropped))?;
        }
        outcome.statistics.iter().for_each(|&(name, count)| listing.note(name, count));
        listing.finish(outcome)
    }

    fn halt(self, halted: &Halted, sources: &Sources) -> io::Result<Status> {
        if !matches!(halted, Halted::Undecided(_)) {
            diagnostics::report(sources, &[halted.diagnostic(sources)]);
        }
        let reason = halted.describe(sources);
        if halted.is_unknown() { self.listing.give_up(reason) } else { self.listing.refuse(reason) }
    }

    fn refuse(self, message: String) -> io::Result<Status> {
        diagnostics::error(message.clone());
        self.listing.refuse(message)
    }
}
