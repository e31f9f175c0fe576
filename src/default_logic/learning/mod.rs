//! Computes extensions on the clause-learning core, whatever the theory's strata.
//!
//! The theory becomes a logic program. If that is exact, as it is for a disjunction-free theory, the
//! `cdcl` engine solves it. Otherwise the program guesses what the base entails. A second solver checks
//! each guess as it is made, and what refutes one is added to the first as a clause. A *candidate* is an
//! assignment that leaves no decision to make; its open atoms count as false.

mod branching;
mod entailment;
mod groundedness;
mod oracle;
mod patch;
mod translation;

use std::ops::ControlFlow;

use super::Run;
use super::theory::DefaultId;
use crate::engine::{self, End, GroundEngine, Task, cdcl};
use crate::limits::Stop;
use branching::Branching;
use entailment::Entailment;
use groundedness::Groundedness;
use oracle::Oracle;
use translation::Translation;

pub fn search(run: &mut Run) -> Result<End, Stop> {
    if !has_consistent_core(run)? {
        return Ok(run.accept_inconsistent());
    }
    let defaults: Vec<DefaultId> = run.theory.default_ids().collect();
    let translation = Translation::new(run.theory, &defaults, run.options.selection, run.limits)?;
    if translation.is_exact() {
        return solve_exactly(run, &translation);
    }
    refine(run, &translation, |run, truth| run.accept(&translation.generating(truth)))
}

/// Justification-free defaults have just one extension. If it is inconsistent, so is the theory's.
fn has_consistent_core(run: &mut Run) -> Result<bool, Stop> {
    let monotone = Translation::new(run.theory, &run.theory.justification_free(), None, run.limits)?;
    if monotone.is_exact() {
        // Unit propagation decides a definite program with constraints.
        return cdcl::load(&monotone.program, run.limits)?.0.settle(run.limits);
    }
    let mut is_consistent = false;
    refine(run, &monotone, |_, _| {
        is_consistent = true;
        Ok(ControlFlow::Break(()))
    })?;
    Ok(is_consistent)
}

fn solve_exactly(run: &mut Run, translation: &Translation) -> Result<End, Stop> {
    let super::Options { limit, only_count, seed, threads, .. } = *run.options;
    let task = if only_count { Task::Count } else { Task::Enumerate };
    let options = engine::Options { task, limit, seed, threads, ..engine::Options::default() };
    let mut stop = None;
    let outcome = cdcl::Cdcl::DEFAULT.solve(&translation.program, &options, run.limits, &mut |model| {
        run.accept(&translation.generating(model.truth)).unwrap_or_else(|reached| {
            stop = Some(reached);
            ControlFlow::Break(())
        })
    });
    if only_count {
        run.found = outcome.models;
    }
    run.count("candidates", outcome.models);
    outcome.statistics.iter().for_each(|&(name, count)| run.count(name, count));
    stop.map_or(Ok(outcome.end), Err)
}

/// Passes on each stable model of the translation that is an extension.
fn refine(
    run: &mut Run,
    translation: &Translation,
    mut accept: impl FnMut(&mut Run, &[bool]) -> Result<ControlFlow<()>, Stop>,
) -> Result<End, Stop> {
    let limits = run.limits;
    let Some(oracle) = Oracle::new(run.theory, translation, limits)? else { return Ok(End::Exhausted) };
    let (mut solver, encoding) = cdcl::load(&translation.program, limits)?;
    let branching = Branching::new(&translation.program, &encoding, &mut solver);
    let mut entailment = Entailment::new(oracle, &translation.questions, &encoding, &solver);
    let (groundedness, mut candidates) = (Groundedness::new(translation), 0);
    let mut search = || loop {
        if !solver.settle(limits)? {
            return Ok(End::Exhausted);
        }
        if !entailment.propagate(&mut solver)? {
            continue;
        }
        if let Some(decision) = branching.next(&mut solver) {
            solver.decide(decision);
            continue;
        }
        limits.check()?;
        if !entailment.confirm(&mut solver)? {
            continue;
        }
        candidates += 1;
        let value = |literal| solver.value(encoding.lit(literal));
        let truth: Vec<bool> =
            translation.program.atoms().map(|atom| value(atom.positive()) == Some(true)).collect();
        let lemmas = groundedness.lemmas(&truth, |literal| value(literal) == Some(false), &mut entailment)?;
        lemmas.iter().for_each(|lemma| entailment.state(lemma, &mut solver));
        if lemmas.is_empty() {
            let flow = accept(run, &truth)?;
            if !solver.skip_model() {
                return Ok(End::Exhausted);
            }
            if flow.is_break() {
                return Ok(End::Enough);
            }
        }
    };
    let end = search();
    run.count("prover_calls", entailment.oracle.calls());
    run.count("candidates", candidates);
    run.count("lemmas", entailment.lemmas);
    run.count("conflicts", solver.conflicts());
    end
}
