//! Reads the tables of a program, once its `#input` declarations are known.

use std::sync::Arc;

use super::files::{Files, read_file};
use super::{Failure, Loader};
use crate::syntax::table::{Rows, Table};
use crate::syntax::{Dialect, Source};

impl Loader<'_> {
    /// Each table comes with the number of roots that precede it.
    pub(super) fn tables(&mut self, tables: &[(usize, &Table)], files: &mut Files) -> Result<(), Failure> {
        let roots = files.roots.len();
        for &(before, table) in tables {
            let source = self.table(table, files);
            if let Some(source) = self.recover(source)? {
                files.roots.insert(before + files.roots.len() - roots, source);
            }
        }
        Ok(())
    }

    /// The source of a table's facts. The table's own text is kept only if a message points into it.
    pub(super) fn table(&mut self, table: &Table, files: &Files) -> Result<Arc<Source>, Failure> {
        let (name, before) = (table.path.display().to_string(), self.loaded.sources.clone());
        let source =
            self.loaded.sources.add(&name, read_file(&table.path, None, self.limits)?, Dialect::Asp)?;
        let (mut rows, mut count) = (Rows::new(table, &source), 0u16);
        while rows.advance()? {
            count = count.wrapping_add(1);
            if count == 0 {
                self.limits.check()?;
            }
        }
        if rows.warnings.is_empty() {
            self.loaded.sources = before;
        }
        rows.warnings.into_iter().for_each(|warning| self.loaded.warn(warning));
        Ok(self.source(&name, rows.facts, Dialect::Asp, files)?)
    }
}
