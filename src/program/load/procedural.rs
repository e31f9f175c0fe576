//! Loads what procedural code needs, classifies it, and replaces its bodies by calls that run them as Prolog.

use std::sync::Arc;

use super::prelude::{self, Caller};
use super::{Failure, Loader};
use crate::program::procedural::{
    Analysis, Call, Callee, Cause, Procedural, RUN, Reader, Subject, Summary, variant_name, warn_of_identity,
};
use crate::program::{Atom, Body, Goal, Head, PredicateId, Rule, Signature};
use crate::syntax::{Diagnostic, Dialect, Severity, Span};
use crate::term::{Cell, Functor, Symbol};

fn subject(rule: &Rule) -> Subject<'_> {
    Subject { head: Some(&rule.head), body: &rule.body }
}

impl Loader<'_> {
    /// The prelude's predicate by which rules call a primitive or a control construct.
    pub(super) fn built_in_predicate(&mut self, name: Symbol, arity: u32) -> PredicateId {
        let (program, pool) = (&mut self.loaded.program, &mut self.loaded.pool);
        let predicate = program.predicate(Signature { name, arity, negated: false, prelude: true });
        if !std::mem::replace(&mut program[predicate].defined, true) {
            let arguments: Vec<_> = (0..arity).map(Cell::parameter).collect();
            let called = if pool.name(name) == RUN { Symbol::CALL } else { name };
            let written = match arity {
                0 => Cell::atom(called),
                _ => pool.compound(Functor::new(called, arguments.len()), &arguments),
            };
            // With a variable it is never taken for a fact.
            let (variables, span) = (vec![None; arguments.len().max(1)], Span::default());
            let body =
                Body { goals: Vec::new(), written: Some(written), variables, dialect: Dialect::Prolog, span };
            program.add(Head::Atom(Atom { predicate, arguments }), body);
            let procedures = Arc::make_mut(&mut program.procedures);
            procedures.classes.insert(
                predicate,
                Procedural { cause: Cause::BuiltIn, span, calls: Vec::new(), has_goals: false },
            );
            procedures.is_in_use = true;
        }
        predicate
    }

    /// The goal that runs a term as Prolog.
    pub(super) fn run_as_prolog(&mut self, name: &str, goal: Cell) -> Goal {
        let name = self.loaded.pool.symbol(name);
        Goal::Call(Atom { predicate: self.built_in_predicate(name, 1), arguments: vec![goal] })
    }

    /// Links, classifies and checks the procedural code of the rules from `first_rule` on, and of some queries.
    pub(super) fn classify_procedural(
        &mut self,
        first_rule: usize,
        queries: &mut [Body],
    ) -> Result<(), Failure> {
        let mut is_in_use = self.loaded.program.procedures.is_in_use;
        let (program, pool) = (&self.loaded.program, &mut self.loaded.pool);
        let asked = queries.iter().map(|body| Subject { head: None, body });
        for subject in program.rules[first_rule..].iter().map(subject).chain(asked) {
            let Some(written) = subject.body.written else { continue };
            if let Err(error) = Reader::new(program, pool, subject.is_in_prelude(program)).read(written, &[])
            {
                self.errors.push(Diagnostic::error(error.to_string()).at(subject.body.span));
            }
            is_in_use = is_in_use || subject.summary(program, pool).is_procedural_in_part();
        }
        self.verdict()?;
        let analysis = if is_in_use { Some(self.analyse(first_rule, queries)?) } else { None };
        for position in first_rule..self.loaded.program.rules.len() {
            let (program, pool) = (&self.loaded.program, &self.loaded.pool);
            let rule = &program.rules[position];
            if !rule.subject().is_some_and(|predicate| program.is_procedural(predicate)) {
                let summary = analysis.as_ref().and_then(|analysis| analysis.summaries.get(position));
                let fault = analysis
                    .as_ref()
                    .zip(summary)
                    .and_then(|(all, own)| all.fault(subject(rule), own, program, pool));
                let is_reached =
                    rule.subject().is_some_and(|head| program.procedures.reached.contains(&head));
                let is_checked = !is_reached && !subject(rule).is_in_prelude(program);
                let warning = is_checked.then(|| warn_of_identity(subject(rule), program, pool)).flatten();
                self.report([fault, warning]);
            } else if !rule.body.goals.is_empty()
                && rule.subject().is_some_and(|head| program.is_opaque(head))
            {
                let body = self.as_procedural(rule.body.clone());
                self.loaded.program.rules[position].body = body;
            }
        }
        for body in queries {
            let (program, pool, query) =
                (&self.loaded.program, &mut self.loaded.pool, Subject { head: None, body });
            let analysed = analysis.as_ref().map(|analysis| (analysis, query.summary(program, pool)));
            if body.written.is_some()
                && analysed.as_ref().is_some_and(|(all, own)| all.is_procedural_query(own))
            {
                // A lone call of one of the program's predicates runs as that is classed, and shows in the model.
                let is_own = |id| program.is_procedural(id) || program.procedures.effectful.contains(&id);
                if !matches!(&body.goals[..], [Goal::Call(atom)] if is_own(atom.predicate)) {
                    *body = self.as_procedural(body.clone());
                }
            } else {
                let fault = analysed.and_then(|(all, own)| all.fault(query, &own, program, pool));
                let warning = warn_of_identity(query, program, pool);
                self.report([fault, warning]);
            }
        }
        self.verdict()
    }

    fn report(&mut self, diagnostics: [Option<Diagnostic>; 2]) {
        for diagnostic in diagnostics.into_iter().flatten() {
            match diagnostic.severity {
                Severity::Error if self.errors.len() < super::MAX_DIAGNOSTICS => self.errors.push(diagnostic),
                Severity::Error => {}
                _ => self.loaded.warn(diagnostic),
            }
        }
    }

    fn as_procedural(&mut self, mut body: Body) -> Body {
        let written = body.written.expect("procedural code has its text");
        body.variables.resize(body.variables.len().max(self.loaded.pool.parameter_count(written)), None);
        Body { goals: vec![self.run_as_prolog(RUN, written)], ..body }
    }

    /// Analyses the whole program, again and again until that finds no more of the prelude to load.
    fn analyse(&mut self, first_rule: usize, queries: &[Body]) -> Result<Analysis, Failure> {
        let mut has_read_data = false;
        loop {
            let (program, pool) = (&mut self.loaded.program, &mut self.loaded.pool);
            let (count, mut analysis) = (program.rules.len(), Analysis::new(program, pool));
            program.procedures = Arc::new(analysis.procedures.clone());
            let asked: Vec<_> =
                queries.iter().map(|body| Subject { head: None, body }.summary(program, pool)).collect();
            let mut has_variable_goal = asked.iter().any(Summary::has_variable_goal);
            for (position, summary) in analysis.summaries.iter_mut().enumerate() {
                let (program, rule) = (&self.loaded.program, &self.loaded.program.rules[position]);
                if !rule.subject().is_some_and(|predicate| program.is_built_in(predicate)) {
                    has_variable_goal |= summary.has_variable_goal();
                    let (in_prelude, span) = (subject(rule).is_in_prelude(program), rule.body.span);
                    self.provide(&summary.others, in_prelude, (position >= first_rule).then_some(span))?;
                }
            }
            for (summary, query) in asked.iter().zip(queries) {
                self.provide(&summary.others, false, Some(query.span))?;
            }
            if has_variable_goal && !std::mem::replace(&mut has_read_data, true) {
                self.provide_for_data(queries)?;
            }
            self.find_targets()?;
            if self.loaded.program.rules.len() == count {
                return Ok(analysis);
            }
        }
    }

    /// Loads the variants that procedural code calls. The calls of a new rule, which has a place, are also to be linked.
    fn provide(&mut self, calls: &[Call], in_prelude: bool, place: Option<Span>) -> Result<(), Failure> {
        for call in calls {
            let arity = call.arguments.len() as u32;
            if !call.negated {
                self.load_if_missing(&variant_name(self.loaded.pool.name(call.name)), arity)?;
            }
            let program = &mut self.loaded.program;
            if let (Some(span), Callee::Unknown) =
                (place, program.callee(call, in_prelude, &self.loaded.pool))
            {
                let predicate = program.predicate(Signature {
                    name: call.name,
                    arity,
                    negated: call.negated,
                    prelude: in_prelude,
                });
                self.evidence.used(program, predicate, span);
            }
        }
        Ok(())
    }

    /// Loads each predicate of the library that a term of the program could name, since a goal may be made of it.
    fn provide_for_data(&mut self, queries: &[Body]) -> Result<(), Failure> {
        let functors = self.data_functors(queries, true);
        let caller = self.loaded.caller();
        for paragraph in prelude::paragraphs().filter(|paragraph| paragraph.caller <= caller) {
            let name = self.loaded.pool.find_symbol(paragraph.name);
            let is_named =
                |arity| name.is_some_and(|name| functors.binary_search(&Functor::new(name, arity)).is_ok());
            if (0..=paragraph.arity as usize).any(is_named) {
                self.load_if_missing(paragraph.name, paragraph.arity)?;
                self.load_if_missing(&variant_name(paragraph.name), paragraph.arity)?;
            }
        }
        // It has a variant and no paragraph of its own.
        self.load_if_missing(&variant_name("between"), 3)
    }

    pub(super) fn load_if_missing(&mut self, name: &str, arity: u32) -> Result<(), Failure> {
        let Some(paragraph) = prelude::find(name, arity, Caller::Prelude) else { return Ok(()) };
        let signature =
            Signature { name: self.loaded.pool.symbol(name), arity, negated: false, prelude: true };
        let predicate = self.loaded.program.predicate(signature);
        if self.loaded.program[predicate].defined { Ok(()) } else { self.load_paragraph(paragraph) }
    }
}
