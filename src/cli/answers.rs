//! Writes a query's answers as text or as one line of JSON, each as soon as it is found.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use serde_json::json;

use super::Status;
use super::arguments::QueryArguments;
use super::diagnostics::printable;
use crate::limits::Limits;
use crate::resolve::{Answer, Model, Stats};

/// The most literals of a model that text shows.
const LITERALS_SHOWN: usize = 100;
const LINE_WIDTH: usize = 100;

/// The first answers are flushed one by one. After that, a flood of them is flushed at intervals.
const FLUSHED_AT_ONCE: usize = 1000;
const FLUSH_INTERVAL: Duration = Duration::from_millis(20);

/// Why no more answers follow.
pub enum Ending {
    Exhausted,
    /// No more were asked for.
    Enough,
    Unknown(String),
}

pub struct Report<'a, W> {
    arguments: &'a QueryArguments,
    /// The query's variables, of which an answer leaves out those that are local to a goal.
    variables: Vec<String>,
    out: &'a mut W,
    count: usize,
    flushed: Instant,
}

impl<'a, W: Write> Report<'a, W> {
    pub fn new(arguments: &'a QueryArguments, variables: Vec<String>, out: &'a mut W) -> Self {
        Self { arguments, variables, out, count: 0, flushed: Instant::now() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn model_limit(&self) -> Option<usize> {
        (!self.arguments.json).then_some(LITERALS_SHOWN)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.flushed = Instant::now();
        self.out.flush()
    }

    pub fn remark(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{text}")
    }

    /// The model is missing if it could not be printed.
    pub fn answer(&mut self, answer: &Answer, model: Option<&Model>) -> io::Result<()> {
        self.count += 1;
        if self.arguments.json {
            return self.json(answer, model);
        }
        self.text(answer, model)?;
        if self.count <= FLUSHED_AT_ONCE || self.flushed.elapsed() >= FLUSH_INTERVAL {
            self.flush()?;
        }
        Ok(())
    }

    fn json(&mut self, answer: &Answer, model: Option<&Model>) -> io::Result<()> {
        let out = &mut *self.out;
        let opening = if self.count == 1 { r#"{"result":"yes","answers":["# } else { "," };
        write!(out, r#"{opening}{{"bindings":{{"#)?;
        for (position, name) in self.variables.iter().enumerate() {
            let value =
                answer.bindings.iter().find(|binding| binding.0 == *name).map_or(name, |binding| &binding.1);
            write!(out, "{}{}:", if position == 0 { "" } else { "," }, json!(name))?;
            serde_json::to_writer(&mut *out, value)?;
        }
        write!(out, r#"}},"constraints":"#)?;
        serde_json::to_writer(&mut *out, &answer.constraints)?;
        write!(out, r#","model":"#)?;
        serde_json::to_writer(&mut *out, &model.map(|model| &model.literals))?;
        write!(out, "}}")
    }

    fn text(&mut self, answer: &Answer, model: Option<&Model>) -> io::Result<()> {
        if self.count > 1 {
            writeln!(self.out)?;
        }
        for (name, value) in answer.bindings.iter().filter(|(name, value)| name != value) {
            writeln!(self.out, "{name} = {}", printable(value))?;
        }
        answer
            .constraints
            .iter()
            .try_for_each(|constraint| writeln!(self.out, "{}", printable(constraint)))?;
        let Some(model) = model.filter(|model| !model.literals.is_empty()) else { return Ok(()) };
        let omitted =
            (model.omitted > 0).then(|| format!("… and {} more, which --json lists", model.omitted));
        let mut line = String::from("{");
        for (position, item) in model.literals.iter().chain(&omitted).enumerate() {
            line.extend((position > 0).then_some(','));
            if position > 0 && line.len() + item.len() >= LINE_WIDTH {
                writeln!(self.out, "{line}")?;
                line = " ".into();
            }
            line.extend([" ", &printable(item)]);
        }
        writeln!(self.out, "{line} }}")
    }

    pub fn finish(self, ending: Ending, stats: Stats, limits: &Limits) -> io::Result<Status> {
        let (status, result) = match ending {
            _ if self.count > 0 => (Status::Yes, "yes"),
            Ending::Unknown(_) => (Status::Unknown, "unknown"),
            _ => (Status::No, "no"),
        };
        let Stats { inferences, hypotheses, tables, conflicts } = stats;
        let counts = [
            ("inferences", inferences),
            ("hypotheses", hypotheses),
            ("tables", tables),
            ("conflicts", conflicts),
        ];
        let stats = self.arguments.stats.then(|| (counts, limits.elapsed().as_secs_f64()));
        if self.arguments.json {
            self.close_json(result, &ending, stats)
        } else {
            self.close_text(result, &ending, stats)
        }?;
        Ok(status)
    }

    fn close_json(self, result: &str, ending: &Ending, stats: Option<Figures>) -> io::Result<()> {
        let out = self.out;
        if self.count == 0 { write!(out, r#"{{"result":"{result}""#) } else { write!(out, "]") }?;
        write!(out, r#","exhausted":{}"#, matches!(ending, Ending::Exhausted))?;
        if let Ending::Unknown(reason) = ending {
            write!(out, r#","reason":{}"#, json!(reason))?;
        }
        if self.arguments.no_nmr {
            write!(out, r#","nmr_check":"skipped""#)?;
        }
        if let Some((counts, seconds)) = stats {
            let counts = counts.map(|(name, count)| format!(r#""{name}":{count},"#)).concat();
            write!(out, r#","stats":{{{counts}"seconds":{seconds:.6}}}"#)?;
        }
        writeln!(out, "{}}}", if self.count == 0 { r#","answers":[]"# } else { "" })
    }

    fn close_text(self, result: &str, ending: &Ending, stats: Option<Figures>) -> io::Result<()> {
        let out = self.out;
        match (self.count, ending) {
            (0, Ending::Unknown(reason)) => writeln!(out, "{result}: {reason}"),
            (_, Ending::Unknown(reason)) => writeln!(out, "{result} (stopped: {reason})"),
            (2.., Ending::Exhausted) => writeln!(out, "{result} ({} answers)", self.count),
            (_, Ending::Enough) if self.variables.len() + self.count > 1 => {
                writeln!(out, "{result} (there may be more answers)")
            }
            _ => writeln!(out, "{result}"),
        }?;
        if self.arguments.no_nmr {
            writeln!(out, "nmr_check was skipped, so an answer may hold in no stable model")?;
        }
        if let Some((counts, seconds)) = stats {
            writeln!(
                out,
                "{}time: {seconds:.3} s",
                counts.map(|(name, count)| format!("{name}: {count}, ")).concat()
            )?;
        }
        Ok(())
    }
}

/// The named counts of a search, and its seconds.
type Figures = ([(&'static str, u64); 4], f64);
