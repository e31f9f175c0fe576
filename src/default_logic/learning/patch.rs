//! Shows that a formula is consistent with a consistent base, by looking only at the part of the base near it.
//!
//! A *patch* is a set of literals that, written over any model of the base, gives a model of the base and the formula.
//! Setting a literal can falsify only the formulas in which its opposite occurs, so each of those has to be made true
//! by the patch in turn. The spread stops at literals that the base entails, since every model has them already.

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use crate::default_logic::formula::{Connective, Formula, Formulas, Node, Parts};
use crate::default_logic::sat::{Guide, Values};
use crate::graph::Graph;

pub struct Patcher<'a> {
    formulas: &'a Formulas,
    /// From a literal to the facts and premises in which it occurs with that sign.
    holders: Graph,
    /// Indexed by formula.
    pub is_in_base: Vec<bool>,
    /// The conjuncts of each formula, once they have been asked for.
    conjuncts: Vec<Option<Box<[Formula]>>>,
    goal: Formula,
    /// The formulas that the patch makes true, of which the first `done` have been broken down.
    wanted: Vec<Formula>,
    is_wanted: Vec<bool>,
    done: usize,
    /// What the patch relies on the base to entail.
    pub relied_on: Vec<Formula>,
    /// Premises outside the base that hold the opposite of one of its literals.
    touched: Vec<Formula>,
}

impl<'a> Patcher<'a> {
    pub fn new(formulas: &'a Formulas, members: impl Iterator<Item = Formula>) -> Self {
        let mut occurrences = Vec::new();
        for member in members {
            let literals = signed_atoms(formulas, member).into_iter();
            occurrences.extend(literals.map(|literal| (literal.index() as u32, member.index() as u32)));
        }
        let size = 2 * formulas.node_count();
        Self {
            formulas,
            holders: Graph::new(size, occurrences.iter().copied()),
            is_in_base: vec![false; size],
            conjuncts: vec![None; size],
            goal: Formula::TRUE,
            wanted: Vec::new(),
            is_wanted: vec![false; size],
            done: 0,
            relied_on: Vec::new(),
            touched: Vec::new(),
        }
    }

    pub fn aim_at(&mut self, goal: Formula) -> &mut Self {
        self.goal = goal;
        self
    }

    /// The premises that the finished patch may falsify, sorted. It grows to save those that it can at no cost.
    pub fn spoilers(&mut self) -> Vec<Formula> {
        let mut spoilers = std::mem::take(&mut self.touched);
        spoilers.sort_unstable();
        spoilers.dedup();
        spoilers.retain(|&premise| {
            if self.is_wanted[premise.index()] {
                return false;
            }
            let saviour = self.conjuncts(!premise).into_iter().map(|denial| !denial).find(|&part| {
                self.is_wanted[part.index()]
                    || self.formulas.is_literal(part)
                        && part != Formula::FALSE
                        && !self.is_wanted[(!part).index()]
                        && self.opposers(part).all(|holder| self.is_wanted[holder.index()])
            });
            saviour.inspect(|&part| self.want(part)).is_none()
        });
        spoilers
    }

    fn opposers(&self, literal: Formula) -> impl Iterator<Item = Formula> {
        self.holders.successors((!literal).index() as u32).iter().map(|&index| Formula::from_index(index))
    }

    /// Whether setting the literal gives the patch more of the base to make true.
    fn spreads(&self, literal: Formula) -> bool {
        self.opposers(literal)
            .any(|holder| self.is_in_base[holder.index()] && !self.is_wanted[holder.index()])
    }

    fn conjuncts(&mut self, formula: Formula) -> Parts {
        let known = &mut self.conjuncts[formula.index()];
        Parts::from_slice(known.get_or_insert_with(|| self.formulas.conjuncts(formula).as_slice().into()))
    }

    fn want(&mut self, formula: Formula) {
        if !std::mem::replace(&mut self.is_wanted[formula.index()], true) {
            self.wanted.push(formula);
        }
    }

    fn set(&mut self, literal: Formula, values: Values) {
        if values.is_entailed(literal) && self.spreads(literal) {
            return self.relied_on.push(literal);
        }
        for place in 0..self.holders.successors((!literal).index() as u32).len() {
            let holder = Formula::from_index(self.holders.successors((!literal).index() as u32)[place]);
            if self.is_in_base[holder.index()] { self.want(holder) } else { self.touched.push(holder) }
        }
    }

    /// Wants parts that make a true formula true. Returns a decision if that needs one first.
    fn break_down(&mut self, formula: Formula, values: Values) -> Option<Formula> {
        match self.formulas.node(formula) {
            Node::Truth => {}
            Node::Atom(_) => self.set(formula, values),
            Node::Compound(Connective::Iff, left, right) => {
                for part in [left, right] {
                    match values.of(part) {
                        Some(value) => self.want(if value { part } else { !part }),
                        None => return Some(if values.was_true(part) { part } else { !part }),
                    }
                }
            }
            _ if self.formulas.split(formula).is_some() => {
                self.conjuncts(formula).into_iter().for_each(|part| self.want(part));
            }
            _ => {
                let parts = self.conjuncts(!formula).into_iter().map(|denial| !denial);
                let cost = |&part: &Formula| {
                    let is_free = self.is_wanted[part.index()];
                    let is_local =
                        values.is_entailed(part) || self.formulas.is_literal(part) && !self.spreads(part);
                    (!is_free, !is_local, values.of(part).is_none(), !values.was_true(part))
                };
                let best = parts.filter(|&part| values.of(part) != Some(false)).min_by_key(cost);
                let best = best.expect("a true disjunction has a part that is not false");
                if values.of(best).is_none() {
                    return Some(best);
                }
                self.want(best);
            }
        }
        None
    }
}

impl Guide for Patcher<'_> {
    fn restart(&mut self) {
        self.wanted.drain(..).for_each(|formula| self.is_wanted[formula.index()] = false);
        self.relied_on.clear();
        self.touched.clear();
        self.done = 0;
    }

    fn next(&mut self, values: Values) -> Option<Formula> {
        if values.is_entailed(self.goal) {
            self.relied_on.push(self.goal);
            return None;
        }
        self.want(self.goal);
        while let Some(&formula) = self.wanted.get(self.done) {
            if let Some(decision) = self.break_down(formula, values) {
                return Some(decision);
            }
            self.done += 1;
        }
        None
    }
}

/// The literals of the formula's negation normal form.
fn signed_atoms(formulas: &Formulas, formula: Formula) -> Parts {
    let (mut literals, mut pending, mut seen): (Parts, Parts, _) =
        (smallvec![], smallvec![formula], FxHashSet::default());
    while let Some(part) = pending.pop() {
        match formulas.node(part) {
            Node::Truth => {}
            _ if part != formula && !seen.insert(part) => {}
            Node::Atom(_) => literals.push(part),
            Node::Compound(Connective::Iff, left, right) => pending.extend([left, !left, right, !right]),
            _ => {
                pending.extend(formulas.split(part).into_iter().flatten());
                pending.extend(formulas.split(!part).into_iter().flatten().map(|denial| !denial));
            }
        }
    }
    literals
}
