//! Finds the procedural predicates, and the places where running as Prolog would be unsound.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Call, Callee, Cause, Inline, Node, Procedural, Procedures, Reader};
use crate::graph::Graph;
use crate::program::grammar_rule::Translator;
use crate::program::primitive::Purity;
use crate::program::{Body, Builtin, Head, PredicateId, Program};
use crate::syntax::{Diagnostic, Span};
use crate::term::{Cell, Functor, Pool, Symbol};

const WAY_OUT_OF_CUT: &str = "give each rule its own condition, as in `p :- c, a.` and `p :- not c, b.`, or move the \
                              cut into a predicate that depends on no hypothesis";
const WAY_OUT_OF_CONDITION: &str = "write `( C -> A ; B )` as `( C, A ; not C, B )`, leave out `once/1` and \
                                    `catch/3`, or call the goal before the construct and pass its values in";
const WAY_OUT_OF_OUTPUT: &str =
    "return the value in an argument: the answer shows its bindings and its model";
const HOW_TO_RUN: &str =
    "to run it on loading, write `:- initialization(GOAL).`; to ask it, write `?- GOAL.`";

/// A rule or a query, as far as the classes go.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    /// None for a query.
    pub head: Option<&'a Head>,
    pub body: &'a Body,
}

/// How a rule names a predicate.
#[derive(Clone, Copy)]
struct Edge {
    to: PredicateId,
    negation: Negation,
    /// The construct that keeps only some of its solutions, or catches its errors.
    under: Option<Functor>,
    /// Each argument is ground or is one of the head's, so a loop of such calls makes no progress.
    is_stationary: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Negation {
    None,
    Failure,
    Default,
}

/// What one body has in it, the goals that it passes to other predicates included.
#[derive(Default)]
pub struct Summary {
    edges: Vec<Edge>,
    /// The first construct that is procedural, and the first that has an effect.
    construct: Option<Functor>,
    effect: Option<Functor>,
    cuts: bool,
    /// The variables that are called, each with the number of arguments that are added.
    variable_goals: Vec<(Cell, usize)>,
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
    fn predicate(&self) -> Option<PredicateId> {
        Some(self.head?.atoms().first()?.predicate)
    }

    pub fn is_in_prelude(&self, program: &Program) -> bool {
        self.predicate().is_some_and(|predicate| program[predicate].signature.prelude)
    }

    fn arguments(&self) -> &[Cell] {
        self.head.and_then(|head| head.atoms().first()).map_or(&[], |atom| &atom.arguments)
    }

    pub fn summary(&self, program: &Program, pool: &mut Pool) -> Summary {
        self.summary_with(program, &program.procedures.goal_arguments, pool)
    }

    fn summary_with(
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

/// The summaries of all the rules, and what follows from them for each predicate.
pub struct Analysis {
    /// By the position of the rule.
    pub summaries: Vec<Summary>,
    pub procedures: Procedures,
    /// For each predicate on which stable models may differ, a choice or a loop through negation that it depends on.
    hypotheses: FxHashMap<PredicateId, PredicateId>,
}

impl Analysis {
    pub fn new(program: &Program, pool: &mut Pool) -> Self {
        let built_in = program.procedures.classes.iter().filter(|(_, class)| class.cause == Cause::BuiltIn);
        let classes = built_in.map(|(&id, class)| (id, class.clone())).collect();
        let procedures = Procedures { is_in_use: true, classes, ..Procedures::default() };
        let mut analysis = Self { summaries: Vec::new(), procedures, hypotheses: FxHashMap::default() };
        while analysis.summarise(program, pool) {}
        let mut rules_of = vec![Vec::new(); program.predicates.len()];
        for (position, rule) in program.rules.iter().enumerate() {
            rule.head.introduced().for_each(|(predicate, _)| rules_of[predicate.index()].push(position));
        }
        let edges = (0..).zip(&rules_of).flat_map(|(from, rules)| {
            rules
                .iter()
                .flat_map(|&rule| &analysis.summaries[rule].edges)
                .map(move |edge| (from, edge.to.raw()))
        });
        let graph = Graph::new(program.predicates.len(), edges.collect::<Vec<_>>().into_iter());
        for members in graph.components().iter() {
            analysis.classify(program, members, &rules_of);
        }
        let mut pending: Vec<_> = analysis.procedures.classes.keys().map(|id| id.raw()).collect();
        while let Some(id) = pending.pop() {
            pending.extend(
                graph
                    .successors(id)
                    .iter()
                    .filter(|&&to| analysis.procedures.reached.insert(PredicateId::from_raw(to))),
            );
        }
        analysis.procedures.find_modes(program, pool, graph.components().iter(), &rules_of);
        analysis
    }

    /// One pass over the rules. True if it found an argument that is called, which changes the callers' summaries.
    fn summarise(&mut self, program: &Program, pool: &mut Pool) -> bool {
        let (goal_arguments, mut has_changed) = (&mut self.procedures.goal_arguments, false);
        self.summaries.clear();
        for rule in &program.rules {
            let subject = Subject { head: Some(&rule.head), body: &rule.body };
            let summary = subject.summary_with(program, goal_arguments, pool);
            for &(variable, added) in summary.variable_goals.iter().filter(|goal| goal.0.has_parameters()) {
                if let Some(position) = subject.arguments().iter().position(|&term| term == variable)
                    && let Some(known) =
                        subject.predicate().map(|predicate| goal_arguments.entry(predicate).or_default())
                    && known.iter().all(|known| known.0 != position)
                {
                    known.push((position, added));
                    has_changed = true;
                }
            }
            self.summaries.push(summary);
        }
        has_changed
    }

    /// Classifies a strongly connected component, after those that it calls.
    fn classify(&mut self, program: &Program, members: &[u32], rules_of: &[Vec<usize>]) {
        let rules = || {
            members
                .iter()
                .flat_map(|&id| rules_of[id as usize].iter().map(move |&at| (PredicateId::from_raw(id), at)))
        };
        let summaries = || rules().map(|(_, at)| &self.summaries[at]);
        let edges = || summaries().flat_map(|summary| summary.edges.iter().map(move |edge| (summary, edge)));
        let inner = || edges().filter(|(_, edge)| members.binary_search(&edge.to.raw()).is_ok());
        // Prolog's own loops through negation are let run: if one ends, it has found the value in every stable model.
        let is_looped = inner().any(|(summary, edge)| edge.negation == Negation::Default && !summary.cuts)
            || inner().any(|(_, edge)| edge.negation != Negation::None)
                && inner().all(|(_, edge)| edge.is_stationary);
        let chosen =
            rules().find(|&(_, at)| !matches!(program.rules[at].head, Head::Atom(_))).map(|rule| rule.0);
        let hypothesis = chosen
            .or_else(|| {
                inner()
                    .find(|(_, edge)| is_looped && edge.negation != Negation::None)
                    .map(|(_, edge)| edge.to)
            })
            .or_else(|| edges().find_map(|(_, edge)| self.hypotheses.get(&edge.to).copied()));
        let is_recursive = inner().next().is_some();
        let is_negated = inner().any(|(_, edge)| edge.negation != Negation::None);
        let is_open = edges().any(|(_, edge)| self.procedures.open.contains(&edge.to));
        let is_effectful = summaries().any(|summary| summary.effect.is_some())
            || edges().any(|(_, edge)| self.procedures.effectful.contains(&edge.to));
        for id in members.iter().copied().map(PredicateId::from_raw) {
            self.hypotheses.extend(hypothesis.map(|hypothesis| (id, hypothesis)));
            self.procedures.effectful.extend(is_effectful.then_some(id));
        }
        for id in members.iter().copied().map(PredicateId::from_raw).filter(|_| hypothesis.is_none()) {
            let own =
                || rules_of[id.index()].iter().map(|&at| (&program.rules[at].body, &self.summaries[at]));
            let cuts = own().any(|(_, summary)| summary.cuts);
            let is_written = own().all(|(body, _)| body.written.is_some());
            if !is_written || program[id].coinductive || program[id].tabled && !cuts {
                continue;
            }
            let has_defaults = own().any(|(_, summary)| summary.has_defaults());
            let cause = own().find_map(|(body, summary)| Some((self.cause(summary)?, body.span)));
            let writes = own().any(|(_, summary)| summary.effect.is_some());
            if let Some((cause, span)) = cause.filter(|_| cuts || writes || !has_defaults) {
                let is_plain =
                    |summary: &Summary| !summary.is_procedural_in_part() && summary.others.is_empty();
                let has_goals = !is_recursive && !is_open && own().all(|(_, summary)| is_plain(summary));
                let calls = own().flat_map(|(_, summary)| &summary.edges).map(|edge| edge.to).collect();
                self.procedures.classes.entry(id).or_insert(Procedural { cause, span, calls, has_goals });
            }
        }
        let declarative = members
            .iter()
            .copied()
            .map(PredicateId::from_raw)
            .filter(|id| !self.procedures.classes.contains_key(id));
        let declarative: Vec<_> = declarative.collect();
        if hypothesis.is_some() || is_open || is_negated && declarative.len() == members.len() {
            self.procedures.open.extend(declarative);
        }
    }

    fn cause(&self, summary: &Summary) -> Option<Cause> {
        summary.construct.map(Cause::Uses).or_else(|| self.effectful_callee(summary).map(Cause::Calls))
    }

    fn effectful_callee(&self, summary: &Summary) -> Option<PredicateId> {
        summary.edges.iter().map(|edge| edge.to).find(|to| self.procedures.effectful.contains(to))
    }

    /// Whether a query runs as Prolog, by the test that a predicate is put to.
    pub fn is_procedural_query(&self, summary: &Summary) -> bool {
        self.hypothesis_in(summary).is_none()
            && self.cause(summary).is_some()
            && (summary.cuts || summary.effect.is_some() || !summary.has_defaults())
    }

    fn hypothesis_in(&self, summary: &Summary) -> Option<Edge> {
        summary.edges.iter().copied().find(|edge| self.hypotheses.contains_key(&edge.to))
    }

    /// What is wrong with the procedural constructs of a rule or a query that does not run as Prolog.
    pub fn fault(
        &self,
        subject: Subject,
        summary: &Summary,
        program: &Program,
        pool: &Pool,
    ) -> Option<Diagnostic> {
        let indicator = |id: PredicateId| program[id].signature.indicator(pool);
        let construct = |functor: Functor| format!("`{}/{}`", pool.name(functor.name()), functor.arity());
        let located = |diagnostic: Diagnostic, id: PredicateId, span: Span| {
            let root = self.hypotheses[&id];
            let through = if root == id { String::new() } else { format!(", through `{}`", indicator(root)) };
            diagnostic.label(span, format!("stable models may differ on `{}`{through}", indicator(id)))
        };
        let span = subject.body.span;
        let open = self.hypothesis_in(summary).map(|edge| edge.to);
        let open = open.or(subject.predicate().filter(|head| self.hypotheses.contains_key(head)));
        let writes = summary.effect.is_some() || self.effectful_callee(summary).is_some();
        if matches!(subject.head, Some(Head::None)) {
            let message = "a rule with no head is a denial: it says that its body must fail";
            let is_one_goal = matches!(subject.body.goals[..], [crate::program::Goal::Call(_)]);
            let is_procedural = summary.construct.is_some()
                || summary.edges.iter().any(|edge| self.procedures.classes.contains_key(&edge.to));
            if writes && open.is_none() {
                return Some(Diagnostic::error(message).label(span, "this has output").help(HOW_TO_RUN));
            } else if is_one_goal && is_procedural && !summary.cuts && open.is_none() {
                return Some(
                    Diagnostic::warning(message).label(span, "this goal is procedural").help(HOW_TO_RUN),
                );
            }
        }
        let committed =
            summary.edges.iter().find(|edge| edge.under.is_some() && self.hypotheses.contains_key(&edge.to));
        Some(match (open, committed) {
            (Some(open), _) if summary.cuts => {
                located(Diagnostic::error("a cut over a hypothesis would lose stable models"), open, span)
                    .help(WAY_OUT_OF_CUT)
            }
            (None, _) if summary.cuts => {
                Diagnostic::error("a cut needs a predicate whose rules are all plain Prolog").at(span).help(
                    "move each aggregate, interval or rule of the ASP dialect into a predicate of its own",
                )
            }
            (_, Some(edge)) => {
                let message =
                    format!("{} over a hypothesis would lose stable models", construct(edge.under?));
                located(Diagnostic::error(message), edge.to, span).help(WAY_OUT_OF_CONDITION)
            }
            (Some(open), _) if let Some(effect) = summary.effect => {
                let message =
                    format!("{} would run for hypotheses that turn out to be false", construct(effect));
                located(Diagnostic::error(message), open, span).help(WAY_OUT_OF_OUTPUT)
            }
            (Some(open), _) => {
                let callee =
                    summary.edges.iter().map(|edge| edge.to).find(|to| {
                        self.procedures.effectful.contains(to) && !self.hypotheses.contains_key(to)
                    })?;
                let message =
                    format!("`{}` writes for each instance that is tried, true or not", indicator(callee));
                located(Diagnostic::warning(message), open, span).help(WAY_OUT_OF_OUTPUT)
            }
            (None, None) => return None,
        })
    }
}

impl Summary {
    fn has_defaults(&self) -> bool {
        self.edges.iter().any(|edge| edge.negation == Negation::Default)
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

/// Warns where `==` or `\==` may meet an unbound variable, since outside procedural code they bind or constrain it.
pub fn warn_of_identity(subject: Subject, program: &Program, pool: &Pool) -> Option<Diagnostic> {
    fn search(node: &Node, seen: &mut FxHashSet<u32>, given: &FxHashSet<u32>, pool: &Pool) -> Option<bool> {
        let Node::Call(call) = node else {
            return node.children().into_iter().find_map(|child| search(child, seen, given, pool));
        };
        let name = pool.name(call.name);
        let mut is_free = false;
        for &term in &call.arguments {
            pool.parameters(term, |variable| {
                is_free |= seen.insert(variable) && (name == "==" || !given.contains(&variable))
            });
        }
        (is_free && matches!((name, call.arguments.len()), ("==" | "\\==", 2))).then_some(name == "==")
    }
    let node = Reader::new(program, pool, false).read(subject.body.written?, &[]).ok()?;
    let mut given = FxHashSet::default();
    subject.arguments().iter().for_each(|&term| pool.parameters(term, |variable| _ = given.insert(variable)));
    let (message, help) = match search(&node, &mut FxHashSet::default(), &given, pool)? {
        true => ("here `==` unifies, where Prolog's would fail on an unbound variable", "`=`"),
        false => {
            ("here `\\==` is a constraint, where Prolog's would succeed on an unbound variable", "`dif/2`")
        }
    };
    let help = format!(
        "write {help} if that is meant; for Prolog's test, make the rule procedural, as with `once(…)`"
    );
    Some(Diagnostic::warning(message).at(subject.body.span).help(help))
}
