//! Writes a ground program as aspif, in which atoms are numbered from 1.

use std::borrow::Cow;
use std::io::{self, Write};

use rustc_hash::FxHashMap;

use super::{COMMENT, EDGE, END, EXTERNAL, HEURISTIC, MINIMIZE, MODIFIERS, OUTPUT, PROJECTION, RULE, VALUES};
use crate::ground::acyclicity::Edge;
use crate::ground::directive::Heuristic;
use crate::ground::normal::{Untranslated, normalize};
use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Rule, Weighted};
use crate::limits::{Limits, Stop};
use crate::program::External;
use crate::program::aggregate::Scale;

/// The program as clasp can read it. clasp keeps weights in 32 bits; normal rules say the same without any.
pub fn for_clasp<'a>(program: &'a GroundProgram, limits: &Limits) -> Result<Cow<'a, GroundProgram>, Stop> {
    match program.rules().any(has_wide_weights).then(|| normalize(program, limits)) {
        Some(Ok(normal)) => Ok(Cow::Owned(normal)),
        Some(Err(Untranslated::Stopped(stop))) => Err(stop),
        Some(Err(Untranslated::HeadCycle)) | None => Ok(Cow::Borrowed(program)),
    }
}

/// Writes a program of one step. It makes many small writes, so `out` should be buffered.
pub fn write(program: &GroundProgram, out: &mut dyn Write) -> io::Result<()> {
    Writer { header: "asp 1 0 0\n", ..Writer::default() }.step(program, out)
}

/// Writes what a program has gained since the last step. It keeps count of what it has written of each kind.
#[derive(Default)]
pub struct Writer {
    /// Empty once it has been written.
    header: &'static str,
    rules: usize,
    costs: FxHashMap<i64, usize>,
    cost_scale: Scale,
    externals: FxHashMap<Atom, External>,
    heuristics: usize,
    edges: usize,
    projected: Option<usize>,
    shown_facts: usize,
    shown_atoms: usize,
}

/// The items that have not been written. They count as written once they have been iterated over.
fn unwritten<T>(items: impl IntoIterator<Item = T>, written: &mut usize) -> impl Iterator<Item = T> {
    items.into_iter().skip(*written).inspect(|_| *written += 1)
}

impl Writer {
    pub fn incremental() -> Self {
        Self { header: "asp 1 0 0 incremental\n", ..Self::default() }
    }

    /// The program's output table must only have been appended to.
    pub fn step(&mut self, program: &GroundProgram, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(std::mem::take(&mut self.header).as_bytes())?;
        let first = std::mem::replace(&mut self.rules, program.rule_count());
        program.stated_rules(first).try_for_each(|rule| write_rule(rule, out))?;
        let factor = program.cost_scale().over(std::mem::replace(&mut self.cost_scale, program.cost_scale()));
        if factor > 1 {
            writeln!(out, "{COMMENT} costs are multiplied by {}", self.cost_scale.over(Scale::ONE))?;
        }
        for (priority, weighted) in program.objectives() {
            let written = self.costs.insert(priority, weighted.len());
            let (old, new) = weighted.split_at(written.unwrap_or(0));
            // The weights that were written on a smaller scale are made up to the new one.
            let raised =
                old.iter().take_while(|_| factor > 1).map(|&(literal, it)| (literal, it - it / factor));
            let terms: Vec<_> = raised.chain(new.iter().copied()).collect();
            if written.is_none() || !terms.is_empty() {
                write!(out, "{MINIMIZE} {priority}")?;
                write_weighted(out, &terms)?;
                writeln!(out)?;
            }
        }
        self.directives(program, out)?;
        for text in unwritten(program.shown_facts(), &mut self.shown_facts) {
            writeln!(out, "{OUTPUT} {} {text} 0", text.len())?;
        }
        for (text, atom) in unwritten(program.shown_atoms(), &mut self.shown_atoms) {
            writeln!(out, "{OUTPUT} {} {text} 1 {}", text.len(), number(atom.positive()))?;
        }
        writeln!(out, "{END}")
    }

    fn directives(&mut self, program: &GroundProgram, out: &mut dyn Write) -> io::Result<()> {
        for (atom, value) in program.externals() {
            if self.externals.insert(atom, value) != Some(value) {
                writeln!(out, "{EXTERNAL} {} {}", number(atom.positive()), code(&VALUES, value))?;
            }
        }
        for &Heuristic { atom, modifier, bias, priority, condition } in
            unwritten(program.heuristics(), &mut self.heuristics)
        {
            let (modifier, atom) = (code(&MODIFIERS, modifier), number(atom.positive()));
            write!(out, "{HEURISTIC} {modifier} {atom} {bias} {priority}")?;
            write_literals(out, condition.into_iter()).and_then(|()| writeln!(out))?;
        }
        for Edge { from, to, condition } in unwritten(program.edges.list(), &mut self.edges) {
            write!(out, "{EDGE} {from} {to}")?;
            write_literals(out, condition.iter().copied()).and_then(|()| writeln!(out))?;
        }
        if let Some(atoms) = program.projection().filter(|atoms| self.projected != Some(atoms.len())) {
            let first = self.projected.replace(atoms.len()).unwrap_or(0);
            write!(out, "{PROJECTION}")?;
            write_literals(out, atoms[first..].iter().map(|atom| atom.positive()))
                .and_then(|()| writeln!(out))?;
        }
        Ok(())
    }
}

fn code<T: PartialEq>(values: &[T], value: T) -> usize {
    values.iter().position(|each| *each == value).expect("the list has every value")
}

fn write_rule(Rule { head, body }: Rule, out: &mut dyn Write) -> io::Result<()> {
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
    writeln!(out)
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
