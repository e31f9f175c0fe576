//! The public face of the crate: load a program, and iterate over the answers to a query.

mod changes;
mod explanation;
mod models;

use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub use explanation::Explanation;
pub use models::{Model, Models};

use crate::limits::Limits;
use crate::program::{Body, Failure, Input, LoadOptions, Loaded};
use crate::resolve::{self, Options, Search, Step};
use crate::session::Session;
use crate::syntax::{Dialect, Sources};

/// How many warnings wait to be taken.
const MOST_WARNINGS: usize = 20;

/// A loaded program.
pub struct Program {
    session: Session,
    warnings: Vec<String>,
    time_limit: Option<Duration>,
    memory_limit: Option<u64>,
    latest: Option<Body>,
    /// The incremental engine, while a search for models has it.
    lent: Option<models::Lent>,
}

/// Why a program or a query could not be read or grounded. It prints each fault with its place.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Why a search ended without settling whether there are more answers: a limit was reached, say, or
/// arithmetic never got its operands. It does not mean "no".
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unknown(String);

/// The answers to a query, found one at a time. If it ends with no [`Unknown`], there are no others.
pub struct Answers<'p> {
    search: Search<'p>,
    program: &'p crate::program::Program,
    sources: &'p Sources,
    query: String,
    latest: Option<resolve::Answer>,
    ended: bool,
}

/// Values for a query's variables, and the constraints left on them. Every instance of it holds in
/// some stable model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer(resolve::Answer);

impl Error {
    fn new(sources: &Sources, failure: Failure) -> Self {
        Self(match failure {
            Failure::Invalid(errors) => {
                errors.iter().map(|error| error.plain(sources)).collect::<Vec<_>>().join("\n")
            }
            Failure::Stopped(stop) => stop.to_string(),
        })
    }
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
        Self::load(&paths.into_iter().map(|path| Input::File(path.as_ref().into())).collect::<Vec<_>>())
    }

    /// Loads a program from its text. An `#include` in it reads a file, relative to the working folder.
    ///
    /// ```
    /// let error = coasp::Program::from_text("p :- q, !.", coasp::Dialect::Prolog).unwrap_err();
    /// assert!(error.to_string().contains("<text>:1:9"));
    /// ```
    pub fn from_text(text: &str, dialect: Dialect) -> Result<Self, Error> {
        Self::load(&[Input::Text { name: "<text>".into(), text: text.into(), dialect }])
    }

    fn load(inputs: &[Input]) -> Result<Self, Error> {
        let loaded = Loaded::new(inputs, &LoadOptions::default(), &Limits::default())
            .map_err(|rejected| Error::new(&rejected.sources, rejected.failure))?;
        let session = Session::new(loaded, LoadOptions::default());
        let mut program = Self {
            session,
            warnings: Vec::new(),
            time_limit: None,
            memory_limit: None,
            latest: None,
            lent: None,
        };
        program.collect_warnings();
        Ok(program)
    }

    fn limits(&self) -> Limits {
        Limits::new(self.time_limit, self.memory_limit, Arc::default())
    }

    /// Puts them into words while their sources are there.
    fn collect_warnings(&mut self) {
        let Loaded { warnings, sources, .. } = self.session.loaded();
        for warning in warnings.drain(..).map(|warning| warning.plain(sources)) {
            if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    /// Takes the warnings that the program, and the queries since, have drawn.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("bird(a). flies(X) :- brid(X).", coasp::Dialect::Asp)?;
    /// assert!(program.take_warnings()[0].contains("did you mean `bird/1`?"));
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// Ends each later search with [`Unknown`] this long after it began. At first there is no limit.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("", coasp::Dialect::Prolog)?;
    /// program.set_time_limit(Some(std::time::Duration::from_millis(10)));
    /// let mut roots = program.query("between(1, inf, X), X*X =:= 2")?;
    /// assert!(matches!(roots.next(), Some(Err(_))));
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn set_time_limit(&mut self, limit: Option<Duration>) {
        self.time_limit = limit;
    }

    /// Ends each later search with [`Unknown`] once the whole process holds so many bytes. At first that is
    /// 4 GiB, or half of the memory of a smaller machine.
    pub fn set_memory_limit(&mut self, bytes: u64) {
        self.memory_limit = Some(bytes);
    }

    /// Starts a query. Its `?-` and its full stop are optional.
    pub fn query(&mut self, text: &str) -> Result<Answers<'_>, Error> {
        self.start(text, Options::default())
    }

    /// Reads a query, and starts its clock.
    fn read(&mut self, text: &str) -> Result<(Body, Limits), Error> {
        let (limits, loaded) = (self.limits(), self.session.lend().0);
        let query = loaded.read_query(text, &limits).map_err(|failure| Error::new(&loaded.sources, failure));
        self.collect_warnings();
        Ok((query?, limits))
    }

    fn start(&mut self, text: &str, options: Options) -> Result<Answers<'_>, Error> {
        let (query, limits) = self.read(text)?;
        let Loaded { program, warnings, .. } = self.session.loaded();
        warnings.extend(program.ignored_costs());
        self.collect_warnings();
        let query = self.latest.insert(query);
        let Loaded { program, pool, sources, .. } = self.session.loaded();
        let search = Search::new(program, pool, query, options, limits);
        Ok(Answers { search, program, sources, query: text.into(), latest: None, ended: false })
    }
}

impl Answers<'_> {
    /// The partial model of the latest answer: the literals that its proof used.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("p :- not q. q :- not p.", coasp::Dialect::Asp)?;
    /// let mut answers = program.query("p")?;
    /// answers.next();
    /// assert_eq!(answers.model()?, ["p", "not q"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn model(&self) -> Result<Vec<String>, Unknown> {
        self.search
            .model(None)
            .map(|model| model.literals)
            .map_err(|reason| Unknown(reason.describe(self.sources)))
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Unknown>;

    fn next(&mut self) -> Option<Self::Item> {
        let step = if self.ended { Step::Exhausted } else { self.search.next_answer() };
        self.latest = if let Step::Answer(answer) = &step { Some(answer.clone()) } else { None };
        self.ended = self.latest.is_none();
        match step {
            Step::Answer(answer) => Some(Ok(Answer(answer))),
            Step::Exhausted => None,
            Step::Unknown(reason) => Some(Err(Unknown(reason.describe(self.sources)))),
        }
    }
}

impl Answer {
    /// The value of a variable, as text that can be read back. A free variable's is its own name.
    pub fn binding(&self, variable: &str) -> Option<&str> {
        self.bindings().find(|(name, _)| *name == variable).map(|(_, value)| value)
    }

    /// Each variable with its value, but for those that start with `_` or are local to a goal.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.bindings.iter().map(|(name, value)| (&**name, &**value))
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
        self.0.constraints.iter().map(String::as_str)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Program").finish_non_exhaustive()
    }
}

impl fmt::Debug for Answers<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Answers").finish_non_exhaustive()
    }
}
