//! Makes the instances of an atom's rules, in batches that double. What is left after a batch is an
//! atom of its own, so a proof that needs one instance of infinitely many makes only a few.

use smallvec::SmallVec;

use super::atoms::{AtomId, Kind, Literal, State};
use super::formula::{Origin, parts_of};
use super::skolem::skolems_in;
use super::theory::SMALL_FAN_OUT;
use super::{Hypotheses, SKOLEM_DEPTH};
use crate::constraint::{Cause, Reason};
use crate::program::PredicateId;
use crate::program::completion::{Recursion, Role};
use crate::resolve::code::Mode;
use crate::resolve::literal::{literal_functor, literal_parts};
use crate::resolve::machine::Machine;
use crate::resolve::resolver::{Outcome, Resolver};
use crate::term::Cell;

const FIRST_BATCH: usize = 32;
/// A batch also ends after this many inferences for each instance that it may have.
const INFERENCES_PER_INSTANCE: u64 = 1 << 10;
/// The fan-out of an atom with skolems. A hypothesis that gets values is cheaper than one that gets a witness.
pub const LARGE_FAN_OUT: usize = 1 << 10;

/// A machine that is running an atom's rules.
pub struct Expansion {
    pub machine: Box<Machine>,
    pub origin: Origin,
    /// The atom, unless it is a check.
    pub atom: Option<AtomId>,
    /// Its skolems, each with the variable that the machine has in its place.
    skolems: Vec<(Cell, Cell)>,
    /// For the check of an odd loop: the hypothesis that the head is false, which ends every body.
    head: Option<Cell>,
    pub batch: usize,
    pub is_finite: bool,
    /// How many inferences it has taken, and how many solutions it has given.
    pub spent: u64,
    pub solutions: usize,
    hypotheses: Vec<Cell>,
}

impl Expansion {
    /// Starts on the rules of a frozen positive literal, which is also the machine's template.
    pub fn of_call(resolver: &mut Resolver, key: Cell, mode: Mode) -> Self {
        let (owner, mut machine) = (literal_parts(resolver.pool.functor(key)).0, resolver.machine());
        let mut skolems = Vec::new();
        let call = match key.has_skolems() || key.has_parameters() {
            true => machine.store.thaw_skolems(resolver.pool, key, &mut Vec::new(), &mut skolems),
            false => key,
        };
        let arguments: SmallVec<[Cell; 8]> =
            machine.store.parts(resolver.pool, call).map_or(&[][..], |parts| parts.1).into();
        let (mut template, mut head) = (call, None);
        if mode == Mode::Residual {
            skolems.sort_unstable();
            template = machine.store.tuple(&skolems.iter().map(|pair| pair.1).collect::<Vec<_>>());
            if let Role::OddLoop(predicate) = resolver.completion[owner].role {
                head = Some(
                    machine.store.structure(literal_functor(predicate, arguments.len(), true), &arguments),
                );
            }
            machine.pin(call);
        }
        machine.start(resolver.procedure(owner, mode), &arguments, template);
        let (origin, hypotheses) = (Origin { owner, depth: 0 }, Vec::new());
        Self {
            machine,
            origin,
            atom: None,
            skolems,
            head,
            is_finite: resolver.completion[owner].class.finite,
            batch: FIRST_BATCH,
            spent: 0,
            solutions: 0,
            hypotheses,
        }
    }

    /// The same, leaving calls waiting beyond a fan-out.
    fn residual(resolver: &mut Resolver, key: Cell, fan_out: usize) -> Self {
        let mut expansion = Self::of_call(resolver, key, Mode::Residual);
        expansion.machine.fan_out = Some(fan_out);
        expansion
    }

    /// Whether a smaller fan-out could make do with fewer bodies.
    pub fn can_be_lifted(&self) -> bool {
        self.machine.fan_out != Some(SMALL_FAN_OUT)
    }
}

impl Hypotheses {
    pub(super) fn expand(&mut self, resolver: &mut Resolver, id: AtomId) -> Result<(), Reason> {
        let first = self.prover.atoms.body_count();
        let atom = &mut self.prover.atoms[id];
        if atom.state != State::Met {
            return Ok(());
        }
        let (key, origin) = (atom.key, Origin { owner: atom.owner, depth: atom.depth + 1 });
        let definition = &resolver.completion[origin.owner];
        let own = |expansion| Some(Expansion { origin, atom: Some(id), ..expansion });
        let expansion = match (&mut atom.kind, &definition.role) {
            (Kind::Call, Role::Aggregate { .. }) => self.expand_aggregate(resolver, id).map(|()| None)?,
            (Kind::Call, Role::Conditional { .. }) if definition.class.recursion != Recursion::None => {
                self.expand_conditional(resolver, key, origin.owner).map(|()| None)?
            }
            (Kind::Call, _) if key.has_skolems() => own(Expansion::residual(resolver, key, LARGE_FAN_OUT)),
            (Kind::Call, _) => own(Expansion::of_call(resolver, key, Mode::Expand)),
            (&mut Kind::Lifted(fan_out), _) => own(Expansion::residual(resolver, key, fan_out)),
            (Kind::Exists, _) => self.expand_witness(resolver, key, origin).map(|()| None)?,
            (Kind::Rest(rest), _) => rest.take().map(|rest| *rest),
            (Kind::Threshold(_) | Kind::Theory(_) | Kind::Undecided(_), _) => None,
        };
        if let Some(mut expansion) = expansion {
            if self.run_batch(resolver, &mut expansion)? {
                resolver.recycle(expansion.machine);
            } else {
                let rest =
                    self.prover.atoms.add(Cell::NIL, Kind::Rest(Some(Box::new(expansion))), origin.owner);
                self.prover.atoms.add_body(&[Literal::new(rest, true)], false, None);
            }
        }
        let bodies = first..self.prover.atoms.body_count();
        let atom = &mut self.prover.atoms[id];
        (atom.bodies, atom.state) = (bodies, State::Expanded);
        Ok(())
    }

    /// The one body of an existential atom is its instance at new witnesses.
    fn expand_witness(&mut self, resolver: &mut Resolver, key: Cell, origin: Origin) -> Result<(), Reason> {
        let (count, around) = (resolver.pool.parameter_count(key), skolems_in(resolver.pool, &[key]));
        let witnesses = self.prover.skolems.witnesses(count, &around, origin.depth + SKOLEM_DEPTH);
        let instance = resolver.pool.substitute(key, &witnesses);
        let [hypotheses, goals] = parts_of(resolver.pool, instance);
        let literals = self.prover.literals_of(resolver, &hypotheses, &goals, origin)?;
        self.prover.atoms.add_body(&literals, false, None);
        Ok(())
    }

    /// Adds a body that can be neither proved nor refuted.
    pub(super) fn give_up(&mut self, resolver: &Resolver, cause: Cause, owner: PredicateId) {
        let undecided =
            self.prover.atoms.undecided(Reason::at(cause, resolver.completion[owner].span), owner);
        self.prover.atoms.add_body(&[undecided], false, None);
    }

    /// Adds the next batch of bodies. True if no more are needed.
    pub(super) fn run_batch(
        &mut self,
        resolver: &mut Resolver,
        expansion: &mut Expansion,
    ) -> Result<bool, Reason> {
        let work @ (start, _) = resolver.work();
        let deadline = start
            + (expansion.batch as u64 * INFERENCES_PER_INSTANCE).min(self.prover.budget.left_for(expansion));
        let solutions = expansion.solutions;
        while expansion.solutions < solutions + expansion.batch {
            match resolver.run(&mut expansion.machine, deadline)? {
                Outcome::Exhausted => return Ok(true),
                Outcome::Paused => break,
                Outcome::Solution => expansion.solutions += 1,
            }
            if self.add_solution(resolver, expansion)? || !expansion.machine.has_choices() {
                return Ok(true);
            }
        }
        if expansion.solutions > solutions
            || resolver.inferences - start >= expansion.batch as u64 * INFERENCES_PER_INSTANCE
        {
            expansion.batch = expansion.batch.saturating_mul(2).min(1 << 30);
        }
        expansion.charge(resolver, work);
        Ok(false)
    }

    /// Adds the machine's solution as a body. True if it makes the atom a fact.
    fn add_solution(&mut self, resolver: &mut Resolver, expansion: &mut Expansion) -> Result<bool, Reason> {
        let Expansion { machine, hypotheses, origin, .. } = expansion;
        machine.elements(resolver.pool, machine.lists.hypotheses, hypotheses);
        let choice = hypotheses.first() == Some(&Cell::NIL);
        let (mut literals, mut ground) = (SmallVec::<[Literal; 8]>::new(), machine.fan_out.is_none());
        for &hypothesis in &hypotheses[usize::from(choice)..] {
            let (functor, arguments) =
                machine.store.parts(resolver.pool, hypothesis).expect("a hypothesis is a compound");
            let ((predicate, negated), arguments) =
                (literal_parts(functor), SmallVec::<[Cell; 8]>::from_slice(arguments));
            let key = machine
                .store
                .freezer(resolver.pool)
                .compound(literal_functor(predicate, functor.arity(), false), &arguments);
            ground &= !key.has_parameters();
            if ground {
                literals.push(Literal::new(self.prover.atoms.intern(key, Kind::Call, predicate), !negated));
            }
        }
        if !ground {
            literals = self.symbolic_body(resolver, expansion, usize::from(choice))?.into();
        } else if let Some(reason) =
            machine.pending(resolver.pool, 0).iter().find_map(|&(site, _)| resolver.sites[site].doubt())
        {
            literals.push(self.prover.atoms.undecided(reason, origin.owner));
        }
        let proof = resolver.keep_proof_of(&mut expansion.machine, &expansion.skolems);
        self.prover.atoms.add_body(&literals, choice, proof);
        Ok(literals.is_empty() && !choice)
    }

    /// The literals of a solution with skolems or variables, from one of its hypotheses on.
    fn symbolic_body(
        &mut self,
        resolver: &mut Resolver,
        expansion: &mut Expansion,
        first: usize,
    ) -> Result<Vec<Literal>, Reason> {
        let Expansion { machine, hypotheses, skolems, origin, head, .. } = expansion;
        hypotheses.extend(*head);
        let (skolems, variables): (Vec<_>, Vec<_>) = skolems.iter().copied().unzip();
        let parts = [&variables[..], &hypotheses[first..]].map(|terms| machine.store.tuple(terms));
        let pair = machine.store.tuple(&parts);
        let case = machine.freeze_constrained(resolver, pair);
        let (hypotheses, goals) = resolver.goals().restore_skolems(&skolems, case);
        let hypotheses = resolver.pool.parts(hypotheses).1.to_vec();
        self.prover.literals_of(resolver, &hypotheses, &goals, *origin)
    }
}
