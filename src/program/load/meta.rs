//! Goals given as terms, in rules that are not procedural: `findall/3`, `forall/2`, `call/N` and their like.
//!
//! A term that is written out becomes goals in place, and one that arrives at run time is [dispatched](super::dispatch). A
//! condition becomes a call that runs it as Prolog, beside its negation.

use rustc_hash::FxHashSet;

use super::{Loaded, Loader};
use crate::program::grammar_rule::Translator;
use crate::program::lower::{either, never};
use crate::program::procedural::{COUNTING, RUN};
use crate::program::{Aggregate, Atom, Body, Element, Function, Goal, PredicateId, Signature};
use crate::syntax::{Diagnostic, Dialect, Span};
use crate::term::{Cell, Functor, Pool, Relation, Symbol, View};

/// How deep the goals in a term may nest.
const MAX_NESTING: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meta {
    FindAll,
    ForAll,
    Call,
    /// `->`, or with `true`, `*->`.
    If(bool),
    Cut,
    /// `bagof/3`, `setof/3` or `aggregate_all/3`, with the prelude's predicate that finishes it.
    Collect(&'static str, &'static str),
    /// `findall/4`.
    FindAllOnto,
    Phrase,
    Not,
    Unprovable,
}

impl Meta {
    pub(super) fn named(name: &str, arity: usize) -> Option<Self> {
        Some(match (name, arity) {
            ("findall", 3) => Self::FindAll,
            ("forall", 2) => Self::ForAll,
            ("call", 1..) => Self::Call,
            ("->" | "*->", 2) => Self::If(name == "*->"),
            ("!", 0) => Self::Cut,
            ("bagof", 3) => Self::Collect("bagof", "bags"),
            ("setof", 3) => Self::Collect("setof", "sets"),
            ("aggregate_all", 3) => Self::Collect("aggregate_all", "aggregated"),
            ("findall", 4) => Self::FindAllOnto,
            ("phrase", 2 | 3) => Self::Phrase,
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
    /// The meta-predicate that an undefined predicate is. The ASP dialect has only some.
    pub(super) fn meta(&self, predicate: PredicateId, dialect: Dialect) -> Option<Meta> {
        let predicate = &self.loaded.program[predicate];
        let Signature { name, arity, negated, .. } = predicate.signature;
        let meta = Meta::named(self.loaded.pool.name(name), arity as usize);
        meta.filter(|&meta| {
            // The prelude defines some of them for procedural callers.
            (!predicate.defined || predicate.signature.prelude && meta != Meta::Call)
                && !negated
                && (dialect == Dialect::Prolog
                    || matches!(meta, Meta::FindAll | Meta::ForAll | Meta::Not | Meta::Unprovable))
        })
    }

    pub(super) fn expand_meta_calls(&mut self, first_rule: usize, queries: &mut [Body]) {
        if self.evidence.uses.iter().any(|&(predicate, _)| self.meta(predicate, Dialect::Prolog).is_some()) {
            let mut rules = self.loaded.program.rules.split_off(first_rule);
            for rule in &mut rules {
                let given: Vec<_> =
                    rule.head.atoms().iter().flat_map(|atom| atom.arguments.clone()).collect();
                self.rewrite(&mut rule.body, &given);
            }
            queries.iter_mut().for_each(|query| self.rewrite(query, &[]));
            self.loaded.program.rules.splice(first_rule..first_rule, rules);
        }
    }

    fn rewrite(&mut self, body: &mut Body, given: &[Cell]) {
        let Body { goals, variables, dialect, span, .. } = body;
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

    /// The goals of a call of a term with further arguments, in a rule whose head has all the variables.
    pub(super) fn goals_of_term(
        &mut self,
        term: Cell,
        added: &[Cell],
        variables: &mut Vec<Option<Symbol>>,
        span: Span,
    ) -> Vec<Goal> {
        let seen = (0..variables.len() as u32).collect();
        Rewriter { loader: self, variables, seen, dialect: Dialect::Prolog, span, depth: 0 }
            .goals(term, added)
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
                Goal::Or(branches)
                    if let Some(place) =
                        branches.iter().position(|branch| self.condition(branch).is_some()) =>
                {
                    let (mut before, (is_soft, parts)) =
                        (branches.clone(), self.condition(&branches[place]).expect("it was found"));
                    let mut otherwise = either(before.split_off(place).split_off(1));
                    before.iter_mut().for_each(|branch| self.conjunction(branch));
                    let mut conditional = self.conditional(is_soft, parts, |this| {
                        this.conjunction(&mut otherwise);
                        otherwise
                    });
                    before.append(&mut conditional);
                    goals.push(Goal::Or(before));
                }
                _ => {
                    goal.conjunctions_mut().into_iter().for_each(|inner| self.conjunction(inner));
                    goal.terms(&mut |term| self.see(term));
                    goals.push(goal);
                }
            }
        }
    }

    /// If a branch is `Condition -> Goal`: whether that is a soft cut, and the two terms.
    fn condition(&self, branch: &[Goal]) -> Option<(bool, [Cell; 2])> {
        let [Goal::Call(atom)] = branch else { return None };
        let Meta::If(is_soft) = self.loader.meta(atom.predicate, self.dialect)? else { return None };
        Some((is_soft, [atom.arguments[0], atom.arguments[1]]))
    }

    /// The two branches of an if-then-else.
    fn conditional(
        &mut self,
        is_soft: bool,
        [condition, then]: [Cell; 2],
        otherwise: impl FnOnce(&mut Self) -> Vec<Goal>,
    ) -> Vec<Vec<Goal>> {
        let ([failing], locals) = self.localise([condition], |this, variable| !this.seen.contains(&variable));
        // A comparison has one solution at most, so it can stay a goal of the rule.
        let pool = &self.loader.loaded.pool;
        let name = condition
            .is_pooled()
            .then(|| pool.functor(condition))
            .filter(|it| it.arity() == 2)
            .map(|it| pool.name(it.name()));
        let is_comparison =
            locals.is_empty() && Relation::ALL.iter().any(|relation| Some(relation.name()) == name);
        let run = |this: &mut Self, name, goal| match is_comparison {
            true => this.goals(goal, &[]),
            false => vec![this.loader.run_as_prolog(name, goal)],
        };
        let fails = never(run(self, "once", failing), locals, self.dialect);
        let before = self.seen.clone();
        self.see(condition);
        let taken = [run(self, if is_soft { RUN } else { "once" }, condition), self.goals(then, &[])];
        let after = std::mem::replace(&mut self.seen, before);
        let left = [vec![fails], otherwise(self)];
        self.seen.extend(after);
        vec![taken.concat(), left.concat()]
    }

    /// A call of the prelude's own predicate.
    fn library(&mut self, name: &str, arguments: Vec<Cell>) -> Goal {
        let loaded = &mut *self.loader.loaded;
        let signature = Signature {
            name: loaded.pool.symbol(name),
            arity: arguments.len() as u32,
            negated: false,
            prelude: true,
        };
        let predicate = loaded.program.predicate(signature);
        self.loader.require(predicate);
        arguments.iter().for_each(|&term| self.see(term));
        Goal::Call(Atom { predicate, arguments })
    }

    fn variable(&mut self) -> Cell {
        self.variables.push(None);
        Cell::parameter(self.variables.len() as u32 - 1)
    }

    /// `bagof/3` and its like are procedural, and call their goal as this rule would. The solutions of an open goal differ
    /// between stable models, so `findall/3` lists them first.
    fn collect(&mut self, name: &str, finish: &str, [template, quantified, result]: [Cell; 3]) -> Vec<Goal> {
        let Loaded { program, pool, .. } = &mut *self.loader.loaded;
        let (caret, mut bound, mut goal) = (Functor::new(pool.symbol("^"), 2), vec![template], quantified);
        while let Some(pair) = pool.matching(goal, caret) {
            bound.push(pair[0]);
            goal = pair[1];
        }
        let bound = pool.tuple(&bound);
        if !program.is_open_goal(goal, pool) {
            // A variable may hold the quantifiers.
            let counting = Functor::new(pool.symbol(COUNTING), 1);
            let counted = if goal.as_parameter().is_some() {
                quantified
            } else {
                let (goal, bound) = (pool.compound(counting, &[goal]), pool.parts(bound).1[1..].to_vec());
                bound.into_iter().rfold(goal, |goal, variables| pool.compound(caret, &[variables, goal]))
            };
            return vec![self.library(name, vec![template, counted, result])];
        }
        let (mut taken, mut all) = (Vec::new(), Vec::new());
        pool.parameters(bound, |variable| taken.push(variable));
        pool.parameters(goal, |variable| all.extend((!self.seen.contains(&variable)).then_some(variable)));
        let list = |pool: &mut Pool, variables: &[u32]| {
            pool.list(&variables.iter().copied().map(Cell::parameter).collect::<Vec<_>>(), Cell::NIL)
        };
        let free: Vec<_> = all.iter().copied().filter(|variable| !taken.contains(variable)).collect();
        let (free, all, pair) = (list(pool, &free), list(pool, &all), Functor::new(Symbol::MINUS, 2));
        let (element, key) = match name {
            "aggregate_all" => (pool.compound(pair, &[template, all]), template),
            _ => (pool.compound(pair, &[free, template]), free),
        };
        let pairs = self.variable();
        let mut goals = self.meta_call(Meta::FindAll, &[element, goal, pairs]);
        goals.push(self.library(finish, vec![pairs, key, result]));
        goals
    }

    /// A body that is written out becomes goals in place, so that its non-terminals may have defaults or left recursion.
    fn phrase(&mut self, body: Cell, list: Cell, rest: Cell) -> Vec<Goal> {
        let pool = &mut self.loader.loaded.pool;
        let is_list = |term: Cell| term == Cell::NIL || pool.matching(term, Functor::CONS).is_some();
        let needs_check = !is_list(list) || !is_list(rest) && rest.as_parameter().is_none();
        let mut translator = Translator { pool, variables: self.variables.len() as u32 };
        let translated = translator.body(body, list, rest).ok().filter(|_| body.as_parameter().is_none());
        let (count, cut) = (translator.variables as usize, Cell::atom(pool.symbol("!")));
        let mut has_cut = false;
        pool.visit(body, |_| true, |part| has_cut |= part == cut);
        let Some(goal) = translated.filter(|_| !has_cut) else {
            return vec![self.library("phrase", vec![body, list, rest])];
        };
        self.variables.resize(count, None);
        let name = self.loader.loaded.pool.symbol("$grammar_lists");
        let check = needs_check.then(|| {
            Goal::Call(Atom {
                predicate: self.loader.built_in_predicate(name, 2),
                arguments: vec![list, rest],
            })
        });
        check.into_iter().chain(self.goals(goal, &[])).collect()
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
            (Meta::If(is_soft), &[condition, then]) => {
                return self.conditional(is_soft, [condition, then], |_| Vec::new()).remove(0);
            }
            (Meta::Phrase, &[body, list, ref rest @ ..]) => {
                return self.phrase(body, list, rest.first().copied().unwrap_or(Cell::NIL));
            }
            (Meta::Cut, _) => {
                let error = Diagnostic::error("a cut needs a predicate whose rules are all plain Prolog")
                    .at(self.span);
                self.loader.errors.push(
                    error.help(
                        "move the cut, or else each aggregate and interval, into a predicate of its own",
                    ),
                );
                return Vec::new();
            }
            (Meta::Collect(name, finish), &[template, goal, result]) => {
                return self.collect(name, finish, [template, goal, result]);
            }
            (Meta::FindAllOnto, &[template, goal, list, tail]) => {
                let found = self.variable();
                let mut goals = self.meta_call(Meta::FindAll, &[template, goal, found]);
                goals.push(self.library("append", vec![found, tail, list]));
                return goals;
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
            (";", &[left, right])
                if left.is_pooled()
                    && let (functor, &[condition, then]) = loaded.pool.parts(left)
                    && let Some(Meta::If(is_soft)) = Meta::named(loaded.pool.name(functor.name()), 2) =>
            {
                vec![Goal::Or(self.conditional(is_soft, [condition, then], |this| this.goals(right, &[])))]
            }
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
