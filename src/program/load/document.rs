//! The texts that a program is made of, from which it can be loaded again without the disk.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::constants::Definition;
use super::files::{Files, may_declare};
use super::tables::LoadedTable;
use super::{Command, Failure, Input, LoadOptions, Loaded, Loader, Rejected};
use crate::limits::Limits;
use crate::program::{Predicate, Program};
use crate::syntax::ast::Form;
use crate::syntax::{Dialect, Directive, Parser, Source, Sources, Span};
use crate::table::Declaration;

#[derive(Clone, Default)]
pub struct Document {
    /// The inputs as they were given, and the sources of those that no other input had included.
    pub inputs: Vec<Input>,
    pub(super) roots: Vec<Arc<Source>>,
    pub(super) declarations: Vec<Declaration>,
    pub tables: Vec<LoadedTable>,
    included: FxHashMap<Span, Vec<Arc<Source>>>,
    /// The texts asserted before the inputs, and after them; each list is oldest first.
    pub asserted: [Vec<Arc<Source>>; 2],
    /// Where each retracted statement starts.
    pub retracted: FxHashSet<u32>,
    /// What has been grounded and assigned, oldest first.
    pub commands: Vec<Command>,
}

impl Document {
    pub(super) fn new(inputs: &[Input], files: &mut Files) -> Self {
        let (roots, included) = (std::mem::take(&mut files.roots), std::mem::take(&mut files.included));
        // The text of an input is in its source.
        let inputs = inputs.iter().filter(|input| !matches!(input, Input::Text { .. })).cloned().collect();
        let (declarations, tables) =
            (std::mem::take(&mut files.declarations), std::mem::take(&mut files.tables));
        Self { inputs, roots, declarations, tables, included, ..Self::default() }
    }

    /// The sources that no other includes, in the order of the program.
    pub fn roots(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.asserted[0].iter().rev().chain(&self.roots).chain(&self.asserted[1])
    }

    /// What an include statement stands for.
    pub fn included(&self, statement: Span) -> Option<&[Arc<Source>]> {
        self.included.get(&statement).map(Vec::as_slice)
    }

    /// The sources of the inputs and of all that they include.
    pub fn files(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.roots.iter().chain(self.included.values().flatten())
    }

    /// The statements of a source that are not loaded as they stand: includes, and those retracted.
    pub fn marks(&self, source: &Source) -> Vec<u32> {
        let all = self.retracted.iter().copied().chain(self.included.keys().map(|span| span.start));
        let mut own: Vec<_> =
            all.filter(|offset| (source.start..source.end().end).contains(offset)).collect();
        own.sort_unstable();
        own.dedup();
        own
    }

    pub fn is_edited(&self) -> bool {
        !self.retracted.is_empty() || self.asserted.iter().any(|texts| !texts.is_empty())
    }
}

impl Loaded {
    /// Reads some inputs from the disk, as the inputs of its document. A file that has not changed keeps
    /// its source, and so its retractions. Also returns the dialect of the last.
    pub fn read_inputs(
        &mut self,
        inputs: &[Input],
        options: &LoadOptions,
        limits: &Limits,
    ) -> Result<(Document, Dialect), Failure> {
        let (known, dialect) = (self.document.files().cloned().collect(), self.dialect);
        let mut loader = Loader::new(self, limits);
        let gathered =
            loader.gather(inputs, options, known).and_then(|files| loader.verdict().map(|()| files));
        let dialect = std::mem::replace(&mut self.dialect, dialect);
        let mut document = Document::new(inputs, &mut gathered?);
        let sources = Sources::of(document.files().chain(self.document.asserted.iter().flatten()).cloned());
        let stands = |&start: &u32| sources.source(Span { start, end: start }).is_some();
        document.retracted = self.document.retracted.iter().copied().filter(stands).collect();
        document.asserted = self.document.asserted.clone();
        document.commands = self.document.commands.clone();
        Ok((document, dialect))
    }

    /// Loads a document. With `alike`, terms and predicates keep the numbers that they have here.
    pub fn reload(
        &self,
        document: Document,
        options: &LoadOptions,
        alike: bool,
        limits: &Limits,
    ) -> Result<Self, Rejected> {
        let mut loaded = Self::empty(self.dialect);
        loaded.sources = Sources::of(document.files().chain(document.asserted.iter().flatten()).cloned());
        (loaded.pool.operators, loaded.double_quotes) = (self.pool.operators.clone(), self.double_quotes);
        if alike {
            loaded.pool = self.pool.clone();
            loaded.program.ids.clone_from(&self.program.ids);
            loaded.program.predicates =
                self.program.predicates.iter().map(|old| Predicate::new(old.signature)).collect();
        }
        let (mut loader, mut definitions) = (Loader::new(&mut loaded, limits), Vec::new());
        let found =
            document.roots().try_for_each(|root| loader.definitions(root, &document, &mut definitions));
        match found.and_then(|()| loader.document(document, options, &definitions)) {
            Ok(()) => {
                // A query that needs a part of the prelude has to get new ids for it, which can be taken back.
                let Program { ids, predicates, .. } = &mut loaded.program;
                ids.retain(|signature, id| !signature.prelude || predicates[id.index()].defined);
                Ok(loaded)
            }
            Err(failure) => Err(Rejected { sources: loaded.sources, failure }),
        }
    }
}

impl Loader<'_> {
    fn definitions(
        &mut self,
        source: &Arc<Source>,
        document: &Document,
        found: &mut Vec<Definition>,
    ) -> Result<(), Failure> {
        let mut parser = Parser::new(source);
        let wanted = may_declare(&source.text, source.dialect) || !document.marks(source).is_empty();
        while wanted && let Some((ast, form, span)) = parser.directive(|| self.limits.check().is_ok()) {
            if document.retracted.contains(&span.start) {
                continue;
            }
            if let Form::Directive(Directive::Const, rows) = form {
                found.extend(self.recover(Definition::new(source.clone(), ast.clone(), rows, span))?);
            }
            document
                .included(span)
                .into_iter()
                .flatten()
                .try_for_each(|inner| self.definitions(inner, document, found))?;
        }
        Ok(self.limits.check()?)
    }
}
