//! Reads the inputs and the files that they include, and collects their `#const` definitions.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::Definition;
use super::tables::LoadedTable;
use super::{Failure, Input, LoadOptions, Loader, ProvidedFiles, normalised};
use crate::limits::{Limits, Stop};
use crate::syntax::ast::{Ast, Form, Kind, NodeId};
use crate::syntax::{
    Diagnostic, Dialect, Directive, EVENT_CALCULUS, Parser, Source, Span, decode, literal,
    names_event_calculus,
};
use crate::table::Declaration;

/// How long a chain of files that include each other may be.
const MAX_INCLUDE_DEPTH: usize = 100;

#[derive(Default)]
pub struct Files {
    pub roots: Vec<Arc<Source>>,
    /// The sources that each include statement stands for. A file is loaded where it is first named.
    pub included: FxHashMap<Span, Vec<Arc<Source>>>,
    pub definitions: Vec<Definition>,
    pub declarations: Vec<Declaration>,
    pub tables: Vec<LoadedTable>,
    forced: Option<Dialect>,
    provided: ProvidedFiles,
    /// Sources that stand for a file with the same name and text.
    known: Vec<Arc<Source>>,
    read: FxHashSet<PathBuf>,
    /// The files being searched, outermost first.
    open: Vec<PathBuf>,
}

/// Whether a text may hold a `#const`, an `#input` or an include. Looking for words is far quicker than parsing.
pub fn may_declare(text: &str, dialect: Dialect) -> bool {
    let words: &[&str] = match dialect {
        Dialect::Asp => &["const", "input", "include", "event_calculus"],
        Dialect::Prolog => {
            &["cons", "input", "include", "ensure_loaded", "use_module", "[", "event_calculus"]
        }
    };
    words.iter().any(|word| text.contains(word))
}

impl Loader<'_> {
    pub(super) fn gather(
        &mut self,
        inputs: &[Input],
        options: &LoadOptions,
        known: Vec<Arc<Source>>,
    ) -> Result<Files, Failure> {
        let forced = options.dialect;
        let mut files = Files { forced, known, provided: options.provided.clone(), ..Files::default() };
        let mut tables = Vec::new();
        for input in inputs {
            let (source, dialect) = match input {
                Input::File(path) => {
                    (self.file(path, Dialect::of(path), None, &mut files), Dialect::of(path))
                }
                Input::Table(table) => {
                    tables.push((files.roots.len(), &**table));
                    continue;
                }
                Input::Text { name, text, dialect } => {
                    let source = self.loaded.sources.add(name, text.clone(), forced.unwrap_or(*dialect))?;
                    (self.search(&source, Path::new(""), &mut files).map(|()| Some(source)), *dialect)
                }
            };
            self.loaded.dialect = forced.unwrap_or(dialect);
            files.roots.extend(self.recover(source)?.flatten());
        }
        self.tables(&tables, &mut files)?;
        Ok(files)
    }

    /// Reads and searches a file, unless that has been done.
    fn file(
        &mut self,
        path: &Path,
        dialect: Dialect,
        named_at: Option<Span>,
        files: &mut Files,
    ) -> Result<Option<Arc<Source>>, Failure> {
        let name = path.display().to_string();
        let error = |message: String| named_at.into_iter().fold(Diagnostic::error(message), Diagnostic::at);
        let identity = path.canonicalize().unwrap_or_else(|_| normalised(path));
        if files.open.contains(&identity) {
            return Err(error(format!("{name} includes itself"))
                .help("remove one include of the cycle")
                .into());
        }
        if files.open.len() == MAX_INCLUDE_DEPTH {
            return Err(error(format!("includes may nest at most {MAX_INCLUDE_DEPTH} deep")).into());
        }
        if !files.read.insert(identity.clone()) {
            return Ok(None);
        }
        let text = match files.provided.text(path) {
            Some(text) => text.to_owned(),
            None => read_file(path, named_at, self.limits)?,
        };
        let source = self.source(&name, text, files.forced.unwrap_or(dialect), files)?;
        files.open.push(identity);
        self.search(&source, path.parent().unwrap_or(path), files)?;
        files.open.pop();
        Ok(Some(source))
    }

    pub(super) fn source(
        &mut self,
        name: &str,
        text: String,
        dialect: Dialect,
        files: &Files,
    ) -> Result<Arc<Source>, Diagnostic> {
        let source = self.loaded.sources.add(name, text, dialect)?;
        let same = |known: &&Arc<Source>| {
            (&*known.name, known.dialect, &known.text) == (name, dialect, &source.text)
        };
        let known = files.known.iter().find(same).inspect(|_| self.loaded.sources.remove(&source));
        Ok(known.cloned().unwrap_or(source))
    }

    fn search(&mut self, source: &Arc<Source>, folder: &Path, files: &mut Files) -> Result<(), Failure> {
        if !may_declare(&source.text, source.dialect) {
            return Ok(());
        }
        let mut parser = Parser::new(source);
        while let Some((ast, form, span)) = parser.directive(|| self.limits.check().is_ok()) {
            match form {
                Form::Directive(Directive::Const, rows) => {
                    let definition = Definition::new(source.clone(), ast.clone(), rows, span);
                    files.definitions.extend(self.recover(definition)?);
                }
                Form::Directive(Directive::Input, rows) => {
                    files.declarations.extend(self.recover(Declaration::read(source, ast, rows, span))?);
                }
                Form::Directive(Directive::Include, rows) => {
                    for item in ast.listed(rows) {
                        // Modules may import each other, and each is loaded once.
                        let is_import = source.slice(span).contains("use_module");
                        let found = self.include(source, ast, item, (folder, is_import), files);
                        let found = self.recover(found)?.flatten();
                        files.included.entry(span).or_default().extend(found);
                    }
                }
                _ => {}
            }
        }
        Ok(self.limits.check()?)
    }

    fn include(
        &mut self,
        source: &Source,
        ast: &Ast,
        item: NodeId,
        (folder, is_import): (&Path, bool),
        files: &mut Files,
    ) -> Result<Option<Arc<Source>>, Failure> {
        let span = ast[item].span;
        let text = source.slice(span);
        let name = match ast[item].kind {
            Kind::Call(..) if names_event_calculus(text) => {
                if !files.read.insert(EVENT_CALCULUS.into()) {
                    return Ok(None);
                }
                let rules = include_str!("../../../prelude/event_calculus.pl");
                return Ok(Some(self.source("<event_calculus>", rules.into(), Dialect::Prolog, files)?));
            }
            Kind::Call(..) if text.split_whitespace().collect::<String>() == "library(dates)" => {
                return Ok(None);
            }
            Kind::Name => text.into(),
            Kind::Quoted | Kind::String => {
                literal::unquote(text).map_err(|error| Diagnostic::error(error.to_string()).at(span))?
            }
            _ => {
                let error = Diagnostic::error("expected the name of a file, in quotes").at(span);
                return Err(error
                    .help(format!("the libraries are `library(dates)` and `{EVENT_CALCULUS}`"))
                    .into());
            }
        };
        let beside = folder.join(&*name);
        let candidates = [beside.clone(), beside.with_added_extension("pl"), PathBuf::from(&*name)];
        let path = candidates
            .iter()
            .find(|path| files.provided.text(path).is_some() || path.is_file())
            .cloned()
            .unwrap_or(beside);
        if is_import && path.canonicalize().is_ok_and(|path| files.open.contains(&path)) {
            return Ok(None);
        }
        let is_named =
            Dialect::of(&path) == Dialect::Prolog || path.extension().is_some_and(|end| end == "lp");
        self.file(&path, if is_named { Dialect::of(&path) } else { source.dialect }, Some(span), files)
    }
}

/// The text of a file, however it was saved. An error points at the place that names the file.
pub fn read_file(path: &Path, named_at: Option<Span>, limits: &Limits) -> Result<String, Failure> {
    read_bytes(path, named_at, limits).map(decode)
}

pub fn read_bytes(path: &Path, named_at: Option<Span>, limits: &Limits) -> Result<Vec<u8>, Failure> {
    let unreadable = |cause: std::io::Error| {
        let error = Diagnostic::error(format!("cannot read {}: {cause}", path.display()));
        named_at.into_iter().fold(error, Diagnostic::at)
    };
    let file = File::open(path).map_err(unreadable)?;
    if file.metadata().is_ok_and(|about| about.len() > u64::from(u32::MAX)) {
        return Err(unreadable(std::io::Error::other("a file may have at most 4 GiB")).into());
    }
    Ok(read(file, limits)?.map_err(unreadable)?)
}

/// Reads to the end in pieces, so that a stream with no end is stopped by the limits.
pub fn read(mut stream: impl Read, limits: &Limits) -> Result<std::io::Result<Vec<u8>>, Stop> {
    const PIECE: u64 = 16 << 20;
    let mut bytes = Vec::new();
    loop {
        match stream.by_ref().take(PIECE).read_to_end(&mut bytes) {
            Ok(length) if (length as u64) < PIECE => return Ok(Ok(bytes)),
            Ok(_) => limits.check()?,
            Err(error) if error.kind() == ErrorKind::OutOfMemory => return Err(limits.out_of_memory()),
            Err(error) => return Ok(Err(error)),
        }
    }
}
