//! The report of `--outf=2`, which has the keys of clingo's. Models are written as they are found.

use std::io::{self, Write};
use std::time::Instant;

use serde_json::{Value, json};

use super::bounds;
use crate::cli::status::Status;
use crate::engine::Task;
use crate::program::aggregate::Scale;

pub struct ClingoJson {
    inputs: Value,
    started: Instant,
    /// When each call began, and how many of them have been opened in the output.
    starts: Vec<f64>,
    calls: usize,
    has_witnesses: bool,
    first_model: Option<f64>,
    /// The models of the calls before the open one.
    pub earlier_models: u64,
}

/// How the last call has ended.
pub struct Summary<'a> {
    pub status: Status,
    pub task: Task,
    pub count: u64,
    pub exhausted: bool,
    /// The costs of the models listed, and whether they are proved least.
    pub costs: Option<&'a (Vec<i64>, bool)>,
    pub cost_scale: Scale,
    pub reason: Option<&'a str>,
    pub solving_seconds: f64,
    pub statistics: Option<Value>,
}

impl ClingoJson {
    pub fn new(inputs: &[String]) -> Self {
        let (inputs, started) = (inputs.into(), Instant::now());
        Self {
            inputs,
            started,
            starts: Vec::new(),
            calls: 0,
            has_witnesses: false,
            first_model: None,
            earlier_models: 0,
        }
    }

    fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Starts the entry of a step. Nothing is written for it until it has a model or ends.
    pub fn begin_call(&mut self) {
        self.starts.push(self.seconds());
    }

    fn open_calls(&mut self, out: &mut impl Write) -> io::Result<()> {
        if self.starts.is_empty() {
            self.starts.push(0.0);
        }
        while self.calls < self.starts.len() {
            if self.calls == 0 {
                let solver = concat!("coasp version ", env!("CARGO_PKG_VERSION"));
                write!(out, "{{\n  \"Solver\": \"{solver}\",\n  \"Input\": {},\n  \"Call\": [", self.inputs)?;
            } else {
                self.close_call(out).and_then(|()| write!(out, ","))?;
            }
            self.calls += 1;
            write!(out, "\n    {{")?;
        }
        Ok(())
    }

    fn close_call(&mut self, out: &mut impl Write) -> io::Result<()> {
        if std::mem::take(&mut self.has_witnesses) {
            write!(out, "\n      ],")?;
        }
        let start = self.starts[self.calls - 1];
        let stop = self.starts.get(self.calls).copied().unwrap_or_else(|| self.seconds());
        write!(out, "\n      \"Start\": {start:.3},\n      \"Stop\": {stop:.3}\n    }}")
    }

    /// `atoms` are JSON strings, each after a comma.
    pub fn witness(
        &mut self,
        atoms: &str,
        (costs, scale): (&[i64], Scale),
        out: &mut impl Write,
    ) -> io::Result<()> {
        self.open_calls(out)?;
        let opening =
            if std::mem::replace(&mut self.has_witnesses, true) { "," } else { "\n      \"Witnesses\": [" };
        let (now, atoms) = (self.seconds(), atoms.strip_prefix(',').unwrap_or_default());
        self.first_model.get_or_insert(now);
        write!(out, "{opening}\n        {{\"Time\": {now:.3}, \"Value\": [{atoms}]")?;
        if !costs.is_empty() {
            write!(out, ", \"Costs\": {}", bounds::json(costs, scale))?;
        }
        write!(out, "}}")
    }

    pub fn finish(&mut self, summary: Summary, out: &mut impl Write) -> io::Result<()> {
        self.open_calls(out).and_then(|()| self.close_call(out))?;
        let word = |flag: bool| if flag { "yes" } else { "no" };
        let is_optimal = summary.costs.is_some_and(|costs| costs.1);
        let result = match summary.status {
            Status::Yes if is_optimal => "OPTIMUM FOUND",
            Status::Yes => "SATISFIABLE",
            Status::No => "UNSATISFIABLE",
            _ => "UNKNOWN",
        };
        let mut models =
            json!({ "Number": self.earlier_models + summary.count, "More": word(!summary.exhausted) });
        if let Some((costs, _)) = summary.costs {
            models["Optimum"] = word(is_optimal).into();
            models["Optimal"] = (summary.count * u64::from(is_optimal)).into();
            models["Costs"] = bounds::json(costs, summary.cost_scale).parse()?;
        }
        match summary.task {
            Task::Brave if summary.count > 0 => models["Brave"] = word(summary.exhausted).into(),
            Task::Cautious if summary.count > 0 => models["Cautious"] = word(summary.exhausted).into(),
            _ => {}
        }
        write!(out, "\n  ],\n  \"Result\": \"{result}\",\n")?;
        if let Some(reason) = summary.reason {
            writeln!(out, "  \"Reason\": {},", Value::from(reason))?;
        }
        if let Some(statistics) = summary.statistics {
            writeln!(out, "  \"Stats\": {statistics},")?;
        }
        writeln!(out, "  \"Models\": {models},\n  \"Calls\": {},", self.calls)?;
        let (total, solve, model) =
            (self.seconds(), summary.solving_seconds, self.first_model.unwrap_or(0.0));
        writeln!(
            out,
            "  \"Time\": {{\"Total\": {total:.3}, \"Solve\": {solve:.3}, \"Model\": {model:.3}}}\n}}"
        )
    }
}
