//! The bodies of open aggregates, as thresholds on their elements, and of recursive conditional literals.

use rustc_hash::FxHashSet;

use super::Hypotheses;
use super::assignment::Assignment;
use super::atoms::{Atom, AtomId, Kind, Literal, Threshold};
use super::expand::LARGE_FAN_OUT;
use super::skolem::generalise;
use crate::constraint::{Cause, Reason, unguarded};
use crate::program::aggregate::{Comparison, Summary};
use crate::program::completion::{Recursion, Role};
use crate::program::saturation::Formula;
use crate::program::{Function, PredicateId};
use crate::resolve::code::{Mode, ProcedureId};
use crate::resolve::literal::literal_functor;
use crate::resolve::resolver::{Caller, Resolver};
use crate::term::{Cell, Functor, Pool, Relation};

/// A threshold with positive weights, where a literal that had a negative one is negated.
fn monotone(bound: i64, signed: &[(Literal, i64)]) -> Kind {
    let positive =
        |&(literal, weight): &(Literal, i64)| (if weight < 0 { !literal } else { literal }, weight.abs());
    let terms: Vec<_> = signed.iter().map(positive).collect();
    let bound = bound - signed.iter().map(|term| term.1.min(0)).sum::<i64>();
    let total: i64 = terms.iter().map(|term| term.1).sum();
    Kind::Threshold(Box::new(Threshold { bound: bound.clamp(0, total + 1), terms }))
}

/// The values of a call's last argument, a parameter, for any values of the skolems in the others. None
/// unless they are few and ground.
fn tuples_for_any_values(
    resolver: &mut Resolver,
    procedure: ProcedureId,
    arguments: &[Cell],
) -> Result<Option<Vec<Cell>>, Reason> {
    let call = resolver.pool.compound(Functor::numbered(procedure.raw(), arguments.len()), arguments);
    let call = generalise(resolver.pool, call);
    let (table, last) =
        (resolver.open_table(call, Cell::NIL, Caller::Collecting), resolver.pool.parameter_count(call) - 1);
    if !resolver.completes_within(table, LARGE_FAN_OUT)? {
        return Ok(None);
    }
    let answers = resolver.tables[table].answers.iter().map(|answer| unguarded(resolver.pool, answer.term).0);
    let (mut tuples, mut seen) =
        (Vec::from_iter(answers.map(|term| resolver.pool.argument(term, last))), FxHashSet::default());
    tuples.retain(|&tuple| seen.insert(tuple));
    Ok(Some(tuples).filter(|tuples| !tuples.iter().any(|tuple| tuple.has_parameters())))
}

impl Hypotheses {
    /// The tuples that `predicate` may have after the shared arguments, each with the literal of `head` on it.
    pub(super) fn elements(
        &mut self,
        resolver: &mut Resolver,
        predicate: PredicateId,
        head: PredicateId,
        shared: &[Cell],
    ) -> Result<Option<Vec<(Literal, Cell)>>, Reason> {
        let mut arguments = [shared, &[Cell::parameter(0)]].concat();
        let procedure = resolver.procedure(predicate, Mode::Possible);
        let tuples = if shared.iter().any(|term| term.has_skolems()) {
            tuples_for_any_values(resolver, procedure, &arguments)?
        } else {
            let table = resolver.complete_table(procedure, &arguments)?;
            resolver.ground_answers(table)
        };
        let element = |tuple| {
            arguments[shared.len()] = tuple;
            let key = resolver.pool.compound(literal_functor(head, arguments.len(), false), &arguments);
            (Literal::new(self.prover.atoms.call(resolver.pool, key), true), tuple)
        };
        Ok(tuples.map(|tuples| tuples.into_iter().map(element).collect()))
    }

    pub(super) fn expand_conditional(
        &mut self,
        resolver: &mut Resolver,
        key: Cell,
        owner: PredicateId,
    ) -> Result<(), Reason> {
        let Role::Conditional { condition, conclusion, implication } = resolver.completion[owner].role else {
            unreachable!("the caller looked")
        };
        let shared = resolver.pool.parts(key).1.to_vec();
        let Some(elements) = self.elements(resolver, condition, implication, &shared)? else {
            self.give_up(resolver, Cause::OpenSet, owner);
            return Ok(());
        };
        let implications: Vec<_> = elements.iter().map(|element| element.0).collect();
        self.prover.atoms.add_body(&implications, false, None);
        let component = |predicate| resolver.completion[predicate].class.component;
        if component(condition) == component(owner) && component(conclusion) == component(owner) {
            for (literal, tuple) in elements {
                let [condition, conclusion] = [condition, conclusion].map(|predicate| {
                    let functor = literal_functor(predicate, shared.len() + 1, false);
                    let key = resolver.pool.compound(functor, &[&shared[..], &[tuple]].concat());
                    Literal::new(self.prover.atoms.call(resolver.pool, key), true)
                });
                self.prover
                    .head_cycles
                    .formulas
                    .insert(literal.atom(), Formula::implication(condition, conclusion));
            }
        }
        Ok(())
    }

    pub(super) fn expand_aggregate(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<(), Reason> {
        let Atom { key, owner, .. } = self.prover.atoms[id];
        let Role::Aggregate { function, relations, elements } = resolver.completion[owner].role.clone()
        else {
            unreachable!("the caller looked")
        };
        let mut shared = resolver.pool.parts(key).1.to_vec();
        let guards = shared.split_off(shared.len() - relations.len());
        let found = self.elements(resolver, elements, elements, &shared)?;
        let weighed = |(literal, tuple)| Some((literal, function.weight(resolver.pool.parts(tuple).1)?));
        let elements = found.map(|found| found.into_iter().filter_map(weighed).collect::<Vec<_>>());
        let recursive = resolver.completion[owner].class.recursion != Recursion::None;
        if guards.iter().any(|guard| guard.has_skolems()) {
            match (elements, &relations[..]) {
                (Some(elements), &[relation]) if !recursive => {
                    self.prover
                        .assignments
                        .insert(id, Assignment::new(function, elements, relation, guards[0]));
                }
                _ => self.give_up(resolver, Cause::OpenSet, owner),
            }
            return Ok(());
        }
        if let (Function::List, Some(elements)) = (function, &elements) {
            let wanted: Vec<_> = resolver.pool.elements(guards[0]).take(elements.len() + 1).collect();
            if resolver.pool.list(&wanted, Cell::NIL) == guards[0] {
                self.add_selections(resolver, elements, &wanted)?;
            }
            return Ok(());
        }
        let guards: Vec<_> = relations.into_iter().zip(guards).collect();
        match elements.and_then(|elements| {
            self.guard_bodies(resolver.pool, function, &elements, &guards, (owner, recursive))
        }) {
            Some(bodies) => bodies.iter().for_each(|body| self.prover.atoms.add_body(body, false, None)),
            None => self.give_up(resolver, Cause::OpenSet, owner),
        }
        Ok(())
    }

    /// Adds a body for each way to get the wanted list by leaving elements out.
    fn add_selections(
        &mut self,
        resolver: &Resolver,
        elements: &[(Literal, Cell)],
        wanted: &[Cell],
    ) -> Result<(), Reason> {
        let mut partial = vec![(Vec::new(), 0)];
        while let Some((body, taken)) = partial.pop() {
            resolver.limits.check()?;
            match elements.get(body.len()) {
                _ if elements.len() - body.len() < wanted.len() - taken => {}
                None => self.prover.atoms.add_body(&body, false, None),
                Some(&(literal, term)) => {
                    partial.push(([&body[..], &[!literal]].concat(), taken));
                    if wanted.get(taken) == Some(&term) {
                        partial.push(([&body[..], &[literal]].concat(), taken + 1));
                    }
                }
            }
        }
        Ok(())
    }

    /// A formula with the literals that hinder it read as negated.
    fn classical(&mut self, formula: &Formula<Literal>, owner: PredicateId) -> Literal {
        let (bound, terms) = match formula {
            Formula::Literal(literal) => return *literal,
            Formula::AtLeast(bound, terms) => (*bound, terms),
        };
        let terms: Vec<_> =
            terms.iter().map(|(part, weight)| (self.classical(part, owner), *weight)).collect();
        Literal::new(self.prover.atoms.add(Cell::NIL, monotone(bound, &terms), owner), true)
    }

    /// The ways in which all the guards hold.
    fn guard_bodies(
        &mut self,
        pool: &Pool,
        function: Function,
        elements: &[(Literal, Cell)],
        guards: &[(Relation, Cell)],
        (owner, recursive): (PredicateId, bool),
    ) -> Option<Vec<Vec<Literal>>> {
        let weighted = elements.iter().map(|&(literal, weight)| (Some(literal), weight));
        let (summary, mut bodies) = (Summary::new(function, weighted, pool).ok()?, vec![Vec::new()]);
        for &(relation, guard) in guards {
            if let Some(conjuncts) =
                recursive.then(|| summary.recursive_formulas(pool, relation, guard)).flatten()
            {
                for formula in conjuncts {
                    let literal = self.classical(&formula, owner);
                    bodies.iter_mut().for_each(|body| body.push(literal));
                    if formula.is_mixed(|_| true) {
                        self.prover.head_cycles.formulas.insert(literal.atom(), formula);
                    }
                }
                continue;
            }
            let literals = Comparison::of(relation).iter().map(|&comparison| {
                let signed = summary.threshold(pool, comparison, guard);
                let atom = self.prover.atoms.add(Cell::NIL, monotone(signed.bound, &signed.terms), owner);
                Literal::new(atom, signed.holds_if_reached)
            });
            let ways: Vec<Vec<_>> = match relation {
                Relation::Unequal => literals.rev().map(|literal| vec![literal]).collect(),
                _ => vec![literals.collect()],
            };
            bodies = bodies
                .iter()
                .flat_map(|body| ways.iter().map(move |way| [&body[..], way].concat()))
                .collect();
        }
        Some(bodies)
    }
}
