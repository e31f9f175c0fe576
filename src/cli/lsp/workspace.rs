//! The files that the editor has open, and the programs that they belong to.
//!
//! A file is read as part of each program that includes it, so what its includer defines is not reported as undefined.
//! Includers are sought in the file's own folder, and anywhere under the editor's folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use ls_types::{
    TextDocumentContentChangeEvent, TextDocumentItem, TextDocumentPositionParams, Uri,
    VersionedTextDocumentIdentifier,
};
use walkdir::WalkDir;

use super::analysis::{Analysis, limits};
use super::file::{self, File};
use crate::program::{Input, LoadOptions, Loaded, ProvidedFiles, normalised, read_file};
use crate::syntax::occurrences::Occurrence;
use crate::syntax::{Dialect, Source};

pub struct Workspace {
    folders: BTreeSet<PathBuf>,
    /// The name and the version that the editor gives each open file.
    open: BTreeMap<PathBuf, (Uri, i32)>,
    buffers: ProvidedFiles,
    /// For each file, the roots of the programs that it is in. It is kept until a file is opened, saved or closed.
    roots: BTreeMap<PathBuf, Vec<PathBuf>>,
    analyses: BTreeMap<PathBuf, Rc<Analysis>>,
}

/// The place of a request, in the first program that has its file.
pub struct Cursor {
    pub analysis: Rc<Analysis>,
    pub path: PathBuf,
    pub offset: u32,
}

impl Cursor {
    pub fn file(&self) -> &File {
        self.analysis.file(&self.path).expect("the cursor was found in it")
    }

    pub fn occurrence(&self) -> Option<&Occurrence> {
        self.file().occurrences().at(self.offset)
    }
}

/// A buffer that has never been saved has its URI for a path.
pub fn path_of(uri: &Uri) -> PathBuf {
    let path = uri.as_str().starts_with("file:").then(|| uri.to_file_path()).flatten();
    normalised(&path.unwrap_or_else(|| Path::new(uri.as_str()).into()))
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

fn is_program(path: &Path) -> bool {
    Dialect::of(path) == Dialect::Prolog || path.extension().is_some_and(|end| end == "lp" || end == "asp")
}

impl Workspace {
    pub fn new(folders: impl Iterator<Item = Uri>) -> Self {
        Self {
            folders: folders.map(|uri| path_of(&uri)).collect(),
            open: BTreeMap::new(),
            buffers: ProvidedFiles::default(),
            roots: BTreeMap::new(),
            analyses: BTreeMap::new(),
        }
    }

    pub fn open(&mut self, document: TextDocumentItem) {
        let path = path_of(&document.uri);
        self.buffers.insert(&path, with_line_feeds(document.text.trim_start_matches('\u{feff}')));
        self.open.insert(path, (document.uri, document.version));
        self.forget_disk();
    }

    pub fn change(
        &mut self,
        document: &VersionedTextDocumentIdentifier,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) {
        let path = path_of(&document.uri);
        let mut text = self.buffers.text(&path).unwrap_or_default().to_owned();
        for change in changes {
            let [start, end] = change
                .range
                .map_or([0, text.len()], |range| [range.start, range.end].map(|at| file::index(&text, at)));
            text.replace_range(start..end.max(start), &with_line_feeds(&change.text));
        }
        self.buffers.insert(&path, text);
        self.analyses.retain(|_, analysis| analysis.file(&path).is_none());
        self.open.insert(path, (document.uri.clone(), document.version));
    }

    pub fn close(&mut self, uri: &Uri) {
        self.buffers.remove(&path_of(uri));
        self.open.remove(&path_of(uri));
        self.forget_disk();
    }

    pub fn forget_disk(&mut self) {
        self.roots.clear();
        self.analyses.clear();
    }

    pub fn open_paths(&self) -> Vec<PathBuf> {
        self.open.keys().cloned().collect()
    }

    pub fn version(&self, path: &Path) -> Option<i32> {
        self.open.get(path).map(|open| open.1)
    }

    fn options(&self) -> LoadOptions {
        LoadOptions { provided: self.buffers.clone(), ..LoadOptions::default() }
    }

    fn text(&self, path: &Path) -> Option<String> {
        self.buffers.text(path).map(str::to_owned).or_else(|| read_file(path, None, &limits()).ok())
    }

    /// The files that may include one.
    fn neighbours(&self, path: &Path) -> BTreeSet<PathBuf> {
        let beside = path.parent().map(|folder| WalkDir::new(folder).max_depth(1));
        let walks =
            self.folders.iter().filter(|folder| path.starts_with(folder)).map(WalkDir::new).chain(beside);
        let is_visible = |entry: &walkdir::DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let entries = walks.flat_map(|walk| walk.into_iter().filter_entry(is_visible)).flatten();
        let paths = entries.filter(|entry| !entry.file_type().is_dir()).map(|entry| normalised(entry.path()));
        paths.filter(|path| is_program(path) && path.is_file()).chain(self.open_paths()).collect()
    }

    fn find_roots(&self, path: &Path) -> Vec<PathBuf> {
        let neighbours: Vec<_> =
            self.neighbours(path).into_iter().filter_map(|other| Some((self.text(&other)?, other))).collect();
        let (mut roots, mut seen, mut pending) =
            (Vec::new(), BTreeSet::from([path.to_owned()]), vec![path.to_owned()]);
        while let Some(inner) = pending.pop() {
            let stem = inner.file_stem().unwrap_or_default().to_string_lossy();
            let includes = |outer: &PathBuf| {
                let sources = Loaded::sources_of(&[Input::File(outer.clone())], &self.options(), &limits());
                sources.iter().any(|source| normalised(Path::new(&source.name)) == inner)
            };
            let outer = neighbours
                .iter()
                .filter(|(text, outer)| *outer != inner && text.contains(&*stem) && includes(outer));
            let outer: Vec<_> = outer.map(|(_, outer)| outer.clone()).collect();
            if outer.is_empty() {
                roots.push(inner);
            }
            pending.extend(outer.into_iter().filter(|outer| seen.insert(outer.clone())));
        }
        roots.sort();
        roots
    }

    fn analysis(&mut self, root: &Path) -> Rc<Analysis> {
        if !self.analyses.contains_key(root) {
            let analysis = Analysis::new(root, self.options(), |loaded| {
                let file = |source: &Arc<Source>| {
                    let path = normalised(Path::new(&source.name));
                    let uri = self.open.get(&path).map(|open| open.0.clone());
                    let is_own = !source.name.starts_with('<');
                    let uri = uri.or_else(|| is_own.then(|| Uri::from_file_path(&path))?)?;
                    let original = (!source.text.is_ascii()).then(|| self.text(&path)).flatten();
                    Some(File::new(path, uri, source.clone(), original, loaded.pool.operators.clone()))
                };
                loaded.sources.iter().filter_map(file).collect()
            });
            self.analyses.insert(root.into(), Rc::new(analysis));
        }
        self.analyses[root].clone()
    }

    /// The programs that a file is in. A file that no other includes is a program by itself.
    pub fn programs(&mut self, path: &Path) -> Vec<Rc<Analysis>> {
        if !self.roots.contains_key(path) {
            self.roots.insert(path.into(), self.find_roots(path));
        }
        let mut programs: Vec<_> = self.roots[path].clone().iter().map(|root| self.analysis(root)).collect();
        programs.retain(|analysis| analysis.file(path).is_some());
        if programs.is_empty() {
            programs.push(self.analysis(path));
        }
        programs
    }

    pub fn cursor(&mut self, place: &TextDocumentPositionParams) -> Option<Cursor> {
        let path = path_of(&place.text_document.uri);
        let analysis = self.programs(&path).swap_remove(0);
        let offset = analysis.file(&path)?.offset(place.position);
        Some(Cursor { analysis, path, offset })
    }
}
