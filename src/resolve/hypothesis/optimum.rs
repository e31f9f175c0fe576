//! Keeps later proofs to the optimal stable models.
//!
//! Each tuple of the weak constraints is an atom that every proof has to settle, so a proof has the cost of every stable
//! model that extends it. The learning core minimises that cost, one priority after another, with proofs of nmr_check as
//! its models. The bounds that it leaves in the solver then hold for the query.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::agenda::Goal;
use super::atoms::Literal;
use super::search::Request;
use super::{Hypotheses, Target};
use crate::constraint::{Cause, Reason};
use crate::learn::{Lit, Optimizer, Problem, Solver, Verdict, minimize};
use crate::program::PredicateId;
use crate::program::aggregate::{MAX_WEIGHT, Scale, cost};
use crate::resolve::code::Mode;
use crate::resolve::literal::literal_functor;
use crate::resolve::resolver::Resolver;
use crate::term::Cell;

/// So many atoms may be loaded first, since the solver cannot be rebuilt once it has bounds.
const LOADS: usize = 1 << 20;

struct Optimisation<'a, 'p> {
    hypotheses: &'a mut Hypotheses,
    resolver: &'a mut Resolver<'p>,
    target: Target,
    /// The highest priority first.
    objectives: Vec<Vec<(Literal, i64)>>,
    /// The place of the one that is being minimised.
    current: usize,
    /// The least costs so far, and the solver's assignment that has them.
    costs: Vec<i64>,
    best: Vec<Lit>,
}

impl Optimisation<'_, '_> {
    fn run(&mut self) -> Result<(), Reason> {
        if self.solve(&[], u64::MAX)? != Some(Verdict::Satisfiable) {
            return Ok(());
        }
        self.hypotheses.prover.rebuilds.stop();
        self.evaluate();
        for current in 0..self.objectives.len() {
            let atoms = &self.hypotheses.prover.atoms;
            let terms =
                self.objectives[current].iter().map(|&(literal, weight)| (atoms.lit(literal), weight));
            let (objective, known): (Vec<_>, _) = (terms.collect(), self.costs[current]);
            self.current = current;
            minimize(self, &objective, known, Optimizer::default())?;
        }
        let solver = &mut self.hypotheses.prover.solver;
        solver.backtrack(0);
        self.best.iter().for_each(|&lit| solver.prefer(lit));
        Ok(())
    }
}

impl Problem for Optimisation<'_, '_> {
    type Error = Reason;

    /// A branch that is closed undecided might hold a better model, so it leaves the optimum unknown.
    fn solve(&mut self, assumptions: &[Lit], conflicts: u64) -> Result<Option<Verdict>, Reason> {
        let verdict =
            self.hypotheses.reach(self.resolver, &mut self.target, Request { assumptions, conflicts })?;
        self.hypotheses.doubt.or(self.hypotheses.prover.head_cycles.doubt).map_or(Ok(verdict), Err)
    }

    fn propagations(&self) -> u64 {
        self.hypotheses.prover.solver.stats().propagations
    }

    fn change<T>(&mut self, mut change: impl FnMut(&mut Solver) -> T) -> T {
        self.hypotheses.prover.solver.backtrack(0);
        change(&mut self.hypotheses.prover.solver)
    }

    fn evaluate(&mut self) -> i64 {
        let prover = &self.hypotheses.prover;
        let is_true = |term: &&(Literal, i64)| prover.solver.value(prover.atoms.lit(term.0)) == Some(true);
        let cost = |objective: &Vec<_>| objective.iter().filter(is_true).map(|term| term.1).sum();
        let costs: Vec<i64> = self.objectives.iter().map(cost).collect();
        let cost = costs[self.current];
        if self.costs.is_empty() || costs < self.costs {
            (self.costs, self.best) = (costs, prover.solver.trail().to_vec());
        }
        cost
    }

    fn note_lower_bound(&mut self, _: i64) {}
}

impl Hypotheses {
    /// Finds the least costs, given the predicate of the priority, the weight and the tuple of each cost.
    pub(super) fn optimise(&mut self, resolver: &mut Resolver, costs: PredicateId) -> Result<(), Reason> {
        let objectives = self.objectives(resolver, costs)?;
        if objectives.is_empty() {
            return Ok(());
        }
        let prover = &mut self.prover;
        for &(literal, _) in objectives.iter().flatten() {
            prover.lit(literal);
            prover.checks.goals.push(Goal::Settle(literal.atom()));
        }
        (prover.allowance, prover.is_optimised) = (prover.allowance + LOADS, true);
        let (target, earlier) = (Target::new(&mut prover.solver), self.doubt.take());
        let (costs, best) = Default::default();
        let outcome =
            Optimisation { hypotheses: self, resolver, target, objectives, current: 0, costs, best }.run();
        self.doubt = earlier;
        outcome
    }

    /// The weighted atoms of each priority. As in an aggregate, a term that is no number counts for nothing.
    fn objectives(
        &mut self,
        resolver: &mut Resolver,
        costs: PredicateId,
    ) -> Result<Vec<Vec<(Literal, i64)>>, Reason> {
        let (class, span) = (&resolver.completion[costs].class, resolver.completion[costs].span);
        if !class.open {
            return Ok(Vec::new());
        }
        let procedure = resolver.procedure(costs, Mode::Possible);
        let table = resolver.complete_table(procedure, &[0, 1, 2].map(Cell::parameter))?;
        let tuples = resolver.ground_answers(table).ok_or(Reason::at(Cause::OpenSet, span))?;
        let (mut objectives, mut magnitude) = (BTreeMap::<_, Vec<_>>::new(), 0);
        let too_large = |_| Reason::at(Cause::Weight, span);
        let weights = tuples.iter().map(|&tuple| resolver.pool.argument(tuple, 1));
        let scale = Scale::ONE.covering(weights, resolver.pool).map_err(too_large)?;
        for tuple in tuples {
            let arguments = resolver.pool.parts(tuple).1.to_vec();
            let cost = cost(resolver.pool, arguments[1], arguments[0], scale).map_err(too_large)?;
            let Some((weight, priority)) = cost else { continue };
            let key = resolver.pool.compound(literal_functor(costs, arguments.len(), false), &arguments);
            let literal = Literal::new(self.prover.atoms.call(resolver.pool, key), true);
            objectives.entry(Reverse(priority)).or_default().push((literal, weight));
            magnitude += i128::from(weight.abs());
        }
        if magnitude < MAX_WEIGHT {
            Ok(objectives.into_values().collect())
        } else {
            Err(Reason::at(Cause::Weight, span))
        }
    }
}
