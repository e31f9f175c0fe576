//! Texts that stand for files: an editor's unsaved buffers, or the files of a program from another machine.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

/// A clone shares the texts.
#[derive(Clone, Debug, Default)]
pub struct ProvidedFiles(FxHashMap<PathBuf, Arc<str>>);

impl ProvidedFiles {
    pub fn insert(&mut self, path: &Path, text: String) {
        self.0.insert(normalised(path), text.into());
    }

    pub fn remove(&mut self, path: &Path) {
        self.0.remove(&normalised(path));
    }

    pub fn text(&self, path: &Path) -> Option<&str> {
        self.0.get(&normalised(path)).map(|text| &**text)
    }
}

/// The path without `.` and `folder/..`. The disk is not consulted, since the file need not be there.
pub fn normalised(path: &Path) -> PathBuf {
    let mut kept = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if kept.file_name().is_some() => _ = kept.pop(),
            _ => kept.push(component),
        }
    }
    kept
}
