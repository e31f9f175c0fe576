//! What a step says, and the names of its variables.

use rustc_hash::FxHashMap;

use super::{Basis, Claim, Justifier, Stance, StepId};
use crate::constraint::{Reason, unguarded};
use crate::program::completion::{Clause, Role};
use crate::program::{Builtin, Function, Goal, PredicateId};
use crate::resolve::answer::invented;
use crate::resolve::residue::Constraint;
use crate::syntax::{Dialect, Span};
use crate::term::{Cell, Relation, Symbol};

#[derive(Clone, Debug)]
pub enum Subject {
    Atom(PredicateId),
    /// An operator between the two arguments.
    Relation(&'static str),
    BuiltIn(&'static str),
    /// The arguments are its guards.
    Aggregate(Function, Vec<Relation>),
}

/// A literal. It holds for all the values of its variables that meet its constraints.
#[derive(Clone, Debug)]
pub struct Statement {
    pub subject: Subject,
    pub negated: bool,
    pub arguments: Vec<Cell>,
    pub constraints: Vec<Constraint>,
    /// The names of its parameters and cycles.
    pub names: Vec<(Cell, String)>,
}

/// A built-in goal as its rule has it, with the values of that rule's variables.
pub struct RuleInstance {
    pub rule: Span,
    /// The statement's arguments, before they were given values.
    pub terms: Vec<Cell>,
    pub names: Box<[Option<Symbol>]>,
    pub values: Vec<Cell>,
}

/// The constraints on some frozen terms that share their parameters, and the name of each parameter.
#[derive(Default)]
pub(super) struct Scope {
    pub goals: Vec<Cell>,
    pub names: Vec<String>,
}

impl Scope {
    /// A parameter takes the first name that it has among `labels`, made distinct from the others.
    pub fn new<'a>(goals: Vec<Cell>, count: usize, labels: impl Iterator<Item = (Cell, &'a str)>) -> Self {
        let (mut names, mut uses) = (vec![String::new(); count], FxHashMap::<&str, u32>::default());
        for (term, label) in labels {
            if let Some(name) =
                term.as_parameter().map(|number| &mut names[number as usize]).filter(|name| name.is_empty())
            {
                let uses = uses.entry(label).or_default();
                *uses += 1;
                *name = if *uses == 1 { label.into() } else { format!("{label}_{uses}") };
            }
        }
        let mut unused = (0..).map(invented).filter(|name| !uses.contains_key(&**name));
        names.iter_mut().filter(|name| name.is_empty()).for_each(|name| name.extend(unused.next()));
        Self { goals, names }
    }
}

impl Justifier<'_, '_> {
    /// Whether it is the prelude's, and no `call/N`.
    pub(super) fn is_library(&self, predicate: PredicateId) -> bool {
        let source = self.resolver.completion.program.predicates.get(predicate.index());
        source.is_some_and(|source| {
            source.signature.prelude && self.resolver.pool.name(source.signature.name) != "call"
        })
    }

    /// The terms of a clause, with these values for its variables.
    pub(super) fn instantiate(&mut self, terms: &[Cell], values: &[Cell]) -> Vec<Cell> {
        let value = |&term: &Cell| match term.as_parameter() {
            Some(number) => values[number as usize],
            None => self.resolver.pool.substitute(term, values),
        };
        terms.iter().map(value).collect()
    }

    /// Some terms of a scope as a case of their own, with the names of its parameters.
    pub(super) fn restrict(&mut self, terms: &[Cell], scope: &Scope) -> Result<(Cell, Vec<String>), Reason> {
        let tuple = self.resolver.pool.tuple(terms);
        if !tuple.has_parameters() {
            return Ok((tuple, Vec::new()));
        }
        let case = self.cases(tuple, &scope.goals)?.pop();
        let (case, mut names) = (case.unwrap_or_else(|| self.resolver.pool.renumber(tuple)), Vec::new());
        self.resolver.pool.parameters(tuple, |number| names.push(&*scope.names[number as usize]));
        let count = self.resolver.pool.parameter_count(case);
        Ok((case, Scope::new(Vec::new(), count, (0..count as u32).map(Cell::parameter).zip(names)).names))
    }

    fn statement(&mut self, subject: Subject, negated: bool, case: Cell, names: &[String]) -> Statement {
        let mut names: Vec<_> = (0..).map(Cell::parameter).zip(names.iter().cloned()).collect();
        self.resolver.pool.visit(case, Cell::is_infinite, |part| {
            names.extend(self.request.names.get(&part).map(|name| (part, name.clone())))
        });
        let constraints = self.resolver.constraints(case);
        Statement { subject, negated, arguments: self.arguments(case), constraints, names }
    }

    /// None for a predicate of the compiler's own.
    pub(super) fn literal(&mut self, claim: Claim, names: &[String]) -> Option<Statement> {
        let (completion, negated) =
            (&self.resolver.completion, matches!(claim.stance, Stance::False | Stance::Otherwise));
        match completion[claim.predicate].role.clone() {
            Role::Source
                if let Some(name) = completion.program.built_in_name(claim.predicate, self.resolver.pool) =>
            {
                Some(self.statement(Subject::BuiltIn(name), negated, claim.case, names))
            }
            Role::Source
                if !completion.program[claim.predicate].signature.prelude
                    || self.is_library(claim.predicate) =>
            {
                Some(self.statement(Subject::Atom(claim.predicate), negated, claim.case, names))
            }
            Role::Aggregate { function, relations, .. } => {
                let shared = completion[claim.predicate].arity - relations.len();
                let mut statement =
                    self.statement(Subject::Aggregate(function, relations), negated, claim.case, names);
                statement.arguments.drain(..shared);
                Some(statement)
            }
            _ => None,
        }
    }

    /// The step that a built-in goal of a clause holds, or that it does not.
    pub(super) fn built_in(
        &mut self,
        (goal, clause): (&Goal, &Clause),
        holds: bool,
        values: &[Cell],
        scope: &Scope,
    ) -> Result<StepId, Reason> {
        let signed = |relation: Relation| if holds { relation } else { relation.negated() };
        let equality = |equal: bool| Subject::Relation(if equal { "=" } else { "\\=" });
        let (subject, terms) = match goal {
            &Goal::Unify(left, right) => (equality(holds), vec![left, right]),
            &Goal::Differ(left, right) => (equality(!holds), vec![left, right]),
            Goal::Evaluate(result, value) if holds && clause.dialect == Dialect::Prolog => {
                (Subject::Relation("is"), vec![*result, self.resolver.expression_term(value)])
            }
            Goal::Evaluate(result, value) => {
                (equality(holds), vec![*result, self.resolver.expression_term(value)])
            }
            Goal::Compare(relation, left, right) => (
                Subject::Relation(signed(*relation).name()),
                vec![self.resolver.expression_term(left), self.resolver.expression_term(right)],
            ),
            Goal::Builtin(Builtin::Linear(relation), sides) => {
                (Subject::Relation(Builtin::Linear(signed(*relation)).name()), sides.to_vec())
            }
            Goal::Builtin(builtin, operands) => (Subject::BuiltIn(builtin.name()), operands.to_vec()),
            &Goal::Between { low, high, value } => (Subject::BuiltIn("between"), vec![low, high, value]),
            _ => unreachable!("a clause's other goals are literals"),
        };
        let instance =
            RuleInstance { rule: clause.span, terms, names: clause.names.clone(), values: values.into() };
        let (negated, terms) =
            (!holds && matches!(subject, Subject::BuiltIn(_)), self.instantiate(&instance.terms, values));
        let (case, names) = self.restrict(&terms, scope)?;
        // One that holds is itself a constraint. One that fails does so under the others.
        let case = if holds { unguarded(self.resolver.pool, case).0 } else { case };
        let statement = self.statement(subject, negated, case, &names);
        let step = self.add(Basis::BuiltIn, Some(statement), None);
        self.steps[step.index()].instance = Some(instance.into());
        Ok(step)
    }
}
