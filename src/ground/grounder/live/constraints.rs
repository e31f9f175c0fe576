//! Gives headless rules a head, so that their instances can be found again like those of any rule.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::program::{Atom, Body, Goal, Head, PredicateId, Program, Rule, Signature};
use crate::syntax::{Dialect, Span};
use crate::term::{Cell, Pool};

/// The columns of the table of violations: a number for the rule, and the values of some variables.
pub const COLUMNS: usize = 4;

/// The arguments of a headless rule's violation. Instances, and even rules, may share one: they are
/// then made again together.
pub fn violation(body: &Body, pool: &Pool) -> Vec<Cell> {
    let mut arguments = vec![Cell::count((FxBuildHasher.hash_one(&body.goals) >> 8) as usize)];
    if let Some(call) =
        body.goals.iter().find(|goal| !body.variables.is_empty() && matches!(goal, Goal::Call(_)))
    {
        // One that occurs nowhere else is better projected away.
        let shared = |variable: &u32| {
            body.goals.iter().filter(|goal| goal.variables(pool).contains(variable)).nth(1).is_some()
        };
        arguments.extend(call.variables(pool).into_iter().filter(shared).map(Cell::parameter));
    }
    arguments.resize(COLUMNS, Cell::NIL);
    arguments
}

/// `:- p(X), -p(X).`, for each such pair of which the later predicate is not among the first `known`.
pub fn exclusions(program: &Program, known: usize) -> impl Iterator<Item = Rule> {
    (known as u32..program.predicates.len() as u32).map(PredicateId::from_raw).filter_map(|id| {
        let signature = program[id].signature;
        let opposite = program
            .find(Signature { negated: !signature.negated, ..signature })
            .filter(|&other| other < id)?;
        let call = |predicate| {
            Goal::Call(Atom { predicate, arguments: (0..signature.arity).map(Cell::parameter).collect() })
        };
        let (goals, variables) = (vec![call(id), call(opposite)], vec![None; signature.arity as usize]);
        let body = Body { goals, written: None, variables, dialect: Dialect::Asp, span: Span::default() };
        Some(Rule { head: Head::None, body, facts_before: 0 })
    })
}
