//! Gives the parameters of a subprogram's rule their values.
//!
//! What follows from them is computed too, so `p(S-1), S = t` becomes `p(2)`. An atom's step then shows in its
//! arguments, which lets indexes and the analysis of dependencies tell the steps apart.

use super::{Goal, Rule};
use crate::syntax::Dialect;
use crate::term::{Cell, Pool};

impl Rule {
    /// The rule with its first variables replaced by ground terms. Every variable keeps its number.
    pub(super) fn instance(&self, arguments: &[Cell], pool: &mut Pool) -> Self {
        let mut rule = self.clone();
        let others =
            (arguments.len()..rule.body.variables.len()).map(|number| Cell::parameter(number as u32));
        let mut values: Vec<_> = arguments.iter().copied().chain(others).collect();
        let mut has_new_values = !arguments.is_empty();
        while has_new_values {
            let mut substitute = |term: &mut Cell| *term = pool.substitute(*term, &values);
            rule.head.terms_mut(&mut substitute);
            rule.body.goals.iter_mut().for_each(|goal| goal.terms_mut(&mut substitute));
            has_new_values =
                solve_equations(&mut rule.body.goals, None, self.body.dialect, &mut values, pool);
        }
        let mut is_fact = rule.body.goals.is_empty();
        rule.head.terms_mut(&mut |term| is_fact &= !term.has_parameters());
        if is_fact {
            rule.body.variables.clear();
        }
        rule
    }
}

/// Removes the equations that give a ground value to a variable that is local to the conjunction, or to any variable
/// if `locals` is `None`. Returns whether there were any, here or in an inner conjunction.
fn solve_equations(
    goals: &mut Vec<Goal>,
    locals: Option<&[u32]>,
    dialect: Dialect,
    values: &mut [Cell],
    pool: &mut Pool,
) -> bool {
    let count = goals.len();
    goals.retain(|goal| {
        let (term, value) = match *goal {
            Goal::Unify(term, value) | Goal::Unify(value, term) if !value.has_parameters() => (term, value),
            Goal::Evaluate(term, ref expression) if expression.all_terms(&|leaf| !leaf.has_parameters()) => {
                let Ok(value) = expression.value(pool, dialect, |leaf| leaf) else { return true };
                (term, value)
            }
            _ => return true,
        };
        let unsolved = term.as_parameter().filter(|number| {
            values[*number as usize] == term && locals.is_none_or(|locals| locals.contains(number))
        });
        unsolved.map(|number| values[number as usize] = value).is_none()
    });
    let mut has_solved = goals.len() < count;
    for goal in goals {
        let (conditions, locals) = match goal {
            Goal::Never { goals: condition, locals } | Goal::Conditional { condition, locals, .. } => {
                (vec![condition], &*locals)
            }
            Goal::Aggregate(aggregate) => {
                (aggregate.elements.iter_mut().map(|each| &mut each.condition).collect(), &aggregate.locals)
            }
            _ => continue,
        };
        for condition in conditions {
            has_solved |= solve_equations(condition, Some(locals), dialect, values, pool);
        }
    }
    has_solved
}
