//! A program that is kept loaded between queries and changes, with the results that have been computed from it.
//!
//! The program's texts, its [`Document`], define it, and it can always be loaded from them again. Most changes avoid
//! that: they are made in place, as [`Edit`]s that the query cache and the live models follow. A change that fails
//! leaves everything as it was.

mod history;
mod loading;
mod models;
mod patching;
mod retraction;
mod rule_index;
mod source;
mod steps;

use std::collections::VecDeque;
use std::sync::Arc;

pub use models::LiveModels;

use crate::limits::Limits;
use crate::multishot::Shots;
use crate::program::{Document, Edit, LoadOptions, Loaded, Mark, Rejected, Rule, Staged};
use crate::resolve::{QueryCache, Stats};
use crate::syntax::{Diagnostic, Dialect, Parser, Source};
use crate::term::{Cell, PoolMark};
use history::{Change, HistoryEntry};
use rule_index::RuleIndex;

/// Garbage is collected by loading the program again. That is done once it has more bytes than `SPARE_BYTES`, and
/// more than `GARBAGE_PER_BYTE` times the text, so that its cost is spread over many changes.
const SPARE_BYTES: usize = 1 << 20;
const GARBAGE_PER_BYTE: usize = 16;
/// Estimates of the garbage of a removed rule, of a predicate in all the caches, and of a name beyond its text.
const BYTES_PER_RULE: usize = 128;
const BYTES_PER_PREDICATE: usize = 2048;
const BYTES_PER_NAME: usize = 16;
/// Loading reads plain facts about so many times as fast as adding them in place does.
const LOADING_SPEEDUP: usize = 8;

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
    cache: QueryCache,
    /// None until models are asked for.
    models: Option<LiveModels>,
    /// The same for a program with steps, externals or edges. They follow its commands, and no other change.
    shots: Option<Box<Shots>>,
    rule_index: Option<RuleIndex>,
    history: VecDeque<HistoryEntry>,
    /// The state before the current query, to which the program is rolled back when it is next used, and how many names
    /// the pool had then.
    scratch: Option<(Mark, usize)>,
    /// The warning that queries ignore costs, with the count of changes for which it was worked out.
    ignored_costs: Option<(u64, Option<Diagnostic>)>,
    /// Identifies the program's current state. An undo restores the earlier value.
    version: u64,
    /// How many changes have been made or undone.
    changes: u64,
    /// An estimate of the bytes that loading the program again would free.
    garbage: usize,
}

/// What it takes to load a copy of a session's program. It shares the texts.
#[derive(Clone)]
pub struct Snapshot {
    document: Arc<Document>,
    options: LoadOptions,
    dialect: Dialect,
}

impl Snapshot {
    pub fn document(&self) -> &Document {
        &self.document
    }

    /// The copy has no history and no warnings.
    pub fn load(self, limits: &Limits) -> Result<Session, Rejected> {
        let mut loaded = Loaded::empty(self.dialect).reload(
            Document::clone(&self.document),
            &self.options,
            false,
            limits,
        )?;
        loaded.warnings.clear();
        Ok(Session::new(loaded, self.options))
    }
}

/// The text, with a final full stop if it lacks one.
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
        let (cache, models, rule_index, history, scratch, version, changes, garbage) = Default::default();
        Self {
            loaded,
            options,
            cache,
            models,
            shots: None,
            rule_index,
            history,
            scratch,
            ignored_costs: None,
            version,
            changes,
            garbage,
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            document: self.loaded.document.clone(),
            options: self.options.clone(),
            dialect: self.loaded.dialect,
        }
    }

    /// The program as the last call has left it, with the sources and the warnings of that call.
    pub fn loaded(&mut self) -> &mut Loaded {
        &mut self.loaded
    }

    /// Starts a query or a command. What that adds to the program is rolled back when the session is next used.
    pub fn for_query(&mut self) -> (&mut Loaded, &mut QueryCache) {
        self.clean_up();
        let mark = self.loaded.mark();
        self.cache.begin(&mark, &self.loaded.pool);
        self.scratch = Some((mark, self.loaded.pool.symbol_count()));
        self.loaded_with_cache()
    }

    /// What [`Self::for_query`] returned, with all that has been added since.
    pub fn loaded_with_cache(&mut self) -> (&mut Loaded, &mut QueryCache) {
        (&mut self.loaded, &mut self.cache)
    }

    /// Adds the warning that a query ignores optimisation, if the program has costs.
    pub fn warn_of_ignored_costs(&mut self) {
        self.ignored_costs.take_if(|known| known.0 != self.changes);
        let (_, warning) =
            self.ignored_costs.get_or_insert_with(|| (self.changes, self.loaded.program.ignored_costs()));
        self.loaded.warnings.extend(warning.clone());
    }

    /// Removes the rules and sources of the current query. Returns how far the pool may be rolled back, which the
    /// caller does unless it still needs the query's terms.
    fn roll_back(&mut self) -> Option<PoolMark> {
        let (mark, names) = self.scratch.take()?;
        let pool = self.cache.end(&self.loaded.program, &mark);
        // The pool never forgets a name.
        self.garbage +=
            self.loaded.pool.names_since(names).map(|name| name.len() + BYTES_PER_NAME).sum::<usize>();
        // Their offsets are about to be reused by other sources.
        self.loaded.warnings.clear();
        self.loaded.roll_back(mark);
        pool
    }

    /// Rolls back the current query, and collects the garbage if there is much.
    fn clean_up(&mut self) {
        if let Some(mark) = self.roll_back() {
            self.loaded.pool.roll_back(mark);
        }
        let garbage = self.garbage + size_of::<Cell>() * self.cache.garbage;
        if garbage > SPARE_BYTES && garbage / GARBAGE_PER_BYTE > self.loaded.sources.bytes() {
            // If this fails, for want of memory, the loaded program is still valid.
            let _ = self.reload(Document::clone(&self.loaded.document), false, &Limits::default());
            (self.garbage, self.cache.garbage) = (0, 0);
        }
    }

    /// Identifies the current state of the program. Undoing a change restores the earlier value.
    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn changes(&self) -> u64 {
        self.changes
    }

    /// Sizes, and the work of the last query.
    pub fn figures(&mut self) -> [Figures; 3] {
        self.clean_up();
        let (program, Stats { inferences, hypotheses, tables, conflicts }) =
            (&self.loaded.program, self.cache.latest);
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
            (self.cache.counts(), self.models.as_ref().map_or(0, LiveModels::statement_count));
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
        self.cache.note(edit);
        self.shots = None;
        if let Some(rule_index) = &mut self.rule_index {
            rule_index.note(edit);
        }
        if let Some(models) = &mut self.models {
            models.note(edit.clone());
        }
        self.garbage += BYTES_PER_RULE * usize::from(matches!(edit, Edit::Rule { added: false, .. }));
    }

    /// Adds the rules and directives of a text, in the dialect of queries.
    pub fn assert(&mut self, text: &str, end: End, limits: &Limits) -> Result<(), Rejected> {
        let loaded = self.for_query().0;
        let text = terminated(text, loaded.dialect);
        let source =
            loaded.sources.add("<assert>", text, loaded.dialect).map_err(|error| loaded.reject(error))?;
        let description = format!("the assertion of {}", source.text.trim());
        self.add(source, end, description, limits)
    }

    /// Adds a text of ground facts in the Prolog dialect, which evaluates no argument.
    pub fn add_facts(&mut self, text: String, limits: &Limits) -> Result<(), Rejected> {
        let loaded = self.for_query().0;
        let is_large = text.len() > SPARE_BYTES / 16 && text.len() * LOADING_SPEEDUP > loaded.sources.bytes();
        let source =
            loaded.sources.add("<facts>", text, Dialect::Prolog).map_err(|error| loaded.reject(error))?;
        let description = "the addition of facts".to_owned();
        if is_large {
            self.add_by_reloading(source, End::Back, description, limits)
        } else {
            self.add(source, End::Back, description, limits)
        }
    }

    fn add_by_reloading(
        &mut self,
        source: Arc<Source>,
        end: End,
        description: String,
        limits: &Limits,
    ) -> Result<(), Rejected> {
        let mut document = Document::clone(&self.loaded.document);
        document.asserted[end as usize].push(source);
        self.reload(document, true, limits)?;
        self.record(Change::Asserted(end), None, description);
        Ok(())
    }

    /// Whether statements can be added in place, as they can unless they may change what others mean.
    fn can_add(&self, staged: &Staged) -> bool {
        let loaded = &self.loaded;
        // Calls of a predicate that is not yet defined may be linked to a built-in or to the prelude.
        let relinks = |rule: &Rule| {
            rule.head
                .atoms()
                .iter()
                .any(|head| !loaded.program[head.predicate].defined && loaded.overrides(head.predicate))
        };
        !(staged.has_directive
            || loaded.dispatches()
            || loaded.program.procedures.is_in_use
                && staged.rules.iter().any(|rule| rule.as_fact().is_none())
            || staged.rules.iter().any(relinks))
    }

    /// An estimate of the bytes that the predicates and the terms take.
    fn size(&self) -> usize {
        BYTES_PER_PREDICATE * self.loaded.program.predicates.len()
            + size_of::<Cell>() * self.loaded.pool.size()
    }

    /// Keeps what staging has added since the program had this size. That and some text may become garbage.
    fn keep_staged(&mut self, size: usize, text: usize) {
        self.garbage += text + self.size() - size;
        self.scratch = None;
    }

    /// Adds the statements of a source in place, unless they can change what other statements mean.
    fn add(
        &mut self,
        source: Arc<Source>,
        end: End,
        description: String,
        limits: &Limits,
    ) -> Result<(), Rejected> {
        let size = self.size();
        let staged = self.loaded.stage(&source, limits).map_err(|failure| self.loaded.reject(failure))?;
        if end == End::Front || !self.can_add(&staged) {
            return self.add_by_reloading(source, end, description, limits);
        }
        // A rule that calls the prelude has changed how the program is linked, so undoing it takes a reload.
        let is_undoable = !staged.rules.iter().any(|rule| self.loaded.calls_prelude(&rule.body.goals));
        self.keep_staged(size, source.text.len());
        Arc::make_mut(&mut self.loaded.document).asserted[end as usize].push(source);
        let mut edits = Vec::with_capacity(staged.rules.len());
        for rule in staged.rules {
            let edit = self.loaded.program.appending(rule);
            self.apply(&edit);
            edits.push(edit);
        }
        self.record(Change::Asserted(end), is_undoable.then_some(edits), description);
        Ok(())
    }
}
