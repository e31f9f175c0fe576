//! Writes a ground program as aspif, in which atoms are numbered from 1.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{END, MINIMIZE, OUTPUT, RULE};
use crate::ground::normal::{Untranslated, normalize};
use crate::ground::propositional::{Body, GroundProgram, Head, Literal, Rule, Weighted};
use crate::limits::{Limits, Stop};

/// The program as clasp can read it. clasp keeps weights in 32 bits; normal rules say the same without any.
pub fn for_clasp<'a>(program: &'a GroundProgram, limits: &Limits) -> Result<Cow<'a, GroundProgram>, Stop> {
    match program.rules().any(has_wide_weights).then(|| normalize(program, limits)) {
        Some(Ok(normal)) => Ok(Cow::Owned(normal)),
        Some(Err(Untranslated::Stopped(stop))) => Err(stop),
        Some(Err(Untranslated::HeadCycle)) | None => Ok(Cow::Borrowed(program)),
    }
}

/// Makes many small writes, so `out` should be buffered.
pub fn write(program: &GroundProgram, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "asp 1 0 0")?;
    for Rule { head, body } in program.rules() {
        write!(out, "{RULE} {}", u8::from(matches!(head, Head::Choice(_))))?;
        write_literals(out, head.atoms().iter().map(|atom| atom.positive()))?;
        match body {
            Body::Conjunction(literals) => {
                write!(out, " 0")?;
                write_literals(out, literals.iter().copied())?;
            }
            Body::AtLeast(bound, weighted) => {
                write!(out, " 1 {bound}")?;
                write_weighted(out, weighted)?;
            }
        }
        writeln!(out)?;
    }
    for (priority, weighted) in program.objectives() {
        write!(out, "{MINIMIZE} {priority}")?;
        write_weighted(out, weighted)?;
        writeln!(out)?;
    }
    for text in program.shown_facts() {
        writeln!(out, "{OUTPUT} {} {text} 0", text.len())?;
    }
    for (text, atom) in program.shown_atoms() {
        writeln!(out, "{OUTPUT} {} {text} 1 {}", text.len(), number(atom.positive()))?;
    }
    writeln!(out, "{END}")
}

fn has_wide_weights(rule: Rule) -> bool {
    let Body::AtLeast(bound, weighted) = rule.body else { return false };
    let total: i64 = weighted.iter().map(|&(_, weight)| weight).sum();
    i32::try_from(total).is_err() || i32::try_from(bound).is_err()
}

fn number(literal: Literal) -> i64 {
    let atom = literal.atom().index() as i64 + 1;
    if literal.is_positive() { atom } else { -atom }
}

fn write_literals(
    out: &mut dyn Write,
    mut literals: impl ExactSizeIterator<Item = Literal>,
) -> io::Result<()> {
    write!(out, " {}", literals.len())?;
    literals.try_for_each(|literal| write!(out, " {}", number(literal)))
}

fn write_weighted(out: &mut dyn Write, weighted: &[Weighted]) -> io::Result<()> {
    write!(out, " {}", weighted.len())?;
    weighted.iter().try_for_each(|&(literal, weight)| write!(out, " {} {weight}", number(literal)))
}
