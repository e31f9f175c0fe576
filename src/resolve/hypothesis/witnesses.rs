//! The values of a proof's witnesses: the answer that it gives, and the literals of its partial model.

use super::atoms::{Kind, Literal};
use super::candidate::Candidate;
use super::formula::Origin;
use super::skolem::{SkolemSet, skolems_in};
use super::theory::Listing;
use super::{Hypotheses, Repair};
use crate::constraint::{Reason, unguarded};
use crate::program::PredicateId;
use crate::resolve::engine::Engine;
use crate::term::Cell;

/// One case of the values that a proof allows its witnesses. It has no residual goals.
pub struct Solution {
    /// The query's come first.
    pub witnesses: SkolemSet,
    /// Of their tuple.
    pub case: Cell,
    pub candidate: Candidate,
}

impl Solution {
    /// The frozen goal that the witnesses have these values.
    pub fn goal(&self, engine: &mut Engine) -> Cell {
        let tuple = engine.pool.tuple(&self.witnesses);
        engine.goals().membership(tuple, self.case)
    }
}

impl Hypotheses {
    /// Runs the constraints on the witnesses in full, since residual goals may have no solution after all.
    pub(super) fn solve_for_witnesses(
        &mut self,
        engine: &mut Engine,
        candidate: &Candidate,
    ) -> Result<Repair, Reason> {
        let round = &mut self.round;
        let keys: Vec<_> =
            round.agenda.justified().map(|(literal, _)| round.atoms[literal.atom()].key).collect();
        let mut witnesses = SkolemSet::from_slice(&self.witnesses);
        let others = round.skolems.witnesses_among(&skolems_in(engine.pool, &keys));
        witnesses.extend(others.into_iter().filter(|witness| !self.witnesses.contains(witness)));
        let term = engine.pool.tuple(&witnesses);
        match round.theory.list(engine, term, &round.atoms.goals(&candidate.fixed), 1)? {
            Listing::Undecided(cause) => return Ok(Repair::Impossible(cause)),
            Listing::Cases(cases) if let [case] = cases[..] => {
                self.solution = Some(Solution { witnesses, case, candidate: Candidate::of(round) });
                return Ok(Repair::Needless);
            }
            Listing::Cases(_) => round.forbid(&candidate.fixed),
        }
        Ok(Repair::Made)
    }

    /// The case of the tuple of the goal's parameters for which the latest proof holds.
    pub fn answer(&mut self, engine: &mut Engine) -> Result<Cell, Reason> {
        let Some(solution) = self.solution.as_ref().filter(|_| !self.witnesses.is_empty()) else {
            return Ok(engine.pool.tuple(&[]));
        };
        let (values, goals) = unguarded(engine.pool, solution.case);
        let own = engine.pool.parts(values).1[..self.witnesses.len()].to_vec();
        let own = engine.pool.tuple(&own);
        Ok(engine.cases(own, &goals, u64::MAX)?.pop().expect("the solution is satisfiable"))
    }

    /// The theory literals that put the goal's witnesses in such a case.
    pub(super) fn literals_of_answer(
        &mut self,
        engine: &mut Engine,
        case: Cell,
        owner: PredicateId,
    ) -> Result<Vec<Literal>, Reason> {
        let tuple = engine.pool.tuple(&self.witnesses);
        let inside = engine.goals().membership(tuple, case);
        Ok(self
            .round
            .ways(engine, &[inside], Origin { owner, depth: 0 })?
            .pop()
            .expect("an answer is satisfiable"))
    }

    /// The values that frozen terms with skolems take in the partial model: cases of the pair of the solution's
    /// variables and of the terms' tuple. The variables stay free, and the answer's are the first of them.
    pub fn values_of(&mut self, engine: &mut Engine, terms: &[Cell]) -> Result<Vec<Cell>, Reason> {
        let Some(solution) = &self.solution else { return Ok(Vec::new()) };
        let ((values, constraints), terms) =
            (unguarded(engine.pool, solution.case), engine.pool.tuple(terms));
        let variables: Vec<_> =
            (0..engine.pool.parameter_count(values) as u32).map(Cell::parameter).collect();
        let (witnesses, variables) = (engine.pool.tuple(&solution.witnesses), engine.pool.tuple(&variables));
        let mut goals =
            self.round.atoms.goals(&solution.candidate.bounds(&skolems_in(engine.pool, &[terms])));
        goals.push(engine.goals().equation(witnesses, values, true));
        goals.extend(&constraints);
        let (pair, mut cases) = (engine.pool.tuple(&[variables, terms]), Vec::new());
        for case in self.round.theory.cases(engine, pair, &goals)? {
            // A single atom that is in the model for only some values of the witnesses cannot be written.
            let found = unguarded(engine.pool, case).0;
            let mut is_whole = engine.pool.argument(found, 0) == variables;
            if is_whole && engine.pool.parameter_count(found) == engine.pool.parameter_count(variables) {
                let outside = engine.goals().exclusion(found, case);
                is_whole =
                    !self.round.theory.is_satisfiable(engine, [&constraints[..], &[outside]].concat())?;
            }
            if is_whole {
                cases.push(case);
            }
        }
        Ok(cases)
    }

    /// The literals that tell the latest partial model from others, and whether the stable models that extend
    /// those are sure to extend it. A literal with generic skolems does if it follows from the rest.
    pub(super) fn distinctive_literals(
        &mut self,
        engine: &mut Engine,
    ) -> Result<(Vec<Literal>, bool), Reason> {
        let round = &mut self.round;
        let is_ranging = |literal: &Literal| {
            let key = round.atoms[literal.atom()].key;
            key.has_skolems() && !round.skolems.generics_among(&skolems_in(engine.pool, &[key])).is_empty()
        };
        let (mut ranging, mut literals): (Vec<_>, Vec<_>) =
            round.agenda.justified().map(|goal| goal.0).partition(is_ranging);
        ranging.retain(|literal| matches!(round.atoms[literal.atom()].kind, Kind::Call));
        if ranging.is_empty() {
            return Ok((literals, true));
        }
        let premises = literals.iter().chain(&round.agenda.asserted).map(|&literal| round.atoms.lit(literal));
        let premises: Vec<_> = premises.collect();
        round.solver.backtrack(0);
        for lit in premises {
            if round.solver.settle(&engine.limits)? && round.solver.value(lit).is_none() {
                round.solver.decide(lit);
            }
        }
        round.solver.settle(&engine.limits)?;
        ranging.retain(|&literal| round.solver.value(round.atoms.lit(literal)) != Some(true));
        let is_forced = ranging.is_empty();
        literals.append(&mut ranging);
        Ok((literals, is_forced))
    }
}
