//! The dual of a case: disjoint cases that hold all the other terms.

use super::{Condition, Deferred, Goals, guarded, unguarded};
use crate::program::PredicateId;
use crate::syntax::Span;
use crate::term::Cell;

impl Goals<'_> {
    /// The case of a frozen call's template in which the call holds.
    pub fn case_of_call(&mut self, predicate: PredicateId, call: Cell, span: Span) -> Cell {
        let variables: Vec<_> = (0..self.pool.parameter_count(call) as u32).map(Cell::parameter).collect();
        let template = match variables[..] {
            [] => Cell::NIL,
            [only] => only,
            _ => self.pool.tuple(&variables),
        };
        let goal = self.with_condition(call, Condition::Deferred(Deferred::Call(predicate)), span);
        guarded(self.pool, template, &[goal])
    }

    /// The frozen list of the cases outside one: a term does not match its pattern, or it does and one goal is
    /// the first to fail. Goals that cannot be negated are left to wait for a ground term, which is then tried
    /// against `whole` if that is given. The pattern's parameters have to be the first of the case.
    pub fn dual(&mut self, case: Cell, whole: Option<Cell>, span: Span) -> Cell {
        let ((pattern, goals), any) = (unguarded(self.pool, case), Cell::parameter(0));
        let mismatch = self.goal(Condition::Differ(pattern), &[any]);
        let mut cases = vec![guarded(self.pool, any, &[mismatch])];
        let shared = self.pool.parameter_count(pattern);
        let (mut held, mut left) = (Vec::new(), Vec::new());
        let (mut numbers, mut non_numbers, mut dates) = (Vec::new(), Vec::new(), Vec::new());
        for goal in goals {
            let (condition, call) = (self.sites.of(self.pool, goal).condition.clone(), |id| {
                Condition::Deferred(Deferred::Call(id))
            });
            let goal = match condition {
                Condition::Local => continue,
                Condition::Unfolded(predicate) => self.with_condition(goal, call(predicate), span),
                _ => goal,
            };
            if let Condition::Solved(builtin) = condition
                && self.pool.has_parameters_below(goal, shared)
                && let Some(failing) = self.calendar_dual(builtin, goal, &mut dates)
            {
                cases.extend(
                    failing.iter().map(|&it| guarded(self.pool, pattern, &[&held[..], &[it]].concat())),
                );
                held.push(goal);
                continue;
            }
            let opposite = match condition {
                _ if !self.pool.has_parameters_below(goal, shared) => None,
                Condition::Differ(excluded) => Some(Condition::Instance(excluded)),
                Condition::Instance(matched) => Some(Condition::Differ(matched)),
                Condition::Number(is_number) => Some(Condition::Number(!is_number)),
                Condition::Fails(builtin) => Some(Condition::Solved(builtin)),
                Condition::Row(row) => {
                    for operand in self.pool.parts(goal).1.to_vec() {
                        if !numbers.iter().any(|&number| self.pool.argument(number, 0) == operand) {
                            let other = self.goal(Condition::Number(false), &[operand]);
                            non_numbers.push([&held[..], &numbers, &[other]].concat());
                            numbers.push(self.goal(Condition::Number(true), &[operand]));
                        }
                    }
                    Some(Condition::Row(row.negated()))
                }
                Condition::Deferred(Deferred::Negation(predicate)) => Some(call(predicate)),
                Condition::Unfolded(predicate) | Condition::Deferred(Deferred::Call(predicate)) => {
                    Some(Condition::Deferred(Deferred::Negation(predicate)))
                }
                Condition::Deferred(Deferred::Outside(inner)) => {
                    Some(Condition::Deferred(Deferred::OneOf(self.pool.list(&[inner], Cell::NIL))))
                }
                _ => None,
            };
            let Some(opposite) = opposite else {
                left.push(goal);
                continue;
            };
            let failing = self.with_condition(goal, opposite, span);
            cases.push(guarded(self.pool, pattern, &[&held[..], &[failing]].concat()));
            held.push(goal);
        }
        if !left.is_empty() {
            let rest = whole.unwrap_or_else(|| guarded(self.pool, pattern, &left));
            let site = self.sites.at(Condition::Deferred(Deferred::Outside(rest)), span);
            held.push(self.pool.compound(site.functor(1), &[pattern]));
            cases.push(guarded(self.pool, pattern, &held));
        }
        cases.extend(non_numbers.iter().map(|goals| guarded(self.pool, pattern, goals)));
        self.pool.list(&cases, Cell::NIL)
    }
}
