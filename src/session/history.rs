//! The history of the latest changes, and undo.

use std::sync::Arc;

use super::{End, Session};
use crate::limits::Limits;
use crate::program::{Document, Edit, Loaded, Rejected};
use crate::syntax::{Dialect, Source};

/// How many changes can be undone.
const HISTORY: usize = 200;

/// A change to the document, with what it takes to undo it.
pub enum Change {
    Asserted(End),
    /// The offsets of the statements, and the asserted texts that consisted of one of them and so were removed.
    Retracted(Vec<u32>, Vec<(usize, Arc<Source>)>),
    Loaded(Box<Document>, Dialect),
    Commanded,
}

pub struct HistoryEntry {
    change: Change,
    /// The edits that made the change in place. `None` if undoing it takes a reload, as it does after any other reload.
    pub edits: Option<Vec<Edit>>,
    description: String,
    /// The version before the change.
    version: u64,
}

impl Session {
    /// A new session of the program as it was before its last change. `None` if there is no change, or after an undo.
    pub fn before_last_change(&self, limits: &Limits) -> Option<Self> {
        let mut document = Document::clone(&self.loaded.document);
        self.history.back().filter(|_| self.version == self.changes)?.change.revert(&mut document);
        Some(Self::new(
            self.loaded.reload(document, &self.options, false, limits).ok()?,
            self.options.clone(),
        ))
    }

    pub(super) fn record(&mut self, change: Change, edits: Option<Vec<Edit>>, description: String) {
        if self.history.len() == HISTORY {
            self.history.pop_front();
        }
        self.changes += 1;
        let version = std::mem::replace(&mut self.version, self.changes);
        self.history.push_back(HistoryEntry { change, edits, description, version });
    }

    /// Undoes the last change, and returns its description. `None` if the history is empty.
    pub fn undo(&mut self, limits: &Limits) -> Result<Option<String>, Rejected> {
        self.clean_up();
        let Some(mut entry) = self.history.pop_back() else { return Ok(None) };
        if let Some(edits) = entry.edits.take() {
            let Loaded { document, sources, .. } = &mut self.loaded;
            let (gone, back) = entry.change.revert(Arc::make_mut(document));
            if let Some(source) = gone {
                sources.remove(&source);
            }
            back.into_iter().for_each(|source| sources.insert(source));
            edits.into_iter().rev().for_each(|edit| self.apply(&edit.inverse()));
        } else {
            let mut document = Document::clone(&self.loaded.document);
            entry.change.revert(&mut document);
            if let Err(rejected) = self.reload(document, true, limits) {
                self.history.push_back(entry);
                return Err(rejected);
            }
            self.loaded.warnings.clear();
            if let Change::Loaded(_, dialect) = entry.change {
                self.set_dialect(dialect);
            }
        }
        (self.version, self.changes) = (entry.version, self.changes + 1);
        Ok(Some(entry.description))
    }
}

impl Change {
    /// Undoes the change in a document. Returns the asserted text that this removes, and those that it restores.
    fn revert(&self, document: &mut Document) -> (Option<Arc<Source>>, Vec<Arc<Source>>) {
        match self {
            Self::Asserted(end) => return (document.asserted[*end as usize].pop(), Vec::new()),
            Self::Commanded => _ = document.commands.pop(),
            Self::Loaded(before, _) => document.clone_from(before),
            Self::Retracted(offsets, texts) => {
                offsets.iter().for_each(|offset| _ = document.retracted.remove(offset));
                for (end, text) in texts {
                    let list = &mut document.asserted[*end];
                    list.insert(list.partition_point(|other| other.start < text.start), text.clone());
                }
                return (None, texts.iter().map(|text| text.1.clone()).collect());
            }
        }
        (None, Vec::new())
    }
}
