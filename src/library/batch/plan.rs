//! Reads a batch's goal and query, and lists its cases.

use super::Batch;
use crate::constraint::Reason;
use crate::explain::Tables;
use crate::library::sessions::SessionGuard;
use crate::library::{Error, Limits, Unknown};
use crate::multishot;
use crate::program::askable::Given;
use crate::program::primitive::Sink;
use crate::program::{Atom, Body, Goal, Loaded, Mark, PredicateId, Program};
use crate::resolve::{Options, Search};
use crate::syntax::Diagnostic;
use crate::term::{Cell, Pool, RowIndex, local_hash};

/// The goal's clock starts again after so many answers.
const ANSWERS_PER_CLOCK: usize = 1024;

pub struct Plan {
    /// The program with its steps written out, if it has any.
    unrolled: Option<Program>,
    /// What the program has, the goal's and the query's needs included.
    pub mark: Mark,
    /// Its first variables are its parameters: the case's values at `positions`, and then `fixed`.
    pub query: Body,
    pub negation: Body,
    positions: Vec<usize>,
    fixed: Vec<Cell>,
    pub givens: Vec<Given>,
    pub options: Options,
    pub limits: Limits,
    pub output: Sink,
    pub answers: usize,
    pub has_reasons: bool,
    pub case_variables: Vec<String>,
    pub answer_variables: Vec<String>,
    /// The values of each case, one after another.
    values: Vec<Cell>,
    pub count: usize,
    /// The goal's first call of facts. Its parameters are positions among a case's values, or lie beyond them.
    table: Option<Atom>,
    /// Why the goal may have more answers.
    pub unlisted: Option<Unknown>,
}

fn names(body: &Body, pool: &Pool) -> Vec<String> {
    body.answer_variables(pool).into_iter().map(|(_, name)| pool.name(name).to_owned()).collect()
}

impl Plan {
    pub fn new(session: &mut SessionGuard, batch: &Batch, limits: Limits) -> Result<Self, Error> {
        let (clock, query) = (limits.untimed().start(&Limits::default()), &batch.query);
        // The first reading only finds the query's variables. Starting afresh drops its warnings.
        let loaded = session.for_query().0;
        let plain =
            loaded.read_query(&query.text, &clock).map_err(|failure| Error::new(&loaded.sources, failure))?;
        let mut mentioned: Vec<_> =
            plain.variables.iter().flatten().map(|&name| loaded.pool.name(name).to_owned()).collect();
        mentioned.retain(|name| !query.names().any(|bound| bound == name));
        let loaded = session.for_query().0;
        let goal =
            loaded.read_query(&batch.goal, &clock).map_err(|failure| Error::new(&loaded.sources, failure))?;
        let case_variables = names(&goal, &loaded.pool);
        let positions: Vec<_> =
            (0..case_variables.len()).filter(|&at| mentioned.contains(&case_variables[at])).collect();
        let parameters = positions.iter().map(|&at| &*case_variables[at]).chain(query.names());
        let parameters: Vec<_> = parameters.zip((0..).map(Cell::parameter)).collect();
        let body = loaded.read_query_with(&query.text, &parameters, &clock);
        let body = body.map_err(|failure| Error::new(&loaded.sources, failure))?;
        if positions.is_empty() {
            let warning =
                Diagnostic::warning("the query names no variable of the goal, so every case is the same");
            loaded.warnings.push(warning.at(body.span));
        }
        let (fixed, givens) = (query.arguments(&mut loaded.pool)?, query.read_givens(loaded, &clock)?);
        let unrolled =
            multishot::for_queries(&loaded.program, &mut loaded.pool, &clock).map_err(|halted| {
                Unknown::of_steps(halted, &loaded.sources).map_or_else(|error| error, Unknown::into_error)
            })?;
        let (program, mut mark) = (unrolled.as_ref().unwrap_or(&loaded.program), loaded.mark());
        (mark.predicates, mark.rules) = (program.predicates.len(), program.rules.len());
        loaded.warnings.extend(program.ignored_costs().filter(|_| !query.options.optimal));
        let mut plan = Self {
            table: first_table(&goal, program, &mut loaded.pool),
            mark,
            negation: body.negation(parameters.len()),
            answer_variables: names(&body, &loaded.pool).split_off(parameters.len()),
            query: body,
            unrolled,
            positions,
            fixed,
            givens,
            options: Options { model: false, ..query.options },
            limits,
            output: query.output.clone(),
            answers: batch.answers,
            has_reasons: batch.has_reasons,
            case_variables: case_variables.clone(),
            values: Vec::new(),
            count: 0,
            unlisted: None,
        };
        plan.list_cases(&goal, loaded)?;
        session.collect_warnings();
        Ok(plan)
    }

    fn list_cases(&mut self, goal: &Body, loaded: &mut Loaded) -> Result<(), Error> {
        let Loaded { program, pool, sources, warnings, .. } = loaded;
        let (program, clock) =
            (self.unrolled.as_ref().unwrap_or(program), || self.limits.start(&Limits::default()));
        let mut search =
            Search::new(program, pool, goal, Options { cautious: false, ..self.options }, clock());
        let mut listed = RowIndex::default();
        loop {
            match search.next_values(&mut self.values) {
                Ok(true) if self.values(self.count).iter().any(|value| value.has_parameters()) => {
                    let error =
                        Diagnostic::error("an answer of the goal leaves a variable free, and so is no case");
                    return Err(Error::new(sources, error.at(goal.span)));
                }
                Ok(true) if self.is_repeat(&mut listed) => {
                    self.values.truncate(self.count * self.case_variables.len());
                    continue;
                }
                Ok(true) => {}
                Ok(false) => break,
                Err(reason) => {
                    let text =
                        format!("the goal may have more answers: {}", search.describe(reason, sources));
                    self.unlisted = Some(Unknown::described(text, reason, sources));
                    break;
                }
            }
            self.count += 1;
            if self.count.is_multiple_of(ANSWERS_PER_CLOCK) && self.limits.time.is_some() {
                search.set_limits(clock());
            }
        }
        warnings.extend(search.warnings());
        drop(search);
        match (&goal.goals[..], &self.table) {
            ([Goal::Call(call)], Some(_)) => {
                let is_general = (0..).zip(&call.arguments).all(|(at, it)| it.as_parameter() == Some(at));
                let rows = program[call.predicate].fact_count();
                if is_general && self.count < rows && self.unlisted.is_none() {
                    let warning = Diagnostic::warning(format!("{rows} rows give only {} cases", self.count));
                    warnings.push(
                        warning.label(goal.span, "rows that agree on its named variables are one case"),
                    );
                }
            }
            // A join may run in any order.
            (_, Some(_)) => {
                let (mut tables, mut order) = (Tables::default(), Vec::from_iter(0..self.count));
                order.sort_by_cached_key(|&case| self.row(case, program, pool, &mut tables).map(|row| row.1));
                self.values = order.into_iter().flat_map(|case| self.values(case)).copied().collect();
            }
            (_, None) => {}
        }
        Ok(())
    }

    /// Whether the values after the last case are those of a case.
    fn is_repeat(&self, listed: &mut RowIndex) -> bool {
        let hash = |case: usize| local_hash(self.values(case).iter().copied());
        listed.extend(self.count as u32, |case| Some(hash(case as usize)));
        listed.rows(hash(self.count)).any(|case| self.values(case as usize) == self.values(self.count))
    }

    pub fn program<'a>(&'a self, loaded: &'a Loaded) -> &'a Program {
        self.unrolled.as_ref().unwrap_or(&loaded.program)
    }

    pub fn values(&self, case: usize) -> &[Cell] {
        &self.values[case * self.case_variables.len()..][..self.case_variables.len()]
    }

    pub fn parameter_count(&self) -> usize {
        self.positions.len() + self.fixed.len()
    }

    /// The values of the query's parameters for a case.
    pub fn arguments(&self, case: usize) -> impl Iterator<Item = Cell> {
        self.positions.iter().map(move |&at| self.values(case)[at]).chain(self.fixed.iter().copied())
    }

    /// The fact that a case comes from.
    pub fn row(
        &self,
        case: usize,
        program: &Program,
        pool: &mut Pool,
        tables: &mut Tables,
    ) -> Option<(PredicateId, usize)> {
        let (table, values) = (self.table.as_ref()?, [self.values(case), &[Cell::parameter(0)]].concat());
        let arguments: Vec<_> = table.arguments.iter().map(|&term| pool.substitute(term, &values)).collect();
        Some((table.predicate, tables.first_match(program, table.predicate, &arguments)?))
    }

    pub fn cancellation(&self) -> Option<Unknown> {
        let stop = self.limits.cancellation()?;
        Some(Unknown::of_search(Reason::from(stop), &Default::default()))
    }
}

fn first_table(goal: &Body, program: &Program, pool: &mut Pool) -> Option<Atom> {
    let named = goal.answer_variables(pool);
    let position = |variable| named.iter().position(|own| own.0 == variable).unwrap_or(named.len()) as u32;
    let renaming: Vec<_> = (0..goal.variables.len() as u32).map(position).map(Cell::parameter).collect();
    let mut calls =
        goal.goals.iter().filter_map(|goal| if let Goal::Call(call) = goal { Some(call) } else { None });
    let call = calls.find(|call| program[call.predicate].fact_count() > 0)?;
    let arguments = call.arguments.iter().map(|&term| pool.substitute(term, &renaming)).collect();
    Some(Atom { predicate: call.predicate, arguments })
}
