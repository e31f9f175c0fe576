//! Synthesises the checks of nmr_check that the program does not spell out: for `p` with `-p`, and
//! for rules on an odd loop. The rest of a program always has a stable model, whatever a query assumed.

use super::{Clause, Completion, Role};
use crate::graph::on_odd_cycle;
use crate::program::{Atom, Goal, PredicateId, Signature};
use crate::syntax::Dialect;
use crate::term::{Cell, Pool};

impl Completion<'_> {
    /// Adds the check between `-p` and `p`, if the predicate is a `-p` that needs one.
    pub(super) fn forbid_contradiction(&mut self, negative: PredicateId) {
        let signature = self.program[negative].signature;
        if signature.negated
            && let Some(positive) = self.program.find(Signature { negated: false, ..signature })
            && !self.defers(negative, positive)
            && !self.defers(positive, negative)
        {
            let span = self[negative].span;
            let check = self.define(Role::Constraint, 0, span);
            let arguments: Vec<_> = (0..signature.arity).map(Cell::parameter).collect();
            let call = |predicate| Goal::Call(Atom { predicate, arguments: arguments.clone() });
            self.checks.push(check);
            self.add(Clause {
                written: None,
                head: Atom { predicate: check, arguments: Vec::new() },
                choice: false,
                goals: vec![call(positive), call(negative)],
                variables: arguments.len(),
                names: Box::default(),
                dialect: Dialect::Asp,
                span,
                facts_before: 0,
            });
        }
    }

    /// Whether every rule for `predicate` says that the same atom of `other` is false.
    fn defers(&self, predicate: PredicateId, other: PredicateId) -> bool {
        self.facts(predicate).1 == 0
            && self[predicate].clauses.iter().all(|clause| {
                let rival = Atom { predicate: other, arguments: clause.head.arguments.clone() };
                clause.goals.iter().any(|goal| goal.literal() == Some((&rival, true)))
            })
    }

    pub(super) fn check_odd_loops(&mut self, pool: &Pool) {
        let calls = self.calls(|edge| !edge.choice);
        let edges = self.dependencies.iter().filter(|edge| !edge.choice);
        let inner = edges.filter_map(|edge| {
            Some((calls.place(edge.from.raw())?, calls.place(edge.to.raw())?, edge.negative))
        });
        let odd = on_odd_cycle(self.scope.len(), inner);
        let negations = self.dependencies.iter().filter(|edge| !edge.choice && self.is_negation(edge));
        for (members, negated) in calls.loops().zip(calls.loops_with(negations)) {
            // `findall/3` alone makes no odd loop. With a negation it may have either sign.
            let class = &self[PredicateId::from_raw(members[0])].class;
            let is_odd = if class.reentrant {
                negated
            } else {
                calls.place(members[0]).is_some_and(|at| odd[at as usize])
            };
            if !is_odd || !class.open || !self.measures(members, true, pool).is_empty() {
                continue;
            }
            let inside = |goal: &Goal| {
                goal.literal().filter(|(atom, _)| members.binary_search(&atom.predicate.raw()).is_ok()).map(
                    |(atom, negated)| {
                        negated
                            || matches!(
                                self[atom.predicate].role,
                                Role::Aggregate { .. } | Role::Conditional { .. }
                            )
                    },
                )
            };
            let on_loop = || {
                self.clauses_of(members)
                    .filter(|c| !c.choice && c.goals.iter().any(|goal| inside(goal).is_some()))
            };
            let mut rules: Vec<_> = on_loop().map(|clause| clause.span).collect();
            rules.sort_unstable();
            rules.dedup();
            // Every odd cycle passes through a rule of the program itself. An auxiliary clause is
            // reached from it, with its variables bound.
            let mediated = |goal: &Goal| {
                let auxiliary =
                    goal.literal().is_some_and(|(atom, _)| self[atom.predicate].role != Role::Source);
                inside(goal).is_some_and(|negated| negated || auxiliary)
            };
            let checked = on_loop().filter(|clause| self[clause.head.predicate].role == Role::Source);
            let checked: Vec<_> =
                checked.filter(|clause| clause.goals.iter().any(mediated)).cloned().collect();
            self.odd_loops.push(rules);
            members.iter().for_each(|&member| self.definitions[member as usize].class.odd = true);
            checked.into_iter().for_each(|clause| self.check_rule(clause));
        }
    }
}

impl<'p> Completion<'p> {
    fn check_rule(&mut self, mut clause: Clause) {
        let head = clause.head.predicate;
        let check = self.define(Role::OddLoop(head), self[head].arity, clause.span);
        let callees = clause.goals.iter().filter_map(Goal::literal);
        let finite = self[head].class.finite
            || callees.clone().all(|(atom, negated)| negated || self[atom.predicate].class.finite);
        let groundable = self[head].class.groundable;
        let class = &mut self.definitions[check.index()].class;
        class.groundable = groundable;
        (class.open, class.finite, class.component) = (true, finite, u32::MAX);
        (clause.head.predicate, clause.facts_before) = (check, 0);
        self.add(clause);
        self.checks.push(check);
    }
}
