//! The values of a proof's witnesses: the answer that it gives, and the literals of its partial model.

use super::atoms::{Kind, Literal};
use super::candidate::CandidateModel;
use super::formula::Origin;
use super::skolem::{SkolemSet, skolems_in};
use super::theory::Listing;
use super::{Hypotheses, Repair};
use crate::constraint::{Reason, unguarded};
use crate::program::PredicateId;
use crate::resolve::resolver::Resolver;
use crate::term::Cell;

/// One case of the values that a proof allows its witnesses. It has no residual goals.
pub struct Solution {
    /// The query's come first.
    pub witnesses: SkolemSet,
    /// Of their tuple.
    pub case: Cell,
    pub candidate: CandidateModel,
}

impl Solution {
    /// The frozen goal that the witnesses have these values.
    pub fn goal(&self, resolver: &mut Resolver) -> Cell {
        let tuple = resolver.pool.tuple(&self.witnesses);
        resolver.goals().membership(tuple, self.case)
    }
}

impl Hypotheses {
    /// Runs the constraints on the witnesses in full, since residual goals may have no solution after all.
    pub(super) fn solve_for_witnesses(
        &mut self,
        resolver: &mut Resolver,
        candidate: &CandidateModel,
    ) -> Result<Repair, Reason> {
        let prover = &mut self.prover;
        let keys: Vec<_> =
            prover.agenda.justified().map(|(literal, _)| prover.atoms[literal.atom()].key).collect();
        let mut witnesses = SkolemSet::from_slice(&self.witnesses);
        let others = prover.skolems.witnesses_among(&skolems_in(resolver.pool, &keys));
        witnesses.extend(others.into_iter().filter(|witness| !self.witnesses.contains(witness)));
        let term = resolver.pool.tuple(&witnesses);
        match prover.theory.list(resolver, term, &prover.atoms.goals(&candidate.fixed), 1)? {
            Listing::Undecided(cause) => return Ok(Repair::Impossible(cause)),
            Listing::Cases(cases) if let [case] = cases[..] => {
                self.solution = Some(Solution { witnesses, case, candidate: CandidateModel::of(prover) });
                return Ok(Repair::Needless);
            }
            Listing::Cases(_) => prover.forbid(&candidate.fixed),
        }
        Ok(Repair::Made)
    }

    /// The case of the tuple of the goal's parameters for which the latest proof holds.
    pub fn answer(&mut self, resolver: &mut Resolver) -> Result<Cell, Reason> {
        let Some(solution) = self.solution.as_ref().filter(|_| !self.witnesses.is_empty()) else {
            return Ok(resolver.pool.tuple(&[]));
        };
        let (values, goals) = unguarded(resolver.pool, solution.case);
        let own = resolver.pool.parts(values).1[..self.witnesses.len()].to_vec();
        let own = resolver.pool.tuple(&own);
        Ok(resolver.cases(own, &goals, u64::MAX)?.pop().expect("the solution is satisfiable"))
    }

    /// The theory literals that put the goal's witnesses in such a case.
    pub(super) fn literals_of_answer(
        &mut self,
        resolver: &mut Resolver,
        case: Cell,
        owner: PredicateId,
    ) -> Result<Vec<Literal>, Reason> {
        let tuple = resolver.pool.tuple(&self.witnesses);
        let inside = resolver.goals().membership(tuple, case);
        Ok(self
            .prover
            .ways(resolver, &[inside], Origin { owner, depth: 0 })?
            .pop()
            .expect("an answer is satisfiable"))
    }

    /// The values that frozen terms with skolems take in the partial model: cases of the pair of the solution's
    /// variables and of the terms' tuple. The variables stay free, and the answer's are the first of them.
    pub fn values_of(&mut self, resolver: &mut Resolver, terms: &[Cell]) -> Result<Vec<Cell>, Reason> {
        let Some(solution) = &self.solution else { return Ok(Vec::new()) };
        let ((values, constraints), terms) =
            (unguarded(resolver.pool, solution.case), resolver.pool.tuple(terms));
        let variables: Vec<_> =
            (0..resolver.pool.parameter_count(values) as u32).map(Cell::parameter).collect();
        let (witnesses, variables) =
            (resolver.pool.tuple(&solution.witnesses), resolver.pool.tuple(&variables));
        let mut goals =
            self.prover.atoms.goals(&solution.candidate.bounds(&skolems_in(resolver.pool, &[terms])));
        goals.push(resolver.goals().equation(witnesses, values, true));
        goals.extend(&constraints);
        let (pair, mut cases) = (resolver.pool.tuple(&[variables, terms]), Vec::new());
        for case in self.prover.theory.cases(resolver, pair, &goals)? {
            // A single atom that is in the model for only some values of the witnesses cannot be written.
            let found = unguarded(resolver.pool, case).0;
            let mut is_whole = resolver.pool.argument(found, 0) == variables;
            if is_whole && resolver.pool.parameter_count(found) == resolver.pool.parameter_count(variables) {
                let outside = resolver.goals().exclusion(found, case);
                is_whole =
                    !self.prover.theory.is_satisfiable(resolver, [&constraints[..], &[outside]].concat())?;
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
        resolver: &mut Resolver,
    ) -> Result<(Vec<Literal>, bool), Reason> {
        let prover = &mut self.prover;
        let is_ranging = |literal: &Literal| {
            let key = prover.atoms[literal.atom()].key;
            key.has_skolems() && !prover.skolems.generics_among(&skolems_in(resolver.pool, &[key])).is_empty()
        };
        let (mut ranging, mut literals): (Vec<_>, Vec<_>) =
            prover.agenda.justified().map(|goal| goal.0).partition(is_ranging);
        ranging.retain(|literal| matches!(prover.atoms[literal.atom()].kind, Kind::Call));
        if ranging.is_empty() {
            return Ok((literals, true));
        }
        let premises =
            literals.iter().chain(&prover.agenda.asserted).map(|&literal| prover.atoms.lit(literal));
        let premises: Vec<_> = premises.collect();
        prover.solver.backtrack(0);
        for lit in premises {
            if prover.solver.settle(&resolver.limits)? && prover.solver.value(lit).is_none() {
                prover.solver.decide(lit);
            }
        }
        prover.solver.settle(&resolver.limits)?;
        ranging.retain(|&literal| prover.solver.value(prover.atoms.lit(literal)) != Some(true));
        let is_forced = ranging.is_empty();
        literals.append(&mut ranging);
        Ok((literals, is_forced))
    }
}
