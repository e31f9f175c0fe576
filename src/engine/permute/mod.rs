//! The engine for programs of any width, from section 8 of Lonc and Truszczyński, "Computing stable
//! models: worst-case performance estimates". It tests all 2^n sets of atoms in C(n, n/2) linear passes.
//!
//! The reduct depends only on the atoms that some rule negates, so only those are permuted.

mod family;
mod sweep;

use super::parallel::{Halt, Worker};
use super::rules::Rules;
use super::{End, GroundEngine, Options, Outcome, Refusal, Report, tasks};
use crate::ground::propositional::{Atom, GroundProgram};
use crate::limits::Limits;
use family::Chain;
use sweep::Sweep;

/// At this many atoms there are 40 million permutations, and each further atom nearly doubles them.
pub const MOST_ATOMS: usize = 28;

/// The permutations that a thread or a shard takes at a time.
const BLOCK: usize = 64;

pub struct Permute;

impl GroundEngine for Permute {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        let prepared = Rules::new(program, &options.assumptions, limits).and_then(|rules| {
            let is_negated = |atom: Atom| rules.using(atom.negative()).any(|rule| rules.head(rule).is_some());
            let guessed = rules.atoms().filter(|&atom| rules.defining(atom).len() > 0 && is_negated(atom));
            match guessed.collect::<Vec<_>>() {
                guessed if guessed.len() > MOST_ATOMS => {
                    Err(End::Refused(Refusal::TooManyAtoms(guessed.len())))
                }
                guessed => Ok((rules, guessed)),
            }
        });
        prepared.map_or_else(Outcome::without_search, |(rules, guessed)| {
            tasks::solve(&|worker| visit(&rules, &guessed, worker), program, options, limits, report)
        })
    }
}

fn visit(rules: &Rules, guessed: &[Atom], worker: &mut Worker) -> Result<(), Halt> {
    let (mut sweep, size) = (Sweep::new(rules, guessed), guessed.len() as u32);
    let (mut is_ours, mut permutations) = (false, 0);
    let result = family::middle_sets(size).enumerate().try_for_each(|(number, middle)| {
        if number % BLOCK == 0 {
            is_ours = worker.claim();
            worker.check_limits(sweep.work + number as u64)?;
        }
        if !is_ours {
            return Ok(());
        }
        permutations += 1;
        worker.check_limits(sweep.work + number as u64)?;
        sweep.stable_suffix(Chain::through(middle, size)).map_or(Ok(()), |truth| worker.found(truth))
    });
    worker.tally.record("permuted_atoms", if worker.number == 0 { size.into() } else { 0 });
    worker.tally.record("permutations", permutations);
    result
}
