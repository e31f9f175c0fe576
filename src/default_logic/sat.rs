//! Satisfiability of formulas, by incremental calls on the clause-learning core.
//!
//! A formula's node is a variable, defined in both directions when it is first met. So any values of
//! some atoms fix all the formulas over them, and a call need decide only the atoms that concern it.

use super::formula::{Connective, Formula, Formulas, Node};
use crate::learn::{Lit, Solver, Var};
use crate::limits::{Limits, Stop};

/// A call that meets more conflicts than this is hard, and lets their activity choose its decisions.
const EASY_CONFLICTS: u64 = 8;
const CALLS_PER_CHECK: u64 = 1 << 8;

pub enum Answer {
    /// The model stays until the next call.
    Satisfiable,
    /// These of the assumptions cannot hold together.
    Core(Vec<Formula>),
}

/// Chooses the decisions of a call, and says when they are enough.
pub trait Guide {
    /// The call begins, or a backjump may have undone any decision.
    fn restart(&mut self);

    /// A formula with no value, to be made true. `None` ends the call.
    fn next(&mut self, values: Values) -> Option<Formula>;
}

/// Decides formulas in a fixed order.
struct Wishes<I> {
    all: I,
    unmet: I,
}

impl<I: Iterator<Item = Formula> + Clone> Guide for Wishes<I> {
    fn restart(&mut self) {
        self.unmet = self.all.clone();
    }

    fn next(&mut self, values: Values) -> Option<Formula> {
        self.unmet.find(|&wish| values.of(wish).is_none())
    }
}

/// The assignment of a call, in which the assumptions hold and unit propagation is complete.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    solver: &'a Solver,
    /// The level of the last assumption that outlasts the call.
    base: u32,
}

impl Values<'_> {
    pub fn of(self, formula: Formula) -> Option<bool> {
        self.solver.value(lit(formula))
    }

    /// Whether unit propagation derives the formula from the lasting assumptions.
    pub fn is_entailed(self, formula: Formula) -> bool {
        self.of(formula) == Some(true) && self.solver.level_of(lit(formula).var()) <= self.base
    }

    /// Whether the formula was true when it last had a value.
    pub fn was_true(self, formula: Formula) -> bool {
        self.solver.saved_phase(lit(formula).var()) != formula.is_negation()
    }
}

pub struct Sat<'a> {
    formulas: &'a Formulas,
    limits: &'a Limits,
    solver: Solver,
    /// Indexed by node.
    defined: Vec<bool>,
    /// The assumptions of the latest call, one a level, kept as far as the next call shares them.
    assumed: Vec<Lit>,
    pub calls: u64,
}

fn lit(formula: Formula) -> Lit {
    Var::new(formula.node()).with_value(!formula.is_negation())
}

fn formula(lit: Lit) -> Formula {
    let unsigned = Formula::from_node(lit.var().index());
    if lit.is_positive() { unsigned } else { !unsigned }
}

impl<'a> Sat<'a> {
    pub fn new(formulas: &'a Formulas, limits: &'a Limits) -> Self {
        let mut solver = Solver::new();
        while solver.var_count() < formulas.node_count() {
            solver.new_var();
        }
        let defined = vec![false; formulas.node_count()];
        Self { formulas, limits, solver, defined, assumed: Vec::new(), calls: 0 }
    }

    /// Every formula that a call mentions must have been defined.
    pub fn define(&mut self, formula: Formula) {
        let mut pending = smallvec::SmallVec::<[Formula; 8]>::from_slice(&[formula]);
        while let Some(formula) = pending.pop() {
            let Node::Compound(connective, left, right) = self.formulas.node(formula) else { continue };
            if std::mem::replace(&mut self.defined[formula.node()], true) {
                continue;
            }
            self.solver.backtrack(0);
            if connective == Connective::Iff {
                let [same, a, b] = [Formula::from_node(formula.node()), left, right].map(lit);
                for clause in [[!same, !a, b], [!same, a, !b], [same, a, b], [same, !a, !b]] {
                    self.solver.add_clause(&clause);
                }
                pending.extend([left, right]);
            } else {
                let conjunction = if self.formulas.split(formula).is_some() { formula } else { !formula };
                let conjuncts = self.formulas.conjuncts(conjunction);
                let lits: Vec<Lit> = conjuncts.iter().copied().map(lit).collect();
                self.solver.equate_conjunction(lit(conjunction), &lits);
                pending.extend(conjuncts);
            }
        }
    }

    /// Makes a formula that is no conjunction hold in every call.
    pub fn assert(&mut self, formula: Formula) {
        let disjuncts = self.formulas.conjuncts(!formula);
        disjuncts.iter().for_each(|&disjunct| self.define(disjunct));
        self.solver.add_clause(&disjuncts.iter().map(|&negated| !lit(negated)).collect::<Vec<_>>());
    }

    /// Looks for a model of the assumptions. `wishes` are the preferred decisions, tried earliest first. The
    /// wishes must give a value to every atom of the assumptions, and to those tied to them by assertions;
    /// assertions about other atoms may go unchecked.
    pub fn solve(
        &mut self,
        assumptions: impl Iterator<Item = Formula>,
        wishes: impl Iterator<Item = Formula> + Clone,
    ) -> Result<Answer, Stop> {
        let mut assumptions = assumptions.map(lit).peekable();
        let shared = self.assumed.iter().take_while(|old| assumptions.next_if_eq(old).is_some()).count();
        self.retract(shared);
        self.assumed.extend(assumptions);
        self.search(self.assumed.len(), &mut Wishes { all: wishes.clone(), unmet: wishes })
    }

    /// Whether the model of the latest call makes the formula true.
    pub fn is_true(&self, formula: Formula) -> bool {
        self.solver.value(lit(formula)) == Some(true)
    }

    /// Adds an assumption for [`Self::try_with`].
    pub fn suppose(&mut self, formula: Formula) {
        self.assumed.push(lit(formula));
    }

    /// Keeps only the first assumptions.
    pub fn retract(&mut self, kept: usize) {
        self.assumed.truncate(kept);
        self.solver.backtrack(kept as u32);
    }

    /// Searches under the assumptions and one more, which the caller retracts once it has read the answer.
    pub fn try_with(&mut self, formula: Formula, guide: &mut impl Guide) -> Result<Answer, Stop> {
        self.suppose(formula);
        self.search(self.assumed.len() - 1, guide)
    }

    /// The formulas that unit propagation adds at the last assumption. The assumptions have to be consistent.
    pub fn latest_consequences(&mut self) -> Result<impl Iterator<Item = Formula>, Stop> {
        while self.solver.settle(self.limits)?
            && let Some(&assumption) = self.assumed.get(self.solver.level() as usize)
        {
            self.solver.decide(assumption);
        }
        let is_latest = |lit: &&Lit| self.solver.level_of(lit.var()) == self.solver.level();
        Ok(self.solver.trail().iter().rev().take_while(is_latest).copied().map(formula))
    }

    /// The assumptions from which unit propagation has derived these formulas.
    pub fn assumptions_behind(&mut self, derived: &[Formula]) -> Vec<Formula> {
        let falsified: Vec<Lit> = derived.iter().map(|&it| !lit(it)).collect();
        self.solver.decisions_behind(&falsified).into_iter().map(formula).collect()
    }

    fn search(&mut self, base: usize, guide: &mut impl Guide) -> Result<Answer, Stop> {
        self.calls += 1;
        if self.calls.is_multiple_of(CALLS_PER_CHECK) {
            self.limits.check()?;
        }
        let mut conflicts = self.solver.conflicts();
        let hard_from = conflicts + EASY_CONFLICTS;
        guide.restart();
        while self.solver.settle(self.limits)? {
            if std::mem::replace(&mut conflicts, self.solver.conflicts()) != conflicts {
                guide.restart();
            }
            let assumption = self.assumed.get(self.solver.level() as usize).copied();
            if let Some(failed) = assumption.filter(|&it| self.solver.value(it) == Some(false)) {
                let mut core = self.assumptions_behind(&[!formula(failed)]);
                core.push(formula(failed));
                return Ok(Answer::Core(core));
            }
            let next = assumption
                .or_else(|| (conflicts > hard_from).then(|| self.solver.most_active_in_conflicts())?)
                .or_else(|| guide.next(Values { solver: &self.solver, base: base as u32 }).map(lit));
            let Some(next) = next else { return Ok(Answer::Satisfiable) };
            self.solver.decide(next);
        }
        Ok(Answer::Core(Vec::new()))
    }
}
