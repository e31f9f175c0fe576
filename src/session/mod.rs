//! A program that is kept open and edited, with what has been worked out from it.
//!
//! The document is the truth, and can always be loaded again. Most changes are spared that: they are
//! made in place, as edits that the top-down engine and the models follow. A change that fails leaves
//! everything as it was.

mod finder;
mod history;
mod loading;
mod models;
mod retraction;
mod source;

use std::collections::VecDeque;

pub use models::LiveModels;

use crate::limits::Limits;
use crate::program::{Edit, LoadOptions, Loaded, Mark, Rejected, Rule};
use crate::resolve::{Recall, Stats};
use crate::syntax::{Dialect, Parser, Source};

use crate::term::PoolMark;
use finder::Finder;
use history::{Change, Step};

/// Loading afresh is how garbage goes. It is done when there are more bytes of that than this, and than
/// so many times the text.
const SPARE_BYTES: usize = 1 << 20;
const GARBAGE_PER_BYTE: usize = 16;
/// About what a removed rule leaves behind, and what a predicate takes in all that follows the program.
const BYTES_PER_RULE: usize = 128;
const BYTES_PER_PREDICATE: usize = 2048;

/// Named counts, under a heading.
pub type Figures = (&'static str, Vec<(&'static str, u64)>);

/// Which end of the program a text is asserted at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Front,
    Back,
}

pub struct Session {
    loaded: Loaded,
    options: LoadOptions,
    recall: Recall,
    /// None until models are asked for.
    models: Option<LiveModels>,
    finder: Option<Finder>,
    history: VecDeque<Step>,
    /// What the program is rolled back to before anything else is done.
    scratch: Option<Mark>,
    /// Each state has its own, and an undo brings the old one back.
    version: u64,
    /// How many changes have been made or undone.
    changes: u64,
    garbage: usize,
}

/// A text as statements: it gains the full stop that it may lack.
pub fn terminated(text: &str, dialect: Dialect) -> String {
    let source = Source::verbatim(text, dialect);
    match Parser::new(&source).extents() {
        (ref spans, false) if let Some(last) = spans.last() => {
            format!("{}.", &text[..last.end as usize])
        }
        _ => text.to_owned(),
    }
}

impl Session {
    pub fn new(loaded: Loaded, options: LoadOptions) -> Self {
        let (recall, models, finder, history, scratch, version, changes, garbage) = Default::default();
        Self { loaded, options, recall, models, finder, history, scratch, version, changes, garbage }
    }

    /// The program as the last call has left it, with the sources and the warnings of that call.
    pub fn loaded(&mut self) -> &mut Loaded {
        &mut self.loaded
    }

    /// The program, for one query or one command. What that adds to it is taken back afterwards.
    pub fn lend(&mut self) -> (&mut Loaded, &mut Recall) {
        self.tidy();
        let mark = self.loaded.mark();
        self.recall.begin(&mark, &self.loaded.pool);
        self.scratch = Some(mark);
        (&mut self.loaded, &mut self.recall)
    }

    /// Returns how much of the pool has to stay, if nothing refers to the terms just read.
    fn roll_back(&mut self) -> Option<PoolMark> {
        let mark = self.scratch.take()?;
        let pool = self.recall.end(&self.loaded.program, &mark);
        // Their places are about to mean something else.
        self.loaded.warnings.clear();
        self.loaded.roll_back(mark);
        pool
    }

    fn tidy(&mut self) {
        self.roll_back().into_iter().for_each(|mark| self.loaded.pool.roll_back(mark));
        let garbage = self.garbage + 8 * self.recall.waste;
        if garbage > SPARE_BYTES && garbage / GARBAGE_PER_BYTE > self.loaded.sources.bytes() {
            // It has loaded before, and if it does not now the old one will do.
            let _ = self.reload(self.loaded.document.clone(), false, &Limits::default());
            (self.garbage, self.recall.waste) = (0, 0);
        }
    }

    /// Changes with every change, and is the same again once that is undone.
    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Sizes, and the work of the last query.
    pub fn figures(&mut self) -> [Figures; 3] {
        self.tidy();
        let (program, Stats { inferences, hypotheses, tables, conflicts }) =
            (&self.loaded.program, self.recall.latest);
        let own = || {
            program.predicates.iter().filter(|predicate| predicate.defined && !predicate.signature.prelude)
        };
        let counted = |figures: &[(&'static str, usize)]| {
            figures.iter().map(|&(name, count)| (name, count as u64)).collect()
        };
        let (facts, rules) = (
            own().map(|own| own.fact_count()).sum(),
            program.rules.iter().filter(|rule| !rule.is_vacant()).count(),
        );
        let (kept, ground) =
            (self.recall.counts(), self.models.as_ref().map_or(0, LiveModels::statement_count));
        [
            (
                "program",
                counted(&[
                    ("predicates", own().count()),
                    ("facts", facts),
                    ("rules", rules),
                    ("changes_to_undo", self.history.len()),
                ]),
            ),
            (
                "kept",
                counted(&[
                    ("tables", kept.0),
                    ("proved_parts_of_nmr_check", kept.1),
                    ("ground_rules", ground),
                ]),
            ),
            (
                "last query",
                vec![
                    ("inferences", inferences),
                    ("hypotheses", hypotheses),
                    ("tables", tables),
                    ("conflicts", conflicts),
                ],
            ),
        ]
    }

    fn apply(&mut self, edit: &Edit) {
        self.loaded.program.apply(edit);
        self.recall.note(edit);
        self.finder.iter_mut().for_each(|finder| finder.note(edit));
        self.models.iter_mut().for_each(|models| models.note(edit.clone()));
        self.garbage += BYTES_PER_RULE * usize::from(matches!(edit, Edit::Rule { added: false, .. }));
    }

    /// Adds the rules and directives of a text, in the dialect of queries.
    pub fn assert(&mut self, text: &str, end: End, limits: &Limits) -> Result<(), Rejected> {
        let loaded = self.lend().0;
        let (text, predicates, names) =
            (terminated(text, loaded.dialect), loaded.program.predicates.len(), loaded.pool.size());
        let source =
            loaded.sources.add("<assert>", text, loaded.dialect).map_err(|error| loaded.reject(error))?;
        let staged = loaded.stage(&source, limits);
        let description = format!("the assertion of {}", source.text.trim());
        let relinks = |rule: &Rule| {
            rule.head
                .atoms()
                .iter()
                .any(|head| !loaded.program[head.predicate].defined && loaded.overrides(head.predicate))
        };
        let staged = staged.map_err(|failure| loaded.reject(failure))?;
        let edits = if staged.has_directive
            || end == End::Front
            || loaded.dispatches()
            || staged.rules.iter().any(relinks)
        {
            let mut document = loaded.document.clone();
            document.asserted[end as usize].push(source);
            self.reload(document, true, limits)?;
            None
        } else {
            let undoable = !staged.rules.iter().any(|rule| loaded.calls_prelude(&rule.body.goals));
            self.garbage += source.text.len()
                + BYTES_PER_PREDICATE * (self.loaded.program.predicates.len() - predicates)
                + 8 * (self.loaded.pool.size() - names);
            self.scratch = None;
            self.loaded.document.asserted[end as usize].push(source);
            let add = |rule| {
                let edit = self.loaded.program.appending(rule);
                self.apply(&edit);
                edit
            };
            Some(staged.rules.into_iter().map(add).collect()).filter(|_| undoable)
        };
        self.record(Change::Asserted(end), edits, description);
        Ok(())
    }
}
