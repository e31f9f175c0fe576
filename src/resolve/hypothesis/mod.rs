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
mod kept;
mod load;
mod log;
mod obligation;
mod optimum;
mod rebuild;
mod repair;
mod search;
mod skolem;
mod theory;
mod witnesses;
mod world;

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::proof::ProofId;
use super::resolver::Resolver;
use crate::constraint::{Cause, Reason};
use crate::learn::{Lit, Solver, Verdict};
use crate::program::PredicateId;
use crate::term::Cell;
use agenda::Agenda;
use assignment::Assignment;
use atoms::{AtomId, Atoms, BodyId, Kind, Literal};
use budget::Budget;
use candidate::Regions;
use check::Checks;
use clash::Clashes;
use head_cycle::HeadCycles;
use kept::KeptProof;
use obligation::Obligations;
use rebuild::Rebuilds;
use repair::{FIRST_DEPTH, Repair};
use search::Request;
use skolem::Skolems;
use theory::Theory;
use witnesses::Solution;
pub use world::World;

/// A new skolem lies this much deeper than the atom that it is made for, where a premise lies one deeper.
const SKOLEM_DEPTH: u32 = 6;

/// The solver, and all that refers to its atoms.
struct Prover {
    atoms: Atoms,
    solver: Solver,
    /// What the solver has been told besides the rules and the instances of the checks.
    clauses: Vec<SmallVec<[Lit; 2]>>,
    rebuilds: Rebuilds,
    agenda: Agenda,
    checks: Checks,
    kept: Option<KeptProof>,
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
    head_cycles: HeadCycles,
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
    /// Every proof has to settle the costs.
    is_optimised: bool,
}

impl Prover {
    fn new() -> Self {
        Self {
            atoms: Atoms::default(),
            solver: Solver::new(),
            clauses: Vec::new(),
            rebuilds: Rebuilds::default(),
            agenda: Agenda::default(),
            checks: Checks::default(),
            kept: None,
            budget: Budget::default(),
            unloaded: VecDeque::new(),
            allowance: 0,
            reserve: 0,
            skolems: Skolems::default(),
            theory: Theory::default(),
            regions: Regions::default(),
            obligations: Obligations::default(),
            clashes: Clashes::default(),
            head_cycles: HeadCycles::default(),
            assignments: FxHashMap::default(),
            preferences: Vec::new(),
            settled_preferences: 0,
            shallowness: None,
            depth_bound: FIRST_DEPTH,
            rounds: 0,
            must_restart: false,
            is_optimised: false,
        }
    }

    fn conflicts(&self) -> u64 {
        self.rebuilds.conflicts + self.solver.conflicts()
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

impl Target {
    fn new(solver: &mut Solver) -> Self {
        Self { guard: solver.new_var().positive(), literals: Vec::new(), nogoods: Vec::new() }
    }
}

pub struct Hypotheses {
    prover: Prover,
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
    /// Whether it has ever had a goal, a check or a blocked model.
    is_used: bool,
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
            prover: Prover::new(),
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
            is_used: false,
        }
    }

    /// Forgets everything, for another query.
    pub fn reset(&mut self) {
        if self.is_used {
            *self = Self::new(self.nmr);
        }
    }

    /// How many hypotheses have been considered, and how many conflicts met.
    pub fn counts(&self) -> (u64, u64) {
        (self.retired.0 + self.prover.atoms.assumed, self.retired.1 + self.prover.conflicts())
    }

    /// Sets the goal: some instance of a frozen atom.
    pub fn aim(&mut self, resolver: &mut Resolver, goal: Option<Cell>) {
        // What has been learnt about the witnesses of one goal is no use to the next.
        if !std::mem::take(&mut self.witnesses).is_empty() {
            self.restart();
        }
        self.ask_for(true);
        self.excluded.clear();
        self.prover.obligations.aim += 1;
        (self.goal, self.is_used) = (goal, self.is_used || goal.is_some());
        self.make_witnesses(resolver);
    }

    fn make_witnesses(&mut self, resolver: &Resolver) {
        let count = self.goal.map_or(0, |goal| resolver.pool.parameter_count(goal));
        self.witnesses = self.prover.skolems.witnesses(count, &[], 0);
    }

    /// Sets the value that the goal is to have, and lets the models that were blocked be found again.
    pub fn ask_for(&mut self, value: bool) {
        self.prover.solver.backtrack(0);
        if let Some(target) = self.target.take() {
            self.prover.solver.add_clause(&[!target.guard]);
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
        (self.prover, self.target, self.solution) = (Prover::new(), None, None);
    }

    /// Starts again on the same goal, after the checks have changed, and keeps to the instances in an answer.
    pub fn reload(&mut self, resolver: &Resolver, answer: Cell) {
        self.restart();
        self.make_witnesses(resolver);
        self.confined = Some(answer).filter(|_| !self.witnesses.is_empty());
    }

    /// Looks for a proof of the goal and of nmr_check.
    pub fn prove(&mut self, resolver: &mut Resolver) -> Result<bool, Reason> {
        self.is_used |=
            self.nmr && (!resolver.completion.checks.is_empty() || resolver.completion.costs.is_some());
        if !self.is_used {
            return Ok(true);
        }
        self.prover.kept.iter_mut().for_each(KeptProof::begin_proof);
        (self.solution, self.spent_before) = (None, (self.prover.rounds, self.prover.clashes.of_ranges()));
        self.search(resolver).map_err(|reason| match reason {
            Reason { cause: Cause::Symbolic, span: None } => self.prover.reason(resolver),
            reason => reason,
        })
    }

    /// Rules out the partial model just found, and keeps later ones to the instances in an answer.
    pub fn block(&mut self, resolver: &mut Resolver, answer: Cell) -> Result<(), Reason> {
        self.is_used = true;
        let (literals, is_complete) = self.distinctive_literals(resolver)?;
        if !is_complete {
            self.doubt =
                self.doubt.or(Some(Reason { cause: Cause::EndlessModels, ..self.prover.reason(resolver) }));
        }
        self.prover.solver.backtrack(0);
        let mut target = self.take_target(resolver)?;
        self.prover.forbid_under(target.guard, &literals);
        if !self.witnesses.is_empty() && self.confined.replace(answer).is_none() {
            self.confine(resolver, &mut target)?;
        }
        self.target = Some(target);
        Ok(())
    }

    /// The check that is most likely to keep a proof from ending, if any is not ground.
    pub fn symbolic_check(&self, resolver: &Resolver) -> Option<Reason> {
        let first = self
            .prover
            .checks
            .first_lifted
            .map(|check| Reason::at(Cause::InfiniteCheck, resolver.completion[check].span));
        Some(self.prover.reason(resolver)).filter(|reason| reason.cause == Cause::InfiniteCheck).or(first)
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
        self.nmr && self.doubt.is_none() && self.prover.atoms.symbolic == 0
    }

    /// Each with the predicate that it is there for.
    pub fn owned_supports(&self) -> impl Iterator<Item = (PredicateId, Support)> {
        let atoms = &self.prover.atoms;
        self.prover.agenda.justified().flat_map(|(literal, body)| {
            let atom = &atoms[literal.atom()];
            let own =
                matches!(atom.kind, Kind::Call).then_some(Support::Literal(atom.key, literal.is_positive()));
            own.into_iter()
                .chain(body.and_then(|body| atoms[body].proof).map(Support::Proof))
                .map(|support| (atom.owner, support))
        })
    }

    fn require(&mut self, target: &mut Target, literal: Literal) {
        self.prover.forbid_under(target.guard, &[!literal]);
        target.literals.push(literal);
    }

    fn confine(&mut self, resolver: &mut Resolver, target: &mut Target) -> Result<(), Reason> {
        if let Some(answer) = self.confined {
            let owner = self.prover.atoms[target.literals[0].atom()].owner;
            self.literals_of_answer(resolver, answer, owner)?
                .into_iter()
                .for_each(|literal| self.require(target, literal));
        }
        Ok(())
    }

    fn take_target(&mut self, resolver: &mut Resolver) -> Result<Target, Reason> {
        if let Some(target) = self.target.take() {
            return Ok(target);
        }
        let mut target = Target::new(&mut self.prover.solver);
        let Some(goal) = self.goal else { return Ok(target) };
        let goal = resolver.pool.substitute(goal, &self.witnesses);
        let goal = self.prover.atoms.call(resolver.pool, goal);
        self.require(&mut target, Literal::new(goal, self.value));
        for answer in self.excluded.clone() {
            let literals = self.literals_of_answer(resolver, answer, self.prover.atoms[goal].owner)?;
            self.prover.forbid_under(target.guard, &literals);
            target.nogoods.push(self.prover.atoms.add_conjunction(&literals));
        }
        self.confine(resolver, &mut target)?;
        Ok(target)
    }

    fn search(&mut self, resolver: &mut Resolver) -> Result<bool, Reason> {
        if self.nmr && !self.prover.checks.is_started {
            self.ground_checks(resolver)?;
            if let Some(costs) = resolver.completion.costs {
                self.optimise(resolver, costs)?;
            }
        }
        self.prover.solver.backtrack(0);
        let mut target = self.take_target(resolver)?;
        let verdict = self.reach(resolver, &mut target, Request { assumptions: &[], conflicts: u64::MAX });
        self.target = Some(target);
        let is_proved = verdict? == Some(Verdict::Satisfiable);
        if !is_proved {
            self.doubt = self.doubt.or(self.prover.head_cycles.doubt);
        }
        Ok(is_proved)
    }
}
