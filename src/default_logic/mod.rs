//! Reiter's default logic, after Cholewiński, Marek, Mikitiuk and Truszczyński, "Computing with default
//! logic" (1999), which describes DeReS. Sections and figures named in this module are that paper's.
//!
//! There are two ways to the extensions: the paper's [`search`], and [`learning`], which is faster. Both
//! look only for consistent ones, once they know that the theory has no inconsistent one.

mod formula;
mod learning;
mod reader;
mod sat;
mod search;
mod strata;
#[cfg(test)]
mod tests;
mod theory;

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

pub use crate::engine::ProverName;
pub use formula::Formula;
pub use reader::{is_theory_file, read, read_formula, read_strata};
pub use strata::Strata;
pub use theory::{DefaultId, DefaultRule, Extension, Theory};

use crate::engine::{End, Outcome};
use crate::limits::{Limits, Stop};
use crate::syntax::Diagnostic;

/// Keeps only the extensions that contain a formula, or only those that do not.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub formula: Formula,
    pub is_contained: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The prover for the paper's search; `None` for the clause-learning core instead.
    pub prover: Option<ProverName>,
    pub selection: Option<Selection>,
    /// The most extensions to find, at least one; `None` for all.
    pub limit: Option<u64>,
    /// Whether to report none of them.
    pub only_count: bool,
    pub seed: u64,
    pub threads: NonZeroUsize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            prover: None,
            selection: None,
            limit: None,
            only_count: false,
            seed: 0,
            threads: NonZeroUsize::MIN,
        }
    }
}

impl Options {
    /// Refuses a prover that cannot take the theory.
    pub fn check(&self, theory: &Theory) -> Result<(), Diagnostic> {
        let is_lookup = self.prover == Some(ProverName::Lookup);
        let Some((formula, span)) = is_lookup.then(|| theory.disjunction()).flatten() else { return Ok(()) };
        let mut text = theory.formulas.display(formula).to_string();
        text.truncate(text.floor_char_boundary(60));
        Err(Diagnostic::error("the lookup prover cannot take a theory with disjunction")
            .label(span, format!("`{text}` is not a conjunction of literals"))
            .help("choose the local prover, or none"))
    }
}

/// Receives each extension as it is found, and may end the run.
pub type Report<'a> = &'a mut dyn FnMut(Extension) -> ControlFlow<()>;

/// Reports each extension once. The options must have passed [`Options::check`].
pub fn extensions(theory: &Theory, options: &Options, limits: &Limits, report: Report) -> Outcome {
    debug_assert!(options.check(theory).is_ok());
    let statistics = vec![("defaults", theory.defaults.len() as u64), ("prover_calls", 0), ("candidates", 0)];
    let mut run = Run { theory, options, limits, report, found: 0, statistics };
    let end = match options.prover {
        Some(prover) => search::search(&mut run, prover),
        None => learning::search(&mut run),
    };
    let Run { found: models, statistics, .. } = run;
    Outcome { models, statistics, ..Outcome::without_search(end.unwrap_or_else(End::Stopped)) }
}

/// What both ways of searching share.
struct Run<'a> {
    theory: &'a Theory,
    options: &'a Options,
    limits: &'a Limits,
    report: Report<'a>,
    found: u64,
    statistics: Vec<(&'static str, u64)>,
}

impl Run<'_> {
    fn count(&mut self, name: &'static str, count: u64) {
        match self.statistics.iter_mut().find(|statistic| statistic.0 == name) {
            Some(statistic) => statistic.1 += count,
            None => self.statistics.push((name, count)),
        }
    }

    /// Takes the generating defaults of a consistent extension.
    fn accept(&mut self, defaults: &[DefaultId]) -> Result<ControlFlow<()>, Stop> {
        self.limits.check()?;
        Ok(self.pass_on(Extension { defaults, is_consistent: true }))
    }

    /// Takes the extension that contains every formula, and so blocks every justification.
    fn accept_inconsistent(&mut self) -> End {
        if self.options.selection.is_none_or(|selection| selection.is_contained) {
            let _ =
                self.pass_on(Extension { defaults: &self.theory.justification_free(), is_consistent: false });
        }
        End::Exhausted
    }

    fn pass_on(&mut self, extension: Extension) -> ControlFlow<()> {
        self.found += 1;
        if !self.options.only_count {
            (self.report)(extension)?;
        }
        if Some(self.found) == self.options.limit {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
