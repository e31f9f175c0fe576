//! Why an atom does not hold: the goal at which each of its rules stops, for each of the values that
//! reach that goal.

use super::statement::Scope;
use super::{Basis, Claim, Justifier, STEPS, Stance, StepId, Task};
use crate::constraint::{Condition, Deferred, Reason, Site};
use crate::program::completion::{Clause, Recursion, Role};
use crate::program::{Atom, Expression, Goal};
use crate::resolve::code::{Mode, numbered};

use crate::resolve::table::{guarded, unguarded};
use crate::syntax::Dialect;
use crate::term::Cell;

/// Negations of calls that may keep growing are followed to this depth.
const ENDLESS_DEPTH: u32 = 200;

/// A rule that has run part of the way.
#[derive(Clone)]
struct Branch<'c> {
    /// A case of the call's variables and the clause's, as two tuples.
    case: Cell,
    goals: Vec<&'c Goal>,
    /// An open literal with variables has been passed, with those of its instances that the proof refuted.
    excused: bool,
}

/// A branch, taken apart.
struct Frame<'c> {
    clause: &'c Clause,
    term: Cell,
    values: Vec<Cell>,
    scope: Scope,
}

/// What a goal does to a branch.
#[derive(Default)]
struct Split {
    /// The steps that contradict it, for some values.
    stops: Vec<StepId>,
    /// The cases that go on.
    passes: Vec<Cell>,
    excused: bool,
}

impl Justifier<'_, '_> {
    pub(super) fn refute(&mut self, task: &Task) -> Result<Basis, Reason> {
        let (definition, pool) = (&self.engine.completion[task.claim.predicate], &*self.engine.pool);
        if task.depth > ENDLESS_DEPTH
            && definition.class.recursion == Recursion::General
            && !definition.class.finite
        {
            return Ok(Basis::Unlisted);
        }
        let arguments = self.arguments(task.claim.case);
        if let Role::Conditional { implication, .. } = definition.role
            && let Some(&broken) =
                self.request.world.atoms.get(&implication).into_iter().flatten().find(|&atom| {
                    !self.request.world.values[atom] && pool.parts(*atom).1.starts_with(&arguments)
                })
        {
            self.steps[task.step.index()].because = vec![self.open_literal(broken, false)];
            return Ok(Basis::Negation);
        }
        let agree = |(&left, &right): (&Cell, &Cell)| match (left.has_parameters(), right.has_parameters()) {
            (false, false) => left == right,
            _ => !(left.is_pooled() && right.is_pooled()) || pool.functor(left) == pool.functor(right),
        };
        let candidates = definition
            .clauses
            .iter()
            .filter(|clause| clause.head.arguments.iter().zip(&arguments).all(agree));
        for clause in candidates.cloned().collect::<Vec<_>>() {
            let outcome = self.block(task, &clause);
            if self.tolerating(outcome)?.is_none() {
                let gap = self.add(Basis::Unlisted, None, Some(clause.span));
                self.steps[task.step.index()].because.push(gap);
            }
        }
        Ok(Basis::Negation)
    }

    /// Adds the steps that keep one clause from concluding the claim's atom.
    fn block(&mut self, task: &Task, clause: &Clause) -> Result<(), Reason> {
        let ((call, mut goals), given) = (unguarded(self.engine.pool, task.claim.case), task.names.len());
        let variables: Vec<_> = (0..(given + clause.variables) as u32).map(Cell::parameter).collect();
        let head = self.instantiate(&clause.head.arguments, &variables[given..]);
        let [head, outer, inner] =
            [&head[..], &variables[..given], &variables[given..]].map(|terms| self.engine.tuple(terms));
        goals.push(self.engine.equation(head, call, true));
        let (term, arguments) = (self.engine.tuple(&[outer, inner]), self.arguments(call));
        let order = self.engine.completion.schedule(
            clause,
            |position| !arguments[position].has_parameters(),
            self.engine.pool,
        );
        let start = |case| Branch { case, goals: order.clone(), excused: false };
        let mut branches: Vec<_> =
            self.engine.cases(term, &goals, self.inferences)?.into_iter().map(start).collect();
        let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        while let Some(mut branch) = branches.pop() {
            if branch.goals.is_empty() || self.steps.len() > STEPS {
                let basis =
                    if clause.choice && branch.goals.is_empty() { Basis::NotChosen } else { Basis::Unlisted };
                let is_reason =
                    !branch.goals.is_empty() || task.claim.stance == Stance::False && !branch.excused;
                if is_reason && seen.insert(Err(basis)) {
                    found.push(self.add(basis, None, Some(clause.span)));
                }
                continue;
            }
            let frame = self.frame(clause, branch.case, &task.names);
            let goal = branch
                .goals
                .remove(branch.goals.iter().position(|goal| self.is_ready(goal, &frame)).unwrap_or(0));
            let split = self.split(goal, &frame)?;
            for stop in split.stops.into_iter().filter(|&stop| seen.insert(Ok(stop))) {
                let is_own = self.steps[task.step.index()].hidden
                    || self.steps[stop.index()].basis == Basis::NotChosen;
                let blocked = self.add(Basis::Blocked, None, Some(clause.span));
                (self.steps[blocked.index()].because, self.steps[blocked.index()].hidden) =
                    (vec![stop], is_own);
                found.push(blocked);
            }
            branch.excused |= split.excused;
            branches.extend(split.passes.into_iter().rev().map(|case| Branch { case, ..branch.clone() }));
        }
        self.steps[task.step.index()].because.extend(found);
        Ok(())
    }

    fn frame<'c>(&self, clause: &'c Clause, case: Cell, given: &[String]) -> Frame<'c> {
        let (pool, (term, goals)) = (&*self.engine.pool, unguarded(self.engine.pool, case));
        let [outer, values] = [0, 1].map(|part| self.arguments(pool.argument(term, part)));
        let own = values
            .iter()
            .zip(clause.names.iter())
            .filter_map(|(&value, name)| Some((value, pool.name((*name)?))));
        let labels = outer.into_iter().zip(given.iter().map(String::as_str)).chain(own);
        Frame { clause, term, scope: Scope::new(goals, pool.parameter_count(case), labels), values }
    }

    /// Whether the goal would run now, rather than wait for a later one.
    fn is_ready(&self, goal: &Goal, frame: &Frame) -> bool {
        let known = |term: Cell| {
            let mut known = true;
            self.engine
                .pool
                .parameters(term, |number| known &= !frame.values[number as usize].has_parameters());
            known
        };
        let computable = |expression: &Expression| {
            let mut all = true;
            expression.terms(&mut |term| all &= known(term));
            all
        };
        match goal {
            Goal::Not(atom) => atom.arguments.iter().copied().all(known),
            Goal::Call(atom)
                if let Role::Aggregate { relations, .. } = &self.engine.completion[atom.predicate].role =>
            {
                atom.arguments.iter().rev().skip(relations.len()).copied().all(known)
            }
            Goal::Compare(_, left, right) => computable(left) && computable(right),
            Goal::Evaluate(result, value) => {
                computable(value) || frame.clause.dialect == Dialect::Asp && known(*result)
            }
            &Goal::Between { low, high, .. } => known(low) && known(high),
            Goal::Builtin(builtin, operands) => builtin.is_linear() || operands.iter().copied().any(known),
            _ => true,
        }
    }

    /// The cases of the branch in which a frozen goal holds: for certain if `surely`, or else for all we know.
    fn passes(&mut self, frame: &Frame, goal: Cell, surely: bool) -> Result<Vec<Cell>, Reason> {
        let (goals, mut passes) = ([&frame.scope.goals[..], &[goal]].concat(), Vec::new());
        for case in self.engine.cases(frame.term, &goals, self.inferences)? {
            passes.extend(self.in_world(case, surely)?);
        }
        let mut seen = rustc_hash::FxHashSet::default();
        passes.retain(|&case| seen.insert(case));
        Ok(passes)
    }

    fn split(&mut self, goal: &Goal, frame: &Frame) -> Result<Split, Reason> {
        match goal {
            Goal::Call(atom) => self.split_call(atom, frame),
            Goal::Not(atom) if self.engine.completion[atom.predicate].class.open => {
                let case = guarded(self.engine.pool, frame.term, &frame.scope.goals);
                self.split_open(atom, false, frame, vec![case])
            }
            Goal::Not(atom) => self.split_negation(atom, frame),
            _ => {
                let waiting = self.waiting_goal(goal, frame);
                let passes = self.passes(frame, waiting, false)?;
                let stop = passes
                    .is_empty()
                    .then(|| self.built_in((goal, frame.clause.dialect), false, &frame.values, &frame.scope));
                Ok(Split { stops: stop.transpose()?.into_iter().collect(), passes, excused: false })
            }
        }
    }

    fn waiting_goal(&mut self, goal: &Goal, frame: &Frame) -> Cell {
        let mut terms = Vec::new();
        let condition = match goal {
            &Goal::Unify(left, right) | &Goal::Differ(left, right) => {
                let sides = self.instantiate(&[left, right], &frame.values);
                return self.engine.equation(sides[0], sides[1], matches!(goal, Goal::Unify(..)));
            }
            Goal::Evaluate(result, value) => {
                terms.push(*result);
                Condition::Evaluate(numbered(value, &mut terms))
            }
            Goal::Compare(relation, left, right) => {
                Condition::Compare(*relation, numbered(left, &mut terms), numbered(right, &mut terms))
            }
            _ => {
                goal.terms(&mut |term| terms.push(term));
                if let Goal::Builtin(builtin, _) = goal {
                    Condition::Builtin(*builtin)
                } else {
                    Condition::Deferred(Deferred::Between)
                }
            }
        };
        let site = self.engine.sites.intern(Site {
            condition,
            dialect: frame.clause.dialect,
            span: frame.clause.span,
        });
        let operands = self.instantiate(&terms, &frame.values);
        self.engine.pool.compound(site.functor(operands.len()), &operands)
    }

    /// The claim that an atom of the clause makes in a later case of the branch, and its variables' names.
    fn claim_in(
        &mut self,
        stance: Stance,
        atom: &Atom,
        frame: &Frame,
        case: Cell,
    ) -> Result<(Claim, Vec<String>), Reason> {
        let outer = self.arguments(self.engine.pool.argument(frame.term, 0));
        let given: Vec<_> = outer
            .iter()
            .map(|term| term.as_parameter().map_or("_V", |at| &frame.scope.names[at as usize]).into())
            .collect();
        let later = self.frame(frame.clause, case, &given);
        let arguments = self.instantiate(&atom.arguments, &later.values);
        let (case, names) = self.restrict(&arguments, &later.scope)?;
        Ok((Claim { stance, predicate: atom.predicate, case }, names))
    }

    fn step_in(&mut self, stance: Stance, atom: &Atom, frame: &Frame, case: Cell) -> Result<StepId, Reason> {
        let (claim, names) = self.claim_in(stance, atom, frame, case)?;
        Ok(self.claim(claim, names, None))
    }

    fn split_call(&mut self, atom: &Atom, frame: &Frame) -> Result<Split, Reason> {
        let arguments = self.instantiate(&atom.arguments, &frame.values);
        let definition = &self.engine.completion[atom.predicate];
        let (open, conditional, free) =
            (definition.class.open, definition.class.conditional, definition.role == Role::Free);
        let whole = guarded(self.engine.pool, frame.term, &frame.scope.goals);
        let key = self.atom(atom.predicate, &arguments);
        let passes = if free {
            let hypothesis = self.engine.goal(Condition::Hypothesis(atom.predicate, false), &arguments);
            let passes = self.passes(frame, hypothesis, false)?;
            let stops = vec![self.add(Basis::NotChosen, None, Some(frame.clause.span))];
            return Ok(Split { stops, passes, excused: true });
        } else if key.has_parameters() || conditional {
            let call = self.engine.goal(Condition::Deferred(Deferred::Call(atom.predicate)), &arguments);
            self.passes(frame, call, false)?
        } else {
            let possible = self.request.world.values.contains_key(&key)
                || self.has_proof(atom.predicate, &arguments, Mode::Possible)?;
            possible.then_some(whole).into_iter().collect()
        };
        let mut stops = Vec::new();
        if !passes.contains(&whole) {
            let stance = if passes.is_empty() { Stance::False } else { Stance::Otherwise };
            let (claim, names) = self.claim_in(stance, atom, frame, whole)?;
            if !self.known.contains_key(&claim) {
                let instances: Result<Vec<_>, _> =
                    passes.iter().map(|&case| self.claim_in(Stance::True, atom, frame, case)).collect();
                self.otherwise(claim, names, instances?);
            }
            stops.push(self.known[&claim]);
        }
        let mut split = if open {
            self.split_open(atom, true, frame, passes)?
        } else {
            Split { passes, ..Split::default() }
        };
        split.stops.extend(stops);
        Ok(split)
    }

    /// The step that the claim's atom is false, but for these instances.
    pub(super) fn otherwise(
        &mut self,
        claim: Claim,
        names: Vec<String>,
        instances: Vec<(Claim, Vec<String>)>,
    ) -> StepId {
        let (step, mut seen) = (self.claim(claim, names, None), rustc_hash::FxHashSet::default());
        let instances = instances.into_iter().filter(|instance| seen.insert(instance.0));
        self.steps[step.index()].except =
            instances.filter_map(|(claim, names)| self.literal(claim, &names)).collect();
        step
    }

    fn split_negation(&mut self, atom: &Atom, frame: &Frame) -> Result<Split, Reason> {
        let (arguments, predicate) = (self.instantiate(&atom.arguments, &frame.values), atom.predicate);
        let conditional = self.engine.completion[predicate].class.conditional;
        let negation = if conditional {
            Condition::Postponed(predicate)
        } else {
            Condition::Deferred(Deferred::Negation(predicate))
        };
        let [negation, call] = [negation, Condition::Deferred(Deferred::Call(predicate))]
            .map(|goal| self.engine.goal(goal, &arguments));
        let (passes, whole) =
            (self.passes(frame, negation, false)?, guarded(self.engine.pool, frame.term, &frame.scope.goals));
        let holding = match () {
            () if passes.contains(&whole) => Vec::new(),
            () if arguments.iter().all(|term| !term.has_parameters()) && passes.is_empty() => vec![whole],
            () => self.passes(frame, call, true)?,
        };
        let stops = holding.into_iter().map(|case| self.step_in(Stance::True, atom, frame, case));
        Ok(Split { stops: stops.collect::<Result<_, _>>()?, passes, excused: false })
    }

    /// Stops the cases in which the world gives an open atom the value that is not `wanted`.
    fn split_open(
        &mut self,
        atom: &Atom,
        wanted: bool,
        frame: &Frame,
        cases: Vec<Cell>,
    ) -> Result<Split, Reason> {
        let mut split = Split::default();
        for case in cases {
            let later = self.frame(frame.clause, case, &[]);
            let arguments = self.instantiate(&atom.arguments, &later.values);
            let key = self.atom(atom.predicate, &arguments);
            match self.request.world.values.get(&key).copied() {
                Some(value) if value != wanted => split.stops.push(self.open_literal(key, value)),
                None if key.has_parameters() => {
                    let world = &self.request.world;
                    let atoms = world.atoms.get(&atom.predicate).into_iter().flatten();
                    for other in
                        atoms.filter(|other| world.values[other] != wanted).copied().collect::<Vec<_>>()
                    {
                        let equation = self.engine.equation(key, other, true);
                        if !self.passes(&later, equation, false)?.is_empty() {
                            split.stops.push(self.open_literal(other, !wanted));
                            split.excused = true;
                        }
                    }
                    split.passes.push(case);
                }
                None if !wanted && self.has_proof(atom.predicate, &arguments, Mode::Certain)? => {
                    split.stops.push(self.step_in(Stance::Certain, atom, frame, case)?);
                }
                _ => split.passes.push(case),
            }
        }
        Ok(split)
    }
}
