//! Shows the ground rules that `mfc` has dropped, and where they come from.

use std::io::{self, Write};

use serde_json::Value;

use crate::ground::grounder::{Grounding, Names, Unfolder};
use crate::ground::propositional::GroundProgram;
use crate::program::Loaded;

pub struct Dropped {
    rule: String,
    /// The same rule for people to read: shortened, and with its auxiliary atoms unfolded.
    readable: String,
    /// The place of the rule that it is an instance of, and that rule's text on one line.
    source: Option<(String, String)>,
}

impl Dropped {
    pub fn in_source(grounding: &Grounding, loaded: &Loaded, rules: &[usize]) -> Vec<Self> {
        let (names, sources) = (grounding.names(&loaded.pool), &loaded.sources);
        let one_line = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let source = |span| (sources.locate(span).to_string(), one_line(sources.text(span)));
        Self::all(grounding.program(), &names, rules, |rule| grounding.origins.of(rule).map(source))
    }

    pub fn in_aspif(program: &GroundProgram, rules: &[usize]) -> Vec<Self> {
        let mut shown = vec![String::new(); program.atom_count()];
        program.shown_atoms().for_each(|(text, atom)| text.clone_into(&mut shown[atom.index()]));
        Self::all(program, &Names::new(shown, "_aux"), rules, |_| None)
    }

    fn all(
        program: &GroundProgram,
        names: &Names,
        rules: &[usize],
        source: impl Fn(usize) -> Option<(String, String)>,
    ) -> Vec<Self> {
        let unfolder = Unfolder::new(program, names);
        let describe = |&number: &usize| {
            let rule = program.rule(number);
            Self { rule: names.rule(rule), readable: unfolder.rule(rule), source: source(number) }
        };
        rules.iter().map(describe).collect()
    }
}

pub fn write_text(dropped: &[Dropped], out: &mut impl Write) -> io::Result<()> {
    let plural = if dropped.len() == 1 { "" } else { "s" };
    writeln!(out, "The largest subprogram found drops {} ground rule{plural}:", dropped.len())?;
    for Dropped { readable: rule, source, .. } in dropped {
        match source {
            Some((place, text)) if text == rule => writeln!(out, "  {rule}  % {place}"),
            Some((place, text)) => writeln!(out, "  {rule}  % {place}: {text}"),
            None => writeln!(out, "  {rule}"),
        }?;
    }
    Ok(())
}

/// Writes two members of an object, each a list with one item a rule.
pub fn write_json(dropped: &[Dropped], out: &mut impl Write) -> io::Result<()> {
    let rules: Value = dropped.iter().map(|each| each.rule.as_str()).collect();
    let places: Value =
        dropped.iter().map(|each| each.source.as_ref().map(|source| source.0.as_str())).collect();
    write!(out, r#","dropped":{rules},"dropped_at":{places}"#)
}
