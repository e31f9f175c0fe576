//! What can be said of the predicates that a grounder would accept: which may have atoms that it derives as facts, and
//! which arguments take finitely many values.
//!
//! A grounding may be finite only because facts rule out instances. So that a query ends wherever grounding does,
//! the engine has to draw the same conclusions, and these classes tell it where there are any to draw.

use super::{Class, Clause, Completion, Recursion, Role};
use crate::program::{Atom, Function, Goal, PredicateId};
use crate::syntax::Dialect;
use crate::term::{Pool, Relation};

/// The bounded positions of a loop are given up unless they settle in this many passes.
const PASSES: usize = 16;

impl Class {
    /// Whether its answers have finitely many values at a position.
    pub(super) fn is_bounded_at(&self, position: usize) -> bool {
        self.safe && (self.finite || position < 64 && self.bounded >> position & 1 == 1)
    }
}

/// Whether a guard that some elements meet is met by any more.
fn is_monotone(function: Function, relation: Relation) -> bool {
    match function {
        Function::Count | Function::PositiveSum | Function::Maximum => {
            matches!(relation, Relation::Greater | Relation::GreaterOrEqual)
        }
        Function::Minimum => matches!(relation, Relation::Less | Relation::LessOrEqual),
        Function::Sum | Function::List => false,
    }
}

impl Completion<'_> {
    /// Sets `groundable`, `constructs`, `can_be_certain` and `bounded` for a stratum, given as its positive components.
    pub(super) fn classify_groundable(&mut self, components: &[&[u32]], pool: &Pool) {
        let members =
            || components.iter().flat_map(|members| members.iter().map(|&id| PredicateId::from_raw(id)));
        let groundable = members().all(|id| self.is_groundable(id));
        let constructs = groundable && members().any(|id| self.constructs_calls(id, pool));
        for id in members() {
            let class = &mut self.definitions[id.index()].class;
            (class.groundable, class.constructs) = (groundable, constructs);
        }
        for members in components {
            let can_be_certain =
                members.iter().any(|&id| self.can_be_certain_first(PredicateId::from_raw(id)));
            members
                .iter()
                .for_each(|&id| self.definitions[id as usize].class.can_be_certain = can_be_certain);
            if groundable && !self[PredicateId::from_raw(members[0])].class.finite {
                self.bound_positions(members, pool);
            }
        }
    }

    /// Whether it is groundable if the rest of its stratum is.
    fn is_groundable(&self, id: PredicateId) -> bool {
        let (definition, mut calls_groundable) = (&self[id], true);
        definition.dependencies(id, |edge| {
            let callee = &self[edge.to].class;
            calls_groundable &= callee.groundable || callee.stratum == definition.class.stratum;
        });
        calls_groundable
            && (definition.class.safe || definition.role != Role::Source)
            && !matches!(definition.class.recursion, Recursion::Coinductive | Recursion::Mixed)
            && !self.is_findall(id)
            && definition.clauses.iter().all(|clause| clause.dialect == Dialect::Asp)
    }

    /// Whether one of its clauses constructs an argument for a literal of its own stratum.
    fn constructs_calls(&self, id: PredicateId, pool: &Pool) -> bool {
        self[id].clauses.iter().any(|clause| {
            let atoms = clause.goals.iter().filter_map(|goal| Some(goal.literal()?.0));
            atoms
                .filter(|atom| self[atom.predicate].class.stratum == self[id].class.stratum)
                .any(|atom| atom.arguments.iter().any(|&term| self.constructs(clause, term, pool)))
        })
    }

    /// Whether it may have a certain atom before any other of its positive component has.
    fn can_be_certain_first(&self, id: PredicateId) -> bool {
        let definition = &self[id];
        let is_certain = |atom: &Atom| self[atom.predicate].class.can_be_certain;
        !definition.class.open
            || definition.class.recursion == Recursion::Coinductive
            || self.facts(id).1 > 0
            || self.is_certain_by_elements(id)
            || definition
                .clauses
                .iter()
                .any(|clause| self.is_certain(clause) && clause.calls().all(is_certain))
    }

    /// Whether a clause makes its head certain when its positive goals are, and its negated ones cannot hold. That can be
    /// known of an open atom only in a lower stratum.
    pub fn is_certain(&self, clause: &Clause) -> bool {
        let caller = &self[clause.head.predicate].class;
        let assumes = |goal: &Goal| {
            let Goal::Not(atom) = goal else { return false };
            let callee = &self[atom.predicate].class;
            callee.open && (!caller.groundable || callee.stratum == caller.stratum)
        };
        !clause.choice && !clause.goals.iter().any(assumes)
    }

    /// Whether it is an aggregate or a recursive conditional literal, and its elements may show it to be certain.
    pub fn is_certain_by_elements(&self, id: PredicateId) -> bool {
        let definition = &self[id];
        let is_lower = |other: PredicateId| self[other].class.stratum != definition.class.stratum;
        definition.class.groundable
            && match definition.role {
                Role::Aggregate { function, ref relations, elements } => {
                    is_lower(elements) || relations.iter().all(|&relation| is_monotone(function, relation))
                }
                Role::Conditional { condition, .. } => {
                    definition.class.recursion != Recursion::None && is_lower(condition)
                }
                _ => false,
            }
    }

    /// Sets `bounded` for a positive component, as a greatest fixpoint: a position stays bounded if every clause takes its
    /// values from lower predicates, or passes on those of a bounded position unchanged.
    fn bound_positions(&mut self, members: &[u32], pool: &Pool) {
        let set_all = |this: &mut Self, bounded| {
            members.iter().for_each(|&id| this.definitions[id as usize].class.bounded = bounded)
        };
        set_all(self, u64::MAX);
        for _ in 0..PASSES {
            let mut is_settled = true;
            for &id in members {
                let Class { bounded: before, .. } = self[PredicateId::from_raw(id)].class;
                let clauses = self[PredicateId::from_raw(id)].clauses.iter();
                let bounded = clauses.fold(before, |mask, clause| mask & self.bounded_in(clause, pool));
                self.definitions[id as usize].class.bounded = bounded;
                is_settled &= bounded == before;
            }
            if is_settled {
                return;
            }
        }
        set_all(self, 0);
    }

    /// A bit for each position of the head to which the clause adds only finitely many values.
    fn bounded_in(&self, clause: &Clause, pool: &Pool) -> u64 {
        let restricted = self.restricted(clause, pool);
        let is_passed = |term| {
            clause.calls().any(|call| {
                let class = &self[call.predicate].class;
                call.arguments.iter().enumerate().any(|(at, &own)| own == term && class.is_bounded_at(at))
            })
        };
        let arguments = clause.head.arguments.iter().take(64).rev();
        arguments.fold(0, |mask, &term| mask << 1 | u64::from(restricted.has(term) || is_passed(term)))
    }
}
