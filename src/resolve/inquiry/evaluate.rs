//! The function of the inputs that each gate of a circuit computes.
//!
//! A choice gets a *guess* variable, and so does a gate that is negated on its own loop. A loop is then the least fixpoint
//! of its rules under the guesses, and the stable models are the guesses that it bears out (Gelfond and Lifschitz, 1988).

use std::collections::{BTreeMap, VecDeque};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::circuit::{Circuit, Gate, GateId, Rule};
use super::diagram::{Bdd, Diagrams};
use super::inputs::InputId;
use crate::constraint::{Cause, Reason};
use crate::graph::Graph;
use crate::limits::Limits;
use crate::program::Atom;
use crate::term::Cell;

/// The operations on diagrams recurse so deep.
const MOST_VARIABLES: usize = 1500;

pub struct Evaluation<'a> {
    circuit: &'a Circuit,
    pub diagrams: Diagrams,
    roots: Vec<GateId>,
    functions: IndexVec<GateId, Bdd>,
    /// For each variable, the inputs that it is laid to; `None` for a guess.
    variables: Vec<Option<Vec<InputId>>>,
    /// Where the guesses make a stable model.
    stable: Bdd,
}

/// For each gate that is not constant, the one above it on a shortest path from the query.
pub struct Paths<'a> {
    circuit: &'a Circuit,
    above: FxHashMap<GateId, Option<GateId>>,
    first: FxHashMap<InputId, GateId>,
}

impl<'a> Evaluation<'a> {
    pub fn new(
        circuit: &'a Circuit,
        answers: &[(Cell, GateId)],
        violations: &[GateId],
        limits: &Limits,
    ) -> Result<Self, Reason> {
        let roots: Vec<_> = answers.iter().map(|answer| answer.1).chain(violations.iter().copied()).collect();
        let order = circuit.reached(roots.iter().copied());
        let edges = order.iter().flat_map(|&gate| {
            circuit.gates[gate].operands().into_iter().map(move |to| (gate.raw(), to.raw()))
        });
        let graph = Graph::new(circuit.gates.len(), Vec::from_iter(edges).into_iter());
        let components = graph.components();
        let mut is_guessed = vec![false; circuit.gates.len()];
        for &gate in &order {
            let Gate::Rules(rules, _) = &circuit.gates[gate] else { continue };
            is_guessed[gate.index()] |= rules.iter().any(|rule| rule.is_choice);
            for &(operand, value) in rules.iter().flat_map(|rule| &rule.body) {
                is_guessed[operand.index()] |=
                    !value && components.of[operand.index()] == components.of[gate.index()];
            }
        }
        let (diagrams, functions) =
            (Diagrams::new(limits.clone()), circuit.gates.iter().map(|_| Bdd::FALSE).collect());
        let mut evaluation =
            Self { circuit, diagrams, roots, functions, variables: Vec::new(), stable: Bdd::TRUE };
        let own = evaluation.make_variables(&order, &is_guessed)?;
        let is_reached: rustc_hash::FxHashSet<_> = order.iter().map(|gate| gate.raw()).collect();
        for members in components.iter().filter(|members| is_reached.contains(&members[0])) {
            limits.check()?;
            evaluation.solve(members, graph.is_cyclic(members), &own)?;
        }
        for &violation in violations {
            evaluation.stable =
                evaluation.diagrams.choose(evaluation.functions[violation], Bdd::FALSE, evaluation.stable)?;
        }
        Ok(evaluation)
    }

    /// Gives variables to the gates that have one, in an order that keeps related ones close.
    fn make_variables(
        &mut self,
        order: &[GateId],
        is_guessed: &[bool],
    ) -> Result<FxHashMap<GateId, u32>, Reason> {
        let (mut own, mut thresholds) = (FxHashMap::default(), FxHashMap::<_, BTreeMap<_, _>>::default());
        for &gate in order {
            let inputs = match &self.circuit.gates[gate] {
                Gate::Rules(..) if is_guessed[gate.index()] => None,
                Gate::Rules(..) | Gate::AtLeast(..) => continue,
                leaf => Some(leaf.inputs().to_vec()),
            };
            if self.variables.len() == MOST_VARIABLES {
                return Err(Reason { cause: Cause::Effort, span: None });
            }
            if let Gate::Below(input, threshold) = &self.circuit.gates[gate] {
                thresholds.entry(*input).or_default().insert(threshold, gate);
            }
            own.insert(gate, self.variables.len() as u32);
            self.variables.push(inputs);
        }
        // A value that is below one threshold is below all the later ones.
        for gates in thresholds.values() {
            let mut below = Bdd::FALSE;
            for &gate in gates.values() {
                let variable = self.diagrams.variable(own[&gate]);
                below = self.diagrams.or(below, variable)?;
                self.functions[gate] = below;
            }
        }
        Ok(own)
    }

    fn solve(&mut self, members: &[u32], is_loop: bool, own: &FxHashMap<GateId, u32>) -> Result<(), Reason> {
        let (circuit, gates) = (self.circuit, members.iter().map(|&gate| GateId::from_raw(gate)));
        loop {
            let mut has_grown = false;
            for gate in gates.clone().rev() {
                let function = match &circuit.gates[gate] {
                    Gate::Rules(rules, _) => self.by_rules(gate, rules, members, own)?,
                    Gate::Below(..) => self.functions[gate],
                    Gate::AtLeast(bound, terms) => self.at_least(*bound, terms)?,
                    Gate::Reply(_) => self.diagrams.variable(own[&gate]),
                    Gate::Free(_, operands) => {
                        let support =
                            operands.iter().flat_map(|&it| self.diagrams.support(self.functions[it]));
                        let inputs: Vec<_> =
                            support.flat_map(|it| self.variables[it as usize].clone()).flatten().collect();
                        self.variables[own[&gate] as usize].get_or_insert_default().extend(inputs);
                        self.diagrams.variable(own[&gate])
                    }
                };
                has_grown |= std::mem::replace(&mut self.functions[gate], function) != function;
            }
            if !is_loop || !has_grown {
                break;
            }
        }
        for gate in
            gates.filter(|gate| own.contains_key(gate) && matches!(circuit.gates[*gate], Gate::Rules(..)))
        {
            let guess = self.diagrams.variable(own[&gate]);
            let denial = self.diagrams.not(guess)?;
            let agrees = self.diagrams.choose(self.functions[gate], guess, denial)?;
            self.stable = self.diagrams.and(agrees, self.stable)?;
        }
        Ok(())
    }

    fn by_rules(
        &mut self,
        gate: GateId,
        rules: &[Rule],
        members: &[u32],
        own: &FxHashMap<GateId, u32>,
    ) -> Result<Bdd, Reason> {
        let mut any = Bdd::FALSE;
        for Rule { body, is_choice } in rules.iter().rev() {
            let mut all = if *is_choice { self.diagrams.variable(own[&gate]) } else { Bdd::TRUE };
            for &(operand, value) in body.iter().rev() {
                let is_guess =
                    !value && members.binary_search(&operand.raw()).is_ok() && own.contains_key(&operand);
                let function =
                    if is_guess { self.diagrams.variable(own[&operand]) } else { self.functions[operand] };
                all = if value {
                    self.diagrams.and(function, all)
                } else {
                    self.diagrams.choose(function, Bdd::FALSE, all)
                }?;
            }
            any = self.diagrams.or(all, any)?;
        }
        Ok(any)
    }

    /// Works back from the last term, over the weights that may still be missing before each.
    fn at_least(&mut self, bound: i64, terms: &[(GateId, i64)]) -> Result<Bdd, Reason> {
        const MOST_STATES: usize = 1 << 21;
        let mut ranges = vec![(0, 0); terms.len() + 1];
        for (at, &(_, weight)) in terms.iter().enumerate().rev() {
            ranges[at] = (ranges[at + 1].0 + weight.min(0), ranges[at + 1].1 + weight.max(0));
        }
        let clamped = |missing: i64, at: usize| missing.clamp(ranges[at].0, ranges[at].1 + 1);
        let (mut layers, mut states) = (vec![vec![clamped(bound, 0)]], 0);
        for (at, &(_, weight)) in terms.iter().enumerate() {
            let mut next: Vec<_> =
                layers[at].iter().flat_map(|&it| [it, it - weight]).map(|it| clamped(it, at + 1)).collect();
            next.sort_unstable();
            next.dedup();
            states += next.len();
            if states > MOST_STATES {
                return Err(Reason { cause: Cause::Effort, span: None });
            }
            layers.push(next);
        }
        let constant = |&missing: &i64| (missing, if missing <= 0 { Bdd::TRUE } else { Bdd::FALSE });
        let mut later: FxHashMap<_, _> = layers[terms.len()].iter().map(constant).collect();
        for (at, &(gate, weight)) in terms.iter().enumerate().rev() {
            let function = |&missing: &i64| {
                let [with, without] = [missing - weight, missing].map(|it| later[&clamped(it, at + 1)]);
                Ok((missing, self.diagrams.choose(self.functions[gate], with, without)?))
            };
            later = layers[at].iter().map(function).collect::<Result<_, Reason>>()?;
        }
        Ok(later[&layers[0][0]])
    }

    pub fn has_guesses(&self) -> bool {
        self.variables.iter().any(Option::is_none)
    }

    /// Where the gate holds in some stable model, or in every one and there is one.
    pub fn holds(&mut self, gate: GateId, is_cautious: bool) -> Result<Bdd, Reason> {
        let is_guess = |variable: u32| self.variables[variable as usize].is_none();
        let proved = self.diagrams.and(self.functions[gate], self.stable)?;
        let brave = self.diagrams.exists(proved, &is_guess)?;
        if !is_cautious {
            return Ok(brave);
        }
        let refuted = self.diagrams.choose(self.functions[gate], Bdd::FALSE, self.stable)?;
        let refuted = self.diagrams.exists(refuted, &is_guess)?;
        self.diagrams.choose(refuted, Bdd::FALSE, brave)
    }

    /// The inputs that a function depends on. First come those that decide it under the most ways of answering the others,
    /// which is Banzhaf's index of power.
    pub fn influences(&mut self, function: Bdd) -> Result<Vec<InputId>, Reason> {
        let (support, opposite) = (self.diagrams.support(function), self.diagrams.not(function)?);
        let mut ranked: Vec<(InputId, f64)> = Vec::new();
        for &input in support.iter().flat_map(|&variable| self.variables[variable as usize].iter().flatten())
        {
            if ranked.iter().any(|known| known.0 == input) {
                continue;
            }
            let is_own = |variable: u32| {
                self.variables[variable as usize].as_ref().is_some_and(|it| it.contains(&input))
            };
            let [may_hold, may_fail] = [function, opposite].map(|side| self.diagrams.exists(side, &is_own));
            let decides = self.diagrams.and(may_hold?, may_fail?)?;
            ranked.push((input, self.diagrams.share(decides)));
        }
        ranked.sort_by(|left, right| right.1.total_cmp(&left.1));
        Ok(ranked.into_iter().map(|entry| entry.0).collect())
    }

    /// The program's atoms that are neither true nor false yet.
    pub fn undecided(&self) -> impl Iterator<Item = &Atom> {
        self.circuit.gates.iter_enumerated().filter_map(|(id, gate)| match gate {
            Gate::Rules(_, Some(atom)) if !self.functions[id].is_constant() => Some(atom),
            _ => None,
        })
    }

    pub fn paths(&self) -> Paths<'a> {
        let mut paths =
            Paths { circuit: self.circuit, above: FxHashMap::default(), first: FxHashMap::default() };
        let mut pending: VecDeque<_> = self.roots.iter().map(|&root| (root, None)).collect();
        while let Some((gate, above)) = pending.pop_front() {
            if self.functions[gate].is_constant() || paths.above.contains_key(&gate) {
                continue;
            }
            paths.above.insert(gate, above);
            self.circuit.gates[gate]
                .inputs()
                .iter()
                .for_each(|&input| _ = paths.first.entry(input).or_insert(gate));
            pending
                .extend(self.circuit.gates[gate].operands().into_iter().map(|operand| (operand, Some(gate))));
        }
        paths
    }
}

impl Paths<'_> {
    /// The atoms that an input bears on, from the nearest to the query's.
    pub fn purposes(&self, input: InputId) -> Vec<Atom> {
        let path = std::iter::successors(self.first.get(&input).copied(), |gate| self.above[gate]);
        let atom =
            |gate| if let Gate::Rules(_, atom) = &self.circuit.gates[gate] { atom.clone() } else { None };
        path.filter_map(atom).collect()
    }
}
