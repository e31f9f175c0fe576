//! Multi-shot solving: grounds the `#program` parts of a program, and assigns its external atoms.

use super::{Error, Program, Term};
use crate::program::{Command, External};
use crate::syntax::Dialect;

impl Program {
    /// Grounds some `#program` parts in one step, each named by a term such as `step(3)`. `base` is always in the
    /// first step: the first call may name it, and otherwise it is grounded before.
    ///
    /// The grounder goes on from its earlier steps, and [`Program::models`] keeps its solver, until the program is
    /// changed in some other way. Queries see the same steps. From the first call on, `#include <incmode>` no longer
    /// runs its loop. It is an error to give a rule to an atom that has been solved for, unless the atom is external;
    /// the program is then as it was.
    ///
    /// ```
    /// use coasp::{Dialect, Program, Term};
    ///
    /// let rules = "at(0,0). #program step(t). { at(P+1,t); at(P+2,t) } = 1 :- at(P,t-1).";
    /// let mut walk = Program::from_text(rules, Dialect::Asp)?;
    /// walk.ground([Term::compound("step", [1])])?;
    /// assert_eq!(walk.models()?.count(), 2);
    /// walk.ground([Term::compound("step", [2])])?;
    /// assert_eq!(walk.query("at(P,2)")?.count(), 3);
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn ground(&mut self, parts: impl IntoIterator<Item = Term>) -> Result<(), Error> {
        self.command(parts, None)
    }

    /// Makes an external atom true or false, or with `None` leaves it to the solver. An atom that is not external
    /// stays as it is, with a warning.
    ///
    /// ```
    /// use coasp::{Dialect, Program, Term};
    ///
    /// let mut program = Program::from_text("#external rain. wet :- rain.", Dialect::Asp)?;
    /// assert!(program.query("wet")?.next().is_none());
    /// program.assign_external(Term::atom("rain"), Some(true))?;
    /// assert!(program.query("wet")?.next().is_some());
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn assign_external(&mut self, atom: Term, truth: Option<bool>) -> Result<(), Error> {
        let value =
            truth.map_or(External::Free, |truth| if truth { External::True } else { External::False });
        self.command([atom], Some(value))
    }

    /// Makes an external atom false for good, so that the solver can drop what depends on it.
    pub fn release_external(&mut self, atom: Term) -> Result<(), Error> {
        self.command([atom], Some(External::Released))
    }

    fn command(
        &mut self,
        terms: impl IntoIterator<Item = Term>,
        value: Option<External>,
    ) -> Result<(), Error> {
        let mut text = String::new();
        for term in terms {
            text.push_str(if text.is_empty() { "" } else { ", " });
            term.write_quoted(&mut text)?;
        }
        if text.is_empty() {
            return Ok(());
        }
        // The Prolog dialect evaluates no argument.
        self.change(|session, limits| {
            session.command(Command { text, dialect: Dialect::Prolog, value }, limits)
        })
    }
}
