//! A rule that is being rewritten: its variables, and copies of goals that keep them apart.
//!
//! Throughout this module, `None` means that the rule cannot be rewritten.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Totals;
use crate::program::{Aggregate, Body, Goal, Head, Rule};
use crate::term::{Cell, Pool, Symbol};

/// Unfolding and arithmetic can multiply a rule's size. They may copy this many terms.
const MOST_TERMS: usize = 1 << 15;
/// What unfolding one rule counts for besides, which also bounds the depth of the recursion.
const TERMS_PER_RULE: usize = 1 << 8;

/// What gives the variables of a conjunction their values.
#[derive(Clone, Default)]
pub struct Scope {
    /// Those that its goals bind.
    pub bound: FxHashSet<u32>,
    /// Those that have been eliminated, each with the aggregate, without guards, whose value it is.
    pub totals: FxHashMap<u32, Aggregate>,
}

impl Scope {
    pub fn knows(&self, variable: u32) -> bool {
        self.bound.contains(&variable) || self.totals.contains_key(&variable)
    }

    pub fn has_total(&self, term: Cell, pool: &Pool) -> bool {
        variables([term], pool).iter().any(|variable| self.totals.contains_key(variable))
    }
}

/// Each once.
pub fn variables(terms: impl IntoIterator<Item = Cell>, pool: &Pool) -> Vec<u32> {
    let mut found = Vec::new();
    terms.into_iter().for_each(|term| pool.parameters(term, |number| found.push(number)));
    found.sort_unstable();
    found.dedup();
    found
}

pub struct Draft<'a> {
    pub totals: &'a Totals<'a>,
    pub pool: &'a mut Pool,
    pub variables: Vec<Option<Symbol>>,
    /// The components of the head's predicates.
    pub homes: Vec<u32>,
    /// Whether a total has been met, and one that is not a count.
    pub has_changed: bool,
    pub has_weights: bool,
    terms_left: usize,
}

impl<'a> Draft<'a> {
    pub fn new(totals: &'a Totals, body: &Body, head: Option<&Head>, pool: &'a mut Pool) -> Self {
        let atoms = head.into_iter().flat_map(Head::atoms);
        Self {
            totals,
            pool,
            variables: body.variables.clone(),
            homes: atoms.map(|atom| totals.graph.component(atom.predicate)).collect(),
            has_changed: false,
            has_weights: false,
            terms_left: MOST_TERMS,
        }
    }

    /// A rule that takes the place of `old`.
    pub fn rule(&self, old: &Rule, head: Head, goals: Vec<Goal>) -> Rule {
        let Body { dialect, span, .. } = old.body;
        let body = Body { goals, written: None, variables: self.variables.clone(), dialect, span };
        Rule { head, body, facts_before: old.facts_before }
    }

    pub fn new_variable(&mut self) -> u32 {
        self.variables.push(None);
        self.variables.len() as u32 - 1
    }

    pub fn spend(&mut self, terms: usize) -> Option<()> {
        self.terms_left.checked_sub(terms).map(|left| self.terms_left = left)
    }

    /// Puts `values[n]` in the place of variable `n`. That of a local variable has to be a variable.
    pub fn substitute(&mut self, goal: &mut Goal, values: &[Cell]) -> Option<()> {
        fn rename(goal: &mut Goal, values: &[Cell]) {
            let locals = match goal {
                Goal::Never { locals, .. } | Goal::Conditional { locals, .. } => &mut locals[..],
                Goal::Aggregate(aggregate) => &mut aggregate.locals,
                _ => &mut [],
            };
            for local in locals {
                *local = values[*local as usize].as_parameter().expect("a local variable is only renamed");
            }
            goal.conjunctions_mut().into_iter().flatten().for_each(|inner| rename(inner, values));
        }
        let mut count = 1;
        goal.terms_mut(&mut |term| (*term, count) = (self.pool.substitute(*term, values), count + 1));
        rename(goal, values);
        self.spend(count)
    }

    /// The substitution that replaces some variables by new ones.
    pub fn renaming(&mut self, old: impl IntoIterator<Item = u32>) -> Vec<Cell> {
        let mut values: Vec<_> = (0..self.variables.len() as u32).map(Cell::parameter).collect();
        old.into_iter().for_each(|variable| values[variable as usize] = Cell::parameter(self.new_variable()));
        values
    }

    pub fn rename_locals(&mut self, goal: &mut Goal) -> Option<()> {
        let globals = goal.globals(self.pool);
        let values = self.renaming(goal.variables(self.pool).into_iter().filter(|it| !globals.contains(it)));
        self.substitute(goal, &values)
    }

    pub fn copy(&mut self, aggregate: &Aggregate) -> Option<Aggregate> {
        let mut goal = Goal::Aggregate(Box::new(aggregate.clone()));
        self.rename_locals(&mut goal)?;
        if let Goal::Aggregate(copy) = goal { Some(*copy) } else { None }
    }

    /// The body of another rule, on new variables, for which some terms of its head equal those given.
    pub fn instance(&mut self, body: &Body, formals: &[Cell], actuals: &[Cell]) -> Option<Vec<Goal>> {
        self.spend(TERMS_PER_RULE)?;
        let (mut values, mut equations) = (vec![None; body.variables.len()], Vec::new());
        for (&formal, &actual) in formals.iter().zip(actuals) {
            match formal.as_parameter().map(|number| &mut values[number as usize]) {
                Some(value @ None) => *value = Some(actual),
                _ => equations.push((formal, actual)),
            }
        }
        let value = |given: Option<Cell>| given.unwrap_or_else(|| Cell::parameter(self.new_variable()));
        let (values, mut goals): (Vec<_>, _) = (values.into_iter().map(value).collect(), body.goals.clone());
        goals.iter_mut().try_for_each(|goal| self.substitute(goal, &values))?;
        let equation = |(formal, actual)| Goal::Unify(self.pool.substitute(formal, &values), actual);
        Some(equations.into_iter().map(equation).chain(goals).collect())
    }

    /// The variables of some goals and terms that are not bound outside them.
    pub fn locals(&self, goals: &[Goal], terms: &[Cell], outer: &Scope) -> Vec<u32> {
        let mut terms = terms.to_vec();
        goals.iter().for_each(|goal| goal.terms(&mut |term| terms.push(term)));
        let mut locals = variables(terms, self.pool);
        locals.retain(|&variable| !outer.knows(variable));
        locals
    }
}
