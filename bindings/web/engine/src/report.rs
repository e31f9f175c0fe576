//! The library's results as JSON.

use std::fmt::Display;

use coasp::{Answer, Diagnostic, Error, Explanation, ExplanationLine, Location, Question, Reply, Unknown};
use serde_json::{Value, json};
use web_time::Instant;

pub fn fault(severity: &str, fault: &Diagnostic) -> Value {
    let place = |at: &Location| json!({ "file": at.file(), "start": [at.line(), at.column()], "end": [at.end_line(), at.end_column()] });
    json!({ "severity": severity, "message": fault.message(), "help": fault.help(), "place": fault.location().map(place) })
}

pub fn decided(outcome: Result<Value, impl Display>) -> Value {
    outcome.unwrap_or_else(|reason| json!({ "unknown": reason.to_string() }))
}

/// Its bindings and then its constraints. A variable that is free has no line.
pub fn answer(answer: &Answer) -> Value {
    let bindings =
        answer.bindings().filter(|(name, text)| name != text).map(|(name, text)| format!("{name} = {text}"));
    bindings.chain(answer.constraints().map(String::from)).collect()
}

pub fn explanation(explanation: Explanation) -> Value {
    let line = |line: &ExplanationLine| {
        json!({
            "depth": line.depth(),
            "text": line.text(),
            "english": line.english(),
            "note": line.note(),
            "place": line.place().map(|(file, line)| json!({ "file": file, "line": line })),
            "assumed": line.is_assumed(),
        })
    };
    explanation.lines().iter().map(line).collect()
}

/// Runs a search for its first items. A program that it refuses has no verdict.
pub fn side<T, Items: Iterator<Item = Result<T, Unknown>>>(
    start: impl FnOnce() -> Result<Items, Error>,
    most: usize,
    describe: impl Fn(&T) -> Value,
) -> Value {
    let (began, mut items) = (Instant::now(), Vec::new());
    let outcome = start().map_err(|error| error.to_string()).and_then(|search| {
        let mut keep = |found: Result<T, Unknown>| found.map(|item| items.push(describe(&item)));
        search.take(most).try_for_each(&mut keep).map_err(|unknown| unknown.to_string())
    });
    let verdict = match (items.is_empty(), &outcome) {
        (false, _) => "yes",
        (true, Ok(())) => "no",
        (true, Err(_)) => "unknown",
    };
    json!({ "verdict": verdict, "items": items, "reason": outcome.err(), "milliseconds": began.elapsed().as_secs_f64() * 1e3 })
}

pub fn question(question: &Question) -> Value {
    json!({ "words": question.words(), "kind": question.kind().as_str(), "why": question.why() })
}

pub fn reply((question, reply): &(Question, Reply)) -> Value {
    let text = match reply {
        Reply::Value(value) => value.plain_text(),
        Reply::Yes => "yes".into(),
        Reply::No => "no".into(),
        _ => "don't know".into(),
    };
    json!({ "words": question.words(), "reply": text })
}
