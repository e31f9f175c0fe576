//! The rules of `call/N`, for goals that arrive at run time. It has one for each predicate that some term of the program could
//! name, so the dependency graph has every possible call.

use rustc_hash::FxHashSet;

use super::Loader;
use super::meta::Meta;
use crate::program::{Atom, Body, Goal, Head, PredicateId, Rule, Signature};
use crate::syntax::{Dialect, Span};
use crate::term::{Cell, Functor, View};

impl Loader<'_> {
    /// The functors of the terms in facts, rules and queries, sorted; an atom has arity zero. Those in procedural code count
    /// only with `procedural`.
    pub(super) fn data_functors(&self, queries: &[Body], procedural: bool) -> Vec<Functor> {
        let (program, pool) = (&self.loaded.program, &self.loaded.pool);
        let mut found = FxHashSet::default();
        let mut note = |term: Cell| {
            pool.visit(
                term,
                |_| true,
                |part| match part.view() {
                    View::Atom(name) => _ = found.insert(Functor::new(name, 0)),
                    View::Pooled => _ = found.insert(pool.functor(part)),
                    _ => {}
                },
            );
        };
        program.predicates.iter().flat_map(|predicate| &predicate.facts).for_each(|&term| note(term));
        let own = program
            .rules
            .iter()
            .filter(|rule| !rule.head.atoms().iter().any(|head| program[head.predicate].signature.prelude));
        own.clone()
            .flat_map(|rule| rule.head.atoms())
            .filter(|head| procedural || !program.is_procedural(head.predicate))
            .flat_map(|head| &head.arguments)
            .for_each(|&term| note(term));
        own.map(|rule| &rule.body)
            .chain(queries)
            .flat_map(|body| &body.goals)
            .filter(|goal| {
                procedural || !matches!(goal, Goal::Call(atom) if program.is_built_in(atom.predicate))
            })
            .for_each(|goal| goal.terms(&mut note));
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// Gives each `call/N` in use the rules that it lacks. Those rules may put `call/1` to use.
    pub(super) fn extend_dispatch(&mut self, queries: &[Body]) {
        let mut next = 0;
        while let Some(&(dispatcher, span)) = self.loaded.dispatchers.get(next) {
            next += 1;
            if !self.is_called_by_rules(dispatcher, queries) {
                continue;
            }
            let (functors, added) =
                (self.data_functors(queries, false), self.loaded.program[dispatcher].signature.arity - 1);
            for &functor in &functors {
                for negated in [false, true]
                    .into_iter()
                    .filter(|&negated| !negated || functors.contains(&Functor::MINUS))
                {
                    let signature = Signature {
                        name: functor.name(),
                        arity: functor.arity() as u32 + added,
                        negated,
                        prelude: false,
                    };
                    if self.is_callable(signature) && self.loaded.dispatched.insert((dispatcher, signature)) {
                        self.add_dispatch(dispatcher, functor, negated, span);
                    }
                }
            }
        }
    }

    /// Whether the program's own rules or a query can reach a predicate of the prelude. Procedural code needs no dispatch.
    fn is_called_by_rules(&self, wanted: PredicateId, queries: &[Body]) -> bool {
        let program = &self.loaded.program;
        let library = |rule: &&Rule| rule.subject().is_some_and(|head| program[head].signature.prelude);
        let (library, own): (Vec<_>, Vec<_>) = program.rules.iter().partition(library);
        let mut pending: Vec<_> = own.into_iter().map(|rule| &rule.body).chain(queries).collect();
        let mut reached = FxHashSet::default();
        while let Some(body) = pending.pop() {
            for goal in &body.goals {
                goal.atoms(&mut |atom, _| {
                    // A call that has yet to be linked has the program's signature.
                    let signature = program[atom.predicate].signature;
                    let is_library = signature.prelude || !program[atom.predicate].defined;
                    if is_library
                        && let Some(callee) = program.find(Signature { prelude: true, ..signature })
                        && reached.insert(callee)
                    {
                        pending.extend(
                            library
                                .iter()
                                .filter(|rule| rule.subject() == Some(callee))
                                .map(|rule| &rule.body),
                        );
                    }
                });
            }
        }
        reached.contains(&wanted)
    }

    fn is_callable(&self, signature: Signature) -> bool {
        let (program, name) = (&self.loaded.program, self.loaded.pool.name(signature.name));
        // A clause for `\+` closes loops through negation, which only a program with hypotheses gains anything by.
        let is_plain_prolog = program.procedures.is_in_use && !program.procedures.has_open();
        let control = matches!((name, signature.arity), ("()" | ";", 2) | ("not", 1))
            || (name, signature.arity) == ("\\+", 1) && !is_plain_prolog;
        // What a clause here would not run as a rule does is left to the machine, which runs it as Prolog.
        let is_provided = super::link::is_provided(name, signature.arity, self.loaded.caller())
            && Meta::named(name, signature.arity as usize).is_none();
        program.find(signature).is_some_and(|predicate| program[predicate].defined)
            || !signature.negated && (control || is_provided)
    }

    fn add_dispatch(&mut self, dispatcher: PredicateId, functor: Functor, negated: bool, span: Span) {
        let count = functor.arity() + self.loaded.program[dispatcher].signature.arity as usize - 1;
        let (parameters, pool): (Vec<_>, _) =
            ((0..count as u32).map(Cell::parameter).collect(), &mut self.loaded.pool);
        let (own, added) = parameters.split_at(functor.arity());
        let goal = if own.is_empty() { Cell::atom(functor.name()) } else { pool.compound(functor, own) };
        let goal = if negated { pool.compound(Functor::MINUS, &[goal]) } else { goal };
        let (mut variables, arguments) = (vec![None; count], [&[goal], added].concat());
        let goals = self.goals_of_term(goal, added, &mut variables, span);
        let body = Body { goals, written: None, variables, dialect: Dialect::Prolog, span };
        self.loaded.program.add(Head::Atom(Atom { predicate: dispatcher, arguments }), body);
    }
}
