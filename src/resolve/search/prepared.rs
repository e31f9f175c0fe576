//! Runs one query many times on the same resolver, with other values for its parameters each time.
//!
//! Reading a small query, classifying it and compiling the rules that it reaches cost several times as much as running
//! it. So the query is completed once, as a *template* whose first variables are its parameters, and a run calls that with
//! its values. Hypotheses and justifications need a predicate whose arguments are just those of an answer. For them an
//! instance of the template's clause is added to the completion. It keeps the template's class, which holds for all values.
//!
//! A run starts with no table and no hypothesis but those of the cache, as a new search would, and only compiled code
//! carries over. But where runs [share a proof of nmr_check](Search::share_checks), they share all that it was found with.

use super::{Candidates, Progress, Search};
use crate::limits::Limits;
use crate::program::completion::{Clause, Definition};
use crate::program::{Atom, Body, Expression, Goal, PredicateId};
use crate::resolve::answer::Naming;
use crate::resolve::resolver::Resolver;
use crate::term::{Cell, Pool};

/// The terms and code of past runs are freed only when the search is closed. So a resolver serves at most so many runs,
/// which may add so many cells to the pool in all. After a long run the saving is not worth its memory.
const MOST_RUNS: usize = 256;
const MOST_CELLS: usize = 1 << 16;
const MOST_INFERENCES: u64 = 1 << 14;

/// A shared proof of nmr_check serves one more run for so much of its cost.
const COST_PER_RUN: usize = 16;

/// The definition of a query with parameters, in the completion of one search.
pub struct Template {
    query: PredicateId,
    runs: usize,
    /// The size of the pool before the first run.
    pool: usize,
    /// The inferences up to the end of the run that found the shared proof, if there is one.
    shared: Option<u64>,
}

impl<'p> Search<'p> {
    /// Makes a template of the query, whose first variables are parameters. The search has to have a cache, and to be
    /// [restarted](Self::restart) before it is used.
    pub fn make_template(&mut self, parameters: usize) -> Template {
        debug_assert!(self.cache.is_some());
        let mut answered = Body::clone(self.body);
        answered.variables[..parameters].fill(None);
        self.naming = Naming::new(&answered, self.resolver.pool, self.options.fractions);
        Template { query: self.query, runs: 0, pool: self.resolver.pool.size(), shared: None }
    }

    /// The pool in which to make the arguments of the next run.
    pub fn pool(&mut self) -> &mut Pool {
        self.resolver.pool
    }

    /// Lets one proof of the checks that the query is connected to serve many runs. Their partial models and long
    /// justifications are then incomplete, so this is for a caller who asks for neither.
    pub fn share_checks(&mut self) {
        self.keeps_checks = self.is_open() && !self.options.model && !self.options.all_models;
    }

    /// Whether the next run would use such a proof.
    pub fn has_shared_checks(&self) -> bool {
        self.hypotheses.kept_size().is_some()
    }

    /// Whether to restart this search for the next run, rather than close it and make another.
    pub fn is_worth_restarting(&self, template: &Template) -> bool {
        let inferences = self.resolver.inferences;
        let has_room = match self.hypotheses.kept_size() {
            // Its memory stays in proportion to that of the proof.
            Some(size) => {
                let cost = size + template.shared.unwrap_or(inferences) as usize;
                template.runs < MOST_RUNS + cost / COST_PER_RUN
                    && inferences <= MOST_INFERENCES + 8 * cost as u64
            }
            None => {
                template.runs < MOST_RUNS
                    && self.resolver.pool.size() - template.pool <= MOST_CELLS
                    && inferences <= MOST_INFERENCES
            }
        };
        has_room
            && self.progress.halted.is_none()
            && self.cache.as_ref().is_some_and(|cache| cache.has_current_checks())
    }

    /// Starts a run of the template, with a ground term for each parameter.
    pub fn restart(&mut self, template: &mut Template, arguments: &[Cell], limits: Limits) {
        if self.has_shared_checks() {
            template.shared.get_or_insert(self.resolver.inferences);
        } else {
            self.commit();
            self.hypotheses.reset();
            self.resolver.rewind((0, 0));
            self.resolver.code.reset_counters();
            template.shared = None;
        }
        self.other_recording.iter_mut().for_each(|recording| recording.restart());
        let resolver = &mut self.resolver;
        resolver.sites.undefined.clear();
        resolver.limits = limits;
        (self.query, self.progress) = (template.query, Progress::default());
        self.arguments.clear();
        self.arguments.extend_from_slice(arguments);
        if self.is_open() || !self.resolver.completion.program.askables.is_empty() {
            self.instantiate();
        }
        let fresh = Candidates::new(&self.resolver, self.query, &self.arguments, self.options);
        std::mem::replace(&mut self.candidates, fresh).close(&mut self.resolver);
        template.runs += 1;
    }

    /// Makes the query an instance of its template, if it has arguments.
    pub(super) fn instantiate(&mut self) {
        if !self.arguments.is_empty() {
            let Resolver { completion, pool, .. } = &mut self.resolver;
            let id = PredicateId::new(completion.definitions.len());
            completion.definitions.push(instance(&completion[self.query], id, &self.arguments, pool));
            self.query = id;
            self.arguments.clear();
        }
    }
}

/// The definition `id`, which is the template without its first arguments, and with values in their place.
fn instance(template: &Definition, id: PredicateId, arguments: &[Cell], pool: &mut Pool) -> Definition {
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
