//! Looks for one extension with no backtracking: applies each default that is ready and not blocked.
//!
//! That gives an extension unless a default is blocked by one applied after it, which cannot happen in a
//! normal theory.

use super::base::Base;
use super::prover::Local;
use crate::default_logic::strata::Strata;
use crate::default_logic::theory::{DefaultId, Theory};
use crate::limits::{Limits, Stop};

/// The generating defaults of a consistent extension, if this finds one, and the prover calls made.
pub fn greedy(theory: &Theory, limits: &Limits) -> Result<(Option<Vec<DefaultId>>, u64), Stop> {
    let mut base = Base::new(Local::new(&theory.formulas, limits), limits);
    Ok((extension(theory, &mut base)?, base.calls))
}

fn extension(theory: &Theory, base: &mut Base<Local>) -> Result<Option<Vec<DefaultId>>, Stop> {
    for fact in theory.fact_conjuncts() {
        if !base.admit(fact)? {
            return Ok(None);
        }
    }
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
