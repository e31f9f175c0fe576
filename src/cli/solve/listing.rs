//! Shows models and the end of their search, as text, as one line of JSON, or as clingo's JSON.

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use serde_json::Value;

use super::bounds::{self, spaced};
use super::clingo_json::{ClingoJson, Summary};
use super::modes::{Costs, Quiet};
use super::repair::{self, Dropped};
use super::request::Request;
use crate::catalog::EngineName;
use crate::cli::listing::{JsonList, flush_text};
use crate::cli::status::Status;
use crate::engine::{End, Outcome, Task};
use crate::ground::grounder::Format;
use crate::program::aggregate::Scale;

pub struct Listing<'a, W> {
    request: &'a Request,
    out: &'a mut W,
    terminal: bool,
    listed: u64,
    models: JsonList,
    clingo: Option<ClingoJson>,
    /// The current step of an incremental program, and the last that the text has named.
    step: Option<u64>,
    named_step: Option<u64>,
    /// Under `--quiet=1`: the latest model, with its costs.
    held: Option<(String, Vec<i64>)>,
    /// The time that the searches so far have taken.
    pub solving: Duration,
    /// A buffer for the text of one model.
    text: String,
    costs: Vec<i64>,
    /// What the costs of the current step have been multiplied by.
    pub cost_scale: Scale,
    dropped: Vec<Dropped>,
    change: Option<(String, Value)>,
    statistics: Vec<(&'static str, Value)>,
}

impl<'a, W: Write> Listing<'a, W> {
    pub fn new(request: &'a Request, out: &'a mut W) -> Self {
        let terminal = io::stdout().is_terminal();
        Self {
            request,
            out,
            terminal,
            listed: 0,
            models: JsonList::new("models"),
            clingo: request.modes.has_clingo_json().then(|| ClingoJson::new(&request.inputs)),
            step: None,
            named_step: None,
            held: None,
            solving: Duration::ZERO,
            text: String::new(),
            costs: Vec::new(),
            cost_scale: Scale::ONE,
            dropped: Vec::new(),
            change: None,
            statistics: Vec::new(),
        }
    }

    /// Whether the next model may be written out, and not held back.
    pub fn may_write(&self) -> bool {
        self.quiet() == Quiet::All && (!self.request.json || self.models.may_stream())
    }

    pub fn quiet(&self) -> Quiet {
        self.request.modes.quiet.unwrap_or_default()
    }

    /// The models that follow are those of this step.
    pub fn begin_step(&mut self, step: u64) -> io::Result<()> {
        if self.step == Some(step) {
            return Ok(());
        }
        self.write_held()?;
        if let Some(clingo) = &mut self.clingo {
            clingo.earlier_models += self.listed;
            (self.step.map_or(0, |last| last + 1)..=step).for_each(|_| clingo.begin_call());
        }
        (self.step, self.listed) = (Some(step), 0);
        self.costs.clear();
        Ok(())
    }

    /// Adds to what `--stats` reports.
    pub fn note(&mut self, name: &'static str, value: impl Into<Value>) {
        self.statistics.push((name, value.into()));
    }

    /// Says what has changed in the models, as text and as JSON.
    pub fn change(&mut self, text: String, json: Value) {
        self.change = Some((text, json));
    }

    /// How an atom is written in a model, with the separator that precedes it.
    pub fn format(&self) -> Format {
        match self.request.json || self.clingo.is_some() {
            true => |atom, out| match atom.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\') {
                true => out.extend([",", &Value::from(atom).to_string()]),
                false => out.extend([",\"", atom, "\""]),
            },
            false => |atom, out| out.extend([" ", atom]),
        }
    }

    pub fn model<'t>(&mut self, atoms: impl Iterator<Item = &'t str>, costs: &[i64]) -> io::Result<()> {
        let (mut text, format) = (std::mem::take(&mut self.text), self.format());
        text.clear();
        atoms.for_each(|atom| format(atom, &mut text));
        let written = self.formatted_model([text.as_str()].into_iter(), costs);
        self.text = text;
        written
    }

    /// Lists a model whose atoms [`Self::format`] has already written, in several pieces.
    pub fn formatted_model<'t>(
        &mut self,
        runs: impl Iterator<Item = &'t str> + Clone,
        costs: &[i64],
    ) -> io::Result<()> {
        self.listed += 1;
        if !self.reports_each_cost() {
            costs.clone_into(&mut self.costs);
        }
        match self.quiet() {
            Quiet::All => return self.write_model(runs, costs),
            Quiet::Last => self.held = Some((runs.collect(), costs.to_vec())),
            Quiet::None => {}
        }
        Ok(())
    }

    /// Whether the models differ in their costs, so that each has to say its own.
    pub fn reports_each_cost(&self) -> bool {
        self.request.modes.costs() == Some(Costs::Reported)
    }

    fn write_held(&mut self) -> io::Result<()> {
        self.held.take().map_or(Ok(()), |(text, costs)| self.write_model([text.as_str()].into_iter(), &costs))
    }

    fn write_model<'t>(
        &mut self,
        mut runs: impl Iterator<Item = &'t str> + Clone,
        costs: &[i64],
    ) -> io::Result<()> {
        if let Some(clingo) = &mut self.clingo {
            return clingo.witness(&runs.collect::<String>(), (costs, self.cost_scale), self.out);
        }
        if self.request.json {
            let item = self.models.next_item(Status::Yes, self.out)?;
            item.reserve(runs.clone().map(str::len).sum::<usize>() + 2);
            item.push(b'[');
            let first = runs.find_map(|run| run.strip_prefix(','));
            first.into_iter().chain(runs).for_each(|run| item.extend_from_slice(run.as_bytes()));
            item.push(b']');
            return Ok(());
        }
        if let Some(step) = self.step.filter(|&step| self.named_step.replace(step) != Some(step)) {
            writeln!(self.out, "Step {step}:")?;
        }
        match self.request.task() {
            _ if !self.dropped.is_empty() => write!(self.out, "Model of the other rules:")?,
            Task::Brave => write!(self.out, "In some model:")?,
            Task::Cautious => write!(self.out, "In every model:")?,
            _ => write!(self.out, "Model {}:", self.listed)?,
        }
        runs.try_for_each(|run| self.out.write_all(run.as_bytes()))?;
        writeln!(self.out)?;
        if self.reports_each_cost() && !costs.is_empty() {
            writeln!(self.out, "Cost: {}", spaced(costs, self.cost_scale))?;
        }
        flush_text(self.out, self.terminal, self.listed)
    }

    /// Lists the model that `mfc` has found for a subprogram, having found none for the whole program.
    pub fn repair<'t>(
        &mut self,
        atoms: impl Iterator<Item = &'t str>,
        dropped: Vec<Dropped>,
    ) -> io::Result<()> {
        self.dropped = dropped;
        // clingo's JSON has no way to say that a model is not one of the whole program.
        if self.request.count || self.clingo.is_some() {
            return Ok(());
        }
        if !self.request.json {
            repair::write_text(&self.dropped, self.out)?;
        }
        self.model(atoms, &[])
    }

    /// Ends a run that reached a limit before its search.
    pub fn give_up(self, reason: String) -> io::Result<Status> {
        self.conclude(Status::Unknown, 0, false, Some(reason), None)
    }

    /// Ends a run whose error has been shown. A program that drives the toplevel still waits for its line.
    pub fn refuse(self, reason: String) -> io::Result<Status> {
        if self.request.is_toplevel && self.request.json || self.clingo.is_some() {
            self.give_up(reason)?;
        }
        Ok(Status::BadInput)
    }

    pub fn finish(self, outcome: &Outcome) -> io::Result<Status> {
        let reason = match outcome.end {
            End::Stopped(stop) => Some(stop.to_string()),
            End::GaveUp if outcome.models > 0 => Some("the iterations ran out".to_owned()),
            End::GaveUp => {
                Some("the iterations ran out with no stable model found; there may still be one".to_owned())
            }
            End::Enough if self.request.count && Some(outcome.models) != self.request.limit() => {
                Some("the engine does not search exhaustively".to_owned())
            }
            _ => None,
        };
        let status = match outcome.models {
            // A count or a set of consequences that was cut short is only a bound on the true one.
            _ if reason.is_some() && (self.request.count || self.lists_consequences()) => Status::Unknown,
            1.. => Status::Yes,
            0 if outcome.end == End::Exhausted => Status::No,
            0 => Status::Unknown,
        };
        let optimum = outcome.optimum.as_deref().filter(|costs| !costs.is_empty());
        self.conclude(status, outcome.models, outcome.end == End::Exhausted, reason, optimum)
    }

    fn lists_consequences(&self) -> bool {
        matches!(self.request.task(), Task::Brave | Task::Cautious)
    }

    fn conclude(
        mut self,
        status: Status,
        count: u64,
        exhausted: bool,
        reason: Option<String>,
        optimum: Option<&[i64]>,
    ) -> io::Result<Status> {
        let costs = Some(std::mem::take(&mut self.costs)).filter(|costs| !costs.is_empty());
        let costs = optimum.map(Vec::from).or(costs).map(|costs| (costs, optimum.is_some()));
        let ending = Ending { status, count, exhausted, reason, costs };
        self.write_held()?;
        if let Some(clingo) = &mut self.clingo {
            let summary = Summary {
                status,
                task: self.request.task(),
                count,
                exhausted,
                costs: ending.costs.as_ref(),
                cost_scale: self.cost_scale,
                reason: ending.reason.as_deref(),
                solving_seconds: self.solving.as_secs_f64(),
                statistics: self.request.stats.then(|| self.statistics.drain(..).collect()),
            };
            clingo.finish(summary, self.out)?;
        } else if self.request.json {
            self.write_json(&ending)?;
        } else {
            self.write_text(&ending)?;
        }
        Ok(status)
    }

    fn write_json(&mut self, ending: &Ending) -> io::Result<()> {
        self.models.begin_summary(ending.status, self.out)?;
        write!(self.out, r#","exhausted":{}"#, ending.exhausted)?;
        if let Some(reason) = &ending.reason {
            write!(self.out, r#","reason":{}"#, Value::from(reason.as_str()))?;
        }
        if !self.lists_consequences() {
            write!(self.out, r#","count":{}"#, ending.count)?;
        }
        if let Some((costs, optimal)) = &ending.costs {
            write!(self.out, r#","costs":{},"optimal":{optimal}"#, bounds::json(costs, self.cost_scale))?;
        }
        if let Some(step) = self.step {
            write!(self.out, r#","step":{step}"#)?;
        }
        if let Some(shard) = self.request.tuning.shard {
            write!(self.out, r#","shard":"{shard}""#)?;
        }
        if self.request.engine == EngineName::Mfc {
            let iterations = self.statistics.iter().find(|entry| entry.0 == "iterations");
            write!(self.out, r#","iterations":{}"#, iterations.map_or(&0.into(), |entry| &entry.1))?;
            repair::write_json(&self.dropped, self.out)?;
        }
        if !self.request.count && self.quiet() != Quiet::None {
            self.models.end_summary(self.out)?;
        }
        if let Some((_, change)) = &self.change {
            write!(self.out, r#","change":{change}"#)?;
        }
        if self.request.stats {
            write!(self.out, r#","stats":{}"#, self.statistics.drain(..).collect::<Value>())?;
        }
        writeln!(self.out, "}}")
    }

    fn write_text(&mut self, ending: &Ending) -> io::Result<()> {
        let mut remarks = Vec::new();
        if let Some((costs, optimal)) = &ending.costs {
            remarks.push(format!(
                "Cost: {} ({})",
                spaced(costs, self.cost_scale),
                if *optimal { "optimal" } else { "not proved optimal" }
            ));
        }
        let models = format!("{} model{}", ending.count, if ending.count == 1 { "" } else { "s" });
        let scope = self.request.tuning.shard.map_or_else(String::new, |shard| format!(" in shard {shard}"));
        let scope = scope + &self.step.map_or_else(String::new, |step| format!(" at step {step}"));
        let models = models + &scope;
        remarks.push(match (ending.status, &ending.reason) {
            (Status::No, _) => format!("no: there is no stable model{scope}"),
            (Status::Yes, None) if self.lists_consequences() => "yes".to_owned(),
            (Status::Yes, None) if ending.exhausted => format!("yes: {models}"),
            (Status::Yes, None) if self.request.engine == EngineName::Mfc => {
                format!("yes: {models}, and there may be more")
            }
            (Status::Yes, None) => {
                let how = if self.request.is_toplevel { ":models all" } else { "-n 0" };
                format!("yes: {models}, and there may be more ({how} finds all)")
            }
            (Status::Yes, Some(reason)) => format!("yes: {models} so far; {reason}"),
            (_, Some(reason)) if self.request.count && ending.count > 0 => {
                format!("unknown: at least {models}; {reason}")
            }
            (_, reason) => format!("unknown: {}", reason.as_deref().unwrap_or("the engine found no model")),
        });
        remarks.extend(self.change.take().map(|change| change.0));
        let settled = ending.exhausted && ending.costs.is_none();
        if self.request.count && settled {
            remarks.clear();
        }
        for (name, value) in self.statistics.iter().filter(|_| self.request.stats) {
            let seconds = value.as_f64().filter(|_| value.is_f64()).map(|seconds| format!("{seconds:.3}"));
            remarks.push(format!(
                "{}: {}",
                name.replace('_', " "),
                seconds.or(value.as_str().map(String::from)).unwrap_or_else(|| value.to_string())
            ));
        }
        if !self.request.count {
            return remarks.iter().try_for_each(|remark| writeln!(self.out, "{remark}"));
        }
        // The number stands alone on standard output.
        remarks.iter().try_for_each(|remark| writeln!(io::stderr(), "{remark}"))?;
        if ending.status == Status::Unknown { Ok(()) } else { writeln!(self.out, "{}", ending.count) }
    }
}

struct Ending {
    status: Status,
    count: u64,
    exhausted: bool,
    reason: Option<String>,
    /// The costs of the models listed, and whether they are proved least.
    costs: Option<(Vec<i64>, bool)>,
}
