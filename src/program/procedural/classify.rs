//! Finds the procedural predicates.

use rustc_hash::FxHashMap;

use super::summary::{Edge, Negation, Subject, Summary};
use super::{Cause, Procedural, Procedures};
use crate::graph::Graph;
use crate::program::{Head, PredicateId, Program};
use crate::term::Pool;

/// The summaries of all the rules, and what follows from them for each predicate.
pub struct Analysis {
    /// By the position of the rule.
    pub summaries: Vec<Summary>,
    pub procedures: Procedures,
    /// For each predicate on which stable models may differ, a choice or a loop through negation that it depends on.
    pub(super) hypotheses: FxHashMap<PredicateId, PredicateId>,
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

    pub(super) fn effectful_callee(&self, summary: &Summary) -> Option<PredicateId> {
        summary.edges.iter().map(|edge| edge.to).find(|to| self.procedures.effectful.contains(to))
    }

    /// Whether a query runs as Prolog, by the test that a predicate is put to.
    pub fn is_procedural_query(&self, summary: &Summary) -> bool {
        self.hypothesis_in(summary).is_none()
            && self.cause(summary).is_some()
            && (summary.cuts || summary.effect.is_some() || !summary.has_defaults())
    }

    pub(super) fn hypothesis_in(&self, summary: &Summary) -> Option<Edge> {
        summary.edges.iter().copied().find(|edge| self.hypotheses.contains_key(&edge.to))
    }
}
