//! Counts the grounder's steps, reports its progress, and stops it at a limit with the rule to blame.

use super::database::Database;
use super::error::{Cause, Grounded};
use super::growth::Growth;
use super::{Progress, Settings};
use crate::limits::Limits;
use crate::syntax::Span;

/// The steps between two checks of the limits.
const CHECK_INTERVAL: usize = 4096;

pub struct Budget<'a> {
    settings: Settings<'a>,
    running: Span,
    /// Since the last check.
    steps: usize,
    /// The number of derived atoms that the running recursion may not pass.
    ceiling: u64,
    growth: Growth,
}

impl<'a> Budget<'a> {
    pub fn new(settings: Settings<'a>) -> Self {
        Self { settings, running: Span::default(), steps: 0, ceiling: u64::MAX, growth: Growth::default() }
    }

    pub fn limits(&self) -> &'a Limits {
        self.settings.limits
    }

    /// The steps that follow are this rule's.
    pub fn begin(&mut self, rule: Span) {
        self.running = rule;
        self.settings.limits.set_rule(rule.start);
    }

    /// The rule has finished a run.
    pub fn end(&mut self, database: &Database) -> Grounded<()> {
        if self.growth.wants_every_run() {
            self.largest_rule(database);
        }
        self.spend(1, database)
    }

    /// Counts steps, and leaves the check of the limits to the next call of [`Self::spend`].
    #[inline]
    pub fn count(&mut self, steps: usize) {
        self.steps += steps;
    }

    #[inline]
    pub fn spend(&mut self, steps: usize, database: &Database) -> Grounded<()> {
        self.steps += steps;
        if self.steps < CHECK_INTERVAL { Ok(()) } else { self.check_limits(database) }
    }

    #[cold]
    fn check_limits(&mut self, database: &Database) -> Grounded<()> {
        self.steps = 0;
        if let Some(progress) = self.settings.progress {
            progress(Progress { atoms: database.derived(), rules: database.formulas.program.rule_count() });
        }
        let largest = self.largest_rule(database);
        self.settings.limits.check().map_err(|stop| {
            let blames_largest = stop.is_memory() || self.running == Span::default();
            Cause::Stopped(stop).at(if blames_largest { largest } else { self.running })
        })
    }

    /// The rule that has made the most atoms and ground rules so far.
    pub fn largest_rule(&mut self, database: &Database) -> Span {
        self.growth.sample(self.running, database.derived() + database.formulas.program.rule_count() as u64)
    }

    /// Starts or ends the bound on the atoms of a recursion that makes new terms.
    pub fn bound_recursion(&mut self, is_bounded: bool, database: &Database) {
        let allowed = if is_bounded { self.settings.max_atoms } else { u64::MAX };
        self.ceiling = database.derived().saturating_add(allowed);
    }

    #[inline]
    pub fn check_recursion(&self, database: &Database) -> Grounded<()> {
        if database.derived() > self.ceiling {
            return Err(Cause::Growth(self.settings.max_atoms).at(self.running));
        }
        Ok(())
    }
}
