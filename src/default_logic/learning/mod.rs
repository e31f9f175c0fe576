//! Computes extensions on the clause-learning core, whatever the theory's strata.
//!
//! The theory becomes a logic program. If that is exact, as it is for a disjunction-free theory, the
//! `cdcl` engine solves it. Otherwise its stable models are candidates: a second solver checks each by
//! incremental SAT calls, and what refutes one is added to the first as clauses.

mod groundedness;
mod oracle;
mod scope;
mod translation;

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::Run;
use super::search::greedy;
use super::theory::DefaultId;
use crate::engine::{self, End, GroundEngine, Task, cdcl};
use crate::learn::{Lit, Verdict};
use crate::limits::Stop;
use oracle::Oracle;
use scope::Scopes;
use translation::Translation;

/// A search for any one extension tries the greedy method after this many candidates have failed.
const PATIENCE: u64 = 16;

pub fn search(run: &mut Run) -> Result<End, Stop> {
    // Justification-free defaults have just one extension. If it is inconsistent, so is the theory's.
    let mut is_consistent = false;
    let monotone = Translation::new(run.theory, &run.theory.justification_free(), None, run.limits)?;
    refine(run, &monotone, false, |_, _| {
        is_consistent = true;
        Ok(ControlFlow::Break(()))
    })?;
    if !is_consistent {
        return Ok(run.accept_inconsistent());
    }
    drop(monotone);

    let defaults: Vec<DefaultId> = run.theory.default_ids().collect();
    let translation = Translation::new(run.theory, &defaults, run.options.selection, run.limits)?;
    if translation.is_exact() {
        return solve_exactly(run, &translation);
    }
    let wants_any = run.options.limit == Some(1) && run.options.selection.is_none();
    refine(run, &translation, wants_any, |run, truth| run.accept(&translation.generating(truth)))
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

/// Passes on each stable model of the translation that is an extension. With `wants_any`, the run may
/// be given one that was found otherwise.
fn refine(
    run: &mut Run,
    translation: &Translation,
    wants_any: bool,
    mut accept: impl FnMut(&mut Run, &[bool]) -> Result<ControlFlow<()>, Stop>,
) -> Result<End, Stop> {
    let (theory, limits) = (run.theory, run.limits);
    let (mut solver, encoding) = cdcl::load(&translation.program, limits)?;
    let facts: FxHashSet<_> = theory.fact_conjuncts().collect();
    let scopes = (!translation.is_exact())
        .then(|| Scopes::new(&theory.formulas, translation, |premise| facts.contains(&premise)));
    let mut oracle = scopes.as_ref().map(|scopes| Oracle::new(theory, translation, &facts, scopes, limits));
    let mut candidates = 0;
    let mut search = || loop {
        if wants_any && candidates == PATIENCE {
            let (found, calls) = greedy(theory, limits)?;
            run.count("prover_calls", calls);
            if let Some(generating) = found {
                return run.accept(&generating).map(|_| End::Enough);
            }
        }
        if solver.resume(&[], u64::MAX, limits)? != Some(Verdict::Satisfiable) {
            return Ok(End::Exhausted);
        }
        let (truth, mut lemmas) = (encoding.decode(&solver), Vec::new());
        if let Some(oracle) = &mut oracle {
            limits.check()?;
            candidates += 1;
            lemmas = oracle.lemmas(&truth)?;
            if lemmas.is_empty() && translation.has_open_prerequisite {
                lemmas = groundedness::lemmas(&translation.program, &truth, oracle)?;
            }
        }
        for lemma in &lemmas {
            solver.add_clause(&lemma.iter().map(|&literal| encoding.lit(literal)).collect::<Vec<Lit>>());
        }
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
    run.count("prover_calls", oracle.map_or(0, |oracle| oracle.calls()));
    run.count("candidates", candidates);
    run.count("conflicts", solver.conflicts());
    end
}
