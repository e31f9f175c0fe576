//! What a body has in it that bears on running it as Prolog: its calls, its constructs and its effects.

use rustc_hash::FxHashMap;

use super::{Call, Callee, Inline, Node, Reader};
use crate::program::grammar_rule::Translator;
use crate::program::primitive::Purity;
use crate::program::{Body, Builtin, Head, PredicateId, Program};
use crate::term::{Cell, Functor, Pool, Symbol};

/// A rule or a query, as far as the classes go.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// None for a query.
    pub head: Option<&'a Head>,
    pub body: &'a Body,
}

/// How a rule names a predicate.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: PredicateId,
    pub negation: Negation,
    /// The construct that keeps only some of its solutions, or catches its errors.
    pub under: Option<Functor>,
    /// Each argument is ground or is one of the head's, so a loop of such calls makes no progress.
    pub is_stationary: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Negation {
    None,
    Failure,
    Default,
}

/// What one body has in it, the goals that it passes to other predicates included.
#[derive(Default)]
pub struct Summary {
    pub(super) edges: Vec<Edge>,
    /// The first construct that is procedural, and the first that has an effect.
    pub(super) construct: Option<Functor>,
    pub(super) effect: Option<Functor>,
    pub(super) cuts: bool,
    /// The variables that are called, each with the number of arguments that are added.
    pub(super) variable_goals: Vec<(Cell, usize)>,
    builds_terms: bool,
    has_primitive: bool,
    /// The goals that are not the program's own predicates.
    pub others: Vec<Call>,
}

struct Walker<'a> {
    program: &'a Program,
    pool: &'a mut Pool,
    goal_arguments: &'a FxHashMap<PredicateId, Vec<(usize, usize)>>,
    in_prelude: bool,
    head: &'a [Cell],
    summary: Summary,
}

impl Summary {
    /// Whether it calls for an analysis of the whole program.
    pub fn is_procedural_in_part(&self) -> bool {
        self.construct.is_some() || self.has_primitive || self.has_variable_goal()
    }

    pub(super) fn has_defaults(&self) -> bool {
        self.edges.iter().any(|edge| edge.negation == Negation::Default)
    }

    pub fn has_variable_goal(&self) -> bool {
        !self.variable_goals.is_empty()
    }
}

impl Walker<'_> {
    fn construct(&mut self, name: &str, arity: usize) -> Functor {
        let functor = Functor::new(self.pool.symbol(name), arity);
        self.summary.construct.get_or_insert(functor);
        functor
    }

    fn term(&mut self, goal: Cell, added: usize, negation: Negation, under: Option<Functor>) {
        // The loader reports a body that is too deep.
        let added = vec![Cell::parameter(u32::MAX); added];
        if let Ok(node) = Reader::new(self.program, self.pool, self.in_prelude).read(goal, &added) {
            self.node(&node, negation, under);
        }
    }

    fn node(&mut self, node: &Node, mut negation: Negation, under: Option<Functor>) {
        match node {
            Node::Call(call) => return self.call(call, negation, under),
            Node::Cut => {
                self.construct("!", 0);
                self.summary.cuts = true;
            }
            Node::Not { is_default, .. } => {
                negation = negation.max(if *is_default { Negation::Default } else { Negation::Failure })
            }
            Node::Or(branches) => {
                for branch in branches {
                    if let Some(condition) = &branch.condition {
                        let construct = self
                            .construct(branch.construct, 1 + usize::from(branch.construct.ends_with('>')));
                        let cuts = self.summary.cuts;
                        self.node(condition, negation, Some(construct));
                        self.summary.cuts = cuts;
                    }
                    self.node(&branch.body, negation, under);
                }
                return;
            }
            _ => {}
        }
        node.children().into_iter().for_each(|child| self.node(child, negation, under));
    }

    fn call(&mut self, call: &Call, negation: Negation, under: Option<Functor>) {
        let (arguments, functor) = (&call.arguments, Functor::new(call.name, call.arguments.len()));
        let callee = self.program.callee(call, self.in_prelude, self.pool);
        match callee {
            Callee::Predicate(to) => {
                let is_stationary =
                    arguments.iter().all(|term| !term.has_parameters() || self.head.contains(term));
                self.summary.edges.push(Edge { to, negation, under, is_stationary });
                // These take their goal apart before they call it.
                let collects = matches!(
                    (self.pool.name(call.name), arguments.len()),
                    ("bagof" | "setof" | "aggregate_all", 3)
                ) && self.program[to].signature.prelude;
                if self.program[to].signature.prelude {
                    self.library_call(to, call, negation, under);
                }
                let goals = self.goal_arguments.get(&to).filter(|_| !collects).into_iter().flatten().copied();
                for (position, added) in goals.chain(collects.then_some((1, 0))) {
                    self.term(self.without_quantifiers(arguments[position]), added, negation, under);
                }
                if !self.program[to].signature.prelude {
                    return;
                }
            }
            Callee::Inline(Inline::Call | Inline::Counting) => {
                self.summary.variable_goals.push((arguments[0], arguments.len() - 1))
            }
            Callee::Inline(Inline::Catch) => {
                self.summary.construct.get_or_insert(functor);
                [0, 2].into_iter().for_each(|at| self.term(arguments[at], 0, negation, Some(functor)));
            }
            Callee::Primitive(primitive) => {
                self.summary.has_primitive = true;
                self.summary.builds_terms |= matches!(primitive.name, "=.." | "functor");
                // `format(atom(A), …)` writes nothing.
                let is_captured =
                    (primitive.name, primitive.arity) == ("format", 3) && arguments[0].is_pooled();
                if primitive.purity != Purity::Logical {
                    self.summary.construct.get_or_insert(functor);
                }
                if primitive.purity == Purity::Effectful && !is_captured {
                    self.summary.effect.get_or_insert(functor);
                }
            }
            Callee::Constraint(Builtin::Integer) => _ = self.summary.construct.get_or_insert(functor),
            _ => {}
        }
        if !matches!(callee, Callee::Inline(_)) {
            self.summary.others.push(call.clone());
        }
    }

    /// What the library's clauses do not show: the goals in a grammar's body or a lambda, and that a table would cut
    /// the callers of clpfd off from the constraints that end their recursion.
    fn library_call(&mut self, callee: PredicateId, call: &Call, negation: Negation, under: Option<Functor>) {
        let (name, arity, any) = (self.pool.name(call.name), call.arguments.len(), Cell::parameter(u32::MAX));
        match (name, &call.arguments[..]) {
            ("phrase", &[body, ..]) if body.as_parameter().is_some() => {
                self.summary.variable_goals.push((body, 2))
            }
            ("phrase", &[body, ..]) => {
                let variables = self.pool.parameter_count(body) as u32;
                if let Ok(goal) = (Translator { pool: self.pool, variables }).body(body, any, any) {
                    let goal = self.pool.compound(Functor::new(Symbol::CALL, 1), &[goal]);
                    self.term(goal, 0, negation, under);
                }
            }
            (">>", &[parameters, body, ref given @ ..]) => {
                let own = self.pool.matching(parameters, Functor::RATIO).map_or(parameters, |parts| parts[1]);
                let added = given.len().saturating_sub(self.pool.elements(own).count());
                self.term(body, added, negation, under);
            }
            _ if self.program.is_integer_constraint(callee, self.pool) => {
                self.summary.construct.get_or_insert(Functor::new(call.name, arity));
            }
            _ => {}
        }
    }

    /// The goal of `Variables^Goal`.
    fn without_quantifiers(&self, mut goal: Cell) -> Cell {
        let caret = self.pool.find_symbol("^").map(|name| Functor::new(name, 2));
        while let Some(pair) = caret.and_then(|caret| self.pool.matching(goal, caret)) {
            goal = pair[1];
        }
        goal
    }
}

impl Subject<'_> {
    pub(super) fn predicate(&self) -> Option<PredicateId> {
        Some(self.head?.atoms().first()?.predicate)
    }

    pub fn is_in_prelude(&self, program: &Program) -> bool {
        self.predicate().is_some_and(|predicate| program[predicate].signature.prelude)
    }

    pub(super) fn arguments(&self) -> &[Cell] {
        self.head.and_then(|head| head.atoms().first()).map_or(&[], |atom| &atom.arguments)
    }

    pub fn summary(&self, program: &Program, pool: &mut Pool) -> Summary {
        self.summary_with(program, &program.procedures.goal_arguments, pool)
    }

    pub(super) fn summary_with(
        &self,
        program: &Program,
        goal_arguments: &FxHashMap<PredicateId, Vec<(usize, usize)>>,
        pool: &mut Pool,
    ) -> Summary {
        let (in_prelude, head, mut summary) =
            (self.is_in_prelude(program), self.arguments(), Summary::default());
        let Some(written) = self.body.written else {
            for goal in &self.body.goals {
                goal.atoms(&mut |atom, positive| {
                    let negation = if positive { Negation::None } else { Negation::Default };
                    summary.edges.push(Edge {
                        to: atom.predicate,
                        negation,
                        under: None,
                        is_stationary: false,
                    });
                });
            }
            return summary;
        };
        let mut walker = Walker { program, pool, goal_arguments, in_prelude, head, summary };
        walker.term(written, 0, Negation::None, None);
        let mut summary = walker.summary;
        // A goal that is put together at run time is in no dependency graph.
        if summary.builds_terms && summary.has_variable_goal() {
            summary.construct.get_or_insert(Functor::new(Symbol::CALL, 1 + summary.variable_goals[0].1));
        }
        summary
    }
}

impl Program {
    /// Whether a goal names a predicate that only the search for hypotheses can decide.
    pub fn is_open_goal(&self, goal: Cell, pool: &mut Pool) -> bool {
        let (goal_arguments, summary) = (&self.procedures.goal_arguments, Summary::default());
        let mut walker =
            Walker { program: self, pool, goal_arguments, in_prelude: false, head: &[], summary };
        walker.term(goal, 0, Negation::None, None);
        walker.summary.edges.iter().any(|edge| self.procedures.open.contains(&edge.to))
    }
}
