//! A prover with its base, which counts the prover's calls and checks the limits.

use super::prover::Prover;
use crate::default_logic::formula::Formula;
use crate::default_logic::theory::DefaultRule;
use crate::limits::{Limits, Stop};

const CALLS_PER_CHECK: u64 = 1 << 12;

pub struct Base<'a, P> {
    prover: P,
    formulas: Vec<Formula>,
    limits: &'a Limits,
    pub calls: u64,
}

impl<'a, P: Prover> Base<'a, P> {
    pub fn new(prover: P, limits: &'a Limits) -> Self {
        Self { prover, formulas: Vec::new(), limits, calls: 0 }
    }

    pub fn len(&self) -> usize {
        self.formulas.len()
    }

    pub fn push(&mut self, formula: Formula) {
        self.formulas.push(formula);
        self.prover.push(formula);
    }

    /// Adds a formula to a consistent base, unless it would be consistent no longer.
    pub fn admit(&mut self, formula: Formula) -> Result<bool, Stop> {
        let is_consistent = !self.call()?.refutes(formula)?;
        if is_consistent {
            self.push(formula);
        }
        Ok(is_consistent)
    }

    pub fn truncate(&mut self, len: usize) {
        self.formulas.drain(len..).rev().for_each(|formula| self.prover.pop(formula));
    }

    pub fn proves(&mut self, formula: Formula) -> Result<bool, Stop> {
        Ok(formula == Formula::TRUE || self.call()?.proves(formula)?)
    }

    /// Whether the base refutes one of the default's justifications.
    pub fn blocks(&mut self, default: &DefaultRule) -> Result<bool, Stop> {
        self.refutes_any(default.justifications.iter().copied())
    }

    pub fn refutes_any(&mut self, justifications: impl Iterator<Item = Formula>) -> Result<bool, Stop> {
        for justification in justifications {
            if self.call()?.refutes(justification)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn call(&mut self) -> Result<&mut P, Stop> {
        self.calls += 1;
        if self.calls.is_multiple_of(CALLS_PER_CHECK) {
            self.limits.check()?;
        }
        Ok(&mut self.prover)
    }
}
