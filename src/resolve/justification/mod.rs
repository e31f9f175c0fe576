//! Why an answer holds, as a graph of steps.
//!
//! The search keeps nothing for this. The answer is proved again, in the partial model that was found,
//! by code that records each rule instance. A negated literal has no such record: each rule that could
//! conclude it is run goal by goal, to see where it stops.

mod aggregate;
mod derivation;
mod lookup;
mod refutation;
mod shape;
mod statement;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use statement::{RuleInstance, Statement, Subject};

use super::hypothesis::World;
use super::literal::literal_parts;
use super::resolver::Resolver;
use crate::constraint::{Cause, Reason, unguarded};
use crate::program::PredicateId;
use crate::program::completion::Role;
use crate::syntax::Span;
use crate::term::Cell;
use derivation::Instance;
use statement::Scope;

/// Steps beyond this many are left unexplained.
const STEPS: usize = 2_000_000;
/// The inferences that listing the solutions of one goal may take, beyond those of the search.
const INFERENCES: u64 = 1 << 22;

index_vec::define_index_type! {
    pub struct StepId = u32;
}

/// What makes a step hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Basis {
    Fact,
    /// The steps below are the body of a rule.
    Rule,
    /// The same for a choice rule or an abducible, which allows the atom and does not force it.
    Assumption,
    /// Each rule that could conclude the atom is blocked, except for the instances listed.
    Negation,
    /// A rule does not apply to some values: the steps below contradict one of its goals.
    Blocked,
    /// A choice rule or an abducible allows the atom, and it is assumed false.
    NotChosen,
    /// A comparison, arithmetic, a predicate of the library, or a call of procedural code.
    BuiltIn,
    /// The steps below settle each of its elements.
    Aggregate,
    /// It is assumed while a step above is justified. That loop passes through negation, or is coinductive.
    Circular,
    /// A step above, met again through positive goals alone. Nothing in such a loop supports the rest.
    Unfounded,
    /// All of nmr_check, or one of its checks.
    Constraints,
    /// It holds, but its reasons cannot be listed.
    Unlisted,
}

#[derive(Clone)]
pub struct Step {
    pub basis: Basis,
    /// None for a step that is about a rule.
    pub statement: Option<Rc<Statement>>,
    /// The instances that a negation leaves out.
    pub except: Vec<Statement>,
    pub place: Option<Span>,
    pub because: Vec<StepId>,
    /// For a built-in goal, where it stands.
    pub instance: Option<Rc<RuleInstance>>,
    /// It belongs to a predicate of the compiler's own, and the steps below take its place.
    hidden: bool,
}

/// A graph with no cycle.
pub struct Justification {
    pub steps: Vec<Step>,
    pub roots: Vec<StepId>,
}

/// What a step has to show.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stance {
    True,
    /// True in every model, for an open atom that the proof gave no value.
    Certain,
    False,
    /// False but for the instances that are listed.
    Otherwise,
}

impl Stance {
    fn of(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

/// A literal: all the instances of a frozen case of a predicate's arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Claim {
    stance: Stance,
    predicate: PredicateId,
    case: Cell,
    /// The atom with skolems that stands for them in the world, if there is one.
    anchor: Option<Cell>,
}

/// A step whose reasons have yet to be found.
struct PendingStep {
    step: StepId,
    claim: Claim,
    names: Vec<String>,
    instance: Option<Instance>,
    depth: u32,
}

/// The answer to be justified.
pub struct Request {
    pub query: PredicateId,
    /// A case of the query's arguments.
    pub binding: Cell,
    /// The names of its parameters and cycles.
    pub names: FxHashMap<Cell, String>,
    pub world: World,
    pub nmr: bool,
    /// Justify each global constraint too.
    pub long: bool,
}

struct Justifier<'a, 'p> {
    resolver: &'a mut Resolver<'p>,
    request: Request,
    inferences: u64,
    steps: Vec<Step>,
    known: FxHashMap<Claim, StepId>,
    pending_steps: VecDeque<PendingStep>,
    /// The depth of the step in hand.
    depth: u32,
    /// The first rule instance met for each atom. A ground one is filed under no scope.
    instances: FxHashMap<(Stance, Option<usize>, Cell), Instance>,
    scopes: Vec<Rc<Scope>>,
}

/// The resolver has to be one that records rules.
pub fn justify(resolver: &mut Resolver, request: Request) -> Result<Justification, Reason> {
    let mut justifier = Justifier {
        inferences: INFERENCES + 4 * resolver.inferences,
        resolver,
        request,
        steps: Vec::new(),
        known: FxHashMap::default(),
        pending_steps: VecDeque::new(),
        depth: 0,
        instances: FxHashMap::default(),
        scopes: Vec::new(),
    };
    let mut roots = vec![justifier.query()];
    roots.extend(justifier.constraints()?);
    while let Some(pending) = justifier.pending_steps.pop_front() {
        justifier.carry_out(pending)?;
    }
    Ok(shape::arrange(justifier.steps, &roots))
}

impl Justifier<'_, '_> {
    fn query(&mut self) -> StepId {
        let Request { query, binding, names, .. } = &self.request;
        let parameters = (0..self.resolver.pool.parameter_count(*binding) as u32).map(Cell::parameter);
        let names = parameters.map(|parameter| names[&parameter].clone()).collect();
        let anchor = self.request.world.goal.filter(|goal| goal.has_skolems());
        self.claim(Claim { stance: Stance::True, predicate: *query, case: *binding, anchor }, names, None)
    }

    fn constraints(&mut self) -> Result<Option<StepId>, Reason> {
        let checks = self.resolver.completion.checks.clone();
        if !self.request.nmr || checks.is_empty() {
            return Ok(None);
        }
        let all = self.add(Basis::Constraints, None, None);
        for check in if self.request.long { checks } else { Vec::new() } {
            let (role, span) =
                (self.resolver.completion[check].role.clone(), self.resolver.completion[check].span);
            let (one, mut because) = (self.add(Basis::Constraints, None, Some(span)), Vec::new());
            if let Role::OddLoop(predicate) = role {
                for atom in self.request.world.atoms.get(&predicate).cloned().unwrap_or_default() {
                    because.extend(self.open_literals(atom, self.request.world.values[&atom])?);
                }
            } else {
                let case = self.resolver.pool.tuple(&[]);
                let claim = Claim { stance: Stance::False, predicate: check, case, anchor: None };
                because.push(self.claim(claim, Vec::new(), None));
            }
            self.steps[one.index()].because = because;
            self.steps[all.index()].because.push(one);
        }
        Ok(Some(all))
    }

    fn add(&mut self, basis: Basis, statement: Option<Statement>, place: Option<Span>) -> StepId {
        let statement = statement.map(Rc::new);
        self.steps.push(Step {
            basis,
            statement,
            except: Vec::new(),
            place,
            because: Vec::new(),
            instance: None,
            hidden: false,
        });
        StepId::new(self.steps.len() - 1)
    }

    /// The step for a claim, whose parameters have these names.
    fn claim(&mut self, claim: Claim, names: Vec<String>, instance: Option<Instance>) -> StepId {
        if let Some(&step) = self.known.get(&claim) {
            return step;
        }
        let statement = self.literal(claim, &names);
        let hidden = statement.is_none();
        let step = self.add(Basis::Unlisted, statement, None);
        self.steps[step.index()].hidden = hidden;
        self.known.insert(claim, step);
        self.pending_steps.push_back(PendingStep { step, claim, names, instance, depth: self.depth + 1 });
        step
    }

    /// The steps for an atom of the world with its value there, one for each case of its arguments.
    fn open_literals(&mut self, atom: Cell, value: bool) -> Result<Vec<StepId>, Reason> {
        let (predicate, arguments) =
            (literal_parts(self.resolver.pool.functor(atom)).0, self.resolver.pool.arguments_of(atom));
        let (stance, anchor) = (Stance::of(value), Some(atom).filter(|atom| atom.has_skolems()));
        let goals = if anchor.is_some() { self.request.world.constraints([atom]) } else { Vec::new() };
        let cases = self.cases(arguments, &goals)?;
        let step = |case| {
            let names =
                Scope::new(Vec::new(), self.resolver.pool.parameter_count(case), std::iter::empty()).names;
            (Claim { stance, predicate, case, anchor }, names)
        };
        let claims: Vec<_> = cases.into_iter().map(step).collect();
        Ok(claims.into_iter().map(|(claim, names)| self.claim(claim, names, None)).collect())
    }

    fn carry_out(&mut self, pending: PendingStep) -> Result<(), Reason> {
        self.resolver.limits.check()?;
        self.depth = pending.depth;
        let (step, predicate) = (pending.step, pending.claim.predicate);
        let outcome = match pending.claim.stance {
            _ if self.is_library(predicate) => Ok(Basis::BuiltIn),
            _ if self.resolver.completion.program.is_opaque(predicate) => {
                self.steps[step.index()].place = Some(self.resolver.completion[predicate].span);
                Ok(Basis::BuiltIn)
            }
            _ if self.steps.len() > STEPS => Ok(Basis::Unlisted),
            _ if matches!(self.resolver.completion[predicate].role, Role::Aggregate { .. }) => {
                self.aggregate(&pending)
            }
            Stance::True | Stance::Certain => self.derive(pending),
            Stance::False | Stance::Otherwise => self.refute(&pending),
        };
        self.steps[step.index()].basis = self.tolerating(outcome)?.unwrap_or(Basis::Unlisted);
        Ok(())
    }

    /// Goals are run here in ways that the search had no need of, so only a limit is an error.
    fn tolerating<T>(&mut self, outcome: Result<T, Reason>) -> Result<Option<T>, Reason> {
        match outcome {
            Err(reason) if matches!(reason.cause, Cause::Limit(_)) => Err(reason),
            Err(_) => {
                self.resolver.tables = Default::default();
                Ok(None)
            }
            Ok(value) => Ok(Some(value)),
        }
    }

    fn arguments(&self, case: Cell) -> Vec<Cell> {
        self.resolver.pool.parts(unguarded(self.resolver.pool, case).0).1.to_vec()
    }
}
