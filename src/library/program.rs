//! A loaded program: its limits, its warnings, and the start of a query.

use std::fmt;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use super::answers::BorrowedSearch;
use super::prepared::{ParkedQueries, PreparedQuery};
use super::sessions::{SessionGuard, Sessions};
use super::{Answers, Diagnostic, Error, Limits, ProgramBuilder, Query, lock};
use crate::limits;
use crate::session::Session;
use crate::syntax::Dialect;

/// A loaded program. It keeps its completion, the indexes of its facts and its complete tables from one query to
/// the next.
///
/// Searches may overlap, on one thread or on several. Each search that finds the program busy loads another copy
/// of it from the texts in memory, and later searches reuse that copy.
pub struct Program {
    pub(super) sessions: Sessions,
    pub(super) parked: ParkedQueries,
    pub(super) limits: Limits,
    dialect: Dialect,
    /// The search of the last query that borrowed the program.
    borrowed: Mutex<BorrowedSearch>,
}

impl Program {
    /// Loads files, each in the dialect that its extension stands for. Queries are in that of the last.
    ///
    /// ```
    /// let mut game = coasp::Program::from_files(["examples/move_win.lp"])?;
    /// assert!(game.query("win(a), win(b)")?.next().is_none());
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn from_files(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        paths.into_iter().fold(Self::builder(), ProgramBuilder::file).load()
    }

    /// Loads a program from its text. An `#include` in it reads a file, relative to the working folder.
    ///
    /// ```
    /// let error = coasp::Program::from_text("p :- q, , r.", coasp::Dialect::Prolog).unwrap_err();
    /// assert!(error.to_string().contains("<text>:1:9"));
    /// ```
    pub fn from_text(text: &str, dialect: Dialect) -> Result<Self, Error> {
        Self::builder().text("<text>", text, dialect).load()
    }

    /// Starts a program of several files and texts, or one with constants.
    pub fn builder() -> ProgramBuilder {
        ProgramBuilder::default()
    }

    pub(crate) fn new(mut session: Session) -> Self {
        let dialect = session.loaded().dialect;
        Self {
            sessions: Sessions::new(session),
            parked: ParkedQueries::default(),
            limits: Limits::default(),
            dialect,
            borrowed: Mutex::default(),
        }
    }

    /// Another program of the same texts and limits.
    pub(super) fn copy(&self, limits: &Limits) -> Result<Self, Error> {
        let session = self.sessions.load(&limits.start(&self.limits))?;
        Ok(Self { limits: self.limits.clone(), ..Self::new(session) })
    }

    /// The dialect of its queries and answers.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The path and the text of each file and named text that it was loaded from, included ones too.
    pub fn files(&self) -> Vec<(String, String)> {
        let snapshot = self.sessions.snapshot();
        let files = snapshot.iter().flat_map(|snapshot| snapshot.document().files());
        files.map(|source| (source.name.clone(), source.text.clone())).collect()
    }

    /// Takes the warnings that the program, and the queries since, have drawn.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("bird(a). flies(X) :- brid(X).", coasp::Dialect::Asp)?;
    /// assert!(program.take_warnings()[0].contains("did you mean `bird/1`?"));
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.take_diagnostics().iter().map(Diagnostic::to_string).collect()
    }

    /// Takes the same warnings as [`Self::take_warnings`], each with its file, line and column.
    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        self.sessions.take_warnings()
    }

    /// Ends each later search with [`Unknown`](crate::Unknown) this long after it began. At first there is no limit.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("", coasp::Dialect::Prolog)?;
    /// program.set_time_limit(Some(std::time::Duration::from_millis(10)));
    /// let mut roots = program.query("between(1, inf, X), X*X =:= 2")?;
    /// assert!(matches!(roots.next(), Some(Err(_))));
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.limits.time = limit;
    }

    /// Ends each later search with [`Unknown`](crate::Unknown) once it holds so many bytes, as [`Limits::memory`]
    /// counts them. At first that is 4 GiB, or half of the memory of a smaller machine.
    pub fn set_memory_limit(&mut self, bytes: u64) {
        self.limits.memory = Some(bytes);
    }

    /// Starts a query. Its `?-` and its full stop are optional.
    pub fn query(&mut self, text: &str) -> Result<Answers<'_>, Error> {
        self.ask_borrowing(&Query::new(text))
    }

    /// Starts a query that may have parameters and limits of its own. The answers own their search: they can outlive
    /// the program or move to another thread, and a later change to the program does not affect them.
    ///
    /// ```
    /// use coasp::{Dialect, Program, Query, Term};
    ///
    /// let program = Program::from_text("age('Ann Lee', 34). age(bo, 7).", Dialect::Prolog)?;
    /// let mut answers = program.ask(&Query::new("age(Who, Years)").bind("Who", "Ann Lee"))?;
    /// drop(program);
    /// assert_eq!(answers.next().unwrap()?.value("Years"), Some(&Term::from(34)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn ask(&self, query: &Query) -> Result<Answers<'static>, Error> {
        self.end_borrowed_search();
        let limits = query.limits.start(&self.limits);
        let prepared = match self.parked.take(query) {
            Some(mut prepared) => {
                self.sessions.warn(&prepared.warnings);
                prepared.restart(query, &limits).map(|()| prepared)
            }
            None => PreparedQuery::new(self.take_session(&limits)?, query, &limits),
        };
        let mut prepared = prepared?;
        prepared.call(|running| running.search.write_to(query.output.clone()));
        Ok(Answers::new(prepared, self.parked.parking(), query, limits))
    }

    pub(super) fn ask_borrowing(&mut self, query: &Query) -> Result<Answers<'_>, Error> {
        let answers = self.ask(query)?;
        *lock(&self.borrowed) = answers.as_borrowed();
        Ok(answers)
    }

    /// Starts the clock of a search, and takes a session for it.
    pub(super) fn begin(&self, limits: &Limits) -> Result<(SessionGuard, limits::Limits), Error> {
        self.end_borrowed_search();
        let limits = limits.start(&self.limits);
        Ok((self.take_session(&limits)?, limits))
    }

    fn take_session(&self, limits: &limits::Limits) -> Result<SessionGuard, Error> {
        if !self.sessions.has_idle() {
            self.parked.close_one();
        }
        self.sessions.take(limits)
    }

    /// The program is being used, so answers that borrowed it can no longer be. They may still wait for the end of
    /// their scope, and their session would be out until then.
    pub(super) fn end_borrowed_search(&self) {
        std::mem::take(&mut *lock(&self.borrowed)).end();
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Program").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The inferences that it takes to find all the answers.
    fn inferences(program: &mut Program, text: &str) -> u64 {
        program.query(text).unwrap().for_each(|answer| _ = answer.unwrap());
        program.begin(&Limits::new()).unwrap().0.loaded_with_cache().1.latest.inferences
    }

    #[test]
    fn tables_are_kept_until_a_change_reaches_them() {
        let rules = ":- table t/1. t(X) :- base(X), between(1,500,N), N >= 500. base(a). other(a).";
        let mut program = Program::from_text(rules, Dialect::Prolog).unwrap();
        assert!(inferences(&mut program, "t(X)") > 500);
        // These answers are not dropped, and must not make the program load a copy.
        let _pending = program.query("other(X)").unwrap();
        program.assert("other(b)").unwrap();
        assert!(inferences(&mut program, "t(X)") < 5);
        program.add_facts("base", [["b"]]).unwrap();
        assert!(inferences(&mut program, "t(X)") > 1000);
    }

    #[test]
    fn the_names_of_past_parameters_are_collected() {
        let program = Program::from_text("p(a).", Dialect::Prolog).unwrap();
        for number in 0..5000 {
            let query = Query::new("p(P)").bind("P", format!("{number:1000}"));
            assert_eq!(program.ask(&query).unwrap().count(), 0);
        }
        assert!(program.begin(&Limits::new()).unwrap().0.loaded().pool.symbol_count() < 1500);
    }
}
