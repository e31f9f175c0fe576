//! `call/N` on a goal that arrives at run time.
//!
//! The goal is split into its *skeleton*, which is its control constructs and the functors of its calls, and the arguments of
//! those calls. A skeleton is compiled once, as a clause that takes the arguments.

use super::exceptions::raise;
use super::frames::Frames;
use super::{Flow, Machine};
use crate::program::is_standard;
use crate::program::primitive::Exception;
use crate::program::procedural::{Call, Callee, Reader};
use crate::resolve::code::{Entry, Mode, ProcedureId};
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Functor, Pool, Store, Type, View};

/// How deep control constructs may nest to the left, and how many calls a goal may have. A cyclic one has more.
const DEEPEST: usize = 200;
const MOST_CALLS: usize = 1 << 20;

fn is_transparent(functor: Functor, pool: &Pool) -> bool {
    functor.arity() == 2 && matches!(pool.name(functor.prolog_name()), "," | ";" | "->" | "*->")
}

struct Splitter<'a> {
    store: &'a Store,
    pool: &'a mut Pool,
    arguments: &'a mut Vec<Cell>,
    calls: usize,
    goal: Cell,
}

impl Splitter<'_> {
    fn parameters(&mut self, arguments: &[Cell]) -> Vec<Cell> {
        self.arguments.extend(arguments);
        (self.arguments.len() - arguments.len()..self.arguments.len())
            .map(|at| Cell::parameter(at as u32))
            .collect()
    }

    fn skeleton(&mut self, goal: Cell, depth: usize) -> Result<Cell, Exception> {
        let (mut rest, mut lefts) = (self.store.resolve(goal), Vec::new());
        while let Some((functor, &[left, right])) = self.store.parts(self.pool, rest)
            && is_transparent(functor, self.pool)
        {
            self.calls += 1;
            if depth > DEEPEST || self.calls > MOST_CALLS {
                return Err(Exception::Resource("goal_size"));
            }
            lefts.push((functor, self.skeleton(left, depth + 1)?));
            rest = self.store.resolve(right);
        }
        let last = self.call(rest)?;
        Ok(lefts
            .into_iter()
            .rfold(last, |right, (functor, left)| self.pool.compound(functor, &[left, right])))
    }

    fn call(&mut self, goal: Cell) -> Result<Cell, Exception> {
        if goal.is_variable() {
            return Ok(self.parameters(&[goal])[0]);
        }
        if !self.store.has_type(self.pool, goal, Type::Callable) {
            return Err(Exception::Type("callable", self.goal));
        }
        let (negated, atom) = match self.store.parts(self.pool, goal) {
            Some((Functor::MINUS, &[atom])) => (true, self.store.resolve(atom)),
            _ => (false, goal),
        };
        let atom = match self.store.parts(self.pool, atom).map(|(functor, own)| (functor, own.to_vec())) {
            Some((functor, own)) => {
                let parameters = self.parameters(&own);
                self.pool.compound(functor, &parameters)
            }
            None if matches!(atom.view(), View::Atom(_)) => atom,
            None if atom.is_variable() => return Err(Exception::Instantiation),
            None => return Err(Exception::Type("callable", self.goal)),
        };
        Ok(if negated { self.pool.compound(Functor::MINUS, &[atom]) } else { atom })
    }
}

/// Replaces the loaded closure by its own arguments. Gives the functor of the whole goal, and whether it is `-p`.
fn unpack(machine: &mut Machine, pool: &Pool) -> Result<(Functor, bool), Exception> {
    let (closure, added) = (machine.arguments[0], machine.arguments.len() - 1);
    let (negated, atom) = match machine.store.parts(pool, closure) {
        Some((Functor::MINUS, &[atom])) => (true, machine.store.resolve(atom)),
        _ => (false, closure),
    };
    let (name, own) = match (atom.view(), machine.store.parts(pool, atom)) {
        (View::Variable, _) => return Err(Exception::Instantiation),
        (View::Atom(name), _) => (name, &[][..]),
        (_, Some((functor, own))) => (functor.prolog_name(), own),
        _ => return Err(Exception::Type("callable", closure)),
    };
    machine.arguments.splice(..1, own.iter().copied());
    Ok((Functor::named(name, own.len() + added), negated))
}

/// The code for the loaded closure and its further arguments. The arguments of that code are loaded in their place.
fn entry(machine: &mut Machine, resolver: &mut Resolver, mode: Mode) -> Result<Entry, Exception> {
    let (functor, negated) = unpack(machine, resolver.pool)?;
    if let Some(&entry) = resolver.code.goals.get(&(functor.cell(), mode)).filter(|_| !negated) {
        return Ok(entry);
    }
    let mut goal = match functor.arity() {
        0 => Cell::atom(functor.name()),
        _ => machine.store.structure(functor, &machine.arguments),
    };
    if negated {
        goal = machine.store.structure(Functor::MINUS, &[goal]);
    }
    machine.arguments.clear();
    let (store, pool, arguments) = (&machine.store, &mut *resolver.pool, &mut machine.arguments);
    let skeleton = Splitter { store, pool, arguments, calls: 0, goal }.skeleton(goal, 0)?;
    let key =
        (if negated || is_transparent(functor, resolver.pool) { skeleton } else { functor.cell() }, mode);
    if let Some(&entry) = resolver.code.goals.get(&key) {
        return Ok(entry);
    }
    let entry = resolver
        .goal_entry(skeleton, machine.arguments.len(), mode)
        .map_err(|_| Exception::Resource("goal_size"))?;
    resolver.code.goals.insert(key, entry);
    Ok(entry)
}

/// Calls the loaded closure, as Prolog does. `leave` makes the present frame and address its continuation.
pub(super) fn call_goal(
    machine: &mut Machine,
    resolver: &mut Resolver,
    mode: Mode,
    leave: impl FnOnce(&mut Frames),
) -> Flow {
    match entry(machine, resolver, mode) {
        Ok(entry) => {
            leave(&mut machine.frames);
            machine.frames.open(entry.address, entry.slots as usize, &machine.arguments);
            Ok(())
        }
        Err(exception) => raise(machine, resolver, exception, None),
    }
}

/// Whether the `call/N` of a rule has to run its loaded closure as Prolog: that commits, or none of its clauses is for it,
/// as with a primitive or a goal that has been put together at run time. An undefined goal is false, as in any rule.
pub(super) fn needs_prolog(machine: &Machine, resolver: &Resolver, dispatcher: ProcedureId) -> bool {
    let (store, pool, closure) = (&machine.store, &*resolver.pool, machine.arguments[0]);
    let key = store.key(pool, closure);
    let functor = match closure.view() {
        View::Atom(name) => Functor::new(name, 0),
        _ if let Some(functor) = Functor::of_header(key) => functor,
        _ => return false,
    };
    if is_transparent(functor, pool) && commits(store, pool, closure) {
        return true;
    }
    let mut alternatives = resolver.code.at(dispatcher).alternatives.clone();
    if alternatives.any(|alternative| resolver.code.allows(alternative, &machine.arguments, store, pool)) {
        return false;
    }
    let arity = functor.arity() + machine.arguments.len() - 1;
    let call = Call { name: functor.name(), negated: false, arguments: vec![Cell::NIL; arity] };
    Reader::is_control(pool.name(call.name), arity)
        || is_standard(pool.name(call.name), arity as u32)
        || !matches!(resolver.completion.program.callee(&call, false, pool), Callee::Unknown)
}

/// Whether a cut or a condition is among the control constructs of a goal.
fn commits(store: &Store, pool: &Pool, goal: Cell) -> bool {
    let mut pending = vec![goal];
    for _ in 0..MOST_CALLS {
        let Some(goal) = pending.pop().map(|goal| store.resolve(goal)) else { return false };
        match (goal.view(), store.parts(pool, goal)) {
            (View::Atom(name), _) if pool.name(name) == "!" => break,
            (_, Some((functor, _))) if matches!(pool.name(functor.name()), "->" | "*->") => break,
            (_, Some((functor, parts))) if is_transparent(functor, pool) => pending.extend(parts),
            _ => {}
        }
    }
    true
}
