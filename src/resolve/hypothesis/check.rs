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
use crate::resolve::engine::{Engine, Outcome};
use crate::resolve::literal::literal_functor;
use crate::term::Cell;

/// The search for odd cycles among atoms that are not known to be finite looks at this many more than the heads.
const ATOMS: usize = 1 << 16;
/// For each atom that the checks mention, this many may be loaded ahead of need.
const LOADS_PER_ATOM: usize = 4;

/// A check whose instances are being listed. The solver sees none of them until all are there.
struct Listing {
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
    listings: Vec<Listing>,
    pub is_started: bool,
    /// The first that had to be lifted.
    pub first_lifted: Option<PredicateId>,
}

impl Checks {
    pub fn suspended(&self) -> impl Iterator<Item = &Expansion> {
        self.listings.iter().map(|listing| &listing.expansion)
    }
}

/// The most general call of a check.
fn call_of(engine: &mut Engine, check: PredicateId) -> Cell {
    let arguments: Vec<_> = (0..engine.completion[check].arity as u32).map(Cell::parameter).collect();
    engine.pool.compound(literal_functor(check, arguments.len(), false), &arguments)
}

impl Listing {
    fn new(engine: &mut Engine, check: PredicateId) -> Self {
        let mode =
            if engine.completion[check].role == Role::Constraint { Mode::Expand } else { Mode::Possible };
        let call = call_of(engine, check);
        let expansion = Expansion::of_call(engine, call, mode);
        Self { check, expansion, bodies: Vec::new(), heads: Vec::new(), lifted: None }
    }
}

impl Hypotheses {
    /// Lists the checks as far as the budget goes. True if that changes the goals.
    pub(super) fn ground_checks(&mut self, engine: &mut Engine) -> Result<bool, Reason> {
        let is_new = !std::mem::replace(&mut self.round.checks.is_started, true);
        let mut fresh = if is_new { engine.completion.checks.clone() } else { Vec::new() }.into_iter();
        let mut older = std::mem::take(&mut self.round.checks.listings).into_iter();
        let (mut heads, mut has_changed) = (Vec::new(), false);
        while let Some(mut listing) = older.next().or_else(|| Some(Listing::new(engine, fresh.next()?))) {
            let span = engine.completion[listing.check].span;
            let listed = self.list(engine, &mut listing);
            match listed.map_err(|reason| Reason { span: reason.span.or(Some(span)), ..reason })? {
                Listed::Some => {
                    listing.lifted = listing
                        .lifted
                        .or_else(|| Some(self.lift_check(engine, listing.check, SMALL_FAN_OUT)));
                    self.round.checks.listings.push(listing);
                    continue;
                }
                Listed::Never if listing.lifted.is_some() => continue,
                Listed::Never => _ = self.lift_check(engine, listing.check, LARGE_FAN_OUT),
                Listed::All => {
                    if let Some(lifted) = listing.lifted {
                        self.round.checks.goals.retain(|&goal| goal != Goal::Settle(lifted));
                    }
                    listing.bodies.iter().for_each(|&body| self.add_nogood(body));
                    heads.append(&mut listing.heads);
                }
            }
            has_changed = true;
            engine.recycle(listing.expansion.machine);
            if !self.round.solver.settle(&engine.limits)? {
                return Ok(true);
            }
        }
        if has_changed {
            self.find_odd_cycles(engine, heads)?;
            self.round.allowance += LOADS_PER_ATOM * self.round.unloaded.len();
            self.round.reserve = self.round.atoms.count();
        }
        Ok(has_changed)
    }

    fn add_nogood(&mut self, body: BodyId) {
        let mut clause = self.round.lits(body);
        clause.iter_mut().for_each(|lit| *lit = !*lit);
        self.round.solver.add_clause(&clause);
        self.round.checks.goals.push(Goal::Refute(body));
    }

    fn lift_check(&mut self, engine: &mut Engine, check: PredicateId, fan_out: usize) -> AtomId {
        let atom = self.round.atoms.add(call_of(engine, check), Kind::Lifted(fan_out), check);
        self.round.forbid(&[Literal::new(atom, true)]);
        self.round.checks.goals.push(Goal::Settle(atom));
        self.round.checks.first_lifted.get_or_insert(check);
        atom
    }

    fn list(&mut self, engine: &mut Engine, listing: &mut Listing) -> Result<Listed, Reason> {
        while !self.round.budget.is_spent_by(&listing.expansion)
            || self.round.budget.count_facts(&engine.completion)
        {
            if let Role::OddLoop(predicate) = engine.completion[listing.check].role {
                match self.collect_heads(engine, predicate, listing)? {
                    Listed::Some => continue,
                    listed => return Ok(listed),
                }
            }
            let first = self.round.atoms.body_count();
            listing.expansion.batch = listing.expansion.batch.min(ATOMS / 4);
            let is_finished = self.run_batch(engine, &mut listing.expansion)?;
            listing.bodies.extend((first..self.round.atoms.body_count()).map(BodyId));
            if is_finished {
                return Ok(Listed::All);
            }
        }
        Ok(Listed::Some)
    }

    /// Adds some more of the atoms of `predicate` that a rule on an odd loop may derive.
    fn collect_heads(
        &mut self,
        engine: &mut Engine,
        predicate: PredicateId,
        listing: &mut Listing,
    ) -> Result<Listed, Reason> {
        let (functor, start) =
            (literal_functor(predicate, engine.completion[predicate].arity, false), engine.inferences);
        let deadline = start + self.round.budget.left_for(&listing.expansion).min(ATOMS as u64);
        let (machine, mut arguments) = (&mut listing.expansion.machine, Vec::new());
        loop {
            match engine.run(machine, deadline)? {
                Outcome::Exhausted => return Ok(Listed::All),
                Outcome::Paused => break,
                Outcome::Solution => listing.expansion.solutions += 1,
            }
            arguments.clear();
            arguments.extend(
                (0..functor.arity())
                    .map(|position| machine.store.argument(engine.pool, machine.template(), position)),
            );
            let head = machine.store.freezer(engine.pool).compound(functor, &arguments);
            if head.has_parameters() {
                return Ok(Listed::Never);
            }
            let head = self.round.atoms.call(engine.pool, head);
            if listing.heads.last() != Some(&head) {
                listing.heads.push(head);
            }
        }
        listing.expansion.spent += engine.inferences - start;
        Ok(Listed::Some)
    }

    /// Adds the goals to settle those of the heads that may lie on an odd cycle.
    fn find_odd_cycles(&mut self, engine: &mut Engine, heads: Vec<AtomId>) -> Result<(), Reason> {
        let mut reached = vec![false; self.round.atoms.count()];
        let mut queue: Vec<_> = heads
            .into_iter()
            .filter(|head| !std::mem::replace(&mut reached[head.0 as usize], true))
            .collect();
        let (heads, mut edges, mut symbolic) = (queue.len(), Vec::new(), false);
        let mut next = 0;
        while let Some(&id) = queue.get(next) {
            let atom = &self.round.atoms[id];
            let class = &engine.completion[atom.owner].class;
            symbolic = next > 16 * heads + ATOMS && !(class.finite && class.safe)
                || match &atom.kind {
                    Kind::Rest(Some(rest)) => self.round.budget.is_spent_by(rest),
                    Kind::Exists | Kind::Undecided(_) => true,
                    _ => false,
                };
            if symbolic {
                break;
            }
            self.expand(engine, id)?;
            let atoms = &self.round.atoms;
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
        // An atom whose edges are not all known may hide a cycle.
        let odd = on_odd_cycle(self.round.atoms.count(), edges.into_iter());
        for &head in queue[..heads].iter().filter(|head| symbolic || odd[head.0 as usize]) {
            self.round.lit(Literal::new(head, true));
            self.round.checks.goals.push(Goal::Settle(head));
        }
        Ok(())
    }
}
