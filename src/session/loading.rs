//! The changes that read files. Unless the program can be [patched](super::patching), it is loaded again. The old and
//! the new program are then compared, so that the query cache and the live models need only follow the difference.

use std::sync::Arc;

use super::Session;
use super::history::Change;
use crate::limits::Limits;
use crate::program::{Document, Edit, Input, Rejected};
use crate::resolve::QueryCache;
use crate::syntax::{Dialect, Source, Span};
use crate::table::Table;

impl Session {
    /// Reads files from the disk and makes them the program's inputs. The retractions from those in `afresh` are
    /// undone. Returns the names of the sources that are new, or `None` if nothing has changed.
    pub fn load(
        &mut self,
        inputs: &[Input],
        afresh: &[Input],
        limits: &Limits,
    ) -> Result<Option<Vec<String>>, Rejected> {
        let options = self.options.clone();
        let loaded = self.for_query().0;
        let (mut document, dialect) =
            loaded.read_inputs(inputs, &options, limits).map_err(|failure| loaded.reject(failure))?;
        for input in afresh {
            let named = |source: &&Arc<Source>| matches!(input, Input::File(path) if path.display().to_string() == source.name);
            let marks: Vec<_> =
                document.files().filter(named).flat_map(|source| document.marks(source)).collect();
            marks.iter().for_each(|offset| _ = document.retracted.remove(offset));
        }
        let old = &loaded.document;
        let new = document.files().filter(|source| !old.files().any(|known| Arc::ptr_eq(known, source)));
        let new: Vec<_> = new.map(|source| source.name.clone()).collect();
        if new.is_empty() && document.inputs == old.inputs && document.retracted == old.retracted {
            return Ok(None);
        }
        self.replace(
            document,
            dialect,
            format!("the loading of {}", if new.is_empty() { "files".into() } else { new.join(", ") }),
            limits,
        )?;
        Ok(Some(new))
    }

    pub fn add_table(&mut self, table: &Table, limits: &Limits) -> Result<(), Rejected> {
        let loaded = self.for_query().0;
        let document = loaded.read_table(table, limits).map_err(|failure| loaded.reject(failure))?;
        let (dialect, sources, warnings) =
            (loaded.dialect, loaded.sources.clone(), std::mem::take(&mut loaded.warnings));
        self.replace(document, dialect, format!("the loading of {}", table.file()), limits)?;
        // The rows that the table's warnings quote are no part of the document.
        for warning in warnings {
            let rows = warning.labels.iter().filter_map(|label| sources.source(label.0));
            rows.for_each(|row| self.loaded.sources.insert(row.clone()));
            self.loaded.warnings.push(warning);
        }
        Ok(())
    }

    /// Makes a file that holds the whole program its only input.
    pub fn adopt(&mut self, input: Input, limits: &Limits) -> Result<(), Rejected> {
        let options = self.options.clone();
        let loaded = self.for_query().0;
        let (mut document, dialect) =
            loaded.read_inputs(&[input], &options, limits).map_err(|failure| loaded.reject(failure))?;
        (document.asserted, document.retracted) = Default::default();
        self.replace(document, dialect, "the loading of the saved file".into(), limits)?;
        self.loaded.warnings.clear();
        Ok(())
    }

    fn replace(
        &mut self,
        document: Document,
        dialect: Dialect,
        description: String,
        limits: &Limits,
    ) -> Result<(), Rejected> {
        let before = (Box::new(Document::clone(&self.loaded.document)), self.loaded.dialect);
        if self.patch(&document, limits).is_none() {
            self.reload(document, true, limits)?;
        }
        self.set_dialect(dialect);
        self.record(Change::Loaded(before.0, before.1), None, description);
        Ok(())
    }

    pub(super) fn set_dialect(&mut self, dialect: Dialect) {
        if std::mem::replace(&mut self.loaded.dialect, dialect) != dialect {
            self.forget_models();
        }
    }

    /// Replaces the program by a document. With `keep`, ids stay the same, and cached results are kept wherever the
    /// two programs agree. Only the warnings about new sources remain.
    pub(super) fn reload(&mut self, document: Document, keep: bool, limits: &Limits) -> Result<(), Rejected> {
        self.roll_back();
        let mut new = self.loaded.reload(document, &self.options, keep, limits)?;
        let is_old = |span: Span| {
            self.loaded
                .sources
                .source(span)
                .zip(new.sources.source(span))
                .is_some_and(|(old, new)| Arc::ptr_eq(old, new))
        };
        new.warnings.retain(|warning| !warning.labels.first().is_some_and(|label| is_old(label.0)));
        let old = std::mem::replace(&mut self.loaded, new).program;
        let program = &self.loaded.program;
        if keep && program.declares_as(&old) {
            self.cache.reloaded(&old, program);
            if let Some(models) = &mut self.models {
                [Edit::Reloaded]
                    .into_iter()
                    .chain(program.edits_since(&old, true))
                    .for_each(|edit| models.note(edit));
            }
        } else {
            self.cache = QueryCache::default();
            self.forget_models();
        }
        self.garbage += usize::from(keep) * self.loaded.sources.bytes() / 4;
        (self.rule_index, self.shots) = (None, None);
        // Rows and positions have moved, so the recorded edits no longer apply.
        self.history.iter_mut().for_each(|entry| entry.edits = None);
        Ok(())
    }
}
