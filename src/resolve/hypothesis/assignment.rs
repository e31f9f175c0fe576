//! An open aggregate whose guard has skolems, as when `findall/3` has too many lists to try them all.
//!
//! Its elements are settled first. Their value is then known, and clauses say that for those elements the atom
//! is the constraint that compares that value with the guard.

use rustc_hash::FxHashMap;

use super::Prover;
use super::atoms::{AtomId, Literal};
use crate::constraint::{Cause, Condition, Reason, Site};
use crate::program::aggregate::Summary;
use crate::program::{Expression, Function};
use crate::resolve::resolver::Resolver;
use crate::syntax::Dialect;
use crate::term::{Cell, Relation};

pub struct Assignment {
    function: Function,
    /// Each with its weight.
    elements: Vec<(Literal, Cell)>,
    relation: Relation,
    guard: Cell,
    /// The theory literal for each state of the elements that has been met.
    comparisons: FxHashMap<Vec<Literal>, Literal>,
}

impl Assignment {
    pub fn new(function: Function, elements: Vec<(Literal, Cell)>, relation: Relation, guard: Cell) -> Self {
        Self { function, elements, relation, guard, comparisons: FxHashMap::default() }
    }

    pub fn atoms(&self) -> impl Iterator<Item = AtomId> {
        self.elements.iter().map(|element| element.0.atom())
    }
}

impl Prover {
    /// The true one of each element and its opposite.
    fn state(&self, id: AtomId) -> Vec<Literal> {
        let is_true = |literal| self.solver.value(self.atoms.lit(literal)) == Some(true);
        let elements = self.assignments[&id].elements.iter();
        elements.map(|&(literal, _)| if is_true(literal) { literal } else { !literal }).collect()
    }

    /// The literal that the atom is equivalent to now, if it has been worked out.
    pub(super) fn comparison(&self, id: AtomId) -> Option<Literal> {
        self.assignments[&id].comparisons.get(&self.state(id)).copied()
    }

    pub(super) fn evaluate(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<(), Reason> {
        let (state, assignment, owner) = (self.state(id), &self.assignments[&id], self.atoms[id].owner);
        let span = resolver.completion[owner].span;
        let taken =
            assignment.elements.iter().zip(&state).filter(|(element, literal)| element.0 == **literal);
        let weights: Vec<_> = taken.map(|(element, _)| element.1).collect();
        let value = if assignment.function == Function::List {
            resolver.pool.list(&weights, Cell::NIL)
        } else {
            let certain = weights.into_iter().map(|weight| (None::<()>, weight));
            let summary = Summary::new(assignment.function, certain, resolver.pool);
            let summary = summary.map_err(|_| Reason::at(Cause::Weight, span))?;
            summary.values(resolver.pool, |_| resolver.limits.check())?[0]
        };
        let goal = match assignment.relation {
            equality @ (Relation::Equal | Relation::Unequal) => {
                resolver.goals().equation(assignment.guard, value, equality == Relation::Equal)
            }
            relation => {
                let [left, right] = [value, Cell::parameter(0)].map(Expression::Term);
                let site = Site {
                    condition: Condition::Compare(relation, left, right),
                    dialect: Dialect::Asp,
                    span,
                };
                resolver.pool.compound(resolver.sites.intern(site).functor(1), &[assignment.guard])
            }
        };
        let (atom, comparison) = (Literal::new(id, true), self.theory_literal(resolver, goal, owner));
        self.forbid(&[&state[..], &[atom, !comparison]].concat());
        self.forbid(&[&state[..], &[!atom, comparison]].concat());
        self.assignments
            .entry(id)
            .and_modify(|assignment| _ = assignment.comparisons.insert(state, comparison));
        Ok(())
    }
}
