//! `--for-each`: a verdict for every case, as text, CSV or JSON Lines.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;
use std::num::NonZeroUsize;

use serde_json::json;

use super::report::{write_answer, write_questions};
use super::{QueryArguments, library_query};
use crate::cli::diagnostics::{self, printable};
use crate::cli::progress::Meter;
use crate::cli::status::Status;
use crate::cli::{running, watchdog};
use crate::program::Loaded;
use crate::session::Session;
use crate::term::Fractions;
use crate::{Answer, Batch, Case, Cases, Program, Term, Verdict};

pub fn run(
    mut loaded: Loaded,
    goal: &str,
    arguments: &QueryArguments,
    out: &mut impl Write,
) -> io::Result<Status> {
    let Some(mut query) =
        library_query(arguments.query.as_deref(), &arguments.given, arguments.limits, &mut loaded)
    else {
        return Ok(Status::BadInput);
    };
    // What the program writes must not get between the rows.
    (query.options, query.output) = (arguments.options(), running::sink(true));
    let batch = Batch::new(goal, query)
        .answers(NonZeroUsize::new(arguments.answers))
        .reasons(arguments.explain.human || arguments.explain.why_not)
        .threads(NonZeroUsize::new(arguments.threads.into()).unwrap_or(NonZeroUsize::MIN));
    // Each case has its own limits, which the watchdog must not take for the whole run's.
    watchdog::rest();
    let program = ManuallyDrop::new(Program::new(Session::new(loaded, arguments.program.options())));
    let mut meter = Some(Meter::start("listing the cases"));
    let mut cases = match program.decide(&batch) {
        Ok(cases) => ManuallyDrop::new(cases),
        Err(error) => return Ok(diagnostics::refusal(&error)),
    };
    // The meter must not draw over the rows.
    meter.take_if(|_| io::stdout().is_terminal());
    diagnostics::warnings(&program.take_diagnostics());
    let (layout, mut counts, mut unlisted) = (Layout::new(&cases, arguments), [0usize; 3], None);
    layout.heading(out)?;
    while let Some(case) = cases.next() {
        match case {
            Ok(case) => {
                counts[case.verdict() as usize] += 1;
                layout.case(&case, out)?;
            }
            Err(unknown) => unlisted = Some(unknown),
        }
        if !cases.has_ready() {
            out.flush()?;
            let done = || format!("{} of {} cases", counts.iter().sum::<usize>(), cases.total());
            meter.iter().for_each(|meter| meter.update(done));
        }
    }
    drop(meter);
    diagnostics::warnings(&program.take_diagnostics());
    let ([yes, no, unknown], all) = (counts, counts.iter().sum::<usize>());
    let summary =
        format!("{all} case{}: {yes} yes, {no} no, {unknown} unknown", if all == 1 { "" } else { "s" });
    if !arguments.csv && !arguments.json {
        writeln!(out, "{summary}")?;
    } else if unknown > 0 || arguments.stats {
        let _ = writeln!(io::stderr(), "{summary}");
    }
    unlisted.iter().for_each(|unknown| diagnostics::error(unknown.to_string()));
    Ok(if unknown > 0 || unlisted.is_some() { Status::Unknown } else { Status::Yes })
}

struct Layout<'a> {
    arguments: &'a QueryArguments,
    fractions: Fractions,
    case_variables: Vec<String>,
    answer_variables: Vec<String>,
}

impl<'a> Layout<'a> {
    fn new(cases: &Cases, arguments: &'a QueryArguments) -> Self {
        let (case_variables, answer_variables) =
            (cases.case_variables().into(), cases.answer_variables().into());
        Self { arguments, fractions: arguments.fractions(), case_variables, answer_variables }
    }

    fn heading(&self, out: &mut impl Write) -> io::Result<()> {
        let names =
            [&self.case_variables[..], &["result".into()], &self.answer_variables, &["reason".into()]];
        if self.arguments.csv { writeln!(out, "{}", names.concat().join(",")) } else { Ok(()) }
    }

    fn case(&self, case: &Case, out: &mut impl Write) -> io::Result<()> {
        if self.arguments.json {
            return self.json(case, out);
        }
        let mut row = |answer| {
            if self.arguments.csv { self.csv(case, answer, out) } else { self.text(case, answer, out) }
        };
        if case.answers().is_empty() { row(None) } else { case.answers().iter().map(Some).try_for_each(row) }
    }

    fn text(&self, case: &Case, answer: Option<&Answer>, out: &mut impl Write) -> io::Result<()> {
        let values = self.case_variables.iter().zip(case.values());
        let values: Vec<_> =
            values.map(|(name, value)| format!("{name} = {}", value.text(self.fractions))).collect();
        let bindings: String =
            answer.iter().flat_map(|it| it.as_text().lines()).map(|it| format!(", {it}")).collect();
        let reason = case.reason().map(|reason| format!("  % {reason}")).unwrap_or_default();
        writeln!(
            out,
            "{}",
            printable(&format!("{}: {}{bindings}{reason}", values.join(", "), case.verdict()))
        )
    }

    fn csv(&self, case: &Case, answer: Option<&Answer>, out: &mut impl Write) -> io::Result<()> {
        case.values().iter().try_for_each(|value| self.value(value, out))?;
        out.write_all(case.verdict().as_str().as_bytes())?;
        out.write_all(b",")?;
        match answer {
            Some(answer) => answer.values().try_for_each(|(_, value)| self.value(value, out))?,
            None => self.answer_variables.iter().try_for_each(|_| out.write_all(b","))?,
        }
        let constraints =
            answer.into_iter().flat_map(Answer::constraints).map(|it| format!("provided that {it}"));
        let reason: Vec<_> = constraints.chain(case.reason().map(String::from)).collect();
        out.write_all(cell(reason.join("; ").into(), false).as_bytes())?;
        out.write_all(b"\n")
    }

    /// Writes a value and a comma.
    fn value(&self, value: &Term, out: &mut impl Write) -> io::Result<()> {
        let text = value.cell_text(self.fractions);
        let is_decimal = value.as_number().is_some() && !text.contains('/');
        out.write_all(cell(text, is_decimal).as_bytes())?;
        out.write_all(b",")
    }

    fn json(&self, case: &Case, out: &mut impl Write) -> io::Result<()> {
        let values = self.case_variables.iter().zip(case.values());
        let values: Vec<_> =
            values.map(|(name, value)| format!("{}:{}", json!(name), value.json())).collect();
        write!(out, r#"{{"case":{{{}}},"result":"{}","answers":["#, values.join(","), case.verdict())?;
        for (position, answer) in case.answers().iter().enumerate() {
            out.write_all(if position == 0 { b"{" } else { b",{" })?;
            write_answer(&self.answer_variables, answer.as_text(), Some(answer.terms()), out)?;
            out.write_all(b"}")?;
        }
        write!(out, r#"],"exhausted":{}"#, case.is_exhausted())?;
        case.reason().iter().try_for_each(|reason| write!(out, r#","reason":{}"#, json!(reason)))?;
        if case.verdict() == Verdict::Unknown && !case.questions().is_empty() {
            write_questions(case.questions(), out)?;
        }
        writeln!(out, "}}")
    }
}

/// A cell of a CSV file. Unless it is a decimal, one that a spreadsheet would run as a formula gets a leading apostrophe.
fn cell(text: Cow<str>, is_decimal: bool) -> Cow<str> {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@', '＝']);
    let text = if is_formula && !is_decimal { format!("'{text}").into() } else { text };
    // Where a spreadsheet splits at semicolons or tabs, what follows one would be a cell of its own.
    let needs_quotes = text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t'));
    if needs_quotes || text.trim().len() < text.len() {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text
    }
}
