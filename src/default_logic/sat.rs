//! Satisfiability of formulas, by incremental calls on the clause-learning core.
//!
//! A formula's node is a variable, defined in both directions when it is first met. So any values of
//! some atoms fix all the formulas over them, and a call need decide only the atoms that concern it.

use super::formula::{Connective, Formula, Formulas, Node};
use crate::learn::{Lit, Solver, Var, Verdict};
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
        self.assume(assumptions)?;
        let hard_from = self.solver.conflicts() + EASY_CONFLICTS;
        let (mut unmet, mut conflicts) = (wishes.clone(), self.solver.conflicts());
        while self.solver.settle(self.limits)? {
            if conflicts != self.solver.conflicts() {
                // The backjump may have undone any wish.
                (unmet, conflicts) = (wishes.clone(), self.solver.conflicts());
            }
            let assumption = self.assumed.get(self.solver.level() as usize).copied();
            if assumption.is_some_and(|assumption| self.solver.value(assumption) == Some(false)) {
                return self.core();
            }
            let next = assumption
                .or_else(|| (conflicts > hard_from).then(|| self.solver.most_active_in_conflicts())?)
                .or_else(|| unmet.by_ref().map(lit).find(|&wish| self.solver.value(wish).is_none()));
            let Some(next) = next else { return Ok(Answer::Satisfiable) };
            self.solver.decide(next);
        }
        Ok(Answer::Core(Vec::new()))
    }

    fn assume(&mut self, assumptions: impl Iterator<Item = Formula>) -> Result<(), Stop> {
        self.calls += 1;
        let mut assumptions = assumptions.map(lit).peekable();
        let shared = self.assumed.iter().take_while(|old| assumptions.next_if_eq(old).is_some()).count();
        self.assumed.truncate(shared);
        self.assumed.extend(assumptions);
        self.solver.backtrack(shared as u32);
        if self.calls.is_multiple_of(CALLS_PER_CHECK) { self.limits.check() } else { Ok(()) }
    }

    /// The next assumption is false, so the solver's own search stops there and returns the core.
    fn core(&mut self) -> Result<Answer, Stop> {
        match self.solver.resume(&self.assumed, u64::MAX, self.limits)? {
            Some(Verdict::Unsatisfiable(core)) => Ok(Answer::Core(core.into_iter().map(formula).collect())),
            _ => unreachable!("a false assumption has no model"),
        }
    }

    /// Whether the latest model makes true a defined formula over its atoms.
    pub fn holds(&self, formula: Formula) -> bool {
        self.solver.value(lit(formula)) == Some(true)
    }
}
