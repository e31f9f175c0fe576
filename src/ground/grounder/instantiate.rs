//! Runs a clause, and turns each solution of its body into a fact or a ground rule.

use std::ops::ControlFlow;

use super::clause::{Clause, Head, Register};
use super::declaration::declare;
use super::error::Grounded;
use super::join::Join;
use super::origins::Origins;
use super::state::Grounder;
use super::step::Plan;
use crate::ground::propositional::{self, Atom, Body};

#[derive(Default)]
pub struct Instantiator {
    join: Join,
    /// The head atoms of the current instance.
    heads: Vec<Atom>,
    origins: Origins,
}

impl Instantiator {
    /// Derives the heads of a plan's solutions. A survey adds no rule for them.
    pub fn run(
        &mut self,
        grounder: &mut Grounder,
        (clause, plan): (&Clause, &Plan),
        registers: usize,
        survey: bool,
    ) -> Grounded<()> {
        let Self { join, heads, origins } = self;
        join.begin(clause, registers, &[]);
        grounder.budget.begin(clause.source.span);
        origins.begin(grounder.database.formulas.program.rule_count(), Some(clause.source.span));
        grounder.database.formulas.surveying = survey;
        // What a survey learns about an aggregate holds only until the tables grow.
        let lasting = survey.then(|| std::mem::take(&mut grounder.memo));
        join.run(grounder, &plan.steps, |join, grounder| {
            match clause.head.declaration {
                None => conclude(join, grounder, (&clause.head, &plan.outputs), heads),
                Some(declaration) => declare(join, grounder, declaration, &plan.outputs),
            }
            grounder.budget.check_recursion(&grounder.database).map(ControlFlow::Continue)
        })?;
        if let Some(memo) = lasting {
            grounder.memo = memo;
        }
        grounder.database.formulas.surveying = false;
        grounder.budget.end(&grounder.database)
    }

    pub fn into_origins(self) -> Origins {
        self.origins
    }
}

#[inline]
fn conclude(
    join: &mut Join,
    Grounder { database, .. }: &mut Grounder,
    (head, mut arguments): (&Head, &[Register]),
    heads: &mut Vec<Atom>,
) {
    if let [table] = head.tables[..]
        && join.body().is_empty()
        && !head.choice
    {
        return database.derive_fact(table, join.tuple(arguments));
    }
    heads.clear();
    for &table in &head.tables {
        let own;
        (own, arguments) = arguments.split_at(database.tables[table].rows.arity());
        // A head that is a fact satisfies the rule.
        let Some(atom) = database.derive(table, join.tuple(own)) else { return };
        heads.push(atom);
    }
    if database.formulas.surveying {
        return;
    }
    let program = &mut database.formulas.program;
    if heads.len() > 1 {
        heads.sort_unstable();
        heads.dedup();
        // A rule that needs one of its own heads derives nothing.
        if heads.iter().any(|head| join.body().contains(&head.positive())) {
            return;
        }
    }
    let kind = if head.choice { propositional::Head::Choice } else { propositional::Head::Disjunction };
    program.add_rule(kind(heads), Body::Conjunction(join.body()));
}
