//! Shows extensions, strata and the verdict, as text or as one line of JSON.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use serde_json::Value;

use super::{Request, is_empty};
use crate::cli::Status;
use crate::default_logic::{Extension, Strata, Theory};
use crate::engine::{End, Outcome};

pub struct Listing<'a, W> {
    request: &'a Request,
    out: &'a mut W,
    terminal: bool,
    listed: u64,
    /// JSON states the result first, so its extensions and strata wait here.
    held: Vec<u8>,
    strata: Option<Strata>,
}

fn write_joined(
    out: &mut impl Write,
    items: impl IntoIterator<Item = impl Display>,
    between: &str,
) -> io::Result<()> {
    let mut separator = "";
    items.into_iter().try_for_each(|item| write!(out, "{}{item}", std::mem::replace(&mut separator, between)))
}

pub fn write_strata(strata: &Strata, out: &mut impl Write) -> io::Result<()> {
    for (number, stratum) in (1..).zip(strata.iter()) {
        write!(out, "Stratum {number}: ")?;
        write_joined(out, stratum, " ")?;
        writeln!(out)?;
    }
    out.flush()
}

impl<'a, W: Write> Listing<'a, W> {
    pub fn new(request: &'a Request, out: &'a mut W) -> Self {
        Self { request, out, terminal: io::stdout().is_terminal(), listed: 0, held: Vec::new(), strata: None }
    }

    pub fn strata(&mut self, strata: Strata) -> io::Result<()> {
        if !self.request.json {
            return write_strata(&strata, self.out);
        }
        self.strata = Some(strata);
        Ok(())
    }

    pub fn extension(&mut self, theory: &Theory, extension: Extension) -> io::Result<()> {
        self.listed += 1;
        let base = theory.base(extension.defaults).map(|formula| theory.formulas.display(formula));
        if self.request.json {
            let held = &mut self.held;
            held.extend((self.listed > 1).then_some(b','));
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
        crate::cli::flush_listing(self.out, self.terminal, self.listed)
    }

    /// `is_vacuous` says that `--in-all` holds because there is no extension.
    pub fn finish(mut self, outcome: &Outcome, seconds: f64, is_vacuous: bool) -> io::Result<Status> {
        let status = match (outcome.models > 0, self.request.in_all.is_some()) {
            (false, _) if !is_empty(outcome) => Status::Unknown,
            (true, false) | (false, true) => Status::Yes,
            _ => Status::No,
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
        let aside: &mut dyn Write = if self.request.count { &mut io::stderr() } else { self.out };
        remarks.iter().try_for_each(|remark| writeln!(aside, "{remark}"))?;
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
            End::Stopped(stop) if status == Status::Unknown => format!("unknown: {stop}"),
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
        write!(out, r#"{{"result":"{}","exhausted":{}"#, status.word(), outcome.end == End::Exhausted)?;
        if let End::Stopped(stop) = outcome.end {
            write!(out, r#","reason":{}"#, Value::from(stop.to_string()))?;
        }
        write!(out, r#"{},"count":{}"#, if is_vacuous { r#","vacuous":true"# } else { "" }, outcome.models)?;
        if !self.request.count {
            [&br#","extensions":["#[..], &self.held, b"]"].iter().try_for_each(|part| out.write_all(part))?;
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
