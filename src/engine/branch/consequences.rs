//! Brave and cautious consequences, without a visit to every model.
//!
//! The first models are merged into their union or intersection. If there are more models than shown atoms,
//! each shown atom that is still undecided gets a search of its own, for one model that decides it.

use std::ops::ControlFlow::Continue;

use super::Branch;
use crate::engine::parallel::Tally;
use crate::engine::tasks::Fold;
use crate::engine::{End, GroundEngine, Model, Options, Outcome, Report, Task};
use crate::ground::propositional::{GroundProgram, Literal};
use crate::limits::Limits;

pub fn solve(program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
    let (mut fold, mut tally) = (Fold::new(options.task, program), Tally::default());
    let mut search = |fold: &mut Fold, demand: Option<Literal>, limit| {
        let assumptions = options.assumptions.iter().copied().chain(demand).collect();
        let options = Options { task: Task::Enumerate, limit: Some(limit), assumptions, ..options.clone() };
        let outcome = Branch.solve(program, &options, limits, &mut |model| {
            fold.add(model.truth);
            Continue(())
        });
        tally.absorb(Tally { models: outcome.models, counters: outcome.statistics.clone() });
        outcome
    };
    let mut outcome = search(&mut fold, None, 1 + program.shown_atoms().count() as u64);
    if outcome.end == End::Enough {
        outcome.end = End::Exhausted;
        for (_, atom) in program.shown_atoms() {
            let Some(demand) = fold.unseen(atom) else { continue };
            if let stopped @ End::Stopped(_) = search(&mut fold, Some(demand), 1).end {
                outcome.end = stopped;
                break;
            }
        }
    }
    if tally.models > 0 {
        let _ = report(&Model { truth: &fold.truth, costs: &[] });
    }
    Outcome { models: tally.models, statistics: tally.counters, ..outcome }
}
