//! Writes a query's answers as text or as one line of JSON, each as soon as it is found.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use serde_json::json;

use super::arguments::QueryArguments;
use crate::cli::diagnostics::printable;
use crate::cli::running;
use crate::cli::status::Status;
use crate::constraint::{Cause, Reason};
use crate::explain::{Finding, Page, Tree};
use crate::limits::Limits;
use crate::resolve::{Answer, CounterModel, Model, Stats};
use crate::{Question, Term};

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
    /// What `--html` shows. It has the answers only under that flag.
    pub page: Page,
    /// The reason, if a failure was to be explained and could not be.
    pub unexplained: Option<String>,
    /// An answer that has a proof, but whose nmr_check stayed undecided.
    pub unconfirmed: Option<Answer>,
    /// `None` unless askable inputs bear on the query.
    pub questions: Option<Vec<Question>>,
}

impl<'a, W: Write> Report<'a, W> {
    pub fn new(arguments: &'a QueryArguments, variables: Vec<String>, out: &'a mut W) -> Self {
        let page = Page {
            english: arguments.explain.human,
            is_whole: arguments.explain.html_source,
            ..Page::default()
        };
        Self {
            arguments,
            variables,
            out,
            count: 0,
            flushed: Instant::now(),
            page,
            unexplained: None,
            unconfirmed: None,
            questions: None,
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn model_limit(&self) -> Option<usize> {
        let QueryArguments { json, explain, .. } = self.arguments;
        (!json && !explain.long && explain.html.is_none()).then_some(LITERALS_SHOWN)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.flushed = Instant::now();
        self.out.flush()
    }

    pub fn remark(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{text}")
    }

    /// The model is missing if it could not be printed.
    pub fn answer(
        &mut self,
        (answer, values): (Answer, Option<Vec<Term>>),
        model: Option<Model>,
        tree: Option<Tree>,
    ) -> io::Result<()> {
        self.count += 1;
        let shown = tree.as_ref().filter(|_| self.arguments.explain.shows_tree());
        if self.arguments.json {
            write!(self.out, "{}{{", if self.count == 1 { r#"{"result":"yes","answers":["# } else { "," })?;
            self.json(&answer, values.as_deref(), model.as_ref())?;
            shown.iter().try_for_each(|tree| {
                write!(self.out, r#","tree":{}"#, tree.json(self.arguments.explain.human))
            })?;
            write!(self.out, "}}")?;
        } else {
            write!(self.out, "{}", if self.count > 1 { "\n" } else { "" })?;
            self.text(&answer, model.as_ref().filter(|model| !model.literals.is_empty()))?;
            shown.iter().try_for_each(|tree| {
                write!(self.out, "{}", printable(&tree.text(self.arguments.explain.style())))
            })?;
            if self.count <= FLUSHED_AT_ONCE || self.flushed.elapsed() >= FLUSH_INTERVAL {
                self.flush()?;
            }
        }
        if self.arguments.explain.html.is_some() {
            self.page.findings.push(Finding { answer, model: model.unwrap_or_default().literals, tree });
        }
        Ok(())
    }

    fn json(&mut self, answer: &Answer, values: Option<&[Term]>, model: Option<&Model>) -> io::Result<()> {
        let out = &mut *self.out;
        write_answer(&self.variables, answer, values, out)?;
        write!(out, r#","model":"#)?;
        Ok(serde_json::to_writer(out, &model.map(|model| &model.literals))?)
    }

    fn text(&mut self, answer: &Answer, model: Option<&Model>) -> io::Result<()> {
        answer.lines().try_for_each(|line| writeln!(self.out, "{}", printable(&line)))?;
        let Some(model) = model else { return Ok(()) };
        let shown = &model.literals[..model.literals.len().min(if self.arguments.explain.long {
            usize::MAX
        } else {
            LITERALS_SHOWN
        })];
        let omitted = model.omitted + model.literals.len() - shown.len();
        let omitted = (omitted > 0).then(|| format!("… and {omitted} more, which --json lists"));
        let mut items = shown.iter().chain(&omitted).map(|item| printable(item));
        if self.arguments.explain.english_model {
            return items.try_for_each(|item| writeln!(self.out, "• {item}"));
        }
        let mut line = String::from("{");
        for (position, item) in items.enumerate() {
            if position > 0 {
                line.push(',');
            }
            if position > 0 && line.len() + item.len() >= LINE_WIDTH {
                writeln!(self.out, "{line}")?;
                line = " ".into();
            }
            line.extend([" ", &item]);
        }
        writeln!(self.out, "{line} }}")
    }

    /// Writes the explanation of a failure, in the JSON object or after the verdict.
    fn failure(&mut self) -> io::Result<()> {
        let QueryArguments { json, explain, .. } = self.arguments;
        if let Some(CounterModel { instance, model }) = self.page.counter_model.clone() {
            write!(
                self.out,
                "{}",
                if *json { r#","counter_model":{"# } else { "It fails in a stable model with:\n" }
            )?;
            if *json {
                self.json(&instance, None, Some(&model)).and_then(|()| write!(self.out, "}}"))
            } else {
                self.text(&instance, Some(&model))
            }?;
        } else if explain.cautious && !json && self.unexplained.is_none() && !explain.why_not {
            writeln!(self.out, "The program has no stable model.")?;
        }
        match (self.page.why_not.as_ref().filter(|_| explain.why_not), &self.unexplained, json) {
            (Some(why_not), _, true) => write!(self.out, r#","why_not":{}"#, why_not.json(explain.human)),
            (Some(why_not), _, false) => write!(self.out, "{}", printable(&why_not.text(explain.style()))),
            (_, Some(reason), true) => write!(self.out, r#","unexplained":{}"#, json!(reason)),
            (_, Some(reason), false) => writeln!(self.out, "The failure could not be explained: {reason}"),
            _ => Ok(()),
        }
    }

    /// Ends the process if the program has halted. A line of JSON is completed first.
    pub fn halt(&mut self, reason: Reason) -> io::Result<()> {
        if self.arguments.json && matches!(reason.cause, Cause::Halted(_)) {
            self.close_json(Status::Unknown, &Ending::Unknown(reason.cause.to_string()), None)?;
        }
        running::exit_if_halted(reason, self.out)
    }

    pub fn finish(mut self, ending: Ending, stats: Stats, limits: &Limits) -> io::Result<(Status, Page)> {
        let status = match ending {
            _ if self.count > 0 => Status::Yes,
            Ending::Unknown(_) => Status::Unknown,
            _ => Status::No,
        };
        let Stats { inferences, hypotheses, tables, conflicts } = stats;
        let counts = [
            ("inferences", inferences),
            ("hypotheses", hypotheses),
            ("tables", tables),
            ("conflicts", conflicts),
        ];
        let stats = self.arguments.stats.then(|| (counts, limits.elapsed().as_secs_f64()));
        self.page.verdict = self.verdict(status.word(), &ending);
        if self.arguments.json {
            self.close_json(status, &ending, stats)
        } else {
            self.close_text(status, stats)
        }?;
        Ok((status, self.page))
    }

    fn close_json(&mut self, status: Status, ending: &Ending, stats: Option<Figures>) -> io::Result<()> {
        let out = &mut *self.out;
        if self.count == 0 { write!(out, r#"{{"result":"{}""#, status.word()) } else { write!(out, "]") }?;
        write!(out, r#","exhausted":{}"#, matches!(ending, Ending::Exhausted))?;
        if let Ending::Unknown(reason) = ending {
            write!(out, r#","reason":{}"#, json!(reason))?;
        }
        self.questions.iter().try_for_each(|questions| write_questions(questions, out))?;
        if let Some(answer) = self.unconfirmed.take() {
            write!(self.out, r#","unconfirmed":{{"#)?;
            self.json(&answer, None, None)?;
            write!(self.out, "}}")?;
        }
        let out = &mut *self.out;
        if self.arguments.no_nmr {
            write!(out, r#","nmr_check":"skipped""#)?;
        }
        if let Some((counts, seconds)) = stats {
            let counts = counts.map(|(name, count)| format!(r#""{name}":{count},"#)).concat();
            write!(out, r#","stats":{{{counts}"seconds":{seconds:.6}}}"#)?;
        }
        if status == Status::No {
            self.failure()?;
        }
        writeln!(self.out, "{}}}", if self.count == 0 { r#","answers":[]"# } else { "" })
    }

    fn verdict(&self, result: &str, ending: &Ending) -> String {
        match (self.count, ending) {
            (0, Ending::Unknown(reason)) => format!("{result}: {reason}"),
            (_, Ending::Unknown(reason)) => format!("{result} (stopped: {reason})"),
            (2.., Ending::Exhausted) => format!("{result} ({} answers)", self.count),
            (_, Ending::Enough) if self.variables.len() + self.count > 1 => {
                format!("{result} (there may be more answers)")
            }
            _ => result.into(),
        }
    }

    fn close_text(&mut self, status: Status, stats: Option<Figures>) -> io::Result<()> {
        writeln!(self.out, "{}", self.page.verdict)?;
        for question in self.questions.iter().flatten() {
            writeln!(
                self.out,
                "{}",
                printable(&format!("  {}  % {}", question.literal(), question.words()))
            )?;
        }
        if status == Status::No {
            self.failure()?;
        }
        let out = &mut *self.out;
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

/// The members of an answer's JSON object, up to its constraints. `values` are those of its bindings, in their order.
pub fn write_answer(
    variables: &[String],
    answer: &Answer,
    values: Option<&[Term]>,
    out: &mut impl Write,
) -> io::Result<()> {
    let position = |name: &String| answer.bindings.iter().position(|binding| binding.0 == *name);
    write!(out, r#""bindings":{{"#)?;
    for (number, name) in variables.iter().enumerate() {
        write!(out, "{}{}:", if number == 0 { "" } else { "," }, json!(name))?;
        serde_json::to_writer(&mut *out, position(name).map_or(name, |at| &answer.bindings[at].1))?;
    }
    if let Some(values) = values {
        write!(out, r#"}},"values":{{"#)?;
        for (number, name) in variables.iter().enumerate() {
            let value = match position(name).map(|at| values.get(at).ok_or(&answer.bindings[at].1)) {
                Some(Ok(value)) => value.json(),
                // A model or a tree that the query has named.
                Some(Err(text)) => json!({ "term": text }).to_string(),
                None => json!({ "variable": name }).to_string(),
            };
            write!(out, "{}{}:{value}", if number == 0 { "" } else { "," }, json!(name))?;
        }
    }
    write!(out, r#"}},"constraints":"#)?;
    Ok(serde_json::to_writer(out, &answer.constraints)?)
}

/// The members `questions`, which has the literals, and `prompts`, which has their words and kinds.
pub fn write_questions(questions: &[Question], out: &mut impl Write) -> io::Result<()> {
    let literals: Vec<_> = questions.iter().map(Question::literal).collect();
    let prompt = |it: &Question| json!({ "words": it.words(), "kind": it.kind().as_str(), "why": it.why() });
    write!(
        out,
        r#","questions":{},"prompts":{}"#,
        json!(literals),
        json!(questions.iter().map(prompt).collect::<Vec<_>>())
    )
}
