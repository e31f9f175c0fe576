//! Writes the steps of a program out as one ordinary program, with the same stable models, for the top-down engine.
//!
//! Each subprogram's rules are instantiated with their parameters and otherwise keep their variables, and `#edge`
//! becomes rules. Two things are defined by grounding itself, and so are looked up in a grounding of the predicates
//! concerned: which atoms are external, if any of them can be true, and in which step an atom arrives, if a rule may
//! call an atom of a later step. A usual planning problem needs that for `query/1` alone.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Halted;
use super::slice::slice;
use crate::ground::grounder::{Grounded, Grounding, Settings};
use crate::limits::Limits;
use crate::program::{
    Action, Atom, Body, Control, Declaration, External, Goal, Head, PredicateId, Program, Rule, Signature,
};
use crate::resolve::{Options, Search, Step};
use crate::syntax::{Dialect, Span};
use crate::term::{Cell, Pool};

/// The program that queries are put to, or `None` if that is the program itself. An incremental one is unrolled to
/// the step at which its loop stops, which is found top-down.
pub fn for_queries(program: &Program, pool: &mut Pool, limits: &Limits) -> Result<Option<Program>, Halted> {
    let Some(incmode) = program.control.incmode else { return Ok(for_analysis(program, pool, limits)?) };
    let (mut actions, mut step) = (Vec::new(), 0);
    loop {
        limits.check().map_err(|stop| Halted::Undecided(stop.into()))?;
        actions.extend(incmode.actions(step));
        let known = program.control.last_step.get();
        let stops =
            [false, true].map(|has_model| known.map_or(incmode.stops(step, has_model), |&last| last == step));
        if stops.contains(&true) {
            let unrolled = unroll(program, &actions, pool, limits)?;
            if stops == [true; 2] || stops[usize::from(has_model(&unrolled, pool, limits)?)] {
                program.control.last_step.get_or_init(|| step);
                return Ok(Some(unrolled));
            }
        }
        step += 1;
    }
}

/// The same with no search: an incremental program is unrolled to step 1, which has all its subprograms.
pub fn for_analysis(program: &Program, pool: &mut Pool, limits: &Limits) -> Grounded<Option<Program>> {
    let actions = match program.control.incmode {
        _ if program.control.is_plain() => return Ok(None),
        Some(incmode) => &[incmode.actions(0), incmode.actions(1)].concat(),
        None => program.control.actions(),
    };
    unroll(program, actions, pool, limits).map(Some)
}

fn has_model(program: &Program, pool: &mut Pool, limits: &Limits) -> Result<bool, Halted> {
    let (truth, options) =
        (body(Vec::new(), 0, Span::default()), Options { model: false, ..Options::default() });
    let mark = pool.mark();
    let step = Search::new(program, pool, &truth, options, limits.clone()).next_answer();
    pool.roll_back(mark);
    match step {
        Step::Answer(_) => Ok(true),
        Step::Exhausted => Ok(false),
        Step::Unknown(reason) => Err(Halted::Undecided(reason)),
    }
}

fn unroll(program: &Program, actions: &[Action], pool: &mut Pool, limits: &Limits) -> Grounded<Program> {
    let mut unrolled = program.clone();
    unrolled.control = Control::default();
    let mut steps = Vec::new();
    for action in actions {
        if let Action::Ground(instances) = action {
            steps.push(program.control.instantiate(instances, pool));
        }
    }
    let base = std::mem::take(&mut unrolled.rules);
    steps[0].splice(..0, program.control.declarations.iter().cloned());
    steps[0].splice(..0, base);
    let mut target = Target { program: unrolled, pool };
    let dated = target.date_calls_ahead(&mut steps);
    let externals = externals_that_may_hold(&steps, actions, target.pool);
    let last_step = steps.len() - 1;
    let mut rules = steps.into_iter().flatten();
    // The rules of `base` keep their places among its facts.
    target.program.rules.extend(rules.by_ref().take(program.rules.len()));
    let mut edge = None;
    for mut rule in rules {
        match rule.head {
            Head::Declaration(Declaration::Edge, arguments) => {
                let (predicate, _) = *edge.get_or_insert_with(|| (target.hidden("#edge", 2), rule.body.span));
                rule.head = Head::Atom(Atom { predicate, arguments });
            }
            Head::Declaration(..) => continue,
            _ => {}
        }
        target.program.apply(&target.program.appending(rule));
    }
    if let Some((edge, span)) = edge {
        target.forbid_cycles(edge, span);
    }
    if !dated.is_empty() || !externals.is_empty() {
        let slice = slice(program, dated.keys().chain(externals.keys()).copied());
        let (grounding, arrivals) = ground(&slice, actions, &dated, target.pool, limits)?;
        externals.into_iter().for_each(|(predicate, span)| target.add_externals(predicate, span, &grounding));
        for (predicate, &(as_of, span)) in &dated {
            let own = arrivals.iter().filter(|arrival| arrival.0.predicate == *predicate);
            target.define_as_of(as_of, *predicate, own.map(|(atom, &step)| (atom, step)), last_step, span);
        }
    }
    Ok(target.program)
}

/// For each predicate that some rule calls ahead: its variant that has a step as a last argument, and such a rule.
type Dated = BTreeMap<PredicateId, (PredicateId, Span)>;

/// Grounds a slice, and also returns the step in which each atom of a dated predicate arrives.
fn ground(
    slice: &Program,
    actions: &[Action],
    dated: &Dated,
    pool: &mut Pool,
    limits: &Limits,
) -> Grounded<(Grounding, FxHashMap<Atom, usize>)> {
    let (mut grounding, mut arrivals, mut step) = (Grounding::default(), FxHashMap::default(), 0);
    for action in actions {
        grounding.perform((slice, None), std::slice::from_ref(action), pool, Settings::new(limits))?;
        if matches!(action, Action::Ground(_)) {
            for &predicate in dated.keys() {
                let atoms = grounding.latest_atoms(predicate);
                arrivals.extend(
                    atoms.map(|(arguments, _)| (Atom { predicate, arguments: arguments.into() }, step)),
                );
            }
            step += 1;
        }
    }
    Ok((grounding, arrivals))
}

/// The predicates that have an external atom which is not plainly false, each with one of its declarations.
fn externals_that_may_hold(
    steps: &[Vec<Rule>],
    actions: &[Action],
    pool: &mut Pool,
) -> BTreeMap<PredicateId, Span> {
    let assigned =
        |action: &Action| if let Action::Assign(atom, _) = action { Some(atom.predicate) } else { None };
    let assigned: FxHashSet<_> = actions.iter().filter_map(assigned).collect();
    let unset = Cell::atom(pool.symbol(External::False.into()));
    let may_hold = |rule: &Rule| match rule.head {
        Head::Declaration(Declaration::External(predicate), ref terms) => (terms.last() != Some(&unset)
            || assigned.contains(&predicate))
        .then_some((predicate, rule.body.span)),
        _ => None,
    };
    steps.iter().flatten().filter_map(may_hold).collect()
}

fn body(goals: Vec<Goal>, variables: usize, span: Span) -> Body {
    Body { goals, written: None, variables: vec![None; variables], dialect: Dialect::Asp, span }
}

/// An atom whose arguments are these variables.
fn atom(predicate: PredicateId, variables: impl IntoIterator<Item = usize>) -> Atom {
    Atom {
        predicate,
        arguments: variables.into_iter().map(|number| Cell::parameter(number as u32)).collect(),
    }
}

/// The values that the heads of later steps have in each column of a predicate; `None` where one has a variable.
#[derive(Default)]
struct LaterHeads(FxHashMap<PredicateId, Vec<Option<FxHashSet<Cell>>>>);

impl LaterHeads {
    fn add(&mut self, predicate: PredicateId, arguments: &[Cell]) {
        let columns =
            self.0.entry(predicate).or_insert_with(|| vec![Some(FxHashSet::default()); arguments.len()]);
        for (column, &term) in columns.iter_mut().zip(arguments) {
            column.take_if(|_| term.has_parameters());
            column.iter_mut().for_each(|values| _ = values.insert(term));
        }
    }

    fn may_match(&self, call: &Atom) -> bool {
        let fits = |(column, term): (&Option<FxHashSet<Cell>>, &Cell)| {
            term.has_parameters() || column.as_ref().is_none_or(|values| values.contains(term))
        };
        self.0.get(&call.predicate).is_some_and(|columns| columns.iter().zip(&call.arguments).all(fits))
    }
}

/// The unrolled program, as it is being written.
struct Target<'a> {
    program: Program,
    pool: &'a mut Pool,
}

impl Target<'_> {
    /// A predicate that no model shows and no program can call.
    fn hidden(&mut self, name: &str, arity: usize) -> PredicateId {
        let name = self.pool.symbol(name);
        self.program.predicate(Signature { name, arity: arity as u32, negated: false, prelude: true })
    }

    fn add(&mut self, head: Head, body: Body) {
        self.program.apply(&self.program.appending(Rule { head, body, facts_before: 0 }));
    }

    /// Makes each call that may match a head of a later step see only the atoms up to its own step.
    fn date_calls_ahead(&mut self, steps: &mut [Vec<Rule>]) -> Dated {
        let (mut later, mut dated) = (LaterHeads::default(), Dated::new());
        for (step, rules) in steps.iter_mut().enumerate().rev() {
            for Rule { body: Body { goals, span, .. }, .. } in rules.iter_mut().filter(|rule| is_kept(rule)) {
                let mut date = |call: &mut Atom| {
                    if later.may_match(call) {
                        let name = format!("#as_of {}", call.predicate.raw());
                        let as_of = self.hidden(&name, call.arguments.len() + 1);
                        dated.insert(std::mem::replace(&mut call.predicate, as_of), (as_of, *span));
                        call.arguments.push(Cell::count(step));
                    }
                };
                goals.iter_mut().for_each(|goal| goal.atoms_mut(&mut date));
            }
            let heads = rules.iter().flat_map(|rule| rule.head.introduced());
            heads.take_while(|_| step > 0).for_each(|(predicate, arguments)| later.add(predicate, arguments));
        }
        dated
    }

    /// `as_of(X,K) :- arrival(X,S), K = S..last_step, p(X).`, and the facts of `arrival`.
    fn define_as_of<'a>(
        &mut self,
        as_of: PredicateId,
        predicate: PredicateId,
        arrivals: impl Iterator<Item = (&'a Atom, usize)>,
        last_step: usize,
        span: Span,
    ) {
        let arity = self.program[predicate].signature.arity as usize;
        let arrival = self.hidden(&format!("#arrival {}", predicate.raw()), arity + 1);
        for (own, step) in arrivals {
            let arguments = [&own.arguments[..], &[Cell::count(step)]].concat();
            self.add(Head::Atom(Atom { predicate: arrival, arguments }), body(Vec::new(), 0, span));
        }
        let [step, arrived] = [arity, arity + 1].map(|number| Cell::parameter(number as u32));
        let goals = vec![
            Goal::Call(atom(arrival, (0..arity).chain([arity + 1]))),
            Goal::Between { low: arrived, high: Cell::count(last_step), value: step },
            Goal::Call(atom(predicate, 0..arity)),
        ];
        self.add(Head::Atom(atom(as_of, 0..=arity)), body(goals, arity + 2, span));
    }

    /// A fact for each true external atom of a predicate, and a choice for each free one.
    fn add_externals(&mut self, predicate: PredicateId, span: Span, grounding: &Grounding) {
        for (arguments, _) in grounding.atoms(predicate) {
            let head = match grounding.external(predicate, arguments) {
                Some(External::True) => Head::Atom,
                Some(External::Free) => Head::Choice,
                _ => continue,
            };
            self.add(head(Atom { predicate, arguments: arguments.into() }), body(Vec::new(), 0, span));
        }
    }

    /// The translation of [`acyclicity`](crate::ground::acyclicity), with variables:
    /// `founded(V) :- vertex(V), founded(U) : edge(U,V).` and `:- vertex(V), not founded(V).`
    fn forbid_cycles(&mut self, edge: PredicateId, span: Span) {
        let [vertex, founded] = ["#vertex", "#founded"].map(|name| self.hidden(name, 1));
        let is_vertex = Goal::Call(atom(vertex, [0]));
        let from_founded = Goal::Conditional {
            conclusion: vec![Goal::Call(atom(founded, [1]))],
            condition: vec![Goal::Call(atom(edge, [1, 0]))],
            locals: vec![1],
        };
        self.add(Head::Atom(atom(vertex, [0])), body(vec![Goal::Call(atom(edge, [0, 1]))], 2, span));
        self.add(Head::Atom(atom(founded, [0])), body(vec![is_vertex.clone(), from_founded], 2, span));
        self.add(Head::None, body(vec![is_vertex, Goal::Not(atom(founded, [0]))], 1, span));
    }
}

/// Whether a rule's body goes into the unrolled program.
fn is_kept(rule: &Rule) -> bool {
    !matches!(rule.head, Head::Declaration(declaration, _) if declaration != Declaration::Edge)
}
