//! Frozen goals and cases. A *case* is a frozen term with the goals that wait on it, and stands for the instances
//! of the term that meet them. Answers, regions and claims are all cases.

use super::{Condition, Deferred, Reason, Site, SiteId, Sites};
use crate::syntax::Span;
use crate::term::{Cell, Functor, Pool};

/// Pairs a term with the list of goals that still wait on it.
pub const GUARDED: Functor = Functor::numbered(0, 2);

pub fn guarded(pool: &mut Pool, term: Cell, goals: &[Cell]) -> Cell {
    if goals.is_empty() {
        return term;
    }
    let goals = pool.list(goals, Cell::NIL);
    pool.compound(GUARDED, &[term, goals])
}

pub fn unguarded(pool: &Pool, case: Cell) -> (Cell, Vec<Cell>) {
    match pool.matching(case, GUARDED) {
        Some(&[term, goals]) => (term, pool.elements(goals).collect()),
        _ => (case, Vec::new()),
    }
}

impl Sites {
    /// The site of a frozen goal.
    pub fn of(&self, pool: &Pool, goal: Cell) -> &Site {
        &self[SiteId::of_frozen(pool, goal)]
    }

    /// Why a goal that still waits leaves a case undecided.
    pub fn doubt_in(&self, pool: &Pool, case: Cell) -> Option<Reason> {
        unguarded(pool, case).1.iter().find_map(|&goal| self.of(pool, goal).doubt())
    }
}

/// Builds frozen goals.
pub struct Goals<'a> {
    pub pool: &'a mut Pool,
    pub sites: &'a mut Sites,
}

impl Goals<'_> {
    /// A frozen goal that can never be at fault.
    pub fn goal(&mut self, condition: Condition, operands: &[Cell]) -> Cell {
        self.pool.compound(self.sites.unplaced(condition).functor(operands.len()), operands)
    }

    /// The frozen goal that two terms are equal, or that they are not.
    pub fn equation(&mut self, left: Cell, right: Cell, equal: bool) -> Cell {
        let (twins, pair) = (self.pool.tuple(&[Cell::parameter(0); 2]), self.pool.tuple(&[left, right]));
        self.goal(if equal { Condition::Instance(twins) } else { Condition::Differ(twins) }, &[pair])
    }

    /// The frozen goal that a term lies in a case, which has variables of its own.
    pub fn membership(&mut self, term: Cell, case: Cell) -> Cell {
        self.one_of(term, vec![case])
    }

    pub fn one_of(&mut self, term: Cell, cases: Vec<Cell>) -> Cell {
        let cases = self.pool.list(&cases, Cell::NIL);
        self.goal(Condition::Deferred(Deferred::OneOf(cases)), &[term])
    }

    /// The frozen goal that a term equals one of some others, which share its variables.
    pub fn among(&mut self, term: Cell, others: &[Cell]) -> Cell {
        let distinct: Vec<_> = (0..others.len() as u32).map(Cell::parameter).collect();
        let cases =
            distinct.iter().map(|&twin| self.pool.tuple(&[&distinct[..], &[twin]].concat())).collect();
        let all = self.pool.tuple(&[others, &[term]].concat());
        self.one_of(all, cases)
    }

    /// The frozen goal that a term lies outside a case.
    pub fn exclusion(&mut self, term: Cell, case: Cell) -> Cell {
        if self.pool.matching(case, GUARDED).is_none() {
            return self.goal(Condition::Differ(case), &[term]);
        }
        let outside = self.dual(case, None, Default::default());
        self.goal(Condition::Deferred(Deferred::OneOf(outside)), &[term])
    }

    /// The goal on the operands of another. A constraint has no place, so that equal ones freeze alike.
    pub fn with_condition(&mut self, goal: Cell, condition: Condition, span: Span) -> Cell {
        let operands = self.pool.parts(goal).1.to_vec();
        let span = if matches!(condition, Condition::Deferred(_)) { span } else { Span::default() };
        let functor = self.sites.at(condition, span).functor(operands.len());
        self.pool.compound(functor, &operands)
    }
}
