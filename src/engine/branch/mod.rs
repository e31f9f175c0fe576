//! The branching engine of Lonc and Truszczyński, "Computing stable models: worst-case performance
//! estimates". Its search tree has at most `base^n` leaves, where `n` counts the atoms and the base
//! depends on the program's class.
//!
//! `search` is the template of section 3. `two`, `negative`, `three`, `general` and `lookahead` are
//! the versions of its procedure `complete`, and `class` picks among them.

mod class;
mod collection;
mod consequences;
mod general;
mod lookahead;
mod matchings;
mod negative;
mod neighbours;
mod residual;
mod search;
#[cfg(test)]
mod tests;
mod three;
mod two;
mod unfounded;

pub use class::{Class, Strategy};

use super::rules::Rules;
use super::{End, GroundEngine, Options, Outcome, Refusal, Report, Shard, Task, tasks};
use crate::ground::propositional::GroundProgram;
use crate::limits::Limits;
use residual::Residual;
use search::Search;
use unfounded::Loops;

pub struct Branch;

impl GroundEngine for Branch {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        if matches!(options.task, Task::Brave | Task::Cautious)
            && options.shard == Shard::WHOLE
            && !options.optimizes(program)
        {
            return consequences::solve(program, options, limits, report);
        }
        let rules = match Rules::new(program, &options.assumptions, limits) {
            Ok(rules) => rules,
            Err(end) => return Outcome::without_search(end),
        };
        let (class, strategy) = (Class::of(&Residual::new(&rules)), options.strategy);
        let Some(base) = strategy.base(class) else {
            return Outcome::without_search(End::Refused(Refusal::Strategy(class)));
        };
        let atoms = rules.atoms().filter(|&atom| rules.defining(atom).len() > 0).count();
        let loops = Loops::new(&rules);
        let visit: tasks::Visit = &|worker| Search::new(&rules, &loops, strategy, class).run(worker);
        let descriptions = vec![("class", class.to_string()), ("bound", format!("{base:.5}^{atoms}"))];
        Outcome { descriptions, ..tasks::solve(visit, program, options, limits, report) }
    }
}
