//! Shows errors and warnings on standard error, with the lines that they point at.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use ariadne::{Color, Config, FnCache, Label, Report, ReportKind};
use serde_json::{Value, json};

use super::status::Status;
use crate::syntax::{Diagnostic, Severity, Sources, Span};

/// A longer line, in bytes, or a later one is not drawn; its place is given in words.
const LONGEST_LINE: u32 = 240;
const LAST_LINE: usize = 100_000;

/// What would have gone to standard error, for a JSON report to hold.
#[derive(Default)]
pub struct Collected {
    pub errors: Vec<Value>,
    pub warnings: Vec<Value>,
    pub remarks: String,
}

fn collector() -> MutexGuard<'static, Option<Collected>> {
    static COLLECTOR: Mutex<Option<Collected>> = Mutex::new(None);
    COLLECTOR.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Holds back errors, warnings and remarks until [`collected`] is called.
pub fn collect() {
    collector().get_or_insert_default();
}

pub fn collected() -> Collected {
    collector().take().unwrap_or_default()
}

/// Standard error, for text that is no result.
pub struct Remarks;

impl Write for Remarks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut *collector() {
            Some(collected) => collected.remarks += &String::from_utf8_lossy(bytes),
            None => io::stderr().write_all(bytes)?,
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Shows an error that has no place in the program.
pub fn error(message: String) {
    report(&Sources::default(), &[Diagnostic::error(message)]);
}

/// Shows an error of the library, and gives the status that it ends a command with.
pub fn refusal(refused: &crate::Error) -> Status {
    refused.diagnostics().iter().for_each(|each| error(each.to_string()));
    if refused.limit().is_some() { Status::Unknown } else { Status::BadInput }
}

/// Shows warnings of the library.
pub fn warnings(warnings: &[crate::Diagnostic]) {
    report(
        &Sources::default(),
        &warnings.iter().map(|each| Diagnostic::warning(each.to_string())).collect::<Vec<_>>(),
    );
}

/// Whether colour may be used on a terminal.
pub fn wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|set| set.is_empty())
}

pub fn report(sources: &Sources, diagnostics: &[Diagnostic]) {
    if diagnostics.is_empty() {
        return;
    }
    if let Some(Collected { errors, warnings, .. }) = &mut *collector() {
        for diagnostic in diagnostics {
            let list = if diagnostic.severity == Severity::Error { &mut *errors } else { &mut *warnings };
            list.push(as_json(sources, diagnostic));
        }
        return;
    }
    let colour = io::stderr().is_terminal() && wants_colour();
    let mut text = Vec::new();
    // A failure to write to standard error cannot be reported anywhere.
    let _ = diagnostics
        .iter()
        .try_for_each(|diagnostic| render(sources, diagnostic, colour, &mut text))
        .and_then(|()| io::stderr().write_all(&text));
}

fn as_json(sources: &Sources, diagnostic: &Diagnostic) -> Value {
    let place = |(span, label): &(Span, String)| {
        let place = sources.locate(*span);
        json!({ "file": place.file, "line": place.line, "column": place.column, "label": label })
    };
    let places: Value = diagnostic.labels.iter().map(place).collect();
    json!({ "message": diagnostic.message, "places": places, "help": diagnostic.help })
}

/// One line of a file. ariadne indexes all the text that it is given, so it is given only this,
/// after as many empty lines as make its number right.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Line<'a> {
    file: &'a str,
    number: usize,
    text: &'a str,
}

impl fmt::Display for Line<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.file)
    }
}

/// The first line of a span and the characters that it covers there, if that line is drawn.
fn excerpt(sources: &Sources, span: Span) -> Option<(Line<'_>, std::ops::Range<usize>)> {
    let (source, span) = (sources.source(span)?, sources.current(span));
    let (number, line) = source.line(span.start);
    (line.end - line.start <= LONGEST_LINE && number <= LAST_LINE).then(|| {
        let column =
            |end: u32| source.slice(Span { start: line.start, end: end.min(line.end) }).chars().count();
        let (start, end) = (number - 1 + column(span.start), number - 1 + column(span.end));
        (Line { file: &source.name, number, text: source.slice(line) }, start..end.max(start + 1))
    })
}

fn render(sources: &Sources, diagnostic: &Diagnostic, colour: bool, out: &mut Vec<u8>) -> io::Result<()> {
    let (kind, tint) = match diagnostic.severity {
        Severity::Error => (ReportKind::Error, Color::Red),
        Severity::Warning => (ReportKind::Warning, Color::Yellow),
    };
    let excerpts: Option<Vec<_>> =
        diagnostic.labels.iter().map(|(span, _)| excerpt(sources, *span)).collect();
    let Some(excerpts) = excerpts.filter(|excerpts| !excerpts.is_empty()) else {
        return writeln!(out, "{kind}: {}", printable(&diagnostic.plain(sources)));
    };
    let mut report = Report::build(kind, excerpts[0].clone())
        .with_config(Config::default().with_color(colour))
        .with_message(printable(&diagnostic.message));
    for (place, (_, text)) in excerpts.into_iter().zip(&diagnostic.labels) {
        report.add_label(Label::new(place).with_message(printable(text)).with_color(tint));
    }
    report.with_helps(diagnostic.help.as_deref().map(printable));
    let cache = FnCache::new(|line: &Line| Err::<String, _>(line.number));
    let lines = diagnostic.labels.iter().filter_map(|(span, _)| excerpt(sources, *span)).map(|(line, _)| {
        // The space gives a label at the end of the text something to point at.
        let text = ariadne::Source::from("\n".repeat(line.number - 1) + &printable(line.text) + " ");
        (line, text)
    });
    report.finish().write(cache.with_sources(lines.collect()), out)
}

/// Replaces control characters and Unicode line separators, so that a program's text cannot send escape sequences
/// to the terminal or fake a line of output.
pub fn printable(text: &str) -> String {
    let is_unsafe =
        |c: char| c.is_control() && c != '\t' && c != '\n' || matches!(c, '\u{2028}' | '\u{2029}');
    text.replace(is_unsafe, "\u{fffd}")
}
