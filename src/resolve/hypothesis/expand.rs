//! Makes the instances of an atom's rules, in batches that double. What is left after a batch is an
//! atom of its own, so a proof that needs one instance of infinitely many makes only a few.

use smallvec::SmallVec;

use super::Hypotheses;
use super::atoms::{AtomId, Kind, Literal, State};
use crate::constraint::{Cause, Condition, Reason};
use crate::program::PredicateId;
use crate::program::completion::{Recursion, Role};
use crate::resolve::code::Mode;
use crate::resolve::engine::{Engine, Outcome};
use crate::resolve::literal::{literal_functor, literal_parts};
use crate::resolve::machine::Machine;
use crate::term::Cell;

const FIRST_BATCH: usize = 32;
/// A batch also ends after this many inferences for each instance that it may have.
const INFERENCES_PER_INSTANCE: u64 = 1 << 10;
/// Past this many atoms with skolems, the symbolic hypotheses are taken to have no end.
const SYMBOLIC_ATOMS: usize = 100_000;
/// The same for the exceptions to one of them, unless its predicate is known to be finite.
const EXCEPTIONS: usize = 200;

/// A machine that is running an atom's rules.
pub struct Expansion {
    pub machine: Box<Machine>,
    pub owner: PredicateId,
    /// The atom's skolems, each with the variable that the machine has in its place.
    pub skolems: Vec<(Cell, Cell)>,
    pub exceptions: usize,
    pub batch: usize,
    hypotheses: Vec<Cell>,
}

impl Expansion {
    fn new(engine: &mut Engine, owner: PredicateId, key: Cell) -> (Self, Cell) {
        let (mut machine, mut skolems) = (engine.machine(), Vec::new());
        let live = match key.has_skolems() || key.has_parameters() {
            true => machine.store.thaw_skolems(engine.pool, key, &mut Vec::new(), &mut skolems),
            false => key,
        };
        if !skolems.is_empty() {
            machine.pin();
        }
        (Self { machine, owner, skolems, exceptions: 0, batch: FIRST_BATCH, hypotheses: Vec::new() }, live)
    }

    /// Starts on the rules of a frozen positive literal, which is also the machine's template.
    pub fn of_call(engine: &mut Engine, key: Cell, mode: Mode) -> Self {
        let owner = literal_parts(engine.pool.functor(key)).0;
        let (mut expansion, call) = Self::new(engine, owner, key);
        let procedure = engine.procedure(owner, mode);
        let arguments: SmallVec<[Cell; 8]> =
            expansion.machine.store.parts(engine.pool, call).map_or(&[][..], |parts| parts.1).into();
        expansion.machine.start(procedure, &arguments, call);
        expansion
    }

    fn of_instance(engine: &mut Engine, key: Cell, owner: PredicateId) -> Result<Self, Reason> {
        let (mut expansion, instance) = Self::new(engine, owner, key);
        let [hypotheses, goals] =
            [1, 2].map(|position| expansion.machine.store.argument(engine.pool, instance, position));
        expansion.machine.lists.hypotheses = hypotheses;
        expansion.machine.start_with(engine, goals, instance)?;
        Ok(expansion)
    }
}

impl Hypotheses {
    pub(super) fn expand(&mut self, engine: &mut Engine, id: AtomId) -> Result<(), Reason> {
        let (first, symbolic) = (self.round.atoms.body_count(), self.round.atoms.symbolic);
        let atom = &mut self.round.atoms[id];
        if atom.state != State::Met {
            return Ok(());
        }
        let (key, owner) = (atom.key, atom.owner);
        let definition = &engine.completion[owner];
        let expansion = match (&mut atom.kind, &definition.role) {
            _ if key.has_skolems() && symbolic > SYMBOLIC_ATOMS => {
                self.give_up(engine, Cause::Symbolic, owner);
                None
            }
            (Kind::Call, Role::Aggregate { .. }) => {
                self.expand_aggregate(engine, key, owner).map(|()| None)?
            }
            (Kind::Call, Role::Conditional { .. }) if definition.class.recursion != Recursion::None => {
                self.expand_conditional(engine, key, owner).map(|()| None)?
            }
            (Kind::Call, _) => Some(Expansion::of_call(engine, key, Mode::Expand)),
            (Kind::Instance, _) => Some(Expansion::of_instance(engine, key, owner)?),
            (Kind::Rest(rest), _) => rest.take().map(|rest| *rest),
            (Kind::Threshold(_) | Kind::Undecided(_), _) => None,
        };
        if let Some(mut expansion) = expansion {
            if self.run_batch(engine, &mut expansion)? {
                engine.recycle(expansion.machine);
            } else {
                let rest = self.round.atoms.add(Cell::NIL, Kind::Rest(Some(Box::new(expansion))), owner);
                self.round.atoms.add_body(&[Literal::new(rest, true)], false, None);
            }
        }
        let bodies = first..self.round.atoms.body_count();
        let atom = &mut self.round.atoms[id];
        (atom.bodies, atom.state) = (bodies, State::Expanded);
        Ok(())
    }

    /// Adds a body that can be neither proved nor refuted.
    pub(super) fn give_up(&mut self, engine: &Engine, cause: Cause, owner: PredicateId) {
        let undecided = self.round.atoms.undecided(Reason::at(cause, engine.completion[owner].span), owner);
        self.round.atoms.add_body(&[undecided], false, None);
    }

    /// Adds the next batch of bodies. True if no more are needed.
    pub(super) fn run_batch(
        &mut self,
        engine: &mut Engine,
        expansion: &mut Expansion,
    ) -> Result<bool, Reason> {
        let deadline = engine.inferences + expansion.batch as u64 * INFERENCES_PER_INSTANCE;
        for _ in 0..expansion.batch {
            match engine.run(&mut expansion.machine, deadline)? {
                Outcome::Exhausted => return Ok(true),
                Outcome::Paused => break,
                Outcome::Solution => {}
            }
            if self.add_solution(engine, expansion) || !expansion.machine.has_choices() {
                return Ok(true);
            }
            if expansion.exceptions > EXCEPTIONS && !engine.completion[expansion.owner].class.finite {
                self.give_up(engine, Cause::Symbolic, expansion.owner);
                return Ok(true);
            }
        }
        expansion.batch *= 2;
        Ok(false)
    }

    /// Adds the machine's solution as a body. True if it makes the atom a fact.
    fn add_solution(&mut self, engine: &mut Engine, expansion: &mut Expansion) -> bool {
        expansion.machine.adopt_hypotheses(engine);
        if !expansion.skolems.is_empty() && !self.is_general(engine, expansion) {
            return false;
        }
        let Expansion { machine, hypotheses, owner, skolems, .. } = expansion;
        let pending = machine.pending(engine.pool, 0);
        let doubt = pending.iter().find_map(|&(site, _)| engine.sites[site].doubt());
        machine.elements(engine.pool, machine.lists.hypotheses, hypotheses);
        let choice = hypotheses.first() == Some(&Cell::NIL);
        let (mut literals, mut ground) = (SmallVec::<[Literal; 8]>::new(), true);
        for &hypothesis in &hypotheses[usize::from(choice)..] {
            let (functor, arguments) =
                machine.store.parts(engine.pool, hypothesis).expect("a hypothesis is a compound");
            let ((predicate, negated), arguments) =
                (literal_parts(functor), SmallVec::<[Cell; 8]>::from_slice(arguments));
            let key = machine
                .store
                .freezer(engine.pool)
                .compound(literal_functor(predicate, functor.arity(), false), &arguments);
            ground &= !key.has_parameters();
            if !key.has_parameters() {
                literals.push(Literal::new(self.round.atoms.intern(key, Kind::Call, predicate), !negated));
            }
        }
        let proof = engine.keep_proof(machine, None);
        // A skolem stands for any term, and cannot be confined to a range of numbers.
        let confined = (!ground || !skolems.is_empty())
            && pending.iter().any(|&(site, _)| matches!(engine.sites[site].condition, Condition::Row(_)));
        if let Some(reason) =
            doubt.or(confined.then_some(Reason::at(Cause::Symbolic, engine.completion[*owner].span)))
        {
            literals.push(self.round.atoms.undecided(reason, *owner));
        } else if !ground {
            let hypotheses = hypotheses[usize::from(choice)..].to_vec();
            self.add_family(engine, expansion, &hypotheses, choice, proof);
            return false;
        }
        self.round.atoms.add_body(&literals, choice, proof);
        literals.is_empty() && !choice
    }
}
