//! Looks for one extension with no backtracking: applies each default that is ready and not blocked.
//!
//! That gives an extension unless a default is blocked by one applied after it, which cannot happen in a
//! normal theory.

use super::oracle::Oracle;
use super::translation::Translation;
use crate::default_logic::formula::Formula;
use crate::default_logic::strata::Strata;
use crate::default_logic::theory::{DefaultId, DefaultRule, Theory};
use crate::limits::{Limits, Stop};

/// The generating defaults of a consistent extension, if this finds one, and the prover calls made. The translation
/// has all the defaults.
pub fn greedy(
    theory: &Theory,
    translation: &Translation,
    limits: &Limits,
) -> Result<(Option<Vec<DefaultId>>, u64), Stop> {
    let Some(oracle) = Oracle::new(theory, translation, limits)? else { return Ok((None, 1)) };
    let mut base = Base { theory, oracle };
    Ok((extension(theory, &mut base)?, base.oracle.calls()))
}

struct Base<'a> {
    theory: &'a Theory,
    oracle: Oracle<'a>,
}

impl Base<'_> {
    fn proves(&mut self, formula: Formula) -> Result<bool, Stop> {
        Ok(formula == Formula::TRUE || self.oracle.ask(formula)?.is_entailed)
    }

    fn blocks(&mut self, rule: &DefaultRule) -> Result<bool, Stop> {
        for &justification in &rule.justifications {
            if self.proves(!justification)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds a formula, unless the base refutes it.
    fn admit(&mut self, formula: Formula) -> Result<bool, Stop> {
        let is_consistent = !self.proves(!formula)?;
        if is_consistent {
            self.theory.formulas.conjuncts(formula).into_iter().for_each(|premise| self.oracle.push(premise));
        }
        Ok(is_consistent)
    }
}

fn extension(theory: &Theory, base: &mut Base) -> Result<Option<Vec<DefaultId>>, Stop> {
    let mut generating = Vec::new();
    for stratum in Strata::new(theory).iter() {
        let (mut waiting, floor) = (stratum.to_vec(), generating.len());
        loop {
            let before = generating.len();
            for default in std::mem::take(&mut waiting) {
                let rule = &theory[default];
                if !base.proves(rule.prerequisite)? {
                    waiting.push(default);
                } else if !base.blocks(rule)? {
                    if !base.admit(rule.consequent)? {
                        return Ok(None);
                    }
                    generating.push(default);
                }
            }
            if generating.len() == before {
                break;
            }
        }
        for &default in &generating[floor..] {
            if base.blocks(&theory[default])? {
                return Ok(None);
            }
        }
    }
    generating.sort_unstable();
    Ok(Some(generating))
}
