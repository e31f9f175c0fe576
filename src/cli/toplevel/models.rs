//! `:models` and `:engine`, and the work on models that is done while the toplevel waits.

use std::io;
use std::num::NonZeroUsize;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError::Timeout};
use std::thread;
use std::time::{Duration, Instant};

use super::effect::{Effect, MOST_MODELS, Sample};
use super::entry::Entry;
use super::state::{Done, Toplevel, refuse};
use crate::catalog::EngineName;
use crate::cli::loading::{read_query, show_warnings};
use crate::cli::progress::Meter;
use crate::cli::solve::{Listing, Request};
use crate::cli::status::Status;
use crate::cli::{diagnostics, watchdog};
use crate::engine::{End, Options, Task};
use crate::ground::grounder::{Format, Settings};
use crate::library::Engine;
use crate::limits::Limits;
use crate::session::{LiveModels, Session};

/// Work ahead of time starts once the input has been silent for so long.
const PAUSE: Duration = Duration::from_millis(20);
/// To say what a change did, the toplevel looks for more models than were asked for. It does so only in a program
/// with at most so many bytes and ground rules, and only for so long.
const SMALL_TEXT: usize = 1 << 16;
const SMALL_GROUNDING: usize = 2000;
const SAMPLING_TIME: Duration = Duration::from_millis(250);

pub fn engine_names() -> Vec<String> {
    Engine::all().map(|engine| engine.to_string()).collect()
}

pub fn engine(top: &mut Toplevel, name: &str) -> Done {
    if name.is_empty() {
        return top
            .say(&format!("{} (one of {})", top.models.engine, engine_names().join(", ")))
            .map(|()| None);
    }
    match name.parse::<Engine>() {
        Ok(engine) => top.models.engine = engine.0,
        Err(error) => return refuse(error.to_string()),
    }
    top.tell(&format!(":models now uses {name}."));
    Ok(None)
}

pub fn list(top: &mut Toplevel, rest: &str) -> Done {
    let (first, others) = rest.split_once(' ').unwrap_or((rest, ""));
    let (count, query) = match if first == "all" { Ok(0) } else { first.parse() } {
        Ok(count) => (count, others.trim()),
        Err(_) => (top.arguments.answers as u64, rest),
    };
    watchdog::begin(watchdog::Format::of_listing("models", top.arguments.json, false));
    let is_kept = top.models.engine == EngineName::Incremental;
    // The engine that goes on from step to step is `cdcl`.
    let engine = if is_kept && !top.session.is_plain() { EngineName::Cdcl } else { top.models.engine };
    let request = Request::for_toplevel(count, engine, &top.arguments);
    if query.is_empty() && !top.session.is_plain() {
        return request.answer_in(&mut top.session, &top.limits, &mut top.out).map(Some);
    }
    if query.is_empty() && is_kept {
        return list_live(top, &request, &top.options(count)).map(Some);
    }
    let loaded = top.session.for_query().0;
    match Some(query)
        .filter(|query| !query.is_empty())
        .map(|text| read_query(loaded, text, &top.limits))
        .transpose()
    {
        Ok(query) => request.answer(loaded, query.as_ref(), &top.limits, &mut top.out).map(Some),
        Err(unloaded) => Ok(Some(unloaded.report())),
    }
}

fn list_live(top: &mut Toplevel, request: &Request, options: &Options) -> io::Result<Status> {
    let (sampling, changes) = (top.background(Some(SAMPLING_TIME), Arc::default()), top.session.changes());
    let (mut listing, started, limits) = (Listing::new(request, &mut top.out), Instant::now(), &top.limits);
    let mut meter = Some(Meter::start("solving"));
    let watched = watchdog::Grounding::of(&top.session.loaded().document);
    let grounded = top.session.models(request.printing(Settings::new(limits)));
    drop(watched);
    let mut models = match grounded {
        Ok(models) => models,
        Err(error) => {
            drop(meter);
            let sources = &top.session.loaded().sources;
            diagnostics::report(sources, &[error.diagnostic()]);
            let reason = error.describe(sources);
            return if error.is_limit() { listing.give_up(reason) } else { listing.refuse(reason) };
        }
    };
    show_warnings(top.session.loaded());
    listing.note("grounding_seconds", started.elapsed().as_secs_f64());
    let (mut sample, mut written, started) = (Sample::default(), Ok(()), Instant::now());
    let format = listing.format();
    listing.cost_scale = models.cost_scale();
    let mut outcome = models.solve(options, limits, format, &mut |blocks, costs| {
        meter.take_if(|_| listing.may_write());
        sample.add(blocks);
        written = listing.formatted_model(blocks.iter().map(|block| block.formatted.as_str()), costs);
        if written.is_ok() { Continue(()) } else { Break(()) }
    });
    drop(meter);
    listing.note("solving_seconds", started.elapsed().as_secs_f64());
    outcome.statistics.iter().for_each(|&(name, count)| listing.note(name, count));
    outcome.descriptions.iter().for_each(|(name, text)| listing.note(name, text.as_str()));
    let is_small =
        models.statement_count() <= SMALL_GROUNDING && top.session.loaded().sources.bytes() <= SMALL_TEXT;
    let sample = sample.finish(outcome.end == End::Exhausted);
    if let Some(listed) =
        sample.filter(|_| top.models.listed.as_ref().is_none_or(|(_, then)| *then != changes))
    {
        let fuller = (is_small && listed.count().is_none())
            .then(|| survey(&mut models, format, &sampling()))
            .flatten();
        let new = fuller.unwrap_or(listed);
        let before_last = || {
            let old = survey_past(&top.session, request.printing(Settings::new(&sampling())))?;
            Some((old.aligned_with(&new), changes - 1))
        };
        if let Some((old, then)) = top.models.listed.take().or_else(|| is_small.then(before_last)?) {
            let (effect, count) = (Effect::between(&old, &new), changes - then);
            let subject = if count == 1 { "change".to_owned() } else { format!("{count} changes") };
            listing.change(format!("The last {subject}: {effect}."), effect.json());
        }
        top.models.listed = Some((new, changes));
    }
    let known =
        top.models.listed.as_ref().filter(|listed| listed.1 == changes).and_then(|listed| listed.0.count());
    if outcome.end == End::Enough && known == Some(outcome.models as usize) {
        outcome.end = End::Exhausted;
    }
    top.session.restore_models(models);
    top.models.statistics.clone_from(&outcome.statistics);
    top.models.prepared = (outcome.end != End::Enough).then(|| top.session.version());
    written?;
    if let End::Refused(refusal) = &outcome.end {
        diagnostics::error(refusal.to_string());
        return listing.refuse(refusal.to_string());
    }
    listing.finish(&outcome)
}

/// All the models if they are few, and otherwise the first.
fn survey(models: &mut LiveModels, format: Format, limits: &Limits) -> Option<Sample> {
    let counting = Options { task: Task::Count, limit: Some(MOST_MODELS as u64 + 1), ..Options::default() };
    let are_few = models.solve(&counting, limits, format, &mut |_, _| Continue(())).end == End::Exhausted;
    let (options, mut sample) =
        (Options { limit: (!are_few).then_some(1), ..Options::default() }, Sample::default());
    let outcome = models.solve(&options, limits, format, &mut |blocks, _| {
        sample.add(blocks);
        Continue(())
    });
    sample.finish(outcome.end == End::Exhausted)
}

/// The same, for the program as it was before its last change.
fn survey_past(session: &Session, settings: Settings) -> Option<Sample> {
    let limits = settings.limits;
    let mut past = session.before_last_change(limits).filter(Session::is_plain)?;
    survey(&mut past.models(settings).ok()?, |_, _| {}, limits)
}

impl Toplevel<'_> {
    fn options(&self, count: u64) -> Options {
        let threads = NonZeroUsize::new(self.arguments.threads.into()).unwrap_or(NonZeroUsize::MIN);
        Options { limit: Some(count).filter(|&count| count > 0), threads, ..Options::default() }
    }

    /// Returns a function that starts the clock of some work that the user has not asked for.
    fn background(&self, time: Option<Duration>, cancel: Arc<AtomicBool>) -> impl Fn() -> Limits + use<> {
        let memory = self.arguments.limits.max_memory;
        move || Limits::new(time, memory, cancel.clone())
    }

    /// Reads the next entries, and starts their clock. Once models have been asked for, those of a changed
    /// program are computed meanwhile. `:models` lets that work finish; any other entry cancels it.
    pub(super) fn await_entries(&mut self) -> io::Result<Option<Vec<String>>> {
        let (dialect, version) = (self.session.loaded().dialect, self.session.version());
        let has_work = self.models.engine == EngineName::Incremental && self.models.prepared != Some(version);
        if !has_work || !self.session.has_models() || self.console.has_input() {
            return self.console.entries(dialect).inspect(|_| self.limits = self.arguments.limits.start());
        }
        let cancel = Arc::<AtomicBool>::default();
        let (limits, options) =
            (self.background(None, cancel.clone())(), self.options(self.arguments.answers as u64));
        let request = Request::for_toplevel(1, self.models.engine, &self.arguments);
        let (session, prepared) = (&mut self.session, &mut self.models.prepared);
        // Nothing is sent on these channels. A thread signals by dropping its sender, which wakes the receiver.
        let ((input_pending, input), (model_pending, first_model)) =
            (mpsc::channel::<()>(), mpsc::channel::<()>());
        thread::scope(|scope| {
            scope.spawn(move || {
                if input.recv_timeout(PAUSE) != Err(Timeout) {
                    return;
                }
                watchdog::follow_also(&limits);
                if let Ok(mut models) = session.models(request.printing(Settings::new(&limits))) {
                    models.prepare(&Options { limit: Some(1), ..options.clone() }, &limits);
                    drop(model_pending);
                    models.prepare(&options, &limits);
                    models.look_ahead(&options, &limits);
                    session.restore_models(models);
                    *prepared = limits.check().is_ok().then_some(version);
                }
                watchdog::unfollow(&limits);
            });
            let entries = self.console.entries(dialect);
            drop(input_pending);
            self.limits = self.arguments.limits.start();
            let next = entries.as_ref().ok().and_then(|entries| entries.as_ref()?.first());
            if next.is_some_and(|text| {
                matches!(Entry::read(text, dialect, |_| true), Entry::Command("models", _))
            }) {
                while first_model.recv_timeout(PAUSE) == Err(Timeout) && self.limits.check().is_ok() {}
            }
            cancel.store(true, Relaxed);
            entries
        })
    }
}
