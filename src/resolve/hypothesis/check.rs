//! nmr_check. A check with few instances is grounded, and any other becomes an obligation.
//!
//! Each instance of a constraint is a clause of the solver, so a hypothesis wakes those that mention it. Of the
//! ground atoms of an odd loop, only those on an odd cycle of atoms have to be settled: without them the finite
//! rest has a stable model.

use super::Hypotheses;
use super::agenda::Goal;
use super::atoms::{AtomId, BodyId, Kind, Literal};
use super::expand::{Expansion, LARGE_FAN_OUT};
use super::theory::SMALL_FAN_OUT;
use crate::constraint::Reason;
use crate::graph::on_odd_cycle;
use crate::program::PredicateId;
use crate::program::completion::Role;
use crate::resolve::code::Mode;
use crate::resolve::literal::literal_functor;
use crate::resolve::resolver::{Outcome, Resolver};
use crate::term::Cell;

/// The search for odd cycles among atoms that are not known to be finite looks at this many more than the heads.
const ATOMS: usize = 1 << 16;
/// For each atom that the checks mention, this many may be loaded ahead of need.
const LOADS_PER_ATOM: usize = 4;

/// A check whose instances are being listed. The solver sees none of them until all are there.
struct Grounding {
    check: PredicateId,
    expansion: Expansion,
    bodies: Vec<BodyId>,
    heads: Vec<AtomId>,
    /// The atom that stands for the check meanwhile.
    lifted: Option<AtomId>,
}

enum Listed {
    All,
    Some,
    /// A head has variables, so the atoms of the odd loop cannot be listed.
    Never,
}

#[derive(Default)]
pub struct Checks {
    pub goals: Vec<Goal>,
    groundings: Vec<Grounding>,
    pub is_started: bool,
    /// The first that had to be lifted.
    pub first_lifted: Option<PredicateId>,
}

impl Checks {
    pub fn suspended(&self) -> impl Iterator<Item = &Expansion> {
        self.groundings.iter().map(|grounding| &grounding.expansion)
    }
}

/// The most general call of a check.
fn call_of(resolver: &mut Resolver, check: PredicateId) -> Cell {
    let arguments: Vec<_> = (0..resolver.completion[check].arity as u32).map(Cell::parameter).collect();
    resolver.pool.compound(literal_functor(check, arguments.len(), false), &arguments)
}

impl Grounding {
    fn new(resolver: &mut Resolver, check: PredicateId) -> Self {
        let mode =
            if resolver.completion[check].role == Role::Constraint { Mode::Expand } else { Mode::Possible };
        let call = call_of(resolver, check);
        let expansion = Expansion::of_call(resolver, call, mode);
        Self { check, expansion, bodies: Vec::new(), heads: Vec::new(), lifted: None }
    }
}

impl Hypotheses {
    /// Lists the checks as far as the budget goes. True if that changes the goals.
    pub(super) fn ground_checks(&mut self, resolver: &mut Resolver) -> Result<bool, Reason> {
        let is_new = !std::mem::replace(&mut self.prover.checks.is_started, true);
        let mut fresh = if is_new { resolver.completion.checks.clone() } else { Vec::new() }.into_iter();
        let mut older = std::mem::take(&mut self.prover.checks.groundings).into_iter();
        let (mut heads, mut has_changed) = (Vec::new(), false);
        while let Some(mut grounding) = older.next().or_else(|| Some(Grounding::new(resolver, fresh.next()?)))
        {
            let span = resolver.completion[grounding.check].span;
            let listed = self.list(resolver, &mut grounding);
            match listed.map_err(|reason| Reason { span: reason.span.or(Some(span)), ..reason })? {
                Listed::Some => {
                    grounding.lifted = grounding
                        .lifted
                        .or_else(|| Some(self.lift_check(resolver, grounding.check, SMALL_FAN_OUT)));
                    self.prover.checks.groundings.push(grounding);
                    continue;
                }
                Listed::Never if grounding.lifted.is_some() => continue,
                Listed::Never => _ = self.lift_check(resolver, grounding.check, LARGE_FAN_OUT),
                Listed::All => {
                    if let Some(lifted) = grounding.lifted {
                        self.prover.checks.goals.retain(|&goal| goal != Goal::Settle(lifted));
                    }
                    grounding.bodies.iter().for_each(|&body| self.add_nogood(body));
                    heads.append(&mut grounding.heads);
                }
            }
            has_changed = true;
            resolver.recycle(grounding.expansion.machine);
            if !self.prover.solver.settle(&resolver.limits)? {
                return Ok(true);
            }
        }
        if has_changed {
            self.find_odd_cycles(resolver, heads)?;
            self.prover.allowance += LOADS_PER_ATOM * self.prover.unloaded.len();
            self.prover.reserve = self.prover.atoms.count();
        }
        Ok(has_changed)
    }

    fn add_nogood(&mut self, body: BodyId) {
        let mut clause = self.prover.lits(body);
        clause.iter_mut().for_each(|lit| *lit = !*lit);
        self.prover.solver.add_clause(&clause);
        self.prover.checks.goals.push(Goal::Refute(body));
    }

    fn lift_check(&mut self, resolver: &mut Resolver, check: PredicateId, fan_out: usize) -> AtomId {
        let atom = self.prover.atoms.add(call_of(resolver, check), Kind::Lifted(fan_out), check);
        self.prover.forbid(&[Literal::new(atom, true)]);
        self.prover.checks.goals.push(Goal::Settle(atom));
        self.prover.checks.first_lifted.get_or_insert(check);
        atom
    }

    fn list(&mut self, resolver: &mut Resolver, grounding: &mut Grounding) -> Result<Listed, Reason> {
        while !self.prover.budget.is_spent_by(&grounding.expansion)
            || self.prover.budget.count_facts(resolver, grounding.check)
        {
            if let Role::OddLoop(predicate) = resolver.completion[grounding.check].role {
                match self.collect_heads(resolver, predicate, grounding)? {
                    Listed::Some => continue,
                    listed => return Ok(listed),
                }
            }
            let first = self.prover.atoms.body_count();
            grounding.expansion.batch = grounding.expansion.batch.min(ATOMS / 4);
            let is_finished = self.run_batch(resolver, &mut grounding.expansion)?;
            grounding.bodies.extend((first..self.prover.atoms.body_count()).map(BodyId::from_raw));
            if is_finished {
                return Ok(Listed::All);
            }
        }
        Ok(Listed::Some)
    }

    /// Adds some more of the atoms of `predicate` that a rule on an odd loop may derive.
    fn collect_heads(
        &mut self,
        resolver: &mut Resolver,
        predicate: PredicateId,
        grounding: &mut Grounding,
    ) -> Result<Listed, Reason> {
        let (functor, start) =
            (literal_functor(predicate, resolver.completion[predicate].arity, false), resolver.work());
        let deadline = start.0 + self.prover.budget.left_for(&grounding.expansion).min(ATOMS as u64);
        let (machine, mut arguments) = (&mut grounding.expansion.machine, Vec::new());
        loop {
            match resolver.run(machine, deadline)? {
                Outcome::Exhausted => return Ok(Listed::All),
                Outcome::Paused => break,
                Outcome::Solution => grounding.expansion.solutions += 1,
            }
            arguments.clear();
            arguments.extend(
                (0..functor.arity())
                    .map(|position| machine.store.argument(resolver.pool, machine.template(), position)),
            );
            let head = machine.store.freezer(resolver.pool).compound(functor, &arguments);
            if head.has_parameters() {
                return Ok(Listed::Never);
            }
            let head = self.prover.atoms.call(resolver.pool, head);
            if grounding.heads.last() != Some(&head) {
                grounding.heads.push(head);
            }
            if functor.arity() == 0 {
                return Ok(Listed::All);
            }
        }
        grounding.expansion.charge(resolver, start);
        Ok(Listed::Some)
    }

    /// Adds the goals to settle those of the heads that may lie on an odd cycle.
    fn find_odd_cycles(&mut self, resolver: &mut Resolver, heads: Vec<AtomId>) -> Result<(), Reason> {
        let mut reached = vec![false; self.prover.atoms.count()];
        let mut queue: Vec<_> =
            heads.into_iter().filter(|head| !std::mem::replace(&mut reached[head.index()], true)).collect();
        let (heads, mut edges, mut symbolic) = (queue.len(), Vec::new(), false);
        let mut next = 0;
        while let Some(&id) = queue.get(next) {
            let atom = &self.prover.atoms[id];
            let class = &resolver.completion[atom.owner].class;
            symbolic = next > 16 * heads + ATOMS && !(class.finite && class.safe)
                || match &atom.kind {
                    Kind::Rest(Some(rest)) => self.prover.budget.is_spent_by(rest),
                    Kind::Exists | Kind::Undecided(_) => true,
                    _ => false,
                };
            if symbolic {
                break;
            }
            self.expand(resolver, id)?;
            let atoms = &self.prover.atoms;
            let terms =
                if let Kind::Threshold(threshold) = &atoms[id].kind { &threshold.terms[..] } else { &[] };
            let forcing = atoms
                .bodies(id)
                .filter(|&body| !atoms[body].choice)
                .flat_map(|body| atoms.literals(body).iter().copied());
            reached.resize(atoms.count(), false);
            for literal in forcing.chain(terms.iter().map(|term| term.0)) {
                let target = literal.atom();
                if resolver.completion[atoms[target].owner].class.odd {
                    edges.push((id.raw(), target.raw(), !literal.is_positive()));
                    if !std::mem::replace(&mut reached[target.index()], true) {
                        queue.push(target);
                    }
                }
            }
            next += 1;
        }
        // An atom whose edges are not all known may hide a cycle.
        let odd = on_odd_cycle(self.prover.atoms.count(), edges.into_iter());
        for &head in queue[..heads].iter().filter(|head| symbolic || odd[head.index()]) {
            self.prover.lit(Literal::new(head, true));
            self.prover.checks.goals.push(Goal::Settle(head));
        }
        Ok(())
    }
}
