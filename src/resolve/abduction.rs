//! Abduction under linear constraints.
//!
//! A proof assumes some free atoms, which may have variables, and *denies* whatever would follow from
//! others. Once it is finished the world is closed: the atoms assumed are taken for the only true ones,
//! and each denial becomes plain constraints on their variables.

use super::engine::Engine;
use super::table::unguarded;
use crate::constraint::{Cause, Condition, Reason, SiteId};
use crate::program::completion::Role;
use crate::term::Cell;

/// What a waiting goal says about free atoms.
pub enum Claim {
    Assumed,
    NotAssumed,
    Denial(Cell),
}

/// The cases of a finished proof in its closed world.
pub struct Closed {
    /// Each is a pair of the proof's term and the list of the goals that it assumed.
    pub cases: Vec<Cell>,
    /// Set if assuming more atoms might have met a denial that cost a case.
    pub doubt: Option<Reason>,
}

impl Engine<'_> {
    pub fn claim(&self, goal: Cell) -> Option<Claim> {
        match self.sites[SiteId::of_frozen(self.pool, goal)].condition {
            Condition::Hypothesis(predicate, negated) if self.completion[predicate].role == Role::Free => {
                Some(if negated { Claim::NotAssumed } else { Claim::Assumed })
            }
            Condition::Denial(case) => Some(Claim::Denial(case)),
            _ => None,
        }
    }

    /// Closes the world of a frozen solution.
    pub fn close_world(&mut self, solution: Cell) -> Result<Closed, Reason> {
        let (term, goals) = unguarded(self.pool, solution);
        let (assumed, others): (Vec<_>, Vec<_>) =
            goals.into_iter().partition(|&goal| matches!(self.claim(goal), Some(Claim::Assumed)));
        let assumed = self.pool.list(&assumed, Cell::NIL);
        let world = self.tuple(&[term, assumed]);
        let (mut doubt, cases) = (None, self.cases(world, &others, u64::MAX)?);
        Ok(Closed { cases: self.settle_claims(cases, &mut false, &mut doubt)?, doubt })
    }

    /// Settles what cases claim about free atoms. Each is of a pair, whose second is the list of those assumed.
    /// `denies` is set if some case needs an atom to be false.
    pub fn settle_claims(
        &mut self,
        mut pending: Vec<Cell>,
        denies: &mut bool,
        doubt: &mut Option<Reason>,
    ) -> Result<Vec<Cell>, Reason> {
        let mut settled = Vec::new();
        pending.reverse();
        while let Some(case) = pending.pop() {
            let (world, mut goals) = unguarded(self.pool, case);
            let Some((place, claim)) =
                (0..).zip(&goals).find_map(|(place, &goal)| Some((place, self.claim(goal)?)))
            else {
                settled.push(case);
                continue;
            };
            let (goal, assumed) = (goals.remove(place), self.pool.argument(world, 1));
            *denies |= !matches!(claim, Claim::Assumed);
            let ways = match claim {
                Claim::Assumed => {
                    self.identities(goal, assumed, true).into_iter().map(|one| vec![one]).collect()
                }
                Claim::NotAssumed => vec![self.identities(goal, assumed, false)],
                Claim::Denial(denied) => {
                    let operand = self.pool.argument(goal, 0);
                    let (subject, inside) =
                        (self.tuple(&[operand, assumed]), self.membership(operand, denied));
                    let (cases, mut nested) = (self.cases(subject, &[inside], u64::MAX)?, false);
                    let cases = self.settle_claims(cases, &mut nested, doubt)?;
                    if nested && !cases.is_empty() {
                        *doubt = Some(Reason { cause: Cause::Abduction, span: None });
                    }
                    vec![cases.into_iter().map(|case| self.exclusion(subject, case)).collect()]
                }
            };
            for way in ways.into_iter().rev() {
                pending.extend(self.cases(world, &[&goals[..], &way].concat(), u64::MAX)?.into_iter().rev());
            }
        }
        Ok(settled)
    }

    /// For each assumed atom of a hypothesis's predicate, the goal that the two are equal, or are not.
    fn identities(&mut self, hypothesis: Cell, assumed: Cell, equal: bool) -> Vec<Cell> {
        let predicate = |goal| match self.sites[SiteId::of_frozen(self.pool, goal)].condition {
            Condition::Hypothesis(predicate, _) => Some(predicate),
            _ => None,
        };
        let rivals: Vec<_> =
            self.pool.elements(assumed).filter(|&atom| predicate(atom) == predicate(hypothesis)).collect();
        let identity = |atom| {
            let [left, right] = [hypothesis, atom].map(|goal| {
                let arguments = self.pool.parts(goal).1.to_vec();
                self.tuple(&arguments)
            });
            self.equation(left, right, equal)
        };
        rivals.into_iter().map(identity).collect()
    }
}
