//! The program as the top-down engine runs it: a definition for each predicate, in flat clauses,
//! with the class of each and the checks of nmr_check.
//!
//! A definition holds exactly when one of its facts or clauses does. Disjunctions, negated
//! conjunctions and aggregates become auxiliary predicates, numbered after the program's own.

mod bounds;
mod class;
mod dependency;
mod flatten;
mod groundable;
mod inputs;
mod listing;
mod measure;
mod nmr;
mod ranges;
mod revision;
mod schedule;

use std::ops::Index;

pub use class::{Class, Recursion};
pub use dependency::Dependency;
pub use revision::Revision;

use super::totals::Replacements;
use super::{Atom, Body, Function, Goal, PredicateId, Program};
use crate::syntax::{Dialect, Span};
use crate::term::{Cell, Pool, Relation, Symbol};

/// A rule whose goals have no goals inside them, and no `NotNot`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub head: Atom,
    /// The body allows the head, and does not force it.
    pub choice: bool,
    pub goals: Vec<Goal>,
    /// The [body as it is written](Body::written), if this is a plain rule of the program.
    pub written: Option<Cell>,
    pub variables: usize,
    /// The names of the first variables.
    pub names: Box<[Option<Symbol>]>,
    pub dialect: Dialect,
    pub span: Span,
    pub facts_before: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    /// A predicate of the program or of the prelude.
    Source,
    Auxiliary,
    /// Its arguments are the query's named variables.
    Query,
    /// A check: it has to be false.
    Constraint,
    /// A check: each atom of this predicate that its clause may derive has to be true or false,
    /// with a reason. That is `p ∨ not body`, for a rule on an odd loop.
    OddLoop(PredicateId),
    /// It has no clauses. Its arguments are the global variables and then a term for each relation;
    /// those of `elements` are the global variables and then a tuple.
    Aggregate {
        function: Function,
        relations: Vec<Relation>,
        elements: PredicateId,
    },
    /// A conditional literal, defined as the absence of a counterexample. On a positive loop it is
    /// instead the conjunction of `implication` over the instances of `condition`. These take the
    /// global variables and then a tuple of the local ones.
    Conditional {
        condition: PredicateId,
        conclusion: PredicateId,
        implication: PredicateId,
    },
    /// What a shifted rule negates, if its disjunction may have a head cycle. Its one clause has another disjunct,
    /// or for a head with conditions the count that two are true.
    Rival,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub role: Role,
    pub arity: usize,
    pub clauses: Vec<Clause>,
    pub class: Class,
    /// Its first rule, or the rule that it was made for.
    pub span: Span,
}

pub struct Completion<'p> {
    pub program: &'p Program,
    pub definitions: Vec<Definition>,
    /// The signed dependency graph.
    pub dependencies: Vec<Dependency>,
    /// nmr_check: the definitions whose role is a check.
    pub checks: Vec<PredicateId>,
    /// The rules of each odd loop that needs a check.
    pub odd_loops: Vec<Vec<Span>>,
    /// [`Program::cyclic_disjuncts`].
    cyclic_disjuncts: Vec<PredicateId>,
    /// [`Program::uses_of_totals`].
    replacements: Replacements,
    /// Whether some rule has a sum that assigns a variable.
    has_totals: bool,
    pub query: Option<PredicateId>,
    /// If only the optimal models count: what holds of the priority, the weight and the tuple of each cost.
    pub costs: Option<PredicateId>,
    /// The definitions that are being classified, in order. All that they call have their class.
    scope: Vec<u32>,
}

impl<'p> Completion<'p> {
    pub fn new(program: &'p Program, query: Option<&'p Body>, pool: &mut Pool) -> Self {
        Self::with_costs(program, query, false, pool)
    }

    /// With `optimal`, the weak constraints define [`Self::costs`].
    pub fn with_costs(program: &'p Program, query: Option<&'p Body>, optimal: bool, pool: &mut Pool) -> Self {
        let mut completion = Self { cyclic_disjuncts: program.cyclic_disjuncts(), ..Self::empty(program) };
        for predicate in &program.predicates {
            let start = predicate.fact_offsets.first().copied().unwrap_or_default();
            completion.define(Role::Source, predicate.signature.arity as usize, Span { start, end: start });
        }
        completion.costs = optimal.then(|| completion.define(Role::Auxiliary, 3, Span::default()));
        completion.replacements = program.uses_of_totals(pool);
        (0..program.rules.len()).for_each(|position| completion.add_rule(position, pool));
        completion.query = query.map(|query| completion.add_query(query, pool));
        (0..program.predicates.len() as u32)
            .for_each(|id| completion.forbid_contradiction(PredicateId::from_raw(id)));
        completion.analyse((0..completion.definitions.len() as u32).collect(), pool);
        completion
    }

    fn empty(program: &'p Program) -> Self {
        Self {
            program,
            definitions: Vec::new(),
            dependencies: Vec::new(),
            checks: Vec::new(),
            odd_loops: Vec::new(),
            cyclic_disjuncts: Vec::new(),
            replacements: Replacements::default(),
            has_totals: false,
            query: None,
            costs: None,
            scope: Vec::new(),
        }
    }

    /// Classifies some definitions, which no other calls, and adds the checks of their odd loops.
    fn analyse(&mut self, scope: Vec<u32>, pool: &Pool) {
        self.scope = scope;
        self.find_dependencies();
        self.classify(pool);
        self.check_odd_loops(pool);
    }

    /// The arguments of a predicate's facts, row after row, and how many rows there are.
    pub fn facts(&self, predicate: PredicateId) -> (&'p [Cell], usize) {
        let source = self.program.predicates.get(predicate.index());
        source.map_or((&[], 0), |source| (&source.facts, source.fact_count()))
    }

    /// Whether the predicate's atoms may have a head cycle.
    pub fn is_cyclic_disjunct(&self, predicate: PredicateId) -> bool {
        self.cyclic_disjuncts.binary_search(&predicate).is_ok()
    }

    fn define(&mut self, role: Role, arity: usize, span: Span) -> PredicateId {
        self.definitions.push(Definition { role, arity, clauses: Vec::new(), class: Class::default(), span });
        PredicateId::new(self.definitions.len() - 1)
    }

    fn add(&mut self, clause: Clause) {
        let definition = &mut self.definitions[clause.head.predicate.index()];
        if definition.clauses.is_empty() {
            definition.span = clause.span;
        }
        definition.clauses.push(clause);
    }
}

impl<'p> Index<PredicateId> for Completion<'p> {
    type Output = Definition;

    fn index(&self, id: PredicateId) -> &Definition {
        &self.definitions[id.index()]
    }
}

impl Body {
    /// The variables that an answer binds: those whose name does not start with `_`.
    pub fn answer_variables(&self, pool: &Pool) -> Vec<(u32, Symbol)> {
        fn locals(goal: &Goal, found: &mut Vec<u32>) {
            found.extend(goal.locals());
            goal.conjunctions().into_iter().flatten().for_each(|inner| locals(inner, found));
        }
        let mut hidden = Vec::new();
        self.goals.iter().for_each(|goal| locals(goal, &mut hidden));
        let named = (0..).zip(&self.variables).filter_map(|(number, name)| Some((number, (*name)?)));
        named
            .filter(|(number, name)| !pool.name(*name).starts_with('_') && !hidden.contains(number))
            .collect()
    }
}

impl Goal {
    fn locals(&self) -> &[u32] {
        match self {
            Self::Never { locals, .. } | Self::Conditional { locals, .. } => locals,
            Self::Aggregate(aggregate) => &aggregate.locals,
            _ => &[],
        }
    }

    /// The atom of a flat goal, and whether it is negated.
    pub fn literal(&self) -> Option<(&Atom, bool)> {
        match self {
            Self::Call(atom) => Some((atom, false)),
            Self::Not(atom) => Some((atom, true)),
            _ => None,
        }
    }

    /// Its variables that are local neither to it nor to a goal inside it.
    pub fn globals(&self, pool: &Pool) -> Vec<u32> {
        fn remove_locals(goal: &Goal, variables: &mut Vec<u32>) {
            variables.retain(|number| !goal.locals().contains(number));
            goal.conjunctions().into_iter().flatten().for_each(|inner| remove_locals(inner, variables));
        }
        let mut variables = self.variables(pool);
        remove_locals(self, &mut variables);
        variables
    }

    /// Its variables, each once, in order of occurrence.
    pub fn variables(&self, pool: &Pool) -> Vec<u32> {
        let mut found = Vec::new();
        self.terms(&mut |term| pool.parameters(term, |number| found.push(number)));
        let mut seen = rustc_hash::FxHashSet::default();
        found.retain(|&number| seen.insert(number));
        found
    }
}
