//! Finds contradictions among residual goals, which no solver decides: a negated goal that follows from the
//! others, by matching them and by a few steps of the program. From `nat(X)` it gets `nat(s(X))`.

use super::code::built_in_condition;
use super::resolver::Resolver;
use crate::constraint::{Condition, Deferred, unguarded};
use crate::program::Goal;
use crate::syntax::Dialect;
use crate::term::{Cell, Functor, Store};

/// How deep rules may be nested in a proof, and how many goals it may try in all.
const DEPTH: u8 = 3;
const STEPS: u32 = 512;

/// A goal to be proved, with the live tuple of its operands.
#[derive(Clone)]
struct Wanted {
    condition: Condition,
    dialect: Dialect,
    operands: Cell,
    depth: u8,
}

struct Matcher<'a, 'p> {
    resolver: &'a Resolver<'p>,
    /// Frozen goals that hold, with skolems for their variables.
    given: &'a [Cell],
    steps: u32,
}

/// Whether frozen goals, which share their parameters, are seen to have no solution.
pub fn is_contradictory(resolver: &mut Resolver, goals: &[Cell]) -> bool {
    let is_negative = |&goal: &Cell| {
        matches!(
            &resolver.sites.of(resolver.pool, goal).condition,
            Condition::Deferred(Deferred::Negation(_) | Deferred::Outside(_))
        )
    };
    if !goals.iter().any(is_negative) {
        return false;
    }
    let count = goals.iter().map(|&goal| resolver.pool.parameter_count(goal)).max().unwrap_or(0);
    let constants: Vec<_> = (0..count as u32).map(Cell::skolem).collect();
    let given: Vec<_> = goals.iter().map(|&goal| resolver.pool.substitute(goal, &constants)).collect();
    given.iter().any(|&goal| Matcher { resolver, given: &given, steps: STEPS }.refutes(goal))
}

impl Matcher<'_, '_> {
    fn refutes(&mut self, negative: Cell) -> bool {
        let (pool, mut store, mut variables) = (&*self.resolver.pool, Store::default(), Vec::new());
        let mut wanted = |store: &mut Store, goal: Cell| {
            let operands: Vec<_> =
                pool.parts(goal).1.iter().map(|&it| store.thaw(pool, it, &mut variables)).collect();
            let site = self.resolver.sites.of(self.resolver.pool, goal);
            let (condition, dialect) = (site.condition.clone(), site.dialect);
            Wanted { condition, dialect, operands: store.tuple(&operands), depth: 0 }
        };
        let goals = match self.resolver.sites.of(self.resolver.pool, negative).condition {
            Condition::Deferred(Deferred::Negation(predicate)) => {
                let condition = Condition::Deferred(Deferred::Call(predicate));
                vec![Wanted { condition, ..wanted(&mut store, negative) }]
            }
            Condition::Deferred(Deferred::Outside(case)) => {
                let (pattern, goals) = unguarded(pool, case);
                let goals = goals.into_iter().map(|goal| wanted(&mut store, goal)).collect();
                let pattern = store.thaw(pool, pattern, &mut variables);
                if !store.unify(pool, pattern, pool.argument(negative, 0)) {
                    return false;
                }
                goals
            }
            _ => return false,
        };
        self.prove(&mut store, &goals)
    }

    fn prove(&mut self, store: &mut Store, goals: &[Wanted]) -> bool {
        let Some((goal, rest)) = goals.split_first() else { return true };
        if self.steps == 0 {
            return false;
        }
        self.steps -= 1;
        let (resolver, pool) = (self.resolver, &*self.resolver.pool);
        for &given in self.given {
            let site = resolver.sites.of(resolver.pool, given);
            let is_call =
                matches!(goal.condition, Condition::Deferred(Deferred::Call(_) | Deferred::Negation(_)));
            if site.condition == goal.condition
                && (is_call || site.dialect == goal.dialect)
                && !matches!(site.condition, Condition::Undecided(_))
                && store.tentatively(|store, _| {
                    let operands = store.tuple(pool.parts(given).1);
                    store.unify(pool, operands, goal.operands) && self.prove(store, rest)
                })
            {
                return true;
            }
        }
        let Condition::Deferred(Deferred::Call(predicate)) = goal.condition else { return false };
        let clauses = if goal.depth < DEPTH { &resolver.completion[predicate].clauses[..] } else { &[] };
        clauses.iter().any(|clause| {
            store.tentatively(|store, _| {
                let mut variables = Vec::new();
                let mut tuple = |store: &mut Store, terms: &[Cell]| {
                    let terms: Vec<_> =
                        terms.iter().map(|&term| store.thaw(pool, term, &mut variables)).collect();
                    store.structure(Functor::tuple(terms.len()), &terms)
                };
                let (head, mut body) = (tuple(store, &clause.head.arguments), Vec::new());
                let mut matches = store.unify(pool, head, goal.operands);
                for inner in &clause.goals {
                    let (condition, terms) = match inner {
                        Goal::Call(atom) => {
                            (Condition::Deferred(Deferred::Call(atom.predicate)), atom.arguments.clone())
                        }
                        Goal::Not(atom) => {
                            (Condition::Deferred(Deferred::Negation(atom.predicate)), atom.arguments.clone())
                        }
                        &Goal::Unify(left, right) => {
                            let (left, right) = (tuple(store, &[left]), tuple(store, &[right]));
                            matches = matches && store.unify(pool, left, right);
                            continue;
                        }
                        Goal::Differ(..) => return false,
                        _ => built_in_condition(inner),
                    };
                    let operands = tuple(store, &terms);
                    body.push(Wanted { condition, dialect: clause.dialect, operands, depth: goal.depth + 1 });
                }
                body.extend_from_slice(rest);
                matches && self.prove(store, &body)
            })
        })
    }
}
