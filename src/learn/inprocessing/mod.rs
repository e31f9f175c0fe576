//! Simplifies the problem in the course of the search. Each technique starts from a settled level 0.

mod eliminated;
mod elimination;
mod occurrences;
mod probing;
mod schedule;
mod selectors;
mod simplification;

pub use eliminated::Eliminated;
pub use probing::Prober;
pub use schedule::Allowance;
use schedule::Schedule;

use super::Stats;
use super::arena::Usage;
use super::clauses::Clauses;
use super::intake::Intake;

/// The search for failed literals gets this part of what probing may spend, and vivification the rest.
const FAILED_LITERAL_DIVISOR: u64 = 5;

/// What eliminating variables has to preserve. Each model that is left can be completed to one of the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    /// Every model.
    Models,
    /// Some model for each assignment to the variables that are left.
    Satisfiability,
}

#[derive(Clone, Copy)]
pub enum Technique {
    /// Failed literals and vivification, for so many propagations.
    Probing(u64),
    /// Rewriting by selectors, subsumption and variable elimination.
    Simplification(Allowance),
}

#[derive(Clone, Default)]
pub struct Inprocessing {
    schedule: Schedule,
    /// The literal from which probing goes on.
    next_probe: usize,
    /// `None` if no variable may be eliminated.
    pub keep: Option<Keep>,
    pub eliminated: Eliminated,
}

impl Inprocessing {
    pub fn due(&self, stats: &Stats, clauses: &Clauses) -> Option<Technique> {
        let simplification = self.schedule.simplification(stats, clauses.irredundant_lits());
        simplification
            .map(Technique::Simplification)
            .or_else(|| self.schedule.probing(stats).map(Technique::Probing))
    }

    pub fn run(&mut self, technique: Technique, prober: Prober, intake: &mut Intake) {
        match technique {
            Technique::Probing(propagations) => self.probe(propagations, prober, intake),
            Technique::Simplification(allowance) => self.simplify(allowance, prober, intake),
        }
    }

    fn probe(&mut self, propagations: u64, mut prober: Prober, intake: &mut Intake) {
        let (start, fixed) = (prober.stats.propagations, prober.assignment.trail().len());
        let is_consistent = prober.probe(&mut self.next_probe, start + propagations / FAILED_LITERAL_DIVISOR);
        let lemmas =
            if is_consistent { prober.vivify(start + propagations) } else { vec![Default::default()] };
        let Prober { assignment, propagators, stats, .. } = prober;
        assignment.trail()[fixed..].iter().for_each(|&unit| intake.known_model.check_derived(&[unit]));
        stats.probed_units += (assignment.trail().len() - fixed) as u64;
        stats.vivified += lemmas.len() as u64;
        lemmas
            .iter()
            .for_each(|(lits, usage)| intake.add(lits, *usage, &mut propagators.clauses, assignment));
        propagators.clauses.collect_garbage(assignment);
        self.schedule.note_probed(stats);
    }

    fn simplify(&mut self, Allowance { work, growth }: Allowance, prober: Prober, intake: &mut Intake) {
        let Prober { assignment, propagators, stats, .. } = prober;
        let rewrite = |_| selectors::rewrite(propagators, assignment, &self.eliminated, work);
        let lemmas = self.keep.map(rewrite).unwrap_or_default();
        let (old, before) = (propagators.clauses.take(assignment), self.eliminated.count());
        let elimination = self.keep.map(|keep| (keep, growth));
        let simplified =
            simplification::simplify(&old, &lemmas, assignment, &mut self.eliminated, elimination, work);
        stats.eliminated += (self.eliminated.count() - before) as u64;
        let mut add = |lits: &_, usage| intake.add(lits, usage, &mut propagators.clauses, assignment);
        simplified.clauses().for_each(|lits| add(lits, Usage::default()));
        old.for_each(|lits, usage| {
            if usage.glue > 0 && !self.eliminated.has_any(lits) {
                add(lits, usage);
            }
        });
        propagators.clauses.compact();
        self.schedule.note_simplified(stats);
    }
}
