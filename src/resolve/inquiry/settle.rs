//! An ordinary program and query that have an assessment's answers, so that the engine can show their models and reasons.

use super::Assessment;
use crate::constraint::Reason;
use crate::program::askable::Given;
use crate::program::{Atom, Body, Goal, Program, Rule};
use crate::term::{Cell, Pool};

/// The replies are facts, and every other input is false. That is one way of answering, and all ways agree.
pub struct Settled {
    pub program: Program,
    /// It has only the answers that are certain.
    pub query: Body,
    /// Why there may be others.
    pub doubt: Option<Reason>,
}

impl Assessment {
    pub(in crate::resolve) fn settle(
        &self,
        program: &Program,
        query: &Body,
        givens: &[Given],
        pool: &mut Pool,
    ) -> Settled {
        let (mut settled, mut query) = (program.clone(), query.clone());
        settled.rules.retain(|rule| !program.is_askable(rule));
        settled.askables.clear();
        for Given { atom, .. } in givens.iter().filter(|given| given.holds) {
            settled[atom.predicate].facts.extend(&atom.arguments);
            settled[atom.predicate].fact_offsets.push(0);
        }
        // A reason should rest on what has been given, so whatever has not is tried last.
        let is_plain =
            |rule: &Rule| !rule.head.atoms().iter().any(|head| program.is_procedural(head.predicate));
        let rules = std::mem::take(&mut settled.rules).into_iter().map(|mut rule| {
            let heads = rule.head.atoms().to_vec();
            (is_plain(&rule) && self.postpone(&mut rule.body, &heads, pool), rule)
        });
        let (late, early): (Vec<_>, Vec<_>) = rules.partition(|rule| rule.0);
        settled.rules = early.into_iter().chain(late).map(|rule| rule.1).collect();
        self.postpone(&mut query, &[], pool);
        let doubt = self.doubt.filter(|_| !self.is_closed);
        if doubt.is_some() {
            let variables: Vec<_> =
                query.answer_variables(pool).iter().map(|it| Cell::parameter(it.0)).collect();
            let variables = pool.tuple(&variables);
            let ground = self.answers.iter().filter(|answer| !answer.has_parameters());
            query.written = None;
            query
                .goals
                .insert(0, Goal::Or(ground.map(|&answer| vec![Goal::Unify(variables, answer)]).collect()));
        }
        Settled { program: settled, query, doubt }
    }

    /// Moves the goals that may be undecided to the end of a body, with those that need their results. Says if there are any.
    fn postpone(&self, body: &mut Body, heads: &[Atom], pool: &Pool) -> bool {
        let (mut bound, mut awaited) = (Vec::new(), Vec::new());
        heads
            .iter()
            .flat_map(|head| &head.arguments)
            .for_each(|&term| pool.parameters(term, |it| bound.push(it)));
        let (mut early, mut late) = (Vec::new(), Vec::new());
        for goal in std::mem::take(&mut body.goals) {
            let (variables, mut is_undecided) = (goal.variables(pool), false);
            goal.atoms(&mut |call, _| {
                for atom in self.undecided.iter().filter(|atom| may_match(call, atom)) {
                    is_undecided = true;
                    let results =
                        call.arguments.iter().zip(&atom.arguments).filter(|(_, own)| !is_known(**own));
                    results.for_each(|(&term, _)| pool.parameters(term, |it| awaited.push(it)));
                }
            });
            if is_undecided || variables.iter().any(|variable| awaited.contains(variable)) {
                let is_computed = !matches!(goal, Goal::Call(_) | Goal::Not(_)) || !is_undecided;
                let results = variables.into_iter().filter(|it| {
                    !bound.contains(it)
                        || is_computed && !early.iter().any(|own: &Goal| own.variables(pool).contains(it))
                });
                awaited.extend(results);
                late.push(goal);
            } else {
                bound.extend(variables);
                early.push(goal);
            }
        }
        let has_late = !late.is_empty();
        body.goals = early.into_iter().chain(late).collect();
        has_late
    }
}

fn is_known(term: Cell) -> bool {
    !term.has_parameters() && !term.has_skolems()
}

fn may_match(call: &Atom, atom: &Atom) -> bool {
    let mut pairs = call.arguments.iter().zip(&atom.arguments);
    call.predicate == atom.predicate
        && pairs.all(|(&left, &right)| left == right || !is_known(left) || !is_known(right))
}
