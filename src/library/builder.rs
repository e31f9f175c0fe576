//! Loads a program from several inputs, with constants and limits.

use std::path::Path;

use super::{Error, Limits, Program, Table, Term};
use crate::program::{Input, LoadOptions, Loaded, ProvidedFiles};
use crate::session::Session;
use crate::syntax::Dialect;

/// The inputs of a [`Program`], which are read in the order given. Queries are in the dialect of the last.
///
/// ```
/// use coasp::{Dialect, Program};
///
/// let mut program = Program::builder().text("rows.lp", "#const n = 2. row(1..n).", Dialect::Asp).constant("n", 5).load()?;
/// assert_eq!(program.query("row(X)")?.count(), 5);
/// # Ok::<(), coasp::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProgramBuilder {
    inputs: Vec<Input>,
    tables: Vec<(String, Table)>,
    dialect: Option<Dialect>,
    constants: Vec<(String, Term)>,
    provided: ProvidedFiles,
    limits: Limits,
}

impl ProgramBuilder {
    /// Adds a file, in the dialect that its extension stands for.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(Input::File(path.as_ref().into()));
        self
    }

    /// Adds a text, which messages call by `name`. An `#include` in it reads a file, relative to the working folder.
    pub fn text(mut self, name: impl Into<String>, text: impl Into<String>, dialect: Dialect) -> Self {
        self.inputs.push(Input::Text { name: name.into(), text: text.into(), dialect });
        self
    }

    /// Gives the text of a file, so that [`Self::file`] or an `#include` of that path does not read the disk. With
    /// [`Program::files`], this loads a program again where its files are not.
    ///
    /// ```
    /// let builder = coasp::Program::builder().provide("a.lp", "#include \"b.lp\".").provide("b.lp", "p.");
    /// assert_eq!(builder.file("a.lp").load()?.query("p")?.count(), 1);
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn provide(mut self, path: impl AsRef<Path>, text: impl Into<String>) -> Self {
        self.provided.insert(path.as_ref(), text.into());
        self
    }

    /// Adds a fact of the predicate for each row of a table. Tables come after the files and the texts.
    pub fn table(mut self, predicate: impl Into<String>, table: Table) -> Self {
        self.tables.push((predicate.into(), table));
        self
    }

    /// Reads every input in this dialect, whatever its own.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..self }
    }

    /// Defines a constant, overriding any `#const`. The value must have no variable.
    pub fn constant(mut self, name: impl Into<String>, value: impl Into<Term>) -> Self {
        self.constants.push((name.into(), value.into()));
        self
    }

    /// Limits the loading, but not the searches that follow it.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Reads the inputs.
    pub fn load(&self) -> Result<Program, Error> {
        let constants = self.constants.iter().map(|(name, value)| definition(name, value));
        let (constants, provided) = (constants.collect::<Result<_, _>>()?, self.provided.clone());
        let options = LoadOptions { dialect: self.dialect, constants, provided };
        let limits = self.limits.start(&Limits::default());
        let tables =
            self.tables.iter().map(|(predicate, table)| Ok(Input::Table(table.named(predicate)?.into())));
        let inputs = self.inputs.iter().cloned().map(Ok).chain(tables).collect::<Result<Vec<_>, Error>>()?;
        let loaded = Loaded::new(&inputs, &options, &limits).map_err(Error::rejected)?;
        Ok(Program::new(Session::new(loaded, options)))
    }
}

/// `name=value`, as the loader takes it.
fn definition(name: &str, value: &Term) -> Result<String, Error> {
    if !name.chars().all(|letter| unicode_ident::is_xid_continue(letter) || letter == '\'') {
        return Err(Error::unplaced(format!("`{name}` cannot be the name of a constant")));
    }
    let mut text = format!("{name}= ");
    value.write_quoted(&mut text).map(|()| text)
}
