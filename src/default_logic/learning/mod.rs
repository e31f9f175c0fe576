//! Computes extensions on the clause-learning core, whatever the theory's strata.
//!
//! The theory becomes a logic program. If that is exact, as it is for a disjunction-free theory, the
//! `cdcl` engine solves it. Otherwise the program guesses what the base entails. A second solver checks
//! each guess as it is made, and what refutes one is added to the first as a clause.

mod entailment;
mod greedy;
mod groundedness;
mod oracle;
mod patch;
mod translation;

use std::ops::ControlFlow;

use super::Run;
use super::theory::DefaultId;
use crate::engine::{self, End, GroundEngine, Task, cdcl};
use crate::learn::{Hint, Lit, Solver};
use crate::limits::Stop;
use entailment::Entailment;
pub use greedy::greedy;
use oracle::Oracle;
pub use translation::Translation;

/// A search for any one extension tries the greedy method after this many conflicts.
const PATIENCE: u64 = 1 << 7;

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

/// A wrong denial is refuted by one proof, and a wrong claim only by many countermodels. So the solver decides the
/// questions first, and denies them. It starts with the justifications of defaults whose prerequisites hold, which
/// amounts to applying those defaults one at a time.
fn steer(solver: &mut Solver, translation: &Translation, encoding: &cdcl::Encoding) {
    for question in &translation.questions {
        let denial = encoding.lit(question.atom.negative());
        solver.hint(denial.var(), Hint::Phase(Some(denial.is_positive())), 0, Lit::TRUE);
        solver.hint(denial.var(), Hint::Level(1), 0, Lit::TRUE);
    }
    for (question, prerequisite) in &translation.blockers {
        let lits: Vec<Lit> = prerequisite.iter().map(|&literal| encoding.lit(literal)).collect();
        let is_ready = solver.conjunction(&lits);
        solver.hint(encoding.lit(question.positive()).var(), Hint::Level(2), 1, is_ready);
    }
}

/// Passes on each stable model of the translation that is an extension. With `wants_any`, the run may
/// be given one that was found otherwise.
fn refine(
    run: &mut Run,
    translation: &Translation,
    mut wants_any: bool,
    mut accept: impl FnMut(&mut Run, &[bool]) -> Result<ControlFlow<()>, Stop>,
) -> Result<End, Stop> {
    let (theory, limits) = (run.theory, run.limits);
    let (mut solver, encoding) = cdcl::load(&translation.program, limits)?;
    steer(&mut solver, translation, &encoding);
    let mut entailment = None;
    if !translation.is_exact() {
        let Some(oracle) = Oracle::new(theory, translation, limits)? else { return Ok(End::Exhausted) };
        entailment = Some(Entailment::new(oracle, &translation.questions, &encoding, &solver));
    }
    let mut candidates = 0;
    let mut search = || loop {
        if solver.conflicts() >= PATIENCE && std::mem::take(&mut wants_any) {
            let (found, calls) = greedy(theory, translation, limits)?;
            run.count("prover_calls", calls);
            if let Some(generating) = found {
                return run.accept(&generating).map(|_| End::Enough);
            }
        }
        if !solver.settle(limits)? {
            return Ok(End::Exhausted);
        }
        if !entailment.as_mut().map_or(Ok(true), |it| it.propagate(&mut solver))? {
            continue;
        }
        if let Some(decision) = solver.most_active() {
            solver.decide(decision);
            continue;
        }
        let (truth, mut lemmas) = (encoding.decode(&solver), Vec::new());
        if let Some(entailment) = &mut entailment {
            limits.check()?;
            candidates += 1;
            if !entailment.confirm(&mut solver)? {
                continue;
            }
            if translation.has_open_prerequisite {
                lemmas = groundedness::lemmas(translation, &truth, entailment)?;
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
    run.count("prover_calls", entailment.as_ref().map_or(0, |it| it.oracle.calls()));
    run.count("candidates", candidates);
    run.count("lemmas", entailment.map_or(0, |it| it.lemmas));
    run.count("conflicts", solver.conflicts());
    end
}
