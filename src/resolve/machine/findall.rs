//! `findall/3`, from the complete table of its elements.
//!
//! That of a determined goal has an answer for each proof, and that of an open one has each once.
//! A variable that it shares with its rule has one value for the whole list. While such an *outer* variable
//! is unbound, each element splits its values into those that the element applies to and the rest. An open
//! element may be left out anywhere, so the lists of an open goal are only possibilities.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Exit, Flow, Machine, negation, require};
use crate::constraint::{Cause, Condition, Deferred, GUARDED, Goals, SiteId, guarded, project, unguarded};
use crate::program::PredicateId;
use crate::program::completion::Role;
use crate::resolve::code::Mode;
use crate::resolve::resolver::Resolver;
use crate::resolve::table::TableId;
use crate::syntax::Span;
use crate::term::{Cell, Functor, Pool};

/// Rather than split an outer variable that has no bounds on more elements than this, it waits for a value.
const FREE_SPLITS: usize = 16;

/// A list, and as lists of `[]` how many of its optional elements are taken and how many left out.
const STATE: Functor = Functor::tuple(3);

/// The answers that give one element.
struct Element {
    /// Each with the tuple of its values for the outer variables, and its term for the list.
    answers: Vec<(Cell, Cell, Cell)>,
    is_optional: bool,
}

/// The tuple that an answer gives to the last of the call's variables.
fn tuple_of(pool: &Pool, answer: Cell, variables: usize) -> Cell {
    let term = pool.matching(answer, GUARDED).map_or(answer, |parts| parts[0]);
    if variables == 1 { term } else { pool.argument(term, variables - 1) }
}

/// Runs in the frame of the deferred goal, which stays until the elements are all known.
pub(super) fn run_findall(
    machine: &mut Machine,
    resolver: &mut Resolver,
    predicate: PredicateId,
    forced: bool,
) -> Flow {
    let definition = &resolver.completion[predicate];
    let Role::Aggregate { elements, .. } = definition.role else { unreachable!("its site says so") };
    let (open, span, goal) = (definition.class.open, definition.span, machine.frames.slot(0));
    let last = machine.arguments.len() - 1;
    let list = std::mem::replace(&mut machine.arguments[last], machine.store.variable());
    if open && machine.store.is_ground(resolver.pool, list) {
        machine.frames.pop();
        return Ok(());
    }
    let (table, ..) = negation::table_for(machine, resolver, elements, Mode::Possible);
    if resolver.tables.is_busy(table) {
        machine.frames.pop();
        return go_without_list(machine, resolver, Cause::OwnResult, span);
    }
    let variables = machine.variables.clone();
    let constraints = machine.constraints(resolver);
    let outer: Vec<_> = (0..variables.len() - 1).filter(|&at| !constraints.is_local(variables[at])).collect();
    let is_bounded =
        |&at: &usize| constraints.is_watched_by(variables[at], |it| matches!(it, Condition::Row(_)));
    if !forced && !outer.iter().all(is_bounded) {
        // The rest of a reentrant loop walks the list, and would not end without it.
        let class = &resolver.completion[elements].class;
        if !class.reentrant && (!class.finite || resolver.tables[table].answers.len() > FREE_SPLITS) {
            machine.frames.pop();
            machine.constraints(resolver).wait(goal);
            return Ok(());
        }
    }
    let certain =
        (open && outer.is_empty()).then(|| negation::table_for(machine, resolver, elements, Mode::Certain).0);
    if let Some(table) = certain.into_iter().chain([table]).find(|&table| !resolver.tables[table].complete) {
        return Err(Exit::Demand(table));
    }
    machine.frames.pop();
    let is_doubtful = |answer: Cell| resolver.sites.doubt_in(resolver.pool, answer).is_some();
    if outer.is_empty()
        && !open
        && !resolver.tables[table].answers.iter().any(|answer| is_doubtful(answer.term))
    {
        return collect(machine, resolver, table, variables.len(), list);
    }
    // An element with variables could stand for any number of those that are in doubt.
    let elements = group_elements(resolver, table, certain, variables.len(), &outer, open);
    let mut answers = elements.iter().flat_map(|element| &element.answers);
    if answers.any(|&(answer, _, term)| {
        term.has_parameters() && (open || resolver.sites.doubt_in(resolver.pool, answer).is_some())
    }) {
        return go_without_list(machine, resolver, Cause::OpenSet, span);
    }
    let outer = machine.store.tuple(&outer.iter().map(|&at| variables[at]).collect::<Vec<_>>());
    split(machine, resolver, &elements, outer, list)
}

/// Goes on undecided, after the clause in hand: the rest of that could walk the unbound list for ever.
/// Skipping it can only add solutions, and those are in doubt.
fn go_without_list(machine: &mut Machine, resolver: &mut Resolver, cause: Cause, span: Span) -> Flow {
    if machine.frames.is_in_clause() {
        machine.frames.pop();
    }
    machine.doubt(resolver, cause, span)
}

/// Unifies the list with a copy of each element. A variable in one keeps its constraints.
fn collect(
    machine: &mut Machine,
    resolver: &mut Resolver,
    table: TableId,
    variables: usize,
    list: Cell,
) -> Flow {
    let (mut terms, mut goals) = (Vec::new(), Vec::new());
    for number in 0..resolver.tables[table].answers.len() {
        let answer = resolver.tables[table].answers[number].term;
        let term = resolver.pool.argument(tuple_of(resolver.pool, answer, variables), 0);
        terms.push(machine.thaw(resolver.pool, term));
        if answer.has_parameters() || resolver.pool.matching(answer, GUARDED).is_some() {
            for goal in resolver.goals().goals_of_copy(answer, Cell::NIL, term) {
                goals.push(machine.store.thaw(resolver.pool, goal, &mut machine.variables));
            }
        }
    }
    let found =
        terms.iter().rfold(Cell::NIL, |rest, &term| machine.store.structure(Functor::CONS, &[term, rest]));
    goals.into_iter().try_for_each(|goal| machine.post(resolver, goal))?;
    require(machine.store.unify(resolver.pool, list, found))
}

/// Posts a choice for each element, of whether the list has it. They run first to last.
fn split(
    machine: &mut Machine,
    resolver: &mut Resolver,
    elements: &[Element],
    outer: Cell,
    list: Cell,
) -> Flow {
    let mut after = machine.store.structure(STATE, &[Cell::NIL; 3]);
    for element in elements.iter().rev() {
        let before = machine.store.variable();
        let mut cases: Vec<_> =
            element.answers.iter().map(|&answer| resolver.goals().taking(element, answer)).collect();
        cases.push(leaving(machine, resolver, element));
        post_choice(machine, resolver, &cases, &[outer, before, after])?;
        after = before;
    }
    // The longest and the shortest lists come first, since a rule that counts asks for one end or the other.
    let optional = elements.iter().filter(|element| element.is_optional).count();
    let mut counts = vec![Cell::NIL];
    (0..optional).for_each(|count| counts.push(resolver.pool.list(&[Cell::NIL], counts[count])));
    let start = |turn: usize| {
        let taken = if turn.is_multiple_of(2) { optional - turn / 2 } else { turn / 2 };
        let state =
            resolver.pool.compound(STATE, &[Cell::parameter(0), counts[taken], counts[optional - taken]]);
        resolver.pool.tuple(&[Cell::parameter(0), state])
    };
    let starts: Vec<_> = (0..=optional).map(start).collect();
    post_choice(machine, resolver, &starts, &[list, after])
}

fn post_choice(machine: &mut Machine, resolver: &mut Resolver, cases: &[Cell], terms: &[Cell]) -> Flow {
    let cases = resolver.pool.list(cases, Cell::NIL);
    let site = resolver.sites.unplaced(Condition::Deferred(Deferred::OneOf(cases)));
    let tuple = machine.store.tuple(terms);
    let goal = machine.store.structure(site.functor(1), &[tuple]);
    machine.post(resolver, goal)
}

/// The case of the outer variables and two states in which the list goes without an element.
fn leaving(machine: &mut Machine, resolver: &mut Resolver, element: &Element) -> Cell {
    let [outer, list, taken, left] = [0, 1, 2, 3].map(Cell::parameter);
    let (mut goals, mut left_before) = (Vec::new(), left);
    if element.is_optional {
        left_before = resolver.pool.list(&[Cell::NIL], left);
    } else {
        for &(answer, values, _) in &element.answers {
            let applies = projection(machine, resolver, values, &unguarded(resolver.pool, answer).1);
            goals.push(resolver.goals().exclusion(outer, applies));
        }
    }
    let [before, after] = [left_before, left].map(|left| resolver.pool.compound(STATE, &[list, taken, left]));
    let term = resolver.pool.tuple(&[outer, before, after]);
    guarded(resolver.pool, term, &goals)
}

/// The case of a frozen term under goals that are known to be satisfiable.
fn projection(machine: &mut Machine, resolver: &mut Resolver, term: Cell, goals: &[Cell]) -> Cell {
    machine.store.tentatively(|store, _| {
        let mut variables = Vec::new();
        let mut thaw = |part| store.thaw(resolver.pool, part, &mut variables);
        let term = thaw(term);
        let goals: Vec<_> =
            goals.iter().map(|&goal| (SiteId::of_frozen(resolver.pool, goal), thaw(goal))).collect();
        let mut freezer = store.freezer(resolver.pool);
        let (term, goals) = (freezer.freeze(term), project(&mut freezer, &mut resolver.sites, &goals));
        guarded(freezer.pool, term, &goals)
    })
}

/// The table's answers, with those of an open goal that are the same solution together.
fn group_elements(
    resolver: &mut Resolver,
    table: TableId,
    certain: Option<TableId>,
    variables: usize,
    outer: &[usize],
    open: bool,
) -> Vec<Element> {
    let certain = certain.into_iter().flat_map(|table| &resolver.tables[table].answers);
    let certain: FxHashSet<_> = certain.map(|answer| answer.term).collect();
    let (mut elements, mut places) = (Vec::<Element>::new(), FxHashMap::default());
    for number in 0..resolver.tables[table].answers.len() {
        let answer = resolver.tables[table].answers[number].term;
        let solution = tuple_of(resolver.pool, answer, variables);
        let term = resolver.pool.argument(solution, 0);
        let key = if solution.has_parameters() { term } else { solution };
        let template = unguarded(resolver.pool, answer).0;
        let values: Vec<_> = outer.iter().map(|&at| resolver.pool.argument(template, at)).collect();
        let next = elements.len();
        let place = if term.has_parameters() || !open { next } else { *places.entry(key).or_insert(next) };
        if place == next {
            elements.push(Element { answers: Vec::new(), is_optional: open && !certain.contains(&answer) });
        }
        elements[place].answers.push((answer, resolver.pool.tuple(&values), term));
    }
    elements
}

impl Goals<'_> {
    /// An answer's goals, and a mark for each variable of the term that neither they nor `outer` mention.
    fn goals_of_copy(&mut self, answer: Cell, outer: Cell, term: Cell) -> Vec<Cell> {
        let mut goals = unguarded(self.pool, answer).1;
        let (mut mentioned, mut free) = (Vec::new(), Vec::new());
        goals
            .iter()
            .chain([&outer])
            .for_each(|&part| self.pool.parameters(part, |number| mentioned.push(number)));
        self.pool.parameters(term, |number| free.push(number));
        free.retain(|number| !mentioned.contains(number));
        goals.extend(free.into_iter().map(|number| self.goal(Condition::Local, &[Cell::parameter(number)])));
        goals
    }

    /// The case of the outer variables and two states in which the list has an element by this answer.
    fn taking(&mut self, element: &Element, (answer, values, term): (Cell, Cell, Cell)) -> Cell {
        let first = self.pool.parameter_count(answer) as u32;
        let [list, taken, left] = [0, 1, 2].map(|offset| Cell::parameter(first + offset));
        let longer = self.pool.list(&[term], list);
        let more = if element.is_optional { self.pool.list(&[Cell::NIL], taken) } else { taken };
        let (before, after) = (
            self.pool.compound(STATE, &[longer, more, left]),
            self.pool.compound(STATE, &[list, taken, left]),
        );
        let (whole, goals) =
            (self.pool.tuple(&[values, before, after]), self.goals_of_copy(answer, values, term));
        guarded(self.pool, whole, &goals)
    }
}
