//! Which arguments procedural code needs bound.
//!
//! An argument is an *input* if some clause tests one of its variables before any goal could have bound it. A rule with
//! defaults or choices is run with ever different bindings, so its calls wait for their inputs. The analysis is a guide and
//! no proof: an input that it misses is passed as Prolog would pass it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Call, Callee, Inline, Node, Procedures, Reader};
use crate::program::primitive::Primitive;
use crate::program::{Atom, Builtin, PredicateId, Program, Rule};
use crate::term::{Cell, Pool};

/// Each mask has a bit for each of the first 64 positions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modes {
    /// The inputs when it is called from a rule, and when it is run as Prolog.
    pub inputs: u64,
    prolog_inputs: u64,
    /// Its last argument follows from its inputs, but is matched before a cut. A call that binds it could then skip the
    /// clause that should commit, so a rule passes a new variable and unifies afterwards.
    pub has_result: bool,
}

/// Follows one body from left to right.
struct Scan<'a> {
    program: &'a Program,
    pool: &'a Pool,
    procedures: &'a Procedures,
    in_prelude: bool,
    /// The variables that an earlier goal may have bound.
    bound: FxHashSet<u32>,
    /// For a variable that an equation has tied to others, those others.
    sources: FxHashMap<u32, Vec<u32>>,
    needed: Vec<u32>,
    /// Those that the code asks about, to go on in one way if they are bound and in another if not.
    optional: Vec<u32>,
    /// It is in a condition that has an alternative.
    has_else: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    /// Arithmetic waits, and `==` unifies.
    Rule,
    Prolog,
    /// In the condition of `->`, where even a unification is a test.
    Condition,
}

impl<'a> Scan<'a> {
    fn new(program: &'a Program, pool: &'a Pool, procedures: &'a Procedures, in_prelude: bool) -> Self {
        let (bound, sources, needed, optional) = Default::default();
        Self { program, pool, procedures, in_prelude, bound, sources, needed, optional, has_else: false }
    }

    fn free(&self, term: Cell) -> Vec<u32> {
        let mut free = Vec::new();
        self.pool
            .parameters(term, |variable| free.extend(Some(variable).filter(|it| !self.bound.contains(it))));
        free
    }

    fn need(&mut self, term: Cell) {
        for variable in self.free(term).into_iter().filter(|variable| !self.optional.contains(variable)) {
            self.needed.push(variable);
            self.needed.extend(self.sources.get(&variable).into_iter().flatten());
        }
    }

    fn term(&mut self, goal: Cell, context: Context) {
        if let Ok(node) = Reader::new(self.program, self.pool, self.in_prelude).read(goal, &[]) {
            self.node(&node, context);
        }
    }

    fn node(&mut self, node: &Node, context: Context) {
        match node {
            Node::Call(call) => self.call(call, context),
            Node::Or(branches) => {
                let (before, mut after) = (self.bound.clone(), self.bound.clone());
                for (place, branch) in branches.iter().enumerate() {
                    self.bound.clone_from(&before);
                    let outer = std::mem::replace(&mut self.has_else, place + 1 < branches.len());
                    let inner = if branch.construct == "->" { Context::Condition } else { Context::Prolog };
                    branch.condition.iter().for_each(|condition| self.node(condition, inner));
                    self.has_else = outer;
                    self.node(&branch.body, context);
                    after.extend(&self.bound);
                }
                self.bound = after;
            }
            Node::Not { goal, .. } | Node::Findall { goal, .. } => {
                let (before, is_test) =
                    (self.bound.clone(), matches!(node, Node::Not { .. }) && context != Context::Rule);
                self.node(goal, if is_test { Context::Condition } else { context });
                self.bound = before;
                if let &Node::Findall { list, .. } = node {
                    self.bound.extend(self.free(list));
                }
            }
            _ => node.children().into_iter().for_each(|child| self.node(child, context)),
        }
    }

    fn call(&mut self, call: &Call, context: Context) {
        let (arguments, is_prolog) = (&call.arguments, context != Context::Rule);
        let inputs = match self.program.callee(call, self.in_prelude, self.pool) {
            Callee::Predicate(id) => {
                let modes = self.procedures.modes.get(&id).copied().unwrap_or_default();
                // The library's relations wait where their variants for procedural code would raise an error.
                let is_variant = self.program[id].signature.name != call.name;
                if is_prolog {
                    modes.prolog_inputs
                } else if is_variant {
                    0
                } else {
                    modes.inputs
                }
            }
            Callee::Primitive(Primitive { name: "var" | "nonvar", .. })
                if self.in_prelude || self.has_else =>
            {
                return self.optional.extend(self.free(arguments[0]));
            }
            Callee::Primitive(primitive)
                if is_prolog || Builtin::named(primitive.name, primitive.arity).is_none() =>
            {
                primitive.inputs.iter().map(|position| 1 << position).sum()
            }
            Callee::Inline(Inline::Is) if is_prolog => 0b10,
            Callee::Inline(Inline::Compare(_) | Inline::Identical(_)) if is_prolog => 0b11,
            Callee::Inline(Inline::Catch) => return self.term(arguments[0], Context::Prolog),
            Callee::Inline(Inline::Unify) => {
                let [left, right] = [0, 1].map(|side| self.free(arguments[side]));
                if context == Context::Condition {
                    let is_tested = |side: usize| {
                        arguments[side].as_parameter().is_some() && (side == 0 || left.is_empty())
                    };
                    (0..2).filter(|&side| is_tested(side)).take(1).map(|side| 1 << side).sum()
                } else if left.is_empty() || right.is_empty() {
                    0
                } else {
                    left.iter()
                        .for_each(|&variable| self.sources.entry(variable).or_default().extend(&right));
                    right
                        .iter()
                        .for_each(|&variable| self.sources.entry(variable).or_default().extend(&left));
                    return;
                }
            }
            _ => 0,
        };
        positions(inputs, arguments).for_each(|term| self.need(term));
        arguments.iter().for_each(|&term| self.bound.extend(self.free(term)));
    }

    /// The positions of a head at which the needed variables first occur.
    fn mask(&self, head: &[Cell]) -> u64 {
        let position = |&variable: &u32| {
            head.iter().take(64).position(|&term| {
                let mut occurs = false;
                self.pool.parameters(term, |other| occurs |= other == variable);
                occurs
            })
        };
        self.needed.iter().filter_map(position).fold(0, |mask, position| mask | 1 << position)
    }
}

fn positions(mask: u64, arguments: &[Cell]) -> impl Iterator<Item = Cell> {
    arguments.iter().take(64).enumerate().filter(move |(at, _)| mask >> at & 1 == 1).map(|(_, &term)| term)
}

impl Procedures {
    /// The components come after all that they call, and each is iterated to its fixpoint.
    pub(super) fn find_modes<'a>(
        &mut self,
        program: &Program,
        pool: &Pool,
        components: impl Iterator<Item = &'a [u32]>,
        rules_of: &[Vec<usize>],
    ) {
        for members in components {
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for id in members.iter().copied().map(PredicateId::from_raw) {
                    let rules: Vec<_> = rules_of[id.index()].iter().map(|&at| &program.rules[at]).collect();
                    let (old, mut new) = (
                        self.modes.get(&id).copied().unwrap_or_default(),
                        self.modes_of(id, &rules, program, pool),
                    );
                    (new.inputs, new.prolog_inputs) =
                        (new.inputs | old.inputs, new.prolog_inputs | old.prolog_inputs);
                    if new != old {
                        self.modes.insert(id, new);
                        has_changed = true;
                    }
                }
            }
        }
    }

    fn modes_of(&self, id: PredicateId, rules: &[&Rule], program: &Program, pool: &Pool) -> Modes {
        let (signature, is_procedural) = (program[id].signature, self.classes.contains_key(&id));
        if program.is_integer_constraint(id, pool) {
            // A constraint needs nothing but the bounds of a domain, whatever its clauses test.
            let inputs = if matches!(pool.name(signature.name), "in" | "ins") { 0b10 } else { 0 };
            return Modes { inputs, prolog_inputs: inputs, has_result: false };
        }
        let clauses = || {
            rules
                .iter()
                .filter_map(|rule| Some((&rule.head.atoms().first()?.arguments[..], rule.body.written?)))
        };
        let inputs = |context| {
            clauses().fold(0, |mask, (head, body)| {
                let mut scan = Scan::new(program, pool, self, signature.prelude);
                scan.term(body, context);
                mask | scan.mask(head)
            })
        };
        let mut prolog_inputs = inputs(Context::Prolog);
        if !is_procedural {
            return Modes { inputs: inputs(Context::Rule), prolog_inputs, has_result: false };
        }
        let reader = Reader::new(program, pool, signature.prelude);
        let cuts = |&(_, body): &(_, Cell)| reader.read(body, &[]).is_ok_and(|node| node.cuts());
        let committing: Vec<_> =
            clauses().filter(cuts).map(|(head, _)| head).filter(|head| head.len() > 1).collect();
        let is_tested = prolog_inputs != 0;
        // With no other test, clauses that commit on their first argument are a table that is looked up by it.
        if !is_tested && committing.iter().any(|head| head[0].as_parameter().is_none()) {
            prolog_inputs = 1;
        }
        let last = (signature.arity as usize).saturating_sub(1);
        let is_matched = |head: &&[Cell]| {
            head[last].as_parameter().is_none() || is_tested && head[..last].contains(&head[last])
        };
        let has_result = prolog_inputs != 0
            && last < 64
            && prolog_inputs >> last == 0
            && committing.iter().any(is_matched);
        Modes { inputs: prolog_inputs, prolog_inputs, has_result }
    }
}

impl Program {
    pub fn modes(&self, predicate: PredicateId) -> Modes {
        self.procedures.modes.get(&predicate).copied().unwrap_or_default()
    }

    /// The variables of a rule that have to be bound before one of its atoms is called, each once.
    pub fn inputs(&self, atom: &Atom, pool: &Pool) -> Vec<Cell> {
        let mut scan = Scan::new(self, pool, &self.procedures, false);
        if !self.is_built_in(atom.predicate) {
            positions(self.modes(atom.predicate).inputs, &atom.arguments).for_each(|term| scan.need(term));
        } else if let (super::RUN | "once" | "ignore", &[goal]) =
            (pool.name(self[atom.predicate].signature.name), &atom.arguments[..])
        {
            scan.term(goal, Context::Condition);
        } else {
            let call = Call {
                name: self[atom.predicate].signature.name,
                negated: false,
                arguments: atom.arguments.clone(),
            };
            scan.call(&call, Context::Prolog);
        }
        scan.needed.sort_unstable();
        scan.needed.dedup();
        scan.needed.into_iter().map(Cell::parameter).collect()
    }
}
