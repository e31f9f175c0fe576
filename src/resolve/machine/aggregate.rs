//! Aggregates and recursive conditional literals as goals.
//!
//! A determined aggregate is computed from the table of its elements. An open one is *possible* if it holds for some set
//! of elements between the certain and the possible ones, and *certain* if it holds for all such sets. On a loop the
//! elements come one by one, so a goal that does not hold yet watches their table and runs again. A grounder draws the
//! same conclusions, and may end only because of them.

use rustc_hash::FxHashSet;

use super::{Exit, Flow, Machine, require, tabling};
use crate::constraint::{Cause, Condition, Deferred, Reason};
use crate::program::aggregate::{Comparison, Summary};
use crate::program::completion::{Class, Role};
use crate::program::{Function, PredicateId};
use crate::resolve::code::{Mode, Procedure, ProcedureId};
use crate::resolve::resolver::{Caller, Resolver};
use crate::resolve::table::{SchedulerId, TableId};
use crate::term::{Cell, Pool, Relation};

/// An open sum with more possible values leaves its variable free, and the search for hypotheses finds the value.
const MOST_VALUES: usize = 1 << 14;

pub(super) fn call_aggregate(machine: &mut Machine, resolver: &mut Resolver, id: ProcedureId) -> Flow {
    let &Procedure { predicate, mode, .. } = resolver.code.at(id);
    let is_ground = machine.arguments_are_ground(resolver);
    let definition = &resolver.completion[predicate];
    let relations = match &definition.role {
        Role::Aggregate { relations, .. } => &relations[..],
        _ if is_ground => &[],
        _ => return machine.call_clauses(resolver, id),
    };
    let assigned =
        relations.iter().rev().fold(0, |mask, &relation| mask << 1 | u32::from(relation == Relation::Equal));
    let shared = (definition.arity - relations.len()) as u32;
    let deferred = match definition.role {
        Role::Aggregate { function: Function::List, .. } => Deferred::Findall { predicate, forced: false },
        _ => Deferred::Aggregate { predicate, shared, assigned, certain: mode == Mode::Certain },
    };
    let site = resolver.sites.at(Condition::Deferred(deferred), definition.span);
    machine.post_arguments(resolver, site)
}

/// Runs in the frame of the deferred goal, which stays while a table of another scheduler is being filled.
pub(super) fn run_deferred(
    machine: &mut Machine,
    resolver: &mut Resolver,
    predicate: PredicateId,
    mode: Mode,
) -> Flow {
    let class = &resolver.completion[predicate].class;
    let own = machine.scheduler.filter(|&own| resolver.tables.serves(own) == (class.component, mode));
    let is_exact = class.groundable && (own.is_none() || machine.frames.returns_through_clauses());
    require(is_exact || mode == Mode::Possible)?;
    let goal =
        Goal { predicate, mode, term: machine.frames.slot(0), is_exact, scheduler: own.filter(|_| is_exact) };
    match resolver.completion[predicate].role {
        Role::Conditional { condition, implication, .. } => {
            goal.run_conditional(machine, resolver, condition, implication)
        }
        _ => goal.run_aggregate(machine, resolver),
    }
}

#[derive(Clone, Copy)]
struct Goal {
    predicate: PredicateId,
    /// `Possible` or `Certain`.
    mode: Mode,
    term: Cell,
    /// Whether its elements are to show that it is possible. Otherwise that is taken for granted.
    is_exact: bool,
    /// The scheduler of its loop, if it runs there and can watch a table.
    scheduler: Option<SchedulerId>,
}

impl Goal {
    /// The table of a predicate on the loaded arguments and one more. It is complete unless the goal's scheduler fills it.
    fn table(
        self,
        machine: &mut Machine,
        resolver: &mut Resolver,
        (predicate, mode): (PredicateId, Mode),
        last: Option<Cell>,
    ) -> Result<TableId, Exit> {
        let procedure = resolver.procedure(predicate, mode);
        machine.arguments.push(last.unwrap_or_else(|| machine.store.variable()));
        let call = tabling::freeze_call(machine, resolver, procedure).0;
        machine.arguments.pop();
        let inside = self.scheduler.filter(|&scheduler| resolver.is_in_scheduler(procedure, scheduler));
        let table = resolver.open_table(call, Cell::NIL, inside.map_or(Caller::Collecting, Caller::Inside));
        if inside.is_some() || resolver.tables[table].complete { Ok(table) } else { Err(Exit::Demand(table)) }
    }

    /// Ends a goal that cannot be told here: it is possible, and not certain.
    fn leave_open(self, machine: &mut Machine) -> Flow {
        machine.frames.pop();
        require(self.mode == Mode::Possible)
    }

    /// It is possible if the implication is for each certain instance of the condition, and the other way round.
    fn run_conditional(
        self,
        machine: &mut Machine,
        resolver: &mut Resolver,
        condition: PredicateId,
        implication: PredicateId,
    ) -> Flow {
        let opposite = if self.mode == Mode::Possible { Mode::Certain } else { Mode::Possible };
        if !self.is_exact {
            return self.leave_open(machine);
        }
        let instances = self.table(machine, resolver, (condition, opposite), None)?;
        let Some(instances) = resolver.ground_answers(instances) else { return self.leave_open(machine) };
        let mut awaited = None;
        for instance in instances {
            let table = self.table(machine, resolver, (implication, self.mode), Some(instance))?;
            if resolver.tables[table].answers.is_empty() {
                require(!resolver.tables[table].complete)?;
                awaited = Some(table);
            }
        }
        machine.frames.pop();
        let Some(table) = awaited else { return Ok(()) };
        tabling::watch(machine, resolver, table, self.term);
        Err(Exit::Fail)
    }

    /// The table of the elements in the opposite mode, if they are known and can matter.
    fn opposite_elements(
        self,
        machine: &mut Machine,
        resolver: &mut Resolver,
        elements: PredicateId,
    ) -> Result<Option<TableId>, Exit> {
        let (own, theirs) =
            (&resolver.completion[self.predicate].class, &resolver.completion[elements].class);
        let (opposite, is_needed) = match self.mode {
            Mode::Certain => (Mode::Possible, theirs.stratum != own.stratum),
            _ => (Mode::Certain, own.open && own.groundable && theirs.can_be_certain),
        };
        is_needed.then(|| self.table(machine, resolver, (elements, opposite), None)).transpose()
    }

    fn run_aggregate(self, machine: &mut Machine, resolver: &mut Resolver) -> Flow {
        let definition = &resolver.completion[self.predicate];
        let Role::Aggregate { function, relations, elements } = definition.role.clone() else {
            unreachable!("its strategy says so")
        };
        let (&Class { open, groundable, component, .. }, span) = (&definition.class, definition.span);
        let recursive = component == resolver.completion[elements].class.component;
        let guards = machine.arguments.split_off(machine.arguments.len() - relations.len());
        let assigned = guards.iter().copied().find(|&guard| !machine.store.is_ground(resolver.pool, guard));
        let is_test = open && assigned.is_none();
        if is_test && recursive && !self.is_exact {
            return self.leave_open(machine);
        }
        let table = self.table(machine, resolver, (elements, self.mode), None)?;
        let opposite = self.opposite_elements(machine, resolver, elements)?;
        let opposite = opposite.map_or(Some(Vec::new()), |table| resolver.ground_answers(table));
        let summary = match resolver.ground_answers(table).zip(opposite) {
            None => Err(Cause::OpenSet),
            Some(_) if is_test && !groundable => return self.leave_open(machine),
            Some((own, other)) if open && self.mode == Mode::Possible => {
                summarise(resolver.pool, function, &other, &own)
            }
            Some((own, other)) => summarise(resolver.pool, function, &own, &other),
        };
        let summary = match summary {
            Ok(summary) => summary,
            Err(_) if self.mode == Mode::Certain || is_test && groundable => return self.leave_open(machine),
            Err(cause) => {
                machine.frames.pop();
                return machine.doubt(resolver, cause, span);
            }
        };
        machine.frames.pop();
        let (mut holds, mut bounds, mut equal) = (true, Vec::new(), Vec::new());
        for (relation, guard) in relations.into_iter().zip(guards) {
            let bound = machine.store.freeze(resolver.pool, guard);
            if bound.has_parameters() {
                equal.push(guard);
            } else {
                holds = holds && meets(resolver.pool, &summary, (relation, bound), self.mode);
                bounds.push((relation, bound));
            }
        }
        if !resolver.tables[table].complete && (!holds || assigned.is_some()) {
            tabling::watch(machine, resolver, table, self.term);
        }
        require(holds)?;
        let Some(assigned) = assigned else { return Ok(()) };
        let limits = &resolver.limits;
        require(self.mode != Mode::Certain || is_fixed(resolver.pool, &summary))?;
        require(equal.into_iter().all(|guard| machine.store.unify(resolver.pool, guard, assigned)))?;
        let spend = |count| match open && !recursive && bounds.is_empty() && count > MOST_VALUES {
            true => Err(None),
            false => limits.check().map_err(Some),
        };
        let mut values = match summary.values(resolver.pool, spend) {
            Ok(values) => values.into_vec(),
            Err(Some(stop)) => return Err(Reason::from(stop).into()),
            Err(None) => return Ok(()),
        };
        if function == Function::Maximum {
            values.reverse();
        }
        values.retain(|&value| {
            bounds.iter().all(|&(relation, bound)| relation.holds(resolver.pool.compare(value, bound)))
        });
        machine.arguments.clear();
        machine.arguments.push(assigned);
        let table = resolver.tables.listing(values);
        tabling::try_answer(machine, resolver, table, 0, None)
    }
}

/// The aggregate over the certain tuples and any of the possible ones.
fn summarise(
    pool: &Pool,
    function: Function,
    certain: &[Cell],
    possible: &[Cell],
) -> Result<Summary<()>, Cause> {
    let known: FxHashSet<_> =
        if possible.is_empty() { FxHashSet::default() } else { certain.iter().collect() };
    let optional = possible.iter().filter(|tuple| !known.contains(tuple)).map(|tuple| (Some(()), tuple));
    let tuples = certain.iter().map(|tuple| (None, tuple)).chain(optional);
    let weighted =
        tuples.filter_map(|(literal, &tuple)| Some((literal, function.weight(pool.parts(tuple).1)?)));
    Summary::new(function, weighted, pool).map_err(|_| Cause::Weight)
}

/// Whether the least and the greatest value allow a guard to hold, or with `Mode::Certain` force it.
fn meets(pool: &Pool, summary: &Summary<()>, (relation, guard): (Relation, Cell), mode: Mode) -> bool {
    let passes = |&comparison: &Comparison| {
        let threshold = summary.threshold(pool, comparison, guard);
        let is_greatest = threshold.holds_if_reached == (mode == Mode::Possible);
        let weights = threshold.terms.iter().map(|term| term.1).filter(|&weight| (weight > 0) == is_greatest);
        (weights.sum::<i64>() >= threshold.bound) == threshold.holds_if_reached
    };
    let mut comparisons = Comparison::of(relation).iter();
    if relation == Relation::Unequal { comparisons.any(passes) } else { comparisons.all(passes) }
}

/// Whether no optional element can change the value.
fn is_fixed(pool: &Pool, summary: &Summary<()>) -> bool {
    match summary {
        Summary::Sum { open, .. } => open.is_empty(),
        &Summary::Extreme { toward, certain, ref open } => {
            open.iter().all(|element| pool.compare(element.1, certain) != toward)
        }
    }
}
