//! Adds rules to a loaded program, and takes them out.

use super::{Error, Program};
use crate::program::Rejected;
use crate::session::End;

impl Program {
    /// Adds the statements of a text, which is in the dialect of queries; its last full stop is optional.
    /// After an error the program is as it was.
    ///
    /// From the first change on, [`Program::models`] uses the incremental engine: it grounds and solves
    /// only what the changes since its last call reach.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("a :- not b.", coasp::Dialect::Asp)?;
    /// program.assert("b :- not a. c :- b.")?;
    /// assert_eq!(program.models()?.count(), 2);
    /// program.assert(":- not c")?;
    /// assert_eq!(program.models()?.count(), 1);
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn assert(&mut self, statements: &str) -> Result<(), Error> {
        self.reclaim_models();
        let outcome = self.session.assert(statements, End::Back, &self.limits());
        self.conclude(outcome)
    }

    /// Removes a statement of the program for each of a text. Layout, comments and the names of variables
    /// do not count. It is an error if one is not there, and the program is then as it was.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("p(1). p(2). q(X) :- p(X).", coasp::Dialect::Asp)?;
    /// program.retract("p(1).")?;
    /// assert_eq!(program.query("q(X)")?.count(), 1);
    /// assert!(program.retract("q(Y) :- p(Y). p(1).").is_err());
    /// assert_eq!(program.query("q(X)")?.count(), 1);
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn retract(&mut self, statements: &str) -> Result<(), Error> {
        self.reclaim_models();
        let outcome = self.session.retract(statements, &self.limits());
        self.conclude(outcome.map(drop))
    }

    fn conclude(&mut self, outcome: Result<(), Rejected>) -> Result<(), Error> {
        outcome
            .map(|()| self.collect_warnings())
            .map_err(|rejected| Error::new(&rejected.sources, rejected.failure))
    }
}
