//! Why an atom holds: a fact, or the rule instance that a recorded proof used.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::statement::Scope;
use super::{Basis, Claim, Justifier, PendingStep, STEPS, Stance, StepId};
use crate::constraint::{Cause, Reason, unguarded};
use crate::program::completion::Role;
use crate::program::{Goal, PredicateId};
use crate::resolve::code::Mode;
use crate::resolve::literal::{literal_functor, literal_parts};
use crate::resolve::proof::{LEMMA, ProofId};
use crate::resolve::resolver::Outcome;
use crate::syntax::Span;
use crate::term::Cell;

/// How many proofs of a literal with variables are looked at, for one that covers all its instances.
const PROOFS_TRIED: usize = 100;

/// A clause with a frozen tuple of values for its variables.
#[derive(Clone, Copy)]
pub(super) struct Instance {
    predicate: PredicateId,
    clause: u32,
    values: Cell,
    scope: usize,
}

impl Justifier<'_, '_> {
    pub(super) fn atom(&mut self, predicate: PredicateId, arguments: &[Cell]) -> Cell {
        self.resolver.pool.compound(literal_functor(predicate, arguments.len(), false), arguments)
    }

    fn fact(&mut self, predicate: PredicateId, arguments: &[Cell]) -> Option<Span> {
        let source = self.resolver.completion.program.predicates.get(predicate.index())?;
        let procedure =
            (source.fact_count() > 0).then(|| self.resolver.procedure(predicate, Mode::Possible))?;
        let start = source.fact_offsets[self.resolver.code.fact_number(procedure, arguments)?];
        Some(Span { start, end: start })
    }

    pub(super) fn derive(&mut self, pending: PendingStep) -> Result<Basis, Reason> {
        let (Claim { stance, predicate, case, anchor }, step) = (pending.claim, pending.step.index());
        let arguments = self.arguments(case);
        if let Some(place) = self.fact(predicate, &arguments) {
            self.steps[step].place = Some(place);
            return Ok(Basis::Fact);
        }
        if self.conditional(&pending)? {
            return Ok(Basis::Rule);
        }
        let atom = self.atom(predicate, &arguments);
        let known = pending.instance.or_else(|| self.instances.get(&(stance, None, atom)).copied());
        let Some(instance) = known.map_or_else(|| self.prove(&pending), |known| Ok(Some(known)))? else {
            // A recursive conditional literal rests on its implications, which are not its clause.
            let Some(support) = self.request.world.supports.get(&anchor.unwrap_or(atom)).cloned() else {
                return Ok(Basis::Unlisted);
            };
            if !matches!(self.resolver.completion[predicate].role, Role::Conditional { .. }) {
                return Ok(Basis::Unlisted);
            }
            for (atom, value) in support {
                let steps = self.open_literals(atom, value)?;
                self.steps[step].because.extend(steps);
            }
            return Ok(Basis::Rule);
        };
        let clause = self.resolver.completion[predicate].clauses[instance.clause as usize].clone();
        // An interval in a fact is a goal on a variable with no name.
        if !clause.choice
            && clause
                .goals
                .iter()
                .all(|goal| matches!(goal, Goal::Between { .. }) && clause.names.iter().all(Option::is_none))
        {
            self.steps[step].place = Some(clause.span);
            return Ok(Basis::Fact);
        }
        let (values, scope) = (self.arguments(instance.values), self.scopes[instance.scope].clone());
        let (head, mut because) = (self.instantiate(&clause.head.arguments, &values), Vec::new());
        for goal in &clause.goals {
            match goal.literal() {
                Some((atom, negated)) => {
                    let arguments = self.instantiate(&atom.arguments, &values);
                    let stance = if negated { Stance::False } else { stance };
                    let key = self.atom(atom.predicate, &arguments);
                    let anchor = self.anchor_of(pending.claim, &head, (key, !negated), &scope)?;
                    because.push(self.premise(stance, key, anchor, instance.scope)?);
                }
                None if matches!(goal, Goal::Unify(..)) => {}
                None => because.push(self.built_in((goal, &clause), true, &values, &scope)?),
            }
        }
        (self.steps[step].because, self.steps[step].place) = (because, Some(clause.span));
        Ok(if clause.choice { Basis::Assumption } else { Basis::Rule })
    }

    /// A determined atom is the same in every model, so it is never merely certain.
    fn stance_for(&self, stance: Stance, predicate: PredicateId) -> Stance {
        if stance == Stance::Certain && !self.resolver.completion[predicate].class.open {
            Stance::True
        } else {
            stance
        }
    }

    fn premise(
        &mut self,
        stance: Stance,
        atom: Cell,
        anchor: Option<Cell>,
        scope: usize,
    ) -> Result<StepId, Reason> {
        let (functor, arguments) = self.resolver.pool.parts(atom);
        let (predicate, arguments) = (literal_parts(functor).0, arguments.to_vec());
        let stance = self.stance_for(stance, predicate);
        let instance = self.instances.get(&(stance, Some(scope), atom)).copied();
        let (case, names) = self.restrict(&arguments, &self.scopes[scope].clone())?;
        Ok(self.claim(Claim { stance, predicate, case, anchor }, names, instance))
    }

    /// The literals that the solver found to support a true claim.
    fn support(&mut self, claim: Claim) -> Option<Vec<(Cell, bool)>> {
        let atom = claim.anchor.unwrap_or_else(|| self.atom(claim.predicate, &self.arguments(claim.case)));
        self.request.world.supports.get(&atom).cloned()
    }

    /// The one of those that a premise of the claim is an instance of, if it has skolems.
    fn anchor_of(
        &mut self,
        claim: Claim,
        head: &[Cell],
        (premise, value): (Cell, bool),
        scope: &Scope,
    ) -> Result<Option<Cell>, Reason> {
        if !self.request.world.is_symbolic() {
            return Ok(None);
        }
        let (mut support, functor) =
            (self.support(claim).unwrap_or_default(), self.resolver.pool.functor(premise));
        support.retain(|&(atom, own)| own == value && self.resolver.pool.functor(atom) == functor);
        if support.contains(&(premise, value)) {
            return Ok(None);
        }
        for &(atom, _) in &support {
            let head = self.resolver.pool.tuple(head);
            let mut goals = [&scope.goals[..], &self.anchoring(claim.anchor, head)].concat();
            goals.extend(self.request.world.constraints([atom]));
            goals.push(self.resolver.goals().equation(premise, atom, true));
            if support.len() == 1 || !self.cases(Cell::NIL, &goals)?.is_empty() {
                return Ok(Some(atom));
            }
        }
        Ok(None)
    }

    /// Proves the claim, and files the rule instances of the proof.
    fn prove(&mut self, pending: &PendingStep) -> Result<Option<Instance>, Reason> {
        let (mut proof, predicate) = (None, pending.claim.predicate);
        // `inf/2` and `sup/2` may give other values when the call is bound.
        for bound in [true, false] {
            if proof.is_none() && (bound || !self.resolver.completion[predicate].class.open) {
                proof = self.find_proof(pending.claim, bound)?;
            }
        }
        let Some(proof) = proof else { return Ok(None) };
        let (term, goals) = unguarded(self.resolver.pool, proof);
        let Some(proof) = self.unfold_lemmas(term, &goals)? else { return Ok(None) };
        Ok(self.file(proof, pending))
    }

    /// A case of the arguments, the record and the hypotheses, which the world bears out.
    fn find_proof(&mut self, claim: Claim, bound: bool) -> Result<Option<Cell>, Reason> {
        let (wanted, constraints) = unguarded(self.resolver.pool, claim.case);
        let definition = &self.resolver.completion[claim.predicate];
        let (arity, open) = (definition.arity as u32, definition.class.open);
        let mode = match claim.stance {
            Stance::Certain => Mode::Certain,
            _ if open && self.request.world.is_symbolic() => Mode::Residual,
            _ if open => Mode::Expand,
            _ => Mode::Possible,
        };
        let general = self.resolver.pool.tuple(&(0..arity).map(Cell::parameter).collect::<Vec<_>>());
        let (call, goals) = if bound { (wanted, constraints) } else { (general, Vec::new()) };
        let mut machine = if mode == Mode::Residual {
            self.machine_for(call, &goals)?
        } else {
            self.resolver.machine_for(call, &goals)?
        };
        machine.call_on(
            self.resolver.procedure(claim.predicate, mode),
            self.resolver.pool,
            machine.template(),
        );
        let (deadline, mut first, mut tried) = (self.resolver.inferences + self.inferences, None, 0);
        while tried < PROOFS_TRIED && self.resolver.run(&mut machine, deadline)? == Outcome::Solution {
            let term =
                machine.store.tuple(&[machine.template(), machine.lists.record, machine.lists.hypotheses]);
            let solution = machine.freeze_constrained(self.resolver, term);
            for proof in self.borne_out(solution, claim, mode, bound)? {
                if self.covers(proof, claim.case)? {
                    return Ok(Some(proof));
                }
                (first, tried) = (first.or(Some(proof)), tried + 1);
            }
        }
        Ok(first)
    }

    /// The cases of a solution whose hypotheses hold in the world.
    fn borne_out(
        &mut self,
        solution: Cell,
        claim: Claim,
        mode: Mode,
        bound: bool,
    ) -> Result<Vec<Cell>, Reason> {
        let (term, mut goals) = unguarded(self.resolver.pool, solution);
        let [arguments, hypotheses] = [0, 2].map(|part| self.resolver.pool.argument(term, part));
        if mode.assumes() {
            let Some(memberships) = self.within_support(claim, arguments, hypotheses) else {
                return Ok(Vec::new());
            };
            goals.extend(memberships);
        }
        if !bound {
            goals.push(self.resolver.goals().membership(arguments, claim.case));
        }
        let mut found = self.cases(term, &goals)?;
        found.retain(|&case| {
            mode == Mode::Residual || self.resolver.sites.doubt_in(self.resolver.pool, case).is_none()
        });
        Ok(found)
    }

    /// The goals that make each hypothesis one of those that the solver found to support the claim.
    fn within_support(&mut self, claim: Claim, arguments: Cell, hypotheses: Cell) -> Option<Vec<Cell>> {
        let support = self.support(claim)?;
        let mut goals = Vec::new();
        if claim.anchor.is_some() || support.iter().any(|literal| literal.0.has_skolems()) {
            goals = self.anchoring(claim.anchor, arguments);
            goals.extend(self.request.world.constraints(support.iter().map(|literal| literal.0)));
        }
        let hypotheses: Vec<_> =
            self.resolver.pool.elements(hypotheses).filter(|&each| each != Cell::NIL).collect();
        for hypothesis in hypotheses {
            let (functor, arguments) = self.resolver.pool.parts(hypothesis);
            let ((predicate, negated), arguments) = (literal_parts(functor), arguments.to_vec());
            let atom = self.atom(predicate, &arguments);
            if support.contains(&(atom, !negated)) {
                continue;
            }
            let is_rival = |&&(other, value): &&(Cell, bool)| {
                value != negated
                    && (atom.has_parameters() || other.has_skolems())
                    && self.resolver.pool.functor(other) == self.resolver.pool.functor(atom)
            };
            let rivals: Vec<_> = support.iter().filter(is_rival).map(|literal| literal.0).collect();
            if rivals.is_empty() {
                return None;
            }
            goals.push(self.resolver.goals().among(atom, &rivals));
        }
        Some(goals)
    }

    fn covers(&mut self, proof: Cell, case: Cell) -> Result<bool, Reason> {
        if !case.has_parameters() {
            return Ok(true);
        }
        let ((term, goals), (wanted, mut rest)) =
            (unguarded(self.resolver.pool, proof), unguarded(self.resolver.pool, case));
        let proved = self.cases(self.resolver.pool.argument(term, 0), &goals)?;
        rest.extend(proved.into_iter().map(|proved| self.resolver.goals().exclusion(wanted, proved)));
        Ok(self.cases(wanted, &rest)?.is_empty())
    }

    /// The case of the arguments and of the list of all the proof's rule instances, premises first. The
    /// proof of a tabled answer has variables of its own, so it is copied for each use that is not ground.
    fn unfold_lemmas(&mut self, term: Cell, goals: &[Cell]) -> Result<Option<Cell>, Reason> {
        let (mut machine, resolver) = (self.machine_for(term, goals)?, &mut *self.resolver);
        let [arguments, record] =
            [0, 1].map(|part| machine.store.argument(resolver.pool, machine.template(), part));
        let (mut pending, mut entries, mut seen, mut instances) =
            (Vec::new(), Vec::new(), FxHashSet::default(), Vec::new());
        machine.elements(resolver.pool, record, &mut entries);
        loop {
            pending.extend(entries.drain(..).rev());
            let Some(entry) = pending.pop() else { break };
            let Some((LEMMA, &[id, answer])) =
                machine.store.parts(resolver.pool, machine.store.resolve(entry))
            else {
                instances.push(entry);
                continue;
            };
            if instances.len() > STEPS {
                return Err(Reason { cause: Cause::Effort, span: None });
            }
            let frozen = machine.store.freeze(resolver.pool, answer);
            let Some(id) = ProofId::of(id).filter(|&id| frozen.has_parameters() || seen.insert((id, frozen)))
            else {
                continue;
            };
            let ((lemma, goals), mut variables) =
                (unguarded(resolver.pool, resolver.proofs.lemma(id)), Vec::new());
            let lemma = machine.store.thaw(resolver.pool, lemma, &mut variables);
            let [proved, record] = [0, 1].map(|part| machine.store.argument(resolver.pool, lemma, part));
            machine.store.unify(resolver.pool, proved, answer);
            for goal in goals {
                if resolver.sites.of(resolver.pool, goal).is_constraint() {
                    let goal = machine.store.thaw(resolver.pool, goal, &mut variables);
                    machine.constraints(resolver).post(goal)?;
                }
            }
            machine.elements(resolver.pool, record, &mut entries);
        }
        let instances = machine.store.tuple(&instances);
        let whole = machine.store.tuple(&[arguments, instances]);
        Ok((resolver.run(&mut machine, u64::MAX)? == Outcome::Solution)
            .then(|| machine.freeze_constrained(resolver, whole)))
    }

    /// Keeping the first instance of each atom, whose premises all came before it, keeps them well-founded.
    fn file(&mut self, proof: Cell, pending: &PendingStep) -> Option<Instance> {
        let ((term, goals), scope) = (unguarded(self.resolver.pool, proof), self.scopes.len());
        let [arguments, records] = [0, 1].map(|part| self.arguments(self.resolver.pool.argument(term, part)));
        let mut instances = Vec::with_capacity(records.len());
        for record in records {
            let (functor, values) = self.resolver.pool.parts(record);
            let ((predicate, clause), values) =
                (self.resolver.code.recorded[functor.number() as usize], values.to_vec());
            let head = self.resolver.completion[predicate].clauses[clause as usize].head.arguments.clone();
            let (head, stance) =
                (self.instantiate(&head, &values), self.stance_for(pending.claim.stance, predicate));
            let (atom, instance) = (
                self.atom(predicate, &head),
                Instance { predicate, clause, values: self.resolver.pool.tuple(&values), scope },
            );
            self.instances.entry((stance, atom.has_parameters().then_some(scope), atom)).or_insert(instance);
            instances.push(instance);
        }
        let (pool, completion) = (&*self.resolver.pool, &self.resolver.completion);
        let mut given = Vec::new();
        pool.parameters(pool.argument(term, 0), |number| given.push(Cell::parameter(number)));
        let own = instances.iter().rev().flat_map(|instance| {
            let names = completion[instance.predicate].clauses[instance.clause as usize].names.iter();
            pool.parts(instance.values)
                .1
                .iter()
                .zip(names)
                .filter_map(|(&value, name)| Some((value, pool.name((*name)?))))
        });
        let labels = given.into_iter().zip(pending.names.iter().map(String::as_str)).chain(own);
        self.scopes.push(Rc::new(Scope::new(goals, pool.parameter_count(proof), labels)));
        let atom = self.atom(pending.claim.predicate, &arguments);
        self.instances.get(&(pending.claim.stance, atom.has_parameters().then_some(scope), atom)).copied()
    }
}
