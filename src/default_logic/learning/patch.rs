//! Shows that a formula is consistent with a consistent base, by looking only at the part of the base near it.
//!
//! A *patch* is a set of literals that, written over any model of the base, gives a model of the base and the formula.
//! Setting a literal can falsify only the formulas in which its opposite occurs, so each of those has to be made true
//! by the patch in turn. The spread stops at literals that the base entails, since every model has them already.
//!
//! In a tangled theory such a *general* patch spreads over most of the base. So one that outgrows its room is finished
//! for just one model, which the patcher keeps. The spread then stops at every literal that this model has.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;
use smallvec::smallvec;

use crate::default_logic::formula::{Connective, Formula, Formulas, Node, Parts};
use crate::default_logic::sat::{Guide, Values};
use crate::graph::Graph;

/// A small patch makes at most so many formulas true.
pub const SMALL_PATCH: usize = 48;

/// The bases for which a patch has to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Those that the patcher's model satisfies.
    Present,
    /// As `General` if that leaves the patch small, and else as `Present`.
    Any,
    /// Any that have what it relies on, and no spoiler.
    General,
}

pub struct Patcher<'a> {
    formulas: &'a Formulas,
    /// From a literal to the facts and premises in which it occurs with that sign.
    holders: Graph,
    /// Indexed by formula.
    pub is_in_base: Vec<bool>,
    /// The conjuncts of each formula, once they have been asked for.
    conjuncts: Vec<OnceCell<Box<[Formula]>>>,
    /// A model of the base, indexed by node.
    model: Vec<bool>,
    goal: Formula,
    /// The most formulas that a general patch may want.
    room: usize,
    /// The formulas that the patch makes true, of which the first `done` have been broken down.
    wanted: Vec<Formula>,
    is_wanted: Vec<bool>,
    done: usize,
    /// What the patch relies on the base to entail or, if it is not general, on the model to have.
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
            conjuncts: vec![OnceCell::new(); size],
            model: (0..formulas.node_count()).map(|node| node == Formula::TRUE.node()).collect(),
            goal: Formula::TRUE,
            room: 0,
            wanted: Vec::new(),
            is_wanted: vec![false; size],
            done: 0,
            relied_on: Vec::new(),
            touched: Vec::new(),
        }
    }

    pub fn aim_at(&mut self, goal: Formula, scope: Scope) -> &mut Self {
        self.goal = goal;
        self.room = match scope {
            Scope::Present => 0,
            Scope::Any => SMALL_PATCH,
            Scope::General => usize::MAX,
        };
        self
    }

    pub fn is_general(&self) -> bool {
        self.wanted.len() <= self.room
    }

    pub fn literals(&self) -> impl Iterator<Item = Formula> {
        self.wanted.iter().copied().filter(|&formula| self.formulas.is_literal(formula))
    }

    /// Makes literals true in the model.
    pub fn write(&mut self, literals: impl Iterator<Item = Formula>) {
        literals.for_each(|literal| self.model[literal.node()] = !literal.is_negation());
    }

    pub fn is_in_model(&self, formula: Formula) -> bool {
        self.formulas.is_literal(formula) && self.model[formula.node()] != formula.is_negation()
    }

    /// How many formulas of the base have, in the model, no true disjunct but the opposite of this literal.
    fn breaks(&self, literal: Formula) -> usize {
        let is_safe = |holder: Formula| {
            let mut denials = self.conjuncts(!holder).iter();
            self.is_wanted[holder.index()]
                || denials.any(|&denial| denial != literal && self.is_in_model(!denial))
        };
        self.opposers(literal).filter(|&holder| self.is_in_base[holder.index()] && !is_safe(holder)).count()
    }

    /// Ranks the disjuncts by which the patch could make a formula true. The least is the best.
    fn cost(&self, part: Formula, values: Values) -> (usize, bool, bool) {
        let spread = if self.is_wanted[part.index()] {
            0
        } else if values.is_entailed(part) {
            1
        } else if self.is_general() {
            1 + usize::from(!self.formulas.is_literal(part) || self.spreads(part))
        } else if self.is_in_model(part) {
            1
        } else {
            2 + self.breaks(part)
        };
        (spread, values.of(part).is_none(), !values.was_true(part))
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
            let saviour = self.conjuncts(!premise).iter().map(|&denial| !denial).find(|&part| {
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

    fn conjuncts(&self, formula: Formula) -> &[Formula] {
        self.conjuncts[formula.index()].get_or_init(|| self.formulas.conjuncts(formula).as_slice().into())
    }

    fn want(&mut self, formula: Formula) {
        if !std::mem::replace(&mut self.is_wanted[formula.index()], true) {
            self.wanted.push(formula);
        }
    }

    fn set(&mut self, literal: Formula, values: Values) {
        let is_given = match self.is_general() {
            true => values.is_entailed(literal) && self.spreads(literal),
            false => self.is_in_model(literal),
        };
        if is_given {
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
                        None => return [part, !part].into_iter().min_by_key(|&it| self.cost(it, values)),
                    }
                }
            }
            _ if self.formulas.split(formula).is_some() => {
                Parts::from_slice(self.conjuncts(formula)).into_iter().for_each(|part| self.want(part));
            }
            _ => {
                let parts = self.conjuncts(!formula).iter().map(|&denial| !denial);
                let possible = parts.filter(|&part| values.of(part) != Some(false));
                let best = possible.min_by_key(|&part| self.cost(part, values));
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
