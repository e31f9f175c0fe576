//! Aggregates over elements that depend on inputs. One is computed when nothing else is left to do, the lowest first, so
//! that its table of elements is complete.

use super::circuit::{Gate, GateId, Literal};
use super::explore::{Branch, Explorer, TableId};
use crate::constraint::{Cause, Condition, Deferred, Reason};
use crate::program::aggregate::{Comparison, Summary};
use crate::program::completion::Role;
use crate::program::{Atom, Function, PredicateId};
use crate::term::{Cell, Relation};

/// The most values of an aggregate that are tried one by one.
const MOST_VALUES: usize = 1 << 10;

impl Explorer<'_, '_> {
    fn role(&self, atom: &Atom) -> (Function, Vec<Relation>, PredicateId) {
        match self.resolver.completion[atom.predicate].role.clone() {
            Role::Aggregate { function, relations, elements } => (function, relations, elements),
            _ => unreachable!("only aggregates come here"),
        }
    }

    /// The call for an aggregate's elements, and its table.
    fn elements(&mut self, atom: &Atom) -> (Vec<Cell>, TableId) {
        let (_, relations, elements) = self.role(atom);
        let call =
            [&atom.arguments[..atom.arguments.len() - relations.len()], &[Cell::parameter(0)]].concat();
        let tuple = self.resolver.pool.tuple(&call);
        (call, self.table(elements, tuple))
    }

    pub fn start_aggregate(&mut self, branch: Branch, atom: &Atom, is_positive: bool) {
        self.elements(atom);
        self.aggregates.push((branch, atom.clone(), is_positive));
    }

    pub fn next_aggregate(&mut self) -> Result<(), Reason> {
        let height = |&at: &usize| self.resolver.completion[self.aggregates[at].1.predicate].class.height;
        let lowest = (0..self.aggregates.len()).rev().min_by_key(height).unwrap_or_default();
        let (mut branch, atom, is_positive) = self.aggregates.remove(lowest);
        let ((function, relations, _), (call, table)) = (self.role(&atom), self.elements(&atom));
        self.tables[table].is_sealed = true;
        let gates: Vec<_> = self.tables[table].answers.iter().map(|answer| answer.1).collect();
        let known = self.circuit.known(&gates);
        let possible =
            self.tables[table].answers.iter().filter(|answer| known.get(&answer.1) != Some(&false));
        let element = |&(answer, gate): &(Cell, GateId)| {
            (
                Some(gate).filter(|gate| !known.contains_key(gate)),
                self.resolver.pool.argument(answer, call.len() - 1),
            )
        };
        let (elements, guards): (Vec<_>, _) =
            (possible.map(element).collect(), &atom.arguments[call.len() - 1..]);
        let mut terms: Vec<_> = elements.iter().map(|element| element.1).collect();
        let is_plain = !terms.iter().any(|term| term.has_parameters() || term.has_skolems())
            && !guards.iter().any(|guard| guard.has_skolems());
        let outcomes = match function {
            _ if !is_plain => None,
            Function::List => self.list(&atom, &call, &elements)?.map(|list| vec![(Some(list), Vec::new())]),
            _ => self.outcomes(function, &elements, &relations, guards),
        };
        let Some(outcomes) = outcomes else {
            terms.retain(|term| !term.has_parameters());
            terms.extend(guards);
            // Until the inputs that the elements need are known, neither are those that the result leads to.
            self.approximate_with(&mut branch, &terms, gates, Cause::OpenSet);
            self.pending.push_back(branch);
            return Ok(());
        };
        for (value, mut body) in outcomes {
            let mut next = branch.clone();
            let assigned = guards.iter().filter(|guard| guard.has_parameters() || function == Function::List);
            let assigned = self.resolver.pool.tuple(&Vec::from_iter(assigned.copied()));
            let values = self
                .resolver
                .pool
                .tuple(&vec![value.unwrap_or(Cell::NIL); self.resolver.pool.parts(assigned).1.len()]);
            let holds = self.unify(&mut next, assigned, values);
            if !is_positive {
                body = vec![(self.circuit.any(holds.then_some(body)).0, false)];
            }
            next.body.extend(body);
            self.pending.extend((holds || !is_positive).then_some(next));
        }
        Ok(())
    }

    /// The result of `findall/3` if all its elements are certain, in the order in which the machine finds them.
    fn list(
        &mut self,
        atom: &Atom,
        call: &[Cell],
        elements: &[(Option<GateId>, Cell)],
    ) -> Result<Option<Cell>, Reason> {
        if elements.iter().any(|element| element.0.is_some()) || call.iter().any(|term| term.has_skolems()) {
            return Ok(None);
        }
        let predicate = self.role(atom).2;
        let goal = self.resolver.goals().goal(Condition::Deferred(Deferred::Call(predicate)), call);
        let Ok(mut order) = self.solutions(Cell::parameter(0), goal)? else { return Ok(None) };
        order.retain(|tuple| elements.iter().any(|element| element.1 == *tuple));
        let items: Vec<_> = order.iter().map(|&tuple| self.resolver.pool.argument(tuple, 0)).collect();
        Ok((items.len() == elements.len()).then(|| self.resolver.pool.list(&items, Cell::NIL)))
    }

    /// The conditions under which the guards hold: one for each value, if a guard is still a variable.
    fn outcomes(
        &mut self,
        function: Function,
        elements: &[(Option<GateId>, Cell)],
        relations: &[Relation],
        guards: &[Cell],
    ) -> Option<Vec<(Option<Cell>, Vec<Literal>)>> {
        let pool = &mut *self.resolver.pool;
        let weighted =
            elements.iter().filter_map(|&(gate, tuple)| Some((gate, function.weight(pool.parts(tuple).1)?)));
        let summary = Summary::new(function, weighted, pool).ok()?;
        let mut open = relations.iter().zip(guards).filter(|(_, guard)| guard.has_parameters());
        let values = match open.clone().next() {
            None => vec![None],
            Some(_) if open.any(|(&relation, _)| relation != Relation::Equal) => return None,
            Some(_) => {
                let spend = |count: usize| if count <= MOST_VALUES { Ok(()) } else { Err(()) };
                summary.values(pool, spend).ok()?.into_iter().map(Some).collect()
            }
        };
        let outcome = |value: Option<Cell>| {
            let condition = |(&relation, &guard): (&Relation, &Cell)| {
                let guard = value.filter(|_| guard.has_parameters()).unwrap_or(guard);
                let literal = |&comparison: &Comparison| {
                    let threshold = summary.threshold(pool, comparison, guard);
                    (
                        self.circuit.gates.push(Gate::AtLeast(threshold.bound, threshold.terms.into())),
                        threshold.holds_if_reached,
                    )
                };
                let literals: Vec<_> = Comparison::of(relation).iter().map(literal).collect();
                match relation {
                    Relation::Unequal => self.circuit.any(literals.into_iter().map(|literal| vec![literal])),
                    _ => self.circuit.any([literals]),
                }
            };
            (value, relations.iter().zip(guards).map(condition).collect())
        };
        Some(values.into_iter().map(outcome).collect())
    }
}
