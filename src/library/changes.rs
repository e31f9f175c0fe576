//! Adds rules and facts to a loaded program, and removes them.

use super::{Error, Limits, Program, Term};
use crate::limits;
use crate::program::Rejected;
use crate::session::{End, Session};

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
        self.change(|session, limits| session.assert(statements, End::Back, limits))
    }

    /// Adds a fact of the predicate `name` for each row of values; `-name` is its classical negation. A value is
    /// never parsed, so no text in it can become a variable, a constant or a rule.
    ///
    /// It is an error if the rows differ in length or a value has a variable, and no fact is then added. To avoid the
    /// warning that a rule calls an undefined predicate, declare it with `#defined name/arity.`
    ///
    /// ```
    /// use coasp::{Dialect, Program, Term};
    ///
    /// let mut program = Program::from_text("#defined age/2. adult(P) :- age(P,Y), Y >= 18.", Dialect::Asp)?;
    /// let people = [("Ann Lee", 34), ("Bo", 7)];
    /// program.add_facts("age", people.map(|(name, years)| [Term::atom(name), years.into()]))?;
    /// assert_eq!(program.query("adult(P)")?.next().unwrap()?.value("P"), Some(&Term::atom("Ann Lee")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn add_facts(
        &mut self,
        name: &str,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Term>>>,
    ) -> Result<(), Error> {
        let (name, mut text, mut first_arity) = (predicate_name(name)?, String::new(), None);
        for (number, row) in (1u64..).zip(rows) {
            text.push_str(&name);
            let mut arity = 0;
            for value in row {
                text.push(if arity == 0 { '(' } else { ',' });
                let in_row = |error| Error::unplaced(format!("row {number}: {error}"));
                value.into().write_quoted(&mut text).map_err(in_row)?;
                arity += 1;
            }
            text.push_str(if arity == 0 { ".\n" } else { ").\n" });
            let first = *first_arity.get_or_insert(arity);
            if arity != first {
                return Err(Error::unplaced(format!(
                    "row {number} has length {arity}, and row 1 has length {first}"
                )));
            }
        }
        if text.is_empty() { Ok(()) } else { self.change(|session, limits| session.add_facts(text, limits)) }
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
        self.change(|session, limits| session.retract(statements, limits).map(drop))
    }

    pub(super) fn change(
        &mut self,
        change: impl FnOnce(&mut Session, &limits::Limits) -> Result<(), Rejected>,
    ) -> Result<(), Error> {
        self.end_borrowed_search();
        // This closes the parked queries, and keeps those that are still running from being parked.
        self.parked = Default::default();
        let limits = Limits::default().start(&self.limits);
        self.sessions.change(&limits, |session| change(session, &limits))
    }
}

/// The name of a predicate as it is written in a fact.
fn predicate_name(name: &str) -> Result<String, Error> {
    let (sign, word) = name.strip_prefix('-').map_or(("", name), |word| ("-", word));
    let stem = word.trim_start_matches('_');
    if !stem.starts_with(|first: char| first.is_alphabetic() && !first.is_uppercase())
        || !stem.chars().all(|letter| unicode_ident::is_xid_continue(letter) || letter == '\'')
        || word == "not"
    {
        return Err(Error::unplaced(format!(
            "`{name}` is not a predicate's name, which is a word that starts in lower case"
        )));
    }
    // Facts with an unquoted name are read much faster.
    if word == stem && !word.contains('\'') {
        return Ok(name.to_owned());
    }
    let mut text = sign.to_owned();
    Term::atom(word).write_quoted(&mut text).map(|()| text)
}
