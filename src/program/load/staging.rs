//! Reads rules against a loaded program without adding them, and takes back what reading has added.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::link::{is_procedural_built_in, is_provided};
use super::meta::Meta;
use super::prelude::Caller;
use super::{Failure, Loaded, Loader, missing};
use crate::limits::Limits;
use crate::program::lower::Lowerer;
use crate::program::procedural::Procedures;
use crate::program::{Goal, PredicateId, Rule, Signature, lint};
use crate::syntax::ast::Form;
use crate::syntax::{Diagnostic, Dialect, Directive, Parser, Source, Span};

/// How much a program had before a query or a rule was read against it.
pub struct Mark {
    pub predicates: usize,
    pub rules: usize,
    pub sources: usize,
    dispatchers: Vec<(PredicateId, Span)>,
    dispatched: FxHashSet<(PredicateId, Signature)>,
    procedures: Arc<Procedures>,
}

#[derive(Default)]
pub struct Staged {
    /// The rules and facts, followed by the prelude's rules that they are the first to need.
    pub rules: Vec<Rule>,
    pub has_directive: bool,
}

impl Loaded {
    pub fn mark(&self) -> Mark {
        Mark {
            predicates: self.program.predicates.len(),
            rules: self.program.rules.len(),
            sources: self.sources.count(),
            dispatchers: self.dispatchers.clone(),
            dispatched: self.dispatched.clone(),
            procedures: self.program.procedures.clone(),
        }
    }

    pub fn roll_back(&mut self, mark: Mark) {
        let program = &mut self.program;
        program
            .predicates
            .drain(mark.predicates..)
            .for_each(|predicate| _ = program.ids.remove(&predicate.signature));
        program.rules.truncate(mark.rules);
        program.procedures = mark.procedures;
        self.sources.truncate(mark.sources);
        (self.dispatchers, self.dispatched) = (mark.dispatchers, mark.dispatched);
    }

    /// Lowers and links the statements of a source. No predicate gains a rule or becomes defined.
    pub fn stage(&mut self, source: &Source, limits: &Limits) -> Result<Staged, Failure> {
        let first = self.program.rules.len();
        self.program.staging = Some(Vec::new());
        let has_directive = Loader::new(self, limits).stage(source, first);
        self.program.staging.take().into_iter().flatten().for_each(|id| self.program[id].defined = false);
        let rules = self.program.rules.split_off(first);
        Ok(Staged { rules, has_directive: has_directive? })
    }

    /// Whether calls of the predicate would be linked to something else if the program did not define it.
    pub fn overrides(&self, predicate: PredicateId) -> bool {
        let Signature { name, arity, negated, prelude } = self.program[predicate].signature;
        let name = self.pool.name(name);
        let is_reserved = |caller| {
            Meta::named(name, arity as usize).is_some()
                || missing::refusal(name, arity, caller).is_some()
                || is_provided(name, arity, caller)
        };
        let has_prolog =
            || self.dialect == Dialect::Prolog || self.sources.iter().any(|it| it.dialect == Dialect::Prolog);
        !negated
            && !prelude
            && (is_reserved(Caller::Asp)
                || (is_reserved(self.caller()) || is_procedural_built_in(name, arity)) && has_prolog())
    }

    /// Whether a statement means the same wherever it stands in the program.
    pub fn is_read_uniformly(&self) -> bool {
        let sets_quotes =
            |source: &Arc<Source>| source.dialect == Dialect::Prolog && source.text.contains("double_quotes");
        self.pool.operators.are_standard()
            && self.program.control.subprograms.is_empty()
            && !self.sources.iter().any(sets_quotes)
    }

    /// Whether it has goals that are known only at run time. Any rule may then add to what they can call.
    pub fn dispatches(&self) -> bool {
        !self.dispatchers.is_empty()
    }

    pub fn calls_prelude(&self, goals: &[Goal]) -> bool {
        goals.iter().any(|goal| match goal {
            Goal::Call(atom) | Goal::Not(atom) | Goal::NotNot(atom) => {
                self.program[atom.predicate].signature.prelude
            }
            _ => goal.conjunctions().into_iter().any(|inner| self.calls_prelude(inner)),
        })
    }
}

impl Loader<'_> {
    /// Returns whether there is a directive, which is left alone.
    fn stage(mut self, source: &Source, first: usize) -> Result<bool, Failure> {
        let (mut parser, mut has_directive) =
            (Parser::new(source).with_operators(&self.loaded.pool.operators), false);
        while let Some(statement) = parser.next_tree() {
            self.limits.check()?;
            let outcome = statement.map_err(Failure::from).and_then(|(ast, form, span)| match form {
                Form::Query(_) => Err(Diagnostic::error("a query is not a rule").at(span).into()),
                Form::Directive(Directive::Include, _) => Err(Diagnostic::error("an include is not a rule")
                    .at(span)
                    .help("consult the file")
                    .into()),
                Form::Directive(..) | Form::Annotated { .. } => {
                    has_directive = true;
                    Ok(())
                }
                _ => {
                    lint::warn_of_singletons(self.loaded, source, ast);
                    Lowerer::new(self.loaded, &mut self.evidence, self.limits, source, ast, span)
                        .statement(form)
                }
            });
            self.recover(outcome)?;
        }
        self.verdict()?;
        self.finish(first, &mut []).map(|()| has_directive)
    }
}
