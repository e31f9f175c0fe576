//! The benchmark families. Each is streamed to its output, and never held in memory.

pub mod colouring;
pub mod extremal;
pub mod random;
pub mod theory_base;

use std::fmt::Display;
use std::io::{self, Write};

/// Writes a rule of the ASP dialect on a line of its own. An empty head makes it headless.
fn write_rule(
    out: &mut impl Write,
    head: &str,
    body: impl IntoIterator<Item = impl Display>,
) -> io::Result<()> {
    out.write_all(head.as_bytes())?;
    let mut separator = if head.is_empty() { ":- " } else { " :- " };
    for literal in body {
        write!(out, "{}{literal}", std::mem::replace(&mut separator, ", "))?;
    }
    writeln!(out, ".")
}
