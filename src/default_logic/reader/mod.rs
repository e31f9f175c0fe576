//! Reads default theories from the files of DeReS (section 3.4).
//!
//! A `.thc` file holds formulas and a `.dc` file defaults. Any other file may hold both, and the lines
//! `w = NAME` and `d = NAME`, which stand for `NAME.thc` and `NAME.dc` beside it.

mod parser;
mod strata;
pub mod token;

use std::path::Path;

use super::formula::Formula;
use super::theory::{DefaultRule, Theory};
use crate::limits::{Limits, Stop};
use crate::program::{self, Failure, Input};
use crate::syntax::{Diagnostic, Dialect, Sources, Span};
use parser::Parser;
pub use strata::read_strata;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/default_logic.rs"
);

const MOST_ERRORS: usize = 20;
const STATEMENTS_PER_CHECK: usize = 1 << 12;

pub enum Statement {
    Fact(Formula),
    Default { prerequisite: Formula, justifications: Vec<Formula>, consequent: Formula },
    File(Part, String),
}

/// What a `.thc` or a `.dc` file may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Facts,
    Defaults,
}

impl Part {
    fn of(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        [Self::Facts, Self::Defaults]
            .into_iter()
            .find(|part| extension.eq_ignore_ascii_case(part.extension()))
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Facts => "thc",
            Self::Defaults => "dc",
        }
    }

    fn contents(self) -> &'static str {
        match self {
            Self::Facts => "formulas",
            Self::Defaults => "defaults",
        }
    }
}

/// Whether a file's extension is one of those of DeReS.
pub fn is_theory_file(path: &Path) -> bool {
    Part::of(path).is_some() || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dt"))
}

/// Reads the inputs as one theory. Their text joins `sources`, to which any errors refer.
pub fn read(inputs: &[Input], sources: &mut Sources, limits: &Limits) -> Result<Theory, Failure> {
    let mut reader = Reader { theory: Theory::default(), sources, limits, errors: Vec::new() };
    for input in inputs {
        match input {
            Input::File(path) => reader.file(path, None)?,
            Input::Table(_) => reader.errors.push(Diagnostic::error("a default theory cannot take a table")),
            Input::Text { name, text, .. } => reader.text(Path::new(name), text.clone())?,
        }
    }
    reader.errors.truncate(MOST_ERRORS);
    if reader.errors.is_empty() { Ok(reader.theory) } else { Err(Failure::Invalid(reader.errors)) }
}

/// Reads a formula in the theory's language.
pub fn read_formula(text: &str, theory: &mut Theory, sources: &mut Sources) -> Result<Formula, Diagnostic> {
    let source = sources.add("<formula>", text.to_owned(), Dialect::Asp)?;
    Parser::new(&source).formula(&mut theory.formulas)
}

struct Reader<'a> {
    theory: Theory,
    sources: &'a mut Sources,
    limits: &'a Limits,
    errors: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn file(&mut self, path: &Path, named_at: Option<Span>) -> Result<(), Stop> {
        match program::read_file(path, named_at, self.limits) {
            Ok(text) => self.text(path, text)?,
            Err(Failure::Invalid(errors)) => self.errors.extend(errors),
            Err(Failure::Stopped(stop)) => return Err(stop),
        }
        Ok(())
    }

    fn text(&mut self, path: &Path, text: String) -> Result<(), Stop> {
        let added = self.sources.add(&path.display().to_string(), text, Dialect::Asp);
        let Ok(source) = added.map_err(|error| self.errors.push(error)) else { return Ok(()) };
        let mut parser = Parser::new(&source);
        for count in 1.. {
            if count % STATEMENTS_PER_CHECK == 0 {
                self.limits.check()?;
            }
            match parser.statement(&mut self.theory.formulas).filter(|_| self.errors.len() < MOST_ERRORS) {
                Some(Ok((statement, span))) => self.add(statement, span, path)?,
                Some(Err(error)) => self.errors.push(error),
                None => break,
            }
        }
        Ok(())
    }

    /// A `.thc` or `.dc` file may not name other files, so files nest one deep at most.
    fn add(&mut self, statement: Statement, span: Span, path: &Path) -> Result<(), Stop> {
        match (statement, Part::of(path)) {
            (Statement::Fact(formula), None | Some(Part::Facts)) => self.theory.facts.push((formula, span)),
            (
                Statement::Default { prerequisite, justifications, consequent },
                None | Some(Part::Defaults),
            ) => {
                let justifications = justifications.as_slice().into();
                self.theory.defaults.push(DefaultRule { prerequisite, justifications, consequent, span });
            }
            (Statement::File(part, name), None) if name.is_empty() => {
                let message = format!("expected the name of the file of {} after `=`", part.contents());
                self.errors.push(Diagnostic::error(message).at(span));
            }
            (Statement::File(part, name), None) => {
                let mut named = path.parent().unwrap_or(path).join(name);
                if Part::of(&named) != Some(part) {
                    named.as_mut_os_string().push(format!(".{}", part.extension()));
                }
                if Part::of(&named).is_none() {
                    self.errors.push(Diagnostic::error("this names a folder, not a file").at(span));
                    return Ok(());
                }
                self.file(&named, Some(span))?;
            }
            (_, Some(part)) => {
                let message = format!("a `.{}` file holds only {}", part.extension(), part.contents());
                self.errors
                    .push(Diagnostic::error(message).at(span).help("a `.dt` file may hold both kinds"));
            }
        }
        Ok(())
    }
}
