//! What `check` says of a table: how it was read, and how to declare it.

use std::io::{self, Write};
use std::sync::Arc;

use crate::cli::diagnostics::printable;
use crate::cli::flags::ProgramArguments;
use crate::limits::Limits;
use crate::program::{Input, LoadOptions, Loaded};
use crate::table::{Summary, Table};

pub fn write(summary: &Summary, out: &mut impl Write) -> io::Result<()> {
    let Summary { predicate, file, format, rows, columns, .. } = summary;
    let heading = summary.heading.map_or("no heading".into(), |row| format!("heading in row {row}"));
    let noun = if *rows == 1 { "row" } else { "rows" };
    let mut lines = vec![format!("table {predicate}: {file}, {format}, {heading}, {rows} {noun}")];
    let width = columns.iter().map(|it| it.column.name.chars().count()).max().unwrap_or(0);
    for it in columns {
        let blanks = (it.blanks > 0).then(|| format!("{} blank", it.blanks));
        let remarks: Vec<_> = it.conventions.iter().cloned().chain(blanks).collect();
        lines.push(format!(
            "  {:width$}  {:18}  {}",
            it.column.name,
            it.column.type_name(),
            remarks.join(", ")
        ));
    }
    if !summary.ignored.is_empty() {
        lines.push(format!("  ignored: {}", summary.ignored.join(", ")));
    }
    if !summary.is_declared && !columns.is_empty() {
        lines.push(format!("  It is not declared. This fits it:\n  {}", summary.declaration()));
    }
    lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line.trim_end())))?;
    writeln!(out)
}

/// The tables of a program that does not load, each read by itself on the assumption that it has a heading.
pub fn with_headings(program: &ProgramArguments, limits: &Limits) -> Vec<Arc<Summary>> {
    let read = |mut table: Table| {
        table.options.header.get_or_insert(true);
        let loaded = Loaded::new(&[Input::Table(table.into())], &LoadOptions::default(), limits).ok()?;
        Some(loaded.document.tables.first()?.1.clone()).filter(|summary| !summary.columns.is_empty())
    };
    // A pipe cannot be read again.
    program.tables.tables().into_iter().filter(|table| table.path.is_file()).filter_map(read).collect()
}

pub fn suggest(tables: &[Arc<Summary>], out: &mut impl Write) -> io::Result<()> {
    tables.iter().try_for_each(|summary| {
        writeln!(out, "{}", printable(&format!("This fits {}:\n  {}", summary.file, summary.declaration())))
    })
}
