//! Which goals can run once which variables are bound: safety, and the order of an ASP body.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Clause, Completion, Role};
use crate::program::{Atom, Builtin, Goal};
use crate::syntax::Dialect;
use crate::term::{Cell, Pool, Relation};

/// The cost of a goal that would have to wait, or whose answers may have no end.
const LAST: f64 = f64::MAX;

/// The variables of a clause that are bound so far.
struct Bound<'a> {
    pool: &'a Pool,
    variables: Vec<bool>,
}

impl Bound<'_> {
    fn has(&self, term: Cell) -> bool {
        let mut all = true;
        self.pool.parameters(term, |number| all &= self.variables[number as usize]);
        all
    }

    fn has_all(&self, goal: &Goal) -> bool {
        let mut all = true;
        goal.terms(&mut |term| all &= self.has(term));
        all
    }

    fn add(&mut self, term: Cell) {
        self.pool.parameters(term, |number| self.variables[number as usize] = true);
    }
}

impl Completion<'_> {
    /// Roughly how many ways the goal succeeds, if it can run now and leaves all its variables bound.
    fn cost(&self, goal: &Goal, bound: &Bound, dialect: Dialect) -> Option<f64> {
        let runs = match goal {
            Goal::Call(atom) => return self.call_cost(atom, bound),
            &Goal::Unify(left, right) => bound.has(left) || bound.has(right),
            Goal::Evaluate(result, expression) => {
                let (known, backwards) =
                    (|term| bound.has(term), dialect == Dialect::Asp && bound.has(*result));
                expression.all_terms(&known) || backwards && expression.is_invertible(&known)
            }
            &Goal::Between { low, high, value } if !bound.has(value) => {
                let width = low.as_small().zip(high.as_small()).map(|(low, high)| (high - low).max(1) as f64);
                return (bound.has(low) && bound.has(high)).then(|| width.unwrap_or(100.0));
            }
            Goal::Builtin(Builtin::Linear(relation), _) => {
                let free = goal
                    .variables(bound.pool)
                    .into_iter()
                    .filter(|&variable| !bound.variables[variable as usize]);
                free.count() <= usize::from(*relation == Relation::Equal)
            }
            Goal::Builtin(Builtin::Computed(predicate), arguments) => {
                predicate.mode(|position| bound.has(arguments[position])).is_some()
            }
            Goal::Builtin(_, arguments) => bound.has(arguments[0]),
            _ => bound.has_all(goal),
        };
        // A test on facts or numbers goes before a negation, which may be a long proof.
        runs.then_some(if matches!(goal, Goal::Not(_)) { 0.6 } else { 0.0 })
    }

    fn call_cost(&self, atom: &Atom, bound: &Bound) -> Option<f64> {
        let definition = &self[atom.predicate];
        let free = atom.arguments.iter().filter(|&&term| !bound.has(term)).count();
        if let Role::Aggregate { relations, .. } = &definition.role {
            let (shared, guards) = atom.arguments.split_at(definition.arity - relations.len());
            let decided = guards
                .iter()
                .zip(relations)
                .all(|(&term, &relation)| relation == Relation::Equal || bound.has(term));
            return (decided && shared.iter().all(|&term| bound.has(term))).then_some(if free == 0 {
                0.9
            } else {
                1e13
            });
        }
        let class = &definition.class;
        if free == 0 {
            return Some(if definition.clauses.is_empty() { 0.1 } else { 0.7 });
        }
        let answers = class.size.max(1.0).powf(free as f64 / definition.arity as f64);
        class.safe.then_some(answers * if class.finite { 1.0 } else { 1e6 })
    }

    /// Runs the cheapest goal again and again; a goal that cannot run goes last, in source order.
    ///
    /// A cost changes only when one of the goal's variables is bound, so only then is it worked out again.
    fn arrange<'c>(&self, clause: &'c Clause, bound: &mut Bound) -> (Vec<&'c Goal>, bool) {
        // Costs are not negative, so their bits are in their order.
        let price = |place: usize, bound: &Bound| {
            let goal = &clause.goals[place];
            let stuck = if matches!(goal, Goal::Call(_)) { LAST / 2.0 } else { LAST };
            self.cost(goal, bound, clause.dialect).unwrap_or(stuck).to_bits()
        };
        let (pool, mut uses) = (bound.pool, Vec::new());
        for (place, goal) in clause.goals.iter().enumerate() {
            goal.terms(&mut |term| pool.parameters(term, |variable| uses.push((variable, place))));
        }
        uses.sort_unstable();
        // `None` once the goal is placed.
        let mut costs: Vec<_> = (0..clause.goals.len()).map(|place| Some(price(place, bound))).collect();
        let mut queue: BinaryHeap<_> = costs.iter().flatten().copied().zip(0..).map(Reverse).collect();
        let (mut order, mut all_ran, mut woken) = (Vec::new(), true, Vec::new());
        while let Some(Reverse((bits, place))) = queue.pop() {
            if costs[place] != Some(bits) {
                continue;
            }
            let (goal, cost) = (&clause.goals[place], f64::from_bits(bits));
            costs[place] = None;
            order.push(goal);
            all_ran &= cost < LAST / 2.0;
            if cost == LAST {
                continue;
            }
            let mut bind = |variable: u32| {
                if !std::mem::replace(&mut bound.variables[variable as usize], true) {
                    let from = uses[uses.partition_point(|it| it.0 < variable)..].iter();
                    woken.extend(from.take_while(|it| it.0 == variable).map(|it| it.1));
                }
            };
            goal.terms(&mut |term| pool.parameters(term, &mut bind));
            woken.sort_unstable();
            woken.dedup();
            for other in woken.drain(..) {
                if let Some(bits) = &mut costs[other] {
                    *bits = price(other, bound);
                    queue.push(Reverse((*bits, other)));
                }
            }
        }
        (order, all_ran)
    }

    pub(super) fn is_safe(&self, clause: &Clause, pool: &Pool) -> bool {
        let mut bound = Bound { pool, variables: vec![false; clause.variables] };
        self.arrange(clause, &mut bound).1 && clause.head.arguments.iter().all(|&term| bound.has(term))
    }

    /// The order in which to run a body, when the call binds the positions that pass `given`.
    pub fn schedule<'c>(
        &self,
        clause: &'c Clause,
        given: impl Fn(usize) -> bool,
        pool: &Pool,
    ) -> Vec<&'c Goal> {
        if clause.dialect == Dialect::Prolog {
            return clause.goals.iter().collect();
        }
        let mut bound = Bound { pool, variables: vec![false; clause.variables] };
        let arguments = clause.head.arguments.iter().enumerate();
        arguments.filter(|&(position, _)| given(position)).for_each(|(_, &term)| bound.add(term));
        self.arrange(clause, &mut bound).0
    }
}
