//! Runs procedural code for the grounder, one call at a time.

use rustc_hash::FxHashSet;
use self_cell::{MutBorrow, self_cell};

use super::code::Mode;
use super::resolver::{Outcome, Resolver};
use crate::constraint::{Cause, Reason};
use crate::limits::Limits;
use crate::program::completion::{Completion, Role};
use crate::program::{Function, PredicateId, Program};
use crate::syntax::Dialect;
use crate::term::{Cell, Pool};

self_cell!(
    /// The pool here is empty. The caller's takes its place for the length of each call.
    struct ResolverCell {
        owner: MutBorrow<(Program, Pool)>,
        #[not_covariant]
        dependent: Resolver,
    }
);

/// The predicates that are computed on demand, and the resolver that computes them. It discards their output.
pub struct OnDemand {
    resolver: ResolverCell,
    predicates: FxHashSet<PredicateId>,
}

impl OnDemand {
    /// None if the program has no procedural code.
    pub fn new(program: &Program, pool: &mut Pool) -> Option<Self> {
        program.procedures.is_in_use.then(|| {
            let resolver = ResolverCell::new(MutBorrow::new((program.clone(), Pool::default())), |owner| {
                let (program, empty) = owner.borrow_mut();
                Resolver::new(Completion::new(program, None, pool), empty, Limits::default(), false)
            });
            let predicates = resolver.with_dependent(|_, resolver| demanded(&resolver.completion));
            Self { resolver, predicates }
        })
    }

    pub fn computes(&self, predicate: PredicateId) -> bool {
        self.predicates.contains(&predicate)
    }

    /// The different values that a call gives to a term, in order. `call` pairs the tuple of the arguments with that term.
    /// The error has the reason in words.
    pub fn answers(
        &mut self,
        predicate: PredicateId,
        call: Cell,
        pool: &mut Pool,
        limits: &Limits,
    ) -> Result<Vec<Cell>, (Reason, String)> {
        self.resolver.with_dependent_mut(|_, resolver| {
            std::mem::swap(resolver.pool, pool);
            resolver.limits = limits.clone();
            let answers =
                answers(resolver, predicate, call).map_err(|reason| (reason, resolver.explain(reason.cause)));
            std::mem::swap(resolver.pool, pool);
            answers
        })
    }
}

fn answers(resolver: &mut Resolver, predicate: PredicateId, call: Cell) -> Result<Vec<Cell>, Reason> {
    let (mut machine, is_test) =
        (resolver.machine_for(call, &[])?, !resolver.pool.argument(call, 1).has_parameters());
    let arguments = machine.store.argument(resolver.pool, machine.template(), 0);
    machine.call_on(resolver.procedure(predicate, Mode::Possible), resolver.pool, arguments);
    let (mut answers, mut seen) = (Vec::new(), FxHashSet::default());
    while (answers.is_empty() || !is_test) && resolver.run(&mut machine, u64::MAX)? == Outcome::Solution {
        let values = machine.store.argument(resolver.pool, machine.template(), 1);
        let answer = machine.freeze_constrained(resolver, values);
        if let Some(reason) = resolver.sites.doubt_in(resolver.pool, answer) {
            return Err(reason);
        }
        let answer = machine.store.freeze(resolver.pool, values);
        if answer.has_parameters() {
            return Err(Reason { cause: Cause::UnboundResult, span: None });
        }
        answers.extend(seen.insert(answer).then_some(answer));
    }
    resolver.recycle(machine);
    Ok(answers)
}

/// The procedural predicates, the determined ones that pass inputs on to them, and the determined ones that cannot be grounded
/// and serve those or belong to the library.
fn demanded(completion: &Completion) -> FxHashSet<PredicateId> {
    let program = completion.program;
    let mut callees = vec![Vec::new(); completion.definitions.len()];
    completion.dependencies.iter().for_each(|edge| callees[edge.from.index()].push(edge.to));
    let own = || (0..program.predicates.len() as u32).map(PredicateId::from_raw);
    let is_root = |&id: &PredicateId| {
        completion[id].class.procedural || !completion[id].class.open && program.modes(id).inputs != 0
    };
    let mut found: FxHashSet<_> = own().filter(is_root).collect();
    let is_served = |id: &PredicateId| {
        found.contains(id) || program[*id].signature.prelude || program.procedures.reached.contains(id)
    };
    let mut pending: Vec<_> = own().filter(is_served).collect();
    let mut seen: FxHashSet<_> = pending.iter().copied().collect();
    while let Some(id) = pending.pop() {
        let definition = &completion[id];
        let collects = |callee: &PredicateId| {
            matches!(completion[*callee].role, Role::Aggregate { function: Function::List, .. })
        };
        let is_ungroundable = !definition.class.safe || callees[id.index()].iter().any(collects);
        let is_prolog = definition.clauses.iter().all(|clause| clause.dialect == Dialect::Prolog);
        if definition.role == Role::Source && !definition.class.open && is_prolog && is_ungroundable {
            found.insert(id);
        }
        pending.extend(callees[id.index()].iter().filter(|&&callee| seen.insert(callee)));
    }
    found
}
