//! Reads aspif, step by step, into one growing program. No number in the input is trusted as a size: atoms are
//! renumbered as they appear, and a list grows only as its items are read.

use rustc_hash::FxHashMap;

use super::{
    ASSUMPTION, COMMENT, EDGE, END, EXTERNAL, HEURISTIC, MINIMIZE, MODIFIERS, OUTPUT, PROJECTION, RULE,
    THEORY, VALUES,
};
use crate::ground::definitions::Definitions;
use crate::ground::directive::Heuristic;
use crate::ground::propositional::{Atom, Body, GroundProgram, Head, Literal, Weighted};
use crate::term::Cell;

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
    #[error("a second step needs the header `asp 1 0 0 incremental`")]
    NotIncremental,
    #[error("this rule redefines an atom of an earlier step")]
    Redefinition,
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

#[derive(Default)]
pub struct Reader<'a> {
    text: &'a str,
    rest: &'a str,
    is_incremental: bool,
    /// The steps so far.
    pub program: GroundProgram,
    /// Those of the latest step, unless it is the last: there they are headless rules.
    pub assumptions: Vec<Literal>,
    atoms: FxHashMap<u64, Atom>,
    definitions: Definitions,
    /// The magnitude of the weights so far at each priority.
    cost_ranges: FxHashMap<i64, i64>,
}

impl<'a> Reader<'a> {
    /// Reads the header.
    pub fn new(text: &'a str) -> Result<Self, Error> {
        let mut reader = Self { text, rest: text, ..Self::default() };
        reader.header().map_err(|cause| reader.error(cause))?;
        Ok(reader)
    }

    pub fn is_incremental(&self) -> bool {
        self.is_incremental
    }

    /// Adds the next step to the program, and returns whether another follows.
    pub fn step(&mut self) -> Result<bool, Error> {
        self.definitions.seal(&self.program);
        self.assumptions.clear();
        self.statements().map_err(|cause| self.error(cause))?;
        self.rest = self.rest.trim_start();
        if self.rest.is_empty() {
            for literal in self.assumptions.drain(..) {
                self.program.add_rule(Head::Disjunction(&[]), Body::Conjunction(&[!literal]));
            }
        } else if !self.is_incremental {
            return Err(self.error(Cause::NotIncremental));
        }
        self.program.merge_repeated_texts();
        self.program.forbid_cycles();
        Ok(!self.rest.is_empty())
    }

    fn error(&self, cause: Cause) -> Error {
        Error { line: 1 + self.text[..self.text.len() - self.rest.len()].matches('\n').count(), cause }
    }

    fn header(&mut self) -> Result<(), Cause> {
        self.rest =
            self.rest.trim_start().strip_prefix("asp").ok_or(Cause::Expected("the header `asp 1 0 0`"))?;
        match self.number("a version")? {
            1 => {}
            version => return Err(Cause::Version(version)),
        }
        let tags = self.rest.lines().next().unwrap_or_default();
        self.is_incremental = tags.split_whitespace().any(|tag| tag == "incremental");
        self.skip_line();
        Ok(())
    }

    fn statements(&mut self) -> Result<(), Cause> {
        loop {
            self.rest = self.rest.trim_start();
            match self.number("a statement type")? {
                END => return self.end_line(),
                RULE => self.rule()?,
                MINIMIZE => self.minimize()?,
                PROJECTION => {
                    let atoms = self.list(Self::atom)?;
                    self.program.project(&atoms);
                }
                OUTPUT => self.output()?,
                EXTERNAL => {
                    let atom = self.atom()?;
                    let value = self.one_of(&VALUES, "the value of an external atom, from 0 to 3")?;
                    self.definitions.declare(&mut self.program, atom, value);
                }
                ASSUMPTION => {
                    let literals = self.list(Self::literal)?;
                    self.assumptions.extend(literals);
                }
                HEURISTIC => self.heuristic()?,
                EDGE => {
                    let ends = [self.small::<u32>("a vertex")?, self.small("a vertex")?];
                    let condition = self.list(Self::literal)?;
                    self.program.edges.add(ends.map(|end| Cell::count(end as usize)), &condition);
                }
                THEORY => return Err(Cause::Unsupported("theory atoms")),
                COMMENT => self.skip_line(),
                other => return Err(Cause::UnknownStatement(other)),
            }
            self.end_line()?;
        }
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
        self.definitions.follow(&self.program).map_err(|_| Cause::Redefinition)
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

    fn heuristic(&mut self) -> Result<(), Cause> {
        let modifier = self.one_of(&MODIFIERS, "a modifier, from 0 to 5")?;
        let (atom, bias, priority) = (self.atom()?, self.small("a bias")?, self.small("a priority from 0")?);
        let condition = match self.list(Self::literal)?[..] {
            [] => None,
            [only] => Some(only),
            ref literals => Some(self.program.atom_for(Body::Conjunction(literals)).positive()),
        };
        self.program.add_heuristic(Heuristic { atom, modifier, bias, priority, condition });
        Ok(())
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

    fn small<T: TryFrom<i64>>(&mut self, what: &'static str) -> Result<T, Cause> {
        T::try_from(self.number(what)?).map_err(|_| Cause::Expected(what))
    }

    fn one_of<T: Copy>(&mut self, values: &[T], what: &'static str) -> Result<T, Cause> {
        values.get(self.small::<usize>(what)?).copied().ok_or(Cause::Expected(what))
    }

    fn flag(&mut self, what: &'static str) -> Result<bool, Cause> {
        self.one_of(&[false, true], what)
    }

    fn length(&mut self) -> Result<usize, Cause> {
        self.small("a length")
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
