//! nmr_check. Each instance of a constraint is a clause of the solver, so a hypothesis wakes those that
//! mention it. Of the atoms of an odd loop, only those on an odd cycle of atoms have to be settled:
//! without them the finite rest has a stable model.

use super::Hypotheses;
use super::atoms::{AtomId, BodyId, Kind, Literal};
use super::expand::Expansion;
use crate::constraint::{Cause, Condition, Reason, Site};
use crate::graph::on_odd_cycle;
use crate::program::PredicateId;
use crate::program::completion::Role;
use crate::resolve::code::Mode;
use crate::resolve::engine::{Engine, Outcome};
use crate::resolve::literal::literal_functor;
use crate::term::Cell;

/// A check that is not known to be finite is given up after this many instances, or inferences.
const INSTANCES: usize = 1 << 20;
const INFERENCES: u64 = 1 << 25;
/// For each atom that the checks mention, this many may be loaded ahead of need.
const LOADS_PER_ATOM: usize = 4;

#[derive(Default)]
pub struct Checks {
    pub nogoods: Vec<BodyId>,
    pub unsettled: Vec<AtomId>,
    /// A check whose instances did not end. What was made of it can refute, but not confirm.
    pub unfinished: Option<Reason>,
}

/// How far a check may go from here.
struct Budget {
    instances: usize,
    inferences: u64,
}

impl Budget {
    fn of(engine: &Engine, check: PredicateId) -> Self {
        match engine.completion[check].class.finite {
            true => Self { instances: usize::MAX, inferences: u64::MAX },
            false => Self { instances: INSTANCES, inferences: engine.inferences + INFERENCES },
        }
    }
}

/// The most general call of a check.
fn start_check(engine: &mut Engine, check: PredicateId, mode: Mode) -> Expansion {
    let arguments: Vec<_> = (0..engine.completion[check].arity as u32).map(Cell::parameter).collect();
    let call = engine.pool.compound(literal_functor(check, arguments.len(), false), &arguments);
    Expansion::of_call(engine, call, mode)
}

/// Whether every instance of a layered rule can be decided with no call that depends on its own negation.
/// The rule then lies on no odd cycle that matters.
fn has_layers(engine: &mut Engine, check: PredicateId) -> Result<bool, Reason> {
    let (budget, mut machine) =
        (Budget::of(engine, check), start_check(engine, check, Mode::Settled).machine);
    let undecided = |site: &Site| {
        !matches!(site.condition, Condition::Hypothesis(..) | Condition::Denial(_)) && site.doubt().is_some()
    };
    loop {
        match engine.run(&mut machine, budget.inferences)? {
            Outcome::Solution
                if !machine
                    .pending(engine.pool, 0)
                    .iter()
                    .any(|&(site, _)| undecided(&engine.sites[site])) => {}
            outcome => return Ok(outcome == Outcome::Exhausted),
        }
    }
}

impl Hypotheses {
    pub(super) fn load_checks(&mut self, engine: &mut Engine) -> Result<Checks, Reason> {
        let (mut checks, mut heads) = (Checks::default(), Vec::new());
        for check in engine.completion.checks.clone() {
            let span = engine.completion[check].span;
            let finished = match engine.completion[check].role {
                Role::OddLoop(_) if engine.completion[check].class.layered => has_layers(engine, check),
                Role::OddLoop(predicate) => self.collect_heads(engine, check, predicate, &mut heads),
                _ => self.load_constraint(engine, check, &mut checks.nogoods),
            };
            if !finished.map_err(|reason| Reason { span: reason.span.or(Some(span)), ..reason })? {
                checks.unfinished.get_or_insert(Reason::at(Cause::InfiniteCheck, span));
            }
            if !self.round.solver.settle(&engine.limits)? {
                return Ok(checks);
            }
        }
        self.find_odd_cycles(engine, heads, &mut checks)?;
        for &atom in &checks.unsettled {
            self.round.lit(Literal::new(atom, true));
        }
        self.round.allowance += LOADS_PER_ATOM * self.round.unloaded.len();
        self.round.reserve = self.round.atoms.count();
        Ok(checks)
    }

    /// False if it was given up.
    fn load_constraint(
        &mut self,
        engine: &mut Engine,
        check: PredicateId,
        nogoods: &mut Vec<BodyId>,
    ) -> Result<bool, Reason> {
        let (budget, mut expansion) = (Budget::of(engine, check), start_check(engine, check, Mode::Expand));
        let mut made = 0;
        while made < budget.instances && engine.inferences < budget.inferences {
            let first = self.round.atoms.body_count();
            expansion.batch = expansion.batch.min(INSTANCES / 64);
            let finished = self.run_batch(engine, &mut expansion)?;
            for body in (first..self.round.atoms.body_count()).map(BodyId) {
                let mut clause = self.round.lits(body);
                clause.iter_mut().for_each(|lit| *lit = !*lit);
                self.round.solver.add_clause(&clause);
                nogoods.push(body);
                made += 1;
            }
            if finished {
                engine.recycle(expansion.machine);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Adds the atoms of `predicate` that a rule on an odd loop may derive. False if it was given up.
    fn collect_heads(
        &mut self,
        engine: &mut Engine,
        check: PredicateId,
        predicate: PredicateId,
        heads: &mut Vec<AtomId>,
    ) -> Result<bool, Reason> {
        let (budget, mut machine) =
            (Budget::of(engine, check), start_check(engine, check, Mode::Possible).machine);
        let functor = literal_functor(predicate, engine.completion[predicate].arity, false);
        let (mut arguments, mut previous) = (Vec::new(), Cell::NIL);
        for _ in 0..budget.instances {
            match engine.run(&mut machine, budget.inferences)? {
                Outcome::Exhausted => return Ok(true),
                Outcome::Paused => break,
                Outcome::Solution => {}
            }
            arguments.clear();
            arguments.extend(
                (0..functor.arity())
                    .map(|position| machine.store.argument(engine.pool, machine.template(), position)),
            );
            let head = machine.store.freezer(engine.pool).compound(functor, &arguments);
            if head.has_parameters() {
                self.symbolic.rule = Some(engine.completion[check].span);
                let Some(instances) = self.symbolic.instances(engine.pool, head, &[], false) else { break };
                heads.extend(
                    instances.into_iter().map(|instance| self.round.atoms.call(engine.pool, instance)),
                );
            } else if std::mem::replace(&mut previous, head) != head {
                heads.push(self.round.atoms.call(engine.pool, head));
            }
        }
        Ok(false)
    }

    fn find_odd_cycles(
        &mut self,
        engine: &mut Engine,
        heads: Vec<AtomId>,
        checks: &mut Checks,
    ) -> Result<(), Reason> {
        let mut reached = vec![false; self.round.atoms.count()];
        let mut queue: Vec<_> = heads
            .into_iter()
            .filter(|head| !std::mem::replace(&mut reached[head.0 as usize], true))
            .collect();
        let (heads, mut edges, mut symbolic) = (queue.len(), Vec::new(), false);
        let mut next = 0;
        while let Some(&id) = queue.get(next) {
            let definition = &engine.completion[self.round.atoms[id].owner];
            if next > 16 * heads + INSTANCES && !(definition.class.finite && definition.class.safe) {
                checks.unfinished.get_or_insert(Reason::at(Cause::InfiniteCheck, definition.span));
                break;
            }
            self.expand(engine, id)?;
            let atoms = &self.round.atoms;
            symbolic |= atoms[id].key.has_skolems() || matches!(atoms[id].kind, Kind::Undecided(_));
            let terms =
                if let Kind::Threshold(threshold) = &atoms[id].kind { &threshold.terms[..] } else { &[] };
            let forcing = atoms
                .bodies(id)
                .filter(|&body| !atoms[body].choice)
                .flat_map(|body| atoms.literals(body).iter().copied());
            reached.resize(atoms.count(), false);
            for literal in forcing.chain(terms.iter().map(|term| term.0)) {
                let target = literal.atom();
                if engine.completion[atoms[target].owner].class.odd {
                    edges.push((id.0, target.0, !literal.is_positive()));
                    queue.extend(
                        (!std::mem::replace(&mut reached[target.0 as usize], true)).then_some(target),
                    );
                }
            }
            next += 1;
        }
        // An atom with skolems stands for many, and an undecided one hides its edges: either may hide a cycle.
        let odd = on_odd_cycle(self.round.atoms.count(), edges.into_iter());
        checks.unsettled =
            queue[..heads].iter().copied().filter(|head| symbolic || odd[head.0 as usize]).collect();
        Ok(())
    }
}
