//! The engine that goes through default logic: by Proposition 2.2 of "Computing with default logic", the
//! stable models of a normal program are the extensions of its rules read as defaults. They are found by the paper's
//! stratified search, so this engine is a check on those that learn clauses.

use std::ops::ControlFlow;

use crate::default_logic::{self, DefaultRule, Formula, ProverName, Theory};
use crate::engine::rules::Rules;
use crate::engine::{End, GroundEngine, Halt, Options, Outcome, Report, Worker, tasks};
use crate::ground::propositional::{Atom, GroundProgram};
use crate::limits::Limits;
use crate::syntax::Span;

pub struct Deres;

impl GroundEngine for Deres {
    fn solve(&self, program: &GroundProgram, options: &Options, limits: &Limits, report: Report) -> Outcome {
        Rules::new(program, &options.assumptions, limits).map_or_else(Outcome::without_search, |rules| {
            let theory = theory(&rules);
            let heads: Vec<Option<Atom>> = rules.ids().map(|rule| rules.head(rule)).collect();
            let prover = options.prover.or(Some(ProverName::Lookup));
            let search = default_logic::Options { prover, ..Default::default() };
            let visit = |worker: &mut Worker| {
                let mut truth = vec![false; rules.atom_count()];
                let outcome = default_logic::extensions(&theory, &search, limits, &mut |extension| {
                    truth.fill(false);
                    let derived = extension.defaults.iter().filter_map(|default| heads[default.index()]);
                    derived.for_each(|atom| truth[atom.index()] = true);
                    worker.found(&truth).map_or(ControlFlow::Break(()), ControlFlow::Continue)
                });
                outcome.statistics.iter().for_each(|&(name, count)| worker.tally.record(name, count));
                match outcome.end {
                    End::Exhausted => Ok(()),
                    End::Stopped(stop) => Err(Halt::Stopped(stop)),
                    _ => Err(Halt::Cancelled),
                }
            };
            tasks::solve_on_one_thread(&visit, program, options, limits, report)
        })
    }
}

/// `p :- q, not r` is the default `q : !r -> p`. A constraint is a selection default (section 4.5), which
/// blocks itself through an atom of its own.
fn theory(rules: &Rules) -> Theory {
    let mut theory = Theory::default();
    let atoms: Vec<Formula> = rules.atoms().map(|_| theory.formulas.fresh()).collect();
    let formula = |atom: Atom| atoms[atom.index()];
    for rule in rules.ids() {
        let consequent = rules.head(rule).map_or_else(|| theory.formulas.fresh(), formula);
        let blockers =
            rules.blockers(rule).map(formula).chain(rules.head(rule).is_none().then_some(consequent));
        theory.defaults.push(DefaultRule {
            prerequisite: theory.formulas.conjunction(rules.premises(rule).map(formula)),
            justifications: blockers.map(|blocker| !blocker).collect(),
            consequent,
            span: Span::default(),
        });
    }
    theory
}
