//! Why an atom does not hold: the goal at which each of its rules stops, for each of the values that
//! reach that goal.

use super::statement::Scope;
use super::{Basis, Claim, Justifier, PendingStep, STEPS, Stance, StepId};
use crate::constraint::{Condition, Deferred, Reason, Site, guarded, unguarded};
use crate::program::completion::{Clause, Recursion, Role};
use crate::program::{Atom, Builtin, Expression, Goal};
use crate::resolve::code::{Mode, built_in_condition};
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
}

/// A branch, taken apart.
struct Frame<'c> {
    clause: &'c Clause,
    term: Cell,
    values: Vec<Cell>,
    scope: Scope,
    /// Of the claim that the rule is run for.
    anchor: Option<Cell>,
}

/// What a goal does to a branch.
#[derive(Default)]
struct Split {
    /// The steps that contradict it, for some values.
    stops: Vec<StepId>,
    /// The cases that go on.
    passes: Vec<Cell>,
}

impl Justifier<'_, '_> {
    pub(super) fn refute(&mut self, pending: &PendingStep) -> Result<Basis, Reason> {
        if self.conditional(pending)? {
            return Ok(Basis::Negation);
        }
        let (definition, pool) = (&self.resolver.completion[pending.claim.predicate], &*self.resolver.pool);
        if pending.depth > ENDLESS_DEPTH
            && definition.class.recursion == Recursion::General
            && !definition.class.finite
        {
            return Ok(Basis::Unlisted);
        }
        let arguments = self.arguments(pending.claim.case);
        if let Role::Conditional { implication, .. } = definition.role
            && let Some(&broken) =
                self.request.world.atoms.get(&implication).into_iter().flatten().find(|&atom| {
                    !self.request.world.values[atom] && pool.parts(*atom).1.starts_with(&arguments)
                })
        {
            self.steps[pending.step.index()].because = self.open_literals(broken, false)?;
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
            let outcome = self.block(pending, &clause);
            if self.tolerating(outcome)?.is_none() {
                let gap = self.add(Basis::Unlisted, None, Some(clause.span));
                self.steps[pending.step.index()].because.push(gap);
            }
        }
        Ok(Basis::Negation)
    }

    /// Adds the steps that keep one clause from concluding the claim's atom.
    fn block(&mut self, pending: &PendingStep, clause: &Clause) -> Result<(), Reason> {
        let ((call, mut goals), given) =
            (unguarded(self.resolver.pool, pending.claim.case), pending.names.len());
        let variables: Vec<_> = (0..(given + clause.variables) as u32).map(Cell::parameter).collect();
        let head = self.instantiate(&clause.head.arguments, &variables[given..]);
        let [head, outer, inner] = [&head[..], &variables[..given], &variables[given..]]
            .map(|terms| self.resolver.pool.tuple(terms));
        goals.push(self.resolver.goals().equation(head, call, true));
        let (term, arguments) = (self.resolver.pool.tuple(&[outer, inner]), self.arguments(call));
        let order = self.resolver.completion.schedule(
            clause,
            |position| !arguments[position].has_parameters(),
            self.resolver.pool,
        );
        let start = |case| Branch { case, goals: order.clone() };
        let mut branches: Vec<_> = self.cases(term, &goals)?.into_iter().map(start).collect();
        let (mut found, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        while let Some(mut branch) = branches.pop() {
            if branch.goals.is_empty() || self.steps.len() > STEPS {
                let basis =
                    if clause.choice && branch.goals.is_empty() { Basis::NotChosen } else { Basis::Unlisted };
                let is_reason = !branch.goals.is_empty() || pending.claim.stance == Stance::False;
                if is_reason && seen.insert(Err(basis)) {
                    found.push(self.add(basis, None, Some(clause.span)));
                }
                continue;
            }
            let frame =
                Frame { anchor: pending.claim.anchor, ..self.frame(clause, branch.case, &pending.names) };
            let goal = branch
                .goals
                .remove(branch.goals.iter().position(|goal| self.is_ready(goal, &frame)).unwrap_or(0));
            let split = self.split(goal, &frame)?;
            for stop in split.stops.into_iter().filter(|&stop| seen.insert(Ok(stop))) {
                let is_own = self.steps[pending.step.index()].hidden
                    || self.steps[stop.index()].basis == Basis::NotChosen;
                let blocked = self.add(Basis::Blocked, None, Some(clause.span));
                (self.steps[blocked.index()].because, self.steps[blocked.index()].hidden) =
                    (vec![stop], is_own);
                found.push(blocked);
            }
            branches.extend(split.passes.into_iter().rev().map(|case| Branch { case, ..branch.clone() }));
        }
        self.steps[pending.step.index()].because.extend(found);
        Ok(())
    }

    fn frame<'c>(&self, clause: &'c Clause, case: Cell, given: &[String]) -> Frame<'c> {
        let (pool, (term, goals)) = (&*self.resolver.pool, unguarded(self.resolver.pool, case));
        let [outer, values] = [0, 1].map(|part| self.arguments(pool.argument(term, part)));
        let own = values
            .iter()
            .zip(clause.names.iter())
            .filter_map(|(&value, name)| Some((value, pool.name((*name)?))));
        let labels = outer.into_iter().zip(given.iter().map(String::as_str)).chain(own);
        Frame {
            clause,
            term,
            scope: Scope::new(goals, pool.parameter_count(case), labels),
            values,
            anchor: None,
        }
    }

    /// Whether the goal would run now, rather than wait for a later one.
    fn is_ready(&self, goal: &Goal, frame: &Frame) -> bool {
        let known = |term: Cell| {
            let mut known = true;
            self.resolver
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
                if let Role::Aggregate { relations, .. } = &self.resolver.completion[atom.predicate].role =>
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

    /// The cases of the branch in which a frozen goal may hold.
    fn passes(&mut self, frame: &Frame, goal: Cell) -> Result<Vec<Cell>, Reason> {
        self.cases(frame.term, &[&frame.scope.goals[..], &[goal]].concat())
    }

    fn split(&mut self, goal: &Goal, frame: &Frame) -> Result<Split, Reason> {
        match goal {
            Goal::Call(atom) => self.split_call(atom, frame),
            Goal::Not(atom) if self.resolver.completion[atom.predicate].class.open => {
                let case = guarded(self.resolver.pool, frame.term, &frame.scope.goals);
                self.split_open(atom, false, frame, vec![case])
            }
            Goal::Not(atom) => self.split_negation(atom, frame),
            _ => {
                let waiting = self.waiting_goal(goal, frame);
                let passes = self.passes(frame, waiting)?;
                let mut stops = Vec::new();
                if passes.is_empty() {
                    stops.push(self.built_in((goal, frame.clause), false, &frame.values, &frame.scope)?);
                } else if matches!(goal, Goal::Builtin(Builtin::Linear(_), _) | Goal::Differ(..)) {
                    stops = self.failures(goal, frame, &passes)?;
                }
                Ok(Split { stops, passes })
            }
        }
    }

    /// The steps that a constraint fails, for the values of the claim's own variables that no case goes on with.
    fn failures(&mut self, goal: &Goal, frame: &Frame, passes: &[Cell]) -> Result<Vec<StepId>, Reason> {
        let (outer, mut goals) = (self.resolver.pool.argument(frame.term, 0), frame.scope.goals.clone());
        for &case in passes {
            let (term, own) = unguarded(self.resolver.pool, case);
            for passing in self.cases(self.resolver.pool.argument(term, 0), &own)? {
                goals.push(self.resolver.goals().exclusion(outer, passing));
            }
        }
        let mut stops = Vec::new();
        for case in self.cases(frame.term, &goals)? {
            let later = self.later_frame(frame, case);
            if !later.scope.goals.iter().any(|&goal| {
                let condition = &self.resolver.sites.of(self.resolver.pool, goal).condition;
                *condition == Condition::Number(false) || *condition == Condition::not_a_date()
            }) {
                stops.push(self.built_in((goal, frame.clause), false, &later.values, &later.scope)?);
            }
        }
        Ok(stops)
    }

    fn waiting_goal(&mut self, goal: &Goal, frame: &Frame) -> Cell {
        if let &(Goal::Unify(left, right) | Goal::Differ(left, right)) = goal {
            let sides = self.instantiate(&[left, right], &frame.values);
            return self.resolver.goals().equation(sides[0], sides[1], matches!(goal, Goal::Unify(..)));
        }
        let (condition, terms) = built_in_condition(goal);
        let site = self.resolver.sites.intern(Site {
            condition,
            dialect: frame.clause.dialect,
            span: frame.clause.span,
        });
        let operands = self.instantiate(&terms, &frame.values);
        self.resolver.pool.compound(site.functor(operands.len()), &operands)
    }

    /// A later case of the branch, with the same names.
    fn later_frame<'c>(&self, frame: &Frame<'c>, case: Cell) -> Frame<'c> {
        let outer = self.arguments(self.resolver.pool.argument(frame.term, 0));
        let given: Vec<_> = outer
            .iter()
            .map(|term| term.as_parameter().map_or("_V", |at| &frame.scope.names[at as usize]).into())
            .collect();
        Frame { anchor: frame.anchor, ..self.frame(frame.clause, case, &given) }
    }

    /// The claim that an atom of the clause makes in a later case of the branch, and its variables' names.
    fn claim_in(
        &mut self,
        stance: Stance,
        atom: &Atom,
        frame: &Frame,
        case: Cell,
    ) -> Result<(Claim, Vec<String>), Reason> {
        let later = self.later_frame(frame, case);
        let arguments = self.instantiate(&atom.arguments, &later.values);
        let (case, names) = self.restrict(&arguments, &later.scope)?;
        Ok((Claim { stance, predicate: atom.predicate, case, anchor: None }, names))
    }

    fn step_in(&mut self, stance: Stance, atom: &Atom, frame: &Frame, case: Cell) -> Result<StepId, Reason> {
        let (claim, names) = self.claim_in(stance, atom, frame, case)?;
        Ok(self.claim(claim, names, None))
    }

    fn split_call(&mut self, atom: &Atom, frame: &Frame) -> Result<Split, Reason> {
        let open = self.resolver.completion[atom.predicate].class.open;
        let whole = guarded(self.resolver.pool, frame.term, &frame.scope.goals);
        if open && self.request.world.is_symbolic() {
            // The proof may have left the atom's instances unlisted, so its own literals are looked at first.
            let mut split = self.split_open(atom, true, frame, vec![whole])?;
            for case in std::mem::take(&mut split.passes) {
                let rest = self.split_possible(atom, &self.later_frame(frame, case))?;
                split.stops.extend(rest.stops);
                split.passes.extend(rest.passes);
            }
            return Ok(split);
        }
        let possible = self.split_possible(atom, frame)?;
        if !open {
            return Ok(possible);
        }
        let mut split = self.split_open(atom, true, frame, possible.passes)?;
        split.stops.extend(possible.stops);
        Ok(split)
    }

    /// Whether the clause unifies the last argument of a procedural call only after it.
    fn hides_result(&self, atom: &Atom, clause: &Clause) -> bool {
        let is_other = |goal: &&Goal| !matches!(goal, Goal::Call(own) if std::ptr::eq(own, atom));
        let mut earlier =
            clause.goals.iter().take_while(is_other).flat_map(|goal| goal.variables(self.resolver.pool));
        self.resolver.completion.program.modes(atom.predicate).has_result
            && atom
                .arguments
                .last()
                .and_then(|term| term.as_parameter())
                .is_some_and(|last| earlier.all(|other| other != last))
    }

    /// Stops the cases in which no rule could conclude the atom.
    fn split_possible(&mut self, atom: &Atom, frame: &Frame) -> Result<Split, Reason> {
        let arguments = self.instantiate(&atom.arguments, &frame.values);
        let whole = guarded(self.resolver.pool, frame.term, &frame.scope.goals);
        let key = self.atom(atom.predicate, &arguments);
        let passes = if self.hides_result(atom, frame.clause) {
            let call = Deferred::Procedural {
                predicate: atom.predicate,
                arity: arguments.len() as u32,
                hides_result: true,
            };
            let call = self.resolver.goals().goal(Condition::Deferred(call), &arguments);
            self.passes(frame, call)?
        } else if key.has_parameters() {
            let call =
                self.resolver.goals().goal(Condition::Deferred(Deferred::Call(atom.predicate)), &arguments);
            self.passes(frame, call)?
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
        Ok(Split { stops, passes })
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
        let [negation, call] = [Deferred::Negation(predicate), Deferred::Call(predicate)]
            .map(|goal| self.resolver.goals().goal(Condition::Deferred(goal), &arguments));
        let (passes, whole) =
            (self.passes(frame, negation)?, guarded(self.resolver.pool, frame.term, &frame.scope.goals));
        let holding = match () {
            () if passes.contains(&whole) => Vec::new(),
            () if arguments.iter().all(|term| !term.has_parameters()) && passes.is_empty() => vec![whole],
            () => self.passes(frame, call)?,
        };
        let stops = holding.into_iter().map(|case| self.step_in(Stance::True, atom, frame, case));
        Ok(Split { stops: stops.collect::<Result<_, _>>()?, passes })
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
            let later = self.later_frame(frame, case);
            let arguments = self.instantiate(&atom.arguments, &later.values);
            let key = self.atom(atom.predicate, &arguments);
            match self.request.world.values.get(&key).copied() {
                Some(value) if value != wanted => split.stops.extend(self.open_literals(key, value)?),
                Some(_) => split.passes.push(case),
                None => {
                    let passes = self.split_by_world(atom, !wanted, frame, case, &mut split.stops)?;
                    let is_certain = !wanted && !key.has_parameters() && passes == [case];
                    if is_certain && self.has_proof(atom.predicate, &arguments, Mode::Certain)? {
                        split.stops.push(self.step_in(Stance::Certain, atom, frame, case)?);
                    } else {
                        split.passes.extend(passes);
                    }
                }
            }
        }
        Ok(split)
    }

    /// Adds a stop for each part of a case that lies in the region of a literal with this value. Gives the rest.
    fn split_by_world(
        &mut self,
        atom: &Atom,
        value: bool,
        frame: &Frame,
        case: Cell,
        stops: &mut Vec<StepId>,
    ) -> Result<Vec<Cell>, Reason> {
        let (world, is_ground) = (&self.request.world, !case.has_parameters());
        let mut others = world.atoms.get(&atom.predicate).cloned().unwrap_or_default();
        others.retain(|other| world.values[other] == value && (other.has_skolems() || !is_ground));
        let mut rest = vec![case];
        for other in others {
            for case in std::mem::take(&mut rest) {
                let later = self.later_frame(frame, case);
                let [head, arguments] = [&frame.clause.head, atom].map(|atom| {
                    let terms = self.instantiate(&atom.arguments, &later.values);
                    self.resolver.pool.tuple(&terms)
                });
                let mut goals = [&later.scope.goals[..], &self.anchoring(frame.anchor, head)].concat();
                goals.push(self.request.world.inside(self.resolver, other, arguments));
                let (stopped, mut outside) = (self.cases(later.term, &goals)?, later.scope.goals.clone());
                for &stop in &stopped {
                    let (claim, names) = self.claim_in(Stance::of(value), atom, frame, stop)?;
                    stops.push(self.claim(
                        Claim { anchor: Some(other).filter(|it| it.has_skolems()), ..claim },
                        names,
                        None,
                    ));
                    outside.push(self.resolver.goals().exclusion(later.term, stop));
                }
                rest.extend(if stopped.is_empty() { vec![case] } else { self.cases(later.term, &outside)? });
            }
        }
        Ok(rest)
    }
}
