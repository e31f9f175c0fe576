//! Shows extensions, strata and the verdict, as text or as one line of JSON.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use serde_json::Value;

use super::request::Request;
use crate::cli::listing::{JsonList, flush_text};
use crate::cli::status::Status;
use crate::default_logic::{Extension, Strata, Theory};
use crate::engine::{End, Outcome};

pub struct Listing<'a, W> {
    request: &'a Request,
    out: &'a mut W,
    terminal: bool,
    listed: u64,
    extensions: JsonList,
    /// In JSON the strata come last, and wait here.
    strata: Option<Strata>,
}

/// Whether the search proved that there is nothing to find.
pub fn is_empty(outcome: &Outcome) -> bool {
    outcome.models == 0 && outcome.end == End::Exhausted
}

fn write_joined(
    out: &mut impl Write,
    items: impl IntoIterator<Item = impl Display>,
    between: &str,
) -> io::Result<()> {
    let mut separator = "";
    items.into_iter().try_for_each(|item| write!(out, "{}{item}", std::mem::replace(&mut separator, between)))
}

impl<'a, W: Write> Listing<'a, W> {
    pub fn new(request: &'a Request, out: &'a mut W) -> Self {
        Self {
            request,
            out,
            terminal: io::stdout().is_terminal(),
            listed: 0,
            extensions: JsonList::new("extensions"),
            strata: None,
        }
    }

    /// Whether the next extension may be written out, and not held back.
    pub fn may_write(&self) -> bool {
        !self.request.json || self.extensions.may_stream()
    }

    /// The result once an extension has been found. Those of `--in-all` are counterexamples.
    fn status_if_found(&self) -> Status {
        if self.request.in_all.is_some() { Status::No } else { Status::Yes }
    }

    pub fn strata(&mut self, strata: Strata) -> io::Result<()> {
        if !self.request.json {
            return strata.write(self.out);
        }
        self.strata = Some(strata);
        Ok(())
    }

    pub fn extension(&mut self, theory: &Theory, extension: Extension) -> io::Result<()> {
        self.listed += 1;
        let base = theory.base(extension.defaults).map(|formula| theory.formulas.display(formula));
        if self.request.json {
            let held = self.extensions.next_item(self.status_if_found(), self.out)?;
            held.extend_from_slice(br#"{"defaults":["#);
            write_joined(held, extension.defaults, ",")?;
            held.extend_from_slice(br#"],"base":["#);
            // No formula has a character that JSON escapes.
            write_joined(
                held,
                base.map(|text| std::fmt::from_fn(move |out| write!(out, "\"{text}\""))),
                ",",
            )?;
            return held.write_all(if extension.is_consistent {
                b"]}"
            } else {
                br#"],"inconsistent":true}"#
            });
        }
        let remark = if extension.is_consistent { "" } else { " inconsistent, so it holds every formula" };
        write!(self.out, "Extension {}:{remark}\n  defaults:", self.listed)?;
        extension.defaults.iter().try_for_each(|default| write!(self.out, " {default}"))?;
        write!(self.out, "\n  base:")?;
        base.into_iter().try_for_each(|formula| write!(self.out, " {formula};"))?;
        writeln!(self.out)?;
        flush_text(self.out, self.terminal, self.listed)
    }

    /// `is_vacuous` says that `--in-all` holds because there is no extension.
    pub fn finish(mut self, outcome: &Outcome, seconds: f64, is_vacuous: bool) -> io::Result<Status> {
        let status = match outcome.models {
            // A count that was cut short is only a lower bound.
            _ if self.request.count && matches!(outcome.end, End::Stopped(_)) => Status::Unknown,
            1.. => self.status_if_found(),
            0 if !is_empty(outcome) => Status::Unknown,
            0 if self.request.in_all.is_some() => Status::Yes,
            0 => Status::No,
        };
        let counters = outcome.statistics.iter().map(|&(name, count)| (name, Value::from(count)));
        let statistics = counters.chain([("seconds", Value::from((seconds * 1e6).round() / 1e6))]);
        if self.request.json {
            self.write_json(status, outcome, is_vacuous, statistics.collect())?;
            return Ok(status);
        }
        let is_bare = self.request.count && outcome.end == End::Exhausted;
        let mut remarks = Vec::from_iter((!is_bare).then(|| self.verdict(status, outcome, is_vacuous)));
        let statistics = statistics.filter(|_| self.request.stats);
        remarks.extend(statistics.map(|(name, value)| format!("{}: {value}", name.replace('_', " "))));
        // With `--count` the number stands alone on standard output.
        let remarks_out: &mut dyn Write = if self.request.count { &mut io::stderr() } else { self.out };
        remarks.iter().try_for_each(|remark| writeln!(remarks_out, "{remark}"))?;
        if self.request.count && status != Status::Unknown {
            writeln!(self.out, "{}", outcome.models)?;
        }
        Ok(status)
    }

    fn verdict(&self, status: Status, outcome: &Outcome, is_vacuous: bool) -> String {
        let found = format!("{} extension{}", outcome.models, if outcome.models == 1 { "" } else { "s" });
        let finding = match (&self.request.in_some, &self.request.in_all, outcome.models) {
            (None, None, 0) => "there is no extension".to_owned(),
            (None, None, _) => found,
            (Some(formula), _, 0) => format!("`{formula}` is in no extension"),
            (Some(formula), ..) => format!("`{formula}` is in {found}"),
            (_, Some(formula), 0) if is_vacuous => {
                format!("there is no extension, so none lacks `{formula}`")
            }
            (_, Some(formula), 0) => format!("`{formula}` is in every extension"),
            (_, Some(formula), _) => format!("`{formula}` is missing from {found}"),
        };
        match &outcome.end {
            End::Stopped(stop) if outcome.models == 0 => format!("unknown: {stop}"),
            End::Stopped(stop) => format!("{}: {finding} so far; {stop}", status.word()),
            End::Enough => format!("{}: {finding}, and there may be more (-n 0 finds all)", status.word()),
            _ => format!("{}: {finding}", status.word()),
        }
    }

    fn write_json(
        &mut self,
        status: Status,
        outcome: &Outcome,
        is_vacuous: bool,
        stats: Value,
    ) -> io::Result<()> {
        let out = &mut *self.out;
        self.extensions.begin_summary(status, out)?;
        write!(out, r#","exhausted":{}"#, outcome.end == End::Exhausted)?;
        if let End::Stopped(stop) = outcome.end {
            write!(out, r#","reason":{}"#, Value::from(stop.to_string()))?;
        }
        write!(out, r#"{},"count":{}"#, if is_vacuous { r#","vacuous":true"# } else { "" }, outcome.models)?;
        if !self.request.count {
            self.extensions.end_summary(out)?;
        }
        if let Some(strata) = &self.strata {
            write!(out, r#","strata":["#)?;
            for (position, stratum) in strata.iter().enumerate() {
                write!(out, "{}[", if position > 0 { "," } else { "" })?;
                write_joined(out, stratum, ",")?;
                write!(out, "]")?;
            }
            write!(out, "]")?;
        }
        if self.request.stats {
            write!(out, r#","stats":{stats}"#)?;
        }
        writeln!(out, "}}")
    }
}
