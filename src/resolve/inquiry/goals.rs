//! Runs the goals of a branch. One that needs no unknown input is left to the machine.

use super::explore::{Branch, Explorer, instance};
use crate::constraint::{Cause, Condition, Deferred, Reason, Site, unguarded};
use crate::program::completion::{Clause, Recursion, Role};
use crate::program::{Atom, Builtin, Goal, PredicateId};
use crate::resolve::code::built_in_condition;
use crate::term::{Cell, Functor, Relation};

/// The inferences that one determined goal may take.
const INFERENCES: u64 = 1 << 24;

/// When a goal runs: the least goes first, and of those the first in the clause.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    Ready,
    /// A determined call with finitely many answers, which may say what an askable call is about.
    Finite,
    Call,
    Askable,
    Unready,
}

impl Explorer<'_, '_> {
    pub fn advance(&mut self, mut branch: Branch) -> Result<(), Reason> {
        let Some(clause) = branch.clause.clone().filter(|_| !branch.goals.is_empty()) else {
            return self.finish(branch);
        };
        let mut goals: Vec<_> = branch.goals.iter().map(|&at| clause.goals[at].clone()).collect();
        for goal in &mut goals {
            goal.terms_mut(&mut |term| *term = instance(self.resolver.pool, *term, &branch.values));
        }
        let next = (0..goals.len()).min_by_key(|&at| self.turn(&goals[at])).unwrap_or_default();
        branch.goals.remove(next);
        let (goal, mut terms) = (&goals[next], Vec::new());
        goal.terms(&mut |term| terms.push(term));
        let is_known = !terms.iter().any(|term| term.has_skolems());
        let goes_on = match *goal {
            Goal::Unify(left, right) => self.unify(&mut branch, left, right),
            Goal::Call(ref atom) | Goal::Not(ref atom)
                if !is_known || self.resolver.completion[atom.predicate].class.open =>
            {
                self.open_literal(branch, atom, matches!(goal, Goal::Call(_)));
                return Ok(());
            }
            _ if is_known => return self.run_known(branch, goal, &clause),
            _ if self.values.are_opaque(self.resolver.pool, &terms) => false,
            _ => self.built_in(&mut branch, goal),
        };
        match goal {
            Goal::Unify(..) if !goes_on => return Ok(()),
            _ if !goes_on => self.approximate(&mut branch, &terms, Cause::Unbound),
            _ => {}
        }
        self.pending.push_front(branch);
        Ok(())
    }

    fn turn(&self, goal: &Goal) -> Turn {
        let is_bound = |term: Cell| !term.has_parameters();
        let mut free = 0;
        goal.terms(&mut |term| free += usize::from(!is_bound(term)));
        let is_ready = match goal {
            _ if free == 0 => true,
            Goal::Unify(..) => true,
            Goal::Evaluate(_, value) => value.all_terms(&is_bound),
            Goal::Between { low, high, .. } => is_bound(*low) && is_bound(*high),
            Goal::Builtin(Builtin::Computed(predicate), terms) => {
                predicate.mode(|at| is_bound(terms[at])).is_some()
            }
            Goal::Builtin(Builtin::Linear(Relation::Equal), sides) => {
                free == 1 && sides.iter().any(|it| it.as_parameter().is_some())
            }
            Goal::Call(Atom { predicate, arguments }) => {
                let definition = &self.resolver.completion[*predicate];
                return match &definition.role {
                    Role::Aggregate { relations, .. }
                        if !arguments.iter().rev().skip(relations.len()).all(|&it| is_bound(it)) =>
                    {
                        Turn::Unready
                    }
                    _ if definition.clauses.iter().any(|clause| self.is_askable(clause)) => Turn::Askable,
                    _ if !definition.class.open && definition.class.finite && definition.class.safe => {
                        Turn::Finite
                    }
                    // It may be waiting for the value of an input.
                    _ if !definition.class.open => Turn::Askable,
                    _ => Turn::Call,
                };
            }
            _ => false,
        };
        if is_ready { Turn::Ready } else { Turn::Unready }
    }

    /// A literal that may depend on an input.
    fn open_literal(&mut self, mut branch: Branch, atom: &Atom, is_positive: bool) {
        let tuple = self.resolver.pool.tuple(&atom.arguments);
        let is_aggregate = matches!(self.resolver.completion[atom.predicate].role, Role::Aggregate { .. });
        match self.obstacle(atom.predicate, tuple, is_positive) {
            Some(cause) => {
                self.has_skipped_call |= self.resolver.completion[atom.predicate].class.open;
                self.approximate(&mut branch, &[tuple], cause);
            }
            None if is_aggregate => return self.start_aggregate(branch, atom, is_positive),
            None if is_positive => return self.consume(branch, atom.predicate, tuple),
            None => branch.body.push((self.gate_of(atom.predicate, tuple), false)),
        }
        self.pending.push_front(branch);
    }

    /// Why a call cannot be unfolded.
    fn obstacle(&self, predicate: PredicateId, tuple: Cell, is_positive: bool) -> Option<Cause> {
        let (completion, pool) = (&self.resolver.completion, &*self.resolver.pool);
        let class = &completion[predicate].class;
        Some(match &completion[predicate].role {
            _ if !is_positive && tuple.has_parameters() => Cause::Negation,
            _ if class.procedural || self.values.are_opaque(pool, &[tuple]) => Cause::Unbound,
            _ if class.reentrant || matches!(class.recursion, Recursion::Coinductive | Recursion::Mixed) => {
                Cause::Symbolic
            }
            Role::Rival => Cause::HeadCycle,
            Role::Conditional { .. } if class.recursion != Recursion::None => Cause::RecursiveAggregate,
            Role::Aggregate { elements, .. } if completion[*elements].class.stratum == class.stratum => {
                Cause::RecursiveAggregate
            }
            Role::Aggregate { relations, .. }
                if pool.parts(tuple).1.iter().rev().skip(relations.len()).any(|it| it.has_parameters()) =>
            {
                Cause::OpenSet
            }
            _ => return None,
        })
    }

    /// Runs a goal that has no unknown value and is determined, and goes on with each solution.
    fn run_known(&mut self, mut branch: Branch, goal: &Goal, clause: &Clause) -> Result<(), Reason> {
        let (condition, terms) = match *goal {
            Goal::Call(ref atom) => {
                (Condition::Deferred(Deferred::Call(atom.predicate)), atom.arguments.clone())
            }
            Goal::Not(ref atom) => {
                (Condition::Deferred(Deferred::Negation(atom.predicate)), atom.arguments.clone())
            }
            Goal::Differ(left, right) => {
                let twins = self.resolver.pool.tuple(&[Cell::parameter(0); 2]);
                (Condition::Differ(twins), vec![self.resolver.pool.tuple(&[left, right])])
            }
            _ => built_in_condition(goal),
        };
        let site = self.resolver.sites.intern(Site { condition, dialect: clause.dialect, span: clause.span });
        let (tuple, waiting) = (
            self.resolver.pool.tuple(&terms),
            self.resolver.pool.compound(site.functor(terms.len()), &terms),
        );
        match self.solutions(tuple, waiting)? {
            Ok(solutions) => {
                for solution in solutions.into_iter().rev() {
                    let mut next = branch.clone();
                    let solution = next.apart(self.resolver.pool, solution);
                    if self.unify(&mut next, tuple, solution) {
                        self.pending.push_front(next);
                    }
                }
            }
            Err(cause) => {
                self.approximate(&mut branch, &[tuple], cause);
                self.pending.push_front(branch);
            }
        }
        Ok(())
    }

    /// The instances of a term for which a goal holds, or why they cannot be listed. Only a limit is an error, since the
    /// goal may lie behind a condition that no way of answering meets.
    pub fn solutions(&mut self, term: Cell, goal: Cell) -> Result<Result<Vec<Cell>, Cause>, Reason> {
        match self.resolver.silently(|resolver| resolver.cases(term, &[goal], INFERENCES)) {
            Ok(cases) if cases.iter().all(|&case| unguarded(self.resolver.pool, case).1.is_empty()) => {
                Ok(Ok(cases))
            }
            Ok(_) => Ok(Err(Cause::Unbound)),
            Err(reason) if matches!(reason.cause, Cause::Limit(_)) => Err(reason),
            Err(reason) => {
                self.resolver.tables = Default::default();
                Ok(Err(reason.cause))
            }
        }
    }

    /// Adds a built-in goal on unknown values to the branch. False if that cannot be done.
    fn built_in(&mut self, branch: &mut Branch, goal: &Goal) -> bool {
        let (relation, sides) = match *goal {
            Goal::Differ(left, right) if !left.has_parameters() && !right.has_parameters() => {
                let mut equal = Branch { body: Vec::new(), ..branch.clone() };
                if self.unify(&mut equal, left, right) {
                    branch.body.push((self.circuit.any([equal.body]).0, false));
                }
                return true;
            }
            Goal::Compare(relation, ref left, ref right) => {
                (relation, [left, right].map(|side| self.resolver.expression_term(side)))
            }
            Goal::Evaluate(result, ref value) => {
                let value = self.resolver.expression_term(value);
                return self.assign(branch, result, value);
            }
            Goal::Builtin(Builtin::Linear(Relation::Equal), ref sides)
                if sides.iter().any(|it| it.as_parameter().is_some()) =>
            {
                let result = usize::from(sides[0].as_parameter().is_none());
                return self.assign(branch, sides[result], sides[1 - result]);
            }
            Goal::Builtin(Builtin::Linear(relation), ref sides) => (relation, [sides[0], sides[1]]),
            Goal::Builtin(Builtin::Computed(predicate), ref terms) if predicate.name == "date_before" => {
                (Relation::Less, [terms[0], terms[1]])
            }
            Goal::Builtin(Builtin::Computed(predicate), ref terms)
                if let Some(output) = predicate.modes[0].output =>
            {
                let (operands, name) = (
                    Vec::from_iter(predicate.modes[0].inputs(terms)),
                    self.resolver.pool.symbol(predicate.name),
                );
                let value = self.resolver.pool.compound(Functor::new(name, operands.len()), &operands);
                return value.has_skolems() && self.assign(branch, terms[output], value);
            }
            _ => return false,
        };
        let is_bound = !sides.iter().any(|side| side.has_parameters());
        branch.body.extend(
            is_bound.then(|| self.values.compare(self.resolver.pool, &mut self.circuit, relation, sides)),
        );
        is_bound
    }

    /// Unifies a result with the value of a term. False if that has a variable, or cannot be evaluated.
    fn assign(&mut self, branch: &mut Branch, result: Cell, term: Cell) -> bool {
        let pool = &mut *self.resolver.pool;
        let (value, is_defined) = match () {
            () if term.has_parameters() => return false,
            () if term.has_skolems() => self.values.computed(pool, term),
            () if let Ok(value) = pool.evaluate(term) => (value, true),
            () => return false,
        };
        if !is_defined {
            branch.body.push(self.values.test(pool, &mut self.circuit, value));
        }
        if !self.unify(branch, result, value) {
            branch.body.push(self.circuit.any(None));
        }
        true
    }
}
