//! co-SLDNF on open predicates, with the hypothesis tables as the trail of the learning core.
//!
//! A ground call is an atom with an id; χ+ and χ− are the solver's assignment to those ids. Expanding
//! an atom runs the determined goals of its rules and leaves bodies of open literals, and loading it
//! hands their completion to the solver. All such clauses hold in every stable model, so a refutation
//! is final. A proof is found when every goal of the agenda is justified: the justified literals then
//! extend to a stable model, because nmr_check is among the goals.

mod agenda;
mod aggregate;
mod atoms;
mod check;
mod clash;
mod expand;
mod head_cycle;
mod load;
mod log;
mod symbolic;
mod world;

use std::collections::VecDeque;

use super::engine::Engine;
use super::proof::ProofId;
use crate::constraint::Reason;
use crate::learn::{Lit, Solver};
use crate::program::PredicateId;
use crate::term::Cell;
use agenda::{Agenda, Progress};
use atoms::{AtomId, Atoms, Kind, Literal};
use check::Checks;
use symbolic::Symbolic;
pub use world::World;

/// Decisions follow goal order until a proof has met this many conflicts, and activity afterwards.
const CONFLICTS_BEFORE_ACTIVITY: u64 = 16;
/// After this many in all, most of what matters has been loaded, and the clauses are worth tidying.
const CONFLICTS_BEFORE_TIDYING: u64 = 256;
/// Each conflict allows this many atoms to be loaded before any goal needs them.
const LOADS_PER_CONFLICT: usize = 32;
/// How often the search may start again because symbolic hypotheses met new terms.
const ROUNDS: usize = 12;

/// The state that is thrown away when the symbolic domain changes.
struct Round {
    atoms: Atoms,
    solver: Solver,
    agenda: Agenda,
    checks: Option<Checks>,
    /// Atoms that the solver knows, whose rules it may not have yet.
    unloaded: VecDeque<AtomId>,
    /// How many of them may be loaded ahead of need, so that propagation sees further.
    allowance: usize,
    /// More allowance, from the first conflict on: the atoms that nmr_check has expanded anyway.
    reserve: usize,
    /// Assumed during a proof. It implies the goal, and guards the clauses that block earlier models.
    guard: Option<Lit>,
}

impl Round {
    fn new() -> Self {
        Self {
            atoms: Atoms::default(),
            solver: Solver::new(),
            agenda: Agenda::default(),
            checks: None,
            unloaded: VecDeque::new(),
            allowance: 0,
            reserve: 0,
            guard: None,
        }
    }
}

pub struct Hypotheses {
    round: Round,
    symbolic: Symbolic,
    nmr: bool,
    /// The frozen atom to be proved, if there is more to prove than nmr_check.
    goal: Option<Cell>,
    /// The value that it is to have.
    value: bool,
    /// Set once a branch has been given up undecided. From then on a failure proves nothing.
    pub doubt: Option<Reason>,
    /// The hypotheses and conflicts of earlier rounds.
    retired: (u64, u64),
}

/// A part of a partial model.
#[derive(Clone, Copy)]
pub enum Support {
    Literal(Cell, bool),
    Proof(ProofId),
}

impl Hypotheses {
    pub fn new(nmr: bool) -> Self {
        Self {
            round: Round::new(),
            symbolic: Symbolic::default(),
            nmr,
            goal: None,
            value: true,
            doubt: None,
            retired: (0, 0),
        }
    }

    /// How many hypotheses have been considered, and how many conflicts met.
    pub fn counts(&self) -> (u64, u64) {
        (self.retired.0 + self.round.atoms.assumed, self.retired.1 + self.round.solver.conflicts())
    }

    /// Sets the goal: a frozen atom, each of whose parameters stands for any term but the exceptions
    /// that the proof meets.
    pub fn aim(&mut self, engine: &mut Engine, goal: Option<Cell>) {
        if self.symbolic.end_query() {
            self.restart();
        }
        self.ask_for(true);
        self.goal = goal.map(|goal| self.symbolic.begin_query(engine.pool, goal));
    }

    /// Sets the value that the goal is to have. Its skolems keep their exceptions.
    pub fn ask_for(&mut self, value: bool) {
        self.round.solver.backtrack(0);
        if let Some(guard) = self.round.guard.take() {
            self.round.solver.add_clause(&[!guard]);
        }
        self.value = value;
    }

    /// The goal's skolems, and the tuples of values for them that the proof does not cover.
    pub fn exceptions(&self) -> (&[Cell], &[Cell]) {
        (&self.symbolic.query, &self.symbolic.exceptions)
    }

    pub fn restart(&mut self) {
        self.retired = self.counts();
        self.round = Round::new();
    }

    /// Looks for a proof of the goal and of nmr_check.
    pub fn prove(&mut self, engine: &mut Engine) -> Result<bool, Reason> {
        for _ in 0..ROUNDS {
            let proved = self.search(engine)?;
            let uniform = !proved || self.resolve_clashes(engine);
            if std::mem::take(&mut self.symbolic.grown) {
                self.restart();
                continue;
            }
            let unfinished = self.round.checks.as_ref().and_then(|checks| checks.unfinished);
            let unsettled =
                if proved { self.symbolic.uncovered.or(unfinished) } else { self.symbolic.unwitnessed };
            let unsettled = unsettled.or((!uniform).then_some(self.symbolic.reason()));
            self.doubt = self.doubt.or(unsettled);
            return Ok(proved && unsettled.is_none());
        }
        Err(self.symbolic.reason())
    }

    /// Rules out the partial model just found, for this goal.
    pub fn block(&mut self) {
        let round = &mut self.round;
        let held = round.agenda.justified().map(|(literal, _)| round.atoms.lit(literal));
        let clause: Vec<_> = held.chain(round.guard).map(|lit| !lit).collect();
        round.solver.backtrack(0);
        round.solver.add_clause(&clause);
    }

    /// The literals and proofs of the partial model just found, in the order of the proof.
    pub fn supports(&self) -> impl Iterator<Item = Support> {
        self.owned_supports().map(|(_, support)| support)
    }

    /// Whether the proof just found has left nothing in doubt, and speaks of no unspecified term.
    pub fn is_conclusive(&self) -> bool {
        self.nmr && self.doubt.is_none() && self.round.atoms.symbolic == 0
    }

    /// Each with the predicate that it is there for.
    pub fn owned_supports(&self) -> impl Iterator<Item = (PredicateId, Support)> {
        let atoms = &self.round.atoms;
        self.round.agenda.justified().flat_map(|(literal, body)| {
            let atom = &atoms[literal.atom()];
            let own =
                matches!(atom.kind, Kind::Call).then_some(Support::Literal(atom.key, literal.is_positive()));
            own.into_iter()
                .chain(body.and_then(|body| atoms[body].proof).map(Support::Proof))
                .map(|support| (atom.owner, support))
        })
    }

    fn search(&mut self, engine: &mut Engine) -> Result<bool, Reason> {
        if self.round.checks.is_none() {
            let checks = if self.nmr { self.load_checks(engine)? } else { Checks::default() };
            self.round.checks = Some(checks);
        }
        self.round.solver.backtrack(0);
        let goal = self.goal.map(|goal| Literal::new(self.round.atoms.call(engine.pool, goal), self.value));
        let guard = self.round.guard.unwrap_or_else(|| self.round.solver.new_var().positive());
        if let (None, Some(goal)) = (self.round.guard.replace(guard), goal) {
            let goal = self.round.lit(goal);
            self.round.solver.add_clause(&[!guard, goal]);
        }
        let start = self.round.solver.conflicts();
        let mut conflicts = start;
        loop {
            if engine.tracer.is_some() {
                self.round.trace(engine);
            }
            if !self.round.solver.settle(&engine.limits)? {
                return Ok(false);
            }
            let round = &mut self.round;
            round.agenda.backtrack(round.solver.take_lowest_level(), &mut round.atoms);
            if let met @ 1.. = (round.solver.conflicts() - conflicts) as usize {
                round.allowance += LOADS_PER_CONFLICT * met + std::mem::take(&mut round.reserve);
                if conflicts < CONFLICTS_BEFORE_TIDYING
                    && round.solver.conflicts() >= CONFLICTS_BEFORE_TIDYING
                {
                    round.solver.merge_binaries();
                }
                conflicts = round.solver.conflicts();
            }
            if round.solver.level() == 0 && round.solver.value(guard) == Some(false) {
                if engine.tracer.is_some() {
                    round.trace(engine);
                }
                return Ok(false);
            }
            if self.load_ahead(engine)? {
                continue;
            }
            let round = &mut self.round;
            let learning = conflicts - start >= CONFLICTS_BEFORE_ACTIVITY;
            if round.solver.level() == 0 {
                round.decide(guard);
                goal.into_iter().for_each(|goal| round.want(goal));
                continue;
            }
            if learning && let Some(lit) = round.solver.most_active_in_conflicts() {
                round.decide(lit);
                continue;
            }
            let progress = round.justify(learning);
            if engine.tracer.is_some() {
                round.trace(engine);
            }
            match progress {
                Progress::Proved => return Ok(true),
                Progress::Decide(lit) => round.decide(lit),
                Progress::Load(atom) => self.load(engine, atom)?,
                Progress::Undecided(reason) => self.doubt = self.doubt.or(Some(reason)),
            }
        }
    }
}
