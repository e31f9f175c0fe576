//! Reads one step of aspif. No number in the input is trusted as a size: atoms are renumbered as
//! they appear, and a list grows only as its items are read.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{ASSUMPTION, COMMENT, END, EXTERNAL, MINIMIZE, OUTPUT, RULE};
use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Weighted};

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct Error {
    pub line: usize,
    pub cause: Cause,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("the input ends before the closing `0`")]
    Truncated,
    #[error("aspif version {0} is not supported")]
    Version(i64),
    #[error("there is no statement of type {0}")]
    UnknownStatement(i64),
    #[error("{0} are not supported")]
    Unsupported(&'static str),
    #[error("the weights add up to more than 2^63")]
    Overflow,
}

/// Whether a text starts with an aspif header, which no logic program does.
pub fn is_aspif(text: &str) -> bool {
    let rest = text.trim_start().strip_prefix("asp").filter(|rest| rest.starts_with(is_blank));
    rest.is_some_and(|rest| {
        rest.trim_start_matches(is_blank).starts_with(|first: char| first.is_ascii_digit())
    })
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() && character != '\n'
}

pub fn read(text: &str) -> Result<GroundProgram, Error> {
    let mut reader = Reader { rest: text, ..Reader::default() };
    match reader.step() {
        Ok(()) => Ok(reader.finish()),
        Err(cause) => {
            let line = 1 + text[..text.len() - reader.rest.len()].matches('\n').count();
            Err(Error { line, cause })
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum External {
    Free,
    True,
    False,
    Released,
}

#[derive(Default)]
struct Reader<'a> {
    rest: &'a str,
    program: GroundProgram,
    atoms: FxHashMap<u64, Atom>,
    externals: BTreeMap<Atom, External>,
    /// The magnitude of the weights so far at each priority.
    cost_ranges: FxHashMap<i64, i64>,
}

impl Reader<'_> {
    fn step(&mut self) -> Result<(), Cause> {
        self.rest =
            self.rest.trim_start().strip_prefix("asp").ok_or(Cause::Expected("the header `asp 1 0 0`"))?;
        match self.number("a version")? {
            1 => self.skip_line(),
            version => return Err(Cause::Version(version)),
        }
        loop {
            self.rest = self.rest.trim_start();
            match self.number("a statement type")? {
                END => break,
                RULE => self.rule()?,
                MINIMIZE => self.minimize()?,
                OUTPUT => self.output()?,
                EXTERNAL => self.external()?,
                ASSUMPTION => {
                    for literal in self.list(Self::literal)? {
                        self.program.add_rule(Head::Disjunction(&[]), Body::Conjunction(&[!literal]));
                    }
                }
                COMMENT => self.skip_line(),
                3 => return Err(Cause::Unsupported("projection statements")),
                7 => return Err(Cause::Unsupported("heuristic statements")),
                8 => return Err(Cause::Unsupported("edge statements")),
                9 => return Err(Cause::Unsupported("theory atoms")),
                other => return Err(Cause::UnknownStatement(other)),
            }
            self.end_line()?;
        }
        self.end_line()?;
        self.rest = self.rest.trim_start();
        if self.rest.is_empty() { Ok(()) } else { Err(Cause::Unsupported("programs of several steps")) }
    }

    fn rule(&mut self) -> Result<(), Cause> {
        let is_choice = self.flag("a head type, 0 or 1")?;
        let atoms = self.list(Self::atom)?;
        let head = if is_choice { Head::Choice(&atoms) } else { Head::Disjunction(&atoms) };
        if self.flag("a body type, 0 or 1")? {
            let bound = self.number("a bound")?;
            let weighted = self.list(Self::weighted)?;
            if weighted.iter().any(|&(_, weight)| weight < 0) {
                return Err(Cause::Unsupported("negative weights in rule bodies"));
            }
            magnitude(bound, &weighted)?;
            self.program.add_rule(head, Body::AtLeast(bound, &weighted));
        } else {
            let literals = self.list(Self::literal)?;
            self.program.add_rule(head, Body::Conjunction(&literals));
        }
        Ok(())
    }

    fn minimize(&mut self) -> Result<(), Cause> {
        let priority = self.number("a priority")?;
        let weighted = self.list(Self::weighted)?;
        let range = self.cost_ranges.entry(priority).or_default();
        *range = magnitude(*range, &weighted)?;
        self.program.minimize(priority, &weighted);
        Ok(())
    }

    fn output(&mut self) -> Result<(), Cause> {
        let length = self.length()?;
        let split = self.rest.strip_prefix(is_blank).and_then(|rest| rest.split_at_checked(length));
        let (text, rest) = split.ok_or(Cause::Expected("a text of the stated length"))?;
        self.rest = rest;
        let condition = self.list(Self::literal)?;
        self.program.show(text, &condition);
        Ok(())
    }

    fn external(&mut self) -> Result<(), Cause> {
        const VALUE: &str = "the value of an external atom, from 0 to 3";
        let atom = self.atom()?;
        let value = match self.number(VALUE)? {
            0 => External::Free,
            1 => External::True,
            2 => External::False,
            3 => External::Released,
            _ => return Err(Cause::Expected(VALUE)),
        };
        if self.externals.get(&atom) != Some(&External::Released) {
            self.externals.insert(atom, value);
        }
        Ok(())
    }

    fn finish(mut self) -> GroundProgram {
        if !self.externals.is_empty() {
            // An atom that has a rule is not external, whatever is declared.
            let defined: FxHashSet<Atom> =
                self.program.rules().flat_map(|rule| rule.head.atoms()).copied().collect();
            for (atom, value) in self.externals.into_iter().filter(|(atom, _)| !defined.contains(atom)) {
                match value {
                    External::Free => self.program.add_rule(Head::Choice(&[atom]), Body::Conjunction(&[])),
                    External::True => self.program.add_normal(atom, &[]),
                    External::False | External::Released => {}
                }
            }
        }
        self.program.merge_repeated_texts();
        self.program
    }

    fn skip_line(&mut self) {
        self.rest = self.rest.trim_start_matches(|next| next != '\n');
    }

    fn end_line(&mut self) -> Result<(), Cause> {
        self.rest = self.rest.trim_start_matches(is_blank);
        let ended = self.rest.is_empty() || self.rest.starts_with('\n');
        if ended { Ok(()) } else { Err(Cause::Expected("the end of the line")) }
    }

    fn number(&mut self, what: &'static str) -> Result<i64, Cause> {
        self.rest = self.rest.trim_start_matches(is_blank);
        if self.rest.is_empty() {
            return Err(Cause::Truncated);
        }
        let length = self.rest.find(char::is_whitespace).unwrap_or(self.rest.len());
        let (word, rest) = self.rest.split_at(length);
        self.rest = rest;
        word.parse().map_err(|_| Cause::Expected(what))
    }

    fn flag(&mut self, what: &'static str) -> Result<bool, Cause> {
        match self.number(what)? {
            flag @ (0 | 1) => Ok(flag == 1),
            _ => Err(Cause::Expected(what)),
        }
    }

    fn length(&mut self) -> Result<usize, Cause> {
        usize::try_from(self.number("a length")?).map_err(|_| Cause::Expected("a length"))
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, Cause>) -> Result<Vec<T>, Cause> {
        (0..self.length()?).map(|_| item(self)).collect()
    }

    fn intern(&mut self, number: u64) -> Atom {
        *self.atoms.entry(number).or_insert_with(|| self.program.new_atom())
    }

    fn atom(&mut self) -> Result<Atom, Cause> {
        match self.number("an atom")? {
            number @ 1.. => Ok(self.intern(number.unsigned_abs())),
            _ => Err(Cause::Expected("an atom, which is a positive number")),
        }
    }

    fn literal(&mut self) -> Result<Literal, Cause> {
        match self.number("a literal")? {
            0 => Err(Cause::Expected("a literal, which is not 0")),
            number @ 1.. => Ok(self.intern(number.unsigned_abs()).positive()),
            number => Ok(self.intern(number.unsigned_abs()).negative()),
        }
    }

    fn weighted(&mut self) -> Result<Weighted, Cause> {
        Ok((self.literal()?, self.number("a weight")?))
    }
}

/// The sum of the absolute values of a number and the weights, if it fits.
fn magnitude(number: i64, weighted: &[Weighted]) -> Result<i64, Cause> {
    let mut numbers = weighted.iter().map(|&(_, weight)| weight).chain([number]);
    numbers.try_fold(0i64, |sum, number| sum.checked_add(number.checked_abs()?)).ok_or(Cause::Overflow)
}
