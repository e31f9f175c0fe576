//! Writes an encoded problem in the notation of DeReS, or as a logic program.
//!
//! In a program `-p` stands for the literal `!p`, a justification is the default negation of its
//! complement, and a selection default is a headless rule.

use std::fmt::{self, Display};
use std::io::{self, Write};

use super::encoding::{Atom, Encoding, Literal, Rule};
use super::graph::Graph;
use crate::default_logic::{self, Theory};
use crate::generate::write_rule;
use crate::limits::Limits;
use crate::program::{Failure, Input};
use crate::syntax::{Diagnostic, Dialect, Sources};

pub struct Problem {
    /// The theory's identifier.
    pub name: String,
    pub encoding: Encoding,
    pub graph: Graph,
}

impl Problem {
    /// An atom's predicate, and its one or two arguments.
    fn parts(&self, atom: Atom) -> (&'static str, u64, Option<u64>) {
        let number = |vertex| self.graph.numbers[vertex as usize];
        match atom {
            Atom::Vertex(vertex) => ("v", number(vertex), None),
            Atom::Edge((from, to)) => ("e", number(from), Some(number(to))),
            Atom::Colour(vertex, colour) => ("c", number(vertex), Some(colour.into())),
        }
    }

    /// `v1`, `e1_2` or `c1_3`.
    pub(super) fn atom(&self, atom: Atom) -> impl Display {
        fmt::from_fn(move |out| match self.parts(atom) {
            (name, only, None) => write!(out, "{name}{only}"),
            (name, first, Some(second)) => write!(out, "{name}{first}_{second}"),
        })
    }

    fn literals(&self, literals: &[Literal], between: &str) -> String {
        let text = |it: &Literal| format!("{}{}", if it.is_positive { "" } else { "!" }, self.atom(it.atom));
        literals.iter().map(text).collect::<Vec<_>>().join(between)
    }

    /// `v(1)` or `-v(1)`, `e(1,2)` or `c(1,3)`.
    fn term(&self, atom: Atom, is_positive: bool) -> String {
        let sign = if is_positive { "" } else { "-" };
        match self.parts(atom) {
            (name, only, None) => format!("{sign}{name}({only})"),
            (name, first, Some(second)) => format!("{sign}{name}({first},{second})"),
        }
    }

    /// Comments with the identifier, and with the vertices' names if they have any.
    fn write_heading(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "% {}", self.name)?;
        (1..)
            .zip(&self.graph.names)
            .try_for_each(|(number, name)| writeln!(out, "% vertex {number} is {name}"))
    }

    /// The contents of a `.dt` file that names the `.thc` and `.dc` files.
    pub fn write_header(&self, out: &mut impl Write) -> io::Result<()> {
        self.write_heading(out)?;
        writeln!(out, "w = {0}\nd = {0}", self.name)
    }

    /// The contents of a `.thc` file.
    pub fn write_facts(&self, out: &mut impl Write) -> io::Result<()> {
        self.encoding.fact(&self.graph).map_or(Ok(()), |fact| writeln!(out, "{};", self.atom(fact)))
    }

    /// The contents of a `.dc` file. Each selection default has an atom of its own, to keep strata small.
    pub fn write_defaults(&self, out: &mut impl Write) -> io::Result<()> {
        let mut selections = 0;
        self.encoding.defaults(&self.graph, &mut |rule| {
            for (position, &atom) in rule.prerequisite.iter().enumerate() {
                write!(out, "{}{} ", if position > 0 { "&& " } else { "" }, self.atom(atom))?;
            }
            let justifications =
                self.literals(rule.justifications, if rule.is_joined { " && " } else { ", " });
            let [space, comma] = if justifications.is_empty() { ["", ""] } else { [" ", ","] };
            if !rule.consequent.is_empty() {
                return writeln!(
                    out,
                    ":{space}{justifications} -> {};",
                    self.literals(rule.consequent, " && ")
                );
            }
            selections += 1;
            writeln!(out, ":{space}{justifications}{comma} !aux{selections} -> aux{selections};")
        })
    }

    /// The whole theory in one file.
    pub fn write_theory(&self, out: &mut impl Write) -> io::Result<()> {
        self.write_heading(out)?;
        self.write_facts(out)?;
        self.write_defaults(out)
    }

    /// The theory that its text reads back as.
    pub fn theory(&self, limits: &Limits) -> Result<Theory, Failure> {
        let mut text = Vec::new();
        self.write_theory(&mut text).map_err(|error| Diagnostic::error(error.to_string()))?;
        let text = String::from_utf8_lossy(&text).into_owned();
        let input = Input::Text { name: self.name.clone(), text, dialect: Dialect::Asp };
        default_logic::read(&[input], &mut Sources::default(), limits)
    }

    pub fn write_program(&self, out: &mut impl Write) -> io::Result<()> {
        self.write_heading(out)?;
        self.encoding.fact(&self.graph).map_or(Ok(()), |fact| writeln!(out, "{}.", self.term(fact, true)))?;
        self.encoding.defaults(&self.graph, &mut |Rule {
                                                      prerequisite, justifications, consequent, ..
                                                  }| {
            let needed = prerequisite.iter().map(|&atom| self.term(atom, true));
            let assumed =
                justifications.iter().map(|it| format!("not {}", self.term(it.atom, !it.is_positive)));
            let body: Vec<String> = needed.chain(assumed).collect();
            match consequent {
                [] if body.is_empty() => write_rule(out, "", ["0 = 0"]),
                [] => write_rule(out, "", &body),
                _ => consequent
                    .iter()
                    .try_for_each(|it| write_rule(out, &self.term(it.atom, it.is_positive), &body)),
            }
        })
    }
}
