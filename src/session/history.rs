//! The last changes, and how they are undone.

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
    /// The statements, and the asserted texts that had no other.
    Retracted(Vec<u32>, Vec<(usize, Arc<Source>)>),
    Loaded(Box<Document>, Dialect),
}

pub struct Step {
    change: Change,
    /// The edits that made it, unless the program has been loaded again since, or has to be to undo them.
    pub edits: Option<Vec<Edit>>,
    description: String,
    /// That of the state before.
    version: u64,
}

impl Session {
    /// The program as it was, loaded afresh. None unless the last thing done to it was a change.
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
        self.history.push_back(Step { change, edits, description, version });
    }

    /// Takes back the last change, and says what that was. None if there is none.
    pub fn undo(&mut self, limits: &Limits) -> Result<Option<String>, Rejected> {
        self.clean_up();
        let Some(mut step) = self.history.pop_back() else { return Ok(None) };
        if let Some(edits) = step.edits.take() {
            let Loaded { document, sources, .. } = &mut self.loaded;
            let (gone, back) = step.change.revert(Arc::make_mut(document));
            gone.into_iter().for_each(|source| sources.remove(&source));
            back.into_iter().for_each(|source| sources.insert(source));
            edits.into_iter().rev().for_each(|edit| self.apply(&edit.inverse()));
        } else {
            let mut document = Document::clone(&self.loaded.document);
            step.change.revert(&mut document);
            if let Err(rejected) = self.reload(document, true, limits) {
                self.history.push_back(step);
                return Err(rejected);
            }
            self.loaded.warnings.clear();
            if let Change::Loaded(_, dialect) = step.change {
                self.set_dialect(dialect);
            }
        }
        (self.version, self.changes) = (step.version, self.changes + 1);
        Ok(Some(step.description))
    }
}

impl Change {
    /// Returns the asserted text that the document has lost, and those that it has got back.
    fn revert(&self, document: &mut Document) -> (Option<Arc<Source>>, Vec<Arc<Source>>) {
        match self {
            Self::Asserted(end) => return (document.asserted[*end as usize].pop(), Vec::new()),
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
