//! Default theories and their extensions.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::stream::{Emit, Stream};
use super::{Error, Limits, Unknown};
use crate::default_logic::{self, Options, Selection};
use crate::limits;
use crate::program::{Input, Rejected};
use crate::syntax::{self, Dialect, Sources};

/// A theory of Reiter's default logic, in the syntax of DeReS. It is cheap to clone.
///
/// ```
/// use coasp::{ExtensionOptions, Theory};
///
/// let nixon = Theory::from_text("quaker; republican; quaker : dove -> dove; republican : !dove -> !dove;")?;
/// assert_eq!(nixon.extensions(&ExtensionOptions::new())?.count(), 2);
/// let doves: Vec<_> = nixon.extensions(&ExtensionOptions::new().containing("dove"))?.collect::<Result<_, _>>()?;
/// assert_eq!(doves[0].defaults(), [1]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Theory {
    pub(crate) theory: Arc<default_logic::Theory>,
    pub(crate) sources: Sources,
}

/// Which extensions [`Theory::extensions`] gives. By default it gives them all.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ExtensionOptions {
    /// A formula, and whether the extensions have to contain it or to lack it.
    selection: Option<(String, bool)>,
    limits: Limits,
}

/// The extensions of a theory, found one at a time. If it ends with no [`Unknown`], there are no others.
pub struct Extensions(Stream<Extension>);

/// An extension: the set of the consequences of its base.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Extension {
    defaults: Vec<usize>,
    base: Vec<String>,
    is_consistent: bool,
}

impl ExtensionOptions {
    /// Asks for every extension.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives only the extensions that contain a formula. It replaces [`Self::lacking`].
    pub fn containing(self, formula: impl Into<String>) -> Self {
        Self { selection: Some((formula.into(), true)), ..self }
    }

    /// Gives only the extensions that do not contain a formula. If there is none, the formula is in every extension.
    /// It replaces [`Self::containing`].
    pub fn lacking(self, formula: impl Into<String>) -> Self {
        Self { selection: Some((formula.into(), false)), ..self }
    }

    /// Limits the search.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

impl Theory {
    /// Reads files of formulas and defaults as one theory.
    pub fn from_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let inputs: Vec<_> = paths.into_iter().map(|path| Input::File(path.as_ref().into())).collect();
        Self::load(&inputs, &limits::Limits::default()).map_err(Error::rejected)
    }

    /// Reads a theory from its text. A line `w = NAME` or `d = NAME` in it reads a file, relative to the working folder.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        let input = Input::Text { name: "<text>".into(), text: text.into(), dialect: Dialect::Asp };
        Self::load(&[input], &limits::Limits::default()).map_err(Error::rejected)
    }

    pub(crate) fn load(inputs: &[Input], limits: &limits::Limits) -> Result<Self, Rejected> {
        let mut sources = Sources::default();
        match default_logic::read(inputs, &mut sources, limits) {
            Ok(theory) => Ok(Self { theory: Arc::new(theory), sources }),
            Err(failure) => Err(Rejected { sources, failure }),
        }
    }

    /// Reads a formula that selects extensions. The theory gains its atoms and its source.
    pub(crate) fn select(
        &mut self,
        formula: &str,
        is_contained: bool,
    ) -> Result<Selection, syntax::Diagnostic> {
        let formula =
            default_logic::read_formula(formula, Arc::make_mut(&mut self.theory), &mut self.sources)?;
        Ok(Selection { formula, is_contained })
    }

    /// Starts the search for extensions. It is an error if the formula of the options cannot be read.
    pub fn extensions(&self, options: &ExtensionOptions) -> Result<Extensions, Error> {
        let (limits, mut own) = (options.limits.start(&Limits::default()), self.clone());
        let selection =
            options.selection.as_ref().map(|(formula, is_contained)| own.select(formula, *is_contained));
        let selection = selection.transpose().map_err(|error| Error::new(&own.sources, error))?;
        let run = {
            let (theory, options, limits) =
                (own.theory, Options { selection, ..Options::default() }, limits.clone());
            move |emit: Emit<Extension>| {
                let mut report = |found: default_logic::Extension| emit(Extension::new(&theory, found));
                Unknown::check(default_logic::extensions(&theory, &options, &limits, &mut report).end)
            }
        };
        Stream::new(limits, run).map(Extensions)
    }
}

impl Extension {
    fn new(theory: &default_logic::Theory, found: default_logic::Extension) -> Self {
        Self {
            defaults: found.defaults.iter().map(|default| default.index() + 1).collect(),
            base: theory
                .base(found.defaults)
                .map(|formula| theory.formulas.display(formula).to_string())
                .collect(),
            is_consistent: found.is_consistent,
        }
    }

    /// Its generating defaults, numbered from 1 in the order of the theory.
    pub fn defaults(&self) -> &[usize] {
        &self.defaults
    }

    /// The theory's formulas and then the consequents of the generating defaults, as text that can be read back.
    pub fn base(&self) -> impl Iterator<Item = &str> {
        self.base.iter().map(String::as_str)
    }

    /// If not, it contains every formula, and is the theory's only extension.
    pub fn is_consistent(&self) -> bool {
        self.is_consistent
    }
}

impl Iterator for Extensions {
    type Item = Result<Extension, Unknown>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl fmt::Debug for Theory {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Theory").finish_non_exhaustive()
    }
}

impl fmt::Debug for Extensions {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Extensions").finish_non_exhaustive()
    }
}
