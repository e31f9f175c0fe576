//! Reads the tables of a program, once its `#input` declarations are known.

use std::sync::Arc;

use super::files::{Files, read_bytes};
use super::{Document, Failure, Input, Loaded, Loader};
use crate::limits::Limits;
use crate::program::Signature;
use crate::syntax::{Diagnostic, Dialect, Indicator, Severity, Source};
use crate::table::{Declaration, Fault, Summary, Table};

/// The source of a table's facts, and how the table was read.
pub type LoadedTable = (Arc<Source>, Arc<Summary>);

impl Loader<'_> {
    /// Each table comes with the number of roots that precede it.
    pub(super) fn tables(&mut self, tables: &[(usize, &Table)], files: &mut Files) -> Result<(), Failure> {
        for (at, later) in files.declarations.iter().enumerate() {
            let differs = |other: &&Declaration| other.name == later.name && other.columns != later.columns;
            self.errors.extend(files.declarations[..at].iter().find(differs).map(|first| {
                let error = Diagnostic::error(format!("the table `{}` has two declarations", later.name));
                error.at(later.span).label(first.span, "the first")
            }));
        }
        // A declaration with an error would leave its table to be read in another way.
        self.verdict()?;
        let roots = files.roots.len();
        for &(before, table) in tables {
            let read = self.table(table, files);
            if let Some(read) = self.recover(read)? {
                files.roots.insert(before + files.roots.len() - roots, read.0.clone());
                files.tables.push(read);
            }
        }
        self.verdict()?;
        let columns = files.tables.iter().flat_map(|(_, summary)| &summary.columns).map(|it| &it.column);
        match tables.iter().find_map(|(_, table)| table.options.stray_column(columns.clone())) {
            Some(name) => {
                Err(Diagnostic::error(format!("a setting names the column `{name}`, which no table has"))
                    .into())
            }
            None => Ok(()),
        }
    }

    fn table(&mut self, table: &Table, files: &Files) -> Result<LoadedTable, Failure> {
        let bytes = match &table.bytes {
            Some(bytes) => bytes.to_vec(),
            None => read_bytes(&table.path, None, self.limits)?,
        };
        let declaration = files.declarations.iter().find(|declaration| declaration.name == table.predicate);
        let (file, columns) = (table.file(), declaration.map(|declaration| &declaration.columns[..]));
        let facts = table.read(bytes, columns, self.limits).map_err(|fault| match fault {
            Fault::Invalid(problem) => {
                Failure::from(problem.diagnostic(Severity::Error, &file, &mut self.loaded.sources))
            }
            Fault::Stopped(stop) => stop.into(),
        })?;
        for problem in facts.warnings {
            if self.loaded.has_room_for_warnings() {
                let warning = problem.diagnostic(Severity::Warning, &file, &mut self.loaded.sources);
                self.loaded.warn(warning);
            }
        }
        Ok((self.source(&file, facts.text, Dialect::Asp, files)?, Arc::new(facts.summary)))
    }

    /// Names the columns of the undeclared tables, and warns of each declared one that has been given no rows.
    pub(super) fn name_columns(&mut self, document: &Document) {
        for (_, summary) in document.tables.iter().filter(|(_, summary)| !summary.is_declared) {
            let (word, arity) = (summary.predicate.trim_start_matches('-'), summary.columns.len() as u32);
            let negated = word != summary.predicate;
            let signature = Signature { name: self.loaded.pool.symbol(word), arity, negated, prelude: false };
            if let Some(predicate) = self.loaded.program.find(signature) {
                let names = summary.columns.iter().map(|it| it.column.name.clone()).collect();
                self.loaded.program.columns.entry(predicate).or_insert(names);
            }
        }
        for Declaration { name, columns, span } in &document.declarations {
            let symbol = self.loaded.pool.symbol(name);
            let signature =
                Signature { name: symbol, arity: columns.len() as u32, negated: false, prelude: false };
            let is_empty = self
                .loaded
                .program
                .find(signature)
                .is_some_and(|id| self.loaded.program[id].fact_count() == 0);
            if is_empty && !document.tables.iter().any(|(_, summary)| summary.predicate == *name) {
                let mut warning = Diagnostic::warning(format!("no table has been given for `{name}`"));
                warning.undefined =
                    Some(Box::new(Indicator { name: name.clone(), arity: signature.arity, negated: false }));
                self.loaded.warn(
                    warning.label(*span, "this has no rows").help(format!("give one: --facts {name}=FILE")),
                );
            }
        }
    }
}

impl Loaded {
    /// The program's document with one more table. The table's warnings are left in [`Self::warnings`].
    pub fn read_table(&mut self, table: &Table, limits: &Limits) -> Result<Document, Failure> {
        let (mut document, mut files) = (Document::clone(&self.document), Files::default());
        files.declarations.clone_from(&document.declarations);
        Loader::new(self, limits).tables(&[(0, table)], &mut files)?;
        document.inputs.push(Input::Table(Box::new(table.clone())));
        document.roots.append(&mut files.roots);
        document.tables.append(&mut files.tables);
        Ok(document)
    }
}
