//! The machine's side of tabling: consuming answers, and suspending on a table of its own scheduler.

use std::num::NonZeroU32;

use smallvec::SmallVec;

use super::choice::Alternative;
use super::{Exit, Flow, Machine, require};
use crate::constraint::{Condition, GUARDED, Site, SiteId, project};
use crate::program::completion::Recursion;
use crate::resolve::code::{Address, Mode, ProcedureId};
use crate::resolve::proof::LEMMA;
use crate::resolve::resolver::{Caller, Recording, Resolver};
use crate::resolve::selection::Key;
use crate::resolve::table::TableId;
use crate::term::{Cell, Functor};

/// A safe procedure whose calls may grow is called with those arguments free after this many tables.
const TABLES_BEFORE_GENERALISING: u32 = 500;
/// A loop has a table for each of its first calls.
const TABLED_CALLS: u64 = 1 << 10;
/// After those, the calls between two tables are this fraction of all so far.
const STRIDE: u64 = 16;
/// One in so many calls gets a table, once those first calls have all differed.
const SAMPLE: u32 = 64;

#[inline(never)]
pub(super) fn call_tabled(machine: &mut Machine, resolver: &mut Resolver, procedure: ProcedureId) -> Flow {
    let ranges = &resolver.completion[resolver.code.at(procedure).predicate].class.ranges;
    require(ranges.iter().all(|(position, range)| {
        machine.arguments[*position].as_small().is_none_or(|value| range.contains(&value))
    }))?;
    if can_skip_table(machine, resolver, procedure) || is_left_out_of_sample(machine, resolver, procedure) {
        return machine.call_clauses(resolver, procedure);
    }
    let specific = generalise(machine, resolver, procedure);
    let (call, template) = freeze_call(machine, resolver, procedure);
    let assumed = linear_context(machine, resolver, call);
    let scheduler = machine.scheduler.filter(|&scheduler| resolver.is_in_scheduler(procedure, scheduler));
    // Procedural code cannot be suspended: its cuts and conditions refer to the choice points of this machine.
    let is_procedural = resolver.code.at(procedure).mode == Mode::Prolog
        || scheduler.is_some()
            && resolver.completion.program.procedures.is_in_use
            && machine.frames.innermost(Address::SETTLE).is_some();
    let scheduler = scheduler.filter(|_| !is_procedural);
    let outside = if is_procedural { Caller::Collecting } else { Caller::Outside };
    let count = resolver.tables.count();
    let mut table = resolver.open_table(call, assumed, scheduler.map_or(outside, Caller::Inside));
    let unshared = &mut resolver.code.at_mut(procedure).unshared;
    *unshared = if resolver.tables.count() > count { *unshared + 1 } else { 0 };
    if !specific.is_empty() {
        table = specialise(machine, resolver, table, &specific);
    }
    if scheduler.is_some() && !resolver.tables[table].complete {
        let continuation = freeze_continuation(machine, resolver, template);
        resolver.tables.subscribe(table, machine.owner(), continuation);
        return Err(Exit::Fail);
    }
    consume(machine, resolver, table, template, 0, None)
}

/// Whether a tabled call can run in its caller's place instead: it is all that is left to do for the
/// table in hand, so the two have the same answers. Ever sparser calls still get tables, and each call
/// is compared with the latest of those, which finds a cycle as in Brent's method.
fn can_skip_table(machine: &mut Machine, resolver: &mut Resolver, id: ProcedureId) -> bool {
    let predicate = resolver.code.at(id).predicate;
    let class = &resolver.completion[predicate].class;
    if class.finite || resolver.recording != Recording::Nothing {
        return false;
    }
    let is_all_that_is_left = machine.frames.is_at_end()
        && machine.choices.is_empty()
        && machine.suspensions.height() == 0
        && machine.scheduler.is_some_and(|scheduler| resolver.is_in_scheduler(id, scheduler));
    let procedure = resolver.code.at_mut(id);
    procedure.run = if is_all_that_is_left { procedure.run + 1 } else { 0 };
    let run = procedure.run;
    if run < TABLED_CALLS
        || machine.skipped >= run / STRIDE
        || resolver.completion.is_declared_tabled(predicate)
    {
        return false;
    }
    let (functor, latest) = resolver.pool.parts(resolver.tables[machine.owner()].call);
    let differs = |(argument, old): (&Cell, _)| argument.is_frozen() && argument != old;
    machine.skipped += 1;
    functor.number() != id.raw() || machine.arguments.iter().zip(latest).any(differs)
}

/// Whether a call runs without a table because its procedure's calls have not been repeating, as in a search that
/// never meets a state twice. A sample of them still gets tables, so every infinite branch does, and the first call that
/// finds its table has all tabled again. The extra work is thus at most `SAMPLE` calls for each different one.
fn is_left_out_of_sample(machine: &Machine, resolver: &mut Resolver, id: ProcedureId) -> bool {
    let procedure = resolver.code.at(id);
    if procedure.unshared < TABLED_CALLS || procedure.run > 0 || resolver.recording == Recording::Rules {
        return false;
    }
    let class = &resolver.completion[procedure.predicate].class;
    let is_optional = class.recursion == Recursion::General
        && !(class.open || class.groundable || class.reentrant)
        && !resolver.completion.is_declared_tabled(procedure.predicate)
        && machine.scheduler.is_some_and(|scheduler| resolver.is_in_scheduler(id, scheduler));
    let skipped = &mut resolver.code.at_mut(id).skipped;
    *skipped = if is_optional { (*skipped + 1) % SAMPLE } else { *skipped };
    is_optional && *skipped > 0
}

/// Frees the growing arguments, and returns each new variable with the term that it replaced.
/// The answers of the general call are those that a grounder would find, so they end when those do.
fn generalise(
    machine: &mut Machine,
    resolver: &mut Resolver,
    id: ProcedureId,
) -> SmallVec<[(Cell, Cell); 2]> {
    let procedure = resolver.code.at(id);
    let class = &resolver.completion[procedure.predicate].class;
    let is_bound = |measure: &Vec<usize>| measure.iter().all(|&at| !machine.arguments[at].is_variable());
    if procedure.tables < TABLES_BEFORE_GENERALISING
        || !class.safe
        || matches!(&class.recursion, Recursion::Falling(measures) if measures.iter().any(is_bound))
    {
        return SmallVec::new();
    }
    if class.groundable && !class.growing.is_empty() {
        resolver.tables.share((class.component, procedure.mode));
    }
    let free = |&position: &usize| {
        let variable = machine.store.variable();
        (variable, std::mem::replace(&mut machine.arguments[position], variable))
    };
    class.growing.iter().map(free).collect()
}

/// Binds the variables that [`generalise`] made, and selects the general table's answers by those that become ground.
fn specialise(
    machine: &mut Machine,
    resolver: &mut Resolver,
    table: TableId,
    specific: &[(Cell, Cell)],
) -> TableId {
    let (mut positions, mut key) = (SmallVec::<[u32; 4]>::new(), Key::new());
    for &(variable, term) in specific {
        if machine.store.is_ground(resolver.pool, term) {
            let position = machine.variables.iter().position(|&other| other == variable);
            positions.push(position.expect("it is an argument of the call") as u32);
            key.push(machine.store.freeze(resolver.pool, term));
        }
        machine.store.unify(resolver.pool, variable, term);
    }
    if key.is_empty() {
        return table;
    }
    resolver.tables.select(resolver.pool, table, (&positions, machine.variables.len()), key)
}

/// Has a deferred goal run again, with the present continuation, when a table of this scheduler has more answers.
pub(super) fn watch(machine: &mut Machine, resolver: &mut Resolver, table: TableId, goal: Cell) {
    let continuation = freeze_continuation(machine, resolver, goal);
    resolver.tables.watch(table, machine.owner(), continuation);
}

/// The frozen call on the loaded arguments, and the template that its answers unify with.
pub(super) fn freeze_call(
    machine: &mut Machine,
    resolver: &mut Resolver,
    procedure: ProcedureId,
) -> (Cell, Cell) {
    let mut freezer = machine.store.freezer(resolver.pool);
    let call =
        freezer.compound(Functor::numbered(procedure.raw(), machine.arguments.len()), &machine.arguments);
    machine.variables.clear();
    machine.variables.extend_from_slice(&freezer.variables);
    drop(freezer);
    (call, template_of_thawed(machine))
}

/// The linear constraints on the variables of the call just frozen, as a frozen list. They go with the
/// call, since they may be what ends its recursion. So do the marks of variables that are local to `findall/3`.
pub(super) fn linear_context(machine: &mut Machine, resolver: &mut Resolver, call: Cell) -> Cell {
    if machine.suspensions.height() == 0
        || !call.has_parameters()
        || machine.variables.iter().all(|&variable| machine.store.watchers(variable).next().is_none())
    {
        return Cell::NIL;
    }
    let mut rows = machine.pending(resolver.pool, 0);
    let is_passed = |site: &Site| matches!(site.condition, Condition::Row(_) | Condition::Local);
    rows.retain(|&(site, _)| is_passed(&resolver.sites[site]));
    let mut freezer = machine.store.freezer(resolver.pool);
    freezer.compound(Functor::tuple(machine.variables.len()), &machine.variables);
    let mut rows = project(&mut freezer, &mut resolver.sites, &rows);
    rows.retain(|&row| {
        is_passed(&resolver.sites[SiteId::of_frozen(freezer.pool, row)])
            && freezer.pool.has_parameters_below(row, machine.variables.len())
    });
    freezer.pool.list(&rows, Cell::NIL)
}

/// A lone variable is its own template, which saves interning a tuple for each answer.
pub(super) fn template_of_thawed(machine: &mut Machine) -> Cell {
    match machine.variables[..] {
        [] => Cell::NIL,
        [only] => only,
        _ => machine.store.tuple(&machine.variables),
    }
}

pub(super) fn consume(
    machine: &mut Machine,
    resolver: &mut Resolver,
    table: TableId,
    template: Cell,
    next: u32,
    end: Option<NonZeroU32>,
) -> Flow {
    machine.arguments.clear();
    machine.arguments.push(template);
    try_answer(machine, resolver, table, next, end)
}

pub(super) fn try_answer(
    machine: &mut Machine,
    resolver: &mut Resolver,
    id: TableId,
    next: u32,
    end: Option<NonZeroU32>,
) -> Flow {
    let table = &resolver.tables[id];
    let Some(&answer) = table.answers.get(next as usize) else {
        require(!table.complete)?;
        machine.push_choice(Alternative::Answers { table: id, next, end });
        machine.failed = true;
        return Err(Exit::Demand(id));
    };
    if end.map_or(!table.complete || next as usize + 1 < table.answers.len(), |end| next + 1 < end.get()) {
        machine.push_choice(Alternative::Answers { table: id, next: next + 1, end });
    }
    if let Some(proof) = answer.proof {
        let entry = match resolver.recording {
            Recording::Rules => machine.store.structure(LEMMA, &[proof.cell(), machine.arguments[0]]),
            _ => proof.cell(),
        };
        machine.lists.record = machine.store.structure(Functor::CONS, &[entry, machine.lists.record]);
    }
    let (template, term) = (machine.arguments[0], machine.thaw(resolver.pool, answer.term));
    match machine.store.parts(resolver.pool, term) {
        Some((GUARDED, &[term, goals])) => {
            require(machine.store.unify(resolver.pool, template, term))?;
            machine.post_all(resolver, goals)
        }
        _ => require(machine.store.unify(resolver.pool, template, term)),
    }
}

/// Sets the goal to be the answers of a table.
pub fn start_consuming(machine: &mut Machine, table: TableId) {
    machine.arguments.clear();
    machine.arguments.push(machine.store.variable());
    machine.push_choice(Alternative::Answers { table, next: 0, end: None });
    machine.failed = true;
}

/// Sets the goal to be a table's call, against its clauses.
pub fn generate(machine: &mut Machine, resolver: &mut Resolver, table: TableId) -> Flow {
    machine.reset();
    let goal = machine.thaw(resolver.pool, resolver.tables[table].call);
    let template = template_of_thawed(machine);
    machine.frames.set_owner(table.index());
    machine.frames.set_template(template);
    machine.frames.push(Address::START, &[goal]);
    let assumed = machine.store.thaw(resolver.pool, resolver.tables[table].assumed, &mut machine.variables);
    machine.post_all(resolver, assumed).inspect_err(|_| machine.failed = true)
}

/// All that is left to do after a call: its template, the record, the waiting goals, and the frames
/// from the innermost out, each with its address as its functor.
fn freeze_continuation(machine: &mut Machine, resolver: &mut Resolver, template: Cell) -> Cell {
    let pending = machine.pending(resolver.pool, 0);
    let record = if resolver.proves(machine.owner()) { machine.lists.record } else { Cell::NIL };
    let mut freezer = machine.store.freezer(resolver.pool);
    let mut parts: SmallVec<[Cell; 8]> =
        [freezer.freeze(template), freezer.freeze(record), Cell::NIL].into_iter().collect();
    machine.frames.freeze(&mut freezer, &resolver.code, &mut parts);
    let goals: Vec<_> = pending.iter().map(|&(_, goal)| freezer.freeze(goal)).collect();
    parts[2] = freezer.pool.list(&goals, Cell::NIL);
    freezer.pool.compound(Functor::tuple(parts.len()), &parts)
}

/// Sets the goal to be a frozen continuation, which is yet to be started. Gives its template.
fn restore(machine: &mut Machine, resolver: &mut Resolver, continuation: Cell) -> Result<Cell, Exit> {
    machine.reset();
    let continuation = machine.thaw(resolver.pool, continuation);
    machine.load_goal(resolver.pool, continuation);
    let parts: SmallVec<[Cell; 8]> = machine.arguments.iter().copied().collect();
    for (depth, &frame) in parts[3..].iter().rev().enumerate() {
        let address = Address::from_raw(machine.load_goal(resolver.pool, frame).number());
        match depth {
            0 => machine.frames.fill_first(&machine.arguments),
            _ => machine.frames.open(address, resolver.code.frame_size(address), &machine.arguments),
        }
    }
    machine.lists.record = parts[1];
    machine.failed = true;
    machine.post_all(resolver, parts[2])?;
    Ok(parts[0])
}

/// Runs the goal that was left to [`watch`] a table, and then its continuation.
pub fn retry(machine: &mut Machine, resolver: &mut Resolver, continuation: Cell) -> Flow {
    let goal = restore(machine, resolver, continuation)?;
    machine.post(resolver, goal)?;
    machine.failed = false;
    Ok(())
}

/// Sets the goal to be a frozen continuation, on a run of the answers that it waited for.
pub fn resume(
    machine: &mut Machine,
    resolver: &mut Resolver,
    continuation: Cell,
    table: TableId,
    answers: std::ops::Range<u32>,
) -> Flow {
    let template = restore(machine, resolver, continuation)?;
    machine.arguments.clear();
    machine.arguments.push(template);
    machine.push_choice(Alternative::Answers {
        table,
        next: answers.start,
        end: NonZeroU32::new(answers.end),
    });
    Ok(())
}
