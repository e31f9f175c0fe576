//! Reads the replies that are given for askable inputs.

use super::{Failure, Loaded};
use crate::limits::Limits;
use crate::program::askable::Given;
use crate::syntax::{Diagnostic, Dialect};
use crate::term::{Cell, Printer};

impl Loaded {
    /// Takes literals as texts, and as terms.
    pub fn read_givens(
        &mut self,
        texts: &[String],
        terms: &[Cell],
        limits: &Limits,
    ) -> Result<Vec<Given>, Failure> {
        let read = texts.iter().map(|text| Ok(self.read_term(text, limits)?.0));
        let (literals, mut givens) = (read.collect::<Result<Vec<_>, Failure>>()?, Vec::<Given>::new());
        for &literal in literals.iter().chain(terms) {
            let given = Given::of(literal, &self.program, &mut self.pool).and_then(|given| {
                let is_contrary =
                    givens.iter().any(|other| other.atom == given.atom && other.holds != given.holds);
                if is_contrary { Err("contradicts an earlier one") } else { Ok(given) }
            });
            let text = || Printer::new(&self.pool, Dialect::Prolog).text(literal);
            givens.push(given.map_err(|fault| Diagnostic::error(format!("the given `{}` {fault}", text())))?);
        }
        Ok(givens)
    }
}
