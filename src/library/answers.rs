//! The answers to a query.
//!
//! [`Answers`] always owns its search. It is the same type whether or not it borrows a [`Program`](super::Program);
//! the lifetime only says how long it may be used.

use std::fmt;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, Weak};

use super::prepared::{Parking, PreparedQuery, Running};
use super::{Diagnostic, Query, Question, Term, Unknown, lock};
use crate::constraint::Reason;
use crate::limits::Limits;
use crate::resolve::{self, Search, Step};

/// The answers to a query, found one at a time. If it ends with no [`Unknown`], there are no others.
pub struct Answers<'p> {
    /// `None` once the search has ended.
    search: Arc<Mutex<Option<Run>>>,
    pub(super) query: Arc<str>,
    pub(super) latest: Option<Answer>,
    pub(super) counter_model: Option<Vec<String>>,
    inquiry: Option<Arc<[Vec<Question>; 2]>>,
    program: PhantomData<&'p mut ()>,
}

/// Values for a query's variables, and the constraints left on them. Every instance of it holds in
/// some stable model.
#[derive(Clone, Debug)]
pub struct Answer(Arc<(resolve::Answer, Vec<Term>)>);

/// One run of a prepared query. Dropping it parks the query.
struct Run {
    /// `None` only while this is dropped.
    prepared: Option<Box<PreparedQuery>>,
    parking: Parking,
    limits: Limits,
}

/// Lets a program end the search of answers that borrowed it.
#[derive(Default)]
pub(super) struct BorrowedSearch(Weak<Mutex<Option<Run>>>);

impl BorrowedSearch {
    pub fn end(self) {
        if let Some(search) = self.0.upgrade() {
            *lock(&search) = None;
        }
    }
}

impl Run {
    fn call<T>(&mut self, call: impl FnOnce(&mut Running) -> T) -> Option<T> {
        self.limits.resume();
        let prepared = self.prepared.as_mut()?;
        let (result, notes) = prepared.call(|running| {
            let result = call(running);
            (
                result,
                Vec::from_iter(
                    running.search.warnings().iter().map(|it| Diagnostic::new(it, running.sources)),
                ),
            )
        })?;
        prepared.warner.warn(&notes);
        self.limits.suspend();
        Some(result)
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        if let Some(prepared) = self.prepared.take() {
            self.parking.park(prepared);
        }
    }
}

impl Answers<'static> {
    pub(super) fn new(prepared: Box<PreparedQuery>, parking: Parking, query: &Query, limits: Limits) -> Self {
        limits.suspend();
        let inquiry = prepared.inquiry.clone();
        let search = Arc::new(Mutex::new(Some(Run { prepared: Some(prepared), parking, limits })));
        Self {
            search,
            query: query.text.clone(),
            latest: None,
            counter_model: None,
            inquiry,
            program: PhantomData,
        }
    }

    pub(super) fn as_borrowed(&self) -> BorrowedSearch {
        BorrowedSearch(Arc::downgrade(&self.search))
    }
}

impl Answers<'_> {
    /// `None` if the search has ended.
    pub(super) fn with_search<T>(
        &self,
        call: impl FnOnce(&mut Running) -> Result<T, Reason>,
    ) -> Result<Option<T>, Unknown> {
        let described = |running: &mut Running| {
            let sources = running.sources;
            call(running).map_err(|reason| {
                Unknown::described(running.search.describe(reason, sources), reason, sources)
            })
        };
        lock(&self.search).as_mut().and_then(|search| search.call(described)).transpose()
    }

    /// The `#askable` inputs whose reply can still change whether there is an answer, the most decisive first.
    pub fn questions(&self) -> &[Question] {
        self.inquiry.as_ref().map_or(&[], |inquiry| &inquiry[0])
    }

    /// The other inputs whose reply can change which answers there are.
    pub fn further_questions(&self) -> &[Question] {
        self.inquiry.as_ref().map_or(&[], |inquiry| &inquiry[1])
    }

    pub(super) fn is_assessed(&self) -> bool {
        self.inquiry.is_some()
    }

    /// The partial model of the latest answer: the literals that its proof used. [`Term::parse`] reads one as a term.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("p :- not q. q :- not p.", coasp::Dialect::Asp)?;
    /// let mut answers = program.query("p")?;
    /// answers.next();
    /// assert_eq!(answers.model()?, ["p", "not q"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn model(&self) -> Result<Vec<String>, Unknown> {
        Ok(self.with_search(|running| running.search.model(None))?.unwrap_or_default().literals)
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Unknown>;

    fn next(&mut self) -> Option<Self::Item> {
        let (mut counter_model, lacks_counter_model) = (None, self.counter_model.is_none());
        let found = self.with_search(|Running { search, .. }| {
            let step = search.next_answer();
            if lacks_counter_model {
                counter_model = search.counter_model().map(|counter| counter.model.literals.clone());
            }
            match step {
                Step::Answer(answer) => Ok(Some(Answer::latest(search, answer))),
                Step::Exhausted => Ok(None),
                Step::Unknown(reason) => Err(reason),
            }
        });
        let item = found.map(Option::flatten).transpose();
        self.counter_model = self.counter_model.take().or(counter_model);
        self.latest = item.clone().and_then(Result::ok);
        if self.latest.is_none() {
            *lock(&self.search) = None;
        }
        item
    }
}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Answers").finish_non_exhaustive()
    }
}

impl Answer {
    pub(super) fn new(text: resolve::Answer, values: Vec<Term>) -> Self {
        Self(Arc::new((text, values)))
    }

    /// The latest answer of a search, given its text.
    pub(super) fn latest(search: &Search, text: resolve::Answer) -> Self {
        let values = search.values().map(|(values, printer)| Term::of_values(values, printer));
        Self::new(text, values.unwrap_or_default())
    }

    pub(crate) fn terms(&self) -> &[Term] {
        &self.0.1
    }

    pub(crate) fn as_text(&self) -> &resolve::Answer {
        &self.0.0
    }

    /// The value of a variable, as text that can be read back. A free variable's is its own name.
    pub fn binding(&self, variable: &str) -> Option<&str> {
        self.bindings().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }

    /// Each variable with its value, but for those that start with `_` or are local to a goal.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.as_text().bindings.iter().map(|(name, value)| (&**name, &**value))
    }

    /// The value of a variable, as a term. A part that is still free is a variable with the name that it has in
    /// [`Self::constraints`]. A cycle is cut at a variable too, as in `[0,1|X]`.
    pub fn value(&self, variable: &str) -> Option<&Term> {
        self.values().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }

    /// The variables of [`Self::bindings`], each with its value as a term.
    pub fn values(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.bindings().map(|(name, _)| name).zip(&self.0.1)
    }

    /// The constraints on the variables that are still free.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("p(a).", coasp::Dialect::Prolog)?;
    /// let answer = program.query("not p(X)")?.next().unwrap()?;
    /// assert_eq!(answer.constraints().collect::<Vec<_>>(), [r"X \= a"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn constraints(&self) -> impl Iterator<Item = &str> {
        self.as_text().constraints.iter().map(String::as_str)
    }
}

impl PartialEq for Answer {
    fn eq(&self, other: &Self) -> bool {
        self.as_text() == other.as_text()
    }
}

impl Eq for Answer {}
