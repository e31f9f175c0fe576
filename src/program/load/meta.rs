//! Goals given as terms: `findall/3`, `forall/2` and `call/N`.
//!
//! A term that is written out becomes goals in place. For one that arrives at run time, `call/N` gets a rule
//! for each predicate that some term of the program could name, so the dependency graph has every possible
//! call.

use rustc_hash::FxHashSet;

use super::Loader;
use crate::program::lower::never;
use crate::program::{Aggregate, Atom, Body, Element, Function, Goal, Head, PredicateId, Signature};
use crate::syntax::{Diagnostic, Dialect, Span};
use crate::term::{Cell, Functor, Relation, Symbol, View};

/// How deep the goals in a term may nest.
const MAX_NESTING: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meta {
    FindAll,
    ForAll,
    Call,
    /// Read as `Call`: committing to a first answer has no meaning in a stable model.
    Once,
    Not,
    Unprovable,
}

impl Meta {
    pub(super) fn named(name: &str, arity: usize) -> Option<Self> {
        Some(match (name, arity) {
            ("findall", 3) => Self::FindAll,
            ("forall", 2) => Self::ForAll,
            ("call", 1..) => Self::Call,
            ("once", 1) => Self::Once,
            ("not", 1) => Self::Not,
            ("\\+", 1) => Self::Unprovable,
            _ => return None,
        })
    }
}

/// Rewrites one body. As in Prolog, a variable that has not occurred yet is local to a meta-call.
struct Rewriter<'a, 'l> {
    loader: &'a mut Loader<'l>,
    variables: &'a mut Vec<Option<Symbol>>,
    seen: FxHashSet<u32>,
    dialect: Dialect,
    span: Span,
    depth: usize,
}

impl Loader<'_> {
    /// The meta-predicate that an undefined predicate is. In ASP, `call` and `once` are ordinary names.
    pub(super) fn meta(&self, predicate: PredicateId, dialect: Dialect) -> Option<Meta> {
        let predicate = &self.loaded.program[predicate];
        let Signature { name, arity, negated, .. } = predicate.signature;
        let meta = Meta::named(self.loaded.pool.name(name), arity as usize);
        meta.filter(|&meta| {
            !predicate.defined
                && !negated
                && (dialect == Dialect::Prolog || !matches!(meta, Meta::Call | Meta::Once))
        })
    }

    pub(super) fn expand_meta_calls(&mut self, first_rule: usize, mut query: Option<&mut Body>) {
        if self.evidence.uses.iter().any(|&(predicate, _)| self.meta(predicate, Dialect::Prolog).is_some()) {
            let mut rules = self.loaded.program.rules.split_off(first_rule);
            for rule in &mut rules {
                let given: Vec<_> =
                    rule.head.atoms().iter().flat_map(|atom| atom.arguments.clone()).collect();
                self.rewrite(&mut rule.body, &given);
            }
            query.iter_mut().for_each(|query| self.rewrite(query, &[]));
            self.loaded.program.rules.append(&mut rules);
        }
        self.extend_dispatch(query.as_deref());
    }

    fn rewrite(&mut self, body: &mut Body, given: &[Cell]) {
        let Body { goals, variables, dialect, span } = body;
        let mut rewriter = Rewriter {
            loader: self,
            variables,
            seen: FxHashSet::default(),
            dialect: *dialect,
            span: *span,
            depth: 0,
        };
        given.iter().for_each(|&term| rewriter.see(term));
        rewriter.conjunction(goals);
    }

    /// The functors of the terms in facts, rules and the query; an atom has arity zero.
    fn data_functors(&self, query: Option<&Body>) -> Vec<Functor> {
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
            .flat_map(|head| &head.arguments)
            .for_each(|&term| note(term));
        own.map(|rule| &rule.body)
            .chain(query)
            .flat_map(|body| &body.goals)
            .for_each(|goal| goal.terms(&mut note));
        let mut found: Vec<_> = found.into_iter().collect();
        found.sort_unstable();
        found
    }

    /// Gives each `call/N` in use the rules that it lacks. Those rules may put `call/1` to use.
    fn extend_dispatch(&mut self, query: Option<&Body>) {
        let mut next = 0;
        while let Some(&(dispatcher, span)) = self.loaded.dispatchers.get(next) {
            let (functors, added) =
                (self.data_functors(query), self.loaded.program[dispatcher].signature.arity - 1);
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
            next += 1;
        }
    }

    fn is_callable(&self, signature: Signature) -> bool {
        let (program, name) = (&self.loaded.program, self.loaded.pool.name(signature.name));
        let control = matches!((name, signature.arity), ("()" | ";", 2) | ("not" | "\\+", 1));
        program.find(signature).is_some_and(|predicate| program[predicate].defined)
            || !signature.negated && (control || super::link::is_provided(name, signature.arity))
    }

    fn add_dispatch(&mut self, dispatcher: PredicateId, functor: Functor, negated: bool, span: Span) {
        let count = functor.arity() + self.loaded.program[dispatcher].signature.arity as usize - 1;
        let (parameters, pool): (Vec<_>, _) =
            ((0..count as u32).map(Cell::parameter).collect(), &mut self.loaded.pool);
        let (own, added) = parameters.split_at(functor.arity());
        let goal = if own.is_empty() { Cell::atom(functor.name()) } else { pool.compound(functor, own) };
        let goal = if negated { pool.compound(Functor::MINUS, &[goal]) } else { goal };
        let (mut variables, arguments) = (vec![None; count], [&[goal], added].concat());
        let seen = (0..count as u32).collect();
        let goals = Rewriter {
            loader: self,
            variables: &mut variables,
            seen,
            dialect: Dialect::Prolog,
            span,
            depth: 0,
        }
        .goals(goal, added);
        let body = Body { goals, variables, dialect: Dialect::Prolog, span };
        self.loaded.program.add(Head::Atom(Atom { predicate: dispatcher, arguments }), body);
    }
}

impl Rewriter<'_, '_> {
    fn see(&mut self, term: Cell) {
        self.loader.loaded.pool.parameters(term, |variable| _ = self.seen.insert(variable));
    }

    fn conjunction(&mut self, goals: &mut Vec<Goal>) {
        for mut goal in std::mem::take(goals) {
            match &goal {
                Goal::Call(atom) | Goal::Not(atom) | Goal::NotNot(atom)
                    if let Some(meta) = self.loader.meta(atom.predicate, self.dialect) =>
                {
                    let inner = self.meta_call(meta, &atom.arguments);
                    let negations = usize::from(matches!(goal, Goal::Not(_)))
                        + 2 * usize::from(matches!(goal, Goal::NotNot(_)));
                    goals.extend(
                        (0..negations).fold(inner, |inner, _| vec![never(inner, Vec::new(), self.dialect)]),
                    );
                }
                _ => {
                    goal.conjunctions_mut().into_iter().for_each(|inner| self.conjunction(inner));
                    goal.terms(&mut |term| self.see(term));
                    goals.push(goal);
                }
            }
        }
    }

    /// Gives the variables of the terms that pass `is_local` new numbers, and returns those.
    fn localise<const N: usize>(
        &mut self,
        terms: [Cell; N],
        is_local: impl Fn(&Self, u32) -> bool,
    ) -> ([Cell; N], Vec<u32>) {
        let mut values: Vec<_> = (0..self.variables.len() as u32).map(Cell::parameter).collect();
        let (mut occurring, mut locals) = (Vec::new(), Vec::new());
        terms
            .iter()
            .for_each(|&term| self.loader.loaded.pool.parameters(term, |variable| occurring.push(variable)));
        for variable in occurring {
            if is_local(self, variable) && values[variable as usize] == Cell::parameter(variable) {
                locals.push(self.variables.len() as u32);
                values[variable as usize] = Cell::parameter(self.variables.len() as u32);
                self.variables.push(None);
            }
        }
        (terms.map(|term| self.loader.loaded.pool.substitute(term, &values)), locals)
    }

    fn meta_call(&mut self, meta: Meta, arguments: &[Cell]) -> Vec<Goal> {
        if meta == Meta::Once {
            let warning =
                Diagnostic::warning("`once/1` is read as `call/1`, and keeps every answer").at(self.span);
            self.loader.loaded.warn(warning.help("to keep only the first, rule the others out with `not`"));
        }
        let (unseen, dialect) = (|this: &Self, variable| !this.seen.contains(&variable), self.dialect);
        vec![match (meta, arguments) {
            (Meta::FindAll, &[template, goal, list]) => {
                let ([template, goal], locals) = self.localise([template, goal], unseen);
                // With the locals in the tuple, each different solution counts.
                let tuple =
                    [template].into_iter().chain(locals.iter().copied().map(Cell::parameter)).collect();
                let elements = vec![Element { tuple, condition: self.goals(goal, &[]) }];
                self.see(list);
                let guards = vec![(Relation::Equal, list)];
                Goal::Aggregate(Box::new(Aggregate {
                    function: Function::List,
                    elements,
                    guards,
                    negations: 0,
                    locals,
                    is_disjunction: false,
                }))
            }
            // s(CASP)'s form, where the first argument is the variable itself.
            (Meta::ForAll, &[variable, goal])
                if let Some(variable) =
                    variable.as_parameter().filter(|&variable| unseen(self, variable)) =>
            {
                let ([goal], locals) = self.localise([goal], |_, other| other == variable);
                never(vec![never(self.goals(goal, &[]), Vec::new(), dialect)], locals, dialect)
            }
            (Meta::ForAll, &[condition, action]) => {
                let mut ranging = Vec::new();
                self.loader.loaded.pool.parameters(condition, |variable| ranging.push(variable));
                let ([condition, action], locals) = self.localise([condition, action], |this, variable| {
                    unseen(this, variable) && ranging.contains(&variable)
                });
                let counterexample =
                    [self.goals(condition, &[]), self.meta_call(Meta::Unprovable, &[action])].concat();
                never(counterexample, locals, dialect)
            }
            (Meta::Not, &[goal]) => never(self.goals(goal, &[]), Vec::new(), dialect),
            (Meta::Unprovable, &[goal]) => {
                let ([goal], locals) = self.localise([goal], unseen);
                never(self.goals(goal, &[]), locals, dialect)
            }
            _ => return self.goals(arguments[0], &arguments[1..]),
        }]
    }

    /// The goals that a term stands for, with `added` as further arguments.
    fn goals(&mut self, term: Cell, added: &[Cell]) -> Vec<Goal> {
        if self.depth == MAX_NESTING {
            self.loader
                .errors
                .push(Diagnostic::error(format!("goals may nest at most {MAX_NESTING} deep")).at(self.span));
            return Vec::new();
        }
        let loaded = &mut *self.loader.loaded;
        let (negated, atom) =
            loaded.pool.matching(term, Functor::MINUS).map_or((false, term), |inner| (true, inner[0]));
        let (name, arguments, dispatched) = match atom.view() {
            View::Atom(name) => (name, added.to_vec(), false),
            View::Pooled => {
                (loaded.pool.functor(atom).name(), [loaded.pool.parts(atom).1, added].concat(), false)
            }
            _ => (loaded.pool.symbol("call"), [&[term], added].concat(), true),
        };
        self.depth += 1;
        let goals = match (loaded.pool.name(name), &arguments[..]) {
            ("()", parts) => parts.iter().flat_map(|&part| self.goals(part, &[])).collect(),
            (";", &[left, right]) => vec![Goal::Or(vec![self.goals(left, &[]), self.goals(right, &[])])],
            _ => {
                let signature = Signature {
                    name,
                    arity: arguments.len() as u32,
                    negated: negated && !dispatched,
                    prelude: dispatched,
                };
                let predicate = loaded.program.predicate(signature);
                if dispatched && !std::mem::replace(&mut loaded.program[predicate].defined, true) {
                    loaded.dispatchers.push((predicate, self.span));
                }
                self.loader.evidence.used(&loaded.program, predicate, self.span);
                let mut goals = vec![Goal::Call(Atom { predicate, arguments })];
                self.conjunction(&mut goals);
                goals
            }
        };
        self.depth -= 1;
        goals
    }
}
