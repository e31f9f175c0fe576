//! Shows a comparison, as a table or as one line of JSON.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use super::rows::Row;
use super::verdict::{Agreement, Verdict};

/// Text lists no more answers than this.
const LISTED_ANSWERS: usize = 10;

fn count(row: &Row) -> u64 {
    row.models.as_ref().map_or(row.answers.len() as u64, |models| models.values().sum())
}

fn milliseconds(time: Duration) -> String {
    format!("{:.1} ms", time.as_secs_f64() * 1e3)
}

fn cells(row: &Row, agreement: Agreement) -> [String; 4] {
    let more = if row.reason.is_some() { "+" } else { "" };
    let answers = match (row.time, count(row)) {
        (None, _) => "-".to_owned(),
        (_, 0) => row.status().word().to_owned(),
        (_, count) if row.models.is_some() => {
            format!("{count}{more} model{}", if count == 1 { "" } else { "s" })
        }
        _ if row.answers.contains("yes") => "yes".to_owned(),
        (_, count) => format!("{count}{more}"),
    };
    let word = match agreement {
        Agreement::Agrees => Some("agrees"),
        Agreement::Disagrees => Some("DISAGREES"),
        Agreement::Open => row.reason.is_none().then_some("nothing to compare with"),
    };
    let extended =
        row.extended.filter(|_| !row.answers.is_empty() && row.witness.is_none()).map(|extended| {
            if extended == row.answers.len() {
                "each partial model extends to a stable model".to_owned()
            } else {
                format!("a limit ended the check of the partial models after {extended}")
            }
        });
    let remarks: Vec<_> = [word, row.reason.as_deref(), extended.as_deref()].into_iter().flatten().collect();
    [row.engine.clone(), answers, row.time.map_or_else(|| "-".to_owned(), milliseconds), remarks.join("; ")]
}

pub fn write_text(verdict: &Verdict, grounding: Option<Duration>, out: &mut impl Write) -> io::Result<()> {
    let mut lines = vec![["engine", "answers", "time", "agreement"].map(String::from)];
    lines.extend(verdict.rows.iter().map(|(row, agreement)| cells(row, *agreement)));
    lines.extend(
        grounding.map(|time| ["(grounding)".to_owned(), String::new(), milliseconds(time), String::new()]),
    );
    let [first, second, third] =
        [0, 1, 2].map(|column| lines.iter().map(|line| line[column].len()).max().unwrap_or(0));
    for [engine, answers, time, agreement] in &lines {
        let line = format!("{engine:first$}  {answers:>second$}  {time:>third$}  {agreement}");
        writeln!(out, "{}", line.trim_end())?;
    }
    writeln!(out)?;
    verdict.witnesses.iter().try_for_each(|witness| writeln!(out, "Witness: {witness}."))?;
    match (verdict.agreement(), verdict.rows.iter().find(|(_, agreement)| *agreement == Agreement::Agrees)) {
        (Agreement::Agrees, Some((row, _))) => {
            let mut listed: Vec<_> = row.answers.iter().take(LISTED_ANSWERS).map(String::as_str).collect();
            if row.answers.len() > LISTED_ANSWERS {
                listed.push("…");
            }
            writeln!(
                out,
                "The engines agree: {}",
                if listed.is_empty() { "no".to_owned() } else { listed.join("; ") }
            )
        }
        (Agreement::Disagrees, _) => writeln!(out, "The engines disagree."),
        _ => writeln!(out, "Fewer than two engines finished, so agreement is not established."),
    }
}

fn truth(agreement: Agreement) -> Option<bool> {
    (agreement != Agreement::Open).then_some(agreement == Agreement::Agrees)
}

pub fn write_json(verdict: &Verdict, grounding: Option<Duration>, out: &mut impl Write) -> io::Result<()> {
    let engine = |(row, agreement): &(Row, Agreement)| {
        json!({
            "engine": row.engine,
            "result": row.status().word(),
            "exhausted": row.reason.is_none(),
            "reason": row.reason,
            "count": count(row),
            "answers": row.answers,
            "partial_models_extended": row.extended,
            "seconds": row.time.map(|time| time.as_secs_f64()),
            "agrees": truth(*agreement),
        })
    };
    let report = json!({
        "result": verdict.status().word(),
        "agree": truth(verdict.agreement()),
        "witnesses": verdict.witnesses,
        "grounding_seconds": grounding.map(|time| time.as_secs_f64()),
        "engines": verdict.rows.iter().map(engine).collect::<Value>(),
    });
    writeln!(out, "{report}")
}
