//! The grounder: from a program with variables to a ground program with the same stable models.
//!
//! Rules are flattened to clauses, scheduled by their dependencies, planned as joins and evaluated
//! semi-naively. A table holds the atoms of a predicate that may be true. Those that are certainly true are
//! facts and are dropped from rule bodies, so a determined predicate yields no rule at all. A [`Grounding`] keeps
//! its tables, so that a later step can go on from them.

mod aggregate;
mod budget;
mod clause;
mod costs;
mod database;
mod declaration;
mod demand;
mod error;
mod fixpoint;
mod flatten;
mod formula;
mod grounding;
mod growth;
mod instantiate;
mod interval;
mod join;
mod live;
mod loops;
mod nested;
mod origins;
mod plan;
mod prepare;
mod project;
mod schedule;
mod shown_totals;
mod state;
mod step;
mod table;
mod text;
mod unfold;

pub use error::{GroundError, Grounded};
pub use formula::Truth;
pub use grounding::Grounding;
pub use live::{Block, Format, LiveGrounding};
pub use text::Names;
pub use unfold::Unfolder;

use clause::Clause;
use database::Database;
use error::Cause;
use formula::Formulas;
use origins::Origins;
use plan::{Context, Planner};
use state::Grounder;
use table::Tables;

use crate::limits::Limits;
use crate::program::Program;
use crate::syntax::Dialect;
use crate::term::Fractions;
use crate::term::{Functor, Pool};

pub const DEFAULT_MAX_ATOMS: u64 = 10_000_000;

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub limits: &'a Limits,
    /// The most atoms that one recursion may derive if it makes new terms. Other recursions always end.
    pub max_atoms: u64,
    /// Called every few thousand steps.
    pub progress: Option<&'a dyn Fn(Progress)>,
    /// How the atoms that models show are written.
    pub fractions: Fractions,
}

impl<'a> Settings<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self { limits, max_atoms: DEFAULT_MAX_ATOMS, progress: None, fractions: Fractions::Ratio }
    }
}

/// How much has been derived so far.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub atoms: u64,
    pub rules: usize,
}

fn evaluate<'a>(
    program: &Program,
    clauses: &[Clause],
    mut tables: Tables,
    formulas: Formulas,
    pool: &'a mut Pool,
    settings: Settings<'a>,
) -> Grounded<(Grounder<'a>, Origins)> {
    check_safety(program, clauses, &mut tables, pool)?;
    let stages = schedule::stages(clauses, &mut tables);
    let integral =
        !pool.mentions(Functor::RATIO) && clauses.iter().all(|clause| clause.source.dialect == Dialect::Asp);
    let database = Database::new(tables, formulas, Context { integral, ..Context::default() });
    let mut grounder = Grounder::new(pool, settings, database);
    let mut origins = fixpoint::ground_stages(&mut grounder, clauses, &stages)?;
    settings.limits.set_rule(grounder.budget.largest_rule(&grounder.database).start);
    grounder.loops.finish(&mut grounder.database.formulas, &mut origins);
    Ok((grounder, origins))
}

/// Finds an unsafe rule before any time is spent. An unsafe rule of the prelude is reported at its caller.
fn check_safety(program: &Program, clauses: &[Clause], tables: &mut Tables, pool: &Pool) -> Grounded<()> {
    let in_library = |clause: &Clause| {
        clause.head.tables.iter().any(|&table| prepare::library_predicate(program, table).is_some())
    };
    for clause in clauses.iter().filter(|clause| !clause.source.variables.is_empty()) {
        let mut planner = Planner::new(clause, clause.registers.len(), tables, Context::default());
        let Err(unbound) = planner.plan(&clause.body) else { continue };
        for caller in clauses.iter().filter(|caller| in_library(clause) && !in_library(caller)) {
            let mut called = None;
            for goal in &caller.body.goals {
                goal.dependencies(&mut |table, _| {
                    called = called.or(prepare::library_predicate(program, table))
                });
            }
            if let Some(signature) = called {
                return Err(Cause::Library(prepare::indicator(signature, pool)).at(caller.source.span));
            }
        }
        return Err(fixpoint::unsafe_variable(clause, unbound, pool));
    }
    Ok(())
}
