//! Runs one query many times on the same resolver, with other values for its parameters each time.
//!
//! Reading a small query, classifying it and compiling the rules that it reaches cost several times as much as running
//! it. So the query is completed once, as a *template* whose first variables are its parameters. Each run adds an
//! instance of the template's clause to the completion, and searches for that as for any query. The instance keeps the
//! template's class, which holds for all values of the parameters.
//!
//! A run starts with no table and no hypothesis but those of the cache, as a new search would. Only compiled code
//! carries over.

use super::Search;
use crate::limits::Limits;
use crate::program::completion::{Clause, Definition};
use crate::program::{Atom, Body, Expression, Goal, PredicateId};
use crate::resolve::answer::Naming;
use crate::term::{Cell, Pool};

/// The terms and code of past runs are freed only when the search is closed. So a resolver serves at most so many runs,
/// which may add so many cells to the pool in all. After a long run the saving is not worth its memory.
const MOST_RUNS: usize = 256;
const MOST_CELLS: usize = 1 << 16;
const MOST_INFERENCES: u64 = 1 << 14;

/// The definition of a query with parameters, in the completion of one search.
pub struct Template {
    query: PredicateId,
    runs: usize,
    /// The size of the pool before the first run.
    pool: usize,
}

impl<'p> Search<'p> {
    /// Makes a template of the query, whose first variables are parameters. The search has to have a cache, and to be
    /// [restarted](Self::restart) before it is used.
    pub fn make_template(&mut self, parameters: usize) -> Template {
        debug_assert!(self.cache.is_some());
        let mut answered = Body::clone(self.body);
        answered.variables[..parameters].fill(None);
        self.naming = Naming::new(&answered, self.resolver.pool, self.options.fractions);
        Template { query: self.query, runs: 0, pool: self.resolver.pool.size() }
    }

    /// The pool in which to make the arguments of the next run.
    pub fn pool(&mut self) -> &mut Pool {
        self.resolver.pool
    }

    /// Whether to restart this search for the next run, rather than close it and make another.
    pub fn is_worth_restarting(&self, template: &Template) -> bool {
        self.halted.is_none()
            && template.runs < MOST_RUNS
            && self.resolver.pool.size() - template.pool <= MOST_CELLS
            && self.resolver.inferences <= MOST_INFERENCES
            && self.cache.as_ref().is_some_and(|cache| cache.has_current_checks())
    }

    /// Starts a run of the template, with a ground term for each parameter.
    pub fn restart(mut self, template: &mut Template, arguments: &[Cell], limits: Limits) -> Self {
        self.commit();
        let Self { mut resolver, candidates, body, naming, options, cache, mut other_recording, .. } = self;
        other_recording.iter_mut().for_each(|recording| recording.restart());
        resolver.sites.undefined.clear();
        candidates.close(&mut resolver);
        resolver.limits = limits;
        resolver.rewind((0, 0));
        resolver.code.reset_counters();
        if !arguments.is_empty() {
            let id = PredicateId::new(resolver.completion.definitions.len());
            let instance = instantiate(&resolver.completion[template.query], id, arguments, resolver.pool);
            resolver.completion.definitions.push(instance);
            resolver.completion.query = Some(id);
        }
        template.runs += 1;
        Self { naming, cache, other_recording, ..Self::on(resolver, body, options) }
    }
}

/// The definition `id`, which is the template without its first arguments, and with values in their place.
fn instantiate(template: &Definition, id: PredicateId, arguments: &[Cell], pool: &mut Pool) -> Definition {
    let mut instance = Definition { arity: template.arity - arguments.len(), ..template.clone() };
    for Clause { head, goals, variables, .. } in &mut instance.clauses {
        head.predicate = id;
        head.arguments.drain(..arguments.len());
        let others = (arguments.len() as u32..*variables as u32).map(Cell::parameter);
        let values: Vec<_> = arguments.iter().copied().chain(others).collect();
        let mut substitute = |term: &mut Cell| {
            *term = term
                .as_parameter()
                .map_or_else(|| pool.substitute(*term, &values), |number| values[number as usize])
        };
        goals.iter_mut().for_each(|goal| edit_terms(goal, &mut substitute));
    }
    instance
}

fn edit_terms(goal: &mut Goal, edit: &mut impl FnMut(&mut Cell)) {
    match goal {
        Goal::Call(Atom { arguments, .. })
        | Goal::Not(Atom { arguments, .. })
        | Goal::Builtin(_, arguments) => arguments.iter_mut().for_each(edit),
        Goal::Unify(left, right) | Goal::Differ(left, right) => [left, right].into_iter().for_each(edit),
        Goal::Between { low, high, value } => [low, high, value].into_iter().for_each(edit),
        Goal::Evaluate(result, expression) => {
            edit(result);
            edit_leaves(expression, edit);
        }
        Goal::Compare(_, left, right) => [left, right].into_iter().for_each(|side| edit_leaves(side, edit)),
        Goal::NotNot(_)
        | Goal::Or(_)
        | Goal::Never { .. }
        | Goal::Conditional { .. }
        | Goal::Aggregate(_) => {
            unreachable!("the clauses of a completion are flat")
        }
    }
}

fn edit_leaves(expression: &mut Expression, edit: &mut impl FnMut(&mut Cell)) {
    match expression {
        Expression::Term(term) => edit(term),
        Expression::Unary(_, operand) => edit_leaves(operand, edit),
        Expression::Binary(_, operands) => operands.iter_mut().for_each(|operand| edit_leaves(operand, edit)),
    }
}
