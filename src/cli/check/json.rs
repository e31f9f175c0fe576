//! `coasp check --json`.

use std::io::{self, Write};
use std::sync::Arc;

use serde_json::{Value, json};

use super::{Calls, count_constraints, describe};
use crate::cli::diagnostics;
use crate::cli::status::Status;
use crate::program::completion::Completion;
use crate::program::{LoadedTable, PredicateId};
use crate::syntax::{Sources, Span};
use crate::table::{ColumnSummary, Summary};

pub fn write(
    completion: &Completion,
    names: &[(PredicateId, String)],
    (sources, tables): (&Sources, &[LoadedTable]),
    out: &mut impl Write,
) -> io::Result<()> {
    let calls = Calls::new(completion);
    let predicate = |(id, name): &(PredicateId, String)| {
        let (predicate, definition) = (&completion.program[*id], &completion[*id]);
        json!({
            "name": name,
            "facts": predicate.fact_count(),
            "rules": definition.clauses.len(),
            "class": if predicate.defined { describe(&definition.class) } else { "undefined".into() },
            "depends_on": calls.named(*id, names),
        })
    };
    let rule = |&span: &Span| {
        let place = sources.locate(span);
        json!({ "file": place.file, "line": place.line, "column": place.column, "text": sources.text(span) })
    };
    let odd_loops = completion.odd_loops.iter().map(|rules| rules.iter().map(rule).collect::<Value>());
    let report = json!({
        "predicates": names.iter().map(predicate).collect::<Value>(),
        "constraints": count_constraints(completion),
        "odd_loops": odd_loops.collect::<Value>(),
        "tables": tables.iter().map(|(_, summary)| table(summary)).collect::<Value>(),
    });
    finish("ok", report, out)
}

pub fn write_failure(status: Status, tables: &[Arc<Summary>], out: &mut impl Write) -> io::Result<()> {
    let report = json!({ "tables": tables.iter().map(|summary| table(summary)).collect::<Value>() });
    finish(if status == Status::BadInput { "error" } else { "unknown" }, report, out)
}

fn finish(result: &str, mut report: Value, out: &mut impl Write) -> io::Result<()> {
    let said = diagnostics::collected();
    (report["result"], report["errors"], report["warnings"]) =
        (result.into(), said.errors.into(), said.warnings.into());
    writeln!(out, "{report}")
}

fn table(summary: &Summary) -> Value {
    let column = |ColumnSummary { column, conventions, blanks }: &ColumnSummary| json!({ "name": column.name, "type": column.type_name(), "conventions": conventions, "blanks": blanks });
    json!({
        "name": summary.predicate,
        "file": summary.file,
        "format": summary.format,
        "heading": summary.heading,
        "rows": summary.rows,
        "columns": summary.columns.iter().map(column).collect::<Value>(),
        "ignored": summary.ignored,
        "declared": summary.is_declared,
        "declaration": summary.declaration(),
    })
}
