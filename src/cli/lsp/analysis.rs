//! What is known of one program: a root file and all that it includes.

use std::cell::{OnceCell, RefCell};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::file::File;
use crate::cli::check;
use crate::limits::Limits;
use crate::program::completion::Completion;
use crate::program::{Failure, Input, LoadOptions, Loaded};
use crate::syntax::occurrences::{Entity, Occurrence};
use crate::syntax::{Diagnostic, Indicator, Parser, Span};

/// The server answers nothing while it loads.
const LOADING_TIME: Duration = Duration::from_secs(10);
/// Loading stops at so many errors that leaving out their statements may reveal more.
const MOST_REPAIRS: usize = 5;

pub struct Analysis {
    pub files: Vec<File>,
    pub diagnostics: Vec<Diagnostic>,
    root: PathBuf,
    /// The program as it was loaded, and whether that succeeded.
    loaded: RefCell<Option<(Loaded, Result<(), Failure>)>>,
    options: LoadOptions,
    repaired: OnceCell<Option<RefCell<Loaded>>>,
}

/// What `coasp check` says of a predicate.
pub struct Summary {
    pub class: String,
    pub facts: usize,
    pub rules: usize,
}

pub fn limits() -> Limits {
    Limits::embedded(Some(LOADING_TIME), None, None)
}

fn load(root: &Path, options: &LoadOptions) -> (Loaded, Result<(), Failure>) {
    Loaded::as_far_as_possible(&[Input::File(root.into())], options, &limits())
}

impl Analysis {
    /// `files` picks out the user's files from what has been loaded.
    pub fn new(root: &Path, options: LoadOptions, files: impl FnOnce(&Loaded) -> Vec<File>) -> Self {
        let (mut loaded, outcome) = load(root, &options);
        let mut diagnostics = match &outcome {
            Ok(()) => Vec::new(),
            Err(Failure::Invalid(errors)) => errors.clone(),
            Err(Failure::Stopped(stop)) => vec![Diagnostic::warning(format!("not checked in full: {stop}"))],
        };
        diagnostics.append(&mut loaded.warnings);
        let (files, loaded) = (files(&loaded), RefCell::new(Some((loaded, outcome))));
        Self { files, diagnostics, root: root.into(), loaded, options, repaired: OnceCell::new() }
    }

    pub fn file(&self, path: &Path) -> Option<&File> {
        self.files.iter().find(|file| file.path == path)
    }

    pub fn file_of(&self, span: Span) -> Option<&File> {
        self.files.iter().find(|file| file.holds(span))
    }

    pub fn occurrences(&self) -> impl Iterator<Item = (&File, &Occurrence)> {
        self.files.iter().flat_map(|file| file.occurrences().all.iter().map(move |found| (file, found)))
    }

    pub fn occurrences_of(&self, entity: &Entity) -> impl Iterator<Item = (&File, &Occurrence)> {
        self.occurrences().filter(|(_, found)| found.entity.is_linked_to(entity))
    }

    /// The program without the statements that have errors.
    fn repair(&self) -> Option<Loaded> {
        let (mut attempt, mut options) = (self.loaded.take()?, self.options.clone());
        for _ in 0..MOST_REPAIRS {
            let (loaded, errors) = match attempt {
                (loaded, Ok(())) => return Some(loaded),
                (loaded, Err(Failure::Invalid(errors))) => (loaded, errors),
                (_, Err(Failure::Stopped(_))) => return None,
            };
            let places: Vec<_> =
                errors.iter().filter_map(|error| Some(error.labels.first()?.0.start)).collect();
            for source in loaded.sources.iter() {
                let (statements, _) = Parser::new(source).extents();
                let is_sound = |span: &&Span| !places.iter().any(|at| (span.start..=span.end).contains(at));
                let kept: Vec<_> =
                    statements.iter().filter(is_sound).map(|&span| source.slice(span)).collect();
                options.provided.insert(Path::new(&source.name), kept.join("\n"));
            }
            attempt = load(&self.root, &options);
        }
        None
    }

    /// `None` if the program does not define the predicate, or cannot be loaded at all.
    pub fn summary(&self, indicator: &Indicator) -> Option<Summary> {
        let loaded =
            &mut *self.repaired.get_or_init(|| self.repair().map(RefCell::new)).as_ref()?.borrow_mut();
        let id = loaded.find(indicator).filter(|&id| loaded.program[id].defined)?;
        let completion = Completion::new(&loaded.program, None, &mut loaded.pool);
        let (facts, rules) = (loaded.program[id].fact_count(), completion[id].clauses.len());
        Some(Summary { class: check::describe(&completion[id].class), facts, rules })
    }
}
