//! Turns a conjunction of hypotheses and frozen goals into literals of the solver.
//!
//! A part with no variable is a literal by itself. The others fall into groups that share none: a group with a
//! hypothesis is an existential atom, and one of goals alone is a theory atom.

use super::Prover;
use super::atoms::{AtomId, Kind, Literal, State, TheoryAtom};
use super::skolem::{generalise, skolems_in};
use crate::constraint::{Condition, Deferred, GUARDED, Goals, Reason, guarded};
use crate::program::PredicateId;
use crate::resolve::literal::{literal_functor, literal_parts};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Pool};

/// Where a formula comes from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub owner: PredicateId,
    /// Of the atoms that are made for it.
    pub depth: u32,
}

/// Hypotheses and goals that are linked by their parameters.
#[derive(Default)]
struct Group {
    parameters: Vec<u32>,
    parts: [Vec<Cell>; 2],
}

fn groups(pool: &Pool, hypotheses: &[Cell], goals: &[Cell]) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    let parts = hypotheses.iter().map(|&part| (0, part)).chain(goals.iter().map(|&part| (1, part)));
    for (side, part) in parts.filter(|(_, part)| part.has_parameters()) {
        let (mut own, mut merged) = (Vec::new(), Group::default());
        pool.parameters(part, |number| own.push(number));
        for group in groups.extract_if(.., |group| group.parameters.iter().any(|number| own.contains(number)))
        {
            merged.parameters.extend(group.parameters);
            merged.parts.iter_mut().zip(group.parts).for_each(|(all, some)| all.extend(some));
        }
        merged.parameters.extend(own);
        merged.parts[side].push(part);
        groups.push(merged);
    }
    groups
}

/// The hypotheses and the goals of an existential atom.
pub fn parts_of(pool: &Pool, key: Cell) -> [Vec<Cell>; 2] {
    [1, 2].map(|part| pool.elements(pool.argument(key, part)).collect())
}

impl Goals<'_> {
    /// The key of the atom that some instance of the conjunction holds.
    pub fn conjunction(&mut self, owner: PredicateId, hypotheses: &[Cell], goals: &[Cell]) -> Cell {
        let [hypotheses, goals] = [hypotheses, goals].map(|parts| self.pool.list(parts, Cell::NIL));
        let key = self.pool.tuple(&[Cell::count(owner.index()), hypotheses, goals]);
        if key.has_parameters() { self.pool.renumber(key) } else { key }
    }

    /// The one form of a goal on skolems or of its negation, and whether the goal is that form.
    fn canonical(&mut self, goal: Cell) -> (Cell, bool) {
        let (condition, positive) = match self.sites.of(self.pool, goal).condition.clone() {
            Condition::Differ(pattern) => (Condition::Instance(pattern), false),
            Condition::Number(is_number) => (Condition::Number(true), is_number),
            Condition::Deferred(Deferred::Negation(id)) => (Condition::Deferred(Deferred::Call(id)), false),
            Condition::Deferred(Deferred::Outside(case)) => {
                (Condition::Deferred(Deferred::OneOf(self.pool.list(&[case], Cell::NIL))), false)
            }
            same @ (Condition::Instance(_) | Condition::Deferred(Deferred::Call(_))) => (same, true),
            Condition::Row(_) => return (self.sorted_row(goal).unwrap_or(goal), true),
            _ => return (goal, true),
        };
        let twins = self.pool.tuple(&[Cell::parameter(0); 2]);
        let mut operands = self.pool.parts(goal).1.to_vec();
        if condition == Condition::Instance(twins) && operands[0].is_pooled() {
            let mut sides = self.pool.parts(operands[0]).1.to_vec();
            sides.sort_unstable();
            operands[0] = self.pool.compound(self.pool.functor(operands[0]), &sides);
        }
        (self.goal(condition, &operands), positive)
    }

    /// A row on distinct skolems, with its operands in their order.
    fn sorted_row(&mut self, goal: Cell) -> Option<Cell> {
        let skolems = skolems_in(self.pool, &[goal]);
        let pair = self.with_skolems(&skolems, goal);
        let pair = generalise(self.pool, pair);
        let row =
            self.sites.row(self.pool, self.pool.argument(pair, 1)).filter(|row| row.truth().is_none())?;
        let row = (row.sum.terms.len() == skolems.len()).then(|| self.sites.freeze_row(self.pool, &row))?;
        Some(self.pool.substitute(row, &skolems))
    }

    /// The goals that hold exactly when a canonical goal on these skolems does not.
    fn opposite(&mut self, goal: Cell, skolems: &[Cell]) -> Vec<Cell> {
        let condition = match self.sites.of(self.pool, goal).condition {
            Condition::Instance(pattern) => Condition::Differ(pattern),
            Condition::Number(_) => Condition::Number(false),
            Condition::Deferred(Deferred::Call(id)) => Condition::Deferred(Deferred::Negation(id)),
            Condition::Deferred(Deferred::OneOf(cases)) => {
                let (term, cases) = (self.pool.argument(goal, 0), Vec::from_iter(self.pool.elements(cases)));
                return cases.into_iter().map(|case| self.exclusion(term, case)).collect();
            }
            _ => {
                let term = self.pool.tuple(skolems);
                let case = guarded(self.pool, term, &[goal]);
                let case = generalise(self.pool, case);
                return vec![self.exclusion(term, case)];
            }
        };
        vec![self.with_condition(goal, condition, Default::default())]
    }
}

impl Prover {
    /// The literals of a conjunction whose parameters are existential. Its constraints come first.
    pub(super) fn literals_of(
        &mut self,
        resolver: &mut Resolver,
        hypotheses: &[Cell],
        goals: &[Cell],
        origin: Origin,
    ) -> Result<Vec<Literal>, Reason> {
        let mut literals = Vec::new();
        for &goal in goals.iter().filter(|goal| !goal.has_parameters()) {
            literals.push(self.theory_literal(resolver, goal, origin.owner));
        }
        for &hypothesis in hypotheses.iter().filter(|hypothesis| !hypothesis.has_parameters()) {
            let (functor, arguments) = resolver.pool.parts(hypothesis);
            let ((predicate, negated), arguments) = (literal_parts(functor), arguments.to_vec());
            let key = resolver.pool.compound(literal_functor(predicate, arguments.len(), false), &arguments);
            literals.push(Literal::new(self.atom_at(resolver.pool, key, origin.depth), !negated));
        }
        for Group { parts: [hypotheses, goals], .. } in groups(resolver.pool, hypotheses, goals) {
            if hypotheses.is_empty() {
                literals.insert(0, self.projected_literal(resolver, &goals, origin.owner)?);
            } else {
                let key = resolver.goals().conjunction(origin.owner, &hypotheses, &goals);
                literals.push(Literal::new(self.atom_at(resolver.pool, key, origin.depth), true));
            }
        }
        Ok(literals)
    }

    fn atom_at(&mut self, pool: &Pool, key: Cell, depth: u32) -> AtomId {
        let (count, id) = (self.atoms.count(), self.atoms.call(pool, key));
        if self.atoms.count() > count && key.has_skolems() {
            self.atoms[id].depth = depth.max(self.skolems.depth(&skolems_in(pool, &[key])));
        }
        id
    }

    /// The literal that goals with parameters have a solution.
    fn projected_literal(
        &mut self,
        resolver: &mut Resolver,
        goals: &[Cell],
        owner: PredicateId,
    ) -> Result<Literal, Reason> {
        let term = resolver.pool.tuple(&skolems_in(resolver.pool, goals));
        let goal = match self.theory.cases(resolver, term, goals)?[..] {
            [only] if resolver.pool.matching(only, GUARDED).is_none() => {
                resolver.goals().goal(Condition::Instance(only), &[term])
            }
            ref cases => resolver.goals().one_of(term, cases.to_vec()),
        };
        Ok(self.theory_literal(resolver, goal, owner))
    }

    /// The literal of a frozen goal with no parameters.
    pub(super) fn theory_literal(
        &mut self,
        resolver: &mut Resolver,
        goal: Cell,
        owner: PredicateId,
    ) -> Literal {
        if let Condition::Undecided(cause) = resolver.sites.of(resolver.pool, goal).condition {
            return self
                .atoms
                .undecided(Reason::at(cause, resolver.sites.of(resolver.pool, goal).span), owner);
        }
        let (goal, positive) = resolver.goals().canonical(goal);
        // The tuple keeps it apart from the call whose functor has the same number.
        let key = resolver.pool.tuple(&[goal]);
        let id = self.atoms.find(key).unwrap_or_else(|| {
            let skolems = skolems_in(resolver.pool, &[goal]);
            let goals = [resolver.goals().opposite(goal, &skolems), vec![goal]];
            let theory = TheoryAtom { goals, skolems, is_asserted: false, tested: None };
            let id = self.atoms.intern(key, Kind::Theory(Box::new(theory)), owner);
            self.atoms[id].state = State::Loaded;
            id
        });
        Literal::new(id, positive)
    }

    /// The theory literals of each way in which goals on skolems can hold.
    pub(super) fn ways(
        &mut self,
        resolver: &mut Resolver,
        goals: &[Cell],
        origin: Origin,
    ) -> Result<Vec<Vec<Literal>>, Reason> {
        let skolems = skolems_in(resolver.pool, goals);
        let (term, mut ways) = (resolver.goals().with_skolems(&skolems, Cell::NIL), Vec::new());
        for case in self.theory.cases(resolver, term, goals)? {
            let goals = resolver.goals().restore_skolems(&skolems, case).1;
            ways.push(self.literals_of(resolver, &[], &goals, origin)?);
        }
        Ok(ways)
    }
}
