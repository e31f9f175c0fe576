//! co-SLDNF on open predicates, with the hypothesis tables as the trail of the learning core.
//!
//! A ground call is an atom with an id; χ+ and χ− are the solver's assignment to those ids. Expanding
//! an atom runs the determined goals of its rules and leaves bodies of open literals, and loading it
//! hands their completion to the solver. All such clauses hold in every stable model, so a refutation
//! is final. A proof is found when every goal of the agenda is justified: the justified literals then
//! extend to a stable model, because nmr_check is among the goals.
//!
//! A variable that stays free becomes a skolem, and a constraint on skolems an atom of the theory, so the same
//! search serves. The justified literals then stand for a *candidate* with ranges of atoms, which is checked
//! symbolically and repaired until it is a partial model.

mod agenda;
mod aggregate;
mod assignment;
mod atoms;
mod budget;
mod candidate;
mod check;
mod clash;
mod expand;
mod formula;
mod head_cycle;
mod load;
mod log;
mod obligation;
mod repair;
mod skolem;
mod theory;
mod witnesses;
mod world;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::engine::Engine;
use super::proof::ProofId;
use crate::constraint::{Cause, Reason};
use crate::learn::{Lit, Solver};
use crate::program::PredicateId;
use crate::term::Cell;
use agenda::{Agenda, Goal, Progress};
use assignment::Assignment;
use atoms::{AtomId, Atoms, BodyId, Kind, Literal};
use budget::Budget;
use candidate::Regions;
use check::Checks;
use clash::Clashes;
use obligation::Obligations;
use repair::{FIRST_DEPTH, Repair};
use skolem::Skolems;
use theory::Theory;
use witnesses::Solution;
pub use world::World;

/// Decisions follow goal order until a proof has met this many conflicts, and activity afterwards.
const CONFLICTS_BEFORE_ACTIVITY: u64 = 16;
/// After this many in all, most of what matters has been loaded, and the clauses are worth tidying.
const CONFLICTS_BEFORE_TIDYING: u64 = 256;
/// Each conflict allows this many atoms to be loaded before any goal needs them.
const LOADS_PER_CONFLICT: usize = 32;
/// A new skolem lies this much deeper than the atom that it is made for, where a premise lies one deeper.
const SKOLEM_DEPTH: u32 = 6;

/// The solver, and all that refers to its atoms.
struct Round {
    atoms: Atoms,
    solver: Solver,
    agenda: Agenda,
    checks: Checks,
    budget: Budget,
    /// Atoms that the solver knows, whose rules it may not have yet.
    unloaded: VecDeque<AtomId>,
    /// How many of them may be loaded ahead of need, so that propagation sees further.
    allowance: usize,
    /// More allowance, from the first conflict on: the atoms that nmr_check has expanded anyway.
    reserve: usize,
    skolems: Skolems,
    theory: Theory,
    regions: Regions,
    obligations: Obligations,
    clashes: Clashes,
    assignments: FxHashMap<AtomId, Assignment>,
    /// Made true before any goal is pursued, last first, unless they are false by then.
    preferences: Vec<Lit>,
    /// How many of those, from the last, are known to have a value.
    settled_preferences: usize,
    /// The preference that no atom lies deeper than the bound.
    shallowness: Option<Lit>,
    depth_bound: u32,
    /// How many candidates have been checked.
    rounds: u32,
    /// The goals or the preferences have changed, so the agenda has to start again.
    must_restart: bool,
}

impl Round {
    fn new() -> Self {
        Self {
            atoms: Atoms::default(),
            solver: Solver::new(),
            agenda: Agenda::default(),
            checks: Checks::default(),
            budget: Budget::default(),
            unloaded: VecDeque::new(),
            allowance: 0,
            reserve: 0,
            skolems: Skolems::default(),
            theory: Theory::default(),
            regions: Regions::default(),
            obligations: Obligations::default(),
            clashes: Clashes::default(),
            assignments: FxHashMap::default(),
            preferences: Vec::new(),
            settled_preferences: 0,
            shallowness: None,
            depth_bound: FIRST_DEPTH,
            rounds: 0,
            must_restart: false,
        }
    }
}

/// What a proof has to show besides nmr_check, as the solver has it.
struct Target {
    /// Assumed during a proof. It implies the rest, and guards the clauses that block earlier models.
    guard: Lit,
    literals: Vec<Literal>,
    /// The answers that have been excluded.
    nogoods: Vec<BodyId>,
}

pub struct Hypotheses {
    round: Round,
    nmr: bool,
    /// The frozen atom to be proved, if there is more to prove than nmr_check, and a witness for each parameter.
    goal: Option<Cell>,
    witnesses: Vec<Cell>,
    /// The value that it is to have.
    value: bool,
    /// Cases of the witnesses' tuple that a proof has to avoid, and one that it has to keep to.
    excluded: Vec<Cell>,
    confined: Option<Cell>,
    target: Option<Target>,
    /// Of the latest proof, if it has symbolic hypotheses.
    solution: Option<Solution>,
    /// The rounds of repair, and the clashes of ranges, before the present proof.
    spent_before: (u32, usize),
    /// Set once a branch has been given up undecided. From then on a failure proves nothing.
    pub doubt: Option<Reason>,
    /// The hypotheses and conflicts of earlier solvers.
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
            nmr,
            goal: None,
            witnesses: Vec::new(),
            value: true,
            excluded: Vec::new(),
            confined: None,
            target: None,
            solution: None,
            spent_before: (0, 0),
            doubt: None,
            retired: (0, 0),
        }
    }

    /// How many hypotheses have been considered, and how many conflicts met.
    pub fn counts(&self) -> (u64, u64) {
        (self.retired.0 + self.round.atoms.assumed, self.retired.1 + self.round.solver.conflicts())
    }

    /// Sets the goal: some instance of a frozen atom.
    pub fn aim(&mut self, engine: &mut Engine, goal: Option<Cell>) {
        // What has been learnt about the witnesses of one goal is no use to the next.
        if !std::mem::take(&mut self.witnesses).is_empty() {
            self.restart();
        }
        self.ask_for(true);
        self.excluded.clear();
        self.round.obligations.aim += 1;
        self.goal = goal;
        self.make_witnesses(engine);
    }

    fn make_witnesses(&mut self, engine: &Engine) {
        let count = self.goal.map_or(0, |goal| engine.pool.parameter_count(goal));
        self.witnesses = self.round.skolems.witnesses(count, &[], 0);
    }

    /// Sets the value that the goal is to have, and lets the models that were blocked be found again.
    pub fn ask_for(&mut self, value: bool) {
        self.round.solver.backtrack(0);
        if let Some(target) = self.target.take() {
            self.round.solver.add_clause(&[!target.guard]);
        }
        (self.value, self.confined) = (value, None);
    }

    /// Keeps later proofs of this goal away from the instances in an [answer](Self::answer).
    pub fn exclude(&mut self, answer: Cell) {
        self.excluded.push(answer);
        self.ask_for(self.value);
    }

    fn restart(&mut self) {
        self.retired = self.counts();
        (self.round, self.target, self.solution) = (Round::new(), None, None);
    }

    /// Starts again on the same goal, after the checks have changed, and keeps to the instances in an answer.
    pub fn reload(&mut self, engine: &Engine, answer: Cell) {
        self.restart();
        self.make_witnesses(engine);
        self.confined = Some(answer).filter(|_| !self.witnesses.is_empty());
    }

    /// Looks for a proof of the goal and of nmr_check.
    pub fn prove(&mut self, engine: &mut Engine) -> Result<bool, Reason> {
        (self.solution, self.spent_before) = (None, (self.round.rounds, self.round.clashes.of_ranges()));
        self.search(engine).map_err(|reason| match reason {
            Reason { cause: Cause::Symbolic, span: None } => self.round.reason(engine),
            reason => reason,
        })
    }

    /// Rules out the partial model just found, and keeps later ones to the instances in an answer.
    pub fn block(&mut self, engine: &mut Engine, answer: Cell) -> Result<(), Reason> {
        let (literals, is_complete) = self.distinctive_literals(engine)?;
        if !is_complete {
            self.doubt =
                self.doubt.or(Some(Reason { cause: Cause::EndlessModels, ..self.round.reason(engine) }));
        }
        self.round.solver.backtrack(0);
        let mut target = self.take_target(engine)?;
        self.round.forbid_under(target.guard, &literals);
        if !self.witnesses.is_empty() && self.confined.replace(answer).is_none() {
            self.confine(engine, &mut target)?;
        }
        self.target = Some(target);
        Ok(())
    }

    /// The check that is most likely to keep a proof from ending, if any is not ground.
    pub fn symbolic_check(&self, engine: &Engine) -> Option<Reason> {
        let first = self
            .round
            .checks
            .first_lifted
            .map(|check| Reason::at(Cause::InfiniteCheck, engine.completion[check].span));
        Some(self.round.reason(engine)).filter(|reason| reason.cause == Cause::InfiniteCheck).or(first)
    }

    /// The literals and proofs of the partial model just found, in the order of the proof.
    pub fn supports(&self) -> impl Iterator<Item = Support> {
        self.owned_supports().map(|(_, support)| support)
    }

    /// Whether the latest proof has symbolic hypotheses.
    pub fn is_symbolic(&self) -> bool {
        self.solution.is_some()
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

    fn require(&mut self, target: &mut Target, literal: Literal) {
        self.round.forbid_under(target.guard, &[!literal]);
        target.literals.push(literal);
    }

    fn confine(&mut self, engine: &mut Engine, target: &mut Target) -> Result<(), Reason> {
        if let Some(answer) = self.confined {
            let owner = self.round.atoms[target.literals[0].atom()].owner;
            self.literals_of_answer(engine, answer, owner)?
                .into_iter()
                .for_each(|literal| self.require(target, literal));
        }
        Ok(())
    }

    fn take_target(&mut self, engine: &mut Engine) -> Result<Target, Reason> {
        if let Some(target) = self.target.take() {
            return Ok(target);
        }
        let guard = self.round.solver.new_var().positive();
        let mut target = Target { guard, literals: Vec::new(), nogoods: Vec::new() };
        let Some(goal) = self.goal else { return Ok(target) };
        let goal = engine.pool.substitute(goal, &self.witnesses);
        let goal = self.round.atoms.call(engine.pool, goal);
        self.require(&mut target, Literal::new(goal, self.value));
        for answer in self.excluded.clone() {
            let literals = self.literals_of_answer(engine, answer, self.round.atoms[goal].owner)?;
            self.round.forbid_under(guard, &literals);
            target.nogoods.push(self.round.atoms.add_conjunction(&literals));
        }
        self.confine(engine, &mut target)?;
        Ok(target)
    }

    fn search(&mut self, engine: &mut Engine) -> Result<bool, Reason> {
        if self.nmr && !self.round.checks.is_started {
            self.ground_checks(engine)?;
        }
        self.round.solver.backtrack(0);
        let target = self.take_target(engine)?;
        let outcome = self.reach(engine, &target);
        self.target = Some(target);
        outcome
    }

    fn reach(&mut self, engine: &mut Engine, target: &Target) -> Result<bool, Reason> {
        let start = self.round.solver.conflicts();
        let mut conflicts = start;
        loop {
            if engine.tracer.is_some() {
                self.round.trace(engine);
            }
            if std::mem::take(&mut self.round.must_restart) {
                self.round.solver.backtrack(0);
            }
            if !self.round.solver.settle(&engine.limits)? {
                return Ok(false);
            }
            let round = &mut self.round;
            if round.agenda.backtrack(round.solver.take_lowest_level(), &mut round.atoms) {
                round.settled_preferences = 0;
            }
            if let met @ 1.. = (round.solver.conflicts() - conflicts) as usize {
                round.allowance += LOADS_PER_CONFLICT * met + std::mem::take(&mut round.reserve);
                if conflicts < CONFLICTS_BEFORE_TIDYING
                    && round.solver.conflicts() >= CONFLICTS_BEFORE_TIDYING
                {
                    round.solver.merge_binaries();
                }
                conflicts = round.solver.conflicts();
            }
            if self.round.has_earned_more() && self.list_more(engine)? {
                continue;
            }
            if self.round.solver.level() == 0 && self.round.solver.value(target.guard) == Some(false) {
                if engine.tracer.is_some() {
                    self.round.trace(engine);
                }
                return Ok(false);
            }
            if self.load_ahead(engine)? {
                continue;
            }
            let round = &mut self.round;
            let learning = conflicts - start >= CONFLICTS_BEFORE_ACTIVITY;
            if round.solver.level() == 0 {
                round.decide(target.guard);
                target.literals.iter().for_each(|&literal| round.want(literal));
                target.nogoods.iter().for_each(|&body| _ = round.agenda.add(Goal::Refute(body)));
                continue;
            }
            if let Some(lit) = round
                .next_preference()
                .or_else(|| learning.then(|| round.solver.most_active_in_conflicts())?)
            {
                round.decide(lit);
            } else if self.advance(engine, learning)? {
                return Ok(true);
            }
        }
    }

    /// Works on the agenda until the solver has to act. True if the proof is finished.
    fn advance(&mut self, engine: &mut Engine, learning: bool) -> Result<bool, Reason> {
        let round = &mut self.round;
        let progress = round.justify(&engine.completion, learning);
        if engine.tracer.is_some() {
            round.trace(engine);
        }
        match progress {
            Progress::Decide(lit) => round.decide(lit),
            // The other steps are costly, and wasted if the constraints have no solution.
            _ if round.agenda.verified < round.agenda.asserted.len() && !round.verify(engine)? => {}
            Progress::Load(atom) => {
                self.load(engine, atom)?;
                self.check_size(engine)?;
            }
            Progress::Undecided(literals, reason) => self.abandon(engine, &literals, reason)?,
            Progress::Evaluate(atom) => round.evaluate(engine, atom)?,
            Progress::Test(literal) => round.test(engine, literal)?,
            Progress::Expand(rest) => self.expand(engine, rest)?,
            Progress::Lift(rest) => round.lift(&engine.completion, rest),
            Progress::TooDeep(literal) => self.avoid_depth(engine, literal)?,
            Progress::Proved if round.atoms.symbolic == 0 => return Ok(true),
            Progress::Proved => return self.check_candidate(engine),
        }
        Ok(false)
    }
}
