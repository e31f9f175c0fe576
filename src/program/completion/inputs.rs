//! The arguments that a negation needs bound, because its goal leads to procedural code.

use super::{Completion, Role};
use crate::program::{Goal, PredicateId};
use crate::term::Pool;

impl Completion<'_> {
    /// A bit for each position at which a call's answers for a variable need not cover those for its values. For a
    /// procedural predicate that is every position, since a cut keeps only the first value.
    pub fn inputs(&self, predicate: PredicateId, pool: &Pool) -> u64 {
        let definition = &self[predicate];
        match definition.role {
            _ if !self.program.procedures.is_in_use => 0,
            _ if definition.class.procedural => u64::MAX,
            Role::Source => self.program.modes(predicate).inputs,
            // An auxiliary predicate stands for a part of a rule, so this recursion is as shallow as that rule.
            _ => definition.clauses.iter().fold(0, |mask, clause| {
                let (mut bound, mut needed) = (Vec::new(), Vec::new());
                for goal in &clause.goals {
                    if let Some((atom, _)) = goal.literal() {
                        let inputs = self.inputs(atom.predicate, pool);
                        for (_, &term) in
                            atom.arguments.iter().take(64).enumerate().filter(|(at, _)| inputs >> at & 1 == 1)
                        {
                            pool.parameters(term, |variable| {
                                needed.extend(Some(variable).filter(|it| !bound.contains(it)))
                            });
                        }
                    }
                    if matches!(goal, Goal::Call(_) | Goal::Evaluate(..) | Goal::Between { .. }) {
                        bound.extend(goal.variables(pool));
                    }
                }
                let arguments = clause.head.arguments.iter().take(64).enumerate();
                let needed =
                    arguments.filter(|(_, term)| term.as_parameter().is_some_and(|it| needed.contains(&it)));
                needed.fold(mask, |mask, (at, _)| mask | 1 << at)
            }),
        }
    }
}
